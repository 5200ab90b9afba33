//! The vocabulary of shapes: its two namespaces and its names.

use super::{Context, name};
use crate::diagnostic::{rules, tag_span};
use crate::words::quoted;
use crate::xml::{self, Node};

rules! {
    NAMESPACE: Error, "shape-namespace", "RFC 5222, section 12.2; RFC 5491, section 5.2",
        "Point, Polygon and pos are in GML's namespace, http://www.opengis.net/gml. Circle, Ellipse, \
         ArcBand and their measures are in http://www.opengis.net/pidflo/1.0.";
}

pub const GML: &str = "http://www.opengis.net/gml";
pub const PIDF_LO: &str = "http://www.opengis.net/pidflo/1.0";

/// What GML lets any geometry have before its parts.
pub const LABELS: [&str; 3] = ["metaDataProperty", "description", "name"];

/// Whether `element` is in a shape's namespace, or in what is evidently a slip for one: another
/// of OGC's, none, or that of the message around it.
pub fn is_related(element: Node) -> bool {
    let ns = xml::namespace_of(element);
    ns.contains("opengis") || super::has_no_namespace_of_its_own(element)
}

/// The children of a shape or of its part that are not extensions or labels.
pub fn parts<'a>(parent: Node<'a>) -> impl Iterator<Item = Node<'a>> + Clone {
    let own = xml::namespace_of(parent);
    xml::child_elements(parent).filter(move |&child| {
        (xml::namespace_of(child) == own || is_related(child)) && !LABELS.contains(&name(child))
    })
}

pub fn wrong_namespace(context: &mut Context, element: Node, right: &str, rest: &str) {
    let found = match xml::namespace_of(element) {
        "" => "no namespace".into(),
        GML => "GML's namespace".into(),
        other => format!("the namespace {}", quoted(other)),
    };
    context.report(NAMESPACE.at(
        tag_span(element),
        format!("<{}> is in {found}, where it is not defined", name(element)),
        format!("put it in the namespace {right}, {rest}"),
    ));
}

/// Reports the first of a polygon's inner `elements` that is neither GML's nor shares the slip of
/// its parent, which has its own remark.
pub fn require_gml<'a>(context: &mut Context, mut elements: impl Iterator<Item = Node<'a>>) {
    let is_stray = |element: &Node| {
        let ns = xml::namespace_of(*element);
        ns != GML && element.parent().is_some_and(|parent| xml::namespace_of(parent) != ns)
    };
    if let Some(stray) = elements.find(is_stray) {
        wrong_namespace(context, stray, GML, "like all that is in a polygon");
    }
}
