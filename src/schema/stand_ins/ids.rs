//! Uses of ID, IDREF and IDREFS that RELAX NG allows and its DTD Compatibility (section 4) does not.
//! Jing's command line refuses such a schema. As an engine it reads it, and checks no IDs.

use std::collections::BTreeMap;

use super::distinct;
use crate::datatype::Type;
use crate::grammar::{ElementDecl, Grammar, NameClass, Symbol};
use crate::schema::{Language, Schema};
use crate::source::Site;
use crate::words;
use crate::xml::Name;

const ID_TYPES: [&str; 3] = ["ID", "IDREF", "IDREFS"];

pub fn notes(schemas: &[&Schema]) -> Vec<String> {
    distinct(schemas.iter().filter_map(|schema| note(schema)))
}

fn note(schema: &Schema) -> Option<String> {
    let grammar = &schema.grammar;
    let has_ids = || grammar.values().any(|value| mentions_id(&value.datatype));
    if schema.language != Language::RelaxNg || !has_ids() {
        return None;
    }
    let elements: Vec<&ElementDecl> = grammar.reachable().iter().map(|&id| &grammar[id]).collect();
    let (what, sites) = [
        (
            "is not the whole value of a named attribute of a named element",
            misplaced(grammar, &elements),
        ),
        (
            "is not the type of that attribute in every element of that name",
            conflicting(grammar, &elements),
        ),
    ]
    .into_iter()
    .find(|(_, sites)| !sites.is_empty())?;
    let places = words::and(distinct(sites.iter().map(ToString::to_string)));
    Some(format!(
        "Jing would refuse the schema unless it is given -i, since an ID or IDREF {what}: see {places}. \
         As an engine it runs that way, and checks no IDs."
    ))
}

fn id_type(datatype: &Type) -> Option<&'static str> {
    datatype.base_name().filter(|name| ID_TYPES.contains(name))
}

fn mentions_id(datatype: &Type) -> bool {
    datatype.builtins().iter().any(|name| ID_TYPES.contains(name))
}

fn misplaced<'g>(grammar: &'g Grammar, elements: &[&ElementDecl]) -> Vec<&'g Site> {
    let in_element = |element: &&ElementDecl| {
        let is_named = !element.names.is_wildcard();
        grammar.pool.symbols(element.content).into_iter().filter_map(move |symbol| {
            let (value, may_be_id) = match symbol {
                Symbol::Data(id) => (&grammar[id], false),
                Symbol::Attribute(id) => (
                    &grammar[id].value,
                    is_named && matches!(grammar[id].names, NameClass::Name(_)),
                ),
                Symbol::Element(_) | Symbol::Text => return None,
            };
            let is_in_place = may_be_id && id_type(&value.datatype).is_some();
            (mentions_id(&value.datatype) && !is_in_place).then_some(&value.site)
        })
    };
    elements.iter().flat_map(in_element).collect()
}

/// Each attribute that differs in ID type from one that it competes with, after that one.
fn conflicting<'g>(grammar: &'g Grammar, elements: &[&'g ElementDecl]) -> Vec<&'g Site> {
    let attributes = || {
        elements.iter().flat_map(|element| {
            let own = grammar.pool.attributes(element.content);
            own.into_iter().map(|id| (&element.names, &grammar[id]))
        })
    };
    let mut typed: BTreeMap<&Name, Vec<_>> = BTreeMap::new();
    for (parents, attribute) in attributes() {
        if let Some(name) =
            attribute.names.single().filter(|_| id_type(&attribute.value.datatype).is_some())
        {
            typed.entry(name).or_default().push((parents.listed(), &attribute.value));
        }
    }
    let mut sites = Vec::new();
    for (parents, attribute) in attributes() {
        let same_name = typed.iter().filter(|(name, _)| attribute.names.contains(name));
        let rival = same_name.flat_map(|(_, rivals)| rivals).find(|(names, value)| {
            id_type(&value.datatype) != id_type(&attribute.value.datatype)
                && names.iter().any(|name| parents.contains(name))
        });
        sites.extend(rival.into_iter().flat_map(|(_, value)| [&value.site, &attribute.value.site]));
    }
    sites
}
