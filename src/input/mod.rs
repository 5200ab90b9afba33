//! From files, folders, saved HTTP, logs and packet captures to messages.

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
