//! An XSD that has no root, and is there for other schemas to use.

use super::Schema;
use crate::source::{Roots, SourceError, Surroundings};

impl Schema {
    /// The same XSD with one more root, which holds an instance of any of its named components.
    pub fn with_components_as_elements(&self, roots: &Roots) -> Result<Self, SourceError> {
        let main = self.rewritten(|_| None);
        let surroundings = Surroundings { roots: roots.clone(), ..main.surroundings.clone() };
        let fresh = Self::compile(&main.within(surroundings), &self.stem, &[])?;
        Ok(if self.renaming.is_identity() { fresh } else { fresh.renamed(&self.renaming) })
    }
}
