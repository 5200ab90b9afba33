//! Mappings, and the service that a request names.

use super::{Context, attribute, children, name};
use crate::datatype::{Clock, Moment, Primitive, Scope, Type};
use crate::diagnostic::{attribute_span, rules, tag_span, text_span};
use crate::words::quoted;
use crate::xml::{self, Node};

rules! {
    TIME: Warning, "mapping-time", "RFC 5222, sections 5.1 and 5.2",
        "lastUpdated and expires are written in canonical form: in UTC, with a final Z. Caches \
         compare lastUpdated to tell which of two mappings is newer.";
    SERVICE: Error, "mapping-service", "RFC 5222, section 5.4",
        "A mapping names the service that it is for. The text makes <service> mandatory, although \
         the schemas let it be absent.";
    NO_URI: Warning, "mapping-no-uri", "RFC 5222, section 5.8",
        "A mapping gives one or more <uri> elements. Without one, a call cannot be routed.";
    RELATIVE_URI: Error, "uri-not-absolute", "RFC 5222, section 5.8",
        "The URLs of a mapping MUST be absolute, so each begins with a scheme such as sip:.";
    REPEATED_SCHEME: Error, "uri-scheme-repeated", "RFC 5222, section 5.8",
        "Each URL scheme MUST appear at most once in a mapping. sip and sips count as two.";
    NO_SERVICE: Warning, "request-service", "RFC 5222, section 8.3.2",
        "<findService> says in <service> which service is wanted. The schemas let it be absent, \
         but then a server has nothing to look up.";
}

pub fn check(context: &mut Context, element: Node) {
    match name(element) {
        "mapping" => check_mapping(context, element),
        "findService" if !has_service(element) => {
            context.report(NO_SERVICE.at(tag_span(element), "<findService> names no service", "add <service>urn:service:sos</service>, or the service wanted, after the locations"));
        }
        _ => {}
    }
}

/// A misspelt or unqualified <service> has its own diagnostic.
fn has_service(parent: Node) -> bool {
    has_like(parent, "service")
}

fn has_like(parent: Node, local: &'static str) -> bool {
    children(parent, local).next().is_some()
        || xml::child_elements(parent).any(|child| {
            [xml::namespace_of(parent), ""].contains(&xml::namespace_of(child))
                && crate::words::nearest(name(child), [local]).is_some()
        })
}

fn check_mapping(context: &mut Context, mapping: Node) {
    for which in ["lastUpdated", "expires"] {
        let is_off = |time: &&str| {
            !time.ends_with('Z') && Type::named("dateTime").accepts(time, Scope::Bare)
        };
        if let Some(time) = attribute(mapping, which).filter(is_off) {
            let moment = Moment::read(Primitive::DateTime, time);
            let (fault, help) = match moment.clock {
                Clock::Zoned => (
                    "has an offset, where UTC is required",
                    format!("write it as {}", moment.write(Primitive::DateTime, 0)),
                ),
                Clock::Local => ("has no time zone", "give the time in UTC, with a final Z".into()),
            };
            context.report(TIME.at(
                attribute_span(mapping, which),
                format!("`{which}` {fault}"),
                help,
            ));
        }
    }
    if !has_service(mapping) {
        context.report(SERVICE.at(
            tag_span(mapping),
            "<mapping> has no <service>",
            "add <service> with the URN that this mapping is for, after any <displayName>",
        ));
    }
    if !has_like(mapping, "uri") {
        context.report(NO_URI.at(
            tag_span(mapping),
            "<mapping> has no <uri>",
            "add a <uri> with the service's URL, after <service> and any boundary",
        ));
    }
    let mut schemes = rustc_hash::FxHashSet::default();
    for uri in children(mapping, "uri") {
        let text = xml::text_of(uri);
        let is_scheme = |scheme: &&str| {
            scheme.starts_with(|c: char| c.is_ascii_alphabetic())
                && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
        };
        match xml::trim(&text)
            .split_once(':')
            .map(|(scheme, _)| scheme)
            .filter(is_scheme)
            .map(str::to_ascii_lowercase)
        {
            Some(scheme) if schemes.contains(&scheme) => {
                context.report(REPEATED_SCHEME.at(
                    text_span(uri),
                    format!("this is the mapping's second {scheme}: URL"),
                    "keep one URL for each scheme",
                ));
            }
            Some(scheme) => drop(schemes.insert(scheme)),
            // The schema reports what is no URI at all.
            None if !Type::named("anyURI").accepts(&text, Scope::Bare) => {}
            None => context.report(RELATIVE_URI.at(
                text_span(uri),
                format!("{} is not an absolute URL", quoted(xml::trim(&text))),
                "begin it with its scheme, such as sip:",
            )),
        }
    }
}
