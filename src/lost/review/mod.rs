//! The main job: a draft's XSD against the RFC's RELAX NG, with the audit of both documents.

mod audits;
mod compiled;
mod expectations;
mod notes;

use std::sync::Arc;

pub use super::specification::{LABELS, STEM};

use super::corpus::{self, Curated};
use super::errata::Selection;
use super::specification::{Draft, Rfc};
use super::{extension, fixes};
use crate::compare::{Comparison, Progress, Trial};
use crate::engine::Panel;
use crate::files::Error;
use crate::finding::{Label, Report, Subject};
use crate::prove::Universe;
use crate::schema::{Language, Schema};
use crate::side::{Pair, Side};
use crate::words;
use audits::Auditor;
use compiled::Compiled;

pub struct Review<'a> {
    pub draft: &'a Draft,
    pub rfc: Rfc,
    pub errata: Selection,
    /// A user's documents, to run beside the bundled ones.
    pub corpus: Vec<Curated>,
    pub seed: u64,
    pub panel: &'a Panel,
    pub progress: Progress<'a>,
}

impl Review<'_> {
    pub fn run(self) -> Result<Report, Error> {
        (self.progress)("compiling the schemas");
        let amended = self.errata.apply(self.rfc.schema.clone());
        let mut findings = Vec::new();
        let compiled = Compiled::new(self.draft, &amended.source, &mut findings)?;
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
        let files = |side: Side| {
            compiled.main[side].as_ref().map(|schema| schema.files.clone()).unwrap_or_default()
        };
        let subjects = Pair::new(|side| Subject {
            label: Label::Language(languages[side]),
            origin: origins[side].clone(),
            language: languages[side],
            files: files(side),
        });

        let both = compiled.both();
        let (mut report, trials) = match &both {
            Some(schemas) => self.compare(schemas, subjects, compiled.extension.as_ref()),
            None => (Report::without_comparison(subjects), Vec::new()),
        };
        (self.progress)("auditing the documents");
        report.findings.extend(findings);
        let auditor = Auditor { draft: self.draft, rfc: &self.rfc, panel: self.panel };
        report.findings.extend(auditor.conflicts(&compiled));
        report.findings.extend(expectations::unmet(&self.corpus, &trials));
        if let Some(normative) = &compiled.main.reference {
            auditor.restatement(normative, &self.errata, &mut report);
        }
        report.findings.sort_by_key(|finding| finding.kind);

        (self.progress)("trying the proposed patches");
        fixes::attach(self.draft, both.as_ref(), &trials, self.panel, &mut report);
        notes::add(self.draft, &self.rfc, &amended.unfit, &mut report);
        report.engines = self.panel.statuses();
        Ok(report)
    }

    fn compare(
        &self,
        schemas: &Pair<Arc<Schema>>,
        subjects: Pair<Subject>,
        extension: Option<&Arc<Schema>>,
    ) -> (Report, Vec<Trial>) {
        let curated: Vec<_> = corpus::bundled()
            .iter()
            .chain(&self.corpus)
            .map(|curated| curated.document.clone())
            .collect();
        let (run, oddities) = extension
            .map(|schema| extension::exercise(schema, &curated, self.seed, self.panel))
            .unzip();
        let comparison = Comparison {
            schemas: schemas.clone(),
            subjects,
            universe: Universe::default(),
            seed: self.seed,
            count: None,
            curated,
            oddities: oddities.unwrap_or_default(),
            panel: self.panel,
            progress: self.progress,
        };
        let (mut report, trials) = comparison.run();
        report.corpus.iter_mut().for_each(|corpus| corpus.extension = run);
        (report, trials)
    }
}
