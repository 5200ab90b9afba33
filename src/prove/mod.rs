//! Decides inclusion between two grammars, in both directions.
//!
//! Each stage hands a value to the next, and none reaches back. `search` walks the `product` of the
//! grammars, with some `shortcuts`, to every step that only one side survives. `explain` makes
//! differences and witnesses of those. `identity` adds what keys and IDs tell apart, and `drift`
//! asks which of all this is new since two earlier grammars. Whatever a stage cannot settle is a
//! gap, so a proof without gaps lists every difference. `docs/proof.md` says what that assumes.
//!
//! It knows no schema language, no other validator and no English.

mod budget;
mod difference;
mod drift;
mod explain;
mod gap;
mod identity;
mod product;
mod rule;
mod search;
mod shortcuts;
mod universe;

pub use difference::{
    Decision, Declarations, Difference, DifferenceKind, Holder, Occurs, Place, Subject, What,
};
pub use drift::{Counterparts, Drift, DriftSuspect, RuleSuspect, drift, rule_drift};
pub use explain::{Entrance, Holding, Leaves, Origin, Reading, Tracer, Witnessed};
pub use gap::{Gap, Question};
pub use product::{Event, Product, Scene, is_alive};
pub use rule::{How, Rule, Unlike};
pub use search::{ChangedDefault, Round};
pub use universe::Universe;

use crate::grammar::Grammar;
use explain::{Entrances, Observer, survey};
use identity::differences_in_rules;
use search::Search;

use crate::side::Pair;

#[derive(Default)]
pub struct Proof {
    pub differences: Vec<Witnessed>,
    /// With none of these, there is no difference but the ones listed.
    pub gaps: Vec<Gap>,
    pub defaults: Vec<ChangedDefault>,
    /// A measure of the work that it took.
    pub steps: usize,
}

/// The differences in the patterns alone. `observer` is shown each step that they are read off.
pub fn observe(
    grammars: Pair<&Grammar>,
    universe: &Universe,
    observer: Observer,
) -> Vec<Witnessed> {
    survey(&mut Search::new(grammars, None, universe), observer).0
}

pub fn prove(grammars: Pair<&Grammar>, universe: &Universe) -> Proof {
    let mut search = Search::new(grammars, None, universe);
    if search.is_of_one_schema() {
        return Proof::default();
    }
    let (mut differences, of_patterns) = survey(&mut search, &mut |_, _| {});
    let mut searched = search.finish();
    let (in_rules, of_rules) = differences_in_rules(&mut searched);
    differences.extend(in_rules);

    let omitted = grammars.iter().flat_map(|grammar| &grammar.gaps);
    let omitted = omitted.map(|own| Question::Newer(own.construct).at(own.site.clone()));
    let unsampled = Pair::new(|side| searched.values_without_example(side));
    let unsampled = unsampled
        .iter()
        .flatten()
        .map(|own| Question::AnyValue(own.datatype.clone()).at(own.site.clone()));
    let mut gaps = Vec::from_iter(omitted.chain(of_patterns).chain(of_rules).chain(unsampled));
    let mut seen = rustc_hash::FxHashSet::default();
    gaps.retain(|gap| seen.insert((gap.question.clone(), gap.site.to_string(), gap.accepted_by)));

    // Where the sides do not assess an element by the same declaration, no default has changed.
    let (graph, product) = (&searched.graph, &searched.product);
    let entrances = std::cell::LazyCell::new(|| Entrances::of(graph, product));
    let defaults = searched
        .defaults
        .into_iter()
        .filter(|(node, _)| entrances.above(*node, graph, product).is_none());
    Proof {
        differences,
        gaps,
        defaults: defaults.map(|(_, own)| own).collect(),
        steps: searched.edges,
    }
}

#[cfg(test)]
mod rule_tests;
#[cfg(test)]
mod tests;
