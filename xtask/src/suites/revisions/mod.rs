//! Edits that the draft's author might make next, each checked under a baseline of the draft as it
//! is. They are written for the Markdown, and carried over to the XML.

mod hunks;

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use serde_json::Value;

use crate::tool::{Score, Tool, items, root};

const DRAFT: &str = "spec/draft-ietf-ecrit-lost-planned-changes-18";
/// For each edit that must fail, a part of the id of the new finding that says why. Model-labelled.
const REASONS: &str = include_str!("reasons.tsv");

pub fn run(tool: &Tool, folder: &Path) -> Result<()> {
    let (scratch, mut score) = (tempfile::tempdir()?, Score::default());
    let edits = folder.join("faults/revisions");
    let table = fs::read_to_string(edits.join("expected.tsv"))?;
    let rows = Vec::from_iter(table.lines().skip(1).map(|row| Vec::from_iter(row.split('\t'))));
    let markdown = fs::read_to_string(folder.join(format!("{DRAFT}.md")))?;
    for form in ["md", "xml"] {
        let original = folder.join(format!("{DRAFT}.{form}"));
        let (text, baseline) =
            (fs::read_to_string(&original)?, scratch.path().join(format!("{form}.json")));
        check(tool, &original, &baseline, &["--update-baseline"])?;
        // As the release of each format wrote it, from this form of the draft.
        for format in [1, 2] {
            let released = format!("tests/fixtures/baselines/draft-{format}-{form}.json");
            let (status, report) = check(tool, &original, &root().join(&released), &[])?;
            let mut notes = items(&report["notes"]).iter().filter_map(Value::as_str);
            let has_notice = notes.any(|note| note.contains("--update-baseline arms"));
            score.check(status == 0 && has_notice, format!("{released} holds, with a notice"));
        }
        let try_edit = |row: &Vec<&str>| {
            let [name, _, right, ..] = row[..] else { anyhow::bail!("a row has too few columns") };
            let edit = hunks::of(&fs::read_to_string(edits.join(format!("{name}.patch")))?)?;
            let edit =
                if form == "md" { Some(edit) } else { hunks::for_xml(&edit, &markdown, &text) };
            let path = scratch.path().join(format!("{name}.{form}"));
            fs::write(
                &path,
                hunks::apply(&edit.with_context(|| format!("{name} does not fit the XML"))?, &text),
            )?;
            let (status, report) = check(tool, &path, &baseline, &[])?;
            Ok((format!("{name}.{form}"), fault(name, right.parse()?, status, &report)))
        };
        for (name, fault) in rows.par_iter().map(try_edit).collect::<Result<Vec<_>>>()? {
            score.check(fault.is_none(), format!("{name}: {}", fault.unwrap_or_default()));
        }
    }
    score.finish()
}

fn check(tool: &Tool, draft: &Path, baseline: &Path, flags: &[&str]) -> Result<(i32, Value)> {
    let mut command = tool.command();
    command.args(["check", "--engines", "libxml2", "--format", "json", "--draft"]).arg(draft);
    let ran = command.arg("--baseline").arg(baseline).args(flags).output()?;
    let said = String::from_utf8_lossy(&ran.stderr);
    ensure!(!ran.stdout.is_empty(), "no report on {}: {said}", draft.display());
    Ok((ran.status.code().unwrap_or(-1), serde_json::from_slice(&ran.stdout)?))
}

fn fault(name: &str, right: i32, status: i32, report: &Value) -> Option<String> {
    let new = Vec::from_iter(items(&report["new"]).iter().filter_map(Value::as_str));
    let reason = REASONS.lines().find_map(|row| row.strip_prefix(name)?.strip_prefix('\t'));
    let is_explained = reason.is_some_and(|reason| new.iter().any(|id| id.contains(reason)));
    if status != right {
        Some(format!("the status is {status}, with {new:?}"))
    } else if right == 1 && !is_explained {
        Some(format!("it fails for {new:?}, and not for {reason:?}"))
    } else {
        // An edit that breaks a block has mended nothing in it.
        let mut blocks = items(&report["blocks"]).iter();
        let is_broken = blocks.any(|own| own["status"] == "malformed")
            || new.iter().any(|id| id.contains("vanished"));
        let gone = items(&report["gone"]);
        (is_broken && !gone.is_empty()).then(|| format!("it calls {gone:?} gone"))
    }
}
