//! The names of the parts of a civic address, and their namespaces.

use crate::words;

pub const CIVIC_NS: &str = "urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr";

/// RFC 5139's, in their order.
#[rustfmt::skip]
pub const ELEMENTS: [&str; 31] = [
    "country", "A1", "A2", "A3", "A4", "A5", "A6", "PRM", "PRD", "RD", "STS", "POD", "POM", "RDSEC",
    "RDBR", "RDSUBBR", "HNO", "HNS", "LMK", "LOC", "FLR", "NAM", "PC", "BLD", "UNIT", "ROOM", "SEAT",
    "PLC", "PCN", "POBOX", "ADDCODE",
];

pub struct Vocabulary {
    pub owner: &'static str,
    pub ns: &'static str,
    /// The customary one.
    pub prefix: &'static str,
    pub names: &'static [&'static str],
}

pub static BASE: Vocabulary =
    Vocabulary { owner: "RFC 5139", ns: CIVIC_NS, prefix: "ca", names: &ELEMENTS };

pub static EXTENDED: Vocabulary = Vocabulary {
    owner: "RFC 6848",
    ns: "urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr:ext",
    prefix: "cae",
    names: &["PN", "MP", "STP", "HNP"],
};

/// North America's are known only so that they are not taken for slips.
static NENA: [Vocabulary; 2] = [
    Vocabulary {
        owner: "NENA",
        ns: "urn:nena:xml:ns:pidf:nenaCivicAddr",
        prefix: "cdx1",
        names: &["STPS"],
    },
    Vocabulary {
        owner: "NENA",
        ns: "urn:nena:xml:ns:pidf:nenaCivicAddr2",
        prefix: "cdx2",
        names: &[
            "SITE",
            "SUBSITE",
            "WING",
            "UNIT_PRETYPE",
            "UNIT_VALUE",
            "SECTION",
            "ROW",
            "PCE",
            "DT",
            "HNC",
        ],
    },
];

fn vocabularies() -> impl Iterator<Item = &'static Vocabulary> {
    [&BASE, &EXTENDED].into_iter().chain(&NENA)
}

pub fn rank(local: &str) -> Option<usize> {
    ELEMENTS.iter().position(|&known| known == local)
}

/// The vocabulary that has this very name.
pub fn home(local: &str) -> Option<&'static Vocabulary> {
    vocabularies().find(|vocabulary| vocabulary.names.contains(&local))
}

/// The name that `local` is, or else the one that it is a slip for.
pub fn meant(local: &str) -> Option<(&'static Vocabulary, &'static str)> {
    const USUAL: [(&str, &str); 6] = [
        ("HN", "HNO"),
        ("state", "A1"),
        ("county", "A2"),
        ("city", "A3"),
        ("street", "RD"),
        ("zip", "PC"),
    ];
    let all = || vocabularies().flat_map(|vocabulary| vocabulary.names).copied();
    let usual = USUAL.into_iter().find(|(slip, _)| slip.eq_ignore_ascii_case(local));
    let name = all()
        .find(|known| known.eq_ignore_ascii_case(local))
        .or(usual.map(|(_, meant)| meant))
        .or_else(|| words::nearest(local, ELEMENTS))?;
    Some((home(name)?, name))
}
