//! lostcheck's own validator as an engine.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Engine, Judge, Ruling, Verdict};
use crate::schema::Schema;
use crate::validator::Validator;
use crate::xsd::{self, Objection, Version};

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
        if !schema.needs_xsd_1_1() {
            return documents.iter().map(|document| validator.judge(document)).collect();
        }
        judge_objections(schema, documents, |document, objections| {
            let ruling = Ruling::of(&schema.grammar, validator.judge(document)?, objections);
            ruling.is_firm.then_some(ruling.is_valid)
        })
    };
    documents.par_chunks(BATCH).flat_map_iter(batch).collect()
}

pub fn verdicts_under_xsd_1_1(schema: &Schema, documents: &[&str]) -> Vec<Verdict> {
    judge_objections(schema, documents, |_, objections| Some(objections.is_empty()))
}

/// Draws each document's verdict from what the XSD 1.1 validator holds against it.
fn judge_objections(
    schema: &Schema,
    documents: &[&str],
    mut verdict: impl FnMut(&str, Vec<Objection>) -> Verdict,
) -> Vec<Verdict> {
    match xsd::Compiled::new(&schema.files, Version::V1_1) {
        Ok(compiled) => compiled.with_validator(|objections| {
            documents
                .iter()
                .map(|document| verdict(document, objections(&schema.as_published(document))))
                .collect()
        }),
        Err(_) => vec![None; documents.len()],
    }
}
