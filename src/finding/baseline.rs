//! The findings that a project has accepted for now.

use std::collections::BTreeSet;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Compared, Finding, Gone, Kind, Novelty, Report};
use crate::files::Error;
use crate::prove::{self, ReleasedCases};
use crate::side::Pair;
use crate::stored;

const FORMAT: u64 = 1;

#[derive(Serialize, Deserialize)]
pub struct Baseline {
    format: u64,
    findings: Vec<Entry>,
    #[serde(default)]
    undecided: BTreeSet<String>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    id: String,
    title: String,
    /// Without cases, an entry covers whatever has its id.
    #[serde(default)]
    cases: BTreeSet<String>,
}

impl Baseline {
    /// Engine quirks stay out: they never fail a run, and they vary with the engines at hand.
    pub fn of(report: &Report) -> Self {
        let kept = report.findings.iter().filter(|finding| finding.kind != Kind::EngineQuirk);
        let released = report.compared.as_ref().map(|Compared { schemas, universe }| {
            prove::released_cases(Pair::new(|side| &schemas[side].grammar), universe)
        });
        let findings = kept.map(|finding| Entry {
            id: finding.id.clone(),
            title: finding.title.clone(),
            cases: released_cases(finding, released.as_ref()),
        });
        Self {
            format: FORMAT,
            findings: findings.collect(),
            undecided: report.undecided.iter().map(|open| open.construct.clone()).collect(),
        }
    }

    pub fn read(path: &Path) -> Result<Self, Error> {
        if !path.exists() {
            return Err(Error::in_file(
                path,
                "there is no such baseline; add --update-baseline to create it",
            ));
        }
        stored::read(path, "baseline", FORMAT)
    }

    pub fn is_coarse(&self) -> bool {
        self.format == 1
    }

    pub fn write(&self, path: &Path) -> Result<(), Error> {
        stored::write(path, self)
    }

    pub fn mark(&self, report: &mut Report) {
        let novelty = |is_known| if is_known { Novelty::Known } else { Novelty::New };
        let known: BTreeSet<&String> =
            self.findings.iter().flat_map(|entry| &entry.cases).collect();
        let released = report.compared.as_ref().map(|Compared { schemas, universe }| {
            prove::released_cases(Pair::new(|side| &schemas[side].grammar), universe)
        });
        for finding in
            report.findings.iter_mut().filter(|finding| finding.kind != Kind::EngineQuirk)
        {
            let cases = released_cases(finding, released.as_ref());
            let new: Vec<&String> = cases.iter().filter(|case| !known.contains(case)).collect();
            let entry = self.findings.iter().find(|entry| entry.id == finding.id);
            finding.novelty =
                novelty(new.is_empty() || entry.is_some_and(|entry| entry.cases.is_empty()));
            if finding.novelty == Novelty::New && entry.is_some() {
                finding.notes.push(format!(
                    "The baseline has this finding, but not {}.",
                    crate::words::and(new)
                ));
            }
        }
        for open in &mut report.undecided {
            open.novelty = novelty(self.undecided.contains(&open.construct));
        }
        // Schemas that could not be compared show no differences, but those are not gone.
        let was_looked_for =
            |entry: &&Entry| report.corpus.is_some() || entry.id.starts_with("schema-error/");
        let is_present = |entry: &Entry| {
            report.findings.iter().any(|finding| {
                finding.id == entry.id
                    || finding.cases.iter().any(|case| entry.cases.contains(case))
            })
        };
        let gone = self.findings.iter().filter(was_looked_for).filter(|entry| !is_present(entry));
        report.gone =
            gone.map(|entry| Gone { id: entry.id.clone(), title: entry.title.clone() }).collect();
    }
}

/// The names that format 1 has for what makes up a finding.
fn released_cases(finding: &Finding, released: Option<&ReleasedCases>) -> BTreeSet<String> {
    let (Some(released), Some(side)) = (released, finding.accepted_by) else {
        return finding.cases.iter().cloned().collect();
    };
    let names = |difference: &prove::Difference| match released.get(&difference.identity()) {
        Some(cases) => cases.clone(),
        None if difference.kind() == prove::Kind::Constraint => {
            [format!("{}:constraint:/", side.name())].into()
        }
        None => [difference.case()].into(),
    };
    finding.differences.iter().flat_map(names).collect()
}
