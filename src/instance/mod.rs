//! Builds documents from a grammar: the smallest, one that uses a given pattern, or one with more in it.
//!
//! Every pattern has the size of its smallest match, a least fixed point over the declarations.
//! Following the smallest part therefore ends, even in a recursive grammar, and gives a match of
//! the patterns. IDs and keys span a document, so a `Completer` mends those afterwards, as far as it
//! can. Whoever needs a valid document still has it validated.
//!
//! It does not know what a document is wanted for.

mod build;
mod complete;
mod graft;
mod needs;
mod route;
mod size;
mod value_path;

pub use build::Builder;
pub use complete::Completer;
pub use graft::{Grafter, set_value};
pub use route::Routes;
pub use size::{Size, Sizes, Xsi};
pub use value_path::ValuePath;
