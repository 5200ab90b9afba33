//! The JSON contract. Members may be added; none may be removed or change its meaning.

use std::collections::BTreeSet;

use serde_json::{Map, Value, json};

use super::{comparison, lineup, validation};
use crate::engine::EngineName;
use crate::finding::{Example, Finding, Kind, Novelty, Report, Role};
use crate::side::{Pair, Side};
use crate::validate::Run;

const FORMAT: u64 = 1;

fn engines(example: &Example) -> Value {
    let given = example.verdicts.iter().flat_map(|verdicts| verdicts.given());
    let outside: BTreeSet<EngineName> = given.map(|(engine, _)| engine).collect();
    outside
        .into_iter()
        .map(|engine| (engine, Pair::new(|side| example.verdicts[side].of(engine))))
        .map(|(engine, verdicts)| (engine.id().to_owned(), json!(verdicts)))
        .collect::<Map<_, _>>()
        .into()
}

fn example(example: &Example) -> Value {
    json!({"document": example.document, "engines": engines(example)})
}

fn finding(report: &Report, finding: &Finding) -> Value {
    let mut object = json!({"id": finding.id, "kind": finding.kind, "title": finding.title});
    if let (Some(side), Some(witness)) = (finding.accepted_by, finding.examples.first()) {
        object["accepted_by"] = json!(side);
        object["witness"] = json!(report.as_shown(finding, witness));
        if let Some(counterpart) = report.counterpart(finding, witness) {
            object["counterpart"] = json!(counterpart);
        }
        object["breaking"] = json!(finding.is_breaking());
        object["reach"] = json!(finding.reach);
        object["differences"] = json!(finding.facts);
        object["diff"] = json!(finding.diff);
    }
    object["sites"] = json!(finding.sites);
    object["engines"] = finding.examples.first().map_or(json!({}), engines);
    object["notes"] = json!(finding.notes);
    object["cases"] = json!(finding.cases);
    if finding.kind == Kind::EngineQuirk {
        object["examples"] = finding.examples.iter().map(example).collect();
    }
    if let Some(fix) = &finding.fix {
        object["fix"] = json!(fix);
    }
    if let Some(advice) = &finding.advice {
        object["advice"] = json!(advice);
    }
    if finding.novelty != Novelty::Unknown {
        object["baseline"] = json!(finding.novelty);
        object["armed"] = json!(finding.novelty != Novelty::Unarmed);
        object["news"] = json!(finding.news);
    }
    object
}

pub fn of_comparison(report: &Report) -> String {
    let schemas = Pair::new(
        |side| json!({"origin": report.subjects[side].origin, "language": report.subjects[side].language.name(), "accepts_all_of_other": report.includes_other(side)}),
    );
    let doubts: Vec<Value> = report.comparisons().flat_map(|own| &own.doubts).map(|doubt| json!({"title": doubt.title, "document": doubt.example.document, "engines": engines(&doubt.example)})).collect();
    let new = report.findings.iter().filter(|own| own.novelty == Novelty::New).map(|own| &own.id);
    let blocks = &report.account.blocks;
    let examples = blocks.iter().filter(|own| own.identity.role == Role::Example);
    let mut object = json!({
        "format": FORMAT,
        "new": Vec::from_iter(new),
        "verdict": report.verdict(),
        "answer": lineup::answer(report),
        "backward_compatible": report.includes_other(Side::Candidate),
        "summary": comparison::summary(report),
        "complete": report.is_complete(),
        "direction": comparison::direction(report),
        "schemas": schemas,
        "findings": report.findings.iter().map(|own| finding(report.comparison_of(own), own)).collect::<Vec<_>>(),
        "undecided": Vec::from_iter(report.comparisons().flat_map(|own| &own.undecided)),
        "possible_faults": doubts,
        "defaults": report.defaults,
        "gone": report.gone,
        "engines": report.engines,
        "corpus": report.corpus,
        "notes": report.notes,
    });
    if !blocks.is_empty() {
        object["blocks"] = json!(blocks);
        object["examples"] = json!(Vec::from_iter(examples));
    }
    if let Some(members) = object.as_object_mut().filter(|_| !report.is_under_baseline) {
        members.shift_remove("new");
    }
    format!("{object:#}\n")
}

pub fn of_validation(run: &Run) -> String {
    #[derive(serde::Serialize)]
    struct Sourced<'a> {
        source: &'a str,
        #[serde(flatten)]
        message: &'a crate::validate::Message,
    }
    #[derive(serde::Serialize)]
    struct Validation<'a> {
        format: u64,
        messages: Vec<Sourced<'a>>,
        notices: Vec<Value>,
        totals: crate::validate::Tally,
        summary: String,
    }
    let messages = run.messages().map(|(file, message)| Sourced { source: &file.source, message });
    let notices =
        run.notices().map(|(source, notice)| json!({"source": source, "message": notice}));
    let report = Validation {
        format: FORMAT,
        messages: messages.collect(),
        notices: notices.collect(),
        totals: run.tally,
        summary: validation::summary(&run.tally),
    };
    serde_json::to_string_pretty(&report).expect("it has only string keys") + "\n"
}
