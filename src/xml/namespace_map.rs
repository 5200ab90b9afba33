//! A one-to-one renaming of namespaces.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Literal, Name};

/// A permutation of namespace names, so that names which were apart stay apart, and it can be undone.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct NamespaceMap(BTreeMap<Arc<str>, Arc<str>>);

impl NamespaceMap {
    /// `changes` must be one to one. A new name that has no change of its own takes the place that
    /// became free, so a single change is an exchange.
    pub fn of<'a>(changes: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let mut map = Self::default();
        for (old, new) in changes {
            let vacant = map.get(old).to_owned();
            let exchange = [(&*vacant, new), (new, &*vacant)];
            map = map.then(&Self(exchange.map(|(from, to)| (from.into(), to.into())).into()));
        }
        map
    }

    pub fn is_identity(&self) -> bool {
        self.0.is_empty()
    }

    pub fn inverse(&self) -> Self {
        Self(self.0.iter().map(|(old, new)| (new.clone(), old.clone())).collect())
    }

    /// This map, followed by `next`.
    pub fn then(&self, next: &Self) -> Self {
        let moved = self.0.keys().chain(next.0.keys());
        let pairs = moved.map(|old| (old.clone(), Arc::from(next.get(self.get(old)))));
        Self(pairs.filter(|(old, new)| old != new).collect())
    }

    /// Each namespace that moves, and where to.
    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(old, new)| (&**old, &**new))
    }

    pub fn get<'a>(&'a self, ns: &'a str) -> &'a str {
        self.0.get(ns).map_or(ns, |new| new)
    }

    pub fn name(&self, name: &Name) -> Name {
        Name { ns: self.0.get(&name.ns).unwrap_or(&name.ns).clone(), local: name.local.clone() }
    }

    /// The same text, with its prefixes bound to the new namespaces.
    pub fn literal(&self, literal: &Literal) -> Literal {
        let bindings = literal.bindings.iter();
        Literal {
            text: literal.text.clone(),
            bindings: bindings.map(|(prefix, ns)| (prefix.clone(), self.get(ns).into())).collect(),
        }
    }
}
