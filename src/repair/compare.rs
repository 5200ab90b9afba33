//! The operations that turn a component into a given piece, found by comparing the two trees.

use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::particle::Compositor;
use super::piece::{Action, Operation, Piece};
use crate::xsd::Component;

/// Each inner list is one discrepancy.
pub fn hunks<'a>(present: Component<'a>, wanted: &Piece<'a>) -> Vec<Vec<Operation<'a>>> {
    let mut found = Vec::new();
    if present.tag() != wanted.tag {
        if [present.tag(), wanted.tag].into_iter().any(|tag| Compositor::of(tag).is_none()) {
            return vec![vec![Operation::replace(present, wanted.clone())]];
        }
        found.push(vec![Action::Retag(wanted.tag).at(present)]);
    }
    let head = Piece::head(present);
    let gone = head.attributes.iter().filter(|(name, _)| wanted.get(name).is_none());
    let changed = wanted.attributes.iter().filter(|(name, value)| head.get(name) != Some(value));
    let attributes = gone
        .chain(changed)
        .map(|(name, _)| Operation::set(present, name, wanted.get(name).cloned()));
    let mut own: Vec<_> = attributes.collect();
    let of_children = children(present, wanted);
    // A type moves between an attribute and a child in one go.
    if present.get("type").is_some() != wanted.get("type").is_some() {
        own.extend(of_children.concat());
        found.push(own);
    } else {
        found.extend(Some(own).filter(|own| !own.is_empty()));
        found.extend(of_children);
    }
    found
}

/// What tells a child from its siblings.
fn key(piece: &Piece) -> String {
    let names = ["name", "ref"].into_iter().chain((piece.tag == "enumeration").then_some("value"));
    format!("{}{:?}", piece.tag, names.filter_map(|name| piece.get(name)).next())
}

fn children<'a>(parent: Component<'a>, wanted: &Piece<'a>) -> Vec<Vec<Operation<'a>>> {
    let (present, wanted): (Vec<_>, _) = (parent.children().collect(), &wanted.children);
    let old_keys: Vec<_> = present.iter().map(|&child| key(&Piece::head(child))).collect();
    let new_keys: Vec<_> = wanted.iter().map(key).collect();
    let insert = |after: usize, new: usize| match after.checked_sub(1) {
        Some(index) => Action::After(wanted[new].clone()).at(present[index]),
        None => Operation::prepend(parent, wanted[new].clone()),
    };
    let steps: Vec<_> = capture_diff_slices(Algorithm::Myers, &old_keys, &new_keys)
        .iter()
        .map(|step| step.as_tag_tuple())
        .collect();
    let unmatched = || steps.iter().filter(|(tag, ..)| *tag != DiffTag::Equal);
    let mut dropped: Vec<usize> = unmatched().flat_map(|(_, old, _)| old.clone()).collect();
    let (mut found, mut added) = (Vec::new(), Vec::new());
    for (old, new) in unmatched().flat_map(|(_, old, new)| new.clone().map(move |new| (old, new))) {
        match dropped
            .iter()
            .position(|&index| old_keys[index] == new_keys[new])
            .map(|at| dropped.remove(at))
        {
            Some(moved) if parent.tag() == "sequence" => {
                found.push(vec![Operation::remove(present[moved]), insert(old.start, new)])
            }
            Some(moved) => found.extend(hunks(present[moved], &wanted[new])),
            None => added.push((old, new)),
        }
    }
    for (old, new) in added {
        match dropped.iter().position(|index| old.contains(index)).map(|at| dropped.remove(at)) {
            Some(changed) => {
                found.push(hunks(present[changed], &wanted[new]).concat());
            }
            None => found.push(vec![insert(old.end, new)]),
        }
    }
    found.extend(dropped.into_iter().map(|index| vec![Operation::remove(present[index])]));
    for (_, old, new) in steps.iter().filter(|(tag, ..)| *tag == DiffTag::Equal) {
        found.extend(
            old.clone().zip(new.clone()).flat_map(|(old, new)| hunks(present[old], &wanted[new])),
        );
    }
    found
}
