//! What is left out, or read more generously than validators read it, is in the notes.
