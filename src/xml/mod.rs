//! XML as the rest of the crate needs it: decoded, parsed within limits, edited and written.
//!
//! Every document passes the same guard before it is parsed, so the limits hold everywhere and no
//! external entity is read. It knows no schema.

mod decode;
mod guard;
mod name;
mod namespace_map;
mod parse;
mod stream;
mod tree;
mod write;

pub use decode::{declare_utf8, decode};
pub use name::{Name, XML_NS, XSD_NS, XSI_NS};
pub use namespace_map::NamespaceMap;
pub use parse::{
    Node, Position, Refusal, attribute, child_elements, in_scope, namespace_of, parse, text_of,
};
pub use stream::{Halt, Part, Passage, begins_with_markup, in_parts};
pub use tree::{Content, Element, Literal};

/// Whether `c` is one of XML's four white-space characters.
pub fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

/// Whether `text` is empty or all white space.
pub fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| is_space(byte.into()))
}

/// `text` without white space at either end.
pub fn trim(text: &str) -> &str {
    text.trim_matches(is_space)
}

/// The runs of `text` between white space.
pub fn tokens(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.split(is_space).filter(|token| !token.is_empty())
}

/// Whether XML 1.0 can hold `c` at all.
pub fn is_xml_char(c: char) -> bool {
    is_space(c) || (c >= ' ' && !matches!(c, '\u{FFFE}' | '\u{FFFF}'))
}
