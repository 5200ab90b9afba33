//! The result for one message. These types are the library's public face.

use std::ops::Range;

use serde::Serialize;

use crate::diagnostic::{self, Remark, Severity};
use crate::input;
use crate::xml::{Position, Refusal};

/// More diagnostics than this on one message help nobody.
pub const MOST_DIAGNOSTICS: usize = 200;

/// What became of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// It has no errors. It may have warnings and notes.
    Valid,
    /// The authoritative schema rejects it, or it breaks a rule of severity [`Severity::Error`].
    Invalid,
    /// It is not well-formed, so no schema can judge it.
    Malformed,
    /// It could not be read, or is past a limit.
    Unreadable,
}

impl Status {
    pub(crate) const ALL: [Self; 4] =
        [Self::Valid, Self::Invalid, Self::Malformed, Self::Unreadable];
}

impl std::fmt::Display for Status {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(["valid", "invalid", "malformed", "unreadable"][*self as usize])
    }
}

/// The bare verdicts of the schemas, without the rules. A schema that was not used has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Verdicts {
    /// Whether the RELAX NG schema, which is authoritative, accepts the message.
    pub rng: Option<bool>,
    /// Whether the XML Schema accepts the message.
    pub xsd: Option<bool>,
}

/// One thing to know about a message.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The code that `lostcheck explain` takes.
    pub code: &'static str,
    /// How much it matters.
    pub severity: Severity,
    /// From 1. In a capture or a compressed body, it counts the lines of the decoded message.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    /// What is wrong.
    pub message: String,
    /// How to mend it.
    pub help: String,
    /// Where the requirement stands.
    pub section: &'static str,
    #[serde(skip)]
    pub(crate) excerpt: Excerpt,
}

impl Diagnostic {
    pub(super) fn new(remark: Remark, position: Position, excerpt: Excerpt) -> Self {
        let (Remark { rule, message, help, .. }, Position { line, column }) = (remark, position);
        let diagnostic::Rule { code, severity, section, .. } = *rule;
        Self { code, severity, line, column, message, help, section, excerpt }
    }
}

/// The source line, cut to a readable length, and the part of it that is meant.
#[derive(Clone, Debug, Default)]
pub struct Excerpt {
    pub text: String,
    pub span: Range<usize>,
}

impl Excerpt {
    pub(super) fn of(text: &str, span: &Range<usize>) -> Self {
        const CONTEXT: usize = 100;
        let start = text[..span.start]
            .char_indices()
            .rev()
            .take_while(|&(_, c)| c != '\n')
            .take(CONTEXT)
            .last()
            .map_or(span.start, |(at, _)| at);
        let after: String =
            text[span.start..].chars().take_while(|&c| c != '\n').take(2 * CONTEXT).collect();
        let before = &text[start..span.start];
        Self {
            span: before.len()..before.len() + span.len().min(after.len()),
            text: format!("{before}{after}"),
        }
    }
}

/// The result for one message.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Message {
    /// Its place among the messages of its input, from 0.
    pub index: usize,
    /// What became of it.
    pub status: Status,
    /// None for a message that is not well-formed XML.
    pub schemas: Option<Verdicts>,
    /// In the order of the text.
    pub diagnostics: Vec<Diagnostic>,
    /// In a capture, the number of the packet in which the message begins.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub packet: Option<usize>,
}

/// A message's remarks, with spans in its whole text.
#[derive(Default)]
pub struct Assessment {
    pub schemas: Option<Verdicts>,
    pub remarks: Vec<Remark>,
}

impl Assessment {
    /// For `remarks` whose spans are in the body of `message`.
    pub fn of_body(remarks: Vec<Remark>, message: &input::Message) -> Self {
        Self { schemas: None, remarks: super::in_message(remarks, message).collect() }
    }

    pub fn refusing(
        refusal: Refusal,
        at: usize,
        why: impl Into<String>,
        help: impl Into<String>,
    ) -> Self {
        let rule = if refusal == Refusal::Faulty {
            &diagnostic::MALFORMED
        } else {
            &diagnostic::UNREADABLE
        };
        Self { schemas: None, remarks: vec![rule.at(at..at, why, help)] }
    }

    pub fn into_message(mut self, input: Option<&input::Message>) -> Message {
        let has = |rule: &diagnostic::Rule| {
            self.remarks.iter().any(|remark| remark.rule.code == rule.code)
        };
        let status = match () {
            () if has(&diagnostic::UNREADABLE) => Status::Unreadable,
            () if has(&diagnostic::MALFORMED) => Status::Malformed,
            () if self.remarks.iter().any(|remark| remark.rule.severity == Severity::Error) => {
                Status::Invalid
            }
            () => Status::Valid,
        };
        self.remarks.sort_by_key(|remark| (remark.rule.severity, remark.span.start));
        self.remarks.truncate(MOST_DIAGNOSTICS);
        self.remarks.sort_by_key(|remark| remark.span.start);
        let text = input.map_or("", |input| &input.text);
        let mut cursor = (0, Position { line: 1, column: 1 });
        let place = |remark: Remark| {
            let span = remark.span.clone();
            let step = Position::of(&text[cursor.0..], span.start - cursor.0);
            let column =
                if step.line == 1 { cursor.1.column + step.column - 1 } else { step.column };
            cursor = (span.start, Position { line: cursor.1.line + step.line - 1, column });
            let position = input.map_or(cursor.1, |input| input.places.in_file(cursor.1));
            Diagnostic::new(remark, position, Excerpt::of(text, &span))
        };
        Message {
            index: 0,
            status,
            schemas: self.schemas,
            diagnostics: self.remarks.into_iter().map(place).collect(),
            packet: input.and_then(|input| input.packet),
        }
    }
}
