//! Frames what one end of a connection sent, as RFC 9112 has its peer do.

use super::body::{self, Parts};
use super::head::{self, Extent, Framing, Head};
use super::partial::{Partial, Step};
use crate::input::account::Passed;
use crate::input::lines::first_line;
use crate::input::markup;
use crate::input::output::Output;
use crate::input::text::excerpt::{self, Surroundings};
use crate::input::traced::{Source, Traced};
use crate::limits;

const PROXY_V2: &[u8] = b"\r\n\r\n\0\r\nQUIT\n";
const HTTP_2: &[u8] = b"PRI * HTTP/2.0\r\n";
/// How much is held of what is in no message, before it is passed over.
const STRAY_BYTES: usize = 32 << 10;

/// Why no more bytes follow.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// The sender closed the connection.
    Closed,
    /// The record stops, or has a gap.
    Cut,
}

pub enum Event {
    /// To be answered with `Reader::begin`, unless it is an interim response.
    Head(Head, Traced),
    Message(Parts),
    /// Bytes in no message were passed over.
    Stray,
    Tls,
    Http2,
}

#[derive(Default)]
pub struct Reader {
    buffer: Traced,
    partial: Option<Box<Partial>>,
    /// How much of the buffer has been searched for a start line.
    searched: usize,
    /// How much of it was left when stray bytes were last passed over.
    left_over: usize,
    pub ending: Option<Ending>,
}

impl Reader {
    pub fn push(&mut self, bytes: &[u8], source: Source) {
        self.buffer.push(bytes, source);
    }

    pub fn weight(&self) -> usize {
        let of_partial = |partial: &Partial| {
            size_of::<Partial>()
                + 2 * partial.parts.head_text.weight()
                + partial.parts.body.weight()
        };
        self.buffer.weight() + self.partial.as_deref().map_or(0, of_partial)
    }

    pub fn is_in_message(&self) -> bool {
        self.partial.is_some() || head::starts_message(self.buffer.bytes())
    }

    pub fn is_in_request(&self) -> bool {
        self.partial.as_ref().is_some_and(|partial| partial.parts.head.status().is_none())
    }

    pub fn begin(&mut self, head: Head, head_text: Traced) {
        self.partial = Some(Partial::new(head, head_text).into());
    }

    /// True if the gap lies within a body, so that the next message can still be found.
    pub fn bridge(&mut self, gap: usize) -> bool {
        let Some(partial) = self.partial.as_mut().filter(|_| self.buffer.is_empty()) else {
            return false;
        };
        let (Step::Counted(rest) | Step::Chunk(rest)) = &mut partial.step else { return false };
        let is_within = gap <= *rest;
        if is_within {
            *rest -= gap;
            partial.length += gap;
            partial.cut();
        }
        is_within
    }

    /// The peer has begun a message. This ends ours, if that shows that no more of it will come.
    pub fn yield_to_peer(&mut self, output: &Output) -> Option<Parts> {
        let partial = self.partial.as_mut()?;
        match partial.step {
            Step::Astray => return Some(self.end_astray(self.buffer.len(), output)),
            Step::Counted(_) | Step::ChunkSize
                if partial.length == 0 && partial.parts.head.awaits_continue() =>
            {
                partial.parts.head.framing = Framing::Bodiless;
            }
            // A last line end may still be on its way.
            Step::Counted(3..)
                if partial.parts.lack.is_none()
                    && markup::document_end(partial.parts.body.bytes()).is_some() =>
            {
                partial.parts.head.framing = Framing::Unfinished;
            }
            _ => return None,
        }
        self.partial.take().map(|partial| partial.parts)
    }

    pub fn next(&mut self, output: &mut Output) -> Option<Event> {
        match self.partial {
            Some(_) => self.go_on(output).map(Event::Message),
            None => self.seek(output),
        }
    }

    fn find_start(&mut self) -> Option<usize> {
        let from = self.searched.min(self.buffer.len()).saturating_sub(head::LONGEST_START_LINE);
        let found = head::find_start(self.buffer.bytes(), from, self.ending.is_some());
        self.searched = if found.is_some() { 0 } else { self.buffer.len() };
        found
    }

    fn seek(&mut self, output: &mut Output) -> Option<Event> {
        let is_end = self.ending.is_some();
        if self.searched == 0
            && let Some(event) = self.pass_preamble(output)?
        {
            return Some(event);
        }
        let start = self.find_start();
        if start == Some(0) {
            return self.read_head(output);
        }
        let length = self.buffer.len();
        let is_final = start.is_some() || is_end;
        if length == 0 || (!is_final && length < STRAY_BYTES.max(2 * self.left_over)) {
            return None;
        }
        let stray = start.unwrap_or(length.saturating_sub(if is_end {
            0
        } else {
            head::LONGEST_START_LINE
        }));
        let is_final = is_final || length > limits::JSON_BYTES;
        let account = &mut output.account;
        let found = excerpt::extract(
            &mut self.buffer,
            stray,
            is_final,
            Surroundings::Tcp,
            output.roots,
            account,
        );
        found.iter().for_each(|message| output.emit(message, &[]));
        (self.searched, self.left_over) = if is_final { (0, 0) } else { (1, self.buffer.len()) };
        Some(Event::Stray)
    }

    /// What may stand where a message should begin. The outer None asks for more bytes.
    fn pass_preamble(&mut self, output: &mut Output) -> Option<Option<Event>> {
        loop {
            let bytes = self.buffer.bytes();
            let has = |length| bytes.len() >= length || self.ending.is_some();
            has(HTTP_2.len()).then_some(())?;
            let proxy = match bytes {
                [0x14..=0x17, 3, 0..=4, ..] => return Some(Some(Event::Tls)),
                _ if bytes.starts_with(HTTP_2) => return Some(Some(Event::Http2)),
                _ if bytes.starts_with(PROXY_V2) && bytes.len() >= 16 => {
                    16 + usize::from(u16::from_be_bytes([bytes[14], bytes[15]]))
                }
                _ if bytes.starts_with(b"PROXY TCP") || bytes.starts_with(b"PROXY UNKNOWN") => {
                    let line = first_line(&bytes[..bytes.len().min(107)]);
                    if line.ends_with(b"\n") { line.len() } else { 107 }
                }
                [b'\r' | b'\n', ..] => {
                    self.buffer.skip(1);
                    continue;
                }
                _ => return Some(None),
            };
            has(proxy).then_some(())?;
            output.account.pass(Passed::Proxy, 1, self.buffer.source());
            self.buffer.skip(proxy);
        }
    }

    fn read_head(&mut self, output: &mut Output) -> Option<Event> {
        let (length, framing) = match head::extent(self.buffer.bytes(), false) {
            Extent::Whole(length) => (length, Framing::Sound),
            Extent::Open => (self.ending.map(|_| self.buffer.len())?, Framing::Cut),
            Extent::TooLong => {
                output.account.damage = Some(head::too_long());
                self.buffer.skip(first_line(self.buffer.bytes()).len());
                return Some(Event::Stray);
            }
        };
        let text = self.buffer.take(length);
        let mut head = Head::parse(text.bytes())?;
        (head.framing, head.is_complete) = (framing, framing == Framing::Sound);
        Some(Event::Head(head, text))
    }

    fn go_on(&mut self, output: &Output) -> Option<Parts> {
        const STATUS_LINE: &[u8] = b"HTTP/1.";
        loop {
            let partial = self.partial.as_mut()?;
            let bytes = self.buffer.bytes();
            let line = || first_line(&bytes[..bytes.len().min(head::LONGEST_START_LINE)]);
            let has_line = || line().ends_with(b"\n") || line().len() == head::LONGEST_START_LINE;
            let is_at_start = partial.length == 0 && partial.parts.head.status().is_some();
            partial.step = match partial.step {
                Step::Counted(0) if partial.is_unfinished_document() => Step::Astray,
                Step::Counted(0) => break,
                Step::Astray => {
                    let is_over = self.ending.is_some() || bytes.len() > limits::JSON_BYTES;
                    let length = self.find_start().or(is_over.then_some(self.buffer.len()))?;
                    return Some(self.end_astray(length, output));
                }
                // It answers a HEAD that the capture lacks.
                _ if is_at_start && bytes.starts_with(STATUS_LINE) => {
                    partial.parts.head.framing = Framing::Bodiless;
                    break;
                }
                _ if bytes.is_empty() || (is_at_start && STATUS_LINE.starts_with(bytes)) => {
                    return self.run_dry();
                }
                Step::Chunk(0) => Step::ChunkEnd,
                step @ (Step::Counted(rest) | Step::Chunk(rest)) => {
                    let length = rest.min(bytes.len());
                    partial.keep(&mut self.buffer, length, output);
                    match step {
                        Step::Counted(_) => Step::Counted(rest - length),
                        _ => Step::Chunk(rest - length),
                    }
                }
                Step::UntilClose => {
                    let length = bytes.len();
                    partial.keep(&mut self.buffer, length, output);
                    Step::UntilClose
                }
                _ if !has_line() => return self.run_dry(),
                step => {
                    let (line, length) = (line(), line().len());
                    let next = match (step, head::chunk_size(line)) {
                        (Step::ChunkSize, Some(0)) => Some(Step::Trailers),
                        (Step::ChunkSize, Some(size)) => Some(Step::Chunk(size)),
                        (Step::ChunkEnd, _) if markup::is_blank(line) => Some(Step::ChunkSize),
                        (Step::Trailers, _) if head::is_field(line) => Some(Step::Trailers),
                        (Step::Trailers, _) => break,
                        _ => None,
                    };
                    match next {
                        Some(_) => self.buffer.skip(length),
                        None => partial.parts.head.framing = Framing::BadChunks,
                    }
                    next.unwrap_or(Step::Astray)
                }
            };
        }
        self.partial.take().map(|partial| partial.parts)
    }

    /// The body wants more bytes than there are.
    fn run_dry(&mut self) -> Option<Parts> {
        let ending = self.ending?;
        let mut partial = self.partial.take()?;
        let bytes = partial.parts.body.bytes();
        // JSON that was encoded twice is one string.
        let is_whole = markup::document_end(bytes).is_some()
            || serde_json::from_slice::<String>(bytes).is_ok();
        match (partial.step, ending) {
            _ if partial.parts.head.framing == Framing::Cut => {}
            (Step::Trailers, _) | (Step::UntilClose, Ending::Closed) => {}
            (Step::UntilClose, Ending::Cut)
                if is_whole || partial.parts.body.bytes().starts_with(body::GZIP) => {}
            (_, Ending::Closed) => partial.parts.head.framing = Framing::Unfinished,
            (_, Ending::Cut) => partial.cut(),
        }
        // All that can be left is a part of a line of this message.
        self.buffer = Traced::default();
        Some(partial.parts)
    }

    fn end_astray(&mut self, length: usize, output: &Output) -> Parts {
        let mut partial = self.partial.take().expect("a body is being read");
        if !markup::is_blank(&self.buffer.bytes()[..length]) {
            partial.keep(&mut self.buffer, length, output);
            if partial.parts.head.framing == Framing::Sound {
                partial.parts.head.framing = Framing::Overrun(length);
            }
        }
        self.searched = 0;
        partial.parts
    }
}
