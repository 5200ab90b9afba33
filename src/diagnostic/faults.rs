//! The words for a schema's faults.

use std::cmp::Ordering;
use std::ops::Range;

use super::namespaces::{how_to_move_to, prefix_for};
use super::{ATTRIBUTE, ELEMENT, IDENTITY, NAME, Remark, VALUE, tag_span, text_span};
use crate::grammar::NameClass;
use crate::validator::{Fault, Problem};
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

/// An attribute's name as it must be written on `element`, and the declaration that this needs.
fn written(name: &Name, element: Node) -> (String, String) {
    if name.ns.is_empty() {
        return (format!("`{}`", name.local), String::new());
    }
    let (prefix, declaration) = prefix_for(element, &name.ns, name.prefix());
    let declaration = declaration.map(|needed| format!(", with {needed}"));
    (format!("`{prefix}:{}`", name.local), declaration.unwrap_or_default())
}

fn attributes(classes: &[NameClass], element: Node) -> Vec<String> {
    let one = |class: &NameClass| match class.single() {
        Some(name) => written(name, element).0,
        None if class.is_wildcard() => "foreign attributes".into(),
        None => format!("`{class}`"),
    };
    classes.iter().map(one).collect()
}

/// Names the namespace of elements that a reader would otherwise put in that of their parent.
fn foreign_namespace(classes: &[NameClass], parent: Node) -> String {
    let mut namespaces = classes.iter().flat_map(NameClass::listed).map(|name| &*name.ns);
    match namespaces.next() {
        Some(ns) if ns != xml::namespace_of(parent) && namespaces.all(|other| other == ns) => {
            format!(", in {}", namespace(ns))
        }
        _ => String::new(),
    }
}

fn namespace(ns: &str) -> String {
    if ns.is_empty() { "no namespace".into() } else { format!("the namespace {}", quoted(ns)) }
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
                words::list(attributes(allowed, *node), "and", 12)
            ),
        ),
        Problem::ConflictingAttribute => ATTRIBUTE.at(
            span,
            format!("{this} does not go with the other attributes of {element}"),
            "remove it, or the one that it conflicts with",
        ),
        Problem::MissingAttribute { one_of, beside } => {
            let wanted = words::or(attributes(one_of, *node));
            let declarations: std::collections::BTreeSet<String> =
                one_of.iter().filter_map(|class| Some(written(class.single()?, *node).1)).collect();
            let add = format!("add {wanted}{}", String::from_iter(declarations));
            let help = beside.as_ref().map_or(add.clone(), |other| {
                format!("{add}, or remove `{other}`: they go together")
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
                format!("add it {place}{}", foreign_namespace(one_of, *node)),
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
    let (right, place) = match fault.attribute {
        Some(_) => written(meant, fault.node),
        None if found.ns == meant.ns => (format!("<{}>", meant.local), String::new()),
        None => (format!("<{}>", meant.local), format!(", in {}", namespace(&meant.ns))),
    };
    if found.local != meant.local {
        let reason = if found.local.eq_ignore_ascii_case(&meant.local) {
            " Names are case-sensitive"
        } else {
            ""
        };
        return NAME.at(
            span,
            format!("{this} is not a known name here"),
            format!("did you mean {right}{place}?{reason}"),
        );
    }
    let help = match fault.attribute {
        Some(_) if meant.ns.is_empty() => "write it without a prefix".into(),
        Some(_) if found.ns.is_empty() => format!(
            "it needs a prefix, since a default namespace does not apply to attributes: write it as {right}{place}"
        ),
        Some(_) => format!("write it as {right}{place}"),
        None => how_to_move_to(fault.node, &meant.ns),
    };
    NAME.at(span, format!("{this} is in {}, which is wrong here", namespace(&found.ns)), help)
}
