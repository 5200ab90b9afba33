//! Edits to one particle of a content model: its counts, its place, and its removal.

use super::pairing::Hunk;
use crate::repair::layout;
use crate::repair::particle::{Compositor, Occurs, Particle};
use crate::repair::piece::{Action, Operation, Piece};
use crate::repair::proposal::{Proposal, Spot};
use crate::xsd::Component;

fn set_occurs(at: Component<'_>, occurs: Occurs) -> impl Iterator<Item = Operation<'_>> {
    let changed = occurs
        .attributes()
        .into_iter()
        .zip(layout::occurs(at).attributes())
        .filter(|(new, old)| new != old);
    changed.map(move |((name, count), _)| Operation::set(at, name, count.as_deref()))
}

/// Gives the counts to one of `holders` and leaves the others be, or sets them to once.
pub fn recounted<'a>(holders: &[Spot<'a>], occurs: Occurs) -> Hunk<'a> {
    // The compositor of a named group can have no counts.
    let mut holders: Vec<_> = holders
        .iter()
        .filter(|spot| spot.at.parent().is_none_or(|parent| parent.tag() != "group"))
        .rev()
        .collect();
    holders.sort_by_key(|spot| layout::occurs(spot.at) == Occurs::ONCE);
    let counted = |spot: &Spot<'a>, occurs| spot.propose(set_occurs(spot.at, occurs));
    let alone = |chosen: &&Spot<'a>| {
        Proposal::together(
            holders
                .iter()
                .map(|spot| counted(spot, if spot == chosen { occurs } else { Occurs::ONCE })),
        )
    };
    let is_one_of_several =
        holders.iter().filter(|spot| layout::occurs(spot.at) != Occurs::ONCE).count() > 1;
    let reset =
        holders.iter().filter(|_| is_one_of_several).map(|spot| counted(spot, Occurs::ONCE));
    let mut hunk: Hunk = holders.iter().map(alone).collect();
    hunk.extend(holders.iter().map(|spot| counted(spot, occurs)).chain(reset));
    hunk
}

pub fn is_in(spot: &Spot, compositor: Compositor) -> bool {
    spot.at.parent().is_some_and(|parent| parent.tag() == compositor.tag())
}

/// The spots that hold `member` and not `neighbour`, within `group`, innermost first.
pub fn apart<'p, 'a>(
    group: &Particle<'a>,
    member: &'p Particle<'a>,
    neighbour: Option<&Particle<'a>>,
) -> Vec<&'p Spot<'a>> {
    let below = member.path.iter().skip(group.path.len()).rev();
    below.filter(|spot| neighbour.is_none_or(|other| !other.path.contains(spot))).collect()
}

pub type Anchor<'a> = (Spot<'a>, fn(Piece<'a>) -> Action<'a>);

/// Where a new member can be written, to come at `index`.
pub fn anchors<'a>(group: &Particle<'a>, index: usize) -> Vec<Anchor<'a>> {
    let (members, compositor) =
        (group.members(), group.compositor().unwrap_or(Compositor::Sequence));
    let (before, after) = (index.checked_sub(1).map(|at| &members[at]), members.get(index));
    let following = before
        .into_iter()
        .flat_map(|member| apart(group, member, after))
        .map(|spot| (spot.clone(), Action::After as fn(_) -> _));
    let preceding = after
        .into_iter()
        .flat_map(|member| apart(group, member, before))
        .map(|spot| (spot.clone(), Action::Before as fn(_) -> _));
    let mut anchors: Vec<Anchor> =
        following.chain(preceding).filter(|(spot, _)| is_in(spot, compositor)).collect();
    // Between two siblings there is one place, and a group of one element is rarely meant to grow.
    anchors.sort_by_key(|(spot, _)| {
        (
            spot.at.parent().is_some_and(|parent| parent.children().count() == 1),
            std::cmp::Reverse(spot.via.len()),
        )
    });
    anchors.dedup_by_key(|(spot, _)| spot.at.parent());
    // At either end there is room beside the group as well.
    let beside = group.own().iter().skip(1).rev().filter(|spot| is_in(spot, compositor));
    match (before, after) {
        (_, None) => anchors.extend(beside.map(|spot| (spot.clone(), Action::After as fn(_) -> _))),
        (None, _) => {
            anchors.extend(beside.map(|spot| (spot.clone(), Action::Before as fn(_) -> _)))
        }
        _ => {}
    }
    anchors
}

pub fn removed<'a>(member: &Particle<'a>) -> Hunk<'a> {
    let mut holders: Vec<_> = member
        .own()
        .iter()
        .filter(|spot| {
            spot.at.parent().is_some_and(|parent| Compositor::of(parent.tag()).is_some())
        })
        .collect();
    holders.extend(member.path.last().filter(|_| holders.is_empty()));
    holders.into_iter().map(|spot| spot.propose([Operation::remove(spot.at)])).collect()
}

pub fn moved<'a>(group: &Particle<'a>, member: &Particle<'a>, index: usize) -> Hunk<'a> {
    let Some(from) = member.own().iter().find(|spot| is_in(spot, Compositor::Sequence)) else {
        return Vec::new();
    };
    let to = |(spot, put): Anchor<'a>| {
        Proposal::together([
            from.propose([Operation::remove(from.at)]),
            spot.propose([put(Piece::kept(from.at, from.at)).at(spot.at)]),
        ])
    };
    let mut anchors = anchors(group, index);
    anchors.sort_by_key(|(spot, _)| spot.at.parent() != from.at.parent());
    anchors.into_iter().map(to).collect()
}
