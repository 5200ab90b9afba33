//! A report on messages, as text and as an outline.

use super::outline::{Block, Outline, Tone, verdict_cell};
use super::snippets::{self, Colour};
use super::text::harmless;
use crate::validate::{FileResult, Message, Run, Status, Tally};
use crate::words::count;

pub fn summary(tally: &Tally) -> String {
    let present = |parts: &[(usize, String)]| {
        parts
            .iter()
            .filter(|(number, _)| *number > 0)
            .map(|(_, words)| words.as_str())
            .collect::<Vec<_>>()
            .join(", ")
    };
    let counted = |number, noun| (number, count(number, noun));
    let statuses = Status::ALL.map(|status| {
        (tally.with_status(status), format!("{} {status}", tally.with_status(status)))
    });
    let messages = match tally.judged() + tally.unreadable {
        0 => "No message found".into(),
        total => format!("{}: {}", count(total, "message"), present(&statuses)),
    };
    let diagnostics = present(&[
        counted(tally.errors, "error"),
        counted(tally.warnings, "warning"),
        counted(tally.notes, "note"),
    ]);
    let unread = [
        (tally.skipped_files, count(tally.skipped_files, "file") + " skipped"),
        (tally.tls_connections, count(tally.tls_connections, "TLS connection") + " not read"),
    ];
    [messages, diagnostics, present(&unread)]
        .into_iter()
        .filter(|part| !part.is_empty())
        .collect::<Vec<_>>()
        .join("; ")
        + "."
}

/// The file, and where it holds several messages, which one.
pub fn label(file: &FileResult, message: &Message) -> String {
    match message.packet {
        Some(packet) => format!("{} (message {}, packet {packet})", file.source, message.index + 1),
        None if file.total > 1 => format!("{} (message {})", file.source, message.index + 1),
        None => file.source.clone(),
    }
}

/// All the diagnostics of a message, with a blank line between them.
pub fn diagnostics(file: &FileResult, message: &Message, colour: Colour) -> String {
    let place = if message.packet.is_some() { label(file, message) } else { file.source.clone() };
    let each = message.diagnostics.iter().map(|one| snippets::of(&place, one, colour));
    each.collect::<Vec<_>>().join("\n\n")
}

pub fn text(run: &Run, colour: Colour) -> String {
    let mut out = String::new();
    for file in &run.files {
        let remarkable = file.messages.iter().filter(|message| !message.diagnostics.is_empty());
        out.extend(remarkable.map(|message| diagnostics(file, message, colour) + "\n\n"));
        out.extend(
            file.notices
                .iter()
                .map(|notice| harmless(&format!("note: {}: {notice}", file.source)) + "\n\n"),
        );
    }
    out + &summary(&run.tally) + "\n"
}

pub fn outline(run: &Run) -> Outline {
    let (mut rows, mut entries, mut number) = (Vec::new(), Vec::new(), 0);
    for (file, message) in run.messages() {
        let verdicts = message.schemas.map_or([None; 2], |both| [both.rng, both.xsd]);
        let [rng, xsd] = verdicts.map(verdict_cell);
        let has_entry = !message.diagnostics.is_empty();
        number += usize::from(has_entry);
        rows.push((
            has_entry.then_some(number),
            vec![label(file, message), message.status.to_string(), rng, xsd],
        ));
        entries.extend(has_entry.then(|| Block::Entry {
            number,
            title: label(file, message),
            id: message.status.to_string(),
        }));
        entries.extend(has_entry.then(|| Block::Code {
            caption: String::new(),
            language: "text",
            text: diagnostics(file, message, Colour::Off) + "\n",
        }));
    }
    let notices =
        Vec::from_iter(run.notices().map(|(source, notice)| format!("{source}: {notice}.")));
    let mut blocks = vec![Block::Table {
        head: ["Message", "Status", "RELAX NG", "XSD"].map(String::from).into(),
        rows,
    }];
    blocks.extend((!notices.is_empty()).then_some(Block::List(notices)));
    blocks.extend((number > 0).then(|| Block::Section("Diagnostics".into())));
    blocks.extend(entries);
    let tone = match run.tally {
        Tally { errors: 1.., .. } | Tally { valid: 0, .. } => Tone::Bad,
        Tally { warnings: 1.., .. } => Tone::Open,
        _ => Tone::Good,
    };
    Outline { title: "Validation report".into(), summary: summary(&run.tally), tone, blocks }
}
