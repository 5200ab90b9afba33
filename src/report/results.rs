//! A report as test cases with located remarks, which is how CI systems take it.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::snippets::Colour;
use super::{Warnings, comparison, validation};
use crate::diagnostic::{Rule, Severity};
use crate::finding::{Citation, Finding, Kind, Novelty, Report, Verdict};
use crate::side::Side;
use crate::validate::{Diagnostic, FileResult, Message, Run, Status};
use crate::words::capitalised;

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
    pub line: usize,
    /// From 1, in characters.
    pub columns: Range<usize>,
}

impl Location {
    /// For what has no line in the file, such as a message in a capture.
    fn start_of(file: &str) -> Self {
        Self { file: file.into(), line: 1, columns: 1..1 }
    }
}

/// What a result is an instance of: a rule, or a finding with all its places.
pub struct Check {
    pub id: String,
    pub title: String,
    pub description: String,
    pub help: String,
}

pub struct Item {
    pub check: Rc<Check>,
    /// What tells it from others of its check, and stays when lines move.
    pub identity: String,
    pub severity: Severity,
    pub message: String,
    pub novelty: Novelty,
    /// The one to mend.
    pub location: Location,
    pub related: Vec<Location>,
}

pub struct Case {
    pub class: &'static str,
    pub name: String,
    pub outcome: Outcome,
    pub detail: String,
    pub items: Vec<Item>,
}

const UNDECIDED: [&str; 4] = [
    "undecided",
    "A construct that the prover cannot decide",
    "The schemas may differ here in a way that the report does not list.",
    "Compare the two declarations by eye. A baseline accepts the point as undecided.",
];

const POSSIBLE_FAULT: [&str; 4] = [
    "possible-fault",
    "A possible fault in lostcheck",
    "Outside validators or the corpus contradict lostcheck, so it does not trust its own result.",
    "The text report has the document and each validator's verdict on it.",
];

fn meaning(kind: Kind) -> &'static str {
    match kind {
        Kind::SchemaError => "A schema does not compile, so nothing can be validated with it.",
        Kind::SchemaDifference => "There is a document that just one of the two schemas accepts.",
        Kind::SpecConflict => "The text, the examples and the schemas contradict one another.",
        Kind::EngineQuirk => "Validators disagree about one schema. The schema is not at fault.",
    }
}

fn locate(site: &Citation) -> Location {
    let columns = 1..site.text.chars().count() + 1;
    Location { file: site.file.clone(), line: site.line.max(1), columns }
}

/// The case for something that a comparison left open.
fn open(class: &'static str, item: Item, detail: String) -> Case {
    let outcome = if item.novelty == Novelty::Known { Outcome::Tolerated } else { Outcome::Broken };
    Case { class, name: item.message.clone(), outcome, detail, items: vec![item] }
}

pub fn of_comparison(report: &Report) -> Vec<Case> {
    let mut cases: Vec<Case> = report
        .findings
        .iter()
        .map(|finding| of_finding(report.comparison_of(finding), finding))
        .collect();
    let warning = |[id, title, description, help]: [&str; 4], message: String, location| Item {
        check: Rc::new(Check {
            id: id.into(),
            title: title.into(),
            description: description.into(),
            help: help.into(),
        }),
        identity: message.clone(),
        severity: Severity::Warning,
        message,
        novelty: Novelty::Unknown,
        location,
        related: Vec::new(),
    };
    cases.extend(report.comparisons().flat_map(|own| &own.undecided).map(|point| {
        let item =
            warning(UNDECIDED, format!("Undecided: {}.", point.construct), locate(&point.site));
        open(UNDECIDED[0], Item { novelty: point.novelty, ..item }, String::new())
    }));
    cases.extend(report.comparisons().flat_map(|own| &own.doubts).map(|doubt| {
        let item = warning(POSSIBLE_FAULT, doubt.title.clone(), whole_candidate(report));
        open(POSSIBLE_FAULT[0], item, doubt.example.document.clone())
    }));
    let proof = || Case {
        class: "proof",
        name: "the schemas are equivalent".into(),
        outcome: Outcome::Passed,
        detail: comparison::summary(report),
        items: Vec::new(),
    };
    cases.extend((report.verdict() == Verdict::Equivalent).then(proof));
    cases.sort_by_key(|case| case.items.iter().all(|item| item.novelty != Novelty::New));
    cases
}

/// For what has no line of its own.
fn whole_candidate(report: &Report) -> Location {
    let main = report.subjects.candidate.files.iter().find(|file| !file.is_driver());
    let start = main.map(|file| file.source.line(0));
    start.map_or(Location::start_of(&report.subjects.candidate.origin), |site| {
        locate(&Citation::new(&site, "", None))
    })
}

fn of_finding(report: &Report, finding: &Finding) -> Case {
    let mut sites: Vec<&Citation> =
        finding.sites.iter().filter(|site| site.file != crate::xsd::SUPPLIED_XML_SCHEMA).collect();
    sites.sort_by_key(|site| site.side != Some(Side::Candidate));
    let mut locations = sites.iter().map(|site| locate(site));
    let examples = finding.examples.iter().map(|example| {
        format!("{}{}", example.document, comparison::verdicts(report, example).join("\n"))
    });
    let places = sites.iter().take(20).map(|site| format!("{site}: {}", site.text));
    let detail = finding
        .notes
        .iter()
        .cloned()
        .chain(examples)
        .chain(places)
        .chain(finding.advice.clone())
        .collect::<Vec<_>>()
        .join("\n");
    let check = Check {
        id: finding.id.clone(),
        title: finding.title.clone(),
        description: meaning(finding.kind).into(),
        help: format!("{}\n{detail}", finding.title),
    };
    let item = Item {
        check: Rc::new(check),
        identity: String::new(),
        severity: if finding.fails() { Severity::Error } else { Severity::Note },
        message: finding.title.clone(),
        novelty: finding.novelty,
        location: locations.next().unwrap_or_else(|| whole_candidate(report)),
        related: locations.collect(),
    };
    Case {
        class: finding.kind.id(),
        name: finding.id.clone(),
        outcome: if finding.fails() { Outcome::Failed } else { Outcome::Tolerated },
        detail,
        items: vec![item],
    }
}

fn of_rule(rule: &Rule) -> Check {
    let Rule { code, section, explanation, .. } = *rule;
    Check {
        id: code.into(),
        title: format!("{} ({section})", capitalised(&code.replace('-', " "))),
        description: explanation.into(),
        help: format!("{explanation} See {section}."),
    }
}

fn of_diagnostic(
    file: &FileResult,
    message: &Message,
    diagnostic: &Diagnostic,
    check: Rc<Check>,
) -> Item {
    let marked = &diagnostic.excerpt.text[diagnostic.excerpt.span.clone()];
    let location = if message.packet.is_none() && message.status != Status::Unreadable {
        let columns = diagnostic.column..diagnostic.column + marked.chars().count();
        Location { file: file.source.clone(), line: diagnostic.line, columns }
    } else {
        Location::start_of(&file.source)
    };
    let place = message
        .packet
        .map(|packet| format!("Packet {packet}, line {} of its message: ", diagnostic.line))
        .unwrap_or_default();
    let separator = if diagnostic.help.is_empty() { "" } else { "; " };
    Item {
        check,
        // Not the message, whose wording a release may change.
        identity: format!("{}\0{}", file.source.trim_start_matches("./"), marked.trim()),
        severity: diagnostic.severity,
        message: format!("{place}{}{separator}{}", diagnostic.message, diagnostic.help),
        novelty: Novelty::Unknown,
        location,
        related: Vec::new(),
    }
}

/// `rules` has the rule of every diagnostic in `run`.
pub fn of_validation(run: &Run, rules: &[&Rule], warnings: Warnings) -> Vec<Case> {
    let checks: FxHashMap<&str, Rc<Check>> =
        rules.iter().map(|rule| (rule.code, Rc::new(of_rule(rule)))).collect();
    let mut cases = Vec::new();
    for (file, message) in run.messages() {
        let name = validation::label(file, message);
        let item = |diagnostic: &Diagnostic| {
            of_diagnostic(file, message, diagnostic, checks[diagnostic.code].clone())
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
