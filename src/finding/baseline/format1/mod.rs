//! All that exists only for baselines of format 1, which know each difference by a name alone.
//!
//! The names are those that the first release gave to the steps at which two schemas part. They are
//! worked out again from the present proof, so nothing else needs to know them.

mod steps;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::entry::{Entry, mark_by_cases};
use crate::finding::{Compared, Report};
use crate::prove::{self, Difference, DifferenceKind, Round};

/// The names for each difference, by its identity. Some have none.
fn released_cases(compared: &Compared) -> FxHashMap<Difference, BTreeSet<String>> {
    let mut cases = FxHashMap::<_, BTreeSet<_>>::default();
    let found = prove::observe(compared.grammars(), &compared.universe, &mut |product, step| {
        // That release did not search so far.
        if step.round == Round::Further {
            return;
        }
        let named =
            steps::released_case(product, step.scene, step.survivor, step.event, step.taker);
        if step.bridged.iter().all(|name| name.to_string() != named.subject) {
            for reading in step.readings {
                cases.entry(reading.difference.identity()).or_default().insert(named.case.clone());
            }
        }
    });
    for found in found {
        cases.entry(found.reading.difference.identity()).or_default();
    }
    cases
}

/// The differences of `present` whose names `entries` all have.
pub fn accepted(entries: &[Entry], present: &Compared) -> Vec<Difference> {
    let is_listed = |case: &String| entries.iter().any(|entry| entry.cases.contains(case));
    let released = released_cases(present);
    let is_known = |own: &Difference| match released.get(&own.identity()) {
        Some(cases) => cases.iter().all(is_listed),
        None => is_listed(&own.case()),
    };
    let proof = prove::prove(present.grammars(), &present.universe);
    proof.differences.into_iter().map(|own| own.reading.difference).filter(is_known).collect()
}

/// For each finding, the names that format 1 has for its differences.
pub fn names(report: &Report) -> Vec<BTreeSet<String>> {
    let Some(released) = report.compared.as_ref().map(released_cases) else { return Vec::new() };
    let names = |difference: &Difference| match released.get(&difference.identity()) {
        _ if difference.kind() == DifferenceKind::Constraint => {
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
