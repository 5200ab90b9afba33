//! Which differences between two schemas, and which undecided points, a baseline knows.

use super::earlier::Earlier;
use super::image::Image;
use super::{Baseline, exact, format1};
use crate::files::Error;
use crate::finding::{Compared, Label, Novelty, Report};
use crate::prove::Difference;
use crate::side::Pair;

impl Baseline {
    /// The differences that it accepts, one by one. A finding may hold known and new ones.
    pub fn accepted(&self, present: &Compared) -> Vec<Difference> {
        if self.is_coarse() {
            return format1::accepted(&self.findings, present);
        }
        let Some(stored) = self.schemas.as_ref().and_then(|image| image.load().ok()) else {
            return Vec::new();
        };
        let labels = Pair::new(|side| Label::Role(side).to_string());
        Earlier::of(&stored, present).acceptance(&self.findings, &stored, present, labels).accepted
    }

    pub(super) fn mark_differences(&self, report: &mut Report) -> Result<(), Error> {
        for open in &mut report.undecided {
            open.novelty = if self.undecided.contains(&open.construct) {
                Novelty::Known
            } else {
                Novelty::New
            };
        }
        match (&self.schemas, report.compared.clone()) {
            _ if self.is_coarse() => format1::mark(&self.findings, report),
            (Some(image), Some(present)) if *image == Image::of(&present) => {
                exact::mark_listed(&self.findings, report)
            }
            (Some(image), Some(present)) => {
                let unfit = |error| {
                    Error::in_file(
                        &self.path,
                        format!("its copy of a schema does not load: {error}"),
                    )
                };
                exact::mark(&self.findings, &image.load().map_err(unfit)?, &present, report)
            }
            // With no schemas to go by, nothing that they could differ in has been accepted.
            _ => {
                exact::mark_listed(&[], report);
                report.undecided.iter_mut().for_each(|open| open.novelty = Novelty::New);
            }
        }
        Ok(())
    }
}
