//! Captures against tshark: the count of messages, and the same verdicts from what tshark writes.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use rayon::prelude::*;
use serde_json::Value;

use crate::tool::{Score, Tool, items};

/// Its header announces checksums that its frames do not have, so tshark cuts four bytes from each.
const MISREAD_BY_TSHARK: &str = "linktype-fcs-bits.pcap";
const NOTATIONS: [&str; 4] = ["ascii", "hex", "raw", "yaml"];

fn captures(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            found.extend(captures(&path)?);
        } else if path.file_name().is_some_and(|name| name.to_string_lossy().contains(".pcap")) {
            found.push(path);
        }
    }
    found.sort();
    Ok(found)
}

fn tshark(capture: &Path, arguments: &[&str]) -> Result<Vec<u8>> {
    // -n keeps it from looking up the addresses in the capture.
    let output = Command::new("tshark").args(["-n", "-r"]).arg(capture).args(arguments).output()?;
    ensure!(output.status.success(), "tshark: {}", String::from_utf8_lossy(&output.stderr));
    Ok(output.stdout)
}

/// How many HTTP messages with a body other than plain text tshark finds, and the numbers of the TCP streams.
fn dissect(capture: &Path) -> Result<(usize, BTreeSet<String>)> {
    let text = String::from_utf8_lossy(&tshark(capture, &["-T", "pdml"])?).into_owned();
    let tree = roxmltree::Document::parse(&text)?;
    let is = |node: &roxmltree::Node, name| node.attribute("name") == Some(name);
    let is_message = |http: &roxmltree::Node| {
        let has = |name| http.children().any(|field| is(&field, name));
        let starts = |name, start| {
            let shown = http.children().filter(|field| is(field, name));
            shown.filter_map(|field| field.attribute("show")).any(|text| text.starts_with(start))
        };
        // Some servers label their XML as plain text too.
        let is_error_page =
            starts("http.content_type", "text/plain") && !starts("http.file_data", "<");
        is(http, "http")
            && !is_error_page
            && (has("http.request") || has("http.response"))
            && has("http.file_data")
    };
    let streams = tree.descendants().filter(|node| is(node, "tcp.stream"));
    Ok((
        tree.descendants().filter(is_message).count(),
        streams.filter_map(|stream| stream.attribute("show").map(Into::into)).collect(),
    ))
}

/// The status and the codes of each message that could be read, in no order.
fn verdicts(tool: &Tool, file: &Path) -> Result<Vec<String>> {
    let of = |message: &Value| {
        let codes = items(&message["diagnostics"]).iter().map(|one| one["code"].to_string());
        format!("{} {}", message["status"], codes.collect::<String>())
    };
    let report = tool.json(&[&"validate", &file])?;
    let judged = items(&report["messages"]).iter().filter(|one| one["status"] != "unreadable");
    let mut verdicts: Vec<String> = judged.map(of).collect();
    verdicts.sort();
    Ok(verdicts)
}

fn checks(tool: &Tool, capture: &Path) -> Result<Vec<(bool, String)>> {
    let (ours, (theirs, streams)) = (verdicts(tool, capture)?, dissect(capture)?);
    let name = capture.display();
    let count = format!("{name}: {} messages, and tshark has {theirs}", ours.len());
    if capture.ends_with(MISREAD_BY_TSHARK) {
        return Ok(vec![(ours.len() > theirs, count)]);
    }
    let mut checks = vec![(ours.len() == theirs, count)];
    let scratch = tempfile::NamedTempFile::new()?;
    let mut compare = |form: &str, arguments: &[&str]| {
        fs::write(scratch.path(), tshark(capture, arguments)?)?;
        let found = verdicts(tool, scratch.path())?;
        checks.push((found == ours, format!("{name} as {form}: {found:?}, not {ours:?}")));
        anyhow::Ok(())
    };
    compare("pcapng", &["-F", "pcapng", "-w", "-"])?;
    for notation in NOTATIONS {
        let follow: Vec<String> =
            streams.iter().map(|stream| format!("-zfollow,tcp,{notation},{stream}")).collect();
        compare(notation, &Vec::from_iter(follow.iter().map(String::as_str).chain(["-q"])))?;
    }
    Ok(checks)
}

pub fn run(tool: &Tool, folder: &Path) -> Result<()> {
    let (captures, mut score) = (captures(folder)?, Score::default());
    ensure!(!captures.is_empty(), "{} holds no capture", folder.display());
    let all: Result<Vec<_>> = captures.par_iter().map(|capture| checks(tool, capture)).collect();
    all?.into_iter().flatten().for_each(|(holds, what)| score.check(holds, what));
    score.finish()
}
