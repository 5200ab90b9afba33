//! One diagnostic for a terminal: the source line, a caret, and how to mend it.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Padding, Renderer, Snippet};

use super::text::harmless;
use crate::diagnostic::Severity;
use crate::validate::Diagnostic;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Colour {
    On,
    Off,
}

/// `place` is the file, or the message in it whose lines are counted.
pub fn of(place: &str, diagnostic: &Diagnostic, colour: Colour) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let title = level.clone().primary_title(harmless(&diagnostic.message)).id(diagnostic.code);
    let (head, place, excerpt) = (Group::with_title(title), harmless(place), &diagnostic.excerpt);
    // Mapping each part keeps the span right when a control character is replaced.
    let parts = [0..excerpt.span.start, excerpt.span.clone(), excerpt.span.end..excerpt.text.len()];
    let [before, within, after] = parts.map(|part| harmless(&excerpt.text[part]));
    let snippet = Snippet::source([&*before, &within, &after].concat())
        .line_start(diagnostic.line)
        .annotation(AnnotationKind::Primary.span(before.len()..before.len() + within.len()));
    let (above, last) = if excerpt.text.is_empty() {
        (None, head.element(Origin::path(place)))
    } else if before.chars().count() + 1 == diagnostic.column {
        (None, head.element(snippet.path(place)))
    } else {
        // The renderer would count the column in an excerpt that begins in the middle of its line.
        let origin = Origin::path(place).line(diagnostic.line).char_column(diagnostic.column);
        (Some(head.element(origin)), Group::with_level(level).element(snippet).element(Padding))
    };
    let help =
        (!diagnostic.help.is_empty()).then(|| Level::HELP.message(harmless(&diagnostic.help)));
    let source = (diagnostic.section.contains("section"))
        .then(|| Level::NOTE.with_name("see").message(diagnostic.section));
    let groups = Vec::from_iter(above.into_iter().chain([last.elements(help).elements(source)]));
    let renderer = if colour == Colour::On { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&groups)
}
