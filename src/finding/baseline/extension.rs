//! The extension's comparison has a baseline of its own, whose entries are listed with the rest.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::Baseline;
use super::entry::Entry;
use super::image::Image;
use crate::files::Error;
use crate::finding::extension::{CASE_PREFIX, ID_PREFIX};
use crate::finding::{Check, Kind, Novelty, Report};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct KnownExtension {
    #[serde(default)]
    undecided: BTreeSet<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    schemas: Option<Image>,
}

impl KnownExtension {
    pub fn of(comparison: &Report) -> Self {
        let Baseline { undecided, schemas, .. } = Baseline::of(comparison, "".as_ref());
        Self { undecided, schemas }
    }
}

impl Baseline {
    pub(super) fn mark_extension(&self, report: &mut Report) -> Result<(), Error> {
        let Some(comparison) = report.extension.as_deref_mut() else { return Ok(()) };
        if self.has(Check::ExtensionReference) {
            self.of_extension().mark_differences(comparison)?;
        } else {
            let findings =
                comparison.findings.iter_mut().filter(|own| own.kind != Kind::EngineQuirk);
            findings.for_each(|own| own.novelty = Novelty::Unarmed);
            comparison.undecided.iter_mut().for_each(|open| open.novelty = Novelty::Known);
        }
        report.list_extension();
        Ok(())
    }

    fn of_extension(&self) -> Self {
        let own = |entry: &Entry| {
            let cases = entry.cases.iter().filter_map(|case| case.strip_prefix(CASE_PREFIX));
            Some(Entry {
                id: entry.id.strip_prefix(ID_PREFIX)?.into(),
                title: entry.title.clone(),
                cases: cases.map(Into::into).collect(),
            })
        };
        let KnownExtension { undecided, schemas } = self.extension.clone().unwrap_or_default();
        let (format, path) = (self.format, self.path.clone());
        let findings = self.findings.iter().filter_map(own).collect();
        Self { format, findings, undecided, schemas, path, ..Self::default() }
    }
}
