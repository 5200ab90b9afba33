//! Where in a grammar the selectors and fields of identity constraints can lead.

use rustc_hash::FxHashSet;

use super::constraint::{Assessment, Constraint, Path, Place, Trail};
use super::{Alphabet, ElementId, Grammar, NameClass, Pat, Shape, Symbol, ValueDecl, Xsi};
use crate::datatype::Role;
use crate::xml::Name;

/// A place for a value, at or below some element.
#[derive(Clone, Debug)]
pub struct Spot<'g> {
    pub trail: Trail<ElementId>,
    pub place: Place,
    /// The attribute or the datum.
    pub symbol: Symbol,
    pub value: &'g ValueDecl,
}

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

    /// The values that the element at the end of `trail` can have, in attributes that are among
    /// `names` or as its content. Those that need xsi:type come last.
    pub fn spots_at(
        &self,
        from: ElementId,
        trail: &Trail<ElementId>,
        names: &NameClass,
    ) -> Vec<Spot<'_>> {
        let spot = |symbol| {
            let (place, value) = match symbol {
                Symbol::Attribute(id) => {
                    (Place::Attribute(self[id].names.overlap(names)?), &self[id].value)
                }
                Symbol::Data(id) => (Place::Content, &self[id]),
                Symbol::Element(_) | Symbol::Text => return None,
            };
            Some(Spot { trail: trail.clone(), place, symbol, value })
        };
        let content = self[end_of(from, trail)].content;
        let plain = FxHashSet::from_iter(self.symbols_under(content, None));
        let mut spots: Vec<Spot> =
            self.pool.symbols(content).into_iter().filter_map(spot).collect();
        spots.sort_by_key(|spot| !plain.contains(&spot.symbol));
        spots
    }

    pub fn field_spots(&self, target: ElementId, field: &[Path]) -> impl Iterator<Item = Spot<'_>> {
        field.iter().flat_map(move |path| {
            let names = path.attribute.as_ref().unwrap_or(&NameClass::Any);
            self.trails(target, path)
                .flat_map(move |trail| self.spots_at(target, &trail, names))
                .filter(|spot| path.reads(&spot.place))
        })
    }

    /// The places for a value with `role`, nearest first, and last those that need xsi:type.
    pub fn spots_with(
        &self,
        from: ElementId,
        role: Role,
        xsi: Xsi,
    ) -> impl Iterator<Item = Spot<'_>> {
        static EVERYWHERE: Path = Path::EVERYWHERE;
        let passes = if xsi == Xsi::Counted { &[true, false][..] } else { &[true] };
        passes.iter().flat_map(move |&is_plain| {
            self.trails(from, &EVERYWHERE).flat_map(move |trail| {
                let plain = self.symbols_under(self[end_of(from, &trail)].content, None);
                let mut spots = self.spots_at(from, &trail, &NameClass::Any);
                spots.retain(|spot| {
                    spot.value.datatype.sole_role() == Some(role)
                        && plain.contains(&spot.symbol) == is_plain
                });
                spots
            })
        })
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
}
