//! All that bounds a corpus. It bounds what is tried, and never what is claimed.

pub struct Budget {
    /// Documents, unless the user names a number; and how far that may grow to cover the schemas.
    pub documents: usize,
    pub most_documents: usize,
    /// Counts above this are left to the prover.
    pub highest_count: u64,
    /// After so many random elements, the rest of a document is as small as it can be.
    pub random_elements: usize,
    /// Shrinking stops after so many rounds, and edits only the first so many elements.
    pub shrinking_rounds: usize,
    pub shrunk_elements: usize,
}

pub const BUDGET: Budget = Budget {
    documents: 10_000,
    most_documents: 14_000,
    highest_count: 50,
    random_elements: 24,
    shrinking_rounds: 200,
    shrunk_elements: 300,
};
