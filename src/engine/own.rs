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
        if schema.needs_xsd_1_1() {
            return verdicts_under_xsd_1_1(schema, documents);
        }
        let mut validator = Validator::new(&schema.grammar);
        documents.iter().map(|document| validator.judge(document)).collect()
    };
    documents.par_chunks(BATCH).flat_map_iter(batch).collect()
}

pub fn verdicts_under_xsd_1_1(schema: &Schema, documents: &[&str]) -> Vec<Verdict> {
    match xsd::Compiled::new(&schema.files, Version::V1_1) {
        Ok(compiled) => compiled.with_validator(|errors| {
            documents.iter().map(|document| Some(errors(document).is_empty())).collect()
        }),
        Err(_) => vec![None; documents.len()],
    }
}
