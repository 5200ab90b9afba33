//! From files, folders, saved HTTP, logs and packet captures to messages.
//!
//! A file's form is told from its bytes, and read as a stream. Whatever is passed over goes into an
//! account, so that no message is lost in silence. It does not know what makes a message valid.

mod account;
mod capture;
mod form;
mod http;
mod lines;
mod markup;
mod message;
mod output;
mod read;
mod text;
mod traced;
mod walk;

pub use http::head::{Framing, Head, StartLine};
pub use markup::{Opening, Roots, Tag};
pub use message::{Message, Provenance};
pub use read::{Input, read};
pub use walk::{Found, for_each_file};
