//! The findings that a project has accepted for now.

mod accepted;
mod coarse;
mod differences;
mod earlier;
mod entry;
mod exact;
mod image;
mod open;
mod rules;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Gone, Kind, Report};
use crate::files::Error;
use crate::stored;
use entry::Entry;
use image::Image;

const FORMAT: u64 = 2;

#[derive(Serialize, Deserialize)]
pub struct Baseline {
    format: u64,
    findings: Vec<Entry>,
    #[serde(default)]
    undecided: BTreeSet<String>,
    /// Left out where there is no difference and no undecided point to accept.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    schemas: Option<Image>,
    #[serde(skip)]
    path: PathBuf,
}

impl Baseline {
    /// Engine quirks stay out: they never fail a run, and they vary with the engines at hand.
    pub fn of(report: &Report, path: &Path) -> Self {
        let kept = report.findings.iter().filter(|finding| finding.kind != Kind::EngineQuirk);
        let is_needed = !report.undecided.is_empty()
            || report.findings.iter().any(|own| !own.differences.is_empty());
        Self {
            format: FORMAT,
            findings: kept.map(Entry::of).collect(),
            undecided: report.undecided.iter().map(|open| open.construct.clone()).collect(),
            schemas: report.compared.as_ref().filter(|_| is_needed).map(Image::of),
            path: path.into(),
        }
    }

    pub fn read(path: &Path) -> Result<Self, Error> {
        if !path.exists() {
            return Err(Error::in_file(
                path,
                "there is no such baseline; add --update-baseline to create it",
            ));
        }
        Ok(Self { path: path.into(), ..stored::read(path, "baseline", FORMAT)? })
    }

    pub fn is_coarse(&self) -> bool {
        self.format == 1
    }

    pub fn write(&self) -> Result<(), Error> {
        stored::write(&self.path, self)
    }

    pub fn mark(&self, report: &mut Report) -> Result<(), Error> {
        for finding in &mut report.findings {
            if finding.kind != Kind::EngineQuirk && finding.differences.is_empty() {
                let cases = finding.cases.clone();
                coarse::mark_by_cases(&self.findings, finding, &cases);
            }
        }
        self.mark_differences(report)?;
        self.note_gone(report);
        Ok(())
    }

    pub fn note_gone(&self, report: &mut Report) {
        // Schemas that could not be compared show no differences, but those are not gone.
        let was_looked_for =
            |entry: &&Entry| report.corpus.is_some() || entry.id.starts_with("schema-error/");
        let released = if self.is_coarse() {
            coarse::names(report).into_iter().flatten().collect()
        } else {
            BTreeSet::new()
        };
        let is_present = |entry: &Entry| {
            report.findings.iter().any(|finding| entry.lists(finding))
                || !entry.cases.is_disjoint(&released)
        };
        let gone = self.findings.iter().filter(was_looked_for).filter(|entry| !is_present(entry));
        report.gone =
            gone.map(|entry| Gone { id: entry.id.clone(), title: entry.title.clone() }).collect();
    }
}
