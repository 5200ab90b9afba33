//! Bytes to text, by the byte-order mark, the transport's label or the XML declaration.

use std::borrow::Cow;
use std::ops::Range;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Text with line ends as `\n`, and the encoding that it came in.
#[derive(Debug)]
pub struct Decoded<'a> {
    pub text: Cow<'a, str>,
    /// The encoding's name, unless it is UTF-8 or UTF-16.
    pub legacy_encoding: Option<String>,
}

#[derive(Clone, Copy)]
pub(super) enum Codec {
    Known(&'static Encoding),
    Utf32(fn([u8; 4]) -> u32),
}

/// What the first bytes say of the rest.
pub(super) struct Signature {
    pub codec: Codec,
    pub mark_length: usize,
    legacy_encoding: Option<String>,
}

/// Decodes a file or a body. `charset` is the label that the transport gave it, if any.
pub fn decode<'a>(bytes: &'a [u8], charset: Option<&str>) -> Result<Decoded<'a>, String> {
    let Signature { codec, mark_length, legacy_encoding } = signature(bytes, charset)?;
    let text = match codec {
        Codec::Known(encoding) => strictly(encoding, &bytes[mark_length..])?,
        Codec::Utf32(unit) => utf32(&bytes[mark_length..], unit)?.into(),
    };
    Ok(Decoded { text: with_line_feeds(&text).map_or(text, Cow::Owned), legacy_encoding })
}

/// None if `text` has no other line end.
pub(super) fn with_line_feeds(text: &str) -> Option<String> {
    let mut returns = memchr::memchr_iter(b'\r', text.as_bytes()).peekable();
    returns.peek()?;
    let (mut plain, mut copied) = (String::with_capacity(text.len()), 0);
    for at in returns {
        plain.push_str(&text[copied..at]);
        copied = at + 1;
        if !text[copied..].starts_with('\n') {
            plain.push('\n');
        }
    }
    Some(plain + &text[copied..])
}

pub(super) fn signature(bytes: &[u8], charset: Option<&str>) -> Result<Signature, String> {
    let (codec, mark_length) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] => (Codec::Utf32(u32::from_le_bytes), 4),
        [0, 0, 0xFE, 0xFF, ..] => (Codec::Utf32(u32::from_be_bytes), 4),
        [0xEF, 0xBB, 0xBF, ..] => (Codec::Known(UTF_8), 3),
        [0xFF, 0xFE, ..] => (Codec::Known(UTF_16LE), 2),
        [0xFE, 0xFF, ..] => (Codec::Known(UTF_16BE), 2),
        [1..=0x7F, 0, 1..=0x7F, 0, ..] => (Codec::Known(UTF_16LE), 0),
        [0, 1..=0x7F, 0, 1..=0x7F, ..] => (Codec::Known(UTF_16BE), 0),
        _ => return by_label(bytes, charset),
    };
    let legacy_encoding = matches!(codec, Codec::Utf32(_)).then(|| "UTF-32".into());
    Ok(Signature { codec, mark_length, legacy_encoding })
}

fn by_label(bytes: &[u8], charset: Option<&str>) -> Result<Signature, String> {
    let utf8 = Signature { codec: Codec::Known(UTF_8), mark_length: 0, legacy_encoding: None };
    let declared = declared_encoding(bytes).and_then(|range| str::from_utf8(&bytes[range]).ok());
    let Some(label) = charset.or(declared) else { return Ok(utf8) };
    let encoding = Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or_else(|| format!("its encoding \"{label}\" is not known; save it as UTF-8"))?;
    // A UTF-16 label that could be read as ASCII was left behind when the file was converted.
    if encoding.output_encoding() == UTF_8 {
        return Ok(utf8);
    }
    Ok(Signature { codec: Codec::Known(encoding), legacy_encoding: Some(label.into()), ..utf8 })
}

fn strictly<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Result<Cow<'a, str>, String> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).ok_or_else(|| {
        let (lossy, _) = encoding.decode_without_bom_handling(bytes);
        let before = lossy.split(char::REPLACEMENT_CHARACTER).next().unwrap_or("");
        let line = before.matches('\n').count() + 1;
        miscoded(line, encoding, before.trim_start().starts_with('<'))
    })
}

pub(super) fn miscoded(line: usize, encoding: &'static Encoding, is_xml: bool) -> String {
    let or_declare = if is_xml { ", or name its encoding in the XML declaration" } else { "" };
    format!("line {line} is not valid {}; save it as UTF-8{or_declare}", encoding.name())
}

pub(super) fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|&four| char::from_u32(unit(four))).collect();
    text.filter(|_| rest.is_empty())
        .ok_or_else(|| "it is not valid UTF-32; save it as UTF-8".into())
}

/// Where the XML declaration names an encoding.
fn declared_encoding(bytes: &[u8]) -> Option<Range<usize>> {
    if !bytes.trim_ascii_start().starts_with(b"<?xml") {
        return None;
    }
    let declaration = &bytes[..memchr::memchr(b'>', bytes)?];
    let keyword = declaration.windows(8).position(|word| word == b"encoding")?;
    let start = keyword + memchr::memchr2(b'"', b'\'', &declaration[keyword..])? + 1;
    Some(start..start + memchr::memchr2(b'"', b'\'', &declaration[start..])?)
}

/// Makes the declaration of decoded text true again, for parsers that believe it.
pub fn declare_utf8(text: &str) -> String {
    let mut text = text.to_owned();
    if let Some(range) = declared_encoding(text.as_bytes())
        && !text[range.clone()].eq_ignore_ascii_case("UTF-8")
    {
        text.replace_range(range, "UTF-8");
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn utf16_reads_with_and_without_a_mark() {
        let units = || "<a>é\r\n</a>".encode_utf16();
        let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = [0xFEFF].into_iter().chain(units()).flat_map(u16::to_be_bytes).collect();
        for bytes in [little, big] {
            let decoded = decode(&bytes, None).unwrap();
            assert_eq!((&*decoded.text, decoded.legacy_encoding), ("<a>é\n</a>", None));
        }
    }

    #[test]
    fn a_declared_legacy_encoding_is_read_and_named() {
        let decoded =
            decode(b"<?xml version='1.0' encoding='ISO-8859-1'?><a>\xFC</a>", None).unwrap();
        assert!(decoded.text.ends_with("<a>ü</a>"));
        assert_eq!(decoded.legacy_encoding.as_deref(), Some("ISO-8859-1"));
    }

    #[test]
    fn an_undeclared_legacy_encoding_is_not_guessed() {
        assert!(
            decode(b"<a>\n\xFC</a>", None).unwrap_err().starts_with("line 2 is not valid UTF-8")
        );
    }
}
