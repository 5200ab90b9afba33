//! Diagnostics for a terminal: the source line, a caret, and how to mend it.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{harmless, validation};
use crate::diagnostic::Severity;
use crate::validate::{Diagnostic, FileResult, Message, Run};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Colour {
    On,
    Off,
}

pub fn render(run: &Run, colour: Colour) -> String {
    let mut out = String::new();
    for file in &run.files {
        for message in &file.messages {
            out.extend(
                message
                    .diagnostics
                    .iter()
                    .map(|diagnostic| of(file, message, diagnostic, colour) + "\n\n"),
            );
        }
        out.extend(
            file.notices
                .iter()
                .map(|notice| harmless(&format!("note: {}: {notice}", file.source)) + "\n\n"),
        );
    }
    out + &validation::summary(&run.tally) + "\n"
}

pub fn of(file: &FileResult, message: &Message, diagnostic: &Diagnostic, colour: Colour) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let place = harmless(&if message.packet.is_some() {
        validation::label(file, message)
    } else {
        file.source.clone()
    });
    let mut group =
        Group::with_title(level.primary_title(harmless(&diagnostic.message)).id(diagnostic.code));
    let excerpt = &diagnostic.excerpt;
    // Mapping each part keeps the span right when a control character is replaced.
    let parts = [0..excerpt.span.start, excerpt.span.clone(), excerpt.span.end..excerpt.text.len()];
    let [before, within, after] = parts.map(|part| harmless(&excerpt.text[part]));
    let [shown, real] = [before.chars().count() + 1, diagnostic.column]
        .map(|column| format!("{place}:{}:{column}", diagnostic.line));
    if excerpt.text.is_empty() {
        group = group.element(Origin::path(place));
    } else {
        let mark = AnnotationKind::Primary.span(before.len()..before.len() + within.len());
        group = group.element(
            Snippet::source([before, within, after].concat())
                .path(place)
                .line_start(diagnostic.line)
                .annotation(mark),
        );
    }
    group = group.elements(
        (!diagnostic.help.is_empty()).then(|| Level::HELP.message(harmless(&diagnostic.help))),
    );
    group = group.elements(
        diagnostic
            .section
            .contains("section")
            .then(|| Level::NOTE.with_name("see").message(diagnostic.section)),
    );
    let renderer = if colour == Colour::On { Renderer::styled() } else { Renderer::plain() };
    // The renderer counts columns in the excerpt, which may begin in the middle of a long line.
    renderer.render(&[group]).replacen(&shown, &real, 1)
}
