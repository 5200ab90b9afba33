//! A draft or an RFC, split into its code blocks and its prose.

pub(super) mod code;
pub(super) mod reader;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Origin, Site, Source, SourceError, kramdown, plain, xml2rfc};
use crate::files::{self, Error};

pub(super) type Line<'a> = (Origin, &'a str);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockKind {
    Xsd,
    RelaxNgXml,
    RelaxNgCompact,
    OpenApi,
    /// Any other XML.
    Example,
    Json,
    /// One HTTP message or several, with their bodies.
    Http,
    /// The XHTML page with which RFC 3688 has a namespace registered.
    NamespacePage,
    /// Code that is marked as such, and is none of these.
    Other,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub kind: BlockKind,
    pub source: Arc<Source>,
    /// Such as "Figure 10".
    pub caption: Option<String>,
    /// The language that its markup names, and the line that names it.
    pub label: Option<(String, Site)>,
    /// An index into its document's sections.
    pub section: usize,
}

/// A section without its subsections. One that runs on in an included file is here once for each file.
#[derive(Clone, Debug)]
pub struct Section {
    /// Such as "10.3" or "A".
    pub number: Option<String>,
    pub title: String,
    /// The name by which the markup refers to it.
    pub anchor: Option<String>,
    /// The heading and the running text, with markup resolved and code left out.
    pub prose: Arc<Source>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Markup {
    #[default]
    Plain,
    Kramdown,
    Xml2rfc,
}

#[derive(Clone, Debug)]
pub struct Document {
    pub file: String,
    pub markup: Markup,
    /// The name that the document gives itself, such as "RFC 5222".
    pub title: Option<String>,
    pub blocks: Vec<Block>,
    pub sections: Vec<Section>,
    /// The other files that it is made of.
    pub included: Vec<PathBuf>,
    /// What it brings in from elsewhere, and could not be read.
    pub unread: Vec<SourceError>,
}

impl Document {
    pub fn read(path: &Path) -> Result<Self, Error> {
        Self::from_bytes(path, &files::read_document(path)?)
    }

    pub fn from_bytes(path: &Path, bytes: &[u8]) -> Result<Self, Error> {
        match files::text_of(path, bytes) {
            Ok(text) => Self::of(&Source::of_file(path, text)),
            Err(refusal) => Self::in_unknown_encoding(path, bytes).ok_or(refusal),
        }
    }

    /// An encoding that the file does not name does no harm where only its prose depends on it.
    fn in_unknown_encoding(path: &Path, bytes: &[u8]) -> Option<Self> {
        let text = files::text_of(path, String::from_utf8_lossy(bytes).as_bytes()).ok()?;
        let document = Self::of(&Source::of_file(path, text)).ok()?;
        let is_whole = |block: &Block| !block.source.text.contains(char::REPLACEMENT_CHARACTER);
        (!document.blocks.is_empty() && document.blocks.iter().all(is_whole)).then_some(document)
    }

    pub fn of(source: &Arc<Source>) -> Result<Self, Error> {
        if xml2rfc::is_xml2rfc(&source.text) {
            Ok(Self { markup: Markup::Xml2rfc, ..xml2rfc::read(source)? })
        } else if kramdown::is_kramdown(source) {
            Ok(Self { markup: Markup::Kramdown, ..kramdown::read(source) })
        } else {
            Ok(plain::read(source))
        }
    }

    /// Whether `source` can be nothing but a document. Plain text could also be a compact schema.
    pub fn is_marked_up(source: &Source) -> bool {
        xml2rfc::is_xml2rfc(&source.text) || kramdown::is_kramdown(source)
    }

    pub fn blocks_of(&self, kind: BlockKind) -> impl Iterator<Item = &Block> {
        self.blocks.iter().filter(move |block| block.kind == kind)
    }

    pub fn prose(&self) -> impl Iterator<Item = &Arc<Source>> {
        self.sections.iter().map(|section| &section.prose)
    }

    /// Where a line stands in words that hold for every copy, such as "section 8.3, Figure 6".
    pub fn place_of(&self, file: &str, line: usize) -> Option<String> {
        let spans = |source: &Source| {
            let lines = source.origin(0).line..=source.origin(usize::MAX - 1).line;
            source.file == file && (source.origins.is_empty() || lines.contains(&line))
        };
        let is_labelled_there = |block: &Block| {
            block.label.iter().any(|(_, site)| site.file() == file && site.origin().line == line)
        };
        match self.blocks.iter().find(|block| spans(&block.source) || is_labelled_there(block)) {
            Some(block) => self.place_of_block(block),
            None => self.sections.iter().rev().find(|section| spans(&section.prose))?.place(),
        }
    }

    pub fn place_of_block(&self, block: &Block) -> Option<String> {
        let parts = self.sections[block.section].place().into_iter().chain(block.caption.clone());
        parts.reduce(|section, figure| format!("{section}, {figure}"))
    }
}

impl Section {
    pub fn place(&self) -> Option<String> {
        match &self.number {
            Some(number) if number.starts_with(char::is_alphabetic) => {
                Some(format!("appendix {number}"))
            }
            Some(number) => Some(format!("section {number}")),
            None if self.title.is_empty() => None,
            None => Some(format!("the section \"{}\"", self.title)),
        }
    }
}

impl Block {
    /// Takes off the margin that all lines share, and whatever precedes an XML declaration.
    pub(super) fn new(kind: BlockKind, file: &Source, lines: &[Line]) -> Self {
        let filled = lines.iter().map(|(_, line)| line).filter(|line| !line.trim().is_empty());
        let margin =
            filled.map(|line| line.len() - line.trim_start_matches(' ').len()).min().unwrap_or(0);
        let trimmed = lines.iter().enumerate().map(|(index, &(origin, line))| match index {
            0 if line.trim_start().starts_with('<') => (origin, line.trim_start()),
            _ => (origin, line.get(margin..).unwrap_or("")),
        });
        Self { kind, source: file.with_lines(trimmed), caption: None, label: None, section: 0 }
    }

    pub fn is_schema(&self) -> bool {
        matches!(self.kind, BlockKind::Xsd | BlockKind::RelaxNgXml | BlockKind::RelaxNgCompact)
    }

    pub fn is_example(&self) -> bool {
        matches!(self.kind, BlockKind::Example | BlockKind::Json | BlockKind::Http)
    }

    /// The namespace that a schema is for.
    pub fn namespace(&self) -> Option<&str> {
        match self.kind {
            BlockKind::Xsd => self.attribute("targetNamespace"),
            BlockKind::RelaxNgXml => self.attribute(" ns"),
            BlockKind::RelaxNgCompact => {
                self.source.text.split("default namespace").nth(1)?.split('"').nth(1)
            }
            _ => None,
        }
    }

    /// The first value of an attribute, found by text because the block may not be well-formed.
    fn attribute(&self, name: &str) -> Option<&str> {
        let after = |(at, _)| self.source.text[at + name.len()..].trim_start().strip_prefix('=');
        let quoted = self.source.text.match_indices(name).find_map(after)?.trim_start();
        quoted.strip_prefix(['"', '\''])?.split(['"', '\'']).next()
    }
}
