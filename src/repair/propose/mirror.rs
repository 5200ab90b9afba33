//! Where the reference is an XSD too, edits that make a component read as its namesake there does.

use rustc_hash::FxHashSet;

use super::pairing::{Schemas, alone_and_together};
use crate::grammar::ElementId;
use crate::prove::{Difference, What};
use crate::repair::budget::BUDGET;
use crate::repair::compare::hunks;
use crate::repair::layout::{everything, within};
use crate::repair::outline::Reading;
use crate::repair::piece::{Operation, Piece, Value};
use crate::repair::proposal::Proposal;
use crate::xml::Name;
use crate::xsd::{Component, Components, SymbolSpace};

const DEFAULTS: [&str; 3] = ["elementFormDefault", "attributeFormDefault", "blockDefault"];

/// Declares a copy of the reference's `global` in the candidate's file for its namespace.
pub fn transplant<'a>(
    components: &Components<'a>,
    global: Component<'a>,
    near: Option<Component<'a>>,
) -> Option<Operation<'a>> {
    let home = near
        .into_iter()
        .chain(components.schemas().iter().copied())
        .find(|own| own.namespace() == global.namespace())?;
    Some(Operation::declare(home, Piece::copy(global)))
}

/// The discrepancies in the declarations at the place of `difference`, and in what they are built from.
pub fn near<'a>(schemas: Schemas<'a>, difference: &Difference) -> Vec<Proposal<'a>> {
    let (ours, Some(theirs)) = (schemas.components, schemas.reference.components) else {
        return Vec::new();
    };
    let declared = |schema: Reading<'a>, ids: &[ElementId]| -> Vec<_> {
        ids.iter().filter_map(|&id| schema.declaration(id)).collect()
    };
    let wanted = declared(schemas.reference, &difference.place.declarations.reference);
    let present = declared(schemas.candidate, &difference.place.declarations.candidate);
    let mut names: Vec<(SymbolSpace, Name)> =
        wanted.iter().chain(&present).flat_map(|&declaration| used_by(declaration)).collect();
    names.extend(difference.place.xsi_type.clone().map(|name| (SymbolSpace::Type, name)));
    let mut found = Vec::new();
    if let What::Xsi { named_type: Some(name), .. } = &difference.what {
        names.push((SymbolSpace::Type, name.clone()));
        found.extend(one_sided(ours, theirs, SymbolSpace::Type, name));
    }
    for (&present, &wanted) in present.iter().zip(&wanted) {
        let mut target = Piece::copy(wanted);
        // These are the parent's business.
        for attribute in ["name", "minOccurs", "maxOccurs"] {
            target = target.with_any(attribute, Piece::head(present).get(attribute).cloned());
        }
        found.extend(own_hunks(present, &target));
    }
    let mut seen = FxHashSet::default();
    while let Some((kind, name)) = names.pop() {
        let sides = [ours, theirs].map(|side| side.global(kind, &name));
        if seen.insert((kind, name)) {
            names.extend(sides.into_iter().flatten().flat_map(used_by));
            if let [Some(present), Some(wanted)] = sides {
                found.extend(own_hunks(present, &Piece::copy(wanted)));
            }
        }
    }
    // Whether a child is abstract, or stands for another, is written where it is declared.
    for name in difference.what.children().into_iter().filter_map(|child| child.name()) {
        found.extend(one_sided(ours, theirs, SymbolSpace::Element, name));
        if let [Some(present), Some(wanted)] =
            [ours, theirs].map(|side| side.global(SymbolSpace::Element, name))
        {
            let is_on_head =
                |hunk: &Vec<Operation>| hunk.iter().all(|operation| operation.at == present);
            found.extend(hunks(present, &Piece::copy(wanted)).into_iter().filter(is_on_head));
        }
    }
    proposals(found)
}

/// Every discrepancy between two schemas that are nearly the same.
pub fn anywhere(schemas: Schemas<'_>) -> Vec<Proposal<'_>> {
    let (ours, Some(theirs)) = (schemas.components, schemas.reference.components) else {
        return Vec::new();
    };
    let roots = ours.schemas().iter().zip(theirs.schemas());
    let defaults = roots.flat_map(|(&present, &wanted)| {
        let differing =
            DEFAULTS.into_iter().filter(move |name| present.get(name) != wanted.get(name));
        differing.map(move |name| Proposal::of([Operation::set(present, name, wanted.get(name))]))
    });
    defaults.chain(all_components(ours, theirs)).collect()
}

fn all_components<'a>(ours: &Components<'a>, theirs: &Components<'a>) -> Vec<Proposal<'a>> {
    let mut found = Vec::new();
    for kind in SymbolSpace::ALL {
        for (name, present) in ours.all(kind) {
            match theirs.global(kind, name) {
                Some(wanted) => found.extend(hunks(present, &Piece::copy(wanted))),
                None => found.push(vec![Operation::remove(present)]),
            }
            if found.len() > BUDGET.hunks {
                return Vec::new();
            }
        }
    }
    proposals(found)
}

fn proposals(found: Vec<Vec<Operation<'_>>>) -> Vec<Proposal<'_>> {
    let mut distinct = Vec::new();
    for hunk in
        found.into_iter().filter(|hunk| !hunk.is_empty()).map(|hunk| vec![Proposal::of(hunk)])
    {
        if !distinct.contains(&hunk) {
            distinct.push(hunk);
        }
    }
    alone_and_together(distinct)
}

/// Whether `inner` belongs to the declaration of a child of `outer`, and so to another place.
fn is_in_child<'a>(inner: Component<'a>, outer: Component<'a>) -> bool {
    inner.ancestors().take_while(|&own| own != outer).skip(1).any(|own| own.tag() == "element")
}

fn own_hunks<'a>(present: Component<'a>, wanted: &Piece<'a>) -> Vec<Vec<Operation<'a>>> {
    let mut found = hunks(present, wanted);
    found.retain(|hunk| hunk.iter().any(|operation| !is_in_child(operation.at, present)));
    found
}

/// The types, groups and attributes that `outer` names, but not those of its children.
fn used_by(outer: Component<'_>) -> Vec<(SymbolSpace, Name)> {
    let own = within(outer).into_iter().filter(|&inner| {
        inner == outer || (inner.tag() != "element" && !is_in_child(inner, outer))
    });
    own.flat_map(|inner| Piece::head(inner).references()).collect()
}

/// Removes, declares or renames a component that only one side has.
fn one_sided<'a>(
    ours: &Components<'a>,
    theirs: &Components<'a>,
    kind: SymbolSpace,
    name: &Name,
) -> Vec<Vec<Operation<'a>>> {
    let (present, wanted) = (ours.global(kind, name), theirs.global(kind, name));
    let only_in = |side: &Components<'a>, other: &Components<'a>| -> Vec<_> {
        side.all(kind)
            .filter(|(name, _)| other.global(kind, name).is_none())
            .map(|(_, global)| global)
            .collect()
    };
    let (plain, pairs): (_, Vec<_>) = match (present, wanted) {
        (Some(present), None) => (
            Some(Operation::remove(present)),
            only_in(theirs, ours).into_iter().map(|wanted| (present, wanted)).collect(),
        ),
        (None, Some(wanted)) => (
            transplant(ours, wanted, None),
            only_in(ours, theirs).into_iter().map(|present| (present, wanted)).collect(),
        ),
        _ => return Vec::new(),
    };
    let is_twin = |&(present, wanted): &(Component<'a>, Component<'a>)| {
        Piece::copy(present).without(&["name"]) == Piece::copy(wanted).without(&["name"])
    };
    let twin = pairs.into_iter().find(is_twin);
    twin.and_then(|(present, wanted)| renamed(ours, kind, present, &wanted.name().ok()?))
        .into_iter()
        .chain(plain.map(|plain| vec![plain]))
        .collect()
}

fn renamed<'a>(
    components: &Components<'a>,
    kind: SymbolSpace,
    global: Component<'a>,
    new: &Name,
) -> Option<Vec<Operation<'a>>> {
    let old = (kind, global.name().ok()?);
    let mut operations = vec![Operation::set(global, "name", Some(&*new.local))];
    for user in everything(components) {
        let head = Piece::head(user);
        for (attribute, value) in
            head.attributes.iter().filter(|_| head.references().contains(&old))
        {
            if let Value::Names(names) = value
                && names.contains(&old.1)
            {
                let names =
                    names.iter().map(|name| if *name == old.1 { new } else { name }.clone());
                operations.push(Operation::set(
                    user,
                    attribute,
                    Some(Value::Names(names.collect())),
                ));
            }
        }
    }
    Some(operations)
}
