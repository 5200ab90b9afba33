//! The wire log of Apache HttpClient: `http-outgoing-0 >> "POST / HTTP/1.1[\r][\n]"`.

use std::collections::BTreeMap;
use std::io::BufRead;

use memchr::memmem;

use crate::input::account::Passed;
use crate::input::http::body::Fidelity;
use crate::input::http::conversation::{Conversation, End};
use crate::input::lines::{contains, for_each_line, number};
use crate::input::output::Output;
use crate::input::traced::Source;

/// Connections are numbered in order, so the first of so many is long over.
const MOST_CONNECTIONS: usize = 1_000;

pub fn is_wire_log(start: &[u8]) -> bool {
    contains(start, ">> \"") && contains(start, "[\\r][\\n]")
}

/// The connection's number, the sender, and where the quoted bytes begin.
fn entry(line: &[u8]) -> Option<(usize, End, usize)> {
    let marks = [">> \"", "<< \""].into_iter().enumerate();
    let (at, from) = marks
        .filter_map(|(from, mark)| Some((memmem::find(line, mark.as_bytes())?, from)))
        .min()?;
    let digits = line[..at].trim_ascii_end().rsplit(|byte| !byte.is_ascii_digit()).next()?;
    Some((number(digits, 10).unwrap_or(0), from, at + 4))
}

/// The byte that `[\r]`, `[\n]` or `[0x..]` at the start of `text` stands for, and its length.
fn escape(text: &[u8]) -> Option<(u8, usize)> {
    let end = text.iter().take(13).position(|&byte| byte == b']')?;
    match &text[..end] {
        b"[\\r" => Some((b'\r', 4)),
        b"[\\n" => Some((b'\n', 4)),
        [b'[', b'0', b'x', digits @ ..] => Some((number(digits, 16)? as u8, end + 1)),
        _ => None,
    }
}

pub fn read(reader: &mut dyn BufRead, output: &mut Output) {
    let mut connections = BTreeMap::new();
    for_each_line(reader, |line, at| {
        let quoted = line.trim_ascii_end().strip_suffix(b"\"");
        let Some(((connection, from, start), line)) =
            quoted.and_then(|line| entry(line).zip(Some(line)))
        else {
            return output.account.pass(
                Passed::Text,
                line.trim_ascii().len(),
                Some(Source::Text(at)),
            );
        };
        let (mut rest, mut bytes) = (&line[start..], Vec::new());
        if rest.starts_with(b"[read] ") || rest == b"end of stream" {
            return;
        }
        while let [first, ..] = *rest {
            let (byte, length) =
                (first == b'[').then(|| escape(rest)).flatten().unwrap_or((first, 1));
            bytes.push(byte);
            rest = &rest[length..];
        }
        let conversation =
            connections.entry(connection).or_insert_with(|| Conversation::new(Fidelity::Exact));
        conversation.push(from, &bytes, Source::Text(at).after(&line[..start]), output);
        if connections.len() > MOST_CONNECTIONS
            && let Some((_, oldest)) = connections.pop_first()
        {
            oldest.finish(output);
        }
    });
    connections.into_values().for_each(|conversation| conversation.finish(output));
}
