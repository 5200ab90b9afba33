//! The two schemas as they were compared, which is the only exact record of their differences.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::finding::Compared;
use crate::instance::Xsi;
use crate::prove::Universe;
use crate::relaxng::RELAX_NG_NS;
use crate::schema::{Language, Schema};
use crate::side::Pair;
use crate::source::{Link, SchemaFile, Source, SourceError, Surroundings, Way};
use crate::xml::{self, NamespaceMap, XSD_NS};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Image {
    roots: Vec<String>,
    ignore_xsi: bool,
    /// The reference's namespaces that were read as others.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    namespaces: BTreeMap<String, String>,
    reference: Vec<File>,
    candidate: Vec<File>,
}

/// The first is the one to load, and the others are found by their names.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct File {
    name: String,
    lines: Vec<String>,
}

impl Image {
    pub fn of(Compared { schemas, universe }: &Compared) -> Self {
        let Pair { reference, candidate } = Pair::new(|side| {
            let files = &schemas[side].files;
            let is_translation = |file: &SchemaFile| {
                files[0].name != file.name && std::ptr::eq(file, SchemaFile::main_in_xml(files))
            };
            let file = |file: &SchemaFile| File {
                name: file.name.clone(),
                lines: without_documentation(&file.text).lines().map(Into::into).collect(),
            };
            files.iter().filter(|file| !is_translation(file)).map(file).collect()
        });
        let renamed = schemas.reference.renaming.pairs();
        Self {
            roots: universe.roots.clone(),
            ignore_xsi: universe.xsi == Xsi::Ignored,
            namespaces: renamed.map(|(old, new)| (old.into(), new.into())).collect(),
            reference,
            candidate,
        }
    }

    pub fn load(&self) -> Result<Compared, SourceError> {
        let mut schemas =
            Pair { reference: load(&self.reference)?, candidate: load(&self.candidate)? };
        if !self.namespaces.is_empty() {
            let map = NamespaceMap::of(self.namespaces.iter().map(|(old, new)| (&**old, &**new)));
            schemas.reference = Arc::new(schemas.reference.renamed(&map));
        }
        let xsi = if self.ignore_xsi { Xsi::Ignored } else { Xsi::Counted };
        Ok(Compared { schemas, universe: Universe { roots: self.roots.clone(), xsi } })
    }
}

fn load(files: &[File]) -> Result<Arc<Schema>, SourceError> {
    let sources: Vec<_> =
        files.iter().map(|file| Source::new(&file.name, &file.lines.join("\n"))).collect();
    let links = sources.iter().flat_map(|from| {
        let named = sources.iter().filter(|target| from.text.contains(&target.file));
        named.map(|target| Link {
            site: from.line(0),
            reference: target.file.clone(),
            target: target.clone(),
            way: Way::Path,
        })
    });
    let main = sources.first().cloned().unwrap_or_else(|| Source::new("its copy of a schema", ""));
    let main = main.within(Surroundings { settled: links.collect(), ..Surroundings::default() });
    Schema::lower(&main, Language::of(&main)?, "earlier", &[]).map(Arc::new)
}

/// `text` without its comments and annotations, and without the lines that held nothing else.
fn without_documentation(text: &str) -> String {
    let Ok(tree) = xml::parse(text) else { return text.into() };
    // In these the text counts, to the last line break.
    let is_literal = |node: xml::Node| {
        ["value", "param", "name"].iter().any(|&tag| node.has_tag_name((RELAX_NG_NS, tag)))
    };
    let is_documentation = |node: &xml::Node| {
        (node.is_comment() || node.has_tag_name((XSD_NS, "annotation")))
            && !node.parent().is_some_and(is_literal)
    };
    let (mut kept, mut from) = (String::new(), 0);
    for mut span in tree.descendants().filter(is_documentation).map(|node| node.range()) {
        if span.start < from {
            continue;
        }
        let before = text[from..span.start].trim_end_matches([' ', '\t']);
        let is_alone = before.ends_with('\n') && text[span.end..].starts_with('\n');
        if is_alone {
            span.start = from + before.len() - 1;
        }
        kept += &text[from..span.start];
        from = span.end;
    }
    kept + &text[from..]
}
