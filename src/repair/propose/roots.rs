//! Edits to which elements can be a document's root. In an XSD every global element can.

use super::pairing::Schemas;
use crate::prove::{Difference, What};
use crate::repair::budget::BUDGET;
use crate::repair::layout::everything;
use crate::repair::piece::{Action, Operation, Piece, Value};
use crate::repair::proposal::{Proposal, Usage};
use crate::repair::render::unused_name;
use crate::side::Side;
use crate::xml::Name;
use crate::xsd::{Component, Components, SymbolSpace};

/// How uses of an element can share its anonymous type once it is no longer global.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sharing {
    NamedType,
    /// A model group around the declaration gives `xsi:type` no new name.
    Group,
}

/// Makes the elements local that only the candidate takes as roots.
pub fn without<'a>(schemas: Schemas<'a>, differences: &[&Difference]) -> Vec<Vec<Operation<'a>>> {
    let components = schemas.components;
    let global = |difference: &&Difference| match (&difference.what, difference.accepted_by) {
        (What::Root(root), Side::Candidate) => {
            components.global(SymbolSpace::Element, root.name()?)
        }
        _ => None,
    };
    let globals: Vec<_> = differences.iter().filter_map(global).collect();
    if globals.is_empty() {
        return Vec::new();
    }
    let elements = all_elements(components);
    let edit = |sharing| {
        let mut taken = Vec::new();
        globals
            .iter()
            .filter_map(|&global| made_local(components, &elements, global, sharing, &mut taken))
            .flatten()
            .collect::<Vec<_>>()
    };
    let mut edits = vec![edit(Sharing::NamedType), edit(Sharing::Group)];
    // The head of a substitution group has to stay global.
    edits.extend(
        globals
            .iter()
            .filter(|_| globals.len() == 1)
            .map(|&head| vec![Operation::set(head, "abstract", Some("true"))]),
    );
    edits.retain(|edit| !edit.is_empty());
    edits
}

fn all_elements<'a>(components: &Components<'a>) -> Vec<Component<'a>> {
    everything(components).filter(|own| own.tag() == "element").collect()
}

fn naming<'a>(elements: &[Component<'a>], attribute: &str, name: &Name) -> Vec<Component<'a>> {
    let named = |own: &Component| own.resolve(own.get(attribute)?).ok();
    elements.iter().copied().filter(|own| named(own).as_ref() == Some(name)).collect()
}

fn made_local<'a>(
    components: &Components<'a>,
    elements: &[Component<'a>],
    global: Component<'a>,
    sharing: Sharing,
    taken: &mut Vec<Name>,
) -> Option<Vec<Operation<'a>>> {
    let name = global.name().ok()?;
    let naming = |attribute| naming(elements, attribute, &name);
    let (uses, inline) = (naming("ref"), global.child(&["simpleType", "complexType"]));
    let is_substituted = !naming("substitutionGroup").is_empty();
    if uses.is_empty() && !is_substituted {
        return Some(vec![Operation::remove(global)]);
    }
    (!is_substituted && global.get("substitutionGroup").is_none()).then_some(())?;
    let mut unused = |kind, suffix| {
        let stem = Name::new(&name.ns, &format!("{}{suffix}", name.local));
        unused_name(components, kind, &stem, taken)
    };
    let local = Value::Local(name.clone());
    let is_tied = global.child(&["key", "keyref", "unique"]).is_some()
        || uses.iter().any(|using| using.namespace() != global.namespace());
    if is_tied || (inline.is_some() && sharing == Sharing::Group) {
        let group = unused(SymbolSpace::Group, "Element");
        let by_group = |using| {
            [Action::Retag("group").at(using), Operation::set(using, "ref", Some(group.clone()))]
        };
        let own = [
            Action::Enclose(group.clone()).at(global),
            Operation::set(global, "name", Some(local)),
            Operation::unset(global, "final"),
        ];
        return Some(uses.into_iter().flat_map(by_group).chain(own).collect());
    }
    let mut head = Piece::head(global).without(&["abstract", "final"]).with("name", local);
    let mut operations = Vec::new();
    match inline {
        Some(definition) => {
            let type_name = unused(SymbolSpace::Type, "Type");
            operations.extend([
                Action::Unwrap.at(global),
                Operation::set(definition, "name", Some(&*type_name.local)),
            ]);
            head = head.with("type", type_name);
        }
        // What documents the element stays, as an annotation of the schema.
        None => operations.push(match global.node.first_element_child() {
            Some(_) => Action::Unwrap.at(global),
            None => Operation::remove(global),
        }),
    }
    for using in uses {
        operations.extend(
            head.attributes
                .iter()
                .map(|(attribute, value)| Operation::set(using, attribute, Some(value.clone()))),
        );
    }
    Some(operations)
}

/// Declares the root that only the reference has.
pub fn with<'a>(schemas: Schemas<'a>, name: &Name) -> Vec<Proposal<'a>> {
    let Schemas { reference, components, .. } = schemas;
    if let Some(barred) = components.global(SymbolSpace::Element, name) {
        return vec![Proposal::of([Operation::unset(barred, "abstract")])];
    }
    let roots = reference.grammar.pool.elements(reference.grammar.start);
    let root = roots.into_iter().find(|&id| reference.grammar[id].names.listed().contains(&name));
    let home = components.schemas().iter().find(|schema| *schema.namespace() == *name.ns);
    let (Some(root), Some(&home)) = (root, home) else { return Vec::new() };
    schemas.rendered(&Usage::new(home), |renderer| {
        Some(vec![Operation::declare(
            home,
            renderer.element(root, name, 1)?.with("name", &*name.local),
        )])
    })
}

/// Gives `name` to a global element that the reference has no name for, and to its uses.
pub fn renamed_to<'a>(schemas: Schemas<'a>, name: &Name) -> Vec<Proposal<'a>> {
    let Schemas { reference, components, .. } = schemas;
    let is_known = |name: &Name| {
        let grammar = reference.grammar;
        grammar.element_ids().any(|id| grammar[id].names.listed().contains(&name))
    };
    if components.global(SymbolSpace::Element, name).is_some() || !is_known(name) {
        return Vec::new();
    }
    let mut strangers: Vec<_> = components.all(SymbolSpace::Element).collect();
    strangers.retain(|(old, _)| old.ns == name.ns && !is_known(old));
    strangers.sort_by_key(|(old, _)| strsim::levenshtein(&old.local, &name.local));
    let elements = all_elements(components);
    let renamed = |(old, global): (&Name, Component<'a>)| {
        let uses = ["ref", "substitutionGroup"].into_iter().flat_map(|attribute| {
            let users = naming(&elements, attribute, old).into_iter();
            users.map(move |user| Operation::set(user, attribute, Some(name.clone())))
        });
        Proposal::of(uses.chain([Operation::set(global, "name", Some(&*name.local))]))
    };
    strangers.into_iter().take(BUDGET.renamed_roots).map(renamed).collect()
}
