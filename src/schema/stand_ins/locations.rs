//! References that lostcheck follows and a validator does not, or the other way round.

use super::Validator::{Jing, Libxml2, Xerces};
use super::{File, Flaws, Validator};
use crate::source::{Link, Way};
use crate::xml::{self, XML_NS};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Flaw {
    Backslash,
    RelativeFileUrl,
    /// A character that no URI may hold.
    Forbidden,
    Space,
    NotAscii,
    /// The file's name holds what is a query, a fragment or an escape to a reader of URIs.
    TakenLiterally,
    BaseHeeded,
    BaseIgnored,
    OtherSyntax,
    ExternalDtd,
}

impl Flaw {
    /// As measured with libxml2 2.9.14, JDK 17 and Jing 20220510, on Linux.
    fn objectors(self) -> &'static [Validator] {
        match self {
            Self::Backslash | Self::RelativeFileUrl | Self::Forbidden | Self::OtherSyntax => {
                &[Libxml2, Xerces, Jing]
            }
            Self::Space => &[Libxml2, Jing],
            Self::NotAscii | Self::BaseIgnored => &[Libxml2],
            Self::TakenLiterally | Self::ExternalDtd => &[Xerces, Jing],
            Self::BaseHeeded => &[Xerces],
        }
    }

    fn sentence(self, objectors: String, places: String) -> String {
        let what = match self {
            Self::Backslash => "has a backslash",
            Self::RelativeFileUrl => "is a file: URL with a relative path",
            Self::Forbidden => "has a character that a URI must escape",
            Self::Space => "has a space",
            Self::NotAscii => "has a character outside ASCII",
            Self::TakenLiterally => "has a #, ? or % as part of a file's name",
            Self::BaseHeeded => "depends on xml:base",
            Self::BaseIgnored => "holds only if xml:base is ignored",
            Self::OtherSyntax => "names a file in RELAX NG's other syntax",
            Self::ExternalDtd => {
                return format!(
                    "An external DTD was not read: {places}. {objectors} would read it, and refuse \
                     the schema if it is not there. Engines get copies without it."
                );
            }
        };
        format!(
            "A location {what}: {places}. With the files as they are, {objectors} would not load \
             what it names. lostcheck does, and engines get copies with the location rewritten."
        )
    }
}

pub fn notes<'a>(files: impl Iterator<Item = &'a File<'a>>) -> Vec<String> {
    let mut flaws = Flaws::new();
    for file in files {
        for link in file.copy.links.iter().filter(|link| link.way == Way::Path) {
            let found = [spelling(link), base(file, link), other_syntax(file, link)];
            for flaw in found.into_iter().flatten() {
                let place = format!("\"{}\" at {}", link.reference, link.site);
                flaws.add(flaw, flaw.objectors(), file, place);
            }
        }
        if let Some(dtd) = external_dtd(file) {
            let place = format!("\"{dtd}\" in {}", file.copy.source.file);
            flaws.add(Flaw::ExternalDtd, Flaw::ExternalDtd.objectors(), file, place);
        }
    }
    flaws.notes(Flaw::sentence)
}

/// The flaw that stops the most validators.
fn spelling(link: &Link) -> Option<Flaw> {
    let written = link.reference.as_str();
    let decoded = percent_encoding::percent_decode_str(written).decode_utf8_lossy();
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    let has_lone_percent = !written.split('%').skip(1).all(is_escape);
    let is_literal = decoded != written && link.target.file.ends_with(written);
    [
        (decoded.contains('\\'), Flaw::Backslash),
        (written.starts_with("file:") && !written.starts_with("file:/"), Flaw::RelativeFileUrl),
        (has_lone_percent || written.contains(|c| "[]{}<>|^`\"".contains(c)), Flaw::Forbidden),
        (written.contains(' '), Flaw::Space),
        (is_literal || written.contains(['#', '?']), Flaw::TakenLiterally),
        (!written.is_ascii(), Flaw::NotAscii),
    ]
    .into_iter()
    .find_map(|(has, flaw)| has.then_some(flaw))
}

/// In an XSD, libxml2 heeds `xml:base` and Xerces does not. The loader tries both ways.
fn base(file: &File, link: &Link) -> Option<Flaw> {
    let directive = file.directive(link)?;
    let written = xml::trim(directive.attribute("schemaLocation")?);
    let mut bases = directive.ancestors().filter_map(|above| above.attribute((XML_NS, "base")));
    let is_relative = !written.starts_with('/') && !written.contains(':');
    let flaw = if written == link.reference { Flaw::BaseIgnored } else { Flaw::BaseHeeded };
    (is_relative && bases.any(|base| base.trim_start_matches("./").contains('/'))).then_some(flaw)
}

fn other_syntax(file: &File, link: &Link) -> Option<Flaw> {
    let is_xml = link.target.text.trim_start().starts_with('<');
    (is_xml != file.tree.is_some()).then_some(Flaw::OtherSyntax)
}

/// The system identifier in the file's DOCTYPE.
fn external_dtd<'a>(file: &'a File) -> Option<&'a str> {
    let (text, root) = (&file.copy.source.text, file.root()?);
    let is_markup = |at: &usize| !root.prev_siblings().any(|node| node.range().contains(at));
    let mut starts = text[..root.range().start].match_indices("<!DOCTYPE").map(|(at, _)| at);
    let head = text[starts.find(is_markup)?..].split(['[', '>']).next()?.trim_end();
    let quote = head.chars().next_back().filter(|last| matches!(last, '"' | '\''))?;
    head.rsplit(quote).nth(1)
}
