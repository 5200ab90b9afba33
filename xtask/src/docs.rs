//! The generated page: the current report on draft -18.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::tool::{Tool, root, subfolder_or_self};

pub const DRAFT: &str = "draft-ietf-ecrit-lost-planned-changes-18.xml";
pub const RFC: &str = "rfc5222.txt";
const PAGE: &str = "docs/report.md";

fn report(tool: &Tool, folder: &Path) -> Result<String> {
    let folder = subfolder_or_self(folder, "spec");
    let output = tool
        .command()
        .current_dir(folder)
        .args(["check", "--draft", DRAFT, "--rfc", RFC, "--format", "markdown"])
        .output()?;
    ensure!(
        matches!(output.status.code(), Some(0 | 1)),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8(output.stdout)?)
}

pub fn write(tool: &Tool, folder: &Path) -> Result<()> {
    Ok(fs::write(root().join(PAGE), report(tool, folder)?)?)
}

pub fn check(tool: &Tool, folder: &Path) -> Result<()> {
    // The versions of the validators differ from machine to machine, and make nothing stale.
    let settled = |text: &str| {
        text.lines()
            .filter(|line| !line.starts_with("- Validators:"))
            .map(str::to_owned)
            .collect::<Vec<_>>()
    };
    ensure!(
        settled(&fs::read_to_string(root().join(PAGE))?) == settled(&report(tool, folder)?),
        "{PAGE} is stale; run cargo xtask docs {}",
        folder.display()
    );
    println!("{PAGE} is current");
    Ok(())
}
