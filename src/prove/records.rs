//! What the search notes down beside its states.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::difference::Holder;
use super::rule::Unlike;
use crate::datatype::Type;
use crate::grammar::{ElementId, Grammar, Pat, Twins, ValueDecl};
use crate::side::{Pair, Side};
use crate::source::Site;
use crate::xml::{Literal, Name};

pub struct Alike {
    pub twins: Twins,
    /// The patterns that the search did not enter.
    pub skipped: Pair<FxHashSet<Pat>>,
}

impl Alike {
    pub fn new(grammars: Pair<&Grammar>) -> Self {
        Self { twins: Twins::of(grammars), skipped: Pair::default() }
    }

    pub fn note_skipped(&mut self, side: Side, pattern: Pat) {
        self.skipped[side].insert(pattern);
    }
}

#[derive(Clone, Debug)]
pub struct ChangedDefault {
    pub holder: Holder,
    /// None for the element's text.
    pub attribute: Option<Name>,
    pub values: Pair<Option<String>>,
    pub sites: Pair<Site>,
}

pub struct Clash {
    pub unlike: Unlike,
    pub sites: Pair<Site>,
    /// The types of the values concerned; none for a clash of whole elements.
    pub types: Pair<Option<Type>>,
    /// A string that both sides take there.
    pub sample: Option<Literal>,
}

pub struct Clashes {
    pub has_constraints: bool,
    pub by_node: BTreeMap<usize, Vec<Clash>>,
}

impl Clashes {
    pub fn new(grammars: Pair<&Grammar>) -> Self {
        let has_constraints = grammars.iter().any(|grammar| grammar.has_constraints());
        Self { has_constraints, by_node: BTreeMap::new() }
    }

    pub fn can_matter(&self, values: &Pair<Vec<&ValueDecl>>) -> bool {
        self.has_constraints || values.iter().flatten().any(|value| value.datatype.has_role())
    }
}

/// What is the same in all the elements that wildcards let in.
#[derive(Default)]
pub struct Undeclared {
    pub next: FxHashMap<(Side, Vec<Pat>), Next>,
    pub variants: FxHashMap<(Side, Pat), Variants>,
    /// The contents that some element has begun.
    pub contents: FxHashSet<Pair<Pat>>,
}

pub struct Variants {
    /// The content with no xsi:type.
    pub plain: Pat,
    /// The leaf for each type that xsi:type can name.
    pub namers: BTreeMap<Name, Pat>,
}

/// The children that can come next, and those of them that take each name.
pub struct Next {
    pub elements: Vec<ElementId>,
    pub takers: FxHashMap<Name, Vec<ElementId>>,
}
