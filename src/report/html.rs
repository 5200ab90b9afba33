//! One self-contained page, with no script.

use super::outline::{Block, Outline, Span, Tone, spans};
use super::text::harmless_lines;

/// Text for HTML or XML, in content or in a quoted attribute.
pub fn escape(text: &str) -> String {
    harmless_lines(text)
        .collect::<Vec<_>>()
        .join("\n")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

fn inline(text: &str) -> String {
    let span = |span| match span {
        Span::Words(words) => escape(words),
        Span::Code(code) => format!("<code>{}</code>", escape(code)),
    };
    spans(text).into_iter().map(span).collect()
}

fn figure(caption: &str, body: &str) -> String {
    let caption = if caption.is_empty() {
        String::new()
    } else {
        format!("<figcaption>{}</figcaption>", inline(caption))
    };
    format!("<figure>{caption}<pre tabindex=\"0\">{body}</pre></figure>\n")
}

pub fn render(outline: &Outline) -> String {
    let tone = match outline.tone {
        Tone::Good => "good",
        Tone::Bad => "bad",
        Tone::Open => "open",
    };
    let (mut body, mut is_in_entry) = (String::new(), false);
    for block in &outline.blocks {
        if matches!(block, Block::Section(_) | Block::Entry { .. })
            && std::mem::replace(&mut is_in_entry, matches!(block, Block::Entry { .. }))
        {
            body.push_str("</article>\n");
        }
        body.push_str(&of_block(block));
    }
    let (title, summary, style) =
        (escape(&outline.title), inline(&outline.summary), include_str!("page.css"));
    let close = if is_in_entry { "</article>\n" } else { "" };
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>lostcheck: {title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<main>\n\
         <h1 class=\"verdict {tone}\">{summary}</h1>\n<p class=\"subject\">{title}</p>\n{body}{close}</main>\n</body>\n</html>\n"
    )
}

fn of_block(block: &Block) -> String {
    match block {
        Block::Section(heading) => format!("<h2>{}</h2>\n", inline(heading)),
        Block::Entry { number, title, id } => format!(
            "<article id=\"entry-{number}\">\n<h3>{number}. {}</h3>\n<p class=\"id\">{}</p>\n",
            inline(title),
            escape(id)
        ),
        Block::Paragraph(text) => format!("<p>{}</p>\n", inline(text)),
        Block::Lineup { heading, lines } => {
            let line = |(number, title): &(usize, String)| {
                format!(
                    "<li value=\"{number}\"><a href=\"#entry-{number}\">{}</a></li>\n",
                    inline(title)
                )
            };
            format!(
                "<p>{}:</p>\n<ol>\n{}</ol>\n",
                inline(heading),
                lines.iter().map(line).collect::<String>()
            )
        }
        Block::List(items) => format!(
            "<ul>\n{}</ul>\n",
            items.iter().map(|item| format!("<li>{}</li>\n", inline(item))).collect::<String>()
        ),
        Block::Code { caption, language: "diff", text } => {
            let line = |line: &str| match line.as_bytes() {
                [b'+', b'+', b'+', ..] | [b'-', b'-', b'-', ..] => escape(line),
                [b'+', ..] => format!("<ins>{}</ins>", escape(line)),
                [b'-', ..] => format!("<del>{}</del>", escape(line)),
                _ => escape(line),
            };
            figure(caption, &text.lines().map(line).collect::<Vec<_>>().join("\n"))
        }
        Block::Code { caption, text, .. } => figure(caption, &escape(text)),
        Block::Lines(columns) => format!(
            "<div class=\"lines\">\n{}</div>\n",
            columns
                .iter()
                .map(|column| figure(&column.caption(), &escape(&column.listing().join("\n"))))
                .collect::<String>()
        ),
        Block::Lengthy(_, long) => {
            format!("<details><summary>Show it in full</summary>\n{}</details>\n", of_block(long))
        }
        Block::Table { rows, .. } if rows.is_empty() => String::new(),
        Block::Table { head, rows } => {
            let head: String = head
                .iter()
                .map(|cell| format!("<th scope=\"col\">{}</th>", escape(cell)))
                .collect();
            let row = |(number, cells): &(Option<usize>, Vec<String>)| {
                let name = number.map_or(escape(&cells[0]), |number| {
                    format!("<a href=\"#entry-{number}\">{number}. {}</a>", escape(&cells[0]))
                });
                let rest: String = cells[1..]
                    .iter()
                    .map(|cell| format!("<td class=\"{0}\">{0}</td>", escape(cell)))
                    .collect();
                format!("<tr><th scope=\"row\">{name}</th>{rest}</tr>\n")
            };
            format!(
                "<div class=\"matrix\" tabindex=\"0\"><table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{}</tbody>\n</table></div>\n",
                rows.iter().map(row).collect::<String>()
            )
        }
    }
}
