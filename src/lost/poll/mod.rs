//! The poll interface: the audit of its description, and the checks on its messages.
//!
//! The description is held only to what the text is seen to state, and a message to the
//! description. Whether the description is valid OpenAPI is left to `audit`.

mod description;
mod endpoint;
mod json;
mod messages;
mod requirements;
mod xml_body;

pub use description::{ID_PREFIX, audit};
pub use messages::{PollChecker, RULES};
