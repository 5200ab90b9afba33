//! Long counts that both sides share, which the search need not walk through.
//!
//! Both shortcuts take the members with which every pattern begins. No name in those may occur
//! in the members after them, so that a content splits between the two in one way only.

use rustc_hash::{FxHashMap, FxHashSet};

use super::explore::{Explorer, Phase, Piece, StateId, Step};
use super::product::Patterns;
use crate::grammar::{NameClass, Pat, Pool, Shape, Size, Symbol};
use crate::side::{Pair, Side};

/// Counts up to this are cheap enough to walk through.
const SHORT: u64 = 16;
const KEPT: u64 = 2;

/// A pattern that is still alive, as a sequence.
struct Sequence {
    side: Side,
    index: usize,
    members: Vec<Pat>,
}

fn members(pool: &Pool, pattern: Pat) -> Vec<Pat> {
    let (mut members, mut stack) = (Vec::new(), vec![pattern]);
    while let Some(part) = stack.pop() {
        match *pool.shape(part) {
            Shape::Group(first, second) => stack.extend([second, first]),
            _ => members.push(part),
        }
    }
    members
}

/// `pattern` with no upper limit that is long and above its lower one.
fn capped(pool: &mut Pool, pattern: Pat, done: &mut FxHashMap<Pat, Pat>) -> Pat {
    if let Some(&known) = done.get(&pattern).or((!pool.has_counts(pattern)).then_some(&pattern)) {
        return known;
    }
    let parts: Vec<Pat> =
        pool.shape(pattern).parts().into_iter().map(|part| capped(pool, part, done)).collect();
    let result = match *pool.shape(pattern) {
        Shape::Repeat(_, min, Some(max)) if max > SHORT => {
            pool.repeat(parts[0], min, Some(min.max(KEPT)))
        }
        _ => pool.rebuild(pattern, &parts),
    };
    done.insert(pattern, result);
    result
}

impl Explorer<'_> {
    /// True if the search has gone on from `state` with less to read.
    pub(super) fn shorten_counts(&mut self, state: StateId, phase: Phase) -> bool {
        let patterns = self.states[state].patterns.clone();
        let mut sequences = Vec::new();
        for side in Side::BOTH {
            let pool = &self.product.derivers[side].pool;
            for (index, &pattern) in
                patterns[side].iter().enumerate().filter(|(_, own)| **own != Pat::NOT_ALLOWED)
            {
                if !pool.has_counts(pattern) {
                    return false;
                }
                sequences.push(Sequence { side, index, members: members(pool, pattern) });
            }
        }
        self.skip_start(state, &patterns, &sequences)
            || self.cap_start(state, phase, &patterns, &sequences)
    }

    /// How many members at the start are `alike` in all, if those hold a long count and stand apart.
    fn shared_start(
        &mut self,
        sequences: &[Sequence],
        mut alike: impl FnMut(&mut Self, [(Side, Pat); 2]) -> bool,
    ) -> Option<usize> {
        let (first, others) = sequences.split_first()?;
        let is_long = |pool: &Pool, member: Pat| {
            let counted = pool.walk(member, |part| {
                if pool.has_counts(part) { pool.shape(part).parts() } else { Vec::new() }
            });
            counted.iter().any(|&part| matches!(*pool.shape(part), Shape::Repeat(_, min, max) if max.unwrap_or(min) > SHORT))
        };
        let long = first
            .members
            .iter()
            .position(|&member| is_long(&self.product.derivers[first.side].pool, member))?;
        let is_shared = |at: &usize| {
            others.iter().all(|other| {
                other.members.get(*at).is_some_and(|&theirs| {
                    alike(self, [(first.side, first.members[*at]), (other.side, theirs)])
                })
            })
        };
        let length = (0..first.members.len()).take_while(is_shared).count();
        let classes = |sequence: &Sequence, members: &[Pat]| {
            let (grammar, pool) =
                (self.product.grammars[sequence.side], &self.product.derivers[sequence.side].pool);
            let symbols = members.iter().flat_map(|&member| pool.symbols(member));
            symbols.map(|symbol| grammar.names_of(symbol)).collect::<Vec<_>>()
        };
        let early = (length > long).then(|| classes(first, &first.members[..length]))?;
        let meets = |late: Option<&NameClass>| {
            early.iter().any(|early| {
                early
                    .zip(late)
                    .map_or(early.is_none() && late.is_none(), |(a, b)| a.overlap(b).is_some())
            })
        };
        (!sequences.iter().flat_map(|own| classes(own, &own.members[length..])).any(meets))
            .then_some(length)
    }

    /// A start that is written alike all the way down is read in one step.
    fn skip_start(&mut self, state: StateId, patterns: &Patterns, sequences: &[Sequence]) -> bool {
        let are_twins = |this: &mut Self, both: [(Side, Pat); 2]| {
            let [a, b] = both.map(|(side, own)| {
                this.alike.twins.form(side, &this.product.derivers[side].pool, own)
            });
            a == b
        };
        let Some(length) = self.shared_start(sequences, are_twins) else { return false };
        let (mut rest, mut starts) = (patterns.clone(), Pair::new(|_| Pat::EMPTY));
        for Sequence { side, index, members } in sequences {
            let pool = &mut self.product.derivers[*side].pool;
            starts[*side] = pool.group(&members[..length]);
            rest[*side][*index] = pool.group(&members[length..]);
            self.alike.note_skipped(*side, starts[*side]);
        }
        let size = Side::BOTH.map(|side| self.product.size(side, starts[side]))[0];
        let step = Step::Apart(Pair::new(|side| vec![Piece::Rest(starts[side])]).into());
        let rest = self.product.map(&rest, |_, _, own| own);
        self.advance(state, step, size, Phase::Children, rest);
        true
    }

    /// Where a start has the same names in the same model, only its children can differ, and a few
    /// rounds meet all of those.
    fn cap_start(
        &mut self,
        state: StateId,
        phase: Phase,
        patterns: &Patterns,
        sequences: &[Sequence],
    ) -> bool {
        let Some(length) = self.shared_start(sequences, |this, both| {
            this.have_one_model(both, &mut FxHashSet::default())
        }) else {
            return false;
        };
        let mut shorter = patterns.clone();
        for Sequence { side, index, members } in sequences {
            let (grammar, pool) =
                (self.product.grammars[*side], &mut self.product.derivers[*side].pool);
            let start = pool.group(&members[..length]);
            let (mut names, short) =
                (FxHashSet::default(), capped(pool, start, &mut FxHashMap::default()));
            // Which declaration a child meets must not depend on where it stands.
            if short == start
                || !pool
                    .elements(start)
                    .into_iter()
                    .all(|id| grammar[id].names.single().is_some_and(|name| names.insert(name)))
            {
                return false;
            }
            shorter[*side][*index] = pool.group(&[&[short], &members[length..]].concat());
        }
        let shorter = self.product.map(&shorter, |_, _, own| own);
        self.advance(state, Step::Silent, Size::default(), phase, shorter);
        true
    }

    fn have_one_model(&self, both: [(Side, Pat); 2], known: &mut FxHashSet<[Pat; 2]>) -> bool {
        let [a, b] = both.map(|(side, own)| self.product.derivers[side].pool.shape(own));
        let heads_agree = match (a, b) {
            _ if !known.insert(both.map(|(_, own)| own)) => return true,
            (Shape::Leaf(Symbol::Element(a), _), Shape::Leaf(Symbol::Element(b), _)) => {
                self.product.grammars[both[0].0][*a].names
                    == self.product.grammars[both[1].0][*b].names
            }
            (Shape::Leaf(a, _), Shape::Leaf(b, _)) => [*a, *b] == [Symbol::Text; 2],
            (Shape::Repeat(_, min, max), Shape::Repeat(_, least, most)) => {
                (min, max) == (least, most)
            }
            _ => std::mem::discriminant(a) == std::mem::discriminant(b),
        };
        let (own, theirs) = (a.parts(), b.parts());
        heads_agree
            && own.len() == theirs.len()
            && own
                .into_iter()
                .zip(theirs)
                .all(|(a, b)| self.have_one_model([(both[0].0, a), (both[1].0, b)], known))
    }
}
