//! Gives each group of differences the shortest id that tells it from the others.

use std::collections::BTreeSet;

use crate::prove::{Difference, DifferenceKind, Holder, What};

/// A group's leading statement, and whether the group amounts to another type.
pub struct Identity<'a> {
    pub leading: Vec<&'a Difference>,
    pub is_retyping: bool,
}

fn brief(names: &BTreeSet<String>) -> String {
    let shown: Vec<&str> = names.iter().take(2).map(String::as_str).collect();
    shown.join("+") + if names.len() > 2 { "+more" } else { "" }
}

impl Identity<'_> {
    fn subjects(&self) -> BTreeSet<String> {
        let keys = |difference: &&Difference| match &difference.what {
            What::Dependent { sibling, .. } => vec![sibling.key()],
            _ if difference.kind() == DifferenceKind::Dependency => {
                difference.given.iter().map(|own| own.subject().key()).collect()
            }
            What::Order { first, second, is_free: true } => vec![first.key(), second.key()],
            what => vec![what.key()],
        };
        self.leading.iter().flat_map(keys).filter(|key| !key.is_empty()).collect()
    }

    /// A wildcard counts as a parent only where there is no other.
    fn parents(&self) -> BTreeSet<String> {
        let named =
            |difference: &&Difference| match (&difference.place.xsi_type, &difference.place.holder)
            {
                (Some(name), _) => Some(name.to_string()),
                (None, Holder::Element(name)) => Some(name.to_string()),
                (None, _) => None,
            };
        let parents: BTreeSet<String> = self.leading.iter().filter_map(named).collect();
        if parents.is_empty() { [self.leading[0].place.holder.key()].into() } else { parents }
    }

    fn stem(&self) -> String {
        let (first, subjects) = (self.leading[0], self.subjects());
        let side = first.accepted_by.name();
        let start = format!("{side}-accepts/{}", first.kind().name());
        match first.kind() {
            _ if self.is_retyping => format!("{side}-accepts/type/{}", brief(&self.parents())),
            DifferenceKind::Root
            | DifferenceKind::Xsi
            | DifferenceKind::Unchecked
            | DifferenceKind::Constraint => start,
            kind if subjects.len() > 2 && kind != DifferenceKind::Value => {
                format!("{start}/in-{}", brief(&self.parents()))
            }
            _ if subjects.is_empty() => format!("{start}/{}", brief(&self.parents())),
            _ => format!("{start}/{}", brief(&subjects)),
        }
    }
}

pub fn ids(groups: &[Identity]) -> Vec<String> {
    let stems: Vec<String> = groups.iter().map(Identity::stem).collect();
    let mut taken = BTreeSet::new();
    let id = |(group, stem): (&Identity, &String)| {
        let is_shared = stems.iter().filter(|other| *other == stem).count() > 1;
        let id = match is_shared {
            true => format!("{stem}/{}@{}", brief(&group.subjects()), brief(&group.parents())),
            false => stem.clone(),
        };
        let mut numbered =
            std::iter::once(id.clone()).chain((2..).map(|number| format!("{id}/{number}")));
        numbered.find(|id| taken.insert(id.clone())).unwrap_or_default()
    };
    groups.iter().zip(&stems).map(id).collect()
}
