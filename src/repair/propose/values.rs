//! Edits to a simple type.

use super::pairing::{Hunk, Pairing};
use crate::datatype::{Spelling, Type};
use crate::repair::budget::BUDGET;
use crate::repair::compare::hunks;
use crate::repair::layout::{follow, within};
use crate::repair::piece::{Action, Operation, Piece, Value};
use crate::repair::proposal::{Proposal, Usage};
use crate::repair::render::{Typed, spelt};
use crate::xml::{Literal, XSD_NS};
use crate::xsd::{Component, Components};

const REFERENCES: [&str; 3] = ["base", "itemType", "memberTypes"];

/// Gives `user` another type, which it names in `attribute` or holds.
pub fn retype<'a>(user: Component<'a>, attribute: &'a str, typed: Typed<'a>) -> Vec<Operation<'a>> {
    match (typed, user.child(&["simpleType", "complexType"])) {
        (Typed::Named(name), inline) => {
            std::iter::once(Operation::set(user, attribute, Some(name)))
                .chain(inline.map(Operation::remove))
                .collect()
        }
        (Typed::Anonymous(new), Some(inline)) => vec![Operation::replace(inline, new)],
        (Typed::Anonymous(new), None) => {
            vec![Operation::unset(user, attribute), Operation::prepend(user, new)]
        }
    }
}

pub fn only_value(datatype: &Type) -> Option<Literal> {
    let Spelling::Restriction(_, facets) = Spelling::of(datatype) else { return None };
    let mut values = facets.into_iter().filter(|(tag, _)| *tag == "enumeration");
    values.next().filter(|_| values.next().is_none()).map(|(_, only)| only)
}

/// Ways to make `wanted` of the type that `user` names in `attribute` or holds.
pub fn propose<'a>(
    pairing: &Pairing<'a>,
    user: &Usage<'a>,
    attribute: &'static str,
    wanted: &Type,
) -> Hunk<'a> {
    let components = pairing.schemas.components;
    let inline = user.at.child(&["simpleType"]).map(|inline| user.to(inline));
    let definition = inline.or_else(|| follow(components, user, attribute).pop());
    let target = match spelt(&Spelling::of(wanted)) {
        Typed::Anonymous(target) => target,
        named => {
            Piece::new("simpleType").holding([named.given_to(Piece::new("restriction"), "base")])
        }
    };
    let mut hunk = Vec::new();
    // Simple content can be restricted in the complex type itself.
    let restricting = pairing
        .layout
        .bodies
        .iter()
        .filter(|body| attribute == "base" && body.at.tag() == "restriction");
    let parts = parts(components, restricting.cloned().chain(definition.clone()).collect());
    hunk.extend(by_facets(&parts, &target));
    if let Some(definition) = definition {
        let named = target.with_any("name", definition.at.get("name"));
        hunk.push(definition.propose(hunks(definition.at, &named).concat()));
    }
    hunk.extend(pairing.schemas.rendered(user, |renderer| {
        let typed = match attribute {
            "base" => Typed::Named(renderer.named_simple(wanted, pairing.name())),
            _ => renderer.simple(wanted),
        };
        Some(retype(user.at, attribute, typed))
    }));
    hunk.retain(|proposal| !proposal.operations.is_empty());
    hunk
}

/// Everything that the definitions are made of, through the types that they name.
fn parts<'a>(components: &Components<'a>, mut definitions: Vec<Usage<'a>>) -> Vec<Usage<'a>> {
    let mut parts: Vec<Usage<'a>> = Vec::new();
    while let Some(definition) = definitions.pop().filter(|_| parts.len() < BUDGET.type_parts) {
        if definition.at.tag() == "complexType"
            || parts.iter().any(|known| known.at == definition.at)
        {
            continue;
        }
        let is_simple = definition.at.tag() == "simpleType";
        let own = if is_simple {
            within(definition.at)
        } else {
            std::iter::once(definition.at).chain(definition.at.children()).collect()
        };
        for part in own.into_iter().map(|part| definition.to(part)) {
            definitions.extend(
                REFERENCES.into_iter().flat_map(|attribute| follow(components, &part, attribute)),
            );
            parts.push(part);
        }
    }
    parts
}

fn descendants<'p, 'a>(piece: &'p Piece<'a>) -> Vec<&'p Piece<'a>> {
    std::iter::once(piece).chain(piece.children.iter().flat_map(descendants)).collect()
}

/// Adds, removes and changes single facets and built-in bases wherever they stand.
fn by_facets<'a>(parts: &[Usage<'a>], target: &Piece<'a>) -> Vec<Proposal<'a>> {
    let wanted: Vec<_> =
        descendants(target).into_iter().filter(|piece| piece.get("value").is_some()).collect();
    let present: Vec<_> = parts
        .iter()
        .filter(|part| part.at.raw("value").is_some())
        .map(|part| (part, Piece::head(part.at).without(&["fixed"])))
        .collect();
    let mut extra: Vec<_> = present
        .iter()
        .filter(|(_, facet)| !wanted.contains(&facet))
        .map(|(part, _)| *part)
        .collect();
    let missing: Vec<_> = (0..wanted.len())
        .filter(|&at| present.iter().all(|(_, facet)| facet != wanted[at]))
        .collect();

    let add = |&at: &usize| {
        let like = || present.iter().filter(|(_, facet)| facet.tag == wanted[at].tag);
        let before = wanted[..at]
            .iter()
            .rev()
            .find_map(|earlier| like().find(|(_, facet)| facet == *earlier));
        match (before, like().next()) {
            (Some((part, _)), _) => {
                Some(part.propose([Action::After(wanted[at].clone()).at(part.at)]))
            }
            (None, Some((part, _))) => {
                Some(part.propose([Action::Before(wanted[at].clone()).at(part.at)]))
            }
            (None, None) => {
                let step = parts.iter().find(|part| part.at.tag() == "restriction")?;
                Some(step.propose([Operation::append(step.at, wanted[at].clone())]))
            }
        }
    };
    let remove = |part: &&Usage<'a>| part.propose([Operation::remove(part.at)]);
    let only_adding = Proposal::together(missing.iter().filter_map(add));
    let only_removing = Proposal::together(extra.iter().map(remove));
    let mut all: Vec<_> = (missing.iter())
        .filter_map(|at| match extra.iter().position(|part| part.at.tag() == wanted[*at].tag) {
            Some(index) => {
                let part = extra.remove(index);
                Some(part.propose([Operation::set(
                    part.at,
                    "value",
                    wanted[*at].get("value").cloned(),
                )]))
            }
            None => add(at),
        })
        .collect();
    all.extend(extra.iter().map(remove));
    let bases = Proposal::together(other_bases(parts, target));
    let all = Proposal::together(all);
    vec![Proposal::together([all.clone(), bases.clone()]), all, bases, only_adding, only_removing]
}

/// Puts a built-in type that the target uses in the place of each that it does not.
fn other_bases<'a>(parts: &[Usage<'a>], target: &Piece<'a>) -> Vec<Proposal<'a>> {
    let replaced = |part: &Usage<'a>, attribute: &'static str| {
        let Value::Names(old) = Piece::head(part.at).get(attribute)?.clone() else { return None };
        let wanted: Vec<_> = (descendants(target).into_iter())
            .filter_map(|piece| {
                if let Value::Names(names) = piece.get(attribute)? { Some(names) } else { None }
            })
            .flatten()
            .collect();
        let spare = wanted.iter().find(|name| !old.contains(name))?;
        let new: Vec<_> = old
            .iter()
            .map(|name| {
                if &*name.ns == XSD_NS && !wanted.contains(&name) { spare } else { name }.clone()
            })
            .collect();
        (new != old)
            .then(|| part.propose([Operation::set(part.at, attribute, Some(Value::Names(new)))]))
    };
    parts
        .iter()
        .flat_map(|part| {
            REFERENCES.into_iter().filter_map(move |attribute| replaced(part, attribute))
        })
        .collect()
}
