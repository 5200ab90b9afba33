//! Makes one edit, and asks the prover and the outside engines about it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::budget::BUDGET;
use super::describe;
use super::outcome::{Obstacle, Outcome, Step};
use super::outline::Reading;
use super::output::is_same_file;
use super::piece::{Action, Operation};
use super::progress::is_within;
use super::propose::{self, Schemas};
use super::text::{self, FileEdit};
use crate::engine::{Engines, own_verdicts};
use crate::instance::Completer;
use crate::prove::{self, Difference, DifferenceKind, Universe};
use crate::schema::{Language, Schema};
use crate::side::{Pair, Side};
use crate::source::{Source, Splice, Way};

pub struct Repairer<'a> {
    pub reference: &'a Arc<Schema>,
    pub universe: &'a Universe,
    pub engines: &'a Engines,
    /// The width that changed lines are kept within.
    pub columns: Option<usize>,
    /// Any further condition on a mended schema.
    pub admits: &'a (dyn Fn(&Arc<Schema>) -> bool + Sync),
}

/// An edit as text, free of the trees that it was made from.
pub struct Edit {
    files: Vec<FileEdit>,
    words: String,
    /// Whether it only changes the form of names, which cannot be done for one direction or one use.
    pub is_of_form: bool,
}

/// An edit that compiles.
pub struct Applied {
    pub outcome: Outcome,
    /// The names that had annotations or comments, and that it removed or changed.
    pub lost_names: Vec<String>,
}

impl Edit {
    /// The same for two edits of one text only if they do the same.
    pub fn key(&self) -> Vec<(String, Vec<Splice>)> {
        self.files
            .iter()
            .map(|file| (file.source.line(0).to_string(), file.splices.clone()))
            .collect()
    }
}

impl Repairer<'_> {
    pub fn start(&self, schema: &Arc<Schema>) -> Outcome {
        let grammars = Pair { reference: &self.reference.grammar, candidate: &schema.grammar };
        let proof = Arc::new(prove::prove(grammars, self.universe));
        Outcome {
            schema: schema.clone(),
            proof,
            accepted: Arc::default(),
            steps: Vec::new(),
            obstacles: Vec::new(),
        }
    }

    /// Every XSD allows xsi attributes everywhere, and no edit changes that.
    pub fn is_inherent(&self, difference: &Difference) -> bool {
        self.reference.language == Language::RelaxNg
            && difference.accepted_by == Side::Candidate
            && difference.kind() == DifferenceKind::Xsi
    }

    /// Gives the import of the xml namespace a location, if that makes nothing worse.
    pub fn locate_xml_namespace(&self, from: &Outcome) -> Option<Outcome> {
        let edit = self.edits(from, propose::for_xml_import).pop()?;
        let after = self.apply(from, &edit)?.outcome;
        (self.worse(from, &after).is_empty() && self.objection(from, &after).is_none())
            .then_some(after)
    }

    /// Smallest first, with none twice.
    pub(super) fn edits(
        &self,
        from: &Outcome,
        propose: impl for<'a> FnOnce(Schemas<'a>) -> Vec<Vec<Operation<'a>>>,
    ) -> Vec<Edit> {
        let schema = &from.schema;
        let links = || schema.files.iter().flat_map(|file| &file.links);
        let is_supplied = |source: &Source| {
            let mut ways = links().filter(|link| link.target.is(source)).map(|link| &link.way);
            ways.any(|way| matches!(way, Way::Supplied | Way::Catalog(_)))
        };
        // To edit a file that both sides include is to change the reference.
        let is_shared = |source: &Source| {
            let mut theirs = self.reference.files.iter().map(|file| &file.source);
            theirs.any(|own| own.is_file() && is_same_file(own.file.as_ref(), source.file.as_ref()))
        };
        let is_own = |FileEdit { source, .. }: &FileEdit| {
            source.is(&schema.source) || !(is_supplied(source) || is_shared(source))
        };
        let edits = self.reference.with_components(|theirs| {
            schema.with_components(|ours| {
                let reference = Reading { grammar: &self.reference.grammar, components: theirs };
                let candidate = Reading { grammar: &schema.grammar, components: ours };
                let schemas = Schemas { reference, candidate, components: ours? };
                let mut seen = FxHashSet::default();
                let written = |operations: &Vec<Operation>| {
                    let mut files =
                        text::edits(operations).filter(|files| files.iter().all(is_own))?;
                    files.retain(|file| !file.splices.is_empty());
                    let is_of_form = operations.iter().all(|own| {
                        matches!(
                            own.action,
                            Action::Set("form" | "elementFormDefault" | "attributeFormDefault", _)
                        )
                    });
                    let edit = Edit { files, words: describe::operations(operations), is_of_form };
                    (!edit.files.is_empty() && seen.insert(edit.key())).then_some(edit)
                };
                Some(propose(schemas).iter().filter_map(written).collect())
            })
        });
        let mut edits: Vec<Edit> = edits.unwrap_or_default();
        edits.sort_by_cached_key(|edit| match edit.is_of_form {
            true => 0,
            false => 1 + edit.files.iter().map(FileEdit::size).sum::<usize>(),
        });
        if edits.len() > BUDGET.smallest_edits + BUDGET.largest_edits {
            edits.drain(BUDGET.smallest_edits..edits.len() - BUDGET.largest_edits);
        }
        edits
    }

    pub(super) fn apply(&self, from: &Outcome, edit: &Edit) -> Option<Applied> {
        let result = text::apply_with_remarks(&edit.files)?;
        let edited = from.schema.edited(|source| {
            let index = edit.files.iter().position(|file| file.source.is(source))?;
            let text = result.texts[index].clone();
            Some(match self.columns {
                Some(columns) => text::within_columns(&source.text, text, columns),
                None => text,
            })
        });
        let schema =
            edited.ok().filter(|schema| from.schema.needs_xsd_1_1() || !schema.needs_xsd_1_1())?;
        let mut after = Outcome {
            accepted: from.accepted.clone(),
            steps: from.steps.clone(),
            obstacles: from.obstacles.clone(),
            ..self.start(&Arc::new(schema))
        };
        let removed = from.differences().filter(|old| !after.has(old)).cloned().collect();
        let words = describe::edit(&edit.words, &result.removed);
        after.steps.push(Step { words, removed, completes: Vec::new() });
        Some(Applied { outcome: after, lost_names: result.lost_names })
    }

    /// The differences that have appeared or grown.
    pub(super) fn worse(&self, before: &Outcome, after: &Outcome) -> Vec<Difference> {
        let is_old = |new: &Difference| {
            self.is_inherent(new)
                || before.accepts(new)
                || before.differences().any(|old| is_within(new, old))
        };
        after.differences().filter(|new| !is_old(new)).cloned().collect()
    }

    /// Why an edit that the list of differences speaks for cannot be kept.
    pub(super) fn objection(&self, before: &Outcome, after: &Outcome) -> Option<Obstacle> {
        let was_open = |question: &_| before.proof.gaps.iter().any(|gap| gap.question == *question);
        if !after.proof.gaps.iter().all(|gap| was_open(&gap.question))
            || !self.witnesses_agree(before, after)
        {
            return Some(Obstacle::Undecided);
        }
        let mut refusals = self.engines.try_loading(&after.schema);
        refusals.retain(|(_, error)| error.is_some());
        if !refusals.is_empty() {
            let earlier = self.engines.try_loading(&before.schema);
            if let Some((engine, why)) =
                refusals.into_iter().find(|(engine, _)| earlier.contains(&(*engine, None)))
            {
                return Some(Obstacle::Refused(format!("{engine}: {}", why.unwrap_or_default())));
            }
        }
        (!(self.admits)(&after.schema)).then_some(Obstacle::Unadmitted)
    }

    /// An incomplete proof may miss a difference that is still there, so then its witness is asked.
    fn witnesses_agree(&self, before: &Outcome, after: &Outcome) -> bool {
        let gone = before
            .proof
            .differences
            .iter()
            .filter(|old| !old.is_behind_another && !after.has(&old.reading.difference));
        gone.filter(|_| !after.proof.gaps.is_empty()).all(|old| {
            let accepting = Pair { reference: self.reference, candidate: &before.schema }
                [old.reading.difference.accepted_by];
            let witness = Completer::new(&accepting.grammar).write_consistent(&old.witness);
            own_verdicts(self.reference, &[&witness]) == own_verdicts(&after.schema, &[&witness])
        })
    }
}
