//! Undoes the transfer encodings of a saved mail's parts (RFC 2045).

use std::collections::VecDeque;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::input::lines::{number, time_end, without_line_end};
use crate::input::markup::is_blank;
use crate::input::traced::Source;
use crate::xml::Position;

const MOST_BOUNDARIES: usize = 16;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Coding {
    #[default]
    Plain,
    QuotedPrintable,
    Base64,
    /// The same text again as HTML.
    Alternative,
}

#[derive(Default)]
pub struct Mail {
    /// What the headers so far announce, and what is in force after them.
    announced: Coding,
    coding: Coding,
    offers_alternatives: bool,
    /// The latest that were declared.
    boundaries: VecDeque<Vec<u8>>,
}

impl Mail {
    /// Passes on the decoded line, which may lack its end or hold several.
    pub fn decode(&mut self, line: &[u8], at: Position, mut receive: impl FnMut(&[u8], Source)) {
        let is_boundary = line
            .strip_prefix(b"--")
            .is_some_and(|rest| self.boundaries.iter().any(|own| rest.starts_with(own)));
        let begins_next_mail = line.starts_with(b"From ") && time_end(line).is_some();
        if is_boundary || begins_next_mail {
            self.coding = Coding::Plain;
        }
        match self.coding {
            Coding::Plain => {
                self.read_header(line);
                receive(line, Source::Text(at));
            }
            Coding::QuotedPrintable => receive(&unquote(line), Source::Text(at)),
            Coding::Base64 => match STANDARD.decode(line.trim_ascii()) {
                Ok(bytes) if !bytes.is_empty() => receive(&bytes, Source::Encoded(at)),
                _ => receive(line, Source::Text(at)),
            },
            Coding::Alternative => {}
        }
    }

    fn read_header(&mut self, line: &[u8]) {
        if is_blank(line) {
            // With no boundary to end it, all the rest would be dropped.
            self.coding = match std::mem::take(&mut self.announced) {
                Coding::Alternative if self.boundaries.is_empty() => Coding::Plain,
                coding => coding,
            };
        }
        if let Some(at) = memchr::memmem::find(line, b"boundary=") {
            let mut values = line[at + "boundary=".len()..].split(|byte| b"\";\r\n".contains(byte));
            self.boundaries.truncate(MOST_BOUNDARIES);
            values
                .find(|value| !value.is_empty())
                .into_iter()
                .for_each(|value| self.boundaries.push_front(value.into()));
        }
        if !line.get(..8).is_some_and(|name| name.eq_ignore_ascii_case(b"content-")) {
            return;
        }
        let line = String::from_utf8_lossy(line).to_ascii_lowercase();
        let mut words = line.split([':', ';']).map(str::trim);
        match (words.next(), words.next()) {
            _ if self.announced == Coding::Alternative => {}
            (Some("content-transfer-encoding"), Some("quoted-printable")) => {
                self.announced = Coding::QuotedPrintable
            }
            (Some("content-transfer-encoding"), Some("base64")) => self.announced = Coding::Base64,
            (Some("content-type"), Some("multipart/alternative")) => {
                self.offers_alternatives = true
            }
            (Some("content-type"), Some("text/html")) if self.offers_alternatives => {
                (self.announced, self.offers_alternatives) = (Coding::Alternative, false);
            }
            _ => {}
        }
    }
}

fn unquote(line: &[u8]) -> Vec<u8> {
    let mut rest = without_line_end(line).strip_suffix(b"=").unwrap_or(line);
    let mut text = Vec::with_capacity(rest.len());
    while let [first, after @ ..] = rest {
        let escaped =
            after.get(..2).filter(|_| *first == b'=').and_then(|digits| number(digits, 16));
        text.push(escaped.map_or(*first, |byte| byte as u8));
        rest = &after[if escaped.is_some() { 2 } else { 0 }..];
    }
    text
}
