//! Makes the IDs, references and entities of a built document consistent.

use std::collections::BTreeSet;

use super::Validator;
use super::identity::Place;
use crate::datatype::Role;
use crate::xml::{self, Content, Element, Name};

impl Validator<'_> {
    /// Writes out a built document, with its IDs made distinct and its references made to resolve.
    pub fn write_consistent(&mut self, document: &Element) -> String {
        let text = document.to_xml();
        let mut uses = self.identifiers_in(&text);
        if uses.is_empty() {
            return text;
        }
        let mut document = document.clone();
        let mut ids: Vec<String> = Vec::new();
        for (_, index, place, name) in uses.iter_mut().filter(|found| found.0 == Role::Id) {
            if ids.contains(name) {
                *name = format!("{name}{}", ids.len());
                document = document.edited(*index, |element| set(element, place, name));
            }
            ids.push(name.clone());
        }
        for (_, _, _, name) in uses.iter().filter(|found| found.0 == Role::IdRef) {
            if !ids.contains(name)
                && let Some(with_target) = self.add_id(&document, name)
            {
                document = with_target;
                ids.push(name.clone());
            }
        }
        let entities: BTreeSet<&String> =
            uses.iter().filter(|found| found.0 == Role::Entity).map(|found| &found.3).collect();
        let declarations: String = entities
            .iter()
            .map(|name| format!("<!ENTITY {name} SYSTEM \"{name}\" NDATA n>"))
            .collect();
        match declarations.as_str() {
            "" => document.to_xml(),
            _ => format!(
                "<!DOCTYPE {} [<!NOTATION n SYSTEM \"n\">{declarations}]>\n{}",
                document.name.local,
                document.to_xml()
            ),
        }
    }

    /// Each identifier with the index of its element; none unless the patterns match `document`.
    fn identifiers_in(&mut self, document: &str) -> Vec<(Role, usize, Place, String)> {
        let Ok(parsed) = xml::parse(document) else { return Vec::new() };
        let root = parsed.root_element();
        if self.matches(root) != Ok(true) {
            return Vec::new();
        }
        let elements: Vec<_> = root
            .descendants()
            .filter(|node| node.is_element())
            .map(|node| node.id().get())
            .collect();
        let index = |element: xml::Node| elements.partition_point(|&id| id < element.id().get());
        self.typing
            .identifiers(root)
            .iter()
            .map(|found| (found.role, index(found.element), found.place.clone(), found.name.into()))
            .collect()
    }

    fn add_id(&mut self, document: &Element, id: &str) -> Option<Element> {
        const MOST_TRIED: usize = 20;
        let declarations = self
            .grammar()
            .attribute_decls()
            .iter()
            .filter(|attribute| attribute.value.datatype.sole_role() == Some(Role::Id));
        let names: BTreeSet<&Name> =
            declarations.filter_map(|attribute| attribute.names.single()).collect();
        let elements = document.descendants().into_iter().enumerate().take(MOST_TRIED);
        let places = elements.flat_map(|(index, element)| {
            names.iter().filter(|name| !element.has_attribute(name)).map(move |&name| (index, name))
        });
        let mut attempts = places.map(|(index, name)| {
            document.edited(index, |element| element.set_attribute(name.clone(), &id.into()))
        });
        attempts.find(|attempt| {
            self.identifiers_in(&attempt.to_xml())
                .iter()
                .any(|found| found.0 == Role::Id && found.3 == id)
        })
    }
}

fn set(element: &mut Element, place: &Place, text: &str) {
    match place {
        Place::Attribute(name) => element.set_attribute(name.clone(), &text.into()),
        Place::Content => element.children = vec![Content::Text(text.into())],
    }
}
