//! A schema's components, for code that edits its text.

use std::sync::Arc;

use super::components::Components;
use super::{Lower, documents};
use crate::source::Source;
use crate::xml::NamespaceMap;

pub fn with_components<T>(
    main: &Arc<Source>,
    renaming: &NamespaceMap,
    job: impl for<'a> FnOnce(Lower<&'a Components<'a>>) -> T,
) -> T {
    let documents = match documents::load(main, "", &[]) {
        Ok(documents) => documents,
        Err(error) => return job(Err(error)),
    };
    let trees: Lower<Vec<_>> =
        documents.members.iter().map(|member| member.source.parse_xml()).collect();
    let components = trees
        .as_ref()
        .map_err(Clone::clone)
        .and_then(|trees| Components::index(&documents.members, trees, renaming));
    job(components.as_ref().map_err(Clone::clone))
}
