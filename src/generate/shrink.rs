//! Makes a document as small as it can be while it still shows the same thing.

use super::budget::BUDGET;
use crate::datatype::Type;
use crate::grammar::Grammar;
use crate::xml::{Content, Element, Name};

/// The type that `grammar` first declares for an attribute of `element`, or for its text.
pub fn declared_type<'g>(
    grammar: &'g Grammar,
    element: &Name,
    attribute: Option<&Name>,
) -> Option<&'g Type> {
    let mut declarations = grammar.namesakes(element).map(|id| &grammar[id]);
    declarations.find_map(|declaration| match attribute {
        Some(name) => grammar
            .pool
            .attributes(declaration.content)
            .into_iter()
            .find(|&id| grammar[id].names.contains(name))
            .map(|id| &grammar[id].value.datatype),
        None => grammar
            .pool
            .symbols(declaration.content)
            .into_iter()
            .find_map(|symbol| symbol.data())
            .map(|id| &grammar[id].datatype),
    })
}

/// `document` with one thing removed, or with one value made plain.
pub fn one_step_smaller(document: &Element, grammar: &Grammar) -> Vec<Element> {
    let mut smaller = Vec::new();
    for (index, element) in
        document.descendants().into_iter().enumerate().take(BUDGET.shrunk_elements)
    {
        let mut edit = |change: &dyn Fn(&mut Element)| smaller.push(document.edited(index, change));
        let plain = |attribute, text: &str| {
            declared_type(grammar, &element.name, attribute)?
                .example()
                .filter(|plain| plain.text != text)
        };
        for (position, child) in element.children.iter().enumerate().take(BUDGET.shrunk_elements) {
            edit(&|element| drop(element.children.remove(position)));
            if let (Content::Text(text), 1) = (child, element.children.len())
                && let Some(plain) = plain(None, text)
            {
                edit(&|element| {
                    element.children.clear();
                    element.push_text(plain);
                });
            }
        }
        for (position, (name, value)) in element.attributes.iter().enumerate() {
            edit(&|element| drop(element.attributes.remove(position)));
            if let Some(plain) = plain(Some(name), value) {
                edit(&|element| element.set_attribute(name.clone(), plain));
            }
        }
        // Attributes that go in pairs leave together.
        if element.attributes.len() > 1 {
            (1..element.attributes.len()).for_each(|second| {
                edit(&|element| drop(element.attributes.drain(second - 1..=second)))
            });
        }
        if !element.bindings.is_empty() {
            edit(&|element| element.bindings.clear());
        }
    }
    smaller
}

/// `keeps` says which of a batch of candidates still show what the document shows.
pub fn shrink(
    mut document: Element,
    grammar: &Grammar,
    mut keeps: impl FnMut(&[&str]) -> Vec<bool>,
) -> Element {
    for _ in 0..BUDGET.shrinking_rounds {
        let candidates = one_step_smaller(&document, grammar);
        let texts: Vec<String> = candidates.iter().map(Element::to_xml).collect();
        let kept = keeps(&texts.iter().map(String::as_str).collect::<Vec<_>>());
        let best = candidates
            .into_iter()
            .zip(&texts)
            .zip(kept)
            .filter(|(_, is_kept)| *is_kept)
            .min_by_key(|((_, text), _)| text.len());
        match best {
            Some(((smaller, _), _)) => document = smaller,
            None => break,
        }
    }
    document
}
