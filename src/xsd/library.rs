//! A root for a schema that has none: one element for each named type, group and attribute.
//!
//! What is abstract has instances only through what the schema's users add. So each abstract type
//! is given an extension, and each abstract element a member of its substitution group.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Lower;
use super::components::{Components, Member, SymbolSpace};
use crate::source::{Site, Source};
use crate::xml::{self, Element, Literal, Name, Node, XML_NS, XSD_NS};

pub const COMPONENTS_ROOT: &str = "named-components";
pub const COMPONENTS_NS: &str = "urn:example:components";

/// Whether there are named components, and no root in `namespace` to use its own.
pub fn is_library(components: &Components, namespace: &str) -> bool {
    let elements = |is_abstract: bool| {
        let all = components.all(SymbolSpace::Element);
        all.filter(move |(_, own)| own.flag("abstract").unwrap_or(false) == is_abstract)
    };
    let kinds = [
        SymbolSpace::Type,
        SymbolSpace::Group,
        SymbolSpace::AttributeGroup,
        SymbolSpace::Attribute,
    ];
    let defined = || {
        let all = kinds.into_iter().flat_map(|kind| components.all(kind)).chain(elements(true));
        all.map(|(name, _)| name).filter(|name| &*name.ns != XML_NS)
    };
    let roots = || elements(false).map(|(name, _)| name);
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

/// The global components that put a library to use.
#[derive(Default)]
pub struct Uses {
    pub components: Vec<Element>,
    /// By the name of each use, where what it uses is defined.
    pub definitions: BTreeMap<String, Site>,
}

impl Uses {
    /// They are to be declared in `namespace`. The root's children are local, so that no wildcard finds them.
    pub fn of<'m>(members: impl Iterator<Item = &'m Member>, namespace: &str) -> Lower<Self> {
        let (mut uses, mut seen, mut children) = (Self::default(), BTreeSet::new(), Vec::new());
        for member in members.filter(|member| member.namespace != XML_NS) {
            let tree = member.source.parse_xml()?;
            for component in xml::child_elements(tree.root_element()).flat_map(with_redefinitions) {
                let (tag, Some(local)) = (component.tag_name().name(), component.attribute("name"))
                else {
                    continue;
                };
                let mut name = Name::new(&member.namespace, xml::trim(local));
                let stem = match SymbolSpace::of(tag) {
                    None => continue,
                    Some(SymbolSpace::Element) if !is_abstract(component) => continue,
                    Some(SymbolSpace::Type) => name.local.to_string(),
                    Some(_) => format!("{tag}.{}", name.local),
                };
                if !seen.insert((name.ns.clone(), stem.clone())) {
                    continue;
                }
                let site = member.source.site(component.range().start);
                let label = uses.label(&stem, &site);
                if tag == "element" {
                    let head = ("substitutionGroup", Literal::qname(&name));
                    uses.components.push(xs(tag, &[("name", (&*label).into()), head], Vec::new()));
                    continue;
                }
                if is_abstract(component) && is_extensible(component) {
                    let derived = uses.label(&format!("extension.{stem}"), &site);
                    uses.components.push(extension(component, &name, &derived));
                    name = Name::new(namespace, &derived);
                }
                children.push(using(tag, &name, &label));
            }
        }
        let content = xs("complexType", &[], vec![xs("choice", &[], children)]);
        uses.components.push(xs("element", &[("name", COMPONENTS_ROOT.into())], vec![content]));
        Ok(uses)
    }

    /// A name like `stem` that no other use has.
    fn label(&mut self, stem: &str, definition: &Site) -> String {
        let numbered = (2..).map(|number: u32| format!("{stem}.{number}"));
        let mut labels = std::iter::once(stem.to_owned()).chain(numbered);
        let label = labels.find(|own| !self.definitions.contains_key(own)).unwrap_or_default();
        self.definitions.insert(label.clone(), definition.clone());
        label
    }
}

/// The user has no file with the uses, so what is said of `driver` cites `main` and `definitions`.
pub fn citing(
    driver: Arc<Source>,
    main: &Arc<Source>,
    definitions: &BTreeMap<String, Site>,
) -> Lower<Arc<Source>> {
    let whole = main.site(main.parse_xml()?.root_element().range().start);
    let original = |node: Node| {
        let definition = definitions.get(node.attribute("name")?).unwrap_or(&whole);
        Some((node.range().start, definition.clone()))
    };
    let mut originals = vec![(0, whole.clone())];
    originals.extend(driver.parse_xml()?.descendants().filter_map(original));
    Ok(driver.standing_for(originals))
}

fn with_redefinitions(child: Node<'_>) -> Vec<Node<'_>> {
    match child.tag_name().name() {
        "redefine" | "override" => xml::child_elements(child).collect(),
        _ => vec![child],
    }
}

/// An element called `label`, whose content is an instance of the component `name`.
fn using(tag: &str, name: &Name, label: &str) -> Element {
    let mut attributes = vec![("name", label.into()), ("form", "qualified".into())];
    if matches!(tag, "complexType" | "simpleType") {
        attributes.push(("type", Literal::qname(name)));
        return xs("element", &attributes, Vec::new());
    }
    let reference = xs(tag, &[("ref", Literal::qname(name))], Vec::new());
    xs("element", &attributes, vec![xs("complexType", &[], vec![reference])])
}

/// A type called `label` that adds nothing to `base`, whose definition is `definition`.
fn extension(definition: Node, base: &Name, label: &str) -> Element {
    let is_simple = definition.children().any(|own| own.has_tag_name((XSD_NS, "simpleContent")));
    let extension = xs("extension", &[("base", Literal::qname(base))], Vec::new());
    let content =
        xs(if is_simple { "simpleContent" } else { "complexContent" }, &[], vec![extension]);
    xs("complexType", &[("name", label.into())], vec![content])
}

fn is_abstract(component: Node) -> bool {
    matches!(component.attribute("abstract").map(xml::trim), Some("true" | "1"))
}

fn is_extensible(definition: Node) -> bool {
    let schema = definition.document().root_element();
    let barred = definition.attribute("final").or(schema.attribute("finalDefault")).unwrap_or("");
    !xml::tokens(barred).any(|method| matches!(method, "extension" | "#all"))
}
