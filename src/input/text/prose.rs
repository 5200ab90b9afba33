//! Logs, mails and terminal output: each line is cleared of quoting, then read as saved HTTP.

use std::io::BufRead;

use super::curl::{self, Curl};
use super::mail::Mail;
use crate::input::http::body::Fidelity;
use crate::input::http::saved::{Saved, Setting};
use crate::input::lines::{contains, for_each_line};
use crate::input::output::Output;
use crate::input::traced::Source;

#[derive(Default)]
struct Unquoter {
    is_in_line: bool,
    /// The last line was not quoted, and ends in an attribute: a `>` that follows ends its tag.
    is_in_tag: bool,
}

impl Unquoter {
    /// How much of `line` is a mail's quoting, or the mark of what curl sent.
    fn quoting(&mut self, line: &[u8], is_curl: bool) -> usize {
        let is_at_start = !std::mem::replace(&mut self.is_in_line, !line.ends_with(b"\n"));
        let mut length = 0;
        loop {
            let stamp = if is_curl { curl::stamp(&line[length..]) } else { 0 };
            match line[length + stamp..] {
                _ if !is_at_start || self.is_in_tag => break,
                [b'>', b' ', ..] => length += stamp + 2,
                [b'>', ..] => length += stamp + 1,
                _ => break,
            }
        }
        let text = line.trim_ascii_end();
        self.is_in_tag = length == 0
            && !is_curl
            && (text.ends_with(b"\"") && contains(text, "=\"")
                || text.ends_with(b"'") && contains(text, "='"));
        length
    }
}

pub fn read(reader: &mut dyn BufRead, setting: Setting, fidelity: Fidelity, output: &mut Output) {
    let mut saved = Saved::new(setting, fidelity);
    let (mut mail, mut unquoter, mut curl) =
        (Mail::default(), Unquoter::default(), Curl::default());
    let is_curl = setting == Setting::Curl;
    for_each_line(reader, |line, at| {
        mail.decode(line, at, |decoded, source: Source| {
            for line in decoded.split_inclusive(|&byte| byte == b'\n') {
                let (quoting, text) = line.split_at(unquoter.quoting(line, is_curl));
                let source = source.after(quoting);
                if !is_curl {
                    saved.push(text, source, output);
                    continue;
                }
                for part in curl.keep(text) {
                    saved.push(&text[part.clone()], source.after(&text[..part.start]), output);
                }
            }
        });
    });
    saved.finish(output);
}
