//! The start line and the headers of an HTTP message.

use std::ops::Range;

use memchr::memmem;

use crate::input::lines::{contains, first_line, number};
use crate::limits;

pub const LONGEST_START_LINE: usize = 8 << 10;
const METHODS: [&str; 9] =
    ["POST", "GET", "PUT", "HEAD", "DELETE", "OPTIONS", "PATCH", "CONNECT", "TRACE"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StartLine {
    Request { method: String, target: String },
    Response { status: u16 },
}

/// How the body agrees with what the head says of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    Sound,
    /// In a saved file, Content-Length is wrong by more than converted line ends can explain.
    Stale,
    /// On the wire, the document goes on for this many bytes after its Content-Length.
    Overrun(usize),
    /// On the wire, the sender stopped before the end that it had announced.
    Unfinished,
    /// On the wire, a chunk is not where or as long as it is said to be.
    BadChunks,
    /// The file lacks a part of the message.
    Cut,
    /// The tool that wrote the file leaves the body out.
    Unshown,
    /// It has no body whatever the head says, like the answer to HEAD.
    Bodiless,
}

#[derive(Clone, Debug)]
pub struct Head {
    pub start: StartLine,
    /// As in the message's text, with `\n` for line ends.
    text: String,
    pub framing: Framing,
    /// False if the file records only some of the headers, so that none can be called missing.
    pub is_complete: bool,
}

impl Head {
    pub(in crate::input) fn parse(bytes: &[u8]) -> Option<Self> {
        let mut text = String::with_capacity(bytes.len() + 1);
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            text.push_str(&String::from_utf8_lossy(line.trim_ascii_end()));
            text.push('\n');
        }
        Some(Self { start: start_line(bytes)?, text, framing: Framing::Sound, is_complete: true })
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    pub fn start_span(&self) -> Range<usize> {
        0..self.text.find('\n').unwrap_or(0)
    }

    /// The values of a header, each with the span of its lines.
    pub fn all(&self, name: &'static str) -> impl Iterator<Item = (&str, Range<usize>)> {
        let (text, mut start) = (&self.text, 0);
        let ends = memchr::memchr_iter(b'\n', text.as_bytes());
        // A line that begins with white space goes on with the header before it.
        ends.filter(|&end| !text[end + 1..].starts_with([' ', '\t'])).filter_map(move |end| {
            let span = std::mem::replace(&mut start, end + 1)..end;
            let (own, value) = text[span.clone()].split_once(':')?;
            own.trim_end().eq_ignore_ascii_case(name).then(|| (value.trim(), span))
        })
    }

    /// The span of a header, or of the start line if there is none.
    pub fn span_of(&self, name: &'static str) -> Range<usize> {
        self.all(name).next().map_or(self.start_span(), |(_, span)| span)
    }

    pub fn get(&self, name: &'static str) -> Option<&str> {
        self.all(name).next().map(|(value, _)| value)
    }

    /// Whether a header that is a list has `token` in it.
    pub fn lists(&self, name: &'static str, token: &str) -> bool {
        self.all(name)
            .flat_map(|(value, _)| value.split(','))
            .any(|item| item.trim().eq_ignore_ascii_case(token))
    }

    /// In lower case, without parameters.
    pub fn media_type(&self) -> Option<String> {
        Some(self.get("Content-Type")?.split(';').next()?.trim().to_ascii_lowercase())
    }

    pub(super) fn charset(&self) -> Option<&str> {
        let mut parameters =
            self.get("Content-Type")?.split(';').filter_map(|parameter| parameter.split_once('='));
        parameters
            .find(|(name, _)| name.trim().eq_ignore_ascii_case("charset"))
            .map(|(_, value)| value.trim().trim_matches('"'))
    }

    pub(super) fn stated_length(&self) -> Option<usize> {
        self.get("Content-Length")?.split(',').next()?.trim().parse().ok()
    }

    pub(super) fn has_fields(&self) -> bool {
        self.text.lines().nth(1).is_some_and(|line| !line.is_empty())
    }

    pub(super) fn is_chunked(&self) -> bool {
        self.lists("Transfer-Encoding", "chunked")
    }

    pub(super) fn status(&self) -> Option<u16> {
        match self.start {
            StartLine::Response { status } => Some(status),
            StartLine::Request { .. } => None,
        }
    }

    /// 101 is the last response of its connection, and so answers the request.
    pub(super) fn is_interim(&self) -> bool {
        matches!(self.status(), Some(100 | 102..200))
    }

    pub(super) fn awaits_continue(&self) -> bool {
        self.lists("Expect", "100-continue")
    }
}

fn is_version(word: &str) -> bool {
    let digits = word.strip_prefix("HTTP/").map(str::as_bytes);
    matches!(digits, Some([b'0'..=b'9'] | [b'0'..=b'9', b'.', b'0'..=b'9']))
}

/// A line of a log can look like one of a head, and would then take its message with it.
fn has_xml(line: &[u8]) -> bool {
    line.contains(&b'<') && ["xmlns", "<?xml"].iter().any(|mark| contains(line, mark))
        || line
            .trim_ascii_end()
            .rsplit(|byte| b"> ".contains(byte))
            .next()
            .is_some_and(|last| last.starts_with(b"<"))
}

fn start_line(bytes: &[u8]) -> Option<StartLine> {
    bytes.first().filter(|byte| byte.is_ascii_uppercase())?;
    let line = first_line(&bytes[..bytes.len().min(LONGEST_START_LINE)]).trim_ascii_end();
    (!line.contains(&b'\r') && !contains(line, "</") && !contains(line, "/>") && !has_xml(line))
        .then_some(())?;
    let line = String::from_utf8_lossy(line);
    let mut words = line.split_ascii_whitespace();
    match (words.next()?, words.next()?) {
        (version, status) if is_version(version) && status.len() == 3 => {
            Some(StartLine::Response { status: status.parse().ok()? })
        }
        (method, target)
            if method.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'-')
                && is_version(words.next()?) =>
        {
            Some(StartLine::Request { method: method.into(), target: target.into() })
        }
        _ => None,
    }
}

pub fn starts_message(bytes: &[u8]) -> bool {
    start_line(bytes).is_some()
}

pub fn is_field(line: &[u8]) -> bool {
    let name = line.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(byte));
    line.first().is_some_and(u8::is_ascii_alphabetic)
        && line[name.count()..].trim_ascii_start().starts_with(b":")
}

/// Where the request line begins that has its version at `version`.
fn request_start(bytes: &[u8], version: usize) -> Option<usize> {
    let floor = version.saturating_sub(LONGEST_START_LINE);
    let back = |end: usize, is_part: fn(&u8) -> bool| {
        let start = end - bytes[floor..end].iter().rev().take_while(|byte| is_part(byte)).count();
        (start < end).then_some(start)
    };
    let target = back(back(version, |&byte| byte == b' ')?, |byte| !byte.is_ascii_whitespace())?;
    let end = back(target, |&byte| byte == b' ')?;
    let start = back(end, |&byte| byte.is_ascii_uppercase() || byte == b'-')?;
    // Whatever stands before the method may end in a capital.
    let known = METHODS.iter().find(|method| bytes[start..end].ends_with(method.as_bytes()));
    Some(known.map_or(start, |method| end - method.len()))
}

/// The next start line whose version stands at `from` or later. In the middle of a line it needs
/// a body's last bracket before it, or a header after it.
pub fn find_start(bytes: &[u8], from: usize, is_end: bool) -> Option<usize> {
    let is_start = |&at: &usize| {
        let line = first_line(&bytes[at..bytes.len().min(at + LONGEST_START_LINE)]);
        let next = &bytes[at + line.len()..];
        (is_end || line.ends_with(b"\n"))
            && starts_message(line)
            && (at == 0
                || b"\n>}]".contains(&bytes[at - 1])
                || is_field(next)
                || next.starts_with(b"\r\n"))
    };
    memmem::find_iter(&bytes[from..], b"HTTP/").find_map(|at| {
        Some(from + at)
            .filter(is_start)
            .or_else(|| request_start(bytes, from + at).filter(is_start))
    })
}

pub enum Extent {
    /// Its length, with the blank line.
    Whole(usize),
    /// The bytes end inside it.
    Open,
    TooLong,
}

/// How far the head at the start of `bytes` goes. It may lack its blank line; among other text,
/// it ends at the first line that is no header.
pub fn extent(bytes: &[u8], is_among_text: bool) -> Extent {
    let mut length = first_line(bytes).len();
    while length <= limits::HTTP_HEAD_BYTES {
        let line = first_line(&bytes[length..]);
        let is_header = || is_field(line) || line.starts_with(b" ") || line.starts_with(b"\t");
        match line.trim_ascii_start() {
            [b'<' | b'{' | b'[', ..] => return Extent::Whole(length),
            _ if !line.ends_with(b"\n") && line.len() <= limits::HTTP_HEAD_BYTES => {
                return Extent::Open;
            }
            [] => return Extent::Whole(length + line.len()),
            _ if starts_message(line) || (is_among_text && (!is_header() || has_xml(line))) => {
                return Extent::Whole(length);
            }
            _ => length += line.len(),
        }
    }
    Extent::TooLong
}

pub fn too_long() -> String {
    format!("an HTTP head is longer than the limit of {} KiB", limits::HTTP_HEAD_BYTES >> 10)
}

/// The size that a chunk's first line gives.
pub fn chunk_size(line: &[u8]) -> Option<usize> {
    number(line.split(|&byte| byte == b';').next()?.trim_ascii(), 16)
}
