//! From the steps at which the sides part to a list of differences, each with its best witnesses.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::classify::{Classifier, Origin, Reading, released_case};
use super::difference::{Difference, What};
use super::entrances::Entrances;
use super::explore::{DOCUMENT, Explorer, NodeId, Parting, Phase, Piece};
use super::gap::Question;
use super::step::{Event, EventKey, Scene};
use super::witness::{Ending, Surroundings};
use crate::grammar::{ElementId, NameClass, Size};
use crate::side::{Pair, Side};
use crate::xml::{Element, Literal, Name};

/// A long count parts at every one of its states, and reading each path back is quadratic.
const MOST_LONG_PARTINGS: usize = 20;
const LONG: u64 = 100;
const MOST_WITNESSES: usize = 4;
const MOST_SPARE_VALUES: usize = 6;

#[derive(Clone, Debug)]
pub struct Witnessed {
    pub reading: Reading,
    pub size: Size,
    pub witness: Element,
    /// Other witnesses, for when an engine disputes the first.
    pub spares: Vec<Element>,
    /// Whether it was found by stepping over another difference. Only then can the witness fail.
    pub is_behind_another: bool,
    /// Documents that differ from the witness only at the difference. Both sides may accept them.
    pub neighbours: Vec<Element>,
}

/// For each difference, by its identity, the names that a baseline of format 1 has for it.
pub type ReleasedCases = FxHashMap<Difference, BTreeSet<String>>;

struct Sighting {
    /// Witnesses without `xsi:type` come first, then those that show one difference, then the small.
    rank: ([bool; 2], Size),
    index: usize,
    ending: Ending,
    reading: Reading,
}

#[derive(Default)]
pub struct Survey {
    pub found: Vec<Witnessed>,
    /// Filled in only if it is there.
    pub released: Option<ReleasedCases>,
    classifier: Classifier,
    known: FxHashSet<Difference>,
    long_partings: FxHashMap<(NodeId, Side, EventKey), usize>,
}

impl Survey {
    /// Takes in the explorer's new partings. After the first call, those lie behind other differences.
    pub fn update(&mut self, explorer: &mut Explorer) {
        if explorer.partings.is_empty() {
            return;
        }
        let is_behind_another = !self.known.is_empty();
        let surroundings = Pair::new(|side| explorer.surroundings(side));
        let mut queue = self.endings(explorer);
        let mut places: FxHashMap<Difference, usize> = FxHashMap::default();
        let mut sightings: Vec<Vec<Sighting>> = Vec::new();
        while let Some((event, ending, prior)) = queue.pop_front() {
            let Some((size, index)) = explorer.placed(&ending, &surroundings[ending.side]) else {
                note_too_large(explorer, &ending);
                continue;
            };
            let readings = self.read(explorer, &event, &ending, index, prior.as_ref());
            let rank = ([size.may_have_xsi_type(), readings.len() > 1], size);
            for reading in readings {
                let identity = reading.difference.identity();
                if self.known.contains(&identity) {
                    continue;
                }
                let place = *places.entry(identity).or_insert(sightings.len());
                if place == sightings.len() {
                    sightings.push(Vec::new());
                    if let What::Child { .. } = reading.difference.what {
                        queue.extend(further_children(explorer, &ending));
                    }
                }
                let best = &mut sightings[place];
                best.insert(
                    best.partition_point(|other| other.rank <= rank),
                    Sighting { rank, index, ending: ending.clone(), reading },
                );
                best.truncate(MOST_WITNESSES);
            }
        }
        self.known.extend(places.into_keys());
        let entrances = Entrances::of(explorer);
        for mut best in sightings {
            for Sighting { ending, reading, .. } in &mut best {
                let (node, place) = (explorer.states[ending.state].node, &reading.difference.place);
                // A type that xsi:type names is its own place, and some faults are the parent's.
                if place.xsi_type.is_none()
                    && place.declarations == explorer.nodes[node].declarations
                    && let Some(entrance) = entrances.above(node, explorer)
                {
                    reading.origin = Origin::Entrance(entrance);
                }
            }
            match witnessed(explorer, &best, &surroundings[best[0].ending.side]) {
                Some(found) => self.found.push(Witnessed { is_behind_another, ..found }),
                None => note_too_large(explorer, &best[0].ending),
            }
        }
    }

    fn endings(&mut self, explorer: &mut Explorer) -> VecDeque<(Event, Ending, Option<Ending>)> {
        let (mut endings, mut strangers) = (VecDeque::new(), FxHashMap::<_, usize>::default());
        let mut names = FxHashMap::default();
        for parting in std::mem::take(&mut explorer.partings) {
            let Parting { state, event, .. } = &parting;
            let node = explorer.states[*state].node;
            let (_, living) = explorer.living_around(&parting);
            let Some(side) = living.only(|halves| halves[0]) else { continue };
            // A child that the other side has nowhere is one difference, wherever it can come.
            if let Event::Child(name, _) = event
                && !explorer.states[*state].size.may_have_xsi_type()
                && !names
                    .entry((node, side))
                    .or_insert_with(|| explorer.all_children(node, side.other()))
                    .iter()
                    .any(|own| own.contains(name))
            {
                let seen = strangers.entry((node, side, name.clone())).or_default();
                *seen += 1;
                if *seen > MOST_WITNESSES {
                    continue;
                }
            }
            if explorer.states[*state].size > Size::ELEMENT.times(LONG) {
                let seen = self.long_partings.entry((node, side, event.key())).or_default();
                *seen += 1;
                if *seen > MOST_LONG_PARTINGS {
                    continue;
                }
            }
            endings.extend(
                explorer
                    .ending(&parting, side, |_| true)
                    .map(|ending| (parting.event, ending, None)),
            );
        }
        endings
    }

    /// `prior` is the ending that this one prolongs, past a child that the other side lacks.
    fn read(
        &mut self,
        explorer: &mut Explorer,
        event: &Event,
        ending: &Ending,
        index: usize,
        prior: Option<&Ending>,
    ) -> Vec<Reading> {
        let (side, state) = (ending.side, &explorer.states[ending.state]);
        let (mut attributes, mut children) = (Vec::new(), Vec::new());
        for piece in explorer.pieces_to(ending.state, side) {
            match piece {
                Piece::Attribute(name, value) => attributes.push((name.clone(), value.clone())),
                Piece::Child(name, _) | Piece::Smallest(name, _) => children.push(name.clone()),
                Piece::Text(_) | Piece::Rest(_) => {}
            }
        }
        let alone = |piece: &Piece| {
            if let Piece::Smallest(name, _) = piece { Some(name.clone()) } else { None }
        };
        let bridged: Vec<Name> = Side::BOTH
            .into_iter()
            .flat_map(|side| explorer.pieces_to(ending.state, side).filter_map(alone))
            .collect();
        let node = &explorer.nodes[state.node];
        let parent = node
            .parents
            .first()
            .map(|(state, _)| explorer.states[*state].node)
            .filter(|&parent| parent != DOCUMENT);
        let mut before = (*state.patterns).clone();
        prior.iter().for_each(|prior| before[side].clone_from(&prior.rests));
        let later = match event {
            Event::Attribute(..) | Event::Absent(_) => Vec::new(),
            _ => explorer.product.builder(side).smallest_children(ending.rests[index]),
        };
        let scene = Scene {
            name: &node.name,
            declarations: &node.declarations,
            parent: parent
                .map(|parent| (&explorer.nodes[parent].name, &explorer.nodes[parent].declarations)),
            before: &before,
            passed: if let Phase::Attributes(slot) = state.phase {
                &node.slots[..slot]
            } else {
                &node.slots
            },
            attributes: &attributes,
            children: &children,
            later: &later,
        };
        let mut readings = self.classifier.read(&mut explorer.product, scene, side, event);
        // What a bridge stepped over is the known difference seen from its far side.
        readings.retain(|reading| match &reading.difference.what {
            What::Child { .. } if prior.is_some() => true,
            _ if prior.is_some() => false,
            What::Content(_) | What::Dependent { .. } => bridged.is_empty(),
            what => !what
                .children()
                .iter()
                .any(|child| child.name().is_some_and(|name| bridged.contains(name))),
        });
        if let Some(released) = self.released.as_mut().filter(|_| prior.is_none()) {
            let taker = ending.pieces.iter().find_map(|piece| {
                if let Piece::Smallest(_, id) = piece { Some(*id) } else { None }
            });
            let named = released_case(&mut explorer.product, scene, side, event, taker);
            for reading in readings
                .iter()
                .filter(|_| bridged.iter().all(|name| name.to_string() != named.subject))
            {
                released
                    .entry(reading.difference.identity())
                    .or_default()
                    .insert(named.case.clone());
            }
        }
        readings
    }
}

impl<'g> Explorer<'g> {
    fn all_children(&self, node: NodeId, side: Side) -> Vec<&'g NameClass> {
        let (grammar, pool) = (self.product.grammars[side], &self.product.derivers[side].pool);
        let contents = self.states[self.nodes[node].first].patterns[side].iter();
        contents.flat_map(|&content| pool.elements(content)).map(|id| &grammar[id].names).collect()
    }
}

/// The children that can follow one that the other side lacks. It may lack those too.
fn further_children(
    explorer: &mut Explorer,
    prior: &Ending,
) -> Vec<(Event, Ending, Option<Ending>)> {
    let (side, state) = (prior.side, &explorer.states[prior.state]);
    let at_hand = explorer.product.next_elements(side, &state.patterns[side]);
    let further = explorer
        .product
        .next_elements(side, &prior.rests)
        .into_iter()
        .filter(|id| !at_hand.contains(id));
    let step = |id: ElementId| {
        let name = explorer.product.grammars[side][id].names.single()?;
        let mut takers = Pair::<Vec<_>>::default();
        takers[side].push(id);
        Some((
            Event::Child(name.clone(), takers),
            explorer.with_child(prior, Some(name), &[id])?,
            Some(prior.clone()),
        ))
    };
    further.collect::<Vec<_>>().into_iter().filter_map(step).collect()
}

fn witnessed(
    explorer: &Explorer,
    best: &[Sighting],
    surroundings: &Surroundings,
) -> Option<Witnessed> {
    let Sighting { rank: (_, size), index, ending, reading } =
        best.iter().find(|own| own.rank.1 <= Size::LARGEST)?;
    let mut spares = Vec::new();
    if size.is_brief() {
        let revalued =
            other_values(&reading.difference, ending).into_iter().map(|ending| (ending, *index));
        let others = best[1..]
            .iter()
            .filter(|own| own.rank.1.is_brief())
            .map(|own| (own.ending.clone(), own.index));
        spares.extend(
            revalued
                .chain(others)
                .filter_map(|(ending, index)| explorer.witness(&ending, index, surroundings)),
        );
    }
    Some(Witnessed {
        reading: reading.clone(),
        size: *size,
        witness: explorer.witness(ending, *index, surroundings)?,
        spares,
        is_behind_another: false,
        neighbours: explorer.neighbours(ending, *index, surroundings),
    })
}

/// `ending` with other values that show the same difference.
fn other_values(difference: &Difference, ending: &Ending) -> Vec<Ending> {
    let side = difference.accepted_by;
    let values: Vec<Literal> = match &difference.what {
        What::Value { types, .. } => {
            let edges = types.iter().flat_map(|datatype| datatype.edge_strings());
            edges
                .filter(|value| types.only(|own| own.accepts_literal(value)) == Some(side))
                .take(MOST_SPARE_VALUES)
                .collect()
        }
        _ => Vec::new(),
    };
    let revalued = |value| {
        let piece = match ending.pieces.first()? {
            Piece::Attribute(name, _) => Piece::Attribute(name.clone(), value),
            _ => Piece::Text(value),
        };
        Some(Ending { pieces: vec![piece], ..ending.clone() })
    };
    values.into_iter().filter_map(revalued).collect()
}

fn note_too_large(explorer: &mut Explorer, ending: &Ending) {
    let node = explorer.states[ending.state].node;
    explorer
        .gaps
        .push(Question::TooLarge(explorer.nodes[node].name.clone()).at(explorer.site(node)));
}
