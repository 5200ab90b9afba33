//! HTTP/1 as people save it: line ends, lengths and codings may not be what the headers say.

use std::borrow::Cow;
use std::ops::Range;

use flate2::read::{DeflateDecoder, MultiGzDecoder, ZlibDecoder};
use memchr::{memchr, memmem};

use super::Message;
use crate::xml::Refusal;
use crate::{files, limits};

const LONGEST_HEAD: usize = 64 << 10;
const MOST_MESSAGES: usize = 500_000;
const METHODS: [&str; 9] =
    ["POST", "GET", "PUT", "HEAD", "DELETE", "OPTIONS", "PATCH", "CONNECT", "TRACE"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StartLine {
    Request { method: String, target: String },
    Response { status: u16 },
}

#[derive(Clone, Debug)]
pub struct Head {
    pub start: StartLine,
    /// As in the message's text, with `\n` for line ends.
    text: String,
    /// Whether Content-Length is wrong by more than converted line ends can explain.
    pub has_stale_length: bool,
}

impl Head {
    pub fn start_span(&self) -> Range<usize> {
        0..self.text.find('\n').unwrap_or(0)
    }

    /// The values of a header, each with the span of its line.
    pub fn all(&self, name: &'static str) -> impl Iterator<Item = (&str, Range<usize>)> {
        let mut at = 0;
        self.text.split_inclusive('\n').filter_map(move |line| {
            at += line.len();
            let (own, value) = line.split_once(':')?;
            own.trim_end()
                .eq_ignore_ascii_case(name)
                .then(|| (value.trim(), at - line.len()..at - 1))
        })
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

    fn charset(&self) -> Option<&str> {
        let mut parameters =
            self.get("Content-Type")?.split(';').filter_map(|parameter| parameter.split_once('='));
        parameters
            .find(|(name, _)| name.trim().eq_ignore_ascii_case("charset"))
            .map(|(_, value)| value.trim().trim_matches('"'))
    }
}

fn start_line(bytes: &[u8]) -> Option<StartLine> {
    bytes.first().filter(|byte| byte.is_ascii_uppercase())?;
    let window = &bytes[..bytes.len().min(8 << 10)];
    let line = str::from_utf8(&window[..memchr(b'\n', window).unwrap_or(window.len())]).ok()?;
    let mut words =
        Some(line).filter(|line| !line.trim_end().contains('\r'))?.split_ascii_whitespace();
    match (words.next()?, words.next()?) {
        (version, status) if version.starts_with("HTTP/") && status.len() == 3 => {
            Some(StartLine::Response { status: status.parse().ok()? })
        }
        (method, target) if METHODS.contains(&method) && words.next()?.starts_with("HTTP/") => {
            Some(StartLine::Request { method: method.into(), target: target.into() })
        }
        _ => None,
    }
}

pub fn starts_message(bytes: &[u8]) -> bool {
    start_line(bytes).is_some()
}

/// The next start line: at the start of a line, or straight after a body's last bracket.
fn next_start(bytes: &[u8]) -> Option<usize> {
    let after_marks =
        bytes.iter().enumerate().filter(|(_, byte)| b"\n>}]".contains(byte)).map(|(at, _)| at + 1);
    let could_start = |at: &usize| {
        bytes[*at..].starts_with(b"HTTP/")
            || METHODS.iter().any(|method| bytes[*at..].starts_with(method.as_bytes()))
    };
    std::iter::once(0)
        .chain(after_marks)
        .filter(could_start)
        .find(|&at| starts_message(&bytes[at..]))
}

/// How far the bytes of a body can be trusted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Body {
    AsLabelled,
    /// The whole file has been converted to UTF-8.
    Recoded,
    /// As they were sent, but the capture may have stopped short.
    Captured,
}

pub struct Reader {
    body: Body,
    /// What compressed bodies may still expand to.
    allowance: usize,
    messages: usize,
    pub damage: Option<String>,
}

impl Reader {
    pub fn new(body: Body) -> Self {
        Self { body, allowance: limits::INFLATED_BYTES, messages: 0, damage: None }
    }

    /// The messages in `bytes`, each with its offset.
    pub fn split(&mut self, bytes: &[u8]) -> Vec<(usize, Message<'static>)> {
        let (mut messages, mut at) = (Vec::new(), 0);
        while let Some(start) = next_start(&bytes[at..]).map(|skipped| at + skipped) {
            self.messages += 1;
            let Some((head, length)) =
                read_head(&bytes[start..]).filter(|_| self.messages <= MOST_MESSAGES)
            else {
                self.damage = Some(format!(
                    "it is past the limit of {} KiB for an HTTP head, or of {MOST_MESSAGES} messages",
                    LONGEST_HEAD >> 10
                ));
                break;
            };
            at = start + length;
            if !matches!(head.start, StartLine::Response { status: 100..200 }) {
                let (message, length) = self.message(head, &bytes[at..]);
                messages.push((start, message));
                at += length;
            }
        }
        messages
    }

    fn message(&mut self, mut head: Head, rest: &[u8]) -> (Message<'static>, usize) {
        let (body, length, is_cut_short) = frame(&mut head, rest);
        let inflated = self.inflate(&head, &body);
        let bytes = inflated.as_ref().ok().and_then(Option::as_deref).unwrap_or(&body);
        let decoded = Message::of(
            bytes,
            if self.body == Body::Recoded { Some("UTF-8") } else { head.charset() },
        );
        let refusal = match inflated.as_ref() {
            _ if is_cut_short && self.body == Body::Captured => {
                Some("the capture lacks the rest of this message".into())
            }
            Err(why) => Some(why.clone()),
            Ok(_) => None,
        };
        let message = Message {
            text: [&head.text, &*decoded.text].concat().into(),
            body_start: head.text.len(),
            head: Some(head),
            failure: refusal.map(|why| (Refusal::Unreadable, why)).or(decoded.failure),
            legacy_encoding: decoded.legacy_encoding,
            lines_before: 0,
            request: None,
            packet: None,
        };
        (message, length)
    }

    /// None where the body is not compressed, or was saved after it had been inflated.
    fn inflate(&mut self, head: &Head, body: &[u8]) -> Result<Option<Vec<u8>>, String> {
        let coding = head.get("Content-Encoding").unwrap_or("identity").to_ascii_lowercase();
        let is_plain = body.trim_ascii_start().first().is_none_or(|byte| b"<{[".contains(byte));
        let inflated = match coding.as_str() {
            _ if body.starts_with(&[0x1F, 0x8B]) => {
                files::read_all(MultiGzDecoder::new(body), 0, self.allowance)
            }
            "identity" => return Ok(None),
            _ if is_plain => return Ok(None),
            "deflate" if body.starts_with(&[0x78]) => {
                files::read_all(ZlibDecoder::new(body), 0, self.allowance)
            }
            "deflate" => files::read_all(DeflateDecoder::new(body), 0, self.allowance),
            "gzip" | "x-gzip" => return Err("its body is labelled gzip, but is not".into()),
            _ => {
                return Err(format!(
                    "its body has the content coding \"{coding}\"; only gzip and deflate are read"
                ));
            }
        };
        match inflated {
            Ok(bytes) => {
                self.allowance -= bytes.len();
                Ok(Some(bytes))
            }
            Err(error) if error.kind() == std::io::ErrorKind::FileTooLarge => {
                self.allowance = 0;
                Err(format!(
                    "the file's compressed bodies expand past the limit of {} MiB",
                    limits::INFLATED_BYTES >> 20
                ))
            }
            Err(error) => Err(format!("its compressed body is damaged: {error}")),
        }
    }
}

/// The head, and its length with the blank line. A head may also end where the bytes or the headers do.
fn read_head(bytes: &[u8]) -> Option<(Head, usize)> {
    let (mut text, mut length) = (String::new(), 0);
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        if line.starts_with(b"<") || line.starts_with(b"{") {
            break;
        }
        length += line.len();
        (length <= LONGEST_HEAD).then_some(())?;
        text.push_str(&String::from_utf8_lossy(line.trim_ascii_end()));
        text.push('\n');
        if line.trim_ascii().is_empty() {
            break;
        }
    }
    Some((Head { start: start_line(bytes)?, text, has_stale_length: false }, length))
}

/// The body at the start of `rest`, the bytes that it takes there, and whether more was announced.
fn frame<'a>(head: &mut Head, rest: &'a [u8]) -> (Cow<'a, [u8]>, usize, bool) {
    if head.lists("Transfer-Encoding", "chunked")
        && let Some(chunked) = unchunk(rest)
    {
        return chunked;
    }
    let stated: Option<usize> = head.get("Content-Length").and_then(|length| length.parse().ok());
    let ends_there = |&length: &usize| {
        rest.get(length..)
            .map(<[u8]>::trim_ascii_start)
            .is_some_and(|after| after.is_empty() || starts_message(after))
    };
    let length = stated.filter(ends_there).or_else(|| next_start(rest)).unwrap_or(rest.len());
    let body = &rest[..length];
    let count = |byte| memchr::memchr_iter(byte, body).count();
    let plausible =
        body.trim_ascii_end().len().saturating_sub(count(b'\r'))..=length + count(b'\n');
    head.has_stale_length = length > 0 && stated.is_some_and(|stated| !plausible.contains(&stated));
    (body.into(), length, length == rest.len() && stated.is_some_and(|stated| stated > length))
}

/// None if `bytes` is not in chunks, as when a tool has saved the header but joined the body.
fn unchunk(bytes: &[u8]) -> Option<(Cow<'static, [u8]>, usize, bool)> {
    let size_at = |at: usize| {
        let line = &bytes[at..at + memchr(b'\n', &bytes[at..bytes.len().min(at + 1024)])? + 1];
        let digits = str::from_utf8(line).ok()?.split(';').next()?.trim();
        Some((usize::from_str_radix(digits, 16).ok()?, at + line.len()))
    };
    let after_line_end = |at: usize| {
        [&b"\r\n"[..], b"\n"]
            .into_iter()
            .find(|end| bytes[at..].starts_with(end))
            .map(|end| at + end.len())
    };
    let (mut body, mut next) = (Vec::new(), size_at(0)?);
    while let (size @ 1.., start) = next {
        let stated = start.checked_add(size).filter(|&end| end <= bytes.len());
        // Converting a file's line ends changes the chunks' lengths, so fall back on the next size line.
        let by_line = || {
            memmem::find_iter(&bytes[start..], b"\n")
                .map(|at| start + at - usize::from(bytes[start + at - 1] == b'\r' && at > 0))
        };
        let Some((end, following)) = stated
            .into_iter()
            .chain(by_line())
            .find_map(|end| Some((end, size_at(after_line_end(end)?)?)))
        else {
            body.extend_from_slice(&bytes[start..stated.unwrap_or(bytes.len())]);
            return Some((body.into(), bytes.len(), stated.is_none()));
        };
        body.extend_from_slice(&bytes[start..end]);
        next = following;
    }
    Some((body.into(), next.1, false))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bodies(saved: &str) -> Vec<String> {
        Reader::new(Body::AsLabelled)
            .split(saved.as_bytes())
            .iter()
            .map(|(_, message)| message.body().to_owned())
            .collect()
    }

    #[test]
    fn a_stale_length_is_not_believed() {
        for length in [2, 4, 400] {
            let saved = format!(
                "POST / HTTP/1.1\nContent-Length: {length}\n\n<a/>HTTP/1.1 100 Continue\n\nHTTP/2 200\n\n<b/>"
            );
            assert_eq!(bodies(&saved), ["<a/>", "<b/>"]);
        }
    }

    #[test]
    fn chunks_are_joined_even_after_their_line_ends_were_converted() {
        let sent = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n7;x=y\r\n<a>\r\n</\r\n2\r\na>\r\n0\r\nTrailer: x\r\n\r\n";
        assert_eq!(bodies(sent), ["<a>\n</a>"]);
        assert_eq!(bodies(&sent.replace("\r\n", "\n")), ["<a>\n</a>"]);
    }

    #[test]
    fn a_body_that_was_saved_decoded_is_taken_as_it_is() {
        assert_eq!(
            bodies("HTTP/1.1 200 OK\nTransfer-Encoding: chunked\nContent-Encoding: gzip\n\n<a/>\n"),
            ["<a/>\n"]
        );
    }
}
