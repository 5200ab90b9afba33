//! What the engines say of one document.

use super::{EngineName, Verdict};

/// Validators of a user's own in one run.
pub const MOST_CUSTOM_ENGINES: usize = 8;

/// Every engine's verdict on one document under one schema.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct EngineVerdicts {
    built_in: [Verdict; EngineName::ALL.len()],
    /// These are for show, and count towards no standing.
    of_custom: [Verdict; MOST_CUSTOM_ENGINES],
    custom: &'static [EngineName],
}

/// How the outside engines stand to our verdict, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Unanimous,
    /// No outside engine gave a verdict.
    Unconfirmed,
    Split,
    Contradicted,
}

impl EngineVerdicts {
    /// The same, with room for the verdicts of `custom`.
    pub(super) fn open_to(self, custom: &'static [EngineName]) -> Self {
        Self { custom, ..self }
    }

    pub(super) fn set(&mut self, engine: EngineName, verdict: Verdict) {
        let engines = EngineName::ALL.iter().chain(self.custom);
        let places = self.built_in.iter_mut().chain(&mut self.of_custom);
        engines.zip(places).filter(|(own, _)| **own == engine).for_each(|(_, at)| *at = verdict);
    }

    /// Each engine that gave a verdict, a user's own too.
    pub fn given(self) -> impl Iterator<Item = (EngineName, bool)> {
        let engines = EngineName::ALL.into_iter().chain(self.custom.iter().copied());
        let verdicts = self.built_in.into_iter().chain(self.of_custom);
        engines.zip(verdicts).filter_map(|(engine, verdict)| Some((engine, verdict?)))
    }

    pub fn of(self, engine: EngineName) -> Verdict {
        self.given().find(|(own, _)| *own == engine).map(|(_, verdict)| verdict)
    }

    pub fn ours(self) -> Verdict {
        self.of(EngineName::Lostcheck)
    }

    /// The built-in engines that others wrote.
    pub fn outside(self) -> impl Iterator<Item = (EngineName, bool)> {
        self.given()
            .filter(|(engine, _)| !matches!(engine, EngineName::Lostcheck | EngineName::Custom(_)))
    }

    pub fn dissenters(self) -> impl Iterator<Item = EngineName> {
        self.outside()
            .filter(move |&(_, verdict)| self.ours() == Some(!verdict))
            .map(|(engine, _)| engine)
    }

    pub fn standing(self) -> Standing {
        match (self.dissenters().count(), self.outside().count()) {
            (_, 0) => Standing::Unconfirmed,
            (0, _) => Standing::Unanimous,
            (dissenters, outside) if dissenters < outside => Standing::Split,
            _ => Standing::Contradicted,
        }
    }
}
