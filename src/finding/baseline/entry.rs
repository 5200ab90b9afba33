//! A finding as a baseline lists it, for people to read.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::finding::{Finding, Novelty};
use crate::words;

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

/// A finding is known when all its cases are, or when it is listed with none.
pub fn mark_by_cases<'a>(
    entries: &[Entry],
    finding: &mut Finding,
    cases: impl IntoIterator<Item = &'a String>,
) {
    let new: Vec<&String> = cases
        .into_iter()
        .filter(|case| entries.iter().all(|entry| !entry.cases.contains(*case)))
        .collect();
    let entry = entries.iter().find(|entry| entry.id == finding.id);
    let is_known = new.is_empty() || entry.is_some_and(|entry| entry.cases.is_empty());
    finding.novelty = if is_known { Novelty::Known } else { Novelty::New };
    if !is_known && entry.is_some() {
        finding.notes.push(format!("The baseline has this finding, but not {}.", words::and(new)));
    }
}
