//! "Mended" means compared again, and nothing of the user's is lost.
