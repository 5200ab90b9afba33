//! Seeded schemas unlike LoST's, and edits of them.
