//! Decides inclusion between two grammars, in both directions.
//!
//! A *node* is a set of declarations from each side that compete for one element. Its *states*
//! are what is left of all their patterns after some attributes and children. Its *outcomes* are
//! the subsets that one element can satisfy on both sides at once, and those are the letters that
//! its parents read. A step that leaves only one side alive is a difference. `docs/proof.md`
//! says what this does and does not establish.

mod alike;
mod attributes;
mod bridge;
mod checks;
mod classify;
mod containment;
mod content;
mod counts;
mod defaults;
mod difference;
mod drift;
mod entrances;
mod explore;
mod gap;
mod meaning;
mod probe;
mod product;
mod records;
mod reduce;
mod rule;
mod rule_drift;
mod slots;
mod step;
mod survey;
mod suspects;
mod trace;
mod undeclared;
mod universe;
mod witness;

pub use classify::{Entrance, Holding, Origin, Reading};
pub use difference::{
    Decision, Declarations, Difference, Holder, Kind, Occurs, Place, Subject, What,
};
pub use drift::{Counterparts, Drift, Suspect, drift};
pub use gap::{Gap, Question};
pub use records::ChangedDefault;
pub use rule::{How, Rule, Unlike};
pub use rule_drift::{RuleSuspect, rule_drift};
pub use survey::{ReleasedCases, Witnessed};
pub use trace::Tracer;
pub use universe::Universe;

use crate::grammar::Grammar;
use crate::side::Pair;
use explore::Explorer;
use survey::Survey;

#[derive(Default)]
pub struct Proof {
    pub differences: Vec<Witnessed>,
    /// With none of these, there is no difference but the ones listed.
    pub gaps: Vec<Gap>,
    pub defaults: Vec<ChangedDefault>,
    /// A measure of the work that it took.
    pub steps: usize,
}

/// Finds the differences that documents show by themselves, and then those behind them.
fn search(explorer: &mut Explorer, survey: &mut Survey) -> Option<ReleasedCases> {
    explorer.run();
    survey.update(explorer);
    if survey.found.is_empty() {
        return None;
    }
    explorer.bridge();
    survey.update(explorer);
    let released = survey.released.take();
    explorer.bridge_further();
    survey.update(explorer);
    released
}

/// What a baseline of format 1 calls each difference. Some it has no name for.
pub fn released_cases(grammars: Pair<&Grammar>, universe: &Universe) -> ReleasedCases {
    let mut survey = Survey::default();
    survey.released = Some(ReleasedCases::default());
    let mut cases = search(&mut Explorer::new(grammars, universe), &mut survey).unwrap_or_default();
    for found in survey.found {
        cases.entry(found.reading.difference.identity()).or_default();
    }
    cases
}

pub fn prove(grammars: Pair<&Grammar>, universe: &Universe) -> Proof {
    let (mut explorer, mut survey) = (Explorer::new(grammars, universe), Survey::default());
    if explorer.alike.twins.are_one_schema(grammars) {
        return Proof::default();
    }
    search(&mut explorer, &mut survey);
    survey.found.extend(explorer.differences_in_rules());
    let defaults = explorer.changed_defaults();
    let omitted = grammars.iter().flat_map(|grammar| &grammar.gaps);
    let unsampled = Pair::new(|side| explorer.values_without_example(side));
    let unsampled = unsampled.iter().flatten();
    let mut gaps: Vec<Gap> = (omitted
        .map(|own| Question::Newer(own.construct).at(own.site.clone())))
    .chain(explorer.gaps)
    .chain(unsampled.map(|own| Question::AnyValue(own.datatype.clone()).at(own.site.clone())))
    .collect();
    let mut seen = rustc_hash::FxHashSet::default();
    gaps.retain(|gap| seen.insert((gap.question.clone(), gap.site.to_string(), gap.accepted_by)));
    Proof { differences: survey.found, gaps, defaults, steps: explorer.edges }
}

#[cfg(test)]
mod rule_tests;
#[cfg(test)]
mod tests;
