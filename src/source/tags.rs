//! Start tags as they are written, and edits to a text by span.

use std::ops::Range;

use crate::xml::{self, Node};

/// A stretch of a text, and what to put in its place.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Splice {
    pub span: Range<usize>,
    pub text: String,
}

impl Splice {
    pub fn new(span: Range<usize>, text: impl Into<String>) -> Self {
        Self { span, text: text.into() }
    }

    /// In the order of the text. Insertions at one place keep theirs, and one inside an earlier one is left out.
    pub fn effective(splices: &[Self]) -> Vec<&Self> {
        let (mut sorted, mut at) = (Vec::from_iter(splices), 0);
        sorted.sort_by_key(|splice| (splice.span.start, splice.span.end));
        sorted.retain(|splice| {
            let is_free = splice.span.start >= at;
            at = if is_free { splice.span.end } else { at };
            is_free
        });
        sorted
    }

    pub fn apply(splices: Vec<Self>, text: &str) -> String {
        let (mut out, mut at) = (String::with_capacity(text.len()), 0);
        for splice in Self::effective(&splices) {
            out.extend([&text[at..splice.span.start], &splice.text]);
            at = splice.span.end;
        }
        out + &text[at..]
    }
}

/// An attribute or a namespace declaration.
pub struct WrittenAttribute<'a> {
    pub name: &'a str,
    /// From the white space before the name to the closing quote.
    pub span: Range<usize>,
    /// Between the quotes.
    pub value: Range<usize>,
}

/// The name in the start tag of `element`, with its prefix.
pub fn written_name(element: Node<'_>) -> &str {
    let tag = &element.document().input_text()[element.range().start + 1..];
    tag.split(|c| xml::is_space(c) || c == '/' || c == '>').next().unwrap_or("")
}

fn end_of_name(element: Node) -> usize {
    element.range().start + 1 + written_name(element).len()
}

pub fn end_of_attributes(element: Node) -> usize {
    written_attributes(element).last().map_or(end_of_name(element), |last| last.span.end)
}

/// The attributes in the start tag of `element`. The parser gives no span for `xmlns`.
pub fn written_attributes<'a>(element: Node<'a>) -> Vec<WrittenAttribute<'a>> {
    let (text, mut at) = (element.document().input_text(), end_of_name(element));
    let next = || {
        let equals =
            at + text[at..].find(['=', '>']).filter(|n| text[at + n..].starts_with('='))?;
        let open = equals + text[equals..].find(['"', '\''])?;
        let close = open + 1 + text[open + 1..].find(&text[open..=open])?;
        let (name, span) = (xml::trim(&text[at..equals]), at..close + 1);
        at = span.end;
        Some(WrittenAttribute { name, span, value: open + 1..close })
    };
    std::iter::from_fn(next).collect()
}

/// `value` as it must be written between quotes of either kind.
pub fn escaped(value: &str) -> String {
    let escape = |c: char| match c {
        '&' => "&amp;".into(),
        '<' => "&lt;".into(),
        '"' => "&quot;".into(),
        '\'' => "&apos;".into(),
        '\t' | '\n' | '\r' => format!("&#{};", u32::from(c)),
        _ => c.to_string(),
    };
    value.chars().map(escape).collect()
}

/// Puts `text` at `span`, followed by the line breaks that were there.
pub fn keeping_lines(within: &str, span: Range<usize>, text: &str) -> Splice {
    let breaks = "\n".repeat(within[span.clone()].matches('\n').count());
    Splice::new(span, format!("{text}{breaks}"))
}
