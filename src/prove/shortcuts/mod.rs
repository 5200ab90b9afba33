//! Ways to leave steps out of the search, one to a file.
//!
//! Each file opens with why it loses no difference. A shortcut is given patterns and answers with
//! other patterns, or with fewer children to read. It knows nothing of the search's states, and
//! only the search takes a step.

mod alike;
mod counts;
mod interleave;
mod twins;
mod wildcards;

pub use alike::Alike;
pub use counts::{Shortened, equal_counts, shorten_counts};
pub use interleave::first_block;
pub use wildcards::Wildcards;
