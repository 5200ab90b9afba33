//! Gathers the places at which two schemas differ into one group for each cause.

use std::collections::{BTreeMap, BTreeSet};

use super::{Citation, Finding, Kind as FindingKind, wording};
use crate::prove::{Cause, Kind};
use crate::side::{Pair, Side};

pub struct Group<'a> {
    /// Indices into the causes that were grouped.
    pub members: Vec<usize>,
    pub causes: Vec<&'a Cause>,
    id: String,
}

pub fn group<'a>(causes: &[&'a Cause]) -> Vec<Group<'a>> {
    // First the same slip in many elements: a shared definition is behind it.
    let mut by_slip: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (index, cause) in causes.iter().enumerate() {
        let slip = match cause.kind {
            Kind::Root | Kind::Xsi | Kind::Unchecked | Kind::Constraint => "",
            Kind::Value => &cause.example,
            _ => &cause.subject,
        };
        by_slip
            .entry((cause.kind, cause.accepted_by, &cause.detail, slip))
            .or_default()
            .push(index);
    }
    // Then many names that slip in the same elements: one group of them is behind those. Two
    // attributes are too few to tell a group from two separate slips.
    let parents = |members: &[usize]| {
        members.iter().map(|&member| causes[member].parent.as_str()).collect::<BTreeSet<_>>()
    };
    let mut by_place: BTreeMap<_, Vec<Vec<usize>>> = BTreeMap::new();
    for ((kind, side, detail, slip), members) in by_slip {
        let is_tied = kind == Kind::Value || slip.contains('+');
        by_place
            .entry((kind, side, parents(&members), detail, if is_tied { slip } else { "" }))
            .or_default()
            .push(members);
    }
    let by_cause = by_place.into_iter().flat_map(|((kind, ..), slips)| match kind {
        Kind::Child | Kind::Repeat | Kind::Order => vec![slips.concat()],
        Kind::Attribute | Kind::Combination if slips.len() > 2 => vec![slips.concat()],
        _ => slips,
    });
    let group = |members: Vec<usize>| Group {
        causes: members.iter().map(|&member| causes[member]).collect(),
        members,
        id: String::new(),
    };
    let mut groups: Vec<Group> = by_cause.map(group).collect();
    name(&mut groups);
    groups
}

fn brief(names: &BTreeSet<&str>) -> String {
    let shown: Vec<&str> = names.iter().take(2).copied().collect();
    shown.join("+") + if names.len() > 2 { "+more" } else { "" }
}

/// Gives each group the shortest id that tells it from the others.
fn name(groups: &mut [Group]) {
    let stem = |group: &Group| {
        let (first, subjects) = (group.causes[0], group.subjects());
        let start = format!("{}-accepts/{}", first.accepted_by.name(), first.kind.name());
        match first.kind {
            Kind::Root | Kind::Xsi | Kind::Unchecked | Kind::Constraint => start,
            _ if subjects.len() > 2 && first.kind != Kind::Value => {
                format!("{start}/in-{}", brief(&group.parents()))
            }
            _ if subjects.is_empty() => format!("{start}/{}", brief(&group.parents())),
            _ => format!("{start}/{}", brief(&subjects)),
        }
    };
    let stems: Vec<String> = groups.iter().map(stem).collect();
    let mut taken = BTreeSet::new();
    for (group, stem) in groups.iter_mut().zip(&stems) {
        let is_shared = stems.iter().filter(|other| *other == stem).count() > 1;
        let id = if is_shared {
            format!("{stem}/{}@{}", brief(&group.subjects()), brief(&group.parents()))
        } else {
            stem.clone()
        };
        let numbered =
            std::iter::once(id.clone()).chain((2..).map(|number| format!("{id}/{number}")));
        group.id = numbered.into_iter().find(|id| taken.insert(id.clone())).unwrap_or_default();
    }
}

impl<'a> Group<'a> {
    pub fn subjects(&self) -> BTreeSet<&'a str> {
        self.causes
            .iter()
            .map(|cause| cause.subject.as_str())
            .filter(|subject| !subject.is_empty())
            .collect()
    }

    /// A wildcard counts as a parent only where there is no other.
    pub fn parents(&self) -> BTreeSet<&'a str> {
        let mut parents: BTreeSet<&str> = self
            .causes
            .iter()
            .map(|cause| cause.parent.as_str())
            .filter(|parent| !parent.is_empty())
            .collect();
        if parents.len() > 1 {
            parents.remove("*");
        }
        parents
    }

    /// The finding, without its witness. `shown` is the cause that the witness will show.
    pub fn finding(&self, shown: &Cause, labels: Pair<&str>) -> Finding {
        let mut sites: Vec<Citation> = Vec::new();
        let mut seen = BTreeSet::new();
        for side in Side::BOTH {
            let start = sites.len();
            for (position, cause) in std::iter::once(&shown).chain(&self.causes).enumerate() {
                let name = if cause.subject.is_empty() || cause.kind == Kind::Xsi {
                    &cause.parent
                } else {
                    &cause.subject
                };
                let fresh = cause.sites[side]
                    .iter()
                    .filter(|site| seen.insert((side, site.to_string(), site.text().to_owned())));
                sites.extend(fresh.map(|site| Citation::new(site, name, Some(side))));
                // The witness's own lines stay first, and the rest follow in the order of the file.
                if position == 0 {
                    sites[start..].sort_by_key(|site| site.line);
                }
            }
            let own = (start + shown.sites[side].len()).min(sites.len());
            sites[own..].sort_by(|a, b| (&a.file, a.line).cmp(&(&b.file, b.line)));
        }
        let cases: BTreeSet<String> = self.causes.iter().map(|cause| cause.case()).collect();
        let finding = Finding::new(
            FindingKind::SchemaDifference,
            &self.id,
            wording::title(self, shown, labels),
            sites,
        );
        Finding {
            cases: cases.into_iter().collect(),
            accepted_by: Some(shown.accepted_by),
            notes: wording::full_lists(self),
            ..finding
        }
    }
}
