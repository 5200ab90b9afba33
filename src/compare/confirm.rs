//! From what the prover and the corpus claim to what outside engines uphold.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::blame::BlameFinder;
use super::nearest::Nearest;
use super::{Comparison, LoadedPair, Trial, accepted_only_by, tree_of};
use crate::engine::{Standing, own_verdicts};
use crate::finding::{self, Doubt, Draft, Example, Report, Undecided};
use crate::generate::shrink;
use crate::instance::{Completer, Size};
use crate::prove::{
    Difference, DifferenceKind, Gap, Holder, Proof, Question, Reading, Subject, What, Witnessed,
};
use crate::side::{Pair, Side};
use crate::xml::Element;

const MOST_SPARES_FROM_THE_CORPUS: usize = 4;

struct Claim {
    witnessed: Witnessed,
    example: Example,
    standing: Standing,
}

impl Claim {
    fn difference(&self) -> &Difference {
        &self.witnessed.reading.difference
    }

    /// Of the xsi attributes, the one that real documents carry makes the best witness.
    fn rank(&self) -> impl Ord + use<> {
        let Difference { place, what, .. } = self.difference();
        let is_rare =
            matches!(what, What::Xsi { attribute, .. } if &*attribute.local != "schemaLocation");
        let Witnessed { is_behind_another, size, .. } = self.witnessed;
        (
            self.standing,
            is_behind_another,
            place.holder == Holder::Unnamed,
            is_rare,
            size,
            self.example.document.len(),
        )
    }
}

pub fn differences(
    comparison: &Comparison,
    loaded: &LoadedPair,
    proof: Proof,
    trials: &[Trial],
    report: &mut Report,
) {
    let mut claims = judge(comparison, loaded, proof.differences, trials, report);
    // A witness that fails an identity constraint leaves a point open, and the corpus may then fill in.
    let is_complete = proof.gaps.is_empty() && report.undecided.is_empty();
    let unforeseen = unforeseen(comparison, &claims, trials);
    for claim in judge(comparison, loaded, unforeseen, trials, report) {
        if is_complete {
            let title = "The corpus holds a difference that the prover did not predict.".into();
            report.doubts.push(Doubt { title, example: claim.example.clone() });
        }
        claims.push(claim);
    }
    let upheld = without_contradicted(loaded, claims, report);

    let labels = Pair::new(|side| comparison.subjects[side].label.to_string());
    let grammars = Pair::new(|side| &comparison.schemas[side].grammar);
    let mut nearest = Nearest::new(&comparison.schemas, trials);
    let witnessed: Vec<&Witnessed> = upheld.iter().map(|claim| &claim.witnessed).collect();
    for Draft { mut finding, shown } in
        finding::of_differences(&witnessed, |index| upheld[index].rank(), grammars, labels)
    {
        let best = &upheld[shown];
        if best.standing == Standing::Unconfirmed {
            finding.notes.push(
                "Not confirmed: for at least one of the schemas, no outside engine gave a verdict."
                    .into(),
            );
        }
        if best.standing == Standing::Contradicted {
            let engines = best.example.verdicts.iter().flat_map(|verdicts| verdicts.dissenters());
            finding.notes.push(format!(
                "Not confirmed: for one of the schemas the only outside engine is {}, which strays on such documents.",
                crate::words::and(engines.collect::<BTreeSet<_>>())
            ));
        }
        if best.witnessed.is_behind_another {
            finding.notes.push("No document gets this far under both schemas, so the witness shows another difference too.".into());
        }
        finding.diff = nearest.diff(&best.witnessed, &best.example.document);
        finding.examples.push(best.example.clone());
        report.findings.push(finding);
    }
}

/// Every engine's verdict on each document. It has a standing if our own validator bears it out.
fn try_witnesses(
    comparison: &Comparison,
    loaded: &LoadedPair,
    witnesses: &[(&Difference, &Element)],
) -> Vec<(Option<Standing>, Example)> {
    let mut writers = Pair::new(|side| Completer::new(&comparison.schemas[side].grammar));
    let texts = witnesses
        .iter()
        .map(|(own, witness)| writers[own.accepted_by].write_consistent(witness))
        .collect();
    let rate = |(example, (own, _)): (Example, &(&Difference, _))| {
        let standing = example.verdicts.iter().map(|verdicts| verdicts.standing()).max();
        let shows = accepted_only_by(example.verdicts) == Some(own.accepted_by)
            && !is_filled_in(own, &example.document);
        (standing.filter(|_| shows), example)
    };
    loaded.examples(texts).into_iter().zip(witnesses).map(rate).collect()
}

/// Keeps the differences that have a witness. Where the first fails or is disputed, others are tried.
fn judge(
    comparison: &Comparison,
    loaded: &LoadedPair,
    mut differences: Vec<Witnessed>,
    trials: &[Trial],
    report: &mut Report,
) -> Vec<Claim> {
    let firsts: Vec<_> =
        differences.iter().map(|own| (&own.reading.difference, &own.witness)).collect();
    let mut tried = try_witnesses(comparison, loaded, &firsts);
    let spares: Vec<(usize, Element)> = (0..differences.len())
        .filter(|&index| tried[index].0.is_none_or(|standing| standing >= Standing::Split))
        .flat_map(|index| {
            spares(&differences[index], trials).into_iter().map(move |spare| (index, spare))
        })
        .collect();
    let seconds: Vec<_> = spares
        .iter()
        .map(|(index, spare)| (&differences[*index].reading.difference, spare))
        .collect();
    for (outcome, (index, spare)) in
        try_witnesses(comparison, loaded, &seconds).into_iter().zip(spares)
    {
        if outcome.0.is_some_and(|standing| tried[index].0.is_none_or(|first| standing < first)) {
            tried[index] = outcome;
            let Witnessed { witness, spares, .. } = &mut differences[index];
            spares.push(std::mem::replace(witness, spare));
        }
    }
    let (mut claims, mut failed) = (Vec::new(), Vec::new());
    for (witnessed, (standing, example)) in differences.into_iter().zip(tried) {
        match standing {
            Some(standing) => claims.push(Claim { witnessed, example, standing }),
            None => failed.extend((!witnessed.is_behind_another).then_some(witnessed.reading)),
        }
    }
    // The types that xsi:type may name on one side follow from a difference that is listed there.
    let is_told = |own: &Difference| {
        let is_variant = own.kind() == DifferenceKind::Xsi || own.place.xsi_type.is_some();
        let is_beside = |other: &Difference| {
            other.accepted_by == own.accepted_by
                && other.place.declarations == own.place.declarations
        };
        is_variant && claims.iter().any(|claim| is_beside(claim.difference()))
    };
    for reading in failed.into_iter().filter(|reading| !is_told(&reading.difference)) {
        note_open(report, Question::Unshown(reading.difference.place.holder.clone()), &reading);
    }
    claims
}

/// Whether a key has put back the attribute or the child that a witness was to lack. Such a witness
/// shows nothing, though another difference in it can still bring the expected verdicts.
fn is_filled_in(Difference { place, what, .. }: &Difference, document: &str) -> bool {
    let Holder::Element(holder) = &place.holder else { return false };
    let all_have = |has: &dyn Fn(&Element) -> bool| {
        tree_of(document).is_some_and(|root| {
            let mut holders =
                root.descendants().into_iter().filter(|own| own.name == *holder).peekable();
            holders.peek().is_some() && holders.all(has)
        })
    };
    match what {
        What::MissingAttribute { attribute: Subject::Name(name), .. } => {
            all_have(&|own| own.has_attribute(name))
        }
        What::MissingChild { child: Subject::Name(name), occurs }
            if occurs.both(|own| own.min <= 1) =>
        {
            all_have(&|own| own.elements().any(|child| child.name == *name))
        }
        _ => false,
    }
}

/// The prover's other witnesses, and the corpus's smallest on which no engine dissents.
fn spares(witnessed: &Witnessed, trials: &[Trial]) -> Vec<Element> {
    let shows_it = |trial: &&Trial| {
        trial.cause.as_ref().is_some_and(|cause| cause.difference == witnessed.reading.difference)
            && trial.verdicts.both(|verdicts| verdicts.standing() < Standing::Split)
    };
    let mut texts: Vec<&str> =
        trials.iter().filter(shows_it).map(|trial| &*trial.document.text).collect();
    texts.sort_by_key(|text| text.len());
    let from_corpus = texts.into_iter().take(MOST_SPARES_FROM_THE_CORPUS).filter_map(tree_of);
    witnessed.spares.iter().cloned().chain(from_corpus).collect()
}

fn note_open(report: &mut Report, question: Question, reading: &Reading) {
    let Reading { difference, sites, .. } = reading;
    let Some(site) = sites[difference.accepted_by].first() else { return };
    let gap = Gap { accepted_by: Some(difference.accepted_by), ..question.at(site.clone()) };
    let point = Undecided::new(&gap, &difference.what.key());
    match report.undecided.iter_mut().find(|open| open.construct == point.construct) {
        Some(known) => known.widen(point.accepted_by),
        None => report.undecided.push(point),
    }
}

/// A document can show a difference by another step than the prover took, so the match is loose:
/// the same side, and the same part of the same element or else the same slip.
fn predicts(known: &Difference, seen: &Difference) -> bool {
    let is_placed = |own: &Difference| {
        !matches!(
            own.kind(),
            DifferenceKind::Xsi | DifferenceKind::Root | DifferenceKind::Constraint
        )
    };
    let is_same_place = is_placed(known)
        && is_placed(seen)
        && (known.place.holder == seen.place.holder
            || (known.place.xsi_type.is_some() && known.place.xsi_type == seen.place.xsi_type))
        && known.what.attributes().is_empty() == seen.what.attributes().is_empty();
    let subjects = known.what.subjects();
    let is_same_slip = known.kind() == seen.kind()
        && (known.what.key() == seen.what.key()
            || subjects.iter().any(|subject| subject.name().is_none())
            || matches!(known.kind(), DifferenceKind::Xsi | DifferenceKind::Constraint));
    known.accepted_by == seen.accepted_by && (is_same_place || is_same_slip)
}

/// A shrunk witness for each difference that only the corpus has shown.
fn unforeseen(comparison: &Comparison, claims: &[Claim], trials: &[Trial]) -> Vec<Witnessed> {
    const MOST_SHRUNK: usize = 100;
    let mut smallest: FxHashMap<Difference, (&Reading, &str)> = FxHashMap::default();
    for (cause, text) in trials
        .iter()
        .filter_map(|trial| Some((trial.cause.as_ref()?, trial.document.text.as_str())))
    {
        let known = smallest.entry(cause.difference.identity()).or_insert((cause, text));
        *known = std::cmp::min_by_key(*known, (cause, text), |(_, text)| text.len());
    }
    let mut fresh: Vec<_> = smallest
        .into_values()
        .filter(|(cause, _)| {
            !claims.iter().any(|claim| predicts(claim.difference(), &cause.difference))
        })
        .collect();
    fresh.sort_by_key(|&(_, text)| (text.len(), text));
    let witnessed = |(cause, text): (&Reading, &str)| {
        let side = cause.difference.accepted_by;
        let witness = shrink(tree_of(text)?, &comparison.schemas[side].grammar, |texts| {
            let verdicts = Pair::new(|side| own_verdicts(&comparison.schemas[side], texts));
            verdicts[side]
                .iter()
                .zip(&verdicts[side.other()])
                .map(|pair| pair == (&Some(true), &Some(false)))
                .collect()
        });
        let mut reading = cause.clone();
        if reading.difference.kind() == DifferenceKind::Constraint {
            reading.sites = Pair::new(|side| rule_sites(comparison, side));
        }
        Some(Witnessed {
            reading,
            size: Size::ELEMENT.times(witness.descendants().len() as u64),
            witness,
            spares: Vec::new(),
            is_behind_another: false,
            neighbours: Vec::new(),
        })
    };
    fresh.into_iter().take(MOST_SHRUNK).filter_map(witnessed).collect()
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

/// A lone engine's known quirk counts as no verdict. Any other claim that every outside engine
/// denies is never a finding.
fn without_contradicted(
    loaded: &LoadedPair,
    claims: Vec<Claim>,
    report: &mut Report,
) -> Vec<Claim> {
    let finders = Pair::new(|side| BlameFinder::new(&loaded.0[side]));
    let (mut upheld, mut disputed, mut reported) = (Vec::new(), Vec::new(), BTreeSet::new());
    for claim in claims {
        let (Example { document, verdicts }, difference) = (&claim.example, claim.difference());
        if !Side::BOTH.into_iter().all(|side| finders[side].excuses(document, verdicts[side])) {
            if reported.insert((difference.accepted_by, difference.kind(), difference.what.key())) {
                let title = "lostcheck finds a difference on this document, and every outside engine for one of the schemas denies it.".into();
                report.doubts.push(Doubt { title, example: claim.example });
            }
        } else if verdicts
            .both(|own| own.standing() != Standing::Contradicted || own.outside().count() == 1)
        {
            upheld.push(claim);
        } else {
            disputed.push(claim.witnessed.reading);
        }
    }
    for reading in disputed {
        if !upheld.iter().any(|claim| predicts(claim.difference(), &reading.difference)) {
            note_open(
                report,
                Question::Disputed(reading.difference.place.holder.clone()),
                &reading,
            );
        }
    }
    upheld
}
