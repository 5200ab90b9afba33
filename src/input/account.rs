//! What an input held besides its messages, so that nothing is dropped in silence.

use std::collections::BTreeMap;

use super::traced::Source;
use crate::words::count;

/// A reason to pass something over. Each says what is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Passed {
    /// Bytes of TCP streams that the capture lacks.
    Missing,
    /// Packets cut by the snapshot length.
    Snapped,
    /// IP packets that lack a fragment.
    Fragments,
    /// Connections given up to stay within the limit on memory.
    Crowded,
    /// Packets of this unknown link type.
    Link(i32),
    /// Connections.
    Http2,
    /// Files in a folder that quote messages, and do not look like records of traffic.
    Quoting,
    /// HTTP messages whose body the tool that wrote the file left out.
    Unshown,
    /// Bodies in a form that writes some bytes as dots.
    Dotted,
    /// HTTP messages with something else in the body, or nothing.
    OtherHttp,
    /// 1xx responses.
    Interim,
    /// PROXY protocol headers.
    Proxy,
    /// Bytes of TCP streams that are in no HTTP message.
    Stray,
    /// Bytes of a text file that are in no message.
    Text,
    /// Packets.
    NotTcp,
}

impl Passed {
    /// Whether it is worth saying even of a file in which no message was found.
    fn may_hide_messages(self) -> bool {
        self <= Self::Quoting
    }

    fn words(self, number: usize, subject: &str) -> String {
        let of = |noun| count(number, noun);
        match self {
            Self::Missing => {
                format!("packets are missing, with {} that may have held messages", of("byte"))
            }
            Self::Snapped => format!("{} cut short when captured; use tcpdump -s 0", of("packet")),
            Self::Fragments => format!("{} passed over, with fragments missing", of("IP packet")),
            Self::Crowded => {
                format!("{} given up in mid-message, at the limit on memory", of("connection"))
            }
            Self::Link(link) => format!("{} of link type {link} passed over", of("packet")),
            Self::Http2 => format!("{} cannot be read; capture HTTP/1.1", of("HTTP/2 connection")),
            Self::Quoting => format!("it quotes a {subject}; name the file to have it checked"),
            Self::Unshown => {
                format!("{} not checked: the file does not show the body", of("HTTP message"))
            }
            Self::Dotted => format!(
                "this form shows tabs and all that is not ASCII as dots, so in {} the dots around \
                 tags and words were read as white space; a hexadecimal form is exact",
                of("message")
            ),
            Self::OtherHttp => {
                format!("{} passed over, with no {subject} in the body", of("HTTP message"))
            }
            Self::Interim => format!("{} passed over", of("interim HTTP response")),
            Self::Proxy => format!("{} passed over", of("PROXY header")),
            Self::Stray => format!("{} of TCP data passed over, in no HTTP message", of("byte")),
            Self::Text => format!("{} of other text passed over, in no {subject}", of("byte")),
            Self::NotTcp => format!("{} passed over, with no TCP inside", of("packet")),
        }
    }
}

#[derive(Default)]
pub struct Account {
    /// How many of each, and where the first is.
    passed: BTreeMap<Passed, (usize, Option<Source>)>,
    /// Why part of the file could not be read, so that messages may have been missed.
    pub damage: Option<String>,
    pub tls_connections: usize,
}

impl Account {
    pub(super) fn pass(&mut self, why: Passed, number: usize, at: Option<Source>) {
        let order = |source: &Source| match *source {
            Source::Packet(packet) => packet,
            Source::Text(position) | Source::Encoded(position) => position.line,
        };
        if number > 0 {
            let (total, first) = self.passed.entry(why).or_default();
            *total += number;
            *first = first.iter().copied().chain(at).min_by_key(order);
        }
    }

    #[cfg(test)]
    pub(super) fn total(&self, why: Passed) -> usize {
        self.passed.get(&why).map_or(0, |&(total, _)| total)
    }

    /// `is_relevant` if the user named the file, or it holds messages.
    pub fn notices(&self, subject: &str, is_relevant: bool) -> Vec<String> {
        let told = self.passed.iter().filter(|(why, _)| is_relevant || why.may_hide_messages());
        let notice = |(why, &(number, first)): (&Passed, &(usize, Option<Source>))| {
            let place = match first {
                Some(Source::Packet(packet)) => format!(" (first at packet {packet})"),
                Some(Source::Text(at) | Source::Encoded(at)) => {
                    format!(" (first at line {})", at.line)
                }
                None => String::new(),
            };
            why.words(number, subject) + &place
        };
        let tls = (self.tls_connections > 0).then(|| {
            format!(
                "{} cannot be read; capture plain HTTP, or save the messages",
                count(self.tls_connections, "TLS connection")
            )
        });
        told.map(notice).chain(tls).collect()
    }
}
