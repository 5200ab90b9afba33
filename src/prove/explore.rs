//! The search: states are settled smallest first, so every path that it records is a shortest one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Universe;
use super::difference::Declarations;
use super::gap::{Gap, Question};
use super::product::{Patterns, Product, is_alive};
use super::records::{Alike, ChangedDefault, Clashes, Undeclared};
use super::slots::Slot;
use super::step::Event;
use crate::grammar::{ElementId, Grammar, Pat, Size};
use crate::side::{Pair, Side};
use crate::source::Site;
use crate::xml::{Literal, Name};

const MOST_STATES_IN_A_NODE: usize = 40_000;
const MOST_STATES: usize = 600_000;
const MOST_EDGES: usize = 4_000_000;

pub type NodeId = usize;
pub type StateId = usize;
pub type Children = Rc<[(Name, Declarations)]>;

/// The node whose one child is the root element.
pub const DOCUMENT: NodeId = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Phase {
    /// Before the slot with this number.
    Attributes(usize),
    /// After the attributes, where the content may still be a plain value.
    Content,
    /// Before the first child element, which must come.
    Leading,
    Children,
    Done,
}

/// A part of an element under construction.
#[derive(Clone, Debug)]
pub enum Piece {
    Attribute(Name, Literal),
    Text(Literal),
    /// A child that is built as the path to a `Done` state.
    Child(Name, StateId),
    /// A child that is the smallest instance of one side's declaration.
    Smallest(Name, ElementId),
    /// The smallest match of one side's pattern.
    Rest(Pat),
}

impl Piece {
    pub fn of(event: &Event) -> Option<Self> {
        match event {
            Event::Attribute(name, value) => Some(Self::Attribute(name.clone(), value.clone())),
            Event::Value(text) | Event::Text(text) => Some(Self::Text(text.clone())),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Step {
    Silent,
    Both(Piece),
    /// Each side goes its own way, to get past a difference that is already known.
    Apart(Box<Pair<Vec<Piece>>>),
}

pub struct State {
    pub node: NodeId,
    pub phase: Phase,
    pub patterns: Rc<Patterns>,
    pub size: Size,
    pub previous: Option<StateId>,
    pub step: Step,
    is_settled: bool,
}

pub struct Node {
    /// One of the names that these declarations compete for.
    pub name: Name,
    pub declarations: Declarations,
    pub slots: Rc<[Slot]>,
    pub first: StateId,
    pub outcomes: Vec<StateId>,
    /// The states of other nodes in which this one can come next, and under which name.
    pub parents: Vec<(StateId, Name)>,
    /// The states from which the two sides have no step in common.
    pub dead_ends: Vec<StateId>,
    states: usize,
}

/// A step that some schema survives and another does not.
pub struct Parting {
    pub state: StateId,
    pub event: Event,
    pub size: Size,
    /// What is left after it. For a child that depends on what the child holds, so it is empty.
    pub after: Patterns,
}

/// Which schemas are alive. A side is one schema, or two that were joined: the first and the second.
pub type Living = Pair<[bool; 2]>;

pub struct Explorer<'g> {
    pub product: Product<'g>,
    pub alike: Alike,
    pub clashes: Clashes,
    pub undeclared: Undeclared,
    pub children: FxHashMap<Rc<Patterns>, Children>,
    pub nodes: Vec<Node>,
    pub states: Vec<State>,
    pub partings: Vec<Parting>,
    /// For joined grammars, the first declaration of each side's second schema.
    pub seams: Option<Pair<ElementId>>,
    pub defaults: Vec<(NodeId, ChangedDefault)>,
    /// Nodes that were paired by name alone, because a difference above keeps them from meeting.
    pub detached: Vec<NodeId>,
    pub gaps: Vec<Gap>,
    node_ids: FxHashMap<Declarations, NodeId>,
    state_ids: FxHashMap<(NodeId, Phase, Rc<Patterns>), StateId>,
    queue: BinaryHeap<Reverse<(Size, StateId)>>,
    pub edges: usize,
}

impl<'g> Explorer<'g> {
    pub fn new(grammars: Pair<&'g Grammar>, universe: &'g Universe) -> Self {
        let mut explorer = Self {
            product: Product::new(grammars, universe),
            alike: Alike::new(grammars),
            clashes: Clashes::new(grammars),
            undeclared: Undeclared::default(),
            children: FxHashMap::default(),
            nodes: Vec::new(),
            states: Vec::new(),
            partings: Vec::new(),
            seams: None,
            defaults: Vec::new(),
            detached: Vec::new(),
            gaps: Vec::new(),
            node_ids: FxHashMap::default(),
            state_ids: FxHashMap::default(),
            queue: BinaryHeap::new(),
            edges: 0,
        };
        let start = explorer.product.start();
        explorer.add_node(Name::new("", ""), Declarations::default(), Phase::Children, start);
        explorer
    }

    fn add_node(
        &mut self,
        name: Name,
        declarations: Declarations,
        phase: Phase,
        patterns: Patterns,
    ) -> NodeId {
        let (node, slots) = (self.nodes.len(), self.product.slots(&patterns).into());
        self.nodes.push(Node {
            name,
            declarations,
            slots,
            first: self.states.len(),
            outcomes: Vec::new(),
            parents: Vec::new(),
            dead_ends: Vec::new(),
            states: 0,
        });
        self.offer(State {
            node,
            phase,
            patterns: patterns.into(),
            size: Size::default(),
            previous: None,
            step: Step::Silent,
            is_settled: false,
        });
        node
    }

    pub fn node_for(&mut self, name: &Name, declarations: &Declarations) -> NodeId {
        if let Some(&known) = self.node_ids.get(declarations) {
            return known;
        }
        let contents = self.contents_to_read(declarations);
        let node =
            self.add_node(name.clone(), declarations.clone(), Phase::Attributes(0), contents);
        self.node_ids.insert(declarations.clone(), node);
        node
    }

    fn offer(&mut self, state: State) {
        let fresh = self.states.len();
        let id = *self
            .state_ids
            .entry((state.node, state.phase, state.patterns.clone()))
            .or_insert(fresh);
        if id == fresh || (!self.states[id].is_settled && state.size < self.states[id].size) {
            self.queue.push(Reverse((state.size, id)));
            self.nodes[state.node].states += usize::from(id == fresh);
            if id == fresh { self.states.push(state) } else { self.states[id] = state }
        }
    }

    /// Goes on from `from` to a state in which both sides are alive.
    pub fn advance(
        &mut self,
        from: StateId,
        step: Step,
        size: Size,
        phase: Phase,
        patterns: Patterns,
    ) {
        let (node, size) = (self.states[from].node, self.states[from].size + size);
        self.offer(State {
            node,
            phase,
            patterns: patterns.into(),
            size,
            previous: Some(from),
            step,
            is_settled: false,
        });
    }

    /// Takes a step whatever comes of it. True if both sides are alive after it.
    pub fn take(
        &mut self,
        from: StateId,
        event: Event,
        size: Size,
        phase: Phase,
        patterns: Patterns,
    ) -> bool {
        let is_shared = patterns.both(|side| is_alive(side));
        let node = self.states[from].node;
        if self.is_parting(from, self.living(node, &patterns)) {
            self.partings.push(Parting {
                state: from,
                event: event.clone(),
                size,
                after: patterns.clone(),
            });
        }
        if is_shared {
            self.advance(
                from,
                Piece::of(&event).map_or(Step::Silent, Step::Both),
                size,
                phase,
                patterns,
            );
        }
        is_shared
    }

    pub fn is_second(&self, side: Side, declaration: ElementId) -> bool {
        self.seams.is_some_and(|seams| declaration >= seams[side])
    }

    pub fn living_among(&self, declarations: &Declarations) -> Living {
        Pair::new(|side| {
            [false, true]
                .map(|half| declarations[side].iter().any(|&id| self.is_second(side, id) == half))
        })
    }

    pub fn living(&self, node: NodeId, patterns: &Patterns) -> Living {
        Pair::new(|side| {
            let mut living = [node == DOCUMENT, node == DOCUMENT && self.seams.is_some()];
            for (&id, &rest) in self.nodes[node].declarations[side].iter().zip(&patterns[side]) {
                living[usize::from(self.is_second(side, id))] |= rest != Pat::NOT_ALLOWED;
            }
            living
        })
    }

    /// Before the step, and after it.
    pub fn living_around(&self, Parting { state, event, after, .. }: &Parting) -> (Living, Living) {
        let State { node, patterns, .. } = &self.states[*state];
        let after = match event {
            Event::Child(_, takers) => self.living_among(takers),
            _ => self.living(*node, after),
        };
        (self.living(*node, patterns), after)
    }

    pub fn is_parting(&self, from: StateId, after: Living) -> bool {
        let State { node, patterns, .. } = &self.states[from];
        after != Living::default() && after != self.living(*node, patterns)
    }

    /// What `side` has read on the way to `state`.
    pub fn pieces_to(&self, state: StateId, side: Side) -> impl Iterator<Item = &Piece> {
        let path: Vec<StateId> =
            std::iter::successors(Some(state), |&at| self.states[at].previous).collect();
        path.into_iter().rev().flat_map(move |at| match &self.states[at].step {
            Step::Silent => &[][..],
            Step::Both(piece) => std::slice::from_ref(piece),
            Step::Apart(each) => &each[side][..],
        })
    }

    pub fn site(&self, node: NodeId) -> Site {
        let grammar = self.product.grammars.candidate;
        self.nodes[node]
            .declarations
            .candidate
            .first()
            .map_or(&grammar.start_site, |&id| &grammar[id].site)
            .clone()
    }

    pub fn is_spent(&self) -> bool {
        self.states.len() > MOST_STATES || self.edges > MOST_EDGES || self.product.is_exhausted()
    }

    pub fn run(&mut self) {
        while let Some(Reverse((_, id))) = self.queue.pop() {
            let State { node, phase, .. } = self.states[id];
            if std::mem::replace(&mut self.states[id].is_settled, true) {
                continue;
            }
            if self.is_spent() {
                return self.note_budget(node);
            }
            match phase {
                Phase::Done => self.finish(id),
                _ if phase != Phase::Leading && self.skip_alike(id) => {}
                _ if self.nodes[node].states > MOST_STATES_IN_A_NODE => self.note_budget(node),
                Phase::Attributes(slot) => self.read_attribute(id, slot),
                Phase::Content | Phase::Leading | Phase::Children => self.read_content(id),
            }
        }
        if self.product.is_exhausted() {
            self.note_budget(DOCUMENT);
        }
    }

    fn note_budget(&mut self, node: NodeId) {
        let element = (node != DOCUMENT).then(|| self.nodes[node].name.clone());
        self.gaps.push(Question::Budget(element).at(self.site(node)));
    }

    /// The declarations that the element which ends in `outcome` satisfies.
    pub fn matched(&self, outcome: StateId) -> Declarations {
        let State { node, patterns, .. } = &self.states[outcome];
        let alive = |side| {
            self.nodes[*node].declarations[side]
                .iter()
                .zip(&patterns[side])
                .filter(|(_, rest)| **rest != Pat::NOT_ALLOWED)
                .map(|(id, _)| *id)
                .collect()
        };
        Pair::new(alive)
    }

    fn finish(&mut self, outcome: StateId) {
        let node = self.states[outcome].node;
        self.compare_assessments(node, &self.matched(outcome));
        self.nodes[node].outcomes.push(outcome);
        for (parent, name) in self.nodes[node].parents.clone() {
            self.read_child(parent, name, outcome);
        }
    }

    /// Lets `parent` go on with every outcome of `child`, now and later.
    pub fn await_child(&mut self, parent: StateId, name: Name, child: NodeId) {
        self.edges += 1;
        for outcome in self.nodes[child].outcomes.clone() {
            self.read_child(parent, name.clone(), outcome);
        }
        self.nodes[child].parents.push((parent, name));
    }

    fn read_child(&mut self, parent: StateId, name: Name, outcome: StateId) {
        let (patterns, matched) = (self.states[parent].patterns.clone(), self.matched(outcome));
        let rest = self.product.after_child(&patterns, &matched);
        self.advance(
            parent,
            Step::Both(Piece::Child(name, outcome)),
            Size::ELEMENT + self.states[outcome].size,
            Phase::Children,
            rest,
        );
    }
}
