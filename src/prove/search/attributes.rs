//! The attribute phase. Names are read in a fixed order, each absent or with a class of values,
//! so independent optional attributes add states one by one, not as subsets.

use rustc_hash::FxHashMap;

use super::Search;
use super::graph::{Phase, StateId, Step};
use crate::datatype::Type;
use crate::grammar::{Place, Symbol, ValueDecl};
use crate::instance::Size;
use crate::prove::gap::Question;
use crate::prove::product::{Event, Slot, Takers, distinct, is_alive};
use crate::side::{Pair, Side};
use crate::xml::{Literal, Name};

/// With more declarations than this for one name, it is worth asking whether each takes one QName.
const FEW: usize = 8;

impl<'g> Search<'g> {
    pub(super) fn read_attribute(&mut self, state: StateId, index: usize) {
        let (node, patterns) =
            (self.graph.states[state].node, self.graph.states[state].patterns.clone());
        let slots = self.graph.nodes[node].slots.clone();
        let Some(slot) = slots.get(index) else {
            let contents = self
                .product
                .map(&patterns, |deriver, _, pattern| deriver.close_attributes(pattern));
            self.take(state, Event::NoMoreAttributes, Size::default(), Phase::Content, contents);
            return;
        };
        let next = Phase::Attributes(index + 1);
        let without = self.product.past_slot(&patterns, slot);
        if without == *patterns && !slot.is_stand_in {
            let later = self.product.next_slot(&patterns, &slots, index);
            if later > index {
                return self.advance(
                    state,
                    Step::Silent,
                    Size::default(),
                    Phase::Attributes(later),
                    without,
                );
            }
        }
        let takers = self.open_takers(state, slot);
        let open = self.values_of(&takers);
        self.note_default(state, Some(&slot.name), &open);
        let mut is_shared =
            self.take(state, Event::Absent(slot.name.clone()), Size::default(), next, without);
        let place = Place::Attribute(slot.name.clone());
        if is_shared {
            self.clashes.compare_defaults((&self.graph, node, &place), &open);
        }

        let classes = self.type_names(&takers).unwrap_or_else(|| self.value_classes(slot, &takers));
        for (sample, takers) in classes {
            let mut rest = self.product.after_takers(&patterns, &takers);
            if !slot.is_stand_in {
                rest = self.product.past_slot(&rest, slot);
            }
            let values = self.values_of(&takers);
            let size = values
                .iter()
                .flatten()
                .map(|value| Size::of_attribute(&slot.name, &value.datatype, &sample))
                .max();
            let phase = if slot.is_stand_in { Phase::Attributes(index) } else { next };
            if self.take(
                state,
                Event::Attribute(slot.name.clone(), sample.clone()),
                size.unwrap_or_default(),
                phase,
                rest.clone(),
            ) {
                is_shared = true;
                self.clashes.compare_meanings((&self.graph, node, &place), &values, &sample);
                self.clashes.compare_id_rules(
                    (&self.graph, node, &place),
                    &values,
                    (&self.product, &rest),
                );
            }
        }
        if !is_shared {
            self.graph.nodes[node].dead_ends.push(state);
        }
    }

    /// A value for each way in which `open` can judge one, with those that take it.
    fn value_classes(&mut self, slot: &Slot, open: &Takers) -> Vec<(Literal, Takers)> {
        let values = self.values_of(open);
        let types = distinct(values.iter().flatten().map(|value| &value.datatype));
        let partition = self.product.partition(&types);
        if !partition.is_complete {
            self.note_open_values(&slot.name, &values);
        }
        let places: FxHashMap<&Type, usize> = types.iter().zip(0..).collect();
        let places = Pair::new(|side| {
            Vec::from_iter(values[side].iter().map(|value| places[&value.datatype]))
        });
        let takers = |accepted: &[bool]| {
            Pair::new(|side| {
                open[side]
                    .iter()
                    .zip(&places[side])
                    .filter(|(_, place)| accepted[**place])
                    .map(|(id, _)| *id)
                    .collect()
            })
        };
        partition
            .classes
            .iter()
            .map(|class| (class.sample.clone(), takers(&class.accepted)))
            .collect()
    }

    /// The same for xsi:type, whose thousands of declarations each take one name or else any text.
    fn type_names(&self, open: &Takers) -> Option<Vec<(Literal, Takers)>> {
        (open.iter().flatten().count() > FEW).then_some(())?;
        let (mut places, mut classes, mut any) =
            (FxHashMap::default(), Vec::new(), Takers::default());
        for (side, &id) in
            Side::BOTH.into_iter().flat_map(|side| open[side].iter().map(move |id| (side, id)))
        {
            let datatype = &self.product.grammars[side][id].value.datatype;
            if *datatype == Type::text() {
                any[side].push(id);
                continue;
            }
            let (name, literal) = datatype.sole_name()?;
            let place = *places.entry(name).or_insert(classes.len());
            classes.extend((place == classes.len()).then(|| (literal.clone(), Takers::default())));
            classes[place].1[side].push(id);
        }
        for (_, takers) in &mut classes {
            Side::BOTH.into_iter().for_each(|side| takers[side].extend(&any[side]));
        }
        classes.extend((!any.both(Vec::is_empty)).then(|| ("1".into(), any)));
        Some(classes)
    }

    /// The declarations that could take an attribute of `slot` in `state`.
    fn open_takers(&mut self, state: StateId, slot: &Slot) -> Takers {
        let patterns = self.graph.states[state].patterns.clone();
        Pair::new(|side| {
            let is_open = |&id: &_| {
                is_alive(&self.product.after(side, &patterns[side], Symbol::Attribute(id)))
            };
            slot.matching[side].iter().copied().filter(is_open).collect()
        })
    }

    fn values_of(&self, takers: &Takers) -> Pair<Vec<&'g ValueDecl>> {
        Pair::new(|side| {
            takers[side].iter().map(|&id| &self.product.grammars[side][id].value).collect()
        })
    }

    pub(super) fn open_values(&mut self, state: StateId, slot: &Slot) -> Pair<Vec<&'g ValueDecl>> {
        let takers = self.open_takers(state, slot);
        self.values_of(&takers)
    }

    fn note_open_values(&mut self, name: &Name, values: &Pair<Vec<&ValueDecl>>) {
        let described =
            Pair::new(|side| Type::union(values[side].iter().map(|value| value.datatype.clone())));
        let question = Question::AttributeValues(name.clone(), described);
        self.gaps
            .extend(values.iter().flatten().last().map(|value| question.at(value.site.clone())));
    }
}
