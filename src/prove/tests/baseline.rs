//! Holds the baseline against brute force, on a reference, a candidate and an edit of the candidate.

use std::sync::Arc;

use proptest::prelude::*;

use super::{DOCUMENTS, Model, model, schema};
use crate::compare::Comparison;
use crate::engine::Engines;
use crate::finding::{Baseline, Finding, Label, Report, Subject};
use crate::instance::Xsi;
use crate::prove::universe::Universe;
use crate::schema::Schema;
use crate::side::Pair;
use crate::validator::Validator;

fn compare(reference: &Arc<Schema>, candidate: &Arc<Schema>) -> Report {
    let schemas = Pair { reference: reference.clone(), candidate: candidate.clone() };
    let subjects = Pair::new(|side| Subject {
        label: Label::Role(side),
        origin: String::new(),
        language: schemas[side].language,
        files: Vec::new(),
    });
    let comparison = Comparison {
        schemas,
        subjects,
        universe: Universe { roots: Vec::new(), xsi: Xsi::Ignored },
        seed: 0,
        count: Some(0),
        curated: Vec::new(),
        engines: &Engines::start(&[]),
        progress: &|_| {},
    };
    comparison.run().0
}

fn either(a: &Model, b: &Model) -> Model {
    Model::Join('|', a.clone().into(), b.clone().into())
}

/// `models` with one of them replaced by `change`, widened by it, or followed by it.
fn edited(models: &[Model; 2], change: &Model, how: usize) -> [Model; 2] {
    let (mut edited, old) = (models.clone(), &models[how % 2]);
    edited[how % 2] = match how / 2 {
        0 => change.clone(),
        1 => either(old, change),
        _ => Model::Join(
            ',',
            old.clone().into(),
            Model::Repeat(change.clone().into(), 0, Some(1)).into(),
        ),
    };
    edited
}

proptest! {
    #![proptest_config(proptest::test_runner::Config { max_global_rejects: 100_000, ..crate::seeded_cases(200) })]

    #[test]
    fn a_green_run_hides_no_new_disagreement(models in [model(), model()], changes in [model(), model()], hows in [0..6usize, 0..6], as_xsd in proptest::bool::weighted(0.3)) {
        let first = edited(&models, &changes[0], hows[0]);
        let second = edited(&first, &changes[1], hows[1]);
        let restyled = first.each_ref().map(|own| either(own, own));
        let compiled = [&models, &first, &second, &restyled].map(|own| schema(own, as_xsd).map(Arc::new));
        let [Some(reference), Some(first), Some(second), Some(restyled)] = compiled else {
            return Err(TestCaseError::reject("breaks a restriction of RELAX NG"));
        };
        let baseline = Baseline::of(&compare(&reference, &first), "".as_ref());
        let is_green = |candidate: &Arc<Schema>| {
            let mut report = compare(&reference, candidate);
            baseline.mark(&mut report).unwrap();
            !report.findings.iter().any(Finding::fails) && !report.has_open_questions()
        };
        prop_assert!(is_green(&restyled) && is_green(&reference));

        if is_green(&second) {
            let mut validators = [&reference, &first, &second].map(|own| Validator::new(&own.grammar));
            // Letting in more that the reference has may let in documents that show a known difference.
            let mut gains = compare(&first, &second).findings.into_iter().filter(|own| !own.is_breaking());
            let could_mend = gains.next().is_some() && compare(&reference, &first).findings.iter().any(Finding::is_breaking);
            for text in DOCUMENTS.iter() {
                let verdicts = validators.each_mut().map(|validator| validator.judge(text).unwrap());
                prop_assert!(verdicts != [true, true, false], "{text} is newly rejected");
                prop_assert!(verdicts != [false, false, true] || could_mend, "{text} is newly accepted");
            }
        }
    }
}
