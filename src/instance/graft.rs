//! Builds an element around something that it must hold, and fits more into one that is there.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::build::Builder;
use super::size::{Size, Sizes};
use super::value_path::ValuePath;
use crate::grammar::{Deriver, ElementId, Pat, Place, Shape, Symbol, end_of};
use crate::xml::{Content, Element, Literal, Name};

/// Nothing that takes more than this is built.
const MOST_ELEMENTS: u64 = 2_000;
const MOST_STATES: usize = 2_000;

/// It goes by the names of children alone, so what it makes has to be validated.
pub struct Grafter<'a, 'g> {
    pub deriver: &'a mut Deriver<'g>,
    pub sizes: &'a mut Sizes,
}

pub fn set_value(element: &mut Element, place: &Place, value: &Literal) {
    match place {
        Place::Attribute(name) => element.set_attribute(name.clone(), value),
        Place::Content => {
            element.children.clear();
            element.push_text(value);
        }
    }
}

impl Grafter<'_, '_> {
    fn builder(&self) -> Builder<'_> {
        Builder { grammar: self.deriver.grammar, pool: &self.deriver.pool, sizes: self.sizes }
    }

    fn size(&mut self, pattern: Pat) -> Size {
        self.sizes.extend(self.deriver.grammar, &self.deriver.pool);
        self.sizes[pattern]
    }

    fn is_modest(size: Size) -> bool {
        size <= Size::ELEMENT.times(MOST_ELEMENTS)
    }

    pub fn smallest(&self, name: &Name, id: ElementId) -> Option<Element> {
        let mut element = Element::new(name.clone());
        Self::is_modest(self.sizes.element(id)).then_some(())?;
        self.builder().fill(self.deriver.grammar[id].content, &mut element);
        Some(element)
    }

    /// The smallest element of declaration `id` that uses `symbol`, which `add` puts in.
    fn using(
        &self,
        (name, id): (&Name, ElementId),
        symbol: Symbol,
        add: &mut dyn FnMut(&mut Element),
    ) -> Option<Element> {
        let (pool, content) = (&self.deriver.pool, self.deriver.grammar[id].content);
        let mut queue = BinaryHeap::from([Reverse((Size::ELEMENT, vec![content]))]);
        let mut seen = FxHashSet::default();
        while let Some(Reverse((around, route))) = queue.pop() {
            let pattern = *route.last()?;
            if !seen.insert(pattern) || !Self::is_modest(around + self.sizes[pattern]) {
                continue;
            }
            let parts = match *pool.shape(pattern) {
                Shape::Leaf(own, _) if own == symbol => {
                    let mut element = Element::new(name.clone());
                    self.builder().follow(&route, &mut element, add);
                    return Some(element);
                }
                Shape::Group(a, b) | Shape::Interleave(a, b) => {
                    vec![(a, self.sizes[b]), (b, self.sizes[a])]
                }
                ref shape => {
                    shape.parts().into_iter().map(|part| (part, Size::default())).collect()
                }
            };
            let further =
                |(part, beside)| Reverse((around + beside, [&route[..], &[part]].concat()));
            queue.extend(parts.into_iter().map(further));
        }
        None
    }

    /// The first element of `trail`, with the others inside it and `last` as the innermost.
    pub fn around(&self, trail: &[(Name, ElementId)], last: Element) -> Option<Element> {
        trail.windows(2).try_rfold(last, |inner, step| {
            let ((name, parent), (_, child)) = (&step[0], &step[1]);
            self.using((name, *parent), Symbol::Element(*child), &mut |outer| {
                outer.push(inner.clone())
            })
        })
    }

    /// The smallest element of declaration `id` that has `value` at `value_path`.
    pub fn with_value(
        &self,
        (name, id): (&Name, ElementId),
        value_path: &ValuePath,
        value: Option<&Literal>,
    ) -> Option<Element> {
        let trail = [&[(name.clone(), id)], &value_path.trail[..]].concat();
        let (name, id) = trail.last()?;
        let last = match value {
            Some(value) => self.using((name, *id), value_path.symbol, &mut |element| {
                set_value(element, &value_path.place, value)
            })?,
            None => self.smallest(name, *id)?,
        };
        self.around(&trail, last)
    }

    /// The smallest element at the end of `trail` that has all of `values`.
    pub fn with_values(
        &mut self,
        (name, id): (&Name, ElementId),
        values: &[(&ValuePath, Option<&Literal>)],
    ) -> Option<Element> {
        let Some(((value_path, value), others)) = values.split_first() else {
            return self.smallest(name, id);
        };
        let mut element = self.with_value((name, id), value_path, *value)?;
        for (value_path, value) in
            others.iter().filter_map(|&(value_path, value)| Some((value_path, value?)))
        {
            self.put(&mut element, id, value_path, value)?;
        }
        Some(element)
    }

    /// Sets the value at `value_path`, and adds the elements on the way that are not there yet.
    pub fn put(
        &mut self,
        mut element: &mut Element,
        id: ElementId,
        value_path: &ValuePath,
        value: &Literal,
    ) -> Option<()> {
        for (depth, (name, child)) in value_path.trail.iter().enumerate() {
            if element.elements().all(|present| present.name != *name) {
                let rest =
                    ValuePath { trail: value_path.trail[depth + 1..].into(), ..value_path.clone() };
                let branch = self.with_value((name, *child), &rest, Some(value))?;
                return self.insert(element, end_of(id, &value_path.trail[..depth]), branch);
            }
            element = child_called(element, name)?;
        }
        set_value(element, &value_path.place, value);
        Some(())
    }

    /// Adds `last` at the end of `trail`, below the first `shared` elements of it that are there.
    pub fn branch_off(
        &mut self,
        (mut element, id): (&mut Element, ElementId),
        trail: &[(Name, ElementId)],
        shared: usize,
        last: Element,
    ) -> Option<()> {
        let (old, new) = trail.split_at_checked(shared).filter(|(_, new)| !new.is_empty())?;
        for (name, _) in old {
            element = child_called(element, name)?;
        }
        let branch = self.around(new, last)?;
        self.insert(element, end_of(id, old), branch)
    }

    /// What is left of declaration `id` after the attributes of `element`.
    pub fn after_attributes(&mut self, element: &Element, id: ElementId) -> Pat {
        let grammar = self.deriver.grammar;
        let declared = grammar.pool.attributes(grammar[id].content);
        element.attributes.iter().fold(grammar[id].content, |pattern, (name, text)| {
            let value = Literal { text: text.clone(), bindings: element.bindings.clone() };
            let fitting = declared.iter().filter(|&&id| {
                grammar[id].names.contains(name)
                    && grammar[id].value.datatype.accepts_literal(&value)
            });
            self.deriver.derive_any(pattern, fitting.map(|&id| Symbol::Attribute(id)))
        })
    }

    /// Puts `child` among the children of `parent`, with as few others as the content needs.
    fn insert(&mut self, parent: &mut Element, id: ElementId, child: Element) -> Option<()> {
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        enum Next {
            Old,
            New,
            Filler(ElementId),
        }
        let grammar = self.deriver.grammar;
        let old: Vec<Element> = parent.elements().cloned().collect();
        let start = self.after_attributes(parent, id);
        let start = self.deriver.close_attributes(start);
        let mut queue = BinaryHeap::from([Reverse((Size::default(), Vec::new(), 0, false, start))]);
        let mut seen = FxHashSet::default();
        while let Some(Reverse((size, order, kept, is_placed, pattern))) = queue.pop() {
            if !self.size(pattern).exists() || !seen.insert((kept, is_placed, pattern)) {
                continue;
            }
            if kept == old.len() && is_placed && self.deriver.pool.is_nullable(pattern) {
                let mut old = old.into_iter();
                let children = order.into_iter().map(|next| match next {
                    Next::Old => old.next(),
                    Next::New => Some(child.clone()),
                    Next::Filler(id) => self.smallest(&grammar[id].names.example()?, id),
                });
                let children: Vec<Element> = children.collect::<Option<_>>()?;
                // Mixed content takes its text anywhere.
                parent.children.retain(|content| !matches!(content, Content::Element(_)));
                children.into_iter().for_each(|child| parent.push(child));
                return Some(());
            }
            (seen.len() <= MOST_STATES).then_some(())?;
            for symbol in self.deriver.pool.first_symbols(pattern) {
                let Symbol::Element(id) = symbol else { continue };
                let rest = self.deriver.derive(pattern, symbol);
                let mut offer = |next, size, kept, is_placed| {
                    let order = [&order[..], &[next]].concat();
                    queue.push(Reverse((size, order, kept, is_placed, rest)));
                };
                if old.get(kept).is_some_and(|next| grammar[id].names.contains(&next.name)) {
                    offer(Next::Old, size, kept + 1, is_placed);
                }
                if !is_placed && grammar[id].names.contains(&child.name) {
                    offer(Next::New, size, kept, true);
                }
                if rest != pattern && Self::is_modest(size + self.sizes.element(id)) {
                    offer(Next::Filler(id), size + self.sizes.element(id), kept, is_placed);
                }
            }
        }
        None
    }
}

fn child_called<'e>(parent: &'e mut Element, name: &Name) -> Option<&'e mut Element> {
    parent.children.iter_mut().rev().find_map(|content| match content {
        Content::Element(child) if child.name == *name => Some(child),
        _ => None,
    })
}
