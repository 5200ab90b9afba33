//! Opens the HTML reports in Chromium, at a phone's width and a desktop's.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::tool::{Score, Tool, is_root_user, items};

const MARKUP: &str = "<img src=x onerror=\"document.title='run'\">";

pub fn run(tool: &Tool) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let message = format!(
        "<errors xmlns='urn:ietf:params:xml:ns:lost1' source='a.b'><![CDATA[</pre>{MARKUP}]]></errors>"
    );
    fs::write(scratch.path().join(MARKUP), message)?;
    for (page, arguments) in
        [("check.html", ["check", "--engines=libxml2"]), ("validate.html", ["validate", MARKUP])]
    {
        fs::write(
            scratch.path().join(page),
            tool.command()
                .current_dir(scratch.path())
                .args(arguments)
                .args(["--format", "html"])
                .output()?
                .stdout,
        )?;
    }
    let harness = scratch.path().join("harness.html");
    fs::write(&harness, include_str!("harness.html"))?;

    let mut chromium = Command::new("chromium");
    chromium.args("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync".split(' '));
    // Chromium will not start its sandbox as root.
    chromium.args(is_root_user().then_some("--no-sandbox"));
    chromium.arg(format!("--user-data-dir={}", scratch.path().join("profile").display()));
    let dom = chromium
        .args(["--allow-file-access-from-files", "--virtual-time-budget=5000", "--dump-dom"])
        .arg(harness)
        .output()?
        .stdout;
    let dom = String::from_utf8_lossy(&dom);
    let measured = dom
        .split_once("<output>")
        .and_then(|(_, rest)| rest.split_once("</output>"))
        .context("Chromium showed no page")?
        .0;
    let frames: Value = serde_json::from_str(measured)?;

    let mut score = Score::default();
    score.check(items(&frames).len() == 4, "all pages load");
    for frame in items(&frames) {
        let mut check = |holds, what| score.check(holds, format!("{what}: {frame}"));
        check(frame["overflow"] == 0, "the page is no wider than its window");
        check(frame["verdictFirst"] == true, "the verdict comes first");
        check(
            frame["activeElements"] == 0 && frame["brokenLinks"] == 0,
            "nothing is loaded or run, and every link leads to its entry",
        );
        match frame["page"].as_str() {
            Some("check.html") => check(
                frame["sideBySide"] == (frame["width"] == 1280),
                "the schemas' lines are side by side where there is room",
            ),
            _ => check(
                frame["markupAsText"].as_u64() >= Some(2),
                "markup in a file's name and content shows as text",
            ),
        }
    }
    score.finish()
}
