//! Hands an input to the reader for its form. Only a single document or a HAR is held whole.

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::account::{Account, Passed};
use super::capture;
use super::form::{Clues, Form};
use super::http::body::{Fidelity, GZIP};
use super::http::saved::{Saved, Setting};
use super::markup::{self, Roots};
use super::message::{Message, Provenance};
use super::output::{Output, Receiver};
use super::text::{curl_trace, follow, har, prose, wire_log};
use super::traced::{START, Source};
use crate::{limits, xml};

/// How much of a file decides its form.
const ENOUGH_TO_TELL: usize = 1 << 20;

#[derive(Clone, Copy)]
pub struct Input<'a> {
    /// Empty if it has none.
    pub path: &'a Path,
    pub provenance: Provenance,
    /// In bytes, if that is known.
    pub size: Option<u64>,
}

/// Ends the stream at its first error, and keeps that, so that what came before is still read.
struct Guarded<R> {
    inner: R,
    error: Option<io::Error>,
}

impl<R: Read> Read for Guarded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.error.is_none().then(|| self.inner.read(buffer)) {
            Some(Err(error)) if error.kind() != io::ErrorKind::Interrupted => {
                self.error = Some(error);
                Ok(0)
            }
            result => result.unwrap_or(Ok(0)),
        }
    }
}

/// Gives each message to `receiver`. With `roots`, messages are also picked out of other text.
pub fn read(stream: impl Read, input: Input, roots: Option<Roots>, receiver: Receiver) -> Account {
    let mut output = Output::new(roots, receiver);
    let mut stream = Guarded { inner: stream, error: None };
    let start = beginning(&mut stream, input.size);
    if start.starts_with(GZIP) {
        let mut inflated =
            Guarded { inner: MultiGzDecoder::new(start.chain(&mut stream)), error: None };
        let start = beginning(&mut inflated, None);
        read_stream(start, &mut inflated, Input { size: None, ..input }, &mut output);
        let damage =
            inflated.error.map(|error| format!("the gzip file is cut short or damaged: {error}"));
        output.account.damage = damage.or(output.account.damage);
    } else {
        read_stream(start, &mut stream, input, &mut output);
    }
    output.account.damage = stream.error.map(|error| error.to_string()).or(output.account.damage);
    output.account
}

fn beginning(stream: &mut impl Read, size: Option<u64>) -> Vec<u8> {
    let mut start =
        Vec::with_capacity(size.map_or(0, |size| size.min(ENOUGH_TO_TELL as u64) as usize + 1));
    read_up_to(ENOUGH_TO_TELL, stream, &mut start);
    start
}

fn read_up_to(length: usize, stream: &mut impl Read, bytes: &mut Vec<u8>) {
    // `Guarded` keeps the error.
    let _ = stream.take(length.saturating_sub(bytes.len()) as u64).read_to_end(bytes);
}

/// All of the input, unless it is past the limit.
fn whole<R: Read>(
    mut bytes: Vec<u8>,
    rest: &mut Guarded<R>,
    input: Input,
    output: &mut Output,
) -> Option<Vec<u8>> {
    let size = input.size.map_or(0, |size| usize::try_from(size).unwrap_or(usize::MAX));
    if bytes.len() == ENOUGH_TO_TELL && size <= limits::INPUT_BYTES {
        bytes.reserve_exact((size + 1).saturating_sub(bytes.len()));
        read_up_to(limits::INPUT_BYTES + 1, rest, &mut bytes);
    }
    if size.max(bytes.len()) <= limits::INPUT_BYTES {
        return rest.error.is_none().then_some(bytes);
    }
    if input.provenance == Provenance::Named
        || bytes[..bytes.len().min(8)].contains(&b'<')
        || har::is_archive(&bytes)
    {
        output.account.damage = Some(limits::too_large(limits::INPUT_BYTES));
    }
    None
}

/// Whether an editor or a shell has given the text another encoding, or CR for its line ends.
fn needs_decoding(start: &[u8]) -> bool {
    matches!(start, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, 0, 0xFE, 0xFF, ..])
        || matches!(start, [1..=0x7F, 0, 1..=0x7F, 0, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..])
        || (start[0..start.len().min(1)].is_ascii()
            && !start.contains(&b'\n')
            && start.contains(&b'\r'))
}

fn read_stream<R: Read>(start: Vec<u8>, rest: &mut Guarded<R>, input: Input, output: &mut Output) {
    let Input { path, provenance, .. } = input;
    let roots = output.roots;
    let form_of =
        |start: &[u8], is_whole| Clues { start, is_whole, path, provenance, roots }.form();
    if needs_decoding(&start) {
        let Some(bytes) = whole(start, rest, input, output) else { return };
        let decoded = xml::decode(&bytes, None).ok();
        let text = decoded.as_ref().map_or(&[][..], |decoded| decoded.text.as_bytes());
        return match form_of(&text[..text.len().min(ENOUGH_TO_TELL)], text.len() < ENOUGH_TO_TELL) {
            form if matches!(form, Form::Document) || text.is_empty() => {
                output.emit(&Message::of(&bytes, None), &[])
            }
            Form::Har => har::read(text, output),
            form => read_form(form, &mut &*text, Fidelity::Recoded, input, output),
        };
    }
    let text = markup::without_mark(&start);
    match form_of(text, start.len() < ENOUGH_TO_TELL) {
        form @ (Form::Document | Form::Har) => match (form, whole(start, rest, input, output)) {
            (_, None) => {}
            (Form::Har, Some(bytes)) => har::read(markup::without_mark(&bytes), output),
            (_, Some(bytes)) => output.emit(&Message::of(&bytes, None), &[]),
        },
        form => {
            let fidelity =
                if text.len() < start.len() { Fidelity::Recoded } else { Fidelity::Exact };
            let mut reader = text.chain(BufReader::with_capacity(64 << 10, rest));
            read_form(form, &mut reader, fidelity, input, output);
        }
    }
}

fn read_form(
    form: Form,
    reader: &mut dyn BufRead,
    fidelity: Fidelity,
    input: Input,
    output: &mut Output,
) {
    match form {
        Form::Capture => capture::read(reader, output),
        Form::Text(Setting::Exchange) => {
            let (mut saved, mut source) =
                (Saved::new(Setting::Exchange, fidelity), Source::Text(START));
            while let Ok(bytes @ [_, ..]) = reader.fill_buf() {
                saved.push(bytes, source, output);
                let length = bytes.len();
                source = source.after(bytes);
                reader.consume(length);
            }
            saved.finish(output);
        }
        Form::Text(setting) => prose::read(reader, setting, fidelity, output),
        Form::Followed(notation) => follow::read(reader, notation, output),
        Form::CurlTrace(fidelity) => curl_trace::read(reader, fidelity, output),
        Form::WireLog => wire_log::read(reader, output),
        Form::Quoting => output.account.pass(Passed::Quoting, 1, None),
        Form::Packed(tool) if input.provenance == Provenance::Named => {
            output.account.damage =
                Some(format!("it is a {tool} file; unpack it, since only gzip is read"));
        }
        Form::Packed(_) | Form::Document | Form::Har => {}
    }
}
