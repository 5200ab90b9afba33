//! Differences in children that another difference keeps the search from parting at: a new child or
//! another order stands in the way, or two histories lead to one state.
//!
//! They are read off the two models alone. Each comes with what a content must hold to show it.

use rustc_hash::FxHashSet;

use super::children::Letter;
use super::inquiry::{Inquiry, Reading};
use super::model::Leaves;
use super::whole::Leaf;
use crate::prove::budget::BUDGET;
use crate::prove::difference::{DifferenceKind, Occurs, Subject, What};
use crate::side::Pair;

/// A difference, and a content that shows it: one of each of `wanted` in turn, and none of `barred`.
pub struct Recipe {
    pub reading: Reading,
    pub wanted: Vec<Leaves>,
    pub barred: Leaves,
}

impl Inquiry<'_, '_> {
    /// `known` are the differences in this place and direction. What follows from those is left out.
    pub(super) fn among_shared(&mut self, known: &[&What]) -> Vec<Recipe> {
        let (survivor, loser, models) = (self.survivor, self.loser, self.whole.declared);
        let letters = self.letters(&[], None, 0).into_iter();
        let mut shared = Vec::from_iter(letters.filter(|own| !own.leaves[survivor].is_empty()));
        // A child that the loser lacks must not be what makes the difference.
        let model = self.product.model(survivor, models[survivor]);
        let is_avoidable = |leaf: &&Leaf| {
            shared.iter().all(|letter| !letter.leaves[survivor].contains(&leaf.pattern))
                && (leaf.wildcard.is_some()
                    || model.occurs(&Leaves::from_iter([leaf.pattern])).min == 0)
        };
        let avoidable = self.whole.children.leaves[survivor].iter().filter(is_avoidable);
        let avoidable: Leaves = avoidable.map(|leaf| leaf.pattern).collect();
        let lacks = |kinds: &[DifferenceKind]| known.iter().all(|own| !kinds.contains(&own.kind()));

        let (mut found, mut may_repeat) = (Vec::new(), lacks(&[DifferenceKind::Repeat]));
        let counts = Vec::from_iter(shared.iter().map(|letter| self.occurs(letter, models)));
        for (letter, &occurs) in shared.iter().zip(&counts) {
            let (child, own) = (letter.subject.clone(), &letter.leaves[survivor]);
            let is_told = |what: &&What| {
                matches!(what.kind(), DifferenceKind::MissingChild)
                    && what.children().contains(&&child)
            };
            if occurs[survivor].min == 0 && occurs[loser].min > 0 && !known.iter().any(is_told) {
                let what = What::MissingChild { child: child.clone(), occurs };
                found.push(self.recipe(what, &[letter], Vec::new(), &avoidable | own));
            }
            let most = occurs[loser].most();
            let is_named = child.name().is_some() && letter.own_leaves == letter.leaves;
            if may_repeat
                && is_named
                && (1..BUDGET.repeated_children).contains(&most)
                && occurs[survivor].most() > most
            {
                may_repeat = false;
                let wanted = vec![own.clone(); most as usize + 1];
                found.push(self.recipe(
                    What::Repeat { child, occurs },
                    &[letter],
                    wanted,
                    avoidable.clone(),
                ));
            }
        }
        if lacks(&[DifferenceKind::Order, DifferenceKind::Together]) {
            // A greater count brings new orders with it.
            let is_as_often =
                |occurs: &Pair<Occurs>| occurs[survivor].most() == occurs[loser].most();
            let mut counts = counts.iter();
            shared.retain(|letter| {
                counts.next().is_some_and(is_as_often) && letter.own_leaves == letter.leaves
            });
            shared.truncate(BUDGET.paired_children);
            found.extend(self.out_of_order(&shared, avoidable));
        }
        found
    }

    /// The children that only the survivor has, and that no known difference speaks of.
    pub(super) fn untold_children(&mut self, known: &[&What]) -> Vec<Recipe> {
        let (survivor, loser, whole) = (self.survivor, self.loser, self.whole);
        let told = known.iter().flat_map(|what| what.children()).filter_map(Subject::name);
        let mut seen = FxHashSet::from_iter(told);
        let named = whole.children.leaves[survivor].iter().filter(|leaf| leaf.wildcard.is_none());
        let names = named.filter_map(|leaf| leaf.names.single());
        let untold = names.filter(|name| {
            whole.children.takers(loser, name).next().is_none() && seen.insert(name)
        });
        let recipe = |name| Recipe {
            reading: self.surplus_child(
                whole.children.subject(survivor, name),
                name,
                whole.declared,
                Vec::new(),
            ),
            wanted: vec![whole.children.leaves_for(survivor, name)],
            barred: Leaves::default(),
        };
        Vec::from_iter(untold).into_iter().map(recipe).collect()
    }

    fn out_of_order(&mut self, shared: &[Letter], barred: Leaves) -> Option<Recipe> {
        let (survivor, models) = (self.survivor, self.whole.declared);
        let mut pairs =
            shared.iter().flat_map(|first| shared.iter().map(move |second| [first, second]));
        let [first, second] = pairs.find(|[first, second]| {
            let allows = Pair::new(|side| {
                let model = self.product.model(side, models[side]);
                model.allows_order(&first.leaves[side], &second.leaves[side])
            });
            first.subject != second.subject && allows.only(|&does| does) == Some(survivor)
        })?;
        let what = self.misplaced([first, second], shared, models);
        let wanted = vec![first.leaves[survivor].clone(), second.leaves[survivor].clone()];
        Some(self.recipe(what, &[first, second], wanted, barred))
    }

    fn recipe(&self, what: What, about: &[&Letter], wanted: Vec<Leaves>, barred: Leaves) -> Recipe {
        let leaves =
            Pair::new(|side| about.iter().flat_map(|own| &own.leaves[side]).copied().collect());
        Recipe { reading: self.citing(what, &self.with_repeats(leaves)), wanted, barred }
    }
}
