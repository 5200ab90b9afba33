//! From files, folders, saved HTTP and packet captures to messages.

mod capture;
mod http;
mod tcp;
mod walk;

use std::borrow::Cow;

pub use http::{Head, StartLine};
pub use walk::{Found, Provenance, for_each_file};

use crate::xml::{self, Refusal};

/// One message as it was found, of any vocabulary.
pub struct Message<'a> {
    /// The HTTP head if there is one, then the decoded body.
    pub text: Cow<'a, str>,
    pub body_start: usize,
    /// How many lines of the file come before `text`.
    pub lines_before: usize,
    pub head: Option<Head>,
    pub legacy_encoding: Option<String>,
    /// Why the body could not be decoded. `text` then holds what could be made of it.
    pub failure: Option<(Refusal, String)>,
    /// The index of the request that this message answers.
    pub request: Option<usize>,
    /// In a capture, the packet in which it begins.
    pub packet: Option<usize>,
}

impl<'a> Message<'a> {
    fn of(body: &'a [u8], charset: Option<&str>) -> Self {
        const ENOUGH_TO_RECOGNISE: usize = 4096;
        let (text, legacy_encoding, failure) = match xml::decode(body, charset) {
            Ok(decoded) => (decoded.text, decoded.legacy_encoding, None),
            Err(why) => (
                String::from_utf8_lossy(&body[..body.len().min(ENOUGH_TO_RECOGNISE)]),
                None,
                Some((Refusal::Faulty, why)),
            ),
        };
        Self {
            text,
            body_start: 0,
            lines_before: 0,
            head: None,
            legacy_encoding,
            failure,
            request: None,
            packet: None,
        }
    }

    pub fn body(&self) -> &str {
        &self.text[self.body_start..]
    }
}

#[derive(Default)]
pub struct Contents<'a> {
    pub messages: Vec<Message<'a>>,
    /// What was passed over, or could not be read.
    pub notices: Vec<String>,
    /// Why part of the file could not be read, so that messages may have been missed.
    pub damage: Option<String>,
    pub tls_connections: usize,
}

/// Whether a file that begins with `start` is worth reading on.
pub fn may_hold_messages(start: &[u8]) -> bool {
    capture::is_capture(start)
        || http::starts_message(start)
        || start.iter().take(8).any(|&byte| byte == b'<')
}

pub fn read(bytes: &[u8]) -> Contents<'_> {
    if capture::is_capture(bytes) {
        return capture::read(bytes);
    }
    if http::starts_message(bytes.trim_ascii_start()) {
        return saved_http(bytes, http::Body::AsLabelled);
    }
    let message = Message::of(bytes, None);
    // An editor has given a saved exchange a byte-order mark, or another encoding.
    if http::starts_message(message.text.trim_start().as_bytes()) {
        return saved_http(xml::declare_utf8(&message.text).as_bytes(), http::Body::Recoded);
    }
    Contents { messages: vec![message], ..Contents::default() }
}

fn saved_http(bytes: &[u8], body: http::Body) -> Contents<'static> {
    let mut reader = http::Reader::new(body);
    let (mut messages, mut counted, mut lines) = (Vec::new(), 0, 0);
    for (offset, message) in reader.split(bytes) {
        lines += memchr::memchr_iter(b'\n', &bytes[counted..offset]).count();
        counted = offset;
        messages.push(Message { lines_before: lines, ..message });
    }
    // In a saved file a response follows its own request, which may itself have gone unanswered.
    for index in 1..messages.len() {
        if messages[index - 1].is_request() && !messages[index].is_request() {
            messages[index].request = Some(index - 1);
        }
    }
    Contents { messages, damage: reader.damage, ..Contents::default() }
}

impl Message<'_> {
    fn is_request(&self) -> bool {
        matches!(self.head, Some(Head { start: StartLine::Request { .. }, .. }))
    }
}
