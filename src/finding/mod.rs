//! What `check` and `compare` find, whatever form it is reported in.
//!
//! A `Report` is the one value that every format, the baseline and the exit status read, so they
//! cannot disagree. It knows no format, and no LoST name.

mod account;
mod baseline;
mod checks;
mod defaults;
mod differences;
mod extension;
mod namespaces;
mod requirement;
mod undecided;

use std::sync::Arc;

use serde::Serialize;

pub use account::{Account, Accounted, Checked, Condition, Identity, Role};
pub use baseline::Baseline;
pub use checks::{Check, Formerly};
pub use defaults::{ListedDefault, list as of_defaults};
pub use differences::{Draft, findings as of_differences};
pub use extension::{Comparand, ID_PREFIX as EXTENSION_PREFIX};
pub use requirement::Requirement;

use crate::engine::{EngineVerdicts, Status};
use crate::generate::Coverage;
use crate::prove::{Difference, Universe};
use crate::schema::{Language, Schema};
use crate::side::{Pair, Side};
use crate::source::{SchemaFile, Site, SourceError};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    SchemaError,
    SchemaDifference,
    SpecConflict,
    EngineQuirk,
}

impl Kind {
    pub const ALL: [Self; 4] =
        [Self::SchemaError, Self::SchemaDifference, Self::SpecConflict, Self::EngineQuirk];

    pub fn id(self) -> &'static str {
        ["schema-error", "schema-difference", "spec-conflict", "engine-quirk"][self as usize]
    }

    pub fn noun(self) -> &'static str {
        ["schema error", "schema difference", "spec conflict", "engine quirk"][self as usize]
    }
}

/// A line that a finding rests on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Citation {
    pub file: String,
    pub line: usize,
    /// In a document, where the line stands, such as "section 8.3, Figure 6".
    #[serde(skip_serializing_if = "Option::is_none")]
    pub section: Option<String>,
    /// The element, attribute or path that the line is about.
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub side: Option<Side>,
    pub text: String,
    /// The erratum or patch that the text comes from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub amended_by: Option<&'static str>,
}

impl Citation {
    pub fn new(site: &Site, name: &str, side: Option<Side>) -> Self {
        let site = site.original();
        let origin = site.origin();
        Self {
            file: site.file().into(),
            line: origin.line,
            section: None,
            name: name.into(),
            side,
            text: excerpt(site.text().trim(), name),
            amended_by: origin.patch,
        }
    }
}

impl std::fmt::Display for Citation {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}:{}", self.file, self.line)?;
        self.section.iter().try_for_each(|section| write!(f, " ({section})"))
    }
}

/// A paragraph can be one line, so a long line is cut to the words around `name`.
fn excerpt(line: &str, name: &str) -> String {
    const LONGEST: usize = 120;
    if line.len() <= LONGEST {
        return line.into();
    }
    let found = line.to_ascii_lowercase().find(&name.to_ascii_lowercase()).unwrap_or(0);
    let breaks = || line.char_indices().filter(|&(_, c)| c == ' ').map(|(at, _)| at);
    let start = breaks().rfind(|&at| at + LONGEST / 4 < found).map_or(0, |at| at + 1);
    let rest: String = line[start..].chars().take(LONGEST).collect();
    let is_cut = start + rest.len() < line.len();
    let kept = if is_cut { rest.rsplit_once(' ').map_or(&*rest, |(kept, _)| kept) } else { &rest };
    format!("{}{kept}{}", if start > 0 { "… " } else { "" }, if is_cut { " …" } else { "" })
}

/// A document and what every engine says of it.
#[derive(Clone, Debug)]
pub struct Example {
    pub document: String,
    pub verdicts: Pair<EngineVerdicts>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Assurance {
    /// The prover, run on the patched schema, found this difference gone and no new one.
    Proved,
    /// An XSD 1.1 validator agreed with the reference on the corpus.
    Tested,
    /// The audit, run on the patched text, found this conflict gone and no new one.
    Rechecked,
}

#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Fix {
    Patch {
        name: String,
        summary: String,
        assurance: Assurance,
        diff: String,
    },
    /// No schema in the candidate's language can mend it.
    Impossible {
        summary: String,
    },
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Novelty {
    /// No baseline was given.
    #[default]
    Unknown,
    New,
    Known,
    /// Found by a check that the baseline's release did not have.
    #[serde(rename = "known")]
    Unarmed,
}

/// What is new about a finding that the baseline lists.
#[derive(Clone, Debug, Serialize)]
pub struct News {
    pub sentence: String,
    /// One that shows it, by lostcheck's own validator.
    pub document: Option<String>,
}

/// Which documents can show a difference.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reach {
    #[default]
    Ordinary,
    /// Only those whose root is an element that an XSD declares globally for another purpose.
    ExtraRoot,
    /// Only those with xsi attributes.
    Xsi,
}

/// What a fault does to those who implement the document, the worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Impact {
    /// Two implementations that each follow a part of it do not work together.
    Interoperation,
    /// It lets a faulty message pass, misleads a reader or stops a tool.
    Misleading,
    Editorial,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub id: String,
    pub kind: Kind,
    pub title: String,
    pub notes: Vec<String>,
    /// Names for the separate facts that make it up.
    pub cases: Vec<String>,
    pub sites: Vec<Citation>,
    pub accepted_by: Option<Side>,
    /// Whether the other side accepts documents of its own for the same reason.
    pub is_mutual: bool,
    pub reach: Reach,
    /// All that it stands for.
    pub differences: Vec<Difference>,
    /// Those of them that lie behind another, where no document gets under both schemas.
    pub hidden: Vec<Difference>,
    /// Those of them that it states, as data.
    pub facts: Vec<serde_json::Value>,
    /// For a difference, its one witness.
    pub examples: Vec<Example>,
    /// From the nearest document that both schemas accept, to the witness.
    pub diff: Option<String>,
    pub fix: Option<Fix>,
    /// How to mend it, where there may be no patch.
    pub advice: Option<String>,
    pub impact: Impact,
    /// Whose fault it is. The reference's own are set apart in a review.
    pub blamed: Side,
    pub comparand: Comparand,
    /// None for what every release has looked for.
    pub check: Option<(Check, Formerly)>,
    pub novelty: Novelty,
    pub news: Vec<News>,
    /// Whether it is beside the question that the run was asked.
    pub is_waived: bool,
}

impl Finding {
    pub fn new(
        kind: Kind,
        id: impl Into<String>,
        title: impl Into<String>,
        sites: Vec<Citation>,
    ) -> Self {
        let id = id.into();
        Self {
            cases: vec![id.clone()],
            id,
            kind,
            title: title.into(),
            notes: Vec::new(),
            sites,
            accepted_by: None,
            is_mutual: false,
            reach: Reach::Ordinary,
            differences: Vec::new(),
            hidden: Vec::new(),
            facts: Vec::new(),
            news: Vec::new(),
            examples: Vec::new(),
            diff: None,
            fix: None,
            advice: None,
            impact: Impact::Misleading,
            blamed: Side::Candidate,
            comparand: Comparand::Main,
            check: None,
            novelty: Novelty::Unknown,
            is_waived: false,
        }
    }

    /// `role` is what the schema is to its document, such as "XSD" or "extension schema".
    pub fn schema_error(role: &str, side: Side, error: &SourceError) -> Self {
        let id = format!("schema-error/{}", role.to_lowercase().replace(' ', "-"));
        let title = format!(
            "The {role} does not compile: at line {}, {}.",
            error.site.origin().line,
            error.message
        );
        Self {
            cases: vec![format!("{id}: {}", error.message)],
            blamed: side,
            ..Self::new(
                Kind::SchemaError,
                id,
                title,
                vec![Citation::new(&error.site, role, Some(side))],
            )
        }
    }

    pub fn noting(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn advising(self, advice: impl Into<String>) -> Self {
        Self { advice: Some(advice.into()), ..self }
    }

    pub fn with_impact(self, impact: Impact) -> Self {
        Self { impact, ..self }
    }

    pub fn found_by(self, check: Check, formerly: Formerly) -> Self {
        Self { check: Some((check, formerly)), ..self }
    }

    pub fn is_references_own(&self) -> bool {
        self.kind == Kind::SpecConflict && self.blamed == Side::Reference
    }

    /// The draft's faults come first, then the reference's own, then the validators'.
    pub fn rank(&self) -> (Kind, bool) {
        (self.kind, self.is_references_own())
    }

    pub fn fails(&self) -> bool {
        let is_accepted = matches!(self.novelty, Novelty::Known | Novelty::Unarmed);
        self.kind != Kind::EngineQuirk && !is_accepted && !self.is_waived
    }

    /// Whether it shows a document that `side` alone accepts.
    pub fn favours(&self, side: Side) -> bool {
        self.accepted_by == Some(side) || self.is_mutual
    }

    pub fn is_breaking(&self) -> bool {
        self.favours(Side::Reference)
    }
}

/// A construct that keeps the list of differences from being known to be complete.
#[derive(Clone, Debug, Serialize)]
pub struct Undecided {
    pub construct: String,
    #[serde(flatten)]
    pub site: Citation,
    /// The one side that may accept more on its account; none if either may.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accepted_by: Option<Side>,
    #[serde(skip)]
    pub novelty: Novelty,
}

/// A sign that lostcheck itself is wrong.
#[derive(Clone, Debug)]
pub struct Doubt {
    pub title: String,
    pub example: Example,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Equivalent,
    Different,
    Undecided,
}

/// What a report calls a schema: "the candidate" in any comparison, "the XSD" in the review of a draft.
#[derive(Clone, Copy, Debug)]
pub enum Label {
    Role(Side),
    Language(Language),
    Named(&'static str),
}

impl std::fmt::Display for Label {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Role(side) => write!(f, "the {}", side.name()),
            Self::Language(language) => write!(f, "the {}", language.name()),
            Self::Named(name) => f.write_str(name),
        }
    }
}

/// One of the two schemas, as a report speaks of it.
#[derive(Clone, Debug)]
pub struct Subject {
    pub label: Label,
    /// Such as "RFC 5222 with errata 4174 and 4176", or a file name.
    pub origin: String,
    pub language: Language,
    /// Empty if it does not compile.
    pub files: Vec<SchemaFile>,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct ExtensionRun {
    pub picked: usize,
    pub generated: usize,
    pub valid: usize,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct CorpusRun {
    pub seed: u64,
    pub generated: usize,
    pub curated: usize,
    /// Documents that just one schema accepts.
    pub disagreements: usize,
    pub coverage: Pair<Coverage>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub extension: Option<ExtensionRun>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Gone {
    pub id: String,
    pub title: String,
}

/// What a report's differences are between.
#[derive(Clone)]
pub struct Compared {
    pub schemas: Pair<Arc<Schema>>,
    pub universe: Universe,
}

#[derive(Clone)]
pub struct Report {
    pub subjects: Pair<Subject>,
    pub compared: Option<Compared>,
    pub findings: Vec<Finding>,
    pub undecided: Vec<Undecided>,
    pub doubts: Vec<Doubt>,
    pub defaults: Vec<ListedDefault>,
    pub requirement: Requirement,
    /// None if the schemas could not be compared.
    pub corpus: Option<CorpusRun>,
    pub engines: Vec<Status>,
    pub notes: Vec<String>,
    pub is_under_baseline: bool,
    pub gone: Vec<Gone>,
    pub account: Account,
    pub extension: Option<Box<Report>>,
}

impl Report {
    pub fn without_comparison(subjects: Pair<Subject>) -> Self {
        Self {
            subjects,
            compared: None,
            findings: Vec::new(),
            undecided: Vec::new(),
            doubts: Vec::new(),
            defaults: Vec::new(),
            requirement: Requirement::default(),
            corpus: None,
            engines: Vec::new(),
            notes: Vec::new(),
            is_under_baseline: false,
            gone: Vec::new(),
            account: Account::default(),
            extension: None,
        }
    }

    pub fn sort(&mut self) {
        self.findings.sort_by_key(Finding::rank);
    }

    pub fn failing(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.fails())
    }

    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(move |finding| finding.kind == kind)
    }

    /// Whether there is proved to be no difference but the ones listed.
    pub fn is_complete(&self) -> bool {
        self.corpus.is_some() && self.undecided.is_empty() && self.doubts.is_empty()
    }

    pub fn verdict(&self) -> Verdict {
        match self.of_kind(Kind::SchemaDifference).next() {
            Some(_) => Verdict::Different,
            None if self.is_complete() => Verdict::Equivalent,
            None => Verdict::Undecided,
        }
    }

    /// Whether `side` accepts everything that the other does, if that is known.
    pub fn includes_other(&self, side: Side) -> Option<bool> {
        let misses = self.of_kind(Kind::SchemaDifference).any(|own| own.favours(side.other()));
        let is_settled = self.corpus.is_some()
            && self.doubts.is_empty()
            && self.undecided.iter().all(|open| open.accepted_by == Some(side));
        if misses { Some(false) } else { is_settled.then_some(true) }
    }
}
