//! The attribute phase. Names are read in a fixed order, each absent or with a class of values,
//! so independent optional attributes add states one by one, not as subsets.

use super::explore::{Explorer, Phase, StateId};
use super::gap::Question;
use super::product::{Slot, distinct, is_alive};
use super::step::Event;
use crate::datatype::Type;
use crate::grammar::{Place, Size, Symbol, ValueDecl};
use crate::side::Pair;
use crate::xml::Name;

impl<'g> Explorer<'g> {
    pub(super) fn read_attribute(&mut self, state: StateId, index: usize) {
        let (node, patterns) = (self.states[state].node, self.states[state].patterns.clone());
        let slots = self.nodes[node].slots.clone();
        let Some(slot) = slots.get(index) else {
            let contents = self
                .product
                .map(&patterns, |deriver, _, pattern| deriver.close_attributes(pattern));
            self.take(state, Event::NoMoreAttributes, Size::default(), Phase::Content, contents);
            return;
        };
        let next = Phase::Attributes(index + 1);
        let open = self.open_values(state, slot);
        self.note_default(node, Some(&slot.name), &open);
        let without = self.product.past_slot(&patterns, slot);
        let mut is_shared =
            self.take(state, Event::Absent(slot.name.clone()), Size::default(), next, without);
        let place = Place::Attribute(slot.name.clone());
        if is_shared {
            self.compare_defaults((node, &place), &open);
        }

        let types = distinct(open.iter().flatten().map(|value| &value.datatype));
        let partition = self.product.partition(&types);
        if !partition.is_complete {
            self.note_open_values(&slot.name, &open);
        }
        for class in &partition.classes {
            let accepts = |datatype: &Type| {
                types
                    .iter()
                    .zip(&class.accepted)
                    .any(|(known, &accepted)| accepted && known == datatype)
            };
            let mut rest = self.product.after_attribute(&patterns, slot, accepts);
            if !slot.is_stand_in {
                rest = self.product.past_slot(&rest, slot);
            }
            let size = types
                .iter()
                .filter(|datatype| accepts(datatype))
                .map(|datatype| Size::of_attribute(&slot.name, datatype, &class.sample))
                .max();
            let phase = if slot.is_stand_in { Phase::Attributes(index) } else { next };
            if self.take(
                state,
                Event::Attribute(slot.name.clone(), class.sample.clone()),
                size.unwrap_or_default(),
                phase,
                rest.clone(),
            ) {
                is_shared = true;
                let values = Pair::new(|side| {
                    open[side].iter().copied().filter(|value| accepts(&value.datatype)).collect()
                });
                self.compare_meanings((node, &place), &values, &class.sample);
                self.compare_id_rules((node, &place), &values, &rest);
            }
        }
        if !is_shared {
            self.nodes[node].dead_ends.push(state);
        }
    }

    /// The values of the declarations that could take an attribute of `slot` in `state`.
    pub(super) fn open_values(&mut self, state: StateId, slot: &Slot) -> Pair<Vec<&'g ValueDecl>> {
        let (patterns, grammars) = (self.states[state].patterns.clone(), self.product.grammars);
        Pair::new(|side| {
            let open = slot.matching[side].iter().filter(|&&id| {
                is_alive(&self.product.after(side, &patterns[side], Symbol::Attribute(id)))
            });
            open.map(|&id| &grammars[side][id].value).collect()
        })
    }

    pub(super) fn note_open_values(&mut self, name: &Name, values: &Pair<Vec<&ValueDecl>>) {
        let described =
            Pair::new(|side| Type::union(values[side].iter().map(|value| value.datatype.clone())));
        let question = Question::AttributeValues(name.clone(), described);
        self.gaps
            .extend(values.iter().flatten().last().map(|value| question.at(value.site.clone())));
    }
}
