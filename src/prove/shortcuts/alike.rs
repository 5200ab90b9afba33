//! What both sides write alike is not entered.
//!
//! This loses no difference: twin patterns match the same contents, all the way down, and give
//! them the same types, defaults and constraints.

use rustc_hash::FxHashSet;

use super::twins::Twins;
use crate::grammar::{ElementId, Grammar, Pat, Symbol};
use crate::prove::product::{Patterns, Product};
use crate::side::{Pair, Side};

pub struct Alike {
    pub twins: Twins,
    /// The patterns that the search did not enter.
    skipped: Pair<FxHashSet<Pat>>,
}

impl Alike {
    pub fn new(grammars: Pair<&Grammar>) -> Self {
        Self { twins: Twins::of(grammars), skipped: Pair::default() }
    }

    /// A pattern of each side that stands for all of `patterns`, if those that are alive are twins.
    pub fn skip(&mut self, product: &Product, patterns: &Patterns) -> Option<Pair<Pat>> {
        let alive = |side: Side| patterns[side].iter().copied().filter(|&p| p != Pat::NOT_ALLOWED);
        let (reference, candidate) =
            (alive(Side::Reference).next()?, alive(Side::Candidate).next()?);
        let mut form = |side, rest| self.twins.form(side, &product.derivers[side].pool, rest);
        let first = form(Side::Reference, reference);
        if !Side::BOTH.into_iter().all(|side| alive(side).all(|rest| form(side, rest) == first)) {
            return None;
        }
        Side::BOTH.into_iter().for_each(|side| self.skipped[side].extend(alive(side)));
        Some(Pair { reference, candidate })
    }

    pub(super) fn note_skipped(&mut self, side: Side, pattern: Pat) {
        self.skipped[side].insert(pattern);
    }

    pub fn has_skipped(&self, side: Side, pattern: Pat) -> bool {
        self.skipped[side].contains(&pattern)
    }

    /// The declarations in all that has been skipped.
    pub fn skipped_elements(&self, product: &Product, side: Side) -> Vec<ElementId> {
        let pool = &product.derivers[side].pool;
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        let mut stack = Vec::from_iter(self.skipped[side].iter().copied());
        while let Some(pattern) = stack.pop() {
            if !seen.insert(pattern) {
                continue;
            }
            stack.extend(pool.shape(pattern).parts());
            if let Some(Symbol::Element(id)) = pool.symbol(pattern) {
                found.push(id);
                stack.push(product.grammars[side][id].content);
            }
        }
        found
    }
}
