//! The two things that `check` compares, gathered from documents, files or the bundle.

use std::path::Path;
use std::sync::Arc;

use super::{LOST_NS, bundle, extension};
use crate::files::Error;
use crate::side::Pair;
use crate::source::{Block, BlockKind, Catalogs, Document, Source, Surroundings};

pub const LABELS: Pair<&str> = Pair { reference: "the RELAX NG", candidate: "the XSD" };
pub const STEM: &str = "lost1";

pub struct Draft {
    pub name: String,
    /// None for a document that has lost it.
    pub xsd: Option<Arc<Source>>,
    pub extension: Option<Arc<Source>>,
    pub openapi: Option<Arc<Source>>,
    pub document: Option<Document>,
}

impl Draft {
    pub fn bundled() -> Self {
        Self {
            name: bundle::DRAFT.into(),
            xsd: Some(bundle::xsd()),
            extension: Some(bundle::extension()),
            openapi: Some(bundle::openapi()),
            document: None,
        }
    }

    pub fn from_files(xsd: &Path, extension: Option<&Path>) -> Result<Self, Error> {
        Ok(Self {
            name: xsd.display().to_string(),
            xsd: Some(Source::read(xsd)?),
            extension: extension.map(Source::read).transpose()?,
            openapi: None,
            document: None,
        })
    }

    pub fn from_document(path: &Path) -> Result<Self, Error> {
        let document = Document::read(path)?;
        let schemas = Vec::from_iter(document.blocks_of(BlockKind::Xsd));
        if schemas.is_empty() && document.unread.is_empty() {
            return Err(Error::in_file(path, "it holds no XML Schema"));
        }
        let is_main = |block: &&Block| block.namespace() == Some(LOST_NS);
        let is_extension =
            |block: &&Block| extension::is_meant(&block.source.text, block.namespace());
        let all = || schemas.iter().copied();
        let xsd = longest(all().filter(is_main))
            .or_else(|| longest(all().filter(|own| !is_extension(own))));
        let others = || all().filter(|own| xsd.iter().all(|main| !main.is(&own.source)));
        let extension = longest(others().filter(is_extension))
            .or_else(|| longest(others()).filter(|_| others().count() == 1));
        let openapi = longest(document.blocks_of(BlockKind::OpenApi));
        Ok(Self { name: name_of(&document), xsd, extension, openapi, document: Some(document) })
    }

    /// Its schemas then also find the others that it prints. The main one is left to the caller,
    /// who may have mended it.
    pub fn with_catalogs(self, catalogs: &Arc<Catalogs>) -> Self {
        let blocks = self.document.iter().flat_map(|own| own.blocks_of(BlockKind::Xsd));
        let mut neighbours = Vec::from_iter(blocks.map(|block| block.source.clone()));
        neighbours.retain(|own| self.xsd.iter().all(|main| !main.is(own)));
        let surroundings =
            Surroundings { catalogs: catalogs.clone(), neighbours, ..Surroundings::default() };
        let [xsd, extension] =
            [self.xsd, self.extension].map(|source| Some(source?.within(surroundings.clone())));
        Self { xsd, extension, ..self }
    }
}

#[derive(Clone)]
pub struct Rfc {
    pub name: String,
    pub schema: Arc<Source>,
    /// The same schema in XML syntax, where the document prints both.
    pub restatement: Option<Arc<Source>>,
    pub document: Option<Document>,
}

impl Rfc {
    pub fn bundled() -> Self {
        Self {
            name: bundle::RFC.into(),
            schema: bundle::compact_schema(),
            restatement: Some(bundle::xml_schema()),
            document: None,
        }
    }

    pub fn from_file(path: &Path) -> Result<Self, Error> {
        Ok(Self {
            name: path.display().to_string(),
            schema: Source::read(path)?,
            restatement: None,
            document: None,
        })
    }

    pub fn from_document(path: &Path) -> Result<Self, Error> {
        let document = Document::read(path)?;
        let kinds = [BlockKind::RelaxNgCompact, BlockKind::RelaxNgXml];
        let mut schemas = kinds.map(|kind| longest(document.blocks_of(kind))).into_iter().flatten();
        let schema =
            schemas.next().ok_or_else(|| Error::in_file(path, "it holds no RELAX NG schema"))?;
        Ok(Self {
            name: name_of(&document),
            schema,
            restatement: schemas.next(),
            document: Some(document),
        })
    }

    pub fn with_catalogs(self, catalogs: &Arc<Catalogs>) -> Self {
        let surroundings = Surroundings { catalogs: catalogs.clone(), ..Surroundings::default() };
        Self { schema: self.schema.within(surroundings), ..self }
    }
}

fn longest<'a>(blocks: impl Iterator<Item = &'a Block>) -> Option<Arc<Source>> {
    blocks.max_by_key(|block| block.source.text.len()).map(|block| block.source.clone())
}

/// What the document calls itself, or else its file's name.
fn name_of(document: &Document) -> String {
    document.title.clone().unwrap_or_else(|| {
        Path::new(&document.file).file_stem().unwrap_or_default().to_string_lossy().into()
    })
}
