//! What a clause says of a declaration's content, in words that both schema languages share.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Compositor {
    Sequence,
    Choice,
    Interleave,
}

/// One thing that an edit can change by itself. Texts are only compared, so they are kept as hashes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// A least count other than one.
    Fewest(u64),
    /// A greatest count above one.
    Most(u64),
    /// No document can have it: it is abstract or prohibited, or its greatest count is zero.
    Absent,
    Compositor(Compositor),
    /// Decides whether a name is qualified.
    Form,
    /// A wildcard's `processContents`.
    Processing(u64),
    /// A part of a simple type, or of what else decides which text is allowed.
    Value(u64),
    /// A fixed or default value on a reference to an attribute.
    ValueOfUse(u64),
    /// The name of a definition that it draws on.
    Reference(u64),
}

impl Term {
    pub const OPTIONAL: Self = Self::Fewest(0);
    pub const UNBOUNDED: Self = Self::Most(u64::MAX);

    pub fn of(term: fn(u64) -> Self, text: impl Hash) -> Self {
        term(FxBuildHasher.hash_one(text))
    }
}
