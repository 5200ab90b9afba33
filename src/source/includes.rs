//! The local files that a schema pulls in, and flat copies of them for other validators.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::locate::{Locator, Wanted};
use super::tags::Splice;
use super::{Link, Source, SourceError, portable};
use crate::limits;

/// One file of a self-contained copy of a schema.
#[derive(Clone, Debug)]
pub struct SchemaFile {
    pub name: String,
    pub text: String,
    pub source: Arc<Source>,
    /// Its references to the other files.
    pub links: Vec<Link>,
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
    name: String,
    /// The flat names to put in the place of references, by where those start.
    references: BTreeMap<usize, Splice>,
    links: Vec<Link>,
}

pub struct Includes {
    pub locator: Locator,
    entries: Vec<Entry>,
    opened: usize,
}

impl Includes {
    /// `name` is what the copy of `main` is called.
    pub fn new(main: &Arc<Source>, name: &str) -> Self {
        let mut includes = Self { locator: Locator::new(main), entries: Vec::new(), opened: 0 };
        includes.supply(main, name);
        includes
    }

    fn position(&self, source: &Arc<Source>) -> Option<usize> {
        self.entries.iter().position(|entry| Arc::ptr_eq(&entry.source, source))
    }

    /// Adds a text unless it is there already, and returns the name of its copy.
    pub fn supply(&mut self, source: &Arc<Source>, name: &str) -> String {
        if let Some(index) = self.position(source) {
            return self.entries[index].name.clone();
        }
        let mut name =
            name.replace(|c: char| !c.is_ascii_alphanumeric() && !"._-".contains(c), "_");
        while self.entries.iter().any(|entry| entry.name.eq_ignore_ascii_case(&name)) {
            name = format!("{}-{name}", self.entries.len());
        }
        self.entries.push(Entry {
            source: source.clone(),
            name: name.clone(),
            references: BTreeMap::new(),
            links: Vec::new(),
        });
        name
    }

    /// Opens the RELAX NG file that `from` refers to as `reference`, which it writes at `span`.
    pub fn open(
        &mut self,
        from: &Arc<Source>,
        reference: &str,
        span: Range<usize>,
    ) -> Result<Arc<Source>, SourceError> {
        // Each use is read anew, so each one counts.
        self.opened += 1;
        let link = self.locator.find(&from.site(span.start), reference, Wanted::RelaxNg)?;
        let target = link.target.clone();
        self.follow(link, Some(span))?;
        Ok(target)
    }

    /// Adds the target of `link`, points the reference at `span` to its copy, and returns the copy's name.
    pub fn follow(
        &mut self,
        link: Link,
        span: Option<Range<usize>>,
    ) -> Result<String, SourceError> {
        if self.opened.max(self.entries.len()) > limits::SCHEMA_FILES {
            return Err(link.site.refusal(format!(
                "the schema pulls in more than the limit of {} files",
                limits::SCHEMA_FILES
            )));
        }
        let target = &link.target;
        let name = match Path::new(&target.file).file_name().filter(|_| target.is_file()) {
            Some(name) => self.supply(target, &name.to_string_lossy()),
            None => self.supply(target, "imported.xsd"),
        };
        if let Some(index) = self.position(&link.site.source) {
            let entry = &mut self.entries[index];
            let splice = span.map(|span| (span.start, Splice::new(span, &name)));
            entry.references.extend(splice);
            entry.links.push(link);
        }
        Ok(name)
    }

    /// The copies, main file first. They refer to one another and to nothing else.
    pub fn files(&self) -> Vec<SchemaFile> {
        let copy = |entry: &Entry| {
            let text =
                Splice::apply(entry.references.values().cloned().collect(), &entry.source.text);
            SchemaFile {
                name: entry.name.clone(),
                text: portable::self_contained(text),
                source: entry.source.clone(),
                links: entry.links.clone(),
            }
        };
        self.entries.iter().map(copy).collect()
    }
}
