//! From what the prover and the corpus claim to what outside engines uphold.

use std::collections::BTreeMap;

use super::nearest::Nearest;
use super::{Bench, Comparison, Trial, accepted_only_by, tree_of};
use crate::engine::{Standing, Topic, own_verdicts};
use crate::finding::{self, Citation, Doubt, Example, Novelty, Report, Undecided};
use crate::generate::shrink;
use crate::grammar::{Size, Validator};
use crate::prove::{Cause, Difference, Kind, Proof};
use crate::side::{Pair, Side};

struct Claim {
    difference: Difference,
    example: Example,
    standing: Standing,
}

pub fn differences(
    comparison: &Comparison,
    bench: &Bench,
    proof: Proof,
    trials: &[Trial],
    report: &mut Report,
) {
    let mut claims = judge(comparison, bench, proof.differences, report);
    // A witness that fails an identity constraint leaves a point open, and the corpus may then fill in.
    let is_complete = proof.gaps.is_empty() && report.undecided.is_empty();
    let unforeseen = unforeseen(comparison, &claims, trials);
    for claim in judge(comparison, bench, unforeseen, report) {
        if is_complete {
            let title = "The corpus holds a difference that the prover did not predict.".into();
            report.doubts.push(Doubt { title, example: claim.example.clone() });
        }
        claims.push(claim);
    }
    let (upheld, contradicted): (Vec<Claim>, Vec<Claim>) =
        claims.into_iter().partition(|claim| claim.standing != Standing::Contradicted);
    report_contradicted(comparison, &upheld, contradicted, report);

    let labels = Pair::new(|side| comparison.subjects[side].label);
    let mut nearest = Nearest::new(&comparison.schemas, trials);
    for group in
        finding::group(&upheld.iter().map(|claim| &claim.difference.cause).collect::<Vec<_>>())
    {
        // Of the xsi attributes, the one that real documents carry makes the best witness.
        let rank = |claim: &&Claim| {
            let Difference { cause, is_behind_another, size, .. } = &claim.difference;
            (
                claim.standing,
                *is_behind_another,
                cause.parent == "*",
                cause.kind == Kind::Xsi && cause.subject != "xsi:schemaLocation",
                *size,
                claim.example.document.len(),
            )
        };
        let Some(best) = group.members.iter().map(|&member| &upheld[member]).min_by_key(rank)
        else {
            continue;
        };
        let mut finding = group.finding(&best.difference.cause, labels);
        if best.standing == Standing::Unconfirmed {
            finding.notes.push(
                "Not confirmed: for at least one of the schemas, no outside engine gave a verdict."
                    .into(),
            );
        }
        if best.difference.is_behind_another {
            finding.notes.push("No document gets this far under both schemas, so the witness shows another difference too.".into());
        }
        finding.diff = nearest.diff(&best.difference, &best.example.document);
        finding.examples.push(best.example.clone());
        report.findings.push(finding);
    }
}

/// Keeps the differences whose witness our own validator bears out, with every engine's verdict.
fn judge(
    comparison: &Comparison,
    bench: &Bench,
    differences: Vec<Difference>,
    report: &mut Report,
) -> Vec<Claim> {
    let mut writers = Pair::new(|side| Validator::new(&comparison.schemas[side].grammar));
    let texts = differences
        .iter()
        .map(|difference| {
            writers[difference.cause.accepted_by].write_consistent(&difference.witness)
        })
        .collect();
    let (mut claims, mut failed) = (Vec::new(), Vec::new());
    for (difference, example) in differences.into_iter().zip(bench.examples(texts)) {
        if accepted_only_by(example.ballots) == Some(difference.cause.accepted_by) {
            let standing = example
                .ballots
                .iter()
                .map(|ballot| ballot.standing())
                .max()
                .unwrap_or(Standing::Unconfirmed);
            claims.push(Claim { difference, example, standing });
        } else if !difference.is_behind_another {
            failed.push(difference.cause);
        }
    }
    for cause in failed
        .iter()
        .filter(|cause| !claims.iter().any(|claim| claim.difference.cause.case() == cause.case()))
    {
        let construct = format!(
            "whether the difference in the patterns of <{}> shows in a document that also meets the other rules",
            cause.parent
        );
        note_open(report, construct, cause);
    }
    claims
}

fn note_open(report: &mut Report, construct: String, cause: &Cause) {
    if let Some(site) = cause.sites[cause.accepted_by].first()
        && report.undecided.iter().all(|open| open.construct != construct)
    {
        report.undecided.push(Undecided {
            construct,
            site: Citation::new(site, &cause.subject, None),
            novelty: Novelty::Unknown,
        });
    }
}

/// A document can show a cause by another step than the prover took, so the match is loose:
/// the same side, and the same part of the same element or else the same slip.
fn predicts(known: &Cause, seen: &Cause) -> bool {
    let is_in_attributes = |cause: &Cause| {
        matches!(
            cause.kind,
            Kind::Attribute | Kind::MissingAttribute | Kind::Combination | Kind::Value
        ) && !cause.subject.is_empty()
    };
    let is_placed =
        |cause: &Cause| !matches!(cause.kind, Kind::Xsi | Kind::Root | Kind::Constraint);
    let is_same_place = is_placed(known)
        && is_placed(seen)
        && known.parent == seen.parent
        && is_in_attributes(known) == is_in_attributes(seen);
    let is_same_slip = known.kind == seen.kind
        && (known.subject == seen.subject
            || known.subject.ends_with('*')
            || known.kind == Kind::Xsi);
    known.accepted_by == seen.accepted_by && (is_same_place || is_same_slip)
}

/// A shrunk witness for each cause that only the corpus has shown.
fn unforeseen(comparison: &Comparison, claims: &[Claim], trials: &[Trial]) -> Vec<Difference> {
    const MOST_SHRUNK: usize = 100;
    let mut smallest: BTreeMap<String, (&Cause, &str)> = BTreeMap::new();
    for (cause, text) in trials
        .iter()
        .filter_map(|trial| Some((trial.cause.as_ref()?, trial.document.text.as_str())))
    {
        let known = smallest.entry(cause.case()).or_insert((cause, text));
        *known = std::cmp::min_by_key(*known, (cause, text), |(_, text)| text.len());
    }
    let fresh = smallest
        .into_values()
        .filter(|(cause, _)| !claims.iter().any(|claim| predicts(&claim.difference.cause, cause)));
    let difference = |(cause, text): (&Cause, &str)| {
        let side = cause.accepted_by;
        let witness = shrink(tree_of(text)?, &comparison.schemas[side].grammar, |texts| {
            let verdicts = Pair::new(|side| own_verdicts(&comparison.schemas[side], texts));
            verdicts[side]
                .iter()
                .zip(&verdicts[side.other()])
                .map(|pair| pair == (&Some(true), &Some(false)))
                .collect()
        });
        let mut cause = cause.clone();
        if cause.kind == Kind::Constraint {
            cause.sites = Pair::new(|side| rule_sites(comparison, side));
        }
        Some(Difference {
            cause,
            size: Size::ELEMENT.times(witness.descendants().len() as u64),
            witness,
            is_behind_another: false,
            neighbours: Vec::new(),
        })
    };
    fresh.take(MOST_SHRUNK).filter_map(difference).collect()
}

/// Where one side states rules beyond its patterns, or else its start.
fn rule_sites(comparison: &Comparison, side: Side) -> Vec<crate::source::Site> {
    let grammar = &comparison.schemas[side].grammar;
    let constraints = grammar
        .element_ids()
        .flat_map(|id| &grammar[id].constraints)
        .map(|constraint| &constraint.site);
    let identifiers =
        grammar.values().filter(|value| value.datatype.has_role()).map(|value| &value.site);
    let sites: Vec<_> = grammar
        .gaps
        .iter()
        .map(|gap| &gap.site)
        .chain(constraints)
        .chain(identifiers)
        .cloned()
        .collect();
    if sites.is_empty() { vec![grammar.start_site.clone()] } else { sites }
}

/// A claim that every outside engine denies is never a finding.
fn report_contradicted(
    comparison: &Comparison,
    upheld: &[Claim],
    contradicted: Vec<Claim>,
    report: &mut Report,
) {
    let mut reported = std::collections::BTreeSet::new();
    for Claim { difference, example, .. } in contradicted {
        let cause = &difference.cause;
        let is_excused = |side: Side| {
            super::oddities::is_excused(
                example.ballots[side],
                &Topic::of(&difference.witness, &comparison.schemas[side].grammar),
            )
        };
        if !Side::BOTH.into_iter().all(is_excused) {
            if reported.insert((cause.accepted_by, cause.kind, cause.subject.clone())) {
                let title = "lostcheck finds a difference on this document, and every outside engine for one of the schemas denies it.".into();
                report.doubts.push(Doubt { title, example });
            }
        } else if !upheld.iter().any(|claim| predicts(&claim.difference.cause, cause)) {
            note_open(
                report,
                format!(
                    "a difference in <{}> that the only outside engine cannot confirm, because of a known quirk",
                    cause.parent
                ),
                cause,
            );
        }
    }
}
