//! Installs the wheel and the archive away from the checkout, and runs the main job from each.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use serde_json::Value;

use super::{Distribution, LIBRARIES, entries, library_name, licences, only_entry};
use crate::python;
use crate::tool::{self, Score, findings, is_upheld, items, output, root, succeeds};

/// Runs its arguments with an empty file in the place of each `libxml2.so` of the system. The
/// mounts belong to a namespace of their own, so no other process sees them.
const WITHOUT_LIBXML2: &str = r#"
for library in /usr/lib*/libxml2.so* /usr/lib/*/libxml2.so*; do
    [ ! -e "$library" ] || mount --bind /dev/null "$library" || exit 2
done
exec "$@""#;

struct Installed {
    what: &'static str,
    /// The folder with `bin` and `lib`.
    top: PathBuf,
    licences: PathBuf,
}

pub fn run(built: &Distribution) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let scratch = &scratch.path().canonicalize()?;
    fs::copy(root().join("baseline.json"), scratch.join("baseline.json"))?;
    let can_hide = succeeds(hiding_libxml2().arg("true"));
    if !can_hide {
        println!("NOT RUN: hiding the system's libxml2, since unshare is not allowed here");
    }
    let mut score = Score::default();
    let unpacked = from_archive(&built.archive, scratch)?;
    for installed in from_wheel(&built.wheel, scratch)?.into_iter().chain([unpacked]) {
        installed.check_licences(&mut score)?;
        installed.check_main_job(scratch, can_hide, &mut score)?;
    }
    score.finish()
}

fn hiding_libxml2() -> Command {
    let mut command = Command::new("unshare");
    command.args(["--map-root-user", "--mount", "sh", "-c", WITHOUT_LIBXML2, "sh"]);
    command
}

/// Into a new virtual environment, and into a folder that is not its Python's, as `--user` does.
fn from_wheel(wheel: &Path, scratch: &Path) -> Result<[Installed; 2]> {
    let (venv, user) = (scratch.join("venv"), scratch.join("user"));
    let bin = python::environment(&venv, &["--no-index", &wheel.to_string_lossy()])?;
    let mut pip = python::pip_install(bin.join("python"));
    pip.args(["--no-index", "--ignore-installed", "--no-warn-script-location", "--prefix"]);
    tool::run(pip.arg(&user).arg(wheel))?;
    let installed = |what, top: PathBuf| {
        let pattern = ["-path", "*/lostcheck-*.dist-info/licenses"];
        let licences = output(Command::new("find").arg(&top).args(pattern))?.trim().into();
        anyhow::Ok(Installed { what, top, licences })
    };
    Ok([installed("the wheel", venv)?, installed("the wheel in a user's folder", user)?])
}

fn from_archive(archive: &Path, scratch: &Path) -> Result<Installed> {
    let folder = scratch.join("a folder");
    fs::create_dir(&folder)?;
    tool::run(Command::new("tar").arg("-xf").arg(archive).arg("-C").arg(&folder))?;
    let top = only_entry(&folder)?;
    Ok(Installed { what: "the archive", licences: top.join("licenses"), top })
}

impl Installed {
    fn check_licences(&self, score: &mut Score) -> Result<()> {
        let read = |name: &str| fs::read_to_string(self.licences.join(name)).unwrap_or_default();
        let mut check = |holds, name: &str| score.check(holds, format!("{} has {name}", self.what));
        for ours in ["LICENSE", "NOTICE"] {
            check(read(ours) == fs::read_to_string(root().join(ours))?, ours);
        }
        check(read("libxml2.txt").contains("Daniel Veillard"), "libxml2's licence");
        for library in entries(&self.top.join(LIBRARIES))? {
            let name = format!("{}.txt", library_name(&library));
            check(read(&name).to_lowercase().contains("copyright"), &name);
        }
        let crates = read(licences::CRATES);
        check(licences::linked_crates()?.iter().all(|name| crates.contains(name)), "every crate");
        check(crates.contains("Microsoft Corporation"), "the licence of mimalloc's C code");
        Ok(())
    }

    /// With nothing in the environment, and only its own folder on the PATH: no Rust and no Java.
    fn check_main_job(&self, scratch: &Path, can_hide: bool, score: &mut Score) -> Result<()> {
        let job = || {
            let mut command = if can_hide { hiding_libxml2() } else { Command::new("env") };
            command.args(can_hide.then_some("env")).args(["-i", "LD_DEBUG=libs"]);
            command.arg(format!("PATH={}", self.top.join("bin").display())).current_dir(scratch);
            command
                .args(["lostcheck", "check", "--baseline=baseline.json", "--format=json"])
                .output()
        };
        let mut check = |holds, claim: &str| score.check(holds, format!("{} {claim}", self.what));
        let ran = job()?;
        let report: Value = serde_json::from_slice(&ran.stdout).unwrap_or_default();
        let differences = findings(&report, "schema-difference");
        check(
            ran.status.success() && report["complete"] == true && !differences.is_empty(),
            "finds the known differences",
        );
        let present =
            items(&report["engines"]).iter().filter(|engine| engine["version"].is_string());
        check(
            present.map(|engine| &engine["name"]).eq(["lostcheck", "libxml2"].iter())
                && differences.iter().all(|finding| is_upheld(finding, &["libxml2"])),
            "has libxml2 confirm each of them",
        );

        // The dynamic linker names each library that it starts.
        let log = String::from_utf8_lossy(&ran.stderr);
        let started = log.lines().filter_map(|line| Some(line.split_once("calling init: ")?.1));
        let libxml2: Vec<&str> = started.filter(|path| path.contains("/libxml2")).collect();
        let is_bundled = |path: &Path| path.parent() == Some(&self.top.join(LIBRARIES));
        let bundled = match libxml2[..] {
            [only] => Path::new(only).canonicalize().ok().filter(|path| is_bundled(path)),
            _ => None,
        };
        check(bundled.is_some(), &format!("loads its own libxml2 and no other: {libxml2:?}"));
        if let Some(bundled) = bundled {
            fs::remove_file(bundled)?;
            check(job()?.stdout.is_empty(), "does not start without its own libxml2");
        }
        Ok(())
    }
}
