//! The fixed order in which an element's attributes are read.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Patterns, Product};
use crate::datatype::Type;
use crate::grammar::{Alphabet, AttributeId, NameClass, Pat, Symbol};
use crate::side::{Pair, Side};
use crate::xml::Name;

pub type Takers = Pair<Vec<AttributeId>>;

#[derive(Clone, Debug)]
pub struct Slot {
    pub name: Name,
    /// Whether the name stands for any number of unmentioned ones.
    pub is_stand_in: bool,
    pub matching: Takers,
    /// The declarations that have this name, or make an exception of it.
    mentioning: Takers,
    /// The declarations that can match nothing in a later slot, in order.
    spent: Takers,
}

impl Product<'_> {
    fn attributes_in(&self, side: Side, patterns: &[Pat]) -> Vec<AttributeId> {
        let mut seen = FxHashSet::default();
        let all = patterns.iter().flat_map(|&pattern| self.derivers[side].pool.attributes(pattern));
        all.filter(|&id| seen.insert(id)).collect()
    }

    /// xsi first, because xsi:type picks the rest; then as written, which keeps linked attributes together.
    pub fn slots(&self, contents: &Patterns) -> Vec<Slot> {
        let declared = Pair::new(|side| self.attributes_in(side, &contents[side]));
        let class = |side: Side, id: AttributeId| &self.grammars[side][id].names;
        let all = || {
            Side::BOTH.into_iter().flat_map(|side| declared[side].iter().map(move |&id| (side, id)))
        };
        let mut seen = FxHashSet::default();
        let classes: Vec<&NameClass> =
            all().map(|(side, id)| class(side, id)).filter(|&own| seen.insert(own)).collect();
        let alphabet = Alphabet::of(classes.iter().copied());
        let mut seen = FxHashSet::default();
        let written = classes
            .iter()
            .flat_map(|class| class.listed())
            .chain(&alphabet.mentioned)
            .filter(|&name| seen.insert(name));
        let stand_ins =
            alphabet.open_namespaces().into_iter().filter_map(|ns| alphabet.stand_ins(ns).next());
        let mut names: Vec<Name> = written
            .cloned()
            .chain(stand_ins)
            .filter(|name| self.universe.xsi.admits(name))
            .collect();
        names.sort_by_key(|name| !name.is_xsi());

        let places: FxHashMap<&Name, usize> = names.iter().zip(0..).collect();
        let slot = |name: &Name| Slot {
            name: name.clone(),
            is_stand_in: !alphabet.mentioned.contains(name),
            matching: Takers::default(),
            mentioning: Takers::default(),
            spent: Takers::default(),
        };
        let mut slots: Vec<Slot> = names.iter().map(slot).collect();
        for (side, id) in all() {
            let (matched, mentioned): (Vec<usize>, Vec<usize>) = match class(side, id) {
                NameClass::Name(name) => (
                    places.get(name).copied().into_iter().collect(),
                    places.get(name).copied().into_iter().collect(),
                ),
                wide => (
                    (0..names.len()).filter(|&place| wide.contains(&names[place])).collect(),
                    Alphabet::of([wide])
                        .mentioned
                        .iter()
                        .filter_map(|name| places.get(name).copied())
                        .collect(),
                ),
            };
            matched.iter().for_each(|&place| slots[place].matching[side].push(id));
            matched.last().into_iter().for_each(|&place| slots[place].spent[side].push(id));
            mentioned.into_iter().for_each(|place| slots[place].mentioning[side].push(id));
        }
        for slot in &mut slots {
            Side::BOTH.into_iter().for_each(|side| slot.spent[side].sort_unstable());
        }
        slots
    }

    /// The first slot from `index` on that still matters. A name that only the types which
    /// xsi:type did not pick have mentioned is one more of those that a stand-in speaks for.
    pub fn next_slot(&self, patterns: &Patterns, slots: &[Slot], index: usize) -> usize {
        let left =
            Pair::new(|side| FxHashSet::from_iter(self.attributes_in(side, &patterns[side])));
        let is_left = |ids: &Takers| {
            Side::BOTH.into_iter().any(|side| ids[side].iter().any(|id| left[side].contains(id)))
        };
        let matters =
            |slot: &Slot| slot.is_stand_in || is_left(&slot.mentioning) || is_left(&slot.spent);
        index + slots[index..].iter().take_while(|slot| !matters(slot)).count()
    }

    /// What is left when `slot` is over.
    pub fn past_slot(&mut self, patterns: &Patterns, slot: &Slot) -> Patterns {
        let mut memo = std::mem::take(&mut self.past_xsi);
        let rest = self.map(patterns, |deriver, side, pattern| {
            let (grammar, spent) = (deriver.grammar, &slot.spent[side]);
            let barred = |symbol: Symbol| {
                symbol
                    .attribute()
                    .filter(|id| spent.binary_search(id).is_ok())
                    .map(|_| Pat::NOT_ALLOWED)
            };
            let mut without = || deriver.replace_attributes(pattern, &barred);
            match spent.as_slice() {
                [] => pattern,
                // Until xsi:type is read, a pattern holds all its variants.
                _ if slot.name.is_xsi()
                    && spent.iter().all(|&id| grammar[id].names.single().is_some()) =>
                {
                    *memo.entry((side, pattern, slot.name.clone())).or_insert_with(without)
                }
                _ => without(),
            }
        });
        self.past_xsi = memo;
        rest
    }

    /// What is left after an attribute that each of `takers` matches.
    pub fn after_takers(&mut self, patterns: &Patterns, takers: &Takers) -> Patterns {
        self.map(patterns, |deriver, side, pattern| {
            deriver.derive_any(pattern, takers[side].iter().copied().map(Symbol::Attribute))
        })
    }

    /// What is left after an attribute of `slot` whose value the types that pass `accepts` take.
    pub fn after_attribute(
        &mut self,
        patterns: &Patterns,
        slot: &Slot,
        accepts: impl Fn(&Type) -> bool,
    ) -> Patterns {
        let takers = Pair::new(|side| {
            slot.matching[side]
                .iter()
                .copied()
                .filter(|&id| accepts(&self.grammars[side][id].value.datatype))
                .collect()
        });
        self.after_takers(patterns, &takers)
    }
}
