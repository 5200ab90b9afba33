//! The ways in which logs and other files escape the text of a message.

use crate::input::lines::number;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Escapes {
    /// Exactly those of a JSON string.
    Json,
    /// Backslashes as in JSON or C, however often they were doubled, and syslog's `#012`.
    Log,
    /// XML or HTML references.
    References,
    /// CSV's doubled quotes.
    DoubledQuotes,
}

#[derive(Clone, Copy)]
pub enum Unit {
    Byte(u8),
    Character(char),
}

impl Unit {
    pub fn append_to(self, text: &mut Vec<u8>) {
        match self {
            Self::Byte(byte) => text.push(byte),
            Self::Character(c) => text.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
}

impl Escapes {
    /// What the escape at the start of `bytes` stands for, and its length.
    pub fn read(self, bytes: &[u8]) -> Option<(Unit, usize)> {
        match (self, bytes) {
            (Self::Json, [b'\\', rest @ ..]) => {
                after_backslash(rest).map(|(unit, n)| (unit, n + 1))
            }
            (Self::Log, [b'\\', ..]) => {
                let run = bytes.iter().take(8).take_while(|&&byte| byte == b'\\').count();
                let rest = bytes.get(run..).filter(|rest| !matches!(rest, [b'b' | b'f', ..]))?;
                after_backslash(rest).map(|(unit, length)| (unit, run + length))
            }
            (Self::Log, [b'#', b'0', b'1', digit @ (b'1' | b'2' | b'5'), ..]) => {
                Some((Unit::Byte(8 + digit - b'0'), 4))
            }
            (Self::References, [b'&', ..]) => reference(bytes),
            // The tags of a page that shows the message.
            (Self::References, [b'<', rest @ ..]) => {
                let end = memchr::memchr3(b'>', b'<', b'\n', rest)?;
                (rest[end] == b'>').then_some((Unit::Byte(b' '), end + 2))
            }
            (Self::References, [0xC2, 0xA0, ..]) => Some((Unit::Byte(b' '), 2)),
            (Self::DoubledQuotes, [b'"', b'"', ..]) => Some((Unit::Byte(b'"'), 2)),
            _ => None,
        }
    }
}

fn after_backslash(bytes: &[u8]) -> Option<(Unit, usize)> {
    let hex = |range| bytes.get(range).and_then(|digits| number(digits, 16));
    let byte = match *bytes.first()? {
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        b'b' => 8,
        b'f' => 12,
        byte @ (b'"' | b'\'' | b'/' | b'\\') => byte,
        b'x' => return Some((Unit::Byte(hex(1..3)? as u8), 3)),
        b'u' => {
            let low = hex(7..11).filter(|_| bytes[5..].starts_with(b"\\u"));
            let units = [Some(hex(1..5)?), low].into_iter().flatten().map(|unit| unit as u16);
            let c = char::decode_utf16(units).next()?.unwrap_or(char::REPLACEMENT_CHARACTER);
            return Some((Unit::Character(c), 6 * c.len_utf16() - 1));
        }
        _ => return None,
    };
    Some((Unit::Byte(byte), 1))
}

fn reference(bytes: &[u8]) -> Option<(Unit, usize)> {
    let end = bytes.iter().take(10).position(|&byte| byte == b';')?;
    let c = match &bytes[1..end] {
        b"lt" => '<',
        b"gt" => '>',
        b"amp" => '&',
        b"quot" => '"',
        b"apos" => '\'',
        b"nbsp" => ' ',
        [b'#', b'x', digits @ ..] => char::from_u32(number(digits, 16)? as u32)?,
        [b'#', digits @ ..] => char::from_u32(number(digits, 10)? as u32)?,
        _ => return None,
    };
    Some((Unit::Character(c), end + 1))
}
