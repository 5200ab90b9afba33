//! Tells from its beginning what kind of file an input is.

use std::path::Path;

use super::capture::is_capture;
use super::http::body::Fidelity;
use super::http::head::{find_start, starts_message};
use super::http::saved::Setting;
use super::lines::{contains, first_line, is_log_entry};
use super::markup::{self, Roots};
use super::message::Provenance;
use super::text::{curl, curl_trace, follow, har, wire_log};

#[derive(Clone, Copy)]
pub enum Form {
    /// One XML or JSON document, whether or not it is well-formed; or nothing known.
    Document,
    Capture,
    /// In an archive or a compression that is not read.
    Packed(&'static str),
    Text(Setting),
    Har,
    Followed(follow::Notation),
    CurlTrace(Fidelity),
    WireLog,
    /// A manual or a program in a folder, which has messages in it as examples.
    Quoting,
}

pub struct Clues<'a> {
    /// Without a byte-order mark.
    pub start: &'a [u8],
    pub is_whole: bool,
    pub path: &'a Path,
    pub provenance: Provenance,
    pub roots: Option<Roots>,
}

impl Clues<'_> {
    pub fn form(&self) -> Form {
        let (start, text) = (self.start, self.start.trim_ascii_start());
        // These are how curl, syslog and some other logs begin a line.
        let is_markup = text.starts_with(b"<")
            && !matches!(
                text[1..],
                [b' ' | b'=' | b'-' | b'0'..=b'9', ..] | [b'<', b' ' | b'<', ..]
            );
        if is_markup {
            let is_log =
                || self.path.extension().is_some_and(|own| own == "log") && self.root().is_some();
            return if is_log() { Form::Text(Setting::Prose) } else { Form::Document };
        }
        let known = match start {
            _ if is_capture(start) => Some(Form::Capture),
            [0x28, 0xB5, 0x2F, 0xFD, ..] => Some(Form::Packed("zstd")),
            [0xFD, b'7', b'z', b'X', b'Z', ..] => Some(Form::Packed("xz")),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some(Form::Packed("bzip2")),
            [0x04, 0x22, 0x4D, 0x18, ..] => Some(Form::Packed("lz4")),
            [b'P', b'K', 3, 4, ..] => Some(Form::Packed("zip")),
            _ if start.get(257..262) == Some(b"ustar") => Some(Form::Packed("tar")),
            _ if har::is_archive(text) => Some(Form::Har),
            _ if text.starts_with(b"PROXY TCP") || text.starts_with(b"\0\r\nQUIT\n") => {
                Some(Form::Text(Setting::Exchange))
            }
            _ if starts_message(text) && !curl::is_output(start) => {
                Some(Form::Text(Setting::Exchange))
            }
            _ if !starts_message(text) && start.iter().take(512).any(|&byte| byte == 0) => {
                Some(Form::Document)
            }
            _ => follow::notation(start).map(Form::Followed),
        };
        let form = known
            .or_else(|| curl_trace::fidelity(start).map(Form::CurlTrace))
            .or_else(|| wire_log::is_wire_log(start).then_some(Form::WireLog))
            .or_else(|| curl::is_output(start).then_some(Form::Text(Setting::Curl)))
            .or_else(|| self.is_prose().then_some(Form::Text(Setting::Prose)));
        match form {
            Some(_)
                if known.is_none()
                    && self.provenance == Provenance::InFolder
                    && !self.is_record() =>
            {
                if self.root().is_some() {
                    Form::Quoting
                } else {
                    Form::Document
                }
            }
            form => form.unwrap_or(Form::Document),
        }
    }

    fn root(&self) -> Option<usize> {
        Some(markup::find_root(self.start, 0, self.roots?)?.at)
    }

    /// The last part of the name that says what it holds: `log` in `server.log.2.gz`.
    fn extension(&self) -> Option<String> {
        let name = self.path.file_name()?.to_string_lossy().to_ascii_lowercase();
        let parts = name.split_once('.')?.1.rsplit(['.', '-', '_']);
        parts
            .into_iter()
            .find(|part| *part != "gz" && !part.bytes().all(|byte| byte.is_ascii_digit()))
            .map(Into::into)
    }

    fn lines(&self) -> impl Iterator<Item = &[u8]> {
        self.start.split(|&byte| byte == b'\n').filter(|line| !markup::is_blank(line))
    }

    fn is_log(&self) -> bool {
        let is_json_record =
            |line: &[u8]| line.starts_with(b"{") && markup::document_end(line).is_some();
        let is_json = markup::is_document(self.start)
            && !is_log_entry(first_line(self.start).get(..40).unwrap_or(self.start))
            || self.start.trim_ascii_start().starts_with(b"{");
        matches!(self.extension().as_deref(), Some("log" | "jsonl" | "ndjson"))
            || match is_json {
                true => self.lines().take(2).filter(|line| is_json_record(line)).count() == 2,
                false => self
                    .lines()
                    .take(5)
                    .take_while(|line| !line.starts_with(b"<?"))
                    .any(is_log_entry),
            }
    }

    fn is_mail(&self) -> bool {
        let marks = ["From:", "From ", "Subject:", "Received:", "MIME-Version:", ">"];
        self.lines().take(10).any(|line| marks.iter().any(|mark| line.starts_with(mark.as_bytes())))
    }

    /// Whether it is likely to record traffic, where a manual or a program only quotes some.
    fn is_record(&self) -> bool {
        const RECORDS: [&str; 11] =
            ["txt", "eml", "mbox", "out", "err", "http", "trace", "dump", "csv", "tsv", "curl"];
        match self.extension().as_deref() {
            Some("md" | "rst" | "adoc") => false,
            extension => extension.is_none_or(|own| RECORDS.contains(&own)) || self.is_log(),
        }
    }

    /// Whether to look for messages inside it. A broken document must not pass for such text: the
    /// good part of it would be called valid.
    fn is_prose(&self) -> bool {
        let text = self.start.trim_ascii_start();
        let mut words =
            first_line(text).split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        let lacks_first_bracket = text.starts_with(b"?xml")
            || text.starts_with(b"xml version")
            || !contains(words.next().unwrap_or_default(), "<")
                && words.next().is_some_and(|word| word.starts_with(b"xmlns"));
        if self.extension().as_deref() == Some("xml") || lacks_first_bracket {
            return false;
        }
        if find_start(self.start, 0, self.is_whole).is_some() {
            return true;
        }
        if self.roots.is_none() {
            return false;
        }
        let Some(first_tag) = self.root().and_then(|_| markup::openers(text).next()) else {
            let is_encoded_mail = self.is_mail() && contains(text, "Content-Transfer-Encoding");
            return self.is_log()
                || is_encoded_mail
                || (!self.is_whole && !markup::is_document(text));
        };
        // One document with something before it is what a server's stray output looks like.
        let (lead, rest) = text.split_at(first_tag);
        let is_last = markup::document_end(rest).is_none_or(|end| markup::is_blank(&rest[end..]));
        let is_repeated =
            !markup::is_blank(lead) && rest[first_line(rest).len()..].starts_with(lead);
        let is_introduced =
            lead.trim_ascii_end().last().is_some_and(|byte| b":=\"'`".contains(byte));
        let has_greeting = first_line(lead).trim_ascii_end().ends_with(b",");
        !rest.starts_with(b"<")
            || !is_last
            || is_repeated
            || is_introduced
            || markup::is_document(text)
            || self.is_log()
            || self.is_mail()
            || has_greeting
            || self.extension().as_deref() == Some("eml")
    }
}
