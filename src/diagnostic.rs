//! What is wrong with a message, where, and how to mend it.

use std::cmp::Ordering;
use std::ops::Range;

use serde::Serialize;

use crate::grammar::{Fault, NameClass, Problem};
use crate::words::{self, quoted};
use crate::xml::{self, Name, Node};

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The message breaks a schema or a MUST, or no peer could read it.
    Error,
    /// Some peers will misread the message.
    Warning,
    /// The message is acceptable, and there is something to know about it.
    Note,
}

impl std::fmt::Display for Severity {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(["error", "warning", "note"][*self as usize])
    }
}

/// One check, complete with what `explain` says of it.
#[derive(Debug)]
pub struct Rule {
    pub code: &'static str,
    pub severity: Severity,
    pub section: &'static str,
    pub explanation: &'static str,
}

/// Declares rules, and a list `RULES` of them.
macro_rules! rules {
    ($($name:ident: $severity:ident, $code:literal, $section:literal, $explanation:literal;)*) => {
        $(pub static $name: $crate::diagnostic::Rule = $crate::diagnostic::Rule {
            code: $code,
            severity: $crate::diagnostic::Severity::$severity,
            section: $section,
            explanation: $explanation,
        };)*
        pub static RULES: &[&$crate::diagnostic::Rule] = &[$(&$name),*];
    };
}
pub(crate) use rules;

rules! {
    UNREADABLE: Error, "unreadable", "docs/limits.md",
        "The input could not be read, or is past one of lostcheck's limits. It gets no verdict.";
    MALFORMED: Error, "malformed", "XML 1.0, Namespaces in XML 1.0, RFC 8259",
        "The message is not well-formed, so no schema can judge it and no peer can read it. \
         A prefix that is not bound to a namespace counts, although some parsers carry on.";
    NAME: Error, "schema-name", "the schema",
        "An element or attribute has nearly the right name. Names are case-sensitive, and an \
         element's namespace is part of its name. Attributes without a prefix have no namespace.";
    ELEMENT: Error, "schema-element", "the schema",
        "An element is missing, repeated, out of order, or not allowed where it stands.";
    ATTRIBUTE: Error, "schema-attribute", "the schema",
        "An attribute is missing, or is not allowed on its element.";
    VALUE: Error, "schema-value", "the schema",
        "A value does not fit its type, or text stands where only elements may.";
    IDENTITY: Error, "schema-constraint", "the schema",
        "An ID is repeated or missing, or an identity constraint or an assertion does not hold.";
}

/// A diagnostic before it is placed: its span is in bytes of the text that was checked.
#[derive(Clone, Debug)]
pub struct Remark {
    pub rule: &'static Rule,
    pub span: Range<usize>,
    pub message: String,
    pub help: String,
}

impl Rule {
    pub fn at(
        &'static self,
        span: Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Remark {
        Remark { rule: self, span, message: message.into(), help: help.into() }
    }
}

/// The `<` and the name of an element's start tag.
pub fn tag_span(element: Node) -> Range<usize> {
    let start = element.range().start;
    let length = element.document().input_text()[start..]
        .find(|c: char| xml::is_space(c) || c == '>' || c == '/');
    start..start + length.unwrap_or(1)
}

/// An element's first text without the white space around it, or else its tag.
pub fn text_span(element: Node) -> Range<usize> {
    let has_words = |node: &Node| node.is_text() && !node.text().is_none_or(xml::is_blank);
    let Some(range) = element.descendants().find(has_words).map(|node| node.range()) else {
        return tag_span(element);
    };
    let written = &element.document().input_text()[range.clone()];
    let start = range.end - written.trim_start().len();
    start..start + written.trim().len()
}

pub fn attribute_span(element: Node, name: &str) -> Range<usize> {
    xml::attribute(element, name).map_or_else(|| tag_span(element), |attribute| attribute.range())
}

/// A prefix that stands for `ns` at `element`, or else a free one like `wished` and its declaration.
pub fn prefix_for(element: Node, ns: &str, wished: &str) -> (String, Option<String>) {
    let bound =
        element.namespaces().filter(|bound| bound.uri() == ns).find_map(|bound| bound.name());
    if let Some(prefix) = bound.or((ns == xml::XML_NS).then_some("xml")) {
        return (prefix.into(), None);
    }
    let mut prefix = wished.to_owned();
    while xml::in_scope(element, &prefix).is_some() {
        prefix.push('_');
    }
    let declaration = format!("xmlns:{prefix}=\"{ns}\"");
    (prefix, Some(declaration))
}

/// The help that puts `element` in the namespace `ns`, whether or not it is written with a prefix.
pub fn how_to_move_to(element: Node, ns: &str) -> String {
    let local = element.tag_name().name();
    let written = &element.document().input_text()[tag_span(element)];
    let Some((prefix, _)) = written.trim_start_matches('<').split_once(':') else {
        return format!("declare its namespace as xmlns=\"{ns}\"");
    };
    let shares_prefix = element
        .parent_element()
        .is_some_and(|parent| xml::in_scope(parent, prefix) == Some(xml::namespace_of(element)));
    if xml::in_scope(element, "") == Some(ns) {
        "write it without a prefix".into()
    } else if ns.is_empty() || (shares_prefix && element.first_element_child().is_none()) {
        format!("write it without a prefix, as <{local} xmlns=\"{ns}\">")
    } else {
        format!("declare its namespace as xmlns:{prefix}=\"{ns}\"")
    }
}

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
