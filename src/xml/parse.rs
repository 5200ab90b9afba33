//! The one way in for XML: namespace-well-formed, within limits, no external entities.

use std::borrow::Cow;

use roxmltree::{Document, Error, ParsingOptions};

use super::XML_NS;
use super::guard::{self, Nesting};
use crate::limits;

pub type Node<'a> = roxmltree::Node<'a, 'a>;

/// A line and a column in characters, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub const START: Self = Self { line: 1, column: 1 };

    pub fn of(text: &str, offset: usize) -> Self {
        let before = &text.as_bytes()[..offset.min(text.len())];
        let line_start = memchr::memrchr(b'\n', before).map_or(0, |at| at + 1);
        Self {
            line: memchr::memchr_iter(b'\n', before).count() + 1,
            column: before[line_start..].iter().filter(|&&byte| byte & 0xC0 != 0x80).count() + 1,
        }
    }

    /// Where `text` ends, if it begins here.
    pub fn after(self, text: &str) -> Self {
        let step = Self::of(text, text.len());
        let column = if step.line == 1 { self.column + step.column - 1 } else { step.column };
        Self { line: self.line + step.line - 1, column }
    }

    pub fn offset_in(self, text: &str) -> usize {
        let line_start: usize =
            text.split_inclusive('\n').take(self.line.saturating_sub(1)).map(str::len).sum();
        let within = text[line_start..].char_indices().nth(self.column.saturating_sub(1));
        within.map_or(text.len(), |(at, _)| line_start + at)
    }
}

/// Why input was not taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The input is wrong.
    Faulty,
    /// The input may be right, but it is past a limit or cannot be read.
    Unreadable,
}

#[derive(Clone, Debug)]
pub struct ParseError {
    pub refusal: Refusal,
    pub offset: usize,
    pub message: String,
    pub help: Option<String>,
}

impl ParseError {
    pub(super) fn new(refusal: Refusal, offset: usize, message: String) -> Self {
        Self { refusal, offset, message, help: None }
    }
}

pub fn parse(text: &str) -> Result<Document<'_>, ParseError> {
    parse_with(text, Nesting::Unknown)
}

pub(super) fn parse_with(text: &str, nesting: Nesting) -> Result<Document<'_>, ParseError> {
    guard::measure(text, nesting)
        .map_err(|(at, why)| ParseError::new(Refusal::Unreadable, at, why))?;
    let options = ParsingOptions {
        allow_dtd: true,
        nodes_limit: limits::NODES as u32,
        entity_resolver: None,
    };
    let document =
        Document::parse_with_options(text, options).map_err(|error| explain(text, &error))?;
    let elements = || document.descendants().filter(|node| node.is_element());
    // Entities may hold markup, which the guard does not count.
    if text[..document.root_element().range().start].contains("<!ENTITY")
        && let Some(deep) =
            elements().find(|node| node.ancestors().nth(limits::DEPTH + 1).is_some())
    {
        return Err(ParseError::new(Refusal::Unreadable, deep.range().start, guard::too_deep()));
    }
    // roxmltree lets this through, and Namespaces in XML 1.0 does not.
    let undeclares =
        |node: &Node| node.namespaces().any(|ns| ns.name().is_some() && ns.uri().is_empty());
    if (text.contains("\"\"") || text.contains("''"))
        && let Some(element) = elements().find(undeclares)
    {
        let message = "a prefix is bound to an empty namespace name".into();
        return Err(ParseError::new(Refusal::Faulty, element.range().start, message));
    }
    Ok(document)
}

fn explain(text: &str, error: &Error) -> ParseError {
    let at = error.pos();
    let mut offset = Position { line: at.row as usize, column: at.col as usize }.offset_in(text);
    let non_ascii = text[offset..].chars().next().filter(|found| !found.is_ascii());
    let (message, help) = match error {
        // roxmltree would show the character's first byte as if it were Latin-1.
        Error::InvalidChar(..) | Error::InvalidChar2(..) if non_ascii.is_some() => (
            format!("the character U+{:04X} is not allowed here", non_ascii.map_or(0, u32::from)),
            Some("retype it: markup takes straight quotes and plain spaces only".into()),
        ),
        Error::UnexpectedCloseTag(open, close, _) if open.eq_ignore_ascii_case(close) => (
            format!("</{close}> does not match <{open}>"),
            Some(format!("names are case-sensitive: write </{open}>")),
        ),
        Error::NodesLimitReached
        | Error::AttributesLimitReached
        | Error::NamespacesLimitReached => {
            return ParseError::new(Refusal::Unreadable, 0, guard::too_many_nodes());
        }
        Error::UnknownNamespace(prefix, _) => (
            format!("the prefix `{prefix}` is not bound to a namespace"),
            Some(format!("declare it with xmlns:{prefix}=\"…\" on this element or one around it")),
        ),
        Error::UnexpectedCloseTag(open, close, _) => (
            format!("found </{close}> where <{open}> is still open"),
            Some(format!("close <{open}> first")),
        ),
        Error::UnknownEntityReference(name, _) => (
            format!("the entity &{name}; is not declared in the document"),
            Some("write the character itself; external entities are never read".into()),
        ),
        Error::MalformedEntityReference(_) => (
            "`&` does not begin a valid reference".into(),
            Some("write an ampersand as &amp;".into()),
        ),
        Error::UnexpectedDeclaration(_) => (
            "the XML declaration is not at the very start".into(),
            Some("remove everything before it, blank lines too".into()),
        ),
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
            offset = text.trim_end().len();
            (
                "the document ends before its root element does".into(),
                Some("see whether it was cut short".into()),
            )
        }
        Error::InvalidChar2("a whitespace", ..) => {
            ("white space is missing here".into(), Some("put a space between attributes".into()))
        }
        Error::NoRootNode => ("there is no root element".into(), None),
        Error::UnknownToken(_) => (
            "found text or broken markup where a tag should be".into(),
            Some(
                "a document is one element, from its `<` to its end tag, with no text around it"
                    .into(),
            ),
        ),
        other => (other.to_string().replace(&format!(" at {at}"), ""), None),
    };
    ParseError { refusal: Refusal::Faulty, offset, message, help }
}

pub fn namespace_of(element: Node<'_>) -> &str {
    element.tag_name().namespace().unwrap_or("")
}

/// An attribute in no namespace.
pub fn attribute<'a>(element: Node<'a>, name: &str) -> Option<roxmltree::Attribute<'a, 'a>> {
    element
        .attributes()
        .find(|attribute| attribute.name() == name && attribute.namespace().is_none())
}

pub fn child_elements<'a>(parent: Node<'a>) -> impl Iterator<Item = Node<'a>> + Clone {
    parent.children().filter(Node::is_element)
}

/// An element's own text, joined across comments and child elements.
pub fn text_of(element: Node<'_>) -> Cow<'_, str> {
    let mut pieces = element.children().filter(Node::is_text).filter_map(|node| node.text());
    let first = Cow::Borrowed(pieces.next().unwrap_or(""));
    pieces.fold(first, |joined, piece| joined + piece)
}

/// The namespace that `prefix` stands for at `element`. The empty prefix is always bound.
pub fn in_scope<'a>(element: Node<'a>, prefix: &str) -> Option<&'a str> {
    match prefix {
        "" => Some(element.default_namespace().unwrap_or("")),
        "xml" => Some(XML_NS),
        _ => element.lookup_namespace_uri(Some(prefix)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_that_are_hard_to_see_are_named() {
        for (text, expected) in [
            ("<a b=\u{201C}c\u{201D}/>", "U+201C"),
            ("<a\u{A0}b='c'/>", "U+00A0"),
            ("<a></A>", "</A> does not match <a>"),
        ] {
            let message = parse(text).unwrap_err().message;
            assert!(message.contains(expected), "{message}");
        }
    }

    fn refusal(text: &str) -> Option<Refusal> {
        parse(text).err().map(|error| error.refusal)
    }

    #[test]
    fn namespace_faults_are_malformed() {
        for text in ["<p:a/>", "<a xmlns:p=''/>", "<a p:b='1'/>"] {
            assert_eq!(refusal(text), Some(Refusal::Faulty), "{text}");
        }
    }

    #[test]
    fn depth_is_limited_exactly() {
        let nested = |depth| "<a>".repeat(depth) + &"</a>".repeat(depth);
        assert_eq!(refusal(&nested(limits::DEPTH)), None);
        assert_eq!(refusal(&nested(limits::DEPTH + 1)), Some(Refusal::Unreadable));
    }

    #[test]
    fn small_entities_expand_and_large_ones_are_refused() {
        let with = |uses| {
            format!(
                "<!DOCTYPE a [<!ENTITY e '{}'>]><a>{}</a>",
                "x".repeat(1000),
                "&e;".repeat(uses)
            )
        };
        assert_eq!(text_of(parse(&with(2)).unwrap().root_element()).len(), 2000);
        assert_eq!(refusal(&with(2000)), Some(Refusal::Unreadable));
    }
}
