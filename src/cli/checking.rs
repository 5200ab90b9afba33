//! `check`.

use std::path::Path;

use super::Exit;
use super::arguments::Check;
use super::running::{Candidate, Setting, run};
use crate::files::Error;
use crate::lost::corpus;
use crate::lost::review::Review;
use crate::lost::specification::{Draft, Rfc};
use crate::source::Source;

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
    let extension_reference = arguments.ext_reference.as_deref().map(Source::read).transpose()?;
    let (errata, seed) = (&arguments.errata.selection, arguments.reporting.seed);
    run(&arguments.reporting, Candidate::Draft(&draft), |setting| {
        let Setting { engines, progress, .. } = setting;
        let mended = mended(&arguments, &draft, setting)?.map(|own| own.with_catalogs(&catalogs));
        let mut report = Review {
            draft: mended.as_ref().unwrap_or(&draft),
            rfc: rfc.clone(),
            errata: errata.clone(),
            extension_reference: extension_reference.clone(),
            corpus: corpus.concat(),
            seed,
            engines,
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

/// The draft as `--fix` has mended it, in the run that checks the result.
fn mended(arguments: &Check, given: &Draft, setting: Setting) -> Result<Option<Draft>, Error> {
    let main = arguments.draft.as_deref().or(given.xsd.as_ref().map(|own| Path::new(&own.file)));
    let Some(copy) = main.and_then(|main| setting.mended(main)) else { return Ok(None) };
    let extension = arguments.ext.as_deref().map(|path| setting.mended(path).unwrap_or(path));
    Ok(Some(match (&arguments.draft, &arguments.xsd) {
        (Some(_), _) => Draft::from_document(copy)?,
        (None, Some(_)) => Draft::from_files(copy, extension)?,
        (None, None) => Draft { xsd: Some(Source::read(copy)?), ..Draft::bundled() },
    }))
}
