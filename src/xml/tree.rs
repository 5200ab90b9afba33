//! An owned element tree, for documents that are built or edited.

use roxmltree::NodeType;

use super::{Name, Node, XML_NS, is_blank};

/// A prefix (empty for the default) and its namespace.
pub type Binding = (String, String);

/// A value as written, with the bindings that any QName in it relies on.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Literal {
    pub text: String,
    pub bindings: Vec<Binding>,
}

impl Literal {
    pub fn qname(name: &Name) -> Self {
        let prefix = if name.ns.is_empty() { "" } else { name.prefix() };
        let separator = if prefix.is_empty() { "" } else { ":" };
        Self {
            text: format!("{prefix}{separator}{}", name.local),
            bindings: vec![(prefix.into(), name.ns.to_string())],
        }
    }

    /// The text, with each QName's namespace in the place of its prefix.
    pub fn spelt_out(&self) -> String {
        if self.bindings.is_empty() {
            return self.text.clone();
        }
        let expanded = |token: &str| {
            let (prefix, local) = token.split_once(':').unwrap_or(("", token));
            self.resolve(prefix).map_or(token.into(), |ns| Name::new(ns, local).expanded())
        };
        super::tokens(&self.text).map(expanded).collect::<Vec<_>>().join(" ")
    }

    pub fn resolve(&self, prefix: &str) -> Option<&str> {
        match (self.bindings.iter().find(|(bound, _)| bound == prefix), prefix) {
            (Some((_, ns)), _) => Some(ns),
            (None, "") => Some(""),
            (None, "xml") => Some(XML_NS),
            (None, _) => None,
        }
    }
}

impl From<&str> for Literal {
    fn from(text: &str) -> Self {
        Self { text: text.into(), bindings: Vec::new() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Content {
    Element(Element),
    Text(String),
    /// A comment or a CDATA section, written as it stands.
    Markup(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Element {
    pub name: Name,
    pub attributes: Vec<(Name, String)>,
    /// Bindings that values need. The writer adds those that names need.
    pub bindings: Vec<Binding>,
    pub children: Vec<Content>,
}

impl Element {
    pub fn new(name: Name) -> Self {
        Self { name, attributes: Vec::new(), bindings: Vec::new(), children: Vec::new() }
    }

    /// Copies a parsed element, without the plain white space between elements.
    pub fn copy_of(node: Node) -> Self {
        let mut element = Self::new(Name::of(node));
        element.attributes =
            node.attributes().map(|a| (Name::of_attribute(&a), a.value().into())).collect();
        element.bindings =
            node.namespaces().map(|ns| (ns.name().unwrap_or("").into(), ns.uri().into())).collect();
        let has_elements = node.first_element_child().is_some();
        for child in node.children() {
            let (text, written) =
                (child.text().unwrap_or(""), &child.document().input_text()[child.range().start..]);
            element.children.push(match child.node_type() {
                NodeType::Element => Content::Element(Self::copy_of(child)),
                NodeType::Comment => Content::Markup(format!("<!--{text}-->")),
                NodeType::Text
                    if is_blank(text) && written.trim_start().starts_with("<![CDATA[") =>
                {
                    Content::Markup(format!("<![CDATA[{text}]]>"))
                }
                NodeType::Text if !(has_elements && is_blank(text)) => Content::Text(text.into()),
                _ => continue,
            });
        }
        element
    }

    pub fn push(&mut self, child: Element) {
        self.children.push(Content::Element(child));
    }

    pub fn push_text(&mut self, value: &Literal) {
        self.bind(value);
        if !value.text.is_empty() {
            self.children.push(Content::Text(value.text.clone()));
        }
    }

    pub fn set_attribute(&mut self, name: Name, value: &Literal) {
        self.bind(value);
        match self.attributes.iter_mut().find(|(known, _)| *known == name) {
            Some((_, text)) => text.clone_from(&value.text),
            None => self.attributes.push((name, value.text.clone())),
        }
    }

    /// Whether it or a descendant has `xsi:type`.
    pub fn has_xsi_type(&self) -> bool {
        let mut attributes = self.descendants().into_iter().flat_map(|own| &own.attributes);
        attributes.any(|(name, _)| name.is_xsi() && &*name.local == "type")
    }

    pub fn has_attribute(&self, name: &Name) -> bool {
        self.attributes.iter().any(|(known, _)| known == name)
    }

    fn bind(&mut self, value: &Literal) {
        for binding in &value.bindings {
            self.bindings.retain(|(prefix, _)| *prefix != binding.0);
            self.bindings.push(binding.clone());
        }
    }

    pub fn elements(&self) -> impl Iterator<Item = &Element> {
        self.children.iter().filter_map(|child| match child {
            Content::Element(element) => Some(element),
            _ => None,
        })
    }

    /// This element and all below it, in document order.
    pub fn descendants(&self) -> Vec<&Element> {
        let mut all = vec![self];
        all.extend(self.elements().flat_map(Element::descendants));
        all
    }

    /// The element at `index` in [`Self::descendants`].
    pub fn descendant_mut(&mut self, mut index: usize) -> Option<&mut Element> {
        self.count_down(&mut index)
    }

    fn count_down(&mut self, left: &mut usize) -> Option<&mut Element> {
        if *left == 0 {
            return Some(self);
        }
        *left -= 1;
        self.children.iter_mut().find_map(|child| match child {
            Content::Element(element) => element.count_down(left),
            _ => None,
        })
    }

    /// A copy in which `edit` has changed the element at `index`.
    pub fn edited(&self, index: usize, edit: impl FnOnce(&mut Element)) -> Element {
        let mut copy = self.clone();
        if let Some(element) = copy.descendant_mut(index) {
            edit(element);
        }
        copy
    }
}
