//! Records how a RELAX NG schema is written: a clause for each pattern of its syntax tree.

use super::ast::{Component, Join, Kind, Pattern, Wrap};
use crate::grammar::{ClauseId, Compositor, NameClass, Says, Term, Writing};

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
            let part =
                writing.add(Some(id), pattern.site.next_with(facet), says, None, (facet, value));
            writing.state(part, Term::of(Term::Value, (facet, value)), part);
        }
    }
    terms(pattern).into_iter().for_each(|term| writing.state(id, term, id));
    id
}

fn terms(pattern: &Pattern) -> Vec<Term> {
    vec![match &pattern.kind {
        Kind::Join(join, _) => compositor(*join),
        Kind::Wrap(Wrap::Optional, _) => Term::OPTIONAL,
        Kind::Wrap(Wrap::OneOrMore, _) => Term::UNBOUNDED,
        Kind::Wrap(Wrap::ZeroOrMore, _) => return vec![Term::OPTIONAL, Term::UNBOUNDED],
        Kind::Wrap(Wrap::List, _) => Term::of(Term::Value, "list"),
        Kind::Wrap(Wrap::Mixed, _) | Kind::Text => Term::of(Term::Value, "mixed"),
        Kind::Ref(name) | Kind::ParentRef(name) => Term::of(Term::Reference, name),
        Kind::Value(datatype, literal) => Term::of(Term::Value, (&datatype.name, &literal.text)),
        Kind::Data { datatype, .. } => Term::of(Term::Value, &datatype.name),
        Kind::NotAllowed => Term::Absent,
        Kind::Element(..) | Kind::Attribute(..) | Kind::Empty | Kind::Grammar(_) => {
            return Vec::new();
        }
    }]
}

pub fn compositor(join: Join) -> Term {
    Term::Compositor(match join {
        Join::Group => Compositor::Sequence,
        Join::Choice => Compositor::Choice,
        Join::Interleave => Compositor::Interleave,
    })
}

pub fn definition(component: &Component, writing: &mut Writing) -> ClauseId {
    let name = component.name.as_deref().unwrap_or("start");
    writing.define(Term::of(Term::Reference, name));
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
