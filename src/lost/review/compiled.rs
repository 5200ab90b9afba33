//! Compiles the schemas under review, and gives each its line in the account.

use std::sync::Arc;

use super::{DRAFT_ID, Review};
use crate::audit;
use crate::files::Error;
use crate::finding::{Finding, Identity, Kind, Report, Role};
use crate::lost::specification::STEM;
use crate::lost::{LOST_NS, extension};
use crate::schema::{Language, Schema};
use crate::side::{Pair, Side};
use crate::source::{Source, SourceError};
use crate::xml::Refusal;

/// One of the schemas that have a part to play in the review.
pub struct Attempt {
    /// Such as "XSD" or "extension schema".
    part: &'static str,
    side: Side,
    source: Arc<Source>,
    result: Result<Arc<Schema>, SourceError>,
}

impl Attempt {
    pub fn new(
        part: &'static str,
        side: Side,
        source: &Arc<Source>,
        stem: &str,
        companions: &[Arc<Source>],
    ) -> Self {
        let result = Schema::compile(source, stem, companions).map(Arc::new);
        Self { part, side, source: source.clone(), result }
    }

    /// A schema that is at fault becomes a finding; one that cannot be read ends the run.
    fn readable(self, language: Language) -> Result<Self, Error> {
        if Language::of(&self.source).is_ok_and(|found| found != language) {
            return Err(Error(format!(
                "{}: it is not written in {}; `lostcheck compare` takes any two schemas",
                self.source.file,
                language.name()
            )));
        }
        match self.result {
            Err(error) if error.refusal == Refusal::Unreadable => Err(error.into()),
            _ => Ok(self),
        }
    }

    pub fn schema(&self) -> Option<&Arc<Schema>> {
        self.result.as_ref().ok()
    }

    /// `then` continues "compiled" with what else was done with it.
    pub fn record(&self, document: &str, then: &str, report: &mut Report) {
        let identity = Identity {
            document: document.into(),
            role: Role::Schema,
            name: format!("the {}", self.part),
            part: Some(self.part.into()),
        };
        let failure = |error| Finding::schema_error(self.part, self.side, error);
        let failure = self.result.as_ref().err().map(failure);
        report.record(audit::of_schema(identity, &self.source, failure, then));
    }
}

pub struct Compiled {
    pub relax_ng: Attempt,
    pub xsd: Option<Attempt>,
    pub extension: Option<Attempt>,
}

impl Compiled {
    pub fn new(review: &Review, reference: &Arc<Source>) -> Result<Self, Error> {
        let xsd = |part, source: &Option<Arc<Source>>, stem, companions: &[Arc<Source>]| {
            let attempt = |source| Attempt::new(part, Side::Candidate, source, stem, companions);
            source.as_ref().map(|source| attempt(source).readable(Language::Xsd)).transpose()
        };
        let relax_ng = Attempt::new("RELAX NG", Side::Reference, reference, STEM, &[])
            .readable(Language::RelaxNg)?;
        let main = xsd("XSD", &review.draft.xsd, STEM, &[])?;
        // An extension that imports a broken schema is not to be blamed for it.
        let sound = main.iter().filter_map(Attempt::schema);
        let companions = Vec::from_iter(sound.map(|schema| schema.source.clone()));
        let extension =
            xsd("extension schema", &review.draft.extension, extension::STEM, &companions)?;
        Ok(Self { relax_ng, xsd: main, extension })
    }

    pub fn main(&self, side: Side) -> Option<&Arc<Schema>> {
        match side {
            Side::Reference => self.relax_ng.schema(),
            Side::Candidate => self.xsd.as_ref()?.schema(),
        }
    }

    pub fn extension(&self) -> Option<&Arc<Schema>> {
        self.extension.as_ref()?.schema()
    }

    pub fn both(&self) -> Option<Pair<Arc<Schema>>> {
        let [reference, candidate] = Side::BOTH.map(|side| self.main(side).cloned());
        Some(Pair { reference: reference?, candidate: candidate? })
    }

    /// The texts of the draft's schemas that do not compile.
    pub fn broken(&self) -> impl Iterator<Item = &str> {
        let attempts = self.xsd.iter().chain(&self.extension);
        attempts.filter(|own| own.result.is_err()).map(|own| &*own.source.text)
    }

    pub fn record(&self, review: &Review, report: &mut Report) {
        let compared = |is_so: bool, words| if is_so { words } else { "" };
        let is_compared = report.compared.is_some();
        let rfc = audit::stable_name(&review.rfc.name);
        self.relax_ng.record(&rfc, compared(is_compared, ", and compared with the XSD"), report);
        match &self.xsd {
            Some(xsd) => xsd.record(
                DRAFT_ID,
                compared(is_compared, ", and compared with the RELAX NG"),
                report,
            ),
            // The schema may be in what could not be read, which is left undecided.
            None if review.draft.document.iter().any(|own| !own.unread.is_empty()) => {}
            None => {
                let title = format!("{} has no XSD for {LOST_NS}.", review.draft.name);
                report.findings.push(Finding::new(
                    Kind::SchemaError,
                    "schema-error/xsd",
                    title,
                    Vec::new(),
                ));
            }
        }
        let then = compared(report.extension.is_some(), ", and compared with what the text says");
        self.extension.iter().for_each(|own| own.record(DRAFT_ID, then, report));
    }
}
