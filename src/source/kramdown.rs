//! Reads kramdown-rfc Markdown, from which many drafts are built.

use std::path::{Component, Path};
use std::sync::Arc;

use super::{Block, Document, Origin, Source, plain};
use crate::files::Error;

type Line<'a> = (Origin, &'a str);

pub fn is_kramdown(source: &Source) -> bool {
    let is_named = |end| source.file.to_lowercase().ends_with(end);
    source.text.lines().next().is_some_and(|first| first.trim_end() == "---")
        || [".md", ".mkd", ".markdown"].into_iter().any(is_named)
}

pub fn read(source: &Arc<Source>) -> Result<Document, Error> {
    let lines: Vec<Line> = source.lines().collect();
    let has_header = lines.first().is_some_and(|(_, first)| first.trim_end() == "---");
    let header = lines.iter().skip(1).position(|(_, line)| line.starts_with("---"));
    let (header, mut rest) = lines.split_at(header.filter(|_| has_header).map_or(0, |end| end + 2));
    let (mut blocks, mut text) = (Vec::new(), Vec::new());
    while let Some(&(origin, line)) = rest.first() {
        let until = |ends: &dyn Fn(&str) -> bool| {
            rest.iter()
                .skip(1)
                .position(|(_, line)| ends(line.trim()))
                .map_or(rest.len(), |at| at + 1)
        };
        let length = if let Some(fence) = fence(line) {
            let end = until(&|line| {
                line.starts_with(fence) && line.chars().all(|c| fence.starts_with(c))
            });
            let caption = rest.get(end + 1).and_then(|(_, line)| caption(line));
            let found = code(source, &rest[1..end])?;
            blocks
                .extend(found.into_iter().map(|block| Block { caption: caption.clone(), ..block }));
            end + 1
        } else if line.trim() == "{::comment}" {
            until(&|line| matches!(line, "{:/comment}" | "{:/}")) + 1
        } else if line.starts_with("<!--") && !line.contains("-->") {
            until(&|line| line.contains("-->")) + 1
        } else {
            text.push((origin, line));
            1
        };
        rest = rest.get(length..).unwrap_or(&[]);
    }
    // Code may also be indented, with no fence.
    let (indented, prose) = plain::split(source, &text);
    blocks.extend(indented);
    blocks.sort_by_key(|block| (block.source.file != source.file, block.source.origin(0).line));
    let prose: Vec<_> = prose.iter().map(|&(origin, line)| (origin, running_text(line))).collect();
    let field = |name: &str| {
        let value =
            header.iter().find_map(|(_, line)| line.strip_prefix(name)?.strip_prefix(':'))?;
        Some(value.split(" #").next()?.trim().trim_matches(['"', '\'']))
            .filter(|value| !value.is_empty())
    };
    Ok(Document {
        file: source.file.clone(),
        title: field("number")
            .map(|number| format!("RFC {number}"))
            .or(field("docname").map(Into::into)),
        blocks,
        prose: source.with_lines(prose.iter().map(|(origin, line)| (*origin, line.as_str()))),
    })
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

/// The blocks in a fence, and in the files that `{::include FILE}` puts there.
fn code(source: &Arc<Source>, lines: &[Line]) -> Result<Vec<Block>, Error> {
    let (mut blocks, _) = plain::split(source, lines);
    for (origin, line) in lines {
        let directive =
            line.trim().strip_prefix("{::include").and_then(|rest| rest.strip_suffix('}'));
        let (Some((_, name)), Some(folder)) =
            (directive.and_then(|rest| rest.split_once(' ')), &source.folder)
        else {
            continue;
        };
        let name = Path::new(name.trim());
        let at =
            |why: &dyn std::fmt::Display| Error(format!("{}:{}: {why}", source.file, origin.line));
        if !name.components().all(|step| matches!(step, Component::Normal(_) | Component::CurDir)) {
            return Err(at(&"only files in the draft's folder or below it are included"));
        }
        let included = Source::read(&folder.join(name)).map_err(|error| at(&error))?;
        blocks.extend(plain::split(&included, &included.lines().collect::<Vec<_>>()).0);
    }
    Ok(blocks)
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
        let document = read(&Source::new("draft.md", DRAFT)).unwrap();
        assert_eq!(document.title.as_deref(), Some("draft-a-01"));
        assert_eq!(document.prose.text.trim(), "The <one>, <two> and <three> elements.");
        assert_eq!(document.prose.line(0).origin().line, 5);
        let [example, schema] = &document.blocks[..] else { panic!("{:?}", document.blocks) };
        assert_eq!(example.source.text, "<a xmlns='urn:a'>\n~~~\n  <inCode>\n");
        assert_eq!(example.caption.as_deref(), Some("the figure \"Open\""));
        assert_eq!((schema.kind, schema.source.line(0).origin().line), (BlockKind::Xsd, 18));
    }
}
