//! Tells remarks from components, and says which component a remark is about.

use crate::source::end_of_attributes;
use crate::xml::{self, Node, XSD_NS};

/// A file of the edit, and a node of it.
pub type Located<'a> = (usize, Node<'a>);

/// In the order of the files, without the insides of annotations.
pub fn nodes<'a>(trees: &'a [roxmltree::Document<'a>]) -> impl Iterator<Item = Located<'a>> {
    let all = trees.iter().enumerate().flat_map(|(file, tree)| {
        tree.root_element()
            .descendants()
            .filter(|node| !node.is_text())
            .map(move |node| (file, node))
    });
    all.filter(|(_, node)| !node.ancestors().skip(1).any(is_annotation))
}

pub fn id((file, node): Located) -> (usize, usize) {
    (file, node.range().start)
}

pub fn text_of(node: Node<'_>) -> &str {
    &node.document().input_text()[node.range()]
}

pub fn end_of_start_tag(element: Node) -> usize {
    let (text, from) = (element.document().input_text(), end_of_attributes(element));
    text[from..].find(['/', '>']).map_or(from, |at| from + at)
}

/// A remark's text, whatever its indentation and the namespaces that its start tag declares.
pub fn words(node: Node<'_>) -> Vec<&str> {
    let start = if node.is_element() { end_of_start_tag(node) } else { node.range().start };
    let content = &node.document().input_text()[start..node.range().end];
    let values = node.attributes().map(|own| &node.document().input_text()[own.range_value()]);
    values.chain(xml::tokens(content)).collect()
}

pub fn is_annotation(node: Node) -> bool {
    node.has_tag_name((XSD_NS, "annotation"))
}

pub fn is_remark(node: Node) -> bool {
    node.is_comment() || node.is_pi() || is_annotation(node)
}

pub fn is_component(node: Node) -> bool {
    node.is_element() && !is_annotation(node)
}

pub fn is_global(component: Node) -> bool {
    component.parent_element().is_none_or(|parent| parent.parent_element().is_none())
}

/// How a remark stands to its component.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stand {
    Annotation,
    Within,
    Before,
    /// On the line where the component ends.
    After,
}

impl Stand {
    pub fn is_inside(self) -> bool {
        matches!(self, Self::Annotation | Self::Within)
    }
}

/// A comment that ends a line is about what is on that line, and another about what follows it closely.
pub fn owner_of(remark: Node<'_>) -> Option<(Node<'_>, Stand)> {
    let parent = remark.parent_element()?;
    if is_annotation(remark) {
        return Some((parent, Stand::Annotation));
    }
    let breaks =
        |node: &Node| if node.is_text() { text_of(*node).matches('\n').count() } else { 0 };
    let mut earlier = remark.prev_siblings().skip(1);
    let mut later = remark.next_siblings().skip(1);
    let previous = earlier.find(|own| own.is_element() || breaks(own) > 0);
    let ends_line = later.clone().find(|own| own.is_element() || breaks(own) > 0);
    if ends_line.is_none_or(|own| own.is_text()) && previous.is_none_or(|own| own.is_element()) {
        let sibling = previous.filter(|&own| is_component(own));
        return Some(sibling.map_or((parent, Stand::Within), |own| (own, Stand::After)));
    }
    let next =
        later.find(|own| own.is_element() || breaks(own) > 1).filter(|&own| is_component(own));
    Some(next.map_or((parent, Stand::Within), |own| (own, Stand::Before)))
}

/// What tells a component from others with its tag.
pub fn label(component: Node<'_>) -> Option<&str> {
    let referred = || component.attribute("ref")?.rsplit(':').next();
    let value = || component.attribute("value").filter(|_| component.has_tag_name("enumeration"));
    component.attribute("name").or_else(referred).or_else(value).map(xml::trim)
}
