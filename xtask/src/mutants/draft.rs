//! Seeds faults and harmless rewrites into the extension schema and the OpenAPI description of a
//! small draft, and checks each under the baseline of the original.

use std::fs;

use anyhow::Result;
use rayon::prelude::*;

use super::edits::{Fault, Rewrite};
use super::mutants;
use crate::tool::{Score, Tool, items, root};

const FILES: [&str; 3] = ["lost1.xsd", "lostPlannedChange1.xsd", "openapi.yaml"];

const EXTENSION_FAULTS: &[Fault] = &[
    ("type", "xs:dateTime\"", "xs:date\""),
    ("type", "xs:dateTime\"", "xs:string\""),
    ("type", "xs:dateTime\"", "xs:time\""),
    ("type", "xs:dateTime\"", "xs:datetime\""),
    ("type", " type=\"xs:dateTime\"", ""),
    ("type", "memberTypes=\"xs:dateTime", "memberTypes=\"xs:dateTime xs:duration"),
    ("type", "xs:token", "xs:string"),
    ("value", "NO-EXPIRATION", "NO-CACHE"),
    ("value", "NO-EXPIRATION", "no-expiration"),
    ("value", "<xs:enumeration ", "<xs:enumeration value=\"NEVER\"/><xs:enumeration "),
    ("value", "<xs:enumeration value=\"NO-EXPIRATION\"/>", ""),
    ("value", "name=\"asOf\"", "name=\"asOf\" default=\"2000-01-01T00:00:00Z\""),
    ("value", "name=\"asOf\"", "name=\"asOf\" fixed=\"2000-01-01T00:00:00Z\""),
    ("name", "<xs:element name=\"", "<xs:element name=\"x"),
    ("name", "<xs:element name=\"", "<xs:element abstract=\"true\" name=\""),
    ("namespace", "lostPlannedChange1", "lostPlannedChanges1"),
    ("syntax", "</xs:union>", ""),
];

const EXTENSION_REWRITES: &[Rewrite] = &[
    &[("xs:", "xsd:"), ("xmlns:xs=", "xmlns:xsd=")],
    &[("xs:token", "xs:NMTOKEN")],
    &[("<xs:enumeration value", "<xs:pattern value")],
    &[("elementFormDefault=\"qualified\"", "")],
    &[
        (
            "type=\"xs:dateTime\" />",
            "type=\"t:time\" xmlns:t=\"urn:ietf:params:xml:ns:lostPlannedChange1\"/>",
        ),
        (
            "</xs:schema>",
            "<xs:simpleType name=\"time\"><xs:restriction base=\"xs:dateTime\"/></xs:simpleType></xs:schema>",
        ),
    ],
];

const DESCRIPTION_FAULTS: &[Fault] = &[
    ("endpoint", "\n  /", "\n  /All"),
    ("reference", "#/components/schemas/", "#/components/schemas/A"),
    ("keyword", "type: ", "typ: "),
    ("keyword", "responses:", "response:"),
    ("keyword", "properties:", "members:"),
    ("type", "type: integer", "type: string"),
    ("type", "type: array", "type: string"),
    ("type", "type: object", "type: objet"),
    ("type", "string\n          description: ID", "integer\n          description: ID"),
    ("type", "string\n          format", "integer\n          format"),
    ("member", "changeSetId:", "id:"),
    ("member", "changeSetEffective:", "when:"),
    ("member", "- major", "- mayor"),
    ("member", "  value:", "  text:"),
    ("parameter", "in: query", "in: path"),
    ("media type", "application/xml", "text/plain"),
    ("syntax", "\npaths:", "\n paths:"),
];

const DESCRIPTION_REWRITES: &[Rewrite] = &[
    &[("openapi: 3.0.1\n", ""), ("\nservers:", "\nopenapi: 3.0.3\nservers:")],
    &[("VersionsArray", "Supported")],
    &[("summary:", "description:")],
    &[("\"200\"", "'200'")],
    &[("in: query", "in: query\n          required: true")],
    &[("\npaths:", "\nx-audience: public\npaths:")],
    &[("application/xml", "application/json")],
];

pub fn check(tool: &Tool, score: &mut Score) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let [xsd, extension, description] =
        FILES.map(|file| fs::read_to_string(root().join("schemas").join(file)));
    let (originals, frame) = (
        [xsd?, extension?, description?],
        fs::read_to_string(root().join("tests/fixtures/draft.md"))?,
    );
    let baseline = scratch.path().join("baseline.json");
    let run = |name: String, texts: &[String; 3], flag: &str| {
        let fill = |text: String, (file, code): (&&str, &String)| {
            text.replace(&format!("@{file}"), code.trim_end())
        };
        let path = scratch.path().join(name);
        fs::write(&path, FILES.iter().zip(texts).fold(frame.clone(), fill))?;
        tool.json(&[
            &"check",
            &"--engines=libxml2",
            &"--draft",
            &path,
            &"--baseline",
            &baseline,
            &flag,
        ])
    };
    run("draft.md".into(), &originals, "--update-baseline")?;
    let subjects =
        [(1, EXTENSION_FAULTS, EXTENSION_REWRITES), (2, DESCRIPTION_FAULTS, DESCRIPTION_REWRITES)];
    for (block, faults, rewrites) in subjects {
        let mutants = mutants(&originals[block], faults, rewrites);
        let reports = mutants.par_iter().enumerate().map(|(index, mutant)| {
            let mut texts = originals.clone();
            texts[block] = mutant.text.clone();
            run(format!("draft-{index}.md"), &texts, "--all")
        });
        let (mut seeded, mut caught) = (0, 0);
        for (mutant, report) in mutants.iter().zip(reports.collect::<Result<Vec<_>>>()?) {
            let (is_fault, has_news) = (mutant.kind.is_some(), !items(&report["new"]).is_empty());
            let what = format!(
                "{}: {}: {}",
                mutant.kind.unwrap_or("rewrite"),
                mutant.excerpt,
                report["new"]
            );
            score.check(!report.is_null() && has_news == is_fault, what);
            seeded += usize::from(is_fault);
            caught += usize::from(is_fault && has_news);
        }
        println!(
            "{}: {caught} of {seeded} faults are new, beside {} rewrites.",
            FILES[block],
            rewrites.len()
        );
    }
    Ok(())
}
