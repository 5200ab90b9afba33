//! The strings that one type takes and another does not, as a whole and in parts that can be named.

use super::facet::{Bound, Constant, Facet};
use super::{Primitive, Scope, Type, Variety, partition};
use crate::xml::Literal;

#[derive(Debug, Default)]
pub struct Surplus {
    /// Single values, as the schema writes them.
    pub listed: Vec<String>,
    pub portions: Vec<Portion>,
}

/// Too many strings to list.
#[derive(Debug)]
pub enum Portion {
    /// The values that break a facet, as far as the taker's own facet in that direction.
    Beyond { broken: Facet, reach: Option<Box<Facet>> },
    /// Other ways to write values that both types list, such as this one.
    Spellings(String),
    /// The lists with such an item.
    Items(Surplus),
    /// All of this type that the other does not take, such as this string.
    Rest(Type, Option<String>),
}

impl Type {
    pub fn surplus(&self, other: &Type) -> Surplus {
        let mut surplus = Surplus::default();
        let theirs = other.alternatives();
        for own in self.alternatives().iter().filter(|own| !theirs.contains(own)) {
            match own.listed() {
                Some(values) => surplus.add_listed(own, values, other),
                None => surplus.add_unlisted(own, other),
            }
        }
        let mut seen = rustc_hash::FxHashSet::default();
        surplus.listed.retain(|value| seen.insert(value.clone()));
        surplus.portions.retain(|portion| seen.insert(portion.key()));
        surplus
    }

    /// How many values it lists one by one.
    pub fn count_listed(&self) -> usize {
        self.alternatives().iter().filter_map(Type::listed).map(|values| values.len()).sum()
    }

    /// How many values it lists for the items of a list.
    pub fn count_listed_items(&self) -> usize {
        if let Variety::List(item) = &self.variety { item.count_listed() } else { 0 }
    }

    /// A string that this type takes and none of `others` does.
    fn example_outside(&self, others: &[Type]) -> Option<String> {
        let classes = partition(&[std::slice::from_ref(self), others].concat()).classes;
        let outside = classes.into_iter().find(|class| !class.accepted[1..].contains(&true));
        outside.map(|class| class.sample.text)
    }

    /// Its values, if it has so few that a schema lists them.
    fn listed(&self) -> Option<Vec<Literal>> {
        let enumeration = self.facets.iter().rev().find(|facet| matches!(facet, Facet::OneOf(_)));
        let values: Vec<Literal> = match (enumeration, &self.variety) {
            (Some(facet), _) => facet.constants().iter().map(|own| own.literal.clone()).collect(),
            (None, Variety::Atomic(Primitive::Boolean)) => {
                ["true", "false", "1", "0"].map(Literal::from).into()
            }
            _ if *self == Type::empty() || *self == Type::blank() => vec![Literal::default()],
            _ => return None,
        };
        Some(values.into_iter().filter(|value| self.accepts_literal(value)).collect())
    }

    fn is_built_like(&self, other: &Type) -> bool {
        self.white_space == other.white_space
            && match (&self.variety, &other.variety) {
                (Variety::Atomic(a), Variety::Atomic(b)) => a == b,
                (Variety::List(_), Variety::List(_)) => true,
                _ => false,
            }
    }

    fn is_built_in(&self, facet: usize) -> bool {
        self.origin.is_some_and(|(_, inherited)| facet < inherited)
    }

    /// The last, and so the tightest, of its facets that limits the same end as `facet`.
    fn reach(&self, facet: &Facet) -> Option<Facet> {
        let is_upper = |bound: &Bound| matches!(bound, Bound::AtMost | Bound::Below);
        let is_like = |own: &&Facet| match (own, facet) {
            (Facet::Bound(a, _), Facet::Bound(b, _)) => is_upper(a) == is_upper(b),
            (Facet::Pattern(_) | Facet::OneOf(_), _) => false,
            _ => std::mem::discriminant(*own) == std::mem::discriminant(facet),
        };
        self.facets.iter().rev().find(is_like).cloned()
    }
}

impl Portion {
    /// Two members of a union can go beyond the other type in the same way.
    fn key(&self) -> String {
        match self {
            Self::Beyond { broken, reach } => {
                format!("{} {:?}", broken.key(), reach.as_ref().map(|own| own.key()))
            }
            other => format!("{other:?}"),
        }
    }
}

impl Surplus {
    fn add_listed(&mut self, own: &Type, values: Vec<Literal>, other: &Type) {
        let (kept, lost): (Vec<_>, Vec<_>) =
            values.into_iter().partition(|value| other.accepts_literal(value));
        let is_lost_whole = !lost.is_empty() && own.primitive() == Some(Primitive::Boolean);
        self.listed.extend(lost.into_iter().map(|value| value.text));
        let is_read_alike =
            |theirs: &Type| own.is_built_like(theirs) && own.primitive() == Some(Primitive::String);
        if kept.is_empty() || is_lost_whole || other.alternatives().iter().any(is_read_alike) {
            return;
        }
        let constants: Vec<Constant> = kept
            .iter()
            .filter_map(|value| own.constant(&value.text, Scope::Literal(value)))
            .collect();
        let shared = own.derive(|shared| shared.facets.push(Facet::OneOf(constants)));
        if !self.portions.iter().any(|known| matches!(known, Portion::Spellings(_))) {
            let spelling = shared.example_outside(std::slice::from_ref(other));
            self.portions.extend(spelling.map(Portion::Spellings));
        }
    }

    fn add_unlisted(&mut self, own: &Type, other: &Type) {
        if let Variety::Except(base, excluded) = &other.variety {
            let lists: Option<Vec<_>> = excluded.alternatives().iter().map(Type::listed).collect();
            if let Some(values) = lists {
                let taken = values.into_iter().flatten().filter(|value| own.accepts_literal(value));
                self.listed.extend(taken.map(|value| value.text));
                return self.add_unlisted(own, base);
            }
        }
        let split = partition(&[own.clone(), other.clone()]);
        let example = split.classes.into_iter().find(|class| class.accepted == [true, false]);
        if example.is_none() && split.is_complete {
            return;
        }
        let mut unlisted = other.alternatives();
        unlisted.retain(|theirs| theirs.listed().is_none());
        let named = match unlisted.as_slice() {
            [theirs] if own.is_built_like(theirs) => by_facets(own, theirs, other),
            _ => None,
        };
        match named.filter(|portions| !portions.is_empty()) {
            Some(portions) => self.portions.extend(portions),
            None => self
                .portions
                .push(Portion::Rest(own.clone(), example.map(|class| class.sample.text))),
        }
    }
}

/// A portion for each facet of `theirs` that a value of `own` breaks, unless one has no good name.
fn by_facets(own: &Type, theirs: &Type, all_theirs: &Type) -> Option<Vec<Portion>> {
    let mut portions = Vec::new();
    if let (Variety::List(item), Variety::List(their_item)) = (&own.variety, &theirs.variety) {
        let items = item.surplus(their_item);
        if !items.listed.is_empty() || !items.portions.is_empty() {
            portions.push(Portion::Items(items));
        }
    }
    let keys: Vec<String> = own.facets.iter().map(Facet::key).collect();
    for (index, facet) in theirs.facets.iter().enumerate() {
        let is_outdone = theirs.reach(facet).is_some_and(|last| last.key() != facet.key());
        if is_outdone || keys.contains(&facet.key()) {
            continue;
        }
        let held = own.derive(|held| held.facets.push(facet.clone()));
        if own.example_outside(&[held, all_theirs.clone()]).is_some() {
            if matches!(facet, Facet::Pattern(_)) && theirs.is_built_in(index) {
                return None;
            }
            portions.push(Portion::Beyond {
                broken: facet.clone(),
                reach: own.reach(facet).map(Box::new),
            });
        }
    }
    Some(portions)
}
