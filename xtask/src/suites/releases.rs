//! Published releases of public schemas, compared pair by pair.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use serde_json::Value;

use crate::bench::Bench;
use crate::tool::{self, Score, Tool, findings, is_upheld, items, root};

/// The words of the undecided points that docs/proof.md allows: identity constraints and IDs.
const LEFT_UNDECIDED: [&str; 3] = ["identity constraint", "ID, IDREF", "a key "];

pub struct Pair {
    pub files: [PathBuf; 2],
    pub flags: Vec<String>,
    pub name: String,
}

/// Unpacks the archive in `folder` into `scratch`, and reads its list of pairs.
pub fn unpack(folder: &Path, scratch: &Path) -> Result<Vec<Pair>> {
    tool::run(
        Command::new("tar")
            .arg("-xf")
            .arg(folder.join("published-pairs.tar.xz"))
            .arg("-C")
            .arg(scratch),
    )?;
    let home = scratch.join("pairs");
    let pair = |row: &str| {
        let cells: Vec<&str> = row.split('\t').collect();
        Pair {
            files: [home.join(cells[0]), home.join(cells[1])],
            flags: cells[2].split_whitespace().map(Into::into).collect(),
            name: cells[1].into(),
        }
    };
    Ok(fs::read_to_string(home.join("pairs.tsv"))?.lines().skip(1).map(pair).collect())
}

fn compare(tool: &Tool, files: [&PathBuf; 2], flags: &[String], more: &[&str]) -> Result<Value> {
    let mut arguments: Vec<&dyn AsRef<std::ffi::OsStr>> = vec![&"compare", files[0], files[1]];
    arguments.extend(
        flags.iter().map(|flag| flag as &dyn AsRef<_>).chain(more.iter().map(|flag| flag as _)),
    );
    tool.json(&arguments)
}

pub fn run(tool: &Tool, folder: &Path) -> Result<()> {
    let (scratch, mut score) = (tempfile::tempdir()?, Score::default());
    let mut pairs = unpack(folder, scratch.path())?;
    score.check(pairs.len() == 8, "there are eight pairs");
    pairs.push(Pair {
        files: [root().join("relaxng/lost1.rnc"), scratch.path().join("pairs/lvf/lost1.xsd")],
        flags: Vec::new(),
        name: "a vendor's LoST schema".into(),
    });
    for Pair { files, flags, name } in &pairs {
        let report = compare(tool, files.each_ref(), flags, &["--count", "2000"])?;
        println!("{name}: {} {}", report["answer"], report["summary"]);
        let is_allowed = |point: &Value| {
            LEFT_UNDECIDED
                .iter()
                .any(|words| point["construct"].as_str().is_some_and(|own| own.contains(words)))
        };
        score.check(report["verdict"] == "different", format!("{name} loads and differs"));
        score.check(
            items(&report["possible_faults"]).is_empty()
                && items(&report["undecided"]).iter().all(is_allowed),
            format!("the list for {name} is complete, but for identity constraints and IDs"),
        );
        for finding in findings(&report, "schema-difference") {
            score.check(
                is_upheld(finding, &["libxml2", "xerces", "jing"]),
                format!("{name}: {} is upheld", finding["id"]),
            );
        }
        let alone =
            compare(tool, files.each_ref(), flags, &["--count", "2000", "--engines", "libxml2"])?;
        score.check(
            ["verdict", "complete", "answer"].iter().all(|&member| alone[member] == report[member]),
            format!("for {name}, libxml2 alone gives what all engines do"),
        );
        for file in files {
            let report =
                compare(tool, [file, file], flags, &["--engines", "lostcheck", "--count", "0"])?;
            score.check(
                report["verdict"] == "equivalent",
                format!("{} equals itself", file.display()),
            );
        }
    }
    score.finish()
}

/// `earlier` is another build of lostcheck to time beside this one.
pub fn bench(tool: &Tool, folder: &Path, earlier: Option<&Path>) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let bench = Bench { folder: scratch.path() };
    for Pair { files, flags, name } in unpack(folder, scratch.path())? {
        let files = files.each_ref().map(|file| file.to_string_lossy());
        for (program, runs) in [(&*tool.0, 3)].into_iter().chain(earlier.map(|path| (path, 1))) {
            let label = if runs == 1 { "  the earlier build" } else { &name };
            let program = program.canonicalize()?.to_string_lossy().into_owned();
            let words = [&*program, "compare", &files[0], &files[1], "--engines", "lostcheck"];
            let words: Vec<&str> =
                words.into_iter().chain(flags.iter().map(String::as_str)).collect();
            if let Err(error) = bench.time(label, &words, 1, runs) {
                println!("{error}");
            }
        }
    }
    Ok(())
}
