//! Fills words and XML into lines that no mailer will break.

use crate::report::harmless;

const WIDTH: usize = 72;

/// The first line begins with `lead`, and the rest line up under its end. A quotation keeps its mark.
pub fn paragraph(lead: &str, text: &str) -> String {
    let margin = lead.replace(|c| c != '>', " ");
    fill(lead, &margin, harmless(text).split_whitespace())
}

/// Breaks `document` only where the white space that is there already means nothing.
pub fn xml(margin: &str, document: &str) -> String {
    let body = document.strip_prefix("<?xml").and_then(|rest| Some(rest.split_once("?>")?.1));
    let (mut pieces, mut piece) = (Vec::new(), String::new());
    let (mut is_in_tag, mut quote) = (false, None);
    let mut rest = body.unwrap_or(document).trim();
    while let Some(c) = rest.chars().next() {
        let after = rest.trim_start_matches([' ', '\n']);
        let is_indentation = c == '\n' && piece.ends_with('>') && after.starts_with('<');
        if after.len() < rest.len() && quote.is_none() && (is_in_tag || is_indentation) {
            pieces.push(std::mem::take(&mut piece));
            rest = after;
            continue;
        }
        match (c, quote) {
            ('"' | '\'', None) if is_in_tag => quote = Some(c),
            (_, Some(open)) if c == open => quote = None,
            ('<' | '>', None) => is_in_tag = c == '<',
            _ => {}
        }
        match c {
            '\n' | '\t' if quote.is_some() => piece.push(' '),
            '\n' | '\t' => piece += &format!("&#{};", c as u32),
            _ => piece.push(c),
        }
        rest = &rest[c.len_utf8()..];
    }
    pieces.push(piece);
    // A start tag may end on the line of its value.
    let split =
        |piece: &String| match piece.find("\">").filter(|_| margin.len() + piece.len() > WIDTH) {
            Some(at) => vec![harmless(&piece[..=at]), harmless(&piece[at + 1..])],
            None => vec![harmless(piece)],
        };
    let pieces = Vec::from_iter(pieces.iter().flat_map(split));
    fill(margin, margin, pieces.iter().map(String::as_str))
}

/// A piece that is longer than a line is folded with a backslash, as RFC 8792 does it.
fn fill<'a>(lead: &str, margin: &str, pieces: impl Iterator<Item = &'a str>) -> String {
    let length = |text: &str| text.chars().count();
    let (mut out, mut line, mut is_empty) = (String::new(), lead.to_owned(), true);
    for mut piece in pieces {
        if !is_empty && length(&line) + 1 + length(piece) > WIDTH {
            out += &(std::mem::replace(&mut line, margin.into()) + "\n");
        } else if !is_empty {
            line.push(' ');
        }
        while length(&line) + length(piece) > WIDTH {
            let room = WIDTH - 1 - length(&line);
            let (head, tail) =
                piece.split_at(piece.char_indices().nth(room).map_or(0, |(at, _)| at));
            out += &(std::mem::replace(&mut line, margin.into()) + head + "\\\n");
            piece = tail;
        }
        line += piece;
        is_empty = false;
    }
    out + line.trim_end() + "\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn xml_is_broken_between_tags_and_attributes_alone() {
        let value = "many  words ".repeat(4);
        let document = format!("<a x=\"{value}\" y='1 > 0'>\n  <b> one\n two </b>\n  <c/>\n</a>\n");
        let expected =
            format!("  <a x=\"{value}\" y='1 > 0'>\n  <b> one&#10; two </b> <c/> </a>\n");
        assert_eq!(xml("  ", &document), expected);
    }

    #[test]
    fn a_long_word_is_folded_and_a_quotation_keeps_its_mark() {
        let text = paragraph("  > ", &format!("see {}", "é".repeat(80)));
        assert_eq!(text, format!("  > see\n  > {}\\\n  > {}\n", "é".repeat(67), "é".repeat(13)));
    }
}
