//! Pieces of XSD that belong to no file yet, and the operations that put them into one.

use crate::xml::{self, Literal, Name};
use crate::xsd::{Component, SymbolSpace};

/// An attribute's value, free of any one file's prefixes and defaults.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// With the bindings of the prefixes that it seems to use, as a path or a QName does.
    Text(Literal),
    /// References to components.
    Names(Vec<Name>),
    /// The name of a local declaration, which may need a `form` as well.
    Local(Name),
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<Name> for Value {
    fn from(name: Name) -> Self {
        Self::Names(vec![name])
    }
}

/// The kind of component that `attribute` refers to on an element called `tag`.
pub fn referred_kind(tag: &str, attribute: &str) -> Option<SymbolSpace> {
    match attribute {
        "type" | "base" | "itemType" | "memberTypes" => Some(SymbolSpace::Type),
        "substitutionGroup" => Some(SymbolSpace::Element),
        "ref" => SymbolSpace::of(tag),
        _ => None,
    }
}

#[derive(Clone, PartialEq, Eq)]
pub struct Piece<'a> {
    pub tag: &'a str,
    pub attributes: Vec<(&'a str, Value)>,
    pub children: Vec<Self>,
    /// Siblings, first to last, that are to be written as they stand. `children` are copies of them.
    pub kept: Option<[Component<'a>; 2]>,
}

impl<'a> Piece<'a> {
    pub fn new(tag: &'a str) -> Self {
        Self { tag, attributes: Vec::new(), children: Vec::new(), kept: None }
    }

    pub fn with(mut self, attribute: &'a str, value: impl Into<Value>) -> Self {
        self.set(attribute, Some(value.into()));
        self
    }

    pub fn with_any(mut self, attribute: &'a str, value: Option<impl Into<Value>>) -> Self {
        self.set(attribute, value.map(Into::into));
        self
    }

    pub fn without(mut self, attributes: &[&str]) -> Self {
        self.attributes.retain(|(name, _)| !attributes.contains(name));
        self
    }

    pub fn holding(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    pub fn get(&self, attribute: &str) -> Option<&Value> {
        self.attributes.iter().find(|(name, _)| *name == attribute).map(|(_, value)| value)
    }

    fn set(&mut self, attribute: &'a str, value: Option<Value>) {
        match (self.attributes.iter().position(|(name, _)| *name == attribute), value) {
            (Some(at), Some(value)) => self.attributes[at].1 = value,
            (Some(at), None) => drop(self.attributes.remove(at)),
            (None, value) => self.attributes.extend(value.map(|value| (attribute, value))),
        }
    }

    /// `first`, `last` and all between them, with their comments.
    pub fn kept(first: Component<'a>, last: Component<'a>) -> Self {
        let span = first.node.range().start..last.node.range().end;
        let siblings = first.parent().into_iter().flat_map(Component::children);
        let copies =
            siblings.filter(|sibling| span.contains(&sibling.node.range().start)).map(Self::copy);
        Self { kept: Some([first, last]), ..Self::new("").holding(copies) }
    }

    /// The start tag of `component`, without what only describes it.
    pub fn head(component: Component<'a>) -> Self {
        let own = component.node.attributes().filter(|own| own.namespace().is_none());
        let value = |name, text: &'a str| match name {
            "id" | "form" => None,
            "name"
                if matches!(component.tag(), "element" | "attribute") && !component.is_global() =>
            {
                component.name().ok().map(Value::Local)
            }
            _ if name == "refer" || referred_kind(component.tag(), name).is_some() => {
                xml::tokens(text)
                    .map(|qname| component.resolve(qname).ok())
                    .collect::<Option<_>>()
                    .map(Value::Names)
            }
            "minOccurs" | "maxOccurs" if xml::trim(text) == "1" => None,
            "use" if xml::trim(text) == "optional" => None,
            "namespace" => {
                let names = Vec::from_iter(xml::tokens(text).map(|ns| component.renamed(ns)));
                Some(Value::Text(names.join(" ").as_str().into()))
            }
            _ => {
                let used = component.node.namespaces().filter_map(|ns| {
                    let prefix = ns.name().filter(|prefix| text.contains(&format!("{prefix}:")))?;
                    Some((prefix.into(), component.renamed(ns.uri()).into()))
                });
                Some(Value::Text(Literal { text: text.into(), bindings: used.collect() }))
            }
        };
        let attributes = own.filter_map(|own| Some((own.name(), value(own.name(), own.value())?)));
        Self { attributes: attributes.collect(), ..Self::new(component.tag()) }
    }

    pub fn copy(component: Component<'a>) -> Self {
        Self::changed(component, &[])
    }

    /// A copy of `component` as `operations` would leave it.
    pub fn changed(component: Component<'a>, operations: &[Operation<'a>]) -> Self {
        let mut piece = Self::head(component);
        let mut wrapped_until = 0;
        for child in component.children() {
            if child.node.range().start < wrapped_until {
                continue;
            }
            let (mut own, mut after) = (vec![Self::changed(child, operations)], Vec::new());
            for operation in operations.iter().filter(|operation| operation.at == child) {
                match &operation.action {
                    Action::Before(new) => piece.children.push(new.clone()),
                    Action::After(new) => after.push(new.clone()),
                    Action::Replace(new) => own.clone_from(new),
                    Action::Wrap(last, new) => {
                        (own, wrapped_until) = (vec![new.clone()], last.node.range().end)
                    }
                    _ => {}
                }
            }
            piece.children.extend(own.into_iter().chain(after));
        }
        for operation in operations.iter().filter(|operation| operation.at == component) {
            match &operation.action {
                Action::Set(attribute, value) => piece.set(attribute, value.clone()),
                Action::Retag(tag) => piece.tag = tag,
                Action::Append(new) => piece.children.push(new.clone()),
                _ => {}
            }
        }
        piece
    }

    /// The global components that it refers to, at any depth.
    pub fn references(&self) -> Vec<(SymbolSpace, Name)> {
        let own = self
            .attributes
            .iter()
            .flat_map(|(attribute, value)| references(self.tag, attribute, value));
        own.chain(self.children.iter().flat_map(Self::references)).collect()
    }
}

fn references(tag: &str, attribute: &str, value: &Value) -> Vec<(SymbolSpace, Name)> {
    match (referred_kind(tag, attribute), value) {
        (Some(kind), Value::Names(names)) => {
            names.iter().map(|name| (kind, name.clone())).collect()
        }
        _ => Vec::new(),
    }
}

#[derive(Clone, PartialEq, Eq)]
pub enum Action<'a> {
    Set(&'a str, Option<Value>),
    Retag(&'a str),
    Replace(Vec<Piece<'a>>),
    /// Replaces the siblings from this one to the one given.
    Wrap(Component<'a>, Piece<'a>),
    Before(Piece<'a>),
    After(Piece<'a>),
    /// Adds a child to a component that has none.
    Append(Piece<'a>),
    /// Takes away the tags of a global element, and leaves what they hold.
    Unwrap,
    /// Puts a global element into a model group of this name.
    Enclose(Name),
}

#[derive(Clone, PartialEq, Eq)]
pub struct Operation<'a> {
    pub at: Component<'a>,
    pub action: Action<'a>,
}

impl<'a> Action<'a> {
    pub fn at(self, at: Component<'a>) -> Operation<'a> {
        Operation { at, action: self }
    }
}

impl<'a> Operation<'a> {
    pub fn set(at: Component<'a>, attribute: &'a str, value: Option<impl Into<Value>>) -> Self {
        Action::Set(attribute, value.map(Into::into)).at(at)
    }

    pub fn unset(at: Component<'a>, attribute: &'a str) -> Self {
        Action::Set(attribute, None).at(at)
    }

    pub fn remove(at: Component<'a>) -> Self {
        Action::Replace(Vec::new()).at(at)
    }

    pub fn replace(at: Component<'a>, new: Piece<'a>) -> Self {
        Action::Replace(vec![new]).at(at)
    }

    pub fn prepend(parent: Component<'a>, new: Piece<'a>) -> Self {
        match parent.children().next() {
            Some(first) => Action::Before(new).at(first),
            None => Action::Append(new).at(parent),
        }
    }

    pub fn append(parent: Component<'a>, new: Piece<'a>) -> Self {
        match parent.children().last() {
            Some(last) => Action::After(new).at(last),
            None => Action::Append(new).at(parent),
        }
    }

    /// Declares a global component after the one that holds `near`.
    pub fn declare(near: Component<'a>, new: Piece<'a>) -> Self {
        let schema = near.schema();
        let is_global = |outer: &Component<'a>| {
            outer.parent() == Some(schema) && SymbolSpace::of(outer.tag()).is_some()
        };
        match near.ancestors().find(is_global) {
            Some(global) => Action::After(new).at(global),
            None => Self::append(schema, new),
        }
    }

    /// The global components that it brings in a reference to.
    pub fn references(&self) -> Vec<(SymbolSpace, Name)> {
        match &self.action {
            Action::Set(attribute, Some(value)) => references(self.at.tag(), attribute, value),
            Action::Set(..) | Action::Retag(_) | Action::Unwrap | Action::Enclose(_) => Vec::new(),
            Action::Replace(pieces) => pieces.iter().flat_map(Piece::references).collect(),
            Action::Wrap(_, piece)
            | Action::Before(piece)
            | Action::After(piece)
            | Action::Append(piece) => piece.references(),
        }
    }
}
