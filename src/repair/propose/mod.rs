//! Edits that might mend a difference. Nothing here has to be right: the prover picks.
//!
//! Each file proposes edits of one kind to components, the likeliest first. None touches a text.

mod align;
mod attributes;
mod content;
mod declarations;
mod forms;
mod mirror;
mod pairing;
mod particles;
mod roots;
mod values;

use super::layout::{self, Layout, everything};
use super::piece::{Action, Operation, Piece, Value};
use super::proposal::{Proposal, Usage};
use crate::grammar::ElementId;
use crate::prove::{Difference, What};
use crate::repair::budget::BUDGET;
use crate::xml::XML_NS;
use crate::xsd::{Component, Components, FIRST_XML_SCHEMA, SymbolSpace};
use pairing::Pairing;
pub use pairing::Schemas;
pub use roots::without as for_roots;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
pub enum Reach {
    /// Edits to what the difference is about.
    Narrow,
    /// A new type for the element, a declaration of its own for one use, or an edit anywhere else.
    Broad,
}

pub fn for_xml_import(schemas: Schemas<'_>) -> Vec<Vec<Operation<'_>>> {
    vec![attributes::first_edition(schemas.components.schemas()[0]).operations]
}

pub fn for_difference<'a>(
    schemas: Schemas<'a>,
    difference: &Difference,
    reach: Reach,
) -> Vec<Vec<Operation<'a>>> {
    let what = &difference.what;
    let mut proposals = match reach {
        Reach::Narrow => {
            [forms::propose(schemas, difference), mirror::near(schemas, difference)].concat()
        }
        Reach::Broad => mirror::anywhere(schemas),
    };
    if let (What::Root(root), Reach::Narrow) = (what, reach) {
        proposals.extend(roots::without(schemas, &[difference]).into_iter().map(Proposal::of));
        proposals.extend(root.name().into_iter().flat_map(|name| roots::with(schemas, name)));
    }
    if let (What::Root(name) | What::Child { child: name, .. }, Reach::Narrow) = (what, reach) {
        proposals.extend(name.name().into_iter().flat_map(|name| roots::renamed_to(schemas, name)));
    }
    let declarations = &difference.place.declarations;
    let pairs = declarations
        .reference
        .iter()
        .flat_map(|&wanted| declarations.candidate.iter().map(move |&present| (wanted, present)));
    for (wanted, present) in pairs.take(BUDGET.rivals) {
        let pairing = Pairing::new(schemas, wanted, present);
        let is_by_wildcard =
            pairing.is_none() || schemas.reference.grammar[wanted].names.is_wildcard();
        if is_by_wildcard && reach == Reach::Narrow {
            proposals.extend(other_processing(schemas.components));
            continue;
        }
        let Some(pairing) = pairing else { continue };
        let mut own = declarations::small(&pairing);
        if !what.attributes().is_empty() {
            own.extend(attributes::propose(&pairing, &what.attributes()));
        } else if !matches!(what, What::Xsi { .. } | What::Constraint) {
            own.extend(content::propose(&pairing));
        }
        if reach == Reach::Narrow {
            proposals.extend(own.into_iter().chain(declarations::other_type(&pairing)));
        } else if !own.is_empty() || !pairing.is_alike() {
            let whole = declarations::rewritten(&pairing);
            for using in uses(schemas, present, pairing.layout.element.at) {
                let for_use = |proposal: &Proposal<'a>| Proposal {
                    via: [&using.via[..], &proposal.via].concat(),
                    ..proposal.clone()
                };
                proposals.extend(own.iter().chain(&whole).map(for_use));
            }
            proposals.extend(whole.into_iter().chain(own));
        }
    }
    let edits = proposals.into_iter().flat_map(Proposal::variants);
    edits.filter(|edit| !edit.is_empty()).map(|edit| completed(schemas, edit)).collect()
}

/// How its parents reach a declaration.
fn uses<'a>(schemas: Schemas<'a>, id: ElementId, declaration: Component<'a>) -> Vec<Usage<'a>> {
    let Schemas { candidate, components, .. } = schemas;
    let leads_to = |usage: &Usage<'a>| match layout::follow(components, usage, "ref").pop() {
        Some(global) => (global.at == declaration).then_some(global),
        None => (usage.at == declaration).then(|| usage.clone()),
    };
    let grammar = candidate.grammar;
    let is_parent =
        |&parent: &ElementId| grammar.pool.elements(grammar[parent].content).contains(&id);
    let uses_in = |layout: Layout<'a>| {
        layout
            .particle
            .leaves()
            .into_iter()
            .filter_map(|leaf| leads_to(leaf.path.last()?))
            .collect::<Vec<_>>()
    };
    let named = grammar.element_ids().filter(|&parent| !grammar[parent].names.is_wildcard());
    named
        .filter(is_parent)
        .filter_map(|parent| candidate.layout(parent))
        .flat_map(uses_in)
        .take(4 * BUDGET.rivals)
        .collect()
}

/// Adds the reference's components that the edit names and the candidate lacks, and an import of `xml:`.
fn completed<'a>(schemas: Schemas<'a>, mut edit: Vec<Operation<'a>>) -> Vec<Operation<'a>> {
    let Schemas { reference, components, .. } = schemas;
    let near = edit[0].at;
    let declared = |operation: &Operation<'a>| match &operation.action {
        Action::After(piece) | Action::Append(piece) => match piece.get("name") {
            Some(Value::Text(name)) => Some((
                SymbolSpace::of(piece.tag)?,
                crate::xml::Name::new(operation.at.namespace(), &name.text),
            )),
            _ => None,
        },
        _ => None,
    };
    let mut seen: Vec<_> = edit.iter().filter_map(declared).collect();
    let mut next = 0;
    while let Some(operation) = edit.get(next) {
        for (kind, name) in operation.references() {
            if seen.contains(&(kind, name.clone())) {
                continue;
            }
            if &*name.ns == XML_NS && !near.schema().children().any(attributes::imports_xml) {
                let import = Piece::new("import")
                    .with("namespace", XML_NS)
                    .with("schemaLocation", FIRST_XML_SCHEMA);
                edit.push(Operation::prepend(near.schema(), import));
            } else if components.global(kind, &name).is_none() {
                let needed = reference.components.and_then(|theirs| theirs.global(kind, &name));
                edit.extend(
                    needed.and_then(|needed| mirror::transplant(components, needed, Some(near))),
                );
            }
            seen.push((kind, name));
        }
        next += 1;
    }
    edit
}

/// Has one wildcard, or all in one parent, check more or less.
fn other_processing<'a>(components: &Components<'a>) -> Vec<Proposal<'a>> {
    let wildcards: Vec<_> = everything(components).filter(|own| own.tag() == "any").collect();
    let mut proposals = Vec::new();
    for process in ["skip", "lax", "strict"] {
        let others = || wildcards.iter().filter(|&&any| layout::wildcard(any).process != process);
        let set = |&any: &Component<'a>| Operation::set(any, "processContents", Some(process));
        for any in others().take(4 * BUDGET.rivals) {
            proposals.push(Proposal::of([set(any)]));
            proposals.push(Proposal::of(
                others().filter(|other| other.parent() == any.parent()).map(set),
            ));
        }
    }
    proposals
}
