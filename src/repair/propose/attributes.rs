//! Edits to the attributes of a type.

use super::pairing::{Hunk, Pairing, alone_and_together};
use super::values;
use crate::prove::Subject;
use crate::repair::layout::{self, attribute_name};
use crate::repair::outline::Attribute;
use crate::repair::piece::{Action, Operation, Piece, Value};
use crate::repair::proposal::{Proposal, Usage};
use crate::xml::{Name, XML_NS};
use crate::xsd::{Component, FIRST_XML_SCHEMA, SymbolSpace};

pub fn propose<'a>(pairing: &Pairing<'a>, subjects: &[&Subject]) -> Vec<Proposal<'a>> {
    let Pairing { wanted, present, .. } = pairing;
    let missing: Vec<_> =
        wanted.attributes.iter().filter(|own| present.attribute(&own.name).is_none()).collect();
    let extra: Vec<_> =
        present.attributes.iter().filter(|own| wanted.attribute(&own.name).is_none()).collect();
    let is_subject = |name: &Name| subjects.iter().any(|subject| subject.name() == Some(name));
    let mut proposals = Vec::new();
    for (new, old) in missing.iter().flat_map(|new| extra.iter().map(move |old| (new, old))) {
        // Two languages can spell one type in two ways.
        let is_likely = new.datatype == old.datatype || missing.len() * extra.len() == 1;
        if (is_subject(&new.name) || is_subject(&old.name)) && is_likely {
            proposals.extend(renamed(pairing, old, new));
        }
    }
    let mut hunks: Vec<Hunk> = Vec::new();
    hunks.extend(missing.iter().filter(|new| is_subject(&new.name)).map(|new| added(pairing, new)));
    hunks.extend(extra.iter().filter(|old| is_subject(&old.name)).map(|old| removed(pairing, old)));
    for new in wanted.attributes.iter().filter(|new| is_subject(&new.name)) {
        hunks.extend(
            present.attribute(&new.name).into_iter().flat_map(|old| changed(pairing, old, new)),
        );
    }
    hunks.push(wildcard(pairing));
    hunks.retain(|hunk| !hunk.is_empty());
    proposals.extend(alone_and_together(hunks));
    proposals
}

fn usage<'p, 'a>(pairing: &'p Pairing<'a>, attribute: &Attribute) -> Option<&'p Usage<'a>> {
    pairing.layout.attribute(pairing.schemas.components, &attribute.name)
}

fn renamed<'a>(pairing: &Pairing<'a>, old: &Attribute, new: &Attribute) -> Option<Proposal<'a>> {
    let usage = usage(pairing, old).filter(|usage| usage.at.get("name").is_some())?;
    Some(usage.propose([Operation::set(usage.at, "name", Some(Value::Local(new.name.clone())))]))
}

/// Puts `new` among the attributes of a type or a group, ahead of any wildcard.
fn put<'a>(holder: &Usage<'a>, new: Piece<'a>) -> Operation<'a> {
    match holder.at.child(&["anyAttribute"]) {
        Some(wildcard) => Action::Before(new).at(wildcard),
        None => Operation::append(holder.at, new),
    }
}

fn added<'a>(pairing: &Pairing<'a>, new: &Attribute) -> Hunk<'a> {
    let Pairing { schemas, layout, .. } = pairing;
    let mut hunk = Vec::new();
    if let Some(prohibited) = usage(pairing, new) {
        hunk.push(prohibited.propose([Operation::set(
            prohibited.at,
            "use",
            new.is_required.then_some("required"),
        )]));
    }
    let declares = |own| attribute_name(schemas.components, own).as_ref() == Some(&new.name);
    let groups = schemas
        .components
        .all(SymbolSpace::AttributeGroup)
        .filter(|(_, group)| group.children().any(declares));
    for (name, _) in groups.take(3) {
        let using = Piece::new("attributeGroup").with("ref", name.clone());
        hunk.extend(
            layout.bodies.iter().rev().map(|body| body.propose([put(body, using.clone())])),
        );
    }
    // A group may be where it was lost, and then one line mends all of the group's users.
    let used = layout.attributes.iter().filter(|usage| usage.at.tag() == "attributeGroup");
    let used: Vec<_> =
        used.flat_map(|using| layout::follow(schemas.components, using, "ref")).collect();
    let is_empty = |group: &&Usage| group.at.children().next().is_none();
    let (emptied, others): (Vec<_>, Vec<_>) = used.iter().partition(is_empty);
    for holder in emptied.into_iter().chain(layout.bodies.iter().rev()).chain(others) {
        hunk.extend(
            schemas.rendered(holder, |renderer| Some(vec![put(holder, renderer.attribute(new))])),
        );
    }
    hunk
}

fn removed<'a>(pairing: &Pairing<'a>, old: &Attribute) -> Hunk<'a> {
    let Some(usage) = usage(pairing, old) else { return Vec::new() };
    let groups =
        usage.via.iter().enumerate().rev().filter(|(_, step)| step.using.tag() == "attributeGroup");
    let without_group = groups.map(|(depth, step)| Proposal {
        operations: vec![Operation::remove(step.using)],
        via: usage.via[..depth].to_vec(),
    });
    // In a restriction, what is left out is inherited.
    let is_restricted = usage.at.parent().is_some_and(|parent| parent.tag() == "restriction");
    let prohibited =
        is_restricted.then(|| usage.propose([Operation::set(usage.at, "use", Some("prohibited"))]));
    std::iter::once(usage.propose([Operation::remove(usage.at)]))
        .chain(without_group)
        .chain(prohibited)
        .collect()
}

fn changed<'a>(pairing: &Pairing<'a>, old: &Attribute, new: &Attribute) -> Vec<Hunk<'a>> {
    let Some(using) = usage(pairing, old) else { return Vec::new() };
    let mut hunks = Vec::new();
    if old.is_required != new.is_required {
        // An attribute with a default cannot be required.
        let default =
            new.default.as_deref().filter(|_| !new.is_required && using.at.raw("fixed").is_none());
        let keeps_default = !new.is_required && old.default.is_some();
        let mut operations =
            vec![Operation::set(using.at, "use", new.is_required.then_some("required"))];
        operations.extend((!keeps_default).then(|| Operation::set(using.at, "default", default)));
        hunks.push(vec![using.propose(operations)]);
    }
    if old.datatype != new.datatype {
        let declaration = layout::follow(pairing.schemas.components, using, "ref")
            .pop()
            .unwrap_or_else(|| using.clone());
        let mut hunk = Vec::new();
        if let Some(holder) =
            [using, &declaration].into_iter().find(|holder| holder.at.raw("fixed").is_some())
        {
            let default = new.default.as_deref().filter(|_| !new.is_required);
            hunk.push(holder.propose([
                Operation::unset(holder.at, "fixed"),
                Operation::set(holder.at, "default", default),
            ]));
        }
        if let Some(only) = values::only_value(&new.datatype) {
            hunk.push(using.propose([
                Operation::unset(using.at, "default"),
                Operation::set(using.at, "fixed", Some(Value::Text(only))),
            ]));
        }
        if &*new.name.ns == XML_NS {
            hunk.push(first_edition(using.at.schema()));
        }
        hunk.extend(values::propose(pairing, &declaration, "type", &new.datatype));
        hunks.push(hunk);
    }
    hunks
}

/// In the first edition of the xml namespace's schema, `xml:lang` cannot be empty.
pub fn first_edition(schema: Component<'_>) -> Proposal<'_> {
    let locate = |import| Operation::set(import, "schemaLocation", Some(FIRST_XML_SCHEMA));
    Proposal::of(schema.children().filter(|&own| imports_xml(own)).map(locate))
}

pub fn imports_xml(directive: Component) -> bool {
    directive.tag() == "import" && directive.get("namespace") == Some(XML_NS)
}

fn wildcard<'a>(pairing: &Pairing<'a>) -> Hunk<'a> {
    let Pairing { schemas, wanted, present, layout } = pairing;
    match (layout.any_attribute(), &wanted.any_attribute) {
        _ if wanted.any_attribute == present.any_attribute => Vec::new(),
        (Some(old), None) => vec![old.propose([Operation::remove(old.at)])],
        (Some(old), Some(new)) => schemas.rendered(old, |renderer| {
            Some(vec![Operation::replace(old.at, renderer.any_attribute(new)?)])
        }),
        (None, new) => (layout.bodies.iter().rev())
            .flat_map(|body| {
                schemas.rendered(body, |renderer| {
                    Some(vec![Operation::append(body.at, renderer.any_attribute(new.as_ref()?)?)])
                })
            })
            .collect(),
    }
}
