//! All that bounds a repair. What it does not reach is reported as left. Counts, unlike times,
//! give the same result on every run.

use std::time::Duration;

pub struct Budget {
    /// Edits that `--fix` tries, each by a proof; and those for an extension schema.
    pub proofs: usize,
    pub extension_proofs: usize,
    /// One proof can take seconds, so the count alone is no bound on `--fix`.
    pub time: Duration,
    /// For the patches in a report: the patterns and steps of all proofs, and the proofs for each finding.
    pub report_patterns: usize,
    pub report_steps: usize,
    pub most_report_proofs: usize,
    pub fewest_report_proofs: usize,
    /// Schemas with more findings than this are slow to prove even once more, and get no patches.
    pub report_findings: usize,
    /// Of one batch of edits. The largest are those that mend everything at once.
    pub smallest_edits: usize,
    pub largest_edits: usize,
    /// How often an edit that uncovers other differences is followed up before it is judged.
    pub follow_ups: usize,
    /// What could not be mended in this many places is not tried in more.
    pub like_failures: usize,
    /// Declarations that compete for one element, or places that use one.
    pub rivals: usize,
    /// Local declarations that have the name in question, and global ones that might be renamed.
    pub namesakes: usize,
    pub renamed_roots: usize,
    /// Schemas that differ in more places than this are not searched as wholes.
    pub hunks: usize,
    /// Past so many references in a row, particles, patterns or parts, a type is not laid out.
    pub references: usize,
    pub particles: usize,
    pub patterns: usize,
    pub type_parts: usize,
    /// To write more declarations than this is a new schema, not a repair.
    pub declarations: usize,
}

pub const BUDGET: Budget = Budget {
    proofs: 2_000,
    extension_proofs: 200,
    time: Duration::from_secs(120),
    report_patterns: 70_000,
    report_steps: 40_000,
    most_report_proofs: 16,
    fewest_report_proofs: 3,
    report_findings: 24,
    smallest_edits: 20,
    largest_edits: 4,
    follow_ups: 2,
    like_failures: 3,
    rivals: 4,
    namesakes: 4,
    renamed_roots: 2,
    hunks: 24,
    references: 32,
    particles: 5_000,
    patterns: 50_000,
    type_parts: 5_000,
    declarations: 200,
};
