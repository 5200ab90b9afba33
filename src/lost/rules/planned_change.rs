//! The extension's elements, `asOf` and `revalidateAfter`.

use super::{Context, attribute, children, has_zone, name};
use crate::datatype::Scope;
use crate::diagnostic::{self, Remark, attribute_span, rules, tag_span, text_span};
use crate::generate::declared_type;
use crate::grammar::Grammar;
use crate::words::{self, quoted};
use crate::xml::{self, Name, Node};

rules! {
    NAMESPACE: Error, "extension-namespace", "draft -18, section 7",
        "<asOf> and <revalidateAfter> are in the namespace urn:ietf:params:xml:ns:lostPlannedChange1. \
         In LoST's own namespace they make a message invalid, and in another they are ignored.";
    SCHEMA: Error, "extension-schema", "draft -18, section 7",
        "The element does not fit the extension schema. <asOf> holds an xs:dateTime, and \
         <revalidateAfter> an xs:dateTime or NO-EXPIRATION.";
    PLACE: Error, "extension-place", "draft -18, sections 4, 5 and 7",
        "<asOf> stands once in <findService> or <findServiceResponse>, and <revalidateAfter> once in \
         <locationValidation>. Anywhere else a peer will not look for them.";
    ZONE: Error, "as-of-time-zone", "draft -18, section 4",
        "The time in <asOf> has a required time zone.";
    LOOSE_ZONE: Note, "revalidate-after-time-zone", "draft -18, section 5",
        "The draft does not require a time zone in <revalidateAfter>, but without one the client \
         has to guess the server's.";
    NO_CACHE: Error, "as-of-no-cache", "draft -18, section 4",
        "In a response with <asOf>, every mapping MUST have expires=\"NO-CACHE\", so that a mapping \
         for another time is never used to route a call.";
    OBSOLETE: Warning, "extension-obsolete", "draft -18, sections 3 to 5",
        "The form comes from an earlier revision of the draft. <plannedChange> gave way to <asOf> and \
         the poll interface, and <ttl>, <validUntil> and <expires> to <revalidateAfter>.";
}

const ELEMENTS: [(&str, &[&str]); 2] = [
    ("asOf", &["findService", "findServiceResponse"]),
    ("revalidateAfter", &["locationValidation"]),
];

/// The namespace in which `grammar` declares the elements that these rules are about.
pub fn namespace(grammar: &Grammar) -> Option<&str> {
    let roots = grammar.root_names();
    let has_all =
        |ns: &&str| ELEMENTS.iter().all(|(local, _)| roots.iter().any(|own| own.is(ns, local)));
    roots.iter().map(|root| &*root.ns).find(has_all)
}

/// The extension's own namespace, or one that was plainly meant to be it.
fn is_meant(ns: &str, parent: Node) -> bool {
    ns.is_empty()
        || ns == xml::namespace_of(parent)
        || ns.to_ascii_lowercase().contains("plannedchange")
}

/// The <asOf> of a request or a response, even if its namespace is wrong.
pub fn as_of(root: Node<'_>) -> Option<Node<'_>> {
    xml::child_elements(root)
        .find(|&child| name(child) == "asOf" && is_meant(xml::namespace_of(child), root))
}

/// Checks the extension's elements among the children of a LoST element.
pub fn check(context: &mut Context, parent: Node) {
    let Some(grammar) = context.extension.as_ref().map(|validator| validator.grammar()) else {
        return;
    };
    let Some(own_ns) = namespace(grammar) else { return };
    let mut seen = [false; ELEMENTS.len()];
    for child in xml::child_elements(parent) {
        let ns = xml::namespace_of(child);
        let replacement = match name(child) {
            "plannedChange" | "invalidAsOf" => {
                Some("send <asOf> in <findService>, and poll for planned changes")
            }
            "ttl" | "validUntil" | "expires" => {
                Some("put <revalidateAfter> in <locationValidation>")
            }
            "uriNotStored" => Some("remove it: the poll interface has replaced stored URIs"),
            _ => None,
        };
        match (ELEMENTS.iter().position(|(own, _)| *own == name(child)), replacement) {
            (None, None) if ns != own_ns => {}
            _ if ns != own_ns && !is_meant(ns, parent) => {}
            // A later draft may declare more, and its schema then judges those.
            (None, _) if grammar.root_names().contains(&&Name::of(child)) => {}
            (Some(index), _) => check_element(
                context,
                child,
                parent,
                (own_ns, index),
                std::mem::replace(&mut seen[index], true),
            ),
            (None, Some(help)) if !ns.is_empty() || name(child) != "expires" => {
                context.report(OBSOLETE.at(
                    tag_span(child),
                    format!("<{}> is from an earlier revision of the draft", name(child)),
                    help,
                ));
            }
            (None, Some(_)) => {}
            (None, None) => {
                let help = words::nearest(name(child), ELEMENTS.map(|(own, _)| own))
                    .map_or("it defines only <asOf> and <revalidateAfter>".into(), |meant| {
                        format!("did you mean <{meant}>?")
                    });
                context.report(SCHEMA.at(
                    tag_span(child),
                    format!("the extension has no element <{}>", name(child)),
                    help,
                ));
            }
        }
    }
    if name(parent) == "findServiceResponse" && as_of(parent).is_some() {
        for mapping in children(parent, "mapping").filter(|&mapping| {
            attribute(mapping, "expires").is_some_and(|expires| expires != "NO-CACHE")
        }) {
            context.report(NO_CACHE.at(
                attribute_span(mapping, "expires"),
                "this mapping can be cached, but the response is <asOf> another time",
                "write expires=\"NO-CACHE\"",
            ));
        }
    }
}

/// The schema's own remark on an element in LoST's namespace gives way to ours, so this says where
/// it must go to stand at the extension point, which is last but for <locationUsed>.
fn and_move(element: Node, parent: Node) -> String {
    let ns = xml::namespace_of(parent);
    if xml::namespace_of(element) != ns {
        return String::new();
    }
    let own = || xml::child_elements(parent).filter(|&child| xml::namespace_of(child) == ns);
    let last_before = own()
        .filter(|&child| child > element && !["locationUsed", name(element)].contains(&name(child)))
        .last()
        .map(name);
    match last_before {
        Some(last) => format!(", and move it just after <{last}>"),
        None if own().any(|child| child < element && name(child) == "locationUsed") => {
            ", and move it just before <locationUsed>".into()
        }
        None => String::new(),
    }
}

fn check_element(
    context: &mut Context,
    element: Node,
    parent: Node,
    (own_ns, index): (&str, usize),
    is_repeated: bool,
) {
    let (local, parents) = ELEMENTS[index];
    let ns = xml::namespace_of(element);
    if ns != own_ns {
        let found = if ns.is_empty() {
            "no namespace".into()
        } else if ns == xml::namespace_of(parent) {
            "LoST's own namespace".into()
        } else {
            format!("the namespace {}", quoted(ns))
        };
        let is_at_home = !is_repeated && parents.contains(&name(parent));
        let place = if is_at_home { and_move(element, parent) } else { String::new() };
        context.report(NAMESPACE.at(
            tag_span(element),
            format!("<{local}> is in {found}, not the extension's"),
            format!("write <{local} xmlns=\"{own_ns}\">{}", place),
        ));
    }
    if !parents.contains(&name(parent)) {
        let help = format!(
            "move it {}",
            words::or(parents.iter().map(|&parent| match parent {
                "findServiceResponse" => format!("just after the <path> of <{parent}>"),
                _ => format!("to the end of <{parent}>"),
            }))
        );
        context.report(PLACE.at(
            tag_span(element),
            format!("<{local}> cannot stand in <{}>", name(parent)),
            help,
        ));
    } else if is_repeated {
        context.report(PLACE.at(
            tag_span(element),
            format!("<{}> has a second <{local}>", name(parent)),
            "keep one",
        ));
    }

    let text = xml::text_of(element);
    let Some(extension) = context.extension.as_deref_mut() else { return };
    let datatype = declared_type(extension.grammar(), &Name::new(own_ns, local), None);
    if ns == own_ns && extension.accepts(element) == Ok(false) {
        let faults = extension.diagnose(element);
        faults.iter().map(diagnostic::of_fault).for_each(
            |Remark { span, message, help, .. }| context.report(SCHEMA.at(span, message, help)),
        );
    } else if let Some(datatype) = datatype.filter(|datatype| !datatype.accepts(&text, Scope::Bare))
    {
        context.report(SCHEMA.at(
            text_span(element),
            format!("{} is not a valid value for <{local}>", quoted(&text)),
            datatype.advice(&text),
        ));
    } else if !has_zone(&text) && xml::trim(&text) != "NO-EXPIRATION" {
        let rule = if local == "asOf" { &ZONE } else { &LOOSE_ZONE };
        context.report(rule.at(
            text_span(element),
            format!("<{local}> has no time zone"),
            "add Z for UTC, or an offset such as -05:00",
        ));
    }
}
