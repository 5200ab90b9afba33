//! Puts the names of a document in other namespaces.

use super::portable::value_of;
use super::tags::{Splice, escaped, keeping_lines, written_attributes};
use crate::xml::{self, NamespaceMap};

/// `text` with its namespace declarations mapped, and nothing else that reads the same.
pub fn with_bindings(text: &str, map: &NamespaceMap) -> String {
    let Ok(tree) = xml::parse(text) else { return text.into() };
    let mut splices = Vec::new();
    for element in tree.descendants().filter(|node| node.is_element()) {
        for attribute in written_attributes(element) {
            let binds = attribute.name == "xmlns" || attribute.name.starts_with("xmlns:");
            let Some(old) = value_of(element, attribute.name).filter(|_| binds) else { continue };
            if map.get(old) != old {
                // Line breaks go after the quote: inside it they would join the name.
                let end = attribute.span.end;
                let closed =
                    format!("{}{}", escaped(map.get(old)), &text[attribute.value.end..end]);
                splices.push(keeping_lines(text, attribute.value.start..end, &closed));
            }
        }
    }
    Splice::apply(splices, text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_namespace_names_change() {
        let document =
            |a, b| format!("<s xmlns='{a}' xmlns:b=\"{b}\" xmlns:c='urn:11' ns='urn:1'>urn:1</s>");
        let exchange = NamespaceMap::of([("urn:1", "urn:2")]);
        let changed = with_bindings(&document("urn:1", "urn:2"), &exchange);
        assert_eq!(changed, document("urn:2", "urn:1"));
    }
}
