//! Puts new texts back into the file that the old ones came from, and changes no other byte.

use std::ops::Range;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use similar::{DiffTag, TextDiff};

use super::{Document, Source, Splice};
use crate::files::{self, Error};
use crate::xml;

/// A source as it was read, and the text that it is to have.
pub struct Change<'a> {
    pub old: &'a Source,
    pub new: &'a str,
}

/// The file at `path` with `changes` made. The result is read again, and refused unless it holds the new texts.
pub fn rewritten(path: &Path, changes: &[Change]) -> Result<Vec<u8>, Error> {
    let bytes = files::read_document(path)?;
    if changes.iter().all(|change| change.old.text == change.new) {
        return Ok(bytes);
    }
    let refusal = |why: &str| {
        Error::in_file(
            path,
            format!(
                "it cannot be written back faithfully, as {why}; --out DIR writes the repairs as patches"
            ),
        )
    };
    let (encoding, text) = decoded(&bytes).ok_or_else(|| refusal("its encoding cannot be kept"))?;
    let lines = Lines::of(&text);
    let splices: Option<Vec<_>> = changes.iter().map(|change| lines.splices(change)).collect();
    let result = splices.map(|splices| encoded(encoding, &Splice::apply(splices.concat(), &text)));
    result
        .filter(|result| changes.iter().all(|change| reads_back(path, result, change)))
        .ok_or_else(|| refusal("its schema does not stand in it line by line"))
}

/// The text with its byte-order mark and line ends, if it encodes to the same bytes again.
fn decoded(bytes: &[u8]) -> Option<(&'static Encoding, String)> {
    let encodings = match xml::decode(bytes, None).map(|read| read.legacy_encoding) {
        Ok(None) if bytes.iter().take(4).any(|&byte| byte == 0) => {
            vec![if bytes[0] == 0 || bytes[0] == 0xFE { UTF_16BE } else { UTF_16LE }]
        }
        Ok(None) => vec![UTF_8],
        Ok(Some(label)) => Encoding::for_label(label.as_bytes()).into_iter().collect(),
        // Only prose can be in an unknown encoding, and this one has a character for every byte.
        Err(_) => vec![WINDOWS_1252],
    };
    let &encoding = encodings.first()?;
    let text = encoding.decode_without_bom_handling(bytes).0.into_owned();
    (encoded(encoding, &text) == bytes).then_some((encoding, text))
}

fn encoded(encoding: &'static Encoding, text: &str) -> Vec<u8> {
    match encoding {
        _ if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => encoding.encode(text).0.into_owned(),
    }
}

fn reads_back(path: &Path, bytes: &[u8], change: &Change) -> bool {
    // A page break takes the blank lines around it along.
    fn filled(text: &str) -> impl Iterator<Item = &str> {
        text.lines().map(str::trim_end).filter(|line| !line.is_empty())
    }
    let is_new = |text: &str| filled(text).eq(filled(change.new));
    files::text_of(path, bytes).is_ok_and(|text| is_new(&text))
        || Document::from_bytes(path, bytes)
            .is_ok_and(|document| document.blocks.iter().any(|block| is_new(&block.source.text)))
}

struct Lines<'a> {
    text: &'a str,
    /// Each without its line end.
    spans: Vec<Range<usize>>,
}

impl<'a> Lines<'a> {
    fn of(text: &'a str) -> Self {
        let (mut spans, mut start) = (Vec::new(), 0);
        while let Some(end) = text[start..].find(['\r', '\n']).map(|at| start + at) {
            spans.push(start..end);
            start = end + if text[end..].starts_with("\r\n") { 2 } else { 1 };
        }
        spans.push(start..text.len());
        Self { text, spans }
    }

    /// The line end after the line at `index`, or else that of the line before.
    fn line_end(&self, index: usize) -> &'a str {
        let between = |index: usize| {
            Some(&self.text[self.spans.get(index)?.end..self.spans.get(index + 1)?.start])
        };
        between(index).or_else(|| between(index.checked_sub(1)?)).unwrap_or("\n")
    }

    fn splices(&self, change: &Change) -> Option<Vec<Splice>> {
        // Reading makes the declaration name UTF-8, so it is left out of the comparison.
        let start = change
            .old
            .text
            .find("?>")
            .filter(|_| change.old.text.starts_with("<?xml "))
            .map_or(0, |at| at + 2);
        let skipped = change.old.text[..start].matches('\n').count();
        let old: Vec<&str> = change.old.text[start..].lines().collect();
        let new: Vec<&str> = change.new.get(start..)?.lines().collect();
        let index = |line: usize| change.old.origin(skipped + line).line - 1;
        let written = |line: usize| Some(&self.text[self.spans.get(index(line))?.clone()]);

        // xml2rfc can hold code outside a CDATA section.
        let tag = (0..old.len()).find(|&line| old[line].contains('<'));
        let is_escaped = tag.is_some_and(|line| {
            written(line).is_some_and(|text| text.contains("&lt;") && !old[line].contains("&lt;"))
        });
        let keeps_gt = !(is_escaped && self.text.contains("&gt;"));
        let spelt = |line: &str| match (is_escaped, line.replace('&', "&amp;").replace('<', "&lt;"))
        {
            (false, _) => line.to_owned(),
            (true, escaped) if keeps_gt => escaped,
            (true, escaped) => escaped.replace('>', "&gt;"),
        };
        let space = |text: &str| text.chars().take_while(|c| c.is_whitespace()).count();
        let margin = (1..old.len()).find(|&line| !old[line].trim().is_empty()).and_then(|line| {
            Some(
                written(line)?
                    .chars()
                    .take(space(written(line)?).saturating_sub(space(old[line])))
                    .collect(),
            )
        });
        let margin: String = margin.unwrap_or_default();
        let indented = |line: &str| {
            if line.is_empty() { String::new() } else { format!("{margin}{}", spelt(line)) }
        };
        // The first and the last line may share theirs with markup.
        let own_span = |line: usize| {
            let (whole, own) = (self.spans.get(index(line))?.clone(), spelt(old[line].trim()));
            if (line > 0 && line + 1 < old.len()) || own.is_empty() {
                return Some(whole);
            }
            let at = whole.start + written(line)?.rfind(&own)?;
            Some(if line == 0 { at } else { whole.start }..at + own.len())
        };

        let mut splices = Vec::new();
        let diff = TextDiff::from_slices(&old, &new);
        for (_, gone, added) in diff
            .ops()
            .iter()
            .map(|step| step.as_tag_tuple())
            .filter(|(tag, ..)| *tag != DiffTag::Equal)
        {
            let paired = gone.len().min(added.len());
            for (line, text) in gone.clone().zip(&new[added.clone()]) {
                splices.push(Splice::new(
                    own_span(line)?,
                    if line == 0 { spelt(text.trim_start()) } else { indented(text) },
                ));
            }
            for line in gone.clone().skip(paired) {
                let before = self.spans.get(index(line).checked_sub(1)?)?;
                splices.push(Splice::new(before.end..own_span(line)?.end, ""));
            }
            for text in &new[added.start + paired..added.end] {
                let previous = gone.end.checked_sub(1)?;
                let is_last = previous + 1 == old.len();
                let end = if is_last {
                    own_span(previous)?.end
                } else {
                    self.spans.get(index(previous))?.end
                };
                splices.push(Splice::new(
                    end..end,
                    format!("{}{}", self.line_end(index(previous)), indented(text)),
                ));
            }
        }
        Some(splices)
    }
}
