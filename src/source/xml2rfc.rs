//! Reads the xml2rfc vocabulary, versions 2 and 3.

use std::sync::Arc;

use super::document::reader::{Marked, Reader};
use super::{Document, Origin, Source, SourceError};
use crate::files::Error;
use crate::limits;
use crate::xml::{self, Node};

const XINCLUDE_NS: &str = "http://www.w3.org/2001/XInclude";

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
    let mut reader = Reader::new(file);
    let title = read_file(&mut reader, file, 0)?;
    Ok(reader.finish(title))
}

/// Reads the draft, or a part that it includes within `depth` sections. Gives the draft's name.
fn read_file(
    reader: &mut Reader,
    file: &Arc<Source>,
    depth: usize,
) -> Result<Option<String>, SourceError> {
    for (at, name) in external_parts(&file.text) {
        reader.pass_over(&file.site(at), name, "external entities are never read");
    }
    let text = without_external_entities(&file.text);
    let source = Source::assemble(file.file.clone(), file.folder.clone(), text, Vec::new());
    let tree = source.parse_xml()?;
    let root = tree.root_element();
    read_node(reader, &source, root, depth);
    let number = root.attribute("number").map(|number| format!("RFC {number}"));
    Ok(number.or(root.attribute("docName").map(Into::into)))
}

fn read_node(reader: &mut Reader, source: &Arc<Source>, node: Node, mut depth: usize) {
    let site = source.site(node.range().start);
    let is_here = |name: &str| source.folder.iter().any(|folder| folder.join(name).is_file());
    if let Some(name) = included(node).filter(|name| !is_reference(name) || is_here(name)) {
        return reader.include(&site, name, |reader, file| {
            if node.attribute("parse") == Some("text") {
                file.lines().for_each(|(origin, line)| reader.text(&file, origin, line));
            } else if let Err(error) = read_file(reader, &file, depth) {
                reader.pass_over(&site, name, error);
            }
        });
    }
    match node.tag_name().name() {
        "references" | "reference" => return,
        "sourcecode" | "artwork" => return read_code(reader, source, node),
        "back" => reader.begin_back(),
        "abstract" => reader.section(source, None, "Abstract", None),
        "section" => {
            depth += 1;
            let is_numbered = node.attribute("numbered") != Some("false");
            let number = is_numbered.then(|| reader.next_number(depth));
            let title = name_of(node).or(node.attribute("title").map(Into::into));
            reader.section(source, number, &title.unwrap_or_default(), node.attribute("anchor"));
            reader.text(source, site.origin(), node.attribute("title").unwrap_or(""));
        }
        "xref" if !node.has_children() => {
            let target = node.attribute("target").unwrap_or("");
            reader.text(source, site.origin(), &format!("{{{{{target}}}}}"));
        }
        _ => lines_of(node, source).for_each(|(origin, text)| reader.text(source, origin, text)),
    }
    node.children().for_each(|child| read_node(reader, source, child, depth));
    // Paragraphs may follow one another with no white space between them.
    if matches!(node.tag_name().name(), "t" | "name" | "dt" | "dd" | "li" | "td") {
        reader.text(source, source.site(node.range().end - 1).origin(), " ");
    }
}

fn read_code(reader: &mut Reader, source: &Arc<Source>, node: Node) {
    let site = source.site(node.range().start);
    let figure = node.parent().filter(|parent| parent.has_tag_name("figure"));
    let marked = Marked {
        label: node.attribute("type").map(|language| (language.into(), site.clone())),
        caption: figure.and_then(name_of).map(|name| format!("the figure \"{name}\"")),
    };
    let lines: Vec<_> = node.children().flat_map(|child| lines_of(child, source)).collect();
    reader.code(source, &lines, &marked);
    // xml2rfc leaves `src` standing when it has put the file's text in.
    let src = node.attribute("src").filter(|_| lines.iter().all(|(_, line)| xml::is_blank(line)));
    let is_picture = |name: &str| node.attribute("type") == Some("svg") || name.ends_with(".svg");
    let names = src.into_iter().chain(node.children().filter_map(included));
    for name in names.filter(|name| !is_picture(name)) {
        reader.include(&site, name, |reader, file| {
            reader.code(&file, &Vec::from_iter(file.lines()), &marked);
        });
    }
}

fn name_of(node: Node) -> Option<String> {
    let name = xml::child_elements(node).find(|child| child.has_tag_name("name"))?;
    let texts = name.descendants().filter(Node::is_text).filter_map(|own| own.text());
    Some(xml::trim(&String::from_iter(texts)).into())
}

/// The file that an XInclude, or version 2's `<?rfc include?>`, brings in.
fn included<'a>(node: Node<'a>) -> Option<&'a str> {
    match node.pi() {
        Some(instruction) if instruction.target == "rfc" => {
            instruction.value?.strip_prefix("include")?.split(['"', '\'']).nth(1)
        }
        _ => node.attribute("href").filter(|_| node.has_tag_name((XINCLUDE_NS, "include"))),
    }
}

/// Whether a file is named like an entry of the bibliography, which holds no code.
fn is_reference(name: &str) -> bool {
    name.split('/').any(|part| part.starts_with("reference.") || part.starts_with("bibxml"))
}

/// The uses of external entities outside the references, each with the entity's file.
fn external_parts(text: &str) -> Vec<(usize, &str)> {
    let references = text.find("<references").unwrap_or(0)..text.rfind("</references").unwrap_or(0);
    let part = |declaration| {
        let mut words = xml::tokens(declaration);
        let name = words.next().filter(|_| matches!(words.next(), Some("SYSTEM" | "PUBLIC")))?;
        let file = declaration.split('>').next()?.rsplit(['"', '\'']).nth(1)?;
        let entity = format!("&{name};");
        let at = text.match_indices(&entity).map(|(at, _)| at).find(|at| !references.contains(at));
        Some((at?, file)).filter(|_| !is_reference(file))
    };
    let prolog = &text[..text.find("<rfc").unwrap_or(0)];
    prolog.split("<!ENTITY").skip(1).take(limits::SCHEMA_FILES).filter_map(part).collect()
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
/// Those are never read, so references to them become spaces.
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
