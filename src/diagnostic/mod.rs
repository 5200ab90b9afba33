//! What is wrong with a message, where, and how to mend it.
//!
//! A rule is a record with its code, severity and source, and a schema's fault is put into words
//! here. It judges nothing itself, and knows no format of a report.

mod faults;
mod namespaces;

use std::ops::Range;

use serde::Serialize;

pub use faults::of_fault;
pub use namespaces::{how_to_move_to, prefix_for};

use crate::xml::{self, Node};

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
