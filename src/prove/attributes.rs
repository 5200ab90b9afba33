//! The attribute phase. Names are read in a fixed order, each absent or with a class of values,
//! so independent optional attributes add states one by one, not as subsets.

use super::explore::{Explorer, Phase, StateId};
use super::product::{Slot, distinct, is_alive};
use super::step::Event;
use crate::datatype::Type;
use crate::grammar::{Gap, Size, Symbol, ValueDecl};
use crate::side::Pair;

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
        if is_shared {
            self.compare_defaults(&open);
        }

        let types = distinct(open.iter().flatten().map(|value| &value.datatype));
        let partition = self.product.partition(&types);
        if !partition.is_complete {
            self.note_open_values(&format!("`{}`", slot.name), &open);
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
                rest,
            ) {
                is_shared = true;
                self.compare_meanings(&Pair::new(|side| {
                    open[side].iter().copied().filter(|value| accepts(&value.datatype)).collect()
                }));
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

    pub(super) fn note_open_values(&mut self, owner: &str, values: &Pair<Vec<&ValueDecl>>) {
        let described =
            Pair::new(|side| Type::union(values[side].iter().map(|value| value.datatype.clone())));
        let construct = format!(
            "the values of {owner}: {} against {}",
            described.reference, described.candidate
        );
        self.gaps.extend(
            values.iter().flatten().last().map(|value| Gap { construct, site: value.site.clone() }),
        );
    }
}
