//! Plain text, for a terminal.

use super::outline::{Block, Outline};

const WIDTH: usize = 80;

/// One line of a user's text, with nothing left in it that a terminal or an XML parser would act on.
pub fn harmless(text: &str) -> String {
    let is_active = |c: char| {
        (c.is_control() && c != '\t')
            || !crate::xml::is_xml_char(c)
            || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{2028}' | '\u{2029}')
    };
    text.replace(is_active, "\u{FFFD}")
}

pub fn harmless_lines(text: &str) -> impl Iterator<Item = String> {
    text.lines().map(harmless)
}

/// Fills `text` into lines. The first begins with `lead`, and the rest line up under its end.
pub fn wrap(lead: &str, text: &str) -> String {
    let (mut out, mut column) = (lead.to_owned(), lead.len());
    for word in harmless(text).split(' ') {
        let length = word.chars().count();
        if column > lead.len() {
            let fits = column + 1 + length <= WIDTH;
            out.push_str(&if fits { " ".into() } else { format!("\n{:1$}", "", lead.len()) });
            column = if fits { column + 1 } else { lead.len() };
        }
        out.push_str(word);
        column += length;
    }
    out + "\n"
}

pub fn render(outline: &Outline) -> String {
    let (mut out, mut margin) = (harmless(&outline.summary) + "\n", "");
    let listing = |margin: &str, caption: &str, lines: Vec<String>| {
        wrap(margin, &format!("{caption}:"))
            + &lines.iter().map(|line| format!("{margin}    {line}\n")).collect::<String>()
    };
    for block in &outline.blocks {
        let text = match block {
            Block::Section(heading) => {
                margin = "";
                format!("{heading}\n{}\n", "=".repeat(heading.len()))
            }
            Block::Entry { number, title, id } => {
                margin = "    ";
                // A title stays on one line, where it can be searched for.
                format!(
                    "{:<3} {}\n{margin}{}\n",
                    format!("{number}."),
                    harmless(title),
                    harmless(id)
                )
            }
            Block::Paragraph(text) | Block::Lengthy(text, _) if margin.is_empty() => text
                .split_inclusive(". ")
                .map(|sentence| harmless(sentence.trim_end()) + "\n")
                .collect(),
            Block::Paragraph(text) | Block::Lengthy(text, _) => wrap(margin, text),
            Block::Lineup { heading, lines } => {
                let line = |(number, title): &(usize, String)| {
                    format!("{number:>3}. {}\n", harmless(title))
                };
                format!("{heading}:\n{}", lines.iter().map(line).collect::<String>())
            }
            Block::List(items) => {
                items.iter().map(|item| format!("{margin}- {}\n", harmless(item))).collect()
            }
            Block::Code { caption, text, .. } => {
                listing(margin, caption, harmless_lines(text).collect())
            }
            Block::Lines(columns) => columns
                .iter()
                .map(|column| listing(margin, &column.caption(), column.listing()))
                .collect(),
            Block::Table { .. } => continue,
        };
        out.extend(["\n", &text]);
    }
    out
}
