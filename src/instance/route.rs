//! For each pattern, the way down to it through the smallest document that uses it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::size::{Size, Sizes};
use crate::grammar::{Grammar, Pat, Shape, Symbol};

pub struct Routes {
    /// By pattern: the size of all that must stand around it, and the pattern above it.
    above: Vec<Option<(Size, Pat)>>,
    start: Pat,
}

impl Routes {
    pub fn from(start: Pat, grammar: &Grammar, pool: &crate::grammar::Pool, sizes: &Sizes) -> Self {
        let mut above = vec![None; pool.starting_at(0).count()];
        let mut queue = BinaryHeap::from([Reverse((Size::default(), start, start))]);
        while let Some(Reverse((around, pattern, parent))) = queue.pop() {
            if above[pattern.index()].is_some() || !(around + sizes[pattern]).exists() {
                continue;
            }
            above[pattern.index()] = Some((around, parent));
            let parts = match *pool.shape(pattern) {
                Shape::Leaf(Symbol::Element(id), _) => vec![(grammar[id].content, Size::ELEMENT)],
                Shape::Group(a, b) | Shape::Interleave(a, b) => vec![(a, sizes[b]), (b, sizes[a])],
                Shape::Repeat(body, min, _) => {
                    vec![(body, sizes[body].times(min.saturating_sub(1)))]
                }
                ref shape => {
                    shape.parts().into_iter().map(|part| (part, Size::default())).collect()
                }
            };
            queue.extend(
                parts.into_iter().map(|(part, beside)| Reverse((around + beside, part, pattern))),
            );
        }
        Self { above, start }
    }

    /// The size of the rest of the document; [`Size::NONE`] if no document uses `pattern`.
    pub fn size_around(&self, pattern: Pat) -> Size {
        self.above.get(pattern.index()).copied().flatten().map_or(Size::NONE, |(size, _)| size)
    }

    /// The patterns from the start down to `pattern`.
    pub fn to(&self, pattern: Pat) -> Vec<Pat> {
        let up = |&at: &Pat| {
            self.above[at.index()].filter(|_| at != self.start).map(|(_, parent)| parent)
        };
        let mut route: Vec<Pat> = std::iter::successors(Some(pattern), up).collect();
        route.reverse();
        route
    }
}
