//! A compiled schema of either language.

mod library;
pub mod operand;
pub mod stand_ins;

use std::borrow::Cow;
use std::sync::Arc;

use crate::grammar::Grammar;
use crate::relaxng::{self, RELAX_NG_NS};
use crate::source::{self, Link, SchemaFile, Source, SourceError, Surroundings};
use crate::xml::{self, NamespaceMap, XSD_NS};
use crate::xsd::{self, UnlocatedImport, Version};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Language {
    Xsd,
    RelaxNg,
}

impl Language {
    /// Tells the languages apart by content. XML that is not well-formed gets no answer.
    pub fn of(source: &Arc<Source>) -> Result<Self, SourceError> {
        if xml::is_blank(&source.text) {
            return Err(source.line(0).refusal("it is empty"));
        }
        if !source.text.trim_start().starts_with('<') {
            return Ok(Self::RelaxNg);
        }
        let tree = source.parse_xml()?;
        let root = tree.root_element();
        match xml::namespace_of(root) {
            XSD_NS => Ok(Self::Xsd),
            RELAX_NG_NS => Ok(Self::RelaxNg),
            _ => Err(source.site(root.range().start).refusal(format!(
                "it is neither an XSD nor a RELAX NG schema: its root is <{}>",
                root.tag_name().name()
            ))),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Xsd => "XSD",
            Self::RelaxNg => "RELAX NG",
        }
    }
}

pub struct Schema {
    pub language: Language,
    pub source: Arc<Source>,
    pub grammar: Grammar,
    /// A self-contained copy, with the file to load first.
    pub files: Vec<SchemaFile>,
    pub unlocated_imports: Vec<UnlocatedImport>,
    /// Takes the namespaces of its files to those of its grammar.
    pub renaming: NamespaceMap,
    stem: String,
}

impl Schema {
    /// `stem` names the copies of its files. `companions` satisfy imports that give no location.
    pub fn compile(
        source: &Arc<Source>,
        stem: &str,
        companions: &[Arc<Source>],
    ) -> Result<Self, SourceError> {
        let schema = Self::lower(source, Language::of(source)?, stem, companions)?;
        if schema.language == Language::Xsd {
            xsd::Compiled::new(
                &schema.files,
                if schema.needs_xsd_1_1() { Version::V1_1 } else { Version::V1_0 },
            )?;
        }
        Ok(schema)
    }

    /// Skips the full check of an XSD's validity, for schemas that are known to pass it.
    pub fn lower(
        source: &Arc<Source>,
        language: Language,
        stem: &str,
        companions: &[Arc<Source>],
    ) -> Result<Self, SourceError> {
        let (grammar, files, unlocated_imports) = match language {
            Language::Xsd => xsd::lower(source, stem, companions)
                .map(|lowered| (lowered.grammar, lowered.files, lowered.unlocated_imports))?,
            Language::RelaxNg => relaxng::compile(source, stem)
                .map(|(grammar, files)| (grammar, files, Vec::new()))?,
        };
        Ok(Self {
            language,
            source: source.clone(),
            grammar,
            files,
            unlocated_imports,
            renaming: NamespaceMap::default(),
            stem: stem.into(),
        })
    }

    /// The same schema with the names of its grammar in other namespaces. Its files stay as they are.
    pub fn renamed(&self, map: &NamespaceMap) -> Self {
        let mut renamed = Self {
            language: self.language,
            source: self.source.clone(),
            grammar: self.grammar.renamed(map),
            files: self.files.clone(),
            unlocated_imports: self.unlocated_imports.clone(),
            renaming: self.renaming.then(map),
            stem: self.stem.clone(),
        };
        if self.needs_xsd_1_1() {
            let spelt_out = renamed.with_components(|own| own.map(xsd::Components::spelt_out));
            renamed.grammar.spelt_out = spelt_out.unwrap_or_default();
        }
        renamed
    }

    /// A document in the grammar's namespaces, as a validator that reads the files must be given it.
    pub fn as_published<'d>(&self, document: &'d str) -> Cow<'d, str> {
        if self.renaming.is_identity() {
            return document.into();
        }
        source::with_bindings(document, &self.renaming.inverse()).into()
    }

    /// The schema that results from giving some of its files new texts.
    pub fn edited(
        &self,
        new_text: impl Fn(&Arc<Source>) -> Option<String>,
    ) -> Result<Self, SourceError> {
        Self::compile(&self.rewritten(new_text), &self.stem, &[])
    }

    /// Each source of `original` that reads otherwise here, with what has become of it.
    pub fn changes_from(&self, original: &Self) -> Vec<(Arc<Source>, Arc<Source>)> {
        let change = |old: &SchemaFile| {
            let new = self
                .files
                .iter()
                .find(|new| new.source.is(&old.source) && new.source.text != old.source.text)?;
            let is_ours = old.is_driver() || old.source.file == xsd::SUPPLIED_XML_SCHEMA;
            (!is_ours).then(|| (old.source.clone(), new.source.clone()))
        };
        original.files.iter().filter_map(change).collect()
    }

    /// Runs `job` on the components of an XSD. RELAX NG has none.
    pub fn with_components<T>(
        &self,
        job: impl for<'a> FnOnce(Option<&'a xsd::Components<'a>>) -> T,
    ) -> T {
        match self.language {
            Language::Xsd => xsd::with_components(&self.rewritten(|_| None), &self.renaming, job),
            Language::RelaxNg => job(None),
        }
    }

    /// The main source of this schema with some files given new texts. It loads the same files as before.
    fn rewritten(&self, new_text: impl Fn(&Arc<Source>) -> Option<String>) -> Arc<Source> {
        let is_supplied = |source: &Source| source.file == xsd::SUPPLIED_XML_SCHEMA;
        let originals = self.files.iter().filter(|file| !file.is_driver()).map(|file| &file.source);
        let sources: Vec<_> = originals
            .filter(|source| !is_supplied(source))
            .map(|source| new_text(source).map_or(source.clone(), |text| source.edited(text)))
            .collect();
        let current =
            |old: &Arc<Source>| sources.iter().find(|source| source.is(old)).unwrap_or(old).clone();
        let links = self
            .files
            .iter()
            .flat_map(|file| &file.links)
            .filter(|link| !is_supplied(&link.target));
        current(&self.source).within(Surroundings {
            catalogs: self.source.surroundings.catalogs.clone(),
            settled: links
                .map(|link| Link { target: current(&link.target), ..link.clone() })
                .collect(),
            partners: self.source.surroundings.partners.iter().map(current).collect(),
            neighbours: sources[1..].to_vec(),
            roots: self.source.surroundings.roots.clone(),
        })
    }

    /// Such a schema is more than its grammar, so an XSD 1.1 validator has a say in its verdicts.
    pub fn needs_xsd_1_1(&self) -> bool {
        !self.grammar.gaps.is_empty()
    }
}
