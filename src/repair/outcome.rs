//! Where a repair has got to.

use std::sync::Arc;

use super::progress::{covers, is_rest_of, is_same};
use crate::prove::{Difference, DifferenceKind, Proof};
use crate::schema::Schema;

/// A candidate, and how it differs from the reference.
#[derive(Clone)]
pub struct Outcome {
    pub schema: Arc<Schema>,
    pub proof: Arc<Proof>,
    /// What a baseline accepts. An edit may fall back to these, or bring them back.
    pub accepted: Arc<[Difference]>,
    /// What was done to get here.
    pub steps: Vec<Step>,
    /// Why each difference that was tried is still there.
    pub obstacles: Vec<(Difference, Obstacle)>,
}

/// An edit that was kept.
#[derive(Clone)]
pub struct Step {
    pub words: String,
    pub removed: Vec<Difference>,
    /// What an earlier edit removed, if this one mends what that one uncovered.
    pub completes: Vec<Difference>,
}

/// Ordered by how near the best edit came.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Obstacle {
    NoEdit,
    /// The edits did not compile, or left the difference as it was.
    NoEffect,
    Undecided,
    Worse,
    Refused(String),
    Unadmitted,
    OutOfEffort,
}

impl Outcome {
    pub fn differences(&self) -> impl Iterator<Item = &Difference> {
        self.proof.differences.iter().map(|found| &found.reading.difference)
    }

    pub fn accepts(&self, difference: &Difference) -> bool {
        self.accepted.iter().any(|known| covers(known, difference))
    }

    /// All that is left of `difference`, but for what the baseline accepts in its place.
    pub fn rest_of<'a>(&'a self, old: &'a Difference) -> impl Iterator<Item = &'a Difference> {
        self.differences()
            .filter(move |own| is_rest_of(own, old) && (!self.accepts(own) || self.accepts(old)))
    }

    /// One that only the corpus has shown is there for as long as the proof is incomplete.
    pub fn has(&self, difference: &Difference) -> bool {
        self.differences()
            .any(|own| is_same(own, difference) && (!self.accepts(own) || self.accepts(difference)))
            || (difference.kind() == DifferenceKind::Constraint && !self.proof.gaps.is_empty())
    }
}
