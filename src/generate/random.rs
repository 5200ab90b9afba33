//! Random valid documents, which combine what the covering ones show singly.

use fastrand::Rng;

use super::budget::BUDGET;
use crate::grammar::{Pat, Shape, Symbol};
use crate::instance::{Builder, Size};
use crate::xml::Element;

pub fn document(builder: Builder, root: Pat, rng: &mut Rng) -> Option<Element> {
    let mut walk = Walk { builder, rng, fuel: BUDGET.random_elements };
    walk.is_modest(root).then_some(())?;
    builder.document(&[root], &mut |holder| walk.fill(root, holder))
}

struct Walk<'a> {
    builder: Builder<'a>,
    rng: &'a mut Rng,
    fuel: usize,
}

impl Walk<'_> {
    /// Small enough to choose. That leaves out xsi attributes, which the covering documents have.
    fn is_modest(&self, pattern: Pat) -> bool {
        self.builder.sizes[pattern] < Size::ELEMENT.times(12)
    }

    fn fill(&mut self, pattern: Pat, parent: &mut Element) {
        let builder = self.builder;
        match *builder.pool.shape(pattern) {
            _ if self.fuel == 0 => builder.fill(pattern, parent),
            Shape::Leaf(Symbol::Element(id), _) => {
                self.fuel -= 1;
                builder
                    .add_element(id, parent, |child| self.fill(builder.grammar[id].content, child));
            }
            Shape::Leaf(Symbol::Text, _) if self.rng.bool() => parent.push_text(&"text".into()),
            Shape::Choice(ref branches) => {
                let modest: Vec<Pat> =
                    branches.iter().copied().filter(|&branch| self.is_modest(branch)).collect();
                // Where attributes are many, a few are enough.
                let skips =
                    modest.contains(&Pat::EMPTY) && self.rng.usize(..4) < parent.attributes.len();
                match self.rng.choice(modest) {
                    _ if skips => {}
                    Some(branch) => self.fill(branch, parent),
                    None => builder.fill(pattern, parent),
                }
            }
            Shape::Interleave(a, b) if self.rng.bool() => {
                [b, a].into_iter().for_each(|part| self.fill(part, parent))
            }
            Shape::Group(a, b) | Shape::Interleave(a, b) => {
                [a, b].into_iter().for_each(|part| self.fill(part, parent))
            }
            Shape::Repeat(body, min, max) if self.is_modest(body) => {
                let count = min + self.rng.choice([0, 0, 1, 1, 2, 3]).unwrap_or(0);
                (0..count.min(max.unwrap_or(count))).for_each(|_| self.fill(body, parent));
            }
            _ => builder.fill(pattern, parent),
        }
    }
}
