//! Holds the OpenAPI description to what the draft's text requires of the poll interface.

use std::sync::Arc;

use super::requirements::{Breach, REQUIREMENTS, Requirement, Terms};
use crate::audit::{self, Description, conflict, sentence_with};
use crate::finding::{Check, Checked, Condition, Finding, Identity, Impact, Role};
use crate::source::{Document, Source};

/// How the ids of its findings begin.
pub const ID_PREFIX: &str = "spec-conflict/openapi/";

pub struct Interface {
    pub checked: Checked,
    pub description: Option<Description>,
    /// Whether it was whole enough for every requirement to be tested.
    pub is_examined: bool,
}

/// Without the draft's text, the requirements are taken to be those of -18.
pub fn audit(source: &Arc<Source>, document: Option<&Document>) -> Interface {
    let identity = Identity {
        document: "draft".into(),
        role: Role::Interface,
        name: "the OpenAPI description".into(),
        part: None,
    };
    let (mut checked, description) = audit::validity(source, "openapi", identity);
    let Some(own) = &description else {
        return Interface { checked, description, is_examined: false };
    };
    let terms = Terms::of(own, document);
    let is_examined = checked.block.status == Condition::Valid && terms.has_all_endpoints();
    let contradiction = |requirement: &Requirement| {
        let Breach { title, mut sites, advice, cases } = (requirement.check)(&terms)?;
        if let Some(document) = document.filter(|_| !requirement.stated_by.is_empty()) {
            let cite = |phrases: &&[&str]| Some(sentence_with(document, phrases)?.cite(phrases[0]));
            sites.push(requirement.stated_by.iter().find_map(cite)?);
        }
        let mut finding = conflict(&format!("openapi/{}", requirement.id), title, sites);
        if !cases.is_empty() {
            finding.cases = cases.iter().map(|case| format!("{}: {case}", finding.id)).collect();
        }
        let finding = finding.advising(advice).with_impact(Impact::Interoperation);
        Some::<Finding>(finding.found_by(Check::Interface, requirement.formerly.clone()))
    };
    checked.findings.extend(REQUIREMENTS.iter().filter_map(contradiction));
    checked.block.checked += ", and to what the text says of the interface";
    Interface { checked, description, is_examined }
}
