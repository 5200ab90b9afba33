//! The document nearest to a witness that both schemas accept.

use std::sync::Arc;

use super::Trial;
use crate::generate::one_step_smaller;
use crate::instance::Completer;
use crate::prove::Witnessed;
use crate::schema::Schema;
use crate::side::{Pair, Side};
use crate::source::unified_diff;

const MOST_FROM_THE_CORPUS: usize = 1_500;

pub struct Nearest<'a> {
    completers: Pair<Completer<'a>>,
    /// The corpus's smallest documents that both accept.
    shared: Vec<&'a str>,
}

impl<'a> Nearest<'a> {
    pub fn new(schemas: &'a Pair<Arc<Schema>>, trials: &'a [Trial]) -> Self {
        let accepted = trials.iter().filter(|trial| {
            trial.verdicts.both(|verdicts| {
                verdicts.ours() == Some(true) && verdicts.dissenters().count() == 0
            })
        });
        let mut shared: Vec<&str> = accepted.map(|trial| trial.document.text.as_str()).collect();
        shared.sort_by_key(|text| text.len());
        shared.truncate(MOST_FROM_THE_CORPUS);
        Self { completers: Pair::new(|side| Completer::new(&schemas[side].grammar)), shared }
    }

    pub fn diff(&mut self, difference: &Witnessed, witness: &str) -> Option<String> {
        let side = difference.reading.difference.accepted_by;
        let smaller = if witness.len() < 10_000 {
            one_step_smaller(&difference.witness, self.completers[side].validator.grammar())
        } else {
            Vec::new()
        };
        let mut edits: Vec<String> = difference
            .neighbours
            .iter()
            .chain(&smaller)
            .map(|edit| self.completers[side].write_consistent(edit))
            .collect();
        edits.retain(|text| {
            Side::BOTH
                .into_iter()
                .all(|side| self.completers[side].validator.judge(text) == Some(true))
        });
        let options = if edits.is_empty() {
            self.shared.clone()
        } else {
            edits.iter().map(String::as_str).collect()
        };
        let nearest = options
            .into_iter()
            .filter(|&text| text != witness)
            .min_by_key(|text| distance(text, witness))?;
        Some(unified_diff(nearest, witness, ["accepted by both", "witness"], 3))
    }
}

/// The number of words that one has and the other lacks.
fn distance(a: &str, b: &str) -> usize {
    let mut balance: rustc_hash::FxHashMap<&str, isize> = Default::default();
    for (text, weight) in [(a, 1), (b, -1)] {
        text.split(|c: char| c.is_whitespace() || "</>".contains(c))
            .filter(|word| !word.is_empty())
            .for_each(|word| *balance.entry(word).or_default() += weight);
    }
    balance.values().map(|count| count.unsigned_abs()).sum()
}
