//! Texts that remember where their lines came from: a file, or a stretch of a draft or an RFC.

mod document;
mod includes;
mod kramdown;
mod patch;
mod plain;
mod xml2rfc;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use document::{Block, BlockKind, Document};
pub use includes::{Includes, SchemaFile};
pub use patch::{Patch, unified_diff};

use crate::datatype::TypeError;
use crate::files::{self, Error};
use crate::xml::{self, Refusal};

/// Where one line of a source stands in the file that the user knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    pub line: usize,
    /// The patch that put the line there, next to `line`.
    pub patch: Option<&'static str>,
}

#[derive(Debug)]
pub struct Source {
    /// The file as reports name it.
    pub file: String,
    /// The folder that relative references start from.
    pub folder: Option<PathBuf>,
    pub text: String,
    line_starts: Vec<usize>,
    /// Empty where the text is the whole file.
    origins: Vec<Origin>,
}

impl Source {
    pub fn new(file: &str, text: &str) -> Arc<Self> {
        Self::assemble(file.into(), None, text.into(), Vec::new())
    }

    pub fn read(path: &Path) -> Result<Arc<Self>, Error> {
        Ok(Self::of_file(path, files::read_text(path)?))
    }

    fn of_file(path: &Path, text: String) -> Arc<Self> {
        Self::assemble(path.display().to_string(), path.parent().map(Into::into), text, Vec::new())
    }

    fn assemble(
        file: String,
        folder: Option<PathBuf>,
        text: String,
        origins: Vec<Origin>,
    ) -> Arc<Self> {
        let line_starts = std::iter::once(0)
            .chain(memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at + 1))
            .collect();
        Arc::new(Self { file, folder, text, line_starts, origins })
    }

    /// A source made of chosen lines of the same file.
    fn with_lines<'a>(&self, lines: impl IntoIterator<Item = (Origin, &'a str)>) -> Arc<Self> {
        let (origins, lines): (Vec<Origin>, Vec<&str>) = lines.into_iter().unzip();
        Self::assemble(self.file.clone(), self.folder.clone(), lines.join("\n") + "\n", origins)
    }

    fn origin(&self, index: usize) -> Origin {
        self.origins
            .get(index)
            .or(self.origins.last())
            .copied()
            .unwrap_or(Origin { line: index + 1, patch: None })
    }

    fn lines(&self) -> impl Iterator<Item = (Origin, &str)> {
        self.text.lines().enumerate().map(|(index, line)| (self.origin(index), line))
    }

    /// The line of the text at `index`, counted from 0.
    pub fn line(self: &Arc<Self>, index: usize) -> Site {
        Site { source: self.clone(), index: index.min(self.line_starts.len() - 1) }
    }

    pub fn site(self: &Arc<Self>, offset: usize) -> Site {
        self.line(self.line_starts.partition_point(|&start| start <= offset) - 1)
    }

    pub fn parse_xml(self: &Arc<Self>) -> Result<roxmltree::Document<'_>, SourceError> {
        xml::parse(&self.text).map_err(|error| SourceError {
            refusal: error.refusal,
            site: self.site(error.offset),
            message: match error.refusal {
                Refusal::Faulty => format!("not well-formed XML: {}", error.message),
                Refusal::Unreadable => error.message,
            },
        })
    }
}

/// One line of a source.
#[derive(Clone)]
pub struct Site {
    source: Arc<Source>,
    index: usize,
}

impl Site {
    pub fn file(&self) -> &str {
        &self.source.file
    }

    pub fn origin(&self) -> Origin {
        self.source.origin(self.index)
    }

    pub fn text(&self) -> &str {
        self.source.text[self.source.line_starts[self.index]..].lines().next().unwrap_or("")
    }

    pub fn fault(&self, message: impl Into<String>) -> SourceError {
        SourceError { refusal: Refusal::Faulty, site: self.clone(), message: message.into() }
    }

    pub fn refusal(&self, message: impl Into<String>) -> SourceError {
        SourceError { refusal: Refusal::Unreadable, ..self.fault(message) }
    }

    pub fn type_error(&self, error: TypeError) -> SourceError {
        SourceError { refusal: error.refusal, ..self.fault(error.message) }
    }
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}", self.file(), self.origin().line)
    }
}

impl fmt::Debug for Site {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Why a schema or a document could not be loaded.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{site}: {message}")]
pub struct SourceError {
    pub refusal: Refusal,
    pub site: Site,
    pub message: String,
}

impl From<SourceError> for Error {
    fn from(error: SourceError) -> Self {
        Self(error.to_string())
    }
}
