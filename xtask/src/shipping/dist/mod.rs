//! The wheel and the archive, which carry libxml2 and need no compiler.
//!
//! maturin builds the wheel, and auditwheel copies into it the libraries that a Linux system need
//! not have. The licences of all that is inside are added afterwards. Both the wheel and the
//! archive install `bin/lostcheck` and `lib/lostcheck`, and neither runs any Python.

mod licences;
mod trial;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::packages::{self, BUILD, PATCHELF};
use crate::python;
use crate::tool::{Profile, as_users_run_it, root, run};

/// Later releases of auditwheel refuse the patchelf of Debian 12 and Ubuntu 22.04.
const TOOLS: [&str; 3] = ["maturin>=1.16,<2", "auditwheel>=6.4,<6.5", "wheel"];

/// Both are under the folder that is installed into.
const COMMAND: &str = "bin/lostcheck";
const LIBRARIES: &str = "lib/lostcheck";

pub struct Distribution {
    pub wheel: PathBuf,
    archive: PathBuf,
}

pub fn build_and_test(profile: Profile) -> Result<()> {
    // Only an optimised build may be left where a release is taken from.
    let folder = if profile == Profile::Release { "target/dist" } else { "target/dist-dev" };
    let built = Distribution::build(profile, &root().join(folder))?;
    trial::run(&built)?;
    for file in [built.wheel, built.archive] {
        println!("{} ({:.1} MB)", file.display(), file.metadata()?.len() as f64 / 1e6);
    }
    Ok(())
}

impl Distribution {
    /// `out` is emptied first.
    pub fn build(profile: Profile, out: &Path) -> Result<Self> {
        ensure!(cfg!(target_os = "linux"), "the wheel and the archive are built on Linux only");
        packages::ensure(&[BUILD, PATCHELF].concat())?;
        let tools = python::tools("dist", &TOOLS)?;
        if out.exists() {
            fs::remove_dir_all(out)?;
        }
        fs::create_dir_all(out)?;
        let scratch = tempfile::tempdir()?;
        let [bare, repaired, unpacked] =
            ["bare", "repaired", "unpacked"].map(|name| scratch.path().join(name));

        let mut maturin = as_users_run_it(tools.join("maturin"));
        // maturin's own repair would patch the binary that cargo keeps, and so break later tasks.
        // The wheel is packed again below, so compressing it before that would be wasted.
        maturin.args(["build", "--auditwheel=skip", "--compression-method=stored"]);
        run(maturin.args(["--profile", profile.name(), "--out"]).arg(&bare))?;
        let mut auditwheel = Command::new(tools.join("auditwheel"));
        auditwheel.args(["repair", "--zip-compression-level=0", "--wheel-dir"]).arg(&repaired);
        run(auditwheel.arg(only_entry(&bare)?))?;
        let wheel = || Command::new(tools.join("wheel"));
        run(wheel().arg("unpack").arg(only_entry(&repaired)?).arg("--dest").arg(&unpacked))?;
        let contents = only_entry(&unpacked)?;
        let name = file_name(&contents);
        let licences = contents.join(format!("{name}.dist-info/licenses"));
        let (command, libraries) = remove_launcher(&contents)?;
        licences::write(&licences, &libraries)?;
        run(wheel().arg("pack").arg(&contents).arg("--dest-dir").arg(out))?;
        let wheel = only_entry(out)?;

        let name = format!("{name}-{}-linux", std::env::consts::ARCH);
        let top = scratch.path().join(&name);
        move_to(&command, &top.join(COMMAND))?;
        move_to(&libraries, &top.join(LIBRARIES))?;
        move_to(&licences, &top.join("licenses"))?;
        run(Command::new("cp").current_dir(root()).args(["-R", "README.md", "docs"]).arg(&top))?;
        let archive = out.join(format!("{name}.tar.gz"));
        let mut tar = Command::new("tar");
        tar.args(["--owner=0", "--group=0", "--sort=name", "-czf"]).arg(&archive);
        run(tar.arg("-C").arg(scratch.path()).arg(name))?;
        Ok(Self { wheel, archive })
    }
}

/// auditwheel puts the command behind a Python script, which does not find it after
/// `pip install --user`. This puts it back, and its libraries at a fixed place beside it.
/// Returns where the two now are.
fn remove_launcher(wheel: &Path) -> Result<(PathBuf, PathBuf)> {
    let data = wheel.join(format!("{}.data", file_name(wheel)));
    let (command, libraries) = (data.join("scripts/lostcheck"), data.join("data").join(LIBRARIES));
    move_to(&wheel.join("lostcheck.scripts/lostcheck"), &command)?;
    move_to(&wheel.join("lostcheck.libs"), &libraries)?;
    let mut patchelf = Command::new("patchelf");
    patchelf.args(["--force-rpath", "--set-rpath", &format!("$ORIGIN/../{LIBRARIES}")]);
    run(patchelf.arg(&command))?;
    Ok((command, libraries))
}

fn move_to(from: &Path, to: &Path) -> Result<()> {
    to.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::rename(from, to).with_context(|| format!("moving {}", from.display()))
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let listing = folder.read_dir().with_context(|| format!("reading {}", folder.display()))?;
    let mut paths = listing.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn only_entry(folder: &Path) -> Result<PathBuf> {
    let mut entries = entries(folder)?;
    ensure!(entries.len() == 1, "expected one entry in {}, not {entries:?}", folder.display());
    Ok(entries.remove(0))
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

/// `libxml2` for `libxml2-0123abcd.so.2.9.14`: auditwheel adds a hash to the name of each copy.
fn library_name(copy: &Path) -> String {
    let name = file_name(copy);
    name.rsplit_once('-').map_or(&*name, |(library, _)| library).into()
}
