//! Proposed corrections to the draft. One is shown only once it has been seen to work on the text in hand.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;

use super::poll;
use super::specification::{Draft, STEM};
use crate::compare::Trial;
use crate::engine::verdicts_under_xsd_1_1;
use crate::finding::{Assurance, Finding, Fix, Kind, Report};
use crate::prove::{self, Universe};
use crate::schema::Schema;
use crate::side::{Pair, Side};
use crate::source::{Patch, Source, unified_diff};

macro_rules! patches {
    ($($name:literal),*) => {
        [$(Patch { name: $name, diff: include_str!(concat!("../../schemas/fixes/", $name, ".patch")) }),*]
    };
}

const SCHEMA_PATCHES: [Patch; 5] = patches![
    "only-messages-are-roots",
    "white-space-in-location-used",
    "locate-xml-namespace",
    "each-exception-once",
    "message-with-language"
];
const OPENAPI_PATCHES: [Patch; 3] =
    patches!["json-media-type", "poll-parameter", "list-of-partial-locations"];

/// The cases that a patch removes, and how that is known.
type Effect = (BTreeSet<String>, Assurance);

type Audit<'a> = &'a (dyn Fn(&Pair<Arc<Schema>>) -> Vec<Finding> + Sync);

pub fn attach(
    draft: &Draft,
    audit: Audit,
    schemas: Option<&Pair<Arc<Schema>>>,
    trials: &[Trial],
    report: &mut Report,
) {
    let known: BTreeSet<String> =
        report.findings.iter().flat_map(|finding| finding.cases.clone()).collect();
    let on_schema = |patch: &Patch| {
        let (schemas, patched) = (schemas?, patch.apply(&draft.xsd)?);
        let candidate = Arc::new(Schema::compile(&patched, STEM, &[]).ok()?);
        let pair = Pair { reference: schemas.reference.clone(), candidate };
        let effect = if pair.candidate.needs_xsd_1_1() {
            tested(&schemas.candidate, &pair.candidate, trials, report)
        } else {
            proved(audit, schemas, &pair, &known, report)
        };
        Some((effect?, fix(patch, &draft.xsd, &patched, &format!("{STEM}.xsd"))))
    };
    let on_openapi = |patch: &Patch| {
        let original = draft.openapi.as_ref()?;
        let patched = patch.apply(original)?;
        let [before, after] =
            [original, &patched].map(|source| cases(&poll::audit(source, draft.document.as_ref())));
        after.is_subset(&before).then(|| {
            (
                (&before - &after, Assurance::Rechecked),
                fix(patch, original, &patched, "openapi.yaml"),
            )
        })
    };
    let working: Vec<_> = SCHEMA_PATCHES
        .par_iter()
        .filter_map(on_schema)
        .chain(OPENAPI_PATCHES.par_iter().filter_map(on_openapi))
        .collect();
    for finding in &mut report.findings {
        let mends = |((removed, _), _): &&(Effect, _)| {
            finding.cases.iter().all(|case| removed.contains(case))
        };
        if let Some(((_, assurance), (name, summary, diff))) = working.iter().find(mends) {
            let assurance =
                if finding.kind == Kind::SpecConflict { Assurance::Rechecked } else { *assurance };
            finding.fix =
                Some(Fix::Patch { name, summary: summary.clone(), assurance, diff: diff.clone() });
        } else if finding.accepted_by == Some(Side::Candidate)
            && finding.cases.iter().all(|case| case.contains(":xsi:/"))
        {
            let summary = "No XSD can mend this: every XSD validator allows these attributes on every element. The draft should document it as a known difference.";
            finding.fix = Some(Fix::Impossible { summary: summary.into() });
        }
    }
}

fn cases(findings: &[Finding]) -> BTreeSet<String> {
    findings.iter().flat_map(|finding| finding.cases.clone()).collect()
}

/// The patch's name, the summary above its first hunk, and what it did to this very text.
fn fix(
    patch: &Patch,
    original: &Source,
    patched: &Source,
    file: &str,
) -> (&'static str, String, String) {
    let summary: Vec<&str> = patch
        .diff
        .lines()
        .take_while(|line| !line.starts_with("--- "))
        .filter(|line| !line.is_empty())
        .collect();
    (
        patch.name,
        summary.join(" "),
        unified_diff(
            &original.text,
            &patched.text,
            [&format!("a/{file}"), &format!("b/{file}")],
            2,
        ),
    )
}

fn proved(
    audit: Audit,
    original: &Pair<Arc<Schema>>,
    patched: &Pair<Arc<Schema>>,
    known: &BTreeSet<String>,
    report: &Report,
) -> Option<Effect> {
    let proof = prove::prove(Pair::new(|side| &patched[side].grammar), &Universe::default());
    let mut remaining = cases(&audit(patched));
    remaining
        .extend(proof.differences.iter().map(|difference| difference.reading.difference.case()));
    let mut before = cases(&audit(original));
    before.extend(report.of_kind(Kind::SchemaDifference).flat_map(|finding| finding.cases.clone()));
    (proof.gaps.is_empty() && remaining.is_subset(known))
        .then(|| (&before - &remaining, Assurance::Proved))
}

/// Every document on which the schemas agreed must still agree, except where engines already differ.
fn tested(
    original: &Schema,
    patched: &Schema,
    trials: &[Trial],
    report: &Report,
) -> Option<Effect> {
    let differences = || report.of_kind(Kind::SchemaDifference);
    // The patches only add assertions, which cannot make a document valid that both schemas reject.
    let trials: Vec<&Trial> = trials
        .iter()
        .filter(|trial| !trial.ballots.both(|ballot| ballot.ours() == Some(false)))
        .collect();
    let corpus = trials.iter().map(|trial| (trial.document.text.as_str(), trial.ballots));
    let witnesses = differences()
        .flat_map(|finding| &finding.examples)
        .map(|example| (example.document.as_str(), example.ballots));
    let (texts, ballots): (Vec<&str>, Vec<_>) = corpus.chain(witnesses).unzip();
    let verdicts = verdicts_under_xsd_1_1(patched, &texts);
    let agrees = |index: usize| verdicts[index] == ballots[index].reference.ours();

    // The 1.1 validator has quirks of its own, so a new disagreement counts only if the patch caused it.
    let broken: Vec<&str> = (0..trials.len())
        .filter(|&index| trials[index].cause.is_none() && !agrees(index))
        .map(|index| texts[index])
        .collect();
    if verdicts_under_xsd_1_1(original, &broken) != verdicts_under_xsd_1_1(patched, &broken) {
        return None;
    }
    let is_mended = |(index, finding): &(usize, &Finding)| {
        let shows_it = |trial: &Trial| {
            trial
                .cause
                .as_ref()
                .is_some_and(|cause| finding.cases.contains(&cause.difference.case()))
        };
        agrees(trials.len() + index)
            && (0..trials.len()).all(|index| !shows_it(trials[index]) || agrees(index))
    };
    Some((
        differences()
            .enumerate()
            .filter(is_mended)
            .flat_map(|(_, finding)| finding.cases.clone())
            .collect(),
        Assurance::Tested,
    ))
}
