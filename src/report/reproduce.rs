//! The evidence for a report as files, with the commands that check it without lostcheck.

use std::path::Path;

use super::harmless;
use crate::engine::EngineName;
use crate::files::{self, Error};
use crate::finding::{Comparand, Example, Fix, Report};
use crate::schema::Language;
use crate::side::{Pair, Side};
use crate::source::SchemaFile;

const SCRIPT_HEAD: &str = "#!/bin/sh
# Checks each finding with xmllint and jing. Run it all, or copy one line into this folder's shell.
# The schemas here are the ones that were compared, with any errata applied.
cd \"$(dirname \"$0\")\" || exit
";

pub fn write_evidence(report: &Report, folder: &Path) -> Result<(), Error> {
    for (comparison, comparand) in report.comparisons().zip([Comparand::Main, Comparand::Extension])
    {
        for side in Side::BOTH {
            let own = folder.join(schema_folder(comparand, side));
            let write = |file: &SchemaFile| files::write(&own.join(&file.name), &file.text);
            comparison.subjects[side].files.iter().try_for_each(write)?;
        }
    }
    let mut script = SCRIPT_HEAD.to_owned();
    for (index, finding) in report.findings.iter().enumerate() {
        let report = report.comparison_of(finding);
        let stem: String = finding
            .id
            .chars()
            .take(80)
            .map(|c| if c.is_ascii_alphanumeric() { c } else { '-' })
            .collect();
        for (number, example) in finding.examples.iter().enumerate() {
            let suffix = if number > 0 { format!("-{}", number + 1) } else { String::new() };
            let subfolder = if finding.accepted_by.is_some() { "" } else { "quirks/" };
            let name = format!("{subfolder}{:02}-{stem}{suffix}.xml", index + 1);
            let shown = report.as_shown(finding, example);
            let mut names = Pair::new(|_| name.clone());
            for side in Side::BOTH {
                let judged = report.as_judged(finding, example, side);
                if judged != shown {
                    names[side] = format!("{}/{name}", side.name());
                }
                files::write(&folder.join(&names[side]), &judged)?;
            }
            script += &format!(
                "\n# {}\n{}",
                harmless(&finding.title),
                commands(report, finding.comparand, example, &names)
            );
        }
        if let Some(Fix::Patch { name, summary, diff, .. }) = &finding.fix {
            files::write(
                &folder.join(format!("{name}.patch")),
                &format!("{}\n{diff}", super::wrap("", summary)),
            )?;
        }
    }
    files::write(&folder.join("reproduce.sh"), &script)
}

fn schema_folder(comparand: Comparand, side: Side) -> String {
    match comparand {
        Comparand::Main => side.name().into(),
        Comparand::Extension => format!("extension/{}", side.name()),
    }
}

fn commands(
    report: &Report,
    comparand: Comparand,
    example: &Example,
    documents: &Pair<String>,
) -> String {
    let mut lines = String::new();
    // An example that was judged under one schema alone belongs to a schema that is not written out.
    for side in Side::BOTH
        .into_iter()
        .filter(|_| example.verdicts.both(|verdicts| verdicts.ours().is_some()))
    {
        let (subject, verdicts, document) =
            (&report.subjects[side], example.verdicts[side], &documents[side]);
        let mut add = |engine, program: &str, schema: &SchemaFile| {
            let expected = if verdicts.of(engine).or(verdicts.ours()) == Some(true) {
                "valid"
            } else {
                "invalid"
            };
            lines += &format!(
                "{program} {}/{} {document}  # {expected}\n",
                schema_folder(comparand, side),
                schema.name
            );
        };
        let (main, in_xml) = (&subject.files[0], SchemaFile::main_in_xml(&subject.files));
        match subject.language {
            Language::Xsd => add(EngineName::Libxml2, "xmllint --noout --nonet --schema", main),
            Language::RelaxNg => {
                add(
                    EngineName::Jing,
                    if main.name == in_xml.name { "jing" } else { "jing -c" },
                    main,
                );
                add(EngineName::Libxml2, "xmllint --noout --nonet --relaxng", in_xml);
            }
        }
    }
    lines
}
