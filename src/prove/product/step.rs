//! One step through an element, and all that came before it there.

use super::Patterns;
use super::slots::Slot;
use crate::prove::difference::Declarations;
use crate::xml::{Literal, Name};

#[derive(Clone, Debug)]
pub enum Event {
    Attribute(Name, Literal),
    Absent(Name),
    NoMoreAttributes,
    /// The whole content, with no children.
    Value(Literal),
    Text(Literal),
    /// A child, and the declarations that could take it.
    Child(Name, Declarations),
    NoMoreOf(Declarations),
    End,
}

/// The same for events that differ only in a value.
pub type EventKey = (u8, Option<Name>, Option<crate::grammar::ElementId>);

impl Event {
    pub fn key(&self) -> EventKey {
        match self {
            Self::Attribute(name, _) => (0, Some(name.clone()), None),
            Self::Absent(name) => (1, Some(name.clone()), None),
            Self::Child(name, _) => (2, Some(name.clone()), None),
            Self::NoMoreOf(block) => (3, None, block.iter().flatten().next().copied()),
            Self::Value(_) | Self::Text(_) => (4, None, None),
            Self::NoMoreAttributes | Self::End => (5, None, None),
        }
    }
}

/// The element in which a step is taken. The document itself has no declarations.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub name: &'a Name,
    pub declarations: &'a Declarations,
    /// None for a root.
    pub parent: Option<(&'a Name, &'a Declarations)>,
    pub before: &'a Patterns,
    /// The attribute slots that have been read, whether or not they were filled.
    pub passed: &'a [Slot],
    pub attributes: &'a [(Name, Literal)],
    pub children: &'a [Name],
    /// The children that follow the step in the witness.
    pub later: &'a [Name],
}

impl Scene<'_> {
    pub fn is_document(&self) -> bool {
        self.declarations.both(Vec::is_empty)
    }
}
