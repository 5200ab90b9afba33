//! Builds what a pattern matches: the smallest thing, or one that takes a given route.

use super::size::Sizes;
use crate::grammar::{Alphabet, ElementId, Grammar, Pat, Pool, Shape, Symbol};
use crate::xml::{Content, Element, Literal, Name};

#[derive(Clone, Copy)]
pub struct Builder<'a> {
    pub grammar: &'a Grammar,
    pub pool: &'a Pool,
    pub sizes: &'a Sizes,
}

/// Fills in the pattern at the end of a route.
pub type Finish<'f> = &'f mut dyn FnMut(&mut Element);

impl Builder<'_> {
    /// Adds the smallest match of `pattern`, which must have one, to `parent`.
    pub fn fill(&self, pattern: Pat, parent: &mut Element) {
        match *self.pool.shape(pattern) {
            Shape::NotAllowed | Shape::Empty | Shape::Leaf(Symbol::Text, _) => {}
            Shape::Leaf(Symbol::Element(id), _) => {
                self.add_element(id, parent, |child| self.fill(self.grammar[id].content, child))
            }
            Shape::Leaf(Symbol::Attribute(id), _) => {
                self.add_value(pattern, self.grammar[id].value.datatype.example(), parent)
            }
            Shape::Leaf(Symbol::Data(id), _) => {
                self.add_value(pattern, self.grammar[id].datatype.example(), parent)
            }
            Shape::Choice(ref branches) => {
                branches
                    .iter()
                    .min_by_key(|&&branch| self.sizes[branch])
                    .into_iter()
                    .for_each(|&branch| self.fill(branch, parent));
            }
            Shape::Group(a, b) | Shape::Interleave(a, b) => {
                [a, b].into_iter().for_each(|part| self.fill(part, parent))
            }
            Shape::Repeat(body, min, _) => (0..min).for_each(|_| self.fill(body, parent)),
        }
    }

    /// The names of the children in the smallest match of `pattern`, or of its first few thousand.
    pub fn smallest_children(&self, pattern: Pat) -> Vec<Name> {
        const MOST: usize = 5_000;
        let (mut names, mut stack) = (Vec::new(), vec![pattern]);
        while let Some(part) = stack.pop().filter(|_| names.len() < MOST) {
            match *self.pool.shape(part) {
                Shape::Leaf(Symbol::Element(id), _) => {
                    names.extend(self.grammar[id].names.example())
                }
                Shape::Choice(ref branches) => {
                    stack.extend(branches.iter().min_by_key(|&&branch| self.sizes[branch]))
                }
                Shape::Group(a, b) | Shape::Interleave(a, b) => stack.extend([b, a]),
                Shape::Repeat(body, min, _) => stack.extend((0..min).take(MOST).map(|_| body)),
                _ => {}
            }
        }
        names
    }

    pub fn add_element(
        &self,
        id: ElementId,
        parent: &mut Element,
        fill: impl FnOnce(&mut Element),
    ) {
        if let Some(name) = self.grammar[id].names.example() {
            let mut child = Element::new(name);
            fill(&mut child);
            parent.push(child);
        }
    }

    /// Adds `value` as the attribute or the text that `leaf` stands for.
    pub fn add_value(&self, leaf: Pat, value: Option<&Literal>, parent: &mut Element) {
        match (self.pool.symbol(leaf), value) {
            (Some(Symbol::Attribute(id)), Some(value)) => {
                let names = &self.grammar[id].names;
                let alphabet = Alphabet::of([names]);
                let spare = parent.attributes.len() + 1;
                let stand_ins = alphabet
                    .open_namespaces()
                    .into_iter()
                    .flat_map(|ns| alphabet.stand_ins(ns).take(spare));
                let free = stand_ins
                    .chain(alphabet.mentioned.iter().cloned())
                    .find(|name| names.contains(name) && !parent.has_attribute(name));
                free.into_iter().for_each(|name| parent.set_attribute(name, value));
            }
            (_, Some(value)) => parent.push_text(value),
            (_, None) => {}
        }
    }

    /// The smallest document that follows `route`, with its last pattern left to `finish`.
    pub fn document(&self, route: &[Pat], finish: Finish) -> Option<Element> {
        let mut holder = Element::new(Name::new("", ""));
        self.follow(route, &mut holder, finish);
        match holder.children.pop()? {
            Content::Element(root) => Some(root),
            _ => None,
        }
    }

    pub(super) fn follow(&self, route: &[Pat], parent: &mut Element, finish: Finish) {
        let [pattern, next, ..] = *route else { return finish(parent) };
        match *self.pool.shape(pattern) {
            Shape::Leaf(Symbol::Element(id), _) => {
                self.add_element(id, parent, |child| self.follow(&route[1..], child, finish))
            }
            Shape::Group(a, b) | Shape::Interleave(a, b) if a == next => {
                self.follow(&route[1..], parent, finish);
                self.fill(b, parent);
            }
            Shape::Group(a, _) | Shape::Interleave(a, _) => {
                self.fill(a, parent);
                self.follow(&route[1..], parent, finish);
            }
            Shape::Repeat(body, min, _) => {
                self.follow(&route[1..], parent, finish);
                (1..min).for_each(|_| self.fill(body, parent));
            }
            _ => self.follow(&route[1..], parent, finish),
        }
    }
}
