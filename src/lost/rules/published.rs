//! The extensions of LoST that other documents define, known by their namespaces. Their schemas are
//! not bundled, so what they add is named, but not checked.

use std::ops::Range;

use super::{name, transport};
use crate::diagnostic::{Remark, rules, tag_span};
use crate::input::Message;
use crate::lost::{FAILURES, LOST_NS};
use crate::validator::Fault;
use crate::xml::{self, Node};

rules! {
    AGAINST_SCHEMA: Error, "published-extension", "RFC 5222, section 15",
        "RFC 6197, RFC 6451 and the similar-location draft each put something where RFC 5222's \
         schema has no room for it. The message is as that document writes it, and its peers will \
         expect it so, but RFC 5222's verdict stands: a peer that validates will reject it.";
    MESSAGE: Note, "published-extension-message", "RFC 6197, section 3.2; RFC 6739, section 7",
        "RFC 6197 and RFC 6739 (LoST Sync) have messages of their own, which RFC 5222's schema does \
         not describe. Only their syntax and their transport are checked.";
}

/// Where a document writes something that RFC 5222's schema does not allow there.
enum Place {
    AttributeOf(&'static str),
    /// In the first element, before the second.
    Before(&'static str, &'static str),
    After(&'static str, &'static str),
}

pub struct Extension {
    document: &'static str,
    ns: &'static str,
    messages: &'static [&'static str],
    media_type: &'static str,
    departures: Option<(&'static [&'static str], Place)>,
}

static EXTENSIONS: [Extension; 4] = [
    Extension {
        document: "RFC 6197",
        ns: "urn:ietf:params:xml:ns:lost1:slb",
        messages: &["getServiceListBoundary", "getServiceListBoundaryResponse"],
        media_type: transport::MEDIA_TYPE,
        departures: Some((
            &["serviceListBoundary", "serviceListBoundaryReference"],
            Place::After("listServicesByLocationResponse", "locationUsed"),
        )),
    },
    Extension {
        document: "RFC 6451",
        ns: "urn:ietf:params:xml:ns:lost-ext",
        messages: &[],
        media_type: transport::MEDIA_TYPE,
        departures: Some((&["region", "limit"], Place::Before("findService", "location"))),
    },
    Extension {
        document: "RFC 6739",
        ns: "urn:ietf:params:xml:ns:lostsync1",
        // Its text has <pushMappingsRequest> where its schema has <pushMappings>.
        messages: &[
            "getMappingsRequest",
            "getMappingsResponse",
            "pushMappings",
            "pushMappingsRequest",
            "pushMappingsResponse",
        ],
        media_type: "application/lostsync+xml",
        departures: None,
    },
    Extension {
        document: "draft-ietf-ecrit-similar-location",
        ns: "urn:ietf:params:xml:ns:lost-rli1",
        messages: &[],
        media_type: transport::MEDIA_TYPE,
        departures: Some((&["returnAdditionalLocation"], Place::AttributeOf("findService"))),
    },
];

impl Extension {
    /// The extension that defines this root.
    pub fn of_message(root: Node) -> Option<&'static Self> {
        EXTENSIONS.iter().find(|extension| {
            extension.ns == xml::namespace_of(root) && extension.messages.contains(&name(root))
        })
    }

    /// The extension in whose exchange `root` is: as its message, or as LoST's <errors> in answer.
    pub fn of_exchange(
        root: Node,
        request: Option<Node>,
        message: &Message,
    ) -> Option<&'static Self> {
        let is_failure = xml::namespace_of(root) == LOST_NS && FAILURES.contains(&name(root));
        let by_label = || {
            let label =
                message.head.as_ref()?.media_type().filter(|own| own != transport::MEDIA_TYPE)?;
            EXTENSIONS.iter().find(|extension| extension.media_type == label)
        };
        let answered = || request.map_or_else(by_label, Self::of_message);
        Self::of_message(root).or_else(|| is_failure.then(answered)?)
    }

    pub fn name_message(&self, root: Node) -> Remark {
        let (local, document) = (name(root), self.document);
        let (message, help) = if xml::namespace_of(root) == self.ns {
            (
                format!("<{local}> is a message of {document}, and its content is not checked"),
                format!("validate it against {document}'s schema, with --schema"),
            )
        } else {
            (
                format!("this <{local}> answers a request of {document}"),
                "it is checked as RFC 5222's".into(),
            )
        };
        MESSAGE.at(tag_span(root), message, help)
    }

    /// Corrects LoST's remarks on the transport where this extension has a media type of its own.
    pub fn adapt_transport(&self, remarks: &mut Vec<Remark>, message: &Message) {
        let Some(head) = message.head.as_ref().filter(|_| self.media_type != transport::MEDIA_TYPE)
        else {
            return;
        };
        remarks.retain(|remark| remark.rule.code != transport::WRONG_MEDIA_TYPE.code);
        if head.media_type().as_deref() != Some(self.media_type) {
            remarks.push(transport::WRONG_MEDIA_TYPE.at(
                head.span_of("Content-Type"),
                format!("a message of {} has a media type of its own", self.document),
                format!("send Content-Type: {}", self.media_type),
            ));
        }
    }

    fn departures_in(&self, root: Node) -> Vec<Departure> {
        let Some((names, place)) = &self.departures else { return Vec::new() };
        let (Place::AttributeOf(parent) | Place::Before(parent, _) | Place::After(parent, _)) =
            place;
        if name(root) != *parent {
            return Vec::new();
        }
        let departure = |extent, span, what: String| {
            Departure {
            extent,
            remark: AGAINST_SCHEMA.at(
                span,
                format!("RFC 5222's schema rejects {what}, but {} writes it so", self.document),
                format!(
                    "keep it for a peer that implements {}; one that validates against RFC 5222 alone will refuse the message",
                    self.document
                ),
            ),
        }
        };
        let (sibling, side) = match *place {
            Place::AttributeOf(_) => {
                let own = root.attributes().filter(|attribute| {
                    attribute.namespace() == Some(self.ns) && names.contains(&attribute.name())
                });
                let what = |local| format!("`{local}` on <{parent}>");
                return own
                    .map(|own| departure(own.range(), own.range(), what(own.name())))
                    .collect();
            }
            Place::Before(_, sibling) => (sibling, "before"),
            Place::After(_, sibling) => (sibling, "after"),
        };
        let Some(landmark) = super::children(root, sibling).next() else { return Vec::new() };
        let is_departure = |&child: &Node| {
            xml::namespace_of(child) == self.ns
                && names.contains(&name(child))
                && (child < landmark) == matches!(place, Place::Before(..))
        };
        let what = |child| format!("<{}> {side} <{sibling}>", name(child));
        let children = xml::child_elements(root).filter(is_departure);
        children.map(|child| departure(child.range(), tag_span(child), what(child))).collect()
    }
}

/// An element or an attribute that stands where its own document puts it, and RFC 5222 does not.
pub struct Departure {
    extent: Range<usize>,
    pub remark: Remark,
}

pub fn departures(root: Node) -> Vec<Departure> {
    EXTENSIONS.iter().flat_map(|extension| extension.departures_in(root)).collect()
}

/// The message with spaces for its departures, so that the schema's other faults show in their own
/// places, and no neighbour of a departure is blamed for it.
pub fn without(root: Node, departures: &[Departure]) -> Option<String> {
    let mut bytes = root.document().input_text().as_bytes().to_vec();
    for departure in departures {
        bytes.get_mut(departure.extent.clone())?.fill(b' ');
    }
    String::from_utf8(bytes).ok()
}

/// The document that defines the element or the attribute that is at fault.
pub fn document_of(fault: &Fault) -> Option<&'static str> {
    let ns = fault.attribute.as_ref().map_or(xml::namespace_of(fault.node), |name| &name.ns);
    EXTENSIONS.iter().find(|extension| extension.ns == ns).map(|extension| extension.document)
}
