//! Tells what a piece of code is by how it begins and ends. It need not be well-formed.

use super::{Block, BlockKind, Line};
use crate::source::Source;

/// The members of an OpenAPI description's root by which one is known.
const DESCRIPTION_KEYS: [&str; 6] =
    ["openapi", "swagger", "info", "servers", "paths", "components"];

pub enum Piece<'a> {
    Prose(Line<'a>),
    Code(Block),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Setting {
    /// Running text, where only the code itself shows where it begins and ends.
    Text,
    /// Between the delimiters of a markup, so none of it is prose.
    Delimited,
    /// Likewise, and plainly XML, even with no declaration and no namespace.
    Xml,
    /// Likewise, and labelled as JSON.
    Json,
}

impl Setting {
    /// A marker ends a block anywhere; in running text, so does a numbered heading or a caption.
    fn ends_code(self, line: &str) -> bool {
        let (number, title) = line.split_once(' ').unwrap_or((line, ""));
        let is_section = number.ends_with('.')
            && number.len() > 1
            && number.bytes().all(|byte| byte == b'.' || byte.is_ascii_digit())
            && title.trim_start().starts_with(|c: char| c.is_alphabetic() || c == '<');
        matches!(line.trim(), "<CODE ENDS>" | "END")
            || (self == Self::Text && (is_section || number == "Appendix" || is_caption(line)))
    }

    /// The lines up to the first that ends a block.
    fn reach<'l, 'a>(self, lines: &'l [Line<'a>]) -> impl Iterator<Item = &'a str> + 'l {
        lines.iter().map(|&(_, line)| line).take_while(move |line| !self.ends_code(line))
    }
}

/// Running text as its code blocks and the lines between them.
pub fn in_text<'a>(file: &Source, lines: &[Line<'a>]) -> Vec<Piece<'a>> {
    split(file, lines, Setting::Text)
}

/// The blocks in what a markup marks as code, and labels with `language`.
pub fn delimited(file: &Source, lines: &[Line], language: Option<&str>) -> Vec<Block> {
    let is_code = |(_, line): &Line| !line.trim().is_empty() && !is_marker(line);
    let (Some(first), Some(last)) =
        (lines.iter().position(is_code), lines.iter().rposition(is_code))
    else {
        return Vec::new();
    };
    let lines = &lines[first..=last];
    let [first, last] = [0, lines.len() - 1].map(|index| lines[index].1.trim());
    if !first.starts_with('<') && is_description(lines) {
        return vec![Block::new(BlockKind::OpenApi, file, lines)];
    }
    let is_labelled = |name: &str| language.is_some_and(|own| own.eq_ignore_ascii_case(name));
    let is_element = first.starts_with('<') && (last.contains("</") || last.ends_with("/>"));
    let setting = match () {
        () if is_labelled("xml") || is_element => Setting::Xml,
        () if is_labelled("json") => Setting::Json,
        () => Setting::Delimited,
    };
    let (mut blocks, mut rest) = (Vec::new(), Vec::new());
    for piece in split(file, lines, setting) {
        match piece {
            Piece::Code(block) => blocks.push(block),
            Piece::Prose(line) if is_code(&line) && !["BEGIN", "END"].contains(&line.1.trim()) => {
                rest.push(line)
            }
            Piece::Prose(_) => {}
        }
    }
    blocks.extend((!rest.is_empty()).then(|| Block::new(BlockKind::Other, file, &rest)));
    blocks
}

pub fn is_marker(line: &str) -> bool {
    line.trim().starts_with("<CODE BEGINS>") || line.trim() == "<CODE ENDS>"
}

fn split<'a>(file: &Source, lines: &[Line<'a>], setting: Setting) -> Vec<Piece<'a>> {
    let (mut pieces, mut rest) = (Vec::new(), lines);
    while let Some(&first) = rest.first() {
        let finders = [xml_block, compact_block, openapi_block, json_block, http_block];
        let found = finders.iter().find_map(|find| find(rest, setting));
        let Some((kind, length)) = found.filter(|_| !is_marker(first.1)) else {
            pieces.push(Piece::Prose(first));
            rest = &rest[1..];
            continue;
        };
        let length = rest[..length]
            .iter()
            .rposition(|(_, line)| !line.trim().is_empty())
            .map_or(1, |last| last + 1);
        let code;
        (code, rest) = rest.split_at(length);
        let next = next_filled(rest).map(|at| rest[at].1.trim());
        let caption = next.filter(|line| is_caption(line)).and_then(|line| line.split(':').next());
        pieces.push(Piece::Code(Block {
            caption: caption.map(Into::into),
            ..Block::new(kind, file, code)
        }));
    }
    pieces
}

fn next_filled(lines: &[Line]) -> Option<usize> {
    lines.iter().position(|(_, line)| !line.trim().is_empty())
}

fn is_caption(line: &str) -> bool {
    let number = line.trim().strip_prefix("Figure ").and_then(|rest| rest.split(':').next());
    number.is_some_and(|number| number.parse::<u32>().is_ok())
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

fn xml_block(lines: &[Line], setting: Setting) -> Option<(BlockKind, usize)> {
    const LONGEST_HEAD: usize = 60;
    let first = lines[0].1.trim_start();
    let is_declared = first.starts_with("<?xml ");
    if !is_declared && start_tag(first).is_none() {
        return None;
    }
    let head = Vec::from_iter(setting.reach(lines).take(LONGEST_HEAD)).join("\n");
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
    if !is_declared && !attributes.contains("xmlns") && setting != Setting::Xml {
        return None;
    }
    let kind = match name.rsplit(':').next() {
        Some("schema")
            if ["/XMLSchema", "targetNamespace"].iter().any(|own| attributes.contains(own)) =>
        {
            BlockKind::Xsd
        }
        _ if attributes.contains("relaxng.org/ns/structure") => BlockKind::RelaxNgXml,
        Some("html") if after.contains("urn:") => BlockKind::NamespacePage,
        _ => BlockKind::Example,
    };
    let tag_end = head[..head.len() - content.len()].matches('\n').count();
    if attributes.ends_with('/') {
        return Some((kind, tag_end + 1));
    }
    let mut open = 0;
    for (index, (_, line)) in lines.iter().enumerate() {
        if index > tag_end && (setting.ends_code(line) || line.trim_start().starts_with("<?xml ")) {
            return Some((kind, index));
        }
        for tag in line.match_indices('<').map(|(at, _)| &line[at..]) {
            let closes = tag
                .strip_prefix("</")
                .and_then(|tag| tag.strip_prefix(name))
                .is_some_and(|rest| rest.trim_start().starts_with('>'));
            open += i32::from(start_tag(tag).is_some_and(|(other, _)| other == name))
                - i32::from(closes);
            if closes && open <= 0 && !runs_on(&lines[index + 1..], kind, name, setting) {
                return Some((kind, index + 1));
            }
        }
    }
    Some((kind, lines.len()))
}

/// Whether what follows the end tag of `root` is more of the same block, which ended too early.
fn runs_on(rest: &[Line], kind: BlockKind, root: &str, setting: Setting) -> bool {
    let next = next_filled(rest).map_or("", |at| rest[at].1.trim_start());
    let is_component = |(name, _): (&str, &str)| kind == BlockKind::Xsd && name != root;
    setting != Setting::Text
        && !is_marker(next)
        && (next.starts_with("</") || start_tag(next).is_some_and(is_component))
}

/// Starts at a declaration and runs while the lines still read as a grammar.
fn compact_block(lines: &[Line], setting: Setting) -> Option<(BlockKind, usize)> {
    let first = lines[0].1.trim_start();
    let declares = ["namespace ", "default namespace ", "datatypes "]
        .iter()
        .any(|word| first.starts_with(word));
    if !(declares && first.contains("= \"") || first.starts_with("start =")) {
        return None;
    }
    let (mut depth, mut has_elements, mut length) = (0, false, 0);
    for (_, line) in lines.iter().take_while(|(_, line)| !setting.ends_code(line)) {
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

/// The member of a description's root that a line of YAML or JSON begins.
fn description_key(line: &str) -> Option<&'static str> {
    let key = line.split_once(':')?.0.trim_matches([' ', '\t', '"', '{']);
    let is_it = |own: &&str| key == *own || (*own == "openapi" && key.eq_ignore_ascii_case(own));
    DESCRIPTION_KEYS.into_iter().find(is_it)
}

/// Any one line may be missing or misspelt, and the members may come in any order.
fn is_description(lines: &[Line]) -> bool {
    let has = |key| lines.iter().any(|(_, line)| description_key(line) == Some(key));
    let is_declared = |(_, line): &Line| {
        line.trim_start().starts_with("openapi:") || line.contains("\"openapi\":")
    };
    lines.iter().any(is_declared)
        || (has("paths") && DESCRIPTION_KEYS.into_iter().filter(|key| has(key)).count() > 1)
}

fn openapi_block(lines: &[Line], setting: Setting) -> Option<(BlockKind, usize)> {
    description_key(lines[0].1)?;
    let margin = indentation(lines[0].1);
    let is_key = |line: &str| {
        line.trim().split_once(':').is_some_and(|(key, _)| !key.contains(' '))
            || line.trim().starts_with(['#', '-'])
    };
    let belongs = |line: &&str| {
        line.trim().is_empty()
            || indentation(line) > margin
            || (indentation(line) == margin && is_key(line))
    };
    let length = setting.reach(lines).take_while(belongs).count().max(1);
    is_description(&lines[..length]).then_some((BlockKind::OpenApi, length))
}

/// Runs to its closing bracket. In text, one that is never closed ends before the next paragraph.
fn json_block(lines: &[Line], setting: Setting) -> Option<(BlockKind, usize)> {
    lines[0].1.trim_start().starts_with(['{', '[']).then_some(())?;
    let mut characters = setting.reach(lines).take(4).flat_map(str::chars);
    let first = characters.find(|&c| !c.is_whitespace() && c != '{' && c != '[');
    (setting == Setting::Json || first == Some('"')).then_some(())?;
    let is_json = |line: &str| line.trim_start().starts_with(['"', ',', '}', ']']);
    let (mut depth, mut length) = (0, 0);
    for line in setting.reach(lines) {
        let is_paragraph = line.trim_start().starts_with(char::is_alphabetic)
            && length > 0
            && lines[length - 1].1.trim().is_empty();
        if is_paragraph && setting == Setting::Text {
            break;
        }
        let unescaped = line.replace("\\\\", "").replace("\\\"", "");
        let code: String = unescaped.split('"').step_by(2).collect();
        depth += code.matches(['{', '[']).count() as isize;
        depth -= code.matches(['}', ']']).count() as isize;
        length += 1;
        if depth <= 0 && !lines.get(length).is_some_and(|(_, next)| is_json(next)) {
            break;
        }
    }
    // A sentence may begin with a quotation in brackets.
    let last = lines[length.max(1) - 1].1.trim_end();
    (setting != Setting::Text || depth > 0 || last.ends_with(['}', ']'])).then_some(())?;
    let kind = if is_description(&lines[..length]) { BlockKind::OpenApi } else { BlockKind::Json };
    Some((kind, length))
}

fn is_start_line(line: &str) -> bool {
    let is_version = |word: &str| word.starts_with("HTTP/");
    match line.split_whitespace().collect::<Vec<_>>()[..] {
        [version, status, ..] if is_version(version) => status.parse::<u16>().is_ok(),
        [method, _, version] => is_version(version) && method.chars().all(char::is_uppercase),
        _ => false,
    }
}

/// In text: heads, each with the XML or JSON that follows it.
fn http_block(lines: &[Line], setting: Setting) -> Option<(BlockKind, usize)> {
    (lines[0].1.contains("HTTP/") && is_start_line(lines[0].1)).then_some(())?;
    if setting != Setting::Text {
        return Some((BlockKind::Http, setting.reach(lines).count()));
    }
    let is_field =
        |line: &str| line.trim().split_once(':').is_some_and(|(name, _)| !name.contains(' '));
    lines.get(1).is_none_or(|(_, line)| line.trim().is_empty() || is_field(line)).then_some(())?;
    let is_body = |line: &str| line.trim_start().starts_with(['<', '{', '[']);
    let is_head = |line: &&str| !line.trim().is_empty() && !is_body(line);
    let mut length = 0;
    while let Some(start) =
        next_filled(&lines[length..]).map(|at| length + at).filter(|&at| is_start_line(lines[at].1))
    {
        length = start + setting.reach(&lines[start..]).take_while(is_head).count().max(1);
        let body = next_filled(&lines[length..]).map(|at| length + at).and_then(|start| {
            let rest = &lines[start..];
            Some(start + xml_block(rest, setting).or_else(|| json_block(rest, setting))?.1)
        });
        length = body.unwrap_or(length);
    }
    Some((BlockKind::Http, length))
}
