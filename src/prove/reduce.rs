//! Two shortcuts that keep a search small without losing any difference.

use rustc_hash::FxHashMap;

use super::product::{Declarations, Patterns, Product};
use crate::grammar::{NameClass, Pat, Pool, Shape, Symbol};
use crate::side::{Pair, Side};
use crate::xml::Name;

/// Interleaves of up to this many members are cheap enough to walk in every order.
const SMALL_INTERLEAVE: usize = 3;

pub enum Reduction {
    /// These patterns differ exactly if the original ones do, and match less.
    Shorter(Patterns),
    /// On every side these elements can be moved to the front without changing the verdict, so
    /// it is enough to read them first and then never again.
    Block(Declarations),
}

/// The first member of a sequence, and the ones after it.
fn split_head(pool: &Pool, mut pattern: Pat) -> (Pat, Vec<Pat>) {
    let mut rest = Vec::new();
    while let Shape::Group(first, second) = *pool.shape(pattern) {
        pattern = first;
        rest.insert(0, second);
    }
    (pattern, rest)
}

fn is_one_letter(pool: &Pool, pattern: Pat) -> bool {
    pool.branches(&pattern).iter().all(|&branch| {
        branch == Pat::EMPTY
            || matches!(pool.symbol(branch), Some(Symbol::Element(_) | Symbol::Text))
    })
}

/// The parts of `head` that may come in any order, and how many are members of an interleave.
fn shuffled(pool: &Pool, head: Pat) -> (Vec<Pat>, usize) {
    let (mut parts, mut members, mut stack) = (Vec::new(), 0, vec![head]);
    while let Some(pattern) = stack.pop() {
        match *pool.shape(pattern) {
            Shape::Interleave(a, b) => stack.extend([b, a]),
            Shape::Repeat(body, 0, None) if is_one_letter(pool, body) => {
                parts.extend(pool.branches(&body))
            }
            _ => {
                parts.push(pattern);
                members += 1;
            }
        }
    }
    (parts, members)
}

impl Product<'_> {
    pub fn reduce(&mut self, patterns: &Patterns) -> Option<Reduction> {
        self.equal_counts(patterns)
            .map(Reduction::Shorter)
            .or_else(|| self.first_block(patterns).map(Reduction::Block))
    }

    fn classes(&self, side: Side, patterns: &[Pat]) -> Vec<&NameClass> {
        let symbols =
            patterns.iter().flat_map(|&pattern| self.derivers[side].pool.symbols(pattern));
        symbols.filter_map(|symbol| self.grammars[side].names_of(symbol)).collect()
    }

    /// When both sides begin by allowing up to the same number of single elements, and nothing
    /// after those can be taken for one of them, the number itself makes no difference.
    fn equal_counts(&mut self, patterns: &Patterns) -> Option<Patterns> {
        const KEPT: u64 = 2;
        let head = |side: Side| {
            let ([pattern], pool) = (patterns[side].as_slice(), &self.derivers[side].pool) else {
                return None;
            };
            let (head, rest) = split_head(pool, *pattern);
            let Shape::Repeat(body, 0, Some(max)) = *pool.shape(head) else { return None };
            (max > KEPT
                && pool
                    .branches(&body)
                    .iter()
                    .all(|&branch| pool.symbol(branch).and_then(Symbol::element).is_some()))
            .then_some((body, max, rest))
        };
        let heads = Pair { reference: head(Side::Reference)?, candidate: head(Side::Candidate)? };
        let counted: Vec<&NameClass> =
            Side::BOTH.into_iter().flat_map(|side| self.classes(side, &[heads[side].0])).collect();
        let mut later = Side::BOTH.into_iter().flat_map(|side| self.classes(side, &heads[side].2));
        if heads.reference.1 != heads.candidate.1
            || later.any(|class| counted.iter().any(|other| other.overlap(class).is_some()))
        {
            return None;
        }
        Some(self.map(patterns, |deriver, side, _| {
            let mut parts = vec![deriver.pool.repeat(heads[side].0, 0, Some(KEPT))];
            parts.extend(&heads[side].2);
            deriver.pool.group(&parts)
        }))
    }

    /// A set of names that every pattern shuffles freely with the rest of its first member.
    fn first_block(&self, patterns: &Patterns) -> Option<Declarations> {
        let alive = |side: Side| {
            patterns[side]
                .iter()
                .filter(|&&pattern| pattern != Pat::NOT_ALLOWED)
                .map(move |&pattern| (side, split_head(&self.derivers[side].pool, pattern)))
        };
        let heads: Vec<_> = Side::BOTH
            .into_iter()
            .flat_map(alive)
            .map(|(side, (head, rest))| (side, shuffled(&self.derivers[side].pool, head), rest))
            .collect();
        if heads.iter().all(|(_, (_, members), _)| *members <= SMALL_INTERLEAVE) {
            return None;
        }
        let symbols = |side: Side, patterns: &[Pat]| {
            patterns
                .iter()
                .flat_map(|&pattern| self.derivers[side].pool.symbols(pattern))
                .map(|symbol| (side, symbol))
                .collect::<Vec<_>>()
        };
        let parts: Vec<Vec<(Side, Symbol)>> = heads
            .iter()
            .flat_map(|(side, (parts, _), _)| parts.iter().map(|&part| symbols(*side, &[part])))
            .collect();
        let later: Vec<(Side, Symbol)> =
            heads.iter().flat_map(|(side, _, rest)| symbols(*side, rest)).collect();
        let class = |&(side, symbol): &(Side, Symbol)| self.grammars[side].names_of(symbol);
        let meet = |a: &(Side, Symbol), b: &(Side, Symbol)| match (class(a), class(b)) {
            (Some(a), Some(b)) => a.overlap(b).is_some(),
            (a, b) => a.is_none() && b.is_none(),
        };
        if parts.iter().flatten().any(|early| later.iter().any(|late| meet(early, late))) {
            return None;
        }

        let mut by_name: FxHashMap<Option<&Name>, Vec<usize>> = FxHashMap::default();
        for (index, part) in parts.iter().enumerate() {
            part.iter().for_each(|member| {
                by_name.entry(class(member).and_then(NameClass::single)).or_default().push(index)
            });
        }
        let everything: Vec<usize> = (0..parts.len()).collect();
        let mut is_taken = vec![false; parts.len()];
        let mut blocks = Vec::new();
        for seed in 0..parts.len() {
            let (mut block, mut stack) = (Vec::new(), vec![seed]);
            while let Some(index) = stack.pop() {
                if std::mem::replace(&mut is_taken[index], true) {
                    continue;
                }
                for member in &parts[index] {
                    let name = class(member).and_then(NameClass::single);
                    let near = if name.is_some() { &by_name[&name] } else { &everything };
                    let near = near.iter().chain(by_name.get(&None).into_iter().flatten());
                    stack.extend(near.filter(|&&other| {
                        !is_taken[other] && parts[other].iter().any(|theirs| meet(member, theirs))
                    }));
                    block.push(*member);
                }
            }
            blocks.extend((!block.is_empty()).then_some(block));
        }
        // Going by name keeps the order the same from state to state, so that paths meet again.
        let of_elements = blocks.iter().filter(|block| {
            blocks.len() > 1 && block.iter().all(|(_, symbol)| symbol.element().is_some())
        });
        let first = of_elements.min_by_key(|block| block.iter().map(class).min())?;
        Some(Pair::new(|side| {
            first
                .iter()
                .filter(|(own, _)| *own == side)
                .filter_map(|(_, symbol)| symbol.element())
                .collect()
        }))
    }
}
