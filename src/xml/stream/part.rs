//! One stretch of a large document as a tree, and the way back from it to the file.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use roxmltree::{Document, NodeId};

use crate::xml::guard::Nesting;
use crate::xml::parse::{ParseError, parse_with};
use crate::xml::{Node, Position, Refusal, parse};

/// Bytes of a line that are kept on either side of something, to show with it.
pub const CONTEXT: usize = 800;

/// Text of the file, with its place and what stands beside it.
pub struct Origin {
    pub position: Position,
    pub before: String,
    pub after: String,
}

/// A place in the file, and enough of its line to show.
#[derive(Clone, Debug)]
pub struct Passage {
    pub position: Position,
    pub text: String,
    pub span: Range<usize>,
}

/// Why a document was not read to its end.
#[derive(Debug)]
pub struct Halt {
    pub refusal: Refusal,
    pub message: String,
    pub help: String,
    pub passage: Box<Passage>,
}

impl Halt {
    pub fn nowhere(refusal: Refusal, message: String) -> Self {
        let passage = Passage { position: Position::START, text: String::new(), span: 0..0 };
        Self { refusal, message, help: String::new(), passage: passage.into() }
    }
}

/// Stretches of the file, one after another.
#[derive(Default)]
pub struct Collage {
    text: String,
    pieces: Vec<(Range<usize>, Arc<Origin>)>,
    /// The offset that was last asked for, so that asking in order reads the text once.
    cursor: Cell<Option<(usize, Position)>>,
}

impl Collage {
    pub fn add(&mut self, text: &str, origin: Arc<Origin>) {
        self.pieces.push((self.text.len()..self.text.len() + text.len(), origin));
        self.text.push_str(text);
    }

    pub fn add_end_tag(&mut self, name: &str) {
        self.text.extend(["</", name, ">"]);
    }

    fn piece_at(&self, offset: usize) -> (&Range<usize>, &Origin) {
        let (range, origin) =
            &self.pieces[self.pieces.partition_point(|(range, _)| range.start <= offset) - 1];
        (range, origin)
    }

    fn position(&self, offset: usize) -> Position {
        let (range, origin) = self.piece_at(offset);
        let offset = offset.min(range.end);
        let known = self.cursor.get().filter(|(from, _)| (range.start + 1..=offset).contains(from));
        let (from, position) = known.unwrap_or((range.start, origin.position));
        let position = position.after(&self.text[from..offset]);
        self.cursor.set(Some((offset, position)));
        position
    }

    fn passage(&self, span: Range<usize>) -> Passage {
        let (range, origin) = self.piece_at(span.start);
        let start = span.start.min(range.end);
        let before = [&origin.before, tail(&self.text[range.start..start])].concat();
        let after = [head(&self.text[start..range.end]), &origin.after].concat();
        let (before, after) = (tail(&before), head(&after));
        Passage {
            position: self.position(start),
            text: [before, after].concat(),
            span: before.len()..before.len() + span.len().min(after.len()),
        }
    }

    pub fn halt(&self, error: ParseError) -> Halt {
        Halt {
            refusal: error.refusal,
            message: error.message,
            help: error.help.unwrap_or_default(),
            passage: self.passage(error.offset..error.offset).into(),
        }
    }

    /// The fault that text which may yet go on has for certain.
    pub fn early_fault(&self) -> Option<Halt> {
        // After a `>`, no name, reference or declaration is half written.
        let text = &self.text[..=self.text.rfind('>')?];
        let error = parse(text).err()?;
        (1..text.len()).contains(&error.offset).then(|| self.halt(error))
    }
}

pub fn head(text: &str) -> &str {
    &text[..(0..=text.len().min(CONTEXT)).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)]
}

pub fn tail(text: &str) -> &str {
    let earliest = text.len().saturating_sub(CONTEXT);
    &text[(earliest..text.len()).find(|&at| text.is_char_boundary(at)).unwrap_or(text.len())..]
}

self_cell::self_cell!(
    struct Parsed {
        owner: Collage,
        #[covariant]
        dependent: Document,
    }
);

/// An element that is split over parts always has a child element.
pub struct Part {
    parsed: Parsed,
    /// The elements that began in an earlier part, from the root down.
    resumed: Vec<NodeId>,
    /// The elements that go on in the next part, from the root down.
    unfinished: Vec<NodeId>,
}

/// The text of a part. It begins with `resumed` start tags, and ends with `unfinished` end tags.
pub struct Draft {
    pub collage: Collage,
    pub resumed: usize,
    pub unfinished: usize,
    pub nesting: Nesting,
}

impl Draft {
    pub fn parse(self) -> Result<Part, Halt> {
        let Self { collage, resumed, unfinished, nesting } = self;
        let parsed =
            Parsed::try_new_or_recover(collage, |collage| parse_with(&collage.text, nesting))
                .map_err(|(collage, error)| collage.halt(error))?;
        let root = Some(parsed.borrow_dependent().root_element());
        let firsts = std::iter::successors(root, Node::first_child).take(resumed);
        let lasts = std::iter::successors(root, Node::last_child).take(unfinished);
        let (resumed, unfinished) =
            (firsts.map(|node| node.id()).collect(), lasts.map(|node| node.id()).collect());
        Ok(Part { parsed, resumed, unfinished })
    }
}

impl Part {
    pub fn root(&self) -> Node<'_> {
        self.parsed.borrow_dependent().root_element()
    }

    pub fn is_resumed(&self, node: Node) -> bool {
        self.resumed.last().is_some_and(|last| node.id().get() <= last.get())
            && self.resumed.contains(&node.id())
    }

    pub fn is_unfinished(&self, node: Node) -> bool {
        self.unfinished.contains(&node.id())
    }

    pub fn is_split(&self, node: Node) -> bool {
        self.is_resumed(node) || self.is_unfinished(node)
    }

    /// Where in the file the part's text at `offset` stands.
    pub fn position(&self, offset: usize) -> Position {
        self.parsed.borrow_owner().position(offset)
    }

    pub fn passage(&self, span: Range<usize>) -> Passage {
        self.parsed.borrow_owner().passage(span)
    }
}
