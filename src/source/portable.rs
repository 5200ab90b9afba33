//! Takes out of a schema's copy what would send a validator to look for other files.

use super::tags::{Splice, end_of_attributes, escaped, keeping_lines, written_attributes};
use crate::xml::{self, Node};

/// `text` with no `xml:base` and, unless its entities hold markup, no DOCTYPE. Lines keep their numbers.
pub fn self_contained(text: String) -> String {
    if !text.contains("<!DOCTYPE") && !text.contains("xml:base") {
        return text;
    }
    let Ok(tree) = xml::parse(&text) else { return text };
    let root = tree.root_element();
    let doctype = tree.root().children().scan(0, |end, node| {
        let gap = std::mem::replace(end, node.range().end)..node.range().start;
        Some(text[gap.clone()].find("<!DOCTYPE").map(|at| gap.start + at))
    });
    let is_written_in_place = |node: Node| node.range().start >= root.range().start;
    let doctype = doctype
        .flatten()
        .next()
        .filter(|_| root.descendants().all(|node| !node.is_element() || is_written_in_place(node)));
    let mut splices = Vec::new();
    splices.extend(doctype.map(|start| keeping_lines(&text, start..root.range().start, "")));
    for element in root.descendants().filter(|&node| node.is_element() && is_written_in_place(node))
    {
        for attribute in written_attributes(element) {
            if attribute.name == "xml:base" {
                splices.push(keeping_lines(&text, attribute.span, ""));
            } else if doctype.is_some() && text[attribute.value.clone()].contains('&') {
                let value = escaped(value_of(element, attribute.name).unwrap_or(""));
                splices.push(keeping_lines(&text, attribute.value, &value));
            }
        }
        splices.extend(doctype.into_iter().flat_map(|_| expanded_text(element)));
    }
    Splice::apply(splices, &text)
}

/// The value of an attribute or a namespace declaration, by the name that it is written with.
pub fn value_of<'a>(element: Node<'a>, written: &str) -> Option<&'a str> {
    match written.split_once(':') {
        None if written == "xmlns" => xml::in_scope(element, ""),
        None => xml::attribute(element, written).map(|attribute| attribute.value()),
        Some(("xmlns", prefix)) => xml::in_scope(element, prefix),
        Some((prefix, local)) => element.attribute((xml::in_scope(element, prefix)?, local)),
    }
}

/// The runs of text in `element` that use references, written out.
fn expanded_text(element: Node) -> Vec<Splice> {
    let (text, whole) = (element.document().input_text(), element.range());
    let after_attributes = end_of_attributes(element);
    let content = after_attributes + text[after_attributes..].find('>').map_or(0, |at| at + 1);
    let end_tag = whole.start + text[whole].rfind('<').unwrap_or(0);
    let run = |node: Node| {
        let start = node.prev_sibling().map_or(content, |before| before.range().end);
        let end = node.next_sibling().map_or(end_tag, |after| after.range().start);
        let written = text.get(start..end).filter(|written| written.contains('&'))?;
        let lines: Vec<String> =
            node.text()?.splitn(written.matches('\n').count() + 1, '\n').map(escaped).collect();
        Some(Splice::new(start..end, lines.join("\n").replace("]]>", "]]&gt;")))
    };
    element.children().filter(Node::is_text).filter_map(run).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entities_are_written_out_and_lines_stay() {
        let text = "<?xml version='1.0'?>\n<!DOCTYPE a PUBLIC 'p' 'a.dtd' [\n<!-- c -->\n<!ENTITY n 'urn:n'>]>\n<a xmlns='&n;' xml:base='x/' b='&n;&amp;'>(&n;)<c/>\n&lt;</a>";
        assert_eq!(
            self_contained(text.into()),
            "<?xml version='1.0'?>\n\n\n\n<a xmlns='urn:n' b='urn:n&amp;'>(urn:n)<c/>\n&lt;</a>"
        );
    }
}
