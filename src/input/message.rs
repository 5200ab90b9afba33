//! One message as it was found, of any vocabulary.

use std::borrow::Cow;

use super::http::head::{Head, StartLine};
use super::traced::{Places, START, Source, Traced};
use crate::xml::{self, Refusal};

/// Enough of a body to tell what it is.
pub const ENOUGH_TO_RECOGNISE: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provenance {
    /// The user named it, so it gets a result whatever it is.
    Named,
    /// It lay in a folder, and may be anything.
    InFolder,
}

#[derive(Default)]
pub struct Message<'a> {
    /// The HTTP head if there is one, then the decoded body.
    pub text: Cow<'a, str>,
    pub body_start: usize,
    pub places: Places,
    pub head: Option<Head>,
    pub legacy_encoding: Option<String>,
    /// Why the body could not be decoded. `text` then holds what could be made of it.
    pub failure: Option<(Refusal, String)>,
    /// In a capture, the packet in which it begins.
    pub packet: Option<usize>,
    /// Whether it was picked out of other text, by the name of its root.
    pub is_excerpt: bool,
}

impl<'a> Message<'a> {
    pub(super) fn of(body: &'a [u8], charset: Option<&str>) -> Self {
        let (text, legacy_encoding, failure) = match xml::decode(body, charset) {
            Ok(decoded) => (decoded.text, decoded.legacy_encoding, None),
            Err(why) => (
                String::from_utf8_lossy(&body[..body.len().min(ENOUGH_TO_RECOGNISE)]),
                None,
                Some((Refusal::Faulty, why)),
            ),
        };
        Self { text, legacy_encoding, failure, ..Self::default() }
    }

    /// With `head_text` before the body, and free of the bytes that it was read from.
    pub(super) fn owned(
        head_text: &str,
        body: &[u8],
        charset: Option<&str>,
        source: Option<Source>,
    ) -> Self {
        let Message { text, legacy_encoding, failure, .. } = Message::of(body, charset);
        let (text, body_start) = ([head_text, &text].concat().into(), head_text.len());
        let packet = if let Some(Source::Packet(packet)) = source { Some(packet) } else { None };
        Self { text, body_start, legacy_encoding, failure, packet, ..Self::default() }
    }

    pub(super) fn excerpt(text: &Traced, unreadable: Option<&str>) -> Message<'static> {
        let mut message = Message::owned("", text.bytes(), None, text.source());
        message.places.add(START, text);
        message.is_excerpt = true;
        message.failure =
            unreadable.map(|why| (Refusal::Unreadable, why.into())).or(message.failure);
        message
    }

    pub fn body(&self) -> &str {
        &self.text[self.body_start..]
    }

    /// The HTTP method, if it is a request.
    pub fn method(&self) -> Option<&str> {
        match &self.head.as_ref()?.start {
            StartLine::Request { method, .. } => Some(method),
            StartLine::Response { .. } => None,
        }
    }
}
