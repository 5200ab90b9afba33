//! The main job: a draft's XSD against the RFC's RELAX NG, with the audit of both documents.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::corpus::{self, Curated};
use super::errata::Selection;
use super::specification::{Draft, Rfc};
use super::{extension, fixes, poll, rules};
use crate::audit;
use crate::compare::{Comparison, Progress, Trial};
use crate::engine::Panel;
use crate::files::Error;
use crate::finding::{Citation, Finding, Report, Subject};
use crate::prove::{self, Universe};
use crate::schema::{Language, Schema};
use crate::side::{Pair, Side};
use crate::source::{BlockKind, Source};
use crate::words;
use crate::xml::Refusal;

pub const LABELS: Pair<&str> = Pair { reference: "the RELAX NG", candidate: "the XSD" };
pub const STEM: &str = "lost1";

pub struct Review<'a> {
    pub draft: Draft,
    pub rfc: Rfc,
    pub errata: Selection,
    /// A user's documents, to run beside the bundled ones.
    pub corpus: Vec<Curated>,
    pub seed: u64,
    pub panel: &'a Panel,
    pub progress: Progress<'a>,
}

/// The schemas that compiled.
struct Compiled {
    main: Pair<Option<Arc<Schema>>>,
    extension: Option<Arc<Schema>>,
}

impl Review<'_> {
    pub fn run(self) -> Result<Report, Error> {
        (self.progress)("compiling the schemas");
        let amended = self.errata.apply(self.rfc.schema.clone());
        let mut findings = Vec::new();
        let compiled = self.compile(&amended.source, &mut findings)?;
        let errata = match amended.applied.as_slice() {
            [] => "no errata".into(),
            [only] => format!("erratum {only}"),
            several => format!("errata {}", words::and(several)),
        };
        let origins = Pair {
            reference: format!("{} with {errata}", self.rfc.name),
            candidate: self.draft.name.clone(),
        };
        let languages = Pair { reference: Language::RelaxNg, candidate: Language::Xsd };
        let files = |side: Side| {
            compiled.main[side].as_ref().map(|schema| schema.files.clone()).unwrap_or_default()
        };
        let subjects = Pair::new(|side| Subject {
            label: LABELS[side],
            origin: origins[side].clone(),
            language: languages[side],
            files: files(side),
        });

        let both = compiled
            .main
            .reference
            .clone()
            .zip(compiled.main.candidate.clone())
            .map(|(reference, candidate)| Pair { reference, candidate });
        let (mut report, trials) = match &both {
            Some(schemas) => self.compare(schemas, subjects, compiled.extension.as_ref()),
            None => (Report::without_comparison(subjects), Vec::new()),
        };
        (self.progress)("auditing the documents");
        report.findings.extend(findings);
        report.findings.extend(both.iter().flat_map(|schemas| self.audit_schemas(schemas)));
        report.findings.extend(
            compiled
                .extension
                .iter()
                .flat_map(|schema| audit::imports(schema, "extension schema", self.panel)),
        );
        report.findings.extend(self.audit_texts(&compiled));
        report.findings.extend(
            self.draft
                .openapi
                .iter()
                .flat_map(|openapi| poll::audit(openapi, self.draft.document.as_ref())),
        );
        report.findings.extend(self.unmet_expectations(&trials));
        compiled
            .main
            .reference
            .iter()
            .for_each(|schema| self.compare_restatement(schema, &mut report));
        report.findings.sort_by_key(|finding| finding.kind);

        (self.progress)("trying the proposed patches");
        fixes::attach(&self, both.as_ref(), &trials, &mut report);
        self.add_notes(&amended.unfit, &mut report);
        report.engines = self.panel.statuses();
        Ok(report)
    }

    fn compile(
        &self,
        reference: &Arc<Source>,
        findings: &mut Vec<Finding>,
    ) -> Result<Compiled, Error> {
        let mut compile =
            |source: &Arc<Source>, role: &str, side, stem, companions: &[Arc<Source>]| {
                let language =
                    if side == Side::Reference { Language::RelaxNg } else { Language::Xsd };
                if Language::of(source).is_ok_and(|found| found != language) {
                    return Err(Error(format!(
                        "{}: it is not written in {}; `lostcheck compare` takes any two schemas",
                        source.file,
                        language.name()
                    )));
                }
                match Schema::compile(source, stem, companions) {
                    Ok(schema) => Ok(Some(Arc::new(schema))),
                    Err(error) if error.refusal == Refusal::Unreadable => Err(error.into()),
                    Err(error) => {
                        findings.push(Finding::schema_error(role, side, &error));
                        Ok(None)
                    }
                }
            };
        let main = Pair {
            reference: compile(reference, "RELAX NG", Side::Reference, STEM, &[])?,
            candidate: compile(&self.draft.xsd, "XSD", Side::Candidate, STEM, &[])?,
        };
        // An extension that imports a broken schema is not to be blamed for it.
        let companions: Vec<_> =
            main.candidate.iter().map(|schema| schema.source.clone()).collect();
        let extension = self.draft.extension.as_ref().map(|source| {
            compile(source, "extension schema", Side::Candidate, "extension", &companions)
        });
        Ok(Compiled { main, extension: extension.transpose()?.flatten() })
    }

    fn compare(
        &self,
        schemas: &Pair<Arc<Schema>>,
        subjects: Pair<Subject>,
        extension: Option<&Arc<Schema>>,
    ) -> (Report, Vec<Trial>) {
        let curated: Vec<_> = corpus::bundled()
            .iter()
            .chain(&self.corpus)
            .map(|curated| curated.document.clone())
            .collect();
        let (run, oddities) = extension
            .map(|schema| extension::exercise(schema, &curated, self.seed, self.panel))
            .unzip();
        let comparison = Comparison {
            schemas: schemas.clone(),
            subjects,
            universe: Universe::default(),
            seed: self.seed,
            curated,
            oddities: oddities.unwrap_or_default(),
            panel: self.panel,
            progress: self.progress,
        };
        let (mut report, trials) = comparison.run();
        report.corpus.iter_mut().for_each(|corpus| corpus.extension = run);
        (report, trials)
    }

    pub(super) fn audit_schemas(&self, schemas: &Pair<Arc<Schema>>) -> Vec<Finding> {
        let grammars = Pair::new(|side| &schemas[side].grammar);
        let documents: Vec<_> = self.rfc.document.iter().chain(&self.draft.document).collect();
        [
            audit::unreachable(grammars, LABELS, &documents),
            audit::defaults(grammars, LABELS),
            audit::imports(&schemas.candidate, "XSD", self.panel),
        ]
        .concat()
    }

    fn audit_texts(&self, compiled: &Compiled) -> Vec<Finding> {
        let labelled = [
            (LABELS.reference, &compiled.main.reference),
            (LABELS.candidate, &compiled.main.candidate),
            ("the extension schema", &compiled.extension),
        ];
        let grammars: Vec<_> = labelled
            .iter()
            .filter_map(|(label, schema)| Some((*label, &schema.as_ref()?.grammar)))
            .collect();
        let mut declared: BTreeSet<&str> = grammars
            .iter()
            .flat_map(|(_, grammar)| {
                grammar.element_ids().flat_map(|id| grammar[id].names.listed())
            })
            .map(|name| &*name.local)
            .collect();
        let mut foreign = rules::foreign_names();
        foreign.extend(
            grammars
                .iter()
                .flat_map(|(_, grammar)| grammar.attribute_decls())
                .filter_map(|attribute| Some(&*attribute.names.single()?.local)),
        );
        // A schema that does not compile still shows which names it means to declare.
        let broken = [
            (Some(&self.draft.xsd), &compiled.main.candidate),
            (self.draft.extension.as_ref(), &compiled.extension),
        ];
        declared.extend(
            broken
                .into_iter()
                .filter_map(|(source, schema)| source.filter(|_| schema.is_none()))
                .flat_map(|source| source.text.split(['"', '“', '”']))
                .filter(|word| crate::datatype::is_nc_name(word)),
        );

        let documents =
            [(&self.draft.name, &self.draft.document), (&self.rfc.name, &self.rfc.document)];
        let documents =
            documents.into_iter().filter_map(|(name, document)| Some((name, document.as_ref()?)));
        documents
            .flat_map(|(name, document)| {
                [
                    audit::examples(document, name, &grammars),
                    audit::undeclared_names(document, name, &declared, &foreign),
                ]
                .concat()
            })
            .collect()
    }

    /// The documents of the user's corpus on which a schema goes against the manifest.
    fn unmet_expectations(&self, trials: &[Trial]) -> Vec<Finding> {
        let judged = self.corpus.iter().rev().zip(trials.iter().rev()).rev();
        let finding = |side: Side| {
            let unmet = judged.clone().filter(|(curated, trial)| {
                curated
                    .entry
                    .expected(side)
                    .is_some_and(|expected| trial.ballots[side].ours() == Some(!expected))
            });
            let cite = |(curated, _): (&Curated, _)| {
                let text = format!(
                    "expected to be {}",
                    if curated.entry.expected(side) == Some(true) { "valid" } else { "invalid" }
                );
                Citation {
                    file: curated.document.origin.clone(),
                    line: 1,
                    name: curated.entry.file.clone(),
                    side: None,
                    text,
                    amended_by: None,
                }
            };
            let sites: Vec<Citation> = unmet.map(cite).collect();
            let title = format!(
                "{} goes against the corpus's manifest on {}.",
                words::capitalised(LABELS[side]),
                words::count(sites.len(), "document")
            );
            let cases = sites
                .iter()
                .map(|site| format!("manifest:{}:{}", side.name(), site.name))
                .collect();
            (!sites.is_empty()).then(|| Finding {
                cases,
                ..audit::conflict(&format!("manifest/{}", side.name()), title, sites)
            })
        };
        Side::BOTH.into_iter().filter_map(finding).collect()
    }

    /// The RFC prints its schema in both syntaxes, and the two had better agree.
    fn compare_restatement(&self, normative: &Schema, report: &mut Report) {
        let Some(source) =
            self.rfc.restatement.clone().map(|source| self.errata.apply(source).source)
        else {
            return;
        };
        let proof = match Schema::compile(&source, STEM, &[]) {
            Ok(restated) => prove::prove(
                Pair { reference: &normative.grammar, candidate: &restated.grammar },
                &Universe::default(),
            ),
            Err(error) => {
                return report.findings.push(Finding::schema_error(
                    "RELAX NG in XML syntax",
                    Side::Reference,
                    &error,
                ));
            }
        };
        let name = &self.rfc.name;
        if let Some(first) = proof.differences.iter().min_by_key(|difference| difference.size) {
            let sites = first
                .cause
                .sites
                .iter()
                .flatten()
                .map(|site| Citation::new(site, &first.cause.parent, Some(Side::Reference)))
                .collect();
            let title = format!(
                "The compact and XML schemas of {name} differ in <{}>.",
                first.cause.parent
            );
            report.findings.push(
                audit::conflict("restatement", title, sites)
                    .noting("`lostcheck extract` and `lostcheck compare` list every difference."),
            );
        } else if proof.gaps.is_empty() {
            report
                .notes
                .push(format!("The compact and XML schemas of {name} are proved equivalent."));
        }
    }

    fn add_notes(&self, unfit_errata: &[&str], report: &mut Report) {
        for id in unfit_errata {
            report.notes.push(format!(
                "Erratum {id} was not applied: it does not fit {}, which may have it already.",
                self.rfc.name
            ));
        }
        let unread = [("--draft", &self.draft.document), ("--rfc", &self.rfc.document)]
            .into_iter()
            .filter(|(_, document)| document.is_none());
        let (flags, owners): (Vec<_>, Vec<_>) = unread
            .map(|(flag, _)| (flag, if flag == "--rfc" { "the RFC" } else { "the draft" }))
            .unzip();
        if !flags.is_empty() {
            report.notes.push(format!(
                "The prose and examples of {} were not audited; that takes {}.",
                words::and(owners),
                words::and(flags)
            ));
        }
        if self
            .draft
            .document
            .as_ref()
            .is_some_and(|document| document.blocks_of(BlockKind::Xsd).count() > 2)
        {
            report.notes.push("The draft prints more than two XML Schemas; only the main one and the first other one were checked.".into());
        }
        for finding in report
            .findings
            .iter_mut()
            .filter(|finding| finding.accepted_by.is_some() && finding.id.contains("/value/xml:"))
        {
            if report
                .subjects
                .candidate
                .files
                .iter()
                .any(|file| file.source.file == crate::xsd::SUPPLIED_XML_SCHEMA)
            {
                finding.notes.push("The XSD takes this type from the W3C's schema for the xml namespace, so the difference depends on which edition of that a validator loads. The current one was used.".into());
            }
        }
    }
}
