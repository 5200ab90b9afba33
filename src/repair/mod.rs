//! Mends a candidate XSD. Edits are proposed for a difference, smallest first, and one is kept only
//! if the schema still compiles and the prover finds that difference gone and no other worse.
//!
//! So a wrong proposal costs time, and never a wrong result. It does not say what has been mended:
//! that comes from comparing the written files again.

mod budget;
mod compare;
mod describe;
mod layout;
mod lookalike;
mod offer;
mod outcome;
mod outline;
mod output;
mod particle;
mod piece;
mod progress;
mod proposal;
mod propose;
mod render;
mod repairer;
mod search;
mod text;

pub use budget::BUDGET;
pub use describe::{left, mended};
pub use offer::{diff_of, offer, patch_of};
pub use outcome::Outcome;
pub use output::{Original, Output};
pub use progress::is_rest_of;
pub use repairer::Repairer;
pub use search::mend;

/// The widest line of code that fits in an Internet-Draft.
pub const DRAFT_COLUMNS: usize = 69;

#[cfg(test)]
mod tests;
