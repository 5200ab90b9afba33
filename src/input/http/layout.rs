//! Where a saved body ends. Line ends, lengths and codings may not be what the headers say.

use std::ops::Range;

use super::body::GZIP;
use super::head::{self, Framing, Head};
use crate::input::lines::{contains, first_line};
use crate::input::markup::{self, Opening, Roots, is_blank};

/// What else the file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    /// Nothing, but for a remark between messages.
    Exchange,
    /// What a terminal showed of curl, which prints no request's body.
    Curl,
    /// A log or a mail.
    Prose,
}

pub struct Layout {
    /// The pieces of the body.
    pub parts: Vec<Range<usize>>,
    /// All that it takes in the file.
    pub length: usize,
    pub framing: Framing,
}

impl Layout {
    fn whole(range: Range<usize>, framing: Framing) -> Self {
        Self { length: range.end, parts: vec![range], framing }
    }
}

/// `rest` follows the head, and its first `next` bytes come before the next start line.
pub fn of(head: &Head, rest: &[u8], next: usize, setting: Setting, roots: Option<Roots>) -> Layout {
    let (stated, region) = (head.stated_length(), &rest[..next]);
    if is_blank(region) {
        let is_all = stated.is_some_and(|stated| stated <= 2 * next);
        return Layout::whole(
            0..0,
            if is_all { Framing::Sound } else { without_body(head, setting) },
        );
    }
    if let Some(chunks) = head.is_chunked().then(|| unchunk(region)).flatten() {
        return chunks;
    }
    let ends_there = |&length: &usize| {
        let after = rest.get(length..).map(<[u8]>::trim_ascii_start);
        after.is_some_and(|after| after.is_empty() || head::starts_message(after))
    };
    if let Some(length) = stated.filter(ends_there) {
        return Layout::whole(0..length, Framing::Sound);
    }
    let region = match roots {
        Some(roots) if setting != Setting::Exchange => &region[..next_document(region, roots)],
        _ => region,
    };
    let is_body = markup::is_document(region) || region.starts_with(GZIP);
    let is_remark = !is_body
        && match setting {
            _ if head.status().is_none() && stated.is_none() && !head.is_chunked() => {
                setting != Setting::Exchange || head.media_type().is_none()
            }
            Setting::Exchange => stated == Some(0) && !contains(region, "<"),
            Setting::Curl => head.status().is_none() || is_prompt(region) || stated > Some(next),
            Setting::Prose => true,
        };
    if is_remark {
        return Layout::whole(0..0, without_body(head, setting));
    }
    let start = match setting {
        Setting::Prose => region.len() - region.trim_ascii_start().len(),
        _ => 0,
    };
    let end = match markup::document_end(region) {
        Some(end) if is_followed_by_other_text(region, end, stated, next < rest.len(), setting) => {
            let line = first_line(&region[end..]);
            end + if is_blank(line) { line.len() } else { 0 }
        }
        _ => region.len(),
    };
    let body = &region[..end];
    let count = |byte| memchr::memchr_iter(byte, body).count();
    let plausible = body.trim_ascii().len().saturating_sub(count(b'\r'))..=end + count(b'\n') + 4;
    let is_stale = stated.is_some_and(|stated| !plausible.contains(&stated))
        && head.get("Content-Encoding").is_none();
    Layout::whole(start..end, if is_stale { Framing::Stale } else { Framing::Sound })
}

fn without_body(head: &Head, setting: Setting) -> Framing {
    let is_announced = head.is_chunked() || head.stated_length() > Some(0);
    match (head.status(), setting) {
        (Some(101 | 304), _) => Framing::Bodiless,
        (Some(204), _) => Framing::Sound,
        _ if head.stated_length() == Some(0) => Framing::Sound,
        (None, Setting::Exchange) if head.awaits_continue() => Framing::Bodiless,
        (_, Setting::Exchange) if is_announced => Framing::Cut,
        (_, Setting::Exchange) => Framing::Sound,
        (None, _) if !is_announced && head.get("Content-Type").is_none() => Framing::Sound,
        _ => Framing::Unshown,
    }
}

/// Where a second message begins, so that a broken body does not swallow it.
fn next_document(region: &[u8], roots: Roots) -> usize {
    let own = markup::root_start(region);
    if own.is_none() && !markup::is_document(region) {
        return region.len();
    }
    let from = own.map_or(0, |at| at + 1);
    markup::openers(&region[from..])
        .filter_map(|at| markup::root_at(region, from + at, roots))
        .find(|root| root.opening == Opening::Message)
        .map_or(region.len(), |root| root.at)
}

fn is_prompt(text: &[u8]) -> bool {
    let line = first_line(text.trim_ascii_start());
    line.trim_ascii_end().last().is_some_and(|byte| b"$#%".contains(byte)) || contains(line, "$ ")
}

/// Whether what follows the document is outside the body, and so not a fault of the message.
fn is_followed_by_other_text(
    region: &[u8],
    end: usize,
    stated: Option<usize>,
    has_next: bool,
    setting: Setting,
) -> bool {
    let after = &region[end..];
    let space = after.len() - after.trim_ascii_start().len();
    // The length may have been right before the line ends were converted, in either direction.
    let may_end = |ends: Range<usize>| {
        let count = |byte| memchr::memchr_iter(byte, &region[..ends.start]).count();
        let ends = ends.start..=ends.end + 2;
        stated.is_some_and(|stated| {
            let as_saved = [stated, stated + count(b'\r'), stated.saturating_sub(count(b'\n'))];
            as_saved.iter().any(|length| ends.contains(length))
        })
    };
    let is_on_own_line = after[..space].contains(&b'\n');
    match setting {
        _ if is_blank(after) => false,
        _ if stated.is_some_and(|stated| (end..=end + space).contains(&stated)) => true,
        _ if may_end(region.trim_ascii_end().len()..region.len()) => false,
        _ if may_end(end..end + space) => true,
        Setting::Exchange => has_next && is_on_own_line && !markup::is_document(after),
        Setting::Curl => is_on_own_line || is_prompt(after) || after.starts_with(b"<?xml"),
        Setting::Prose => true,
    }
}

/// None if `bytes` is not in chunks, as when a tool has saved the header but joined the body.
fn unchunk(bytes: &[u8]) -> Option<Layout> {
    let size_at = |at: usize| {
        let line = first_line(&bytes[at..bytes.len().min(at + 1024)]);
        Some((head::chunk_size(line)?, at + line.len()))
    };
    let after_line_end = |at: usize| {
        let end = [&b"\r\n"[..], b"\n"].into_iter().find(|end| bytes[at..].starts_with(end));
        end.map(|end| at + end.len())
    };
    let (mut parts, mut next) = (Vec::new(), size_at(0)?);
    while let (size @ 1.., start) = next {
        let stated = start.checked_add(size).filter(|&end| end <= bytes.len());
        // Converting a file's line ends changes the chunks' lengths, so fall back on the next size line.
        let by_line = memchr::memchr_iter(b'\n', &bytes[start..])
            .map(|at| start + at - usize::from(at > 0 && bytes[start + at - 1] == b'\r'));
        let Some((end, following)) = stated
            .into_iter()
            .chain(by_line)
            .find_map(|end| Some((end, size_at(after_line_end(end)?)?)))
        else {
            parts.push(start..bytes.len());
            let text: Vec<u8> =
                parts.iter().flat_map(|part| &bytes[part.clone()]).copied().collect();
            let is_whole = markup::document_end(&text).is_some();
            let framing = if is_whole { Framing::Sound } else { Framing::Cut };
            return Some(Layout { parts, length: bytes.len(), framing });
        };
        parts.push(start..end);
        next = following;
    }
    let lines = bytes[next.1..].split_inclusive(|&byte| byte == b'\n');
    let trailers: usize = lines.take_while(|line| head::is_field(line)).map(<[u8]>::len).sum();
    Some(Layout { parts, length: next.1 + trailers, framing: Framing::Sound })
}
