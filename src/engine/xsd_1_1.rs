//! The one rule for verdicts under a schema that uses XSD 1.1.
//!
//! The `xsd-schema` crate has quirks, and no engine here checks it, so it decides only what the
//! grammar cannot: assertions, and all else only if the schema has other new constructs too.

use crate::grammar::{Grammar, Newer};
use crate::xsd::Objection;

pub struct Ruling {
    /// Whether the faults that the grammar finds count.
    pub heeds_grammar: bool,
    /// Those of the crate's objections that count.
    pub objections: Vec<Objection>,
    pub is_valid: bool,
    /// If not, it rests on the crate against the grammar, which is no evidence in a comparison.
    pub is_firm: bool,
}

impl Ruling {
    pub fn of(grammar: &Grammar, grammar_accepts: bool, mut objections: Vec<Objection>) -> Self {
        let heeds_grammar =
            grammar.gaps.iter().all(|gap| matches!(gap.construct, Newer::Assertion(_)));
        objections.retain(|objection| objection.is_assertion || !heeds_grammar);
        let is_valid = objections.is_empty() && (grammar_accepts || !heeds_grammar);
        let is_firm = is_valid == grammar_accepts
            || objections.iter().any(|objection| objection.is_assertion);
        Self { heeds_grammar, objections, is_valid, is_firm }
    }
}
