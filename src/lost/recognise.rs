//! Tells what is meant to be LoST, however faulty, from what is something else.

use super::rules;
use super::rules::published::Extension;
use super::{FAILURES, LOST_NS, message_names};
use crate::input::{Message, Opening, Tag};
use crate::validate::parse_body;
use crate::words;
use crate::xml::{self, Node};

/// How the namespaces of LoST and of all its extensions begin.
const FAMILY: &str = "urn:ietf:params:xml:ns:lost";

/// In any case, since a slip of case is still a try at a message.
fn is_message_name(local: &str) -> bool {
    message_names().any(|name| name.eq_ignore_ascii_case(local))
}

/// For picking messages out of other text.
pub fn opening(tag: &Tag) -> Option<Opening> {
    let is_named = is_message_name(tag.local);
    let is_common = FAILURES.iter().any(|name| name.eq_ignore_ascii_case(tag.local));
    match tag.mentions(FAMILY) && tag.declares(FAMILY) {
        true if is_named => Some(Opening::Message),
        true => Some(Opening::Element),
        false if is_common => {
            (tag.mentions("source=") && !tag.mentions("xmlns=")).then_some(Opening::Message)
        }
        false => is_named.then_some(Opening::Message),
    }
}

fn is_labelled(message: &Message) -> bool {
    message
        .head
        .as_ref()
        .is_some_and(|head| head.media_type().as_deref() == Some(rules::MEDIA_TYPE))
}

/// Whether HTTP says that the body is a LoST message, whatever is in it.
pub fn is_due(message: &Message, request: Option<&Message>) -> bool {
    let is_lost_request = |request: &Message| {
        (is_labelled(request) && request.method() == Some("POST"))
            || (looks_like_lost(request.body())
                && parse_body(request).ok().is_none_or(|tree| is_lost(tree.root_element())))
    };
    let has_body = !xml::is_blank(message.body()) || message.failure.is_some();
    match (message.method(), request) {
        _ if has_body && is_labelled(message) => true,
        (Some(method), _) => method == "POST" && is_labelled(message),
        (None, Some(request)) => rules::is_success(message) && is_lost_request(request),
        (None, None) => rules::is_success(message) && is_labelled(message),
    }
}

/// Whether a document that the user named could be a try at a LoST message.
pub fn is_near_lost(root: Node) -> bool {
    let local = root.tag_name().name();
    is_lost(root)
        || words::nearest(local, message_names()).is_some_and(|name| !FAILURES.contains(&name))
        || root.descendants().any(|node| xml::namespace_of(node).starts_with(FAMILY))
        || has_a_lost_type(root)
}

/// With `xsi:type`, an XSD takes a root of any name.
fn has_a_lost_type(root: Node) -> bool {
    root.attribute((xml::XSI_NS, "type")).is_some_and(|name| {
        let prefix = name.trim().split_once(':').map(|(prefix, _)| prefix);
        root.lookup_namespace_uri(prefix) == Some(LOST_NS)
    })
}

/// Whether the first line has markup, which even a damaged message has and prose has not.
pub fn may_be_lost(text: &str) -> bool {
    let text = text.trim_start();
    text.starts_with('<')
        || text
            .lines()
            .next()
            .is_some_and(|line| line.starts_with("?xml") || line.contains("xmlns"))
}

pub fn is_lost(root: Node) -> bool {
    let (ns, local) = (xml::namespace_of(root), root.tag_name().name());
    // <errors> and <redirect> are common names, so those need more than the name.
    let is_distinctive = !FAILURES.contains(&local)
        || ns.contains("lost")
        || (ns.is_empty() && root.has_attribute("source"));
    ns == LOST_NS
        || Extension::of_message(root).is_some()
        || (is_distinctive && is_message_name(local))
}

/// For text that could not be parsed.
pub fn looks_like_lost(text: &str) -> bool {
    let start: String = text.chars().take(2_000).collect();
    let opens =
        |name: &str| ["<", ":", "\n"].iter().any(|lead| start.contains(&format!("{lead}{name}")));
    let is_schema = start.contains("/XMLSchema\"") && start.contains("targetNamespace")
        || start.contains("relaxng.org");
    may_be_lost(text)
        && !is_schema
        && message_names()
            .any(|name| opens(name) && (!FAILURES.contains(&name) || start.contains(LOST_NS)))
}

/// For text that the poll interface has turned down.
pub fn is_other_json(text: &str) -> bool {
    text.trim_start().starts_with(['{', '['])
}
