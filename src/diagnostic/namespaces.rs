//! How to write a name so that it is in the right namespace.

use super::tag_span;
use crate::xml::{self, Node};

/// A prefix that stands for `ns` at `element`, or else a free one like `wished` and its declaration.
pub fn prefix_for(element: Node, ns: &str, wished: &str) -> (String, Option<String>) {
    let bound =
        element.namespaces().filter(|bound| bound.uri() == ns).find_map(|bound| bound.name());
    if let Some(prefix) = bound.or((ns == xml::XML_NS).then_some("xml")) {
        return (prefix.into(), None);
    }
    let mut prefix = wished.to_owned();
    while xml::in_scope(element, &prefix).is_some() {
        prefix.push('_');
    }
    let declaration = format!("xmlns:{prefix}=\"{ns}\"");
    (prefix, Some(declaration))
}

/// The help that puts `element` in the namespace `ns`, whether or not it is written with a prefix.
pub fn how_to_move_to(element: Node, ns: &str) -> String {
    let local = element.tag_name().name();
    let written = &element.document().input_text()[tag_span(element)];
    let Some((prefix, _)) = written.trim_start_matches('<').split_once(':') else {
        return format!("declare its namespace as xmlns=\"{ns}\"");
    };
    let shares_prefix = element
        .parent_element()
        .is_some_and(|parent| xml::in_scope(parent, prefix) == Some(xml::namespace_of(element)));
    if xml::in_scope(element, "") == Some(ns) {
        "write it without a prefix".into()
    } else if ns.is_empty() || (shares_prefix && element.first_element_child().is_none()) {
        format!("write it without a prefix, as <{local} xmlns=\"{ns}\">")
    } else {
        format!("declare its namespace as xmlns:{prefix}=\"{ns}\"")
    }
}
