//! Notes where the two sides take the same thing, and give it a different meaning.
//!
//! That is no difference yet. It can become one only where an identity constraint or an ID check looks.

use std::collections::BTreeMap;

use super::graph::{Graph, NodeId};
use crate::datatype::{Meaning, Reading, Role, Scope, Type};
use crate::grammar::{Assessment, Grammar, IdRules, Place, ValueDecl};
use crate::prove::difference::Declarations;
use crate::prove::product::{Patterns, Product};
use crate::prove::rule::{How, Unlike};
use crate::side::{Pair, Side};
use crate::source::Site;
use crate::xml::Literal;

pub fn meaning_of(datatype: Option<&Type>) -> Meaning {
    datatype.map_or_else(|| no_value().meaning(), Type::meaning)
}

fn no_value() -> Type {
    Type::text().read_as(Reading::NoValue)
}

/// Where a value stands.
type At<'a> = (&'a Graph<'a>, NodeId, &'a Place);

pub struct Clash {
    pub unlike: Unlike,
    pub sites: Pair<Site>,
    /// The types of the values concerned; none for a clash of whole elements.
    pub types: Pair<Option<Type>>,
    /// A string that both sides take there.
    pub sample: Option<Literal>,
}

pub struct Clashes {
    pub has_constraints: bool,
    pub by_node: BTreeMap<NodeId, Vec<Clash>>,
}

impl Clashes {
    pub(super) fn new(grammars: Pair<&Grammar>) -> Self {
        let has_constraints = grammars.iter().any(|grammar| grammar.has_constraints());
        Self { has_constraints, by_node: BTreeMap::new() }
    }

    fn can_matter(&self, values: &Pair<Vec<&ValueDecl>>) -> bool {
        self.has_constraints || values.iter().flatten().any(|value| value.datatype.has_role())
    }

    fn note_clash(
        &mut self,
        (graph, node, place): At,
        how: How,
        values: Pair<Option<&ValueDecl>>,
        sample: Option<&Literal>,
    ) {
        let types = Pair::new(|side| values[side].map(|value| value.datatype.clone()));
        let meanings =
            |types: &Pair<Option<Type>>| Pair::new(|side| meaning_of(types[side].as_ref()));
        let is_same = |known: &Clash| {
            (&known.unlike.place, &known.unlike.how) == (place, &how)
                && meanings(&known.types) == meanings(&types)
        };
        if self.by_node.get(&node).is_some_and(|known| known.iter().any(is_same)) {
            return;
        }
        let site = |side: Side| -> Site {
            let grammar = graph.grammars[side];
            let own = graph.nodes[node].declarations[side].first().map(|&id| &grammar[id].site);
            values[side].map(|value| &value.site).or(own).unwrap_or(&grammar.start_site).clone()
        };
        let unlike = Unlike { place: place.clone(), how };
        let clash = Clash { unlike, sites: Pair::new(site), types, sample: sample.cloned() };
        self.by_node.entry(node).or_default().push(clash);
    }

    /// `matched` are declarations that one and the same element satisfies.
    pub(super) fn compare_assessments(
        &mut self,
        graph: &Graph,
        node: NodeId,
        matched: &Declarations,
    ) {
        if !self.has_constraints {
            return;
        }
        let grammars = graph.grammars;
        let kinds = [
            (Assessment::Skipped, How::Skipped as fn(Side) -> How),
            (Assessment::Nillable, How::Nillable),
        ];
        for (assessment, how) in kinds {
            let is_so = Pair::new(|side| {
                matched[side].iter().any(|&id| grammars[side][id].assessment == assessment)
            });
            if let Some(side) = is_so.only(|&is_so| is_so) {
                self.note_clash((graph, node, &Place::Content), how(side), Pair::default(), None);
            }
        }
    }

    /// `values` are the declarations that take one and the same string, such as `sample`.
    pub(super) fn compare_meanings(
        &mut self,
        at: At,
        values: &Pair<Vec<&ValueDecl>>,
        sample: &Literal,
    ) {
        if !self.can_matter(values) {
            return;
        }
        let options = Pair::new(|side| match values[side].as_slice() {
            [] => vec![None],
            values => values.iter().copied().map(Some).collect(),
        });
        for &reference in &options.reference {
            for &candidate in &options.candidate {
                let values = Pair { reference, candidate };
                let types = Pair::new(|side| {
                    values[side].map_or_else(no_value, |own| own.datatype.clone())
                });
                if types.reference.meaning() != types.candidate.meaning() {
                    self.note_clash(at, How::Types(types), values, Some(sample));
                }
            }
        }
    }

    /// `values` are those of an attribute that both sides let go missing, or of a whole content.
    pub(super) fn compare_defaults(&mut self, at: At, values: &Pair<Vec<&ValueDecl>>) {
        let bars_default = |value: &&ValueDecl| !value.datatype.accepts("", Scope::Bare);
        let is_filled = |own: &Vec<&ValueDecl>| !own.is_empty() && own.iter().all(bars_default);
        if !self.can_matter(values) || (*at.2 == Place::Content && values.iter().any(is_filled)) {
            return;
        }
        let grammars = at.0.grammars;
        let defaulted = Pair::new(|side| {
            let applies = grammars[side].id_rules == IdRules::Xsd;
            values[side].iter().copied().find(|value| applies && value.default.is_some())
        });
        // A default is a value even where the two types have no string in common.
        let seen = Pair::new(|side| {
            let own = defaulted[side]?;
            Some((own.datatype.meaning(), own.default_as(&own.datatype)?))
        });
        if seen.reference != seen.candidate {
            let texts = Pair::new(|side| Some(defaulted[side]?.default_text()?.to_owned()));
            let values = Pair::new(|side| defaulted[side].or(values[side].first().copied()));
            self.note_clash(at, How::Defaults(texts), values, None);
        }
    }

    /// `values` have taken an attribute, and left `rest`.
    pub(super) fn compare_id_rules(
        &mut self,
        at: At,
        values: &Pair<Vec<&ValueDecl>>,
        (product, rest): (&Product, &Patterns),
    ) {
        let grammars = at.0.grammars;
        let Some(side) = grammars.only(|grammar| grammar.id_rules == IdRules::Xsd) else { return };
        let is_id = |value: &ValueDecl| {
            value.datatype.has_role() && value.datatype.meaning().roles().contains(&Some(Role::Id))
        };
        let pool = &product.derivers[side].pool;
        let mut later = rest[side].iter().flat_map(|&rest| pool.attributes(rest));
        if values[side].iter().any(|value| is_id(value))
            && later.any(|id| is_id(&grammars[side][id].value))
        {
            let values = Pair::new(|side| values[side].first().copied());
            self.note_clash(at, How::SecondId, values, None);
        }
    }
}
