//! Turns each parting into a whole document, inside the smallest surroundings that lead to it.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::classify::{Leaves, Recipe};
use crate::grammar::{ElementId, Pat, Symbol};
use crate::instance::Size;
use crate::prove::budget::BUDGET;
use crate::prove::product::{Event, Product};
use crate::prove::search::{DOCUMENT, Graph, NodeId, Parting, Phase, Piece, StateId};
use crate::side::Side;
use crate::xml::{Content, Element, Name};

/// A node, and which of one side's competing declarations the element has to satisfy.
type Role = (NodeId, usize);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Above {
    Nothing,
    /// The element comes next in this state of its parent, and `rest` completes the parent.
    Parent {
        role: Role,
        state: StateId,
        name: Name,
        rest: Pat,
    },
    /// Only one side's own grammar leads here, by this route.
    Route(Vec<Pat>),
}

pub type Surroundings = FxHashMap<Role, (Size, Above)>;

/// How one side goes on from a state to the end of the element.
#[derive(Clone)]
pub struct Ending {
    pub side: Side,
    pub state: StateId,
    pub pieces: Vec<Piece>,
    /// The size of `pieces`.
    pub size: Size,
    /// The side's patterns after `pieces`.
    pub rests: Vec<Pat>,
}

/// Writes documents along the paths of a search.
pub struct Writer<'a, 'g> {
    pub graph: &'a Graph<'g>,
    pub product: &'a mut Product<'g>,
}

impl Writer<'_, '_> {
    /// How `side` gets past `parting`, by the declarations that `is_kept`.
    pub fn ending(
        &mut self,
        parting: &Parting,
        side: Side,
        is_kept: impl Fn(ElementId) -> bool,
    ) -> Option<Ending> {
        let Parting { state, event, size, after } = parting;
        let (own, phase) = (
            &self.graph.node(self.graph.node_of(*state)).declarations[side],
            self.graph.state(*state).phase,
        );
        let patterns = if let Event::Child(..) = event {
            &self.graph.state(*state).patterns[side]
        } else {
            &after[side]
        };
        let rest = |(index, &rest): (usize, &Pat)| {
            if own.get(index).is_none_or(|&id| is_kept(id)) { rest } else { Pat::NOT_ALLOWED }
        };
        let rests = patterns.iter().enumerate().map(rest).collect();
        let ending = Ending {
            side,
            state: *state,
            pieces: Piece::of(event).into_iter().collect(),
            size: *size,
            rests,
        };
        match event {
            Event::Child(name, takers) => {
                let takers: Vec<_> =
                    takers[side].iter().copied().filter(|&id| is_kept(id)).collect();
                self.with_child(&ending, Some(name), &takers)
            }
            // Text with no element after it is a value, and those have been compared.
            Event::Text(_) if phase != Phase::Children => {
                let next = self.product.next_elements(side, &ending.rests);
                self.with_child(&ending, None, &next)
            }
            _ => Some(ending),
        }
    }

    /// `ending` with the smallest of `takers` next.
    pub fn with_child(
        &mut self,
        ending: &Ending,
        name: Option<&Name>,
        takers: &[ElementId],
    ) -> Option<Ending> {
        let side = ending.side;
        let (id, rests) = self.product.cheapest(side, &ending.rests, takers)?;
        let name = name.cloned().or_else(|| self.product.grammars[side][id].names.example())?;
        let pieces = [&ending.pieces[..], &[Piece::Smallest(name, id)]].concat();
        Some(Ending {
            pieces,
            size: ending.size + self.product.sizes[side].element(id),
            rests,
            ..*ending
        })
    }

    /// The fewest children from `state` on that follow `recipe`.
    pub fn following(&mut self, state: StateId, side: Side, recipe: &Recipe) -> Option<Ending> {
        let pool = &self.product.derivers[side].pool;
        let symbols = |leaves: &Leaves| {
            FxHashSet::from_iter(leaves.iter().filter_map(|&leaf| pool.symbol(leaf)))
        };
        let (barred, wanted) =
            (symbols(&recipe.barred), Vec::from_iter(recipe.wanted.iter().map(symbols)));
        let rests =
            self.product.map_side(side, &self.graph.state(state).patterns[side], |deriver, own| {
                deriver.replace(own, &|symbol| barred.contains(&symbol).then_some(Pat::NOT_ALLOWED))
            });
        let start = Ending { side, state, pieces: Vec::new(), size: Size::default(), rests };
        let (mut queue, mut seen) = (VecDeque::from([(start, 0)]), FxHashSet::default());
        while let Some((ending, met)) =
            queue.pop_front().filter(|_| seen.len() < BUDGET.content_states)
        {
            let Some(next) = wanted.get(met) else { return Some(ending) };
            for id in self.product.next_elements(side, &ending.rests) {
                let met = met + usize::from(next.contains(&Symbol::Element(id)));
                let longer = self.with_child(&ending, None, &[id]);
                queue.extend(
                    longer
                        .filter(|own| seen.insert((own.rests.clone(), met)))
                        .map(|own| (own, met)),
                );
            }
        }
        None
    }

    /// The size of the smallest document with this ending, and which declaration that satisfies.
    pub fn placed(&self, ending: &Ending, surroundings: &Surroundings) -> Option<(Size, usize)> {
        let (state, sizes) = (self.graph.state(ending.state), &self.product.sizes[ending.side]);
        let whole = |(index, &rest): (usize, &Pat)| {
            Some((
                surroundings.get(&(state.node, index))?.0 + state.size + ending.size + sizes[rest],
                index,
            ))
        };
        ending.rests.iter().enumerate().filter_map(whole).min().filter(|(size, _)| size.exists())
    }

    pub fn surroundings(&mut self, side: Side) -> Surroundings {
        let mut edges: Vec<Vec<(StateId, NodeId, Name)>> =
            vec![Vec::new(); self.graph.nodes().len()];
        for (child, node) in self.graph.nodes().iter().enumerate() {
            node.parents.iter().for_each(|(state, name)| {
                edges[self.graph.node_of(*state)].push((*state, child, name.clone()))
            });
        }
        let mut queue =
            BinaryHeap::from([Reverse((Size::default(), (DOCUMENT, 0), Above::Nothing))]);
        if !self.graph.detached().is_empty() {
            let (routes, uses) = self.product.structural_routes(side);
            for &node in self.graph.detached() {
                let leaf = uses[&self.graph.node(node).declarations[side][0]];
                queue.push(Reverse((
                    routes.size_around(leaf),
                    (node, 0),
                    Above::Route(routes.to(leaf)),
                )));
            }
        }
        let (mut found, mut offered) = (Surroundings::default(), FxHashMap::default());
        while let Some(Reverse((size, role, above))) = queue.pop() {
            if found.contains_key(&role) {
                continue;
            }
            found.insert(role, (size, above));
            for (state, child, name) in &edges[role.0] {
                for index in 0..self.graph.node(*child).declarations[side].len() {
                    let symbol = Symbol::Element(self.graph.node(*child).declarations[side][index]);
                    let rest = self.product.derivers[side]
                        .derive(self.graph.state(*state).patterns[side][role.1], symbol);
                    let around = size
                        + Size::ELEMENT
                        + self.graph.state(*state).size
                        + self.product.size(side, rest);
                    let least = offered.entry((*child, index)).or_insert(Size::NONE);
                    if around < *least {
                        *least = around;
                        queue.push(Reverse((
                            around,
                            (*child, index),
                            Above::Parent { role, state: *state, name: name.clone(), rest },
                        )));
                    }
                }
            }
        }
        found
    }

    /// `index` is what [`Self::placed`] gave.
    pub fn witness(
        &self,
        ending: &Ending,
        index: usize,
        surroundings: &Surroundings,
    ) -> Option<Element> {
        let last = [&ending.pieces[..], &[Piece::Rest(ending.rests[index])]].concat();
        self.document(ending, index, ending.side, &last, surroundings)
    }

    /// The documents that end the element at once instead, as each side would.
    pub fn neighbours(
        &self,
        ending: &Ending,
        index: usize,
        surroundings: &Surroundings,
    ) -> Vec<Element> {
        let neighbour = |side: Side| {
            let size = |pattern: &Pat| self.product.sizes[side][*pattern];
            let rest = self.graph.state(ending.state).patterns[side]
                .iter()
                .copied()
                .min_by_key(size)
                .filter(|rest| size(rest) <= Size::LARGEST)?;
            self.document(ending, index, side, &[Piece::Rest(rest)], surroundings)
        };
        Side::BOTH.into_iter().filter_map(neighbour).collect()
    }

    fn document(
        &self,
        ending: &Ending,
        index: usize,
        side: Side,
        last: &[Piece],
        surroundings: &Surroundings,
    ) -> Option<Element> {
        let mut element = self.element_at(ending.state, side);
        last.iter().for_each(|piece| self.add(piece, side, &mut element));
        self.surround(element, (self.graph.node_of(ending.state), index), ending.side, surroundings)
    }

    fn surround(
        &self,
        mut element: Element,
        mut role: Role,
        side: Side,
        surroundings: &Surroundings,
    ) -> Option<Element> {
        loop {
            match &surroundings.get(&role)?.1 {
                Above::Nothing => {
                    let Content::Element(root) = element.children.pop()? else { return None };
                    return Some(root);
                }
                Above::Route(route) => {
                    let builder = self.product.builder(side);
                    let document =
                        builder.document(route, &mut |parent| parent.push(element.clone()))?;
                    return Some(self.product.universe.rooted(document, builder.grammar));
                }
                Above::Parent { role: outer, state, name, rest } => {
                    let mut parent = self.element_at(*state, side);
                    parent.push(Element { name: name.clone(), ..element });
                    self.product.builder(side).fill(*rest, &mut parent);
                    (element, role) = (parent, *outer);
                }
            }
        }
    }

    fn element_at(&self, state: StateId, side: Side) -> Element {
        let mut element = Element::new(self.graph.node(self.graph.node_of(state)).name.clone());
        self.graph.pieces_to(state, side).for_each(|piece| self.add(piece, side, &mut element));
        element
    }

    fn add(&self, piece: &Piece, side: Side, parent: &mut Element) {
        let builder = self.product.builder(side);
        match piece {
            Piece::Attribute(name, value) => {
                // Only a stand-in is read twice, and each time it stands for another name.
                let mut name = name.clone();
                while parent.has_attribute(&name) {
                    name = Name::new(&name.ns, &format!("{}_", name.local));
                }
                parent.set_attribute(name, value);
            }
            Piece::Text(text) => parent.push_text(text),
            Piece::Child(name, outcome) => {
                parent.push(Element { name: name.clone(), ..self.element_at(*outcome, side) })
            }
            Piece::Smallest(name, id) => {
                let mut child = Element::new(name.clone());
                builder.fill(builder.grammar[*id].content, &mut child);
                parent.push(child);
            }
            Piece::Rest(pattern) => builder.fill(*pattern, parent),
        }
    }
}
