//! Questions about a content model as a whole: how often, with what, and in which order.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::{Pat, Pool, Shape};
use crate::instance::Sizes;
use crate::prove::difference::Occurs;

pub type Leaves = FxHashSet<Pat>;

#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub pool: &'a Pool,
    pub sizes: &'a Sizes,
    pub pattern: Pat,
}

#[derive(Clone, Copy, Default)]
struct Sequence {
    has_first: bool,
    has_second: bool,
    has_both_in_order: bool,
}

impl Model<'_> {
    /// Sums the model up from its leaves. None stands for a part that matches nothing.
    fn fold<T: Copy>(
        &self,
        pattern: Pat,
        sum: &impl Fn(Pat, &Shape, &[Option<T>]) -> Option<T>,
        known: &mut FxHashMap<Pat, Option<T>>,
    ) -> Option<T> {
        if let Some(&value) = known.get(&pattern) {
            return value;
        }
        let shape = self.pool.shape(pattern);
        let value = self.sizes[pattern].exists().then(|| {
            let parts: Vec<_> =
                shape.parts().into_iter().map(|part| self.fold(part, sum, known)).collect();
            sum(pattern, shape, &parts)
        });
        known.insert(pattern, value.flatten());
        value.flatten()
    }

    /// How often `leaves` occur in the contents that have none of `barred`, if there are any.
    pub fn occurs_without(&self, leaves: &Leaves, barred: &Leaves) -> Option<Occurs> {
        let sum = |pattern, shape: &Shape, parts: &[Option<(u64, u64)>]| match *shape {
            Shape::Leaf(..) if barred.contains(&pattern) => None,
            Shape::Leaf(..) if leaves.contains(&pattern) => Some((1, 1)),
            Shape::Choice(_) => {
                parts.iter().flatten().copied().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            }
            Shape::Repeat(_, min, max) => parts[0]
                .map(|(least, most)| {
                    (least.saturating_mul(min), most.saturating_mul(max.unwrap_or(u64::MAX)))
                })
                .or((min == 0).then_some((0, 0))),
            _ => parts.iter().try_fold((0u64, 0u64), |sum, part| {
                part.map(|(least, most)| (sum.0.saturating_add(least), sum.1.saturating_add(most)))
            }),
        };
        let (min, max) = self.fold(self.pattern, &sum, &mut FxHashMap::default())?;
        Some(Occurs { min, max: (max < u64::MAX).then_some(max) })
    }

    pub fn occurs(&self, leaves: &Leaves) -> Occurs {
        self.occurs_without(leaves, &Leaves::default()).unwrap_or(Occurs::NEVER)
    }

    /// How seldom `leaves` can occur, where they occur at all.
    pub fn fewest_present(&self, leaves: &Leaves) -> Option<u64> {
        // For each part: its fewest of all, and its fewest above none.
        let sum = |pattern, shape: &Shape, parts: &[Option<(u64, Option<u64>)>]| {
            let all = || parts.iter().flatten();
            let some = all().filter_map(|part| part.1).min();
            let least = match *shape {
                Shape::Leaf(..) if leaves.contains(&pattern) => 1,
                Shape::Choice(_) => return Some((all().map(|part| part.0).min()?, some)),
                Shape::Repeat(_, min, _) => parts[0].map_or(0, |body| body.0.saturating_mul(min)),
                _ => all().fold(0, |sum, part| part.0.saturating_add(sum)),
            };
            Some((least, (least > 0).then_some(least).or(some)))
        };
        self.fold(self.pattern, &sum, &mut FxHashMap::default())?.1
    }

    /// Whether some content has one of `first` anywhere before one of `second`.
    pub fn allows_order(&self, first: &Leaves, second: &Leaves) -> bool {
        self.has_order(first, second, true)
    }

    /// The same, but not for being spelt out in a sequence, as in `a, b, a`, unless each comes once.
    pub fn shuffles(&self, first: &Leaves, second: &Leaves) -> bool {
        self.has_order(first, second, false)
            || (self.allows_order(first, second)
                && [first, second].iter().all(|leaves| self.occurs(leaves).most() == 1))
    }

    fn has_order(&self, first: &Leaves, second: &Leaves, counts_sequences: bool) -> bool {
        let sum = |pattern, shape: &Shape, parts: &[Option<Sequence>]| {
            let part = |index: usize| parts[index].unwrap_or_default();
            let any = |test: fn(&Sequence) -> bool| parts.iter().flatten().any(test);
            let across = |a: Sequence, b: Sequence| a.has_first && b.has_second;
            let spans = match *shape {
                Shape::Group(..) => counts_sequences && across(part(0), part(1)),
                Shape::Interleave(..) => across(part(0), part(1)) || across(part(1), part(0)),
                Shape::Repeat(_, _, max) => max != Some(1) && across(part(0), part(0)),
                _ => false,
            };
            Some(Sequence {
                has_first: first.contains(&pattern) || any(|part| part.has_first),
                has_second: second.contains(&pattern) || any(|part| part.has_second),
                has_both_in_order: spans || any(|part| part.has_both_in_order),
            })
        };
        self.fold(self.pattern, &sum, &mut FxHashMap::default())
            .is_some_and(|whole| whole.has_both_in_order)
    }
}
