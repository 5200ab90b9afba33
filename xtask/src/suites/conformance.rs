//! Our validator, with xmllint beside it, on James Clark's RELAX NG suite and the W3C's XSD suite.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use rayon::prelude::*;
use roxmltree::Node;

use crate::tool::{self, Score, Tool};

/// The misses that docs/conformance.md explains. Any other fails the task.
const KNOWN_MISSES: &str = include_str!("known-misses.txt");

struct Case {
    name: String,
    schema: PathBuf,
    /// Each with whether it is valid. None for a schema that must be refused.
    instances: Option<Vec<(PathBuf, bool)>>,
}

pub fn run(tool: &Tool, folder: &Path) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let folder = tool::subfolder_or_self(folder, "suites");
    let suites = [
        ("RELAX NG", "--relaxng", relax_ng_cases(&folder, scratch.path())?),
        ("W3C XSD 1.0", "--schema", xsd_cases(&folder, scratch.path())?),
    ];
    let known: BTreeSet<&str> =
        KNOWN_MISSES.lines().filter(|line| !line.starts_with('#')).collect();
    let mut score = Score::default();
    score.check(
        suites.iter().any(|(.., cases)| !cases.is_empty()),
        format!("{} holds a test suite", folder.display()),
    );
    for (suite, flag, cases) in suites.iter().filter(|(.., cases)| !cases.is_empty()) {
        let results: Vec<(Option<String>, bool)> = cases
            .par_iter()
            .map(|case| Ok((our_miss(tool, case)?, xmllint_passes(flag, case))))
            .collect::<Result<_>>()?;
        let share = |passed: usize| {
            format!(
                "{passed} of {} ({:.2}%)",
                cases.len(),
                100.0 * passed as f64 / cases.len() as f64
            )
        };
        let (ours, theirs) = (
            results.iter().filter(|(miss, _)| miss.is_none()).count(),
            results.iter().filter(|(_, passes)| *passes).count(),
        );
        println!("{suite}: lostcheck {}, libxml2 {}", share(ours), share(theirs));
        for (case, miss) in
            cases.iter().zip(results).filter_map(|(case, (miss, _))| Some((case, miss?)))
        {
            println!("  {}: {miss}", case.name);
            score.check(known.contains(case.name.as_str()), format!("{} is a new miss", case.name));
        }
    }
    let cases: Vec<&Case> = suites.iter().flat_map(|(.., cases)| cases).collect();
    let unlike = cases.par_iter().map(|case| streamed_unlike(tool, case));
    for (case, unlike) in cases.iter().zip(unlike.collect::<Result<Vec<_>>>()?) {
        score.check(!unlike, format!("{} gets another result as a stream", case.name));
    }
    score.finish()
}

/// Whether an instance gets another status when it is cut before every start tag.
fn streamed_unlike(tool: &Tool, case: &Case) -> Result<bool> {
    let Some(instances @ [_, ..]) = case.instances.as_deref() else { return Ok(false) };
    let statuses = |part_bytes: Option<&str>| {
        let mut command = tool.command();
        command.args(["validate", "--format", "json", "--schema"]).arg(&case.schema);
        command.args(instances.iter().map(|(instance, _)| instance));
        let output =
            command.envs(part_bytes.map(|bytes| ("LOSTCHECK_PART_BYTES", bytes))).output()?;
        let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
        let each = tool::items(&report["messages"]).iter().map(|message| message["status"].clone());
        anyhow::Ok((output.status.code(), each.collect::<Vec<_>>()))
    };
    Ok(statuses(None)? != statuses(Some("1"))?)
}

fn our_miss(tool: &Tool, case: &Case) -> Result<Option<String>> {
    // A schema is as good an instance as any, to see whether it compiles.
    let compiles = || {
        Ok::<_, anyhow::Error>(
            !tool.json(&[&"validate", &"--schema", &case.schema, &case.schema])?.is_null(),
        )
    };
    let Some(instances) = &case.instances else {
        return Ok(compiles()?.then(|| "an incorrect schema was accepted".into()));
    };
    if instances.is_empty() && !compiles()? {
        return Ok(Some("the schema was refused".into()));
    }
    for (instance, is_valid) in instances {
        let report = tool.json(&[&"validate", &"--schema", &case.schema, instance])?;
        let message = &report["messages"][0];
        match message["status"].as_str() {
            None => return Ok(Some("the schema was refused".into())),
            Some("valid") if !is_valid => {
                return Ok(Some("an invalid instance was accepted".into()));
            }
            Some("valid") => {}
            Some("invalid" | "malformed") if !is_valid => {}
            Some(_) => {
                return Ok(Some(format!("rejected: {}", message["diagnostics"][0]["message"])));
            }
        }
    }
    Ok(None)
}

fn xmllint_passes(flag: &str, case: &Case) -> bool {
    const DID_NOT_COMPILE: i32 = 5;
    let status = |instance: &Path| {
        Command::new("timeout")
            .args(["10", "xmllint", "--noout", "--nonet", flag])
            .args([&case.schema, instance])
            .output()
            .ok()
            .and_then(|output| output.status.code())
    };
    match &case.instances {
        None => status(&case.schema) == Some(DID_NOT_COMPILE),
        Some(instances) if instances.is_empty() => status(&case.schema) != Some(DID_NOT_COMPILE),
        Some(instances) => instances.iter().all(|(instance, is_valid)| {
            if *is_valid {
                status(instance) == Some(0)
            } else {
                matches!(status(instance), Some(1 | 3 | 4))
            }
        }),
    }
}

fn xsd_cases(folder: &Path, scratch: &Path) -> Result<Vec<Case>> {
    for archive in fs::read_dir(folder)?
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| path.to_string_lossy().ends_with(".tar.xz"))
    {
        tool::run(Command::new("tar").arg("-xf").arg(archive).arg("-C").arg(scratch))?;
    }
    let inside = [folder, scratch]
        .into_iter()
        .flat_map(|parent| parent.read_dir().into_iter().flatten().flatten())
        .map(|entry| entry.path());
    let mut cases = Vec::new();
    for base in inside.chain([folder.into()]).filter(|base| base.join("manifest.tsv").exists()) {
        for row in fs::read_to_string(base.join("manifest.tsv"))?.lines().skip(1) {
            let [schema, instance, expected] = row.split('\t').collect::<Vec<_>>()[..] else {
                continue;
            };
            cases.push(Case {
                name: instance.into(),
                schema: base.join(schema),
                instances: Some(vec![(base.join(instance), expected == "valid")]),
            });
        }
    }
    Ok(cases)
}

fn relax_ng_cases(folder: &Path, scratch: &Path) -> Result<Vec<Case>> {
    let Ok(text) = fs::read_to_string(folder.join("relaxng-spectest.xml")) else {
        return Ok(Vec::new());
    };
    // The suite hides one Thai name in an entity, for the sake of parsers that cannot read it.
    let text = text.replace("&dii;", "<\u{E14}\u{E35}/>");
    let suite = roxmltree::Document::parse_with_options(
        &text,
        roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() },
    )?;
    let case = |(index, test): (usize, Node)| {
        let name = format!("relaxng-{:03}", index + 1);
        let base = scratch.join(&name);
        write_resources(test, &base)?;
        let schema = test
            .children()
            .find(|child| child.has_tag_name("correct") || child.has_tag_name("incorrect"))
            .context("a case has no schema")?;
        let instances = test
            .children()
            .filter(|child| child.has_tag_name("valid") || child.has_tag_name("invalid"))
            .enumerate();
        let instances = instances
            .map(|(number, instance)| {
                Ok((
                    write_content(instance, base.join(format!("{number}.xml")))?,
                    instance.has_tag_name("valid"),
                ))
            })
            .collect::<Result<_>>()?;
        Ok(Case {
            name,
            schema: write_content(schema, base.join("schema.rng"))?,
            instances: schema.has_tag_name("correct").then_some(instances),
        })
    };
    suite.descendants().filter(|node| node.has_tag_name("testCase")).enumerate().map(case).collect()
}

fn write_resources(holder: Node, folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    for (child, name) in
        holder.children().filter_map(|child| Some((child, child.attribute("name")?)))
    {
        if child.has_tag_name("dir") {
            write_resources(child, &folder.join(name))?
        } else {
            write_content(child, folder.join(name)).map(drop)?
        }
    }
    Ok(())
}

fn write_content(holder: Node, path: PathBuf) -> Result<PathBuf> {
    let element = holder.first_element_child().context("a document is empty")?;
    fs::write(&path, &element.document().input_text()[element.range()])?;
    Ok(path)
}
