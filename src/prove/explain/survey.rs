//! From the steps at which the sides part to a list of differences, each with its best witnesses.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::classify::{Classifier, Origin, Reading};
use super::entrances::Entrances;
use super::witness::{Ending, Surroundings, Writer};
use crate::grammar::{ElementId, NameClass};
use crate::instance::Size;
use crate::prove::budget::BUDGET;
use crate::prove::difference::{Difference, Place, What};
use crate::prove::gap::{Gap, Question};
use crate::prove::product::{Event, EventKey, Product, Scene};
use crate::prove::search::{
    DOCUMENT, Graph, Node, NodeId, Parting, Phase, Piece, Round, Search, StateId,
};
use crate::side::{Pair, Side};
use crate::xml::{Element, Literal, Name};

const LONG: u64 = 100;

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

struct Sighting {
    /// Witnesses without `xsi:type` come first, then those that show one difference, then the small.
    rank: ([bool; 2], Size),
    index: usize,
    ending: Ending,
    reading: Reading,
}

/// A parting step, and the differences that were read off it.
pub struct ReadStep<'a> {
    pub round: Round,
    pub scene: Scene<'a>,
    pub survivor: Side,
    pub event: &'a Event,
    /// The survivor's declaration for a child.
    pub taker: Option<ElementId>,
    /// The children that one side read alone on the way here.
    pub bridged: &'a [Name],
    pub readings: &'a [Reading],
}

pub type Observer<'o> = &'o mut dyn FnMut(&mut Product, ReadStep);

struct Survey<'o> {
    found: Vec<Witnessed>,
    gaps: Vec<Gap>,
    round: Round,
    observer: Observer<'o>,
    classifier: Classifier,
    known: FxHashSet<Difference>,
    long_partings: FxHashMap<(NodeId, Side, EventKey), usize>,
    /// The elements whose children differ, each with the state in which those begin.
    uneven: BTreeMap<NodeId, (Place, StateId)>,
}

/// Finds the differences that documents show by themselves, and then those behind them.
pub fn survey(search: &mut Search, observer: Observer) -> (Vec<Witnessed>, Vec<Gap>) {
    let mut survey = Survey {
        found: Vec::new(),
        gaps: Vec::new(),
        round: Round::Direct,
        observer,
        classifier: Classifier::default(),
        known: FxHashSet::default(),
        long_partings: FxHashMap::default(),
        uneven: BTreeMap::new(),
    };
    for round in [Round::Direct, Round::Bridged, Round::Further] {
        let (partings, gaps) = search.run(round);
        let (graph, product) = search.reached();
        survey.round = round;
        survey.gaps.extend(gaps);
        survey.update(&mut Writer { graph, product }, partings);
        if survey.found.is_empty() {
            break;
        }
    }
    let (graph, product) = search.reached();
    survey.look_among_shared_children(&mut Writer { graph, product });
    (survey.found, survey.gaps)
}

impl Survey<'_> {
    /// After the first call, `partings` lie behind other differences.
    fn update(&mut self, writer: &mut Writer, partings: Vec<Parting>) {
        if partings.is_empty() {
            return;
        }
        let is_behind_another = !self.known.is_empty();
        let surroundings = Pair::new(|side| writer.surroundings(side));
        let mut queue = self.endings(writer, partings);
        let mut places: FxHashMap<Difference, usize> = FxHashMap::default();
        let mut sightings: Vec<Vec<Sighting>> = Vec::new();
        while let Some((event, ending, prior)) = queue.pop_front() {
            let Some((size, index)) = writer.placed(&ending, &surroundings[ending.side]) else {
                self.gaps.push(too_large(writer.graph, &ending));
                continue;
            };
            let readings = self.read(writer, &event, &ending, index, prior.as_ref());
            let rank = ([size.may_have_xsi_type(), readings.len() > 1], size);
            for reading in readings {
                let identity = reading.difference.identity();
                if self.known.contains(&identity) {
                    continue;
                }
                let place = *places.entry(identity).or_insert(sightings.len());
                if place == sightings.len() {
                    sightings.push(Vec::new());
                    self.note_uneven(writer, &reading.difference, ending.state);
                    if let What::Child { .. } = reading.difference.what {
                        queue.extend(further_children(writer, &ending));
                    }
                }
                let best = &mut sightings[place];
                best.insert(
                    best.partition_point(|other| other.rank <= rank),
                    Sighting { rank, index, ending: ending.clone(), reading },
                );
                best.truncate(BUDGET.witnesses);
            }
        }
        self.known.extend(places.into_keys());
        self.record(writer, sightings, &surroundings, is_behind_another);
    }

    fn note_uneven(
        &mut self,
        writer: &Writer,
        Difference { place, what, .. }: &Difference,
        state: StateId,
    ) {
        let (graph, node) = (writer.graph, writer.graph.node_of(state));
        let is_plain = |side| !writer.product.is_undeclared(&place.declarations, side);
        let is_xsi = |piece: &Piece| matches!(piece, Piece::Attribute(name, _) if name.is_xsi());
        if !what.children().is_empty()
            && place.declarations == graph.node(node).declarations
            && Side::BOTH.into_iter().all(is_plain)
            && let Some(start) = std::iter::successors(Some(state), |&at| graph.state(at).previous)
                .find(|&at| graph.state(at).phase == Phase::Content)
            && !graph.pieces_to(start, Side::Reference).any(is_xsi)
        {
            self.uneven.entry(node).or_insert_with(|| (place.clone(), start));
        }
    }

    /// Finds the edits to a content model that the differences so far keep from showing.
    fn look_among_shared_children(&mut self, writer: &mut Writer) {
        if self.uneven.is_empty() {
            return;
        }
        let surroundings = Pair::new(|side| writer.surroundings(side));
        let mut known = FxHashMap::<_, Vec<&What>>::default();
        for Difference { accepted_by, place, what, .. } in
            self.found.iter().map(|own| &own.reading.difference)
        {
            known.entry((*accepted_by, &place.declarations)).or_default().push(what);
        }
        let mut sightings = Vec::new();
        for (&node, (place, state)) in &self.uneven {
            let Node { name, declarations, .. } = writer.graph.node(node);
            let before = &writer.graph.state(*state).patterns;
            let scene = Scene {
                name,
                declarations,
                parent: None,
                before,
                passed: &[],
                attributes: &[],
                children: &[],
                later: &[],
            };
            for side in Side::BOTH {
                let known = known.get(&(side, declarations)).map_or(&[][..], Vec::as_slice);
                for recipe in
                    self.classifier.among_shared(writer.product, scene, place.clone(), side, known)
                {
                    let Some(ending) = writer.following(*state, side, &recipe) else { continue };
                    let Some((size, index)) = writer.placed(&ending, &surroundings[side]) else {
                        continue;
                    };
                    let sighting = Sighting {
                        rank: ([false; 2], size),
                        index,
                        ending,
                        reading: recipe.reading,
                    };
                    sightings.extend((size <= Size::LARGEST).then(|| vec![sighting]));
                }
            }
        }
        self.record(writer, sightings, &surroundings, true);
    }

    /// `sightings` has the best few of each difference.
    fn record(
        &mut self,
        writer: &Writer,
        sightings: Vec<Vec<Sighting>>,
        surroundings: &Pair<Surroundings>,
        is_behind_another: bool,
    ) {
        let entrances = Entrances::of(writer.graph, writer.product);
        for mut best in sightings {
            for Sighting { ending, reading, .. } in &mut best {
                let (node, place) = (writer.graph.node_of(ending.state), &reading.difference.place);
                // A type that xsi:type names is its own place, and some faults are the parent's.
                if place.xsi_type.is_none()
                    && place.declarations == writer.graph.node(node).declarations
                    && let Some(entrance) = entrances.above(node, writer.graph, writer.product)
                {
                    reading.origin = Origin::Entrance(entrance);
                }
            }
            match witnessed(writer, &best, &surroundings[best[0].ending.side]) {
                Some(found) => self.found.push(Witnessed { is_behind_another, ..found }),
                None => self.gaps.push(too_large(writer.graph, &best[0].ending)),
            }
        }
    }

    fn endings(
        &mut self,
        writer: &mut Writer,
        partings: Vec<Parting>,
    ) -> VecDeque<(Event, Ending, Option<Ending>)> {
        let (mut endings, mut strangers) = (VecDeque::new(), FxHashMap::<_, usize>::default());
        let mut names = FxHashMap::default();
        for parting in partings {
            let Parting { state, event, .. } = &parting;
            let node = writer.graph.node_of(*state);
            let (_, living) = writer.graph.living_around(&parting);
            let Some(side) = living.only(|halves| halves[0]) else { continue };
            // A child that the other side has nowhere is one difference, wherever it can come.
            if let Event::Child(name, _) = event
                && !writer.graph.state(*state).size.may_have_xsi_type()
                && !names
                    .entry((node, side))
                    .or_insert_with(|| writer.all_children(node, side.other()))
                    .iter()
                    .any(|own| own.contains(name))
            {
                let seen = strangers.entry((node, side, name.clone())).or_default();
                *seen += 1;
                if *seen > BUDGET.witnesses {
                    continue;
                }
            }
            if writer.graph.state(*state).size > Size::ELEMENT.times(LONG) {
                let seen = self.long_partings.entry((node, side, event.key())).or_default();
                *seen += 1;
                if *seen > BUDGET.long_partings {
                    continue;
                }
            }
            endings.extend(
                writer.ending(&parting, side, |_| true).map(|ending| (parting.event, ending, None)),
            );
        }
        endings
    }

    /// `prior` is the ending that this one prolongs, past a child that the other side lacks.
    fn read(
        &mut self,
        writer: &mut Writer,
        event: &Event,
        ending: &Ending,
        index: usize,
        prior: Option<&Ending>,
    ) -> Vec<Reading> {
        let (side, state) = (ending.side, writer.graph.state(ending.state));
        let (mut attributes, mut children) = (Vec::new(), Vec::new());
        for piece in writer.graph.pieces_to(ending.state, side) {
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
            .flat_map(|side| writer.graph.pieces_to(ending.state, side).filter_map(alone))
            .collect();
        let node = writer.graph.node(state.node);
        let parent = node
            .parents
            .first()
            .map(|(state, _)| writer.graph.node_of(*state))
            .filter(|&parent| parent != DOCUMENT);
        let mut before = (*state.patterns).clone();
        prior.iter().for_each(|prior| before[side].clone_from(&prior.rests));
        let later = match event {
            Event::Attribute(..) | Event::Absent(_) => Vec::new(),
            _ => writer.product.builder(side).smallest_children(ending.rests[index]),
        };
        let scene = Scene {
            name: &node.name,
            declarations: &node.declarations,
            parent: parent.map(|parent| {
                (&writer.graph.node(parent).name, &writer.graph.node(parent).declarations)
            }),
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
        let mut readings = self.classifier.read(writer.product, scene, side, event);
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
        if prior.is_none() {
            let taker = ending.pieces.iter().find_map(|piece| {
                if let Piece::Smallest(_, id) = piece { Some(*id) } else { None }
            });
            let (round, survivor, bridged) = (self.round, side, &bridged[..]);
            (self.observer)(
                writer.product,
                ReadStep { round, scene, survivor, event, taker, bridged, readings: &readings },
            );
        }
        readings
    }
}

impl<'g> Writer<'_, 'g> {
    fn all_children(&self, node: NodeId, side: Side) -> Vec<&'g NameClass> {
        let (grammar, pool) = (self.product.grammars[side], &self.product.derivers[side].pool);
        let contents = self.graph.state(self.graph.node(node).first).patterns[side].iter();
        contents.flat_map(|&content| pool.elements(content)).map(|id| &grammar[id].names).collect()
    }
}

/// The children that can follow one that the other side lacks. It may lack those too.
fn further_children(writer: &mut Writer, prior: &Ending) -> Vec<(Event, Ending, Option<Ending>)> {
    let (side, state) = (prior.side, writer.graph.state(prior.state));
    let at_hand = writer.product.next_elements(side, &state.patterns[side]);
    let further = writer
        .product
        .next_elements(side, &prior.rests)
        .into_iter()
        .filter(|id| !at_hand.contains(id));
    let step = |id: ElementId| {
        let name = writer.product.grammars[side][id].names.single()?;
        let mut takers = Pair::<Vec<_>>::default();
        takers[side].push(id);
        Some((
            Event::Child(name.clone(), takers),
            writer.with_child(prior, Some(name), &[id])?,
            Some(prior.clone()),
        ))
    };
    further.collect::<Vec<_>>().into_iter().filter_map(step).collect()
}

fn witnessed(writer: &Writer, best: &[Sighting], surroundings: &Surroundings) -> Option<Witnessed> {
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
                .filter_map(|(ending, index)| writer.witness(&ending, index, surroundings)),
        );
    }
    Some(Witnessed {
        reading: reading.clone(),
        size: *size,
        witness: writer.witness(ending, *index, surroundings)?,
        spares,
        is_behind_another: false,
        neighbours: writer.neighbours(ending, *index, surroundings),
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
                .take(BUDGET.spare_values)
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

fn too_large(graph: &Graph, ending: &Ending) -> Gap {
    let node = graph.node_of(ending.state);
    Question::TooLarge(graph.node(node).name.clone()).at(graph.site(node))
}
