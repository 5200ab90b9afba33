//! Edits to one particle of a content model: its counts, its place, and its removal.

use super::pairing::Hunk;
use crate::repair::layout;
use crate::repair::particle::{Compositor, Occurs, Particle};
use crate::repair::piece::{Action, Operation, Piece};
use crate::repair::proposal::{Proposal, Usage};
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
pub fn recounted<'a>(holders: &[Usage<'a>], occurs: Occurs) -> Hunk<'a> {
    // The compositor of a named group can have no counts.
    let mut holders: Vec<_> = holders
        .iter()
        .filter(|usage| usage.at.parent().is_none_or(|parent| parent.tag() != "group"))
        .rev()
        .collect();
    holders.sort_by_key(|usage| layout::occurs(usage.at) == Occurs::ONCE);
    let counted = |usage: &Usage<'a>, occurs| usage.propose(set_occurs(usage.at, occurs));
    let alone = |chosen: &&Usage<'a>| {
        Proposal::together(
            holders
                .iter()
                .map(|usage| counted(usage, if usage == chosen { occurs } else { Occurs::ONCE })),
        )
    };
    let is_one_of_several =
        holders.iter().filter(|usage| layout::occurs(usage.at) != Occurs::ONCE).count() > 1;
    let reset =
        holders.iter().filter(|_| is_one_of_several).map(|usage| counted(usage, Occurs::ONCE));
    let mut hunk: Hunk = holders.iter().map(alone).collect();
    hunk.extend(holders.iter().map(|usage| counted(usage, occurs)).chain(reset));
    hunk
}

pub fn is_in(usage: &Usage, compositor: Compositor) -> bool {
    usage.at.parent().is_some_and(|parent| parent.tag() == compositor.tag())
}

/// The usages that hold `member` and not `neighbour`, within `group`, innermost first.
pub fn apart<'p, 'a>(
    group: &Particle<'a>,
    member: &'p Particle<'a>,
    neighbour: Option<&Particle<'a>>,
) -> Vec<&'p Usage<'a>> {
    let below = member.path.iter().skip(group.path.len()).rev();
    below.filter(|usage| neighbour.is_none_or(|other| !other.path.contains(usage))).collect()
}

pub type Anchor<'a> = (Usage<'a>, fn(Piece<'a>) -> Action<'a>);

/// Where a new member can be written, to come at `index`.
pub fn anchors<'a>(group: &Particle<'a>, index: usize) -> Vec<Anchor<'a>> {
    let (members, compositor) =
        (group.members(), group.compositor().unwrap_or(Compositor::Sequence));
    let (before, after) = (index.checked_sub(1).map(|at| &members[at]), members.get(index));
    let following = before
        .into_iter()
        .flat_map(|member| apart(group, member, after))
        .map(|usage| (usage.clone(), Action::After as fn(_) -> _));
    let preceding = after
        .into_iter()
        .flat_map(|member| apart(group, member, before))
        .map(|usage| (usage.clone(), Action::Before as fn(_) -> _));
    let mut anchors: Vec<Anchor> =
        following.chain(preceding).filter(|(usage, _)| is_in(usage, compositor)).collect();
    // Between two siblings there is one place, and a group of one element is rarely meant to grow.
    anchors.sort_by_key(|(usage, _)| {
        (
            usage.at.parent().is_some_and(|parent| parent.children().count() == 1),
            std::cmp::Reverse(usage.via.len()),
        )
    });
    anchors.dedup_by_key(|(usage, _)| usage.at.parent());
    // At either end there is room beside the group as well.
    let beside = group.own().iter().skip(1).rev().filter(|usage| is_in(usage, compositor));
    match (before, after) {
        (_, None) => {
            anchors.extend(beside.map(|usage| (usage.clone(), Action::After as fn(_) -> _)))
        }
        (None, _) => {
            anchors.extend(beside.map(|usage| (usage.clone(), Action::Before as fn(_) -> _)))
        }
        _ => {}
    }
    anchors
}

pub fn removed<'a>(member: &Particle<'a>) -> Hunk<'a> {
    let mut holders: Vec<_> = member
        .own()
        .iter()
        .filter(|usage| {
            usage.at.parent().is_some_and(|parent| Compositor::of(parent.tag()).is_some())
        })
        .collect();
    holders.extend(member.path.last().filter(|_| holders.is_empty()));
    holders.into_iter().map(|usage| usage.propose([Operation::remove(usage.at)])).collect()
}

pub fn moved<'a>(group: &Particle<'a>, member: &Particle<'a>, index: usize) -> Hunk<'a> {
    let Some(from) = member.own().iter().find(|usage| is_in(usage, Compositor::Sequence)) else {
        return Vec::new();
    };
    let to = |(usage, put): Anchor<'a>| {
        Proposal::together([
            from.propose([Operation::remove(from.at)]),
            usage.propose([put(Piece::kept(from.at, from.at)).at(usage.at)]),
        ])
    };
    let mut anchors = anchors(group, index);
    anchors.sort_by_key(|(usage, _)| usage.at.parent() != from.at.parent());
    anchors.into_iter().map(to).collect()
}
