//! Runs every draw of a property, and counts what was drawn and what came of it.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;

use super::{Edit, Schema, draws};

#[derive(Default)]
pub struct Tally(BTreeMap<String, usize>);

impl Tally {
    /// Goes on past a draw that fails, so that one run names all such seeds.
    pub fn of(by_default: u64, property: impl Fn(u64, &mut Rng, &mut Self)) -> Self {
        let (mut tally, mut failed) = (Self::default(), Vec::new());
        for (seed, mut rng) in draws(by_default) {
            tally.add("draws", 1);
            if catch_unwind(AssertUnwindSafe(|| property(seed, &mut rng, &mut tally))).is_err() {
                failed.push(seed);
            }
        }
        println!("{:#?}", tally.0);
        assert!(failed.is_empty(), "seeds {failed:?}");
        tally
    }

    pub fn add(&mut self, what: &str, count: usize) {
        *self.0.entry(what.into()).or_default() += count;
    }

    pub fn has(&self, what: &str) -> bool {
        self.0.get(what).is_some_and(|&count| count > 0)
    }

    pub fn drew(&mut self, schema: &Schema, edits: [&Edit; 2]) {
        let nodes = schema.nodes();
        let has_tag = |tags: &[&str]| nodes.iter().any(|node| tags.contains(&node.tag)).into();
        self.add("schemas with a key or unique", has_tag(&["key", "unique"]));
        self.add("schemas with an include", has_tag(&["include"]));
        self.add("schemas with a form", nodes.iter().any(|own| own.get("form").is_some()).into());
        edits.iter().for_each(|edit| self.add(&format!("edits: {:?}", edit.kind), 1));
    }
}
