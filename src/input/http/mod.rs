//! HTTP/1: strictly as it is on the wire, and leniently as people save it.

pub mod body;
pub mod conversation;
pub mod head;
mod layout;
mod pairing;
mod partial;
pub mod saved;
mod wire;
