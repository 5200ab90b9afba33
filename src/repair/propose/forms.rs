//! Edits to whether local names are qualified.

use super::pairing::Schemas;
use crate::prove::Difference;
use crate::repair::budget::BUDGET;
use crate::repair::layout::{component_at, everything};
use crate::repair::piece::{Operation, Value};
use crate::repair::proposal::Proposal;
use crate::xml::Name;
use crate::xsd::Component;

/// Where the reference has a name of `difference` in the other form: the file's default, then the declaration's.
pub fn propose<'a>(schemas: Schemas<'a>, difference: &Difference) -> Vec<Proposal<'a>> {
    let subjects = difference.what.subjects();
    let is_subject = |own: &Component| {
        let local = own.get("name").filter(|_| matches!(own.tag(), "element" | "attribute"));
        subjects.iter().filter_map(|subject| subject.name()).any(|name| Some(&*name.local) == local)
    };
    let mut namesakes: Vec<_> = everything(schemas.components)
        .filter(|own| is_subject(own) && !own.is_global() && !own.namespace().is_empty())
        .collect();
    let holders = difference.place.declarations.candidate.iter();
    let holders: Vec<_> = holders
        .filter_map(|&id| component_at(schemas.components, &schemas.candidate.grammar[id].site))
        .collect();
    namesakes.sort_by_key(|own| !own.ancestors().skip(1).any(|above| holders.contains(&above)));
    let edits =
        namesakes.into_iter().take(BUDGET.namesakes).filter_map(|own| flipped(schemas, own));
    edits.flatten().collect()
}

fn flipped<'a>(schemas: Schemas<'a>, declaration: Component<'a>) -> Option<Vec<Proposal<'a>>> {
    let (name, grammar) = (declaration.name().ok()?, schemas.reference.grammar);
    let (form, ns) = match name.ns.is_empty() {
        true => ("qualified", declaration.namespace()),
        false => ("unqualified", ""),
    };
    let other = Name::new(ns, &name.local);
    let (attribute, is_in_reference) = if declaration.tag() == "element" {
        let mut declared = grammar.element_ids().map(|id| &grammar[id].names);
        ("elementFormDefault", declared.any(|names| names.listed().contains(&&other)))
    } else {
        let mut declared = grammar.attribute_decls().iter().map(|own| &own.names);
        ("attributeFormDefault", declared.any(|names| names.listed().contains(&&other)))
    };
    is_in_reference.then_some(())?;
    let default_of = |schema: Component<'a>| schema.get(attribute).unwrap_or("unqualified");
    let schema = declaration.schema();
    // An XSD whose files all have the other default says it on the declaration.
    let is_by_default = declaration.get("form").is_none()
        && (schemas.reference.components)
            .is_none_or(|theirs| theirs.schemas().iter().any(|&own| default_of(own) == form));
    let by_default =
        Operation::set(schema, attribute, Some(Value::from(form)).filter(|_| !ns.is_empty()));
    let by_form = Operation::set(declaration, "form", (default_of(schema) != form).then_some(form));
    let edits = is_by_default.then_some(by_default).into_iter().chain([by_form]);
    Some(edits.map(|edit| Proposal::of([edit])).collect())
}
