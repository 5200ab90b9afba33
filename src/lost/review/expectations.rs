//! Holds the schemas to the verdicts in the manifest of a user's corpus.

use crate::compare::Trial;
use crate::finding::{Citation, Finding};
use crate::lost::corpus::Curated;
use crate::lost::specification::LABELS;
use crate::side::Side;
use crate::{audit, words};

/// The documents of the user's corpus on which a schema goes against the manifest.
pub fn unmet(corpus: &[Curated], trials: &[Trial]) -> Vec<Finding> {
    let judged = corpus.iter().rev().zip(trials.iter().rev()).rev();
    let finding = |side: Side| {
        let unmet = judged.clone().filter(|(curated, trial)| {
            curated
                .entry
                .expected(side)
                .is_some_and(|expected| trial.verdicts[side].ours() == Some(!expected))
        });
        let cite = |(curated, _): (&Curated, _)| {
            let text = format!(
                "expected to be {}",
                if curated.entry.expected(side) == Some(true) { "valid" } else { "invalid" }
            );
            Citation {
                file: curated.document.origin.clone(),
                line: 1,
                section: None,
                name: curated.entry.file.clone(),
                side: None,
                text,
                amended_by: None,
            }
        };
        let sites: Vec<Citation> = unmet.map(cite).collect();
        let title = format!(
            "{} goes against the corpus's manifest on {}.",
            words::capitalised(LABELS[side]),
            words::count(sites.len(), "document")
        );
        let cases =
            sites.iter().map(|site| format!("manifest:{}:{}", side.name(), site.name)).collect();
        (!sites.is_empty()).then(|| Finding {
            cases,
            ..audit::conflict(&format!("manifest/{}", side.name()), title, sites)
        })
    };
    Side::BOTH.into_iter().filter_map(finding).collect()
}
