//! The patches of `compare`. Each is made to copies of the candidate's files, which are compared again.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::account::{Account, Repairs};
use super::{original, with_repairer};
use crate::cli::running::Candidate;
use crate::engine::Engines;
use crate::files::Error;
use crate::finding::{Finding, Report};
use crate::repair::{self, Output};
use crate::source::Source;

/// `run_again` is as for `fix`.
pub fn offer_patches(
    report: &mut Report,
    candidate: Candidate,
    engines: &Engines,
    run_again: impl Fn(&[(PathBuf, PathBuf)]) -> Result<Report, Error>,
) {
    let Some(compared) = report.compared.clone() else { return };
    let schema = &compared.schemas.candidate;
    let name_of = |source: &Arc<Source>| source.file.clone();
    let offered = with_repairer(&compared, engines, |repairer| {
        repair::offer(repairer, schema, &mut report.findings, &name_of)
    });
    for (index, outcome) in offered {
        let changes = outcome.schema.changes_from(schema);
        let repairs = Repairs { changes, outcome, conflicts: Vec::new() };
        let objection = |finding: &Finding| {
            let original = original(report, schema, candidate, &repairs);
            let main = Path::new(original.main());
            let staged = Output::new(main, original, &repairs.changes)?.stage_patched()?;
            let after = run_again(&staged.copies)
                .map_err(|error| Error(staged.as_in_place(&error.to_string())))?;
            Ok(Account { before: report, after: &after, repairs: &repairs }.against_patch(finding))
        };
        let objection = objection(&report.findings[index])
            .unwrap_or_else(|error: Error| Some(format!("could not be compared again ({error})")));
        if let Some(why) = objection {
            let finding = &mut report.findings[index];
            finding.fix = None;
            finding.notes.push(format!("A patch is not shown, since the patched candidate {why}."));
        }
    }
}
