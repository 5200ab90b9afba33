//! From a head and the bytes of its body to a message: content codings and character encodings.

use std::io::Read;

use flate2::read::{DeflateDecoder, MultiGzDecoder, ZlibDecoder};

use super::head::{Framing, Head};
use crate::input::account::Passed;
use crate::input::markup::{self, Roots};
use crate::input::message::Message;
use crate::input::output::Output;
use crate::input::traced::{START, Source, Traced, advance};
use crate::limits;
use crate::xml::Refusal;

pub const GZIP: &[u8] = &[0x1F, 0x8B];

/// How far the bytes in the file are those that were sent.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Fidelity {
    #[default]
    Exact,
    /// The text has been converted to UTF-8, whatever its labels say.
    Recoded,
    /// What is not printable ASCII has become a dot.
    Dotted,
}

pub struct Parts {
    pub head: Head,
    pub head_text: Traced,
    pub body: Traced,
    /// Why the body is not all there.
    pub lack: Option<String>,
}

/// How long a body that begins with `start` may be. What cannot be a message is not worth memory.
pub fn limit(start: &[u8], head: &Head, roots: Option<Roots>) -> usize {
    let is_labelled =
        head.media_type().is_some_and(|own| own.contains("xml") || own.contains("json"));
    match markup::without_mark(start).trim_ascii_start() {
        [b'<', ..] if roots.is_some_and(|roots| markup::find_root(start, 0, roots).is_none()) => {
            limits::OTHER_BODY_BYTES
        }
        [] | [b'<', ..] | [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, b'<', ..] => {
            limits::MESSAGE_BYTES
        }
        [b'{' | b'[', ..] => limits::JSON_BYTES,
        _ if is_labelled => limits::JSON_BYTES,
        _ => limits::OTHER_BODY_BYTES,
    }
}

pub fn past(limit: usize) -> String {
    format!("its body is larger than the limit of {} MiB for its kind", limit >> 20)
}

impl Parts {
    pub fn into_message(mut self, fidelity: Fidelity, output: &mut Output) -> Message<'static> {
        let source = self.head_text.source();
        if fidelity == Fidelity::Dotted && undot(&mut self.body) {
            output.account.pass(Passed::Dotted, 1, source);
        }
        let (inflated, fault) = self.inflate(fidelity, output);
        let charset = match fidelity {
            Fidelity::Recoded => Some("UTF-8"),
            _ => self.head.charset(),
        };
        let bytes = inflated.as_deref().unwrap_or(self.body.bytes());
        let mut message = Message::owned(self.head.text(), bytes, charset, source);
        if !matches!(source, Some(Source::Packet(_))) {
            let body_start = advance(START, self.head.text().as_bytes());
            message.places.add(START, &self.head_text);
            match inflated {
                Some(_) => message.places.add_one(body_start, self.body.source()),
                None => message.places.add(body_start, &self.body),
            }
        }
        if self.head.framing == Framing::Cut {
            self.lack.get_or_insert_with(|| "the file lacks the rest of this message".into());
        }
        let refusal = self.lack.or(fault).map(|why| (Refusal::Unreadable, why));
        Message { head: Some(self.head), failure: refusal.or(message.failure), ..message }
    }

    /// What the body inflates to, if it is compressed, and why that is not all of it.
    fn inflate(
        &self,
        fidelity: Fidelity,
        output: &mut Output,
    ) -> (Option<Vec<u8>>, Option<String>) {
        const EARNED_BY_A_BYTE: usize = 100;
        let body = self.body.bytes();
        let coding = self.head.get("Content-Encoding").unwrap_or("identity").to_ascii_lowercase();
        let refuse = |why: &str| (None, Some(format!("its body {why}")));
        let mut decoder: Box<dyn Read> = match coding.as_str() {
            _ if body.starts_with(GZIP) => Box::new(MultiGzDecoder::new(body)),
            "identity" | "" => return (None, None),
            // It was saved after it had been inflated.
            _ if markup::is_blank(body) || markup::is_document(body) => return (None, None),
            _ if fidelity == Fidelity::Dotted => {
                return refuse("is compressed, which this form garbles; use a hexadecimal form");
            }
            "deflate" if body.starts_with(&[0x78]) => Box::new(ZlibDecoder::new(body)),
            "deflate" => Box::new(DeflateDecoder::new(body)),
            "gzip" | "x-gzip" => return refuse("is labelled gzip, but is not"),
            _ => {
                return refuse(&format!(
                    "has the content coding \"{coding}\"; only gzip and deflate are read"
                ));
            }
        };
        // Ordinary bodies earn more than they spend, so only a run of bombs uses this up.
        let allowance =
            (output.allowance + body.len() * EARNED_BY_A_BYTE).min(limits::INFLATED_BYTES);
        let mut bytes = Vec::new();
        let mut read_past = |most: usize, bytes: &mut Vec<u8>| {
            decoder.by_ref().take((most + 1).saturating_sub(bytes.len()) as u64).read_to_end(bytes)
        };
        let first = read_past(limits::OTHER_BODY_BYTES.min(allowance), &mut bytes);
        let most = limit(&bytes, &self.head, output.roots).min(allowance);
        let fault = match first.and_then(|_| read_past(most, &mut bytes)) {
            Err(error) => Some(format!("its compressed body is damaged: {error}")),
            Ok(_) if bytes.len() > most => {
                Some("its body expands past the limit for compressed bodies".into())
            }
            Ok(_) => None,
        };
        output.allowance = allowance.saturating_sub(bytes.len());
        if fault.is_some() {
            bytes.truncate(crate::input::message::ENOUGH_TO_RECOGNISE);
        }
        (Some(bytes), fault)
    }
}

/// Makes spaces of the dots that stand where only a tab or a line end makes sense. True if any did.
fn undot(body: &mut Traced) -> bool {
    if matches!(body.bytes(), [b'.', b'.', b'.', b'<' | b'{' | b'[', ..]) {
        body.skip("\u{FEFF}".len());
    }
    let bytes = body.bytes_mut();
    let is_json = bytes.iter().find(|byte| b"<{[".contains(byte)) != Some(&b'<');
    let (mut at, mut is_in_tag, mut quote, mut has_changed) = (0, is_json, None, false);
    while at < bytes.len() {
        let dots = bytes[at..].iter().take_while(|&&byte| byte == b'.').count();
        let (before, after) = (bytes[..at].last().unwrap_or(&b' '), &bytes[at + dots..]);
        let is_space = dots > 0
            && quote.is_none()
            && (b"> \r\n\"',{[".contains(before) && !(dots == 1 && *before == b',' && !is_json)
                || after.first().is_none_or(|byte| b"<> \r\n\"}]".contains(byte))
                || after.starts_with(b"xmlns")
                || after.starts_with(b"urn:")
                || before.is_ascii_digit() && after.starts_with(b"-")
                || dots > 1 && (is_in_tag || before.is_ascii_digit()));
        match bytes[at] {
            b'.' if is_space => bytes[at..at + dots].fill(b' '),
            b'\\' if is_json => at += 1,
            byte if quote == Some(byte) => quote = None,
            byte @ (b'"' | b'\'') if is_in_tag && quote.is_none() => quote = Some(byte),
            byte @ (b'<' | b'>') if !is_json && quote.is_none() => is_in_tag = byte == b'<',
            _ => {}
        }
        has_changed |= is_space;
        at += dots.max(1);
    }
    has_changed
}
