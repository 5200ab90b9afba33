//! Memoised derivatives: what is left of a pattern once it has consumed something.

use rustc_hash::FxHashMap;

use super::Grammar;
use super::pattern::{Pat, Pool, Shape, Symbol};
use super::wide::WideChoices;
use crate::datatype::Type;

/// Derivatives add patterns, so each thread works on a pool of its own.
pub struct Deriver<'g> {
    pub grammar: &'g Grammar,
    pub pool: Pool,
    derivatives: FxHashMap<(Pat, Symbol), Pat>,
    closed: FxHashMap<Pat, Pat>,
    wide: WideChoices,
    /// Patterns that rewriting has passed through, which takes time even when it adds none.
    visits: usize,
    most_growth: usize,
}

impl<'g> Deriver<'g> {
    pub fn new(grammar: &'g Grammar, most_growth: usize) -> Self {
        Self {
            grammar,
            pool: grammar.pool.clone(),
            derivatives: FxHashMap::default(),
            closed: FxHashMap::default(),
            wide: WideChoices::default(),
            visits: 0,
            most_growth,
        }
    }

    pub fn growth(&self) -> usize {
        self.pool.weight() - self.grammar.pool.weight()
            + self.derivatives.len() / 8
            + self.visits / 32
    }

    /// Once this is true, results are no longer to be believed.
    pub fn is_exhausted(&self) -> bool {
        self.growth() > self.most_growth
    }

    /// `pattern` of `old`, which has the same grammar, as a pattern of this deriver.
    pub fn adopt(&mut self, old: &Self, pattern: Pat, done: &mut FxHashMap<Pat, Pat>) -> Pat {
        if self.grammar.pool.starting_at(pattern.index()).next().is_some() {
            return pattern;
        }
        if let Some(&known) = done.get(&pattern) {
            return known;
        }
        let shape = old.pool.shape(pattern);
        let parts: Vec<Pat> =
            shape.parts().iter().map(|&part| self.adopt(old, part, done)).collect();
        let adopted = match *shape {
            Shape::Group(..) => self.pool.group(&parts),
            Shape::Interleave(..) => self.pool.interleave(&parts),
            Shape::Repeat(_, min, max) => self.pool.repeat(parts[0], min, max),
            _ => self.pool.choice(&parts),
        };
        done.insert(pattern, adopted);
        adopted
    }

    pub fn derive(&mut self, pattern: Pat, symbol: Symbol) -> Pat {
        let is_attribute = matches!(symbol, Symbol::Attribute(_));
        match *self.pool.shape(pattern) {
            Shape::Leaf(own, _) if own == symbol => {
                return if own == Symbol::Text { pattern } else { Pat::EMPTY };
            }
            Shape::Leaf(..) | Shape::Empty | Shape::NotAllowed => return Pat::NOT_ALLOWED,
            _ if symbol.attribute().is_some_and(|id| !self.pool.may_have(pattern, id)) => {
                return Pat::NOT_ALLOWED;
            }
            // An attribute is declared once in a group. This keeps xsi:type's many variants out of the memo.
            Shape::Group(first, _) if is_attribute && self.is_namesake(first, symbol) => {
                return Pat::NOT_ALLOWED;
            }
            _ => {}
        }
        if let Some(&known) = self.derivatives.get(&(pattern, symbol)) {
            return known;
        }
        if self.is_exhausted() {
            return Pat::NOT_ALLOWED;
        }
        let outcomes = match self.pool.shape(pattern).clone() {
            Shape::Choice(branches) => {
                let takers = self.wide.takers(&self.pool, pattern, symbol);
                let branches = takers.as_deref().unwrap_or(&branches);
                branches.iter().map(|&branch| self.derive(branch, symbol)).collect()
            }
            Shape::Group(first, rest) if !is_attribute => {
                let within = self.derive(first, symbol);
                let mut outcomes = self.followed_by(within, rest);
                if self.pool.is_nullable(first) {
                    outcomes.push(self.derive(rest, symbol));
                }
                outcomes
            }
            Shape::Group(a, b) | Shape::Interleave(a, b) => {
                let (left, right) = (self.derive(a, symbol), self.derive(b, symbol));
                vec![
                    self.pool.rebuild(pattern, &[left, b]),
                    self.pool.rebuild(pattern, &[a, right]),
                ]
            }
            Shape::Repeat(body, min, max) => match self.derive(body, symbol) {
                Pat::NOT_ALLOWED => Vec::new(),
                within => {
                    let rest =
                        self.pool.repeat(body, min.saturating_sub(1), max.map(|max| max - 1));
                    // Neither language repeats a group of attributes, so `rest` covers what is left of this round.
                    if is_attribute { vec![rest] } else { self.followed_by(within, rest) }
                }
            },
            Shape::Leaf(..) | Shape::Empty | Shape::NotAllowed => Vec::new(),
        };
        let derivative = self.union(&outcomes);
        self.derivatives.insert((pattern, symbol), derivative);
        derivative
    }

    /// Whether `pattern` is another declaration for the one name that `symbol` has.
    fn is_namesake(&self, pattern: Pat, symbol: Symbol) -> bool {
        let name = |symbol: Symbol| self.grammar[symbol.attribute()?].names.single();
        let own = self.pool.symbol(pattern).filter(|&own| own != symbol).and_then(name);
        own.is_some() && own == name(symbol)
    }

    /// With counts in play, branches are kept apart so that `union` can drop the redundant ones.
    fn followed_by(&mut self, first: Pat, rest: Pat) -> Vec<Pat> {
        let branches = if self.pool.has_counts(rest) {
            self.pool.branches(&first).to_vec()
        } else {
            vec![first]
        };
        branches.into_iter().map(|branch| self.pool.group(&[branch, rest])).collect()
    }

    /// A choice without the branches that another covers. Nested counts would otherwise pile up.
    fn union(&mut self, outcomes: &[Pat]) -> Pat {
        const MOST_COMPARED: usize = 64;
        let all = self.pool.choice(outcomes);
        let branches = self.pool.branches(&all);
        if !self.pool.has_counts(all) || branches.len() > MOST_COMPARED {
            return all;
        }
        let mut kept: Vec<Pat> = Vec::new();
        for &branch in branches {
            if !kept.iter().any(|&other| self.covers(other, branch)) {
                kept.retain(|&other| !self.covers(branch, other));
                kept.push(branch);
            }
        }
        self.pool.choice(&kept)
    }

    /// True only if `wide` matches all that `narrow` does.
    fn covers(&self, wide: Pat, narrow: Pat) -> bool {
        match (self.pool.shape(wide), self.pool.shape(narrow)) {
            _ if wide == narrow => true,
            (_, Shape::Empty) => self.pool.is_nullable(wide),
            (&Shape::Group(a, b), &Shape::Group(c, d))
                if self.covers(a, c) && self.covers(b, d) =>
            {
                true
            }
            (&Shape::Group(a, b), _) => self.pool.is_nullable(a) && b == narrow,
            (&Shape::Repeat(a, least, most), &Shape::Repeat(b, min, max)) => {
                a == b && least <= min && most.is_none_or(|most| max.is_some_and(|max| max <= most))
            }
            _ => false,
        }
    }

    /// What is left once something that matches all of `symbols` is consumed.
    pub fn derive_any(&mut self, pattern: Pat, symbols: impl IntoIterator<Item = Symbol>) -> Pat {
        let outcomes: Vec<Pat> =
            symbols.into_iter().map(|symbol| self.derive(pattern, symbol)).collect();
        self.pool.choice(&outcomes)
    }

    /// What is left when no more attributes will come.
    pub fn close_attributes(&mut self, pattern: Pat) -> Pat {
        if !self.pool.has_attributes(pattern) {
            return pattern;
        }
        if let Some(&known) = self.closed.get(&pattern) {
            return known;
        }
        let closed = self.replace_attributes(pattern, &|_| Some(Pat::NOT_ALLOWED));
        self.closed.insert(pattern, closed);
        closed
    }

    pub fn replace_attributes(
        &mut self,
        pattern: Pat,
        with: &impl Fn(Symbol) -> Option<Pat>,
    ) -> Pat {
        self.rewrite(pattern, &Pool::has_attributes, with, &mut FxHashMap::default())
    }

    pub fn replace(&mut self, pattern: Pat, with: &impl Fn(Symbol) -> Option<Pat>) -> Pat {
        self.rewrite(pattern, &|_, _| true, with, &mut FxHashMap::default())
    }

    fn rewrite(
        &mut self,
        pattern: Pat,
        enters: &impl Fn(&Pool, Pat) -> bool,
        with: &impl Fn(Symbol) -> Option<Pat>,
        done: &mut FxHashMap<Pat, Pat>,
    ) -> Pat {
        if !enters(&self.pool, pattern) {
            return pattern;
        }
        if let Some(symbol) = self.pool.symbol(pattern) {
            return with(symbol).unwrap_or(pattern);
        }
        if let Some(&known) = done.get(&pattern) {
            return known;
        }
        self.visits += 1;
        let parts = self.pool.shape(pattern).parts();
        let rewritten: Vec<Pat> =
            parts.iter().map(|&part| self.rewrite(part, enters, with, done)).collect();
        let result =
            if rewritten == parts { pattern } else { self.pool.rebuild(pattern, &rewritten) };
        done.insert(pattern, result);
        result
    }

    /// The strings that `pattern` takes as the whole of a content with no child elements.
    pub fn text_type(&mut self, pattern: Pat) -> Type {
        let mut members = Vec::new();
        for symbol in self.pool.first_symbols(pattern) {
            let datatype = match symbol {
                Symbol::Data(id) => self.grammar[id].datatype.clone(),
                Symbol::Text => Type::text(),
                Symbol::Element(_) | Symbol::Attribute(_) => continue,
            };
            let rest = self.derive(pattern, symbol);
            if self.pool.is_nullable(rest) {
                members.push(datatype);
            }
        }
        if self.pool.is_nullable(pattern) && !members.contains(&Type::text()) {
            members.push(Type::blank());
        }
        Type::union(members)
    }
}
