//! Which differences between two schemas, and which undecided points, a baseline knows.

use super::image::Image;
use super::{Baseline, coarse, exact};
use crate::files::Error;
use crate::finding::{Novelty, Report};

impl Baseline {
    pub(super) fn mark_differences(&self, report: &mut Report) -> Result<(), Error> {
        for open in &mut report.undecided {
            open.novelty = if self.undecided.contains(&open.construct) {
                Novelty::Known
            } else {
                Novelty::New
            };
        }
        match (&self.schemas, report.compared.clone()) {
            _ if self.is_coarse() => coarse::mark(&self.findings, report),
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
