//! The question that a run's exit status answers.

use super::{Kind, Novelty, Report, Undecided};
use crate::side::Side;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Requirement {
    /// Any finding fails the run
    #[default]
    Equivalent,
    /// The candidate must accept all that the reference does
    Backward,
    /// The reference must accept all that the candidate does
    Forward,
}

impl Requirement {
    /// The one side that must not accept more than the other.
    pub fn bounded(self) -> Option<Side> {
        match self {
            Self::Equivalent => None,
            Self::Backward => Some(Side::Reference),
            Self::Forward => Some(Side::Candidate),
        }
    }
}

impl Report {
    pub fn require(&mut self, requirement: Requirement) {
        self.requirement = requirement;
        let Some(side) = requirement.bounded() else { return };
        for finding in &mut self.findings {
            finding.is_waived = match finding.kind {
                Kind::SchemaError => false,
                Kind::SchemaDifference => !finding.favours(side),
                Kind::SpecConflict | Kind::EngineQuirk => true,
            };
        }
    }

    /// Whether something that bears on the question is open, and no baseline has taken note of it.
    pub fn has_open_questions(&self) -> bool {
        let bounded = self.requirement.bounded();
        let bears =
            |open: &Undecided| open.accepted_by.zip(bounded).is_none_or(|(own, side)| own == side);
        let is_extension_open = self.extension.iter().any(|own| own.has_open_questions());
        !self.doubts.is_empty()
            || (bounded.is_none() && is_extension_open)
            || (bounded.is_some() && self.corpus.is_none())
            || self.undecided.iter().any(|open| open.novelty != Novelty::Known && bears(open))
    }
}
