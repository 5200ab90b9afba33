//! The elements of a schema's documents, and the lookup of global components by name.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Lower;
use crate::grammar::{Newer, Omission};
use crate::source::{Site, Source, SourceError};
use crate::xml::{self, Name, NamespaceMap, Node, XSD_NS};

/// One document in one namespace. A document with none of its own can be included into several.
pub struct Member {
    pub source: Arc<Source>,
    pub namespace: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SymbolSpace {
    Element,
    Attribute,
    Type,
    Group,
    AttributeGroup,
}

impl SymbolSpace {
    pub const ALL: [Self; 5] =
        [Self::Element, Self::Attribute, Self::Type, Self::Group, Self::AttributeGroup];

    pub fn of(tag: &str) -> Option<Self> {
        Some(match tag {
            "element" => Self::Element,
            "attribute" => Self::Attribute,
            "simpleType" | "complexType" => Self::Type,
            "group" => Self::Group,
            "attributeGroup" => Self::AttributeGroup,
            _ => return None,
        })
    }

    fn words(self) -> &'static str {
        ["element", "attribute", "type", "group", "attribute group"][self as usize]
    }
}

pub type Key = (usize, u32);

/// An element of a schema document.
#[derive(Clone, Copy)]
pub struct Component<'a> {
    pub node: Node<'a>,
    member: &'a Member,
    member_index: usize,
    /// Applies to the names that it declares and refers to.
    renaming: &'a NamespaceMap,
}

impl PartialEq for Component<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Component<'_> {}

impl Hash for Component<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl<'a> Component<'a> {
    pub fn key(self) -> Key {
        (self.member_index, self.node.id().get())
    }

    pub fn site(self) -> Site {
        self.member.source.site(self.node.range().start)
    }

    pub fn fault(self, why: impl std::fmt::Display) -> SourceError {
        self.site().fault(format!("<xs:{}> {why}", self.tag()))
    }

    pub fn tag(self) -> &'a str {
        self.node.tag_name().name()
    }

    /// An attribute as it is written.
    pub fn raw(self, name: &str) -> Option<&'a str> {
        xml::attribute(self.node, name).map(|own| own.value())
    }

    pub fn get(self, name: &str) -> Option<&'a str> {
        self.raw(name).map(xml::trim)
    }

    pub fn flag(self, name: &str) -> Option<bool> {
        self.get(name).map(|value| matches!(value, "true" | "1"))
    }

    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        let own = xml::child_elements(self.node).filter(|&child| {
            xml::namespace_of(child) == XSD_NS && !child.has_tag_name("annotation")
        });
        own.map(move |node| Self { node, ..self })
    }

    pub fn child(self, tags: &[&str]) -> Option<Self> {
        self.children().find(|child| tags.contains(&child.tag()))
    }

    pub fn parent(self) -> Option<Self> {
        self.node.parent_element().map(|node| Self { node, ..self })
    }

    /// Itself, its parent, and so on.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |inner| inner.parent())
    }

    pub fn schema(self) -> Self {
        Self { node: self.node.document().root_element(), ..self }
    }

    pub fn namespace(self) -> &'a str {
        self.renamed(&self.member.namespace)
    }

    /// What a namespace that is written in its document is read as.
    pub fn renamed(self, ns: &'a str) -> &'a str {
        self.renaming.get(ns)
    }

    pub fn is_global(self) -> bool {
        self.node.parent_element().is_some_and(|parent| {
            matches!(parent.tag_name().name(), "schema" | "redefine" | "override")
        })
    }

    /// The name that this component declares.
    pub fn name(self) -> Lower<Name> {
        let local = self.get("name").ok_or_else(|| self.fault("needs a name"))?;
        let form = match self.tag() {
            "element" | "attribute" if !self.is_global() => {
                self.get("form").or(self.schema().get(&format!("{}FormDefault", self.tag())))
            }
            _ => Some("qualified"),
        };
        Ok(Name::new(if form == Some("qualified") { self.namespace() } else { "" }, local))
    }

    /// The name of the component that `qname`, written on this one, refers to.
    pub fn resolve(self, qname: &str) -> Lower<Name> {
        let (prefix, local) = qname.split_once(':').unwrap_or(("", qname));
        let ns = xml::in_scope(self.node, prefix)
            .ok_or_else(|| self.fault(format!("refers to {qname}, whose prefix is not bound")))?;
        if ns.is_empty() && self.schema().get("targetNamespace").is_none() {
            return Ok(Name::new(self.namespace(), local));
        }
        let imports =
            self.schema().children().take_while(|child| SymbolSpace::of(child.tag()).is_none());
        let mut imported = imports
            .filter(|child| child.tag() == "import")
            .map(|import| import.get("namespace").unwrap_or(""));
        if ns == self.member.namespace || ns == XSD_NS || imported.any(|other| other == ns) {
            return Ok(Name::new(self.renamed(ns), local));
        }
        Err(self.fault(format!(
            "refers to {qname}, but the schema does not import the namespace \"{ns}\""
        )))
    }
}

pub struct Components<'a> {
    schemas: Vec<Component<'a>>,
    /// In the order of the documents.
    globals: Vec<(SymbolSpace, Name)>,
    /// A redefinition comes before the component that it replaces.
    by_name: FxHashMap<(SymbolSpace, Name), Vec<Component<'a>>>,
}

impl<'a> Components<'a> {
    pub fn index(
        members: &'a [Member],
        trees: &'a [roxmltree::Document<'a>],
        renaming: &'a NamespaceMap,
    ) -> Lower<Self> {
        let roots = members.iter().zip(trees).enumerate();
        let schemas: Vec<_> = roots
            .map(|(member_index, (member, tree))| Component {
                node: tree.root_element(),
                member,
                member_index,
                renaming,
            })
            .collect();
        let redefinitions = schemas
            .iter()
            .flat_map(|schema| schema.children())
            .filter(|child| matches!(child.tag(), "redefine" | "override"));
        let mut components =
            Self { schemas: schemas.clone(), globals: Vec::new(), by_name: FxHashMap::default() };
        for component in redefinitions.chain(schemas.iter().copied()).flat_map(Component::children)
        {
            let Some(kind) = SymbolSpace::of(component.tag()) else { continue };
            let key = (kind, component.name()?);
            let versions = components.by_name.entry(key.clone()).or_default();
            versions.push(component);
            if versions.len() == 1 {
                components.globals.push(key);
            }
        }
        Ok(components)
    }

    pub fn all(&self, kind: SymbolSpace) -> impl Iterator<Item = (&Name, Component<'a>)> {
        self.globals
            .iter()
            .filter(move |(own, _)| *own == kind)
            .map(|key| (&key.1, self.by_name[key][0]))
    }

    pub fn schemas(&self) -> &[Component<'a>] {
        &self.schemas
    }

    pub fn global(&self, kind: SymbolSpace, name: &Name) -> Option<Component<'a>> {
        self.by_name.get(&(kind, name.clone())).map(|versions| versions[0])
    }

    pub fn find(
        &self,
        kind: SymbolSpace,
        name: &Name,
        from: Component<'a>,
    ) -> Lower<Component<'a>> {
        let versions = self.by_name.get(&(kind, name.clone())).map_or(&[][..], Vec::as_slice);
        // Inside its own redefinition, a base type or a group means the one that is replaced.
        let builds_on =
            matches!(from.tag(), "restriction" | "extension" | "group" | "attributeGroup");
        let is_around = |version: &Component| {
            let mut above = from
                .node
                .ancestors()
                .take_while(|node| kind != SymbolSpace::Type || !node.has_tag_name("element"));
            version.member_index == from.member_index && above.any(|node| node == version.node)
        };
        let replaced = versions
            .iter()
            .position(is_around)
            .filter(|_| builds_on)
            .and_then(|index| versions.get(index + 1));
        replaced.or(versions.first()).copied().ok_or_else(|| {
            from.fault(format!("refers to the {} `{name}`, which is not declared", kind.words()))
        })
    }

    /// The global component that `from` names in `ref`, or `from` itself if it has none.
    pub fn target(&self, kind: SymbolSpace, from: Component<'a>) -> Lower<Component<'a>> {
        from.get("ref").map_or(Ok(from), |qname| self.find(kind, &from.resolve(qname)?, from))
    }

    /// All the documents, without their annotations, comments, layout and locations.
    pub fn spelt_out(&self) -> String {
        let mut text = String::new();
        let mut stack: Vec<_> = self.schemas.iter().map(|&schema| (0, schema)).collect();
        while let Some((depth, component)) = stack.pop() {
            let written = component.node.attributes().filter(|own| own.name() != "schemaLocation");
            let value = |own: roxmltree::Attribute<'a, 'a>| match own.name() {
                "targetNamespace" | "namespace" | "notNamespace" => {
                    xml::tokens(own.value()).map(|ns| component.renamed(ns)).collect()
                }
                _ => vec![own.value()],
            };
            let attributes: BTreeSet<_> =
                written.map(|own| (own.namespace(), own.name(), value(own))).collect();
            let bindings: BTreeSet<_> = component
                .node
                .namespaces()
                .map(|ns| (ns.name(), component.renamed(ns.uri())))
                .collect();
            let (ns, tag) = (component.namespace(), component.tag());
            text += &format!("{depth} {ns:?} {tag} {attributes:?} {bindings:?}\n");
            stack.extend(component.children().map(|child| (depth + 1, child)));
        }
        text
    }

    /// The uses of XSD 1.1, which the lowering passes over.
    pub fn newer_constructs(&self) -> Vec<Omission> {
        let mut gaps = Vec::new();
        let mut stack = self.schemas.clone();
        while let Some(component) = stack.pop() {
            let attribute = ["notNamespace", "notQName", "defaultAttributes", "inheritable"]
                .into_iter()
                .find(|name| component.raw(name).is_some());
            let tag =
                |tags: &[&'static str]| tags.iter().copied().find(|&tag| tag == component.tag());
            let element = tag(&[
                "alternative",
                "openContent",
                "defaultOpenContent",
                "override",
                "explicitTimezone",
            ]);
            let construct = (tag(&["assert", "assertion"]).map(Newer::Assertion))
                .or(element.map(Newer::Element))
                .or(attribute.map(Newer::Attribute));
            gaps.extend(construct.map(|construct| Omission { construct, site: component.site() }));
            stack.extend(component.children().collect::<Vec<_>>().into_iter().rev());
        }
        gaps
    }
}
