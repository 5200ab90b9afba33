//! The members of an interleave are read in one order, and not in every one.
//!
//! This loses no difference: a block of names that every pattern shuffles freely with the rest of
//! its first member, and that no later member has, can be moved to the front of any content without
//! changing a verdict. So it is enough to read the block first, and then never again.

use rustc_hash::FxHashMap;

use crate::grammar::{NameClass, Pat, Pool, Shape, Symbol};
use crate::prove::difference::Declarations;
use crate::prove::product::{Patterns, Product};
use crate::side::{Pair, Side};
use crate::xml::Name;

/// Interleaves of up to this many members are cheap enough to walk in every order.
const SMALL_INTERLEAVE: usize = 3;

/// The first member of a sequence, and the ones after it.
pub(super) fn split_head(pool: &Pool, mut pattern: Pat) -> (Pat, Vec<Pat>) {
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

/// A set of names that every pattern shuffles freely with the rest of its first member.
pub fn first_block(product: &Product, patterns: &Patterns) -> Option<Declarations> {
    let alive = |side: Side| {
        patterns[side]
            .iter()
            .filter(|&&pattern| pattern != Pat::NOT_ALLOWED)
            .map(move |&pattern| (side, split_head(&product.derivers[side].pool, pattern)))
    };
    let heads: Vec<_> = Side::BOTH
        .into_iter()
        .flat_map(alive)
        .map(|(side, (head, rest))| (side, shuffled(&product.derivers[side].pool, head), rest))
        .collect();
    if heads.iter().all(|(_, (_, members), _)| *members <= SMALL_INTERLEAVE) {
        return None;
    }
    let symbols = |side: Side, patterns: &[Pat]| {
        patterns
            .iter()
            .flat_map(|&pattern| product.derivers[side].pool.symbols(pattern))
            .map(|symbol| (side, symbol))
            .collect::<Vec<_>>()
    };
    let parts: Vec<Vec<(Side, Symbol)>> = heads
        .iter()
        .flat_map(|(side, (parts, _), _)| parts.iter().map(|&part| symbols(*side, &[part])))
        .collect();
    let later: Vec<(Side, Symbol)> =
        heads.iter().flat_map(|(side, _, rest)| symbols(*side, rest)).collect();
    let class = |&(side, symbol): &(Side, Symbol)| product.grammars[side].names_of(symbol);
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
