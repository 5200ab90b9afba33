//! Seeds faults and harmless rewrites into both LoST schemas, and compares each with its original.
//! `draft` does the like for the extension schema and the description.

mod accuracy;
mod baselines;
mod draft;
mod edits;
mod repairs;
mod seeding;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::Result;
use rayon::prelude::*;
use serde_json::Value;

use crate::tool::{Score, Tool, findings, is_upheld, items};
use seeding::Mutant;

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
    let mut seconds = baselines::Tally::default();
    let (mut rewrites, mut broken, mut harmless) = (0, 0, 0);
    for (file, faults, harmless_edits) in subjects {
        let original = scratch.path().join(file);
        let (text, mut caught) = (fs::read_to_string(&original)?, Vec::new());
        let mutants = mutants(&text, faults, harmless_edits);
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
        for (mutant @ Mutant { kind, excerpt, .. }, report) in mutants.iter().zip(reports) {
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
                    let amiss = accuracy::fault_in(&text, mutant, &differences);
                    score.check(
                        amiss.is_none(),
                        format!("{kind}: {excerpt}: {}", amiss.unwrap_or_default()),
                    );
                    caught.extend(is_caught.then_some(mutant));
                    let row = rows.entry(kind).or_default();
                    row.seeded += 1;
                    row.by_prover += usize::from(is_caught);
                    row.by_corpus += usize::from(report["corpus"]["disagreements"] != 0);
                }
            }
        }
        let subject = baselines::Subject { original: &original, faults, rewrites: harmless_edits };
        baselines::check(tool, &subject, &caught, &mut seconds, &mut score)?;
    }
    seconds.conclude(&mut score);
    draft::check(tool, &mut score)?;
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
    for (_, old, _) in faults {
        assert!(text.contains(old), "the fault {old:?} fits nowhere");
    }
    let rewritten = seeding::with_rewrites(text, rewrites);
    assert_eq!(rewritten.len(), rewrites.len(), "a rewrite fits nowhere");
    seeding::with_faults(text, faults).into_iter().chain(rewritten).collect()
}

/// libxml2 is quick to ask. Xerces and Jing are asked only where it leaves something open.
fn compare(tool: &Tool, original: &Path, index: usize, mutant: &Mutant) -> Result<Value> {
    let path = original.with_file_name(format!("mutant-{index}"));
    fs::write(&path, &mutant.text)?;
    let with = |engines: &str| {
        tool.json(&[
            &"compare",
            &original,
            &path,
            &"--ignore-xsi",
            &"--count",
            &"1500",
            &"--engines",
            &engines,
        ])
    };
    let report = with("libxml2")?;
    let is_settled = report.is_null()
        || (report["complete"] == true
            && findings(&report, "schema-difference")
                .iter()
                .all(|finding| is_upheld(finding, &["libxml2"])));
    if is_settled { Ok(report) } else { with("libxml2,xerces,jing") }
}
