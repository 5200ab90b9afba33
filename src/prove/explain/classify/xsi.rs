//! Differences in what the xsi attributes may say.

use super::inquiry::{Inquiry, Reading};
use crate::datatype::{Scope, Type, Value};
use crate::grammar::Notation;
use crate::prove::difference::{Place, What};
use crate::side::Side;
use crate::xml::{Literal, Name, XSD_NS, XSI_NS};

pub fn type_name(value: &Literal) -> Option<Name> {
    match Type::named("QName").value(&value.text, Scope::Literal(value))? {
        Value::Name(_, name) => Some(name),
        _ => None,
    }
}

impl Inquiry<'_, '_> {
    pub(super) fn xsi(&mut self, attribute: &Name, value: Option<&Literal>) -> Reading {
        let names_types = Side::BOTH
            .into_iter()
            .all(|side| self.product.grammars[side].writing.notation == Notation::Xsd);
        let named_type =
            value.filter(|_| names_types && attribute.is(XSI_NS, "type")).and_then(type_name);
        let mut reading = self
            .reading(What::Xsi { attribute: attribute.clone(), named_type: named_type.clone() });
        // Only a type that both sides know can be allowed in one place and not in another.
        let is_known = |name: &Name| {
            &*name.ns == XSD_NS
                || self.product.grammars.both(|own| own.writing.types.contains_key(name))
        };
        if !named_type.as_ref().is_some_and(is_known) {
            reading.difference.place = Place::default();
        }
        for side in Side::BOTH {
            let writing = &self.product.grammars[side].writing;
            if let Some(&definition) = named_type.as_ref().and_then(|name| writing.types.get(name))
            {
                reading.sites[side] = vec![writing[definition].site.clone()];
            }
        }
        reading
    }
}
