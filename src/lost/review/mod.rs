//! The main job: a draft's XSD against the RFC's RELAX NG, with the audit of both documents.
//!
//! It compiles what the documents hold, runs the general comparison and audits, and puts their
//! results into one report. A part that cannot run is a finding or a note. It knows no report format.

mod audits;
mod compiled;
mod expectations;
mod notes;

use std::sync::Arc;

pub use super::specification::{LABELS, STEM};

use super::corpus::{self, Curated};
use super::errata::Selection;
use super::extension::{Extension, Reference};
use super::specification::{Draft, Rfc};
use super::{bundle, fixes};
use crate::compare::{Comparison, Progress, Trial};
use crate::engine::Engines;
use crate::files::Error;
use crate::finding::{Label, Report, Subject};
use crate::generate::Generated;
use crate::prove::Universe;
use crate::schema::{Language, Schema};
use crate::side::{Pair, Side};
use crate::source::Source;
use crate::words;
use audits::Auditor;
use compiled::Compiled;

/// The draft's name in ids, whatever it calls itself.
const DRAFT_ID: &str = "draft";

pub struct Review<'a> {
    pub draft: &'a Draft,
    pub rfc: Rfc,
    pub errata: Selection,
    /// The grammar that the extension schema is held to, in place of ours.
    pub extension_reference: Option<Arc<Source>>,
    /// A user's documents, to run beside the bundled ones.
    pub corpus: Vec<Curated>,
    pub seed: u64,
    pub engines: &'a Engines,
    pub progress: Progress<'a>,
}

impl Review<'_> {
    pub fn run(self) -> Result<Report, Error> {
        (self.progress)("compiling the schemas");
        let amended = self.errata.apply(self.rfc.schema.clone());
        let compiled = Compiled::new(&self, &amended.source)?;
        let reference = self.extension_reference.as_ref().map(Reference::given).transpose()?;
        let errata = match amended.applied.as_slice() {
            [] => "no errata".into(),
            [only] => format!("erratum {only}"),
            several => format!("errata {}", words::and(several)),
        };
        let origins = Pair {
            reference: format!("{} with {errata}", self.rfc.name),
            candidate: self.draft.name.clone(),
        };
        let languages = Pair { reference: Language::RelaxNg, candidate: Language::Xsd };
        let files =
            |side: Side| compiled.main(side).map(|schema| schema.files.clone()).unwrap_or_default();
        let subjects = Pair::new(|side| Subject {
            label: Label::Language(languages[side]),
            origin: origins[side].clone(),
            language: languages[side],
            files: files(side),
        });

        let both = compiled.both();
        let documents = corpus::bundled().into_iter().chain(self.corpus.iter().cloned());
        let curated = Vec::from_iter(documents.map(|own| own.document));
        let (mut report, trials) = match &both {
            Some(schemas) => self.compare(schemas, subjects, &curated),
            None => (Report::without_comparison(subjects), Vec::new()),
        };
        self.compare_extension(&compiled, reference, &curated, &mut report);

        (self.progress)("auditing the documents");
        compiled.record(&self, &mut report);
        Auditor { review: &self, compiled: &compiled }.run(&mut report);
        report.findings.extend(expectations::unmet(&self.corpus, &trials));

        (self.progress)("trying the proposed patches");
        fixes::attach(self.draft, both.as_ref(), &trials, self.engines, &mut report);
        report.list_extension();
        notes::add(self.draft, &self.rfc, &amended.unfit, &mut report);
        self.name_places(&mut report);
        report.engines = self.engines.statuses();
        Ok(report)
    }

    fn compare(
        &self,
        schemas: &Pair<Arc<Schema>>,
        subjects: Pair<Subject>,
        curated: &[Generated],
    ) -> (Report, Vec<Trial>) {
        let comparison = Comparison {
            schemas: schemas.clone(),
            subjects,
            universe: Universe::default(),
            seed: self.seed,
            count: None,
            curated: curated.into(),
            engines: self.engines,
            progress: self.progress,
        };
        comparison.run()
    }

    fn compare_extension(
        &self,
        compiled: &Compiled,
        given: Option<Reference>,
        curated: &[Generated],
        report: &mut Report,
    ) {
        let Some(schema) = compiled.extension() else {
            let note = "No extension schema was found, so none was checked.";
            report.notes.extend(compiled.extension.is_none().then(|| note.into()));
            return;
        };
        (self.progress)("comparing the extension schema with the text");
        let reference = match given.map_or_else(|| Reference::ours(self.draft, &schema.grammar), Ok)
        {
            Ok(reference) => reference,
            Err(note) => return report.notes.push(note),
        };
        let extension = Extension { draft: self.draft, schema, reference };
        let (own, run) = extension.compare(curated, self.seed, self.engines, &|_| ());
        report.notes.extend(extension.note());
        report.corpus.iter_mut().for_each(|corpus| corpus.extension = Some(run));
        report.extension = Some(own.into());
    }

    fn name_places(&self, report: &mut Report) {
        let documents = || self.draft.document.iter().chain(&self.rfc.document);
        documents().for_each(|document| report.leave_unread_open(document));
        report.name_sections(&|file, line| {
            let printed = documents().find_map(|document| document.place_of(file, line));
            printed.or_else(|| bundle::section_of(file))
        });
        let of_rfc = [&self.rfc.schema].into_iter().chain(&self.rfc.restatement);
        let files = of_rfc.map(|source| (source.file.clone(), self.rfc.name.clone()));
        report.account.cited_as.extend(files);
        report.account.reference = self.rfc.name.clone();
        report.account.blocks.sort_by_key(|own| (own.identity.document != DRAFT_ID, own.line));
    }
}
