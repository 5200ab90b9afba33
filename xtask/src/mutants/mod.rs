//! Seeds faults and harmless rewrites into both LoST schemas, and compares each with its original.

mod edits;
mod repairs;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::Result;
use rayon::prelude::*;
use serde_json::Value;

use crate::tool::{Score, Tool, findings, is_upheld, items};

/// A fault that fits in more places than this is spread evenly over them.
const MOST_PLACES: usize = 14;

struct Mutant {
    /// None for a rewrite.
    kind: Option<&'static str>,
    /// The changed text, with a little around it.
    excerpt: String,
    text: String,
}

#[derive(Default)]
struct Row {
    seeded: usize,
    by_prover: usize,
    by_corpus: usize,
}

pub fn run(tool: &Tool) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    tool.json(&[&"check", &"--engines", &"lostcheck", &"--out", &scratch.path()])?;
    let subjects = [
        ("reference/lost1.rnc", edits::COMPACT_FAULTS, edits::COMPACT_REWRITES),
        ("candidate/lost1.xsd", edits::XSD_FAULTS, edits::XSD_REWRITES),
    ];
    let (mut score, mut rows) = (Score::default(), BTreeMap::<&str, Row>::new());
    let (mut rewrites, mut broken, mut harmless) = (0, 0, 0);
    for (file, faults, harmless_edits) in subjects {
        let original = scratch.path().join(file);
        let mutants = mutants(&fs::read_to_string(&original)?, faults, harmless_edits);
        let reports: Vec<Value> = mutants
            .par_iter()
            .enumerate()
            .map(|(index, mutant)| compare(tool, &original, index, mutant))
            .collect::<Result<_>>()?;
        if file.ends_with(".xsd") {
            let differing =
                mutants.iter().zip(&reports).filter(|(_, report)| report["verdict"] == "different");
            let faults: Vec<_> =
                differing.map(|(mutant, _)| (&*mutant.excerpt, &*mutant.text)).collect();
            repairs::check(tool, &original, &faults, &mut score)?;
        }
        for (Mutant { kind, excerpt, .. }, report) in mutants.iter().zip(reports) {
            let differences = findings(&report, "schema-difference");
            match kind {
                None => {
                    rewrites += 1;
                    score.check(
                        report["verdict"] == "equivalent",
                        format!("the rewrite {excerpt} is {}", report["verdict"]),
                    );
                }
                Some(_) if report.is_null() => broken += 1,
                Some(_) if edits::HARMLESS.iter().any(|(text, _)| excerpt.contains(text)) => {
                    harmless += 1;
                    score.check(
                        report["verdict"] == "equivalent",
                        format!("the harmless change {excerpt} is {}", report["verdict"]),
                    );
                }
                Some(kind) => {
                    // Where the prover left nothing open but IDs, the corpus has added no finding.
                    let is_about_ids = |point: &Value| {
                        point["construct"]
                            .as_str()
                            .is_some_and(|construct| construct.contains("ID, IDREF"))
                    };
                    let is_caught = !differences.is_empty()
                        && items(&report["possible_faults"]).is_empty()
                        && items(&report["undecided"]).iter().all(is_about_ids)
                        && differences
                            .iter()
                            .all(|finding| is_upheld(finding, &["libxml2", "xerces", "jing"]));
                    score.check(is_caught, format!("{kind}: {excerpt}: {}", report["summary"]));
                    let row = rows.entry(kind).or_default();
                    row.seeded += 1;
                    row.by_prover += usize::from(is_caught);
                    row.by_corpus += usize::from(report["corpus"]["disagreements"] != 0);
                }
            }
        }
    }
    let total = |column: fn(&Row) -> usize| rows.values().map(column).sum();
    let all = Row {
        seeded: total(|row| row.seeded),
        by_prover: total(|row| row.by_prover),
        by_corpus: total(|row| row.by_corpus),
    };
    println!("{:<28}{:>8}{:>8}{:>14}", "fault", "seeded", "prover", "corpus alone");
    rows.iter().chain([(&"all", &all)]).for_each(|(kind, row)| {
        println!("{kind:<28}{:>8}{:>8}{:>14}", row.seeded, row.by_prover, row.by_corpus)
    });
    println!(
        "Also {rewrites} rewrites, {harmless} faults that change nothing, and {broken} that do not compile."
    );
    score.check(all.seeded >= 300 && rewrites >= 30, "there are 300 faults and 30 rewrites");
    score.finish()
}

fn mutants(text: &str, faults: &[edits::Fault], rewrites: &[edits::Rewrite]) -> Vec<Mutant> {
    let mut mutants = Vec::new();
    for &(kind, old, new) in faults {
        let line_start = |at: usize| text[..at].rfind('\n').map_or(0, |before| before + 1);
        let places: Vec<usize> = text
            .match_indices(old)
            .map(|(at, _)| at)
            .filter(|&at| !text[line_start(at)..at].contains("## "))
            .collect();
        assert!(!places.is_empty(), "the fault {old:?} fits nowhere");
        for &at in places.iter().step_by(places.len().div_ceil(MOST_PLACES)) {
            let rest = text[at + old.len()..].lines().next().unwrap_or_default();
            let excerpt = format!("{}«{new}»{rest}", &text[line_start(at)..at])
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ");
            mutants.push(Mutant {
                kind: Some(kind),
                excerpt,
                text: [&text[..at], new, &text[at + old.len()..]].concat(),
            });
        }
    }
    for replacements in rewrites {
        assert!(
            replacements.iter().all(|(old, _)| text.contains(old)),
            "the rewrite {replacements:?} fits nowhere"
        );
        mutants.push(Mutant {
            kind: None,
            excerpt: format!("{replacements:?}"),
            text: replacements
                .iter()
                .fold(text.to_owned(), |text, (old, new)| text.replace(old, new)),
        });
    }
    mutants
}

/// libxml2 is quick to ask. Xerces and Jing are asked only where it leaves something open.
fn compare(tool: &Tool, original: &Path, index: usize, mutant: &Mutant) -> Result<Value> {
    let path = original.with_file_name(format!("mutant-{index}"));
    fs::write(&path, &mutant.text)?;
    let with = |engines: &str| {
        tool.json(&[&"compare", &original, &path, &"--ignore-xsi", &"--engines", &engines])
    };
    let report = with("libxml2")?;
    let is_settled = report.is_null()
        || (report["complete"] == true
            && findings(&report, "schema-difference")
                .iter()
                .all(|finding| is_upheld(finding, &["libxml2"])));
    if is_settled { Ok(report) } else { with("libxml2,xerces,jing") }
}
