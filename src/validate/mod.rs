//! Runs a checker over inputs, and gathers the results in a fixed order.
//!
//! Messages are checked in parallel and put back in the order of the input, so the output does not
//! depend on the threads. One that fails to be read has a result too. It knows no one vocabulary.

mod any_schema;
mod large;
mod result;

use std::io::Read;
use std::path::{Path, PathBuf};

use serde::Serialize;

pub use any_schema::SchemaChecker;
pub use result::{Assessment, Diagnostic, Message, Status, Verdicts};

use crate::diagnostic::{Remark, Severity};
use crate::input::{self, Found, Input, Provenance, Roots};
use crate::xml::{self, Refusal};

pub trait Checker {
    /// What it checks, such as "LoST message".
    fn subject(&self) -> &'static str;

    /// How its messages begin, if they are to be picked out of logs and other text.
    fn roots(&self) -> Option<Roots> {
        None
    }

    /// None if `message` is none of this checker's business.
    fn assess(
        &mut self,
        message: &input::Message,
        request: Option<&input::Message>,
        provenance: Provenance,
    ) -> Option<Assessment>;

    /// Whether it takes a large XML document as a stream.
    fn streams(&self) -> bool {
        false
    }

    /// Like `assess`, for a bare document that is never held whole.
    fn assess_stream(&mut self, _: &mut (dyn Read + Send), _: Provenance) -> Option<Message> {
        None
    }
}

/// The body as XML, or else the result that says why it is not.
pub fn parse_body<'m>(message: &'m input::Message) -> Result<roxmltree::Document<'m>, Assessment> {
    match &message.failure {
        Some((refusal, why)) => Err(Assessment::refusing(*refusal, message.body_start, why, "")),
        None => xml::parse(message.body()).map_err(|error| {
            Assessment::refusing(
                error.refusal,
                message.body_start + error.offset,
                error.message,
                error.help.unwrap_or_default(),
            )
        }),
    }
}

/// Moves remarks on a body to their place in the whole message.
pub fn in_message(remarks: Vec<Remark>, message: &input::Message) -> impl Iterator<Item = Remark> {
    let shift = message.body_start;
    remarks.into_iter().map(move |remark| Remark {
        span: remark.span.start + shift..remark.span.end + shift,
        ..remark
    })
}

#[derive(Debug, Default)]
pub struct FileResult {
    pub source: String,
    pub messages: Vec<Message>,
    pub notices: Vec<String>,
    /// How many messages it holds, whether or not they are all kept.
    pub total: usize,
    tally: Tally,
}

fn unreadable(why: String) -> Message {
    Assessment::refusing(Refusal::Unreadable, 0, why, "").into_message(None)
}

impl FileResult {
    fn add(&mut self, message: Message, keep: Keep) {
        self.tally.count(&message);
        if keep == Keep::All || !message.diagnostics.is_empty() {
            self.messages.push(Message { index: self.total, ..message });
        }
        self.total += 1;
    }

    /// A capture's messages are judged as they end, and numbered as they begin. `packets` has
    /// the first packet and the present index of each, kept or not.
    fn renumber(&mut self, mut packets: Vec<(u32, u32)>) {
        packets.sort_unstable();
        for message in &mut self.messages {
            let key = message.packet.map(|packet| (packet as u32, message.index as u32));
            message.index =
                key.and_then(|key| packets.binary_search(&key).ok()).unwrap_or(message.index);
        }
        self.messages.sort_unstable_by_key(|message| message.index);
    }
}

/// Where it is not known which request a response answers, it is not blamed for the doubt.
fn assess_kindly(
    checker: &mut dyn Checker,
    message: &input::Message,
    requests: &[&input::Message],
    provenance: Provenance,
) -> Option<Assessment> {
    let weight = |assessment: &Assessment| {
        let is_error = |remark: &&Remark| remark.rule.severity == Severity::Error;
        (assessment.remarks.iter().filter(is_error).count(), assessment.remarks.len())
    };
    let with_each =
        requests.iter().rev().map(|request| checker.assess(message, Some(request), provenance));
    let kindest = with_each.min_by_key(|assessment| assessment.as_ref().map(weight));
    kindest.unwrap_or_else(|| checker.assess(message, None, provenance))
}

fn check_stream(
    mut stream: impl Read + Send,
    input: Input,
    keep: Keep,
    checker: &mut dyn Checker,
) -> FileResult {
    let (mut file, mut packets) = (FileResult::default(), Vec::new());
    let mut start = Vec::new();
    if checker.streams() {
        let result = match large::open(&mut stream, &mut start) {
            Ok(document) => {
                document.map(|mut own| checker.assess_stream(&mut own, input.provenance))
            }
            Err(error) => Some(Some(unreadable(error.to_string()))),
        };
        if let Some(message) = result {
            message.into_iter().for_each(|message| file.add(message, keep));
            return file;
        }
    }
    let account =
        input::read(start.chain(stream), input, checker.roots(), &mut |message, requests| {
            let Some(assessment) = assess_kindly(checker, message, requests, input.provenance)
            else {
                return false;
            };
            packets.extend(message.packet.map(|packet| (packet as u32, file.total as u32)));
            file.add(assessment.into_message(Some(message)), keep);
            true
        });
    file.renumber(packets);
    let is_relevant = file.total > 0 || input.provenance == Provenance::Named;
    file.notices = account.notices(checker.subject(), is_relevant);
    file.tally.tls_connections = account.tls_connections;
    let nothing =
        (file.total == 0 && is_relevant).then(|| format!("it holds no {}", checker.subject()));
    account.damage.or(nothing).into_iter().for_each(|why| file.add(unreadable(why), keep));
    file
}

pub fn check_bytes(bytes: &[u8], provenance: Provenance, checker: &mut dyn Checker) -> FileResult {
    let input = Input { path: Path::new(""), provenance, size: Some(bytes.len() as u64) };
    check_stream(bytes, input, Keep::All, checker)
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Tally {
    pub valid: usize,
    pub invalid: usize,
    pub malformed: usize,
    pub unreadable: usize,
    pub errors: usize,
    pub warnings: usize,
    pub notes: usize,
    pub skipped_files: usize,
    pub tls_connections: usize,
}

impl Tally {
    fn count(&mut self, message: &Message) {
        *[&mut self.valid, &mut self.invalid, &mut self.malformed, &mut self.unreadable]
            [message.status as usize] += 1;
        for diagnostic in &message.diagnostics {
            *match diagnostic.severity {
                Severity::Error => &mut self.errors,
                Severity::Warning => &mut self.warnings,
                Severity::Note => &mut self.notes,
            } += 1;
        }
    }

    fn add(&mut self, file: &FileResult) {
        self.valid += file.tally.valid;
        self.invalid += file.tally.invalid;
        self.malformed += file.tally.malformed;
        self.unreadable += file.tally.unreadable;
        self.errors += file.tally.errors;
        self.warnings += file.tally.warnings;
        self.notes += file.tally.notes;
        self.skipped_files += usize::from(file.total == 0);
        self.tls_connections += file.tally.tls_connections;
    }

    pub fn with_status(&self, status: Status) -> usize {
        [self.valid, self.invalid, self.malformed, self.unreadable][status as usize]
    }

    /// The messages that could be read.
    pub fn judged(&self) -> usize {
        self.valid + self.invalid + self.malformed
    }
}

/// Which results a run holds on to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keep {
    All,
    /// Clean messages are only counted, so that memory does not grow with them.
    Remarkable,
}

pub struct Run {
    pub files: Vec<FileResult>,
    pub tally: Tally,
}

impl Run {
    pub fn messages(&self) -> impl Iterator<Item = (&FileResult, &Message)> {
        self.files.iter().flat_map(|file| file.messages.iter().map(move |own| (file, own)))
    }

    /// Each with the name of its file.
    pub fn notices(&self) -> impl Iterator<Item = (&String, &String)> {
        self.files.iter().flat_map(|file| file.notices.iter().map(|own| (&file.source, own)))
    }
}

pub fn check_paths<C: Checker>(
    paths: &[PathBuf],
    keep: Keep,
    checker: impl Fn() -> C + Sync,
) -> Run {
    let tally = std::sync::Mutex::new(Tally::default());
    let shares = input::for_each_file(paths, |files| {
        let mut checker = checker();
        let check = |found: Found| {
            let mut file = FileResult::default();
            match found.open() {
                Some(Ok((stream, input))) => file = check_stream(stream, input, keep, &mut checker),
                Some(Err(why)) => file.add(unreadable(why), keep),
                None => {}
            }
            tally.lock().unwrap_or_else(std::sync::PoisonError::into_inner).add(&file);
            (!file.messages.is_empty() || !file.notices.is_empty()).then(|| {
                (found.argument, FileResult { source: found.path.display().to_string(), ..file })
            })
        };
        files.filter_map(check).collect::<Vec<_>>()
    });
    let mut files: Vec<(usize, FileResult)> = shares.into_iter().flatten().collect();
    files.sort_by(|a, b| (a.0, &a.1.source).cmp(&(b.0, &b.1.source)));
    Run {
        files: files.into_iter().map(|(_, file)| file).collect(),
        tally: tally.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner),
    }
}
