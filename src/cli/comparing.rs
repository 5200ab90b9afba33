//! `check` and `compare`.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish};

use super::arguments::{Check, Compare, Reporting};
use super::{Exit, fixing, loading, print, tell};
use crate::compare::{Comparison, Detection, Progress, Renaming};
use crate::engine::Panel;
use crate::files::{self, Error};
use crate::finding::{Baseline, Finding, Label, Report, Subject};
use crate::grammar::Xsi;
use crate::lost::corpus;
use crate::lost::review::Review;
use crate::lost::specification::{Draft, Rfc};
use crate::prove::Universe;
use crate::report::{self, Detail};
use crate::schema::stand_ins;
use crate::side::Pair;
use crate::words;

const COARSE: &str = "the baseline has format 1, which is coarser: a difference can grow under it unseen; --update-baseline upgrades it";

pub fn check(arguments: Check) -> Result<Exit, Error> {
    let draft = match (&arguments.draft, &arguments.xsd) {
        (Some(document), _) => Draft::from_document(document)?,
        (None, Some(xsd)) => Draft::from_files(xsd, arguments.ext.as_deref())?,
        (None, None) => Draft::bundled(),
    };
    let rfc = match (&arguments.rfc, &arguments.rng) {
        (Some(document), _) => Rfc::from_document(document)?,
        (None, Some(schema)) => Rfc::from_file(schema)?,
        (None, None) => Rfc::bundled(),
    };
    let catalogs = arguments.loading.catalogs()?;
    let (draft, rfc) = (draft.with_catalogs(&catalogs), rfc.with_catalogs(&catalogs));
    let (corpus, problems): (Vec<_>, Vec<_>) = arguments
        .corpus
        .iter()
        .map(|folder| corpus::read(folder))
        .collect::<Result<Vec<_>, _>>()?
        .into_iter()
        .unzip();
    let (errata, seed) = (arguments.errata.selection, arguments.reporting.seed);
    run(&arguments.reporting, Some(&draft), |panel, progress, _| {
        let mut report = Review {
            draft: &draft,
            rfc,
            errata,
            corpus: corpus.into_iter().flatten().collect(),
            seed,
            panel,
            progress,
        }
        .run()?;
        // The audit has these as conflicts.
        report.defaults.clear();
        report.notes.extend(
            problems.iter().flatten().map(|problem| format!("Left out of the corpus: {problem}.")),
        );
        Ok(report)
    })
}

pub fn compare(arguments: Compare) -> Result<Exit, Error> {
    run(&arguments.reporting, None, |panel, progress, baseline| {
        progress("compiling the schemas");
        let (mut schemas, taken) = loading::pair(&arguments)?;
        if arguments.reporting.fix.is_some() {
            fixing::refuse_unless_xsd(&schemas.candidate)?;
        }
        let roots = || schemas.iter().flat_map(|schema| schema.grammar.root_names());
        if let Some(unknown) =
            arguments.roots.iter().find(|root| !roots().any(|name| Universe::names(root, name)))
        {
            let hint = words::nearest(unknown, roots().map(|name| &*name.local))
                .map(|meant| format!("; did you mean {meant}?"))
                .unwrap_or_default();
            return Err(Error(format!("neither schema has <{unknown}> as a root{hint}")));
        }
        let mut universe = Universe {
            roots: arguments.roots.clone(),
            xsi: if arguments.ignore_xsi { Xsi::Ignored } else { Xsi::Counted },
        };
        let subjects = Pair::new(|side| Subject {
            label: Label::Role(side),
            origin: schemas[side].source.file.clone(),
            language: schemas[side].language,
            files: schemas[side].files.clone(),
        });
        // A baseline of format 1 lists what a new namespace made of every name.
        let detection =
            if baseline.is_some_and(Baseline::is_coarse) { Detection::Off } else { Detection::On };
        let renaming = Renaming::of(&schemas, &universe, &arguments.namespace_changes, detection)?;
        if let Some(renaming) = &renaming {
            (schemas.reference, universe) = (renaming.renamed.clone(), renaming.universe.clone());
        }
        let (mut report, _) = Comparison {
            schemas: schemas.clone(),
            subjects,
            universe,
            seed: arguments.reporting.seed,
            count: arguments.count.map(|count| count as usize),
            curated: Vec::new(),
            oddities: Vec::new(),
            panel,
            progress,
        }
        .run();
        progress("computing patches");
        fixing::offer_patches(&mut report, panel);
        renaming.into_iter().for_each(|own| own.conclude(&schemas.candidate, panel, &mut report));
        report.notes.extend(taken);
        report.notes.extend((!arguments.roots.is_empty()).then(|| {
            format!(
                "Only documents with the root {} were compared.",
                words::or(arguments.roots.iter().map(|root| format!("<{root}>")))
            )
        }));
        report.notes.extend(
            arguments
                .ignore_xsi
                .then(|| "Only documents without xsi attributes were compared.".into()),
        );
        Ok(report)
    })
}

fn run(
    options: &Reporting,
    draft: Option<&Draft>,
    job: impl FnOnce(&Panel, Progress, Option<&Baseline>) -> Result<Report, Error>,
) -> Result<Exit, Error> {
    // A baseline that cannot be read must not be overwritten either: it may be from a later release.
    let stored = options.baseline.as_deref().filter(|path| {
        !options.update_baseline || path.metadata().is_ok_and(|file| file.len() > 0)
    });
    let baseline = stored.map(Baseline::read).transpose()?;
    let panel = Panel::start(&options.engines.wanted)
        .with_guests(&options.engine_commands)
        .map_err(Error)?;
    let mut report = {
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
        job(&panel, &progress, baseline.as_ref().filter(|_| !options.update_baseline))?
    };
    let subjects = &report.subjects;
    report.notes.extend(stand_ins::notes(&[&subjects.reference.files, &subjects.candidate.files]));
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
            if baseline.is_coarse() {
                tell("note", COARSE);
                report.notes.push(words::capitalised(COARSE) + ".");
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
        fixing::fix(target, &report, draft, baseline.as_ref(), &panel)?;
    }
    Ok(match (report.findings.iter().any(Finding::fails), report.has_open_questions()) {
        (true, _) => Exit::Findings,
        (false, true) => Exit::Undecided,
        (false, false) => Exit::Clean,
    })
}
