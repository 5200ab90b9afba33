//! Checks one LoST message: both schemas, the extension schema, and the rules.

use super::errata::Selection;
use super::poll::PollChecker;
use super::rules::published::{self, Extension};
use super::rules::{self, Context};
use super::{bundle, recognise};
use crate::audit::Description;
use crate::diagnostic::{self, Remark, Severity};
use crate::grammar::Grammar;
use crate::input::{Message, Provenance, Roots};
use crate::schema::{Language, Schema};
use crate::side::Pair;
use crate::validate::{Assessment, Checker, Verdicts, in_message, parse_body};
use crate::validator::{Fault, TooComplex, Validator};
use crate::xml::{self, Node, Refusal};

pub struct Schemas {
    pub relax_ng: Schema,
    pub xsd: Schema,
    extension: Schema,
}

impl Schemas {
    pub fn bundled(errata: &Selection) -> Self {
        let lower = |source, language| {
            Schema::lower(&source, language, super::review::STEM, &[])
                .expect("the bundled schemas are tested")
        };
        Self {
            relax_ng: lower(errata.apply_to_bundled(bundle::compact_schema()), Language::RelaxNg),
            xsd: lower(bundle::xsd(), Language::Xsd),
            extension: lower(bundle::extension(), Language::Xsd),
        }
    }
}

pub struct LostChecker<'a> {
    relax_ng: Validator<'a>,
    xsd: Validator<'a>,
    extension: Option<Validator<'a>>,
    poll: PollChecker,
    /// The codes of the rules that are switched off.
    allowed: &'a [String],
}

impl<'a> LostChecker<'a> {
    pub fn new(schemas: &'a Schemas, allowed: &'a [String]) -> Self {
        let [relax_ng, xsd, extension] = [&schemas.relax_ng, &schemas.xsd, &schemas.extension]
            .map(|schema| Validator::new(&schema.grammar));
        Self { relax_ng, xsd, extension: Some(extension), poll: PollChecker::default(), allowed }
    }

    /// For the examples of a draft, under its own schemas and description.
    pub fn under(
        main: Pair<&'a Grammar>,
        extension: Option<&'a Grammar>,
        description: Option<&Description>,
    ) -> Self {
        Self {
            relax_ng: Validator::new(main.reference),
            xsd: Validator::new(main.candidate),
            extension: rules::for_extension(extension),
            poll: PollChecker::under(description),
            allowed: &[],
        }
    }

    fn is_on(&self, remark: &Remark) -> bool {
        !rules::can_be_allowed(remark.rule)
            || !self.allowed.iter().any(|code| code == remark.rule.code)
    }

    /// Why the RELAX NG rejects `root`.
    fn schema_faults(&mut self, root: Node) -> Vec<Remark> {
        let word = |fault: &Fault| {
            let mut remark = diagnostic::of_fault(fault);
            if let Some(document) = published::document_of(fault) {
                remark.message += &format!("; its namespace is that of {document}");
            }
            remark
        };
        let mut departures = published::departures(root);
        departures.retain(|departure| self.is_on(&departure.remark));
        let rest =
            (!departures.is_empty()).then(|| published::without(root, &departures)).flatten();
        let Some(rest) = rest.as_deref().and_then(|rest| xml::parse(rest).ok()) else {
            return self.relax_ng.diagnose(root).iter().map(word).collect();
        };
        let mut remarks = Vec::from_iter(departures.into_iter().map(|departure| departure.remark));
        if self.relax_ng.accepts(rest.root_element()) != Ok(true) {
            remarks.extend(self.relax_ng.diagnose(rest.root_element()).iter().map(word));
        }
        remarks
    }

    /// `transport` has the remarks on how the message is carried.
    fn assess_xml(
        &mut self,
        message: &Message,
        root: Node,
        request: Option<&Message>,
        transport: &mut Vec<Remark>,
    ) -> Result<Assessment, TooComplex> {
        let request = request.and_then(|request| parse_body(request).ok());
        let mut context = Context {
            root,
            extension: self.extension.as_mut(),
            request: request.as_ref().map(|tree| tree.root_element()),
            remarks: Vec::new(),
        };
        rules::check_body(&mut context);
        let mut remarks = context.remarks;
        if let Some(extension) = Extension::of_exchange(root, context.request, message) {
            extension.adapt_transport(transport, message);
            remarks.push(extension.name_message(root));
        }
        if Extension::of_message(root).is_some() {
            return Ok(Assessment::of_body(remarks, message));
        }
        let (rng, xsd) = (self.relax_ng.accepts(root)?, self.xsd.accepts(root)?);
        remarks.retain(|remark| self.is_on(remark));
        if !rng {
            // A rule that speaks of the same tag says more than the schema can.
            let is_explained = |fault: &Remark| {
                remarks.iter().any(|remark| {
                    remark.span == fault.span && rules::explains_schema_fault(remark.rule)
                })
            };
            let mut faults = self.schema_faults(root);
            faults.retain(|fault| !is_explained(fault));
            remarks.splice(0..0, faults);
        }
        if rng != xsd {
            let objection =
                (!xsd).then(|| self.xsd.diagnose(root).first().map(diagnostic::of_fault)).flatten();
            let place = objection
                .as_ref()
                .or(remarks.iter().find(|remark| remark.rule.severity == Severity::Error));
            remarks.push(rules::disagreement(
                place.map_or(diagnostic::tag_span(root), |remark| remark.span.clone()),
                objection,
            ));
        }
        Ok(Assessment {
            schemas: Some(Verdicts { rng: Some(rng), xsd: Some(xsd) }),
            remarks: in_message(remarks, message).collect(),
        })
    }
}

impl Checker for LostChecker<'_> {
    fn subject(&self) -> &'static str {
        "LoST message"
    }

    fn roots(&self) -> Option<Roots> {
        Some(recognise::opening)
    }

    fn assess(
        &mut self,
        message: &Message,
        request: Option<&Message>,
        provenance: Provenance,
    ) -> Option<Assessment> {
        let is_named = provenance == Provenance::Named && message.packet.is_none();
        let mut assessment = match self.poll.assess(message, request, is_named) {
            Some(mut assessment) => {
                assessment.remarks.extend(rules::check_framing(message));
                assessment
            }
            None if message.head.is_some()
                && message.failure.is_none()
                && xml::is_blank(message.body()) =>
            {
                recognise::is_due(message, request).then_some(())?;
                let remark = rules::check_framing(message)
                    .unwrap_or(rules::empty_body(message.head.as_ref()?));
                Assessment { schemas: None, remarks: vec![self.is_on(&remark).then_some(remark)?] }
            }
            None => {
                let is_due = message.is_excerpt || recognise::is_due(message, request);
                let is_named = is_named && message.head.is_none();
                (is_due || is_named || recognise::may_be_lost(message.body())).then_some(())?;
                let tree = parse_body(message);
                let root = tree.as_ref().ok().map(|tree| tree.root_element());
                let is_ours = match root {
                    _ if is_due => true,
                    Some(root) if is_named => recognise::is_near_lost(root),
                    Some(root) => recognise::is_lost(root),
                    None if is_named => !recognise::is_other_json(message.body()),
                    None => recognise::looks_like_lost(message.body()),
                };
                is_ours.then_some(())?;
                let mut transport = rules::check_transport(message, root);
                let judged =
                    root.map(|root| self.assess_xml(message, root, request, &mut transport));
                let mut assessment = match judged {
                    Some(judged) => judged.unwrap_or_else(|too_complex| {
                        Assessment::refusing(Refusal::Unreadable, 0, too_complex.to_string(), "")
                    }),
                    None => tree.err()?,
                };
                assessment.remarks.extend(transport);
                assessment
            }
        };
        assessment.remarks.retain(|remark| self.is_on(remark));
        Some(assessment)
    }
}
