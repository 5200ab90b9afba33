//! "Equivalent" means that all was compared.
