//! Documents on which engines disagree about one and the same schema.

use std::collections::BTreeMap;

use super::{Bench, tree_of};
use crate::engine::{Ballot, EngineName, Jury, Standing, Topic};
use crate::finding::{Doubt, Example, Finding, Kind, Report};
use crate::generate::{Generated, shrink};
use crate::side::{Pair, Side};
use crate::words;
use crate::xml::Element;

const MOST_SHRUNK: usize = 80;
/// For one engine on one topic.
const MOST_EXAMPLES: usize = 2;

pub struct Oddity {
    topic: Topic,
    document: String,
    ballot: Ballot,
    /// The schema that was judged; none for one that is not being compared.
    side: Option<Side>,
}

/// Whether a ballot is no sign of a fault in lostcheck.
pub fn is_excused(ballot: Ballot, topic: &Topic) -> bool {
    ballot.standing() != Standing::Contradicted
        || (ballot.outside().count() == 1
            && ballot.dissenters().all(|engine| topic.is_known_quirk_of(engine)))
}

impl Oddity {
    /// Shrinks one document for each origin and pattern of votes.
    pub fn find<'d>(
        jury: &Jury,
        side: impl Into<Option<Side>>,
        judged: impl Iterator<Item = (&'d Generated, Ballot)>,
    ) -> Vec<Self> {
        let mut smallest: BTreeMap<_, &str> = BTreeMap::new();
        for (document, ballot) in judged.filter(|(_, ballot)| ballot.standing() >= Standing::Split)
        {
            let known = smallest
                .entry((std::cmp::Reverse(ballot.standing()), ballot, &document.origin))
                .or_insert(&document.text);
            *known = std::cmp::min_by_key(*known, &document.text, |text| text.len());
        }
        let (grammar, side) = (&jury.schema.grammar, side.into());
        let oddity = |((_, ballot, _), text): ((_, Ballot, _), &str)| {
            let keeps = |texts: &[&str]| {
                jury.vote(texts).into_iter().map(|other| other == ballot).collect::<Vec<_>>()
            };
            let tree = tree_of(text)?;
            // The cause may be in how the text is written, which the tree does not keep.
            let shrunk =
                (keeps(&[&tree.to_xml()]) == [true]).then(|| shrink(tree.clone(), grammar, keeps));
            let document = shrunk.as_ref().map_or(text.into(), Element::to_xml);
            Some(Self {
                topic: Topic::of(&shrunk.unwrap_or(tree), grammar),
                document,
                ballot,
                side,
            })
        };
        smallest.into_iter().take(MOST_SHRUNK).filter_map(oddity).collect()
    }
}

pub fn report(mut oddities: Vec<Oddity>, bench: &Bench, report: &mut Report) {
    oddities.sort_by(|a, b| {
        (a.side.is_none(), a.document.len(), &a.document).cmp(&(
            b.side.is_none(),
            b.document.len(),
            &b.document,
        ))
    });
    let examples = bench.examples(oddities.iter().map(|oddity| oddity.document.clone()).collect());
    let mut by_engine: BTreeMap<EngineName, Vec<(Topic, Example)>> = BTreeMap::new();
    for (Oddity { topic, ballot, side, .. }, mut example) in oddities.into_iter().zip(examples) {
        if side.is_none() {
            example.ballots = Pair { reference: Ballot::default(), candidate: ballot };
        }
        if !is_excused(ballot, &topic) {
            let title = format!("Every outside engine contradicts lostcheck on {topic}.");
            let is_new = report.doubts.iter().filter(|doubt| doubt.title == title).count()
                < MOST_EXAMPLES
                && report.doubts.iter().all(|doubt| doubt.example.document != example.document);
            report.doubts.extend(is_new.then_some(Doubt { title, example }));
            continue;
        }
        for engine in ballot.dissenters() {
            let shown = by_engine.entry(engine).or_default();
            let alike: Vec<&Example> =
                shown.iter().filter(|(own, _)| *own == topic).map(|(_, example)| example).collect();
            if alike.len() < MOST_EXAMPLES
                && alike.iter().all(|known| side.is_some() && known.ballots != example.ballots)
            {
                shown.push((topic.clone(), example.clone()));
            }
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
