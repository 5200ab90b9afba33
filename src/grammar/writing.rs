//! How a schema is written: its clauses, each with its line and the clauses that it draws on.
//!
//! The grammar forgets groups, named types and single facets. A report needs them back, to cite
//! the lines that changed and to tell one edit from two.

use std::collections::hash_map::Entry;
use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::names::NameClass;
use super::pattern::{ElementId, Pat};
use super::terms::Term;
use crate::source::Site;
use crate::xml::{Name, NamespaceMap};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClauseId(u32);

/// What a clause says. Names are local ones, and a wildcard has none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Says {
    Element(Option<String>),
    Attribute(Option<String>),
    /// A facet and its value, spelt alike in both languages.
    Facet(String, String),
    /// Any other part of a simple type.
    Value,
    /// Whether text may stand between children.
    Text,
    /// One attribute of a start tag, which may have a line of its own.
    Detail(String),
    /// A definition, a reference, a compositor or a count.
    Structure,
}

impl Says {
    pub fn is_declaration(&self) -> bool {
        matches!(self, Self::Element(_) | Self::Attribute(_))
    }
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub site: Site,
    pub says: Says,
    pub parts: Vec<ClauseId>,
    /// Stands for the names of the definitions and declarations around it.
    pub scope: u64,
    /// The same in two schemas if both write this clause in this scope.
    label: u64,
    /// The names that it states. They are no part of the label, since a namespace can be renamed.
    pub names: Option<NameClass>,
    /// Each with the clause that states it, which is this one, a detail of it or a default.
    pub terms: Vec<(Term, ClauseId)>,
}

/// A wildcard as it is written, before it is spread over the names that it matches.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Wildcard {
    pub names: NameClass,
    /// Whether it takes only what the schema declares.
    pub is_strict: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    #[default]
    RelaxNg,
    Xsd,
}

#[derive(Clone, Debug, Default)]
pub struct Writing {
    pub notation: Notation,
    clauses: Vec<Clause>,
    labels: FxHashMap<u64, ClauseId>,
    repeats: FxHashMap<u64, u32>,
    definitions: FxHashSet<Term>,
    pub elements: FxHashMap<ElementId, ClauseId>,
    pub types: FxHashMap<Name, ClauseId>,
    pub start: Option<ClauseId>,
    /// The leaves that an XSD wildcard was spread over.
    pub wildcards: FxHashMap<Pat, Wildcard>,
}

impl Writing {
    /// `name` opens a scope for the clause's parts, and `text` is all that the clause itself states.
    pub fn add(
        &mut self,
        parent: Option<ClauseId>,
        site: Site,
        says: Says,
        name: Option<&str>,
        text: impl Hash,
    ) -> ClauseId {
        let outer = parent.map_or(0, |parent| self[parent].scope);
        let stated = FxBuildHasher.hash_one((outer, name, text));
        let repeats = self.repeats.entry(stated).or_default();
        *repeats += 1;
        let label = FxBuildHasher.hash_one((stated, *repeats));
        let scope = name.map_or(outer, |name| FxBuildHasher.hash_one((outer, name)));
        let id = ClauseId(self.clauses.len() as u32);
        self.labels.insert(label, id);
        let (parts, terms) = (Vec::new(), Vec::new());
        self.clauses.push(Clause { site, says, parts, scope, label, names: None, terms });
        if let Some(parent) = parent {
            self.link(parent, id);
        }
        id
    }

    pub fn set_names(&mut self, clause: ClauseId, names: NameClass) {
        self.clauses[clause.0 as usize].names = Some(names);
    }

    pub(super) fn rename(&mut self, map: &NamespaceMap) {
        let stated = self.clauses.iter_mut().filter_map(|clause| clause.names.as_mut());
        let spread = self.wildcards.values_mut().map(|wildcard| &mut wildcard.names);
        stated.chain(spread).for_each(|names| names.rename(map));
        self.types = self.types.iter().map(|(name, &clause)| (map.name(name), clause)).collect();
    }

    pub fn state(&mut self, on: ClauseId, term: Term, by: ClauseId) {
        self.clauses[on.0 as usize].terms.push((term, by));
    }

    /// Notes that there is a definition for `reference`.
    pub fn define(&mut self, reference: Term) {
        self.definitions.insert(reference);
    }

    pub fn defines(&self, reference: Term) -> bool {
        self.definitions.contains(&reference)
    }

    pub fn link(&mut self, user: ClauseId, used: ClauseId) {
        self.clauses[user.0 as usize].parts.push(used);
    }

    /// Whether this schema has `clause`, which is another's, as well.
    pub fn repeats(&self, clause: &Clause) -> bool {
        self.labels.get(&clause.label).is_some_and(|&own| self[own].names == clause.names)
    }

    /// Whether the declaration `element` has the named type, or one that is derived from it.
    pub fn has_type(&self, element: ElementId, name: &Name) -> bool {
        let Some((&owner, definition)) = self.elements.get(&element).zip(self.types.get(name))
        else {
            return false;
        };
        self.leading_to(owner, &|says: &Says| !says.is_declaration()).contains(definition)
    }

    /// The clauses of `owner` that pass `is_sought`, and all on the way down to them, innermost first.
    /// The insides of other declarations are not searched.
    pub fn leading_to(&self, owner: ClauseId, is_sought: &impl Fn(&Says) -> bool) -> Vec<ClauseId> {
        let (mut leads, mut found) = (FxHashMap::default(), Vec::new());
        let mut stack = vec![(owner, false)];
        while let Some((id, is_finished)) = stack.pop() {
            let Clause { says, parts, .. } = &self[id];
            let is_open = id == owner || !says.is_declaration();
            if is_finished {
                let is_on_the_way = (id != owner && is_sought(says))
                    || (is_open && parts.iter().any(|part| leads.get(part) == Some(&true)));
                leads.insert(id, is_on_the_way);
                found.extend((is_on_the_way || id == owner).then_some(id));
            } else if let Entry::Vacant(unseen) = leads.entry(id) {
                unseen.insert(false);
                stack.push((id, true));
                stack.extend(parts.iter().rev().filter(|_| is_open).map(|&part| (part, false)));
            }
        }
        found
    }
}

impl std::ops::Index<ClauseId> for Writing {
    type Output = Clause;
    fn index(&self, id: ClauseId) -> &Clause {
        &self.clauses[id.0 as usize]
    }
}
