//! Reads plain or paginated text.

use std::sync::Arc;

use super::document::Line;
use super::document::code::{self, Piece};
use super::document::reader::Reader;
use super::{Document, Source};

pub fn read(source: &Arc<Source>) -> Document {
    // Text saved from HTML indents with no-break spaces.
    let text = source.text.replace('\u{A0}', " ");
    let lines = text.lines().enumerate().map(|(index, line)| (source.origin(index), line));
    let lines = without_page_breaks(lines);
    let mut reader = Reader::new(source);
    for piece in code::in_text(source, &lines) {
        match piece {
            Piece::Code(block) => reader.block(block),
            Piece::Prose((origin, line)) => {
                if let Some((number, title)) = heading(line) {
                    reader.section(source, number.map(Into::into), title, None);
                }
                reader.text(source, origin, line);
            }
        }
    }
    let title = lines.iter().take(25).find_map(|(_, line)| {
        match line.split_once("Request for Comments:") {
            Some((_, rest)) => Some(format!("RFC {}", rest.split_whitespace().next()?)),
            None => Some(line.trim())
                .filter(|line| line.starts_with("draft-") && !line.contains(' '))
                .map(Into::into),
        }
    });
    reader.finish(title)
}

/// Drops footers, form feeds and running headers, with the blank lines around them.
fn without_page_breaks<'a>(lines: impl Iterator<Item = Line<'a>>) -> Vec<Line<'a>> {
    let is_footer = |line: &str| {
        let page = line.trim_end().strip_suffix(']').and_then(|line| line.rsplit_once("[Page "));
        page.is_some_and(|(_, number)| number.bytes().all(|byte| byte.is_ascii_digit()))
    };
    let is_header = |line: &str| {
        (line.starts_with("Internet-Draft  ") || line.starts_with("RFC ")) && line.contains("   ")
    };
    let mut kept: Vec<Line> = Vec::new();
    let mut in_break = false;
    for (origin, line) in lines {
        if is_footer(line) || line.starts_with('\u{C}') || is_header(line) {
            while kept.pop_if(|(_, line)| line.trim().is_empty()).is_some() {}
            in_break = true;
        }
        let line = line.trim_start_matches('\u{C}');
        if !(in_break && (line.trim().is_empty() || is_footer(line) || is_header(line))) {
            in_break = false;
            kept.push((origin, line));
        }
    }
    kept
}

/// The number and the title of a heading. Those of a table of contents are indented, or have a page.
fn heading(line: &str) -> Option<(Option<&str>, &str)> {
    if line.trim_end() == "Abstract" {
        return Some((None, "Abstract"));
    }
    let appendix = line.strip_prefix("Appendix ");
    let (written, title) = appendix.unwrap_or(line).split_once(' ')?;
    let (number, title) = (written.trim_end_matches(['.', ':']), title.trim());
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_letter = |part: &str| matches!(part.as_bytes(), [b'A'..=b'Z']);
    let is_number = match number.split_once('.') {
        Some((first, rest)) => {
            (is_digits(first) || is_letter(first)) && rest.split('.').all(is_digits)
        }
        None if appendix.is_some() => is_letter(number),
        None => is_digits(number) && written.ends_with('.'),
    };
    let has_page = title.ends_with(|c: char| c.is_ascii_digit()) && title.contains(". .");
    (is_number && !has_page && (1..=100).contains(&title.len())).then_some((Some(number), title))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::BlockKind;

    const TEXT: &str = "1.  Schema

   <a> is described below.

   <?xml version=\"1.0\"?>
   <xs:schema xmlns:xs=\"http://www.w3.org/2001/XMLSchema\">

Writer            Expires soon            [Page 1]
\u{C}
Internet-Draft        Title        May 2026

     <xs:element name=\"a\"/>
   </xs:schema>

   <a xmlns=\"urn:a\">
     <b>

            Figure 2: Never closed

   default namespace = \"urn:a\"
   start = element a { empty }

   That was the whole grammar.
";

    #[test]
    fn blocks_are_found_across_a_page_break_and_keep_their_lines() {
        let document = read(&Source::new("draft.txt", TEXT));
        let found: Vec<_> = document
            .blocks
            .iter()
            .map(|block| (block.kind, block.source.text.lines().count()))
            .collect();
        assert_eq!(
            found,
            [(BlockKind::Xsd, 4), (BlockKind::Example, 2), (BlockKind::RelaxNgCompact, 2)]
        );
        let declaration = document.blocks[0].source.line(2);
        assert_eq!(
            (declaration.origin().line, declaration.text()),
            (12, "  <xs:element name=\"a\"/>")
        );
        assert_eq!(document.blocks[1].caption.as_deref(), Some("Figure 2"));
        let prose = &document.sections[1].prose.text;
        assert!(prose.contains("<a> is described") && !prose.contains("xs:"));
        assert_eq!(document.place_of("draft.txt", 16).as_deref(), Some("section 1, Figure 2"));
    }
}
