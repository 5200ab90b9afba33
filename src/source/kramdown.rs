//! Reads kramdown-rfc Markdown, from which many drafts are built.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::document::Line;
use super::document::code::{self, Piece};
use super::document::reader::{Marked, Reader};
use super::{Document, Origin, Site, Source};

pub fn is_kramdown(source: &Source) -> bool {
    let is_named = |end| source.file.to_lowercase().ends_with(end);
    source.text.lines().next().is_some_and(|first| first.trim_end() == "---")
        || [".md", ".mkd", ".markdown"].into_iter().any(is_named)
}

pub fn read(source: &Arc<Source>) -> Document {
    let lines: Vec<Line> = source.lines().collect();
    let has_header = lines.first().is_some_and(|(_, first)| first.trim_end() == "---");
    let header = lines.iter().skip(1).position(|(_, line)| line.starts_with("---"));
    let (header, body) = lines.split_at(header.filter(|_| has_header).map_or(0, |end| end + 1));
    let mut reader = Reader::new(source);
    read_body(&mut reader, source, body);
    let field = |name: &str| {
        let value =
            header.iter().find_map(|(_, line)| line.strip_prefix(name)?.strip_prefix(':'))?;
        Some(value.split(" #").next()?.trim().trim_matches(['"', '\'']))
            .filter(|value| !value.is_empty())
    };
    let number = field("number").map(|number| format!("RFC {number}"));
    reader.finish(number.or(field("docname").map(Into::into)))
}

fn read_body(reader: &mut Reader, source: &Arc<Source>, mut rest: &[Line]) {
    let mut text = Vec::new();
    while let Some(&(origin, line)) = rest.first() {
        let until = |ends: &dyn Fn(&str) -> bool| {
            rest.iter()
                .skip(1)
                .position(|(_, line)| ends(line.trim()))
                .map_or(rest.len(), |at| at + 1)
        };
        let site = source.line(origin.line - 1);
        let is_after_a_gap = text.last().is_none_or(|(_, line): &Line| line.trim().is_empty());
        let length = if let Some(fence) = fence(line) {
            read_text(reader, source, &mut text);
            let end = until(&|line| {
                line.starts_with(fence) && line.chars().all(|c| fence.starts_with(c))
            });
            let language = line.trim_start()[fence.len()..].split_whitespace().next();
            let marked = Marked {
                label: language.map(|language| (language.into(), site)),
                caption: rest.get(end + 1).and_then(|(_, line)| caption(line)),
            };
            read_code(reader, source, &rest[1..end], &marked);
            end + 1
        } else if line.trim() == "{::comment}" {
            until(&|line| matches!(line, "{:/comment}" | "{:/}")) + 1
        } else if line.starts_with("<!--") && !line.contains("-->") {
            until(&|line| line.contains("-->")) + 1
        } else if let Some(include) = Include::of(line) {
            read_text(reader, source, &mut text);
            include.read(reader, &site, |reader, file, lines| match include.is_code {
                true => reader.code(file, lines, &Marked::default()),
                false => read_body(reader, file, lines),
            });
            1
        } else if let Some(part) = line.strip_prefix("--- ") {
            read_text(reader, source, &mut text);
            if part.trim() == "back" {
                reader.begin_back();
            }
            reader.section(
                source,
                None,
                if part.trim() == "abstract" { "Abstract" } else { "" },
                None,
            );
            1
        } else if let Some((depth, length)) = heading(rest, is_after_a_gap) {
            let is_unnumbered = |line: &Line| {
                line.1.starts_with("{:")
                    && (line.1.contains("unnumbered") || line.1.contains("numbered=\"false\""))
            };
            let is_numbered = !rest.get(length).into_iter().chain(text.last()).any(is_unnumbered);
            read_text(reader, source, &mut text);
            let (title, anchor) = line.split_once("{#").unwrap_or((line, ""));
            let title = running_text(title.trim().trim_matches('#').trim());
            let number = is_numbered.then(|| reader.next_number(depth));
            reader.section(source, number, &title, anchor.trim_end().strip_suffix('}'));
            reader.text(source, origin, &title);
            length
        } else {
            text.push((origin, line));
            1
        };
        rest = rest.get(length..).unwrap_or(&[]);
    }
    read_text(reader, source, &mut text);
}

/// Code may also be indented, with no fence.
fn read_text(reader: &mut Reader, source: &Arc<Source>, lines: &mut Vec<Line>) {
    for piece in code::in_text(source, &std::mem::take(lines)) {
        match piece {
            Piece::Code(block) => reader.block(block),
            Piece::Prose((origin, line)) => reader.text(source, origin, &running_text(line)),
        }
    }
}

/// The depth of the heading that `lines` begin with, and how many of them it takes.
fn heading(lines: &[Line], is_after_a_gap: bool) -> Option<(usize, usize)> {
    let first = lines[0].1;
    let depth = first.len() - first.trim_start_matches('#').len();
    let is_underlined = |mark: char| {
        let next = lines.get(1).map_or("", |(_, next)| next.trim_end());
        is_after_a_gap
            && !first.trim().is_empty()
            && !next.is_empty()
            && next.chars().all(|c| c == mark)
    };
    match depth {
        1..=6 => Some((depth, 1)),
        _ if is_underlined('=') => Some((1, 2)),
        _ => is_underlined('-').then_some((2, 2)),
    }
}

/// The run of marks that opens a fenced block.
fn fence(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let mark = line.chars().next().filter(|mark| matches!(mark, '~' | '`'))?;
    let after = line.trim_start_matches(mark);
    Some(&line[..line.len() - after.len()]).filter(|run| run.len() >= 3 && !after.contains(mark))
}

/// From an attribute list such as `{: #id title="A request"}`.
fn caption(line: &str) -> Option<String> {
    let title = line.trim().strip_prefix("{:")?.split_once("title=")?.1;
    let quote = title.chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
    Some(format!("the figure \"{}\"", title.split(quote).nth(1)?))
}

/// A file that fills a fence keeps its own lines. One that is only a part is cited by its include line.
fn read_code(reader: &mut Reader, source: &Arc<Source>, lines: &[Line], marked: &Marked) {
    let is_own = |(_, line): &Line| {
        !line.trim().is_empty() && !code::is_marker(line) && Include::of(line).is_none()
    };
    let is_mixed = lines.iter().any(is_own);
    let mut joined: Vec<(Origin, String)> = Vec::new();
    for &(origin, line) in lines {
        let Some(include) = Include::of(line) else {
            joined.push((origin, line.into()));
            continue;
        };
        include.read(reader, &source.line(origin.line - 1), |reader, file, lines| match is_mixed {
            true => joined.extend(lines.iter().map(|&(_, line)| (origin, line.into()))),
            false => reader.code(file, lines, marked),
        });
    }
    let joined = joined.iter().map(|(origin, line)| (*origin, line.as_str()));
    reader.code(source, &Vec::from_iter(joined), marked);
}

/// A line such as `{::include-lines5..9 FILE}`, or mmark's `<{{FILE}}`.
struct Include<'a> {
    name: &'a str,
    lines: RangeInclusive<usize>,
    is_code: bool,
}

impl<'a> Include<'a> {
    fn of(line: &'a str) -> Option<Self> {
        let line = line.trim();
        if let Some((name, _)) = line.strip_prefix("<{{").and_then(|rest| rest.split_once("}}")) {
            return Some(Self { name, lines: 1..=usize::MAX, is_code: true });
        }
        let (flags, name) = line.strip_prefix("{::include")?.strip_suffix('}')?.split_once(' ')?;
        let range = flags.split('-').find_map(|flag| flag.strip_prefix("lines")?.split_once(".."));
        let (first, last) = range.unwrap_or_default();
        let last = match last.strip_prefix('.') {
            Some(excluded) => excluded.parse().map(|line: usize| line.saturating_sub(1)),
            None => last.parse(),
        };
        let lines = first.parse().unwrap_or(1)..=last.unwrap_or(usize::MAX);
        Some(Self { name: name.trim(), lines, is_code: false })
    }

    fn read(
        &self,
        reader: &mut Reader,
        site: &Site,
        mut read: impl FnMut(&mut Reader, &Arc<Source>, &[Line]),
    ) {
        for name in self.files(site) {
            reader.include(site, &name, |reader, file| {
                let lines = file.lines().filter(|(origin, _)| self.lines.contains(&origin.line));
                read(reader, &file, &Vec::from_iter(lines));
            });
        }
    }

    /// `{::include-all}` takes a pattern. One that fits nothing stays, to be reported as missing.
    fn files(&self, site: &Site) -> Vec<String> {
        let (folder, pattern) = self.name.split_at(self.name.rfind('/').map_or(0, |at| at + 1));
        let fitting = || {
            let (start, end) = pattern.split_once('*')?;
            let within = std::path::Path::new(".").join(site.source.folder.as_ref()?).join(folder);
            let names =
                within.read_dir().ok()?.flatten().flat_map(|own| own.file_name().into_string());
            let fits =
                |name: &String| name.strip_prefix(start).is_some_and(|rest| rest.ends_with(end));
            let mut names =
                Vec::from_iter(names.filter(fits).map(|name| format!("{folder}{name}")));
            names.sort();
            Some(names).filter(|names| !names.is_empty())
        };
        fitting().unwrap_or_else(|| vec![self.name.into()])
    }
}

/// A line as its reader will see it, as far as the audit depends on that.
fn running_text(line: &str) -> String {
    const MARKUP: [(&str, &str); 16] = [
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&#60;", "<"),
        ("&#62;", ">"),
        ("&quot;", "\""),
        ("&nbsp;", " "),
        ("&amp;", "&"),
        ("\\<", "<"),
        ("\\>", ">"),
        ("\\_", "_"),
        ("\\*", "*"),
        ("`", ""),
        ("**", ""),
        ("<br>", " "),
        ("<tt>", ""),
        ("</tt>", ""),
    ];
    let (mut out, mut rest) = (String::new(), line);
    while let Some(next) = rest.chars().next() {
        let hidden = [("<!--", "-->"), ("{:", "}")]
            .into_iter()
            .find_map(|(open, close)| rest.strip_prefix(open)?.split_once(close));
        rest = match (hidden, MARKUP.iter().find(|(markup, _)| rest.starts_with(markup))) {
            (Some((_, after)), _) => after,
            (None, Some((markup, meaning))) => {
                out.push_str(meaning);
                &rest[markup.len()..]
            }
            (None, None) => {
                out.push(next);
                &rest[next.len_utf8()..]
            }
        };
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::BlockKind;

    const DRAFT: &str = "---
docname: \"draft-a-01\" # not yet
title: <inHeader>
--- middle
The &lt;one&gt;, \\<two\\> and `<three>` <!-- <hidden> -->elements.

{::comment}
<commented>
{:/comment}

~~~~ xml
<a xmlns='urn:a'>
~~~
  <inCode>
~~~~
{: #a title=\"Open\"}

    <xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'/>
";

    #[test]
    fn prose_is_unescaped_and_code_ends_at_its_fence() {
        let document = read(&Source::new("draft.md", DRAFT));
        assert_eq!(document.title.as_deref(), Some("draft-a-01"));
        let prose = &document.sections[1].prose;
        assert_eq!(prose.text.trim(), "The <one>, <two> and <three> elements.");
        assert_eq!(prose.line(0).origin().line, 5);
        let [example, schema] = &document.blocks[..] else { panic!("{:?}", document.blocks) };
        assert_eq!(example.source.text, "<a xmlns='urn:a'>\n~~~\n  <inCode>\n");
        assert_eq!(example.caption.as_deref(), Some("the figure \"Open\""));
        assert_eq!((schema.kind, schema.source.line(0).origin().line), (BlockKind::Xsd, 18));
    }
}
