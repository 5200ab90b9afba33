//! What a difference is put down to.

use crate::side::{Pair, Side};
use crate::source::Site;

/// What the accepting side allows and the other does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    Root,
    Child,
    Repeat,
    Order,
    MissingChild,
    Attribute,
    MissingAttribute,
    Combination,
    Value,
    Text,
    WhiteSpace,
    /// A wildcard lets in, unchecked, an element that the other side has a declaration for.
    Unchecked,
    Xsi,
    /// The patterns agree, but an ID rule, an identity constraint or an assertion does not.
    Constraint,
}

impl Kind {
    pub fn name(self) -> &'static str {
        const NAMES: [&str; 14] = [
            "root",
            "child",
            "repeat",
            "order",
            "missing-child",
            "attribute",
            "missing-attribute",
            "combination",
            "value",
            "text",
            "white-space",
            "unchecked",
            "xsi",
            "constraint",
        ];
        NAMES[self as usize]
    }
}

#[derive(Clone, Debug)]
pub struct Cause {
    pub accepted_by: Side,
    pub kind: Kind,
    /// The child or attribute concerned: a name, `{namespace}*`, or `*`. Empty for text.
    pub subject: String,
    /// The element in which it happens; `*` where only wildcards match it, empty for a root.
    pub parent: String,
    /// What the other side asks for instead, where a title needs that.
    pub detail: String,
    /// What shows the difference in this instance, such as a value.
    pub example: String,
    /// Whether the rejecting side declares the parent otherwise in other places.
    pub depends_on_place: bool,
    pub sites: Pair<Vec<Site>>,
}

impl Cause {
    /// Names this cause in a way that line numbers and seeds do not affect.
    pub fn case(&self) -> String {
        let parent = if self.kind == Kind::Xsi { "" } else { &self.parent };
        format!("{}:{}:{parent}/{}", self.accepted_by.name(), self.kind.name(), self.subject)
    }
}
