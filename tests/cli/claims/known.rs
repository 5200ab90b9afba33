//! "Known" means proved known.
