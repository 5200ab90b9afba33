//! The differences between the stored schemas, and which of them the entries accept.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::entry::{self, Entry};
use crate::finding::differences::{self, is_echo};
use crate::finding::{Compared, Finding};
use crate::grammar::{Grammar, likely_changes};
use crate::instance::Xsi;
use crate::prove::{self, Declarations, Difference, DifferenceKind, Witnessed};
use crate::schema::{Language, Schema};
use crate::side::{Pair, Side};
use crate::source::Roots;
use crate::xml::{Name, NamespaceMap};
use crate::xsd::COMPONENTS_ROOT;

/// The stored schemas, brought to where they can be held against the present ones: in the same
/// namespaces, and with the same roots.
pub struct Earlier {
    pub compared: Compared,
    moved: NamespaceMap,
    has_new_root: bool,
}

#[derive(Default)]
pub struct Acceptance {
    pub accepted: Vec<Difference>,
    /// Those whose entry was taken out, and those that only other roots or xsi attributes show.
    pub unaccepted: Vec<Difference>,
}

impl Compared {
    pub fn grammars(&self) -> Pair<&Grammar> {
        Pair::new(|side| &self.schemas[side].grammar)
    }
}

impl Earlier {
    pub fn of(stored: &Compared, present: &Compared) -> Self {
        let mut schemas = stored.schemas.clone();
        let roots = &present.schemas.reference.source.surroundings.roots;
        let lacks_it = |own: &Schema| {
            own.language == Language::Xsd
                && own.grammar.root_names().iter().all(|name| &*name.local != COMPONENTS_ROOT)
        };
        let has_new_root = *roots != Roots::Declared && schemas.both(|own| lacks_it(own));
        if has_new_root {
            schemas = Pair::new(|side| {
                schemas[side]
                    .with_components_as_elements(roots)
                    .map_or(schemas[side].clone(), Arc::new)
            });
        }
        // A change of namespace is a finding of its own, so any renaming here hides nothing.
        let references = Pair {
            reference: stored.grammars().reference,
            candidate: present.grammars().reference,
        };
        let changes = likely_changes(references, &[]);
        let moved = NamespaceMap::of(changes.iter().map(|own| (&*own.reference, &*own.candidate)));
        if !moved.is_identity() {
            schemas = Pair::new(|side| Arc::new(schemas[side].renamed(&moved)));
        }
        let universe = stored.universe.with_namespaces(|ns| moved.get(ns).into());
        Self { compared: Compared { schemas, universe }, moved, has_new_root }
    }

    /// `stored` and `present` are those that it was made of. `labels` are the sides' in titles.
    pub fn acceptance(
        &self,
        entries: &[Entry],
        stored: &Compared,
        present: &Compared,
        labels: Pair<String>,
    ) -> Acceptance {
        let listed = Acceptance::by_entries(entries, stored, labels);
        let is_wider = !present.universe.is_within(&self.compared.universe);
        if !is_wider && self.moved.is_identity() && !self.has_new_root {
            return listed;
        }
        let universe = if is_wider { &present.universe } else { &self.compared.universe };
        let [accepted, withdrawn] = [&listed.accepted, &listed.unaccepted].map(|differences| {
            FxHashSet::from_iter(differences.iter().map(|own| self.outline(own, &self.moved)))
        });
        let is_accepted = |own: &Difference| {
            let outline = self.outline(own, &NamespaceMap::default());
            accepted.contains(&outline) && !withdrawn.contains(&outline)
        };
        let grammars = self.compared.grammars();
        let proved = prove::prove(grammars, universe).differences;
        let (mut accepted, unaccepted): (Vec<_>, Vec<_>) =
            proved.into_iter().map(|own| own.reading.difference).partition(is_accepted);
        let repeats_one = |own: &Difference| {
            own.place.xsi_type.is_some()
                && stored.universe.xsi == Xsi::Ignored
                && accepted.iter().any(|plain| is_echo(own, plain, grammars))
        };
        let (echoes, unaccepted): (Vec<_>, Vec<_>) = unaccepted.into_iter().partition(repeats_one);
        accepted.extend(echoes);
        Acceptance { accepted, unaccepted }
    }

    fn outline(&self, difference: &Difference, map: &NamespaceMap) -> Outline {
        let Difference { accepted_by, place, what, given } = difference.identity();
        let subjects = what.subjects().into_iter().map(|own| own.name().map(|name| map.name(name)));
        let place = match place.xsi_type {
            // What `xsi:type` showed of a library is now shown by the element of the type's name.
            Some(name) if self.has_new_root => Whereabouts::Named(name.local),
            None if self.has_new_root => Whereabouts::Named(place.holder.key().into()),
            Some(name) => Whereabouts::Type(map.name(&name)),
            None => Whereabouts::Declarations(place.declarations),
        };
        Outline {
            accepted_by,
            place,
            kind: what.kind(),
            subjects: subjects.collect(),
            conditions: given.len(),
        }
    }
}

/// Enough to find a difference again in another proof about the same two schemas.
#[derive(PartialEq, Eq, Hash)]
struct Outline {
    accepted_by: Side,
    place: Whereabouts,
    kind: DifferenceKind,
    subjects: Vec<Option<Name>>,
    conditions: usize,
}

#[derive(PartialEq, Eq, Hash)]
enum Whereabouts {
    Declarations(Declarations),
    Type(Name),
    Named(Arc<str>),
}

impl Acceptance {
    /// Makes the findings that the entries were written from, and looks for each.
    fn by_entries(entries: &[Entry], stored: &Compared, labels: Pair<String>) -> Self {
        let proved = prove::prove(stored.grammars(), &stored.universe).differences;
        let proved: Vec<&Witnessed> = proved.iter().collect();
        let rank = |index: usize| (proved[index].is_behind_another, proved[index].size);
        let drafts = differences::findings(&proved, rank, stored.grammars(), labels);
        let findings: Vec<&Finding> = drafts.iter().map(|draft| &draft.finding).collect();
        let mut acceptance = Self::default();
        for (finding, is_listed) in findings.iter().zip(entry::listed(entries, &findings)) {
            let list =
                if is_listed { &mut acceptance.accepted } else { &mut acceptance.unaccepted };
            list.extend(finding.differences.iter().cloned());
        }
        acceptance
    }
}
