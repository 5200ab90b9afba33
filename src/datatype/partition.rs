//! Splits all strings into classes by which of some types accept them, with a sample of each.
//!
//! The regular part of every type runs in one product automaton. What is not regular (ranges of
//! floats, dates and durations, QNames) is then settled in each of its cells, by listing the ways it could
//! come out. The split is complete when a real string has been found for every such way.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::FxHashSet;

use super::automaton::{Automaton, EVERYTHING, NOTHING, Term};
use super::calendar::Duration;
use super::examples::critical_values;
use super::language::{Fit, Translation};
use super::{Constant, Facet, Primitive, Type, Value, Variety, is_nc_name};
use crate::xml::{self, Literal, Name};

const MOST_STATES: usize = 150_000;
const MOST_WEIGHT: usize = 3_000_000;
const MOST_CASES: usize = 4_096;

#[derive(Debug)]
pub struct Class {
    /// For each type, whether it accepts the strings of this class.
    pub accepted: Vec<bool>,
    pub sample: Literal,
}

#[derive(Debug, Default)]
pub struct Partition {
    /// Every class that some type accepts, if `is_complete`.
    pub classes: Vec<Class>,
    pub is_complete: bool,
}

pub fn partition(types: &[Type]) -> Partition {
    let mut split = Split { types, found: Partition::default() };
    for literal in types.iter().flat_map(Type::likely_strings) {
        split.try_string(literal);
    }
    let is_complete = split.has_every_class() || split.search();
    Partition { is_complete, ..split.found }
}

struct Split<'a> {
    types: &'a [Type],
    found: Partition,
}

impl Split<'_> {
    fn has(&self, accepted: &[bool]) -> bool {
        !accepted.contains(&true)
            || self.found.classes.iter().any(|class| class.accepted == accepted)
    }

    fn has_every_class(&self) -> bool {
        self.types.len() < 16 && self.found.classes.len() + 1 == 1 << self.types.len()
    }

    fn try_string(&mut self, mut sample: Literal) {
        let accepted: Vec<bool> =
            self.types.iter().map(|datatype| datatype.accepts_literal(&sample)).collect();
        if !self.has(&accepted) {
            // The verdicts were reached with no default namespace, so they need that to hold.
            let atoms = self.types.iter().flat_map(Type::atoms);
            let names_constants =
                atoms.filter(|atom| is_name(atom)).any(|atom| !atom.facets.is_empty());
            if names_constants && sample.bindings.is_empty() {
                sample.bindings.push(Default::default());
            }
            self.found.classes.push(Class { accepted, sample });
        }
    }

    /// Walks the product automaton breadth first. True if no class can have been missed.
    fn search(&mut self) -> bool {
        let mut automaton = Automaton::new();
        let leaves = Leaves::of(self.types, &mut automaton);
        let mut start = leaves.terms.clone();
        start.push(prefixed_names(self.types, &mut automaton));
        let alphabet = automaton.alphabet();
        let mut possible = BTreeSet::new();
        let mut is_bounded = true;
        let (mut cells, mut states) = (FxHashSet::default(), FxHashSet::default());
        let mut trail: Vec<(usize, char)> = vec![(0, '\0')];
        let mut queue = VecDeque::from([(0, start)]);
        while let Some((at, state)) = queue.pop_front() {
            let cell: Vec<bool> = state.iter().map(|&term| automaton.accepts(term)).collect();
            if cells.insert(cell.clone()) {
                let (&has_prefix, cell) = cell.split_last().expect("the last term is for prefixes");
                let text = spell(&trail, at);
                self.try_string(text.as_str().into());
                if has_prefix {
                    self.try_string(with_prefixes_bound(text));
                }
                if self.has_every_class() {
                    return true;
                }
                match leaves.cases(cell, has_prefix) {
                    Some(cases) => {
                        possible.extend(cases.iter().map(|case| leaves.verdicts(self.types, case)))
                    }
                    None => is_bounded = false,
                }
            }
            if states.len() > MOST_STATES || automaton.weight() > MOST_WEIGHT {
                is_bounded = false;
                break;
            }
            for &c in &alphabet {
                let next = automaton.step_all(&state, c);
                if next.iter().any(|&term| term != NOTHING) && states.insert(next.clone()) {
                    queue.push_back((trail.len(), next));
                    trail.push((at, c));
                }
            }
        }
        if !is_bounded || !possible.iter().all(|accepted| self.has(accepted)) {
            let spans = leaves.spans.iter().flatten().filter_map(|span| span.write_moved_by(0));
            self.types
                .iter()
                .flat_map(Type::listed_edges)
                .chain(spans.map(|text| text.as_str().into()))
                .for_each(|literal| self.try_string(literal));
        }
        is_bounded && possible.iter().all(|accepted| self.has(accepted))
    }
}

/// The strings with a colon, where that matters: only they can have an unbound prefix.
fn prefixed_names(types: &[Type], automaton: &mut Automaton) -> Term {
    if !types.iter().flat_map(Type::atoms).any(is_name) {
        return NOTHING;
    }
    let colon = automaton.one_of(":");
    automaton.sequence(&[EVERYTHING, colon, EVERYTHING])
}

fn is_name(datatype: &Type) -> bool {
    datatype.primitive().is_some_and(Primitive::is_name)
}

/// A list that fails to be regular only through an unbound prefix, just as a plain QName does.
fn is_list_of_any_names(datatype: &Type) -> bool {
    let is_any_name =
        |item: &&Type| item.primitive() == Some(Primitive::QName) && item.facets.is_empty();
    matches!(datatype.variety, Variety::List(_) | Variety::Tokens(_))
        && datatype.variety.parts().iter().all(is_any_name)
        && datatype.facets.iter().all(|facet| facet.constants().is_empty())
}

fn with_prefixes_bound(text: String) -> Literal {
    let prefixes: BTreeSet<&str> = xml::tokens(&text)
        .filter_map(|token| Some(token.split_once(':')?.0))
        .filter(|prefix| is_nc_name(prefix) && !matches!(*prefix, "xml" | "xmlns"))
        .collect();
    let bindings =
        prefixes.into_iter().map(|prefix| (prefix.into(), "urn:example:names".into())).collect();
    Literal { text, bindings }
}

fn spell(trail: &[(usize, char)], end: usize) -> String {
    let path = std::iter::successors(Some(end), |&at| Some(trail[at].0)).take_while(|&at| at != 0);
    path.map(|at| trail[at].1).collect::<Vec<_>>().into_iter().rev().collect()
}

/// The distinct types under the unions and exceptions, each with its language.
#[derive(Default)]
struct Leaves {
    types: Vec<Type>,
    terms: Vec<Term>,
    fits: Vec<Fit>,
    /// A duration for each way to stand to those that the types name, if those can be listed.
    spans: Option<Vec<Duration>>,
}

impl Leaves {
    fn of(types: &[Type], automaton: &mut Automaton) -> Self {
        let mut leaves = Self::default();
        types.iter().for_each(|datatype| leaves.add(datatype, automaton));
        let facets = leaves.types.iter().flat_map(|leaf| &leaf.facets);
        let span = |constant: &Constant| match constant.value {
            Value::Duration(span) => Some(span),
            _ => None,
        };
        let named: Vec<Duration> =
            facets.clone().flat_map(Facet::constants).filter_map(span).collect();
        let is_limit =
            |facet: &Facet| matches!(facet, Facet::Bound(_, limit) if span(limit).is_some());
        leaves.spans = match facets.into_iter().any(is_limit) {
            true => Duration::critical(&named),
            false => Some(Duration::with_another(named)),
        };
        leaves
    }

    fn add(&mut self, datatype: &Type, automaton: &mut Automaton) {
        if self.types.contains(datatype) {
            return;
        }
        let (term, fit) = Translation::of(datatype, automaton);
        let is_compound = matches!(datatype.variety, Variety::Union(_) | Variety::Except(..))
            && datatype.facets.is_empty();
        if is_compound && fit == Fit::Superset {
            datatype.variety.parts().into_iter().for_each(|part| self.add(part, automaton));
        } else {
            self.types.push(datatype.clone());
            self.terms.push(term);
            self.fits.push(fit);
        }
    }

    fn verdicts(&self, types: &[Type], case: &[bool]) -> Vec<bool> {
        types.iter().map(|datatype| self.verdict(datatype, case)).collect()
    }

    fn verdict(&self, datatype: &Type, case: &[bool]) -> bool {
        match (self.types.iter().position(|leaf| leaf == datatype), &datatype.variety) {
            (Some(leaf), _) => case[leaf],
            (None, Variety::Except(base, excluded)) => {
                self.verdict(base, case) && !self.verdict(excluded, case)
            }
            (None, _) => datatype.members().iter().any(|member| self.verdict(member, case)),
        }
    }

    /// Every way the leaves might judge a string of `cell`; none if there are too many to list.
    fn cases(&self, cell: &[bool], has_prefix: bool) -> Option<BTreeSet<Vec<bool>>> {
        let mut by_value: BTreeMap<Primitive, Vec<usize>> = BTreeMap::new();
        let mut choices: Vec<Vec<Vec<usize>>> = Vec::new();
        for leaf in (0..cell.len()).filter(|&leaf| cell[leaf] && self.fits[leaf] == Fit::Superset) {
            match self.types[leaf].primitive().filter(|primitive| match primitive {
                Primitive::Duration => self.spans.is_some(),
                primitive => *primitive != Primitive::Decimal,
            }) {
                Some(primitive) => by_value.entry(primitive).or_default().push(leaf),
                None if is_list_of_any_names(&self.types[leaf]) => {
                    by_value.entry(Primitive::QName).or_default().push(leaf)
                }
                None => choices.push(vec![Vec::new(), vec![leaf]]),
            }
        }
        choices.extend(
            by_value
                .iter()
                .map(|(&primitive, leaves)| self.rejecting_sets(primitive, leaves, has_prefix)),
        );
        choices.iter().try_fold(BTreeSet::from([cell.to_vec()]), |cases, rejecting_sets| {
            (cases.len() * rejecting_sets.len() <= MOST_CASES).then_some(())?;
            let reject = |case: &Vec<bool>, set: &Vec<usize>| {
                (0..case.len()).map(|leaf| case[leaf] && !set.contains(&leaf)).collect()
            };
            Some(
                cases
                    .iter()
                    .flat_map(|case| rejecting_sets.iter().map(move |set| reject(case, set)))
                    .collect(),
            )
        })
    }

    /// For each kind of value of `primitive`, those of `leaves` that reject it.
    fn rejecting_sets(
        &self,
        primitive: Primitive,
        leaves: &[usize],
        has_prefix: bool,
    ) -> Vec<Vec<usize>> {
        let constants =
            leaves.iter().flat_map(|&leaf| &self.types[leaf].facets).flat_map(Facet::constants);
        let mut values: Vec<Value> =
            constants.flat_map(|constant| critical_values(&constant.value)).collect();
        if primitive == Primitive::Duration {
            values = self.spans.iter().flatten().copied().map(Value::Duration).collect();
        }
        let mut sets = BTreeSet::new();
        if primitive.is_name() {
            // A name that no schema can mention, and one whose prefix is unbound.
            values.push(Value::Name(primitive, Name::new("", "")));
            sets.extend(has_prefix.then(|| leaves.to_vec()));
        }
        sets.extend(values.iter().map(|value| {
            let rejects = |&leaf: &usize| {
                self.types[leaf].primitive().is_some() && !self.types[leaf].admits(value)
            };
            leaves.iter().copied().filter(rejects).collect()
        }));
        sets.into_iter().collect()
    }
}
