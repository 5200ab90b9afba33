//! The words and the facts for a difference in an identity constraint or in the rules for IDs.

use serde_json::{Value, json};

use crate::datatype::{Reading, Role, Type};
use crate::grammar::{ConstraintKind, Path, Place};
use crate::prove::{How, Rule, Unlike};
use crate::side::{Pair, Side};
use crate::words::{self, quoted};

/// `side` accepts more, and `holders` are the elements that hold the constraint or the value.
pub fn sentence(rule: &Rule, side: Side, holders: &str, labels: &Pair<String>) -> String {
    let (this, other) = (&labels[side], &labels[side.other()]);
    match rule {
        Rule::Constraint { name, kind, selector, fields, reads } => {
            let fields = words::and(fields.iter().map(|field| format!("`{}`", Path::xpath(field))));
            let selector = Path::xpath(selector);
            let (noun, demand) = match kind {
                ConstraintKind::Unique => ("unique constraint", format!("differ in {fields}")),
                ConstraintKind::Key => ("key", format!("have {fields}, and differ in that")),
                ConstraintKind::KeyRef(key) => {
                    ("keyref", format!("match `{}` in {fields}", key.local))
                }
            };
            let why = reads.as_ref().map_or(String::new(), |(element, unlike)| {
                format!(": {}", seen(unlike, &format!("<{element}>"), side, labels))
            });
            format!(
                "{this} accepts {holders} where {other} does not, by its {noun} `{}` that each `{selector}` must {demand}{why}",
                name.local
            )
        }
        Rule::Identifier(Unlike { how: How::SecondId, .. }) => {
            format!("{this} allows two ID attributes on {holders}; {other} allows one")
        }
        Rule::Identifier(unlike) => {
            let role = |side: Side| match &unlike.how {
                How::Types(types) => types[side].meaning().roles().into_iter().flatten().next(),
                _ => None,
            };
            let what = match (role(side), role(side.other())) {
                (Some(Role::Id), None) => "a reference that finds its target",
                (None, Some(Role::Id)) => "a repeated value",
                (None, Some(Role::IdRef)) => "a value that is no ID in the document",
                (None, Some(Role::Entity)) => "a value that names no entity",
                _ => {
                    return format!(
                        "{this} accepts a document that {other} rejects through the rules for IDs: {}",
                        seen(unlike, holders, side, labels)
                    );
                }
            };
            format!(
                "{this} accepts {what} where {other} does not: {}",
                seen(unlike, holders, side, labels)
            )
        }
    }
}

fn seen(
    Unlike { place, how }: &Unlike,
    element: &str,
    side: Side,
    labels: &Pair<String>,
) -> String {
    let subject = match place {
        Place::Attribute(name) => format!("`{name}` on {element}"),
        Place::Content => element.into(),
    };
    let contrast = |verb: &str, each: Pair<String>| {
        let other = side.other();
        format!(
            "{subject} {verb} {} in {}, and {} in {}",
            each[side], labels[side], each[other], labels[other]
        )
    };
    match how {
        How::Types(types) => contrast("is", Pair::new(|side| typed(&types[side]))),
        How::Defaults(defaults) => contrast(
            "defaults to",
            Pair::new(|side| defaults[side].as_deref().map_or("nothing".into(), quoted)),
        ),
        How::Nillable(side) => {
            format!("{} makes {element} nillable, which a key's field cannot be", labels[*side])
        }
        How::Skipped(side) => format!("a wildcard of {} skips {element}", labels[*side]),
        How::SecondId => format!("{subject} is a second ID"),
    }
}

fn typed(datatype: &Type) -> String {
    match datatype.reading() {
        Reading::Untyped => "untyped".into(),
        Reading::NoValue => "without a simple type".into(),
        Reading::Nil => "nil".into(),
        Reading::Typed if *datatype == Type::text() => "an xs:string".into(),
        // RELAX NG checks no ID in an element's content, whatever its type is called.
        _ if !datatype.has_role()
            && datatype.builtins().iter().any(|name| name.starts_with("ID")) =>
        {
            format!("{datatype} that is not checked")
        }
        _ => datatype.to_string(),
    }
}

/// The members that `rule` adds to a difference's facts.
pub fn facts(rule: &Rule) -> Vec<(&'static str, Value)> {
    let unlike_facts = |Unlike { place, how }: &Unlike| {
        let attributes =
            if let Place::Attribute(name) = place { json!([name.to_string()]) } else { json!([]) };
        let how = match how {
            How::Types(types) => ("types", json!(Pair::new(|side| typed(&types[side])))),
            How::Defaults(defaults) => ("defaults", json!(defaults)),
            How::Nillable(side) => ("nillable_in", json!(side)),
            How::Skipped(side) => ("skipped_in", json!(side)),
            How::SecondId => ("second_id", json!(true)),
        };
        vec![("attributes", attributes), how]
    };
    match rule {
        Rule::Constraint { name, kind, selector, fields, reads } => {
            let fields: Vec<String> = fields.iter().map(|field| Path::xpath(field)).collect();
            let stated = json!({"name": &*name.local, "kind": kind.tag(), "selector": Path::xpath(selector), "fields": fields});
            let mut facts = vec![("constraint", stated)];
            if let Some((element, unlike)) = reads {
                facts.push(("children", json!([element.to_string()])));
                facts.extend(unlike_facts(unlike));
            }
            facts
        }
        Rule::Identifier(unlike) => unlike_facts(unlike),
    }
}
