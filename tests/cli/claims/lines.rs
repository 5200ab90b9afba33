//! Every line of a report is true of its witness, and no edit hides under another.
