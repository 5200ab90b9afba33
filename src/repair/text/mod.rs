//! Turns operations into edits by span, so that the rest of each file stays as it is.
//!
//! Comments and annotations go where their component goes, and an operation that would lose one is
//! refused. It does not know what an edit is for.

mod fit;
mod remarks;
mod write;

use std::ops::Range;
use std::sync::Arc;

pub use fit::within_columns;
pub use remarks::apply_with_remarks;

use super::piece::{Action, Operation, Piece, Value};
use crate::source::{Source, Splice, end_of_attributes, written_attributes};
use crate::xml;
use crate::xsd::Component;
use write::{Writer, indentation};

/// What an edit does to one file.
pub struct FileEdit {
    pub source: Arc<Source>,
    pub splices: Vec<Splice>,
}

impl FileEdit {
    /// The number of lines that it touches.
    pub fn size(&self) -> usize {
        let lines = |text: &str| text.trim().lines().count();
        let size = |splice: &Splice| {
            lines(&splice.text)
                + lines(&self.source.text[splice.span.clone()])
                    .saturating_sub(usize::from(!splice.text.is_empty()))
        };
        self.splices.iter().map(size).sum()
    }
}

/// None if an operation cannot be written in its file.
pub fn edits<'a>(operations: &[Operation<'a>]) -> Option<Vec<FileEdit>> {
    let mut files: Vec<FileEdit> = Vec::new();
    for operation in operations {
        let source = operation.at.site().source().clone();
        let index = files.iter().position(|file| file.source.is(&source)).unwrap_or_else(|| {
            files.push(FileEdit { source, splices: Vec::new() });
            files.len() - 1
        });
        for splice in splices(operation, operations)? {
            if !files[index].splices.contains(&splice) {
                files[index].splices.push(splice);
            }
        }
    }
    Some(files)
}

fn text_of(component: Component<'_>) -> &str {
    component.node.document().input_text()
}

fn splices<'a>(operation: &Operation<'a>, all: &[Operation<'a>]) -> Option<Vec<Splice>> {
    let at = operation.at;
    let (span, margin) = (at.node.range(), indentation(at));
    let beside = Writer { scope: at.parent().unwrap_or(at) };
    let gap = margin.map_or(String::new(), |margin| {
        let is_spaced = space_before(at).matches('\n').count() > 1;
        format!("{}\n{margin}", if is_spaced { "\n" } else { "" })
    });
    Some(match &operation.action {
        Action::Set(name, None)
            if all.iter().any(|other| other.at == at && takes_place_of(other, name)) =>
        {
            Vec::new()
        }
        Action::Unwrap => {
            let (text, inner) = (text_of(at), at.children().next());
            let open =
                end_of_attributes(at.node) + text[end_of_attributes(at.node)..].find('>')? + 1;
            let close = span.start + text[span.clone()].rfind('<')?;
            let content =
                open + text[open..].find('<')?..text[..close].trim_end_matches(xml::is_space).len();
            let step = inner
                .and_then(indentation)
                .zip(margin)
                .and_then(|(inner, outer)| inner.strip_prefix(outer))
                .unwrap_or("");
            let lines =
                line_starts(text, content.clone()).filter(|&start| text[start..].starts_with(step));
            let tags = [span.start..content.start, content.end..span.end];
            lines
                .map(|start| start..start + step.len())
                .chain(tags)
                .map(|span| Splice::new(span, ""))
                .collect()
        }
        Action::Enclose(name) => {
            let step = margin.map_or("", |_| beside.step());
            let line = |depth| {
                margin.map_or(String::new(), |margin| format!("\n{margin}{}", step.repeat(depth)))
            };
            let (group, sequence) = (beside.tag("group"), beside.tag("sequence"));
            let open =
                format!("<{group} name=\"{}\">{}<{sequence}>{}", name.local, line(1), line(2));
            let close = format!("{}</{sequence}>{}</{group}>", line(1), line(0));
            let lines = line_starts(text_of(at), span.clone()).map(|start| (start, step.repeat(2)));
            lines
                .chain([(span.start, open), (span.end, close)])
                .map(|(at, text)| Splice::new(at..at, text))
                .collect()
        }
        Action::Set(name, value) => set(at, name, value.as_ref())?,
        Action::Retag(tag) => {
            let text = &text_of(at)[span.clone()];
            let ends =
                [text.find(at.tag()), text.rfind(at.tag()).filter(|_| !text.ends_with("/>"))];
            let name = |start: usize| span.start + start..span.start + start + at.tag().len();
            ends.into_iter().flatten().map(|start| Splice::new(name(start), *tag)).collect()
        }
        Action::Replace(pieces) if pieces.is_empty() => vec![removal(at, all)],
        Action::Replace(pieces) => {
            let margin = margin.or_else(|| margin_of_several_lines(at));
            let texts: Option<Vec<_>> =
                pieces.iter().map(|own| beside.piece(own, margin)).collect();
            vec![Splice::new(span, texts?.join(&gap))]
        }
        Action::Wrap(last, piece) => {
            vec![Splice::new(span.start..last.node.range().end, beside.piece(piece, margin)?)]
        }
        Action::Before(piece) => {
            let start =
                if margin.is_some() { span.start - space_before(at).len() } else { span.start };
            vec![Splice::new(start..start, gap + &beside.piece(piece, margin)?)]
        }
        Action::After(piece) => {
            // A comment on the same line stays with what it is about.
            let rest = text_of(at)[span.end..].lines().next().unwrap_or("");
            let is_remark = rest.trim().starts_with("<!--")
                && rest.find("-->") == rest.trim_end().len().checked_sub(3);
            let end = span.end
                + if margin.is_some() && (is_remark || xml::is_blank(rest)) {
                    rest.len()
                } else {
                    0
                };
            vec![Splice::new(end..end, gap + &beside.piece(piece, margin)?)]
        }
        Action::Append(_) => {
            let appended =
                all.iter().filter(|other| other.at == at).filter_map(|other| match &other.action {
                    Action::Append(piece) => Some(piece.clone()),
                    _ => None,
                });
            vec![first_children(at, &Vec::from_iter(appended))?]
        }
    })
}

/// That of the line on which `component` starts, if it ends on another. What replaces it is not put on one line.
fn margin_of_several_lines(component: Component<'_>) -> Option<&str> {
    let (text, span) = (text_of(component), component.node.range());
    let line = text[..span.start].rsplit('\n').next().filter(|_| text[span].contains('\n'))?;
    Some(&line[..line.len() - line.trim_start_matches([' ', '\t']).len()])
}

/// Where the lines start that begin within `span` and are not empty.
fn line_starts(text: &str, span: Range<usize>) -> impl Iterator<Item = usize> {
    let starts = text[span.clone()].match_indices('\n').map(move |(at, _)| span.start + at + 1);
    starts.filter(|&start| !text[start..].starts_with('\n'))
}

/// A declaration has a `name` or a `ref`, a `default` or a `fixed` value. One is written where the other was.
fn counterpart(attribute: &str) -> Option<&'static str> {
    [("name", "ref"), ("ref", "name"), ("default", "fixed"), ("fixed", "default")]
        .into_iter()
        .find(|(own, _)| *own == attribute)
        .map(|(_, other)| other)
}

fn takes_place_of(operation: &Operation, attribute: &str) -> bool {
    matches!(operation.action, Action::Set(name, Some(_)) if counterpart(name) == Some(attribute))
}

fn space_before(component: Component<'_>) -> &str {
    let before = &text_of(component)[..component.node.range().start];
    // Spaces that end the line before belong to that line.
    let space = &before[before.trim_end_matches(xml::is_space).len()..];
    space.find('\n').map_or(space, |at| &space[at..])
}

fn set(at: Component, name: &str, value: Option<&Value>) -> Option<Vec<Splice>> {
    let written = written_attributes(at.node);
    let find = |name: &str| written.iter().find(|attribute| attribute.name == name);
    let removed = |name: &str| find(name).map(|attribute| Splice::new(attribute.span.clone(), ""));
    let Some(value) = value else { return Some(removed(name).into_iter().collect()) };
    let attributes = Writer { scope: at }.attribute(at.tag(), name, value)?;
    let drops_form =
        matches!(value, Value::Local(_)) && attributes.iter().all(|(name, _)| name != "form");
    let quote = written.first().map_or("\"", |first| &text_of(at)[first.value.end..first.span.end]);
    // A type goes next to the name, as people write it.
    let end = find("name")
        .or(find("ref"))
        .filter(|_| name == "type")
        .map_or(end_of_attributes(at.node), |own| own.span.end);
    let splice =
        |(name, value): (String, String)| match (find(&name), counterpart(&name).and_then(find)) {
            (Some(old), _) => Splice::new(old.value.clone(), value),
            (None, Some(old)) => {
                let start = old.span.end - text_of(at)[old.span.clone()].trim_start().len();
                Splice::new(start..old.span.end, format!("{name}={quote}{value}{quote}"))
            }
            (None, None) => Splice::new(end..end, format!(" {name}={quote}{value}{quote}")),
        };
    Some(attributes.into_iter().map(splice).chain(removed("form").filter(|_| drops_form)).collect())
}

/// Takes out the lines that `at` had to itself. A parent that is left with nothing closes itself.
fn removal<'a>(at: Component<'a>, all: &[Operation<'a>]) -> Splice {
    let span = at.node.range();
    let is_alone = |parent: &Component<'a>| {
        let is_filler = |node: xml::Node| node == at.node || node.is_text();
        let adds = |other: &Operation<'a>| {
            other.at == at && !matches!(other.action, Action::Replace(_) | Action::Set(..))
        };
        parent.node.children().all(is_filler) && !all.iter().any(adds)
    };
    match at.parent().filter(is_alone) {
        Some(parent) => Splice::new(end_of_attributes(parent.node)..parent.node.range().end, "/>"),
        None => {
            let ends_line = xml::is_blank(text_of(at)[span.end..].lines().next().unwrap_or(""));
            let before = if ends_line { space_before(at).len() } else { 0 };
            Splice::new(span.start - before..span.end, "")
        }
    }
}

fn first_children<'a>(parent: Component<'a>, pieces: &[Piece<'a>]) -> Option<Splice> {
    let (writer, span) = (Writer { scope: parent }, parent.node.range());
    let own = &text_of(parent)[span.clone()];
    let text = writer.content(pieces, indentation(parent))?;
    if own.ends_with("/>") {
        return Some(Splice::new(
            end_of_attributes(parent.node)..span.end,
            format!(">{text}</{}>", writer.tag(parent.tag())),
        ));
    }
    let end_tag = own.rfind('<')?;
    let before: Range<usize> =
        span.start + own[..end_tag].trim_end_matches(xml::is_space).len()..span.start + end_tag;
    Some(Splice::new(before, text))
}
