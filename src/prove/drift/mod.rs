//! What is new since a baseline.
//!
//! It follows two comparisons at once, an earlier and a present one, to the steps that tell the
//! present schemas apart and did not tell the earlier ones apart. Whole documents are too blunt a
//! test for that: mending one difference lets through new documents that show another, known one.
//! Steps are fine enough, and the search meets them all. `rules` does the same for keys and IDs.
//!
//! It knows four grammars, and nothing of how a baseline is stored.

mod containment;
mod rules;

use rustc_hash::{FxHashMap, FxHashSet};

pub use rules::{RuleSuspect, rule_drift};

use super::budget::BUDGET;
use super::difference::{Declarations, Holder, Place};
use super::explain::Writer;
use super::gap::Gap;
use super::product::{Event, EventKey};
use super::search::{Graph, Living, Parting, Round, Search};
use super::universe::Universe;
use crate::grammar::{ElementId, Grammar, Pat};
use crate::instance::Size;

use crate::side::{Pair, Side};
use crate::xml::Element;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Drift {
    /// The earlier schemas got to the same step together, and did not part there in this way.
    Fresh,
    /// The side now goes on where its earlier self stopped, behind a step that the other side fails.
    Grown,
    /// The side's earlier self did not get as far, so the step says nothing of what was known.
    Uncovered,
}

/// A document that only `accepted_by` accepts now, through a step that is not known to be old.
pub struct DriftSuspect {
    pub accepted_by: Side,
    pub drift: Drift,
    /// None if it is too large to write.
    pub document: Option<Element>,
}

pub struct Drifted {
    pub suspects: Vec<DriftSuspect>,
    pub gaps: Vec<Gap>,
    pub counterparts: Counterparts,
}

/// The earlier and the present declarations that one element has met on the walk.
pub struct Counterparts(Vec<(Declarations, Declarations)>);

impl Counterparts {
    /// Whether a place in the earlier schemas is one in the present schemas, however they are written.
    pub fn are_one(&self, then: &Place, now: &Place) -> bool {
        let meet = |a: &Declarations, b: &Declarations| {
            Side::BOTH.into_iter().all(|side| a[side].iter().any(|id| b[side].contains(id)))
        };
        match (&then.xsi_type, &now.xsi_type) {
            (None, None) if then.holder != now.holder => false,
            (None, None) if now.holder == Holder::Document => true,
            (None, None) => self.0.iter().any(|(earlier, present)| {
                meet(earlier, &then.declarations) && meet(present, &now.declarations)
            }),
            (earlier, present) => earlier == present,
        }
    }
}

/// One of the four schemas. Each side of the search joins one side's present with the other's past,
/// so that any two that are to be compared stand opposite each other.
#[derive(Clone, Copy)]
enum Lane {
    Now(Side),
    Then(Side),
}

impl Lane {
    fn position(self) -> (Side, bool) {
        match self {
            Self::Now(side) => (side, false),
            Self::Then(side) => (side.other(), true),
        }
    }

    fn lives(self, living: Living) -> bool {
        let (side, is_second) = self.position();
        living[side][usize::from(is_second)]
    }
}

/// A step as two of the lanes see it. If it is known by one way there, it is known by any.
#[derive(PartialEq, Eq, Hash)]
struct Stride {
    side: Side,
    declarations: Vec<ElementId>,
    before: [Vec<Pat>; 2],
    event: EventKey,
}

pub fn drift(then: Pair<&Grammar>, now: Pair<&Grammar>, universe: &Universe) -> Drifted {
    let joined = Pair::new(|side| Grammar::joined(now[side], then[side.other()]));
    let seams = Pair::new(|side| joined[side].1);
    let mut search = Search::new(Pair::new(|side| &joined[side].0), Some(seams), universe);
    let (partings, gaps) = search.run(Round::Direct);
    let (graph, product) = search.reached();
    let mut writer = Writer { graph, product };
    let (mut known, mut doubtful) = (FxHashSet::default(), Vec::new());
    for parting in &partings {
        let (before, after) = graph.living_around(parting);
        for side in Side::BOTH.into_iter().filter(|&side| Lane::Now(side).lives(after)) {
            let (rival, past, rivals_past) =
                (Lane::Now(side.other()), Lane::Then(side), Lane::Then(side.other()));
            let stops = |lane: Lane| lane.lives(before) && !lane.lives(after);
            if stops(rival) {
                let stride = stride_of(graph, parting, side, rival);
                let was_parted = past.lives(after) && !rivals_past.lives(after);
                match (was_parted, past.lives(before) && rivals_past.lives(before)) {
                    (true, true) => drop(known.insert((Drift::Uncovered, stride))),
                    // Such documents told the earlier schemas apart already, at an earlier step.
                    (true, false) => {}
                    (false, true) => {
                        // Where this step also lies behind another difference, that one has not grown.
                        known.extend(
                            stops(past)
                                .then(|| (Drift::Grown, stride_of(graph, parting, side, past))),
                        );
                        doubtful.push((parting, side, Drift::Fresh, stride))
                    }
                    (false, false) => doubtful.push((parting, side, Drift::Uncovered, stride)),
                }
            } else if stops(past) {
                let stride = stride_of(graph, parting, side, past);
                match rival.lives(after) {
                    true => drop(known.insert((Drift::Grown, stride))),
                    false => doubtful.push((parting, side, Drift::Grown, stride)),
                }
            }
        }
    }
    let surroundings = Pair::new(|side| writer.surroundings(side));
    let (mut alike, mut suspects) = (FxHashMap::<_, usize>::default(), Vec::new());
    for (parting, side, drift, stride) in doubtful {
        let node = graph.node_of(parting.state);
        let seen = alike.entry((node, side, drift, stride.event.clone())).or_default();
        if known.contains(&(drift, stride)) || *seen >= BUDGET.drifting_partings {
            continue;
        }
        *seen += 1;
        let seam = joined[side].1;
        let Some(ending) = writer.ending(parting, side, |id| id < seam) else { continue };
        let placed =
            writer.placed(&ending, &surroundings[side]).filter(|(size, _)| *size <= Size::LARGEST);
        let document =
            placed.and_then(|(_, index)| writer.witness(&ending, index, &surroundings[side]));
        suspects.push(DriftSuspect { accepted_by: side, drift, document });
    }
    let halves = |both: &Declarations| {
        let earlier = |side: Side| {
            let (ids, seam) = (&both[side.other()], joined[side.other()].1);
            ids.iter().filter_map(|id| id.past(seam)).collect()
        };
        let present =
            |side: Side| both[side].iter().copied().filter(|&id| id < joined[side].1).collect();
        (Pair::new(earlier), Pair::new(present))
    };
    let counterparts = graph.nodes().iter().map(|node| halves(&node.declarations)).collect();
    Drifted { suspects, gaps, counterparts: Counterparts(counterparts) }
}

fn stride_of(graph: &Graph, parting: &Parting, side: Side, other: Lane) -> Stride {
    let state = graph.state(parting.state);
    let alive = |lane: Lane| {
        let (side, is_second) = lane.position();
        let own = graph.node(state.node).declarations[side].iter().zip(&state.patterns[side]);
        own.filter(move |&(&id, &rest)| {
            graph.is_second(side, id) == is_second && rest != Pat::NOT_ALLOWED
        })
    };
    // A slip in another element is another difference, but a mend is a mend wherever its type is used.
    let declarations = match other {
        Lane::Now(_) => alive(Lane::Now(side)).chain(alive(other)).map(|(&id, _)| id).collect(),
        Lane::Then(_) => Vec::new(),
    };
    let event = match &parting.event {
        Event::NoMoreOf(_) => Event::End.key(),
        event => event.key(),
    };
    let before = [Lane::Now(side), other].map(|lane| alive(lane).map(|(_, &rest)| rest).collect());
    Stride { side, declarations, before, event }
}
