//! The terms that an element of a schema document states.

use super::components::Component;
use crate::grammar::{Compositor, Term};
use crate::xml;

/// What its tag says, or the lack of an attribute.
pub fn of_tag(component: Component) -> Option<Term> {
    Some(match (component.tag(), component.raw("value")) {
        ("choice", _) => Term::Compositor(Compositor::Choice),
        // Its parts are the head of a substitution group and the members.
        ("element", _) if component.raw("ref").is_some() => Term::Compositor(Compositor::Choice),
        ("all", _) => Term::Compositor(Compositor::Interleave),
        ("attribute", _) if !component.is_global() && component.get("use") != Some("required") => {
            Term::OPTIONAL
        }
        (tag @ ("list" | "union"), _) => Term::of(Term::Value, tag),
        (facet, Some(value)) => Term::of(Term::Value, (facet, value)),
        _ => return None,
    })
}

pub fn of_attribute(component: Component, name: &str) -> Vec<Term> {
    let (text, is_set) = (component.get(name).unwrap_or(""), component.flag(name) == Some(true));
    let is_reference = component.raw("ref").is_some();
    let term = match (name, text, text.parse::<u64>()) {
        ("maxOccurs", _, Ok(0)) | ("use", "prohibited", _) => Term::Absent,
        ("minOccurs" | "maxOccurs", _, Ok(1)) => return Vec::new(),
        ("minOccurs", _, count) => Term::Fewest(count.unwrap_or(u64::MAX)),
        ("maxOccurs", _, count) => Term::Most(count.unwrap_or(u64::MAX)),
        ("abstract", ..) if is_set && component.tag() == "element" => Term::Absent,
        ("form", ..) => Term::Form,
        ("processContents", ..) => Term::of(Term::Processing, text),
        ("fixed" | "default", ..) if is_reference => Term::of(Term::ValueOfUse, (name, text)),
        ("fixed" | "default", ..) => Term::of(Term::Value, (name, text)),
        ("mixed" | "nillable", ..) if is_set => Term::of(Term::Value, name),
        ("type" | "base" | "itemType" | "memberTypes", ..) => {
            return xml::tokens(text).filter_map(|qname| of_type(component, qname)).collect();
        }
        _ => return Vec::new(),
    };
    vec![term]
}

fn of_type(component: Component, qname: &str) -> Option<Term> {
    let name = component.resolve(qname).ok()?;
    Some(match &*name.ns {
        xml::XSD_NS => Term::of(Term::Value, &*name.local),
        _ => reference(&name.local),
    })
}

pub fn reference(local: &str) -> Term {
    Term::of(Term::Reference, local)
}
