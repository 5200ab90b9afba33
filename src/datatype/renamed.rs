//! A type whose QNames are in other namespaces.

use super::{Constant, Facet, Primitive, Tokens, Type, Value, Variety};
use crate::xml::{Literal, NamespaceMap};

impl Type {
    pub fn renamed(&self, map: &NamespaceMap) -> Self {
        if !self.atoms().into_iter().filter_map(Type::primitive).any(Primitive::is_name) {
            return self.clone();
        }
        self.derive(|own| {
            match &mut own.variety {
                Variety::Atomic(_) => {}
                Variety::List(item) => *item = item.renamed(map),
                Variety::Union(members) => {
                    members.iter_mut().for_each(|member| *member = member.renamed(map))
                }
                Variety::Tokens(tokens) => tokens.rename(map),
                Variety::Except(base, excluded) => {
                    [base, excluded].into_iter().for_each(|part| *part = part.renamed(map))
                }
            }
            for facet in &mut own.facets {
                if let Facet::OneOf(constants) = facet {
                    constants.iter_mut().for_each(|constant| constant.rename(map));
                }
            }
        })
    }
}

impl Tokens {
    fn rename(&mut self, map: &NamespaceMap) {
        match self {
            Self::One(item) => *item = item.renamed(map),
            Self::Sequence(parts) | Self::Choice(parts) => {
                parts.iter_mut().for_each(|part| part.rename(map))
            }
            Self::OneOrMore(part) => part.rename(map),
        }
    }
}

impl Constant {
    fn rename(&mut self, map: &NamespaceMap) {
        self.value.rename(map);
        self.literal = match &self.value {
            Value::Name(_, name) => Literal::qname(name),
            _ => map.literal(&self.literal),
        };
    }
}

impl Value {
    fn rename(&mut self, map: &NamespaceMap) {
        match self {
            Self::Name(_, name) => *name = map.name(name),
            Self::List(items) => items.iter_mut().for_each(|item| item.rename(map)),
            _ => {}
        }
    }
}
