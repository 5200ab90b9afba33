//! The poll interface: the audit of its description, and the checks on its messages.

mod description;
mod endpoint;
mod json;
mod messages;
mod requirements;
mod xml_body;

pub use description::{ID_PREFIX, audit};
pub use messages::{PollChecker, RULES};
