//! Corrections to the draft: those that are computed, and the stored ones that cannot be.
//! One is shown or made only once it has been seen to work on the text in hand.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::specification::{Draft, LABELS, STEM};
use super::{extension, poll};
use crate::audit;
use crate::compare::Trial;
use crate::engine::{Engines, verdicts_under_xsd_1_1};
use crate::finding::{Assurance, Citation, Compared, Finding, Fix, Kind, Report};
use crate::prove::Universe;
use crate::repair::BUDGET;
use crate::repair::{self, Outcome, Repairer};
use crate::schema::Schema;
use crate::side::{Pair, Side};
use crate::source::{Patch, Source};
use crate::xml::{self, Name, XML_NS};

macro_rules! patches {
    ($($name:literal),*) => {
        [$(Patch { name: $name, diff: include_str!(concat!("../../schemas/fixes/", $name, ".patch")) }),*]
    };
}

const ASSERTIONS: [Patch; 2] = patches!["each-exception-once", "message-with-language"];
const OPENAPI_PATCHES: [Patch; 3] =
    patches!["json-media-type", "poll-parameter", "list-of-partial-locations"];

const LOCATED: &str = "Import the W3C's 2001/03 edition of xml.xsd by its address. A validator that is offline needs a local copy of it.";

/// Runs `job` with a repairer that keeps the defaults and the extension schema as sound as they are.
pub fn with_repairer<T>(
    draft: &Draft,
    schemas: &Pair<Arc<Schema>>,
    engines: &Engines,
    job: impl FnOnce(&Repairer) -> T,
) -> T {
    let defaults = |candidate: &Schema| {
        cases(&audit::defaults(
            Pair { reference: &schemas.reference.grammar, candidate: &candidate.grammar },
            LABELS,
        ))
    };
    let bears_extension = |main: &Schema| {
        draft.extension.iter().all(|source| {
            Schema::compile(source, "extension", std::slice::from_ref(&main.source)).is_ok()
        })
    };
    let admits = |mended: &Arc<Schema>| {
        defaults(mended).is_subset(&defaults(&schemas.candidate))
            && (bears_extension(mended) || !bears_extension(&schemas.candidate))
    };
    let columns = Some(repair::DRAFT_COLUMNS);
    job(&Repairer {
        reference: &schemas.reference,
        universe: &Universe::default(),
        engines,
        columns,
        admits: &admits,
    })
}

fn extension_repairer<'a>(compared: &'a Compared, engines: &'a Engines) -> Repairer<'a> {
    let Compared { schemas, universe } = compared;
    let columns = Some(repair::DRAFT_COLUMNS);
    Repairer { reference: &schemas.reference, universe, engines, columns, admits: &|_| true }
}

pub fn attach(
    draft: &Draft,
    schemas: Option<&Pair<Arc<Schema>>>,
    trials: &[Trial],
    engines: &Engines,
    report: &mut Report,
) {
    let shared = shared_shapes(trials);
    // Without a document, a patch is for the file that --out writes.
    let name_of = |source: &Arc<Source>| match &draft.document {
        None if draft.xsd.iter().any(|own| own.is(source)) => format!("{STEM}.xsd"),
        None if draft.extension.iter().any(|own| own.is(source)) => {
            format!("{}.xsd", extension::STEM)
        }
        None if draft.openapi.iter().any(|own| own.is(source)) => "openapi.yaml".into(),
        _ => source.file.clone(),
    };
    let on_schema = |patch: &Patch| {
        let original = &schemas?.candidate.source;
        let patched = patch.apply(original)?;
        let removed = tested(
            &schemas?.candidate,
            &Schema::compile(&patched, STEM, &[]).ok()?,
            &shared,
            trials,
            report,
        )?;
        Some((removed, stored(patch, Assurance::Tested, (original.clone(), patched), &name_of)))
    };
    let on_openapi = |patch: &Patch| {
        let original = draft.openapi.as_ref()?;
        let (patched, removed) = rechecked(draft, patch, original)?;
        Some((removed, stored(patch, Assurance::Rechecked, (original.clone(), patched), &name_of)))
    };
    let working: Vec<_> = ASSERTIONS
        .par_iter()
        .filter_map(on_schema)
        .chain(OPENAPI_PATCHES.par_iter().filter_map(on_openapi))
        .collect();
    for finding in &mut report.findings {
        let mends = working.iter().find(|(removed, _)| is_among(finding, removed));
        finding.fix = mends.map(|(_, fix)| fix.clone());
    }
    if let Some(Report { compared: Some(compared), findings, .. }) = report.extension.as_deref_mut()
    {
        let repairer = extension_repairer(compared, engines);
        repair::offer(&repairer, &compared.schemas.candidate, findings, &name_of);
    }
    let Some(schemas @ Pair { candidate, .. }) = schemas else { return };
    with_repairer(draft, schemas, engines, |repairer| {
        repair::offer(repairer, candidate, &mut report.findings, &name_of);
        if let Some(finding) =
            report.findings.iter_mut().find(|finding| is_about_xml_import(finding, candidate))
            && let Some(located) = repairer.locate_xml_namespace(&repairer.start(candidate))
        {
            finding.fix =
                Some(repair::patch_of(finding, LOCATED.into(), candidate, &located, &name_of));
        }
    });
}

/// What `--fix` does about the conflicts that the audit found.
#[derive(Default)]
pub struct Conflicts {
    /// The extension schema and the OpenAPI description, before and after.
    pub changes: Vec<(Arc<Source>, Arc<Source>)>,
    /// The id of each finding that is gone, and what was done.
    pub mended: Vec<(String, String)>,
}

pub fn mend_conflicts(
    draft: &Draft,
    repairer: &Repairer,
    original: &Schema,
    mut outcome: Outcome,
    report: &Report,
) -> (Outcome, Conflicts) {
    let failing = Vec::from_iter(report.failing());
    let mut conflicts = mend_extension(report, &failing, repairer.engines);
    if let Some(finding) = failing.iter().find(|finding| is_about_xml_import(finding, original)) {
        let is_unlocated = |schema: &Schema| {
            schema.unlocated_imports.iter().any(|import| import.namespace == XML_NS)
        };
        if is_unlocated(&outcome.schema) {
            outcome = repairer.locate_xml_namespace(&outcome).unwrap_or(outcome);
        }
        conflicts
            .mended
            .extend((!is_unlocated(&outcome.schema)).then(|| (finding.id.clone(), LOCATED.into())));
    }
    // Without a document, only the XSD is written.
    let Some(openapi) = draft.openapi.as_ref().filter(|_| draft.document.is_some()) else {
        return (outcome, conflicts);
    };
    let mut current = openapi.clone();
    for patch in &OPENAPI_PATCHES {
        let Some((patched, removed)) = rechecked(draft, patch, &current) else { continue };
        for finding in failing.iter().filter(|finding| is_among(finding, &removed)) {
            conflicts.mended.push((finding.id.clone(), summary(patch)));
            current = patched.clone();
        }
    }
    conflicts.changes.extend((openapi.text != current.text).then(|| (openapi.clone(), current)));
    (outcome, conflicts)
}

/// The built-in extension schema is not written anywhere, so it is not mended.
fn mend_extension(report: &Report, failing: &[&Finding], engines: &Engines) -> Conflicts {
    let Some(Report { compared: Some(compared), findings, .. }) = report.extension.as_deref()
    else {
        return Conflicts::default();
    };
    let (schema, repairer) = (&compared.schemas.candidate, extension_repairer(compared, engines));
    let with_copy = |own| Some((own, *failing.iter().find(|copy| copy.is_copy_of(own))?));
    let pairs = findings.iter().filter_map(with_copy).filter(|_| schema.source.folder.is_some());
    let pairs: Vec<(&Finding, &Finding)> = pairs.collect();
    let wanted = Vec::from_iter(pairs.iter().flat_map(|(own, _)| own.differences.clone()));
    let outcome =
        repair::mend(&repairer, &repairer.start(schema), &wanted, BUDGET.extension_proofs, None);
    let how = |(own, copy): &(&Finding, &Finding)| {
        (copy.id.clone(), repair::mended(&outcome, &own.differences))
    };
    Conflicts {
        changes: outcome.schema.changes_from(schema),
        mended: pairs.iter().map(how).collect(),
    }
}

fn is_about_xml_import(finding: &Finding, schema: &Schema) -> bool {
    let imports = schema.unlocated_imports.iter().filter(|import| import.namespace == XML_NS);
    let mut cited = imports.map(|import| Citation::new(&import.site, XML_NS, None));
    let is_it = |own: &Citation, import: &Citation| {
        (&own.file, own.line, &own.name) == (&import.file, import.line, &import.name)
    };
    finding.kind == Kind::SpecConflict
        && cited.any(|import| matches!(&finding.sites[..], [only] if is_it(only, &import)))
}

fn is_among(finding: &Finding, cases: &BTreeSet<String>) -> bool {
    finding.cases.iter().all(|case| cases.contains(case))
}

fn cases(findings: &[Finding]) -> BTreeSet<String> {
    findings.iter().flat_map(|finding| finding.cases.clone()).collect()
}

/// The patched description and the cases that are gone from it, if it has no new one.
fn rechecked(
    draft: &Draft,
    patch: &Patch,
    openapi: &Arc<Source>,
) -> Option<(Arc<Source>, BTreeSet<String>)> {
    let patched = patch.apply(openapi)?;
    let [before, after] = [openapi, &patched]
        .map(|source| cases(&poll::audit(source, draft.document.as_ref()).checked.findings));
    after.is_subset(&before).then(|| (patched, &before - &after))
}

/// The words above the first hunk.
fn summary(patch: &Patch) -> String {
    let lines = patch.diff.lines().take_while(|line| !line.starts_with("--- "));
    lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" ")
}

/// What a stored patch did to this very text.
fn stored(
    patch: &Patch,
    assurance: Assurance,
    change: (Arc<Source>, Arc<Source>),
    name_of: &dyn Fn(&Arc<Source>) -> String,
) -> Fix {
    let diff = repair::diff_of(&[change], name_of);
    Fix::Patch { name: patch.name.into(), summary: summary(patch), assurance, diff }
}

/// The cases that `patched` mends, if `shared`, which both schemas accepted, still pass.
fn tested(
    original: &Schema,
    patched: &Schema,
    shared: &[&str],
    trials: &[Trial],
    report: &Report,
) -> Option<BTreeSet<String>> {
    // The patches only add assertions, which cannot make a document valid that was not.
    let verdicts = verdicts_under_xsd_1_1(patched, shared);
    let failing =
        shared.iter().copied().zip(verdicts).filter(|(_, verdict)| *verdict != Some(true));
    let (failing, verdicts): (Vec<&str>, Vec<_>) = failing.unzip();
    // The 1.1 validator has quirks of its own, so a failure counts only if the patch caused it.
    if !failing.is_empty() && verdicts_under_xsd_1_1(original, &failing) != verdicts {
        return None;
    }
    let rejects = |texts: &[&str]| {
        verdicts_under_xsd_1_1(patched, texts).into_iter().map(|verdict| verdict == Some(false))
    };
    let (surplus, witnesses): (Vec<&Finding>, Vec<&str>) = (report.of_kind(Kind::SchemaDifference))
        .filter(|finding| finding.accepted_by == Some(Side::Candidate))
        .filter_map(|finding| Some((finding, finding.examples.first()?.document.as_str())))
        .unzip();
    let is_gone_from_the_corpus = |finding: &&Finding| {
        let shows_it = |trial: &&Trial| {
            let case = trial.cause.as_ref().map(|cause| cause.difference.case());
            case.is_some_and(|case| finding.cases.contains(&case))
        };
        let texts = trials.iter().filter(shows_it).map(|trial| trial.document.text.as_str());
        rejects(&Vec::from_iter(texts)).all(|is_rejected| is_rejected)
    };
    let mended =
        surplus.into_iter().zip(rejects(&witnesses)).filter(|(_, is_rejected)| *is_rejected);
    let mended = mended.map(|(finding, _)| finding).filter(is_gone_from_the_corpus);
    Some(mended.flat_map(|finding| finding.cases.clone()).collect())
}

/// Enough of the documents that both schemas accept to hold every shape of element among them.
fn shared_shapes(trials: &[Trial]) -> Vec<&str> {
    let is_shared = |trial: &&Trial| trial.verdicts.both(|verdicts| verdicts.ours() == Some(true));
    let mut shapes = FxHashSet::default();
    let texts = trials.iter().filter(is_shared).map(|trial| trial.document.text.as_str());
    texts.filter(|text| adds_a_shape(text, &mut shapes)).collect()
}

/// The assertions count children and attributes and read no value, so a document tests them anew
/// only if one of its elements has other ones than any before.
fn adds_a_shape(text: &str, shapes: &mut FxHashSet<[Vec<Name>; 3]>) -> bool {
    let Ok(tree) = xml::parse(text) else { return true };
    let known = shapes.len();
    shapes.extend(tree.root_element().descendants().filter(|node| node.is_element()).map(
        |element| {
            let mut children: Vec<Name> = xml::child_elements(element).map(Name::of).collect();
            children.sort();
            let attributes = element.attributes().map(|own| Name::of_attribute(&own)).collect();
            [vec![Name::of(element)], attributes, children]
        },
    ));
    shapes.len() > known
}
