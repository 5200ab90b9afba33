//! Lines two content models up, to see which names they put together differently.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::grammar::{Grammar, NameClass, Pat, Pool, Shape, Symbol};
use crate::side::{Pair, Side};
use crate::xml::Name;

/// A child's name; none for a wildcard.
pub type ChildName = Option<Name>;

/// The names in each stretch that the two models write differently.
pub fn hunks(sides: Pair<(&Grammar, &Pool)>, models: Pair<Pat>) -> Vec<FxHashSet<ChildName>> {
    let mut lineup = Lineup { sides, prints: Pair::default(), hunks: Vec::new() };
    lineup.compare(models);
    lineup.hunks
}

struct Lineup<'a> {
    sides: Pair<(&'a Grammar, &'a Pool)>,
    prints: Pair<FxHashMap<Pat, u64>>,
    hunks: Vec<FxHashSet<ChildName>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operator {
    Sequence,
    Choice,
    Interleave,
    Count(u64, Option<u64>),
}

impl Lineup<'_> {
    fn operator(&self, side: Side, pattern: Pat) -> Option<Operator> {
        match *self.sides[side].1.shape(pattern) {
            Shape::Group(..) => Some(Operator::Sequence),
            Shape::Choice(_) => Some(Operator::Choice),
            Shape::Interleave(..) => Some(Operator::Interleave),
            Shape::Repeat(_, min, max) => Some(Operator::Count(min, max)),
            _ => None,
        }
    }

    /// What `operator` joins in `pattern`, however that is bracketed.
    fn members(&self, side: Side, pattern: Pat, operator: Operator) -> Vec<Pat> {
        let (mut members, mut stack) = (Vec::new(), vec![pattern]);
        while let Some(part) = stack.pop().map(|part| self.bare(side, part)) {
            let is_nested_count = matches!(operator, Operator::Count(..)) && part != pattern;
            if self.operator(side, part) == Some(operator) && !is_nested_count {
                stack.extend(self.sides[side].1.shape(part).parts().into_iter().rev());
            } else {
                members.push(part);
            }
        }
        members
    }

    fn child_name(&self, side: Side, leaf: Pat) -> Option<ChildName> {
        let (grammar, pool) = self.sides[side];
        let names = &grammar[pool.symbol(leaf).and_then(Symbol::element)?].names;
        let is_spread = grammar.writing.wildcards.contains_key(&leaf);
        Some(NameClass::single(names).filter(|_| !is_spread).cloned())
    }

    fn child_names(&self, side: Side, pattern: Pat) -> FxHashSet<ChildName> {
        let parts = self.sides[side].1.parts_within(pattern);
        parts.into_iter().filter_map(|part| self.child_name(side, part)).collect()
    }

    /// The same for two patterns that put the same names together in the same way.
    fn print(&mut self, side: Side, pattern: Pat) -> u64 {
        if let Some(&known) = self.prints[side].get(&pattern) {
            return known;
        }
        let print = match self.operator(side, pattern) {
            None => FxBuildHasher.hash_one(self.child_name(side, pattern)),
            Some(operator) => {
                let members = self.members(side, pattern, operator);
                let mut prints: Vec<u64> =
                    members.into_iter().map(|member| self.print(side, member)).collect();
                if operator != Operator::Sequence {
                    prints.sort_unstable();
                    prints.dedup();
                }
                FxBuildHasher.hash_one((operator, prints))
            }
        };
        self.prints[side].insert(pattern, print);
        print
    }

    /// `pattern` without an "optional" around what may be empty anyway.
    fn bare(&self, side: Side, pattern: Pat) -> Pat {
        let pool = self.sides[side].1;
        match *pool.branches(&pattern) {
            [Pat::EMPTY, inner] if pool.is_nullable(inner) => inner,
            _ => pattern,
        }
    }

    fn compare(&mut self, models: Pair<Pat>) {
        let models = Pair::new(|side| self.bare(side, models[side]));
        let operators = Pair::new(|side| self.operator(side, models[side]));
        let operator = operators.reference.filter(|_| operators.reference == operators.candidate);
        let mut members = Pair::new(|side| {
            self.members(side, models[side], operator.unwrap_or(Operator::Sequence))
        });
        let prints = Pair::new(|side| {
            members[side].iter().map(|&member| self.print(side, member)).collect::<FxHashSet<_>>()
        });
        for side in Side::BOTH {
            members[side]
                .retain(|member| !prints[side.other()].contains(&self.prints[side][member]));
        }
        let mut stretches: Vec<(FxHashSet<ChildName>, Pair<Vec<Pat>>)> = Vec::new();
        for (side, member) in Side::BOTH
            .into_iter()
            .flat_map(|side| members[side].iter().map(move |&own| (side, own)))
        {
            let (mut names, mut parts) =
                (self.child_names(side, member), Pair::<Vec<Pat>>::default());
            parts[side].push(member);
            let touching: Vec<_> =
                stretches.extract_if(.., |(own, _)| !own.is_disjoint(&names)).collect();
            for (own, theirs) in touching {
                names.extend(own);
                Side::BOTH.into_iter().for_each(|side| parts[side].extend(&theirs[side]));
            }
            stretches.push((names, parts));
        }
        for (names, parts) in stretches {
            match (parts.reference.as_slice(), parts.candidate.as_slice()) {
                (&[reference], &[candidate])
                    if self.have_one_operator(Pair { reference, candidate }, models) =>
                {
                    self.compare(Pair { reference, candidate })
                }
                _ => self.hunks.push(names),
            }
        }
    }

    /// Whether the edit lies deeper, inside `parts` of `models`.
    fn have_one_operator(&self, parts: Pair<Pat>, models: Pair<Pat>) -> bool {
        let operators = Pair::new(|side| self.operator(side, parts[side]));
        parts != models
            && operators.reference.is_some()
            && operators.reference == operators.candidate
    }
}
