//! Markdown that also reads well as plain text in a mail.

use super::outline::{Block, Outline, Span, spans};
use super::text::{harmless, harmless_lines};

fn inline(text: &str) -> String {
    let mut out = String::new();
    for span in spans(&harmless(text)) {
        match span {
            // Two code spans that touch would read as one with a longer fence.
            Span::Code(code) => {
                out.extend([if out.ends_with('`') { " `" } else { "`" }, code, "`"])
            }
            Span::Words(words) => words.chars().for_each(|c| match c {
                '<' => out.push_str("&lt;"),
                '>' => out.push_str("&gt;"),
                '&' => out.push_str("&amp;"),
                '_' if out.ends_with(char::is_alphanumeric) => out.push(c),
                '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '#' | '$' => out.extend(['\\', c]),
                _ => out.push(c),
            }),
        }
    }
    out
}

fn fenced(caption: &str, language: &str, lines: Vec<String>) -> String {
    let longest_run =
        lines.iter().flat_map(|line| line.split(|c| c != '`')).map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(3.max(longest_run + 1));
    let caption =
        if caption.is_empty() { String::new() } else { format!("{}:\n\n", inline(caption)) };
    format!("{caption}{fence}{language}\n{}\n{fence}\n", lines.join("\n"))
}

fn row(cells: impl IntoIterator<Item = String>) -> String {
    cells.into_iter().map(|cell| format!("| {cell} ")).collect::<String>() + "|\n"
}

pub fn render(outline: &Outline) -> String {
    let mut parts = vec![
        format!("# {}\n", inline(&outline.title)),
        format!("**{}**\n", inline(&outline.summary)),
    ];
    let (mut appendix, mut entry) = (Vec::new(), 0);
    for block in &outline.blocks {
        if let Block::Entry { number, .. } = block {
            entry = *number;
        }
        match block {
            Block::Lengthy(_, long) => {
                parts.push("In full under \"Long listings\", at the end.\n".into());
                appendix.extend([format!("### For finding {entry}\n"), of_block(long)]);
            }
            Block::Table { rows, .. } if rows.is_empty() => {}
            _ => parts.push(of_block(block)),
        }
    }
    parts.extend((!appendix.is_empty()).then(|| "## Long listings\n".into()));
    [parts, appendix].concat().join("\n")
}

fn of_block(block: &Block) -> String {
    match block {
        Block::Section(heading) => format!("## {}\n", inline(heading)),
        Block::Entry { number, title, id } => {
            format!("### {number}. {}\n\n*{}*\n", inline(title), inline(id))
        }
        Block::Paragraph(text) | Block::Lengthy(text, _) => inline(text) + "\n",
        Block::Lineup { heading, lines } => {
            let line = |(number, title): &(usize, String)| format!("{number}. {}\n", inline(title));
            format!("{}:\n\n{}", inline(heading), lines.iter().map(line).collect::<String>())
        }
        Block::List(items) => items.iter().map(|item| format!("- {}\n", inline(item))).collect(),
        Block::Code { caption, language, text } => {
            fenced(caption, language, harmless_lines(text).collect())
        }
        Block::Lines(columns) => columns
            .iter()
            .map(|column| fenced(&column.caption(), "text", column.listing()))
            .collect::<Vec<_>>()
            .join("\n"),
        Block::Table { head, rows } => {
            let numbered = |number: String, cells: &[String]| {
                row(std::iter::once(number).chain(cells.iter().map(|cell| inline(cell))))
            };
            let body = rows.iter().map(|(number, cells)| {
                numbered(number.map(|number| number.to_string()).unwrap_or_default(), cells)
            });
            [numbered("No.".into(), head), row(vec!["---".into(); head.len() + 1])]
                .into_iter()
                .chain(body)
                .collect()
        }
    }
}
