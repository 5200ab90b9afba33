//! Near misses: a valid document with one slip in it.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::grammar::{FOREIGN_NS, Grammar};
use crate::xml::{Content, Element, Literal, Name};

pub struct Mutator {
    elements: Vec<Name>,
    attributes: Vec<(Name, Literal)>,
}

impl Mutator {
    pub fn new(grammars: &[&Grammar]) -> Self {
        let elements: BTreeSet<&Name> = grammars
            .iter()
            .flat_map(|grammar| grammar.element_ids().flat_map(|id| grammar[id].names.listed()))
            .collect();
        let declared = grammars.iter().flat_map(|grammar| grammar.attribute_decls());
        let mut attributes: Vec<_> = declared
            .filter_map(|attribute| {
                Some((
                    attribute.names.single()?.clone(),
                    attribute.value.datatype.example()?.clone(),
                ))
            })
            .collect();
        attributes.extend(
            [Name::new("", "other"), Name::new(FOREIGN_NS, "other")].map(|name| (name, "a".into())),
        );
        attributes.sort_by(|a, b| a.0.cmp(&b.0));
        attributes.dedup_by(|a, b| a.0 == b.0);
        Self { elements: elements.into_iter().cloned().collect(), attributes }
    }

    /// None if the slip that was drawn does not apply at the place that was drawn.
    pub fn near_miss(&self, seed: &Element, rng: &mut Rng) -> Option<(Element, &'static str)> {
        let mut document = seed.clone();
        let all = seed.descendants();
        let (index, other) = (rng.usize(..all.len()), *rng.choice(&all)?);
        let element = document.descendant_mut(index)?;
        let child = rng.choice(0..element.children.len());
        let attribute = rng.choice(0..element.attributes.len());
        let gap = rng.usize(..=element.children.len());
        let mut insert = |content, slip| {
            element.children.insert(gap, content);
            slip
        };
        let slip = match rng.u8(..16) {
            0 => insert(Content::Text("text".into()), "stray text"),
            1 => insert(Content::Text(" ".into()), "stray white space"),
            2 if rng.bool() => insert(Content::Markup("<![CDATA[ ]]>".into()), "CDATA"),
            2 => insert(Content::Markup("<!--note-->".into()), "comment"),
            3 => insert(Content::Element(other.clone()), "copy from elsewhere"),
            4 => insert(
                Content::Element(Element::new(rng.choice(&self.elements)?.clone())),
                "extra element",
            ),
            5 => insert(
                Content::Element(Element::new(Name::new(rng.choice(["", FOREIGN_NS])?, "other"))),
                "foreign element",
            ),
            6 => {
                element.children.remove(child?);
                "drop"
            }
            7 => {
                element.children.insert(child?, element.children[child?].clone());
                "repeat"
            }
            8 => {
                let moved = element.children.remove(child?);
                element.children.insert(gap.min(element.children.len()), moved);
                "reorder"
            }
            9 => {
                let moved = element.children.remove(child?);
                let size = document.descendants().len();
                document.descendant_mut(rng.usize(..size))?.children.push(moved);
                "move"
            }
            10 => {
                element.name = rng.choice(&self.elements)?.clone();
                "rename"
            }
            11 => {
                element.name.ns = rng.choice(["", FOREIGN_NS])?.into();
                "other namespace"
            }
            12 | 13 => {
                element.attributes.remove(attribute?);
                "drop attribute"
            }
            14 => {
                let (name, value) = rng.choice(&self.attributes)?;
                element.set_attribute(name.clone(), value);
                "extra attribute"
            }
            _ => {
                document = other.clone();
                "other root"
            }
        };
        Some((document, slip))
    }
}
