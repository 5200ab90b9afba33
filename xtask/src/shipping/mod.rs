//! The ways in which users get lostcheck, each tried as a user would.

pub mod dist;
pub mod install;
pub mod workflows;
