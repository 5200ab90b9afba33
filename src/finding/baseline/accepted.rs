//! The differences that a baseline accepts, one by one. A finding may hold known and new ones.

use super::Baseline;
use super::earlier::Earlier;
use crate::finding::{Compared, Label};
use crate::prove::{self, Difference};
use crate::side::Pair;

impl Baseline {
    pub fn accepted(&self, present: &Compared) -> Vec<Difference> {
        let differences = |Compared { schemas, universe }: &Compared| {
            let proof = prove::prove(Pair::new(|side| &schemas[side].grammar), universe);
            proof.differences.into_iter().map(|own| own.reading.difference)
        };
        let is_listed =
            |case: &String| self.findings.iter().any(|entry| entry.cases.contains(case));
        if !self.is_coarse() {
            let Some(stored) = self.schemas.as_ref().and_then(|image| image.load().ok()) else {
                return Vec::new();
            };
            let labels = Pair::new(|side| Label::Role(side).to_string());
            let earlier = Earlier::of(&stored, present);
            return earlier.acceptance(&self.findings, &stored, present, labels).accepted;
        }
        let released = prove::released_cases(
            Pair::new(|side| &present.schemas[side].grammar),
            &present.universe,
        );
        let is_known = |own: &Difference| match released.get(&own.identity()) {
            Some(cases) => cases.iter().all(is_listed),
            None => is_listed(&own.case()),
        };
        differences(present).filter(is_known).collect()
    }
}
