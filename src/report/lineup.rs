//! What a report opens with: the answer, and one line for each change, the breaking ones first.

use super::outline::Block;
use crate::finding::{Finding, Kind, Label, Novelty, Reach, Report, Verdict};
use crate::side::Side;
use crate::words::{and, capitalised, count};

pub const NEW: &str = "New since the baseline";

/// What a report under a baseline opens with.
pub fn news(report: &Report) -> Option<String> {
    let findings = report.findings.iter().filter(|own| own.novelty == Novelty::New);
    let points = report.comparisons().flat_map(|own| &own.undecided);
    let points = points.filter(|own| own.novelty == Novelty::New);
    let counts = [(findings.count(), "finding"), (points.count(), "undecided point")];
    let counts = Vec::from_iter(
        counts.into_iter().filter(|own| own.0 > 0).map(|(number, noun)| count(number, noun)),
    );
    report.is_under_baseline.then(|| match counts.is_empty() {
        true => "Nothing is new since the baseline.".into(),
        false => format!("{NEW}: {}.", and(counts)),
    })
}

pub fn completeness(report: &Report) -> &'static str {
    match (report.corpus.is_some(), report.is_complete(), report.verdict()) {
        (false, ..) => "The schemas were not compared, because one of them does not compile.",
        (_, true, Verdict::Different) => {
            "The list of differences is complete: the schemas are proved to agree on everything else."
        }
        (_, true, _) => "The schemas are proved to accept the same documents.",
        (_, false, _) => "There may be other differences, for the reasons given below.",
    }
}

pub fn references_own(report: &Report) -> String {
    format!("Faults of {} itself", report.account.reference)
}

/// The new findings, by their numbers.
pub fn of_news(findings: &[&Finding]) -> Option<Block> {
    let new = findings.iter().zip(1..).filter(|(own, _)| own.novelty == Novelty::New);
    let lines = Vec::from_iter(new.map(|(own, number)| (number, own.title.clone())));
    (!lines.is_empty()).then(|| Block::Lineup { heading: "New".into(), lines })
}

pub fn answer(report: &Report) -> String {
    let differences = || report.of_kind(Kind::SchemaDifference);
    let breaking = differences().filter(|finding| finding.is_breaking()).count();
    let incidental =
        differences().filter(|own| own.is_breaking() && own.reach != Reach::Ordinary).count();
    let widening = differences().count() - breaking;
    let (reference, candidate) = (report.subjects.reference.label, report.subjects.candidate.label);
    let verdict = match (report.includes_other(Side::Candidate), candidate) {
        (Some(true), Label::Role(_)) => "backward compatible".into(),
        (Some(false), Label::Role(_)) => "not backward compatible".into(),
        (None, Label::Role(_)) => "not known to be backward compatible".into(),
        (Some(true), _) => format!("{candidate} is backward compatible with {reference}"),
        (Some(false), _) => format!("{candidate} is not backward compatible with {reference}"),
        (None, _) => {
            format!("it is not known whether {candidate} is backward compatible with {reference}")
        }
    };
    let breaks = match breaking {
        0 if report.is_complete() => "no change breaks".into(),
        0 => "no change was found that breaks".into(),
        1 => "1 change breaks".into(),
        _ => format!("{breaking} changes break"),
    };
    let aside = match incidental {
        0 => String::new(),
        _ if incidental == breaking => " (only with xsi attributes or an extra root)".into(),
        _ => format!(" ({incidental} only with xsi attributes or an extra root)"),
    };
    let counts = match report.verdict() {
        _ if report.corpus.is_none() => "a schema does not compile".into(),
        Verdict::Equivalent => "the schemas accept the same documents".into(),
        _ => format!(
            "{breaks} documents that were valid{aside}, and {widening} only allow{} more",
            if widening == 1 { "s" } else { "" }
        ),
    };
    capitalised(&format!("{verdict}: {counts}."))
}

/// The flag that leaves such a difference out. `check` is about all documents, and has none.
pub fn flag(report: &Report, reach: Reach) -> Option<&'static str> {
    match (report.subjects.candidate.label, reach) {
        (Label::Role(_), Reach::ExtraRoot) => Some("--root"),
        (Label::Role(_), Reach::Xsi) => Some("--ignore-xsi"),
        _ => None,
    }
}

fn heading(report: &Report, finding: &Finding) -> Option<String> {
    let heading = match (finding.kind, finding.reach) {
        (Kind::EngineQuirk, _) => return None,
        _ if finding.is_references_own() => return Some(references_own(report)),
        (Kind::SchemaError, _) => "Does not compile",
        (Kind::SpecConflict, _) => "The text, the examples and the schemas conflict",
        (_, Reach::Ordinary) if finding.is_breaking() => "Breaks documents that were valid",
        (_, Reach::Ordinary) => "Only allows more",
        (_, Reach::ExtraRoot) => "Shows only with an extra root",
        (_, Reach::Xsi) => "Shows only with xsi attributes",
    };
    let hint = flag(report, finding.reach).map(|flag| format!(", which {flag} leaves out"));
    Some(format!("{heading}{}", hint.unwrap_or_default()))
}

/// `findings` are in the report's order, and `is_told` picks those that have an entry further down.
pub fn lineup(
    report: &Report,
    findings: &[&Finding],
    is_told: impl Fn(&Finding) -> bool,
) -> Vec<Block> {
    let mut blocks: Vec<Block> = Vec::new();
    for (index, finding) in findings.iter().enumerate() {
        let Some(own) = heading(report, finding) else { continue };
        let marks = [
            (finding.novelty == Novelty::New, " (new)"),
            (finding.novelty == Novelty::Unarmed, " (not armed)"),
            (finding.reach != Reach::Ordinary && finding.is_breaking(), " (breaking)"),
        ];
        let line = (
            index + 1,
            marks
                .iter()
                .filter(|(is_set, _)| *is_set)
                .fold(finding.title.clone(), |line, (_, mark)| line + mark),
        );
        match blocks.last_mut() {
            Some(Block::Lineup { heading, lines }) if *heading == own => lines.push(line),
            _ => blocks.push(Block::Lineup { heading: own, lines: vec![line] }),
        }
    }
    if !report.defaults.is_empty() {
        blocks.extend([
            Block::Paragraph(
                "Defaults that changed, which alters no verdict but what a document means:".into(),
            ),
            Block::List(report.defaults.iter().map(|default| default.title.clone()).collect()),
        ]);
    }
    let untold = findings.iter().filter(|finding| !is_told(finding)).count();
    blocks.extend((untold > 0).then(|| {
        Block::Paragraph(format!(
            "Add --all for the witnesses and lines of {}.",
            count(untold, "more finding")
        ))
    }));
    blocks
}
