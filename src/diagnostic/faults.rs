//! The words for a schema's faults.

use std::cmp::Ordering;
use std::ops::Range;

use super::namespaces::{how_to_move_to, prefix_for};
use super::{ATTRIBUTE, ELEMENT, IDENTITY, NAME, Remark, VALUE, tag_span, text_span};
use crate::grammar::{Fault, NameClass, Problem};
use crate::words::{self, quoted};
use crate::xml::{self, Name, Node};

fn elements(classes: &[NameClass]) -> String {
    let mut names: Vec<String> =
        classes.iter().flat_map(NameClass::listed).map(|name| format!("<{name}>")).collect();
    names.extend(
        classes
            .iter()
            .any(NameClass::is_wildcard)
            .then(|| "an element from another namespace".into()),
    );
    words::or(names)
}

fn attributes(classes: &[NameClass]) -> Vec<String> {
    classes
        .iter()
        .map(
            |class| {
                if class.is_wildcard() { "foreign attributes".into() } else { format!("`{class}`") }
            },
        )
        .collect()
}

pub fn of_fault(fault: &Fault) -> Remark {
    let Fault { node, problem, .. } = fault;
    let attribute =
        node.attributes().find(|attribute| Some(Name::of_attribute(attribute)) == fault.attribute);
    let span = attribute.map_or_else(|| tag_span(*node), |attribute| attribute.range());
    let element = format!("<{}>", node.tag_name().name());
    let parent = node.parent_element().map(|parent| format!("<{}>", parent.tag_name().name()));
    let inside = parent.clone().unwrap_or_default();
    let this = attribute.map_or(element.clone(), |attribute| {
        format!("`{}`", &node.document().input_text()[attribute.range_qname()])
    });
    match problem {
        Problem::Misnamed(meant) => misnamed(fault, meant, &this, span),
        Problem::UnknownAttribute { allowed } if allowed.is_empty() => ATTRIBUTE.at(
            span,
            format!("{this} is not allowed on {element}"),
            format!("remove it: {element} takes no attributes"),
        ),
        Problem::UnknownAttribute { allowed } => ATTRIBUTE.at(
            span,
            format!("{this} is not allowed on {element}"),
            format!(
                "remove it: {element} takes only {}",
                words::list(attributes(allowed), "and", 12)
            ),
        ),
        Problem::ConflictingAttribute => ATTRIBUTE.at(
            span,
            format!("{this} does not go with the other attributes of {element}"),
            "remove it, or the one that it conflicts with",
        ),
        Problem::MissingAttribute { one_of, beside } => {
            let wanted = words::or(attributes(one_of));
            let help = beside.as_ref().map_or(format!("add {wanted}"), |other| {
                format!("add {wanted}, or remove `{other}`: they go together")
            });
            ATTRIBUTE.at(span, format!("{element} lacks the attribute {wanted}"), help)
        }
        Problem::BadValue { expected } => {
            let text =
                attribute.map_or_else(|| xml::text_of(*node), |attribute| attribute.value().into());
            let span = if attribute.is_some() { span } else { text_span(*node) };
            VALUE.at(
                span,
                format!("{} is not a valid value for {this}", quoted(&text)),
                expected.advice(&text),
            )
        }
        Problem::UnexpectedElement { expected } if parent.is_none() => ELEMENT.at(
            span,
            format!("{element} cannot be the root of a message"),
            format!("expected {}", elements(expected)),
        ),
        Problem::UnexpectedElement { expected } => {
            let help = if expected.is_empty() {
                format!("remove it: no element can stand here in {inside}")
            } else {
                format!("expected {}", elements(expected))
            };
            ELEMENT.at(span, format!("{element} is not allowed here in {inside}"), help)
        }
        Problem::RepeatedElement => {
            ELEMENT.at(span, format!("{inside} has one {element} too many"), "remove this one")
        }
        Problem::Misplaced { sibling, belongs } => {
            let place = if *belongs == Ordering::Less { "before" } else { "after" };
            ELEMENT.at(
                span,
                format!("{element} is out of order in {inside}"),
                format!("move it {place} <{sibling}>"),
            )
        }
        Problem::MissingElement { one_of, before } => {
            let place = before
                .as_ref()
                .map_or(format!("at the end of {element}"), |next| format!("before <{next}>"));
            ELEMENT.at(
                span,
                format!("{element} lacks {}", elements(one_of)),
                format!("add it {place}"),
            )
        }
        Problem::UnexpectedText => VALUE.at(
            text_span(*node),
            format!("text is not allowed in {inside}"),
            "remove it: only elements can stand here",
        ),
        Problem::RepeatedId(id) => IDENTITY.at(
            span,
            format!("the ID {} is used twice", quoted(id)),
            "give each element an ID of its own",
        ),
        Problem::SecondId(id) => IDENTITY.at(
            span,
            format!("{} is a second ID on {element}", quoted(id)),
            "keep one ID attribute",
        ),
        Problem::UnknownId(id) => IDENTITY.at(
            span,
            format!("no element has the ID {}", quoted(id)),
            "refer to an ID in this document",
        ),
        Problem::UnknownEntity(name) => IDENTITY.at(
            span,
            format!("{} is not an unparsed entity", quoted(name)),
            "declare it in the document's DOCTYPE",
        ),
        Problem::Constraint(why, name) => IDENTITY.at(
            span,
            format!("{element} {why} the constraint `{name}`"),
            "see that constraint in the schema",
        ),
    }
}

fn misnamed(fault: &Fault, meant: &Name, this: &str, span: Range<usize>) -> Remark {
    let found = fault.attribute.clone().unwrap_or_else(|| Name::of(fault.node));
    let right =
        if fault.attribute.is_some() { format!("`{meant}`") } else { format!("<{}>", meant.local) };
    let namespace = |ns: &str| {
        if ns.is_empty() { "no namespace".into() } else { format!("the namespace {}", quoted(ns)) }
    };
    if found.local != meant.local {
        let reason = if found.local.eq_ignore_ascii_case(&meant.local) {
            " Names are case-sensitive"
        } else {
            ""
        };
        let place = if found.ns == meant.ns {
            String::new()
        } else {
            format!(", in {}", namespace(&meant.ns))
        };
        return NAME.at(
            span,
            format!("{this} is not a known name here"),
            format!("did you mean {right}{place}?{reason}"),
        );
    }
    let help = match fault.attribute {
        Some(_) if meant.ns.is_empty() => "write it without a prefix".into(),
        Some(_) => format!("write it as {right}, in {}", namespace(&meant.ns)),
        None => format!("declare its namespace as xmlns=\"{}\"", meant.ns),
    };
    NAME.at(span, format!("{this} is in {}, which is wrong here", namespace(&found.ns)), help)
}
