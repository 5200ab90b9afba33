//! A message on the wire whose body is still arriving.

use super::body::{self, Parts};
use super::head::{Framing, Head};
use crate::input::markup;
use crate::input::message::ENOUGH_TO_RECOGNISE;
use crate::input::output::Output;
use crate::input::traced::Traced;
use crate::limits;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Step {
    /// Bytes that Content-Length still promises.
    Counted(usize),
    ChunkSize,
    Chunk(usize),
    ChunkEnd,
    Trailers,
    UntilClose,
    /// The framing has failed, and the body is taken to go on until the next start line.
    Astray,
}

pub struct Partial {
    pub parts: Parts,
    pub step: Step,
    /// The bytes of the body so far, kept or not.
    pub length: usize,
    limit: Option<usize>,
}

impl Partial {
    /// Starts on the body, as RFC 9112, section 6.3 says.
    pub fn new(head: Head, head_text: Traced) -> Self {
        let step = match (head.status(), head.stated_length()) {
            _ if matches!(head.framing, Framing::Bodiless | Framing::Cut) => Step::Counted(0),
            (Some(204), _) => Step::Counted(0),
            _ if head.is_chunked() => Step::ChunkSize,
            (_, Some(length)) => Step::Counted(length),
            (None, None) => Step::Counted(0),
            (Some(_), None) => Step::UntilClose,
        };
        let parts = Parts { head, head_text, body: Traced::default(), lack: None };
        Self { parts, step, length: 0, limit: None }
    }

    pub fn keep(&mut self, buffer: &mut Traced, length: usize, output: &Output) {
        let parts = &mut self.parts;
        self.length += length;
        if parts.lack.is_some() {
            return buffer.skip(length);
        }
        buffer.move_to(length, &mut parts.body);
        if self.length > limits::OTHER_BODY_BYTES {
            let limit = || body::limit(parts.body.bytes(), &parts.head, output.roots);
            let limit = *self.limit.get_or_insert_with(limit);
            if self.length > limit {
                parts.body = parts.body.take(ENOUGH_TO_RECOGNISE);
                parts.lack = Some(body::past(limit));
            }
        }
    }

    pub fn cut(&mut self) {
        self.parts.head.framing = Framing::Cut;
        self.parts.lack = Some("the capture lacks a part of this message".into());
    }

    pub fn is_unfinished_document(&self) -> bool {
        let body = self.parts.body.bytes();
        self.parts.lack.is_none()
            && markup::is_document(body)
            && markup::document_end(body).is_none()
    }
}
