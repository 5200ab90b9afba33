//! A difference that lies beyond the patterns: in an identity constraint, or in the rules for IDs.

use crate::datatype::Type;
use crate::grammar::{ConstraintKind, Path, Place};
use crate::side::{Pair, Side};
use crate::xml::Name;

/// A check that one side can fail on a document which the other accepts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    /// As the rejecting side states it.
    Constraint {
        name: Name,
        kind: ConstraintKind,
        selector: Vec<Path>,
        fields: Vec<Vec<Path>>,
        /// Where both sides state it, the element of which it sees different things.
        reads: Option<(Name, Unlike)>,
    },
    /// A value that is an ID, a reference or an entity on one side, and not that on the other.
    Identifier(Unlike),
}

/// Something in an element that both sides take, and of which their checks see different things.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Unlike {
    pub place: Place,
    pub how: How,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum How {
    Types(Pair<Type>),
    Defaults(Pair<Option<String>>),
    /// On this side alone the element is nillable.
    Nillable(Side),
    /// On this side alone a wildcard skips the element.
    Skipped(Side),
    /// Another ID attribute can stand beside it, which only RELAX NG allows.
    SecondId,
}

impl Rule {
    /// Where the value stands that the sides see differently.
    pub fn place(&self) -> Option<&Place> {
        match self {
            Self::Constraint { reads, .. } => reads.as_ref().map(|(_, unlike)| &unlike.place),
            Self::Identifier(unlike) => Some(&unlike.place),
        }
    }

    /// As ids and baselines spell it. A constraint's name is no part of that.
    pub fn key(&self) -> String {
        match self {
            Self::Constraint { kind, selector, fields, reads, .. } => {
                let fields: Vec<String> = fields.iter().map(|field| Path::xpath(field)).collect();
                let reads =
                    reads.iter().map(|(element, unlike)| format!(":{element}{}", unlike.key()));
                format!(
                    "{}:{}:{}{}",
                    kind.tag(),
                    Path::xpath(selector),
                    fields.join(","),
                    String::from_iter(reads)
                )
            }
            Self::Identifier(unlike) => format!("id{}", unlike.key()),
        }
    }
}

impl Unlike {
    fn key(&self) -> String {
        match &self.place {
            Place::Attribute(name) => format!("@{name}"),
            Place::Content => String::new(),
        }
    }
}
