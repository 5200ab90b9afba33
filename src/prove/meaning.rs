//! Notes where the two sides take the same thing, and give it a different meaning.
//!
//! That is no difference yet. It can become one only where an identity constraint or an ID check looks.

use super::difference::Declarations;
use super::explore::{Explorer, NodeId};
use super::product::Patterns;
use super::records::Clash;
use super::rule::{How, Unlike};
use crate::datatype::{Meaning, Reading, Role, Scope, Type};
use crate::grammar::{Assessment, IdRules, Place, ValueDecl};
use crate::side::{Pair, Side};
use crate::source::Site;
use crate::xml::Literal;

pub fn meaning_of(datatype: Option<&Type>) -> Meaning {
    datatype.map_or_else(|| no_value().meaning(), Type::meaning)
}

fn no_value() -> Type {
    Type::text().read_as(Reading::NoValue)
}

impl Explorer<'_> {
    fn note_clash(
        &mut self,
        (node, place): (NodeId, &Place),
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
        if self.clashes.by_node.get(&node).is_some_and(|known| known.iter().any(is_same)) {
            return;
        }
        let site = |side: Side| -> Site {
            let grammar = self.product.grammars[side];
            let own = self.nodes[node].declarations[side].first().map(|&id| &grammar[id].site);
            values[side].map(|value| &value.site).or(own).unwrap_or(&grammar.start_site).clone()
        };
        let unlike = Unlike { place: place.clone(), how };
        let clash = Clash { unlike, sites: Pair::new(site), types, sample: sample.cloned() };
        self.clashes.by_node.entry(node).or_default().push(clash);
    }

    /// `matched` are declarations that one and the same element satisfies.
    pub(super) fn compare_assessments(&mut self, node: NodeId, matched: &Declarations) {
        if !self.clashes.has_constraints {
            return;
        }
        let grammars = self.product.grammars;
        let kinds = [
            (Assessment::Skipped, How::Skipped as fn(Side) -> How),
            (Assessment::Nillable, How::Nillable),
        ];
        for (assessment, how) in kinds {
            let is_so = Pair::new(|side| {
                matched[side].iter().any(|&id| grammars[side][id].assessment == assessment)
            });
            if let Some(side) = is_so.only(|&is_so| is_so) {
                self.note_clash((node, &Place::Content), how(side), Pair::default(), None);
            }
        }
    }

    /// `values` are the declarations that take one and the same string, such as `sample`.
    pub(super) fn compare_meanings(
        &mut self,
        at: (NodeId, &Place),
        values: &Pair<Vec<&ValueDecl>>,
        sample: &Literal,
    ) {
        if !self.clashes.can_matter(values) {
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
    pub(super) fn compare_defaults(
        &mut self,
        at: (NodeId, &Place),
        values: &Pair<Vec<&ValueDecl>>,
    ) {
        let bars_default = |value: &&ValueDecl| !value.datatype.accepts("", Scope::Bare);
        let is_filled = |own: &Vec<&ValueDecl>| !own.is_empty() && own.iter().all(bars_default);
        if !self.clashes.can_matter(values)
            || (*at.1 == Place::Content && values.iter().any(is_filled))
        {
            return;
        }
        let grammars = self.product.grammars;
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
        at: (NodeId, &Place),
        values: &Pair<Vec<&ValueDecl>>,
        rest: &Patterns,
    ) {
        let grammars = self.product.grammars;
        let Some(side) = grammars.only(|grammar| grammar.id_rules == IdRules::Xsd) else { return };
        let is_id = |value: &ValueDecl| {
            value.datatype.has_role() && value.datatype.meaning().roles().contains(&Some(Role::Id))
        };
        let pool = &self.product.derivers[side].pool;
        let mut later = rest[side].iter().flat_map(|&rest| pool.attributes(rest));
        if values[side].iter().any(|value| is_id(value))
            && later.any(|id| is_id(&grammars[side][id].value))
        {
            let values = Pair::new(|side| values[side].first().copied());
            self.note_clash(at, How::SecondId, values, None);
        }
    }
}
