//! Finds code in plain or paginated text by how it begins and ends. It need not be well-formed.

use std::sync::Arc;

use super::{Block, BlockKind, Document, Origin, Source};

type Line<'a> = (Origin, &'a str);

pub fn read(source: &Arc<Source>) -> Document {
    // Text saved from HTML indents with no-break spaces.
    let text = source.text.replace('\u{A0}', " ");
    let lines = text.lines().enumerate().map(|(index, line)| (source.origin(index), line));
    let lines = without_page_breaks(lines);
    let (blocks, prose) = split(source, &lines);
    let title = lines.iter().take(25).find_map(|(_, line)| {
        match line.split_once("Request for Comments:") {
            Some((_, rest)) => Some(format!("RFC {}", rest.split_whitespace().next()?)),
            None => Some(line.trim())
                .filter(|line| line.starts_with("draft-") && !line.contains(' '))
                .map(Into::into),
        }
    });
    Document { file: source.file.clone(), title, blocks, prose: source.with_lines(prose) }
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

/// The code blocks among `lines`, and the lines that are left.
pub fn split<'a>(file: &Source, lines: &[Line<'a>]) -> (Vec<Block>, Vec<Line<'a>>) {
    let (mut blocks, mut prose) = (Vec::new(), Vec::new());
    let mut rest = lines;
    while let Some(&first) = rest.first() {
        let Some((kind, length)) =
            xml_block(rest).or_else(|| compact_block(rest)).or_else(|| openapi_block(rest))
        else {
            prose.push(first);
            rest = &rest[1..];
            continue;
        };
        let length = rest[..length]
            .iter()
            .rposition(|(_, line)| !line.trim().is_empty())
            .map_or(1, |last| last + 1);
        let code;
        (code, rest) = rest.split_at(length);
        let next = rest.iter().map(|(_, line)| line.trim()).find(|line| !line.is_empty());
        let caption = next.filter(|line| is_caption(line)).and_then(|line| line.split(':').next());
        blocks.push(Block::new(kind, file, code, caption.map(Into::into)));
    }
    (blocks, prose)
}

fn is_caption(line: &str) -> bool {
    let number = line.trim().strip_prefix("Figure ").and_then(|rest| rest.split(':').next());
    number.is_some_and(|number| number.parse::<u32>().is_ok())
}

/// A numbered heading, a caption or a marker: no block runs past one.
fn ends_code(line: &str) -> bool {
    let (number, title) = line.split_once(' ').unwrap_or((line, ""));
    let is_section = number.ends_with('.')
        && number.len() > 1
        && number.bytes().all(|byte| byte == b'.' || byte.is_ascii_digit());
    (is_section && title.trim_start().starts_with(|c: char| c.is_alphabetic() || c == '<'))
        || number == "Appendix"
        || is_caption(line)
        || matches!(line.trim(), "<CODE ENDS>" | "END")
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// The name of the start tag that `text` begins with, and what follows the name.
fn start_tag(text: &str) -> Option<(&str, &str)> {
    let tag =
        text.trim_start().strip_prefix('<').filter(|tag| tag.starts_with(char::is_alphabetic))?;
    Some(
        tag.split_at(
            tag.find(|c: char| c.is_whitespace() || "/>".contains(c)).unwrap_or(tag.len()),
        ),
    )
}

fn xml_block(lines: &[Line]) -> Option<(BlockKind, usize)> {
    const LONGEST_HEAD: usize = 60;
    let first = lines[0].1.trim_start();
    let is_declared = first.starts_with("<?xml ");
    if !is_declared && start_tag(first).is_none() {
        return None;
    }
    let head: Vec<&str> = lines
        .iter()
        .take(LONGEST_HEAD)
        .map(|(_, line)| *line)
        .take_while(|line| !ends_code(line))
        .collect();
    let head = head.join("\n");
    let mut prolog = head.trim_start();
    while let Some(end) = [("<?", "?>"), ("<!--", "-->"), ("<!", ">")]
        .iter()
        .find(|(open, _)| prolog.starts_with(open))
    {
        prolog = prolog.split_once(end.1)?.1.trim_start();
    }
    let (name, after) = start_tag(prolog)?;
    let (attributes, content) = after.split_once('>').unwrap_or((after, ""));
    // Prose also starts lines with <names>, but gives them no namespace.
    if !is_declared && !attributes.contains("xmlns") {
        return None;
    }
    let kind = match name.rsplit(':').next() {
        Some("schema") if attributes.contains("/XMLSchema") => BlockKind::Xsd,
        _ if attributes.contains("relaxng.org/ns/structure") => BlockKind::RelaxNgXml,
        _ => BlockKind::Example,
    };
    let tag_end = head[..head.len() - content.len()].matches('\n').count();
    if attributes.ends_with('/') {
        return Some((kind, tag_end + 1));
    }
    let mut open = 0;
    for (index, (_, line)) in lines.iter().enumerate() {
        if index > tag_end && (ends_code(line) || line.trim_start().starts_with("<?xml ")) {
            return Some((kind, index));
        }
        for tag in line.match_indices('<').map(|(at, _)| &line[at..]) {
            let closes = tag
                .strip_prefix("</")
                .and_then(|tag| tag.strip_prefix(name))
                .is_some_and(|rest| rest.trim_start().starts_with('>'));
            open += i32::from(start_tag(tag).is_some_and(|(other, _)| other == name))
                - i32::from(closes);
            if closes && open <= 0 {
                return Some((kind, index + 1));
            }
        }
    }
    Some((kind, lines.len()))
}

/// Starts at a declaration and runs while the lines still read as a grammar.
fn compact_block(lines: &[Line]) -> Option<(BlockKind, usize)> {
    let first = lines[0].1.trim_start();
    let declares = ["namespace ", "default namespace ", "datatypes "]
        .iter()
        .any(|word| first.starts_with(word));
    if !(declares && first.contains("= \"") || first.starts_with("start =")) {
        return None;
    }
    let (mut depth, mut has_elements, mut length) = (0, false, 0);
    for (_, line) in lines.iter().take_while(|(_, line)| !ends_code(line)) {
        let code: String = line.split('"').step_by(2).collect();
        let code = code.split('#').next().unwrap_or("");
        let is_sentence = code.split_whitespace().count() > 2
            && !code.contains(['=', '{', '}', '|', '&', '['])
            && !code.trim_end().ends_with(',');
        if depth <= 0 && is_sentence {
            break;
        }
        depth += code.matches(['{', '(', '[']).count() as isize
            - code.matches(['}', ')', ']']).count() as isize;
        has_elements |= code.contains("element ");
        length += 1;
        // A grammar gets to its first element soon; a quoted declaration does not.
        if !has_elements && length > 300 {
            break;
        }
    }
    has_elements.then_some((BlockKind::RelaxNgCompact, length))
}

fn openapi_block(lines: &[Line]) -> Option<(BlockKind, usize)> {
    let first = lines[0].1;
    first.trim_start().strip_prefix("openapi:")?;
    let margin = indentation(first);
    let is_key = |line: &str| {
        line.trim().split_once(':').is_some_and(|(key, _)| !key.contains(' '))
            || line.trim().starts_with(['#', '-'])
    };
    let belongs = |line: &str| {
        line.trim().is_empty()
            || indentation(line) > margin
            || (indentation(line) == margin && is_key(line))
    };
    Some((
        BlockKind::OpenApi,
        lines.iter().take_while(|(_, line)| belongs(line) && !ends_code(line)).count().max(1),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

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
        assert!(
            document.prose.text.contains("<a> is described")
                && !document.prose.text.contains("xs:")
        );
    }
}
