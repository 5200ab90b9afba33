//! The text forms in which tools and people keep traffic.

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
