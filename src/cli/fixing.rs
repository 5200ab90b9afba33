//! `--fix`: mends the candidate, has the result compared again, and only then writes it.

mod account;
mod patches;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use super::running::Candidate;
use super::tell;
use crate::engine::Engines;
use crate::files::Error;
use crate::finding::{Baseline, Compared, Report};
use crate::lost::fixes;
use crate::prove::Difference;
use crate::repair::BUDGET;
use crate::repair::{self, Original, Outcome, Output, Repairer};
use crate::schema::operand::Operand;
use crate::schema::{Language, Schema};
use crate::source::Source;
use account::{Account, Repairs, at_fault};
pub use patches::offer_patches;

pub fn refuse_unless_xsd(candidate: &Schema) -> Result<(), Error> {
    if candidate.language == Language::Xsd {
        return Ok(());
    }
    Err(Error(format!(
        "{}: --fix mends only an XSD, and this candidate is {}; if the other schema is an XSD, name that one second",
        candidate.source.file,
        candidate.language.name()
    )))
}

/// Runs `job` with a repairer for two schemas that nothing else depends on.
fn with_repairer<T>(compared: &Compared, engines: &Engines, job: impl FnOnce(&Repairer) -> T) -> T {
    let Compared { schemas, universe } = compared;
    let columns = (!schemas.candidate.source.is_file()).then_some(repair::DRAFT_COLUMNS);
    job(&Repairer { reference: &schemas.reference, universe, engines, columns, admits: &|_| true })
}

fn original<'a>(
    report: &'a Report,
    schema: &'a Schema,
    candidate: Candidate<'a>,
    repairs: &Repairs,
) -> Original<'a> {
    let (document, extension) = match candidate {
        Candidate::Draft(draft) => (draft.document.as_ref(), draft.extension.as_ref()),
        Candidate::Operand(Operand::Document(document)) => (Some(document), None),
        Candidate::Operand(_) => (None, None),
    };
    let is_mended = |source: &Source| repairs.changes.iter().any(|(old, _)| old.is(source));
    let inputs = (report.subjects.reference.files.iter().map(|file| &file.source))
        .chain(extension.filter(|own| document.is_none() && !is_mended(own)))
        .filter(|source| source.folder.is_some())
        .map(|source| &*source.file);
    Original { schema, document, inputs: inputs.collect() }
}

/// `run_again` gives the run's report for copies of the candidate's files, each paired with its original.
pub fn fix(
    target: &Path,
    report: &Report,
    candidate: Candidate,
    baseline: Option<&Baseline>,
    engines: &Engines,
    run_again: impl Fn(&[(PathBuf, PathBuf)]) -> Result<Report, Error>,
) -> Result<(), Error> {
    let Some(compared) = &report.compared else {
        tell(
            "note",
            &format!("{} was not written, since a schema does not compile", target.display()),
        );
        return Ok(());
    };
    let repairs = repairs(report, compared, candidate, baseline, engines);
    let original = original(report, &compared.schemas.candidate, candidate, &repairs);
    let output = Output::new(target, original, &repairs.changes)?;

    let staged = output.stage()?;
    let refusal = |why: String| {
        let why = staged.as_in_place(&why);
        Error::in_file(target, format!("it was not written, since the mended candidate {why}"))
    };
    let after = run_again(&staged.copies)
        .map_err(|error| refusal(format!("would not load from there: {error}")))?;
    let account = Account { before: report, after: &after, repairs: &repairs };
    if let Some(why) = account.setback() {
        return Err(refusal(why));
    }
    let lines = account.lines(target)?;
    output.put_in_place()?.iter().for_each(|note| tell("note", note));
    lines.iter().for_each(|(level, line)| tell(level, &staged.as_in_place(line)));
    Ok(())
}

fn repairs(
    report: &Report,
    compared: &Compared,
    candidate: Candidate,
    baseline: Option<&Baseline>,
    engines: &Engines,
) -> Repairs {
    let schema = &compared.schemas.candidate;
    let accepted: Arc<[Difference]> =
        baseline.map(|own| own.accepted(compared)).unwrap_or_default().into();
    let mend = |repairer: &Repairer| {
        let start = Outcome { accepted: accepted.clone(), ..repairer.start(schema) };
        let wanted: Vec<_> = report
            .failing()
            .flat_map(|finding| at_fault(finding, report.requirement, &start))
            .collect();
        repair::mend(repairer, &start, &wanted, BUDGET.proofs, Some(Instant::now() + BUDGET.time))
    };
    let (outcome, conflicts) = match candidate {
        Candidate::Draft(draft) => {
            fixes::with_repairer(draft, &compared.schemas, engines, |repairer| {
                fixes::mend_conflicts(draft, repairer, schema, mend(repairer), report)
            })
        }
        Candidate::Operand(_) => (with_repairer(compared, engines, mend), Default::default()),
    };
    let mut changes = outcome.schema.changes_from(schema);
    changes.extend(conflicts.changes);
    Repairs { changes, outcome, conflicts: conflicts.mended }
}
