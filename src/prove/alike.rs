//! What both sides write alike holds no difference, so the search does not enter it.

use rustc_hash::FxHashSet;

use super::explore::{DOCUMENT, Explorer, Phase, Piece, StateId, Step};
use crate::datatype::Sample;
use crate::grammar::{ElementId, Pat, Symbol, ValueDecl};
use crate::side::{Pair, Side};

impl<'g> Explorer<'g> {
    /// Goes straight to the element's end, if what is left of it is the same on both sides.
    pub(super) fn skip_alike(&mut self, state: StateId) -> bool {
        let (node, patterns) = (self.states[state].node, self.states[state].patterns.clone());
        // Joined grammars have one start, in which their halves cannot be told apart.
        if node == DOCUMENT && self.seams.is_some() {
            return false;
        }
        let alive = |side: Side| patterns[side].iter().copied().filter(|&p| p != Pat::NOT_ALLOWED);
        let (Some(reference), Some(candidate)) =
            (alive(Side::Reference).next(), alive(Side::Candidate).next())
        else {
            return false;
        };
        let product = &mut self.product;
        let mut form = |side, rest| self.alike.twins.form(side, &product.derivers[side].pool, rest);
        let first = form(Side::Reference, reference);
        if !Side::BOTH.into_iter().all(|side| alive(side).all(|rest| form(side, rest) == first)) {
            return false;
        }
        Side::BOTH.into_iter().for_each(|side| self.alike.skipped[side].extend(alive(side)));
        if node != DOCUMENT {
            let size = product.size(Side::Reference, reference);
            let ended = product.map(&patterns, |_, _, rest| rest.min(Pat::EMPTY));
            let rests = Pair { reference, candidate };
            let step = Step::Apart(Pair::new(|side| vec![Piece::Rest(rests[side])]).into());
            self.advance(state, step, size, Phase::Done, ended);
        }
        true
    }

    /// The declarations in all that has been skipped.
    pub(super) fn skipped_elements(&self, side: Side) -> Vec<ElementId> {
        let pool = &self.product.derivers[side].pool;
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        let mut stack = Vec::from_iter(self.alike.skipped[side].iter().copied());
        while let Some(pattern) = stack.pop() {
            if !seen.insert(pattern) {
                continue;
            }
            stack.extend(pool.shape(pattern).parts());
            if let Some(Symbol::Element(id)) = pool.symbol(pattern) {
                found.push(id);
                stack.push(self.product.grammars[side][id].content);
            }
        }
        found
    }

    /// The values that the search took to be impossible for want of an example, where it mattered.
    pub(super) fn values_without_example(&self, side: Side) -> Vec<&'g ValueDecl> {
        let grammar = self.product.grammars[side];
        let is_unknown = |value: &&ValueDecl| matches!(value.datatype.sample(), Sample::Unknown);
        if !grammar.values().any(|value| is_unknown(&value)) {
            return Vec::new();
        }
        let entered = self.nodes.iter().filter(|node| {
            let is_skip = |&outcome: &StateId| {
                self.states[outcome].previous == Some(node.first)
                    && self.states[node.first].patterns[side]
                        .iter()
                        .all(|content| self.alike.skipped[side].contains(content))
            };
            !node.outcomes.iter().any(is_skip)
        });
        let declarations = entered.flat_map(|node| &node.declarations[side]);
        let mut stack: Vec<Pat> = declarations.map(|&id| grammar[id].content).collect();
        stack.push(grammar.start);
        let (mut seen, mut values) = (FxHashSet::default(), Vec::new());
        while let Some(content) = stack.pop() {
            for symbol in grammar.pool.symbols(content).into_iter().filter(|&own| seen.insert(own))
            {
                match symbol {
                    Symbol::Attribute(id) => values.push(&grammar[id].value),
                    Symbol::Data(id) => values.push(&grammar[id]),
                    Symbol::Element(id) if !self.product.sizes[side].element(id).exists() => {
                        stack.push(grammar[id].content)
                    }
                    Symbol::Element(_) | Symbol::Text => {}
                }
            }
        }
        values.retain(is_unknown);
        values
    }
}
