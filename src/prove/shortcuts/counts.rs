//! Long counts that both sides share are not walked through.
//!
//! This loses no difference. Each shortcut takes the members with which every pattern begins, and
//! only if no name in those occurs in the members after them, so that a content splits between the
//! two in one way only. If the starts have one model, they take the same sequences of names. Then
//! only the children themselves can differ, and a few rounds meet all of those.

use rustc_hash::{FxHashMap, FxHashSet};

use super::alike::Alike;
use super::interleave::split_head;
use crate::grammar::{NameClass, Pat, Pool, Shape, Symbol};
use crate::prove::product::{Patterns, Product};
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

pub enum Shortened {
    /// Each side has read a start, which is written alike, and this is left.
    Skipped { starts: Pair<Pat>, rest: Patterns },
    /// These patterns differ exactly if the original ones do, and match less.
    Capped(Patterns),
}

pub fn shorten_counts(
    product: &mut Product,
    alike: &mut Alike,
    patterns: &Patterns,
) -> Option<Shortened> {
    let mut sequences = Vec::new();
    for side in Side::BOTH {
        let pool = &product.derivers[side].pool;
        for (index, &pattern) in
            patterns[side].iter().enumerate().filter(|(_, own)| **own != Pat::NOT_ALLOWED)
        {
            if !pool.has_counts(pattern) {
                return None;
            }
            sequences.push(Sequence { side, index, members: members(pool, pattern) });
        }
    }
    skip_start(product, alike, patterns, &sequences)
        .or_else(|| cap_start(product, patterns, &sequences))
}

/// How many members at the start are `alike` in all, if those hold a long count and stand apart.
fn shared_start(
    product: &Product,
    sequences: &[Sequence],
    mut alike: impl FnMut([(Side, Pat); 2]) -> bool,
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
        .position(|&member| is_long(&product.derivers[first.side].pool, member))?;
    let is_shared = |at: &usize| {
        others.iter().all(|other| {
            other.members.get(*at).is_some_and(|&theirs| {
                alike([(first.side, first.members[*at]), (other.side, theirs)])
            })
        })
    };
    let length = (0..first.members.len()).take_while(is_shared).count();
    let classes = |sequence: &Sequence, members: &[Pat]| {
        let (grammar, pool) =
            (product.grammars[sequence.side], &product.derivers[sequence.side].pool);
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
fn skip_start(
    product: &mut Product,
    alike: &mut Alike,
    patterns: &Patterns,
    sequences: &[Sequence],
) -> Option<Shortened> {
    let length = shared_start(product, sequences, |both| {
        let [a, b] =
            both.map(|(side, own)| alike.twins.form(side, &product.derivers[side].pool, own));
        a == b
    })?;
    let (mut rest, mut starts) = (patterns.clone(), Pair::new(|_| Pat::EMPTY));
    for Sequence { side, index, members } in sequences {
        let pool = &mut product.derivers[*side].pool;
        starts[*side] = pool.group(&members[..length]);
        rest[*side][*index] = pool.group(&members[length..]);
        alike.note_skipped(*side, starts[*side]);
    }
    Some(Shortened::Skipped { starts, rest: product.map(&rest, |_, _, own| own) })
}

/// Where a start has the same names in the same model, only its children can differ, and a few
/// rounds meet all of those.
fn cap_start(
    product: &mut Product,
    patterns: &Patterns,
    sequences: &[Sequence],
) -> Option<Shortened> {
    let length = shared_start(product, sequences, |both| {
        have_one_model(product, both, &mut FxHashSet::default())
    })?;
    let mut shorter = patterns.clone();
    for Sequence { side, index, members } in sequences {
        let (grammar, pool) = (product.grammars[*side], &mut product.derivers[*side].pool);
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
            return None;
        }
        shorter[*side][*index] = pool.group(&[&[short], &members[length..]].concat());
    }
    Some(Shortened::Capped(product.map(&shorter, |_, _, own| own)))
}

fn have_one_model(
    product: &Product,
    both: [(Side, Pat); 2],
    known: &mut FxHashSet<[Pat; 2]>,
) -> bool {
    let [a, b] = both.map(|(side, own)| product.derivers[side].pool.shape(own));
    let heads_agree = match (a, b) {
        _ if !known.insert(both.map(|(_, own)| own)) => return true,
        (Shape::Leaf(Symbol::Element(a), _), Shape::Leaf(Symbol::Element(b), _)) => {
            product.grammars[both[0].0][*a].names == product.grammars[both[1].0][*b].names
        }
        (Shape::Leaf(a, _), Shape::Leaf(b, _)) => [*a, *b] == [Symbol::Text; 2],
        (Shape::Repeat(_, min, max), Shape::Repeat(_, least, most)) => (min, max) == (least, most),
        _ => std::mem::discriminant(a) == std::mem::discriminant(b),
    };
    let (own, theirs) = (a.parts(), b.parts());
    heads_agree
        && own.len() == theirs.len()
        && own
            .into_iter()
            .zip(theirs)
            .all(|(a, b)| have_one_model(product, [(both[0].0, a), (both[1].0, b)], known))
}

fn classes<'g>(product: &Product<'g>, side: Side, patterns: &[Pat]) -> Vec<&'g NameClass> {
    let symbols = patterns.iter().flat_map(|&pattern| product.derivers[side].pool.symbols(pattern));
    symbols.filter_map(|symbol| product.grammars[side].names_of(symbol)).collect()
}

/// When both sides begin by allowing up to the same number of single elements, and nothing
/// after those can be taken for one of them, the number itself makes no difference.
pub fn equal_counts(product: &mut Product, patterns: &Patterns) -> Option<Patterns> {
    let head = |side: Side| {
        let ([pattern], pool) = (patterns[side].as_slice(), &product.derivers[side].pool) else {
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
        Side::BOTH.into_iter().flat_map(|side| classes(product, side, &[heads[side].0])).collect();
    let mut later = Side::BOTH.into_iter().flat_map(|side| classes(product, side, &heads[side].2));
    if heads.reference.1 != heads.candidate.1
        || later.any(|class| counted.iter().any(|other| other.overlap(class).is_some()))
    {
        return None;
    }
    Some(product.map(patterns, |deriver, side, _| {
        let mut parts = vec![deriver.pool.repeat(heads[side].0, 0, Some(KEPT))];
        parts.extend(&heads[side].2);
        deriver.pool.group(&parts)
    }))
}
