//! Edits to an element's declaration itself, and the last resort: a new type for it.

use super::pairing::Pairing;
use super::values::retype;
use crate::repair::lookalike;
use crate::repair::piece::{Action, Operation, Piece};
use crate::repair::proposal::Proposal;
use crate::repair::render::Typed;
use crate::xsd::SymbolSpace;

/// `nillable`, `default` and `fixed`.
pub fn small<'a>(pairing: &Pairing<'a>) -> Vec<Proposal<'a>> {
    let Pairing { wanted, present, layout, .. } = pairing;
    let element = layout.element.at;
    let mut proposals = Vec::new();
    if wanted.is_nillable != present.is_nillable {
        proposals.push(Proposal::of([Operation::set(
            element,
            "nillable",
            wanted.is_nillable.then_some("true"),
        )]));
    }
    if wanted.default.is_some() || present.default.is_some() {
        proposals.extend([("default", "fixed"), ("fixed", "default")].map(|(kept, dropped)| {
            Proposal::of([
                Operation::unset(element, dropped),
                Operation::set(element, kept, wanted.default.as_deref()),
            ])
        }));
    }
    proposals
}

/// Another of the candidate's named types for the element.
pub fn other_type<'a>(pairing: &Pairing<'a>) -> Option<Proposal<'a>> {
    let Pairing { schemas, wanted, layout, .. } = pairing;
    layout.element.at.child(&["complexType"]).is_none().then_some(())?;
    let name = lookalike::complex(schemas.components, wanted)?;
    let present = layout.definition.as_ref().map(|definition| definition.at);
    (schemas.components.global(SymbolSpace::Type, &name) != present)
        .then(|| Proposal::of(retype(layout.element.at, "type", Typed::Named(name))))
}

/// The reference's type in the place of the named one's content, or of this element's type.
pub fn rewritten<'a>(pairing: &Pairing<'a>) -> Vec<Proposal<'a>> {
    let Pairing { schemas, wanted, layout, .. } = pairing;
    let mut proposals = Vec::new();
    if let Some(named) = layout.definition.as_ref().filter(|definition| definition.at.is_global()) {
        proposals = schemas.rendered(named, |renderer| {
            let Typed::Anonymous(new) =
                renderer.type_of(wanted, pairing.name(), &layout.particle)?
            else {
                return None;
            };
            let mut old = named.at.children();
            let (first, mixed) = (old.next()?, new.get("mixed").cloned());
            let content = Some(new).filter(|new: &Piece| new.tag == "complexType")?.children;
            Some(
                old.map(Operation::remove)
                    .chain([
                        Action::Replace(content).at(first),
                        Operation::set(named.at, "mixed", mixed),
                    ])
                    .collect(),
            )
        });
    }
    proposals.extend(schemas.rendered(&layout.element, |renderer| {
        Some(retype(
            layout.element.at,
            "type",
            renderer.type_of(wanted, pairing.name(), &layout.particle)?,
        ))
    }));
    proposals
}
