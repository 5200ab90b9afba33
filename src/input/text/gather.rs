//! Gathers one message from the lines of a log or a mail, without their prefixes and escapes.

use std::ops::Range;

use super::escape::{Escapes, Unit};
use super::prefix::{Line, Prefix};
use crate::input::lines::{first_line, without_line_end};
use crate::input::markup::{self, Opening, Root, Roots};

/// After this many entries of the log with no markup, a message is taken to have stopped.
const MOST_FOREIGN_LINES: usize = 50;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// The root's end tag was found.
    Whole,
    /// Something else begins before the message ends.
    Broken,
    /// The bytes end first.
    Open,
    /// The tag is only spoken of.
    Mention,
}

#[derive(Default)]
pub struct Gathered {
    pub text: Vec<u8>,
    /// Where each piece begins in `text`, and where it stands in the file's bytes.
    pub pieces: Vec<(usize, Range<usize>)>,
}

impl Gathered {
    fn push(&mut self, unit: Unit, raw: Range<usize>, is_verbatim: bool) {
        match self.pieces.last_mut() {
            Some((start, last))
                if is_verbatim
                    && last.end == raw.start
                    && self.text.len() - *start == last.len() =>
            {
                last.end = raw.end;
            }
            _ => self.pieces.push((self.text.len(), raw)),
        }
        unit.append_to(&mut self.text);
    }
}

struct Gatherer<'a> {
    bytes: &'a [u8],
    root: &'a Root<'a>,
    roots: Roots,
    escapes: Escapes,
    /// A quote that is not escaped ends each line's part of the message.
    is_in_string: bool,
    gathered: Gathered,
    /// Where in the text the tag begins that is not yet closed.
    tag: Option<usize>,
    quote: Option<u8>,
    /// How many tags there have been, from the root's on.
    tags: usize,
    follows_start_tag: bool,
}

/// `start` is that of the root or of its XML declaration, and `lead` is the line up to there.
pub fn gather(
    bytes: &[u8],
    lead: &[u8],
    start: usize,
    root: &Root,
    roots: Roots,
) -> (Gathered, Outcome) {
    let escapes = match bytes[root.at] {
        b'&' => Escapes::References,
        _ if root.tag.mentions("=\"\"urn") || root.tag.mentions("=\"\"http") => {
            Escapes::DoubledQuotes
        }
        _ => Escapes::Log,
    };
    let is_in_string = escapes == Escapes::Log
        && lead.contains(&b'"')
        && (root.tag.mentions("\\\"") || lead.ends_with(b"\"") && !root.tag.mentions("=\""));
    let mut gatherer = Gatherer {
        bytes,
        root,
        roots,
        escapes,
        is_in_string,
        gathered: Gathered::default(),
        tag: None,
        quote: None,
        tags: 0,
        follows_start_tag: false,
    };
    let outcome = match gatherer.lines(start, Prefix::new(lead, is_in_string)) {
        Outcome::Broken if gatherer.may_be_mention() => Outcome::Mention,
        outcome => outcome,
    };
    (gatherer.gathered, outcome)
}

impl Gatherer<'_> {
    fn may_be_mention(&self) -> bool {
        self.tags == 1 && self.tag.is_none() && !self.root.tag.mentions("xmlns")
    }

    fn lines(&mut self, start: usize, mut prefix: Prefix) -> Outcome {
        let mut next = match self.copy(start) {
            Ok(next) => next,
            Err(outcome) => return outcome,
        };
        // Prefixed lines with no markup, which are either an element's text or other entries.
        let mut doubtful: Vec<(usize, usize)> = Vec::new();
        let (mut foreign, mut usual_tokens, mut has_bare_lines) = (0, None, false);
        while next < self.bytes.len() {
            let (at, line) = (next, first_line(&self.bytes[next..]));
            next += line.len();
            let (length, tokens) = match prefix.read(line) {
                Line::Bare if !self.is_in_string => {
                    has_bare_lines = true;
                    (0, None)
                }
                Line::Prefixed { length, .. } if !prefix.is_of_log => (length, None),
                _ if has_bare_lines => return Outcome::Broken,
                Line::Prefixed { length, tokens } => (length, Some(tokens)),
                Line::Bare | Line::Entry => (line.len(), Some(0)),
            };
            let (mut from, rest) = (at + length, &line[length..]);
            if let Some(tokens) = tokens {
                let is_usual = usual_tokens.is_none_or(|usual| tokens >= usual);
                match markup::openers(rest).next() {
                    _ if self.tag.is_some() && is_usual && self.may_continue_tag(rest) => {}
                    Some(tag)
                        if rest[tag + markup::opener(&rest[tag..]).unwrap_or(0)..]
                            .starts_with(b"/") =>
                    {
                        doubtful.retain(|&(_, own)| self.follows_start_tag && own >= tokens);
                        for (from, _) in doubtful.drain(..) {
                            if let Err(outcome) = self.copy(from) {
                                return outcome;
                            }
                        }
                    }
                    Some(tag) if is_usual || markup::is_blank(&rest[..tag]) => from += tag,
                    _ => {
                        doubtful.push((from, tokens));
                        foreign += usize::from(
                            rest.is_empty() || rest.iter().any(u8::is_ascii_alphabetic),
                        );
                        if foreign > MOST_FOREIGN_LINES {
                            return Outcome::Broken;
                        }
                        continue;
                    }
                }
                usual_tokens = Some(usual_tokens.map_or(tokens, |usual: usize| usual.min(tokens)));
                (foreign, doubtful) = (0, Vec::new());
            }
            let before = (self.gathered.text.len(), self.gathered.pieces.len());
            match self.copy(from) {
                Ok(_) => {}
                Err(Outcome::Broken) => {
                    self.gathered.text.truncate(before.0);
                    self.gathered.pieces.truncate(before.1);
                    return Outcome::Broken;
                }
                Err(outcome) => return outcome,
            }
        }
        Outcome::Open
    }

    /// Takes the line from `at` on, and gives where the next one begins; or else the message ends.
    fn copy(&mut self, mut at: usize) -> Result<usize, Outcome> {
        let mut is_first = true;
        while let rest @ [byte, ..] = &self.bytes[at..] {
            let escape = self.escapes.read(rest);
            if matches!(rest, [b'\n', ..] | [b'\r', b'\n', ..])
                || (self.is_in_string && *byte == b'"')
            {
                break;
            }
            if at > self.root.at && self.begins_another(at) {
                return Err(Outcome::Broken);
            }
            let (unit, length) = escape.unwrap_or((Unit::Byte(*byte), 1));
            self.gathered.push(unit, at..at + length, escape.is_none() && !is_first);
            (at, is_first) = (at + length, false);
            self.follow_markup(at)?;
        }
        let rest = first_line(&self.bytes[at..]);
        if !(self.is_in_string && self.gathered.text.ends_with(b"\n")) {
            let end = at + without_line_end(rest).len();
            self.gathered.push(Unit::Byte(b'\n'), end..end, false);
        }
        Ok(at + rest.len())
    }

    fn may_continue_tag(&self, line: &[u8]) -> bool {
        let is_free = self.quote.is_some() || self.open_tag().starts_with(b"<!");
        !line.is_empty() && (is_free || line.iter().any(|byte| b"\"'>".contains(byte)))
    }

    fn open_tag(&self) -> &[u8] {
        self.tag.map_or(&[], |start| &self.gathered.text[start..])
    }

    fn begins_another(&self, at: usize) -> bool {
        markup::opener(&self.bytes[at..]).is_some_and(|length| {
            !self.open_tag().starts_with(b"<!")
                && (self.bytes[at] != b'&' || self.escapes == Escapes::References)
                && (self.bytes[at + length..].starts_with(b"?xml ")
                    || markup::root_at(self.bytes, at, self.roots)
                        .is_some_and(|root| root.opening == Opening::Message))
        })
    }

    /// Takes note of the last byte of the text, which ends at `at` in the file's bytes.
    fn follow_markup(&mut self, at: usize) -> Result<(), Outcome> {
        let (tag, length) = (self.open_tag(), self.gathered.text.len());
        match self.gathered.text[length - 1] {
            _ if tag.starts_with(b"<!--") && !tag.ends_with(b"-->") => {}
            _ if tag.starts_with(b"<![") && !tag.ends_with(b"]]>") => {}
            b'<' => (self.tag, self.quote) = (Some(length - 1), None),
            byte if tag.is_empty() && !byte.is_ascii_whitespace() && self.may_be_mention() => {
                return Err(Outcome::Mention);
            }
            _ if tag.is_empty() => {}
            byte if self.quote == Some(byte) => self.quote = None,
            byte @ (b'"' | b'\'') if self.quote.is_none() => self.quote = Some(byte),
            b'>' if self.quote.is_none() => {
                let is_element = at > self.root.at && !matches!(tag[1], b'!' | b'?');
                let (is_end, is_empty) = (tag[1] == b'/', tag.ends_with(b"/>"));
                if is_end && markup::name(&tag[2..]).eq_ignore_ascii_case(self.root.name.as_bytes())
                {
                    return Err(Outcome::Whole);
                }
                self.tag = None;
                if is_element {
                    (self.tags, self.follows_start_tag) = (self.tags + 1, !is_end && !is_empty);
                }
                if is_element && is_empty && self.tags == 1 {
                    let goes_on = matches!(
                        self.bytes[at..],
                        [b' ', b'a'..=b'z', ..] | [b'.' | b',' | b'`', ..]
                    );
                    return Err(if goes_on && self.may_be_mention() {
                        Outcome::Mention
                    } else {
                        Outcome::Whole
                    });
                }
            }
            _ => {}
        }
        Ok(())
    }
}
