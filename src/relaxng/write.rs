//! Writes the syntax tree in XML syntax, for validators that do not read the compact one.

use super::RELAX_NG_NS;
use super::ast::{Component, Construct, Datatype, Join, Pattern, Wrap};
use crate::grammar::NameClass;
use crate::xml::{Element, Literal, Name};

pub fn to_xml(schema: &Pattern) -> String {
    pattern(schema).to_xml()
}

fn tag(
    name: &str,
    attributes: &[(&str, &str)],
    children: impl IntoIterator<Item = Element>,
) -> Element {
    let mut element = Element::new(Name::new(RELAX_NG_NS, name));
    attributes
        .iter()
        .for_each(|&(name, value)| element.set_attribute(Name::new("", name), &value.into()));
    children.into_iter().for_each(|child| element.push(child));
    element
}

fn with_text(mut element: Element, text: &Literal) -> Element {
    element.push_text(text);
    element
}

fn name_in<T: PartialEq>(table: &[(&'static str, T)], wanted: &T) -> &'static str {
    table.iter().find(|(_, known)| known == wanted).map_or("", |(name, _)| name)
}

fn typed(name: &str, datatype: &Datatype, children: Vec<Element>) -> Element {
    tag(name, &[("type", &datatype.name), ("datatypeLibrary", &datatype.library)], children)
}

fn pattern(from: &Pattern) -> Element {
    match &from.kind {
        Construct::Element(names, content) => {
            tag("element", &[], [name_class(names), pattern(content)])
        }
        Construct::Attribute(names, value) => {
            tag("attribute", &[], [name_class(names), pattern(value)])
        }
        Construct::Join(join, parts) => {
            tag(name_in(&Join::NAMES, join), &[], parts.iter().map(pattern))
        }
        Construct::Wrap(wrap, body) => tag(name_in(&Wrap::NAMES, wrap), &[], [pattern(body)]),
        Construct::Ref(name) => tag("ref", &[("name", name)], []),
        Construct::ParentRef(name) => tag("parentRef", &[("name", name)], []),
        Construct::Empty => tag("empty", &[], []),
        Construct::Text => tag("text", &[], []),
        Construct::NotAllowed => tag("notAllowed", &[], []),
        Construct::Value(datatype, literal) => {
            let mut value = typed("value", datatype, Vec::new());
            value.set_attribute(Name::new("", "ns"), &literal.resolve("").unwrap_or("").into());
            let bindings =
                literal.bindings.iter().filter(|(prefix, ns)| !prefix.is_empty() && !ns.is_empty());
            with_text(
                value,
                &Literal { text: literal.text.clone(), bindings: bindings.cloned().collect() },
            )
        }
        Construct::Data { datatype, params, except } => {
            let params = params.iter().map(|(name, text)| {
                with_text(tag("param", &[("name", name)], []), &text.as_str().into())
            });
            typed(
                "data",
                datatype,
                params
                    .chain(except.iter().map(|except| tag("except", &[], [pattern(except)])))
                    .collect(),
            )
        }
        Construct::Grammar(components) => tag("grammar", &[], components.iter().map(component)),
    }
}

fn component(from: &Component) -> Element {
    let name = from.name.as_deref().map(|name| ("name", name));
    let combine = from.combine.map(|join| ("combine", name_in(&Join::NAMES, &join)));
    let attributes: Vec<_> = name.into_iter().chain(combine).collect();
    tag(if name.is_some() { "define" } else { "start" }, &attributes, [pattern(&from.pattern)])
}

fn name_class(names: &NameClass) -> Element {
    match names {
        NameClass::Name(name) => {
            with_text(tag("name", &[("ns", &name.ns)], []), &(*name.local).into())
        }
        NameClass::Namespace(ns) => tag("nsName", &[("ns", ns)], []),
        NameClass::Any => tag("anyName", &[], []),
        NameClass::Choice(classes) => tag("choice", &[], classes.iter().map(name_class)),
        NameClass::Except(base, excluded) => {
            let mut wildcard = name_class(base);
            wildcard.push(tag("except", &[], [name_class(excluded)]));
            wildcard
        }
    }
}
