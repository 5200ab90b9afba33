//! The two schemas of a comparison.

use std::ops::{Index, IndexMut};

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    Reference,
    Candidate,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Reference, Self::Candidate];

    pub fn other(self) -> Self {
        match self {
            Self::Reference => Self::Candidate,
            Self::Candidate => Self::Reference,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Reference => "reference",
            Self::Candidate => "candidate",
        }
    }
}

/// One thing for each side.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
pub struct Pair<T> {
    pub reference: T,
    pub candidate: T,
}

impl<T> Pair<T> {
    pub fn new(mut make: impl FnMut(Side) -> T) -> Self {
        Self { reference: make(Side::Reference), candidate: make(Side::Candidate) }
    }

    pub fn both(&self, test: impl FnMut(&T) -> bool) -> bool {
        self.iter().all(test)
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> + Clone {
        [&self.reference, &self.candidate].into_iter()
    }

    /// The side that passes `test`, if just one does.
    pub fn only(&self, mut test: impl FnMut(&T) -> bool) -> Option<Side> {
        match (test(&self.reference), test(&self.candidate)) {
            (true, false) => Some(Side::Reference),
            (false, true) => Some(Side::Candidate),
            _ => None,
        }
    }
}

impl<T> Index<Side> for Pair<T> {
    type Output = T;
    fn index(&self, side: Side) -> &T {
        match side {
            Side::Reference => &self.reference,
            Side::Candidate => &self.candidate,
        }
    }
}

impl<T> IndexMut<Side> for Pair<T> {
    fn index_mut(&mut self, side: Side) -> &mut T {
        match side {
            Side::Reference => &mut self.reference,
            Side::Candidate => &mut self.candidate,
        }
    }
}
