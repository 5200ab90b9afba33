//! Shortcuts for wildcards, which bring in the whole schema once more.
//!
//! A lax wildcard's element takes every global element and every type. Where the other side has a
//! declaration that is one difference, so the search follows what the declaration takes, and one thing more.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::difference::Declarations;
use super::explore::{Explorer, Node, NodeId, Piece, State, StateId};
use super::product::Patterns;
use super::records::{Next, Variants};
use crate::grammar::{Deriver, ElementId, Pat, Symbol};
use crate::side::{Pair, Side};
use crate::xml::{Name, XSI_NS};

/// The leaves for xsi:type in `content`, by the type that each names; none if one takes more than that.
fn namers(deriver: &Deriver, content: Pat) -> Option<BTreeMap<Name, Pat>> {
    let (grammar, pool) = (deriver.grammar, &deriver.pool);
    let attributes = pool
        .parts_within(content)
        .into_iter()
        .filter_map(|leaf| Some((leaf, &grammar[pool.symbol(leaf)?.attribute()?])));
    let mut namers = BTreeMap::new();
    for (leaf, own) in attributes.filter(|(_, own)| own.names.matches(XSI_NS, "type")) {
        own.names.single()?;
        namers.insert(own.value.datatype.sole_name()?.0.clone(), leaf).is_none().then_some(())?;
    }
    Some(namers)
}

fn variants(deriver: &mut Deriver, content: Pat) -> Variants {
    let Some(namers) = namers(deriver, content) else {
        return Variants { plain: content, namers: BTreeMap::new() };
    };
    let grammar = deriver.grammar;
    let barred = |symbol: Symbol| {
        grammar
            .names_of(symbol)
            .filter(|names| names.matches(XSI_NS, "type"))
            .map(|_| Pat::NOT_ALLOWED)
    };
    Variants { plain: deriver.replace_attributes(content, &barred), namers }
}

impl Explorer<'_> {
    /// Whether `state` begins the content of a type that xsi:type gave to an undeclared element, and
    /// another element has been through the same. Only a constraint could tell the two apart.
    pub(super) fn is_read_elsewhere(&mut self, state: StateId) -> bool {
        let State { node, patterns, .. } = &self.states[state];
        let Node { declarations, outcomes, .. } = &self.nodes[*node];
        let is_undeclared =
            |side: Side| self.product.grammars[side][declarations[side][0]].names.is_wildcard();
        let is_retyped = || {
            let mut pieces = self.pieces_to(state, Side::Reference);
            pieces
                .any(|piece| matches!(piece, Piece::Attribute(name, _) if name.is(XSI_NS, "type")))
        };
        if !declarations.both(|own| own.len() == 1) || self.clashes.has_constraints {
            return false;
        }
        let is_spare =
            !outcomes.is_empty() && Side::BOTH.into_iter().all(is_undeclared) && is_retyped();
        !self.undeclared.contents.insert(Pair::new(|side| patterns[side][0])) && is_spare
    }

    /// Where one side alone has a wildcard next, one of the global elements in it speaks for all.
    pub(super) fn thin_out_wildcard(
        &self,
        state: StateId,
        elements: &Declarations,
        names: &mut Vec<(Name, Declarations)>,
    ) {
        let grammars = self.product.grammars;
        let has_wildcard = Pair::new(|side| {
            elements[side].iter().any(|&id| grammars[side][id].names.is_wildcard())
        });
        let Some(side) = has_wildcard.only(|&has| has).filter(|_| self.seams.is_none()) else {
            return;
        };
        let pool = &self.product.derivers[side].pool;
        let next = self.states[state].patterns[side].iter().flat_map(|&own| pool.first_parts(own));
        let written = next.filter(|leaf| !grammars[side].writing.wildcards.contains_key(leaf));
        let written: FxHashSet<ElementId> =
            written.filter_map(|leaf| pool.symbol(leaf)?.element()).collect();
        let is_spread =
            |id: &ElementId| !written.contains(id) && !grammars[side][*id].names.is_wildcard();
        let mut has_one = false;
        names.retain(|(_, takers)| {
            !(takers[side.other()].is_empty()
                && takers[side].iter().all(is_spread)
                && std::mem::replace(&mut has_one, true))
        });
    }

    /// Joined grammars get no shortcut: what their halves take through wildcards can differ.
    fn undeclared_side(&self, own: &Declarations) -> Option<Side> {
        let is_undeclared = |side: &Side| {
            own[*side].iter().all(|&id| self.product.grammars[*side][id].names.is_wildcard())
        };
        Pair::new(|side| side).only(is_undeclared).filter(|_| self.seams.is_none())
    }

    /// The contents to read. An undeclared side keeps the types that the other can have, and one more.
    pub(super) fn contents_to_read(&mut self, declarations: &Declarations) -> Patterns {
        let mut contents = self.product.contents(declarations);
        let Some(open) = self.undeclared_side(declarations) else { return contents };
        let other = &self.product.derivers[open.other()];
        let Some(shared) = contents[open.other()]
            .iter()
            .map(|&own| namers(other, own))
            .collect::<Option<Vec<_>>>()
        else {
            return contents;
        };
        let shared: BTreeSet<Name> = shared.into_iter().flat_map(BTreeMap::into_keys).collect();
        contents[open] = self.product.map_side(open, &contents[open], |deriver, content| {
            let Variants { plain, namers } = self
                .undeclared
                .variants
                .entry((open, content))
                .or_insert_with(|| variants(deriver, content));
            let one_more = namers.keys().find(|name| !shared.contains(*name));
            let mut kept = vec![*plain];
            for &leaf in shared.iter().chain(one_more).filter_map(|name| namers.get(name)) {
                let rest = deriver.derive_any(content, deriver.pool.symbol(leaf));
                kept.push(deriver.pool.group(&[leaf, rest]));
            }
            deriver.pool.choice(&kept)
        });
        contents
    }

    /// The children to read, if one side is undeclared and the other names all that it can take next.
    pub(super) fn children_beside_wildcard(
        &mut self,
        node: NodeId,
        patterns: &Patterns,
    ) -> Option<Vec<(Name, Declarations)>> {
        let open = self.undeclared_side(&self.nodes[node].declarations)?;
        let (grammars, mut declared) = (self.product.grammars, Declarations::default());
        declared[open.other()] = self.product.next_elements(open.other(), &patterns[open.other()]);
        if declared[open.other()].iter().any(|&id| grammars[open.other()][id].names.is_wildcard()) {
            return None;
        }
        let mut children = self.product.children(&declared);
        let Next { elements, takers } =
            self.undeclared.next.entry((open, patterns[open].clone())).or_insert_with(|| Next {
                elements: self.product.next_elements(open, &patterns[open]),
                takers: FxHashMap::default(),
            });
        let names = |id: ElementId| &grammars[open][id].names;
        let mut examples = elements.iter().filter_map(|&id| names(id).example());
        let one_more = examples.find(|name| children.iter().all(|(own, _)| own != name));
        children.extend(one_more.map(|name| (name, Declarations::default())));
        for (name, competing) in &mut children {
            let all = || elements.iter().copied().filter(|&id| names(id).contains(name)).collect();
            competing[open].clone_from(takers.entry(name.clone()).or_insert_with(all));
        }
        Some(children)
    }
}
