//! Makes mutants of a schema's text.

use std::ops::RangeInclusive;

use super::edits::{Fault, Rewrite};

/// A fault that fits in more places than this is spread evenly over them.
const MOST_PLACES: usize = 14;

pub struct Mutant {
    /// None for a rewrite.
    pub kind: Option<&'static str>,
    /// The changed text, with a little around it.
    pub excerpt: String,
    pub text: String,
    /// The lines of the edit, before it or after.
    pub lines: RangeInclusive<usize>,
}

/// Every mutant of the faults that fit `text`.
pub fn with_faults(text: &str, faults: &[Fault]) -> Vec<Mutant> {
    let mut mutants = Vec::new();
    for &(kind, old, new) in faults {
        let line_start = |at: usize| text[..at].rfind('\n').map_or(0, |before| before + 1);
        let places: Vec<usize> = text
            .match_indices(old)
            .map(|(at, _)| at)
            .filter(|&at| !text[line_start(at)..at].contains("## "))
            .collect();
        for &at in places.iter().step_by(places.len().div_ceil(MOST_PLACES).max(1)) {
            let rest = text[at + old.len()..].lines().next().unwrap_or_default();
            let excerpt = format!("{}«{new}»{rest}", &text[line_start(at)..at]);
            let first = text[..at].matches('\n').count() + 1;
            let length = [old, new].map(|own| own.trim_end().matches('\n').count());
            mutants.push(Mutant {
                kind: Some(kind),
                excerpt: excerpt.split_whitespace().collect::<Vec<_>>().join(" "),
                text: [&text[..at], new, &text[at + old.len()..]].concat(),
                lines: first..=first + length[0].max(length[1]),
            });
        }
    }
    mutants
}

/// Every mutant of the rewrites that fit `text`.
pub fn with_rewrites(text: &str, rewrites: &[Rewrite]) -> Vec<Mutant> {
    let rewritten = |replacements: &Rewrite| Mutant {
        kind: None,
        excerpt: format!("{replacements:?}"),
        text: replacements.iter().fold(text.to_owned(), |text, (old, new)| text.replace(old, new)),
        lines: 1..=text.lines().count(),
    };
    let fits = |replacements: &&Rewrite| replacements.iter().all(|(old, _)| text.contains(old));
    rewrites.iter().filter(fits).map(rewritten).collect()
}
