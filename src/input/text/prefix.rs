//! What a log puts before each line of a message, learnt from what stands before the first.

use crate::input::lines::{is_log_entry, time_end};
use crate::input::markup;

/// Words, runs of white space, and single other bytes.
fn tokens(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.chunk_by(|a, b| {
        (a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric())
            || (b" \t".contains(a) && b" \t".contains(b))
    })
}

/// Times, counters and identifiers change from line to line.
fn is_alike(a: &[u8], b: &[u8]) -> bool {
    let both = |holds: fn(&u8) -> bool| a.iter().any(holds) && b.iter().any(holds);
    a == b || both(u8::is_ascii_digit) || both(|byte| b" \t".contains(byte))
}

pub enum Line {
    /// It has no prefix.
    Bare,
    /// It begins as the first line did, for so many bytes and tokens.
    Prefixed { length: usize, tokens: usize },
    /// It is an entry of the log that begins in another way.
    Entry,
}

pub struct Prefix<'a> {
    lead: &'a [u8],
    /// How many tokens of `lead` a line must share to count as prefixed.
    needed: usize,
    /// Whether lines of other entries are to be expected with the same beginning.
    pub is_of_log: bool,
}

impl<'a> Prefix<'a> {
    pub fn new(lead: &'a [u8], is_in_string: bool) -> Self {
        let lead = &lead[..lead.len().min(1_000)];
        let quote = memchr::memrchr(b'"', lead).filter(|_| is_in_string).map(|at| at + 1);
        let essential = quote.or(time_end(lead)).unwrap_or(lead.trim_ascii_end().len());
        let needed = tokens(&lead[..essential]).count();
        Self { lead, needed, is_of_log: is_in_string || is_log_entry(lead) }
    }

    pub fn read(&mut self, line: &[u8]) -> Line {
        let shared = tokens(self.lead).zip(tokens(line)).take_while(|(a, b)| is_alike(a, b));
        let (tokens, length) =
            shared.fold((0, 0), |(count, length), (_, own)| (count + 1, length + own.len()));
        let (prefix, rest) = line.split_at(length);
        if markup::is_blank(prefix) {
            return if is_log_entry(line) { Line::Entry } else { Line::Bare };
        }
        // Only the beginning of the first line's lead may be repeated, as in `INFO request: `.
        let is_before_markup = markup::opener(rest.trim_ascii_start()).is_some();
        if is_before_markup && !prefix[0].is_ascii_digit() {
            self.needed = self.needed.min(tokens);
        }
        match () {
            () if tokens >= self.needed => Line::Prefixed { length, tokens },
            () if is_log_entry(line) => Line::Entry,
            () => Line::Bare,
        }
    }
}
