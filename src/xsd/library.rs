//! A root for a schema that has none: one element for each named type, group and attribute.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Lower;
use super::components::{Components, Kind};
use super::documents::Member;
use crate::source::{Site, Source};
use crate::xml::{self, Element, Literal, Name, Node, XML_NS, XSD_NS};

pub const COMPONENTS_ROOT: &str = "named-components";

/// Whether there are named components, and no root in `namespace` to use its own.
pub fn is_library(components: &Components, namespace: &str) -> bool {
    let kinds = [Kind::Type, Kind::Group, Kind::AttributeGroup, Kind::Attribute];
    let defined = || {
        let names = kinds.into_iter().flat_map(|kind| components.all(kind)).map(|(name, _)| name);
        names.filter(|name| &*name.ns != XML_NS)
    };
    let roots = || {
        let elements = components.all(Kind::Element);
        elements.filter(|(_, own)| own.flag("abstract") != Some(true)).map(|(name, _)| name)
    };
    let is_own = |name: &Name| &*name.ns == namespace;
    match defined().any(is_own) {
        true => !roots().any(is_own),
        false => defined().next().is_some() && roots().next().is_none(),
    }
}

pub fn xs(tag: &str, attributes: &[(&str, Literal)], children: Vec<Element>) -> Element {
    let mut element = Element::new(Name::new(XSD_NS, tag));
    for (name, value) in attributes {
        element.set_attribute(Name::new("", name), value);
    }
    children.into_iter().for_each(|child| element.push(child));
    element
}

/// The declaration of the root, and where the component of each child is defined. The children
/// are local, so that no wildcard finds them.
pub fn root(members: &[Member]) -> Lower<(Element, Vec<Site>)> {
    let (mut seen, mut taken) = (BTreeSet::new(), BTreeSet::new());
    let (mut uses, mut definitions) = (Vec::new(), Vec::new());
    for member in members.iter().filter(|member| member.namespace != XML_NS) {
        let tree = member.source.parse_xml()?;
        for component in xml::child_elements(tree.root_element()).flat_map(with_redefinitions) {
            let (tag, Some(local)) = (component.tag_name().name(), component.attribute("name"))
            else {
                continue;
            };
            let name = Name::new(&member.namespace, xml::trim(local));
            let stem = match Kind::of(tag) {
                None | Some(Kind::Element) => continue,
                Some(Kind::Type) => name.local.to_string(),
                Some(_) => format!("{tag}.{}", name.local),
            };
            if seen.insert((name.ns.clone(), stem.clone())) {
                let numbered = (2..).map(|number: u32| format!("{stem}.{number}"));
                let mut labels = std::iter::once(stem.clone()).chain(numbered);
                let label = labels.find(|label| taken.insert(label.clone())).unwrap_or_default();
                uses.push(using(component, &name, &label));
                definitions.push(member.source.site(component.range().start));
            }
        }
    }
    let content = xs("complexType", &[], vec![xs("choice", &[], uses)]);
    Ok((xs("element", &[("name", COMPONENTS_ROOT.into())], vec![content]), definitions))
}

/// The user has no file with the root, so what is said of `driver` cites `main` and `definitions`.
pub fn citing(driver: Arc<Source>, main: &Arc<Source>, definitions: Vec<Site>) -> Lower<Arc<Source>> {
    let mut originals = vec![(0, main.site(main.parse_xml()?.root_element().range().start))];
    let tree = driver.parse_xml()?;
    let uses = tree.descendants().filter(|node| node.has_attribute("form"));
    originals.extend(uses.map(|node| node.range().start).zip(definitions));
    Ok(driver.standing_for(originals))
}

fn with_redefinitions(child: Node<'_>) -> Vec<Node<'_>> {
    match child.tag_name().name() {
        "redefine" | "override" => xml::child_elements(child).collect(),
        _ => vec![child],
    }
}

/// An element called `label`, whose content is an instance of `component`.
fn using(component: Node, name: &Name, label: &str) -> Element {
    let (tag, qname) = (component.tag_name().name(), Literal::qname(name));
    let mut attributes = vec![("name", label.into()), ("form", "qualified".into())];
    let content = match tag {
        // An abstract type has instances only in the types that derive from it.
        "complexType" if is_abstract_base(component) => {
            let is_simple =
                component.children().any(|own| own.has_tag_name((XSD_NS, "simpleContent")));
            let extension = xs("extension", &[("base", qname)], Vec::new());
            xs(if is_simple { "simpleContent" } else { "complexContent" }, &[], vec![extension])
        }
        "complexType" | "simpleType" => {
            attributes.push(("type", qname));
            return xs("element", &attributes, Vec::new());
        }
        _ => xs(tag, &[("ref", qname)], Vec::new()),
    };
    xs("element", &attributes, vec![xs("complexType", &[], vec![content])])
}

fn is_abstract_base(definition: Node) -> bool {
    let schema = definition.document().root_element();
    let barred = definition.attribute("final").or(schema.attribute("finalDefault")).unwrap_or("");
    matches!(definition.attribute("abstract").map(xml::trim), Some("true" | "1"))
        && !xml::tokens(barred).any(|method| matches!(method, "extension" | "#all"))
}
