//! Steps both grammars at once.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Universe;
pub use super::difference::Declarations;
use crate::datatype::{self, Partition, Type};
use crate::grammar::{
    Alphabet, Builder, Deriver, ElementId, Grammar, NameClass, Pat, Size, Sizes, Symbol, Xsi,
};
use crate::side::{Pair, Side};
use crate::xml::Name;

/// Patterns that a proof may add on each side.
const MOST_GROWTH: usize = 2_500_000;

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
    pub past_xsi: FxHashMap<(Side, Pat, Name), Pat>,
    partitions: FxHashMap<Vec<Type>, Rc<Partition>>,
}

impl<'g> Product<'g> {
    pub fn new(grammars: Pair<&'g Grammar>, universe: &'g Universe) -> Self {
        let derivers = Pair::new(|side| Deriver::new(grammars[side], MOST_GROWTH));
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

    pub fn partition(&mut self, types: &[Type]) -> Rc<Partition> {
        if let Some(known) = self.partitions.get(types) {
            return known.clone();
        }
        self.partitions.entry(types.to_vec()).or_insert(datatype::partition(types).into()).clone()
    }
}

/// `types` without repeats, in order.
pub fn distinct<'t>(types: impl IntoIterator<Item = &'t Type>) -> Vec<Type> {
    let mut seen = FxHashSet::default();
    types.into_iter().filter(|datatype| seen.insert(*datatype)).cloned().collect()
}
