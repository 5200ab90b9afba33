//! A draft or an RFC, split into its code blocks and its prose.

use std::path::Path;
use std::sync::Arc;

use super::{Origin, Source, kramdown, plain, xml2rfc};
use crate::files::{self, Error};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockKind {
    Xsd,
    RelaxNgXml,
    RelaxNgCompact,
    OpenApi,
    /// Any other XML.
    Example,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub kind: BlockKind,
    pub source: Arc<Source>,
    /// Such as "Figure 10".
    pub caption: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Document {
    pub file: String,
    /// The name that the document gives itself, such as "RFC 5222".
    pub title: Option<String>,
    pub blocks: Vec<Block>,
    /// The running text, with markup resolved and code left out.
    pub prose: Arc<Source>,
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
            xml2rfc::read(source)
        } else if kramdown::is_kramdown(source) {
            kramdown::read(source)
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
}

impl Block {
    /// Takes off the margin that all lines share, and whatever precedes an XML declaration.
    pub(super) fn new(
        kind: BlockKind,
        file: &Source,
        lines: &[(Origin, &str)],
        caption: Option<String>,
    ) -> Self {
        let filled = lines.iter().map(|(_, line)| line).filter(|line| !line.trim().is_empty());
        let margin =
            filled.map(|line| line.len() - line.trim_start_matches(' ').len()).min().unwrap_or(0);
        let trimmed = lines.iter().enumerate().map(|(index, &(origin, line))| match index {
            0 if line.trim_start().starts_with('<') => (origin, line.trim_start()),
            _ => (origin, line.get(margin..).unwrap_or("")),
        });
        Self { kind, source: file.with_lines(trimmed), caption }
    }

    /// The namespace that a schema is for.
    pub fn namespace(&self) -> Option<&str> {
        match self.kind {
            BlockKind::Xsd => self.attribute("targetNamespace"),
            BlockKind::RelaxNgXml => self.attribute(" ns"),
            BlockKind::RelaxNgCompact => {
                self.source.text.split("default namespace").nth(1)?.split('"').nth(1)
            }
            BlockKind::OpenApi | BlockKind::Example => None,
        }
    }

    /// The first value of an attribute, found by text because the block may not be well-formed.
    fn attribute(&self, name: &str) -> Option<&str> {
        let after = |(at, _)| self.source.text[at + name.len()..].trim_start().strip_prefix('=');
        let quoted = self.source.text.match_indices(name).find_map(after)?.trim_start();
        quoted.strip_prefix(['"', '\''])?.split(['"', '\'']).next()
    }
}
