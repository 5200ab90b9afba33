//! The ways in for the targets in `fuzz/`, compiled only when fuzzing.

use crate::datatype::Regex;
use crate::schema::Schema;
use crate::source::{Document, Source};

pub fn schema(text: &str) {
    let _ = Schema::compile(&Source::new("fuzz", text), "fuzz", &[]);
}

pub fn document(text: &str) {
    for block in
        Document::of(&Source::new("fuzz", text)).iter().flat_map(|document| &document.blocks)
    {
        let _ = (block.attribute("targetNamespace"), block.source.line(usize::MAX).text());
        let _ =
            crate::audit::Description::parse(&block.source).map(|description| description.faults());
    }
}

/// The first line is the pattern, and the rest is tried against it.
pub fn pattern(text: &str) {
    let (source, subject) = text.split_once('\n').unwrap_or((text, ""));
    if let Ok(regex) = Regex::new(&[source]) {
        regex.matches(subject);
        assert!(regex.short_match().is_none_or(|short| regex.matches(&short)));
    }
}
