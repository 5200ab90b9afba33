//! Documents on which engines disagree about one and the same schema.

use std::collections::BTreeMap;

use super::blame::{Blame, Inquest};
use super::{Bench, Trial};
use crate::engine::{Ballot, EngineName, Jury, Standing, Topic};
use crate::finding::{Doubt, Example, Finding, Kind, Report};
use crate::generate::Generated;
use crate::side::Side;
use crate::words;

const MOST_SHRUNK: usize = 80;
/// For one engine on one topic.
const MOST_EXAMPLES: usize = 2;

struct Oddity {
    blame: Blame,
    /// Whether it is no sign of a fault in lostcheck.
    is_excused: bool,
}

impl Oddity {
    /// Looks into one document for each origin and pattern of votes.
    fn find<'d>(jury: &Jury, judged: impl Iterator<Item = (&'d Generated, Ballot)>) -> Vec<Self> {
        let mut smallest: BTreeMap<_, &str> = BTreeMap::new();
        for (document, ballot) in judged.filter(|(_, ballot)| ballot.standing() >= Standing::Split)
        {
            let known = smallest
                .entry((std::cmp::Reverse(ballot.standing()), ballot, &document.origin))
                .or_insert(&document.text);
            *known = std::cmp::min_by_key(*known, &document.text, |text| text.len());
        }
        let inquest = Inquest::new(jury);
        let oddities = |((_, ballot, _), text): ((_, Ballot, _), &str)| {
            let blames = inquest.blames(text, ballot);
            let is_excused = inquest.excuses_all(&blames, ballot);
            blames.into_iter().map(move |blame| Self { blame, is_excused })
        };
        smallest.into_iter().take(MOST_SHRUNK).flat_map(oddities).collect()
    }
}

pub fn report(trials: &[Trial], bench: &Bench, report: &mut Report) {
    let on = |side: Side| {
        let judged = trials.iter().map(|trial| (&trial.document, trial.ballots[side]));
        Oddity::find(&bench.0[side], judged)
    };
    let mut oddities = Vec::from_iter(Side::BOTH.into_iter().flat_map(on));
    oddities.sort_by_cached_key(|own| (own.blame.document.len(), own.blame.document.clone()));
    let examples =
        bench.examples(oddities.iter().map(|oddity| oddity.blame.document.clone()).collect());
    let mut by_engine: BTreeMap<EngineName, Vec<(Topic, Example)>> = BTreeMap::new();
    for (Oddity { blame, is_excused }, example) in oddities.into_iter().zip(examples) {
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
        if alike.len() < MOST_EXAMPLES && alike.iter().all(|known| known.ballots != example.ballots)
        {
            shown.push((topic, example));
        }
    }
    for (engine, mut shown) in by_engine {
        shown.sort_by(|a, b| a.0.cmp(&b.0));
        let (mut topics, examples): (Vec<Topic>, Vec<Example>) = shown.into_iter().unzip();
        topics.dedup();
        let title = format!(
            "{engine} departs from the other validators on {}.",
            words::list(topics, "and", 10)
        );
        report.findings.push(Finding {
            examples,
            ..Finding::new(
                Kind::EngineQuirk,
                format!("engine-quirk/{}", engine.id()),
                title,
                Vec::new(),
            )
        });
    }
}
