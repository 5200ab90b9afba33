//! The findings that a project has accepted for now.
//!
//! A conflict is known by its cases. For differences the file holds both schemas, and the prover
//! says what is new since those, so no restyling makes a finding new and no new one hides under an
//! old name. It marks a report's findings, and does not decide an exit status.

mod blocks;
mod differences;
mod earlier;
mod entry;
mod exact;
mod extension;
mod format1;
mod image;
mod later;
mod open;
mod rules;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Check, Gone, Kind, Report};
use crate::files::Error;
use crate::stored;
use blocks::KnownBlock;
use entry::Entry;
use extension::KnownExtension;
use image::Image;

const FORMAT: u64 = 3;

#[derive(Default, Serialize, Deserialize)]
pub struct Baseline {
    format: u64,
    /// The ids of the [`Check`]s that its release had.
    #[serde(default)]
    checks: BTreeSet<String>,
    findings: Vec<Entry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    blocks: Vec<KnownBlock>,
    #[serde(default)]
    undecided: BTreeSet<String>,
    /// Left out where there is no difference and no undecided point to accept.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    schemas: Option<Image>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    extension: Option<KnownExtension>,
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
            checks: Check::ALL.map(|check| check.id().into()).into(),
            findings: kept.map(Entry::of).collect(),
            blocks: blocks::of(&report.account),
            undecided: report.undecided.iter().map(|open| open.construct.clone()).collect(),
            schemas: report.compared.as_ref().filter(|_| is_needed).map(Image::of),
            extension: report.extension.as_deref().map(KnownExtension::of),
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
        report.is_under_baseline = true;
        report.findings.extend(blocks::vanished(&self.blocks, &report.account));
        for finding in &mut report.findings {
            if finding.kind != Kind::EngineQuirk && finding.differences.is_empty() {
                self.mark_conflict(finding);
            }
        }
        self.mark_differences(report)?;
        self.mark_extension(report)?;
        report.sort();
        self.note_gone(report);
        Ok(())
    }

    pub fn note_gone(&self, report: &mut Report) {
        // What this run could not look for is not gone.
        let unread = blocks::unread(&self.blocks, &report.account);
        let was_looked_for = |entry: &&Entry| {
            (report.corpus.is_some() || entry.id.starts_with("schema-error/"))
                && !unread.contains(&&entry.id)
                && !report.account.unexamined.iter().any(|prefix| entry.id.starts_with(prefix))
        };
        let released = if self.is_coarse() {
            format1::names(report).into_iter().flatten().collect()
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
