//! The requirements that no schema expresses. Each file declares its rules and checks them.
//!
//! A rule cites the section that it comes from, and reads the parsed message whether or not a schema
//! accepts it. It does not know which file the message came in.

mod boxes;
mod civic;
mod civic_names;
mod content;
mod coordinates;
mod exchange;
mod gml;
mod location;
mod mapping;
mod plane;
mod planned_change;
mod polygon;
pub mod published;
mod reference_system;
mod ring;
mod service;
mod shape;
mod transport;
mod validation;

use std::ops::Range;

pub use transport::{MEDIA_TYPE, check_framing, check_transport, empty_body, is_success};

use crate::diagnostic::{self, Remark, Rule, rules, tag_span};
use crate::grammar::Grammar;
use crate::validator::Validator;
use crate::xml::{self, Node};

rules! {
    DISAGREEMENT: Note, "schemas-disagree", "draft -18, section 6",
        "RFC 5222's RELAX NG and the draft's XSD give different verdicts on this message. The \
         RELAX NG is authoritative. A peer that validates with the XSD will behave differently.";
    UNQUALIFIED: Warning, "element-without-namespace", "RFC 5222, section 15",
        "An element has a LoST name but no namespace. The schemas take it for an extension, and a \
         peer will ignore it.";
    NO_EXCEPTION: Warning, "no-exception", "RFC 5222, sections 13.1 and 13.2",
        "<errors> and <warnings> each hold one or more exceptions.";
    UNLISTED_WARNING: Error, "validation-unavailable", "RFC 5222, sections 13.2 and 15",
        "Section 13.2 defines the warning <locationValidationUnavailable>, but neither schema \
         allows it anywhere. A peer that validates will reject the whole response.";
}

/// Every rule, in the order of the manual.
pub fn all() -> impl Iterator<Item = &'static Rule> {
    let lists = [
        diagnostic::RULES,
        RULES,
        mapping::RULES,
        service::RULES,
        location::RULES,
        content::RULES,
        gml::RULES,
        reference_system::RULES,
        shape::RULES,
        coordinates::RULES,
        ring::RULES,
        polygon::RULES,
        civic::RULES,
        validation::RULES,
        planned_change::RULES,
        published::RULES,
        transport::RULES,
        exchange::RULES,
        super::poll::RULES,
    ];
    lists.into_iter().flatten().copied()
}

/// A schema's verdict and a message's syntax are facts, which `--allow` cannot change.
pub fn can_be_allowed(rule: &Rule) -> bool {
    diagnostic::RULES.iter().all(|own| own.code != rule.code)
}

/// Whether the rule's remark stands in for the schema's on the same tag. Only an error can.
pub fn explains_schema_fault(rule: &Rule) -> bool {
    [
        &UNLISTED_WARNING,
        &planned_change::NAMESPACE,
        &content::CONTENT,
        &gml::NAMESPACE,
        &civic::NAMESPACE,
    ]
    .iter()
    .any(|own| own.code == rule.code)
}

/// The element names of the vocabularies that LoST carries.
pub fn foreign_names<'a>() -> Vec<&'a str> {
    shape::names().chain(civic_names::ELEMENTS).chain(["civicAddress"]).collect()
}

pub fn disagreement(span: Range<usize>, xsd_objection: Option<Remark>) -> Remark {
    match xsd_objection {
        Some(objection) => DISAGREEMENT.at(
            span,
            format!(
                "the RELAX NG accepts this message, but the draft's XSD rejects it: {}",
                objection.message
            ),
            "the RELAX NG is authoritative, but a peer that uses the XSD will refuse the message",
        ),
        None => DISAGREEMENT.at(
            span,
            "the draft's XSD accepts this message, but the RELAX NG rejects it",
            "the RELAX NG is authoritative, so the message is invalid",
        ),
    }
}

pub struct Context<'a, 'v, 'g> {
    pub root: Node<'a>,
    /// The root of the request that this message answers.
    pub request: Option<Node<'a>>,
    /// For the draft's extension schema. Without it, that extension's rules do not run.
    pub extension: Option<&'v mut Validator<'g>>,
    pub remarks: Vec<Remark>,
}

impl Context<'_, '_, '_> {
    fn report(&mut self, remark: Remark) {
        const MOST: usize = 5_000;
        if self.remarks.len() < MOST
            || (remark.rule.severity == diagnostic::Severity::Error
                && self.remarks.len() < 2 * MOST)
        {
            self.remarks.push(remark);
        }
    }
}

fn name(element: Node<'_>) -> &str {
    element.tag_name().name()
}

/// The children with this name in their parent's namespace, so that a message whose namespace
/// is wrong throughout is still checked.
fn children<'a>(parent: Node<'a>, local: &'static str) -> impl Iterator<Item = Node<'a>> + Clone {
    xml::child_elements(parent).filter(move |&child| {
        name(child) == local && xml::namespace_of(child) == xml::namespace_of(parent)
    })
}

/// Whether `element` was left in no namespace, or in that of the message around it.
fn has_no_namespace_of_its_own(element: Node) -> bool {
    ["", xml::namespace_of(element.document().root_element())].contains(&xml::namespace_of(element))
}

fn attribute<'a>(element: Node<'a>, local: &str) -> Option<&'a str> {
    xml::attribute(element, local).map(|attribute| xml::trim(attribute.value()))
}

/// Whether a valid xs:dateTime ends in a time zone.
pub fn has_zone(time: &str) -> bool {
    time.split_once('T').is_some_and(|(_, clock)| clock.contains(['Z', '+', '-']))
}

pub fn check_body(context: &mut Context) {
    if super::message_names().any(|known| known.eq_ignore_ascii_case(name(context.root))) {
        visit(context, context.root);
        exchange::check(context);
    } else if published::Extension::of_message(context.root).is_some() {
        // It may stand where the answer to one of LoST's own requests was due.
        exchange::check(context);
    }
}

/// The rules of -18 apply to a draft's extension schema only if it still declares those elements.
pub fn for_extension(grammar: Option<&Grammar>) -> Option<Validator<'_>> {
    grammar.filter(|own| planned_change::namespace(own).is_some()).map(Validator::new)
}

/// The errors in a document's example, which may be a part of a message.
pub fn errors_in_example(root: Node, extension: Option<&Grammar>) -> Vec<Remark> {
    let mut validator = for_extension(extension);
    let mut context =
        Context { root, request: None, extension: validator.as_mut(), remarks: Vec::new() };
    if xml::namespace_of(root) == super::LOST_NS {
        visit(&mut context, root);
    }
    context.remarks.retain(|remark| remark.rule.severity == diagnostic::Severity::Error);
    context.remarks
}

/// Goes through LoST's own elements. What is inside a foreign one is its owner's business.
fn visit<'a>(context: &mut Context<'a, '_, '_>, element: Node<'a>) {
    match name(element) {
        "findService" | "listServicesByLocation" => location::check_locations(context, element),
        "getServiceBoundaryResponse" | "mapping" => location::check_boundaries(context, element),
        "service" | "serviceList" => service::check(context, element),
        "locationValidation" => validation::check(context, element),
        "errors" | "warnings" if element.first_element_child().is_none() => {
            context.report(NO_EXCEPTION.at(
                tag_span(element),
                format!("<{}> is empty", name(element)),
                "name the cause with an exception, such as <internalError/>",
            ));
        }
        "locationValidationUnavailable"
            if element
                .parent()
                .is_some_and(|parent| matches!(name(parent), "errors" | "warnings")) =>
        {
            let message = "<locationValidationUnavailable> is defined by RFC 5222, but its schema allows it nowhere";
            context.report(UNLISTED_WARNING.at(
                tag_span(element),
                message,
                match element.parent().filter(|&parent| xml::child_elements(parent).nth(1).is_none()) {
                    Some(parent) if name(parent) == "warnings" => {
                        "remove the <warnings> around it; a response with no <locationValidation> says the same"
                    }
                    Some(_) => "answer with the mappings and no <locationValidation>, or name another cause",
                    None => "remove it; a response with no <locationValidation> says the same",
                },
            ));
        }
        _ => {}
    }
    mapping::check(context, element);
    planned_change::check(context, element);
    if matches!(name(element), "location" | "serviceBoundary") {
        return;
    }
    for child in xml::child_elements(element) {
        if xml::namespace_of(child) == xml::namespace_of(element) {
            visit(context, child);
        } else if xml::namespace_of(child).is_empty() && is_lost_name(name(child)) {
            context.report(UNQUALIFIED.at(
                tag_span(child),
                format!("<{}> is in no namespace, so it counts as an extension", name(child)),
                "give it the same prefix or default namespace as its parent",
            ));
        }
    }
}

fn is_lost_name(local: &str) -> bool {
    const NAMES: &str = "location service path via mapping displayName serviceBoundary serviceBoundaryReference uri \
        serviceNumber locationValidation valid invalid unchecked warnings locationUsed serviceList";
    NAMES.split_whitespace().any(|known| known == local)
}
