//! Where in a document some declarations apply, if others of the same name apply elsewhere.

use std::cell::RefCell;
use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::{ElementId, Grammar, Pat, Shape};
use crate::prove::{Declarations, Holder};
use crate::side::{Pair, Side};
use crate::xml::{Element, Name};

const MOST_ANCESTORS: usize = 3;
const MOST_WAYS: usize = 400;

/// The ancestors of an element, nearest first.
pub type Way = Vec<Name>;

/// Which declaration holds which, leaving out what only wildcards and `xsi:type` let in.
pub struct Ancestry<'g> {
    pub grammars: Pair<&'g Grammar>,
    parents: Pair<FxHashMap<ElementId, Vec<ElementId>>>,
    by_name: Pair<FxHashMap<&'g Name, Vec<ElementId>>>,
    /// Thousands of differences can share a place.
    scopes: RefCell<FxHashMap<(Name, Declarations), BTreeSet<Way>>>,
}

impl<'g> Ancestry<'g> {
    pub fn of(grammars: Pair<&'g Grammar>) -> Self {
        let mut ancestry = Self {
            grammars,
            parents: Pair::default(),
            by_name: Pair::default(),
            scopes: RefCell::default(),
        };
        for side in Side::BOTH {
            let grammar = grammars[side];
            let mut stack = grammar.pool.elements(grammar.start);
            let mut seen: FxHashSet<ElementId> = stack.iter().copied().collect();
            while let Some(id) = stack.pop() {
                let Some(name) = grammar[id].names.single() else { continue };
                ancestry.by_name[side].entry(name).or_default().push(id);
                for child in named_children(grammar, grammar[id].content) {
                    ancestry.parents[side].entry(child).or_default().push(id);
                    stack.extend(seen.insert(child).then_some(child));
                }
            }
            // What only xsi:type leads to has parents all the same.
            for id in grammar
                .element_ids()
                .filter(|id| !seen.contains(id) && grammar[*id].names.single().is_some())
            {
                for child in named_children(grammar, grammar[id].content)
                    .into_iter()
                    .filter(|own| !seen.contains(own))
                {
                    ancestry.parents[side].entry(child).or_default().push(id);
                }
            }
        }
        ancestry
    }

    /// The names of the elements that hold `declarations` on both sides.
    pub fn parents(&self, declarations: &Declarations) -> BTreeSet<Way> {
        let each = Pair::new(|side| self.ways(side, &declarations[side], 1));
        &each.reference & &each.candidate
    }

    /// The shortest ways that lead to `declarations` and to no other `name`; none if there is no other.
    pub fn within(&self, name: &Name, declarations: &Declarations) -> BTreeSet<Way> {
        let mut known = self.scopes.borrow_mut();
        let entry = known.entry((name.clone(), declarations.clone()));
        entry.or_insert_with(|| self.telling_ways(name, declarations)).clone()
    }

    fn telling_ways(&self, name: &Name, declarations: &Declarations) -> BTreeSet<Way> {
        let telling = |side: Side| {
            let mut others = self.by_name[side].get(name)?.clone();
            others.retain(|id| !declarations[side].contains(id));
            others.first()?;
            let apart = (1..=MOST_ANCESTORS).find_map(|depth| {
                let own = self.ways(side, &declarations[side], depth);
                own.is_disjoint(&self.ways(side, &others, depth)).then_some(own)
            });
            let mut ways = apart.unwrap_or_else(|| self.ways(side, &declarations[side], 1));
            let is_placed = |id| self.by_name[side][name].contains(id);
            ways.retain(|way| !way.is_empty() || declarations[side].iter().any(is_placed));
            Some(ways).filter(|ways| !ways.is_empty())
        };
        let options = Side::BOTH.into_iter().filter_map(telling);
        options
            .min_by_key(|ways| (std::cmp::Reverse(ways.iter().map(Vec::len).max()), ways.len()))
            .unwrap_or_default()
    }

    fn ways(&self, side: Side, declarations: &[ElementId], depth: usize) -> BTreeSet<Way> {
        let mut ends: BTreeSet<(Way, ElementId)> =
            declarations.iter().map(|&id| (Vec::new(), id)).collect();
        for _ in 0..depth {
            let longer = |(way, id): (Way, ElementId)| match self.parents[side].get(&id) {
                None => vec![(way, id)],
                Some(parents) => {
                    let name =
                        |parent: ElementId| self.grammars[side][parent].names.single().cloned();
                    parents
                        .iter()
                        .map(|&parent| (way.iter().cloned().chain(name(parent)).collect(), parent))
                        .collect()
                }
            };
            ends = ends.into_iter().take(MOST_WAYS).flat_map(longer).collect();
        }
        ends.into_iter().map(|(way, _)| way).collect()
    }
}

/// `ways` if `witness` has `name` at the end of one; else with the top level, or none at all.
pub fn borne_out(mut ways: BTreeSet<Way>, name: &Name, witness: &Element) -> BTreeSet<Way> {
    let is_at_end = |from: &Element, way: &Way| {
        let mut names = way.iter().rev().chain([name]);
        let first = names.next().filter(|first| **first == from.name).map(|_| from);
        let ends = names.fold(Vec::from_iter(first), |above, name| {
            above.into_iter().flat_map(Element::elements).filter(|own| own.name == *name).collect()
        });
        !ends.is_empty()
    };
    let has = |way: &Way| match way.is_empty() {
        true => witness.name == *name,
        false => witness.descendants().into_iter().any(|from| is_at_end(from, way)),
    };
    if !ways.is_empty() && !ways.iter().any(has) {
        if witness.name == *name {
            ways.insert(Way::new());
        } else {
            ways.clear();
        }
    }
    ways
}

/// The name of `parent`, if it holds `child` in `witness`.
pub fn parent_in<'a>(witness: &Element, parent: &'a Holder, child: &Holder) -> Option<&'a Name> {
    let (Holder::Element(parent), Holder::Element(child)) = (parent, child) else { return None };
    let holds =
        |own: &&Element| own.name == *parent && own.elements().any(|own| own.name == *child);
    witness.descendants().iter().any(holds).then_some(parent)
}

fn named_children(grammar: &Grammar, content: Pat) -> Vec<ElementId> {
    let pool = &grammar.pool;
    let is_xsi_type = |leaf: Pat| {
        let name = pool.symbol(leaf).and_then(|symbol| grammar.names_of(symbol)?.single());
        name.is_some_and(|name| name.is_xsi() && &*name.local == "type")
    };
    let parts = pool.walk(content, |part| match *pool.shape(part) {
        Shape::Group(first, _) if is_xsi_type(first) => Vec::new(),
        ref shape => shape.parts(),
    });
    let named = parts.into_iter().filter(|leaf| !grammar.writing.wildcards.contains_key(leaf));
    named.filter_map(|leaf| pool.symbol(leaf)?.element()).collect()
}

/// Whether some other element of the grammar holds the root `name`, which then is a root by the way.
pub fn is_held(ancestry: &Ancestry, side: Side, name: &Name) -> bool {
    let holders = |id: &ElementId| ancestry.parents[side].get(id).into_iter().flatten();
    ancestry.by_name[side]
        .get(name)
        .into_iter()
        .flatten()
        .any(|id| holders(id).any(|parent| parent != id))
}
