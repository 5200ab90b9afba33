//! What a review says about its own reach.

use crate::finding::Report;
use crate::lost::specification::{Draft, Rfc};
use crate::words;

pub fn add(draft: &Draft, rfc: &Rfc, unfit_errata: &[&str], report: &mut Report) {
    for id in unfit_errata {
        report.notes.push(format!(
            "Erratum {id} was not applied: it does not fit {}, which may have it already.",
            rfc.name
        ));
    }
    let documents =
        [("--draft", "the draft", &draft.document), ("--rfc", "the RFC", &rfc.document)];
    let unread = documents.into_iter().filter(|(.., document)| document.is_none());
    let (flags, owners): (Vec<_>, Vec<_>) = unread.map(|(flag, owner, _)| (flag, owner)).unzip();
    if !flags.is_empty() {
        report.notes.push(format!(
            "The prose and examples of {} were not audited; that takes {}.",
            words::and(owners),
            words::and(flags)
        ));
    }
    let files = &report.subjects.candidate.files;
    let is_supplied = files.iter().any(|file| file.source.file == crate::xsd::SUPPLIED_XML_SCHEMA);
    for finding in &mut report.findings {
        if is_supplied && finding.accepted_by.is_some() && finding.id.contains("/value/xml:") {
            finding.notes.push("The XSD takes this type from the W3C's schema for the xml namespace, so the difference depends on which edition of that a validator loads. The current one was used.".into());
        }
    }
}
