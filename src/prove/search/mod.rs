//! Walks the product of two grammars, and owns its states.
//!
//! A *node* is a set of declarations from each side that compete for one element. Its *states* are
//! what is left of all their patterns after some attributes and children. Its *outcomes* are the
//! subsets that one element can satisfy on both sides at once, and those are the letters that its
//! parents read. A *parting* is a step that leaves only one side alive.
//!
//! A document that only one side accepts has a first step at which the other stops, and both were
//! alive up to there. So a search that has reached every shared state has met every parting. States
//! are settled smallest first, so each recorded path is a shortest one. It does not know what a
//! parting means, or how a document for it is written.

mod attributes;
mod bridge;
mod clashes;
mod content;
mod defaults;
mod graph;
mod unsampled;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use clashes::{Clash, meaning_of};
pub use defaults::ChangedDefault;
pub use graph::{DOCUMENT, Graph, Living, Node, NodeId, Parting, Phase, Piece, StateId};

use super::budget::BUDGET;
use super::difference::Declarations;
use super::gap::{Gap, Question};
use super::product::{Event, Patterns, Product, is_alive};
use super::shortcuts::{Alike, Wildcards};
use super::universe::Universe;
use crate::grammar::{ElementId, Grammar, Pat};
use crate::instance::Size;
use clashes::Clashes;
use graph::{State, Step};

use crate::side::{Pair, Side};
use crate::xml::Name;

type Children = Rc<[(Name, Declarations)]>;

/// The rounds of a search, in their order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Round {
    /// All that documents can reach under both sides.
    Direct,
    /// Past the differences that leave the sides nothing in common.
    Bridged,
    /// Past those that some other way leads around.
    Further,
}

/// What a search leaves for the later stages.
pub struct Searched<'g> {
    pub product: Product<'g>,
    pub graph: Graph<'g>,
    pub alike: Alike,
    pub clashes: Clashes,
    pub defaults: Vec<(NodeId, ChangedDefault)>,
    pub edges: usize,
}

pub struct Search<'g> {
    product: Product<'g>,
    graph: Graph<'g>,
    queue: BinaryHeap<Reverse<(Size, StateId)>>,
    node_ids: FxHashMap<Declarations, NodeId>,
    state_ids: FxHashMap<(NodeId, Phase, Rc<Patterns>), StateId>,
    children: FxHashMap<Rc<Patterns>, Children>,
    edges: usize,
    alike: Alike,
    wildcards: Wildcards,
    partings: Vec<Parting>,
    gaps: Vec<Gap>,
    clashes: Clashes,
    defaults: Vec<(NodeId, ChangedDefault)>,
}

impl<'g> Search<'g> {
    /// Where each side is two schemas joined, `seams` are the first declarations of the second ones.
    pub fn new(
        grammars: Pair<&'g Grammar>,
        seams: Option<Pair<ElementId>>,
        universe: &'g Universe,
    ) -> Self {
        let mut search = Self {
            product: Product::new(grammars, universe),
            graph: Graph {
                grammars,
                seams,
                nodes: Vec::new(),
                states: Vec::new(),
                detached: Vec::new(),
            },
            queue: BinaryHeap::new(),
            node_ids: FxHashMap::default(),
            state_ids: FxHashMap::default(),
            children: FxHashMap::default(),
            edges: 0,
            alike: Alike::new(grammars),
            wildcards: Wildcards::new(seams.is_some()),
            partings: Vec::new(),
            gaps: Vec::new(),
            clashes: Clashes::new(grammars),
            defaults: Vec::new(),
        };
        let start = search.product.start();
        search.add_node(Name::new("", ""), Declarations::default(), Phase::Children, start);
        search
    }

    pub fn is_of_one_schema(&mut self) -> bool {
        self.alike.twins.are_one_schema(self.graph.grammars)
    }

    /// The partings that `round` meets, and what it has to leave undecided.
    pub fn run(&mut self, round: Round) -> (Vec<Parting>, Vec<Gap>) {
        match round {
            Round::Direct => self.settle(),
            Round::Bridged => self.bridge(),
            Round::Further => self.bridge_further(),
        }
        (std::mem::take(&mut self.partings), std::mem::take(&mut self.gaps))
    }

    /// The states so far, and the product that their patterns belong to.
    pub fn reached(&mut self) -> (&Graph<'g>, &mut Product<'g>) {
        (&self.graph, &mut self.product)
    }

    pub fn finish(self) -> Searched<'g> {
        let Self { product, graph, alike, clashes, defaults, edges, .. } = self;
        Searched { product, graph, alike, clashes, defaults, edges }
    }

    fn add_node(
        &mut self,
        name: Name,
        declarations: Declarations,
        phase: Phase,
        patterns: Patterns,
    ) -> NodeId {
        let (node, slots) = (self.graph.nodes.len(), self.product.slots(&patterns).into());
        self.graph.nodes.push(Node {
            name,
            declarations,
            slots,
            first: self.graph.states.len(),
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

    fn node_for(&mut self, name: &Name, declarations: &Declarations) -> NodeId {
        if let Some(&known) = self.node_ids.get(declarations) {
            return known;
        }
        let contents = self.wildcards.contents_to_read(&mut self.product, declarations);
        let node =
            self.add_node(name.clone(), declarations.clone(), Phase::Attributes(0), contents);
        self.node_ids.insert(declarations.clone(), node);
        node
    }

    fn offer(&mut self, state: State) {
        let fresh = self.graph.states.len();
        let id = *self
            .state_ids
            .entry((state.node, state.phase, state.patterns.clone()))
            .or_insert(fresh);
        if id == fresh
            || (!self.graph.states[id].is_settled && state.size < self.graph.states[id].size)
        {
            self.queue.push(Reverse((state.size, id)));
            self.graph.nodes[state.node].states += usize::from(id == fresh);
            if id == fresh { self.graph.states.push(state) } else { self.graph.states[id] = state }
        }
    }

    /// Goes on from `from` to a state in which both sides are alive.
    fn advance(&mut self, from: StateId, step: Step, size: Size, phase: Phase, patterns: Patterns) {
        let (node, size) = (self.graph.states[from].node, self.graph.states[from].size + size);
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
    fn take(
        &mut self,
        from: StateId,
        event: Event,
        size: Size,
        phase: Phase,
        patterns: Patterns,
    ) -> bool {
        let is_shared = patterns.both(|side| is_alive(side));
        let node = self.graph.states[from].node;
        if self.graph.is_parting(from, self.graph.living(node, &patterns)) {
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

    fn is_spent(&self) -> bool {
        self.graph.states.len() > BUDGET.states
            || self.edges > BUDGET.edges
            || self.product.is_exhausted()
    }

    fn settle(&mut self) {
        while let Some(Reverse((_, id))) = self.queue.pop() {
            let State { node, phase, .. } = self.graph.states[id];
            if std::mem::replace(&mut self.graph.states[id].is_settled, true) {
                continue;
            }
            if self.is_spent() {
                return self.note_budget(node);
            }
            match phase {
                Phase::Done => self.end_element(id),
                _ if phase != Phase::Leading && self.skip_alike(id) => {}
                _ if self.graph.nodes[node].states > BUDGET.states_in_a_node => {
                    self.note_budget(node)
                }
                Phase::Attributes(slot) => self.read_attribute(id, slot),
                Phase::Content | Phase::Leading | Phase::Children => self.read_content(id),
            }
        }
        if self.product.is_exhausted() {
            self.note_budget(DOCUMENT);
        }
    }

    /// Goes straight to the element's end, if what is left of it is the same on both sides.
    fn skip_alike(&mut self, state: StateId) -> bool {
        let (node, patterns) =
            (self.graph.states[state].node, self.graph.states[state].patterns.clone());
        // Joined grammars have one start, in which their halves cannot be told apart.
        if node == DOCUMENT && self.graph.seams.is_some() {
            return false;
        }
        let Some(rests) = self.alike.skip(&self.product, &patterns) else { return false };
        if node != DOCUMENT {
            let ended = self.product.map(&patterns, |_, _, rest| rest.min(Pat::EMPTY));
            self.advance_over(state, rests, Phase::Done, ended);
        }
        true
    }

    /// Goes on past the smallest match of each side's own pattern in `read`.
    fn advance_over(&mut self, from: StateId, read: Pair<Pat>, phase: Phase, rest: Patterns) {
        let [reference, candidate] = Side::BOTH.map(|side| self.product.size(side, read[side]));
        let step = Step::Apart(Pair::new(|side| vec![Piece::Rest(read[side])]).into());
        self.advance(from, step, reference.max(candidate), phase, rest);
    }

    fn note_budget(&mut self, node: NodeId) {
        let element = (node != DOCUMENT).then(|| self.graph.nodes[node].name.clone());
        self.gaps.push(Question::Budget(element).at(self.graph.site(node)));
    }

    fn end_element(&mut self, outcome: StateId) {
        let node = self.graph.states[outcome].node;
        self.clashes.compare_assessments(&self.graph, node, &self.graph.matched(outcome));
        self.graph.nodes[node].outcomes.push(outcome);
        for (parent, name) in self.graph.nodes[node].parents.clone() {
            self.read_child(parent, name, outcome);
        }
    }

    /// Lets `parent` go on with every outcome of `child`, now and later.
    fn await_child(&mut self, parent: StateId, name: Name, child: NodeId) {
        self.edges += 1;
        for outcome in self.graph.nodes[child].outcomes.clone() {
            self.read_child(parent, name.clone(), outcome);
        }
        self.graph.nodes[child].parents.push((parent, name));
    }

    fn read_child(&mut self, parent: StateId, name: Name, outcome: StateId) {
        let (patterns, matched) =
            (self.graph.states[parent].patterns.clone(), self.graph.matched(outcome));
        let rest = self.product.after_child(&patterns, &matched);
        self.advance(
            parent,
            Step::Both(Piece::Child(name, outcome)),
            Size::ELEMENT + self.graph.states[outcome].size,
            Phase::Children,
            rest,
        );
    }
}
