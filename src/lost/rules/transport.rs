//! How a message is encoded and carried.

use super::name;
use crate::diagnostic::{Remark, rules};
use crate::input::{Framing, Head, Message, StartLine};
use crate::lost::{EXCHANGES, message_names};
use crate::words::count;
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
    FRAMING: Error, "http-framing", "RFC 9112, sections 6.3 and 7.1",
        "On the wire, the body is not as long as Content-Length or its chunks say. The receiver \
         goes by those, so it gets cut XML or waits for bytes that never come. A length counts \
         bytes, not characters.";
    EMPTY_BODY: Error, "http-empty-body", "RFC 5222, section 14",
        "The body of a LoST request, and of the 2xx response to it, is a LoST message. A server \
         that has no mapping answers with <errors>.";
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
            if head.is_complete && !head.lists("Cache-Control", "no-cache") {
                remarks.push(CACHE_CONTROL.at(
                    head.span_of("Cache-Control"),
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
    if head.media_type().map_or(head.is_complete, |own| own != MEDIA_TYPE) {
        let fault = head.media_type().map_or("there is no Content-Type".into(), |other| {
            format!("the media type is {other}")
        });
        remarks.push(WRONG_MEDIA_TYPE.at(
            head.span_of("Content-Type"),
            fault,
            format!("send Content-Type: {MEDIA_TYPE}"),
        ));
    }
    remarks.extend(check_framing(message));
    remarks
}

pub fn check_framing(message: &Message) -> Option<Remark> {
    let head = message.head.as_ref()?;
    let header = head.all("Transfer-Encoding").chain(head.all("Content-Length")).next();
    let span = header.map_or(head.start_span(), |(_, span)| span);
    let count_bytes = "count the bytes of the encoded body, not its characters";
    Some(match head.framing {
        Framing::Stale if message.failure.is_none() => LENGTH.at(
            head.all("Content-Length").next()?.1,
            "this is not the length of the body",
            "set Content-Length again before sending this",
        ),
        Framing::Overrun(bytes) => FRAMING.at(
            span,
            format!(
                "Content-Length is {} short, so the receiver gets a message that is cut off",
                count(bytes, "byte")
            ),
            count_bytes,
        ),
        Framing::Unfinished => FRAMING.at(
            span,
            "the sender stopped before the end of the body that it had announced",
            "send as many bytes as Content-Length says, or end the chunks with one of size 0",
        ),
        Framing::BadChunks => {
            FRAMING.at(span, "a chunk of the body is not of the size given before it", count_bytes)
        }
        _ => return None,
    })
}

/// For an HTTP message that should carry a LoST message, and has no body.
pub fn empty_body(head: &Head) -> Remark {
    let (message, help) = match head.start {
        StartLine::Request { .. } => (
            "the request has no LoST message: its body is empty".into(),
            "send the XML as the body, with its Content-Length",
        ),
        StartLine::Response { status } => (
            format!("the answer has the status {status}, but no LoST response: its body is empty"),
            "answer with a LoST response, or with <errors>",
        ),
    };
    EMPTY_BODY.at(head.start_span(), message, help)
}
