//! Lines two content models up, to see which names they put together differently.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::grammar::{Grammar, NameClass, Pat, Pool, Shape, Symbol};
use crate::side::{Pair, Side};
use crate::xml::Name;

/// A child's name; none for a wildcard.
pub type Strand = Option<Name>;

/// The names in each stretch that the two models write differently.
pub fn knots(sides: Pair<(&Grammar, &Pool)>, models: Pair<Pat>) -> Vec<FxHashSet<Strand>> {
    let mut lineup = Lineup { sides, prints: Pair::default(), knots: Vec::new() };
    lineup.compare(models);
    lineup.knots
}

struct Lineup<'a> {
    sides: Pair<(&'a Grammar, &'a Pool)>,
    prints: Pair<FxHashMap<Pat, u64>>,
    knots: Vec<FxHashSet<Strand>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Joint {
    Sequence,
    Choice,
    Interleave,
    Count(u64, Option<u64>),
}

impl Lineup<'_> {
    fn joint(&self, side: Side, pattern: Pat) -> Option<Joint> {
        match *self.sides[side].1.shape(pattern) {
            Shape::Group(..) => Some(Joint::Sequence),
            Shape::Choice(_) => Some(Joint::Choice),
            Shape::Interleave(..) => Some(Joint::Interleave),
            Shape::Repeat(_, min, max) => Some(Joint::Count(min, max)),
            _ => None,
        }
    }

    /// What `joint` joins in `pattern`, however that is bracketed.
    fn members(&self, side: Side, pattern: Pat, joint: Joint) -> Vec<Pat> {
        let (mut members, mut stack) = (Vec::new(), vec![pattern]);
        while let Some(part) = stack.pop().map(|part| self.bare(side, part)) {
            let is_nested_count = matches!(joint, Joint::Count(..)) && part != pattern;
            if self.joint(side, part) == Some(joint) && !is_nested_count {
                stack.extend(self.sides[side].1.shape(part).parts().into_iter().rev());
            } else {
                members.push(part);
            }
        }
        members
    }

    fn strand(&self, side: Side, leaf: Pat) -> Option<Strand> {
        let (grammar, pool) = self.sides[side];
        let names = &grammar[pool.symbol(leaf).and_then(Symbol::element)?].names;
        let is_spread = grammar.writing.wildcards.contains_key(&leaf);
        Some(NameClass::single(names).filter(|_| !is_spread).cloned())
    }

    fn strands(&self, side: Side, pattern: Pat) -> FxHashSet<Strand> {
        let parts = self.sides[side].1.parts_within(pattern);
        parts.into_iter().filter_map(|part| self.strand(side, part)).collect()
    }

    /// The same for two patterns that put the same names together in the same way.
    fn print(&mut self, side: Side, pattern: Pat) -> u64 {
        if let Some(&known) = self.prints[side].get(&pattern) {
            return known;
        }
        let print = match self.joint(side, pattern) {
            None => FxBuildHasher.hash_one(self.strand(side, pattern)),
            Some(joint) => {
                let members = self.members(side, pattern, joint);
                let mut prints: Vec<u64> =
                    members.into_iter().map(|member| self.print(side, member)).collect();
                if joint != Joint::Sequence {
                    prints.sort_unstable();
                    prints.dedup();
                }
                FxBuildHasher.hash_one((joint, prints))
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
        let joints = Pair::new(|side| self.joint(side, models[side]));
        let joint = joints.reference.filter(|_| joints.reference == joints.candidate);
        let mut members =
            Pair::new(|side| self.members(side, models[side], joint.unwrap_or(Joint::Sequence)));
        let prints = Pair::new(|side| {
            members[side].iter().map(|&member| self.print(side, member)).collect::<FxHashSet<_>>()
        });
        for side in Side::BOTH {
            members[side]
                .retain(|member| !prints[side.other()].contains(&self.prints[side][member]));
        }
        let mut stretches: Vec<(FxHashSet<Strand>, Pair<Vec<Pat>>)> = Vec::new();
        for (side, member) in Side::BOTH
            .into_iter()
            .flat_map(|side| members[side].iter().map(move |&own| (side, own)))
        {
            let (mut names, mut parts) = (self.strands(side, member), Pair::<Vec<Pat>>::default());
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
                    if self.have_one_joint(Pair { reference, candidate }, models) =>
                {
                    self.compare(Pair { reference, candidate })
                }
                _ => self.knots.push(names),
            }
        }
    }

    /// Whether the edit lies deeper, inside `parts` of `models`.
    fn have_one_joint(&self, parts: Pair<Pat>, models: Pair<Pat>) -> bool {
        let joints = Pair::new(|side| self.joint(side, parts[side]));
        parts != models && joints.reference.is_some() && joints.reference == joints.candidate
    }
}
