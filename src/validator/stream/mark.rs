//! What is kept of a reference until it is known whether anything answers it.

use crate::validator::diagnose::Problem;
use crate::xml::{Name, Node, Part, Position};

/// Where a reference stood, once its part is gone.
pub struct Mark {
    pub position: Position,
    /// The attribute, or else the start tag.
    pub written: Box<str>,
    /// The local name of the element.
    pub element: Box<str>,
}

/// A reference that nothing answered before its scope ended.
pub struct LateFault {
    pub mark: Mark,
    pub problem: Problem,
}

impl Mark {
    pub(super) fn of(part: &Part, element: Node, attribute: Option<&Name>) -> Self {
        const MOST_CHARACTERS: usize = 200;
        let named = |found: &roxmltree::Attribute| {
            attribute.is_some_and(|name| name.is(found.namespace().unwrap_or(""), found.name()))
        };
        let found = element.attributes().find(named);
        let span = found.map_or_else(|| element.range(), |found| found.range());
        let text = &element.document().input_text()[span.clone()];
        let written = text.split_inclusive('>').next().filter(|_| found.is_none()).unwrap_or(text);
        Self {
            position: part.position(span.start),
            written: written.chars().take(MOST_CHARACTERS).collect::<String>().into(),
            element: element.tag_name().name().into(),
        }
    }
}
