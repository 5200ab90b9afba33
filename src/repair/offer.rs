//! A patch for each finding of a report, as far as that stays quick.

use std::sync::Arc;

use rayon::prelude::*;

use super::budget::BUDGET;
use super::describe;
use super::outcome::Outcome;
use super::repairer::Repairer;
use super::search::mend;
use crate::finding::{Assurance, Finding, Fix};
use crate::schema::{Language, Schema};
use crate::source::{self, Change, Source};

/// Gives findings their patches, each against the candidate as it is.
/// `name_of` says what a patch calls a file. Returns the index of each such finding, with its result.
pub fn offer(
    repairer: &Repairer,
    candidate: &Arc<Schema>,
    findings: &mut [Finding],
    name_of: &(dyn Fn(&Arc<Source>) -> String + Sync),
) -> Vec<(usize, Outcome)> {
    let is_inherent =
        |finding: &Finding| finding.differences.iter().all(|own| repairer.is_inherent(own));
    let (inherent, mut open): (Vec<_>, Vec<_>) = findings
        .iter_mut()
        .enumerate()
        .filter(|(_, finding)| !finding.differences.is_empty())
        .partition(|(_, finding)| is_inherent(finding));
    for (_, finding) in inherent.into_iter().filter(|_| candidate.language == Language::Xsd) {
        let summary = "No XSD can mend this: every XSD validator allows these attributes on every element. It should be documented as a known difference.";
        finding.fix = Some(Fix::Impossible { summary: summary.into() });
    }
    let proofs = BUDGET.report_patterns
        / (repairer.reference.grammar.pool.weight() + candidate.grammar.pool.weight());
    if proofs < BUDGET.fewest_report_proofs
        || !(1..=BUDGET.report_findings).contains(&open.len())
        || candidate.language != Language::Xsd
    {
        return Vec::new();
    }
    let start = repairer.start(candidate);
    let proofs = proofs.min(BUDGET.report_steps / start.proof.steps.max(1));
    open.truncate(proofs / BUDGET.fewest_report_proofs);
    let share = BUDGET.most_report_proofs.min(proofs / open.len().max(1));
    let patch = |(index, finding): (usize, &mut Finding)| {
        let outcome = mend(repairer, &start, &finding.differences, share, None);
        let is_mended = (finding.differences.iter())
            .all(|own| !outcome.has(own) && outcome.rest_of(own).next().is_none());
        (is_mended && !outcome.steps.is_empty() && outcome.proof.gaps.is_empty()).then(|| {
            let summary = describe::mended(&outcome, &finding.differences);
            finding.fix = Some(patch_of(finding, summary, candidate, &outcome, name_of));
            (index, outcome)
        })
    };
    open.into_par_iter().filter_map(patch).collect()
}

pub fn patch_of(
    finding: &Finding,
    summary: String,
    original: &Schema,
    outcome: &Outcome,
    name_of: &dyn Fn(&Arc<Source>) -> String,
) -> Fix {
    let diff = diff_of(&outcome.schema.changes_from(original), name_of);
    let words = finding
        .id
        .split_once('/')
        .map_or(&*finding.id, |(_, rest)| rest)
        .split(|c: char| !c.is_ascii_alphanumeric());
    let mut name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-");
    name.truncate(100);
    Fix::Patch { name, summary, assurance: Assurance::Proved, diff }
}

/// A patch with one part for each file that `changes`, which pairs old sources with new ones, are in.
pub fn diff_of(
    changes: &[(Arc<Source>, Arc<Source>)],
    name_of: &dyn Fn(&Arc<Source>) -> String,
) -> String {
    let mut files: Vec<(String, Vec<Change>)> = Vec::new();
    for (old, new) in changes {
        let (name, change) = (name_of(old), Change { old, new: &new.text });
        match files.iter_mut().find(|(known, _)| *known == name) {
            Some((_, own)) => own.push(change),
            None => files.push((name, vec![change])),
        }
    }
    files.iter().map(|(name, changes)| source::file_diff(name, changes)).collect()
}
