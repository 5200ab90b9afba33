//! Checks that came after a baseline was written. What they find is shown, and fails no run.

use super::Baseline;
use super::entry::mark_by_cases;
use crate::finding::{Check, Finding, Formerly, Novelty, Report};
use crate::words;

impl Baseline {
    pub(super) fn has(&self, check: Check) -> bool {
        self.checks.contains(check.id())
    }

    /// Marks a finding that is no difference between schemas, as the baseline's release would have.
    pub(super) fn mark_conflict(&self, finding: &mut Finding) {
        let formerly = finding.check.clone().filter(|(check, _)| !self.has(*check));
        let cases = match formerly.map(|(_, formerly)| formerly) {
            None => finding.cases.clone(),
            Some(Formerly::Grown { in_format_1, .. }) if self.is_coarse() => in_format_1,
            Some(Formerly::Cases(cases) | Formerly::Grown { cases, .. }) => cases,
            Some(Formerly::Listed) => {
                let is_listed = self.findings.iter().any(|entry| entry.id == finding.id);
                return finding.novelty = if is_listed { Novelty::Known } else { Novelty::New };
            }
            Some(Formerly::Unseen) => Vec::new(),
        };
        if cases.is_empty() && finding.check.as_ref().is_some_and(|(check, _)| !self.has(*check)) {
            return finding.novelty = Novelty::Unarmed;
        }
        mark_by_cases(&self.findings, finding, &cases);
    }

    /// None for a comparison of bare schemas, which none of those checks is about.
    pub fn notice_of_later_checks(&self, report: &Report) -> Option<String> {
        let later = Check::ALL.into_iter().filter(|check| !self.has(*check));
        let later = Vec::from_iter(later.map(Check::id));
        let unarmed = report.findings.iter().filter(|own| own.novelty == Novelty::Unarmed).count();
        (!later.is_empty() && !report.account.blocks.is_empty()).then(|| {
            format!(
                "the baseline is older than some checks ({}), so what they find, now {}, fails no run; --update-baseline arms them",
                later.join(", "),
                words::count(unarmed, "finding")
            )
        })
    }
}
