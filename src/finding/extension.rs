//! A second comparison within a review: an extension schema against what the text says of it.
//! Its differences are conflicts of the document, so the review lists a copy of each as one.

use super::{Check, Finding, Formerly, Impact, Kind, Report};

pub const ID_PREFIX: &str = "spec-conflict/extension/";
pub const CASE_PREFIX: &str = "extension:";

/// The comparison that a finding comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Comparand {
    #[default]
    Main,
    Extension,
}

impl Report {
    /// Lists the findings of the extension's comparison among this report's own, afresh.
    pub fn list_extension(&mut self) {
        self.findings.retain(|own| own.comparand == Comparand::Main);
        for finding in self.extension.iter().flat_map(|own| &own.findings) {
            let mut copy = Finding { comparand: Comparand::Extension, ..finding.clone() };
            if finding.kind == Kind::SchemaDifference {
                copy = conflict(copy);
            } else if let Some(same) = self.findings.iter_mut().find(|own| own.id == finding.id) {
                // An engine has one finding for all its quirks.
                let note = format!("In the extension too, {}", finding.title);
                same.notes.extend((!same.notes.contains(&note)).then_some(note));
                continue;
            }
            self.findings.push(copy);
        }
        self.sort();
    }

    /// This comparison, and that of the extension if there is one.
    pub fn comparisons(&self) -> impl Iterator<Item = &Report> + Clone {
        std::iter::once(self).chain(self.extension.as_deref())
    }

    /// The comparison whose two schemas `finding` speaks of.
    pub fn comparison_of(&self, finding: &Finding) -> &Report {
        self.extension
            .as_deref()
            .filter(|_| finding.comparand == Comparand::Extension)
            .unwrap_or(self)
    }
}

impl Finding {
    /// Whether this is the review's copy of `difference`, a finding of the extension's comparison.
    pub fn is_copy_of(&self, difference: &Finding) -> bool {
        self.id.strip_prefix(ID_PREFIX) == Some(&difference.id)
    }
}

fn conflict(difference: Finding) -> Finding {
    Finding {
        id: format!("{ID_PREFIX}{}", difference.id),
        kind: Kind::SpecConflict,
        cases: difference.cases.iter().map(|case| format!("{CASE_PREFIX}{case}")).collect(),
        differences: Vec::new(),
        hidden: Vec::new(),
        impact: Impact::Interoperation,
        ..difference
    }
    .found_by(Check::ExtensionReference, Formerly::Unseen)
}
