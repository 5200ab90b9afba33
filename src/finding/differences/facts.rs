//! A difference as data, for programs.

use serde_json::{Value, json};

use super::scope::Ancestry;
use crate::prove::{Decision, Difference, Holder, Occurs, Subject, What};
use crate::side::Pair;

fn keys(subjects: Vec<&Subject>) -> Value {
    subjects.into_iter().map(Subject::key).collect()
}

fn decisions(decisions: &[Decision]) -> Value {
    let decision = |own: &Decision| {
        let mut object = json!({"attribute": own.subject().key(), "present": !matches!(own, Decision::Absent(_))});
        if let Decision::Valued(_, value) = own {
            object["value"] = json!(value.text);
        }
        object
    };
    decisions.iter().map(decision).collect()
}

pub fn facts(difference: &Difference, ancestry: &Ancestry) -> Value {
    let Difference { accepted_by: side, place, what, given } = difference;
    let mut facts = json!({"kind": difference.kind().name()});
    let mut add = |member: &str, value: Value| {
        if !value.is_null() && value != json!([]) {
            facts[member] = value;
        }
    };
    match &place.holder {
        Holder::Document => {}
        Holder::Unnamed => add("element", json!("*")),
        Holder::Element(name) => {
            add("element", json!(name.to_string()));
            add("namespace", json!(&*name.ns));
            let ways = ancestry.within(name, &place.declarations).into_iter();
            add(
                "under",
                ways.map(|way| Value::from_iter(way.iter().map(ToString::to_string))).collect(),
            );
        }
    }
    add("xsi_type", json!(place.xsi_type.as_ref().map(|name| name.expanded())));
    add("given", decisions(given));
    add("children", keys(what.children()));
    add("attributes", keys(what.attributes()));
    match what {
        What::Child { occurs, .. } => add(
            "occurs",
            json!(Pair::new(|own| if own == *side { *occurs } else { Occurs::NEVER })),
        ),
        What::Repeat { occurs, .. } | What::MissingChild { occurs, .. } => {
            add("occurs", json!(occurs))
        }
        What::MissingChoice { beside, .. } => {
            add("beside", json!(beside.as_ref().map(Subject::key)))
        }
        What::Dependent { sibling, .. } => add("beside", json!(sibling.key())),
        What::Order { is_free, .. } => add("any_order", json!(is_free)),
        What::Attribute { is_required, .. } => add("required", json!(is_required)),
        What::Combination(own) => add("combination", decisions(own)),
        What::Value { types, .. } => {
            let surplus = types[*side].surplus(&types[side.other()]);
            add("types", json!(Pair::new(|side| types[side].to_string())));
            add("values", json!(surplus.listed));
            add(
                "other_values",
                surplus
                    .portions
                    .iter()
                    .map(|own| own.to_string().trim_end_matches(',').to_owned())
                    .collect(),
            );
        }
        What::Xsi { attribute, named_type } => {
            add("attributes", json!([attribute.to_string()]));
            add("xsi_type", json!(named_type.as_ref().map(|name| name.expanded())));
        }
        What::Rule(rule) => {
            super::rules::facts(rule).into_iter().for_each(|(member, value)| add(member, value))
        }
        _ => {}
    }
    facts
}
