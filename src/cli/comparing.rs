//! `compare`.

use super::arguments::Compare;
use super::running::{Candidate, Setting, run};
use super::{Exit, fixing, loading};
use crate::compare::{Comparison, Detection, Renaming};
use crate::files::Error;
use crate::finding::{Baseline, Label, Subject};
use crate::instance::Xsi;
use crate::prove::Universe;
use crate::schema::operand::Operand;
use crate::side::Pair;
use crate::words;

pub fn compare(arguments: Compare) -> Result<Exit, Error> {
    let (reference, given) =
        (Operand::read(&arguments.reference)?, Operand::read(&arguments.candidate)?);
    run(&arguments.reporting, Candidate::Operand(&given), |setting| {
        let Setting { engines, progress, baseline, .. } = setting;
        progress("compiling the schemas");
        let mended = setting.mended(&arguments.candidate).map(Operand::read).transpose()?;
        let candidate = mended.as_ref().unwrap_or(&given);
        let (mut schemas, mut account) = loading::pair(&reference, candidate, &arguments.loading)?;
        if arguments.reporting.fix.is_some() {
            fixing::refuse_unless_xsd(&schemas.candidate)?;
        }
        let mut universe = Universe {
            roots: arguments.roots.clone(),
            xsi: if arguments.ignore_xsi { Xsi::Ignored } else { Xsi::Counted },
        };
        account.reach_definitions(&mut schemas, &universe);
        let roots = || schemas.iter().flat_map(|schema| schema.grammar.root_names());
        let is_unknown = |root: &&String| {
            let alone = Universe { roots: vec![root.to_string()], ..Universe::default() };
            schemas.both(|schema| alone.roots_of(&schema.grammar).is_empty())
        };
        if let Some(unknown) = arguments.roots.iter().find(is_unknown) {
            let hint = words::nearest(unknown, roots().map(|name| &*name.local))
                .map(|meant| format!("; did you mean {meant}?"))
                .unwrap_or_default();
            return Err(Error(format!("neither schema has <{unknown}> as a root{hint}")));
        }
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
            count: setting.corpus_size(arguments.count),
            curated: Vec::new(),
            engines,
            progress,
        }
        .run();
        renaming.into_iter().for_each(|own| own.conclude(&schemas.candidate, engines, &mut report));
        account.add_to(&mut report);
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
