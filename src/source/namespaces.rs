//! Replaces namespace names in the text of a schema, and nothing else that reads the same.

use super::portable::value_of;
use super::tags::{Splice, escaped, keeping_lines, written_attributes};
use crate::xml;

/// `text` with each old namespace changed to its new one. Lines keep their numbers.
pub fn with_namespaces(text: &str, changes: &[(&str, &str)]) -> String {
    let splices = match xml::parse(text) {
        Ok(tree) => in_xml(&tree, changes, &["targetNamespace", "namespace", "notNamespace", "ns"]),
        Err(_) => in_compact_syntax(text, changes),
    };
    Splice::apply(splices, text)
}

/// A document with each old namespace changed to its new one, where it is bound to a prefix or is the default.
pub fn with_bindings(text: &str, changes: &[(&str, &str)]) -> String {
    Splice::apply(
        xml::parse(text).map(|tree| in_xml(&tree, changes, &[])).unwrap_or_default(),
        text,
    )
}

fn changed<'a>(namespace: &str, changes: &[(&str, &'a str)]) -> Option<&'a str> {
    changes.iter().find(|(old, _)| *old == namespace).map(|(_, new)| *new)
}

/// `others` are the attributes that name namespaces without binding them.
fn in_xml(tree: &roxmltree::Document, changes: &[(&str, &str)], others: &[&str]) -> Vec<Splice> {
    let mut splices = Vec::new();
    for element in tree.descendants().filter(|node| node.is_element()) {
        for attribute in written_attributes(element) {
            let names_namespaces = attribute.name.starts_with("xmlns:")
                || attribute.name == "xmlns"
                || others.contains(&attribute.name);
            let Some(value) = value_of(element, attribute.name).filter(|_| names_namespaces) else {
                continue;
            };
            if xml::tokens(value).any(|name| changed(name, changes).is_some()) {
                let names: Vec<_> =
                    xml::tokens(value).map(|name| changed(name, changes).unwrap_or(name)).collect();
                let value = escaped(&names.join(" "));
                // Line breaks go after the quote: inside it they would join the name.
                let (text, end) = (tree.input_text(), attribute.span.end);
                let closed = format!("{value}{}", &text[attribute.value.end..end]);
                splices.push(keeping_lines(text, attribute.value.start..end, &closed));
            }
        }
    }
    splices
}

fn in_compact_syntax(text: &str, changes: &[(&str, &str)]) -> Vec<Splice> {
    let declaration = |(at, keyword): (usize, &str)| {
        let (prefix, rest) = text[at + keyword.len()..].split_once('=')?;
        let literal = rest.trim_start();
        let quote =
            ["\"\"\"", "'''", "\"", "'"].into_iter().find(|quote| literal.starts_with(quote))?;
        let old = literal[quote.len()..].split(quote).next()?;
        let start = text.len() - literal.len() + quote.len();
        let new = changed(old, changes).filter(|_| xml::tokens(prefix).count() <= 1)?;
        Some(Splice::new(start..start + old.len(), new))
    };
    text.match_indices("namespace").filter_map(declaration).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const SWAP: [(&str, &str); 2] = [("urn:1", "urn:2"), ("urn:2", "urn:1")];

    #[test]
    fn only_whole_namespace_names_change() {
        let xsd = |a, b| {
            format!(
                "<s xmlns='{a}' xmlns:b=\"{b}\" xmlns:c='urn:11'>\n<any namespace='##local {a}' fixed='urn:1' schemaLocation='urn:1'/></s>"
            )
        };
        assert_eq!(with_namespaces(&xsd("urn:1", "urn:2"), &SWAP), xsd("urn:2", "urn:1"));
        let rnc = |a, b| {
            format!(
                "default namespace = \"{a}\"\nnamespace b =\n '{b}'\nstart = element a {{ \"urn:1\" }}"
            )
        };
        assert_eq!(with_namespaces(&rnc("urn:1", "urn:2"), &SWAP), rnc("urn:2", "urn:1"));
    }
}
