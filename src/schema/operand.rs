//! A schema as a user names it: a file of its own, or a draft or an RFC that prints it.

use std::cmp::Reverse;
use std::path::Path;
use std::sync::Arc;

use super::{Language, Schema};
use crate::files::Error;
use crate::source::{Block, BlockKind, Catalogs, Document, Source, SourceError, Surroundings};
use crate::words;

/// In the order of preference.
const SCHEMA_KINDS: [BlockKind; 3] =
    [BlockKind::Xsd, BlockKind::RelaxNgCompact, BlockKind::RelaxNgXml];

pub enum Operand {
    File(Arc<Source>),
    Document(Document),
}

pub struct Loaded {
    pub schema: Arc<Schema>,
    /// Which of a document's schemas were taken.
    pub note: Option<String>,
    /// Its other schemas in the same syntax, which nothing brought in.
    pub left: Vec<Arc<Source>>,
}

impl Operand {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let source = match Source::read(path) {
            Ok(source) => source,
            Err(refusal) => {
                return Document::read(path)
                    .ok()
                    .filter(is_titled)
                    .map(Self::Document)
                    .ok_or(refusal);
            }
        };
        if Document::is_marked_up(&source) {
            return Document::of(&source).map(Self::Document);
        }
        let is_compact = path.extension().is_some_and(|end| end == "rnc");
        if is_compact || source.text.trim_start().starts_with('<') {
            return Ok(Self::File(source));
        }
        // Taking a faulty compact schema for a document would pass over its fault as prose.
        let document = Document::of(&source)?;
        let prints_xml = [BlockKind::Xsd, BlockKind::RelaxNgXml]
            .iter()
            .any(|&kind| document.blocks_of(kind).next().is_some());
        Ok(if is_titled(&document) || prints_xml {
            Self::Document(document)
        } else {
            Self::File(source)
        })
    }

    pub fn title(&self) -> Option<&str> {
        match self {
            Self::File(_) => None,
            Self::Document(document) => document.title.as_deref(),
        }
    }

    /// From a document this takes the schemas that `counterpart` has something to say about: all its
    /// XSDs if that prints XSDs too or there is none, and else the one for the same namespace.
    pub fn load(
        &self,
        counterpart: Option<&Self>,
        catalogs: &Arc<Catalogs>,
    ) -> Result<Loaded, Error> {
        let mut surroundings =
            Surroundings { catalogs: catalogs.clone(), ..Surroundings::default() };
        let sources =
            |blocks: &[&Block]| blocks.iter().map(|block| block.source.clone()).collect::<Vec<_>>();
        let document = match self {
            Self::File(source) => {
                return Ok(Loaded {
                    schema: compile(source, surroundings)?,
                    note: None,
                    left: Vec::new(),
                });
            }
            Self::Document(document) => document,
        };
        let (mut taken, others) = choose(document, counterpart)?;
        surroundings.partners = sources(&taken[1..]);
        surroundings.neighbours = [sources(&taken[1..]), sources(&others)].concat();
        let schema = compile(&taken[0].source, surroundings)?;
        let (imported, left): (Vec<_>, Vec<_>) = others
            .into_iter()
            .partition(|block| schema.files.iter().any(|file| file.source.is(&block.source)));
        taken.extend(imported);
        Ok(Loaded { schema, note: Some(describe(document, &taken, &left)), left: sources(&left) })
    }

    /// What a document brings in from elsewhere, and could not be read.
    pub fn unread(&self) -> &[SourceError] {
        match self {
            Self::File(_) => &[],
            Self::Document(document) => &document.unread,
        }
    }

    /// Whether it has a schema for `namespace`, by a quick look.
    fn covers(&self, namespace: &str) -> bool {
        match self {
            Self::Document(document) => {
                document.blocks.iter().any(|block| block.namespace() == Some(namespace))
            }
            Self::File(source)
                if Language::of(source).is_ok_and(|language| language == Language::Xsd) =>
            {
                source.parse_xml().is_ok_and(|tree| {
                    tree.root_element().attribute("targetNamespace") == Some(namespace)
                })
            }
            Self::File(source) => {
                source.text.split(['"', '\'']).any(|literal| literal == namespace)
            }
        }
    }
}

fn compile(source: &Arc<Source>, surroundings: Surroundings) -> Result<Arc<Schema>, SourceError> {
    let stem = Path::new(&source.file).file_stem().unwrap_or_default().to_string_lossy();
    let stem = stem.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    Schema::compile(&source.clone().within(surroundings), &stem, &[]).map(Arc::new)
}

fn is_titled(document: &Document) -> bool {
    document.title.is_some()
}

/// The blocks to load, with the main one first, and the others in the same syntax.
fn choose<'d>(
    document: &'d Document,
    counterpart: Option<&Operand>,
) -> Result<(Vec<&'d Block>, Vec<&'d Block>), Error> {
    let is_shared = |block: &Block| {
        counterpart.zip(block.namespace()).is_some_and(|(other, ns)| other.covers(ns))
    };
    let mut blocks: Vec<_> =
        SCHEMA_KINDS.iter().flat_map(|&kind| document.blocks_of(kind)).collect();
    blocks.sort_by_cached_key(|block| {
        let preference = SCHEMA_KINDS.iter().position(|&kind| kind == block.kind);
        (!is_shared(block), preference, Reverse(block.source.text.len()))
    });
    let Some(&main) = blocks.first() else {
        let unread = String::from_iter(document.unread.iter().map(|why| format!("; {why}")));
        return Err(Error(format!(
            "{}: it is a document that holds no XSD or RELAX NG schema{unread}",
            document.file
        )));
    };
    let takes_all = main.kind == BlockKind::Xsd
        && counterpart.is_none_or(|other| {
            matches!(other, Operand::Document(other) if other.blocks_of(BlockKind::Xsd).next().is_some())
        });
    let (mut taken, mut left) = (vec![main], Vec::new());
    for block in blocks.into_iter().skip(1).filter(|block| block.kind == main.kind) {
        let is_new = taken.iter().all(|other| other.namespace() != block.namespace());
        if takes_all && is_new { taken.push(block) } else { left.push(block) }
    }
    Ok((taken, left))
}

fn describe(document: &Document, taken: &[&Block], left: &[&Block]) -> String {
    let places = |blocks: &[&Block]| words::and(blocks.iter().map(|block| block.source.line(0)));
    let language = |kind| if kind == BlockKind::Xsd { Language::Xsd } else { Language::RelaxNg };
    let left =
        if left.is_empty() { String::new() } else { format!(", and not that at {}", places(left)) };
    let (name, kind) = (document.title.as_ref().unwrap_or(&document.file), taken[0].kind);
    let mut note =
        format!("From {name}, the {} at {} was taken{left}.", language(kind).name(), places(taken));
    for other in SCHEMA_KINDS.into_iter().filter(|&other| other != kind) {
        let blocks = Vec::from_iter(document.blocks_of(other));
        if !blocks.is_empty() {
            note +=
                &format!(" Its {} at {} was left out.", language(other).name(), places(&blocks));
        }
    }
    note
}
