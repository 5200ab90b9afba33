//! Holds lostcheck against material that is not in the repository. Each task takes its folder.

pub mod captures;
pub mod conformance;
pub mod outside;
pub mod releases;
pub mod revisions;
