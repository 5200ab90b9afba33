//! Runs a checker over inputs, and gathers the results in a fixed order.

mod any_schema;
mod result;

use std::path::PathBuf;

use serde::Serialize;

pub use any_schema::SchemaChecker;
pub use result::{Assessment, Diagnostic, Message, Status, Verdicts};

use crate::diagnostic::{Remark, Severity};
use crate::input::{self, Found, Provenance};
use crate::words::count;
use crate::xml::{self, Refusal};

pub trait Checker {
    /// What it checks, such as "LoST message".
    fn subject(&self) -> &'static str;

    /// None if the message at `index` is none of this checker's business. If the user named it
    /// and it is a bare document, it always is.
    fn assess(
        &mut self,
        messages: &[input::Message],
        index: usize,
        provenance: Provenance,
    ) -> Option<Assessment>;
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
    pub tls_connections: usize,
    /// How many messages it holds, whether or not they are all kept.
    pub total: usize,
}

fn unreadable(why: String) -> Message {
    Assessment::refusing(Refusal::Unreadable, 0, why, "").into_message(None)
}

pub fn check_bytes(bytes: &[u8], provenance: Provenance, checker: &mut dyn Checker) -> FileResult {
    let mut contents = input::read(bytes);
    let assess = |index| {
        Some(
            checker
                .assess(&contents.messages, index, provenance)?
                .into_message(Some(&contents.messages[index])),
        )
    };
    let mut messages: Vec<Message> = (0..contents.messages.len()).filter_map(assess).collect();
    let others = contents
        .messages
        .iter()
        .filter(|message| message.head.is_some())
        .count()
        .saturating_sub(messages.len());
    let is_relevant = !messages.is_empty() || provenance == Provenance::Named;
    contents.notices.extend((others > 0).then(|| {
        format!(
            "{} passed over, with no {} in the body",
            count(others, "HTTP message"),
            checker.subject()
        )
    }));
    contents.notices.retain(|_| is_relevant);
    contents.notices.extend((contents.tls_connections > 0).then(|| {
        format!(
            "{} cannot be read; capture plain HTTP, or save the messages",
            count(contents.tls_connections, "TLS connection")
        )
    }));
    messages.extend(contents.damage.map(unreadable));
    if messages.is_empty() && is_relevant {
        messages.push(unreadable(format!("it holds no {}", checker.subject())));
    }
    messages.iter_mut().enumerate().for_each(|(index, message)| message.index = index);
    FileResult {
        source: String::new(),
        total: messages.len(),
        messages,
        notices: contents.notices,
        tls_connections: contents.tls_connections,
    }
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
    fn add(&mut self, file: &FileResult) {
        self.skipped_files += usize::from(file.messages.is_empty());
        self.tls_connections += file.tls_connections;
        for message in &file.messages {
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

pub fn check_paths<C: Checker>(
    paths: &[PathBuf],
    keep: Keep,
    checker: impl Fn() -> C + Sync,
) -> Run {
    let tally = std::sync::Mutex::new(Tally::default());
    let shares = input::for_each_file(paths, |files| {
        let mut checker = checker();
        let check = |found: Found| {
            let mut file = match found.read() {
                Some(Ok(bytes)) => check_bytes(&bytes, found.provenance, &mut checker),
                Some(Err(why)) => FileResult {
                    messages: vec![unreadable(why)],
                    total: 1,
                    ..FileResult::default()
                },
                None => FileResult::default(),
            };
            tally.lock().unwrap_or_else(std::sync::PoisonError::into_inner).add(&file);
            file.messages.retain(|message| keep == Keep::All || !message.diagnostics.is_empty());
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
