//! What a corpus should cover, and the smallest document for each such thing.

use rustc_hash::FxHashSet;

use super::Coverage;
use super::budget::BUDGET;
use crate::grammar::{Grammar, Pat, Shape, Symbol};
use crate::instance::{Builder, Routes, Size};
use crate::xml::{Element, Literal, Name};

pub enum Target {
    Element(Pat),
    Attribute(Pat),
    /// A choice, and one of its branches.
    Branch(Pat, Pat),
    /// A repetition, and a count at one of its bounds.
    Bound(Pat, u64),
    /// A repetition, and a count just past one of its bounds.
    PastBound(Pat, u64),
    Value(Pat, Literal),
}

/// Declarations first, so that a small corpus still has those.
pub fn targets(builder: Builder, routes: &Routes) -> Vec<Target> {
    let (grammar, sizes) = (builder.grammar, builder.sizes);
    let mut patterns: Vec<Pat> = grammar
        .pool
        .starting_at(0)
        .filter(|&pattern| routes.size_around(pattern).exists())
        .collect();
    patterns.sort_by_key(|&pattern| routes.size_around(pattern));
    let (mut declarations, mut counts, mut values, mut branches) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let (mut declared, mut typed) = (FxHashSet::default(), FxHashSet::default());
    for pattern in patterns {
        let mut datatype = None;
        match *grammar.pool.shape(pattern) {
            Shape::Leaf(Symbol::Element(id), _) if declared.insert(id) => {
                declarations.push(Target::Element(pattern))
            }
            Shape::Leaf(Symbol::Attribute(id), _) => {
                declarations.push(Target::Attribute(pattern));
                datatype = Some((Some(&grammar[id].names), &grammar[id].value.datatype));
            }
            Shape::Leaf(Symbol::Data(id), _) => datatype = Some((None, &grammar[id].datatype)),
            Shape::Choice(ref all) => branches.extend(
                all.iter()
                    .filter(|&&branch| sizes[branch].exists())
                    .map(|&branch| Target::Branch(pattern, branch)),
            ),
            Shape::Repeat(body, min, max) if sizes[body].exists() => {
                counts.extend(
                    [min, max.unwrap_or(min.saturating_add(2))]
                        .map(|count| Target::Bound(pattern, count)),
                );
                counts.extend(
                    min.checked_sub(1)
                        .into_iter()
                        .chain(max.and_then(|max| max.checked_add(1)))
                        .map(|count| Target::PastBound(pattern, count)),
                );
            }
            _ => {}
        }
        if let Some((_, datatype)) = datatype.filter(|&key| typed.insert(key)) {
            values.extend(
                datatype.edge_strings().into_iter().map(|value| Target::Value(pattern, value)),
            );
        }
    }
    [declarations, counts, branches, values].into_iter().flatten().collect()
}

/// For each pattern, whether it has an xsi attribute.
pub fn with_xsi(grammar: &Grammar) -> Vec<bool> {
    let mut has: Vec<bool> = Vec::new();
    for pattern in grammar.pool.starting_at(0) {
        has.push(match grammar.pool.shape(pattern) {
            Shape::Leaf(Symbol::Attribute(id), _) => {
                grammar[*id].names.single().is_some_and(Name::is_xsi)
            }
            shape => shape.parts().iter().any(|part| has[part.index()]),
        });
    }
    has
}

impl Target {
    pub fn document(&self, builder: Builder, routes: &Routes) -> Option<Element> {
        let (Self::Element(pattern)
        | Self::Attribute(pattern)
        | Self::Branch(pattern, _)
        | Self::Bound(pattern, _)
        | Self::PastBound(pattern, _)
        | Self::Value(pattern, _)) = *self;
        let (part, times) = match *self {
            Self::Branch(_, branch) => (branch, 1),
            Self::Bound(_, count) | Self::PastBound(_, count) => {
                (builder.pool.shape(pattern).parts()[0], count)
            }
            _ => (pattern, 1),
        };
        if times > BUDGET.highest_count
            || routes.size_around(pattern) + builder.sizes[part].times(times)
                > Size::ELEMENT.times(2_000)
        {
            return None;
        }
        builder.document(&routes.to(pattern), &mut |parent| match self {
            Self::Value(leaf, value) => builder.add_value(*leaf, Some(value), parent),
            _ => (0..times).for_each(|_| builder.fill(part, parent)),
        })
    }

    /// The xsi attributes get documents, but do not count: no schema declares them.
    pub fn count_in(&self, coverage: &mut Coverage, with_xsi: &[bool], is_covered: bool) {
        let share = match *self {
            Self::Attribute(pattern) | Self::Branch(pattern, _) if with_xsi[pattern.index()] => {
                return;
            }
            Self::Element(_) => &mut coverage.elements,
            Self::Attribute(_) => &mut coverage.attributes,
            Self::Branch(..) => &mut coverage.alternatives,
            Self::Bound(..) => &mut coverage.bounds,
            Self::PastBound(..) | Self::Value(..) => return,
        };
        share.reachable += 1;
        share.covered += usize::from(is_covered);
    }

    pub fn origin(&self, grammar: &Grammar) -> String {
        match self {
            Self::Element(_) => "element".into(),
            Self::Attribute(_) => "attribute".into(),
            Self::Branch(..) => "alternative".into(),
            Self::Bound(..) => "count at a bound".into(),
            Self::PastBound(..) => "count past a bound".into(),
            Self::Value(leaf, value) => {
                let builtins = match grammar.pool.symbol(*leaf) {
                    Some(Symbol::Attribute(id)) => grammar[id].value.datatype.builtins(),
                    Some(Symbol::Data(id)) => grammar[id].datatype.builtins(),
                    _ => Vec::new(),
                };
                format!(
                    "{} as {}",
                    crate::words::quoted(&value.text),
                    builtins.first().unwrap_or(&"text")
                )
            }
        }
    }
}
