//! How a message is encoded and carried.

use super::name;
use crate::diagnostic::{Remark, rules};
use crate::input::{Head, Message, StartLine};
use crate::lost::{EXCHANGES, message_names};
use crate::xml::Node;

rules! {
    ENCODING: Error, "encoding", "RFC 5222, section 16",
        "LoST messages MUST NOT be in any encoding but UTF-8 or UTF-16.";
    METHOD: Error, "http-method", "RFC 5222, section 14",
        "LoST requests use POST. Servers and proxies may drop the body of a GET.";
    WRONG_MEDIA_TYPE: Warning, "http-media-type", "RFC 5222, section 14",
        "LoST's media type is application/lost+xml, in requests and responses.";
    CACHE_CONTROL: Error, "http-cache-control", "RFC 5222, section 14",
        "A request MUST carry Cache-Control: no-cache, so that no HTTP cache answers it.";
    STATUS: Error, "http-status", "RFC 5222, section 14",
        "Every LoST response, <errors> and <redirect> included, travels in a 2xx response. A client \
         does not look for LoST in any other.";
    DIRECTION: Error, "http-direction", "RFC 5222, section 14",
        "A LoST request travels in an HTTP request, and a LoST response in an HTTP response.";
    LENGTH: Note, "http-content-length", "RFC 9112, section 6.3",
        "Content-Length is not the length of the body. In a saved file that usually comes from \
         editing, and the whole body was checked. On the wire it would cut the message or stall it.";
}

pub const MEDIA_TYPE: &str = "application/lost+xml";

pub fn is_success(message: &Message) -> bool {
    matches!(message.head, Some(Head { start: StartLine::Response { status: 200..300 }, .. }))
}

/// The remarks have spans in the whole message.
pub fn check_transport(message: &Message, root: Option<Node>) -> Vec<Remark> {
    let mut remarks = Vec::new();
    // ASCII is UTF-8 by another name.
    if let Some(encoding) = message.legacy_encoding.as_ref().filter(|label| {
        !(label.to_ascii_lowercase().ends_with("ascii") && message.body().is_ascii())
    }) {
        let start = message.text.find(encoding.as_str());
        let span = start
            .map_or(message.body_start..message.body_start, |start| start..start + encoding.len());
        remarks.push(ENCODING.at(
            span,
            format!("the message is encoded in {encoding}"),
            "encode it in UTF-8, and say so in the XML declaration",
        ));
    }
    let Some(head) = &message.head else { return remarks };
    let line = |header| head.all(header).next().map_or(head.start_span(), |(_, span)| span);
    let is_lost_request = root
        .filter(|&root| message_names().any(|known| known == name(root)))
        .map(|root| EXCHANGES.iter().any(|(request, _)| *request == name(root)));
    match &head.start {
        StartLine::Request { .. } if is_lost_request == Some(false) => remarks.push(DIRECTION.at(
            head.start_span(),
            "an HTTP request carries a LoST response",
            "send it as the answer to a request",
        )),
        StartLine::Response { .. } if is_lost_request == Some(true) => remarks.push(DIRECTION.at(
            head.start_span(),
            "an HTTP response carries a LoST request",
            "send it with POST",
        )),
        StartLine::Request { method, .. } => {
            if method != "POST" {
                remarks.push(METHOD.at(
                    0..method.len(),
                    format!("the request uses {method}"),
                    "send LoST requests with POST",
                ));
            }
            if !head.lists("Cache-Control", "no-cache") {
                remarks.push(CACHE_CONTROL.at(
                    line("Cache-Control"),
                    "the request does not forbid caching",
                    "add the header Cache-Control: no-cache",
                ));
            }
        }
        StartLine::Response { status } if !is_success(message) => {
            remarks.push(STATUS.at(
                head.start_span(),
                format!("a LoST response has the HTTP status {status}"),
                "answer 200 OK, also with <errors> and <redirect>",
            ));
        }
        StartLine::Response { .. } => {}
    }
    if head.media_type().as_deref() != Some(MEDIA_TYPE) {
        let fault = head.media_type().map_or("there is no Content-Type".into(), |other| {
            format!("the media type is {other}")
        });
        remarks.push(WRONG_MEDIA_TYPE.at(
            line("Content-Type"),
            fault,
            format!("send Content-Type: {MEDIA_TYPE}"),
        ));
    }
    if head.has_stale_length && message.failure.is_none() {
        remarks.push(LENGTH.at(
            line("Content-Length"),
            "this is not the length of the body",
            "set Content-Length again before sending this",
        ));
    }
    remarks
}
