//! A grammar in other namespaces.

use super::constraint::{ConstraintKind, Path};
use super::names::NameClass;
use super::{Grammar, ValueDecl};
use crate::xml::NamespaceMap;

impl Grammar {
    /// It accepts a document just if this one accepts that document before its names were mapped.
    /// QNames in values are names too. A string that spells a namespace is not.
    pub fn renamed(&self, map: &NamespaceMap) -> Self {
        let mut grammar = self.clone();
        for element in &mut grammar.elements {
            element.names.rename(map);
            for constraint in &mut element.constraints {
                constraint.name = map.name(&constraint.name);
                if let ConstraintKind::KeyRef(key) = &mut constraint.kind {
                    *key = map.name(key);
                }
                let fields = constraint.fields.iter_mut().flatten();
                for Path { children, attribute, .. } in fields.chain(&mut constraint.selector) {
                    children.iter_mut().chain(attribute).for_each(|names| names.rename(map));
                }
            }
        }
        for attribute in &mut grammar.attributes {
            attribute.names.rename(map);
            attribute.value.rename(map);
        }
        grammar.data.iter_mut().for_each(|value| value.rename(map));
        grammar.writing.rename(map);
        grammar
    }
}

impl ValueDecl {
    fn rename(&mut self, map: &NamespaceMap) {
        self.datatype = self.datatype.renamed(map);
        self.default = self.default.as_ref().map(|default| map.literal(default));
    }
}

impl NameClass {
    pub(super) fn rename(&mut self, map: &NamespaceMap) {
        match self {
            Self::Name(name) => *name = map.name(name),
            Self::Namespace(ns) => *ns = map.get(ns).into(),
            Self::Any => {}
            Self::Choice(classes) => classes.iter_mut().for_each(|class| class.rename(map)),
            Self::Except(base, excluded) => {
                [base, excluded].into_iter().for_each(|class| class.rename(map))
            }
        }
    }
}
