//! The states that a search has reached. Only the search changes them.

use std::rc::Rc;

use crate::grammar::{ElementId, Grammar, Pat};
use crate::instance::Size;
use crate::prove::difference::Declarations;
use crate::prove::product::{Event, Patterns, Slot, survivors};
use crate::side::{Pair, Side};
use crate::source::Site;
use crate::xml::{Literal, Name};

pub type NodeId = usize;
pub type StateId = usize;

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
    pub(super) is_settled: bool,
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
    pub(super) dead_ends: Vec<StateId>,
    pub(super) states: usize,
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

pub struct Graph<'g> {
    pub grammars: Pair<&'g Grammar>,
    /// For joined grammars, the first declaration of each side's second schema.
    pub(super) seams: Option<Pair<ElementId>>,
    pub(super) nodes: Vec<Node>,
    pub(super) states: Vec<State>,
    pub(super) detached: Vec<NodeId>,
}

impl Graph<'_> {
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id]
    }

    pub fn state(&self, id: StateId) -> &State {
        &self.states[id]
    }

    pub fn node_of(&self, state: StateId) -> NodeId {
        self.states[state].node
    }

    /// Nodes that were paired by name alone, because a difference above keeps them from meeting.
    pub fn detached(&self) -> &[NodeId] {
        &self.detached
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
        let grammar = self.grammars.candidate;
        self.nodes[node]
            .declarations
            .candidate
            .first()
            .map_or(&grammar.start_site, |&id| &grammar[id].site)
            .clone()
    }

    /// The declarations that the element which ends in `outcome` satisfies.
    pub fn matched(&self, outcome: StateId) -> Declarations {
        let State { node, patterns, .. } = &self.states[outcome];
        survivors(&self.nodes[*node].declarations, patterns)
    }
}
