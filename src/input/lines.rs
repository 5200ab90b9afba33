//! The lines of a stream, in bounded memory.

use std::io::{BufRead, Read};

use super::traced::{START, advance};
use crate::xml::Position;

/// A longer line comes in several pieces.
const LONGEST: u64 = 4 << 20;

/// Each line comes with its line end, and with where it begins.
pub fn for_each_line(reader: &mut dyn BufRead, mut visit: impl FnMut(&[u8], Position)) {
    let (mut line, mut position) = (Vec::new(), START);
    while reader.take(LONGEST).read_until(b'\n', &mut line).is_ok_and(|length| length > 0) {
        visit(&line, position);
        position = advance(position, &line);
        line.clear();
    }
}

/// The line at the start of `bytes`, with its line end if it has one.
pub fn first_line(bytes: &[u8]) -> &[u8] {
    &bytes[..memchr::memchr(b'\n', bytes).map_or(bytes.len(), |end| end + 1)]
}

pub fn without_line_end(line: &[u8]) -> &[u8] {
    let line = line.strip_suffix(b"\n").unwrap_or(line);
    line.strip_suffix(b"\r").unwrap_or(line)
}

pub fn contains(bytes: &[u8], text: &str) -> bool {
    memchr::memmem::find(bytes, text.as_bytes()).is_some()
}

pub fn number(digits: &[u8], radix: u32) -> Option<usize> {
    digits.first().filter(|byte| byte.is_ascii_hexdigit())?;
    usize::from_str_radix(str::from_utf8(digits).ok()?, radix).ok()
}

/// Where the first time of day in `bytes` ends.
pub fn time_end(bytes: &[u8]) -> Option<usize> {
    let is_time = |window: &[u8]| matches!(window, [b'0'..=b'9', b':', b'0'..=b'5', b'0'..=b'9', after] if !after.is_ascii_digit());
    bytes.windows(5).position(is_time).map(|at| at + 4)
}

/// Whether the line begins as an entry of a log does: with a time or a level, and then more.
pub fn is_log_entry(line: &[u8]) -> bool {
    const LEVELS: [&str; 6] = ["TRACE", "DEBUG", "INFO", "WARN", "ERROR", "FINE"];
    let lead = &line[..line.len().min(80)];
    let lead =
        &lead[..lead.iter().skip(1).position(|&byte| byte == b'<').map_or(lead.len(), |at| at + 2)];
    let is_stamp = |end: usize| {
        // The time may be an attribute's value.
        !["=\"", "='", "=&quot;", "&lt;"].iter().any(|mark| contains(&lead[..end], mark))
            && !lead[..end].trim_ascii_start().starts_with(b"<")
            && lead[end..].trim_ascii_end().iter().any(|byte| b" \t|,]".contains(byte))
    };
    let level = lead.strip_prefix(b"[").unwrap_or(lead);
    time_end(lead).is_some_and(is_stamp)
        || LEVELS.iter().any(|own| level.starts_with(own.as_bytes()))
}

/// The bytes that `text` begins with as pairs of hexadecimal digits with spaces between.
pub fn hex_pairs(text: &[u8]) -> Vec<u8> {
    let words = text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    words
        .map_while(|word| number(word, 16).filter(|_| word.len() == 2))
        .map(|byte| byte as u8)
        .collect()
}
