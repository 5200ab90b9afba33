//! What engines disagree about, and where each is known to stray from the specifications.

use super::EngineName;
use crate::generate::declared_type;
use crate::grammar::Grammar;
use crate::xml::{Content, Element, Name, XSI_NS};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    /// Values of a built-in type.
    Value(&'static str),
    Cdata,
    Comment,
    /// An element that has no declaration, and a type only through xsi:type.
    Undeclared,
    Xsi,
    /// IDs, references to them and entities.
    Identifiers,
    Structure,
}

impl Topic {
    /// Reads the topic off a shrunk document, in which only the cause is left unusual.
    pub fn of(document: &Element, grammar: &Grammar) -> Self {
        let elements = document.descendants();
        let is_declared =
            |name: &Name| grammar.element_ids().any(|id| grammar[id].names.single() == Some(name));
        let is_retyped = |element: &Element| element.has_attribute(&Name::new(XSI_NS, "type"));
        let has_markup = |start| {
            elements
                .iter()
                .flat_map(|element| &element.children)
                .any(|child| matches!(child, Content::Markup(markup) if markup.starts_with(start)))
        };
        if is_retyped(document) && !grammar.root_names().contains(&&document.name)
            || elements.iter().any(|element| is_retyped(element) && !is_declared(&element.name))
        {
            return Self::Undeclared;
        }
        if has_markup("<![CDATA[") {
            return Self::Cdata;
        }
        if has_markup("<!--") {
            return Self::Comment;
        }
        let mut values = Vec::new();
        for element in &elements {
            let text: String = element
                .children
                .iter()
                .filter_map(|child| {
                    if let Content::Text(text) = child { Some(text.as_str()) } else { None }
                })
                .collect();
            let own = element
                .attributes
                .iter()
                .map(|(name, value)| (Some(name), value.clone()))
                .chain([(None, text)]);
            values.extend(own.filter_map(|(attribute, text)| {
                Some((declared_type(grammar, &element.name, attribute)?, text))
            }));
        }
        let mut unusual = values
            .iter()
            .filter(|(datatype, text)| datatype.example().is_some_and(|plain| plain.text != *text));
        if let Some(builtin) = unusual.find_map(|(datatype, _)| {
            datatype.builtins().into_iter().min_by_key(|name| matches!(*name, "string" | "token"))
        }) {
            Self::Value(builtin)
        } else if elements
            .iter()
            .flat_map(|element| &element.attributes)
            .any(|(name, _)| name.is_xsi())
        {
            Self::Xsi
        } else if values.iter().any(|(datatype, _)| datatype.has_role()) {
            Self::Identifiers
        } else {
            Self::Structure
        }
    }

    /// Whether `engine` has been measured to differ from the other engines on this topic. When it
    /// is the only outside engine, its dissent then says nothing about lostcheck.
    pub fn is_known_quirk_of(&self, engine: EngineName) -> bool {
        let is_moment =
            |name: &str| name.starts_with("date") || name.starts_with('g') || name == "time";
        match (engine, self) {
            (
                EngineName::Libxml2,
                Self::Cdata | Self::Comment | Self::Undeclared | Self::Xsi | Self::Identifiers,
            ) => true,
            (EngineName::Libxml2, Self::Value(name)) => {
                !matches!(*name, "string" | "token" | "boolean" | "language")
            }
            (EngineName::Jing, Self::Value(name)) => is_moment(name),
            _ => false,
        }
    }
}

impl std::fmt::Display for Topic {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Value(builtin) => write!(f, "unusual xs:{builtin} values"),
            Self::Cdata => f.write_str("blank CDATA sections"),
            Self::Comment => f.write_str("comments inside a value"),
            Self::Undeclared => f.write_str("undeclared elements that carry xsi:type"),
            Self::Xsi => f.write_str("xsi attributes"),
            Self::Identifiers => f.write_str("IDs, references and entities"),
            Self::Structure => f.write_str("the structure of some documents"),
        }
    }
}
