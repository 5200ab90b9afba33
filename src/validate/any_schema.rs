//! Validation against one schema of the user's, with no other rules.

use std::io::Read;

use super::result::MOST_DIAGNOSTICS;
use super::{Assessment, Checker, Verdicts, in_message, large, parse_body};
use crate::diagnostic::{self, IDENTITY};
use crate::engine::Ruling;
use crate::input::{Message, Provenance};
use crate::schema::{Language, Schema};
use crate::validator::Validator;
use crate::xml::{self, Node, Position, Refusal, XSD_NS};
use crate::xsd::{Compiled, Objection, Version};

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

    /// Schemas often lie in the folder of their instances.
    fn is_stray_schema(&self, root: Node) -> bool {
        matches!(xml::namespace_of(root), XSD_NS | crate::relaxng::RELAX_NG_NS)
            && !self.validator.grammar().root_names().contains(&&xml::Name::of(root))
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
        if !is_asked_for && self.is_stray_schema(root) {
            return None;
        }
        let accepts = match self.validator.accepts(root) {
            Ok(accepts) => accepts,
            Err(why) => {
                return Some(Assessment::refusing(Refusal::Unreadable, 0, why.to_string(), ""));
            }
        };
        let objections = self
            .xsd_1_1
            .as_ref()
            .map(|compiled| compiled.with_validator(|objections| objections(message.body())));
        let ruling = Ruling::of(self.validator.grammar(), accepts, objections.unwrap_or_default());
        let faults = if ruling.heeds_grammar && !accepts {
            self.validator.diagnose(root)
        } else {
            Vec::new()
        };
        let of_objection = |Objection { line, message: words, .. }| {
            let start = |line| Position { line, column: 1 }.offset_in(message.body());
            let at = line.map_or(root.range().start, start);
            IDENTITY.at(at..at, words, "see the XSD 1.1 schema")
        };
        let objections = ruling.objections.into_iter().take(MOST_DIAGNOSTICS).map(of_objection);
        let remarks = faults.iter().map(diagnostic::of_fault).chain(objections).collect();
        Some(Assessment {
            schemas: Some(verdicts(self.language, ruling.is_valid)),
            remarks: in_message(remarks, message).collect(),
        })
    }

    /// An assertion may look at all of its element, so XSD 1.1 needs the whole document.
    fn streams(&self) -> bool {
        self.xsd_1_1.is_none()
    }

    fn assess_stream(
        &mut self,
        source: &mut (dyn Read + Send),
        provenance: Provenance,
    ) -> Option<super::Message> {
        xml::in_parts(source, large::part_bytes(), |parts| {
            let mut parts = parts.peekable();
            let is_stray =
                matches!(parts.peek(), Some(Ok(first)) if self.is_stray_schema(first.root()));
            (provenance == Provenance::Named || !is_stray).then(|| {
                large::assess(&mut self.validator, parts, |valid| verdicts(self.language, valid))
            })
        })
    }
}

fn verdicts(language: Language, is_valid: bool) -> Verdicts {
    let verdict = |own| (own == language).then_some(is_valid);
    Verdicts { rng: verdict(Language::RelaxNg), xsd: verdict(Language::Xsd) }
}
