//! A schema's components, for code that edits its text.

use std::sync::Arc;

use super::components::Components;
use super::documents;
use crate::source::Source;
use crate::xml::NamespaceMap;

/// `job` gets none if the schema does not load.
pub fn with_components<T>(
    main: &Arc<Source>,
    renaming: &NamespaceMap,
    job: impl for<'a> FnOnce(Option<&'a Components<'a>>) -> T,
) -> T {
    let Ok(documents) = documents::load(main, "", &[]) else { return job(None) };
    let trees = documents.members.iter().map(|member| member.source.parse_xml().ok());
    let Some(trees) = trees.collect::<Option<Vec<_>>>() else { return job(None) };
    job(Components::index(&documents.members, &trees, renaming).ok().as_ref())
}
