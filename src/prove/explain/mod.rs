//! From a parting step to a difference and its witness.
//!
//! A step only says where to look. `classify` reads the difference off the two declarations as
//! wholes, so that many steps come to one difference. `witness` writes the path that the search
//! recorded, the parting step and the survivor's smallest ending, inside the smallest surroundings
//! that lead there. The survivor accepts that by construction, and the other side stops at the step.
//!
//! It reads the search's states and never adds one. It has no words for a difference.

mod classify;
mod entrances;
mod survey;
mod trace;
mod witness;

pub use classify::{Entrance, Holding, Leaves, Origin, Reading};
pub use entrances::Entrances;
pub use survey::{Observer, Witnessed, survey};
pub use trace::Tracer;
pub use witness::Writer;
