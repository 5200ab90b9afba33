//! The size of the smallest thing that each pattern matches.

use crate::datatype::Type;
use crate::grammar::{Alphabet, ElementId, Grammar, Pat, Pool, Shape, Symbol};
use crate::xml::{Literal, Name};

/// A rough measure of how much a reader has to take in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Size(u64);

impl Size {
    /// The size of what does not exist.
    pub const NONE: Self = Self(u64::MAX);
    pub const TEXT: Self = Self(10);
    pub const ELEMENT: Self = Self(40);
    /// Documents above this, some 100,000 elements, are not written out.
    pub const LARGEST: Self = Self(4_000_000);

    const XSI_TYPE: Self = Self(20_000);

    pub fn may_have_xsi_type(self) -> bool {
        self >= Self::XSI_TYPE
    }

    pub fn of_text(literal: &Literal) -> Self {
        Self(literal.text.len().div_ceil(8) as u64)
    }

    /// IDs and references count for more, because the rest of the document has to fit them, and
    /// xsi attributes for much more, so that they appear only where they are the point.
    pub fn of_attribute(name: &Name, datatype: &Type, value: &Literal) -> Self {
        let weight = match &*name.local {
            "type" if name.is_xsi() => Self::XSI_TYPE.0,
            _ if name.is_xsi() => 500,
            _ if datatype.has_role() => 30,
            _ => 20,
        };
        Self(weight) + Self::of_text(value)
    }

    pub fn exists(self) -> bool {
        self != Self::NONE
    }

    /// Small enough to write out several times over.
    pub fn is_brief(self) -> bool {
        self.0 < 50_000
    }

    pub fn times(self, count: u64) -> Self {
        match count {
            0 => Self(0),
            _ if !self.exists() => self,
            _ => Self(self.0.saturating_mul(count).min(u64::MAX - 1)),
        }
    }
}

impl std::ops::Add for Size {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        if self.exists() && other.exists() {
            Self(self.0.saturating_add(other.0).min(u64::MAX - 1))
        } else {
            Self::NONE
        }
    }
}

/// Whether documents with xsi attributes count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Xsi {
    #[default]
    Counted,
    Ignored,
}

impl Xsi {
    pub fn admits(self, attribute: &Name) -> bool {
        self == Self::Counted || !attribute.is_xsi()
    }
}

#[derive(Clone)]
pub struct Sizes {
    xsi: Xsi,
    patterns: Vec<Size>,
    elements: Vec<Size>,
}

impl Sizes {
    pub fn of(grammar: &Grammar, xsi: Xsi) -> Self {
        let is_named: Vec<bool> = grammar
            .element_decls()
            .iter()
            .map(|element| element.names.example().is_some())
            .collect();
        let mut sizes =
            Self { xsi, patterns: Vec::new(), elements: vec![Size::NONE; is_named.len()] };
        loop {
            sizes.patterns.clear();
            sizes.extend(grammar, &grammar.pool);
            let size = |(element, &is_named): (&crate::grammar::ElementDecl, _)| {
                if is_named { Size::ELEMENT + sizes[element.content] } else { Size::NONE }
            };
            let elements: Vec<Size> =
                grammar.element_decls().iter().zip(&is_named).map(size).collect();
            if elements == sizes.elements {
                return sizes;
            }
            sizes.elements = elements;
        }
    }

    /// Catches up with the patterns that have been added to `pool`.
    pub fn extend(&mut self, grammar: &Grammar, pool: &Pool) {
        for pattern in pool.starting_at(self.patterns.len()) {
            let size = match *pool.shape(pattern) {
                Shape::NotAllowed => Size::NONE,
                Shape::Empty | Shape::Leaf(Symbol::Text, _) => Size(0),
                Shape::Leaf(Symbol::Element(id), _) => self.element(id),
                Shape::Leaf(Symbol::Data(id), _) => {
                    grammar[id].datatype.example().map_or(Size::NONE, Size::of_text)
                }
                Shape::Leaf(Symbol::Attribute(id), _) => {
                    let datatype = &grammar[id].value.datatype;
                    let names = &grammar[id].names;
                    let is_admitted = |name: &Name| self.xsi.admits(name);
                    let name = match names.single() {
                        Some(name) => is_admitted(name).then(|| name.clone()),
                        None => Alphabet::of([names])
                            .all()
                            .find(|name| names.contains(name) && is_admitted(name)),
                    };
                    let value = name.zip(datatype.example());
                    value.map_or(Size::NONE, |(name, value)| {
                        Size::of_attribute(&name, datatype, value)
                    })
                }
                Shape::Choice(ref branches) => {
                    branches.iter().map(|&branch| self[branch]).min().unwrap_or(Size::NONE)
                }
                Shape::Group(a, b) | Shape::Interleave(a, b) => self[a] + self[b],
                Shape::Repeat(body, min, _) => self[body].times(min),
            };
            self.patterns.push(size);
        }
    }

    pub fn element(&self, id: ElementId) -> Size {
        self.elements[id.index()]
    }
}

impl std::ops::Index<Pat> for Sizes {
    type Output = Size;
    fn index(&self, pattern: Pat) -> &Size {
        &self.patterns[pattern.index()]
    }
}
