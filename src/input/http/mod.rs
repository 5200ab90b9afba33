//! HTTP/1: strictly as it is on the wire, and leniently as people save it.
//!
//! Both readers split a head from its body, undo the codings, and pair responses with requests. The
//! wire goes by lengths alone; saved text is often edited, so its lengths are only evidence. Neither
//! looks into a body further than to find its end.

pub mod body;
pub mod conversation;
pub mod head;
mod layout;
mod pairing;
mod partial;
pub mod saved;
mod wire;
