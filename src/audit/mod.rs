//! Where a specification's text, examples and schemas contradict one another.
//!
//! Each kind of block has a file here that gives its line in the document's account, with its
//! findings. Nothing here knows any one protocol: what does, comes in as a checker or a grammar.

mod compiling;
mod examples;
mod labels;
mod names;
mod openapi;
mod prose;
mod registrations;
mod schemas;

use std::collections::BTreeMap;

pub use compiling::{compile_others, of_schema, schema_name};
pub use examples::{Judge, Vocabulary, examples};
pub use labels::labels;
pub use names::{Declared, names};
pub use openapi::{Description, Part, validity};
pub use prose::{Sentence, sentence_with, sentences};
pub use registrations::registrations;
pub use schemas::{defaults, imports, unreachable};

use crate::finding::{Checked, Citation, Condition, Finding, Identity, Kind, Role};
use crate::source::{Block, BlockKind, Document};

/// A document under audit.
#[derive(Clone, Copy)]
pub struct Audited<'d> {
    pub document: &'d Document,
    /// What findings call it.
    pub name: &'d str,
    /// Its name in ids, which is the same for every revision.
    pub id: &'d str,
}

impl Audited<'_> {
    fn identity(&self, role: Role, name: impl Into<String>) -> Identity {
        Identity { document: self.id.into(), role, name: name.into(), part: None }
    }

    /// Every description but `main` is judged for its validity alone.
    pub fn other_descriptions(&self, main: Option<&crate::source::Source>) -> Vec<Checked> {
        let blocks = self.document.blocks_of(BlockKind::OpenApi);
        let others = blocks.filter(|block| main.is_none_or(|main| !block.source.is(main)));
        let check = |(index, block): (usize, &Block)| {
            let name = format!("openapi-{}/{}", index + 2, self.id);
            validity(&block.source, &name, self.identity(Role::Interface, "an OpenAPI description"))
                .0
        };
        others.enumerate().map(check).collect()
    }

    /// The blocks that no check reads, but for those in `registering` sections.
    pub fn other_code(&self, registering: &[usize]) -> Vec<Checked> {
        let blocks = self.document.blocks_of(BlockKind::Other);
        let unchecked = |block: &Block| {
            let name = match &block.label {
                Some((language, _)) => format!("code labelled {language}"),
                None => "a figure or other code".into(),
            };
            let why = "it is no schema, example, interface description or registration";
            let identity = self.identity(Role::Other, name);
            Checked::new(identity, &block.source.line(0), Condition::Unchecked, why)
        };
        blocks.filter(|block| !registering.contains(&block.section)).map(unchecked).collect()
    }
}

pub fn conflict(id: &str, title: String, sites: Vec<Citation>) -> Finding {
    Finding::new(Kind::SpecConflict, format!("spec-conflict/{id}"), title, sites)
}

/// A document's name for use in an id: the same for every revision of a draft.
pub fn stable_name(name: &str) -> String {
    if name.starts_with("RFC") { name.to_lowercase().replace(' ', "") } else { "draft".into() }
}

/// How the ids begin of the findings that only the text of a document can show.
pub fn id_prefixes(document: &str) -> Vec<String> {
    let kinds =
        ["example", "label", "misspelt-name", "quoted-name", "registration", "undeclared-name"];
    let conflicts = kinds.iter().map(|kind| format!("spec-conflict/{kind}/{document}/"));
    conflicts.chain([format!("schema-error/{document}/")]).collect()
}

/// Numbers the repeats of a name. A fault is then known wherever it moves, and a second one is new.
#[derive(Default)]
struct Repeats(BTreeMap<String, usize>);

impl Repeats {
    fn next(&mut self, name: String) -> String {
        let count = self.0.entry(name.clone()).or_default();
        *count += 1;
        if *count == 1 { name } else { format!("{name}-{count}") }
    }
}
