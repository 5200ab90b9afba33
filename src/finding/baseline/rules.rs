//! Which differences in keys and IDs are new since the stored schemas.

use super::entry::Entry;
use super::exact::{MOST_NEWS, leave_open, note};
use super::open;
use crate::engine::own_verdicts;
use crate::finding::{Compared, Finding, News, Report};
use crate::prove::{self, Difference, DifferenceKind, Drift, RuleSuspect, Universe, What};
use crate::side::{Pair, Side};

/// `is_stored` says whether the stored schemas differ in the same check at the same place.
pub fn mark(
    entries: &[Entry],
    earlier: &Compared,
    present: &Compared,
    universe: &Universe,
    is_stored: &dyn Fn(&Difference) -> bool,
    report: &mut Report,
) {
    let is_of_a_check =
        |own: &Finding| own.differences.iter().any(|own| own.kind() == DifferenceKind::Constraint);
    if report.undecided.is_empty() && !report.findings.iter().any(is_of_a_check) {
        return;
    }
    let labels = Pair::new(|side| report.subjects[side].label);
    let news = |side: Side, document: String| {
        let sentence = format!(
            "New since the baseline: a document that {} accepts, and that a check of {} fails.",
            labels[side],
            labels[side.other()]
        );
        News { sentence, document: Some(document) }
    };
    let (suspects, gaps) = prove::rule_drift(earlier.grammars(), present.grammars(), universe);
    for RuleSuspect { accepted_by, declarations, rule, drift, document } in suspects {
        let what = What::Rule(rule);
        let likeness = |own: &Difference| {
            (own.accepted_by == accepted_by && own.kind() == DifferenceKind::Constraint)
                .then(|| (own.what == what, own.place.declarations == declarations))
        };
        let differences =
            report.findings.iter().enumerate().flat_map(|(index, finding)| {
                finding.differences.iter().map(move |own| (index, own))
            });
        let owner = differences.filter_map(|(index, own)| Some((likeness(own)?, index, own)));
        match owner.max_by_key(|(likeness, ..)| *likeness) {
            Some((.., own)) if drift == Drift::Uncovered && is_stored(own) => {}
            Some((_, index, _)) => {
                let news = news(accepted_by, document.to_xml());
                note(&mut report.findings[index], entries, news, MOST_NEWS)
            }
            None => leave_open(report, &present.grammars()[accepted_by].start_site),
        }
    }
    open::reopen(&gaps, report);
    // The prover has no account of a check that only the corpus has shown, so its witness must do.
    let is_from_the_corpus =
        |own: &&mut Finding| own.differences.iter().any(|own| own.what == What::Constraint);
    for finding in report.findings.iter_mut().filter(is_from_the_corpus) {
        let Some((side, example)) = finding.accepted_by.zip(finding.examples.first()) else {
            continue;
        };
        let document = example.document.clone();
        let was_so =
            |own: Side| own_verdicts(&earlier.schemas[own], &[&document]) == [Some(own == side)];
        if !entries.iter().any(|entry| entry.lists(finding)) || !Side::BOTH.into_iter().all(was_so)
        {
            note(finding, entries, news(side, document), MOST_NEWS);
        }
    }
}
