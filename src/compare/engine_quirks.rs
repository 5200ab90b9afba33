//! Documents on which engines disagree about one and the same schema.

use std::collections::{BTreeMap, BTreeSet};

use super::blame::{Blame, BlameFinder};
use super::{LoadedPair, Trial};
use crate::engine::{EngineName, EngineVerdicts, LoadedSchema, Standing, Topic};
use crate::finding::{Doubt, Example, Finding, Kind, Report};
use crate::generate::Generated;
use crate::side::Side;
use crate::words;

const MOST_SHRUNK: usize = 80;
/// For one engine on one topic.
const MOST_EXAMPLES: usize = 2;

struct Dissent {
    blame: Blame,
    /// Whether it is no sign of a fault in lostcheck.
    is_excused: bool,
}

impl Dissent {
    /// Looks into one document for each origin and pattern of verdicts.
    fn find<'d>(
        loaded: &LoadedSchema,
        judged: impl Iterator<Item = (&'d Generated, EngineVerdicts)>,
    ) -> Vec<Self> {
        let mut smallest: BTreeMap<_, &str> = BTreeMap::new();
        for (document, verdicts) in
            judged.filter(|(_, verdicts)| verdicts.standing() >= Standing::Split)
        {
            let known = smallest
                .entry((std::cmp::Reverse(verdicts.standing()), verdicts, &document.origin))
                .or_insert(&document.text);
            *known = std::cmp::min_by_key(*known, &document.text, |text| text.len());
        }
        let finder = BlameFinder::new(loaded);
        let dissents = |((_, verdicts, _), text): ((_, EngineVerdicts, _), &str)| {
            let blames = finder.blames(text, verdicts);
            let is_excused = finder.excuses_all(&blames, verdicts);
            blames.into_iter().map(move |blame| Self { blame, is_excused })
        };
        smallest.into_iter().take(MOST_SHRUNK).flat_map(dissents).collect()
    }
}

pub fn report(trials: &[Trial], loaded: &LoadedPair, report: &mut Report) {
    let on = |side: Side| {
        let judged = trials.iter().map(|trial| (&trial.document, trial.verdicts[side]));
        Dissent::find(&loaded.0[side], judged)
    };
    let mut dissents = Vec::from_iter(Side::BOTH.into_iter().flat_map(on));
    dissents.sort_by_cached_key(|own| (own.blame.document.len(), own.blame.document.clone()));
    let examples =
        loaded.examples(dissents.iter().map(|dissent| dissent.blame.document.clone()).collect());
    let mut by_engine: BTreeMap<EngineName, Vec<(Topic, Example)>> = BTreeMap::new();
    for (Dissent { blame, is_excused }, example) in dissents.into_iter().zip(examples) {
        let Blame { engine, topic, .. } = blame;
        if !is_excused {
            let title = format!("Every outside engine contradicts lostcheck on {topic}.");
            let is_new = report.doubts.iter().filter(|doubt| doubt.title == title).count()
                < MOST_EXAMPLES
                && report.doubts.iter().all(|doubt| doubt.example.document != example.document);
            report.doubts.extend(is_new.then_some(Doubt { title, example }));
            continue;
        }
        let shown = by_engine.entry(engine).or_default();
        let alike: Vec<&Example> =
            shown.iter().filter(|(own, _)| *own == topic).map(|(_, example)| example).collect();
        if alike.len() < MOST_EXAMPLES
            && alike.iter().all(|known| known.verdicts != example.verdicts)
        {
            shown.push((topic, example));
        }
    }
    for (engine, mut shown) in by_engine {
        shown.sort_by(|a, b| a.0.cmp(&b.0));
        let (topics, examples) = shown.into_iter().unzip();
        report.findings.push(finding(engine, topics, examples));
    }
}

pub fn finding(engine: EngineName, topics: BTreeSet<Topic>, examples: Vec<Example>) -> Finding {
    let topics = words::list(topics, "and", 10);
    let title = format!("{engine} departs from the other validators on {topics}.");
    let id = format!("engine-quirk/{}", engine.id());
    Finding { examples, ..Finding::new(Kind::EngineQuirk, id, title, Vec::new()) }
}
