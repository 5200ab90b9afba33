//! Records how a RELAX NG schema is written: a clause for each pattern of its syntax tree.

use super::ast::{Component, Construct, Join, Pattern, Wrap};
use crate::grammar::{ClauseId, Compositor, NameClass, Says, Term, Writing};

pub fn record(pattern: &Pattern, parent: Option<ClauseId>, writing: &mut Writing) -> ClauseId {
    let local = |names: &NameClass| Some(names.listed().first()?.local.to_string());
    let (says, stated) = match &pattern.kind {
        Construct::Element(names, _) => (Says::Element(local(names)), "element".into()),
        Construct::Attribute(names, _) => (Says::Attribute(local(names)), "attribute".into()),
        Construct::Join(join, _) => (Says::Structure, format!("{join:?}")),
        Construct::Wrap(Wrap::List, _) => (Says::Value, "list".into()),
        Construct::Wrap(Wrap::Mixed, _) => (Says::Text, "mixed".into()),
        Construct::Wrap(wrap, body) => {
            (Says::Structure, format!("{wrap:?} {:?}", first_name(body)))
        }
        Construct::Ref(name) | Construct::ParentRef(name) => {
            (Says::Structure, format!("ref {name}"))
        }
        Construct::Text => (Says::Value, "text".into()),
        Construct::Empty => (Says::Value, "empty".into()),
        Construct::NotAllowed | Construct::Grammar(_) => (Says::Structure, String::new()),
        Construct::Value(datatype, literal) => (
            Says::Facet("enumeration".into(), literal.text.clone()),
            format!("{} {}", datatype.name, literal.text),
        ),
        Construct::Data { datatype, .. } => (Says::Value, format!("data {}", datatype.name)),
    };
    let scope = match &says {
        Says::Element(name) | Says::Attribute(name) => name.clone(),
        _ => None,
    };
    let id = writing.add(parent, pattern.site.clone(), says, scope.as_deref(), stated);
    if let Construct::Element(names, _) | Construct::Attribute(names, _) = &pattern.kind {
        writing.set_names(id, names.clone());
    }
    if let Construct::Data { params, .. } = &pattern.kind {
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
        Construct::Join(join, _) => compositor(*join),
        Construct::Wrap(Wrap::Optional, _) => Term::OPTIONAL,
        Construct::Wrap(Wrap::OneOrMore, _) => Term::UNBOUNDED,
        Construct::Wrap(Wrap::ZeroOrMore, _) => return vec![Term::OPTIONAL, Term::UNBOUNDED],
        Construct::Wrap(Wrap::List, _) => Term::of(Term::Value, "list"),
        Construct::Wrap(Wrap::Mixed, _) | Construct::Text => Term::of(Term::Value, "mixed"),
        Construct::Ref(name) | Construct::ParentRef(name) => Term::of(Term::Reference, name),
        Construct::Value(datatype, literal) => {
            Term::of(Term::Value, (&datatype.name, &literal.text))
        }
        Construct::Data { datatype, .. } => Term::of(Term::Value, &datatype.name),
        Construct::NotAllowed => Term::Absent,
        Construct::Element(..)
        | Construct::Attribute(..)
        | Construct::Empty
        | Construct::Grammar(_) => {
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
        Construct::Element(names, _) | Construct::Attribute(names, _) => {
            Some(&names.listed().first()?.local)
        }
        Construct::Ref(name) | Construct::ParentRef(name) => Some(name),
        Construct::Join(_, members) => members.iter().find_map(first_name),
        Construct::Wrap(_, body) => first_name(body),
        _ => None,
    }
}
