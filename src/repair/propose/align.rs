//! Lines up two content models, and proposes an edit for each place where they part.

use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::pairing::{Hunk, Pairing};
use super::particles::{Anchor, anchors, apart, is_in, moved, recounted, removed};
use crate::repair::layout::{self, within};
use crate::repair::particle::{Compositor, Occurs, Particle, Term};
use crate::repair::piece::{Action, Operation, Piece, Value};
use crate::repair::proposal::{Proposal, Usage};
use crate::repair::render::{Renderer, with_occurs};

#[derive(Default)]
pub struct Aligned<'a> {
    pub hunks: Vec<Hunk<'a>>,
    /// Halves of hunks, and rewrites of whole groups.
    pub others: Vec<Proposal<'a>>,
}

pub fn align<'a>(
    pairing: &Pairing<'a>,
    present: &Particle<'a>,
    wanted: &Particle<'a>,
) -> Aligned<'a> {
    let mut aligner = Aligner { pairing, found: Aligned::default() };
    aligner.particles(present, wanted);
    aligner.found.hunks.retain(|hunk| !hunk.is_empty());
    aligner.found
}

struct Aligner<'p, 'a> {
    pairing: &'p Pairing<'a>,
    found: Aligned<'a>,
}

/// `member` as the only one of a group. A choice takes over its counts.
fn enclosed<'a>(member: &Particle<'a>, compositor: Compositor) -> Particle<'a> {
    let (outer, inner) = if compositor == Compositor::Choice {
        (member.occurs, Occurs::ONCE)
    } else {
        (Occurs::ONCE, member.occurs)
    };
    let holder = member
        .own()
        .iter()
        .rposition(|usage| usage.at.tag() == compositor.tag() && Some(usage) != member.path.last());
    let depth = member.shared + holder.map_or(0, |at| at + 1);
    let only = Particle { occurs: inner, shared: depth, ..member.clone() };
    Particle {
        term: Term::Group(compositor, vec![only]),
        occurs: outer,
        path: member.path[..depth].to_vec(),
        shared: member.shared,
    }
}

impl<'a> Aligner<'_, 'a> {
    fn rendered(
        &self,
        usage: &Usage<'a>,
        wanted: &Particle<'a>,
        put: impl Fn(Piece<'a>) -> Vec<Operation<'a>>,
    ) -> Vec<Proposal<'a>> {
        let Pairing { schemas, wanted: owner, layout, .. } = self.pairing;
        let is_top = usage.at.parent().is_none_or(|parent| Compositor::of(parent.tag()).is_none());
        let render = if is_top { Renderer::model } else { Renderer::particle };
        schemas
            .rendered(usage, |renderer| render(renderer, wanted, owner, &layout.particle).map(&put))
    }

    fn replaced(&self, present: &Particle<'a>, wanted: &Particle<'a>) -> Hunk<'a> {
        let holders = present.own();
        let is_plain = |depth: usize| {
            holders[..depth].iter().all(|usage| layout::occurs(usage.at) == Occurs::ONCE)
        };
        let holders = holders.iter().enumerate().rev().filter(|&(depth, _)| is_plain(depth));
        holders
            .flat_map(|(_, usage)| {
                self.rendered(usage, wanted, |piece| vec![Operation::replace(usage.at, piece)])
            })
            .collect()
    }

    fn particles(&mut self, present: &Particle<'a>, wanted: &Particle<'a>) {
        if present.is_same(wanted) {
            return;
        }
        let holds = |outer: &Particle<'a>, inner: &Particle<'a>| {
            let is_unlike =
                outer.compositor() != inner.compositor() || outer.occurs != inner.occurs;
            let has_like = outer.members().iter().any(|member| {
                member.compositor() == inner.compositor()
                    && !member.names().is_disjoint(&inner.names())
            });
            outer.compositor().filter(|_| inner.compositor().is_none() || (is_unlike && has_like))
        };
        match (holds(wanted, present), holds(present, wanted)) {
            (Some(compositor), _) => self.groups(&enclosed(present, compositor), wanted),
            (None, Some(compositor)) => self.groups(present, &enclosed(wanted, compositor)),
            (None, None) if present.compositor().is_some() => self.groups(present, wanted),
            (None, None) => {
                // Under --require, both may have to stay.
                if present.names().is_disjoint(&wanted.names()) {
                    let group = enclosed(present, Compositor::Sequence);
                    self.found.others.extend(self.inserted(&group, 0, wanted));
                }
                return self.leaves(present, wanted);
            }
        }
        self.found.others.extend(self.replaced(present, wanted));
    }

    fn leaves(&mut self, present: &Particle<'a>, wanted: &Particle<'a>) {
        let Some(usage) = present.path.last() else { return };
        let mut hunk =
            match (&present.term, &wanted.term) {
                _ if present.has_same_term(wanted) => {
                    return self.found.hunks.push(recounted(present.own(), wanted.occurs));
                }
                (Term::Element(_), Term::Element(new)) => {
                    let declaration =
                        layout::follow(self.pairing.schemas.components, usage, "ref").pop();
                    let renamed = usage.propose([Operation::set(
                        usage.at,
                        "name",
                        Some(Value::Local(new.clone())),
                    )]);
                    declaration.is_none().then_some(renamed).into_iter().collect()
                }
                (Term::Any(_), Term::Any(new)) => {
                    let wildcards: Vec<_> =
                        within(usage.at).into_iter().filter(|own| own.tag() == "any").collect();
                    let processed = wildcards
                        .iter()
                        .filter(|&&any| layout::wildcard(any).process != new.process);
                    let mut hunk =
                        vec![usage.propose(processed.map(|&any| {
                            Operation::set(any, "processContents", Some(new.process))
                        }))];
                    for namespace in new.namespaces(usage.at.namespace()) {
                        hunk.extend(wildcards.iter().map(|&any| {
                            usage.propose([Operation::set(any, "namespace", Some(&*namespace))])
                        }));
                    }
                    hunk.retain(|proposal| !proposal.operations.is_empty());
                    hunk
                }
                _ => Vec::new(),
            };
        let term = Particle { occurs: layout::occurs(usage.at), ..wanted.clone() };
        hunk.extend(self.rendered(usage, &term, |piece| vec![Operation::replace(usage.at, piece)]));
        self.found.hunks.push(hunk);
        if present.occurs != wanted.occurs {
            self.found.hunks.push(recounted(present.own(), wanted.occurs));
            self.found.others.extend(self.replaced(present, wanted));
        }
    }

    /// Gives `group` the compositor of `like`.
    fn retag(&mut self, group: &Particle<'a>, like: &Particle<'a>) {
        if let Some((usage, new)) = group
            .path
            .last()
            .zip(like.compositor())
            .filter(|_| group.compositor() != like.compositor())
        {
            self.found.hunks.push(vec![usage.propose([Action::Retag(new.tag()).at(usage.at)])]);
        }
    }

    fn groups(&mut self, present: &Particle<'a>, wanted: &Particle<'a>) {
        let (Some(old), Some(new)) = (present.compositor(), wanted.compositor()) else { return };
        self.retag(present, wanted);
        if present.occurs != wanted.occurs {
            self.found.hunks.push(recounted(present.own(), wanted.occurs));
        }
        let group =
            Particle { term: Term::Group(old, self.regrouped(present, wanted)), ..present.clone() };
        let (ours, theirs) = (group.members(), self.opened(&group, wanted));
        // Each member is labelled with the index of its likeliest counterpart.
        let mut labels: Vec<usize> = (0..ours.len()).map(|index| theirs.len() + index).collect();
        let tests: [fn(&Particle, &Particle) -> bool; 3] = [
            |a, b| a.names() == b.names() && a.occurs == b.occurs,
            |a, b| a.names() == b.names(),
            |a, b| !a.names().is_disjoint(&b.names()),
        ];
        for (test, index) in
            tests.into_iter().flat_map(|test| (0..ours.len()).map(move |index| (test, index)))
        {
            if labels[index] >= theirs.len()
                && let Some(found) = (0..theirs.len())
                    .find(|at| !labels.contains(at) && test(&ours[index], theirs[*at]))
            {
                labels[index] = found;
                self.particles(&ours[index], theirs[found]);
            }
        }
        let order: Vec<usize> = (0..theirs.len()).collect();
        let steps = capture_diff_slices(Algorithm::Myers, &labels, &order);
        for (_, old_run, new_run) in
            steps.iter().map(|step| step.as_tag_tuple()).filter(|(tag, ..)| *tag != DiffTag::Equal)
        {
            let mut extra = old_run.clone().filter(|&index| {
                labels[index] >= theirs.len() && ours[index].occurs != Occurs::NEVER
            });
            for at in new_run.filter(|&at| theirs[at].occurs != Occurs::NEVER) {
                match (labels.iter().position(|&label| label == at), old_run.end) {
                    (Some(index), place) if new == Compositor::Sequence => {
                        self.found.hunks.push(moved(&group, &ours[index], place))
                    }
                    (Some(_), _) => {}
                    (None, place) => {
                        let inserted = self.inserted(&group, place, theirs[at]);
                        let Some(index) = extra.next() else {
                            self.found.hunks.push(inserted);
                            continue;
                        };
                        self.found.others.extend(inserted.into_iter().chain(removed(&ours[index])));
                        match (ours[index].compositor(), theirs[at].compositor()) {
                            (None, None) => self.leaves(&ours[index], theirs[at]),
                            _ => self.found.hunks.push(self.replaced(&ours[index], theirs[at])),
                        }
                    }
                }
            }
            self.found.hunks.extend(extra.map(|index| removed(&ours[index])));
        }
    }

    /// The members of `present`, with each inner group opened that `wanted` has no trace of.
    fn regrouped(&mut self, present: &Particle<'a>, wanted: &Particle<'a>) -> Vec<Particle<'a>> {
        let mut members = Vec::new();
        for member in present.members() {
            if is_stray_group(member, wanted.members()) {
                if member.occurs != Occurs::ONCE {
                    self.found.hunks.push(recounted(member.own(), Occurs::ONCE));
                }
                self.retag(member, present);
                members.extend_from_slice(member.members());
            } else {
                members.push(member.clone());
            }
        }
        members
    }

    /// The members of `wanted`, with each inner group opened whose members `present` has ungrouped.
    fn opened<'w>(
        &mut self,
        present: &Particle<'a>,
        wanted: &'w Particle<'a>,
    ) -> Vec<&'w Particle<'a>> {
        let mut members = Vec::new();
        for member in wanted.members() {
            let run: Vec<_> = present
                .members()
                .iter()
                .filter(|own| own.names().is_subset(&member.names()))
                .collect();
            let (true, [first, .., last]) = (is_stray_group(member, present.members()), &run[..])
            else {
                members.push(member);
                continue;
            };
            let holds_run = |usage: &&Usage<'a>| {
                present.members().iter().filter(|own| own.path.contains(usage)).count() == run.len()
            };
            let holders: Vec<_> =
                apart(present, first, None).into_iter().rev().filter(holds_run).cloned().collect();
            let is_alike = member.compositor() == present.compositor();
            let mut hunk = if is_alike { recounted(&holders, member.occurs) } else { Vec::new() };
            if let Some((inner, new)) =
                holders.last().zip(member.compositor()).filter(|_| !is_alike)
            {
                let retagged = inner.propose([Action::Retag(new.tag()).at(inner.at)]);
                let counted = recounted(&holders, member.occurs).into_iter().next();
                hunk.push(Proposal::together([retagged].into_iter().chain(counted)));
            }
            let ends = apart(present, first, Some(last))
                .pop()
                .zip(apart(present, last, Some(first)).pop());
            hunk.extend(ends.map(|(first, last)| {
                let group = Piece::new(member.compositor().map_or("", Compositor::tag))
                    .holding([Piece::kept(first.at, last.at)]);
                first.propose([
                    Action::Wrap(last.at, with_occurs(group, member.occurs)).at(first.at)
                ])
            }));
            self.found.hunks.push(hunk);
            members.extend(member.members());
        }
        members
    }

    fn inserted(&self, group: &Particle<'a>, index: usize, wanted: &Particle<'a>) -> Hunk<'a> {
        let at_anchor = |(usage, put): &Anchor<'a>| {
            self.rendered(usage, wanted, |piece| vec![put(piece).at(usage.at)])
        };
        let mut hunk: Hunk = anchors(group, index).iter().flat_map(at_anchor).collect();
        // A lone particle needs a group around it first.
        if let ([only], Some(compositor)) = (group.members(), group.compositor())
            && let Some(usage) = only.own().first().filter(|usage| !is_in(usage, compositor))
        {
            let Pairing { schemas, wanted: owner, layout, .. } = self.pairing;
            hunk.extend(schemas.rendered(usage, |renderer| {
                let mut members = vec![Piece::kept(usage.at, usage.at)];
                members.insert(index, renderer.particle(wanted, owner, &layout.particle)?);
                Some(vec![Operation::replace(
                    usage.at,
                    Piece::new(compositor.tag()).holding(members),
                )])
            }));
        }
        hunk
    }
}

/// Whether `member` is a group whose members `others` has one by one.
fn is_stray_group(member: &Particle, others: &[Particle]) -> bool {
    let overlapping = others.iter().filter(|other| !other.names().is_disjoint(&member.names()));
    member.compositor().is_some()
        && overlapping.clone().count() > 1
        && overlapping.clone().all(|other| other.names() != member.names())
}
