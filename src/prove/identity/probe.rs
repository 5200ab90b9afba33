//! Looks for a document that shows a suspect check at work: one with a value that is missing,
//! repeated, spelt in two ways, or without its target.

use rustc_hash::FxHashMap;

use super::suspects::Suspect;
use crate::datatype::{Role, Type};
use crate::grammar::{
    Constraint, ConstraintKind, ElementId, Grammar, NameClass, Path, Place, Trail, end_of,
};
use crate::instance::{Completer, Grafter, ValuePath, Xsi};
use crate::prove::budget::BUDGET;
use crate::prove::rule::{How, Rule};
use crate::prove::search::{DOCUMENT, Graph, NodeId, Searched};
use crate::prove::universe::Universe;
use crate::side::{Pair, Side};
use crate::validator::Problem;
use crate::xml::{self, Element, Literal};

/// An element, by its trail from the root, and its fields. The first field is the one to vary.
#[derive(Clone)]
struct Target<'g> {
    trail: Trail<ElementId>,
    fields: Vec<ValuePath<'g>>,
}

/// Where to put values: at one of `first` alone, and then at one of `second` as well.
struct Plan<'g> {
    first: Vec<Target<'g>>,
    second: Vec<Target<'g>>,
    /// How many elements of their trails the two must share.
    shared: usize,
}

pub struct Prober<'g> {
    completers: Pair<Completer<'g>>,
    tried: usize,
    most_in_all: usize,
    id_paths: IdPaths<'g>,
}

/// The first few places for an ID or a reference below a root.
type IdPaths<'g> = FxHashMap<(Side, ElementId, Role), Vec<ValuePath<'g>>>;

struct Attempt<'a, 'g> {
    prober: &'a mut Prober<'g>,
    grafter: Grafter<'a, 'g>,
    universe: &'a Universe,
    suspect: &'a Suspect<'g>,
    is_wanted: &'a mut dyn FnMut(&Element) -> bool,
    most: usize,
}

impl<'g> Prober<'g> {
    pub fn new(grammars: Pair<&'g Grammar>) -> Self {
        let weight: usize = grammars.iter().map(|grammar| grammar.pool.weight()).sum();
        Self {
            completers: Pair::new(|side| Completer::new(grammars[side])),
            tried: 0,
            most_in_all: (BUDGET.probe_work / weight)
                .clamp(2 * BUDGET.probes, BUDGET.probes_in_all),
            id_paths: IdPaths::default(),
        }
    }

    /// A document that matches both sides' patterns, and fails only the suspect's check.
    pub fn witness(
        &mut self,
        searched: &mut Searched<'g>,
        suspect: &Suspect<'g>,
    ) -> Option<Element> {
        self.witness_that(searched, suspect, &mut |_| true)
    }

    /// The first such document that `is_wanted`.
    pub fn witness_that(
        &mut self,
        searched: &mut Searched<'g>,
        suspect: &Suspect<'g>,
        is_wanted: &mut dyn FnMut(&Element) -> bool,
    ) -> Option<Element> {
        [suspect.accepted_by, suspect.accepted_by.other()].into_iter().find_map(|side| {
            (self.tried < self.most_in_all).then_some(())?;
            let planner = Planner { graph: &searched.graph, xsi: searched.product.universe.xsi };
            let ways = planner.trails_to(suspect.node, side).into_iter();
            let plans =
                ways.filter_map(|way| planner.plans(suspect, side, way, &mut self.id_paths));
            let plans = Vec::from_iter(plans.flatten());
            let product = &mut searched.product;
            let grafter =
                Grafter { deriver: &mut product.derivers[side], sizes: &mut product.sizes[side] };
            let most = self.most_in_all.min(self.tried + BUDGET.probes);
            let mut attempt = Attempt {
                prober: self,
                grafter,
                universe: product.universe,
                suspect,
                is_wanted,
                most,
            };
            plans.iter().find_map(|plan| attempt.follow(plan))
        })
    }
}

/// Plans probes along the paths of a search.
struct Planner<'a, 'g> {
    graph: &'a Graph<'g>,
    xsi: Xsi,
}

impl<'g> Planner<'_, 'g> {
    /// The ways to `node` through each of its first few parents, since what is checked above it can
    /// differ between them.
    fn trails_to(&self, node: NodeId, side: Side) -> Vec<Trail<ElementId>> {
        let mut seen = rustc_hash::FxHashSet::default();
        let entries = self.graph.node(node).parents.iter().enumerate();
        let distinct = entries.filter(|(_, (state, _))| seen.insert(self.graph.node_of(*state)));
        distinct
            .take(BUDGET.probed_parents)
            .filter_map(|(at, _)| self.trail_to(node, at, side))
            .collect()
    }

    /// The way by which the search first came to `node`'s parent number `at`, and on to `node`, in
    /// one side's declarations.
    fn trail_to(&self, mut node: NodeId, mut at: usize, side: Side) -> Option<Trail<ElementId>> {
        let grammar = self.graph.grammars[side];
        let outcome = *self.graph.node(node).outcomes.first()?;
        let (mut trail, mut id) = (Trail::new(), *self.graph.matched(outcome)[side].first()?);
        loop {
            let (state, name) = self.graph.node(node).parents.get(at)?;
            trail.insert(0, (name.clone(), id));
            let parent = self.graph.node_of(*state);
            if parent == DOCUMENT {
                return Some(trail);
            }
            let holds =
                |own: &&ElementId| grammar.pool.elements(grammar[**own].content).contains(&id);
            // Only first parents are sure to be older, which is how the way ends.
            let is_first = std::mem::take(&mut at) == 0;
            (id, node) = (
                *self.graph.node(parent).declarations[side].iter().find(holds)?,
                (parent < node || !is_first).then_some(parent)?,
            );
        }
    }

    fn plans(
        &self,
        suspect: &Suspect,
        side: Side,
        way: Trail<ElementId>,
        id_paths: &mut IdPaths<'g>,
    ) -> Option<Vec<Plan<'g>>> {
        let grammar = self.graph.grammars[side];
        let holder = way.last()?.1;
        match &suspect.rule {
            Rule::Constraint { reads, .. } => {
                let is_aimed_at = |aimed: &Target| {
                    let (Some((node, _)), Some((_, reads))) = (&suspect.aim, reads) else {
                        return false;
                    };
                    let is_there = |id| self.graph.node(*node).declarations[side].contains(&id);
                    let target = end_of(holder, &aimed.trail);
                    aimed.fields.first().is_some_and(|value_path| match reads.how {
                        How::Skipped(_) if is_there(target) => true,
                        _ => {
                            is_there(end_of(target, &value_path.trail))
                                && value_path.place == reads.place
                        }
                    })
                };
                let mut all = targets_of(grammar, &way, suspect.constraint?);
                all.sort_by_key(|aimed| !is_aimed_at(aimed));
                let on_target = all.iter().filter(|aimed| is_aimed_at(aimed)).count();
                all.truncate(BUDGET.probed_targets);
                let first = all
                    .iter()
                    .take(if on_target > 0 { on_target } else { BUDGET.probed_targets })
                    .cloned()
                    .collect();
                Some(vec![Plan { first, second: all, shared: way.len() }])
            }
            // No validator checks a reference that comes from a default, so none would confirm it.
            Rule::Identifier(unlike) if matches!(unlike.how, How::Defaults(_)) => None,
            Rule::Identifier(unlike) => {
                let names = match &unlike.place {
                    Place::Attribute(name) => NameClass::Name(name.clone()),
                    Place::Content => NameClass::Choice(Vec::new()),
                };
                let mut value_paths = ValuePath::at(grammar, holder, &Trail::new(), &names);
                value_paths.retain(|value_path| value_path.place == unlike.place);
                if let How::Types(types) = &unlike.how {
                    value_paths.sort_by_key(|value_path| value_path.value.datatype != types[side]);
                }
                // An undeclared root can hold a declared one, and anything beside it.
                let open_roots =
                    grammar.pool.elements(grammar.start).into_iter().filter_map(|root| {
                        let name = grammar[root]
                            .names
                            .example()
                            .filter(|_| grammar[root].names.is_wildcard())?;
                        Some([&[(name, root)], &way[..]].concat())
                    });
                let plan = |trail: Trail<ElementId>| {
                    let own = Target {
                        fields: value_paths.first().cloned().into_iter().collect(),
                        trail,
                    };
                    let mut second = vec![own.clone()];
                    for role in [Role::Id, Role::IdRef] {
                        let (root, xsi) = (&own.trail[..1], self.xsi);
                        let find = || {
                            ValuePath::with_role(grammar, root[0].1, role, xsi)
                                .take(BUDGET.probed_targets / 2)
                                .collect()
                        };
                        second.extend(
                            id_paths
                                .entry((side, root[0].1, role))
                                .or_insert_with(find)
                                .iter()
                                .cloned()
                                .map(|value_path| Target {
                                    trail: [root, &value_path.trail].concat(),
                                    fields: vec![ValuePath { trail: Trail::new(), ..value_path }],
                                }),
                        );
                    }
                    Plan { first: vec![own], second, shared: 1 }
                };
                Some(std::iter::once(way.clone()).chain(open_roots).map(plan).collect())
            }
        }
    }
}

/// What `constraint` selects below `way`: with each value path of each field, and with no value at all.
fn targets_of<'g>(
    grammar: &'g Grammar,
    way: &Trail<ElementId>,
    constraint: &Constraint,
) -> Vec<Target<'g>> {
    let Some(&(_, holder)) = way.last() else { return Vec::new() };
    let (mut full, mut bare) = (Vec::new(), Vec::new());
    for selected in grammar.selected(holder, &constraint.selector).take(BUDGET.selected_targets) {
        let (target, trail) = (end_of(holder, &selected), [&way[..], &selected].concat());
        let value_paths: Vec<Vec<ValuePath>> = (constraint.fields.iter())
            .map(|field| {
                let mut value_paths: Vec<ValuePath> = ValuePath::of_field(grammar, target, field)
                    .take(BUDGET.selected_targets)
                    .collect();
                // The declared type comes first; the rest are those that xsi:type can name.
                value_paths.dedup_by(|a, b| (&a.trail, &a.place) == (&b.trail, &b.place));
                value_paths
            })
            .collect();
        for (varied, own) in value_paths.iter().enumerate() {
            let others = value_paths.iter().enumerate().filter(|(index, _)| *index != varied);
            let others = others.filter_map(|(_, value_paths)| value_paths.first());
            full.extend(own.iter().map(|value_path| Target {
                trail: trail.clone(),
                fields: std::iter::once(value_path).chain(others.clone()).cloned().collect(),
            }));
        }
        let elements =
            constraint.fields.iter().flatten().filter(|path: &&Path| path.attribute.is_none());
        let ends = elements.filter_map(|path| grammar.trails(target, path).next());
        let is_key = constraint.kind == ConstraintKind::Key;
        bare.extend(
            is_key
                .then(Trail::new)
                .into_iter()
                .chain(ends)
                .map(|end| Target { trail: [&trail[..], &end].concat(), fields: Vec::new() }),
        );
    }
    let late = full.split_off(full.len().min(BUDGET.probed_targets / 2));
    let (early, rest) = bare.split_at(bare.len().min(BUDGET.probed_targets / 4));
    [&full[..], early, &late, rest].concat()
}

/// Other strings that some type reads as the same value.
fn spellings(value: &Literal) -> Vec<Literal> {
    let text = &value.text;
    let mut texts =
        vec![format!("0{text}"), format!(" {text}"), format!("{text}.0"), text.to_lowercase()];
    match text.as_str() {
        "1" => texts.push("true".into()),
        "true" => texts.push("1".into()),
        _ => texts.extend(text.strip_suffix('Z').map(|moment| format!("{moment}+00:00"))),
    }
    texts.retain(|other| other != text);
    texts.into_iter().map(|text| Literal { text, ..value.clone() }).collect()
}

type Choice = Option<Literal>;

impl<'g> Attempt<'_, 'g> {
    fn follow(&mut self, plan: &Plan<'g>) -> Option<Element> {
        let options: Vec<Vec<(Choice, Choice)>> =
            plan.first.iter().map(|aimed| self.values(aimed)).collect();
        // The plainest values at every target come before the odd ones at any.
        for round in 0..options.iter().map(Vec::len).max()? {
            for (aimed, (value, again)) in plan
                .first
                .iter()
                .zip(&options)
                .filter_map(|(aimed, own)| Some((aimed, own.get(round)?)))
            {
                (self.prober.tried < self.most).then_some(())?;
                let Some(alone) = self.document(aimed, value) else { continue };
                let doubled = plan
                    .second
                    .iter()
                    .flat_map(|second| self.doubled(&alone, aimed, second, again, plan.shared));
                let documents: Vec<Element> =
                    std::iter::once(alone.clone()).chain(doubled).collect();
                if let Some(witness) =
                    documents.iter().find_map(|document| self.shows(document, value))
                {
                    return Some(witness);
                }
            }
        }
        None
    }

    /// Pairs of values to try, where none means that the field is left out.
    fn values(&self, aimed: &Target) -> Vec<(Choice, Choice)> {
        let Some(value_path) = aimed.fields.first() else { return vec![(None, None)] };
        let datatype: &Type = &value_path.value.datatype;
        let sample = self.suspect.aim.as_ref().and_then(|(_, sample)| sample.clone());
        let mut pairs = Vec::new();
        let mut plain: Vec<Literal> = match &self.suspect.rule {
            // Not the example, which the rest of the document may hold too.
            Rule::Identifier(_) => datatype
                .distinct_members(2)
                .into_iter()
                .skip(1)
                .chain(["n".into()])
                .chain(sample)
                .collect(),
            Rule::Constraint { reads, .. } => {
                if let Some(How::Defaults(defaults)) = reads.as_ref().map(|(_, reads)| &reads.how) {
                    let left_out: Choice =
                        (value_path.place == Place::Content).then(Literal::default);
                    let written = defaults.iter().flatten().map(|text| Some(text.as_str().into()));
                    pairs.extend(
                        std::iter::once(left_out.clone())
                            .chain(written)
                            .map(|again| (left_out.clone(), again)),
                    );
                }
                sample.into_iter().chain(datatype.distinct_members(2)).chain(["1".into()]).collect()
            }
        };
        let mut seen = rustc_hash::FxHashSet::default();
        plain.retain(|value| datatype.accepts_literal(value) && seen.insert(value.text.clone()));
        pairs.extend(plain.iter().map(|value| (Some(value.clone()), Some(value.clone()))));
        if let Rule::Constraint { .. } = self.suspect.rule {
            pairs.push((None, None));
            for value in &plain {
                let others =
                    spellings(value).into_iter().filter(|other| datatype.accepts_literal(other));
                pairs.extend(others.map(|other| (Some(other), Some(value.clone()))));
            }
        }
        pairs
    }

    fn element_for(&mut self, aimed: &Target, value: &Choice) -> Option<Element> {
        let mut values: Vec<_> = aimed
            .fields
            .iter()
            .map(|value_path| (value_path, value_path.value.datatype.example()))
            .collect();
        if let Some((_, varied)) = values.first_mut() {
            *varied = value.as_ref();
        }
        let (name, id) = aimed.trail.last()?;
        self.grafter.with_values((name, *id), &values)
    }

    fn document(&mut self, aimed: &Target, value: &Choice) -> Option<Element> {
        let target = self.element_for(aimed, value)?;
        self.grafter.around(&aimed.trail, target)
    }

    /// `document`, which holds `first`, with `value` at `second`: in one more element that parts
    /// from it at any level, in one more field of the same element, or in an element that is there.
    fn doubled(
        &mut self,
        document: &Element,
        first: &Target,
        second: &Target,
        value: &Choice,
        least: usize,
    ) -> Vec<Element> {
        let (root, below) = (second.trail[0].1, &second.trail[1..]);
        let common = first.trail.iter().zip(&second.trail).take_while(|(a, b)| a == b).count();
        let mut documents = Vec::new();
        if let Some(target) = self.element_for(second, value) {
            documents.extend((least..=common).rev().filter_map(|shared| {
                let mut grown = document.clone();
                self.grafter.branch_off((&mut grown, root), below, shared - 1, target.clone())?;
                Some(grown)
            }));
        }
        if let (Some(value_path), Some(value)) = (second.fields.first(), value) {
            let whole =
                ValuePath { trail: [below, &value_path.trail].concat(), ..value_path.clone() };
            let mut filled = document.clone();
            self.grafter.put(&mut filled, root, &whole, value);
            documents.extend((filled != *document).then_some(filled));
            let own = ValuePath { trail: Trail::new(), ..value_path.clone() };
            if let Some((name, id)) = value_path.trail.last()
                && let Some(field) = self.grafter.with_value((name, *id), &own, Some(value))
            {
                let mut repeated = document.clone();
                let grown = self.grafter.branch_off(
                    (&mut repeated, root),
                    &whole.trail,
                    whole.trail.len() - 1,
                    field,
                );
                documents.extend(grown.map(|()| repeated));
            }
        }
        documents
    }

    /// `document`, made consistent for the accepting side, if the other fails it by the suspect.
    fn shows(&mut self, document: &Element, value: &Choice) -> Option<Element> {
        self.prober.tried += 1;
        let (side, completers) = (self.suspect.accepted_by, &mut self.prober.completers);
        let (mended, text) = completers[side].make_consistent(document);
        let is_tried = |name: &str| {
            value.as_ref().is_some_and(|value| xml::tokens(&value.text).any(|token| token == name))
        };
        let is_suspected = |problem: &Problem| match (&self.suspect.rule, problem) {
            (Rule::Constraint { name, .. }, Problem::Constraint(_, broken)) => broken == name,
            (Rule::Identifier(unlike), Problem::SecondId(_)) => unlike.how == How::SecondId,
            (
                Rule::Identifier(_),
                Problem::RepeatedId(name) | Problem::UnknownId(name) | Problem::UnknownEntity(name),
            ) => is_tried(name),
            _ => false,
        };
        let shows = self.universe.contains(&mended)
            && completers[side.other()].validator.broken_rules(&text)?.iter().any(is_suspected)
            && completers[side].validator.judge(&text) == Some(true)
            && (self.is_wanted)(&mended);
        shows.then(|| mended.into_owned())
    }
}
