//! A followed stream, as tshark prints it and as Wireshark saves it.

use std::io::BufRead;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::input::account::Passed;
use crate::input::http::body::Fidelity;
use crate::input::http::conversation::{Conversation, End};
use crate::input::http::head::chunk_size;
use crate::input::http::saved::{Saved, Setting};
use crate::input::lines::{
    contains, first_line, for_each_line, hex_pairs, number, without_line_end,
};
use crate::input::output::Output;
use crate::input::traced::Source;
use crate::xml::Position;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// Each segment's length on a line, then its text.
    Ascii,
    /// Each segment as one line of hexadecimal digits.
    Raw,
    HexDump,
    CArrays,
    Yaml,
}

/// None if `start` is not of a followed stream.
pub fn notation(start: &[u8]) -> Option<Notation> {
    let first = first_line(start.trim_ascii_start());
    let title = start.split(|&byte| byte == b'\n').find_map(titled);
    match () {
        () if title.is_some() && contains(start, "\nNode 0: ") => title,
        () if contains(start, "peer")
            && contains(start, ": !!binary |")
            && (first.starts_with(b"peer")
                || first.starts_with(b"# Packet")
                || contains(start, "\npeers:")) =>
        {
            Some(Notation::Yaml)
        }
        () if first.starts_with(b"char peer") => Some(Notation::CArrays),
        () if first.starts_with(b"00000000  ") && !hex_pairs(&first[10..]).is_empty() => {
            Some(Notation::HexDump)
        }
        () => raw(first).filter(|bytes| contains(bytes, "HTTP/1.")).map(|_| Notation::Raw),
    }
}

fn titled(line: &[u8]) -> Option<Notation> {
    match line.strip_prefix(b"Follow: ")?.trim_ascii().rsplit(|&byte| byte == b',').next()? {
        b"ascii" | b"utf-8" => Some(Notation::Ascii),
        b"raw" => Some(Notation::Raw),
        b"hex" => Some(Notation::HexDump),
        _ => None,
    }
}

fn raw(line: &[u8]) -> Option<Vec<u8>> {
    let digits = Some(line.trim_ascii()).filter(|digits| digits.len() % 2 == 0)?;
    digits.chunks(2).map(|pair| number(pair, 16).map(|byte| byte as u8)).collect()
}

enum Stream {
    Directed(Box<Conversation>),
    /// The directions are not marked, or the bodies are shown decoded.
    Merged(Box<Saved>),
}

/// A segment in the ASCII notation.
struct Segment {
    from: End,
    length: usize,
    at: Position,
    text: Vec<u8>,
    line_ends: usize,
}

struct Follower<'o, 'r> {
    output: &'o mut Output<'r>,
    notation: Notation,
    stream: Stream,
    from: End,
    segment: Option<Segment>,
    /// Whether a CR has been put before every line end of the file.
    has_added_returns: bool,
    /// Whether the CRs that were sent are still there, so that the lengths can be believed.
    has_sent_returns: bool,
}

impl Follower<'_, '_> {
    fn push(&mut self, from: End, bytes: &[u8], source: Source) {
        let missing = bytes
            .strip_prefix(b"[")
            .filter(|text| text.len() < 50 && contains(text, " bytes missing in capture file]"));
        let missing = missing.and_then(|text| number(text.split(|&byte| byte == b' ').next()?, 10));
        match (&mut self.stream, missing) {
            (Stream::Directed(stream), Some(length)) => {
                stream.gap(from, length, source, self.output)
            }
            (Stream::Directed(stream), None) => stream.push(from, bytes, source, self.output),
            (Stream::Merged(stream), _) => stream.push(bytes, source, self.output),
        }
    }

    fn replace(&mut self, next: Stream) {
        self.end_segment();
        match std::mem::replace(&mut self.stream, next) {
            Stream::Directed(stream) => stream.finish(self.output),
            Stream::Merged(stream) => stream.finish(self.output),
        }
    }

    fn end_segment(&mut self) {
        let Some(Segment { from, length, at, mut text, .. }) = self.segment.take() else { return };
        text.pop_if(|byte| *byte == b'\n');
        let text = if self.has_sent_returns { text } else { with_returns(&text, length) };
        self.push(from, &text, Source::Text(Position { line: at.line + 1, column: 1 }));
    }

    /// True if the line is of the open segment's text.
    fn continues_segment(&mut self, line: &[u8]) -> bool {
        let Some(segment) = &mut self.segment else { return false };
        let text = if self.has_added_returns {
            without_line_end(line)
        } else {
            line.strip_suffix(b"\n").unwrap_or(line)
        };
        let lost_returns = if self.has_sent_returns { 0 } else { segment.line_ends };
        let is_heading =
            number(text.trim_ascii_start(), 10) > Some(0) || text.starts_with(b"=====");
        if segment.text.len() > segment.length
            || (is_heading && segment.text.len() + lost_returns > segment.length)
        {
            return false;
        }
        self.has_sent_returns |= text.ends_with(b"\r");
        segment.text.extend_from_slice(text);
        segment.text.extend(line.last().filter(|&&byte| byte == b'\n'));
        segment.line_ends += 1;
        true
    }

    fn read_line(&mut self, line: &[u8], at: Position) {
        if self.continues_segment(line) {
            return;
        }
        self.end_segment();
        if let Some(notation) = titled(line) {
            let fidelity =
                if contains(line, ",ascii") { Fidelity::Dotted } else { Fidelity::Exact };
            self.replace(match contains(line, "Follow: http") {
                true => Stream::Merged(Saved::new(Setting::Exchange, fidelity).into()),
                false => Stream::Directed(Conversation::new(fidelity).into()),
            });
            (self.notation, self.has_added_returns) = (notation, line.ends_with(b"\r\n"));
            return;
        }
        let (text, indented) =
            (line.trim_ascii(), End::from(line.starts_with(b"\t") || line.starts_with(b" ")));
        let is_heading = ["=====", "Filter: ", "Node 0: ", "Node 1: "]
            .iter()
            .any(|own| text.starts_with(own.as_bytes()));
        let found = match self.notation {
            _ if is_heading || text.is_empty() => return,
            Notation::Ascii => {
                let open =
                    |length| Segment { from: indented, length, at, text: Vec::new(), line_ends: 0 };
                self.segment = number(text, 10).map(open);
                self.segment.as_ref().map(|_| (indented, Vec::new()))
            }
            Notation::Raw => raw(text).map(|bytes| (indented, bytes)),
            Notation::HexDump => text
                .get(8..text.len().min(59))
                .filter(|_| number(&text[..8], 16).is_some())
                .map(|pairs| (indented, hex_pairs(pairs))),
            Notation::CArrays => Some(self.read_array(text)),
            Notation::Yaml => Some(self.read_yaml(text)),
        };
        match found {
            Some((from, bytes)) => self.push(from, &bytes, Source::Encoded(at)),
            None => self.output.account.pass(Passed::Text, text.len(), Some(Source::Text(at))),
        }
    }

    fn read_array(&mut self, text: &[u8]) -> (End, Vec<u8>) {
        if let Some(peer) = text.strip_prefix(b"char peer") {
            self.from = peer.starts_with(b"1").into();
        }
        let items = text.split(|byte| b", }".contains(byte));
        let bytes =
            items.filter_map(|item| number(item.strip_prefix(b"0x")?, 16)).map(|byte| byte as u8);
        (self.from, bytes.collect())
    }

    fn read_yaml(&mut self, text: &[u8]) -> (End, Vec<u8>) {
        if text == b"peers:" {
            self.replace(Stream::Directed(Conversation::new(Fidelity::Exact).into()));
        }
        if text.starts_with(b"peer") && text.contains(&b':') {
            self.from = (text.starts_with(b"peer: 1") || text.starts_with(b"peer1")).into();
        }
        (self.from, STANDARD.decode(text).unwrap_or_default())
    }
}

/// Puts back the CRs that a conversion of line ends took from a segment of `length` bytes. HTTP's
/// own lines had them for certain, so those come first.
fn with_returns(text: &[u8], length: usize) -> Vec<u8> {
    let lines: Vec<&[u8]> = text.split(|&byte| byte == b'\n').collect();
    let mut ends: Vec<usize> = (0..lines.len() - 1).collect();
    let is_markup =
        |line: &[u8]| line.starts_with(b" ") || line.iter().any(|byte| b"<>".contains(byte));
    ends.sort_by_key(|&end| is_markup(lines[end]) && chunk_size(lines[end + 1]).is_none());
    ends.truncate(length.saturating_sub(text.len()));
    ends.sort_unstable();
    let mut restored = Vec::with_capacity(length.min(2 * text.len()));
    for (index, line) in lines.iter().enumerate() {
        restored.extend_from_slice(line);
        restored.extend(ends.binary_search(&index).ok().map(|_| b'\r'));
        restored.extend((index + 1 < lines.len()).then_some(b'\n'));
    }
    restored
}

pub fn read(reader: &mut dyn BufRead, notation: Notation, output: &mut Output) {
    let directed = || Stream::Directed(Conversation::new(Fidelity::Exact).into());
    let stream = match notation {
        // Until a title says that tshark wrote it: Wireshark does not indent the server's lines.
        Notation::Raw => Stream::Merged(Saved::new(Setting::Exchange, Fidelity::Exact).into()),
        _ => directed(),
    };
    let mut follower = Follower {
        output,
        notation,
        stream,
        from: 0,
        segment: None,
        has_added_returns: false,
        has_sent_returns: false,
    };
    for_each_line(reader, |line, at| follower.read_line(line, at));
    follower.replace(directed());
}
