//! Measures a document before it is parsed, so that one past a limit costs little.

use memchr::{memchr, memchr_iter, memchr3, memmem};
use rustc_hash::FxHashMap;

use crate::limits;

/// The offset at which a limit is passed, and which one.
pub type Excess = (usize, String);

/// The parser's cost for one declaring element is the square of the declarations in scope.
const NAMESPACE_WORK: usize = 200_000_000;
/// For any element it is the square of the attributes.
const ATTRIBUTE_WORK: u64 = 4_000_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Nesting {
    Unknown,
    /// The caller has seen that it is within the limit.
    Measured,
}

pub fn measure(text: &str, nesting: Nesting) -> Result<(), Excess> {
    let bytes = text.as_bytes();
    if bytes.len() > limits::MESSAGE_BYTES {
        return Err((0, limits::too_large(limits::MESSAGE_BYTES)));
    }
    let count = |byte| memchr_iter(byte, bytes).count();
    let (tags, attributes) = (count(b'<'), count(b'='));
    if tags.max(attributes) > limits::NODES {
        return Err((0, too_many_nodes()));
    }
    let may_declare_too_much = || {
        (memmem::find_iter(bytes, "xmlns").count() as u64).saturating_pow(3) > NAMESPACE_WORK as u64
    };
    if attributes > limits::ATTRIBUTES
        || (tags > limits::DEPTH && (nesting == Nesting::Unknown || may_declare_too_much()))
    {
        measure_tags(bytes)?;
    }
    measure_entities(text, text, &mut 0)
}

pub fn too_many_nodes() -> String {
    format!("it has more than the limit of {} tags, text nodes or attributes", limits::NODES)
}

pub fn too_deep() -> String {
    format!("its elements are nested deeper than the limit of {}", limits::DEPTH)
}

fn measure_tags(bytes: &[u8]) -> Result<(), Excess> {
    let mut declarations_in_scope = vec![0];
    let (mut namespace_work, mut attribute_work) = (0, 0);
    let declaration = memmem::Finder::new("xmlns");
    let mut at = 0;
    let past = |from: usize, end: &[u8]| {
        memmem::find(&bytes[from..], end).map_or(bytes.len(), |n| from + n)
    };
    while let Some(start) = memchr(b'<', &bytes[at..]).map(|n| at + n) {
        at = start + 1;
        match &bytes[at..] {
            [b'!', b'-', b'-', ..] => at = past(at, b"-->"),
            [b'!', b'[', ..] => at = past(at, b"]]>"),
            [b'?', ..] => at = past(at, b"?>"),
            [b'!', ..] => {}
            [b'/', ..] => declarations_in_scope.truncate(1.max(declarations_in_scope.len() - 1)),
            _ => {
                let attributes;
                (at, attributes) = end_of_tag(bytes, at);
                if attributes > limits::ATTRIBUTES {
                    let limit = limits::ATTRIBUTES;
                    return Err((
                        start,
                        format!("an element has more than the limit of {limit} attributes"),
                    ));
                }
                attribute_work += (attributes * attributes) as u64;
                if attribute_work > ATTRIBUTE_WORK {
                    return Err((
                        start,
                        "its elements with thousands of attributes are past the limit".into(),
                    ));
                }
                if declarations_in_scope.len() > limits::DEPTH {
                    return Err((start, too_deep()));
                }
                let declared = if attributes == 0 {
                    0
                } else {
                    declaration.find_iter(&bytes[start..at]).count()
                };
                let in_scope = declarations_in_scope.last().unwrap_or(&0) + declared;
                namespace_work += if declared > 0 { in_scope * in_scope } else { 0 };
                if namespace_work > NAMESPACE_WORK {
                    return Err((start, "its namespace declarations are past the limit".into()));
                }
                if bytes[at - 1] != b'/' {
                    declarations_in_scope.push(in_scope);
                }
            }
        }
    }
    Ok(())
}

/// The offset of a start tag's `>`, and the number of its attributes.
fn end_of_tag(bytes: &[u8], mut at: usize) -> (usize, usize) {
    let mut attributes = 0;
    while let Some(mark) = memchr3(b'>', b'"', b'\'', &bytes[at..]).map(|n| at + n) {
        if bytes[mark] == b'>' {
            return (mark, attributes);
        }
        attributes += 1;
        at = memchr(bytes[mark], &bytes[mark + 1..]).map_or(bytes.len(), |n| mark + n + 2);
    }
    (bytes.len(), attributes)
}

/// Adds to `total` what the references in `text` expand to, by the declarations in `prolog`.
pub fn measure_entities(prolog: &str, text: &str, total: &mut usize) -> Result<(), Excess> {
    let first =
        memchr(b'&', text.as_bytes()).and_then(|_| memmem::find(prolog.as_bytes(), b"<!ENTITY"));
    let Some(at) = first else { return Ok(()) };
    let mut values: FxHashMap<&str, &str> = FxHashMap::default();
    for declaration in prolog[at..].split("<!ENTITY").skip(1) {
        if let Some((head, rest)) = declaration.split_once(['"', '\''])
            && let Some(name) = super::tokens(head).find(|&word| word != "%")
        {
            let quote = char::from(declaration.as_bytes()[head.len()]);
            let value = rest.split(quote).next().unwrap_or(rest);
            // The longest stands for a name that is declared twice.
            let known = values.entry(name).or_insert(value);
            *known = std::cmp::max_by_key(*known, value, |value| value.len());
        }
    }
    if values.is_empty() || expand(text, &values, total, 0) {
        return Ok(());
    }
    Err((
        at,
        format!(
            "its entities loop, or expand past the limit of {} MiB",
            limits::ENTITY_BYTES >> 20
        ),
    ))
}

/// Adds what the references in `text` expand to; false once that is too much.
fn expand(text: &str, values: &FxHashMap<&str, &str>, total: &mut usize, depth: usize) -> bool {
    const PARSER_DEPTH: usize = 10;
    let names = text.split('&').skip(1).filter_map(|rest| Some(rest.split_once(';')?.0));
    names.filter_map(|name| values.get(name)).all(|value| {
        *total += value.len() + 1;
        *total <= limits::ENTITY_BYTES
            && depth < PARSER_DEPTH
            && expand(value, values, total, depth + 1)
    })
}
