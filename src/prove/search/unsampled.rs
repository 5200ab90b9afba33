//! Values that the search took to be impossible for want of an example. They leave it undecided.

use rustc_hash::FxHashSet;

use super::Searched;
use super::graph::StateId;
use crate::datatype::Sample;
use crate::grammar::{Pat, Symbol, ValueDecl};
use crate::side::Side;

impl<'g> Searched<'g> {
    /// Only those in what the search entered.
    pub fn values_without_example(&self, side: Side) -> Vec<&'g ValueDecl> {
        let grammar = self.product.grammars[side];
        let is_unknown = |value: &&ValueDecl| matches!(value.datatype.sample(), Sample::Unknown);
        if !grammar.values().any(|value| is_unknown(&value)) {
            return Vec::new();
        }
        let entered = self.graph.nodes.iter().filter(|node| {
            let is_skip = |&outcome: &StateId| {
                self.graph.states[outcome].previous == Some(node.first)
                    && self.graph.states[node.first].patterns[side]
                        .iter()
                        .all(|&content| self.alike.has_skipped(side, content))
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
