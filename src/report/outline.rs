//! A report as blocks, before it has a format. Every string in it is plain text.

use crate::finding::Citation;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tone {
    Good,
    Bad,
    Open,
}

pub struct Outline {
    pub title: String,
    /// The verdict, in one line.
    pub summary: String,
    pub tone: Tone,
    pub blocks: Vec<Block>,
}

/// The lines cited from one schema or text.
pub struct Column {
    pub heading: String,
    pub citations: Vec<Citation>,
    /// How many more there are.
    pub omitted: usize,
}

pub enum Block {
    Section(String),
    /// One finding or message; the blocks after it belong to it.
    Entry {
        number: usize,
        title: String,
        id: String,
    },
    /// Each line leads to the entry with its number.
    Lineup {
        heading: String,
        lines: Vec<(usize, String)>,
    },
    Paragraph(String),
    List(Vec<String>),
    Code {
        caption: String,
        language: &'static str,
        text: String,
    },
    Lines(Vec<Column>),
    /// Only in formats that have tables. Each row leads to the entry with its number.
    Table {
        head: Vec<String>,
        rows: Vec<(Option<usize>, Vec<String>)>,
    },
    /// Too long for a terminal, which gets the first of these instead.
    Lengthy(String, Box<Block>),
}

pub fn verdict_cell(accepts: Option<bool>) -> String {
    accepts.map_or("–", |accepts| if accepts { "accepts" } else { "rejects" }).into()
}

/// A stretch of a sentence.
pub enum Span<'a> {
    Words(&'a str),
    Code(&'a str),
}

/// Picks out the `names` and <names> of a sentence.
pub fn spans(mut text: &str) -> Vec<Span<'_>> {
    let mut spans = Vec::new();
    let mut from = 0;
    while let Some(start) = text[from..].find(['`', '<']).map(|at| from + at) {
        let is_tag = text[start..].starts_with('<');
        let inner =
            text[start + 1..].split_once(if is_tag { '>' } else { '`' }).map(|(inner, _)| inner);
        let Some(inner) = inner.filter(|inner| {
            !inner.is_empty()
                && inner.chars().all(|c| c.is_alphanumeric() || " -_.:/{}*".contains(c))
        }) else {
            from = start + 1;
            continue;
        };
        let end = start + inner.len() + 2;
        spans.extend([
            Span::Words(&text[..start]),
            Span::Code(if is_tag { &text[start..end] } else { inner }),
        ]);
        (text, from) = (&text[end..], 0);
    }
    spans.push(Span::Words(text));
    spans
}

impl Column {
    /// One line for each citation, under the name of its file and section.
    pub fn listing(&self) -> Vec<String> {
        let width = self
            .citations
            .iter()
            .map(|citation| citation.line.to_string().len())
            .max()
            .unwrap_or(0);
        let mut lines = Vec::new();
        for (index, citation) in self.citations.iter().enumerate() {
            let before = &self.citations[index.saturating_sub(1)];
            if before.file != citation.file {
                lines.push(format!("{}:", place(citation)));
            } else if before.section != citation.section {
                lines.push(format!("{}:", citation.section.as_ref().unwrap_or(&citation.file)));
            }
            let amended =
                citation.amended_by.map(|patch| format!("  ({patch})")).unwrap_or_default();
            lines.push(format!("{:>width$} | {}{amended}", citation.line, citation.text));
        }
        lines.extend(
            (self.omitted > 0)
                .then(|| format!("and {}", crate::words::count(self.omitted, "more line"))),
        );
        lines.iter().map(|line| super::harmless(line)).collect()
    }

    pub fn caption(&self) -> String {
        format!("{}, {}", self.heading, self.citations.first().map(place).unwrap_or_default())
    }
}

fn place(citation: &Citation) -> String {
    let section = citation.section.as_ref().map(|own| format!(", {own}")).unwrap_or_default();
    format!("{}{section}", citation.file)
}
