//! What `check` and `compare` do around their job: baseline, report, repair and exit status.

use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish};

use super::arguments::Reporting;
use super::{Exit, fixing, print, tell};
use crate::compare::Progress;
use crate::engine::Engines;
use crate::files::{self, Error};
use crate::finding::{Baseline, Finding, Report};
use crate::lost::specification::Draft;
use crate::report::{self, Detail};
use crate::schema::operand::Operand;
use crate::schema::stand_ins;
use crate::words;

const COARSE: &str = "the baseline has format 1, which is coarser: a difference can grow under it unseen; --update-baseline upgrades it";

/// What the user gave to be measured.
#[derive(Clone, Copy)]
pub enum Candidate<'a> {
    /// To `check`.
    Draft(&'a Draft),
    /// To `compare`.
    Operand(&'a Operand),
}

/// What a job runs with. `--fix` runs the job a second time, on mended copies of the candidate's files.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub engines: &'a Engines,
    pub progress: Progress<'a>,
    pub baseline: Option<&'a Baseline>,
    /// Each file as the user named it, and its copy.
    copies: &'a [(PathBuf, PathBuf)],
    evidence: Evidence,
}

#[derive(Clone, Copy)]
enum Evidence {
    ProofAndCorpus,
    /// For each patch of a report. It counts only if it is complete, and then a corpus adds no finding.
    Proof,
}

impl<'a> Setting<'a> {
    /// How many documents to generate, where the user has `asked` for a number or for none.
    pub fn corpus_size(&self, asked: Option<u32>) -> Option<usize> {
        match self.evidence {
            Evidence::ProofAndCorpus => asked.map(|count| count as usize),
            Evidence::Proof => Some(0),
        }
    }

    /// What to read in the place of the candidate's `file`; nothing in the first run.
    pub fn mended(&self, file: &Path) -> Option<&'a Path> {
        self.copies.iter().find(|(original, _)| original == file).map(|(_, copy)| copy.as_path())
    }
}

pub fn run(
    options: &Reporting,
    candidate: Candidate,
    job: impl Fn(Setting) -> Result<Report, Error>,
) -> Result<Exit, Error> {
    // A baseline that cannot be read must not be overwritten either: it may be from a later release.
    let stored = options.baseline.as_deref().filter(|path| {
        !options.update_baseline || path.metadata().is_ok_and(|file| file.len() > 0)
    });
    let baseline = stored.map(Baseline::read).transpose()?;
    let engines = Engines::start(&options.engines.wanted)
        .with_custom(&options.engine_commands)
        .map_err(Error)?;
    let run_job = |copies: &[(PathBuf, PathBuf)]| {
        let spinner = ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear);
        if !spinner.is_hidden() {
            spinner.enable_steady_tick(Duration::from_millis(100));
        }
        let progress = |stage: &str| {
            spinner.set_message(stage.to_owned());
            if options.verbose {
                let seconds = format!("{:.3}", spinner.elapsed().as_secs_f64());
                spinner.suspend(|| tell(&seconds, stage));
            }
        };
        let baseline = baseline.as_ref().filter(|_| !options.update_baseline);
        let evidence = Evidence::ProofAndCorpus;
        let setting =
            Setting { engines: &engines, progress: &progress, baseline, copies, evidence };
        let mut report = job(setting)?;
        if matches!(candidate, Candidate::Operand(_)) && copies.is_empty() {
            progress("computing patches");
            let (own, evidence) = (&Engines::start(&[]), Evidence::Proof);
            fixing::offer_patches(&mut report, candidate, &engines, |copies| {
                job(Setting { engines: own, progress: &|_| (), baseline, copies, evidence })
            });
        }
        Ok::<_, Error>(report)
    };
    let mut report = run_job(&[])?;
    let subjects = &report.subjects;
    report.notes.extend(stand_ins::notes(&[&subjects.reference.files, &subjects.candidate.files]));
    if let Some(schemas) = report.compared.as_ref().map(|compared| &compared.schemas) {
        report.notes.extend(stand_ins::ids::notes(&[&schemas.reference, &schemas.candidate]));
    }
    match (&baseline, options.baseline.as_deref().filter(|_| options.update_baseline)) {
        (_, Some(path)) => {
            let updated = Baseline::of(&report, path);
            updated.write()?;
            updated.mark(&mut report)?;
            baseline.iter().for_each(|earlier| earlier.note_gone(&mut report));
            tell("note", &format!("wrote the baseline {}", path.display()));
        }
        (Some(baseline), None) => {
            baseline.mark(&mut report)?;
            let coarse = baseline.is_coarse().then(|| COARSE.to_owned());
            for notice in coarse.into_iter().chain(baseline.notice_of_later_checks(&report)) {
                tell("note", &notice);
                report.notes.push(words::capitalised(&notice) + ".");
            }
        }
        (None, None) => {}
    }
    report.require(options.requirement);
    if let Some(folder) = &options.out {
        report::write_evidence(&report, folder)?;
        let text = report::of_comparison(&report, options.format, Detail::All);
        files::write(&folder.join("report").with_extension(options.format.extension()), &text)?;
    }
    let detail = if options.all { Detail::All } else { Detail::Pressing };
    print(&report::of_comparison(&report, options.format, detail))?;
    if let Some(target) = &options.fix {
        let in_force = options.baseline.as_deref().filter(|_| options.update_baseline);
        let in_force = in_force.map(Baseline::read).transpose()?;
        let in_force = in_force.as_ref().or(baseline.as_ref());
        fixing::fix(target, &report, candidate, in_force, &engines, |copies| {
            let mut again = run_job(copies)?;
            in_force.iter().try_for_each(|baseline| baseline.mark(&mut again))?;
            again.require(options.requirement);
            Ok(again)
        })?;
    }
    Ok(match (report.findings.iter().any(Finding::fails), report.has_open_questions()) {
        (true, _) => Exit::Findings,
        (false, true) => Exit::Undecided,
        (false, false) => Exit::Clean,
    })
}
