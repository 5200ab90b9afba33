//! Running cargo and the built lostcheck.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the workspace")
}

pub fn cargo() -> Command {
    as_users_run_it(std::env::var_os("CARGO").unwrap_or("cargo".into()))
}

/// Cargo, or a program that runs it, in the project's folder.
pub fn as_users_run_it(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    // What cargo sets for xtask would make build scripts look out of date.
    let inherited = std::env::vars_os().map(|(name, _)| name).filter(|name| {
        name.to_str().is_some_and(|name| {
            name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_")
        })
    });
    for name in inherited {
        command.env_remove(name);
    }
    command.current_dir(root());
    command
}

pub fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("starting {command:?}"))?;
    ensure!(status.success(), "{command:?} ended with {status}");
    Ok(())
}

/// What a program prints. It must succeed.
pub fn output(command: &mut Command) -> Result<String> {
    let ran = command.output().with_context(|| format!("starting {command:?}"))?;
    let said = String::from_utf8_lossy(&ran.stderr);
    ensure!(ran.status.success(), "{command:?} ended with {}: {said}", ran.status);
    Ok(String::from_utf8(ran.stdout)?)
}

/// Whether a program is there and succeeds, with its output thrown away.
pub fn succeeds(command: &mut Command) -> bool {
    command
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .is_ok_and(|status| status.success())
}

pub fn is_root_user() -> bool {
    succeeds(Command::new("sh").args(["-c", "test \"$(id -u)\" = 0"]))
}

/// A task may be given its own folder, or the one that holds it under `name`.
pub fn subfolder_or_self(folder: &Path, name: &str) -> PathBuf {
    Some(folder.join(name)).filter(|inner| inner.is_dir()).unwrap_or(folder.into())
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Profile {
    /// Quick to build, and shared with the tests.
    Dev,
    /// What users install. Whatever is timed, or runs for long, uses this.
    Release,
}

impl Profile {
    pub fn name(self) -> &'static str {
        match self {
            Self::Dev => "dev",
            Self::Release => "release",
        }
    }
}

pub struct Tool(pub PathBuf);

impl Tool {
    /// Builds the command, unless `LOSTCHECK_BINARY` names one to use instead.
    pub fn build(profile: Profile) -> Result<Self> {
        if let Some(given) = std::env::var_os("LOSTCHECK_BINARY") {
            let found = std::fs::canonicalize(&given);
            return found.map(Self).with_context(|| format!("LOSTCHECK_BINARY is {given:?}"));
        }
        let output = cargo()
            .args([
                "build",
                "--profile",
                profile.name(),
                "--locked",
                "--bin",
                "lostcheck",
                "--message-format=json-render-diagnostics",
            ])
            .stderr(Stdio::inherit())
            .output()?;
        ensure!(output.status.success(), "the build failed");
        let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>();
        let binary = messages
            .flatten()
            .find_map(|message| message["executable"].as_str().map(PathBuf::from));
        binary.map(Self).context("cargo named no executable")
    }

    pub fn command(&self) -> Command {
        Command::new(&self.0)
    }

    /// The JSON report; null if the tool could not run.
    pub fn json(&self, arguments: &[&dyn AsRef<OsStr>]) -> Result<Value> {
        let output = self.command().args(arguments).args(["--format", "json"]).output()?;
        let stderr = String::from_utf8_lossy(&output.stderr);
        ensure!(
            matches!(output.status.code(), Some(0..=3)) && !stderr.contains("panicked"),
            "lostcheck crashed: {stderr}"
        );
        Ok(serde_json::from_slice(&output.stdout).unwrap_or_default())
    }
}

pub fn items(array: &Value) -> &[Value] {
    array.as_array().map_or(&[], Vec::as_slice)
}

pub fn findings<'a>(report: &'a Value, kind: &str) -> Vec<&'a Value> {
    items(&report["findings"]).iter().filter(|finding| finding["kind"] == kind).collect()
}

/// Whether on each side one of `engines` gives the verdict that the finding claims.
pub fn is_upheld(finding: &Value, engines: &[&str]) -> bool {
    ["reference", "candidate"].iter().all(|&side| {
        engines
            .iter()
            .any(|&engine| finding["engines"][engine][side] == (finding["accepted_by"] == side))
    })
}

/// Counts checks, and ends with the line that sums them up.
#[derive(Default)]
pub struct Score {
    passed: usize,
    failed: usize,
}

impl Score {
    pub fn check(&mut self, holds: bool, what: impl std::fmt::Display) {
        if !holds {
            println!("FAILED: {what}");
        }
        *if holds { &mut self.passed } else { &mut self.failed } += 1;
    }

    pub fn finish(self) -> Result<()> {
        println!("{} passed, {} failed", self.passed, self.failed);
        ensure!(self.failed == 0, "some checks failed");
        Ok(())
    }
}
