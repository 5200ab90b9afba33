//! An undecided point stays accepted only while no edit has touched what it leaves open.

use crate::finding::{Novelty, Report, Undecided};
use crate::grammar::Grammar;
use crate::prove::{self, Gap, Holder, Proof, Question, Universe, What};
use crate::side::{Pair, Side};

/// `unwalked` is what the search over all four schemas could not decide.
pub fn mark(
    then: Pair<&Grammar>,
    now: Pair<&Grammar>,
    universe: &Universe,
    unwalked: &[Gap],
    report: &mut Report,
) {
    let is_about_patterns = |gap: &&Gap| {
        matches!(
            gap.question,
            Question::Budget(_) | Question::ElementValues(..) | Question::AttributeValues(..)
        )
    };
    if report.undecided.is_empty() && !unwalked.iter().any(|gap| is_about_patterns(&gap)) {
        return;
    }
    // Each side stands against its earlier self, which takes the other's place. A direction in
    // such a proof is then the one in which the edit could add a difference.
    let edits = Pair::new(|side: Side| {
        prove::prove(Pair::new(|role| if role == side { now[side] } else { then[side] }), universe)
    });
    for open in &mut report.undecided {
        let mut gaps = edits.iter().flat_map(|edit| &edit.gaps);
        if gaps
            .any(|gap| gap.accepted_by.zip(open.accepted_by).is_none_or(|(edit, own)| edit == own))
        {
            open.novelty = Novelty::New;
        }
    }
    let touched = unwalked
        .iter()
        .filter(is_about_patterns)
        .filter(|gap| edits.iter().any(|edit| touches(edit, &gap.question)));
    reopen(&Vec::from_iter(touched.cloned()), report);
}

/// Adds the points at which it is not known whether an edit has added a difference.
pub fn reopen(gaps: &[Gap], report: &mut Report) {
    for open in Undecided::all(gaps) {
        let construct =
            format!("whether the baseline covers what has changed in {}", open.construct);
        report.undecided.push(Undecided { construct, novelty: Novelty::New, ..open });
    }
}

fn touches(edit: &Proof, question: &Question) -> bool {
    let mut differences = edit.differences.iter().map(|own| &own.reading.difference);
    !edit.gaps.is_empty()
        || differences.any(|difference| match (question, &difference.what) {
            (
                Question::AttributeValues(name, _),
                What::Value { attribute: Some(own), .. } | What::Attribute { attribute: own, .. },
            ) => own.name().is_none_or(|own| own == name),
            (Question::AttributeValues(..), _) => false,
            (Question::ElementValues(name, _), _) => {
                difference.place.holder == Holder::Element(name.clone())
                    || difference.place.xsi_type.is_some()
            }
            // What the search gave up on may hold any other element.
            _ => true,
        })
}
