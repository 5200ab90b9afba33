//! Format 1, which knows each difference by a name alone.

use std::collections::BTreeSet;

use super::entry::Entry;
use crate::finding::{Compared, Finding, Novelty, Report};
use crate::prove::{self, Difference, Kind};
use crate::side::Pair;
use crate::words;

/// For each finding, the names that format 1 has for its differences.
pub fn names(report: &Report) -> Vec<BTreeSet<String>> {
    let Some(Compared { schemas, universe }) = &report.compared else { return Vec::new() };
    let released = prove::released_cases(Pair::new(|side| &schemas[side].grammar), universe);
    let names = |difference: &Difference| match released.get(&difference.identity()) {
        _ if difference.kind() == Kind::Constraint => {
            [format!("{}:constraint:/", difference.accepted_by.name())].into()
        }
        Some(cases) => cases.clone(),
        None => [difference.case()].into(),
    };
    report
        .findings
        .iter()
        .map(|finding| finding.differences.iter().flat_map(names).collect())
        .collect()
}

pub fn mark(entries: &[Entry], report: &mut Report) {
    for (cases, finding) in names(report)
        .iter()
        .zip(&mut report.findings)
        .filter(|(_, own)| !own.differences.is_empty())
    {
        mark_by_cases(entries, finding, cases);
    }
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
