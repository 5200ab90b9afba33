//! Turns each parting into a whole document, inside the smallest surroundings that lead to it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use rustc_hash::FxHashMap;

use super::Difference;
use super::explore::{DOCUMENT, Explorer, NodeId, Parting, Piece, StateId};
use crate::grammar::{ElementId, Gap, Pat, Routes, Size, Symbol};
use crate::side::{Pair, Side};
use crate::xml::{Content, Element, Name};

/// A node, and which of one side's competing declarations the element has to satisfy.
type Role = (NodeId, usize);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Above {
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

type Surroundings = FxHashMap<Role, (Size, Above)>;

impl Explorer<'_> {
    pub(super) fn differences(&mut self) -> Vec<Difference> {
        if self.partings.is_empty() {
            return Vec::new();
        }
        let surroundings = Pair::new(|side| self.surroundings(side));
        let mut differences = Vec::new();
        for (_, parting) in std::mem::take(&mut self.partings).into_values() {
            let (side, sizes) =
                (parting.cause.accepted_by, &self.product.sizes[parting.cause.accepted_by]);
            let whole = |(index, &rest): (usize, &Pat)| {
                Some((
                    surroundings[side].get(&(parting.node, index))?.0 + parting.size + sizes[rest],
                    index,
                ))
            };
            match parting.rests.iter().enumerate().filter_map(whole).min() {
                Some((size, index)) if size <= Size::LARGEST => {
                    differences.extend(self.difference(parting, size, index, &surroundings[side]))
                }
                _ => self.gaps.push(Gap {
                    construct: format!(
                        "a difference in <{}> whose smallest example is past the limit of size",
                        self.nodes[parting.node].name
                    ),
                    site: self.site(parting.node),
                }),
            }
        }
        differences
    }

    /// The routes through one side's own grammar, and the nearest use of each element on them.
    pub(super) fn structural_routes(&mut self, side: Side) -> (Routes, BTreeMap<ElementId, Pat>) {
        let grammar = self.product.grammars[side];
        let start =
            self.product.derivers[side].pool.choice(&self.product.universe.roots_of(grammar));
        self.product.size(side, start);
        let routes = Routes::from(
            start,
            grammar,
            &self.product.derivers[side].pool,
            &self.product.sizes[side],
        );
        let mut uses = BTreeMap::new();
        for leaf in
            grammar.pool.starting_at(0).filter(|&pattern| routes.size_around(pattern).exists())
        {
            if let Some(Symbol::Element(id)) = grammar.pool.symbol(leaf) {
                let nearest = uses.entry(id).or_insert(leaf);
                *nearest = std::cmp::min_by_key(*nearest, leaf, |&leaf| routes.size_around(leaf));
            }
        }
        (routes, uses)
    }

    fn surroundings(&mut self, side: Side) -> Surroundings {
        let mut edges: Vec<Vec<(StateId, NodeId, Name)>> = vec![Vec::new(); self.nodes.len()];
        for (child, node) in self.nodes.iter().enumerate() {
            node.parents.iter().for_each(|(state, name)| {
                edges[self.states[*state].node].push((*state, child, name.clone()))
            });
        }
        let mut queue =
            BinaryHeap::from([Reverse((Size::default(), (DOCUMENT, 0), Above::Nothing))]);
        if !self.detached.is_empty() {
            let (routes, uses) = self.structural_routes(side);
            for &node in &self.detached {
                let leaf = uses[&self.nodes[node].declarations[side][0]];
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
                for index in 0..self.nodes[*child].declarations[side].len() {
                    let symbol = Symbol::Element(self.nodes[*child].declarations[side][index]);
                    let rest = self.product.derivers[side]
                        .derive(self.states[*state].patterns[side][role.1], symbol);
                    let around = size
                        + Size::ELEMENT
                        + self.states[*state].size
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

    fn difference(
        &self,
        parting: Parting,
        size: Size,
        index: usize,
        surroundings: &Surroundings,
    ) -> Option<Difference> {
        let survivor = parting.cause.accepted_by;
        let document = |side: Side, last: &[Piece]| {
            let mut element = self.element_at(parting.state, side);
            last.iter().for_each(|piece| self.add(piece, side, &mut element));
            self.surround(element, (parting.node, index), survivor, surroundings)
        };
        let witness = document(
            survivor,
            &[&parting.pieces[..], &[Piece::Rest(parting.rests[index])]].concat(),
        )?;
        let neighbours = Side::BOTH.into_iter().filter_map(|side| {
            let size = |pattern: &Pat| self.product.sizes[side][*pattern];
            let rest = self.states[parting.state].patterns[side]
                .iter()
                .copied()
                .min_by_key(size)
                .filter(|rest| size(rest) <= Size::LARGEST)?;
            document(side, &[Piece::Rest(rest)])
        });
        Some(Difference {
            neighbours: neighbours.collect(),
            cause: parting.cause,
            size,
            witness,
            is_behind_another: false,
        })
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
                    return self
                        .product
                        .builder(side)
                        .document(route, &mut |parent| parent.push(element.clone()));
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
        let mut element = Element::new(self.nodes[self.states[state].node].name.clone());
        self.pieces_to(state, side).for_each(|piece| self.add(piece, side, &mut element));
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
