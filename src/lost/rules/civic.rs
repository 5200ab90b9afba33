//! Civic addresses, and the names of their parts in a validation.

use super::{Context, children, name};
use crate::diagnostic::{rules, tag_span, text_span};
use crate::words::{self, quoted};
use crate::xml::{self, Node};

const COUNTRIES: &str = "\
    AD AE AF AG AI AL AM AO AQ AR AS AT AU AW AX AZ BA BB BD BE BF BG BH BI BJ BL BM BN BO BQ \
    BR BS BT BV BW BY BZ CA CC CD CF CG CH CI CK CL CM CN CO CR CU CV CW CX CY CZ DE DJ DK DM \
    DO DZ EC EE EG EH ER ES ET FI FJ FK FM FO FR GA GB GD GE GF GG GH GI GL GM GN GP GQ GR GS \
    GT GU GW GY HK HM HN HR HT HU ID IE IL IM IN IO IQ IR IS IT JE JM JO JP KE KG KH KI KM KN \
    KP KR KW KY KZ LA LB LC LI LK LR LS LT LU LV LY MA MC MD ME MF MG MH MK ML MM MN MO MP MQ \
    MR MS MT MU MV MW MX MY MZ NA NC NE NF NG NI NL NO NP NR NU NZ OM PA PE PF PG PH PK PL PM \
    PN PR PS PT PW PY QA RE RO RS RU RW SA SB SC SD SE SG SH SI SJ SK SL SM SN SO SR SS ST SV \
    SX SY SZ TC TD TF TG TH TJ TK TL TM TN TO TR TT TV TW TZ UA UG UM US UY UZ VA VC VE VG VI \
    VN VU WF WS YE YT ZA ZM ZW \
    ";

rules! {
    NAMESPACE: Error, "civic-namespace", "RFC 5222, section 12.3; RFC 5139, section 4",
        "<civicAddress> and its parts are in the namespace \
         urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr.";
    ELEMENT: Error, "civic-element", "RFC 5139, section 4",
        "A civic address has only the elements that RFC 5139 lists, each at most once. Others go in \
         a namespace of their own.";
    ORDER: Error, "civic-order", "RFC 5139, section 4",
        "The parts of a civic address have a fixed order: country, A1 to A6, PRM, PRD, RD, STS, POD, \
         POM, RDSEC, RDBR, RDSUBBR, HNO, HNS, LMK, LOC, FLR, NAM, PC, BLD, UNIT, ROOM, SEAT, PLC, \
         PCN, POBOX, ADDCODE.";
    COUNTRY: Error, "civic-country", "RFC 5139, section 4",
        "<country> is a two-letter code of ISO 3166-1, in capitals.";
    UNASSIGNED_COUNTRY: Warning, "civic-country-unassigned", "RFC 5139, section 4",
        "The code has the right form, but ISO 3166-1 gives it to no country.";
    UNQUALIFIED_NAME: Note, "validation-name-unqualified", "RFC 5222, section 8.4.2 and erratum 2511",
        "The names in <valid>, <invalid> and <unchecked> are QNames, so without a prefix they fall \
         in LoST's namespace. The RFC's example does so; erratum 2511, which is held for a later \
         revision, qualifies them with the civic namespace.";
    UNKNOWN_NAME: Warning, "validation-name", "RFC 5222, section 8.4.2",
        "<valid>, <invalid> and <unchecked> list elements of the civic address, each in one list.";
}

pub const CIVIC_NS: &str = "urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr";

#[rustfmt::skip]
pub const ELEMENTS: [&str; 31] = [
    "country", "A1", "A2", "A3", "A4", "A5", "A6", "PRM", "PRD", "RD", "STS", "POD", "POM", "RDSEC",
    "RDBR", "RDSUBBR", "HNO", "HNS", "LMK", "LOC", "FLR", "NAM", "PC", "BLD", "UNIT", "ROOM", "SEAT",
    "PLC", "PCN", "POBOX", "ADDCODE",
];

/// Whether `element` is in the civic namespace, or in what is evidently a slip for it.
pub fn is_related(element: Node) -> bool {
    xml::namespace_of(element).to_ascii_lowercase().contains("geopriv")
        || super::has_no_namespace_of_its_own(element)
}

fn suggestion(unknown: &str) -> Option<&'static str> {
    let usual = [
        ("HN", "HNO"),
        ("state", "A1"),
        ("county", "A2"),
        ("city", "A3"),
        ("street", "RD"),
        ("zip", "PC"),
    ];
    usual
        .into_iter()
        .find(|(slip, _)| slip.eq_ignore_ascii_case(unknown))
        .map(|(_, meant)| meant)
        .or_else(|| words::nearest(unknown, ELEMENTS))
}

pub fn check_address(context: &mut Context, address: Node) {
    let own_ns = xml::namespace_of(address);
    let mut misplaced = Some(address).filter(|_| own_ns != CIVIC_NS);
    let mut parts: Vec<(usize, Node)> = Vec::new();
    for child in xml::child_elements(address) {
        let (ns, rank) =
            (xml::namespace_of(child), ELEMENTS.iter().position(|&known| known == name(child)));
        let is_own = ns == own_ns || ns == CIVIC_NS;
        // A prefix on <civicAddress> alone leaves its parts in the namespace around it.
        let is_left_behind =
            !is_own && rank.is_some() && (ns.is_empty() || ns == xml::namespace_of(context.root));
        misplaced = misplaced.or(is_left_behind.then_some(child));
        match rank {
            _ if !is_own && !is_left_behind => {}
            Some(rank) if parts.iter().any(|&(known, _)| known == rank) => {
                context.report(
                    &ELEMENT,
                    tag_span(child),
                    format!("<{}> is in the address twice", name(child)),
                    "keep one",
                );
            }
            Some(rank) => parts.push((rank, child)),
            None => {
                let help = suggestion(name(child))
                    .map_or("put an extension in a namespace of its own".into(), |meant| {
                        format!("did you mean <{meant}>?")
                    });
                context.report(
                    &ELEMENT,
                    tag_span(child),
                    format!("<{}> is not an element of a civic address", name(child)),
                    help,
                );
            }
        }
    }
    if let Some(element) = misplaced {
        context.report(
            &NAMESPACE,
            tag_span(element),
            format!("<{}> is not in the civic address namespace", name(element)),
            format!("write xmlns=\"{CIVIC_NS}\" on <civicAddress>"),
        );
    }
    check_order(context, &parts);
    parts
        .iter()
        .filter(|(rank, _)| *rank == 0)
        .for_each(|&(_, country)| check_country(context, country));
}

/// Blames the fewest parts: those outside a longest run that is in order.
fn check_order(context: &mut Context, parts: &[(usize, Node)]) {
    if parts.is_sorted_by_key(|(rank, _)| rank) {
        return;
    }
    let mut runs: Vec<Vec<usize>> = Vec::new();
    for &(rank, _) in parts {
        let longest =
            runs.iter().filter(|run| run.last() < Some(&rank)).max_by_key(|run| run.len());
        runs.push(longest.into_iter().flatten().copied().chain([rank]).collect());
    }
    let in_order = runs.into_iter().rev().max_by_key(Vec::len).unwrap_or_default();
    for &(rank, part) in parts.iter().filter(|(rank, _)| !in_order.contains(rank)) {
        let help = in_order
            .iter()
            .find(|&&other| other > rank)
            .map_or("move it after the other parts".into(), |&next| {
                format!("move it just before <{}>", ELEMENTS[next])
            });
        context.report(
            &ORDER,
            tag_span(part),
            format!("<{}> is out of order in the address", name(part)),
            help,
        );
    }
}

fn check_country(context: &mut Context, country: Node) {
    let text = xml::text_of(country);
    let code = xml::trim(&text);
    let is_assigned =
        |code: &str| COUNTRIES.split(' ').any(|known| known == code && !known.is_empty());
    if code.len() != 2 || !code.bytes().all(|byte| byte.is_ascii_uppercase()) {
        let capitals = Some(code.to_ascii_uppercase()).filter(|capitals| is_assigned(capitals));
        let help = capitals
            .map_or("write the two-letter ISO 3166 code, such as US or DE".into(), |capitals| {
                format!("write it in capitals: {capitals}")
            });
        context.report(
            &COUNTRY,
            text_span(country),
            format!("{} is not a country code", quoted(code)),
            help,
        );
    } else if !is_assigned(code)
        && !matches!(code.as_bytes(), b"AA" | b"ZZ" | [b'X', _] | [b'Q', b'M'..=b'Z'])
    {
        let help = if code == "UK" { "the United Kingdom is GB" } else { "see ISO 3166-1" };
        context.report(
            &UNASSIGNED_COUNTRY,
            text_span(country),
            format!("{} is no country's code", quoted(code)),
            help,
        );
    }
}

pub fn check_validation(context: &mut Context, validation: Node) {
    let mut seen = rustc_hash::FxHashMap::default();
    let mut unqualified = None;
    for list in
        ["valid", "invalid", "unchecked"].into_iter().flat_map(|list| children(validation, list))
    {
        for token in xml::tokens(&xml::text_of(list)) {
            let (prefix, local) = token.split_once(':').unwrap_or(("", token));
            let Some(ns) =
                xml::in_scope(list, prefix).filter(|&ns| ns == CIVIC_NS || prefix.is_empty())
            else {
                continue;
            };
            unqualified = unqualified.or((ns != CIVIC_NS).then_some(list));
            if !ELEMENTS.contains(&local) {
                let help = suggestion(local)
                    .map_or("give an extension's name with its prefix".into(), |meant| {
                        format!("did you mean {meant}?")
                    });
                context.report(
                    &UNKNOWN_NAME,
                    text_span(list),
                    format!("{} is not an element of a civic address", quoted(local)),
                    help,
                );
            } else if let Some(other) =
                seen.insert(local.to_owned(), name(list)).filter(|&other| other != name(list))
            {
                context.report(
                    &UNKNOWN_NAME,
                    text_span(list),
                    format!("{local} is in both <{other}> and <{}>", name(list)),
                    "list it once",
                );
            }
        }
    }
    if let Some(list) = unqualified {
        context.report(
            &UNQUALIFIED_NAME,
            text_span(list),
            "these names are not in the civic address namespace",
            format!("erratum 2511 writes them as ca:A1, with xmlns:ca=\"{CIVIC_NS}\""),
        );
    }
}
