//! Just enough XML to see where a document begins and ends, in text that no parser would take.

use memchr::{memchr, memchr3_iter, memmem};

/// A start tag as it is written, which may be with escapes.
pub struct Tag<'a> {
    pub prefix: &'a str,
    pub local: &'a str,
    /// All from the name to the next tag.
    rest: &'a [u8],
}

impl Tag<'_> {
    pub fn mentions(&self, text: &str) -> bool {
        memmem::find(self.rest, text.as_bytes()).is_some()
    }

    /// Whether it puts itself in a namespace whose name begins so.
    pub fn declares(&self, namespace: &str) -> bool {
        const LONGEST_QUOTE: usize = 12;
        let colon = if self.prefix.is_empty() { "" } else { ":" };
        let name = format!("xmlns{colon}{}", self.prefix);
        memmem::find_iter(self.rest, &name).any(|at| {
            let value = &self.rest[at + name.len()..];
            value.first().is_some_and(|byte| b"= \\".contains(byte))
                && memmem::find(value, namespace.as_bytes()).is_some_and(|at| at <= LONGEST_QUOTE)
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opening {
    /// It can only be the root of a message.
    Message,
    /// It is of the vocabulary, and may be a misspelt root or stand inside a message.
    Element,
}

/// Tells the tags with which a checker's messages begin.
pub type Roots = fn(&Tag) -> Option<Opening>;

pub struct Root<'a> {
    pub at: usize,
    pub opening: Opening,
    pub name: &'a str,
    pub tag: Tag<'a>,
}

/// The length of the `<` with which `bytes` begins, however it is escaped.
pub fn opener(bytes: &[u8]) -> Option<usize> {
    match bytes {
        [b'<', ..] => Some(1),
        [b'&', b'l', b't', b';', ..] | [b'\\', b'x', b'3', b'c' | b'C', ..] => Some(4),
        [b'\\', b'u', b'0', b'0', b'3', b'c' | b'C', ..] => Some(6),
        _ => None,
    }
}

pub fn openers(bytes: &[u8]) -> impl Iterator<Item = usize> {
    memchr3_iter(b'<', b'&', b'\\', bytes).filter(|&at| opener(&bytes[at..]).is_some())
}

pub fn name(bytes: &[u8]) -> &[u8] {
    let is_in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_-.:".contains(byte);
    &bytes[..bytes.iter().take(100).take_while(is_in_name).count()]
}

pub fn root_at(bytes: &[u8], at: usize, roots: Roots) -> Option<Root<'_>> {
    const LONGEST_TAG: usize = 2_000;
    let after = &bytes[at + opener(&bytes[at..])?..];
    let name = str::from_utf8(name(after)).ok().filter(|name| !name.is_empty())?;
    let (prefix, local) = name.split_once(':').unwrap_or(("", name));
    let rest = &after[name.len()..after.len().min(LONGEST_TAG)];
    let tag = Tag { prefix, local, rest: &rest[..openers(rest).next().unwrap_or(rest.len())] };
    Some(Root { at, opening: roots(&tag)?, name, tag })
}

pub fn find_root(bytes: &[u8], from: usize, roots: Roots) -> Option<Root<'_>> {
    openers(&bytes[from..]).find_map(|at| root_at(bytes, from + at, roots))
}

pub fn without_mark(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes)
}

pub fn is_blank(bytes: &[u8]) -> bool {
    bytes.trim_ascii_start().is_empty()
}

/// Whether it begins as XML or JSON does.
pub fn is_document(bytes: &[u8]) -> bool {
    matches!(without_mark(bytes).trim_ascii_start(), [b'<' | b'{' | b'[', ..])
}

/// Where the root's start tag is, past the prolog.
pub fn root_start(bytes: &[u8]) -> Option<usize> {
    let mut rest = without_mark(bytes).trim_ascii_start();
    loop {
        let end: &[u8] = match rest {
            [b'<', b'!', b'-', b'-', ..] => b"-->",
            [b'<', b'?' | b'!', ..] => b">",
            [b'<', ..] => return Some(bytes.len() - rest.len()),
            _ => return None,
        };
        rest = rest[memmem::find(rest, end)? + end.len()..].trim_ascii_start();
    }
}

/// Where the XML or JSON document with which `bytes` begins ends, if it does.
pub fn document_end(bytes: &[u8]) -> Option<usize> {
    let Some(start) = root_start(bytes) else {
        let mut values = serde_json::Deserializer::from_slice(bytes).into_iter();
        let _: serde::de::IgnoredAny = values.next().filter(|_| is_document(bytes))?.ok()?;
        return Some(values.byte_offset());
    };
    let tag_end = start + memchr(b'>', &bytes[start..])?;
    if bytes[tag_end - 1] == b'/' {
        return Some(tag_end + 1);
    }
    let closing = [b"</", name(&bytes[start + 1..])].concat();
    memmem::find_iter(&bytes[tag_end..], &closing).find_map(|at| {
        let after = bytes[tag_end + at + closing.len()..].trim_ascii_start();
        after.starts_with(b">").then(|| bytes.len() - after.len() + 1)
    })
}
