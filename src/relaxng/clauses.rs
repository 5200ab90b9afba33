//! Records how a RELAX NG schema is written: a clause for each pattern of its syntax tree.

use super::ast::{Component, Kind, Pattern, Wrap};
use crate::grammar::{ClauseId, NameClass, Says, Writing};

pub fn record(pattern: &Pattern, parent: Option<ClauseId>, writing: &mut Writing) -> ClauseId {
    let local = |names: &NameClass| Some(names.listed().first()?.local.to_string());
    let (says, stated) = match &pattern.kind {
        Kind::Element(names, _) => (Says::Element(local(names)), "element".into()),
        Kind::Attribute(names, _) => (Says::Attribute(local(names)), "attribute".into()),
        Kind::Join(join, _) => (Says::Structure, format!("{join:?}")),
        Kind::Wrap(Wrap::List, _) => (Says::Value, "list".into()),
        Kind::Wrap(Wrap::Mixed, _) => (Says::Text, "mixed".into()),
        Kind::Wrap(wrap, body) => (Says::Structure, format!("{wrap:?} {:?}", first_name(body))),
        Kind::Ref(name) | Kind::ParentRef(name) => (Says::Structure, format!("ref {name}")),
        Kind::Text => (Says::Value, "text".into()),
        Kind::Empty => (Says::Value, "empty".into()),
        Kind::NotAllowed | Kind::Grammar(_) => (Says::Structure, String::new()),
        Kind::Value(datatype, literal) => (
            Says::Facet("enumeration".into(), literal.text.clone()),
            format!("{} {}", datatype.name, literal.text),
        ),
        Kind::Data { datatype, .. } => (Says::Value, format!("data {}", datatype.name)),
    };
    let scope = match &says {
        Says::Element(name) | Says::Attribute(name) => name.clone(),
        _ => None,
    };
    let id = writing.add(parent, pattern.site.clone(), says, scope.as_deref(), stated);
    if let Kind::Element(names, _) | Kind::Attribute(names, _) = &pattern.kind {
        writing.set_names(id, names.clone());
    }
    if let Kind::Data { params, .. } = &pattern.kind {
        for (facet, value) in params {
            let says = Says::Facet(facet.clone(), value.clone());
            writing.add(Some(id), pattern.site.next_with(facet), says, None, (facet, value));
        }
    }
    id
}

pub fn definition(component: &Component, writing: &mut Writing) -> ClauseId {
    let name = component.name.as_deref().unwrap_or("start");
    writing.add(None, component.site.clone(), Says::Structure, Some(name), "define")
}

/// Tells one `optional` from the next.
fn first_name(pattern: &Pattern) -> Option<&str> {
    match &pattern.kind {
        Kind::Element(names, _) | Kind::Attribute(names, _) => Some(&names.listed().first()?.local),
        Kind::Ref(name) | Kind::ParentRef(name) => Some(name),
        Kind::Join(_, members) => members.iter().find_map(first_name),
        Kind::Wrap(_, body) => first_name(body),
        _ => None,
    }
}
