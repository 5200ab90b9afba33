//! What tasks need from PyPI, kept under `target/`, and the checks of the project's own Python.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::packages::{self, PIP, VENV};
use crate::tool::{output, root, run};

/// The validators that tests and tasks hold lostcheck against.
const VALIDATORS: [&str; 2] = ["xmlschema>=3,<5", "openapi-spec-validator>=0.7,<1"];

/// Installs `requirements` into `folder` with `install`, unless this Python has done so before.
fn install_once(
    folder: &Path,
    requirements: &[&str],
    install: impl FnOnce() -> Result<()>,
) -> Result<()> {
    let stamp = folder.join("installed.txt");
    let python = output(Command::new("python3").arg("-VV"))?;
    let wanted = format!("{python}{}\n{}\n", folder.display(), requirements.join("\n"));
    if std::fs::read_to_string(&stamp).is_ok_and(|installed| installed == wanted) {
        return Ok(());
    }
    eprintln!("Installing {} into {}.", requirements.join(" and "), folder.display());
    install()?;
    Ok(std::fs::write(stamp, wanted)?)
}

pub fn pip_install(python: impl AsRef<Path>) -> Command {
    let mut pip = Command::new(python.as_ref());
    pip.args(["-m", "pip", "install", "--quiet", "--upgrade", "--disable-pip-version-check"]);
    pip.arg("--no-warn-conflicts").env("PIP_ROOT_USER_ACTION", "ignore");
    pip
}

/// The folder to name in `PYTHONPATH` for the validators. The tests look there too.
pub fn validators() -> Result<PathBuf> {
    let folder = root().join("target/python");
    packages::ensure(PIP)?;
    install_once(&folder, &VALIDATORS, || {
        run(pip_install("python3").args(VALIDATORS).arg("--target").arg(&folder))
    })?;
    Ok(folder)
}

/// A new virtual environment at `folder`, with what pip makes of `arguments`. Returns its `bin`.
pub fn environment(folder: &Path, arguments: &[&str]) -> Result<PathBuf> {
    run(Command::new("python3").args(["-m", "venv", "--clear"]).arg(folder))?;
    run(pip_install(folder.join("bin/python")).args(arguments))?;
    Ok(folder.join("bin"))
}

/// The folder with the commands of `requirements`, which have an environment of their own.
pub fn tools(name: &str, requirements: &[&str]) -> Result<PathBuf> {
    let folder = root().join("target/tools").join(name);
    packages::ensure(VENV)?;
    install_once(&folder, requirements, || environment(&folder, requirements).map(drop))?;
    Ok(folder.join("bin"))
}

/// ruff and mypy, over every Python file of the repository.
pub fn lint() -> Result<()> {
    let tools = tools("lint", &["ruff<1", "mypy<3"])?;
    let listing = ["ls-files", "-z", "--cached", "--others", "--exclude-standard", "*.py"];
    let files = output(Command::new("git").current_dir(root()).args(listing))?;
    let on_all = |tool: &str, arguments: &[&str]| -> Result<()> {
        let mut command = Command::new(tools.join(tool));
        command.current_dir(root()).env("PYTHONPATH", validators()?);
        run(command.args(arguments).args(files.split_terminator('\0')))
    };
    on_all("ruff", &["check", "--no-cache"])?;
    on_all("mypy", &["--cache-dir=target/mypy"])
}
