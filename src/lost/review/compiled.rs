//! Compiles the schemas under review.

use std::sync::Arc;

use crate::files::Error;
use crate::finding::Finding;
use crate::lost::specification::{Draft, STEM};
use crate::schema::{Language, Schema};
use crate::side::{Pair, Side};
use crate::source::Source;
use crate::xml::Refusal;

/// The schemas that compiled.
pub struct Compiled {
    pub main: Pair<Option<Arc<Schema>>>,
    pub extension: Option<Arc<Schema>>,
}

impl Compiled {
    /// A schema that is at fault becomes a finding; one that cannot be read ends the run.
    pub fn new(
        draft: &Draft,
        reference: &Arc<Source>,
        findings: &mut Vec<Finding>,
    ) -> Result<Self, Error> {
        let mut compile =
            |source: &Arc<Source>, role: &str, side, stem, companions: &[Arc<Source>]| {
                let language =
                    if side == Side::Reference { Language::RelaxNg } else { Language::Xsd };
                if Language::of(source).is_ok_and(|found| found != language) {
                    return Err(Error(format!(
                        "{}: it is not written in {}; `lostcheck compare` takes any two schemas",
                        source.file,
                        language.name()
                    )));
                }
                match Schema::compile(source, stem, companions) {
                    Ok(schema) => Ok(Some(Arc::new(schema))),
                    Err(error) if error.refusal == Refusal::Unreadable => Err(error.into()),
                    Err(error) => {
                        findings.push(Finding::schema_error(role, side, &error));
                        Ok(None)
                    }
                }
            };
        let main = Pair {
            reference: compile(reference, "RELAX NG", Side::Reference, STEM, &[])?,
            candidate: compile(&draft.xsd, "XSD", Side::Candidate, STEM, &[])?,
        };
        // An extension that imports a broken schema is not to be blamed for it.
        let companions: Vec<_> =
            main.candidate.iter().map(|schema| schema.source.clone()).collect();
        let extension = draft.extension.as_ref().map(|source| {
            compile(source, "extension schema", Side::Candidate, "extension", &companions)
        });
        Ok(Self { main, extension: extension.transpose()?.flatten() })
    }

    pub fn both(&self) -> Option<Pair<Arc<Schema>>> {
        Some(Pair {
            reference: self.main.reference.clone()?,
            candidate: self.main.candidate.clone()?,
        })
    }
}
