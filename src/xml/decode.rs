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

/// Decodes a file or a body. `charset` is the label that the transport gave it, if any.
pub fn decode<'a>(bytes: &'a [u8], charset: Option<&str>) -> Result<Decoded<'a>, String> {
    let (text, legacy_encoding) = match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes)?,
        [0, 0, 0xFE, 0xFF, rest @ ..] => utf32(rest, u32::from_be_bytes)?,
        [0xEF, 0xBB, 0xBF, rest @ ..] => (strictly(UTF_8, rest)?, None),
        [0xFF, 0xFE, rest @ ..] => (strictly(UTF_16LE, rest)?, None),
        [0xFE, 0xFF, rest @ ..] => (strictly(UTF_16BE, rest)?, None),
        [1..=0x7F, 0, 1..=0x7F, 0, ..] => (strictly(UTF_16LE, bytes)?, None),
        [0, 1..=0x7F, 0, 1..=0x7F, ..] => (strictly(UTF_16BE, bytes)?, None),
        _ => by_label(bytes, charset)?,
    };
    let text = match memchr::memchr(b'\r', text.as_bytes()) {
        Some(_) => text.replace("\r\n", "\n").replace('\r', "\n").into(),
        None => text,
    };
    Ok(Decoded { text, legacy_encoding })
}

type Labelled<'a> = (Cow<'a, str>, Option<String>);

fn by_label<'a>(bytes: &'a [u8], charset: Option<&str>) -> Result<Labelled<'a>, String> {
    let declared = declared_encoding(bytes).and_then(|range| str::from_utf8(&bytes[range]).ok());
    let Some(label) = charset.or(declared) else {
        return Ok((strictly(UTF_8, bytes)?, None));
    };
    let encoding = Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or_else(|| format!("its encoding \"{label}\" is not known; save it as UTF-8"))?;
    // A UTF-16 label that could be read as ASCII was left behind when the file was converted.
    if encoding.output_encoding() == UTF_8 {
        return Ok((strictly(UTF_8, bytes)?, None));
    }
    Ok((strictly(encoding, bytes)?, Some(label.to_owned())))
}

fn strictly<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Result<Cow<'a, str>, String> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).ok_or_else(|| {
        let (lossy, _) = encoding.decode_without_bom_handling(bytes);
        let before = lossy.split(char::REPLACEMENT_CHARACTER).next().unwrap_or("");
        let or_declare = if before.trim_start().starts_with('<') {
            ", or name its encoding in the XML declaration"
        } else {
            ""
        };
        format!(
            "line {} is not valid {}; save it as UTF-8{or_declare}",
            before.matches('\n').count() + 1,
            encoding.name()
        )
    })
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<Labelled<'static>, String> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|&four| char::from_u32(unit(four))).collect();
    match text {
        Some(text) if rest.is_empty() => Ok((text.into(), Some("UTF-32".into()))),
        _ => Err("it is not valid UTF-32; save it as UTF-8".into()),
    }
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
