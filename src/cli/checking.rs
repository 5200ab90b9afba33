//! `check`.

use super::Exit;
use super::arguments::Check;
use super::running::run;
use crate::files::Error;
use crate::lost::corpus;
use crate::lost::review::Review;
use crate::lost::specification::{Draft, Rfc};

pub fn check(arguments: Check) -> Result<Exit, Error> {
    let draft = match (&arguments.draft, &arguments.xsd) {
        (Some(document), _) => Draft::from_document(document)?,
        (None, Some(xsd)) => Draft::from_files(xsd, arguments.ext.as_deref())?,
        (None, None) => Draft::bundled(),
    };
    let rfc = match (&arguments.rfc, &arguments.rng) {
        (Some(document), _) => Rfc::from_document(document)?,
        (None, Some(schema)) => Rfc::from_file(schema)?,
        (None, None) => Rfc::bundled(),
    };
    let catalogs = arguments.loading.catalogs()?;
    let (draft, rfc) = (draft.with_catalogs(&catalogs), rfc.with_catalogs(&catalogs));
    let (corpus, problems): (Vec<_>, Vec<_>) = arguments
        .corpus
        .iter()
        .map(|folder| corpus::read(folder))
        .collect::<Result<Vec<_>, _>>()?
        .into_iter()
        .unzip();
    let (errata, seed) = (arguments.errata.selection, arguments.reporting.seed);
    run(&arguments.reporting, Some(&draft), |panel, progress, _| {
        let mut report = Review {
            draft: &draft,
            rfc,
            errata,
            corpus: corpus.into_iter().flatten().collect(),
            seed,
            panel,
            progress,
        }
        .run()?;
        // The audit has these as conflicts.
        report.defaults.clear();
        report.notes.extend(
            problems.iter().flatten().map(|problem| format!("Left out of the corpus: {problem}.")),
        );
        Ok(report)
    })
}
