//! RELAX NG, in both syntaxes: read into one syntax tree, checked, and lowered to the grammar.
//!
//! The steps are the specification's simplification and then its restrictions, so what loads here is
//! a correct schema. `docs/conformance.md` measures that. It knows nothing of XSD but the datatypes.

mod ast;
mod clauses;
mod compact;
mod loader;
mod lower;
mod restrictions;
mod values;
mod write;
mod xml_syntax;

use std::sync::Arc;

use crate::grammar::Grammar;
use crate::source::{Includes, SchemaFile, Source, SourceError};
pub use compact::scan::{Annotation, scan};
use loader::Loader;

pub const RELAX_NG_NS: &str = "http://relaxng.org/ns/structure/1.0";

/// The grammar, and copies of its files. A compact schema also gets `stem.rng`, a translation.
pub fn compile(
    source: &Arc<Source>,
    stem: &str,
) -> Result<(Grammar, Vec<SchemaFile>), SourceError> {
    let is_compact = is_compact(source);
    let xml_name = format!("{stem}.rng");
    let includes =
        Includes::new(source, &if is_compact { format!("{stem}.rnc") } else { xml_name.clone() });
    let mut loader = Loader::new(includes, parse);
    let pattern = loader.read(source, "")?;
    let grammar = lower::lower(&pattern)?;
    if is_compact {
        loader.includes.supply(&Source::new(&xml_name, &write::to_xml(&pattern)), &xml_name);
    }
    Ok((grammar, loader.includes.files()))
}

fn is_compact(source: &Source) -> bool {
    !source.text.trim_start().starts_with('<')
}

fn parse(loader: &mut Loader, source: &Arc<Source>, ns: &str) -> Result<ast::Pattern, SourceError> {
    if is_compact(source) {
        compact::parse(loader, source, ns)
    } else {
        xml_syntax::parse(loader, source, ns)
    }
}
