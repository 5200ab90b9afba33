//! Picks messages out of what is in no HTTP message, and accounts for the rest of it.

use memchr::{memmem, memrchr};

use super::gather::{Gathered, Outcome, gather};
use crate::input::account::{Account, Passed};
use crate::input::http::head::chunk_size;
use crate::input::lines::contains;
use crate::input::markup::{self, Opening, Roots};
use crate::input::message::Message;
use crate::input::traced::Traced;

/// How far before a root its line and its XML declaration are looked for.
const LOOKBACK: usize = 4 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Surroundings {
    Text,
    /// A TCP stream, which may begin in the middle of a message.
    Tcp,
}

fn line_start(bytes: &[u8], at: usize) -> usize {
    let floor = at.saturating_sub(LOOKBACK);
    memrchr(b'\n', &bytes[floor..at]).map_or(floor, |end| floor + end + 1)
}

/// Where the XML declaration begins that stands before the root, on its line or the one before.
fn declaration(bytes: &[u8], root: usize) -> Option<usize> {
    let floor = line_start(bytes, line_start(bytes, root).saturating_sub(1));
    let last = floor + markup::openers(&bytes[floor..root]).last()?;
    let text = &bytes[last + markup::opener(&bytes[last..])?..root];
    (text.starts_with(b"?xml ") && memmem::find_iter(text, "?").count() >= 2).then_some(last)
}

/// Takes up to `length` bytes from `buffer`. Unless `is_final`, it leaves what may be the
/// beginning of a message that goes on after them.
pub fn extract(
    buffer: &mut Traced,
    mut length: usize,
    is_final: bool,
    surroundings: Surroundings,
    roots: Option<Roots>,
    account: &mut Account,
) -> Vec<Message<'static>> {
    let mut pass = |buffer: &mut Traced, length: usize| {
        let bytes = &buffer.bytes()[..length];
        let (blank, text) = (length - bytes.trim_ascii_start().len(), bytes.trim_ascii().len());
        buffer.skip(blank);
        let why = if surroundings == Surroundings::Tcp { Passed::Stray } else { Passed::Text };
        account.pass(why, text, buffer.source());
        buffer.skip(length - blank);
    };
    let (mut messages, mut from) = (Vec::new(), 0);
    loop {
        let bytes = &buffer.bytes()[..length];
        let keep_from = |at| line_start(bytes, line_start(bytes, at).saturating_sub(1));
        let Some((roots, root)) =
            roots.and_then(|roots| Some((roots, markup::find_root(bytes, from, roots)?)))
        else {
            // The last tag may be cut before what would show it to be a root.
            let passed = if is_final { length } else { keep_from(length.saturating_sub(LOOKBACK)) };
            pass(buffer, passed);
            return messages;
        };
        from = root.at + 1;
        if surroundings == Surroundings::Tcp && root.opening != Opening::Message {
            continue;
        }
        let start = declaration(bytes, root.at).unwrap_or(root.at);
        let lead = match surroundings {
            Surroundings::Text => &bytes[line_start(bytes, start)..start],
            Surroundings::Tcp => &[],
        };
        let (Gathered { text, pieces }, outcome) = gather(bytes, lead, start, &root, roots);
        let is_bare_tag = !root.tag.mentions("xmlns") && markup::openers(&text).count() == 1;
        match outcome {
            Outcome::Open if !is_final => {
                let passed = keep_from(start);
                pass(buffer, passed);
                return messages;
            }
            Outcome::Mention => continue,
            Outcome::Open if is_bare_tag => continue,
            _ => {}
        }
        let (mut message, mut taken) = (Traced::default(), 0);
        let ends = pieces.iter().skip(1).map(|&(start, _)| start).chain([text.len()]);
        for ((start, raw), end) in pieces.iter().zip(ends) {
            pass(buffer, raw.start - taken);
            match buffer.source().or(message.source()) {
                Some(source) if buffer.bytes()[..raw.len()] != text[*start..end] => {
                    message.push(&text[*start..end], source);
                    buffer.skip(raw.len());
                }
                _ => buffer.move_to(raw.len(), &mut message),
            }
            taken = raw.end;
        }
        messages.push(Message::excerpt(&message, obstacle(&text, outcome, surroundings)));
        (length, from) = (length - taken, 0);
    }
}

/// Why the text is not the message as it was sent, if that can be seen.
fn obstacle(text: &[u8], outcome: Outcome, surroundings: Surroundings) -> Option<&'static str> {
    let has_chunk_sizes =
        || text.split(|&byte| byte == b'\n').any(|line| chunk_size(line).is_some());
    let is_abridged =
        || ["...", "…", "truncated", "TRUNCATED"].iter().any(|mark| contains(text, mark));
    match surroundings {
        _ if text.contains(&0) => Some("binary data stands inside this message"),
        Surroundings::Tcp if outcome != Outcome::Whole || has_chunk_sizes() => {
            Some("the capture lacks a part of this message, or the HTTP head that frames it")
        }
        Surroundings::Text if outcome != Outcome::Whole && is_abridged() => {
            Some("the file shows only a part of this message")
        }
        _ => None,
    }
}
