//! The local files that a schema pulls in, and flat copies of them for other validators.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Site, Source, SourceError};
use crate::limits;

/// One file of a self-contained copy of a schema.
#[derive(Clone, Debug)]
pub struct SchemaFile {
    pub name: String,
    pub text: String,
    pub source: Arc<Source>,
}

impl SchemaFile {
    /// How the name of a file ends that only loads the others in the right order.
    pub const DRIVER: &str = "-driver.xsd";

    pub fn is_driver(&self) -> bool {
        self.name.ends_with(Self::DRIVER)
    }

    /// The file to load first for a validator that does not read the compact syntax.
    pub fn main_in_xml(files: &[Self]) -> &Self {
        if files[0].name.ends_with(".rnc") { &files[files.len() - 1] } else { &files[0] }
    }
}

struct Entry {
    source: Arc<Source>,
    identity: Option<PathBuf>,
    name: String,
    /// The references in the text, by start, with their end and the flat name to put there.
    references: BTreeMap<usize, (usize, String)>,
}

pub struct Includes {
    entries: Vec<Entry>,
    opened: usize,
}

impl Includes {
    /// `name` is what the copy of `main` is called.
    pub fn new(main: &Arc<Source>, name: &str) -> Self {
        let mut includes = Self { entries: Vec::new(), opened: 0 };
        let identity = main.folder.as_ref().and_then(|_| Path::new(&main.file).canonicalize().ok());
        includes.push(main, identity, name);
        includes
    }

    fn push(&mut self, source: &Arc<Source>, identity: Option<PathBuf>, name: &str) -> usize {
        let mut name =
            name.replace(|c: char| !c.is_ascii_alphanumeric() && !"._-".contains(c), "_");
        if self.entries.iter().any(|entry| entry.name == name) {
            name = format!("{}-{name}", self.entries.len());
        }
        self.entries.push(Entry {
            source: source.clone(),
            identity,
            name,
            references: BTreeMap::new(),
        });
        self.entries.len() - 1
    }

    /// Adds a text that no file holds, and returns the name of its copy.
    pub fn supply(&mut self, source: &Arc<Source>, name: &str) -> String {
        let known = self.entries.iter().position(|entry| Arc::ptr_eq(&entry.source, source));
        let index = known.unwrap_or_else(|| self.push(source, None, name));
        self.entries[index].name.clone()
    }

    /// Opens the file that `from` refers to as `reference`, which it writes at `span`.
    pub fn open(
        &mut self,
        from: &Arc<Source>,
        reference: &str,
        span: Range<usize>,
    ) -> Result<Arc<Source>, SourceError> {
        let site = from.site(span.start);
        self.opened += 1;
        if self.opened > limits::SCHEMA_FILES {
            return Err(site.refusal(format!(
                "the schema pulls in more than the limit of {} files",
                limits::SCHEMA_FILES
            )));
        }
        let path = local_path(from, reference, &site)?;
        let identity = path.canonicalize().ok();
        let index = match self
            .entries
            .iter()
            .position(|entry| entry.identity == identity && identity.is_some())
        {
            Some(index) => index,
            None => {
                let source = Source::read(&path).map_err(|error| site.refusal(error.0))?;
                self.push(
                    &source,
                    identity,
                    &path.file_name().unwrap_or_default().to_string_lossy(),
                )
            }
        };
        let (name, source) = (self.entries[index].name.clone(), self.entries[index].source.clone());
        self.redirect(from, span, name);
        Ok(source)
    }

    /// Makes the copy of `from` name another file of the copy at `span`.
    pub fn redirect(&mut self, from: &Arc<Source>, span: Range<usize>, name: String) {
        if let Some(entry) = self.entries.iter_mut().find(|entry| Arc::ptr_eq(&entry.source, from))
        {
            entry.references.insert(span.start, (span.end, name));
        }
    }

    /// The copies, main file first. Only their references to one another differ from the originals.
    pub fn files(&self) -> Vec<SchemaFile> {
        let copy = |entry: &Entry| {
            let mut text = entry.source.text.clone();
            for (start, (end, name)) in entry.references.iter().rev() {
                text.replace_range(*start..*end, name);
            }
            SchemaFile { name: entry.name.clone(), text, source: entry.source.clone() }
        };
        self.entries.iter().map(copy).collect()
    }
}

fn local_path(from: &Source, reference: &str, site: &Site) -> Result<PathBuf, SourceError> {
    let path =
        reference.strip_prefix("file://").filter(|path| path.starts_with('/')).unwrap_or(reference);
    let scheme =
        path.split_once(':').filter(|(scheme, _)| scheme.len() > 1 && !scheme.contains('/'));
    if scheme.is_some() || path.starts_with("//") {
        return Err(site.refusal(format!(
            "\"{reference}\" is not a local file, and nothing is fetched; refer to a local copy"
        )));
    }
    let path = percent_encoding::percent_decode_str(path).decode_utf8_lossy();
    match from.folder.as_ref().map(|folder| folder.join(&*path)) {
        Some(path) if path.is_file() => Ok(path),
        _ => Err(site.refusal(format!("it refers to \"{reference}\", and there is no such file"))),
    }
}
