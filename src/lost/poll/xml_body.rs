//! A poll answered in XML, as the OpenAPI description's media type invites.

use super::endpoint::Endpoint;
use crate::diagnostic::{Rule, tag_span};
use crate::input::Message;
use crate::lost::LOST_NS;
use crate::validate::{Assessment, parse_body};
use crate::xml;

/// Whether the body is XML, and no label says that it is something else.
pub fn is_xml(message: &Message) -> bool {
    let label = message.head.as_ref().and_then(|head| head.media_type());
    message.body().trim_start().starts_with('<')
        && label.is_none_or(|label| {
            matches!(label.as_str(), "application/xml" | "text/xml" | "application/lost+xml")
        })
}

/// `is_asked` when it answers a request to the poll interface. None if it is no such answer, or is
/// one of LoST's own messages.
pub fn assess(message: &Message, is_asked: bool, rule: &'static Rule) -> Option<Assessment> {
    let is_schema_name = |name: &str| Endpoint::ALL.iter().any(|(.., own)| *own == name);
    // Most bodies are LoST's own, and need not be parsed twice.
    let start = &message.body().as_bytes()[..message.body().len().min(200)];
    let mentions = |(.., own): &(_, _, &str)| memchr::memmem::find(start, own.as_bytes()).is_some();
    (is_asked || Endpoint::ALL.iter().any(mentions)).then_some(())?;
    let tree = match parse_body(message) {
        Ok(tree) => tree,
        Err(refusal) => return is_asked.then_some(refusal),
    };
    let root = tree.root_element();
    if xml::namespace_of(root) == LOST_NS || !(is_asked || is_schema_name(root.tag_name().name())) {
        return None;
    }
    let remark = rule.at(
        tag_span(root),
        "the draft gives two media types, application/xml in its OpenAPI description and JSON in its text; XML bodies are not checked",
        "answer in JSON, which is the only form that the draft defines",
    );
    Some(Assessment::of_body(vec![remark], message))
}
