//! Decodes a reader block by block, as `decode` does a whole file.

use std::io::{self, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding};

use crate::xml::decode::{self, Codec};
use crate::xml::is_space;

/// A multiple of every encoding's unit, and enough to hold an XML declaration.
const BLOCK: usize = 32 << 10;

pub enum Trouble {
    Io(io::Error),
    /// The text that was decoded ends where the bytes stop fitting this encoding.
    Miscoded(&'static Encoding),
    Undecodable(String),
}

enum Method {
    Known(Decoder),
    Utf32(fn([u8; 4]) -> u32),
}

pub struct Incoming<R> {
    source: R,
    method: Option<Method>,
    bytes: Vec<u8>,
    ended_in_return: bool,
    pub has_ended: bool,
}

impl<R: Read> Incoming<R> {
    pub fn new(source: R) -> Self {
        Self { source, method: None, bytes: Vec::new(), ended_in_return: false, has_ended: false }
    }

    /// Appends the next block to `text`, with line ends as `\n`.
    pub fn read_into(&mut self, text: &mut String) -> Result<(), Trouble> {
        self.bytes.clear();
        self.bytes.reserve(BLOCK);
        (&mut self.source).take(BLOCK as u64).read_to_end(&mut self.bytes).map_err(Trouble::Io)?;
        self.has_ended = self.bytes.len() < BLOCK;
        let mut block = String::new();
        let outcome = self.decode(&mut block);
        let is_split_pair = self.ended_in_return && block.starts_with('\n');
        self.ended_in_return = block.ends_with('\r');
        let block = &block[usize::from(is_split_pair)..];
        text.push_str(decode::with_line_feeds(block).as_deref().unwrap_or(block));
        outcome
    }

    fn decode(&mut self, text: &mut String) -> Result<(), Trouble> {
        let mut bytes = &self.bytes[..];
        let method = match &mut self.method {
            Some(method) => method,
            unknown => {
                let signature = decode::signature(bytes, None).map_err(Trouble::Undecodable)?;
                bytes = &bytes[signature.mark_length..];
                unknown.insert(match signature.codec {
                    Codec::Known(known) => Method::Known(known.new_decoder_without_bom_handling()),
                    Codec::Utf32(unit) => Method::Utf32(unit),
                })
            }
        };
        match method {
            Method::Utf32(unit) => {
                *text = decode::utf32(bytes, *unit).map_err(Trouble::Undecodable)?
            }
            Method::Known(decoder) => {
                let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
                text.reserve(room.unwrap_or(0));
                let (result, _) =
                    decoder.decode_to_string_without_replacement(bytes, text, self.has_ended);
                if result != DecoderResult::InputEmpty {
                    return Err(Trouble::Miscoded(decoder.encoding()));
                }
            }
        }
        Ok(())
    }
}

/// Whether a file that begins with `start` is XML, in whatever encoding, and nothing around it.
pub fn begins_with_markup(start: &[u8]) -> bool {
    let mut text = String::new();
    let is_decoded = Incoming::new(start).read_into(&mut text).is_ok();
    text.trim_start_matches(is_space).starts_with('<') || (!is_decoded && start.starts_with(b"<"))
}
