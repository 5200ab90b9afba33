//! The licences of what others wrote: the bundled libraries, the crates, and Rust's standard library.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::{entries, file_name, library_name};
use crate::tool::{cargo, items, output};

pub const CRATES: &str = "rust-crates.txt";

/// Adds them to `folder`, which has the project's own. It is an error if one cannot be found.
pub fn write(folder: &Path, libraries: &Path) -> Result<()> {
    for library in entries(libraries)?.iter().map(|copy| library_name(copy)) {
        let text = of_library(&library).with_context(|| format!("the licence of {library}"))?;
        fs::write(folder.join(format!("{library}.txt")), text)?;
    }
    let sysroot = output(Command::new("rustc").args(["--print", "sysroot"]))?;
    let standard = Path::new(sysroot.trim()).join("share/doc/rust/COPYRIGHT-library.html");
    fs::copy(&standard, folder.join("rust-standard-library.html"))
        .with_context(|| format!("copying {}", standard.display()))?;
    Ok(fs::write(folder.join(CRATES), of_crates()?)?)
}

/// From the Debian or RPM package that installed it.
fn of_library(library: &str) -> Result<String> {
    let pattern = format!("*/{library}.so.*");
    let files: Vec<PathBuf> = match output(Command::new("dpkg-query").args(["--search", &pattern]))
    {
        Ok(owners) => {
            let package = owners.split([':', ',']).next().unwrap_or_default();
            vec![format!("/usr/share/doc/{package}/copyright").into()]
        }
        Err(_) => {
            let query = r#"rpm --query --licensefiles --file /usr/lib64/"$0".so.*"#;
            let listing = output(Command::new("sh").args(["-c", query, library]))?;
            listing.lines().map(PathBuf::from).collect::<BTreeSet<_>>().into_iter().collect()
        }
    };
    ensure!(!files.is_empty(), "its package has no licence file");
    files.iter().map(|file| read(file)).collect()
}

/// The name and version of each crate whose code can end up in the command.
pub fn linked_crates() -> Result<BTreeSet<String>> {
    let mut tree = cargo();
    tree.args(["tree", "--locked", "--package=lostcheck", "--edges=normal,no-proc-macro"]);
    let listing = output(tree.arg("--prefix=none"))?;
    Ok(listing.lines().skip(1).map(|line| line.trim_end_matches(" (*)").into()).collect())
}

/// Each crate with its terms, and then each text once, under the crates that ship it.
fn of_crates() -> Result<String> {
    let mut query = cargo();
    query.args(["metadata", "--locked", "--format-version=1", "--filter-platform"]);
    query.arg(output(Command::new("rustc").args(["--print", "host-tuple"]))?.trim());
    let metadata: Value = serde_json::from_str(&output(&mut query)?)?;
    let mut notice = String::from("lostcheck is built with these crates.\n\n");
    let mut texts: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for name in linked_crates()? {
        let is_it = |package: &&Value| {
            name.split_once(" v").is_some_and(|(name, version)| {
                package["name"] == name && package["version"] == version
            })
        };
        let package = items(&metadata["packages"]).iter().find(is_it).context(name.clone())?;
        let terms =
            package["license"].as_str().with_context(|| format!("{name} has no licence"))?;
        let folder = package["manifest_path"].as_str().map(Path::new).and_then(Path::parent);
        let files = licence_files(folder.context(name.clone())?)?;
        notice += &format!("{name}: {terms}\n");
        if files.is_empty() {
            let credits = items(&package["authors"]).iter().chain([&package["repository"]]);
            let credits: Vec<&str> = credits.filter_map(Value::as_str).collect();
            notice += &format!("    It ships no text of its own. By {}\n", credits.join(", "));
        }
        for file in files {
            texts.entry(read(&file)?).or_default().push(name.clone());
        }
    }
    for (text, mut names) in texts {
        names.dedup();
        notice += &format!("\n{}\n{}\n\n{text}", "=".repeat(80), names.join("\n"));
    }
    Ok(notice)
}

/// At any depth, since a crate may carry another project's code or data.
fn licence_files(folder: &Path) -> Result<Vec<PathBuf>> {
    const NAMES: [&str; 6] = ["LICENSE", "LICENCE", "UNLICENSE", "COPYING", "COPYRIGHT", "NOTICE"];
    let mut files = Vec::new();
    for entry in entries(folder)? {
        let name = file_name(&entry).to_uppercase();
        if entry.is_dir() {
            files.extend(licence_files(&entry)?);
        } else if NAMES.iter().any(|start| name.starts_with(start)) && !name.ends_with(".RS") {
            files.push(entry);
        }
    }
    Ok(files)
}

fn read(file: &Path) -> Result<String> {
    let bytes = fs::read(file).with_context(|| format!("reading {}", file.display()))?;
    Ok(String::from_utf8_lossy(&bytes).into())
}
