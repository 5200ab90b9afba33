//! Edits to what kind of content a type has, and to its text.

use super::pairing::{Hunk, Pairing, alone_and_together};
use super::{align, values};
use crate::datatype::Type;
use crate::repair::outline::Content;
use crate::repair::piece::{Action, Operation, Piece};
use crate::repair::proposal::Proposal;

pub fn propose<'a>(pairing: &Pairing<'a>) -> Vec<Proposal<'a>> {
    let Pairing { schemas, wanted, present, layout } = pairing;
    let is_simple_content = layout
        .definition
        .as_ref()
        .is_some_and(|definition| definition.at.child(&["simpleContent"]).is_some());
    match (&wanted.content, &present.content, layout.bodies.last()) {
        (Content::Simple(new), Content::Simple(old), _) if new == old => Vec::new(),
        (Content::Simple(new), Content::Simple(_), None) => {
            values::propose(pairing, &layout.element, "type", new)
        }
        (Content::Simple(new), _, Some(innermost)) if is_simple_content => {
            values::propose(pairing, innermost, "base", new)
        }
        (Content::Simple(new), _, Some(_)) => without_children(pairing, new),
        (Content::Elements(new) | Content::Mixed(new), old, Some(_)) if !is_simple_content => {
            let is_mixed = matches!(wanted.content, Content::Mixed(_));
            let mut hunks: Vec<Hunk> =
                mixed(pairing, is_mixed).into_iter().map(|proposal| vec![proposal]).collect();
            if matches!(old, Content::Simple(_)) && layout.particle.leaves().is_empty() {
                hunks.push(
                    layout
                        .bodies
                        .iter()
                        .rev()
                        .flat_map(|body| {
                            schemas.rendered(body, |renderer| {
                                let model = renderer.model(new, wanted, &layout.particle)?;
                                Some(vec![match body.at.child(&["sequence", "choice", "all"]) {
                                    Some(bare) => Operation::replace(bare, model),
                                    None => Operation::prepend(body.at, model),
                                }])
                            })
                        })
                        .collect(),
                );
                return alone_and_together(hunks);
            }
            let aligned = align::align(pairing, &layout.particle, new);
            hunks.extend(aligned.hunks);
            alone_and_together(hunks).into_iter().chain(aligned.others).collect()
        }
        _ => Vec::new(),
    }
}

/// A type and those that it extends are mixed or not together.
fn mixed<'a>(pairing: &Pairing<'a>, is_mixed: bool) -> Option<Proposal<'a>> {
    let changes = pairing.layout.bodies.iter().filter_map(|body| {
        let mut around = body.at.ancestors();
        let holder =
            around.find(|outer| outer.flag("mixed").is_some() || outer.tag() == "complexType")?;
        (holder.flag("mixed").unwrap_or(false) != is_mixed)
            .then(|| body.propose([Operation::set(holder, "mixed", is_mixed.then_some("true"))]))
    });
    Some(Proposal::together(changes)).filter(|proposal| !proposal.operations.is_empty())
}

/// For a complex type that is to hold only a value, or nothing.
fn without_children<'a>(pairing: &Pairing<'a>, wanted: &Type) -> Vec<Proposal<'a>> {
    let Some(body) = pairing.layout.bodies.first() else { return Vec::new() };
    let particle = body.at.child(&["sequence", "choice", "all", "group"]);
    let emptied = body.propose(particle.map(Operation::remove));
    if *wanted == Type::empty() || *wanted == Type::text() {
        return vec![Proposal::together(
            [emptied].into_iter().chain(mixed(pairing, *wanted == Type::text())),
        )];
    }
    let attributes: Vec<_> = body.at.children().filter(|&child| Some(child) != particle).collect();
    pairing.schemas.rendered(body, |renderer| {
        (body.at.tag() == "complexType").then_some(())?;
        let (&first, &last) = attributes.first().zip(attributes.last())?;
        let content =
            renderer.simple_content(wanted, pairing.name(), vec![Piece::kept(first, last)]);
        Some(
            [
                &emptied.operations[..],
                &[Action::Wrap(last, content).at(first), Operation::unset(body.at, "mixed")],
            ]
            .concat(),
        )
    })
}
