//! What a proof leaves undecided.

use super::difference::Holder;
use super::rule::Rule;
use crate::datatype::Type;
use crate::grammar::Newer;
use crate::side::{Pair, Side};
use crate::source::Site;
use crate::xml::Name;

#[derive(Clone, Debug)]
pub struct Gap {
    pub question: Question,
    pub site: Site,
    /// The one side that may accept more on its account; none if either may.
    pub accepted_by: Option<Side>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Question {
    Newer(Newer),
    /// Whether the type has a member.
    AnyValue(Type),
    ElementValues(Name, Vec<Type>),
    AttributeValues(Name, Pair<Type>),
    /// An element's content, or with no name the whole schema, is past the budget.
    Budget(Option<Name>),
    /// The element has a difference whose smallest witness is too large to write.
    TooLarge(Name),
    Rule(Rule),
    /// The patterns differ here, but every witness fails some other rule.
    Unshown(Holder),
    /// The patterns differ here, but the outside engines deny every witness, each by a quirk.
    Disputed(Holder),
}

impl Question {
    pub fn at(self, site: Site) -> Gap {
        Gap { question: self, site, accepted_by: None }
    }
}
