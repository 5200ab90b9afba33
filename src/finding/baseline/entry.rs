//! A finding as a baseline lists it, for people to read.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::finding::Finding;

#[derive(Serialize, Deserialize)]
pub struct Entry {
    pub id: String,
    pub title: String,
    #[serde(default)]
    pub cases: BTreeSet<String>,
}

impl Entry {
    pub fn of(finding: &Finding) -> Self {
        Self {
            id: finding.id.clone(),
            title: finding.title.clone(),
            cases: finding.cases.iter().cloned().collect(),
        }
    }

    /// Whether it is this finding, or a part of it.
    pub fn lists(&self, finding: &Finding) -> bool {
        finding.id == self.id || finding.cases.iter().any(|case| self.cases.contains(case))
    }
}

/// For each of `findings`, whether `entries` have it. They are those of the same two schemas.
///
/// Two findings can share their cases, so an entry that is one's own does not speak for another.
pub fn listed(entries: &[Entry], findings: &[&Finding]) -> Vec<bool> {
    let owner = |entry: &Entry| {
        let likeness = |own: &Finding| (own.title == entry.title, own.id == entry.id);
        let likest = findings.iter().copied().max_by_key(|own| likeness(own));
        likest.filter(|own| likeness(own) != (false, false))
    };
    let owners: Vec<Option<&Finding>> = entries.iter().map(owner).collect();
    let is_listed = |finding: &&Finding| {
        entries.iter().zip(&owners).any(|(entry, owner)| match owner {
            Some(owner) if !std::ptr::eq(*owner, *finding) => {
                let is_left =
                    |case: &String| entry.cases.contains(case) && !owner.cases.contains(case);
                finding.cases.iter().any(is_left)
            }
            _ => entry.lists(finding),
        })
    };
    findings.iter().map(is_listed).collect()
}
