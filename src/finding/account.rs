//! The account of a document: each block of code, and what was checked of it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Citation, Finding, Novelty, Report, Undecided};
use crate::source::{Document, Site};

/// What a block of code is to its document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Schema,
    Example,
    Interface,
    Registration,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Condition {
    Valid,
    Invalid,
    Malformed,
    /// It leaves things out, and what is there has no fault.
    Elided,
    Unchecked,
}

impl std::fmt::Display for Condition {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(["valid", "invalid", "malformed", "elided", "unchecked"][*self as usize])
    }
}

/// What tells a block from the others of its document, wherever it moves.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    /// The same for every revision, such as "draft" or "rfc5222".
    pub document: String,
    #[serde(rename = "kind")]
    pub role: Role,
    /// Such as "the XSD for urn:example".
    pub name: String,
    /// The part that it plays, where no other block can stand in for it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part: Option<String>,
}

impl Identity {
    /// Whether `other` could be this block, edited.
    pub fn is_in_place_of(&self, other: &Self) -> bool {
        (&self.document, self.role, &self.part) == (&other.document, other.role, &other.part)
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Accounted {
    #[serde(flatten)]
    pub identity: Identity,
    pub file: String,
    pub line: usize,
    pub section: Option<String>,
    pub status: Condition,
    /// What was checked, or why nothing was.
    pub checked: String,
    /// The ids of those about it.
    pub findings: Vec<String>,
}

/// A block's line in the account, with its findings.
pub struct Checked {
    pub block: Accounted,
    pub findings: Vec<Finding>,
}

impl Checked {
    pub fn new(
        identity: Identity,
        site: &Site,
        status: Condition,
        checked: impl Into<String>,
    ) -> Self {
        let block = Accounted {
            identity,
            file: site.file().into(),
            line: site.origin().line,
            section: None,
            status,
            checked: checked.into(),
            findings: Vec::new(),
        };
        Self { block, findings: Vec::new() }
    }

    pub fn with(self, findings: Vec<Finding>) -> Self {
        Self { findings, ..self }
    }
}

#[derive(Clone, Default)]
pub struct Account {
    pub blocks: Vec<Accounted>,
    /// The documents that were read, by their names in ids.
    pub documents: Vec<String>,
    /// What the document that is the reference is called.
    pub reference: String,
    /// The name of each file that is not the document under review.
    pub cited_as: BTreeMap<String, String>,
    /// How the ids begin of the findings that this run could not look for.
    pub unexamined: Vec<String>,
}

impl Report {
    pub fn record(&mut self, Checked { mut block, findings }: Checked) {
        block.findings.extend(findings.iter().map(|finding| finding.id.clone()));
        self.account.blocks.push(block);
        self.findings.extend(findings);
    }

    /// Code that was not read may hold anything.
    pub fn leave_unread_open(&mut self, document: &Document) {
        self.undecided.extend(document.unread.iter().map(|error| Undecided {
            construct: format!("what the document includes here: {}", error.message),
            site: Citation::new(&error.site, "", None),
            accepted_by: None,
            novelty: Novelty::Unknown,
        }));
    }

    /// Names the section of each line that `place_of` knows, by its file and its number.
    pub fn name_sections(&mut self, place_of: &dyn Fn(&str, usize) -> Option<String>) {
        self.extension.iter_mut().for_each(|own| own.name_sections(place_of));
        let cited = self.findings.iter_mut().flat_map(|finding| &mut finding.sites);
        for site in cited.chain(self.undecided.iter_mut().map(|open| &mut open.site)) {
            site.section = site.section.take().or_else(|| place_of(&site.file, site.line));
        }
        for block in &mut self.account.blocks {
            block.section = block.section.take().or_else(|| place_of(&block.file, block.line));
        }
    }
}
