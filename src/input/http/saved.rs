//! Requests, responses and other text in one stream, as a file holds them.

use super::body::{self, Fidelity, Parts};
use super::head::{self, Extent, Head};
pub use super::layout::Setting;
use super::pairing::Pairing;
use crate::input::account::Passed;
use crate::input::lines::first_line;
use crate::input::markup;
use crate::input::message::ENOUGH_TO_RECOGNISE;
use crate::input::output::Output;
use crate::input::text::excerpt::{self, Surroundings};
use crate::input::traced::{Source, Traced};
use crate::limits;

/// How much must be known past a message before its end is decided.
const LOOKAHEAD: usize = 256 << 10;

pub struct Saved {
    setting: Setting,
    fidelity: Fidelity,
    buffer: Traced,
    /// How full the buffer is to be before it is read again.
    wanted: usize,
    pairing: Pairing,
}

impl Saved {
    pub fn new(setting: Setting, fidelity: Fidelity) -> Self {
        let (buffer, pairing) = Default::default();
        Self { setting, fidelity, buffer, wanted: 4 * LOOKAHEAD, pairing }
    }

    pub fn push(&mut self, bytes: &[u8], source: Source, output: &mut Output) {
        self.buffer.push(bytes, source);
        if self.buffer.len() >= self.wanted {
            self.read(false, output);
            self.wanted = (2 * self.buffer.len()).clamp(4 * LOOKAHEAD, limits::MESSAGE_BYTES + 1);
        }
    }

    pub fn finish(mut self, output: &mut Output) {
        self.read(true, output);
        self.pairing.flush(output);
    }

    fn read(&mut self, is_end: bool, output: &mut Output) {
        while !self.buffer.is_empty() {
            let length = self.buffer.len();
            let is_end = is_end || length > limits::MESSAGE_BYTES;
            let start = head::find_start(self.buffer.bytes(), 0, is_end);
            if start == Some(0) {
                match self.read_message(is_end, output) {
                    Some(()) => continue,
                    None => return,
                }
            }
            let is_final = is_end || start.is_some();
            let text = start.unwrap_or(length.saturating_sub(if is_end { 0 } else { LOOKAHEAD }));
            let (roots, account) = (output.roots, &mut output.account);
            for message in excerpt::extract(
                &mut self.buffer,
                text,
                is_final,
                Surroundings::Text,
                roots,
                account,
            ) {
                self.pairing.push(message, output);
            }
            if !is_final {
                return;
            }
        }
    }

    /// None if more bytes are needed.
    fn head_at(&self, at: usize, is_end: bool) -> Option<Result<(Head, usize), String>> {
        let bytes = &self.buffer.bytes()[at..];
        let length = match head::extent(bytes, self.setting != Setting::Exchange) {
            Extent::Whole(length) => length,
            Extent::Open => is_end.then_some(bytes.len())?,
            Extent::TooLong => return Some(Err(head::too_long())),
        };
        Some(Head::parse(&bytes[..length]).map(|head| (head, length)).ok_or_else(head::too_long))
    }

    /// None if more bytes are needed.
    fn read_message(&mut self, is_end: bool, output: &mut Output) -> Option<()> {
        let bytes = self.buffer.bytes();
        let (mut head, head_length) = match self.head_at(0, is_end)? {
            Ok(found) => found,
            Err(why) => {
                output.account.damage = Some(why);
                self.buffer.skip(first_line(bytes).len());
                return Some(());
            }
        };
        if head.is_interim() {
            output.account.pass(Passed::Interim, 1, self.buffer.source());
            self.buffer.skip(head_length);
            return Some(());
        }
        // The server's `100 Continue` stands between a request's head and its body.
        let (mut body_start, mut interim) = (head_length, 0);
        while head.status().is_none()
            && let at = bytes.len() - bytes[body_start..].trim_ascii_start().len()
            && head::starts_message(&bytes[at..])
            && let Ok((next, length)) = self.head_at(at, is_end)?
            && next.is_interim()
        {
            (body_start, interim) = (at + length, interim + 1);
        }
        let rest = &bytes[body_start..];
        let next = match head::find_start(rest, 0, is_end) {
            next if is_end => next.unwrap_or(rest.len()),
            Some(next) => (next + LOOKAHEAD <= rest.len()).then_some(next)?,
            // In a log, the next start line may be far away.
            None => (self.setting != Setting::Exchange
                && rest.len() > LOOKAHEAD
                && markup::document_end(rest).map_or(markup::root_start(rest).is_none(), |end| {
                    end + LOOKAHEAD < rest.len()
                }))
            .then_some(rest.len())?,
        };
        let layout = super::layout::of(&head, rest, next, self.setting, output.roots);
        head.framing = layout.framing;
        // A log may give the start line alone.
        head.is_complete = self.setting != Setting::Prose || head.has_fields();

        let head_text = self.buffer.take(head_length);
        output.account.pass(Passed::Interim, interim, self.buffer.source());
        self.buffer.skip(body_start - head_length);
        let (mut body, mut taken, mut lack) = (Traced::default(), 0, None);
        for part in layout.parts {
            self.buffer.skip(part.start - taken);
            self.buffer.move_to(part.len(), &mut body);
            taken = part.end;
        }
        self.buffer.skip(layout.length - taken);
        if body_start + layout.length > limits::MESSAGE_BYTES {
            (body, lack) =
                (body.take(ENOUGH_TO_RECOGNISE), Some(body::past(limits::MESSAGE_BYTES)));
        }
        let message = Parts { head, head_text, body, lack }.into_message(self.fidelity, output);
        self.pairing.push(message, output);
        Some(())
    }
}
