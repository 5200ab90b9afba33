//! Differences in attributes and values.

use super::inquiry::{Choice, Inquiry, Presence, Reading};
use super::model::Leaves;
use super::whole::Leaf;
use crate::datatype::Type;
use crate::grammar::{Pat, Symbol};
use crate::prove::difference::{Occurs, Subject, What};
use crate::side::{Pair, Side};
use crate::xml::{self, Literal, Name};

impl Inquiry<'_, '_> {
    fn attribute_leaves<'n>(&self, names: impl Iterator<Item = &'n Name> + Clone) -> Pair<Leaves> {
        Pair::new(|side| {
            names.clone().flat_map(|name| self.whole.attributes.leaves_for(side, name)).collect()
        })
    }

    /// All that `side` takes for the attribute, whatever the others are.
    fn values_of(&self, side: Side, name: &Name) -> Type {
        let grammar = self.product.grammars[side];
        let datatype = |leaf: &Leaf| Some(grammar[leaf.symbol.attribute()?].value.datatype.clone());
        Type::union(self.whole.attributes.takers(side, name).filter_map(datatype))
    }

    pub(super) fn attribute(&mut self, name: &Name, value: &Literal) -> Reading {
        let attribute = self.whole.attributes.subject(self.survivor, name);
        let leaves = self.attribute_leaves([name].into_iter());
        let types = Pair::new(|side| self.values_of(side, name));
        if leaves[self.loser].is_empty() {
            if name.is_xsi() && attribute.name().is_none() {
                return self.xsi(name, None);
            }
            let declared = self.whole.declared[self.survivor];
            let is_required =
                self.product.model(self.survivor, declared).occurs(&leaves[self.survivor]).min > 0;
            // A wildcard has no one type: it may hold some names to their declarations.
            let values = if attribute.name().is_some() {
                types[self.survivor].clone()
            } else {
                Type::text()
            };
            return self.citing(What::Attribute { attribute, values, is_required }, &leaves);
        }
        if types[self.loser].accepts_literal(value) {
            return self.combination(Choice {
                name: name.clone(),
                presence: Presence::Valued(value.clone()),
            });
        }
        self.citing(What::Value { attribute: Some(attribute), types }, &leaves)
    }

    /// The attribute, and the required ones that the survivor has only together with it.
    pub(super) fn absent(&mut self, name: &Name) -> Vec<Reading> {
        let first = self.missing(name);
        if !matches!(first.difference.what, What::MissingAttribute { .. }) {
            return vec![first];
        }
        let (own, mut readings) = (self.attribute_leaves([name].into_iter()), vec![first]);
        let others =
            self.whole.attributes.leaves[self.loser].iter().filter_map(|leaf| leaf.names.single());
        for other in others.filter(|&other| other != name) {
            let (leaves, declared) =
                (self.attribute_leaves([other].into_iter()), self.whole.declared);
            let is_required = self
                .product
                .model(self.loser, declared[self.loser])
                .occurs(&leaves[self.loser])
                .min
                > 0;
            let model = self.product.model(self.survivor, declared[self.survivor]);
            if is_required
                && !leaves[self.survivor].is_empty()
                && model.occurs_without(&leaves[self.survivor], &own[self.survivor])
                    == Some(Occurs::NEVER)
            {
                readings.push(self.missing(other));
            }
        }
        readings
    }

    fn missing(&mut self, name: &Name) -> Reading {
        let leaves = self.attribute_leaves([name].into_iter());
        let declared = self.whole.declared[self.loser];
        let model = self.product.model(self.loser, declared);
        if model.occurs_without(&Leaves::default(), &leaves[self.loser]).is_some() {
            return self.combination(Choice { name: name.clone(), presence: Presence::Absent });
        }
        let required =
            self.whole.attributes.takers(self.loser, name).find_map(|leaf| leaf.wildcard.clone());
        let attribute = match required.filter(|_| !self.whole.attributes.is_named(self.loser, name))
        {
            Some(wildcard) => Subject::Wildcard(wildcard),
            None => Subject::Name(name.clone()),
        };
        self.citing(
            What::MissingAttribute { attribute, is_declared: !leaves[self.survivor].is_empty() },
            &leaves,
        )
    }

    fn combination(&mut self, last: Choice) -> Reading {
        let all = [self.choices(), vec![last.clone()]].concat();
        let fails = |this: &mut Self, rest| !this.product.size(this.loser, rest).exists();
        let mut choices = self.blame(all, fails);
        if choices.is_empty() {
            choices.push(last);
        }
        choices.sort_by(|a, b| {
            (a.presence == Presence::Absent, &a.name)
                .cmp(&(b.presence == Presence::Absent, &b.name))
        });
        let decisions = self.decisions(&choices);
        let leaves = self.attribute_leaves(choices.iter().map(|choice| &choice.name));
        self.citing(What::Combination(decisions), &leaves)
    }

    fn text_type(&mut self, side: Side, pattern: Pat) -> Type {
        let content = self.product.content_of(side, pattern);
        self.product.derivers[side].text_type(content)
    }

    fn data_leaves(&self, patterns: Pair<Pat>) -> Pair<Leaves> {
        Pair::new(|side| {
            let pool = &self.product.derivers[side].pool;
            let is_data = |part: &Pat| pool.symbol(*part).and_then(Symbol::data).is_some();
            pool.parts_within(patterns[side]).into_iter().filter(is_data).collect()
        })
    }

    pub(super) fn value(&mut self, text: &Literal) -> Vec<Reading> {
        let fails = |this: &mut Self, rest| !this.text_type(this.loser, rest).accepts_literal(text);
        let given = self.blame(self.choices(), fails);
        let patterns = Pair::new(|side| self.under(side, &given));
        let types = Pair::new(|side| self.text_type(side, patterns[side]));
        let leaves = self.data_leaves(patterns);
        let has_text = self.product.derivers[self.loser]
            .pool
            .symbols(patterns[self.loser])
            .contains(&Symbol::Text);
        let what = match xml::is_blank(&text.text) {
            true if types[self.loser] == Type::empty() => What::WhiteSpace,
            false if types[self.loser] == Type::empty() => What::Text,
            _ if !leaves[self.loser].is_empty() => What::Value { attribute: None, types },
            false if !has_text => What::Text,
            _ => return self.end(),
        };
        // Elements share the leaves of a built-in type that xsi:type names, and so those cite a stranger.
        let leaves = if self.place.xsi_type.is_some() { Pair::default() } else { leaves };
        vec![self.given(self.citing(what, &leaves), &given)]
    }

    pub(super) fn text(&mut self) -> Reading {
        let fails = |this: &mut Self, rest| {
            !this.product.derivers[this.loser].pool.symbols(rest).contains(&Symbol::Text)
        };
        let choices = self.choices();
        let under_all = self.under(self.loser, &choices);
        let given = if fails(self, under_all) { self.blame(choices, fails) } else { Vec::new() };
        self.given(self.reading(What::Text), &given)
    }
}
