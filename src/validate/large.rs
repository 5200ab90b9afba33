//! Validates a document that is too large to hold, and places its diagnostics in the file.

use std::io::{self, Read};
use std::sync::LazyLock;

use flate2::read::MultiGzDecoder;

use super::result::{Excerpt, MOST_DIAGNOSTICS};
use super::{Assessment, Diagnostic, Message, Status, Verdicts};
use crate::diagnostic::{self, Remark};
use crate::limits;
use crate::validator::{Fault, Faults, LateFault, Stream, Validator};
use crate::xml::{self, Halt, Part, Passage, Refusal};

/// A size of part that is set for testing, and has small documents streamed too.
static FORCED_PART_BYTES: LazyLock<Option<u16>> =
    LazyLock::new(|| std::env::var("LOSTCHECK_PART_BYTES").ok()?.parse().ok());

pub fn part_bytes() -> usize {
    FORCED_PART_BYTES.map_or(limits::STREAM_PART_BYTES, usize::from)
}

/// Reads enough of `source` into `start` to tell whether it is one large XML document, and if
/// so returns all of it, inflated if need be.
pub fn open<'s>(
    source: &'s mut (impl Read + Send),
    start: &'s mut Vec<u8>,
) -> io::Result<Option<Box<dyn Read + Send + 's>>> {
    const ENOUGH_FOR_AN_ENCODING: usize = 8;
    let enough = FORCED_PART_BYTES.map_or(limits::STREAM_FROM_BYTES, |_| ENOUGH_FOR_AN_ENCODING);
    let is_large = |start: &[u8]| start.len() == enough && xml::begins_with_markup(start);
    source.take(enough as u64).read_to_end(start)?;
    if !start.starts_with(&[0x1F, 0x8B]) {
        return Ok(is_large(start).then(|| Box::new(start.chain(source)) as _));
    }
    let mut inflated = Vec::new();
    // The start of a gzip file is cut short, and real damage shows when it is read again.
    let _ = MultiGzDecoder::new(&start[..]).take(enough as u64).read_to_end(&mut inflated);
    Ok(is_large(&inflated).then(|| Box::new(MultiGzDecoder::new(start.chain(source))) as _))
}

pub fn assess(
    validator: &mut Validator,
    parts: impl Iterator<Item = Result<Part, Halt>>,
    verdicts: impl Fn(bool) -> Verdicts,
) -> Message {
    let (status, schemas, diagnostics) = match faults(validator, parts) {
        Ok(faults) if faults.is_empty() => (Status::Valid, Some(verdicts(true)), faults),
        Ok(faults) => (Status::Invalid, Some(verdicts(false)), faults),
        Err(Halt { refusal, message, help, passage }) => {
            let (status, rule) = match refusal {
                Refusal::Faulty => (Status::Malformed, &diagnostic::MALFORMED),
                Refusal::Unreadable => (Status::Unreadable, &diagnostic::UNREADABLE),
            };
            (status, None, vec![placed(rule.at(0..0, message, help), *passage)])
        }
    };
    Message { status, schemas, diagnostics, ..Assessment::default().into_message(None) }
}

fn faults(
    validator: &mut Validator,
    parts: impl Iterator<Item = Result<Part, Halt>>,
) -> Result<Vec<Diagnostic>, Halt> {
    let mut stream = Stream::new(validator);
    let (mut of_pattern, mut last_resort, mut of_identity) = (Vec::new(), Vec::new(), Vec::new());
    for part in parts {
        let part = part?;
        let in_part = |fault: &Fault| {
            let remark = diagnostic::of_fault(fault);
            let passage = part.passage(remark.span.clone());
            placed(remark, passage)
        };
        let faults = stream
            .take(&part)
            .map_err(|too_complex| Halt::nowhere(Refusal::Unreadable, too_complex.to_string()))?;
        match faults {
            Faults::Pattern(faults, stop) => {
                of_pattern.extend(faults.iter().map(in_part));
                last_resort.extend(stop.iter().map(in_part));
            }
            Faults::Identity(faults, late) => {
                let all = faults.iter().map(in_part).chain(late.into_iter().map(of_late_fault));
                of_identity.extend(all.take(MOST_DIAGNOSTICS - of_identity.len()));
            }
        }
    }
    let mut diagnostics = [of_pattern, last_resort]
        .into_iter()
        .find(|faults| !faults.is_empty())
        .unwrap_or(of_identity);
    diagnostics.sort_by_key(|diagnostic| (diagnostic.line, diagnostic.column));
    Ok(diagnostics)
}

/// The element is gone, so an empty one of its name stands in for the wording.
fn of_late_fault(LateFault { mark, problem }: LateFault) -> Diagnostic {
    let stand_in = format!("<{}/>", mark.element);
    let tree = xml::parse(&stand_in).expect("the name is that of an element");
    let remark =
        diagnostic::of_fault(&Fault { node: tree.root_element(), attribute: None, problem });
    let span = 0..mark.written.len();
    placed(remark, Passage { position: mark.position, text: mark.written.into(), span })
}

fn placed(remark: Remark, passage: Passage) -> Diagnostic {
    Diagnostic::new(remark, passage.position, Excerpt::of(&passage.text, &passage.span))
}
