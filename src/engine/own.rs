//! lostcheck's own validator as an engine.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Engine, Judge, Verdict};
use crate::grammar::Validator;
use crate::schema::Schema;
use crate::xsd::{self, Version};

/// Enough documents to pay for warming up a validator's tables.
const BATCH: usize = 2_500;

pub struct Own;

impl Engine for Own {
    fn version(&self) -> Result<String, String> {
        Ok(env!("CARGO_PKG_VERSION").into())
    }

    fn load(&self, schema: &Arc<Schema>) -> Result<Box<dyn Judge>, String> {
        Ok(Box::new(schema.clone()))
    }
}

impl Judge for Arc<Schema> {
    fn judge(&self, documents: &[&str]) -> Result<Vec<Verdict>, String> {
        Ok(own_verdicts(self, documents))
    }
}

pub fn own_verdicts(schema: &Schema, documents: &[&str]) -> Vec<Verdict> {
    let batch = |documents: &[&str]| -> Vec<Verdict> {
        let mut validator = Validator::new(&schema.grammar);
        let verdicts = documents.iter().map(|document| validator.judge(document)).collect();
        if schema.needs_xsd_1_1() { with_xsd_1_1(schema, documents, verdicts) } else { verdicts }
    };
    documents.par_chunks(BATCH).flat_map_iter(batch).collect()
}

/// The XSD 1.1 validator has quirks and no engine to check it, so it is believed about assertions
/// and nothing else. Where it differs from the grammar in another way, there is no verdict.
fn with_xsd_1_1(schema: &Schema, documents: &[&str], by_grammar: Vec<Verdict>) -> Vec<Verdict> {
    let Ok(compiled) = xsd::Compiled::new(&schema.files, Version::V1_1) else {
        return vec![None; documents.len()];
    };
    compiled.with_validator(|objections| {
        let verdict = |(document, by_grammar): (&&str, Verdict)| match objections(document) {
            found if found.iter().any(|objection| objection.is_assertion) => Some(false),
            found => by_grammar.filter(|&accepts| accepts == found.is_empty()),
        };
        documents.iter().zip(by_grammar).map(verdict).collect()
    })
}

pub fn verdicts_under_xsd_1_1(schema: &Schema, documents: &[&str]) -> Vec<Verdict> {
    match xsd::Compiled::new(&schema.files, Version::V1_1) {
        Ok(compiled) => compiled.with_validator(|errors| {
            documents.iter().map(|document| Some(errors(document).is_empty())).collect()
        }),
        Err(_) => vec![None; documents.len()],
    }
}
