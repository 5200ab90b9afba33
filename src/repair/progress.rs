//! Compares the differences before an edit with those after it. The reference is the same in both.

use crate::datatype::{Type, partition};
use crate::prove::{Difference, Occurs, What};
use crate::side::Side;

/// Whether both are about the same thing in the same place, however far each goes.
pub fn is_same(a: &Difference, b: &Difference) -> bool {
    let (ours, theirs) = (&a.place.declarations.reference, &b.place.declarations.reference);
    let is_same_place = match (&a.what, &b.what) {
        (What::Xsi { .. }, _) | (_, What::Xsi { .. }) => a.what == b.what,
        _ if a.place.xsi_type.is_some() => a.place.xsi_type == b.place.xsi_type,
        _ => {
            b.place.xsi_type.is_none()
                && (ours == theirs || ours.iter().any(|id| theirs.contains(id)))
        }
    };
    a.accepted_by == b.accepted_by && is_same_place && a.case() == b.case()
}

/// Whether all that `new` tells apart, `old` did.
pub fn is_within(new: &Difference, old: &Difference) -> bool {
    let side = new.accepted_by;
    // A difference shrinks as the candidate takes less of what it alone takes, or more of what it lacks.
    fn ordered<T>(side: Side, new: T, old: T) -> (T, T) {
        if side == Side::Candidate { (new, old) } else { (old, new) }
    }
    let nested =
        |(inner, outer): (Occurs, Occurs)| (inner.min >= outer.min, inner.most() <= outer.most());
    is_same(new, old)
        && match (&new.what, &old.what) {
            (What::Value { types: new, .. }, What::Value { types: old, .. }) => {
                let (inner, outer) = ordered(side, &new.candidate, &old.candidate);
                adds_nothing(inner, outer, &new.reference, side == Side::Reference)
            }
            (What::Repeat { occurs: new, .. }, What::Repeat { occurs: old, .. }) => {
                nested(ordered(side, new.candidate, old.candidate)).1
            }
            (What::MissingChild { occurs: new, .. }, What::MissingChild { occurs: old, .. }) => {
                nested(ordered(side, new.candidate, old.candidate)).0
            }
            (What::Child { occurs: new, .. }, What::Child { occurs: old, .. }) => {
                new.most() <= old.most()
            }
            (What::Attribute { values: new, .. }, What::Attribute { values: old, .. }) => {
                adds_nothing(new, old, old, false)
            }
            _ => true,
        }
}

/// Whether `outer` takes all that `inner` does, among the strings on which `reference` says `verdict`.
fn adds_nothing(inner: &Type, outer: &Type, reference: &Type, verdict: bool) -> bool {
    inner == outer || {
        let split = partition(&[inner.clone(), outer.clone(), reference.clone()]);
        split.is_complete
            && split.classes.iter().all(|class| class.accepted != [true, false, verdict])
    }
}
