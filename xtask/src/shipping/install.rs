//! Installs lostcheck as a user would, and runs it away from the checkout.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::tool::{self, Score, Tool, cargo, findings, root};

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    // The other tasks have built the dependencies here already.
    let target = std::env::var_os("CARGO_TARGET_DIR").map_or(root().join("target"), Into::into);
    tool::run(
        cargo()
            .args([
                "package",
                "--package",
                "lostcheck",
                "--no-verify",
                "--allow-dirty",
                "--target-dir",
            ])
            .arg(scratch.path()),
    )?;
    let packaged = scratch
        .path()
        .join("package")
        .read_dir()?
        .flatten()
        .map(|entry| entry.path())
        .find(|path| path.extension().is_some_and(|extension| extension == "crate"));
    let packaged = packaged.context("cargo packaged no crate")?;
    tool::run(Command::new("tar").arg("-xf").arg(&packaged).arg("-C").arg(scratch.path()))?;
    let unpacked =
        scratch.path().join(packaged.file_stem().unwrap_or_default()).display().to_string();
    let url = format!("file://{}", root().display());

    let mut score = Score::default();
    let ways: [(&str, &[&str], bool); 3] = [
        ("crate", &["--path", &unpacked], true),
        ("pure", &["--path", &unpacked, "--no-default-features"], false),
        ("git", &["--git", &url, "lostcheck"], true),
    ];
    for (way, source, has_libxml2) in ways {
        let prefix = scratch.path().join(way);
        tool::run(
            cargo()
                .current_dir(scratch.path())
                .args(["install", "--locked"])
                // This is about what is packaged and linked. Optimising it thrice takes longer than all else.
                .args(["--config", "profile.release.package.lostcheck.opt-level=0"])
                .args(source)
                .arg("--root")
                .arg(&prefix)
                .arg("--target-dir")
                .arg(&target),
        )?;
        try_out(&Tool(prefix.join("bin/lostcheck")), scratch.path(), has_libxml2, &mut score)?;
    }
    score.finish()
}

fn try_out(installed: &Tool, folder: &Path, has_libxml2: bool, score: &mut Score) -> Result<()> {
    std::env::set_current_dir(folder)?;
    std::fs::copy(root().join("corpus/find-service/point.xml"), "request.xml")?;
    let (name, report) = (
        installed.0.display(),
        installed.json(&[&"check", &"--baseline", &root().join("baseline.json")])?,
    );
    let differences = findings(&report, "schema-difference");
    score.check(
        !differences.is_empty()
            && report["complete"] == true
            && differences.iter().all(|finding| finding["baseline"] == "known"),
        format!("{name} finds the known differences"),
    );
    score.check(
        installed.json(&[&"validate", &"request.xml"])?["messages"][0]["status"] == "valid",
        format!("{name} validates"),
    );
    if let Ok(libraries) = Command::new("ldd").arg(&installed.0).output() {
        score.check(
            String::from_utf8_lossy(&libraries.stdout).contains("libxml2") == has_libxml2,
            format!("{name} links libxml2 only by default"),
        );
    }
    Ok(())
}
