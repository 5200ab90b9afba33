//! The declarations that a document's names lead to, whether it is valid or not.

use crate::grammar::{ElementId, Grammar, Place, Symbol, ValueDecl};
use crate::xml::{Content, Element, Literal, Name, XSI_NS};

/// One element of a document. Outlines come in document order.
pub struct Outline<'g> {
    /// Whether a declaration names it, as against a wildcard or nothing.
    pub is_declared: bool,
    pub holds_constraints: bool,
    pub values: Vec<(Place, Literal, &'g ValueDecl)>,
}

impl Grammar {
    pub fn outline(&self, document: &Element) -> Vec<Outline<'_>> {
        let mut outlines = Vec::new();
        self.outline_into(document, &self.pool.elements(self.start), &mut outlines);
        outlines
    }

    fn outline_into<'g>(
        &'g self,
        element: &Element,
        among: &[ElementId],
        outlines: &mut Vec<Outline<'g>>,
    ) {
        let literal =
            |text: &str| Literal { text: text.into(), bindings: element.bindings.clone() };
        let declarations =
            among.iter().map(|&id| &self[id]).filter(|own| own.names.contains(&element.name));
        let xsi_type = Name::new(XSI_NS, "type");
        let named_type = element.attributes.iter().find(|(name, _)| *name == xsi_type);
        let named_type = named_type.map(|(_, text)| literal(text));
        let symbols: Vec<Symbol> = declarations
            .clone()
            .flat_map(|own| self.symbols_under(own.content, named_type.as_ref()))
            .collect();
        let text = element.children.iter().map(|child| match child {
            Content::Text(text) => Some(text.as_str()),
            Content::Markup(_) => Some(""),
            Content::Element(_) => None,
        });
        let attributes = element
            .attributes
            .iter()
            .map(|(name, text)| (Place::Attribute(name.clone()), literal(text)));
        let content = text.collect::<Option<String>>().map(|text| (Place::Content, literal(&text)));
        let declared = |(place, value): (Place, Literal)| {
            let options = symbols.iter().filter_map(|symbol| match (*symbol, &place) {
                (Symbol::Attribute(id), Place::Attribute(name)) => {
                    self[id].names.contains(name).then(|| &self[id].value)
                }
                (Symbol::Data(id), Place::Content) => Some(&self[id]),
                _ => None,
            });
            let best = options.min_by_key(|own| !own.datatype.accepts_literal(&value))?;
            Some((place, value, best))
        };
        outlines.push(Outline {
            is_declared: declarations.clone().any(|own| !own.names.is_wildcard()),
            holds_constraints: declarations.clone().any(|own| !own.constraints.is_empty()),
            values: attributes.chain(content).filter_map(declared).collect(),
        });
        let children: Vec<ElementId> =
            symbols.iter().filter_map(|symbol| symbol.element()).collect();
        element.elements().for_each(|child| self.outline_into(child, &children, outlines));
    }
}
