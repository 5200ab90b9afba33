//! Documents on which engines disagree about one and the same schema.

use std::collections::BTreeMap;

use super::{Bench, tree_of};
use crate::engine::{Ballot, EngineName, Jury, Standing, Topic};
use crate::finding::{Doubt, Example, Finding, Kind, Report};
use crate::generate::{Generated, shrink};
use crate::side::{Pair, Side};
use crate::words;

const MOST_SHRUNK: usize = 80;
const MOST_EXAMPLES: usize = 4;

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
            if keeps(&[&tree.to_xml()]) == [true] {
                let shrunk = shrink(tree, grammar, keeps);
                return Some(Self {
                    topic: Topic::of(&shrunk, grammar),
                    document: shrunk.to_xml(),
                    ballot,
                    side,
                });
            }
            // The cause is in how the text is written, which the tree does not keep.
            let topic =
                if text.contains("<![CDATA[") { Topic::Cdata } else { Topic::of(&tree, grammar) };
            Some(Self { topic, document: text.into(), ballot, side })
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
    let mut by_topic: BTreeMap<(bool, Topic), Vec<Example>> = BTreeMap::new();
    for (oddity, mut example) in oddities.into_iter().zip(examples) {
        if oddity.side.is_none() {
            example.ballots = Pair { reference: Ballot::default(), candidate: oddity.ballot };
        }
        let examples =
            by_topic.entry((is_excused(oddity.ballot, &oddity.topic), oddity.topic)).or_default();
        let is_shown = |known: &Example| {
            known.ballots == example.ballots
                || (oddity.side.is_none() && known.ballots.candidate == oddity.ballot)
        };
        if examples.len() < MOST_EXAMPLES && !examples.iter().any(is_shown) {
            examples.push(example);
        }
    }
    for ((is_quirk, topic), examples) in by_topic {
        if !is_quirk {
            let title = format!("Every outside engine contradicts lostcheck on {topic}.");
            report.doubts.extend(
                examples.into_iter().map(|example| Doubt { title: title.clone(), example }),
            );
            continue;
        }
        let strays = |engine: &EngineName| {
            examples
                .iter()
                .flat_map(|example| example.ballots.iter())
                .any(|ballot| ballot.dissenters().any(|other| other == *engine))
        };
        let dissenters: Vec<EngineName> = EngineName::ALL.into_iter().filter(strays).collect();
        let verb = if dissenters.len() == 1 { "departs" } else { "depart" };
        let title =
            format!("{} {verb} from the other validators on {topic}.", words::and(dissenters));
        report.findings.push(Finding {
            examples,
            ..Finding::new(
                Kind::EngineQuirk,
                format!("engine-quirk/{}", topic.id()),
                title,
                Vec::new(),
            )
        });
    }
}
