//! Carries the search past differences that leave the two sides nothing in common, to find the
//! ones beside and below them. It runs only after a difference is certain.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::Search;
use super::graph::{DOCUMENT, NodeId, Phase, Piece, StateId, Step};
use crate::grammar::{ElementId, Pat};
use crate::instance::Size;
use crate::prove::budget::BUDGET;
use crate::prove::difference::Declarations;
use crate::prove::product::is_alive;
use crate::side::{Pair, Side};
use crate::xml::Name;

impl Search<'_> {
    pub(super) fn bridge(&mut self) {
        let mut given_up = FxHashSet::default();
        while !self.is_spent() {
            let stuck = (DOCUMENT + 1..self.graph.nodes.len())
                .rev()
                .filter(|&node| self.graph.nodes[node].outcomes.is_empty());
            let stuck: Vec<NodeId> = stuck.filter(|node| !given_up.contains(node)).collect();
            let dead_ends: Vec<StateId> = stuck
                .iter()
                .flat_map(|&node| std::mem::take(&mut self.graph.nodes[node].dead_ends))
                .collect();
            if !dead_ends.is_empty() {
                dead_ends.into_iter().for_each(|state| self.cross(state));
            } else if let Some(&node) = stuck.first() {
                given_up.insert(node);
                self.finish_apart(node);
            } else if !self.pair_by_name() {
                return;
            }
            self.settle();
        }
    }

    /// Also crosses the dead ends among children that some other way leads around.
    pub(super) fn bridge_further(&mut self) {
        while !self.is_spent() {
            let nodes = self.graph.nodes.iter_mut();
            let mut dead_ends: Vec<StateId> =
                nodes.flat_map(|node| std::mem::take(&mut node.dead_ends)).collect();
            dead_ends.retain(|&state| self.graph.states[state].phase == Phase::Children);
            if dead_ends.is_empty() {
                return;
            }
            dead_ends.into_iter().for_each(|state| self.cross_children(state));
            self.settle();
            self.bridge();
        }
    }

    fn cross(&mut self, state: StateId) {
        match self.graph.states[state].phase {
            Phase::Attributes(index) => self.cross_attribute(state, index),
            _ => self.cross_children(state),
        }
    }

    /// Each side leaves the attribute out if it can, and otherwise takes a value that suits it.
    fn cross_attribute(&mut self, state: StateId, index: usize) {
        let (patterns, slots) = (
            self.graph.states[state].patterns.clone(),
            self.graph.nodes[self.graph.states[state].node].slots.clone(),
        );
        let slot = &slots[index];
        let open = self.open_values(state, slot);
        let mut rest = self.product.past_slot(&patterns, slot);
        let mut pieces: Pair<Vec<Piece>> = Pair::default();
        for side in Side::BOTH {
            if let Some(value) = open[side]
                .iter()
                .find_map(|value| value.datatype.example())
                .filter(|_| !is_alive(&rest[side]))
            {
                let with = self
                    .product
                    .after_attribute(&patterns, slot, |datatype| datatype.accepts_literal(value));
                rest[side] = std::mem::take(&mut self.product.past_slot(&with, slot)[side]);
                pieces[side].push(Piece::Attribute(slot.name.clone(), value.clone()));
            }
        }
        if rest.both(|side| is_alive(side)) {
            self.advance(
                state,
                Step::Apart(pieces.into()),
                Size::ELEMENT,
                Phase::Attributes(index + 1),
                rest,
            );
        }
    }

    /// Lets the sides read as few children alone as it takes for them to agree on what is next.
    fn cross_children(&mut self, state: StateId) {
        let patterns = self.graph.states[state].patterns.clone();
        let skips = Pair::new(|side| {
            let mut skips = vec![(Vec::new(), patterns[side].clone())];
            while skips.len() <= BUDGET.bridged_children {
                let (mut pieces, before) = skips[skips.len() - 1].clone();
                let elements = self.product.next_elements(side, &before);
                let Some((id, rest)) = self.product.cheapest(side, &before, &elements) else {
                    break;
                };
                pieces.extend(
                    self.product.grammars[side][id]
                        .names
                        .example()
                        .map(|name| Piece::Smallest(name, id)),
                );
                skips.push((pieces, rest));
            }
            skips
        });
        let mut options: Vec<_> = skips
            .reference
            .iter()
            .flat_map(|reference| {
                skips.candidate.iter().map(move |candidate| Pair { reference, candidate })
            })
            .skip(1)
            .collect();
        options.sort_by_key(|option| option.reference.0.len() + option.candidate.0.len());
        for option in options {
            let rest = Pair::new(|side| option[side].1.clone());
            let next = Pair::new(|side| self.product.next_elements(side, &rest[side]));
            let shares_a_child = self
                .product
                .children(&next)
                .iter()
                .any(|(_, competing)| competing.both(|side| !side.is_empty()));
            if shares_a_child || self.product.ended(&rest).both(|side| is_alive(side)) {
                let pieces = Pair::new(|side| option[side].0.clone());
                return self.advance(
                    state,
                    Step::Apart(pieces.into()),
                    Size::ELEMENT,
                    Phase::Children,
                    rest,
                );
            }
        }
    }

    /// Gives a node an outcome in which each side has its own smallest element.
    fn finish_apart(&mut self, node: NodeId) {
        let first = self.graph.nodes[node].first;
        let contents = self.graph.states[first].patterns.clone();
        let chosen = Pair::new(|side| {
            contents[side]
                .iter()
                .copied()
                .min_by_key(|&content| self.product.size(side, content))
                .unwrap_or(Pat::NOT_ALLOWED)
        });
        let ended = Pair::new(|side| {
            contents[side]
                .iter()
                .map(|&content| if content == chosen[side] { Pat::EMPTY } else { Pat::NOT_ALLOWED })
                .collect()
        });
        self.advance_over(first, chosen, Phase::Done, ended);
    }

    /// Pairs up the declarations that the search never met, where their names match one to one.
    fn pair_by_name(&mut self) -> bool {
        let grammars = self.product.grammars;
        let mut unmet: BTreeMap<&Name, Declarations> = BTreeMap::new();
        for side in Side::BOTH {
            let met: FxHashSet<ElementId> = self
                .graph
                .nodes
                .iter()
                .flat_map(|node| node.declarations[side].iter().copied())
                .chain(self.alike.skipped_elements(&self.product, side))
                .collect();
            for (id, _) in self
                .product
                .structural_routes(side)
                .1
                .into_iter()
                .filter(|(id, _)| !met.contains(id))
            {
                grammars[side][id]
                    .names
                    .single()
                    .into_iter()
                    .for_each(|name| unmet.entry(name).or_default()[side].push(id));
            }
        }
        let known = self.graph.detached.len();
        for (name, declarations) in
            unmet.iter().filter(|(_, each)| each.reference.len() == each.candidate.len())
        {
            for index in 0..declarations.reference.len() {
                let node = self.node_for(name, &Pair::new(|side| vec![declarations[side][index]]));
                self.graph.detached.push(node);
            }
        }
        self.graph.detached.len() > known
    }
}
