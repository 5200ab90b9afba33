//! Records how an XSD is written: a clause for each of its elements, linked as its references go.

use rustc_hash::FxHashMap;

use super::components::{Component, Components, Key, SymbolSpace};
use super::terms;
use super::wildcard::Wildcard;
use crate::grammar::{ClauseId, ElementId, NameClass, Notation, Says, Term, Writing};
use crate::xml;

const TYPE_REFERENCES: [&str; 4] = ["type", "base", "itemType", "memberTypes"];
const UNWRITTEN: [(&str, &str); 4] =
    [("minOccurs", "1"), ("maxOccurs", "1"), ("use", "optional"), ("mixed", "false")];

pub fn record<'a>(
    components: &Components<'a>,
    elements: &FxHashMap<Key, ElementId>,
    substitutes: &FxHashMap<Key, Vec<Component<'a>>>,
    writing: &mut Writing,
) {
    writing.notation = Notation::Xsd;
    let mut stack: Vec<(Component, Option<ClauseId>)> = SymbolSpace::ALL
        .into_iter()
        .flat_map(|kind| components.all(kind).map(|(_, global)| (global, None)))
        .collect();
    stack.reverse();
    let (mut ids, mut written) = (FxHashMap::default(), Vec::new());
    let mut form_defaults = FxHashMap::default();
    while let Some((component, parent)) = stack.pop() {
        let name = component.get("name");
        let (site, (tag, attributes)) = (component.site(), stated(component));
        let id = writing.add(parent, site.clone(), says(component), name, (tag, &attributes));
        let names = matches!(tag, "any" | "anyAttribute").then(|| Wildcard::of(component).names);
        names.iter().for_each(|names| writing.set_names(id, names.clone()));
        terms::of_tag(component).into_iter().for_each(|term| writing.state(id, term, id));
        let referred = attributes.iter().find(|(own, _)| *own == "ref");
        for detail in attributes.iter().filter(|(own, _)| !["name", "ref", "value"].contains(own)) {
            let part = writing.add(
                Some(id),
                site.clone(),
                Says::Detail(detail.0.into()),
                None,
                (tag, referred, detail),
            );
            if let ("namespace", Some(names)) = (detail.0, &names) {
                writing.set_names(part, names.clone());
            }
            for term in terms::of_attribute(component, detail.0) {
                writing.state(id, term, part);
            }
        }
        match (tag, name, referred) {
            ("element" | "attribute", Some(_), _) => {
                declare(component, id, &mut form_defaults, writing)
            }
            ("element" | "attribute", None, _) => {}
            (_, Some(name), _) => writing.define(terms::reference(name)),
            (_, None, referred) => (referred.iter().flat_map(|(_, names)| names))
                .for_each(|name| writing.state(id, terms::reference(name), id)),
        }
        ids.insert(component.key(), id);
        written.push((component, id));
        let first = stack.len();
        stack.extend(component.children().map(|child| (child, Some(id))));
        stack[first..].reverse();
    }
    for (component, id) in written {
        let used = used_by(component, components);
        let members = used.iter().filter_map(|head| substitutes.get(&head.key())).flatten();
        for used in used.iter().chain(members).filter_map(|used| ids.get(&used.key())) {
            writing.link(id, *used);
        }
        writing.elements.extend(elements.get(&component.key()).map(|&element| (element, id)));
    }
    let types = components.all(SymbolSpace::Type);
    writing.types =
        types.map(|(name, definition)| (name.clone(), ids[&definition.key()])).collect();
}

/// Gives a declaration its name, and the clause that decides its form if it does not itself.
fn declare<'a>(
    declaration: Component<'a>,
    id: ClauseId,
    form_defaults: &mut FxHashMap<(Key, &'a str), ClauseId>,
    writing: &mut Writing,
) {
    declaration.name().into_iter().for_each(|name| writing.set_names(id, NameClass::Name(name)));
    if declaration.raw("form").is_none() {
        let (schema, tag) = (declaration.schema(), declaration.tag());
        let add = || writing.add(None, schema.site(), Says::Structure, None, ("form", tag));
        let default = *form_defaults.entry((schema.key(), tag)).or_insert_with(add);
        writing.state(id, Term::Form, default);
    }
}

fn says(component: Component) -> Says {
    let name = component.get("name").map(String::from);
    match (component.tag(), component.raw("value")) {
        ("element", _) if name.is_some() => Says::Element(name),
        ("attribute", _) if name.is_some() => Says::Attribute(name),
        ("any", _) => Says::Element(None),
        ("anyAttribute", _) => Says::Attribute(None),
        (facet, Some(value)) => Says::Facet(facet.into(), value.into()),
        ("simpleType" | "list" | "union" | "simpleContent", _) => Says::Value,
        ("restriction" | "extension", _)
            if component
                .node
                .parent()
                .is_some_and(|above| !above.has_tag_name("complexContent")) =>
        {
            Says::Value
        }
        ("complexType" | "complexContent", _) => Says::Text,
        _ => Says::Structure,
    }
}

/// Its tag and attributes, without prefixes and without what goes without saying.
fn stated(component: Component<'_>) -> (&str, Vec<(&str, Vec<&str>)>) {
    let own = component.node.attributes().filter(|own| own.namespace().is_none());
    let mut attributes: Vec<(&str, Vec<&str>)> = own
        .filter(|own| own.name() != "id" && !UNWRITTEN.contains(&(own.name(), own.value())))
        .map(|own| match own.name() {
            name if TYPE_REFERENCES.contains(&name) || name == "ref" => (
                name,
                xml::tokens(own.value()).filter_map(|qname| qname.rsplit(':').next()).collect(),
            ),
            "namespace" => ("namespace", Vec::new()),
            name => (name, vec![own.value()]),
        })
        .collect();
    attributes.sort_unstable();
    (component.tag(), attributes)
}

fn used_by<'a>(component: Component<'a>, components: &Components<'a>) -> Vec<Component<'a>> {
    let referred = match component.tag() {
        "element" => SymbolSpace::Element,
        "attribute" => SymbolSpace::Attribute,
        "group" => SymbolSpace::Group,
        _ => SymbolSpace::AttributeGroup,
    };
    let references = TYPE_REFERENCES.map(|attribute| (attribute, SymbolSpace::Type));
    let named = references.into_iter().chain([("ref", referred)]).flat_map(|(attribute, kind)| {
        xml::tokens(component.get(attribute).unwrap_or("")).map(move |qname| (kind, qname))
    });
    let defined = |(kind, qname)| {
        let name = component.resolve(qname).ok().filter(|name| &*name.ns != xml::XSD_NS)?;
        components.find(kind, &name, component).ok()
    };
    named.filter_map(defined).collect()
}
