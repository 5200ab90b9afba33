//! Where a user's own validator strays. It is asked last, when all else is settled.

use std::collections::BTreeMap;

use super::blame::{Blame, BlameFinder};
use super::{LoadedPair, Trial, engine_quirks, tree_of};
use crate::diagnostic;
use crate::engine::{EngineName, Engines, LoadedSchema, Standing, Topic};
use crate::finding::{Example, Finding, Kind, Report};
use crate::schema::Schema;
use crate::side::{Pair, Side};
use crate::validator::Validator;
use crate::words;
use crate::xml::{self, Element};

/// For one validator under one schema.
const MOST_SHRUNK: usize = 60;
/// For one direction on one topic.
const MOST_EXAMPLES: usize = 3;

/// A shrunk document on which a user's engine goes against lostcheck.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Departure {
    /// Whether the user's engine accepts it.
    accepts: bool,
    topic: Topic,
    length: usize,
    document: String,
    side: Side,
}

pub fn report(engines: &Engines, loaded: &LoadedPair, trials: &[Trial], report: &mut Report) {
    if engines.custom().is_empty() {
        return;
    }
    let custom_loaded = Pair::new(|side| engines.load_into_custom(&loaded.0[side].schema));
    let add_verdicts = |example: &mut Example| {
        for side in Side::BOTH {
            let verdicts = std::slice::from_mut(&mut example.verdicts[side]);
            custom_loaded[side].add_verdicts(&[&example.document], verdicts);
        }
    };
    let differences = report.findings.iter_mut().filter(|own| own.kind == Kind::SchemaDifference);
    differences.flat_map(|finding| &mut finding.examples).for_each(add_verdicts);
    for &engine in engines.custom() {
        let (mut departures, mut notes) = (Vec::new(), Vec::new());
        for side in Side::BOTH {
            let (strays, judged) = strays(&custom_loaded[side], engine, side, trials);
            let label = report.subjects[side].label;
            let (some, all) = (strays.len(), words::count(judged, "document"));
            notes.extend(
                (judged > 0)
                    .then(|| format!("Under {label}, {engine} departs on {some} of {all}.")),
            );
            departures.extend(shrunk(&custom_loaded[side], engine, side, strays));
        }
        let mut shown = grouped(departures, loaded);
        if shown.is_empty() {
            report.notes.extend(notes);
            continue;
        }
        notes.extend(shown.iter().filter(|(departure, _)| departure.accepts).filter_map(
            |(departure, _)| {
                let fault = first_fault(&loaded.0[departure.side].schema, &departure.document)?;
                Some(format!("It lets this fault pass: {fault}."))
            },
        ));
        shown.iter_mut().for_each(|(_, example)| add_verdicts(example));
        let (topics, examples) =
            shown.into_iter().map(|(own, example)| (own.topic, example)).unzip();
        report.findings.push(Finding { notes, ..engine_quirks::finding(engine, topics, examples) });
    }
}

/// The trials on which `engine` departs, each with its verdict, and how many it judged.
fn strays<'t>(
    loaded: &LoadedSchema,
    engine: EngineName,
    side: Side,
    trials: &'t [Trial],
) -> (Vec<(bool, &'t Trial)>, usize) {
    // Where every outside engine contradicts lostcheck, the user's engine is not the one to blame.
    let settled =
        || trials.iter().filter(|trial| trial.verdicts[side].standing() != Standing::Contradicted);
    let texts: Vec<&str> = settled().map(|trial| trial.document.text.as_str()).collect();
    let verdicts = loaded.ask(engine, &texts);
    let judged =
        verdicts.iter().zip(settled()).filter_map(|(verdict, trial)| Some(((*verdict)?, trial)));
    let strays =
        judged.clone().filter(|(accepts, trial)| trial.verdicts[side].ours() == Some(!accepts));
    (strays.collect(), judged.count())
}

/// Shrinks the smallest document of each origin, taking the topics in turn so that none crowds
/// out the others.
fn shrunk(
    loaded: &LoadedSchema,
    engine: EngineName,
    side: Side,
    mut strays: Vec<(bool, &Trial)>,
) -> Vec<Departure> {
    let finder = BlameFinder::new(loaded);
    strays.sort_by_key(|(accepts, trial)| {
        (*accepts, &trial.document.origin, trial.document.text.len())
    });
    strays.dedup_by_key(|(accepts, trial)| (*accepts, &trial.document.origin));
    strays.sort_by_key(|(_, trial)| trial.document.text.len());
    let mut turns = BTreeMap::new();
    let with_turn = |(accepts, trial): (bool, &Trial)| {
        let tree = tree_of(&trial.document.text)?;
        let turn =
            turns.entry((accepts, finder.likely_topic(&tree, &trial.document.text))).or_insert(0);
        *turn += 1;
        Some((*turn, accepts, tree, trial.document.text.clone()))
    };
    let mut chosen: Vec<_> = strays.into_iter().filter_map(with_turn).collect();
    chosen.sort_by_key(|(turn, ..)| *turn);
    let departure = |(_, accepts, tree, text): (usize, bool, Element, String)| {
        let Blame { topic, document, .. } = finder.blame(engine, accepts, &tree, &text);
        Departure { accepts, topic, length: document.len(), document, side }
    };
    chosen.into_iter().take(MOST_SHRUNK).map(departure).collect()
}

/// The few smallest of each direction and topic that the built-in engines bear out.
fn grouped(mut departures: Vec<Departure>, loaded: &LoadedPair) -> Vec<(Departure, Example)> {
    departures.sort();
    departures.dedup_by(|a, b| a.document == b.document);
    let examples = loaded.examples(departures.iter().map(|own| own.document.clone()).collect());
    let (mut shown, mut faults) = (BTreeMap::new(), Vec::new());
    let is_shown = |(own, example): &(Departure, Example)| {
        let fault =
            own.accepts.then(|| first_fault(&loaded.0[own.side].schema, &own.document)).flatten();
        let count = shown.entry((own.accepts, own.topic.clone())).or_insert(0);
        let is_shown = *count < MOST_EXAMPLES
            && example.verdicts[own.side].standing() != Standing::Contradicted
            && fault.as_ref().is_none_or(|fault| !faults.contains(fault));
        *count += usize::from(is_shown);
        faults.extend(fault.filter(|_| is_shown));
        is_shown
    };
    departures.into_iter().zip(examples).filter(is_shown).collect()
}

fn first_fault(schema: &Schema, document: &str) -> Option<String> {
    let tree = xml::parse(document).ok()?;
    let faults = Validator::new(&schema.grammar).diagnose(tree.root_element());
    Some(diagnostic::of_fault(faults.first()?).message)
}
