//! A report as test cases with located remarks, which is how CI systems take it.

use super::snippets::Colour;
use super::{Warnings, comparison, validation};
use crate::diagnostic::Severity;
use crate::finding::{Citation, Finding, Kind, Novelty, Report, Verdict};
use crate::side::Side;
use crate::validate::{Run, Status};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Passed,
    /// Reported, but no reason to fail.
    Tolerated,
    Failed,
    /// No verdict could be reached.
    Broken,
}

pub struct Location {
    pub file: String,
    /// None where lines do not count in the file, as in a capture.
    pub line: Option<usize>,
    pub column: Option<usize>,
}

pub struct Item {
    pub rule: String,
    pub severity: Severity,
    pub message: String,
    pub novelty: Novelty,
    /// The first is the one to mend.
    pub locations: Vec<Location>,
}

pub struct Case {
    pub class: &'static str,
    pub name: String,
    pub outcome: Outcome,
    pub detail: String,
    pub items: Vec<Item>,
}

fn locate(site: &Citation) -> Location {
    Location { file: site.file.clone(), line: Some(site.line), column: None }
}

pub fn of_comparison(report: &Report) -> Vec<Case> {
    let mut cases: Vec<Case> =
        report.findings.iter().map(|finding| of_finding(report, finding)).collect();
    let open = |class: &'static str, message: String, novelty, locations, detail| {
        let item = Item {
            rule: class.into(),
            severity: Severity::Warning,
            message: message.clone(),
            novelty,
            locations,
        };
        Case {
            class,
            name: message,
            outcome: if novelty == Novelty::Known { Outcome::Tolerated } else { Outcome::Broken },
            detail,
            items: vec![item],
        }
    };
    cases.extend(report.undecided.iter().map(|point| {
        open(
            "undecided",
            format!("Undecided: {}.", point.construct),
            point.novelty,
            vec![locate(&point.site)],
            String::new(),
        )
    }));
    cases.extend(report.doubts.iter().map(|doubt| {
        open(
            "possible-fault",
            doubt.title.clone(),
            Novelty::Unknown,
            vec![whole_candidate(report)],
            doubt.example.document.clone(),
        )
    }));
    let proof = || Case {
        class: "proof",
        name: "the schemas are equivalent".into(),
        outcome: Outcome::Passed,
        detail: comparison::summary(report),
        items: Vec::new(),
    };
    cases.extend((report.verdict() == Verdict::Equivalent).then(proof));
    cases
}

/// For what has no line of its own.
fn whole_candidate(report: &Report) -> Location {
    let main = report.subjects.candidate.files.iter().find(|file| !file.is_driver());
    let start = main.map(|file| file.source.line(0));
    start.map_or(
        Location { file: report.subjects.candidate.origin.clone(), line: None, column: None },
        |site| locate(&Citation::new(&site, "", None)),
    )
}

fn of_finding(report: &Report, finding: &Finding) -> Case {
    let mut sites: Vec<&Citation> =
        finding.sites.iter().filter(|site| site.file != crate::xsd::SUPPLIED_XML_SCHEMA).collect();
    sites.sort_by_key(|site| site.side != Some(Side::Candidate));
    let mut locations: Vec<Location> = sites.iter().map(|site| locate(site)).collect();
    locations.extend(locations.is_empty().then(|| whole_candidate(report)));
    let examples = finding.examples.iter().map(|example| {
        format!("{}{}", example.document, comparison::verdicts(report, example).join("\n"))
    });
    let places =
        sites.iter().take(20).map(|site| format!("{}:{}: {}", site.file, site.line, site.text));
    let detail =
        finding.notes.iter().cloned().chain(examples).chain(places).collect::<Vec<_>>().join("\n");
    let severity = if finding.kind == Kind::EngineQuirk { Severity::Note } else { Severity::Error };
    let item = Item {
        rule: finding.id.clone(),
        severity,
        message: finding.title.clone(),
        novelty: finding.novelty,
        locations,
    };
    Case {
        class: finding.kind.id(),
        name: finding.id.clone(),
        outcome: if finding.fails() { Outcome::Failed } else { Outcome::Tolerated },
        detail,
        items: vec![item],
    }
}

pub fn of_validation(run: &Run, warnings: Warnings) -> Vec<Case> {
    let mut cases = Vec::new();
    for (file, message) in
        run.files.iter().flat_map(|file| file.messages.iter().map(move |message| (file, message)))
    {
        let name = validation::label(file, message);
        let has_lines = message.packet.is_none() && message.status != Status::Unreadable;
        let item = |diagnostic: &crate::validate::Diagnostic| {
            let location = Location {
                file: file.source.clone(),
                line: has_lines.then_some(diagnostic.line),
                column: has_lines.then_some(diagnostic.column),
            };
            let place = message
                .packet
                .map(|packet| format!("Packet {packet}, line {} of its message: ", diagnostic.line))
                .unwrap_or_default();
            let help = if diagnostic.help.is_empty() {
                String::new()
            } else {
                format!("; {}", diagnostic.help)
            };
            Item {
                rule: diagnostic.code.into(),
                severity: diagnostic.severity,
                message: format!("{place}{}{help}", diagnostic.message),
                novelty: Novelty::Unknown,
                locations: vec![location],
            }
        };
        let outcome = match message.status {
            Status::Unreadable => Outcome::Broken,
            Status::Valid
                if warnings == Warnings::Allowed
                    || message
                        .diagnostics
                        .iter()
                        .all(|diagnostic| diagnostic.severity == Severity::Note) =>
            {
                Outcome::Passed
            }
            _ => Outcome::Failed,
        };
        let detail = validation::diagnostics(file, message, Colour::Off);
        cases.push(Case {
            class: "message",
            name,
            outcome,
            detail,
            items: message.diagnostics.iter().map(item).collect(),
        });
    }
    let nothing = || Case {
        class: "message",
        name: "some message is found".into(),
        outcome: Outcome::Broken,
        detail: validation::summary(&run.tally),
        items: Vec::new(),
    };
    cases.extend(cases.is_empty().then(nothing));
    cases
}
