//! A finding as a baseline lists it, for people to read.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::finding::Finding;

#[derive(Serialize, Deserialize)]
pub struct Entry {
    pub id: String,
    pub title: String,
    #[serde(default)]
    pub cases: BTreeSet<String>,
}

impl Entry {
    pub fn of(finding: &Finding) -> Self {
        Self {
            id: finding.id.clone(),
            title: finding.title.clone(),
            cases: finding.cases.iter().cloned().collect(),
        }
    }

    /// Whether it is this finding, or a part of it.
    pub fn lists(&self, finding: &Finding) -> bool {
        finding.id == self.id || finding.cases.iter().any(|case| self.cases.contains(case))
    }
}
