//! Texts that remember where their lines came from: a file, or a stretch of a draft or an RFC.
//!
//! A text keeps the place of each line when it is cut out or patched, so a site always names the
//! user's own file and line. It reads local files only, and does not know what a schema means.

mod catalog;
mod document;
mod includes;
mod kramdown;
mod locate;
mod namespaces;
mod patch;
mod plain;
mod portable;
mod rewrite;
mod tags;
mod xml2rfc;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use catalog::Catalogs;
pub use document::{Block, BlockKind, Document, Markup, Section};
pub use includes::{Includes, SchemaFile};
pub use locate::Wanted;
pub use namespaces::with_bindings;
pub use patch::{Patch, file_diff, unified_diff};
pub use rewrite::{Change, rewritten};
pub use tags::{Splice, end_of_attributes, escaped, written_attributes, written_name};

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

/// Where the main file of a schema looks for those that it does not name by a local path.
#[derive(Clone, Debug, Default)]
pub struct Surroundings {
    pub catalogs: Arc<Catalogs>,
    /// Schemas at hand, such as the others that a draft prints.
    pub neighbours: Vec<Arc<Source>>,
    /// Schemas that are loaded with this one, though nothing imports them.
    pub partners: Vec<Arc<Source>>,
    /// What its references were found to mean when an earlier text of it was loaded.
    pub settled: Vec<Link>,
    pub roots: Roots,
}

/// What the documents of an XSD begin with.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Roots {
    #[default]
    Declared,
    /// Also an element that holds an instance of any named type, group or attribute.
    Components,
    /// The same for these namespaces alone, where a document prints several schemas.
    ComponentsIn(Vec<String>),
}

/// A reference from one file of a schema to another.
#[derive(Clone, Debug)]
pub struct Link {
    pub site: Site,
    /// The location as it is written, or the namespace of an import that gives none.
    pub reference: String,
    pub target: Arc<Source>,
    pub way: Way,
}

/// How the target of a link was found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Way {
    Path,
    Catalog(PathBuf),
    /// It lies beside the schema, and has the name that ends the address.
    Name,
    /// It lies beside the schema, and alone has the target namespace.
    Namespace,
    Neighbour,
    /// The schema has loaded it for that namespace already.
    Loaded,
    /// It is built in.
    Supplied,
}

#[derive(Clone, Debug)]
pub struct Source {
    /// The file as reports name it.
    pub file: String,
    /// The folder that relative references start from.
    pub folder: Option<PathBuf>,
    pub text: String,
    pub surroundings: Surroundings,
    line_starts: Vec<usize>,
    /// Empty where the text is the whole file.
    origins: Vec<Origin>,
    /// For a text that we made up: from each offset on, the line of the user's that it stands for.
    originals: Vec<(usize, Site)>,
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
        let (surroundings, originals) = (Surroundings::default(), Vec::new());
        Arc::new(Self { file, folder, text, surroundings, line_starts, origins, originals })
    }

    /// `originals` are in the order of their offsets.
    pub fn standing_for(self: Arc<Self>, originals: Vec<(usize, Site)>) -> Arc<Self> {
        Arc::new(Self { originals, ..Arc::unwrap_or_clone(self) })
    }

    pub fn within(self: Arc<Self>, surroundings: Surroundings) -> Arc<Self> {
        Arc::new(Self { surroundings, ..Arc::unwrap_or_clone(self) })
    }

    /// Another text in the same place. A new line takes the number of the one that it follows or replaces.
    pub fn edited(&self, text: String) -> Arc<Self> {
        let origins = if text.lines().count() == self.text.lines().count() {
            self.origins.clone()
        } else {
            let diff = similar::TextDiff::from_lines(&self.text, &text);
            let lines = diff.ops().iter().flat_map(|step| {
                let old = step.old_range();
                (0..step.new_range().len())
                    .map(move |n| (old.start + n).min(old.end.saturating_sub(1)))
            });
            lines.map(|index| self.origin(index)).collect()
        };
        Self::assemble(self.file.clone(), self.folder.clone(), text, origins)
    }

    /// Whether both stand in the same place, though one may have been edited.
    pub fn is(&self, other: &Self) -> bool {
        self.file == other.file && self.origin(0).line == other.origin(0).line
    }

    /// Whether it is all of a file on disk, and not a stretch of a document or built in.
    pub fn is_file(&self) -> bool {
        self.folder.is_some() && self.origin(0).line == 1
    }

    /// A source made of chosen lines of the same file.
    fn with_lines<'a>(&self, lines: impl IntoIterator<Item = (Origin, &'a str)>) -> Arc<Self> {
        let (origins, lines): (Vec<Origin>, Vec<&str>) = lines.into_iter().unzip();
        Self::assemble(self.file.clone(), self.folder.clone(), lines.join("\n") + "\n", origins)
            .within(self.surroundings.clone())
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
        let index = index.min(self.line_starts.len() - 1);
        Site { source: self.clone(), index, offset: self.line_starts[index] }
    }

    pub fn site(self: &Arc<Self>, offset: usize) -> Site {
        Site { offset, ..self.line(self.line_starts.partition_point(|&start| start <= offset) - 1) }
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
    offset: usize,
}

impl Site {
    pub fn source(&self) -> &Arc<Source> {
        &self.source
    }

    /// Where in the text it was taken, which tells apart declarations on one line.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// Itself, or in a text that we made up, the line that it stands for.
    pub fn original(&self) -> &Self {
        let originals = &self.source.originals;
        let begun = originals.partition_point(|(start, _)| *start <= self.offset);
        originals[..begun].last().map_or(self, |(_, site)| site)
    }

    pub fn file(&self) -> &str {
        &self.source.file
    }

    pub fn origin(&self) -> Origin {
        self.source.origin(self.index)
    }

    pub fn text(&self) -> &str {
        self.source.text[self.source.line_starts[self.index]..].lines().next().unwrap_or("")
    }

    /// This line or the nearest of the next few that holds `word`.
    pub fn next_with(&self, word: &str) -> Self {
        let mut lines = (self.index..self.index + 12).map(|index| self.source.line(index));
        lines.find(|line| line.text().contains(word)).unwrap_or_else(|| self.clone())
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
