//! Has `--fix` mend the faults that are seeded into the XSD.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use rayon::prelude::*;
use serde_json::Value;

use crate::tool::{Score, Tool, findings, succeeds};

/// A fault is one or two lines, and so a repair should be little more.
const FEW_LINES: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Repair {
    /// Proved equivalent, with outside engines behind that.
    Whole,
    Large,
    Partial,
    Worse,
}

/// `faults` has the excerpt and the text of each mutant that differs from `original`.
pub fn check(
    tool: &Tool,
    original: &Path,
    faults: &[(&str, &str)],
    score: &mut Score,
) -> Result<()> {
    let repairs =
        faults.par_iter().enumerate().map(|(index, (_, text))| repair(tool, original, index, text));
    let repairs: Vec<Repair> = repairs.collect::<Result<_>>()?;
    for ((excerpt, _), &repair) in faults.iter().zip(&repairs) {
        score.check(repair != Repair::Worse, format!("the repair of {excerpt} made it worse"));
        match repair {
            Repair::Large => println!("Repaired by more than {FEW_LINES} lines: {excerpt}"),
            Repair::Partial => println!("Not repaired: {excerpt}"),
            Repair::Whole | Repair::Worse => {}
        }
    }
    let whole = repairs.iter().filter(|&&repair| repair == Repair::Whole).count();
    println!(
        "--fix repaired {whole} of the XSD's {} faults, each by {FEW_LINES} lines or fewer.",
        repairs.len()
    );
    score.check(whole > 0 && whole * 10 >= repairs.len() * 9, "90% of the faults are repaired");
    Ok(())
}

fn repair(tool: &Tool, original: &Path, index: usize, text: &str) -> Result<Repair> {
    let [faulty, mended] =
        ["faulty", "mended"].map(|stage| original.with_file_name(format!("{stage}-{index}.xsd")));
    fs::write(&faulty, text)?;
    let before = tool.json(&[
        &"compare",
        &original,
        &faulty,
        &"--ignore-xsi",
        &"--count",
        &"0",
        &"--engines",
        &"libxml2",
        &"--fix",
        &mended,
    ])?;
    let result = fs::read_to_string(&mended)?;
    // The original needs no second opinion.
    let is_restored = result == fs::read_to_string(original)?;
    if !is_restored {
        let after = tool.json(&[
            &"compare",
            &original,
            &mended,
            &"--ignore-xsi",
            &"--count",
            &"0",
            &"--engines",
            &"libxml2",
        ])?;
        let known = findings(&before, "schema-difference");
        let is_new = |finding: &&Value| known.iter().all(|old| old["id"] != finding["id"]);
        if after.is_null() || findings(&after, "schema-difference").iter().any(is_new) {
            return Ok(Repair::Worse);
        }
        if after["verdict"] != "equivalent" || !witnesses_agree(&known, [original, &mended])? {
            return Ok(Repair::Partial);
        }
    }
    let added = |new: &str, old: &str| {
        let mut old: Vec<&str> = old.lines().collect();
        new.lines()
            .filter(|line| {
                old.iter().position(|own| own == line).map(|at| old.swap_remove(at)).is_none()
            })
            .count()
    };
    Ok(if added(&result, text).max(added(text, &result)) <= FEW_LINES {
        Repair::Whole
    } else {
        Repair::Large
    })
}

/// Whether xmllint says the same of each witness under both schemas.
fn witnesses_agree(differences: &[&Value], schemas: [&Path; 2]) -> Result<bool> {
    let [original, mended] = schemas;
    // The driver loads the xml namespace's schema first, which xmllint cannot do without.
    let driver = original.with_file_name("lost1-driver.xsd");
    let (own_driver, witness) = (mended.with_extension("driver"), mended.with_extension("xml"));
    let name = |path: &Path| format!("\"{}\"", path.file_name().unwrap_or_default().display());
    fs::write(&own_driver, fs::read_to_string(&driver)?.replace(&name(original), &name(mended)))?;
    for difference in differences {
        fs::write(&witness, difference["witness"].as_str().unwrap_or_default())?;
        let accepts = |schema| {
            succeeds(
                Command::new("xmllint")
                    .args(["--noout", "--nonet", "--schema"])
                    .args([schema, &witness]),
            )
        };
        if accepts(&driver) != accepts(&own_driver) {
            return Ok(false);
        }
    }
    Ok(true)
}
