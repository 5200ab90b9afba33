//! The outline of a report on two schemas.

use super::outline::{Block, Column, Outline, Tone, verdict_cell};
use super::{account, lineup};
use crate::engine::{EngineName, EngineVerdicts};
use crate::finding::{
    Assurance, Comparand, CorpusRun, Example, Finding, Fix, Kind, Label, Novelty, Reach, Report,
    Requirement, Verdict,
};
use crate::side::Side;
use crate::words::{self, capitalised, count};

const MOST_LINES: usize = 6;
const LONGEST_PATCH: usize = 30;
const LONGEST_WITNESS: usize = 120;
const MOST_DIFFERENCES_IN_FULL: usize = 20;

/// How many findings get an entry with their witness and lines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// Of many differences, those that break documents, are new, or alone fail the run.
    Pressing,
    All,
}

pub fn summary(report: &Report) -> String {
    let counts = Kind::ALL.map(|kind| (report.of_kind(kind).count(), kind));
    let mut parts: Vec<String> = counts
        .iter()
        .filter(|(number, _)| *number > 0)
        .map(|(number, kind)| count(*number, kind.noun()))
        .collect();
    parts.extend(
        (!report.undecided.is_empty()).then(|| count(report.undecided.len(), "undecided point")),
    );
    parts.extend(
        (!report.doubts.is_empty())
            .then(|| count(report.doubts.len(), "possible fault") + " in lostcheck"),
    );
    let verdict = match report.verdict() {
        Verdict::Equivalent => "Equivalent, by proof",
        Verdict::Different => "Different",
        Verdict::Undecided => "Undecided",
    };
    let [new, known, unarmed] = [Novelty::New, Novelty::Known, Novelty::Unarmed]
        .map(|novelty| report.findings.iter().filter(|own| own.novelty == novelty).count());
    let baseline = match (new + known, unarmed) {
        (0, 0) => String::new(),
        (_, 0) => format!("; {new} new, {known} in the baseline"),
        _ => format!("; {new} new, {known} in the baseline, {unarmed} not armed"),
    };
    format!(
        "{verdict}: {}{baseline}.",
        if parts.is_empty() { "no findings".into() } else { parts.join(", ") }
    )
}

/// The direction of the difference in words, which is the answer on backward compatibility.
pub fn direction(report: &Report) -> Vec<String> {
    let sentence = |side: Side| {
        let (this, other) = (report.subjects[side].label, report.subjects[side.other()].label);
        capitalised(&match report.includes_other(side) {
            Some(true) => format!("{this} accepts everything that {other} does."),
            Some(false) => format!("{this} rejects some documents that {other} accepts."),
            None => format!("it is not known whether {this} accepts all that {other} does."),
        })
    };
    [Side::Candidate, Side::Reference].map(sentence).into()
}

pub fn outline(report: &Report, detail: Detail) -> Outline {
    let origins = Side::BOTH.map(|side| {
        let subject = &report.subjects[side];
        // The ids of findings call the sides by these words, whatever their labels.
        let role = match subject.label {
            Label::Role(_) => String::new(),
            Label::Language(_) | Label::Named(_) => format!(" (the {})", side.name()),
        };
        format!("{}{role}: {}", capitalised(&subject.label.to_string()), subject.origin)
    });
    let mut findings = Vec::from_iter(&report.findings);
    findings.sort_by_key(|own| own.rank());
    let is_brief = detail == Detail::Pressing
        && report.of_kind(Kind::SchemaDifference).count() > MOST_DIFFERENCES_IN_FULL;
    let is_told = |finding: &Finding| {
        let is_asked_for = finding.fails()
            && (finding.novelty == Novelty::New || report.requirement != Requirement::Equivalent);
        !is_brief
            || finding.kind != Kind::SchemaDifference
            || is_asked_for
            || (finding.is_breaking() && finding.reach == Reach::Ordinary)
    };
    let news = lineup::news(report);
    let mut blocks = Vec::from_iter(lineup::of_news(&findings));
    blocks.extend(news.iter().map(|_| Block::Paragraph(lineup::answer(report))));
    blocks.extend(lineup::lineup(report, &findings, is_told));
    let direction = report.corpus.is_some().then(|| direction(report).join(" "));
    let sentences: Vec<String> =
        [Some(summary(report)), direction, Some(lineup::completeness(report).into())]
            .into_iter()
            .flatten()
            .collect();
    blocks.extend([Block::Paragraph(sentences.join(" ")), Block::List(origins.into())]);
    if !report.notes.is_empty() {
        blocks.extend([Block::Paragraph("Notes:".into()), Block::List(report.notes.clone())]);
    }
    open_points(report, &mut blocks);
    let mut section = None;
    for (index, finding) in findings.iter().enumerate().filter(|(_, finding)| is_told(finding)) {
        if section.replace(finding.rank()) != Some(finding.rank()) {
            blocks.push(Block::Section(match finding.is_references_own() {
                true => lineup::references_own(report),
                false => capitalised(finding.kind.noun()) + "s",
            }));
            blocks.extend((finding.kind == Kind::EngineQuirk).then(|| Block::Paragraph("Here validators disagree about one and the same schema. These are not faults of either schema, and never fail a run.".into())));
        }
        entry(report.comparison_of(finding), finding, index + 1, &mut blocks);
    }
    if !report.gone.is_empty() {
        blocks.extend([
            Block::Section("Gone since the baseline".into()),
            Block::List(
                report.gone.iter().map(|gone| format!("{}: {}", gone.id, gone.title)).collect(),
            ),
        ]);
    }
    blocks.extend(account::blocks(report));
    method(report, &mut blocks);
    blocks.push(matrix(report, &findings));
    let tone = match report.verdict() {
        _ if report.findings.iter().any(Finding::fails) => Tone::Bad,
        Verdict::Equivalent => Tone::Good,
        _ => Tone::Open,
    };
    Outline {
        title: format!(
            "{} against {}",
            report.subjects.candidate.origin, report.subjects.reference.origin
        ),
        summary: news.unwrap_or_else(|| lineup::answer(report)),
        tone,
        blocks,
    }
}

fn matrix(report: &Report, findings: &[&Finding]) -> Block {
    let has_voted = |side: Side, engine| {
        report
            .findings
            .iter()
            .flat_map(|finding| &finding.examples)
            .any(|example| example.verdicts[side].of(engine).is_some())
    };
    let columns: Vec<(Side, EngineName)> = Side::BOTH
        .into_iter()
        .flat_map(|side| report.engines.iter().map(move |engine| (side, engine.name)))
        .filter(|&(side, engine)| has_voted(side, engine))
        .collect();
    let head = columns
        .iter()
        .map(|(side, engine)| format!("{engine} on {}", report.subjects[*side].label));
    let row = |(index, finding): (usize, &Finding)| {
        let example = finding.examples.first().filter(|_| finding.comparand == Comparand::Main)?;
        let cells =
            columns.iter().map(|&(side, engine)| verdict_cell(example.verdicts[side].of(engine)));
        Some((Some(index + 1), std::iter::once(finding.id.clone()).chain(cells).collect()))
    };
    Block::Table {
        head: std::iter::once("Finding".into()).chain(head).collect(),
        rows: findings.iter().copied().enumerate().filter_map(row).collect(),
    }
}

/// Such as "accepted by lostcheck and Jing; rejected by libxml2".
fn given(verdicts: EngineVerdicts) -> String {
    let party = |(verdict, word): (bool, &str)| {
        let engines: Vec<EngineName> =
            verdicts.given().filter(|(_, own)| *own == verdict).map(|(engine, _)| engine).collect();
        (!engines.is_empty()).then(|| format!("{word} by {}", words::and(engines)))
    };
    [(true, "accepted"), (false, "rejected")]
        .into_iter()
        .filter_map(party)
        .collect::<Vec<_>>()
        .join("; ")
}

pub fn verdicts(report: &Report, example: &Example) -> Vec<String> {
    let sides =
        Side::BOTH.into_iter().filter(|&side| example.verdicts[side] != EngineVerdicts::default());
    sides
        .map(|side| {
            format!("Under {}: {}.", report.subjects[side].label, given(example.verdicts[side]))
        })
        .collect()
}

fn document(caption: String, text: &str) -> Block {
    let code = Block::Code { caption: caption.clone(), language: "xml", text: text.into() };
    match text.lines().count() {
        lines if lines > LONGEST_WITNESS => Block::Lengthy(
            format!("{caption}: {lines} lines, which --out writes to a file."),
            code.into(),
        ),
        _ => code,
    }
}

fn entry(report: &Report, finding: &Finding, number: usize, blocks: &mut Vec<Block>) {
    let novelty = match finding.novelty {
        Novelty::Unknown => "",
        Novelty::New => " (new)",
        Novelty::Known => " (in the baseline)",
        Novelty::Unarmed => " (not armed: its check is later than the baseline)",
    };
    blocks.push(Block::Entry {
        number,
        title: finding.title.clone(),
        id: format!("{}{novelty}", finding.id),
    });
    for news in &finding.news {
        blocks.push(Block::Paragraph(news.sentence.clone()));
        blocks.extend(news.document.iter().map(|text| document("This shows it".into(), text)));
    }
    blocks.extend(finding.notes.iter().cloned().map(Block::Paragraph));
    for example in &finding.examples {
        let caption = finding.accepted_by.map_or("Example".into(), |side| {
            format!("Witness, which only {} accepts", report.subjects[side].label)
        });
        blocks.push(document(caption, &report.as_shown(finding, example)));
        blocks.extend(
            report
                .counterpart(finding, example)
                .map(|_| Block::Paragraph("Each schema was given it in its own namespace.".into())),
        );
        blocks.push(Block::List(verdicts(report, example)));
    }
    let changes = finding.diff.iter().map(|diff| {
        diff.lines()
            .skip(2)
            .filter(|line| !line.starts_with("@@"))
            .flat_map(|line| [line, "\n"])
            .collect()
    });
    blocks.extend(changes.map(|text| Block::Code {
        caption: "From the nearest document that both accept".into(),
        language: "diff",
        text,
    }));
    let column = |side: Option<Side>| {
        let mut own = finding.sites.iter().filter(|site| site.side == side);
        let citations: Vec<_> = own.by_ref().take(MOST_LINES).cloned().collect();
        let heading = match side.filter(|_| finding.kind != Kind::SchemaError) {
            Some(Side::Reference) if finding.comparand == Comparand::Extension => {
                "The text as a grammar".into()
            }
            Some(side) => capitalised(&report.subjects[side].label.to_string()),
            None => "The text".into(),
        };
        (!citations.is_empty()).then(|| Column { heading, citations, omitted: own.count() })
    };
    let columns: Vec<Column> = [Some(Side::Reference), Some(Side::Candidate), None]
        .into_iter()
        .filter_map(column)
        .collect();
    blocks.extend((!columns.is_empty()).then_some(Block::Lines(columns)));
    match &finding.fix {
        Some(own) => blocks.extend(fix(own)),
        None => blocks.extend(
            finding.advice.iter().map(|own| Block::Paragraph(format!("Proposed fix: {own}"))),
        ),
    }
}

fn fix(fix: &Fix) -> Vec<Block> {
    match fix {
        Fix::Impossible { summary } => vec![Block::Paragraph(summary.clone())],
        Fix::Patch { name, summary, assurance, diff } => {
            let caption = match assurance {
                Assurance::Proved => "Patch, proved to remove this finding and add none",
                Assurance::Tested => {
                    "XSD 1.1 patch, tested on the corpus with an XSD 1.1 validator, not proved"
                }
                Assurance::Rechecked => "Patch, seen to remove this finding and add none",
            };
            let code =
                Block::Code { caption: caption.into(), language: "diff", text: diff.clone() };
            let lines = diff.lines().count();
            let patch = if lines > LONGEST_PATCH {
                Block::Lengthy(
                    format!("{caption}: {lines} lines, which --out writes to {name}.patch."),
                    code.into(),
                )
            } else {
                code
            };
            vec![Block::Paragraph(format!("Proposed fix: {summary}")), patch]
        }
    }
}

fn open_points(report: &Report, blocks: &mut Vec<Block>) {
    let doubts =
        report.comparisons().flat_map(|own| own.doubts.iter().map(move |doubt| (own, doubt)));
    for (index, (comparison, doubt)) in doubts.enumerate() {
        blocks.extend((index == 0).then(|| Block::Section("Possible faults in lostcheck".into())));
        blocks.extend([
            Block::Paragraph(doubt.title.clone()),
            document("Example".into(), &doubt.example.document),
            Block::List(verdicts(comparison, &doubt.example)),
        ]);
    }
    let points = report.comparisons().flat_map(|own| &own.undecided).map(|open| {
        let new = if open.novelty == Novelty::New { " (new)" } else { "" };
        format!("{}: {}{new}.", open.site, open.construct)
    });
    let points = Vec::from_iter(points);
    if !points.is_empty() {
        blocks.extend([Block::Section("Undecided".into()), Block::List(points)]);
    }
}

fn method(report: &Report, blocks: &mut Vec<Block>) {
    let present = report.engines.iter().filter_map(|engine| {
        Some(format!("{} {}", engine.name, engine.version.as_ref()?).replace(" JDK", " of JDK"))
    });
    let mut points = vec![format!("Validators: {}.", words::and(present))];
    points.extend(report.engines.iter().flat_map(|engine| {
        let state =
            if engine.version.is_some() { "gave no verdicts, or not all" } else { "did not run" };
        engine.problems.iter().map(move |problem| format!("{} {state}: {problem}.", engine.name))
    }));
    points.extend(report.corpus.iter().flat_map(|corpus| corpus_points(report, corpus)));
    blocks.extend([Block::Section("How this was checked".into()), Block::List(points)]);
}

fn corpus_points(report: &Report, corpus: &CorpusRun) -> Vec<String> {
    let curated =
        if corpus.curated > 0 { format!(" and {} curated", corpus.curated) } else { String::new() };
    let mut points = vec![format!(
        "Corpus: {} generated (seed {}){curated} documents; the schemas disagree on {}.",
        corpus.generated, corpus.seed, corpus.disagreements
    )];
    points.extend(Side::BOTH.map(|side| {
        format!("Coverage of {}: {}.", report.subjects[side].label, corpus.coverage[side])
    }));
    points.extend(corpus.extension.map(|run| {
        format!(
            "Extension schema: {} picked out of messages and {} generated; {} are valid.",
            count(run.picked, "element"),
            run.generated,
            run.valid
        )
    }));
    points
}
