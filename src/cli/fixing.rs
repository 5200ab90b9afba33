//! `--fix`: writes the mended candidate, and says what was mended and what is left.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::tell;
use crate::engine::Panel;
use crate::files::Error;
use crate::finding::{Baseline, Compared, Finding, Report, Requirement};
use crate::lost::fixes;
use crate::lost::specification::Draft;
use crate::prove::Difference;
use crate::repair::{self, Original, Outcome, Repairer};
use crate::schema::{Language, Schema};
use crate::side::Side;
use crate::source::Source;
use crate::words;

/// Edits that one run tries.
const MOST_PROOFS: usize = 2_000;
/// One proof can take seconds, so the count alone is no bound.
const LONGEST: Duration = Duration::from_secs(120);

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
fn with_repairer<T>(compared: &Compared, panel: &Panel, job: impl FnOnce(&Repairer) -> T) -> T {
    let Compared { schemas, universe } = compared;
    let columns = (!schemas.candidate.source.is_file()).then_some(repair::DRAFT_COLUMNS);
    job(&Repairer { reference: &schemas.reference, universe, panel, columns, admits: &|_| true })
}

pub fn offer_patches(report: &mut Report, panel: &Panel) {
    let Some(compared) = &report.compared else { return };
    // A patch for a document applies to the file that `extract` writes.
    let name_of = |source: &Arc<Source>| {
        if source.is_file() { source.file.clone() } else { repair::extracted_name(source) }
    };
    with_repairer(compared, panel, |repairer| {
        repair::offer(repairer, &compared.schemas.candidate, &mut report.findings, &name_of)
    });
}

/// `draft` is that of `check`.
pub fn fix(
    target: &Path,
    report: &Report,
    draft: Option<&Draft>,
    baseline: Option<&Baseline>,
    panel: &Panel,
) -> Result<(), Error> {
    let Some(compared) = &report.compared else {
        tell(
            "note",
            &format!("{} was not written, since a schema does not compile", target.display()),
        );
        return Ok(());
    };
    let candidate = &compared.schemas.candidate;
    let failing: Vec<&Finding> = report.findings.iter().filter(|finding| finding.fails()).collect();
    let accepted: Arc<[Difference]> =
        baseline.map(|own| own.accepted(compared)).unwrap_or_default().into();
    let mend = |repairer: &Repairer| {
        let start = Outcome { accepted: accepted.clone(), ..repairer.start(candidate) };
        let wanted: Vec<_> = failing
            .iter()
            .flat_map(|finding| at_fault(finding, report.requirement, &start))
            .collect();
        repair::mend(repairer, &start, &wanted, MOST_PROOFS, Some(Instant::now() + LONGEST))
    };
    let (outcome, rest) = match draft {
        Some(draft) => fixes::with_repairer(draft, &compared.schemas, panel, |repairer| {
            fixes::mend_conflicts(draft, repairer, candidate, mend(repairer), &failing)
        }),
        None => (with_repairer(compared, panel, mend), fixes::Conflicts::default()),
    };
    let mut changes = outcome.schema.changes_from(candidate);
    changes.extend(rest.openapi.clone());
    let document = draft.and_then(|draft| draft.document.as_ref()).map(|document| &*document.file);
    repair::write(target, &Original { schema: candidate, document }, &changes)?;
    account(target, &failing, report.requirement, &outcome, &rest);
    Ok(())
}

/// The differences that make a finding fail. It may also hold known ones, and some in the other direction.
fn at_fault(finding: &Finding, requirement: Requirement, outcome: &Outcome) -> Vec<Difference> {
    let counts = |own: &&Difference| match requirement {
        Requirement::Equivalent => true,
        Requirement::Backward => own.accepted_by == Side::Reference,
        Requirement::Forward => own.accepted_by == Side::Candidate,
    };
    let (known, new): (Vec<_>, Vec<_>) =
        finding.differences.iter().filter(counts).cloned().partition(|own| outcome.accepts(own));
    if new.is_empty() { known } else { new }
}

fn account(
    target: &Path,
    failing: &[&Finding],
    requirement: Requirement,
    outcome: &Outcome,
    conflicts: &fixes::Conflicts,
) {
    let verdict = |finding: &&Finding| match &at_fault(finding, requirement, outcome)[..] {
        own if own.iter().any(|own| outcome.has(own)) => Err(repair::left(outcome, own)),
        own @ [_, ..] => Ok(repair::mended(outcome, own)),
        _ => match conflicts.mended.iter().find(|(id, _)| *id == finding.id) {
            Some((_, how)) => Ok(how.clone()),
            None => Err("That takes a decision by the author.".into()),
        },
    };
    let (mended, left): (Vec<_>, Vec<_>) = failing
        .iter()
        .map(|finding| (finding, verdict(finding)))
        .partition(|(_, verdict)| verdict.is_ok());
    for (finding, verdict) in mended.iter().chain(&left) {
        match verdict {
            Ok(how) => tell("mended", &format!("{} {how}", finding.title)),
            Err(why) => tell("left", &format!("{} {why}", finding.title)),
        }
    }
    let open = match outcome.proof.gaps.len() {
        0 => String::new(),
        gaps => format!(
            "; the proof leaves {} undecided, before and after",
            words::count(gaps, "point")
        ),
    };
    tell(
        "note",
        &format!(
            "wrote {}: {} mended, {} left{open}",
            target.display(),
            words::count(mended.len(), "finding"),
            left.len()
        ),
    );
}
