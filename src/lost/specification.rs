//! The two things that `check` compares, gathered from documents, files or the bundle.

use std::path::Path;
use std::sync::Arc;

use super::{LOST_NS, bundle};
use crate::files::Error;
use crate::side::Pair;
use crate::source::{Block, BlockKind, Catalogs, Document, Source, Surroundings};

pub const LABELS: Pair<&str> = Pair { reference: "the RELAX NG", candidate: "the XSD" };
pub const STEM: &str = "lost1";

pub struct Draft {
    pub name: String,
    pub xsd: Arc<Source>,
    pub extension: Option<Arc<Source>>,
    pub openapi: Option<Arc<Source>>,
    pub document: Option<Document>,
}

impl Draft {
    pub fn bundled() -> Self {
        Self {
            name: bundle::DRAFT.into(),
            xsd: bundle::xsd(),
            extension: Some(bundle::extension()),
            openapi: Some(bundle::openapi()),
            document: None,
        }
    }

    pub fn from_files(xsd: &Path, extension: Option<&Path>) -> Result<Self, Error> {
        Ok(Self {
            name: xsd.display().to_string(),
            xsd: Source::read(xsd)?,
            extension: extension.map(Source::read).transpose()?,
            openapi: None,
            document: None,
        })
    }

    pub fn from_document(path: &Path) -> Result<Self, Error> {
        let document = Document::read(path)?;
        let (main, others): (Vec<&Block>, Vec<&Block>) = document
            .blocks_of(BlockKind::Xsd)
            .partition(|block| block.namespace() == Some(LOST_NS));
        let mut schemas = main
            .into_iter()
            .max_by_key(|block| block.source.text.len())
            .into_iter()
            .chain(others)
            .map(|block| block.source.clone());
        let xsd = schemas.next().ok_or_else(|| Error::in_file(path, "it holds no XML Schema"))?;
        let (extension, openapi) = (
            schemas.next(),
            document.blocks_of(BlockKind::OpenApi).next().map(|block| block.source.clone()),
        );
        Ok(Self { name: name_of(&document), xsd, extension, openapi, document: Some(document) })
    }

    pub fn with_catalogs(self, catalogs: &Arc<Catalogs>) -> Self {
        let extension = self.extension.map(|source| with_catalogs(source, catalogs));
        Self { xsd: with_catalogs(self.xsd, catalogs), extension, ..self }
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
        let longest = |kind| {
            document
                .blocks_of(kind)
                .max_by_key(|block| block.source.text.len())
                .map(|block| block.source.clone())
        };
        let mut schemas =
            [BlockKind::RelaxNgCompact, BlockKind::RelaxNgXml].map(longest).into_iter().flatten();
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
        Self { schema: with_catalogs(self.schema, catalogs), ..self }
    }
}

fn with_catalogs(source: Arc<Source>, catalogs: &Arc<Catalogs>) -> Arc<Source> {
    source.within(Surroundings { catalogs: catalogs.clone(), ..Surroundings::default() })
}

/// What the document calls itself, or else its file's name.
fn name_of(document: &Document) -> String {
    document.title.clone().unwrap_or_else(|| {
        Path::new(&document.file).file_stem().unwrap_or_default().to_string_lossy().into()
    })
}
