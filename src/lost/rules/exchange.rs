//! A response against its request.

use super::{Context, attribute, children, location, name, planned_change};
use crate::diagnostic::{attribute_span, rules, tag_span};
use crate::lost::{EXCHANGES, FAILURES};
use crate::words::{self, quoted};
use crate::xml::{self, Node};

rules! {
    TYPE: Error, "response-type", "RFC 5222, section 3",
        "Each request is answered by its own kind of response, or by <errors> or <redirect>.";
    LOCATION_USED: Error, "location-used", "RFC 5222, section 7",
        "<locationUsed> gives the id of one of the request's locations.";
    NO_LOCATION_USED: Warning, "location-used-missing", "RFC 5222, section 7",
        "When a request has several locations, only <locationUsed> tells the client which one the \
         answer is for.";
    BOUNDARY_PROFILE: Error, "boundary-profile", "RFC 5222, sections 5.5 and 12.1",
        "At least one of a mapping's boundaries MUST be in the profile of the location that was used.";
    UNASKED: Error, "as-of-unasked", "draft -18, section 4",
        "A response MUST NOT have <asOf> unless its request had one.";
    NO_VALIDATION: Note, "validation-missing", "RFC 5222, section 8.4.2",
        "A server SHOULD answer validateLocation=\"true\" on a civic address with \
         <locationValidation>, though its policy may be to leave it out.";
}

pub fn check(context: &mut Context) {
    let response = context.root;
    let Some((request, expected)) = context.request.and_then(|request| {
        Some((request, EXCHANGES.iter().find(|(own, _)| *own == name(request))?.1))
    }) else {
        return;
    };
    if name(response) != expected {
        if !FAILURES.contains(&name(response)) {
            context.report(TYPE.at(
                tag_span(response),
                format!("<{}> does not answer <{}>", name(response), name(request)),
                format!("answer with <{expected}>, <errors> or <redirect>"),
            ));
        }
        return;
    }
    let used = locations_used(context, request, response);
    let profiles: Option<Vec<&str>> =
        used.iter().map(|&location| location::profile(location)).collect();
    if let Some(profiles) = profiles.filter(|profiles| !profiles.is_empty()) {
        for mut boundaries in
            children(response, "mapping").map(|mapping| children(mapping, "serviceBoundary"))
        {
            if boundaries.clone().all(|boundary| {
                location::profile(boundary).is_some_and(|profile| !profiles.contains(&profile))
            }) && let Some(first) = boundaries.next()
            {
                let help = format!(
                    "give a boundary in the profile {}",
                    words::or(profiles.iter().map(|profile| quoted(profile)))
                );
                context.report(BOUNDARY_PROFILE.at(
                    attribute_span(first, "profile"),
                    "no boundary is in the profile of the request's location",
                    help,
                ));
            }
        }
        let was_asked = matches!(attribute(request, "validateLocation"), Some("true" | "1"))
            && profiles == ["civic"];
        if was_asked && children(response, "locationValidation").next().is_none() {
            context.report(NO_VALIDATION.at(
                tag_span(response),
                "the request asked for validation, and the response has none",
                "add <locationValidation> after the mappings",
            ));
        }
    }
    if let (None, Some(as_of)) = (planned_change::as_of(request), planned_change::as_of(response)) {
        context.report(UNASKED.at(
            tag_span(as_of),
            "the response has <asOf>, but its request had none",
            "remove it, and answer for the present",
        ));
    }
}

/// The location that the response names, or else all that it might have used.
fn locations_used<'a>(context: &mut Context, request: Node<'a>, response: Node) -> Vec<Node<'a>> {
    let offered: Vec<Node> = children(request, "location").collect();
    let ids = || offered.iter().filter_map(|&location| attribute(location, "id"));
    let Some(element) = children(response, "locationUsed").next() else {
        if offered.len() > 1 {
            context.report(NO_LOCATION_USED.at(
                tag_span(response),
                "the response does not say which location it is for",
                "end it with <locationUsed id=\"…\"/>",
            ));
        }
        return offered;
    };
    let Some(id) = attribute(element, "id").filter(|_| ids().next().is_some()) else {
        return offered;
    };
    if let Some(&used) = offered.iter().find(|&&location| {
        attribute(location, "id").is_some_and(|own| xml::tokens(own).eq(xml::tokens(id)))
    }) {
        return vec![used];
    }
    context.report(LOCATION_USED.at(
        attribute_span(element, "id"),
        format!("the request has no location with the id {}", quoted(id)),
        format!("name the location that was used: {}", words::or(ids().map(quoted))),
    ));
    offered
}
