//! References to types, and the ways of deriving one from another that a schema can block.

use super::components::Component;
use crate::xml;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum TypeRef<'a> {
    Any,
    Builtin(&'static str),
    Defined(Component<'a>),
}

impl TypeRef<'_> {
    pub fn is_abstract(self) -> bool {
        matches!(self, Self::Defined(component) if component.flag("abstract") == Some(true))
    }

    pub fn blocked(self) -> Blocked {
        match self {
            Self::Defined(component) if component.tag() == "complexType" => Blocked::by(component),
            _ => Blocked::default(),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Blocked {
    extension: bool,
    restriction: bool,
    pub substitution: bool,
}

impl Blocked {
    pub fn by(component: Component) -> Self {
        let listed =
            component.get("block").or(component.schema().get("blockDefault")).unwrap_or("");
        let has = |word| xml::tokens(listed).any(|token| token == word || token == "#all");
        Self {
            extension: has("extension"),
            restriction: has("restriction"),
            substitution: has("substitution"),
        }
    }

    pub fn and(self, other: Self) -> Self {
        Self {
            extension: self.extension || other.extension,
            restriction: self.restriction || other.restriction,
            ..self
        }
    }

    pub fn bars(self, method: Method) -> bool {
        if method == Method::Extension { self.extension } else { self.restriction }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Extension,
    Restriction,
}
