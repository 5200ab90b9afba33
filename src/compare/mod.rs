//! Compares two schemas: proves, runs the corpus, and has outside engines confirm both.
//!
//! The proof and the corpus are made apart, so each checks the other: a disagreement in the corpus
//! must be a difference that was proved, and a witness must get its verdicts from the engines. What
//! fails either test is reported as a doubt. It does not know where the schemas came from.

mod account;
mod blame;
mod confirm;
mod custom_engines;
mod engine_quirks;
mod nearest;
mod renaming;

use std::sync::Arc;

pub use account::Account;
pub use renaming::{Detection, Renaming};

use crate::engine::{EngineVerdicts, Engines, LoadedSchema};
use crate::finding::{self, Compared, CorpusRun, Example, Report, Subject, Undecided};
use crate::generate::{self, Generated};
use crate::grammar::{Grammar, NameClass};
use crate::prove::{self, Reading, Tracer, Universe};
use crate::schema::Schema;
use crate::side::{Pair, Side};
use crate::xml::{self, Element};

/// Of the documents that the schemas disagree on, the smallest are traced, up to this much text.
const MOST_TRACED_BYTES: usize = 800_000;

pub type Progress<'a> = &'a (dyn Fn(&str) + Sync);

pub struct Comparison<'a> {
    pub schemas: Pair<Arc<Schema>>,
    pub subjects: Pair<Subject>,
    pub universe: Universe,
    pub seed: u64,
    /// How many documents to generate; none for a number that suits the schemas.
    pub count: Option<usize>,
    /// Well-formed documents to run beside the generated ones.
    pub curated: Vec<Generated>,
    pub engines: &'a Engines,
    pub progress: Progress<'a>,
}

/// A document of the corpus, and what came of it.
pub struct Trial {
    pub document: Generated,
    pub verdicts: Pair<EngineVerdicts>,
    /// Why just one schema accepts it, if that is so and it was traced.
    pub cause: Option<Reading>,
}

impl Trial {
    pub fn is_disagreement(&self) -> bool {
        accepted_only_by(self.verdicts).is_some()
    }
}

fn accepted_only_by(verdicts: Pair<EngineVerdicts>) -> Option<Side> {
    verdicts
        .only(|verdicts| verdicts.ours() == Some(true))
        .filter(|_| verdicts.both(|verdicts| verdicts.ours().is_some()))
}

struct LoadedPair<'a>(Pair<LoadedSchema<'a>>);

impl<'a> LoadedPair<'a> {
    fn new(engines: &'a Engines, schemas: Pair<&Arc<Schema>>) -> Self {
        let (reference, candidate) =
            rayon::join(|| engines.load(schemas.reference), || engines.load(schemas.candidate));
        Self(Pair { reference, candidate })
    }

    fn judge(&self, documents: &[&str]) -> Vec<Pair<EngineVerdicts>> {
        let (reference, candidate) =
            rayon::join(|| self.0.reference.judge(documents), || self.0.candidate.judge(documents));
        reference
            .into_iter()
            .zip(candidate)
            .map(|(reference, candidate)| Pair { reference, candidate })
            .collect()
    }

    fn examples(&self, documents: Vec<String>) -> Vec<Example> {
        let verdicts = self.judge(&documents.iter().map(String::as_str).collect::<Vec<_>>());
        documents
            .into_iter()
            .zip(verdicts)
            .map(|(document, verdicts)| Example { document, verdicts })
            .collect()
    }
}

impl Comparison<'_> {
    pub fn run(mut self) -> (Report, Vec<Trial>) {
        let schemas = self.schemas.clone();
        let grammars = Pair::new(|side| &schemas[side].grammar);
        (self.progress)("proving, and generating the corpus");
        let (proof, corpus) = rayon::join(
            || {
                let proof = prove::prove(grammars, &self.universe);
                (self.progress)("the proof is done; finishing the corpus");
                proof
            },
            || {
                generate::generate(
                    &[grammars.reference, grammars.candidate],
                    &self.universe,
                    self.count
                        .map_or(corpus_size(grammars)..=generate::BUDGET.most_documents, |count| {
                            count..=count
                        }),
                    self.seed,
                )
            },
        );
        let coverage = Pair { reference: corpus.coverage[0], candidate: corpus.coverage[1] };
        let mut run = CorpusRun {
            seed: self.seed,
            generated: corpus.documents.len(),
            curated: self.curated.len(),
            coverage,
            ..CorpusRun::default()
        };

        (self.progress)("loading the schemas into the engines");
        let loaded = LoadedPair::new(self.engines, Pair::new(|side| &schemas[side]));
        (self.progress)(&format!("validating {} documents", run.generated + run.curated));
        let documents =
            corpus.documents.into_iter().chain(std::mem::take(&mut self.curated)).collect();
        let trials = self.try_all(&loaded, documents);
        run.disagreements = trials.iter().filter(|trial| trial.is_disagreement()).count();

        (self.progress)("confirming and shrinking what was found");
        let mut report = Report {
            undecided: Undecided::all(&proof.gaps),
            defaults: finding::of_defaults(
                &proof.defaults,
                &Pair::new(|side| self.subjects[side].label.to_string()),
            ),
            corpus: Some(run),
            compared: Some(Compared { schemas: schemas.clone(), universe: self.universe.clone() }),
            ..Report::without_comparison(self.subjects.clone())
        };
        confirm::differences(&self, &loaded, proof, &trials, &mut report);
        engine_quirks::report(&trials, &loaded, &mut report);
        custom_engines::report(self.engines, &loaded, &trials, &mut report);
        report.engines = self.engines.statuses();
        (report, trials)
    }

    fn try_all(&self, loaded: &LoadedPair, documents: Vec<Generated>) -> Vec<Trial> {
        let verdicts = loaded
            .judge(&documents.iter().map(|document| document.text.as_str()).collect::<Vec<_>>());
        let grammars = Pair::new(|side| &self.schemas[side].grammar);
        let disputed =
            documents.iter().zip(&verdicts).filter(|(_, own)| accepted_only_by(**own).is_some());
        let mut lengths: Vec<usize> = disputed.map(|(document, _)| document.text.len()).collect();
        lengths.sort_unstable();
        let mut total = 0;
        let longest = lengths.into_iter().find(|length| {
            total += length;
            total > MOST_TRACED_BYTES
        });
        let trace = |first: usize| {
            let mut tracer = None;
            let cause = |(document, &verdicts): (&Generated, &Pair<EngineVerdicts>)| {
                longest.is_none_or(|longest| document.text.len() <= longest).then_some(())?;
                let (side, tree) = (accepted_only_by(verdicts)?, xml::parse(&document.text).ok()?);
                Some(
                    tracer
                        .get_or_insert_with(|| Tracer::new(grammars, &self.universe))
                        .cause(tree.root_element(), side),
                )
            };
            documents
                .iter()
                .zip(&verdicts)
                .skip(first)
                .step_by(2)
                .map(cause)
                .collect::<Vec<_>>()
                .into_iter()
        };
        let mut halves: [_; 2] = rayon::join(|| trace(0), || trace(1)).into();
        let trial = |(index, (document, verdicts)): (usize, _)| Trial {
            cause: halves[index % 2].next().flatten(),
            document,
            verdicts,
        };
        documents.into_iter().zip(verdicts).enumerate().map(trial).collect()
    }
}

/// A small schema has little to vary, unless it has rules that the corpus may have to break.
fn corpus_size(grammars: Pair<&Grammar>) -> usize {
    const FOR_EACH_NAME: usize = 100;
    let names = |grammar: &Grammar| {
        let elements = grammar.element_ids().map(|id| &grammar[id].names);
        let all = elements.chain(grammar.attribute_decls().iter().map(|own| &own.names));
        all.filter_map(NameClass::single).filter(|name| !name.is_xsi()).count()
    };
    let wanted = FOR_EACH_NAME * grammars.iter().map(|grammar| names(grammar)).sum::<usize>();
    let has_rules =
        grammars.iter().any(|grammar| grammar.has_constraints() || !grammar.gaps.is_empty());
    let least = generate::BUDGET.documents / if has_rules { 4 } else { 20 };
    wanted.clamp(least, generate::BUDGET.documents)
}

fn tree_of(text: &str) -> Option<Element> {
    xml::parse(text).ok().map(|tree| Element::copy_of(tree.root_element()))
}
