//! Whether one difference lies within another, by their facts alone.

use crate::datatype::{Type, partition};
use crate::prove::difference::{Difference, Subject, What};

/// Whether no string is taken and refused as `pattern` says of each of `types`.
fn is_impossible(types: &[&Type], is_shown: impl Fn(&[bool]) -> bool) -> bool {
    let split = partition(&types.iter().copied().cloned().collect::<Vec<_>>());
    split.is_complete && !split.classes.iter().any(|class| is_shown(&class.accepted))
}

impl Subject {
    /// One name can be told in several ways, by what the other side has.
    pub fn is_same(&self, other: &Self) -> bool {
        self == other || (self.name().is_some() && self.name() == other.name())
    }
}

impl Difference {
    /// Whether `gain`, which the losing side has made over its earlier self, goes no further than
    /// the accepting side does in this difference. Their places are not compared.
    pub fn is_narrowed_by(&self, gain: &Self) -> bool {
        let mut mirrored =
            Self { accepted_by: self.accepted_by, place: self.place.clone(), ..gain.clone() };
        let (side, earlier) = (gain.accepted_by, gain.accepted_by.other());
        match &mut mirrored.what {
            // With the count as it was, the child has moved, and a count says nothing of where to.
            What::Repeat { occurs, .. } if occurs[side].most() <= occurs[earlier].most() => {
                return false;
            }
            What::MissingChild { occurs, .. } if occurs[side].min >= occurs[earlier].min => {
                return false;
            }
            What::Repeat { occurs, .. } | What::MissingChild { occurs, .. } => {
                std::mem::swap(&mut occurs.reference, &mut occurs.candidate)
            }
            What::Value { types, .. } => std::mem::swap(&mut types.reference, &mut types.candidate),
            What::Child { .. } | What::Attribute { .. } => {}
            // These have no extent but the names that they are about.
            what => {
                let known = self.what.subjects();
                let is_known = |own: &&Subject| known.iter().any(|other| other.is_same(own));
                return what.kind() == self.what.kind() && what.subjects().iter().all(is_known);
            }
        }
        self.contains(&mirrored)
    }

    /// Whether all that `other` says is said by this one too. Their declarations are not compared.
    pub fn contains(&self, other: &Self) -> bool {
        let (side, loser) = (self.accepted_by, self.accepted_by.other());
        let is_alike = side == other.accepted_by
            && (&self.place.holder, &self.place.xsi_type)
                == (&other.place.holder, &other.place.xsi_type)
            && self.given.iter().all(|decision| other.given.contains(decision));
        is_alike
            && match (&self.what, &other.what) {
                (What::Child { child, occurs }, What::Child { child: same, occurs: own }) => {
                    child.is_same(same) && own.most() <= occurs.most()
                }
                (What::Child { child, occurs }, What::Repeat { child: same, occurs: own }) => {
                    child.is_same(same) && own[side].most() <= occurs.most()
                }
                (What::Repeat { child, occurs }, What::Repeat { child: same, occurs: own }) => {
                    child.is_same(same)
                        && own[side].most() <= occurs[side].most()
                        && own[loser].most() >= occurs[loser].most()
                }
                (
                    What::MissingChild { child, occurs },
                    What::MissingChild { child: same, occurs: own },
                ) => {
                    child.is_same(same)
                        && own[side].min >= occurs[side].min
                        && own[loser].min <= occurs[loser].min
                }
                (
                    What::MissingAttribute { attribute, .. },
                    What::MissingAttribute { attribute: same, .. },
                ) => attribute == same,
                (
                    What::Attribute { attribute, values, .. },
                    What::Attribute { attribute: same, values: own, .. },
                ) => {
                    attribute.is_same(same)
                        && (own == values
                            || is_impossible(&[own, values], |takes| takes == [true, false]))
                }
                (
                    What::Attribute { attribute, values, .. },
                    What::Value { attribute: same, types },
                ) => {
                    Some(attribute) == same.as_ref()
                        && is_impossible(&[&types[side], &types[loser], values], |takes| {
                            takes == [true, false, false]
                        })
                }
                (What::Value { attribute, types }, What::Value { attribute: same, types: own }) => {
                    let all = [&own[side], &own[loser], &types[side], &types[loser]];
                    let is_new =
                        |takes: &[bool]| takes[..2] == [true, false] && takes[2..] != [true, false];
                    attribute == same && (own == types || is_impossible(&all, is_new))
                }
                (known, own) => known == own,
            }
    }
}
