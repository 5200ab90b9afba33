//! The review as a mail: what stops implementations from working together first, and for each
//! finding its section, a smallest example and the mend. It cites sections, since the list's
//! readers have other copies of the document, with other lines.

mod fill;

use super::lineup;
use crate::finding::{
    Assurance, Citation, Comparand, Finding, Fix, Impact, Kind, Novelty, Reach, Report,
};
use crate::side::Side;
use crate::words::{self, capitalised};
use fill::{paragraph, xml};

const MARGIN: &str = "    ";
const LONGEST_PATCH: usize = 16;
const MOST_PLACES: usize = 3;

/// The parts of the mail, in their order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    New,
    Draft(Impact),
    ReferencesOwn,
}

impl Part {
    fn of(finding: &Finding) -> Self {
        match (finding.kind, finding.reach) {
            _ if finding.novelty == Novelty::New => Self::New,
            _ if finding.is_references_own() => Self::ReferencesOwn,
            (Kind::SchemaError, _) | (Kind::SchemaDifference, Reach::Ordinary) => {
                Self::Draft(Impact::Interoperation)
            }
            _ => Self::Draft(finding.impact),
        }
    }

    fn heading(self, report: &Report) -> String {
        match self {
            Self::New => lineup::NEW.into(),
            Self::Draft(Impact::Interoperation) => {
                "What stops two implementations from working together".into()
            }
            Self::Draft(Impact::Misleading) => "What misleads a reader or a tool".into(),
            Self::Draft(Impact::Editorial) => "Editorial".into(),
            Self::ReferencesOwn => lineup::references_own(report),
        }
    }
}

pub fn render(report: &Report) -> String {
    let mut findings =
        Vec::from_iter(report.findings.iter().filter(|own| own.kind != Kind::EngineQuirk));
    findings.sort_by_key(|own| (Part::of(own), own.kind != Kind::SchemaError, !own.is_breaking()));
    let mut parts = Vec::from_iter(lineup::news(report).map(|news| paragraph("", &news)));
    parts.push(paragraph("", &opening(report)));
    parts.extend(
        report.notes.iter().map(|note| paragraph("- ", note)).reduce(|all, own| all + &own),
    );
    let mut current = None;
    for (index, finding) in findings.into_iter().enumerate() {
        let part = Part::of(finding);
        if current.replace(part) != Some(part) {
            parts.push(paragraph("== ", &part.heading(report)));
        }
        parts.push(entry(report, finding, index + 1));
    }
    let undecided = report.comparisons().flat_map(|own| &own.undecided).map(|open| {
        let place = place(report, &open.site).map(|own| format!(" ({own})")).unwrap_or_default();
        format!("Undecided: {}{place}.", open.construct)
    });
    let doubts = report.comparisons().flat_map(|own| &own.doubts);
    let doubts = doubts.map(|own| format!("A possible fault in lostcheck: {}", own.title));
    let gone = report.gone.iter().map(|own| format!("Gone since the baseline: {}", own.title));
    parts.extend(undecided.chain(doubts).chain(gone).map(|line| paragraph("- ", &line)));
    parts.join("\n")
}

fn opening(report: &Report) -> String {
    let [reference, candidate] = Side::BOTH.map(|side| &report.subjects[side].origin);
    let engines = report.engines.iter().filter(|own| own.version.is_some()).map(|own| own.name);
    format!(
        "A review of {candidate} against {reference}. {} {} Validators: {}.",
        lineup::answer(report),
        lineup::completeness(report),
        words::and(engines)
    )
}

fn entry(report: &Report, finding: &Finding, number: usize) -> String {
    let mut places: Vec<String> = Vec::new();
    let mut sites = Vec::from_iter(&finding.sites);
    // The reference for the extension is ours, and the sentence that it restates is cited too.
    sites.retain(|site| finding.comparand == Comparand::Main || site.side != Some(Side::Reference));
    sites.sort_by_key(|site| site.side == Some(Side::Reference));
    for place in sites.iter().filter_map(|site| place(report, site)) {
        places.extend((places.len() < MOST_PLACES && !places.contains(&place)).then_some(place));
    }
    let lead =
        if places.is_empty() { String::new() } else { capitalised(&places.join("; ")) + ": " };
    let mut text = paragraph(&format!("{:<3} ", format!("{number}.")), &(lead + &finding.title));
    text.extend(finding.news.iter().map(|news| paragraph(MARGIN, &news.sentence)));
    let comparison = report.comparison_of(finding);
    match (finding.accepted_by, finding.examples.first()) {
        (Some(side), Some(witness)) => {
            text +=
                &paragraph(MARGIN, &format!("Only {} accepts:", comparison.subjects[side].label));
            text += &xml(&format!("{MARGIN}  "), &comparison.as_shown(finding, witness));
        }
        _ => {
            // A line of one word says nothing by itself.
            let quoted = sites.iter().find(|site| site.text.contains(' ')).or(sites.first());
            text.extend(quoted.map(|site| paragraph(&format!("{MARGIN}> "), &site.text)));
        }
    }
    text + &mend(finding).unwrap_or_default()
}

fn mend(finding: &Finding) -> Option<String> {
    let words = match &finding.fix {
        Some(Fix::Patch { assurance: Assurance::Proved, diff, summary, .. }) => {
            match short_patch(diff) {
                Some(patch) => return Some(paragraph(MARGIN, "Mend, proved:") + &patch),
                None => summary,
            }
        }
        Some(Fix::Patch { summary, .. } | Fix::Impossible { summary }) => summary,
        None => finding.advice.as_ref()?,
    };
    Some(paragraph(MARGIN, &format!("Mend: {words}")))
}

/// The lines that a patch to a schema changes, each hunk after the line before it.
fn short_patch(diff: &str) -> Option<String> {
    let lines = Vec::from_iter(diff.lines().skip(2).filter_map(|line| line.split_at_checked(1)));
    let runs = Vec::from_iter(lines.chunk_by(|a, b| a.0 == b.0));
    let mut text = String::new();
    for (index, run) in runs.iter().enumerate() {
        let (mark, is_before_addition) =
            (run[0].0, runs.get(index + 1).is_some_and(|next| next[0].0 == "+"));
        let shown = match mark {
            "+" | "-" => run,
            " " if is_before_addition => &run[run.len() - 1..],
            _ => continue,
        };
        let code = Vec::from_iter(shown.iter().map(|(_, line)| *line)).join("\n");
        text += &xml(&format!("{MARGIN}{mark} "), &code);
    }
    (text.lines().count() <= LONGEST_PATCH).then_some(text)
}

/// Such as "section 4" or "RFC 5222, section 15". A file that is no document has only lines.
fn place(report: &Report, site: &Citation) -> Option<String> {
    let document = report.account.cited_as.get(&site.file);
    match (&site.section, document) {
        _ if site.file == crate::xsd::SUPPLIED_XML_SCHEMA => None,
        (Some(section), Some(document)) => Some(format!("{document}, {section}")),
        (Some(section), None) => Some(section.clone()),
        (None, _) => Some(format!("line {} of {}", site.line, site.file)),
    }
}
