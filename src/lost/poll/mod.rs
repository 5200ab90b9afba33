//! The poll interface: the audit of its description, and the checks on its messages.

mod description;
mod endpoint;
mod json;
mod messages;

pub use description::audit;
pub use messages::{PollChecker, RULES};
