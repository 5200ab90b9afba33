//! The documents that a comparison is about.

use crate::datatype::is_nc_name;
use crate::grammar::{Alphabet, ElementId, Grammar, Pat, Pool};
use crate::instance::{Sizes, Xsi};
use crate::xml::{Element, Name};

#[derive(Clone, Debug, Default)]
pub struct Universe {
    /// Local or `{namespace}local` names; empty for any root. A local name is in any namespace.
    pub roots: Vec<String>,
    pub xsi: Xsi,
}

/// The namespace of a root, if it gives one, and its local name.
fn parts(root: &str) -> (Option<&str>, &str) {
    match root.strip_prefix('{').and_then(|rest| rest.rsplit_once('}')) {
        Some((ns, local)) => (Some(ns), local),
        None => (None, root),
    }
}

fn covers((ns, local): (Option<&str>, &str), other: (Option<&str>, &str)) -> bool {
    local == other.1 && (ns.is_none() || ns == other.0)
}

impl Universe {
    pub fn has_root(&self, name: &Name) -> bool {
        self.roots.is_empty()
            || self.roots.iter().any(|root| covers(parts(root), (Some(&name.ns), &name.local)))
    }

    /// Whether every document of this universe is sure to be in `other`.
    pub fn is_within(&self, other: &Self) -> bool {
        let is_covered =
            |root: &String| other.roots.iter().any(|own| covers(parts(own), parts(root)));
        (other.roots.is_empty() || (!self.roots.is_empty() && self.roots.iter().all(is_covered)))
            && (other.xsi == Xsi::Counted || self.xsi == Xsi::Ignored)
    }

    pub fn contains(&self, document: &Element) -> bool {
        let is_admitted =
            |element: &&Element| element.attributes.iter().all(|(name, _)| self.xsi.admits(name));
        self.has_root(&document.name)
            && (self.xsi == Xsi::Counted || document.descendants().iter().all(is_admitted))
    }

    /// The same, with each namespace that its roots give changed.
    pub fn with_namespaces(&self, change: impl Fn(&str) -> String) -> Self {
        let moved = |root: &String| match parts(root) {
            (Some(ns), local) => Name::new(&change(ns), local).expanded(),
            (None, _) => root.clone(),
        };
        Self { roots: self.roots.iter().map(moved).collect(), xsi: self.xsi }
    }

    /// The start pattern with only these roots, in a copy of the grammar's pool.
    pub fn start_of(&self, grammar: &Grammar) -> (Pool, Pat) {
        let mut pool = grammar.pool.clone();
        let start = pool.choice(&self.roots_of(grammar));
        (pool, start)
    }

    /// The branches of the start pattern that can have one of these roots.
    pub fn roots_of(&self, grammar: &Grammar) -> Vec<Pat> {
        let is_root = |leaf: &&Pat| {
            self.roots.is_empty()
                || grammar
                    .pool
                    .elements(**leaf)
                    .iter()
                    .any(|&id| self.name_for(grammar, id).is_some())
        };
        grammar.pool.branches(&grammar.start).iter().filter(is_root).copied().collect()
    }

    /// Whether `grammar` accepts any of these documents, under a root that it declares.
    pub fn has_document_of(&self, grammar: &Grammar) -> bool {
        let sizes = Sizes::of(grammar, self.xsi);
        let mut roots =
            self.roots_of(grammar).into_iter().flat_map(|own| grammar.pool.elements(own));
        roots.any(|id| sizes.element(id).exists() && is_declared(grammar, id))
    }

    /// A document that was built from `grammar`, under one of these roots if its declaration
    /// leaves the choice.
    pub fn rooted(&self, mut document: Element, grammar: &Grammar) -> Element {
        if !self.has_root(&document.name) {
            let mut takers = grammar.pool.elements(grammar.start);
            takers.retain(|&id| grammar[id].names.contains(&document.name));
            if let Some(name) = takers.into_iter().find_map(|id| self.name_for(grammar, id)) {
                document.name = name;
            }
        }
        document
    }

    /// These roots, where a local name stands in each namespace that `alphabet` tells apart.
    pub(super) fn names_in(&self, alphabet: &Alphabet) -> Vec<Name> {
        let mut names: Vec<Name> =
            alphabet.mentioned.iter().filter(|name| self.has_root(name)).cloned().collect();
        for (ns, local) in self.roots.iter().map(|root| parts(root)) {
            let namespaces = ns.map_or_else(|| alphabet.open_namespaces(), |ns| vec![ns.into()]);
            names.extend(namespaces.iter().map(|ns| Name::new(ns, local)));
        }
        names.retain(|name| is_nc_name(&name.local));
        names.sort();
        names.dedup();
        names
    }

    fn name_for(&self, grammar: &Grammar, root: ElementId) -> Option<Name> {
        let class = &grammar[root].names;
        let name =
            self.names_in(&Alphabet::of([class])).into_iter().find(|own| class.contains(own));
        name.filter(|_| is_declared(grammar, root))
    }
}

/// False for the wildcard by which any XSD takes any root that has `xsi:type`. A user who names
/// a root does not mean that one.
pub(super) fn is_declared(grammar: &Grammar, root: ElementId) -> bool {
    !grammar[root].names.is_wildcard() || Sizes::of(grammar, Xsi::Ignored).element(root).exists()
}
