//! A compiled schema of either language.

use std::sync::Arc;

use crate::grammar::Grammar;
use crate::relaxng::{self, RELAX_NG_NS};
use crate::source::{SchemaFile, Source, SourceError};
use crate::xml::{self, XSD_NS};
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
        Ok(Self { language, source: source.clone(), grammar, files, unlocated_imports })
    }

    /// Such a schema is more than its grammar, so an XSD 1.1 validator has a say in its verdicts.
    pub fn needs_xsd_1_1(&self) -> bool {
        !self.grammar.gaps.is_empty()
    }
}
