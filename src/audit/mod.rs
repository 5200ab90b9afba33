//! Where a specification's text, examples and schemas contradict one another.

mod examples;
mod openapi;
mod prose;
mod schemas;
mod yaml;

pub use examples::examples;
pub use openapi::{Description, Part};
pub use prose::{sentence_with, undeclared_names};
pub use schemas::{defaults, imports, unreachable};

use crate::finding::{Citation, Finding, Kind};

pub fn conflict(id: &str, title: String, sites: Vec<Citation>) -> Finding {
    Finding::new(Kind::SpecConflict, format!("spec-conflict/{id}"), title, sites)
}

/// A document's name for use in an id: the same for every revision of a draft.
fn stable_name(name: &str) -> String {
    if name.starts_with("RFC") { name.to_lowercase().replace(' ', "") } else { "draft".into() }
}
