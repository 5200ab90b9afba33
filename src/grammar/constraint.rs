//! XSD's identity constraints, and what their paths can reach.

use std::collections::{BTreeSet, VecDeque};
use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::names::NameClass;
use crate::source::Site;
use crate::xml::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IdRules {
    /// An element has one ID attribute at most, and defaults count as values.
    Xsd,
    RelaxNg,
}

/// What identity constraints make of an element, apart from its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Assessment {
    Checked,
    /// It cannot be the field of a key.
    Nillable,
    /// A wildcard skips it, so no selector or field finds it.
    Skipped,
}

/// One alternative of a selector or a field.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Path {
    /// Whether it begins with `.//`.
    pub from_any_depth: bool,
    pub children: Vec<NameClass>,
    pub attribute: Option<NameClass>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ConstraintKind {
    Unique,
    Key,
    KeyRef(Name),
}

#[derive(Clone, Debug)]
pub struct Constraint {
    pub name: Name,
    pub kind: ConstraintKind,
    pub selector: Vec<Path>,
    pub fields: Vec<Vec<Path>>,
    pub site: Site,
}

/// Where in an element a value stands.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Place {
    Attribute(Name),
    Content,
}

/// A way down: the name of each element, and what declares it.
pub type Trail<Declaration> = Vec<(Name, Declaration)>;

impl ConstraintKind {
    pub fn tag(&self) -> &'static str {
        match self {
            Self::Unique => "unique",
            Self::Key => "key",
            Self::KeyRef(_) => "keyref",
        }
    }
}

impl Path {
    /// The alternatives of a selector or a field, as one spelling of them.
    pub fn xpath(alternatives: &[Self]) -> String {
        let test = |names: &NameClass| match names {
            NameClass::Namespace(ns) => format!("{{{ns}}}*"),
            names => names.to_string(),
        };
        let written = alternatives.iter().map(|path| {
            let attribute = path.attribute.iter().map(|names| format!("@{}", test(names)));
            let steps: Vec<String> = path.children.iter().map(test).chain(attribute).collect();
            let steps = if steps.is_empty() { ".".into() } else { steps.join("/") };
            if path.from_any_depth { format!(".//{steps}") } else { steps }
        });
        Vec::from_iter(written.collect::<BTreeSet<_>>()).join("|")
    }

    /// `.//.`
    pub const EVERYWHERE: Self =
        Self { from_any_depth: true, children: Vec::new(), attribute: None };

    /// Whether the path takes the value at `place` of an element that it has reached.
    pub fn reads(&self, place: &Place) -> bool {
        match (&self.attribute, place) {
            // No validator lets `@*` find the attributes that steer it.
            (Some(names), Place::Attribute(name)) => {
                names.contains(name) && !(names.is_wildcard() && name.is_xsi())
            }
            (None, Place::Content) => true,
            _ => false,
        }
    }

    /// The shortest trail to each declaration that the path's steps can end in, nearest first.
    pub fn trails<D: Copy + Eq + Hash>(
        &self,
        from: D,
        children: impl Fn(D) -> Vec<(NameClass, D)>,
    ) -> impl Iterator<Item = Trail<D>> {
        let mut seen = FxHashSet::from_iter([(from, 0)]);
        let mut queue = VecDeque::from([(from, 0, Trail::new())]);
        std::iter::from_fn(move || {
            while let Some((at, steps, trail)) = queue.pop_front() {
                let (test, wanders) = (self.children.get(steps), self.from_any_depth && steps == 0);
                let below = if test.is_some() || wanders { children(at) } else { Vec::new() };
                for (names, child) in below {
                    let moves = [(test, steps + 1), (wanders.then_some(&names), steps)];
                    for (test, steps) in moves {
                        if let Some(test) = test
                            && !seen.contains(&(child, steps))
                            && let Some(name) = names.overlap(test)
                        {
                            seen.insert((child, steps));
                            queue.push_back((
                                child,
                                steps,
                                [&trail[..], &[(name, child)]].concat(),
                            ));
                        }
                    }
                }
                if test.is_none() {
                    return Some(trail);
                }
            }
            None
        })
    }
}

/// How a selected element fails a constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Breach {
    MissingField,
    SeveralValues,
    NillableField,
    NoSimpleValue,
    Repeated,
    Dangling,
}

/// What the element does, in words that the constraint's name follows.
impl std::fmt::Display for Breach {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self {
            Self::MissingField => "lacks a field of",
            Self::SeveralValues => "has more than one value for a field of",
            Self::NillableField => "has a nillable element as a field of",
            Self::NoSimpleValue => "has no simple value for a field of",
            Self::Repeated => "repeats a value that must be unique under",
            Self::Dangling => "refers to no key through",
        })
    }
}
