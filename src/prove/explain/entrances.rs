//! Finds what the sides pair up only because they assess an element differently: one by a
//! declaration and the other by a wildcard, or one laxly and the other not at all.
//!
//! Two declarations that meet below such an element are strangers. What they differ in is real,
//! but it comes from the change that let the element in, and neither of them has changed.

use std::collections::VecDeque;

use super::classify::Entrance;
use crate::grammar::{Assessment, ElementId, Notation};
use crate::prove::difference::Place;
use crate::prove::product::Product;
use crate::prove::search::{DOCUMENT, Graph, NodeId};
use crate::side::{Pair, Side};

/// For each node that no other way leads to, the element at which the assessments part.
pub struct Entrances(Vec<Option<(NodeId, NodeId)>>);

impl Entrances {
    pub fn of(graph: &Graph, product: &Product) -> Self {
        let mut children = vec![Vec::new(); graph.nodes().len()];
        for (child, node) in graph.nodes().iter().enumerate() {
            for (state, _) in &node.parents {
                children[graph.node_of(*state)].push(child);
            }
        }
        let mut entrances = vec![None; children.len()];
        let mut is_seen = vec![false; children.len()];
        let starts = std::iter::once(DOCUMENT).chain(graph.detached().iter().copied());
        let mut queue: VecDeque<_> = starts.map(|node| (node, None)).collect();
        while let Some((node, entrance)) = queue.pop_front() {
            if std::mem::replace(&mut is_seen[node], true) {
                continue;
            }
            entrances[node] = entrance;
            for &child in children[node].iter().filter(|&&child| !is_seen[child]) {
                match entrance {
                    None if is_assessed_differently(graph, product, child) => {
                        queue.push_back((child, Some((node, child))))
                    }
                    Some(_) if !has_one_declaration(graph, product, child) => {
                        queue.push_back((child, entrance))
                    }
                    _ => queue.push_front((child, None)),
                }
            }
        }
        Self(entrances)
    }

    pub fn above(&self, node: NodeId, graph: &Graph, product: &Product) -> Option<Entrance> {
        let (parent, element) = self.0[node]?;
        let declarations = graph.node(element).declarations.clone();
        let above = &graph.node(parent).declarations;
        Some(Entrance {
            holder: product.holder(&declarations),
            declared_by: Pair::new(|side| product.is_undeclared(&declarations, side))
                .only(|is_undeclared| !is_undeclared),
            declarations,
            parent: Place {
                holder: product.holder(above),
                declarations: above.clone(),
                xsi_type: None,
            },
        })
    }
}

fn is_assessed_differently(graph: &Graph, product: &Product, node: NodeId) -> bool {
    let (grammars, declarations) = (product.grammars, &graph.node(node).declarations);
    let is_of_xsd = grammars.both(|grammar| grammar.writing.notation == Notation::Xsd);
    let [reference, candidate] = Side::BOTH.map(|side| {
        let is_skipped = |&id: &ElementId| grammars[side][id].assessment == Assessment::Skipped;
        let is_skipped = is_of_xsd && declarations[side].iter().all(is_skipped);
        (product.is_undeclared(declarations, side), is_skipped)
    });
    reference != candidate
}

/// Whether the sides have the same named declaration here, whatever they say in it.
fn has_one_declaration(graph: &Graph, product: &Product, node: NodeId) -> bool {
    let declarations = &graph.node(node).declarations;
    let [reference, candidate] = Side::BOTH.map(|side| {
        let writing = &product.grammars[side].writing;
        let id = declarations[side].first();
        let id = id.filter(|_| !product.is_undeclared(declarations, side))?;
        Some(writing[*writing.elements.get(id)?].scope)
    });
    reference.is_some() && reference == candidate
}
