//! Finds what two grammars write alike, however deep or recursive it is: a partition refinement.
//!
//! All elements with the same name and rules begin in one class. A class is split whenever its
//! members' contents come apart, so what is left together at the end is alike all the way down,
//! and can hold no difference. Past the budget, no element counts as a twin.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::grammar::{ElementId, Grammar, NameClass, Pat, Pool, Shape, Symbol, ValueDecl};
use crate::prove::budget::BUDGET;
use crate::side::{Pair, Side};

/// Patterns of one form match the same things, and give them the same types, defaults and rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Form(u32);

#[derive(PartialEq, Eq, Hash)]
enum Build {
    NotAllowed,
    Empty,
    Text,
    Element(u32),
    Value(u32),
    Choice(Vec<Form>),
    Group(Form, Form),
    Interleave(Form, Form),
    Repeat(Form, u64, Option<u64>),
}

/// The classes of one grammar's declarations, and the forms of its patterns.
#[derive(Default)]
struct Classes {
    elements: Vec<u32>,
    attributes: Vec<u32>,
    data: Vec<u32>,
    forms: Vec<Form>,
}

pub struct Twins {
    classes: Pair<Classes>,
    builds: FxHashMap<Build, u32>,
}

fn number<K: Hash + Eq>(known: &mut FxHashMap<K, u32>, key: K) -> u32 {
    let fresh = known.len() as u32;
    *known.entry(key).or_insert(fresh)
}

impl Twins {
    pub fn of(grammars: Pair<&Grammar>) -> Self {
        let (mut heads, mut values) = (FxHashMap::default(), FxHashMap::default());
        let classes = Pair::new(|side| {
            let grammar = grammars[side];
            let mut value = |names: Option<&NameClass>, value: &ValueDecl| {
                let ValueDecl { datatype, default, .. } = value;
                let rules = datatype.has_role().then_some(grammar.id_rules);
                let key = (datatype.clone(), datatype.meaning(), default.clone(), rules);
                number(&mut values, (names.cloned(), key))
            };
            let attributes = grammar.attribute_decls().iter();
            let elements = grammar.element_decls().iter().map(|element| {
                let rules = element.constraints.iter();
                let rules =
                    rules.map(|rule| (&rule.name, &rule.kind, &rule.selector, &rule.fields));
                number(&mut heads, (&element.names, element.assessment, Vec::from_iter(rules)))
            });
            Classes {
                elements: elements.collect(),
                attributes: attributes.map(|own| value(Some(&own.names), &own.value)).collect(),
                data: grammar.data_decls().iter().map(|own| value(None, own)).collect(),
                forms: Vec::new(),
            }
        });
        let mut twins = Self { classes, builds: FxHashMap::default() };
        Side::BOTH.into_iter().for_each(|side| twins.catch_up(side, &grammars[side].pool));
        let mut last_class = heads.len() as u32;
        for round in 0.. {
            let moved = twins.split(grammars, &mut last_class, round >= BUDGET.twin_rounds);
            Side::BOTH.into_iter().for_each(|side| twins.renew(side, grammars[side], &moved[side]));
            if round >= BUDGET.twin_rounds || moved.both(|moved| !moved.contains(&true)) {
                break;
            }
        }
        twins
    }

    /// Moves out of each class the elements whose content is not that of its first member.
    fn split(
        &mut self,
        grammars: Pair<&Grammar>,
        last_class: &mut u32,
        parts_all: bool,
    ) -> Pair<Vec<bool>> {
        let (mut firsts, mut offshoots) = (FxHashMap::default(), FxHashMap::default());
        let mut fresh = || {
            *last_class += 1;
            *last_class
        };
        Pair::new(|side| {
            let Classes { elements, forms, .. } = &mut self.classes[side];
            let moves =
                elements.iter_mut().zip(grammars[side].element_decls()).map(|(class, element)| {
                    let (before, content) = (*class, forms[element.content.index()]);
                    if parts_all {
                        *class = fresh();
                    } else if *firsts.entry(before).or_insert(content) != content {
                        *class = *offshoots.entry((before, content)).or_insert_with(&mut fresh);
                    }
                    *class != before
                });
            moves.collect()
        })
    }

    /// Gives new forms to the patterns that hold an element which has `moved`.
    fn renew(&mut self, side: Side, grammar: &Grammar, moved: &[bool]) {
        let mut is_stale: Vec<bool> = Vec::new();
        for pattern in grammar.pool.starting_at(0) {
            let stale = |part: &Pat| is_stale[part.index()];
            let is_touched = match grammar.pool.shape(pattern) {
                Shape::Leaf(Symbol::Element(id), _) => moved[id.index()],
                Shape::NotAllowed | Shape::Empty | Shape::Leaf(..) => false,
                Shape::Choice(branches) => branches.iter().any(stale),
                Shape::Group(a, b) | Shape::Interleave(a, b) => stale(a) || stale(b),
                Shape::Repeat(body, ..) => stale(body),
            };
            if is_touched {
                self.classes[side].forms[pattern.index()] =
                    self.build(side, &grammar.pool, pattern);
            }
            is_stale.push(is_touched);
        }
    }

    fn build(&mut self, side: Side, pool: &Pool, pattern: Pat) -> Form {
        let classes = &self.classes[side];
        let form = |part: &Pat| classes.forms[part.index()];
        let build = match pool.shape(pattern) {
            Shape::NotAllowed => Build::NotAllowed,
            Shape::Empty => Build::Empty,
            Shape::Leaf(symbol, _) => match symbol {
                Symbol::Text => Build::Text,
                Symbol::Element(id) => Build::Element(classes.elements[id.index()]),
                Symbol::Attribute(id) => Build::Value(classes.attributes[id.index()]),
                Symbol::Data(id) => Build::Value(classes.data[id.index()]),
            },
            Shape::Choice(branches) => {
                let mut forms: Vec<Form> = branches.iter().map(form).collect();
                forms.sort_unstable();
                forms.dedup();
                if let [only] = forms[..] {
                    return only;
                }
                Build::Choice(forms)
            }
            Shape::Group(a, b) => Build::Group(form(a), form(b)),
            Shape::Interleave(a, b) => Build::Interleave(form(a), form(b)),
            Shape::Repeat(body, min, max) => Build::Repeat(form(body), *min, *max),
        };
        Form(number(&mut self.builds, build))
    }

    fn catch_up(&mut self, side: Side, pool: &Pool) {
        for pattern in pool.starting_at(self.classes[side].forms.len()) {
            let form = self.build(side, pool, pattern);
            self.classes[side].forms.push(form);
        }
    }

    /// `pool` is the side's own, or one that has grown from it; the same one in every call.
    pub fn form(&mut self, side: Side, pool: &Pool, pattern: Pat) -> Form {
        self.catch_up(side, pool);
        self.classes[side].forms[pattern.index()]
    }

    /// Whether the other side has a declaration that is written as this one is.
    pub fn has_twin(&self, side: Side, element: ElementId) -> bool {
        let class = self.classes[side].elements[element.index()];
        self.classes[side.other()].elements.contains(&class)
    }

    /// Whether the two are one schema, in what the grammars leave out as well.
    pub fn are_one_schema(&self, grammars: Pair<&Grammar>) -> bool {
        let start = Pair::new(|side| self.classes[side].forms[grammars[side].start.index()]);
        start.reference == start.candidate
            && grammars.reference.spelt_out == grammars.candidate.spelt_out
    }
}
