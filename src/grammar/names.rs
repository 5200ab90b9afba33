//! Sets of names, and the finite stand-ins for them.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use crate::xml::Name;

/// The namespace that stands for all that a schema does not mention.
pub const FOREIGN_NS: &str = "urn:example:other";

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum NameClass {
    Name(Name),
    Namespace(Arc<str>),
    Any,
    Choice(Vec<NameClass>),
    Except(Box<NameClass>, Box<NameClass>),
}

impl NameClass {
    pub fn of(names: impl IntoIterator<Item = Name>) -> Self {
        Self::Choice(names.into_iter().map(Self::Name).collect())
    }

    pub fn except(self, excluded: Self) -> Self {
        Self::Except(self.into(), excluded.into())
    }

    pub fn intersect(self, other: Self) -> Self {
        self.except(Self::Any.except(other))
    }

    pub fn matches(&self, ns: &str, local: &str) -> bool {
        match self {
            Self::Name(name) => name.is(ns, local),
            Self::Namespace(own) => **own == *ns,
            Self::Any => true,
            Self::Choice(classes) => classes.iter().any(|class| class.matches(ns, local)),
            Self::Except(base, excluded) => base.matches(ns, local) && !excluded.matches(ns, local),
        }
    }

    pub fn contains(&self, name: &Name) -> bool {
        self.matches(&name.ns, &name.local)
    }

    /// Which of `names` it contains. This stays quick where it excepts thousands.
    pub fn holds(&self, names: &[&Name]) -> Vec<bool> {
        match self {
            Self::Except(base, excluded) => base
                .holds(names)
                .into_iter()
                .zip(excluded.holds(names))
                .map(|(is_in, is_out)| is_in && !is_out)
                .collect(),
            Self::Choice(_) if !self.is_wildcard() => {
                let listed = rustc_hash::FxHashSet::from_iter(self.listed());
                names.iter().map(|name| listed.contains(name)).collect()
            }
            _ => names.iter().map(|name| self.contains(name)).collect(),
        }
    }

    pub fn single(&self) -> Option<&Name> {
        match self {
            Self::Name(name) => Some(name),
            _ => None,
        }
    }

    /// The names of a class that lists them.
    pub fn listed(&self) -> Vec<&Name> {
        match self {
            Self::Choice(classes) => classes.iter().flat_map(Self::listed).collect(),
            _ => self.single().into_iter().collect(),
        }
    }

    pub fn is_wildcard(&self) -> bool {
        match self {
            Self::Name(_) => false,
            Self::Choice(classes) => classes.iter().any(Self::is_wildcard),
            _ => true,
        }
    }

    /// A name that both classes hold.
    pub fn overlap(&self, other: &Self) -> Option<Name> {
        match (self, other) {
            (Self::Name(name), class) | (class, Self::Name(name)) => {
                class.contains(name).then(|| name.clone())
            }
            _ => Alphabet::of([self, other])
                .all()
                .find(|name| self.contains(name) && other.contains(name)),
        }
    }

    /// A member, if there is any.
    pub fn example(&self) -> Option<Name> {
        self.overlap(self)
    }
}

impl fmt::Display for NameClass {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.listed().as_slice() {
            names if !self.is_wildcard() => f.write_str(&crate::words::or(names)),
            _ => f.write_str("*"),
        }
    }
}

/// The names that some classes mention, and a stand-in for each set that they treat alike.
#[derive(Default)]
pub struct Alphabet {
    pub mentioned: BTreeSet<Name>,
    namespaces: BTreeSet<Arc<str>>,
    has_wildcard: bool,
}

impl Alphabet {
    pub fn of<'a>(classes: impl IntoIterator<Item = &'a NameClass>) -> Self {
        let mut alphabet = Self::default();
        classes.into_iter().for_each(|class| alphabet.add(class));
        alphabet
    }

    fn add(&mut self, class: &NameClass) {
        match class {
            NameClass::Name(name) => drop(self.mentioned.insert(name.clone())),
            NameClass::Namespace(ns) => drop(self.namespaces.insert(ns.clone())),
            NameClass::Any => self.has_wildcard = true,
            NameClass::Choice(classes) => classes.iter().for_each(|class| self.add(class)),
            NameClass::Except(base, excluded) => {
                [base, excluded].into_iter().for_each(|class| self.add(class))
            }
        }
    }

    pub fn names_namespace(&self, ns: &str) -> bool {
        self.namespaces.contains(ns)
    }

    /// The namespaces of the stand-ins: one that nothing mentions, then those that wildcards name.
    pub fn open_namespaces(&self) -> Vec<Arc<str>> {
        let fresh = numbered(FOREIGN_NS).find(|ns| !self.namespaces.contains(ns.as_str()));
        fresh
            .filter(|_| self.has_wildcard)
            .map(Arc::from)
            .into_iter()
            .chain(self.namespaces.iter().cloned())
            .collect()
    }

    /// Names in `ns` that nothing mentions, without end.
    pub fn stand_ins(&self, ns: Arc<str>) -> impl Iterator<Item = Name> {
        numbered("other")
            .map(move |local| Name { ns: ns.clone(), local: local.into() })
            .filter(|name| !self.mentioned.contains(name))
    }

    pub fn all(&self) -> impl Iterator<Item = Name> {
        let stand_ins =
            self.open_namespaces().into_iter().filter_map(|ns| self.stand_ins(ns).next());
        stand_ins.chain(self.mentioned.iter().cloned())
    }
}

fn numbered(stem: &str) -> impl Iterator<Item = String> {
    std::iter::once(stem.to_owned()).chain((2..).map(move |number: u64| format!("{stem}{number}")))
}
