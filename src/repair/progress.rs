//! Compares the differences before an edit with those after it. The reference is the same in both.

use crate::prove::{Difference, DifferenceKind};
use crate::side::Side;

pub fn is_extra_root(difference: &Difference) -> bool {
    difference.kind() == DifferenceKind::Root && difference.accepted_by == Side::Candidate
}

fn is_same_place(a: &Difference, b: &Difference) -> bool {
    let (ours, theirs) = (&a.place.declarations.reference, &b.place.declarations.reference);
    // A type is one place, whoever is given it.
    let is_of_type =
        |own: &Difference| own.kind() == DifferenceKind::Xsi || own.place.xsi_type.is_some();
    match (is_of_type(a), is_of_type(b)) {
        (true, true) => a.identity().place == b.identity().place,
        (false, false) => {
            a.place.holder == b.place.holder
                && (ours == theirs || ours.iter().any(|id| theirs.contains(id)))
        }
        _ => false,
    }
}

/// Whether both are about the same thing in the same place, however far each goes.
pub fn is_same(a: &Difference, b: &Difference) -> bool {
    (a.accepted_by, a.kind()) == (b.accepted_by, b.kind())
        && is_same_place(a, b)
        && if a.kind() == DifferenceKind::Xsi {
            a.what == b.what
        } else {
            a.what.key() == b.what.key() || has_same_subjects(a, b)
        }
}

/// A key spells a name with its namespace only while the other side has a namesake.
fn has_same_subjects(a: &Difference, b: &Difference) -> bool {
    let (ours, theirs) = (a.what.subjects(), b.what.subjects());
    !ours.is_empty()
        && ours.len() == theirs.len()
        && ours.iter().zip(theirs).all(|(own, other)| own.is_same(other))
}

/// Whether `new` is what an edit has left of `old`: of a child that was not allowed, say, a count.
pub fn is_rest_of(new: &Difference, old: &Difference) -> bool {
    is_same(new, old) || is_within(new, old)
}

/// Whether `old` tells apart all that `new` does, wherever their declarations are.
pub fn covers(old: &Difference, new: &Difference) -> bool {
    old.accepted_by == new.accepted_by && old.identity().contains(&new.identity())
}

pub fn is_within(new: &Difference, old: &Difference) -> bool {
    is_same_place(new, old) && covers(old, new)
}
