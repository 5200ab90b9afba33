//! Where in a grammar the selectors and fields of identity constraints can lead.

use rustc_hash::FxHashSet;

use super::Grammar;
use super::constraint::{Assessment, Constraint, Path, Trail};
use super::names::{Alphabet, NameClass};
use super::pattern::{ElementId, Pat, Shape, Symbol};
use crate::xml::{Literal, Name, XSI_NS};

/// The declaration in which `trail` ends, when it begins in `from`.
pub fn end_of<D: Copy>(from: D, trail: &[(Name, D)]) -> D {
    trail.last().map_or(from, |&(_, last)| last)
}

impl Grammar {
    fn visible_children(&self, parent: ElementId) -> Vec<(NameClass, ElementId)> {
        let children = self.pool.elements(self[parent].content).into_iter();
        children
            .filter(|&id| self[id].assessment != Assessment::Skipped)
            .map(|id| (self[id].names.clone(), id))
            .collect()
    }

    pub fn trails(&self, from: ElementId, path: &Path) -> impl Iterator<Item = Trail<ElementId>> {
        path.trails(from, |parent| self.visible_children(parent))
    }

    pub fn selected(
        &self,
        from: ElementId,
        selector: &[Path],
    ) -> impl Iterator<Item = Trail<ElementId>> {
        selector.iter().flat_map(move |path| self.trails(from, path))
    }

    /// The key or unique constraint called `name`, and the element that holds it.
    pub fn key(&self, name: &Name) -> Option<(ElementId, &Constraint)> {
        self.element_ids().find_map(|id| {
            Some((id, self[id].constraints.iter().find(|constraint| constraint.name == *name)?))
        })
    }

    /// Whether `wide` selects, in every element that `holder` declares, all that `narrow` does.
    pub fn selects_within(&self, holder: ElementId, narrow: &[Path], wide: &[Path]) -> bool {
        const MOST_STATES: usize = 100_000;
        if narrow.iter().all(|path| wide.contains(path)) {
            return true;
        }
        // For each path, the numbers of its steps that can have been taken.
        type Progress<'p> = Vec<(&'p Path, usize)>;
        fn after<'p>(progress: &Progress<'p>, name: &Name) -> Progress<'p> {
            let mut next = Progress::new();
            for &(path, steps) in progress {
                next.extend((path.from_any_depth && steps == 0).then_some((path, 0)));
                let fits = path.children.get(steps).is_some_and(|test| test.contains(name));
                next.extend(fits.then_some((path, steps + 1)));
            }
            next
        }
        let has_ended = |progress: &Progress| {
            progress.iter().any(|(path, steps)| *steps == path.children.len())
        };
        let tests = Vec::from_iter(narrow.iter().chain(wide).flat_map(|path| &path.children));
        let start = [narrow, wide].map(|paths| Vec::from_iter(paths.iter().map(|path| (path, 0))));
        let (mut seen, mut stack) = (FxHashSet::default(), vec![(holder, start)]);
        while let Some(state) = stack.pop() {
            let (at, [narrow, wide]) = &state;
            if narrow.is_empty() || !seen.insert(state.clone()) {
                continue;
            }
            if (has_ended(narrow) && !has_ended(wide)) || seen.len() > MOST_STATES {
                return false;
            }
            for (names, child) in self.visible_children(*at) {
                let alphabet = Alphabet::of(tests.iter().copied().chain([&names]));
                let letters = alphabet.all().filter(|name| names.contains(name));
                stack.extend(
                    letters.map(|name| (child, [after(narrow, &name), after(wide, &name)])),
                );
            }
        }
        true
    }

    /// Whether `path` finds something that is not nillable in every element that `id` declares.
    pub fn always_finds(&self, id: ElementId, path: &Path) -> bool {
        let rest = |path: &Path| Path { children: path.children[1..].into(), ..path.clone() };
        let is_named = |names: &NameClass, test: &NameClass| {
            names.single().is_some_and(|name| test.contains(name) && !name.is_xsi())
        };
        let content = self[id].content;
        match (path.children.first(), &path.attribute) {
            _ if path.from_any_depth => false,
            (Some(test), _) => self.requires(content, &|symbol| {
                symbol.element().is_some_and(|child| {
                    is_named(&self[child].names, test) && self.always_finds(child, &rest(path))
                })
            }),
            (None, Some(test)) => self.requires(content, &|symbol| {
                symbol.attribute().is_some_and(|id| is_named(&self[id].names, test))
            }),
            (None, None) => self[id].assessment == Assessment::Checked,
        }
    }

    /// Whether every match of `pattern` consumes something that passes `test`.
    fn requires(&self, pattern: Pat, test: &dyn Fn(Symbol) -> bool) -> bool {
        let mut parts = self.pool.parts_within(pattern);
        parts.sort_unstable();
        let mut requiring = FxHashSet::default();
        for part in parts {
            let does = |part: &Pat| requiring.contains(part);
            let requires = match self.pool.shape(part) {
                Shape::NotAllowed => true,
                Shape::Empty => false,
                Shape::Leaf(symbol, _) => test(*symbol),
                Shape::Choice(branches) => branches.iter().all(does),
                Shape::Group(a, b) | Shape::Interleave(a, b) => does(a) || does(b),
                Shape::Repeat(body, min, _) => *min > 0 && does(body),
            };
            requiring.extend(requires.then_some(part));
        }
        requiring.contains(&pattern)
    }

    /// What `content` can consume, under the type that xsi:type names or else under its own.
    pub fn symbols_under(&self, content: Pat, named_type: Option<&Literal>) -> Vec<Symbol> {
        let xsi_type = |pattern: Pat| {
            let first = match *self.pool.shape(pattern) {
                Shape::Group(first, _) => first,
                _ => pattern,
            };
            let attribute = &self[self.pool.symbol(first)?.attribute()?];
            attribute.names.single()?.is(XSI_NS, "type").then_some(&attribute.value.datatype)
        };
        let is_named = |pattern: &Pat| {
            xsi_type(*pattern)
                .zip(named_type)
                .is_some_and(|(datatype, name)| datatype.accepts_literal(name))
        };
        let parts = self.pool.walk(content, |part| match self.pool.shape(part) {
            Shape::Choice(branches) => match branches.iter().copied().find(is_named) {
                Some(named) => vec![named],
                None => branches.iter().copied().filter(|&own| xsi_type(own).is_none()).collect(),
            },
            shape => shape.parts(),
        });
        parts.into_iter().filter_map(|part| self.pool.symbol(part)).collect()
    }
}
