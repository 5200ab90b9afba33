//! Lines up two declarations as they are written, and lists the changes from one to the other.
//!
//! References are followed and particles are matched by the names in them, so a definition that
//! is renamed, moved or written out is no change. A change is known by the clauses that state it,
//! and so it is the same one in every element that draws on them.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::outline::{Key, Keys, Outline, Particle, Sort, Stated};
use crate::grammar::{ClauseId, Compositor, Grammar, Term};
use crate::side::{Pair, Side};

pub type Clauses = BTreeSet<(Side, ClauseId)>;

/// What a change can do. The side is the one that allows more for it, or that has the choice.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    /// Declarations are added, taken away, renamed or replaced.
    Presence,
    Fewer(Side),
    More(Side),
    Choice(Side),
    Order,
    Processing,
    Value,
}

pub struct Change<'g> {
    pub effect: Effect,
    pub clauses: Clauses,
    /// The declarations that it can bear on.
    pub covers: Vec<Keys<'g>>,
}

type Found<'g> = Vec<Rc<Change<'g>>>;

pub struct Aligner<'g> {
    pub outlines: Pair<Outline<'g>>,
    known: FxHashMap<(Sort, Pair<ClauseId>), Found<'g>>,
}

impl<'g> Aligner<'g> {
    pub fn new(grammars: Pair<&'g Grammar>) -> Self {
        let outlines = Pair::new(|side| Outline::of(&grammars[side].writing));
        Self { outlines, known: FxHashMap::default() }
    }

    pub fn is_one_language(&self) -> bool {
        self.outlines.reference.writing.notation == self.outlines.candidate.writing.notation
    }

    /// The changes among the children or the attributes of two declarations or types.
    pub fn changes(&mut self, sort: Sort, owners: Pair<ClauseId>) -> Found<'g> {
        let contents = Pair::new(|side| self.outlines[side].content(sort, owners[side]));
        self.particles(sort, contents)
    }

    /// The clauses in which two declarations or types differ about their text.
    pub fn values(&self, owners: Pair<ClauseId>) -> Clauses {
        let terms = Pair::new(|side| self.outlines[side].value_terms(owners[side]));
        let mut terms = unmatched(&terms, |_| true);
        for side in Side::BOTH {
            // A name that only one side defines has been given to something, and that is compared.
            let theirs = self.outlines[side.other()].writing;
            terms[side]
                .retain(|own| !matches!(own.term, Term::Reference(_)) || theirs.defines(own.term));
        }
        clauses_of(&terms)
    }

    /// Whether these are references to two definitions that both sides have.
    pub fn is_redirected(&self, references: Pair<Term>) -> bool {
        let is_defined = |side: Side| self.outlines[side.other()].writing.defines(references[side]);
        references.reference != references.candidate
            && self.is_one_language()
            && Side::BOTH.into_iter().all(is_defined)
    }

    fn change(
        &self,
        sort: Sort,
        effect: Effect,
        at: impl IntoIterator<Item = (Side, ClauseId)>,
    ) -> Change<'g> {
        let clauses: Clauses = at.into_iter().collect();
        let covers = clauses.iter().map(|&(side, id)| self.outlines[side].keys(sort, id)).collect();
        Change { effect, clauses, covers }
    }

    fn stated_change(&self, sort: Sort, effect: Effect, terms: &Pair<Vec<Stated>>) -> Change<'g> {
        let about = each(terms).map(|(side, own)| (side, own.on));
        Change { clauses: clauses_of(terms), ..self.change(sort, effect, about) }
    }

    fn pair(&mut self, sort: Sort, clauses: Pair<ClauseId>) -> Found<'g> {
        if let Some(known) = self.known.get(&(sort, clauses)) {
            return known.clone();
        }
        let particles =
            Pair::new(|side| self.outlines[side].particle(sort, clauses[side], Vec::new()));
        let found = self.particles(sort, particles);
        self.known.insert((sort, clauses), found.clone());
        found
    }

    fn particles(&mut self, sort: Sort, mut particles: Pair<Particle>) -> Found<'g> {
        // A reference that was all of a content is one change, whatever it brought in.
        if let Some(side) =
            particles.only(|own| own.members.as_ref().is_none_or(|all| !all.is_empty()))
            && let Some(reference) = particles[side].terms.iter().find(|own| {
                matches!(own.term, Term::Reference(_))
                    && !self.outlines[side.other()].states(particles[side.other()].clause, own.term)
            })
        {
            return vec![self.change(sort, Effect::Presence, [(side, reference.on)]).into()];
        }
        let mut found = Found::new();
        if let Some(at) = self.redirection(sort, &particles) {
            let references =
                Pair::new(|side| particles[side].terms.split_off(at[side])[..1].to_vec());
            found.push(self.stated_change(sort, Effect::Presence, &references).into());
        } else {
            while let Some((side, inner)) = self.wrapped(sort, &particles) {
                let Particle { terms, members, .. } = particles[side].clone();
                let others = members.into_iter().flatten().filter(|&member| member != inner);
                others.for_each(|other| self.added(sort, side, other, &mut found));
                particles[side] = self.outlines[side].particle(sort, inner, terms);
            }
            match particles.both(|own| own.members.is_none()) {
                true => self.declarations(sort, &particles, &mut found),
                false => self.groups(sort, &particles, &mut found),
            }
        }
        self.counts(sort, &Pair::new(|side| particles[side].terms.clone()), &mut found);
        // Definitions that share definitions would multiply their changes.
        let mut seen = rustc_hash::FxHashSet::default();
        found.retain(|change| seen.insert(Rc::as_ptr(change)));
        found
    }

    fn keys(&self, sort: Sort, side: Side, particle: &Particle) -> Vec<Keys<'g>> {
        members_of(particle).iter().map(|&id| self.outlines[side].keys(sort, id)).collect()
    }

    /// For each side, the members with a name that the other side has too.
    fn shared_members(&self, sort: Sort, particles: &Pair<Particle>) -> Pair<Vec<ClauseId>> {
        let keys = Pair::new(|side| self.keys(sort, side, &particles[side]));
        Pair::new(|side| {
            let theirs: BTreeSet<&Key> = keys[side.other()].iter().flat_map(|own| &**own).collect();
            let members = members_of(&particles[side]).iter().zip(&keys[side]);
            let shared = members.filter(|(_, own)| own.iter().any(|key| theirs.contains(key)));
            shared.map(|(&member, _)| member).collect()
        })
    }

    /// Where among their terms the particles refer to definitions that are not one and the same.
    fn redirection(&self, sort: Sort, particles: &Pair<Particle>) -> Option<Pair<usize>> {
        let references = |side: Side| {
            let terms = particles[side].terms.iter().map(|own| own.term).enumerate();
            terms.filter(|(_, term)| matches!(term, Term::Reference(_)))
        };
        let ((reference, old), (candidate, new)) = references(Side::Reference)
            .zip(references(Side::Candidate))
            .find(|(a, b)| a.1 != b.1)?;
        let is_another = self.is_redirected(Pair { reference: old, candidate: new })
            || (self.is_one_language() && self.shared_members(sort, particles).both(Vec::is_empty));
        is_another.then_some(Pair { reference, candidate })
    }

    /// A side whose group has just one member that stands for the other side's whole particle.
    fn wrapped(&self, sort: Sort, particles: &Pair<Particle>) -> Option<(Side, ClauseId)> {
        let shared = self.shared_members(sort, particles);
        Side::BOTH.into_iter().find_map(|side| {
            let (&[inner], other) = (&shared[side][..], side.other()) else { return None };
            let is_whole = particles[other].members.is_none() || shared[other].len() > 1;
            (particles[side].members.is_some() && is_whole).then_some((side, inner))
        })
    }

    /// Only `side` has `id`. If the clause itself is not new, the change lies inside it.
    fn added(&self, sort: Sort, side: Side, id: ClauseId, found: &mut Found<'g>) {
        let (outline, mut stack) = (&self.outlines[side], vec![id]);
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(id) = stack.pop() {
            let clause = &outline.writing[id];
            let is_old = match self.is_one_language() {
                true => self.outlines[side.other()].writing.repeats(clause),
                false => clause.terms.is_empty(),
            };
            if is_old && !clause.says.is_declaration() {
                stack.extend(outline.members(sort, id).into_iter().filter(|&own| seen.insert(own)));
            } else {
                found.push(self.change(sort, Effect::Presence, [(side, id)]).into());
            }
        }
    }

    fn counts(&self, sort: Sort, terms: &Pair<Vec<Stated>>, found: &mut Found<'g>) {
        let fewest = unmatched(terms, |term| matches!(term, Term::Fewest(_)));
        let most = unmatched(terms, |term| matches!(term, Term::Most(_)));
        let greater = |terms: &Pair<Vec<Stated>>| {
            let count = |own: &Stated| match own.term {
                Term::Fewest(count) | Term::Most(count) => count,
                _ => 1,
            };
            let all = Pair::new(|side| terms[side].iter().map(count).fold(1, u64::saturating_mul));
            Side::BOTH.into_iter().find(|&side| all[side] > all[side.other()])
        };
        let fewer = greater(&fewest).map(|side| (Effect::Fewer(side.other()), &fewest));
        let more = greater(&most).map(|side| (Effect::More(side), &most));
        let effects = fewer.into_iter().chain(more);
        found.extend(effects.map(|(effect, terms)| self.stated_change(sort, effect, terms).into()));
    }

    fn declarations(&self, sort: Sort, particles: &Pair<Particle>, found: &mut Found<'g>) {
        let ids = Pair::new(|side| particles[side].clause);
        let terms = Pair::new(|side| particles[side].terms.clone());
        let mut note = |effect, clauses: Clauses| {
            if !clauses.is_empty() {
                found.push(Rc::new(Change { clauses, ..self.change(sort, effect, both(ids)) }));
            }
        };
        let [old, new] = Side::BOTH.map(|side| &self.outlines[side].writing[ids[side]].names);
        if old != new {
            let [old, new] = Side::BOTH.map(|side| self.outlines[side].keys(sort, ids[side]));
            let form = |side: Side| {
                let stated = terms[side].iter().find(|own| own.term == Term::Form);
                stated.filter(|_| old == new).map_or(ids[side], |own| own.by)
            };
            note(Effect::Presence, both(Pair::new(form)).collect());
        }
        let processing = unmatched(&terms, |term| matches!(term, Term::Processing(_)));
        note(Effect::Processing, clauses_of(&processing));
        if sort == Sort::Attributes {
            let of_use = unmatched(&terms, |term| matches!(term, Term::ValueOfUse(_)));
            note(Effect::Value, &self.values(ids) | &clauses_of(&of_use));
        }
    }

    fn groups(&mut self, sort: Sort, groups: &Pair<Particle>, found: &mut Found<'g>) {
        let ids = Pair::new(|side| groups[side].clause);
        let compositors = Pair::new(|side| self.outlines[side].compositor(ids[side]));
        let mut members = Pair::new(|side| members_of(&groups[side]).to_vec());
        if members.both(|own| own.len() > 1) && compositors.reference != compositors.candidate {
            let choosing = compositors.only(|own| *own == Compositor::Choice);
            let effect = choosing.map_or(Effect::Order, Effect::Choice);
            found.push(self.change(sort, effect, both(ids)).into());
        }
        let mut stretches = self.stretches(sort, &members);
        while self.ungroup(sort, &mut members, &stretches, compositors) {
            stretches = self.stretches(sort, &members);
        }
        let mut matched: Vec<Pair<usize>> = Vec::new();
        for stretch in &stretches {
            let run =
                Pair::new(|side| Vec::from_iter(stretch[side].iter().map(|&at| members[side][at])));
            if self.is_parallel(sort, &run, compositors) {
                for index in 0..run.reference.len() {
                    matched.push(Pair::new(|side| stretch[side][index]));
                    found.extend(self.pair(sort, Pair::new(|side| run[side][index])));
                }
                continue;
            }
            matched.push(Pair::new(|side| stretch[side][0]));
            let particles = Pair::new(|side| match run[side][..] {
                [only] => self.outlines[side].particle(sort, only, Vec::new()),
                _ => Particle {
                    terms: Vec::new(),
                    clause: ids[side],
                    members: Some(run[side].clone()),
                },
            });
            if run.iter().any(|own| own.len() == 1) && particles.both(|own| own.members.is_some()) {
                found.extend(self.particles(sort, particles));
            } else {
                let all = each(&run).map(|(side, &id)| (side, id));
                found.push(self.change(sort, Effect::Presence, all).into());
            }
        }
        self.strangers(sort, &members, &stretches, found);
        if sort == Sort::Elements && compositors.both(|own| *own == Compositor::Sequence) {
            self.moves(&members, matched, found);
        }
    }

    /// Whether the members of a stretch stand for one another in turn. They do not where names
    /// are dealt out anew under another compositor, as from `(a, b) | (a, c)` to `a, (b | c)`.
    fn is_parallel(
        &self,
        sort: Sort,
        run: &Pair<Vec<ClauseId>>,
        compositors: Pair<Compositor>,
    ) -> bool {
        let keys = |side: Side| run[side].iter().map(move |&id| self.outlines[side].keys(sort, id));
        run.reference.len() == run.candidate.len()
            && (run.reference.len() == 1
                || compositors.reference == compositors.candidate
                || keys(Side::Reference).eq(keys(Side::Candidate)))
    }

    /// The positions of the members that share names, directly or through others, on both sides.
    fn stretches(&self, sort: Sort, members: &Pair<Vec<ClauseId>>) -> Vec<Pair<Vec<usize>>> {
        let keys = |side: Side, at: usize| self.outlines[side].keys(sort, members[side][at]);
        let all = || {
            Side::BOTH
                .into_iter()
                .flat_map(|side| (0..members[side].len()).map(move |at| (side, at)))
        };
        let mut holders: FxHashMap<Key, Vec<(Side, usize)>> = FxHashMap::default();
        for (side, at) in all() {
            keys(side, at).iter().for_each(|&key| holders.entry(key).or_default().push((side, at)));
        }
        let mut is_taken = Pair::new(|side| vec![false; members[side].len()]);
        let stretch = |first| {
            let (mut stretch, mut stack) = (Pair::<Vec<usize>>::default(), vec![first]);
            while let Some((side, at)) = stack.pop() {
                if !std::mem::replace(&mut is_taken[side][at], true) {
                    stretch[side].push(at);
                    stack.extend(
                        keys(side, at).iter().filter_map(|key| holders.remove(key)).flatten(),
                    );
                }
            }
            Side::BOTH.into_iter().for_each(|side| stretch[side].sort_unstable());
            Some(stretch).filter(|stretch| stretch.both(|own| !own.is_empty()))
        };
        all().filter_map(stretch).collect()
    }

    /// Takes off the brackets that keep several members from matching several. False if there are none.
    fn ungroup(
        &self,
        sort: Sort,
        members: &mut Pair<Vec<ClauseId>>,
        stretches: &[Pair<Vec<usize>>],
        compositors: Pair<Compositor>,
    ) -> bool {
        let tangled = stretches.iter().filter(|own| own.both(|run| run.len() > 1));
        let tangled: BTreeSet<(Side, &usize)> = tangled.flat_map(each).collect();
        let before = members.clone();
        for side in Side::BOTH {
            let (outline, mut seen) = (&self.outlines[side], BTreeSet::new());
            let inner = |(at, &member): (usize, &ClauseId)| {
                let particle = tangled
                    .contains(&(side, &at))
                    .then(|| outline.particle(sort, member, Vec::new()));
                let is_plain = |own: &Particle| {
                    outline.compositor(own.clause) == compositors[side]
                        && !own
                            .terms
                            .iter()
                            .any(|own| matches!(own.term, Term::Fewest(_) | Term::Most(_)))
                };
                particle.filter(is_plain).and_then(|own| own.members).unwrap_or(vec![member])
            };
            let all = before[side].iter().enumerate().flat_map(inner);
            members[side] = all.filter(|&member| seen.insert(member)).collect();
        }
        *members != before
    }

    /// The members that only one side has. As many on each side in one position replace one another.
    fn strangers(
        &mut self,
        sort: Sort,
        members: &Pair<Vec<ClauseId>>,
        stretches: &[Pair<Vec<usize>>],
        found: &mut Found<'g>,
    ) {
        let mut gaps: BTreeMap<Option<usize>, Pair<Vec<ClauseId>>> = BTreeMap::new();
        for side in Side::BOTH {
            let numbered = stretches.iter().enumerate();
            let homes: FxHashMap<usize, usize> = numbered
                .flat_map(|(home, own)| own[side].iter().map(move |&at| (at, home)))
                .collect();
            let mut after = None;
            for (at, &member) in members[side].iter().enumerate() {
                match homes.get(&at) {
                    Some(&home) => after = Some(home),
                    None => gaps.entry(after).or_default()[side].push(member),
                }
            }
        }
        for gap in gaps.into_values() {
            if gap.reference.len() == gap.candidate.len() {
                for index in 0..gap.reference.len() {
                    found.extend(self.pair(sort, Pair::new(|side| gap[side][index])));
                }
            } else {
                each(&gap).for_each(|(side, &id)| self.added(sort, side, id, found));
            }
        }
    }

    /// One change for each shortest run of a sequence that has the same members in another order.
    fn moves(
        &self,
        members: &Pair<Vec<ClauseId>>,
        mut matched: Vec<Pair<usize>>,
        found: &mut Found<'g>,
    ) {
        matched.sort_unstable();
        let mut sorted = Vec::from_iter(matched.iter().map(|own| own.candidate));
        sorted.sort_unstable();
        let (mut start, mut furthest) = (0, 0);
        for (index, own) in matched.iter().enumerate() {
            furthest = furthest.max(own.candidate);
            if furthest == sorted[index] {
                let run = matched[start..=index].iter();
                let moved = run.flat_map(|at| both(Pair::new(|side| members[side][at[side]])));
                found.extend(
                    (index > start)
                        .then(|| self.change(Sort::Elements, Effect::Order, moved).into()),
                );
                start = index + 1;
            }
        }
    }
}

fn members_of(particle: &Particle) -> &[ClauseId] {
    particle.members.as_deref().unwrap_or(std::slice::from_ref(&particle.clause))
}

pub fn both(ids: Pair<ClauseId>) -> impl Iterator<Item = (Side, ClauseId)> {
    Side::BOTH.into_iter().map(move |side| (side, ids[side]))
}

fn each<T>(lists: &Pair<Vec<T>>) -> impl Iterator<Item = (Side, &T)> {
    Side::BOTH.into_iter().flat_map(move |side| lists[side].iter().map(move |own| (side, own)))
}

fn clauses_of(terms: &Pair<Vec<Stated>>) -> Clauses {
    each(terms).map(|(side, own)| (side, own.by)).collect()
}

/// The terms of each side that the other does not state as often. The inner ones are matched first.
fn unmatched(terms: &Pair<Vec<Stated>>, is_kept: impl Fn(Term) -> bool) -> Pair<Vec<Stated>> {
    Pair::new(|side| {
        let mut theirs: FxHashMap<Term, usize> = FxHashMap::default();
        terms[side.other()].iter().for_each(|own| *theirs.entry(own.term).or_default() += 1);
        let is_left = |own: &&Stated| {
            let count = theirs.get_mut(&own.term).filter(|count| **count > 0);
            is_kept(own.term) && count.map(|count| *count -= 1).is_none()
        };
        terms[side].iter().rev().filter(is_left).copied().collect()
    })
}
