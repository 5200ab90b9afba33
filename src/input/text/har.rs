//! HTTP Archive files, which browsers and proxies export.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::escape::Escapes;
use crate::input::http::body::{Fidelity, Parts};
use crate::input::http::head::{Framing, Head};
use crate::input::lines::contains;
use crate::input::message::Message;
use crate::input::output::Output;
use crate::input::traced::{START, Source, Traced, advance};
use crate::xml::Position;

#[derive(Deserialize)]
struct Archive<'a> {
    #[serde(borrow)]
    log: Log<'a>,
}

#[derive(Deserialize)]
struct Log<'a> {
    #[serde(borrow)]
    entries: Vec<Entry<'a>>,
}

#[derive(Deserialize)]
struct Entry<'a> {
    #[serde(borrow)]
    request: Option<&'a RawValue>,
    #[serde(borrow)]
    response: Option<&'a RawValue>,
}

/// A request or a response.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Recorded<'a> {
    method: Option<String>,
    url: Option<String>,
    status: Option<i64>,
    #[serde(borrow)]
    headers: Option<Vec<&'a RawValue>>,
    body_size: Option<i64>,
    #[serde(borrow, alias = "postData")]
    content: Option<Content<'a>>,
}

#[derive(Deserialize)]
struct Header {
    name: String,
    value: String,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Content<'a> {
    mime_type: Option<String>,
    size: Option<i64>,
    encoding: Option<String>,
    #[serde(borrow)]
    text: Option<&'a RawValue>,
}

pub fn is_archive(start: &[u8]) -> bool {
    let marks = start.iter().filter(|byte| !byte.is_ascii_whitespace());
    marks.take(8).eq(b"{\"log\":{")
        && (contains(start, "\"entries\"") || contains(start, "\"creator\""))
}

/// Finds where parts of the file stand, counting only from the part that was asked for last.
struct Locator<'a> {
    file: &'a [u8],
    offset: usize,
    position: Position,
}

impl<'a> Locator<'a> {
    fn of(&self, part: &RawValue) -> Self {
        let offset = part.get().as_ptr().addr() - self.file.as_ptr().addr();
        Self { offset, position: advance(self.position, &self.file[self.offset..offset]), ..*self }
    }
}

pub fn read(file: &[u8], output: &mut Output) {
    if let Err(error) = read_entries(file, output) {
        output.account.damage = Some(format!("it is not a whole HTTP Archive: {error}"));
    }
}

fn read_entries(file: &[u8], output: &mut Output) -> serde_json::Result<()> {
    let archive: Archive = serde_json::from_slice(file)?;
    let mut locator = Locator { file, offset: 0, position: START };
    for Entry { request, response } in archive.log.entries {
        if let Some(first) =
            request.into_iter().chain(response).min_by_key(|part| part.get().as_ptr())
        {
            locator = locator.of(first);
        }
        let mut read = |part: Option<&RawValue>| match part
            .map(|part| message(part, &locator.of(part), output))
        {
            Some(Err(error)) => {
                let line = locator.position.line;
                output.account.damage =
                    Some(format!("the entry at line {line} cannot be read: {error}"));
                None
            }
            found => found?.ok()?,
        };
        let (request, response) = (read(request), read(response));
        request.iter().for_each(|request| output.emit(request, &[]));
        response.iter().for_each(|response| output.emit(response, request.as_ref().as_slice()));
    }
    Ok(())
}

/// None for the response that stands for a request which got none.
fn message(
    raw: &RawValue,
    locator: &Locator,
    output: &mut Output,
) -> serde_json::Result<Option<Message<'static>>> {
    let recorded: Recorded = serde_json::from_str(raw.get())?;
    let (here, content) = (Source::Encoded(locator.position), recorded.content.unwrap_or_default());
    let start = match (recorded.status, recorded.method) {
        (Some(..100), _) => return Ok(None),
        (Some(status), _) => format!("HTTP/1.1 {status}\n"),
        (None, method) => {
            let target = recorded.url.unwrap_or("/".into()).replace(char::is_whitespace, "%20");
            let target: String = target.chars().take(2_000).collect();
            format!("{} {target} HTTP/1.1\n", method.unwrap_or_default().to_ascii_uppercase())
        }
    };
    let (mut head_text, headers) =
        (Traced::of(start.as_bytes(), here), recorded.headers.unwrap_or_default());
    let (mut has_media_type, mut last) = (false, locator.of(raw));
    for raw in &headers {
        let Header { name, value } = serde_json::from_str(raw.get())?;
        has_media_type |= name.eq_ignore_ascii_case("Content-Type");
        last = last.of(raw);
        let line = format!("{name}: {value}").replace(['\r', '\n'], " ") + "\n";
        head_text.push(line.as_bytes(), Source::Encoded(last.position));
    }
    if let Some(media_type) =
        content.mime_type.filter(|own| !has_media_type && !own.trim().is_empty())
    {
        head_text.push(
            format!("Content-Type: {}\n", media_type.replace(['\r', '\n'], " ")).as_bytes(),
            here,
        );
    }
    head_text.push(b"\n", here);
    let mut head = Head::parse(head_text.bytes())
        .ok_or_else(|| serde::de::Error::custom("it has no HTTP method or status"))?;
    head.is_complete = !headers.is_empty();

    let (mut body, mut fidelity, mut lack) = (Traced::default(), Fidelity::Recoded, None);
    if let Some(raw) = content.text {
        let (text, at): (String, _) = (serde_json::from_str(raw.get())?, locator.of(raw).position);
        if content.encoding.as_deref() == Some("base64") {
            let bytes = STANDARD.decode(text.replace(char::is_whitespace, ""));
            lack = bytes.as_ref().err().map(|_| "its body is labelled base64, but is not".into());
            (body, fidelity) =
                (Traced::of(&bytes.unwrap_or_default(), Source::Encoded(at)), Fidelity::Exact);
        } else {
            body = unescape(
                &raw.get().as_bytes()[1..raw.get().len() - 1],
                Source::Text(at).after(b"\""),
            );
        }
    }
    // Exporters write a size of 0 also where they did not keep the body.
    let sizes = [
        content.size,
        recorded.body_size,
        head.get("Content-Length").and_then(|own| own.parse().ok()),
    ];
    let is_empty = sizes.iter().all(|size| *size <= Some(0))
        && (content.text.is_some() || sizes[1..].contains(&Some(0)) || head.media_type().is_none());
    if body.is_empty() && lack.is_none() && !is_empty {
        head.framing = Framing::Unshown;
    }
    Ok(Some(Parts { head, head_text, body, lack }.into_message(fidelity, output)))
}

fn unescape(mut raw: &[u8], mut source: Source) -> Traced {
    let (mut text, mut piece) = (Traced::default(), Vec::new());
    while !raw.is_empty() {
        let plain = memchr::memchr(b'\\', raw).unwrap_or(raw.len());
        piece.extend_from_slice(&raw[..plain]);
        let escape = Escapes::Json.read(&raw[plain..]);
        escape.iter().for_each(|(unit, _)| unit.append_to(&mut piece));
        text.push(&piece, source);
        piece.clear();
        let (read, rest) = raw.split_at(escape.map_or(raw.len(), |(_, length)| plain + length));
        (source, raw) = (source.after(read), rest);
    }
    text
}
