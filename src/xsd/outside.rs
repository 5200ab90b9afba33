//! The `xsd-schema` crate, as the judge of a schema's validity and as an XSD 1.1 validator.

use xsd_schema::error::{SchemaError, SchemaResult};
use xsd_schema::parser::resolver::{SchemaLoader, SchemaResolver};
use xsd_schema::validation::{
    CollectingValidationSink, SchemaValidator, ValidationFlags, drive_quick_xml,
};
use xsd_schema::{SchemaSet, SchemaSetBuilder, XsdVersion};

use crate::source::{SchemaFile, SourceError};

const BASE: &str = "memory://schema/";

/// Serves the copies and nothing else.
#[derive(Debug)]
struct Copies(Vec<SchemaFile>);

fn find<'f>(files: &'f [SchemaFile], location: &str) -> Option<&'f SchemaFile> {
    files.iter().find(|file| location.strip_prefix(BASE) == Some(&file.name))
}

impl SchemaLoader for Copies {
    fn load(&self, location: &str) -> SchemaResult<String> {
        let file = find(&self.0, location).ok_or_else(|| {
            SchemaError::resolution(format!("{location} is not part of the schema"))
        })?;
        Ok(file.text.clone())
    }

    fn can_load(&self, location: &str) -> bool {
        find(&self.0, location).is_some()
    }
}

pub struct Objection {
    pub line: Option<usize>,
    pub message: String,
    pub is_assertion: bool,
}

pub struct Compiled(SchemaSet);

impl Compiled {
    pub fn new(files: &[SchemaFile], version: XsdVersion) -> Result<Self, SourceError> {
        let builder = SchemaSetBuilder::with_resolver(
            SchemaResolver::with_loader(Box::new(Copies(files.to_vec()))),
            version,
        );
        let compiled = builder
            .add_source(&files[0].text, &format!("{BASE}{}", files[0].name))
            .and_then(SchemaSetBuilder::compile);
        compiled
            .map(|compiled| Self(compiled.into_schema_set()))
            .map_err(|error| locate(&error, files))
    }

    /// Runs `judge` with a function that lists a document's errors.
    pub fn with_validator<T>(&self, judge: impl FnOnce(&dyn Fn(&str) -> Vec<Objection>) -> T) -> T {
        let validator = SchemaValidator::new(&self.0, ValidationFlags::PROCESS_ASSERTIONS);
        judge(&|document| {
            let (mut errors, mut warnings) = (Vec::new(), Vec::new());
            let mut run = validator.start_run(CollectingValidationSink {
                errors: &mut errors,
                warnings: &mut warnings,
            });
            let stopped =
                drive_quick_xml(document.as_bytes(), &mut run, &self.0).err().map(|error| {
                    Objection { line: None, message: error.to_string(), is_assertion: false }
                });
            drop(run);
            errors
                .iter()
                .map(|error| Objection {
                    line: error.location.as_ref().map(|at| at.line),
                    message: error.message.clone(),
                    is_assertion: error.constraint.starts_with("cvc-assert"),
                })
                .chain(stopped)
                .collect()
        })
    }
}

fn locate(error: &SchemaError, files: &[SchemaFile]) -> SourceError {
    let located = error
        .location()
        .and_then(|at| Some(find(files, &at.base_uri)?.source.line(at.line.saturating_sub(1))));
    let main = files.iter().find(|file| !file.is_driver()).unwrap_or(&files[0]);
    let site = located.unwrap_or_else(|| main.source.line(0));
    match error {
        SchemaError::StructuralError { constraint, message, .. } => {
            site.fault(format!("{message} ({constraint})"))
        }
        SchemaError::XmlError { message, .. }
        | SchemaError::NamespaceError { message, .. }
        | SchemaError::ResolutionError { message } => site.fault(message),
        SchemaError::FeatureError { message, .. } => site.refusal(message),
        SchemaError::LimitExceeded { message, max, .. } => {
            site.refusal(format!("{message}, past the limit of {max}"))
        }
        other => site.refusal(other.to_string()),
    }
}
