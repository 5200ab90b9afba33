//! The names that a grammar declares, and which of its namespaces has taken the place of which.

use std::collections::{BTreeMap, BTreeSet};

use super::Grammar;
use crate::side::{Pair, Side};
use crate::xml::{XML_NS, XSI_NS};

impl Grammar {
    /// The local names that it declares in each namespace.
    pub fn vocabulary(&self) -> BTreeMap<&str, BTreeSet<&str>> {
        let elements = self.element_ids().map(|id| &self[id].names);
        let classes = elements.chain(self.attribute_decls().iter().map(|own| &own.names));
        let mut vocabulary: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
        for name in classes.flat_map(|names| names.listed()).chain(self.writing.types.keys()) {
            vocabulary.entry(&name.ns).or_default().insert(&name.local);
        }
        vocabulary.retain(|ns, _| !["", XML_NS, XSI_NS].contains(ns));
        vocabulary
    }
}

/// Pairs each namespace that is gone with the new one that has most of its names, if any has half.
pub fn likely_changes(grammars: Pair<&Grammar>, accepted: &[Pair<String>]) -> Vec<Pair<String>> {
    let all = Pair::new(|side| grammars[side].vocabulary());
    let own = |side: Side| {
        let all = &all;
        all[side].iter().filter(move |(ns, _)| !all[side.other()].contains_key(*ns))
    };
    let mut options: Vec<_> = own(Side::Reference)
        .flat_map(|old| {
            own(Side::Candidate).map(move |new| (old.1.intersection(new.1).count(), old, new))
        })
        .filter(|(shared, old, new)| 2 * shared >= old.1.len().min(new.1.len()))
        .collect();
    options.sort_by_key(|(shared, ..)| std::cmp::Reverse(*shared));
    let mut changes = accepted.to_vec();
    for (_, (&old, _), (&new, _)) in options {
        if changes.iter().all(|known| known.reference != old && known.candidate != new) {
            changes.push(Pair { reference: old.into(), candidate: new.into() });
        }
    }
    changes.split_off(accepted.len())
}
