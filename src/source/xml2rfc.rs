//! Reads the xml2rfc vocabulary, versions 2 and 3.

use std::sync::Arc;

use super::{Block, Document, Origin, Source, plain};
use crate::files::Error;
use crate::xml::{self, Node};

pub fn is_xml2rfc(text: &str) -> bool {
    let is_element = |tag: &&str| tag[1..].starts_with(char::is_alphabetic);
    let pieces = text.split("<!--").enumerate();
    let mut tags = pieces
        .filter_map(
            |(index, piece)| {
                if index == 0 { Some(piece) } else { Some(piece.split_once("-->")?.1) }
            },
        )
        .flat_map(|piece| piece.match_indices('<').map(move |(at, _)| &piece[at..]))
        .filter(is_element);
    let is_rfc = |tag: &str| {
        ["<rfc ", "<rfc\n", "<rfc\t", "<rfc>"].iter().any(|start| tag.starts_with(start))
    };
    // A schema may quote the tag. Entities may put other tags before it.
    text.trim_start().starts_with('<')
        && if text.contains("<!DOCTYPE rfc") {
            tags.any(is_rfc)
        } else {
            tags.next().is_some_and(is_rfc)
        }
}

pub fn read(file: &Arc<Source>) -> Result<Document, Error> {
    let source = Source::assemble(
        file.file.clone(),
        file.folder.clone(),
        without_external_entities(&file.text),
        Vec::new(),
    );
    let tree = source.parse_xml()?;
    let root = tree.root_element();
    let is_code = |node: &Node| matches!(node.tag_name().name(), "sourcecode" | "artwork");
    let mut blocks = Vec::new();
    let mut prose: Vec<(Origin, String)> = Vec::new();
    for node in root.descendants() {
        if is_code(&node) {
            let lines: Vec<_> =
                node.children().flat_map(|child| lines_of(child, &source)).collect();
            let name = node.parent().and_then(|figure| {
                xml::child_elements(figure).find(|child| child.has_tag_name("name"))
            });
            let caption =
                name.filter(|_| node.parent().is_some_and(|parent| parent.has_tag_name("figure")));
            let caption =
                caption.map(|name| format!("the figure \"{}\"", xml::trim(&xml::text_of(name))));
            blocks.extend(
                plain::split(&source, &lines)
                    .0
                    .into_iter()
                    .map(|block| Block { caption: caption.clone(), ..block }),
            );
        } else if node.is_text()
            && !node.ancestors().any(|above| is_code(&above) || above.has_tag_name("references"))
        {
            for (origin, text) in lines_of(node, &source) {
                match prose.last_mut() {
                    Some((last, line)) if *last == origin => line.push_str(text),
                    _ => prose.push((origin, text.into())),
                }
            }
        }
    }
    let title = root
        .attribute("number")
        .map(|number| format!("RFC {number}"))
        .or(root.attribute("docName").map(Into::into));
    let prose = source.with_lines(prose.iter().map(|(origin, line)| (*origin, line.as_str())));
    Ok(Document { file: file.file.clone(), title, blocks, prose })
}

fn lines_of<'a>(
    node: Node<'a>,
    source: &Arc<Source>,
) -> impl Iterator<Item = (Origin, &'a str)> + use<'a> {
    let first = source.site(node.range().start).origin().line;
    let text = node.text().filter(|_| node.is_text());
    let lines = text.into_iter().flat_map(|text| text.split('\n')).enumerate();
    lines.map(move |(index, line)| (Origin { line: first + index, patch: None }, line))
}

/// Drafts pull in their references, and names such as `&nbsp;`, through external entities.
/// Those are never read and hold no schema, so references to them become spaces.
fn without_external_entities(text: &str) -> String {
    let declared = text.split("<!ENTITY").skip(1).filter_map(|declaration| {
        let mut words = xml::tokens(declaration);
        words.next().filter(|_| words.next().is_some_and(|value| value.starts_with(['"', '\''])))
    });
    let known: rustc_hash::FxHashSet<&str> =
        declared.chain(["lt", "gt", "amp", "quot", "apos"]).collect();
    let mut out = String::with_capacity(text.len());
    for stretch in text.split_inclusive("]]>") {
        let (markup, cdata) = stretch.split_at(stretch.find("<![CDATA[").unwrap_or(stretch.len()));
        let mut pieces = markup.split('&');
        out.extend(pieces.next());
        for piece in pieces {
            match piece.split_once(';') {
                Some((name, rest))
                    if crate::datatype::is_nc_name(name) && !known.contains(name) =>
                {
                    out.extend([" ", rest])
                }
                _ => out.extend(["&", piece]),
            }
        }
        out.push_str(cdata);
    }
    out
}
