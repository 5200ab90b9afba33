//! What the tool claims, held against what is so.

mod drawn;
mod equivalent;
mod fix;
mod known;
mod lines;
mod outside;
mod silence;
