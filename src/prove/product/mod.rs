//! Steps both grammars at once: the product of their derivatives.
//!
//! Each side has one pattern for each declaration that competes for the element being read. A
//! pattern that nothing can complete is made `NOT_ALLOWED` at once, so a side that is alive always
//! has a document. Names and values are infinite, so each step is taken by one member of a class
//! that neither grammar can tell apart. It does not know in which order steps are tried, or why.

mod slots;
mod step;

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use slots::{Slot, Takers};
pub use step::{Event, EventKey, Scene};

use super::budget::BUDGET;
use super::difference::{Declarations, Holder};
use super::universe::Universe;
use crate::grammar::{Alphabet, Deriver, ElementId, Grammar, NameClass, Pat, Symbol};
use crate::instance::{Builder, Routes, Size, Sizes, Xsi};

use crate::datatype::{self, Partition, Type};
use crate::side::{Pair, Side};
use crate::xml::Name;

/// For each competing declaration, what is left of its pattern. One that nothing can complete is
/// always `NOT_ALLOWED`.
pub type Patterns = Pair<Vec<Pat>>;

pub fn is_alive(patterns: &[Pat]) -> bool {
    patterns.iter().any(|&pattern| pattern != Pat::NOT_ALLOWED)
}

pub struct Product<'g> {
    pub grammars: Pair<&'g Grammar>,
    pub derivers: Pair<Deriver<'g>>,
    pub sizes: Pair<Sizes>,
    pub universe: &'g Universe,
    /// A pattern without one xsi attribute, which many elements share.
    past_xsi: FxHashMap<(Side, Pat, Name), Pat>,
    partitions: FxHashMap<Vec<Type>, Rc<Partition>>,
}

impl<'g> Product<'g> {
    pub fn new(grammars: Pair<&'g Grammar>, universe: &'g Universe) -> Self {
        let derivers = Pair::new(|side| Deriver::new(grammars[side], BUDGET.patterns));
        Self {
            grammars,
            derivers,
            sizes: Pair::new(|side| Sizes::of(grammars[side], universe.xsi)),
            universe,
            past_xsi: FxHashMap::default(),
            partitions: FxHashMap::default(),
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.derivers.iter().any(Deriver::is_exhausted)
    }

    pub fn builder(&self, side: Side) -> Builder<'_> {
        Builder {
            grammar: self.grammars[side],
            pool: &self.derivers[side].pool,
            sizes: &self.sizes[side],
        }
    }

    pub fn size(&mut self, side: Side, pattern: Pat) -> Size {
        self.sizes[side].extend(self.grammars[side], &self.derivers[side].pool);
        self.sizes[side][pattern]
    }

    pub fn map_side(
        &mut self,
        side: Side,
        patterns: &[Pat],
        mut step: impl FnMut(&mut Deriver, Pat) -> Pat,
    ) -> Vec<Pat> {
        let step = |&pattern: &Pat| {
            let rest = step(&mut self.derivers[side], pattern);
            if self.size(side, rest).exists() { rest } else { Pat::NOT_ALLOWED }
        };
        patterns.iter().map(step).collect()
    }

    pub fn map(
        &mut self,
        patterns: &Patterns,
        mut step: impl FnMut(&mut Deriver, Side, Pat) -> Pat,
    ) -> Patterns {
        Pair::new(|side| {
            self.map_side(side, &patterns[side], |deriver, pattern| step(deriver, side, pattern))
        })
    }

    pub fn after(&mut self, side: Side, patterns: &[Pat], symbol: Symbol) -> Vec<Pat> {
        self.map_side(side, patterns, |deriver, pattern| deriver.derive(pattern, symbol))
    }

    pub fn start(&mut self) -> Patterns {
        self.map(&Pair::new(|side| vec![self.grammars[side].start]), |_, _, start| start)
    }

    pub fn contents(&mut self, declarations: &Declarations) -> Patterns {
        let contents = Pair::new(|side| {
            declarations[side].iter().map(|&id| self.grammars[side][id].content).collect()
        });
        let is_xsi = |names: &NameClass| names.single().is_some_and(Name::is_xsi);
        match self.universe.xsi {
            Xsi::Counted => self.map(&contents, |_, _, content| content),
            // What xsi:type could make of an element would otherwise be carried through every step.
            Xsi::Ignored => self.map(&contents, |deriver, _, content| {
                let grammar = deriver.grammar;
                deriver.replace_attributes(content, &|symbol| {
                    grammar.names_of(symbol).filter(|names| is_xsi(names)).map(|_| Pat::NOT_ALLOWED)
                })
            }),
        }
    }

    pub fn after_child(&mut self, patterns: &Patterns, matched: &Declarations) -> Patterns {
        self.map(patterns, |deriver, side, pattern| {
            deriver.derive_any(pattern, matched[side].iter().copied().map(Symbol::Element))
        })
    }

    /// `EMPTY` for the patterns that may end here.
    pub fn ended(&mut self, patterns: &Patterns) -> Patterns {
        self.map(patterns, |deriver, _, pattern| {
            if deriver.pool.is_nullable(pattern) { Pat::EMPTY } else { Pat::NOT_ALLOWED }
        })
    }

    /// The elements that can come next and leave something that can be completed.
    pub fn next_elements(&mut self, side: Side, patterns: &[Pat]) -> Vec<ElementId> {
        let pool = &self.derivers[side].pool;
        let mut elements: Vec<ElementId> = patterns
            .iter()
            .flat_map(|&pattern| pool.first_symbols(pattern))
            .filter_map(Symbol::element)
            .collect();
        elements.sort_unstable();
        elements.dedup();
        elements.retain(|&id| {
            self.sizes[side].element(id).exists()
                && is_alive(&self.after(side, patterns, Symbol::Element(id)))
        });
        elements
    }

    /// The one of `elements` that leads to the smallest content, and what is left after it.
    pub fn cheapest(
        &mut self,
        side: Side,
        patterns: &[Pat],
        elements: &[ElementId],
    ) -> Option<(ElementId, Vec<Pat>)> {
        let options = elements.iter().map(|&id| {
            let rests = self.after(side, patterns, Symbol::Element(id));
            let least = rests.iter().map(|&rest| self.size(side, rest)).min().unwrap_or(Size::NONE);
            (self.sizes[side].element(id) + least, id, rests)
        });
        options.min().map(|(_, id, rests)| (id, rests))
    }

    /// Every name that `elements` mention or leave open, with those that compete for it.
    pub fn children(&self, elements: &Declarations) -> Vec<(Name, Declarations)> {
        let classes =
            |side: Side| elements[side].iter().map(move |&id| (id, &self.grammars[side][id].names));
        let alphabet =
            Alphabet::of(Side::BOTH.into_iter().flat_map(classes).map(|(_, class)| class));
        let mut by_name: BTreeMap<Name, Declarations> =
            alphabet.all().map(|name| (name, Declarations::default())).collect();
        for side in Side::BOTH {
            for (id, class) in classes(side) {
                match class.single().and_then(|name| by_name.get_mut(name)) {
                    Some(competing) => competing[side].push(id),
                    None => {
                        let held = class.holds(&Vec::from_iter(by_name.keys()));
                        let matched =
                            by_name.values_mut().zip(held).filter(|(_, is_held)| *is_held);
                        matched.for_each(|(competing, _)| competing[side].push(id))
                    }
                }
            }
        }
        by_name.into_iter().filter(|(_, competing)| !competing.both(Vec::is_empty)).collect()
    }

    /// The routes through one side's own grammar, and the nearest use of each element on them.
    pub fn structural_routes(&mut self, side: Side) -> (Routes, BTreeMap<ElementId, Pat>) {
        let grammar = self.grammars[side];
        let start = self.derivers[side].pool.choice(&self.universe.roots_of(grammar));
        self.size(side, start);
        let routes = Routes::from(start, grammar, &self.derivers[side].pool, &self.sizes[side]);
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

    pub fn holder(&self, declarations: &Declarations) -> Holder {
        let classes = Side::BOTH.into_iter().flat_map(|side| {
            declarations[side].iter().map(move |&id| &self.grammars[side][id].names)
        });
        match classes.min_by_key(|names| (names.is_wildcard(), names.listed().len())) {
            None => Holder::Document,
            Some(names) if names.is_wildcard() => Holder::Unnamed,
            Some(names) => names.example().map_or(Holder::Unnamed, Holder::Element),
        }
    }

    /// Whether only wildcards let the element in on `side`.
    pub fn is_undeclared(&self, declarations: &Declarations, side: Side) -> bool {
        let own = &declarations[side];
        !own.is_empty() && own.iter().all(|&id| self.grammars[side][id].names.is_wildcard())
    }

    pub fn partition(&mut self, types: &[Type]) -> Rc<Partition> {
        if let Some(known) = self.partitions.get(types) {
            return known.clone();
        }
        self.partitions.entry(types.to_vec()).or_insert(datatype::partition(types).into()).clone()
    }
}

/// The `declarations` whose `patterns` are alive.
pub fn survivors(declarations: &Declarations, patterns: &Patterns) -> Declarations {
    Pair::new(|side| {
        let own = declarations[side].iter().zip(&patterns[side]);
        own.filter(|(_, rest)| **rest != Pat::NOT_ALLOWED).map(|(id, _)| *id).collect()
    })
}

/// `types` without repeats, in order.
pub fn distinct<'t>(types: impl IntoIterator<Item = &'t Type>) -> Vec<Type> {
    let mut seen = FxHashSet::default();
    types.into_iter().filter(|datatype| seen.insert(*datatype)).cloned().collect()
}
