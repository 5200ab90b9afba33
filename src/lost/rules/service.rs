//! The names of services.

use super::{Context, name};
use crate::diagnostic::{rules, text_span};
use crate::words::quoted;
use crate::xml::{self, Node};

rules! {
    URN: Warning, "service-urn", "RFC 5222, sections 5.4, 8.3.2 and 11; RFC 5031, section 3",
        "Services are named by URNs, such as urn:service:sos.police. After urn:service: come labels \
         with one dot between them. A label has lower-case letters, digits and inner hyphens, and \
         the first has at most 27. Other URN namespaces have their own rules.";
}

const LONGEST_TOP_LEVEL: usize = 27;

/// `element` is a <service> or a <serviceList>.
pub fn check(context: &mut Context, element: Node) {
    let text = xml::text_of(element);
    let faults: Vec<_> = match name(element) {
        "service" => fault(xml::trim(&text)).into_iter().collect(),
        _ => xml::tokens(&text).filter_map(fault).take(20).collect(),
    };
    for (message, help) in faults {
        context.report(URN.at(text_span(element), message, help));
    }
}

fn fault(service: &str) -> Option<(String, String)> {
    let generic = || "write one URN, such as urn:service:sos".to_owned();
    let mut fields = service.splitn(3, ':');
    let [scheme, namespace, labels] = [(); 3].map(|()| fields.next().unwrap_or(""));
    if !scheme.eq_ignore_ascii_case("urn")
        || namespace.is_empty()
        || labels.is_empty()
        || service.contains(xml::is_space)
    {
        return Some((format!("{} is not a service URN", quoted(service)), generic()));
    }
    let why = fault_in_labels(labels).filter(|_| namespace.eq_ignore_ascii_case("service"))?;
    let mended = Some(mended(labels)).filter(|mended| fault_in_labels(mended).is_none());
    let help = mended.map_or_else(generic, |labels| format!("did you mean urn:service:{labels}?"));
    Some((format!("{} is not a service URN: {why}", quoted(service)), help))
}

fn fault_in_labels(labels: &str) -> Option<&'static str> {
    labels.split('.').enumerate().find_map(|(index, label)| match label {
        "" => Some("it has an empty label"),
        _ if !label.chars().all(|c| c.is_ascii_alphanumeric() || c == '-') => {
            Some("a label has only letters, digits and hyphens")
        }
        _ if label.starts_with('-') || label.ends_with('-') => {
            Some("a label cannot begin or end with a hyphen")
        }
        _ if index == 0 && label.len() > LONGEST_TOP_LEVEL => {
            Some("its first label is longer than 27 characters")
        }
        _ if label.contains(|c: char| c.is_ascii_uppercase()) => Some("labels are in lower case"),
        _ => None,
    })
}

fn mended(labels: &str) -> String {
    let labels = labels.to_ascii_lowercase().replace('_', "-");
    let labels = labels.split(['.', ':', '/', ',']).map(|label| label.trim_matches('-'));
    labels.filter(|label| !label.is_empty()).collect::<Vec<_>>().join(".")
}
