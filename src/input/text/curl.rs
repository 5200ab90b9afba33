//! Takes curl's own words out of what `curl -v` and `curl -i` print.

use std::collections::VecDeque;
use std::ops::Range;

use memchr::memmem;

use crate::input::http::head::starts_message;
use crate::input::lines::{contains, without_line_end};
use crate::input::markup::is_blank;

const METER_WIDTH: usize = 78;
const MOST_ECHOES: usize = 1_000;

pub fn is_output(start: &[u8]) -> bool {
    let is_marked = |line: &[u8]| {
        let line = line.trim_ascii_start();
        let line = &line[line.iter().take_while(|byte| b"> ".contains(byte)).count()..];
        line[stamp(line)..].starts_with(b"< HTTP/") || line.starts_with(b"* Connected to ")
    };
    contains(start, "% Total    % Received") || start.split(|&byte| byte == b'\n').any(is_marked)
}

/// The length of what `--trace-time` and `--trace-ids` put before one of curl's lines.
pub fn stamp(line: &[u8]) -> usize {
    let has_time = matches!(line, [_, _, b':', _, _, b':', _, _, b'.', _, _, _, _, _, _, b' ', ..]);
    let mut length = if has_time { 16 } else { 0 };
    if let [b'[', b'0'..=b'9' | b'x', ..] = line[length..] {
        let is_in_ids = |byte: &&u8| b"[]x-0123456789".contains(byte);
        length += line[length..].iter().take_while(is_in_ids).count() + 1;
    }
    match line.get(length..) {
        Some([b'*' | b'<' | b'>' | b'{' | b'}', b' ' | b'\r' | b'\n', ..]) => length,
        _ => 0,
    }
}

fn is_meter(bytes: &[u8]) -> bool {
    bytes.get(..METER_WIDTH).is_some_and(|meter| {
        meter.iter().all(|byte| b" 0123456789.:-kMGTPdh".contains(byte)) && meter.contains(&b':')
    })
}

/// Where a remark begins that takes the rest of the line. Standard output and standard error are
/// buffered apart, so it may stand in the middle of a body.
fn remark(line: &[u8]) -> Option<usize> {
    const REMARKS: [&str; 9] = [
        "* Connection #",
        "* Closing connection",
        "* shutting down connection",
        "* TLSv1",
        "* Leftovers after",
        "* Excess found",
        "*   Trying ",
        "* Host ",
        "  % Total    % Received",
    ];
    let text = without_line_end(line);
    let is_whole_line = (text.starts_with(b"* ") && !text.starts_with(b"* <") || text == b"*")
        || text.trim_ascii_start().starts_with(b"Dload  Upload")
        || text.trim_ascii_start().starts_with(b"% Total    % Received")
        || ["Note: ", "Warning: Binary", "Warning: curl", "Warning: <FILE>"]
            .iter()
            .any(|own| text.starts_with(own.as_bytes()));
    let data = (text.ends_with(b" bytes data]") || text.ends_with(b"[data not shown]"))
        .then(|| memmem::rfind(text, b" [")?.checked_sub(1))
        .flatten();
    let start =
        REMARKS.iter().filter_map(|own| memmem::find(text, own.as_bytes())).chain(data).min();
    let with_stamp =
        |at: usize| at.checked_sub(16).filter(|&from| stamp(&line[from..]) == 16).unwrap_or(at);
    is_whole_line.then_some(0).or(start.map(with_stamp))
}

#[derive(Default)]
pub struct Curl {
    is_in_response_head: bool,
    /// With both `-v` and `-i`, each line of a response's head is printed a second time.
    echoes: VecDeque<Vec<u8>>,
}

impl Curl {
    /// The parts of `line` that were sent or received.
    pub fn keep(&mut self, line: &[u8]) -> Vec<Range<usize>> {
        let (mut kept, mut from) = (Vec::new(), 0);
        let returns = memchr::memchr_iter(b'\r', line).map(|at| (at, at + 1));
        for (start, meter) in std::iter::once((0, 0)).chain(returns) {
            if start >= from && is_meter(&line[meter..]) {
                kept.push(from..start);
                from = meter + METER_WIDTH;
            }
        }
        let is_meters_line_end = from > 0 && without_line_end(&line[from..]).is_empty();
        if !is_meters_line_end {
            from += stamp(&line[from..]);
            kept.extend(
                self.keep_of_rest(&line[from..]).map(|part| from + part.start..from + part.end),
            );
        }
        kept
    }

    fn keep_of_rest(&mut self, line: &[u8]) -> Option<Range<usize>> {
        if let [b'<', b' ' | b'\r' | b'\n', ..] | [b'<'] = line {
            let start = 1 + usize::from(line.get(1) == Some(&b' '));
            let text = &line[start..];
            self.is_in_response_head |= starts_message(text);
            if self.is_in_response_head && self.echoes.len() < MOST_ECHOES {
                self.echoes.push_back(text.trim_ascii().into());
            }
            self.is_in_response_head &= !is_blank(text);
            // Some tools that imitate curl mark the body's lines too.
            return Some(start..line.len());
        }
        if let Some(start) = remark(line) {
            return Some(0..start);
        }
        if self.echoes.front().is_some_and(|echo| echo == line.trim_ascii()) {
            self.echoes.pop_front();
            return None;
        }
        if !is_blank(line) {
            self.echoes.clear();
        }
        Some(0..line.len())
    }
}
