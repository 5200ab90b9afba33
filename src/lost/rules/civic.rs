//! Civic addresses.

use super::civic_names::{self, BASE, CIVIC_NS, ELEMENTS, EXTENDED, Vocabulary};
use super::{Context, name};
use crate::datatype::{Scope, Type};
use crate::diagnostic::{how_to_move_to, rules, tag_span, text_span};
use crate::words::quoted;
use crate::xml::{self, Name, Node};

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
    ORDER: Error, "civic-order", "RFC 5139, section 4; RFC 6848, section 2",
        "The parts of a civic address have a fixed order: country, A1 to A6, PRM, PRD, RD, STS, POD, \
         POM, RDSEC, RDBR, RDSUBBR, HNO, HNS, LMK, LOC, FLR, NAM, PC, BLD, UNIT, ROOM, SEAT, PLC, \
         PCN, POBOX, ADDCODE. Extensions come last.";
    COUNTRY: Error, "civic-country", "RFC 5139, section 4",
        "<country> is a two-letter code of ISO 3166-1, in capitals.";
    UNASSIGNED_COUNTRY: Warning, "civic-country-unassigned", "RFC 5139, section 4",
        "The code has the right form, but ISO 3166-1 gives it to no country.";
    VALUE: Error, "civic-value", "RFC 5139, sections 3.5 and 4",
        "The parts of a civic address hold only text, and the address holds only its parts. A part's \
         one attribute is xml:lang, which <country> and <PLC> do not take.";
    EXTENSION: Warning, "civic-extension", "RFC 6848, section 5",
        "The namespace urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr:ext has PN, MP, STP and HNP. \
         A peer will ignore another name in it, and these names in LoST's namespace.";
}

/// Whether `element` is in the civic namespace, or in what is evidently a slip for it.
pub fn is_related(element: Node) -> bool {
    xml::namespace_of(element).to_ascii_lowercase().contains("geopriv")
        || super::has_no_namespace_of_its_own(element)
}

/// Where a child stands in the order of an address, once it has its right name.
#[derive(Clone, Copy)]
enum Place {
    Rank(usize),
    Extension,
    /// It is to be removed.
    Nowhere,
}

pub fn check_address(context: &mut Context, address: Node) {
    let own_ns = xml::namespace_of(address);
    let is_own = |child: Node| [own_ns, CIVIC_NS].contains(&xml::namespace_of(child));
    // A prefix on <civicAddress> alone leaves its parts in the namespace around it.
    let rank_of = |child: Node| {
        civic_names::rank(name(child))
            .filter(|_| is_own(child) || super::has_no_namespace_of_its_own(child))
    };
    let mut is_present = [false; ELEMENTS.len()];
    xml::child_elements(address).filter_map(rank_of).for_each(|rank| is_present[rank] = true);

    let mut parts: Vec<(usize, Node)> = Vec::new();
    let (mut extensions, mut early_extensions) = (Vec::new(), 0);
    for child in xml::child_elements(address) {
        let place = match rank_of(child) {
            Some(rank) if parts.iter().any(|&(known, _)| known == rank) => {
                let message = format!("<{}> is in the address twice", name(child));
                let help = match child.attribute((xml::XML_NS, "lang")) {
                    Some(_) => "keep one; another language needs a <civicAddress> of its own",
                    None => "keep one",
                };
                context.report(ELEMENT.at(tag_span(child), message, help));
                Place::Nowhere
            }
            Some(rank) => Place::Rank(rank),
            None => place_of_stranger(context, child, is_own(child), &mut is_present),
        };
        match place {
            Place::Rank(rank) => {
                parts.push((rank, child));
                early_extensions = extensions.len();
            }
            Place::Extension => extensions.push(child),
            Place::Nowhere => {}
        }
    }
    check_namespaces(context, address, &parts);
    check_order(context, &parts);
    for &extension in &extensions[..early_extensions] {
        context.report(ORDER.at(
            tag_span(extension),
            format!("the extension <{}> stands before a standard part", name(extension)),
            "extensions come last: move it to the end of the address",
        ));
    }
    check_values(context, address, &parts);
}

/// Reports a child that is not one of RFC 5139's, unless it is a proper extension.
fn place_of_stranger(
    context: &mut Context,
    child: Node,
    is_own: bool,
    is_present: &mut [bool],
) -> Place {
    let (ns, local) = (xml::namespace_of(child), name(child));
    let is_registered = EXTENDED.names.contains(&local);
    let rule = match () {
        () if is_own || ns.is_empty() => &ELEMENT,
        () if ns == EXTENDED.ns && !is_registered => &EXTENSION,
        () if is_registered && super::has_no_namespace_of_its_own(child) => &EXTENSION,
        () => return Place::Extension,
    };
    let meant = civic_names::meant(local);
    let rank = meant.and_then(|(_, meant)| civic_names::rank(meant));
    let is_taken = rank.is_some_and(|rank| std::mem::replace(&mut is_present[rank], true));
    let elsewhere = |home: &Vocabulary| home.ns != if is_own { BASE.ns } else { ns };
    let help = match meant {
        Some((_, meant)) if is_taken => {
            format!(
                "the address has <{meant}> already: remove it, or put it in a namespace of your own"
            )
        }
        Some((home, meant)) if meant == local => {
            format!(
                "<{local}> belongs in {}'s namespace: {}",
                home.owner,
                how_to_move_to(child, home.ns)
            )
        }
        Some((home, meant)) if elsewhere(home) => {
            format!("did you mean <{meant}>, in the namespace {}?", home.ns)
        }
        Some((_, meant)) => format!("did you mean <{meant}>?"),
        None => "put an extension in a namespace of its own".into(),
    };
    let message = match ns {
        _ if rule.code == ELEMENT.code => format!("<{local}> is not an element of a civic address"),
        _ if is_registered => format!("<{local}> is in LoST's namespace, where it means nothing"),
        _ => format!("RFC 6848's namespace has no <{local}>"),
    };
    context.report(rule.at(tag_span(child), message, help));
    match rank {
        // As it stands it is a proper extension, so its place is no error.
        _ if rule.code == EXTENSION.code => Place::Extension,
        Some(_) if is_taken => Place::Nowhere,
        Some(rank) => Place::Rank(rank),
        None => Place::Extension,
    }
}

fn check_namespaces(context: &mut Context, address: Node, parts: &[(usize, Node)]) {
    let known = parts.iter().filter(|&&(rank, part)| ELEMENTS[rank] == name(part));
    let mut all = std::iter::once(address).chain(known.map(|&(_, part)| part));
    let Some(element) = all.find(|&element| xml::namespace_of(element) != CIVIC_NS) else { return };
    let help = if tag_span(element).len() == name(element).len() + 1 {
        format!("write xmlns=\"{CIVIC_NS}\" on <civicAddress>, and no other xmlns on its parts")
    } else {
        how_to_move_to(element, CIVIC_NS)
    };
    let message = format!("<{}> is not in the civic address namespace", name(element));
    context.report(NAMESPACE.at(tag_span(element), message, help));
}

fn check_values(context: &mut Context, address: Node, parts: &[(usize, Node)]) {
    let has_words = |node: &Node| node.is_text() && !node.text().is_none_or(xml::is_blank);
    if let Some(text) = address.children().find(has_words) {
        let help = "put it in a part, such as <RD> or <LOC>, or remove it";
        context.report(VALUE.at(
            text_span(text),
            "text stands between the parts of the address",
            help,
        ));
    }
    check_language(context, address);
    for &(rank, part) in parts {
        let local = ELEMENTS[rank];
        let takes_language = !matches!(local, "country" | "PLC");
        for attribute in part.attributes() {
            let own = Name::of_attribute(&attribute);
            if takes_language && own.is(xml::XML_NS, "lang") {
                check_language(context, part);
            } else if !own.is_xsi() {
                let message = format!("`{own}` is not allowed on <{local}>");
                context.report(VALUE.at(attribute.range(), message, "remove it"));
            }
        }
        if let Some(inner) = part.first_element_child() {
            let message = format!("<{local}> has an element in it, where only text may be");
            context.report(VALUE.at(
                tag_span(inner),
                message,
                "remove its tags, and keep the text",
            ));
        } else if local == "country" {
            check_country(context, part);
        }
    }
}

fn check_language(context: &mut Context, element: Node) {
    let is_wrong =
        |tag: &str| !tag.is_empty() && !Type::named("language").accepts(tag, Scope::Bare);
    if let Some(language) = element.attribute_node((xml::XML_NS, "lang"))
        && is_wrong(language.value())
    {
        let message = format!("{} is not a language tag", quoted(language.value()));
        context.report(VALUE.at(language.range(), message, "write one such as en or de-AT"));
    }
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
        let help = match in_order.iter().find(|&&other| other > rank) {
            Some(&next) => format!("move it just before <{}>", ELEMENTS[next]),
            None => format!("move it just after <{}>", ELEMENTS[in_order[in_order.len() - 1]]),
        };
        context.report(ORDER.at(
            tag_span(part),
            format!("<{}> is out of order in the address", name(part)),
            help,
        ));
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
        context.report(COUNTRY.at(
            text_span(country),
            format!("{} is not a country code", quoted(code)),
            help,
        ));
    } else if !is_assigned(code)
        && !matches!(code.as_bytes(), b"AA" | b"ZZ" | [b'X', _] | [b'Q', b'M'..=b'Z'])
    {
        let help = if code == "UK" { "the United Kingdom is GB" } else { "see ISO 3166-1" };
        context.report(UNASSIGNED_COUNTRY.at(
            text_span(country),
            format!("{} is no country's code", quoted(code)),
            help,
        ));
    }
}
