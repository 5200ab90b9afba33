//! The text forms in which tools and people keep traffic.
//!
//! Each file takes one tool's decoration off, and keeps the place of what is left, so that a fault
//! is cited in the user's own lines. The messages themselves are left to `http` and to the checker.

pub mod curl;
pub mod curl_trace;
mod escape;
pub mod excerpt;
pub mod follow;
mod gather;
pub mod har;
mod mail;
mod prefix;
pub mod prose;
pub mod wire_log;
