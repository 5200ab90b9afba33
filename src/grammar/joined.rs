//! Two grammars as one, so that a search over two sides can follow four schemas.

use super::pattern::{AttributeId, DataId, ElementId, Pat, Shape, Symbol};
use super::{ElementDecl, Grammar};

impl ElementId {
    /// Its number in the second of two joined grammars, if it is from that one.
    pub fn past(self, seam: Self) -> Option<Self> {
        self.0.checked_sub(seam.0).map(Self)
    }
}

impl Grammar {
    /// A grammar that accepts what either does, and the first declaration that is `second`'s.
    pub fn joined(first: &Self, second: &Self) -> (Self, ElementId) {
        let mut joined = Self { id_rules: first.id_rules, ..Self::new(first.start_site.clone()) };
        let start = joined.absorb(first);
        let seam = ElementId(joined.elements.len() as u32);
        let starts = [start, joined.absorb(second)];
        joined.start = joined.pool.choice(&starts);
        (joined, seam)
    }

    /// Copies in all of `other`, and returns the copy of its start.
    fn absorb(&mut self, other: &Self) -> Pat {
        let [elements, attributes, data] =
            [self.elements.len(), self.attributes.len(), self.data.len()].map(|count| count as u32);
        let mut copies: Vec<Pat> = Vec::new();
        for pattern in other.pool.starting_at(0) {
            let moved = |symbol| match symbol {
                Symbol::Element(id) => Symbol::Element(ElementId(id.0 + elements)),
                Symbol::Attribute(id) => Symbol::Attribute(AttributeId(id.0 + attributes)),
                Symbol::Data(id) => Symbol::Data(DataId(id.0 + data)),
                Symbol::Text => Symbol::Text,
            };
            let copy = |part: Pat| copies[part.index()];
            let shape = match *other.pool.shape(pattern) {
                Shape::Leaf(symbol, number) => Shape::Leaf(moved(symbol), number),
                Shape::Choice(ref branches) => {
                    let mut branches: Vec<Pat> = branches.iter().copied().map(copy).collect();
                    branches.sort_unstable();
                    Shape::Choice(branches.into())
                }
                Shape::Group(a, b) => Shape::Group(copy(a), copy(b)),
                Shape::Interleave(a, b) => Shape::Interleave(copy(a), copy(b)),
                Shape::Repeat(body, min, max) => Shape::Repeat(copy(body), min, max),
                ref plain => plain.clone(),
            };
            copies.push(self.pool.intern(shape));
        }
        let copy =
            |own: &ElementDecl| ElementDecl { content: copies[own.content.index()], ..own.clone() };
        self.elements.extend(other.elements.iter().map(copy));
        self.attributes.extend_from_slice(&other.attributes);
        self.data.extend_from_slice(&other.data);
        copies[other.start.index()]
    }
}
