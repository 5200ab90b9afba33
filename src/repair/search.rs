//! Tries edits for one difference after another, until nothing more can be mended.

use std::time::Instant;

use rustc_hash::FxHashMap;

use super::budget::BUDGET;
use super::outcome::{Obstacle, Outcome};
use super::progress::{is_extra_root, is_same};
use super::propose::{Reach, for_difference, for_roots};
use super::repairer::{Applied, Edit, Repairer};
use crate::prove::{Difference, DifferenceKind, Holder};
use crate::side::Side;
use crate::xml::Name;

/// Mends as much of `wanted` as that many proofs allow before `deadline`, and as little else.
pub fn mend(
    repairer: &Repairer,
    from: &Outcome,
    wanted: &[Difference],
    proofs: usize,
    deadline: Option<Instant>,
) -> Outcome {
    Search { repairer, proofs_left: proofs, deadline }.run(from.clone(), wanted, BUDGET.follow_ups)
}

struct Search<'a> {
    repairer: &'a Repairer<'a>,
    proofs_left: usize,
    deadline: Option<Instant>,
}

impl Search<'_> {
    /// What is left of `wanted`, in the order in which to mend it.
    fn open(&self, state: &Outcome, wanted: &[Difference]) -> Vec<Difference> {
        let rests: Vec<_> = wanted.iter().flat_map(|old| state.rest_of(old)).collect();
        let proved = state.differences().filter(|own| rests.contains(own));
        let unproved = wanted
            .iter()
            .filter(|old| state.has(old) && !state.differences().any(|own| is_same(own, old)));
        let mut open: Vec<_> =
            proved.chain(unproved).filter(|own| !self.repairer.is_inherent(own)).cloned().collect();
        // Other edits add and orphan global elements, and what only wildcards or xsi show often goes with the rest.
        open.sort_by_key(|own| {
            let is_indirect = own.place.holder == Holder::Unnamed
                || matches!(own.kind(), DifferenceKind::Xsi | DifferenceKind::Unchecked);
            (
                is_indirect,
                own.place.xsi_type.is_some(),
                own.kind() == DifferenceKind::Root,
                own.accepted_by,
            )
        });
        open
    }

    fn run(&mut self, mut state: Outcome, wanted: &[Difference], follow_ups: usize) -> Outcome {
        state = self.pass(state, wanted, Reach::Narrow, 0);
        loop {
            let steps = state.steps.len();
            state = self.pass(state, wanted, Reach::Broad, follow_ups);
            // A later edit may have cleared the way for an earlier one.
            if state.steps.len() == steps || follow_ups < BUDGET.follow_ups {
                return state;
            }
        }
    }

    /// Mends what the last edit has `uncovered`.
    fn follow_up(&mut self, from: Outcome, uncovered: &[Difference], follow_ups: usize) -> Outcome {
        let done = from.steps.len();
        let mut after = self.run(from, uncovered, follow_ups);
        let (earlier, later) = after.steps.split_at_mut(done);
        let purpose = earlier.last().into_iter().flat_map(|step| &step.removed);
        later.iter_mut().for_each(|step| step.completes.extend(purpose.clone().cloned()));
        after
    }

    /// Tries each open difference once.
    fn pass(
        &mut self,
        mut state: Outcome,
        wanted: &[Difference],
        widest: Reach,
        follow_ups: usize,
    ) -> Outcome {
        state.obstacles.clear();
        let (mut open, mut tried) = (self.open(&state, wanted), FxHashMap::default());
        while let Some(next) =
            open.iter().find(|own| !state.obstacles.iter().any(|(old, _)| is_same(own, old)))
        {
            let is_like = |(old, _): &&(Difference, Obstacle)| {
                old.accepted_by == next.accepted_by
                    && old.what == next.what
                    && !old.what.key().is_empty()
            };
            if let Some((_, obstacle)) =
                state.obstacles.iter().filter(is_like).nth(BUDGET.like_failures - 1)
            {
                state.obstacles.push((next.clone(), obstacle.clone()));
                continue;
            }
            let edits = if self.proofs_left > 0 {
                self.edits(&state, next, &open, widest)
            } else {
                Vec::new()
            };
            let (fresh, stale): (Vec<_>, Vec<_>) =
                edits.into_iter().partition(|edit| !tried.contains_key(&edit.key()));
            match self.first_that_works(&state, &fresh, &open, follow_ups) {
                Ok(mended) => {
                    (open, state) = (self.open(&mended, wanted), mended);
                    tried.clear();
                }
                Err(obstacle) => {
                    tried.extend(fresh.iter().map(|edit| (edit.key(), obstacle.clone())));
                    let earlier = stale.iter().map(|edit| tried[&edit.key()].clone());
                    state.obstacles.push((next.clone(), earlier.fold(obstacle, Ord::max)));
                }
            }
        }
        state
    }

    fn edits(
        &self,
        state: &Outcome,
        next: &Difference,
        open: &[Difference],
        widest: Reach,
    ) -> Vec<Edit> {
        let roots: Vec<_> = open.iter().filter(|own| is_extra_root(own)).collect();
        let mut edits = Vec::new();
        if is_extra_root(next) && roots.len() > 1 {
            edits = self.repairer.edits(state, |schemas| for_roots(schemas, &roots));
        }
        for reach in [Reach::Narrow, Reach::Broad].into_iter().filter(|&own| own <= widest) {
            for edit in self.repairer.edits(state, |schemas| for_difference(schemas, next, reach)) {
                if edits.iter().all(|known| known.key() != edit.key()) {
                    edits.push(edit);
                }
            }
        }
        edits
    }

    /// An edit that also removes what was not asked for is taken only if no other works.
    fn first_that_works(
        &mut self,
        state: &Outcome,
        edits: &[Edit],
        open: &[Difference],
        follow_ups: usize,
    ) -> Result<Outcome, Obstacle> {
        let repairer = self.repairer;
        let (mut obstacle, mut overreaching, mut promising) = (
            if self.proofs_left == 0 { Obstacle::OutOfEffort } else { Obstacle::NoEdit },
            Vec::new(),
            Vec::new(),
        );
        let helps = |after: &Outcome| open.iter().any(|old| !after.has(old));
        for edit in edits {
            if self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
                self.proofs_left = 0;
            }
            let Some(left) = self.proofs_left.checked_sub(1) else {
                obstacle = Obstacle::OutOfEffort;
                break;
            };
            (self.proofs_left, obstacle) = (left, obstacle.max(Obstacle::NoEffect));
            let applied = repairer.apply(state, edit).filter(|own| helps(&own.outcome));
            let Some(Applied { outcome: after, lost_names }) = applied else { continue };
            let worse = repairer.worse(state, &after);
            let is_unasked = |old: &Difference| {
                !repairer.is_inherent(old)
                    && !after.has(old)
                    && !open.iter().any(|own| is_same(own, old))
            };
            if misses_any(&lost_names, state, &after) {
                obstacle = obstacle.max(Obstacle::Worse);
            } else if !worse.is_empty() {
                obstacle = obstacle.max(Obstacle::Worse);
                promising.push((worse, after));
            } else if !edit.is_of_form && state.differences().any(is_unasked) {
                overreaching.push(after);
            } else {
                match repairer.objection(state, &after) {
                    None => return Ok(after),
                    Some(objection) => obstacle = obstacle.max(objection),
                }
            }
        }
        promising.sort_by_key(|(worse, _)| worse.len());
        let followed_up = promising
            .into_iter()
            .take(follow_ups.min(1))
            .map(|(worse, after)| self.follow_up(after, &worse, follow_ups - 1));
        for mut after in overreaching.into_iter().chain(followed_up) {
            if helps(&after) && repairer.worse(state, &after).is_empty() {
                after.obstacles.clone_from(&state.obstacles);
                match repairer.objection(state, &after) {
                    None => return Ok(after),
                    Some(objection) => obstacle = obstacle.max(objection),
                }
            }
        }
        Err(obstacle)
    }
}

/// Whether an edit has taken away one of `names` that the reference has there. A later edit would
/// declare it anew, without its remarks.
fn misses_any(names: &[String], before: &Outcome, after: &Outcome) -> bool {
    let is_among = |name: &Name| names.iter().any(|own| **own == *name.local);
    (after.differences())
        .filter(|own| own.accepted_by == Side::Reference && !before.has(own))
        .flat_map(|own| own.what.subjects())
        .any(|subject| subject.name().is_some_and(is_among))
}
