//! What `--fix` has mended and left, read off the reports on the candidate before and after.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use crate::files::Error;
use crate::finding::{Baseline, Finding, Kind, Novelty, Report, Requirement};
use crate::prove::Difference;
use crate::repair::{self, Outcome};
use crate::source::Source;
use crate::words;

/// What was edited and why. It supplies the account's words, but not its verdicts.
pub struct Repairs {
    /// Each source that was edited, before and after.
    pub changes: Vec<(Arc<Source>, Arc<Source>)>,
    pub outcome: Outcome,
    /// The id of each other finding that an edit was for, and what was done.
    pub conflicts: Vec<(String, String)>,
}

/// The differences that make a finding fail. It may also hold known ones, and some in the other direction.
pub fn at_fault(finding: &Finding, requirement: Requirement, outcome: &Outcome) -> Vec<Difference> {
    let counts =
        |own: &&Difference| requirement.bounded().is_none_or(|side| own.accepted_by == side);
    let (known, new): (Vec<_>, Vec<_>) =
        finding.differences.iter().filter(counts).cloned().partition(|own| outcome.accepts(own));
    if new.is_empty() { known } else { new }
}

pub struct Account<'a> {
    pub before: &'a Report,
    pub after: &'a Report,
    pub repairs: &'a Repairs,
}

/// Whether some of `old` is in `new`, where `differences` gives those of a finding that count.
fn lives_on(
    old: &Finding,
    new: &Finding,
    differences: impl Fn(&Finding) -> Vec<Difference>,
) -> bool {
    if old.differences.is_empty() {
        return old.id == new.id || old.cases.iter().any(|case| new.cases.contains(case));
    }
    let (olds, news) = (differences(old), differences(new));
    olds.iter().any(|old| news.iter().any(|new| repair::is_rest_of(new, old)))
}

fn is_in(report: &Report, is_it: impl Fn(&Finding) -> bool) -> bool {
    report.findings.iter().any(is_it)
}

fn all_differences(finding: &Finding) -> Vec<Difference> {
    finding.differences.clone()
}

impl Account<'_> {
    fn at_fault(&self, finding: &Finding) -> Vec<Difference> {
        at_fault(finding, self.before.requirement, &self.repairs.outcome)
    }

    fn is_new(&self, finding: &Finding) -> bool {
        !is_in(self.before, |old| lives_on(old, finding, all_differences))
    }

    /// What is worse about the result than the proofs of the edits had shown.
    pub fn setback(&self) -> Option<String> {
        let (before, after) = (self.before, self.after);
        let was_foreseen =
            |finding: &Finding| finding.differences.iter().any(|own| self.repairs.outcome.has(own));
        let surprise = after.failing().find(|finding| {
            matches!(finding.kind, Kind::SchemaError | Kind::SchemaDifference)
                && self.is_new(finding)
                && !was_foreseen(finding)
        });
        if let Some(finding) = surprise {
            return Some(format!("would have a new finding there: {}", finding.title));
        }
        if let (Some(doubt), []) = (after.doubts.first(), &before.doubts[..]) {
            return Some(format!("shows a possible fault in lostcheck: {}", doubt.title));
        }
        let [then, now] = [before, after]
            .map(|own| BTreeSet::from_iter(own.undecided.iter().map(|open| &open.construct)));
        let open = now.difference(&then).next().filter(|_| now.len() > then.len())?;
        Some(format!("would leave more undecided there: {open}"))
    }

    /// Why the repairs cannot be said to remove `finding` and add none.
    pub fn against_patch(&self, finding: &Finding) -> Option<String> {
        let title = |own: &Finding| own.title.trim_end_matches('.').to_owned();
        if let Some(rest) = self.after.failing().find(|own| lives_on(finding, own, all_differences))
        {
            return Some(format!("would still have this finding: {}", title(rest)));
        }
        if let Some(new) = self.after.failing().find(|own| self.is_new(own)) {
            return Some(format!("would have a new finding: {}", title(new)));
        }
        let doubt = self.after.doubts.first().map(|own| own.title.trim_end_matches('.'));
        let open = self.after.undecided.first().map(|own| &*own.construct);
        open.or(doubt).map(|what| format!("would leave this open: {what}"))
    }

    /// Each line with its label.
    pub fn lines(&self, target: &Path) -> Result<Vec<(&'static str, String)>, Error> {
        let mut lines = Vec::new();
        let is_gone = |old: &&Finding| {
            !self.after.failing().any(|new| lives_on(old, new, |own| self.at_fault(own)))
        };
        for finding in self.before.failing().filter(is_gone) {
            lines.push(match self.how_mended(finding) {
                Some(how) => ("mended", format!("{} {how}", finding.title)),
                None => ("note", format!("not seen again, nor proved gone: {}", finding.title)),
            });
        }
        let mended = lines.iter().filter(|(label, _)| *label == "mended").count();
        let left = |finding: &Finding| format!("{} {}", finding.title, self.why_left(finding));
        lines.extend(self.after.failing().map(|finding| ("left", left(finding))));
        lines.extend(self.beside_the_requirement()?.into_iter().map(|line| ("also", line)));
        let open = match self.after.undecided.len() {
            0 => String::new(),
            points => format!("; the proof leaves {} undecided", words::count(points, "point")),
        };
        let (mended, left) = (words::count(mended, "finding"), self.after.failing().count());
        let target = target.display();
        lines.push(("note", format!("wrote {target}: {mended} mended, {left} left{open}")));
        Ok(lines)
    }

    /// None for one that only a corpus shows, since the next corpus may just have missed it.
    fn how_mended(&self, finding: &Finding) -> Option<String> {
        let (own, outcome) = (self.at_fault(finding), &self.repairs.outcome);
        if own.iter().any(|own| outcome.has(own)) {
            return None;
        }
        let edits = (!own.is_empty()).then(|| repair::mended(outcome, &own)).into_iter();
        let conflicts = self.repairs.conflicts.iter().filter(|(id, _)| *id == finding.id);
        let how = edits.chain(conflicts.map(|(_, how)| how.clone())).find(|how| !how.is_empty());
        Some(how.unwrap_or("The other edits removed it.".into()))
    }

    fn why_left(&self, finding: &Finding) -> String {
        let own = self.at_fault(finding);
        match repair::left(&self.repairs.outcome, &own) {
            Some(why) => why,
            None if self.is_new(finding) => "It has come with the edits.".into(),
            None if own.is_empty() => "That takes a decision by the author.".into(),
            None => "The edits have left this much of it.".into(),
        }
    }

    /// What the edits have done in the direction that `--require` leaves open.
    fn beside_the_requirement(&self) -> Result<Vec<String>, Error> {
        let is_beside = |own: &&Finding| own.is_waived && own.kind == Kind::SchemaDifference;
        if self.repairs.changes.is_empty() || self.before.requirement == Requirement::Equivalent {
            return Ok(Vec::new());
        }
        // A difference can grow under an unchanged title, and that is what a baseline looks for.
        let mut since = self.after.clone();
        Baseline::of(self.before, Path::new("")).mark(&mut since)?;
        let has_changed = |new: &&Finding| {
            new.novelty == Novelty::New || !is_in(self.before, |old| old.title == new.title)
        };
        let is_gone =
            |old: &&Finding| !is_in(self.after, |new| lives_on(old, new, all_differences));
        let changed = since.findings.iter().filter(is_beside).filter(has_changed).map(|own| {
            format!("{} The edits made or changed this, which --require allows.", own.title)
        });
        let gone = self.before.findings.iter().filter(is_beside).filter(is_gone).map(|own| {
            format!("{} The edits removed this too, which --require did not ask for.", own.title)
        });
        Ok(changed.chain(gone).collect())
    }
}
