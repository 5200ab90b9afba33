//! Python's xmlschema, which the tests run as a user's own validator.

use std::process::Command;

use anyhow::Result;

use crate::packages::{self, PIP};
use crate::tool::{root, run, succeeds};

/// Installs it under `target/`, where the tests look, unless Python has it already.
pub fn ensure_xmlschema() -> Result<()> {
    let folder = root().join("target/python");
    let has_it = "import xmlschema; assert int(xmlschema.__version__.split('.')[0]) >= 3";
    if succeeds(Command::new("python3").args(["-c", has_it]).env("PYTHONPATH", &folder)) {
        return Ok(());
    }
    packages::ensure(PIP)?;
    let install = ["-m", "pip", "install", "--quiet", "--upgrade", "xmlschema>=3,<5", "--target"];
    run(Command::new("python3").args(install).arg(folder))
}
