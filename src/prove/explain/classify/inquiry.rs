//! What the readers of attributes and of children share: the place, the wholes, and their lines.

use super::model::Leaves;
use super::whole::{Holding, Whole};
use crate::grammar::{Pat, Shape};
use crate::prove::difference::{Decision, Declarations, Difference, Holder, Place, What};
use crate::prove::product::{Product, Scene};
use crate::side::{Pair, Side};
use crate::source::Site;
use crate::xml::{Literal, Name};

/// A difference, with what a report needs to group and cite it.
#[derive(Clone, Debug)]
pub struct Reading {
    pub difference: Difference,
    /// The declarations concerned.
    pub sites: Pair<Vec<Site>>,
    pub origin: Origin,
    /// What each side's element holds, if their types have nothing to do with each other.
    pub retyping: Option<Pair<Holding>>,
}

/// Where to look for the change that a difference comes from.
#[derive(Clone, Debug)]
pub enum Origin {
    /// In the declarations of its place.
    Place,
    /// In this value, which the checks that span a document see differently.
    Field(Declarations, crate::grammar::Place),
    /// At or above its place.
    Entrance(Entrance),
}

/// An element that the sides assess differently: by a declaration, laxly, or not at all.
#[derive(Clone, Debug)]
pub struct Entrance {
    pub holder: Holder,
    pub declarations: Declarations,
    /// None if both sides have a wildcard for it.
    pub declared_by: Option<Side>,
    pub parent: Place,
}

pub struct Inquiry<'a, 'g> {
    pub product: &'a mut Product<'g>,
    pub scene: Scene<'a>,
    pub whole: &'a Whole,
    pub place: Place,
    pub survivor: Side,
    pub loser: Side,
}

/// An attribute of the witness: absent, present with any value, or present with this one.
#[derive(Clone)]
pub struct Choice {
    pub name: Name,
    pub presence: Presence,
}

#[derive(Clone, PartialEq)]
pub enum Presence {
    Absent,
    Present,
    Valued(Literal),
}

impl Inquiry<'_, '_> {
    /// A reading that cites the element's own declarations.
    pub fn reading(&self, what: What) -> Reading {
        let Place { declarations, xsi_type, .. } = &self.place;
        let sites = Pair::new(|side| {
            let grammar = self.product.grammars[side];
            let definition = xsi_type.as_ref().and_then(|name| grammar.writing.types.get(name));
            match (definition, declarations[side].as_slice()) {
                (Some(&definition), _) => vec![grammar.writing[definition].site.clone()],
                (None, []) => vec![grammar.start_site.clone()],
                (None, own) => own.iter().map(|&id| grammar[id].site.clone()).collect(),
            }
        });
        let is_retyped = self.place.holder != Holder::Document && self.whole.is_retyped();
        let retyping = is_retyped.then(|| self.whole.holdings.clone());
        let difference = Difference {
            accepted_by: self.survivor,
            place: self.place.clone(),
            what,
            given: Vec::new(),
        };
        Reading { difference, sites, origin: Origin::Place, retyping }
    }

    /// A reading that cites `leaves` on each side that has any.
    pub fn citing(&self, what: What, leaves: &Pair<Leaves>) -> Reading {
        let mut reading = self.reading(what);
        for side in Side::BOTH {
            let mut own = Vec::from_iter(leaves[side].iter().copied());
            own.sort_unstable();
            let sites: Vec<Site> = own
                .into_iter()
                .filter_map(|leaf| self.product.grammars[side].site(leaf).cloned())
                .collect();
            if self.place.holder == Holder::Unnamed {
                // It is the wildcard that brings those declarations in.
                reading.sites[side].extend(sites);
            } else if !sites.is_empty() {
                reading.sites[side] = sites;
            }
        }
        reading
    }

    /// Adds the innermost repetition around each side's first leaf, which is where the count is written.
    pub fn with_repeats(&self, mut leaves: Pair<Leaves>) -> Pair<Leaves> {
        for side in Side::BOTH {
            let (pool, first) =
                (&self.product.derivers[side].pool, leaves[side].iter().min().copied());
            let is_around = |&part: &Pat| {
                matches!(pool.shape(part), Shape::Repeat(..))
                    && first.is_some_and(|leaf| pool.parts_within(part).contains(&leaf))
            };
            leaves[side].extend(
                pool.parts_within(self.whole.declared[side]).into_iter().filter(is_around).min(),
            );
        }
        leaves
    }

    /// What the witness has settled so far, leaving out absences that cannot matter to the loser.
    pub fn choices(&self) -> Vec<Choice> {
        let (pool, own) =
            (&self.product.derivers[self.loser].pool, &self.whole.attributes.leaves[self.loser]);
        let is_plainly_optional = |part: Pat| match pool.shape(part) {
            Shape::Choice(branches) => {
                matches!(**branches, [Pat::EMPTY, leaf] if pool.symbol(leaf).is_some())
            }
            _ => false,
        };
        let needed: Leaves = pool
            .walk(self.whole.declared[self.loser], |part| {
                match pool.has_attributes(part) && !is_plainly_optional(part) {
                    true => pool.shape(part).parts(),
                    false => Vec::new(),
                }
            })
            .into_iter()
            .collect();
        let present = self.scene.attributes.iter().filter(|(name, _)| !name.is_xsi());
        let absent = self.scene.passed.iter().map(|slot| &slot.name).filter(|&name| {
            self.scene.attributes.iter().all(|(own, _)| own != name)
                && own
                    .iter()
                    .any(|leaf| leaf.names.single() == Some(name) && needed.contains(&leaf.pattern))
        });
        let absent = absent.map(|name| Choice { name: name.clone(), presence: Presence::Absent });
        let present = present.map(|(name, value)| Choice {
            name: name.clone(),
            presence: Presence::Valued(value.clone()),
        });
        absent.chain(present).collect()
    }

    /// What is left of one side's declarations under `choices`.
    pub fn under(&mut self, side: Side, choices: &[Choice]) -> Pat {
        let mut rest = self.whole.declared[side];
        for Choice { name, presence } in choices {
            rest = match presence {
                Presence::Absent => rest,
                Presence::Present => self.product.with_attribute(side, rest, name, None),
                Presence::Valued(value) => {
                    self.product.with_attribute(side, rest, name, Some(value))
                }
            };
        }
        self.product.without_attributes(side, rest, |names| {
            choices.iter().any(|choice| names.single() == Some(&choice.name))
        })
    }

    /// The fewest and plainest of `choices` under which the loser still `fails`.
    pub fn blame(
        &mut self,
        mut choices: Vec<Choice>,
        fails: impl Fn(&mut Self, Pat) -> bool,
    ) -> Vec<Choice> {
        let mut still_fails = |choices: &[Choice]| {
            let rest = self.under(self.loser, choices);
            fails(self, rest)
        };
        if choices.is_empty() || still_fails(&[]) {
            return Vec::new();
        }
        let mut index = 0;
        while index < choices.len() {
            let choice = choices.remove(index);
            if still_fails(&choices) {
                continue;
            }
            let is_valued = choice.presence != Presence::Absent;
            choices.insert(index, Choice { presence: Presence::Present, ..choice.clone() });
            if !is_valued || !still_fails(&choices) {
                choices[index] = choice;
            }
            index += 1;
        }
        choices
    }

    pub fn decisions(&self, choices: &[Choice]) -> Vec<Decision> {
        let decision = |Choice { name, presence }: &Choice| match presence {
            Presence::Absent => Decision::Absent(self.whole.attributes.subject(self.loser, name)),
            Presence::Present => {
                Decision::Present(self.whole.attributes.subject(self.survivor, name))
            }
            Presence::Valued(value) => {
                Decision::Valued(self.whole.attributes.subject(self.survivor, name), value.clone())
            }
        };
        choices.iter().map(decision).collect()
    }

    pub fn given(&self, mut reading: Reading, choices: &[Choice]) -> Reading {
        reading.difference.given = self.decisions(choices);
        reading
    }
}
