//! Checks against material that is not in the repository: the specifications, the probes, another
//! project's samples, and DocBook.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use anyhow::Result;
use serde_json::Value;

use crate::docs::{DRAFT, RFC};
use crate::packages::DOCBOOK_SCHEMAS;
use crate::tool::{Score, Tool, findings, is_upheld, items, root};

/// For each sample and each of its messages, the status and the errors and warnings. Model-labelled.
const SAMPLES: &str = include_str!("samples.tsv");
const SUPPLIED_XML_SCHEMA: &str = "xml.xsd (supplied by lostcheck)";

pub fn docbook() -> [String; 3] {
    ["rng/5.0/docbook.rng", "rng/5.0/docbook.rnc", "xsd/5.0/docbook.xsd"]
        .map(|file| format!("{DOCBOOK_SCHEMAS}/{file}"))
}

pub fn run(tool: &Tool, folder: &Path) -> Result<()> {
    let mut score = Score::default();
    bundle(tool, &folder.join("spec"), &mut score)?;
    revisions(tool, &folder.join("spec"), &mut score)?;
    probes(tool, &folder.join("probes"), &mut score)?;
    samples(tool, &folder.join("samples"), &mut score)?;

    let [rng, rnc, xsd] = docbook();
    score.check(
        tool.json(&[&"compare", &rng, &rnc])?["verdict"] == "equivalent",
        "DocBook's RNG and RNC are equivalent",
    );
    let report = tool.json(&[&"compare", &rng, &xsd])?;
    let differences = findings(&report, "schema-difference");
    score.check(
        report["complete"] == true && !differences.is_empty(),
        "DocBook's RNG and XSD have a complete list of differences",
    );
    score.check(
        differences.iter().all(|finding| is_upheld(finding, &["jing", "xerces"])),
        "Jing and Xerces uphold every DocBook witness",
    );
    score.finish()
}

fn bundle(tool: &Tool, spec: &Path, score: &mut Score) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    for document in [DRAFT, RFC] {
        tool.command()
            .arg("extract")
            .arg(spec.join(document))
            .arg("--out")
            .arg(scratch.path())
            .output()?;
    }
    for file in [
        "schemas/lost1.xsd",
        "schemas/lostPlannedChange1.xsd",
        "schemas/openapi.yaml",
        "relaxng/lost1.rnc",
        "relaxng/lost1.rng",
    ] {
        let extracted = scratch.path().join(Path::new(file).file_name().unwrap_or_default());
        score.check(
            fs::read(root().join(file))? == fs::read(extracted)?,
            format!("{file} is as published"),
        );
    }
    Ok(())
}

fn ids<'a>(report: &'a Value, kind: &str) -> BTreeSet<&'a str> {
    findings(report, kind).iter().filter_map(|finding| finding["id"].as_str()).collect()
}

fn revisions(tool: &Tool, spec: &Path, score: &mut Score) -> Result<()> {
    let check = |revision: &str| {
        tool.json(&[
            &"check",
            &"--draft",
            &spec.join(format!("draft-ietf-ecrit-lost-planned-changes-{revision}")),
            &"--rfc",
            &spec.join(RFC),
        ])
    };
    let (current, april) = (check("18.xml")?, check("2026-04.txt")?);
    for report in [&current, &april] {
        score.check(
            report["complete"] == true
                && findings(report, "schema-difference")
                    .iter()
                    .all(|finding| is_upheld(finding, &["jing", "xerces"])),
            "the list is complete and upheld",
        );
        for site in items(&report["findings"])
            .iter()
            .flat_map(|finding| items(&finding["sites"]))
            .filter(|site| site["amended_by"].is_null())
        {
            let file = match site["file"].as_str().unwrap_or_default() {
                SUPPLIED_XML_SCHEMA => root().join("src/xsd/xml-namespace.xsd"),
                file => file.into(),
            };
            let document = fs::read_to_string(file)?.replace("&lt;", "<").replace("&gt;", ">");
            let line = document
                .lines()
                .nth(site["line"].as_u64().unwrap_or(1) as usize - 1)
                .unwrap_or_default();
            let start: String = site["text"]
                .as_str()
                .unwrap_or_default()
                .trim_start_matches("… ")
                .chars()
                .take(25)
                .collect();
            if !line.contains(&start) {
                score.check(false, format!("{site} cites its line"));
            }
        }
    }
    let added: Vec<&str> = (&ids(&april, "schema-difference")
        - &ids(&current, "schema-difference"))
        .into_iter()
        .collect();
    let expected = [
        "candidate-accepts/attribute/unsupportedProfiles",
        "reference-accepts/missing-attribute/profile",
        "reference-accepts/missing-attribute/unsupportedProfiles",
    ];
    score.check(
        added == expected,
        format!("April 2026 adds only `profile` and `unsupportedProfiles`: {added:?}"),
    );
    let media_type = "spec-conflict/openapi/media-type";
    score.check(
        ids(&current, "spec-conflict").contains(media_type)
            && !ids(&april, "spec-conflict").contains(media_type),
        "only -18 has the media type wrong",
    );
    for conflict in [
        "example/rfc5222/figure-6",
        "example/rfc5222/figure-10",
        "example/rfc5222/figure-16",
        "example/rfc5222/figure-18",
        "undeclared-name/draft/findServiceRespponse",
        "undeclared-name/rfc5222/locationProfileError",
    ] {
        score.check(
            ids(&current, "spec-conflict").contains(&*format!("spec-conflict/{conflict}")),
            conflict,
        );
    }
    for (revision, cause) in [("01.txt", "does not import"), ("10.txt", "not well-formed")] {
        let report = check(revision)?;
        let errors = findings(&report, "schema-error");
        score.check(
            errors.len() == 2
                && errors[0]["title"].as_str().is_some_and(|title| title.contains(cause)),
            format!("neither schema of -{revision} compiles"),
        );
    }
    Ok(())
}

/// Where Jing and libxml2 differ, both are wrong somewhere, so those rows follow the specification.
fn probes(tool: &Tool, folder: &Path, score: &mut Score) -> Result<()> {
    let by_the_specification =
        [("dt-24.xml", true), ("dt-60.xml", false), ("dt-tz-14.xml", true), ("dt-dot.xml", false)];
    for row in fs::read_to_string(folder.join("verdicts.tsv"))?.lines().skip(1) {
        let [file, _, jing, _, xerces, ..] = row.split('\t').collect::<Vec<_>>()[..] else {
            continue;
        };
        let rng = by_the_specification
            .iter()
            .find(|(known, _)| *known == file)
            .map_or(jing == "accept", |&(_, is_valid)| is_valid);
        let verdicts = &tool.json(&[&"validate", &folder.join(file)])?["messages"][0]["schemas"];
        score.check(
            verdicts["rng"] == rng && verdicts["xsd"] == (xerces == "accept"),
            format!("{file}: {verdicts}"),
        );
    }
    Ok(())
}

fn samples(tool: &Tool, folder: &Path, score: &mut Score) -> Result<()> {
    let report = tool.json(&[&"validate", &folder])?;
    let row = |message: &Value| {
        let serious = items(&message["diagnostics"])
            .iter()
            .filter(|diagnostic| diagnostic["severity"] != "note");
        let codes: BTreeSet<&str> =
            serious.filter_map(|diagnostic| diagnostic["code"].as_str()).collect();
        let file = Path::new(message["source"].as_str().unwrap_or_default())
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        format!(
            "{file}\t{}\t{}\t{}",
            message["index"],
            message["status"].as_str().unwrap_or_default(),
            Vec::from_iter(codes).join(" ")
        )
        .trim_end()
        .to_owned()
    };
    let (found, expected): (BTreeSet<String>, BTreeSet<String>) = (
        items(&report["messages"]).iter().map(row).collect(),
        SAMPLES.lines().map(Into::into).collect(),
    );
    for row in found.union(&expected) {
        score.check(
            found.contains(row) && expected.contains(row),
            format!("{}: {row}", if found.contains(row) { "unexpected" } else { "not found" }),
        );
    }
    Ok(())
}
