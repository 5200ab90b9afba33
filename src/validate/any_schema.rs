//! Validation against one schema of the user's, with no other rules.

use super::{Assessment, Checker, Verdicts, in_message, parse_body};
use crate::diagnostic::{self, IDENTITY};
use crate::grammar::Validator;
use crate::input::{Message, Provenance};
use crate::schema::{Language, Schema};
use crate::xml::{self, Position, Refusal, XSD_NS};
use crate::xsd::{Compiled, Version};

pub struct SchemaChecker<'s> {
    language: Language,
    validator: Validator<'s>,
    xsd_1_1: Option<Compiled>,
}

impl<'s> SchemaChecker<'s> {
    pub fn new(schema: &'s Schema) -> Self {
        let xsd_1_1 = schema
            .needs_xsd_1_1()
            .then(|| Compiled::new(&schema.files, Version::V1_1).ok())
            .flatten();
        Self { language: schema.language, validator: Validator::new(&schema.grammar), xsd_1_1 }
    }
}

impl Checker for SchemaChecker<'_> {
    fn subject(&self) -> &'static str {
        "XML document"
    }

    fn assess(
        &mut self,
        message: &Message,
        _request: Option<&Message>,
        provenance: Provenance,
    ) -> Option<Assessment> {
        let is_asked_for = provenance == Provenance::Named && message.head.is_none();
        (is_asked_for || message.body().trim_start().starts_with('<')).then_some(())?;
        let tree = match parse_body(message) {
            Ok(tree) => tree,
            Err(assessment) => return Some(assessment),
        };
        let root = tree.root_element();
        // Schemas often lie in the folder of their instances.
        let is_schema = matches!(xml::namespace_of(root), XSD_NS | crate::relaxng::RELAX_NG_NS);
        if is_schema
            && !is_asked_for
            && !self.validator.grammar().root_names().contains(&&xml::Name::of(root))
        {
            return None;
        }
        let remarks: Vec<_> = match (&self.xsd_1_1, self.validator.accepts(root)) {
            (Some(compiled), _) => {
                let at = |line: Option<usize>| {
                    line.map_or(root.range().start, |line| {
                        Position { line, column: 1 }.offset_in(message.body())
                    })
                };
                let errors = compiled.with_validator(|errors| errors(message.body()));
                errors
                    .into_iter()
                    .map(|error| {
                        IDENTITY.at(
                            at(error.line)..at(error.line),
                            error.message,
                            "see the XSD 1.1 schema",
                        )
                    })
                    .collect()
            }
            (None, Ok(true)) => Vec::new(),
            (None, Ok(false)) => {
                self.validator.diagnose(root).iter().map(diagnostic::of_fault).collect()
            }
            (None, Err(too_complex)) => {
                return Some(Assessment::refusing(
                    Refusal::Unreadable,
                    0,
                    too_complex.to_string(),
                    "",
                ));
            }
        };
        let verdict = |language| (language == self.language).then_some(remarks.is_empty());
        Some(Assessment {
            schemas: Some(Verdicts {
                rng: verdict(Language::RelaxNg),
                xsd: verdict(Language::Xsd),
            }),
            remarks: in_message(remarks, message).collect(),
        })
    }
}
