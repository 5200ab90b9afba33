//! A difference as a value: who accepts more, where, and all that it accepts there.

use std::sync::Arc;

use super::rule::Rule;
use crate::datatype::Type;
use crate::grammar::{ElementId, NameClass, Wildcard};
use crate::side::{Pair, Side};
use crate::xml::{Literal, Name};

pub type Declarations = Pair<Vec<ElementId>>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Difference {
    pub accepted_by: Side,
    pub place: Place,
    pub what: What,
    /// The attributes without which the other side would accept it too.
    pub given: Vec<Decision>,
}

/// A pair of declarations. Two local elements of one name are two places.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Place {
    pub holder: Holder,
    /// Those that compete for the element on each side.
    pub declarations: Declarations,
    /// The type that `xsi:type` has put in the place of the declared one.
    pub xsi_type: Option<Name>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Holder {
    #[default]
    Document,
    Element(Name),
    /// An element that only wildcards match.
    Unnamed,
}

/// The children or attributes that a difference is about.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Subject {
    Name(Name),
    /// A name that the other side has in another namespace.
    Qualified(Name),
    /// A name that a strict wildcard lets in, and that the other side has no declaration for.
    Global(Name),
    /// The names in a namespace that neither side mentions one by one.
    Namespace(Arc<str>),
    /// The names in the namespaces that neither side mentions.
    Foreign,
    Wildcard(Wildcard),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize)]
pub struct Occurs {
    pub min: u64,
    /// None for no limit.
    pub max: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Decision {
    Absent(Subject),
    Present(Subject),
    /// Present with this value, which matters.
    Valued(Subject, Literal),
}

/// What the accepting side allows and the other does not.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum What {
    Root(Subject),
    /// A child that the other side does not have here.
    Child {
        child: Subject,
        occurs: Occurs,
    },
    /// More of a child.
    Repeat {
        child: Subject,
        occurs: Pair<Occurs>,
    },
    /// Fewer of a child.
    MissingChild {
        child: Subject,
        occurs: Pair<Occurs>,
    },
    /// None of `options`, of which the other side requires one, always or `beside` a child.
    MissingChoice {
        options: Vec<Subject>,
        beside: Option<Subject>,
    },
    /// Two children that exclude each other on the other side.
    Together(Subject, Subject),
    /// `is_free` if the accepting side takes these two and the children around them in any order.
    Order {
        first: Subject,
        second: Subject,
        is_free: bool,
    },
    /// A child that the other side allows or requires only for another content of `sibling`.
    Dependent {
        child: Option<Subject>,
        sibling: Subject,
    },
    /// The children differ in another way, at this one or at the end.
    Content(Option<Subject>),
    /// An attribute that the other side does not have here.
    Attribute {
        attribute: Subject,
        values: Type,
        is_required: bool,
    },
    /// `is_declared` if the accepting side has the attribute, but does not require it.
    MissingAttribute {
        attribute: Subject,
        is_declared: bool,
    },
    /// A smallest set of choices that the other side does not allow together.
    Combination(Vec<Decision>),
    /// Values of an attribute, or of the element's text.
    Value {
        attribute: Option<Subject>,
        types: Pair<Type>,
    },
    Text,
    WhiteSpace,
    /// A wildcard lets in, unchecked, an element that the other side has a declaration for.
    Unchecked,
    /// An xsi attribute, or one type for `xsi:type` where both sides have that attribute.
    Xsi {
        attribute: Name,
        named_type: Option<Name>,
    },
    /// The patterns agree, and the other side fails this check.
    Rule(Rule),
    /// The patterns agree, but an ID rule, an identity constraint or an assertion does not. Only
    /// the corpus shows it, so which one is not known.
    Constraint,
}

/// The sorts of [`What`] that ids tell apart. Where one edit makes several, the first leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum DifferenceKind {
    Root,
    Child,
    Attribute,
    Repeat,
    MissingChild,
    MissingAttribute,
    Value,
    Order,
    Together,
    Combination,
    Dependency,
    Text,
    WhiteSpace,
    Content,
    Unchecked,
    Xsi,
    Constraint,
}

impl DifferenceKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Root => "root",
            Self::Child => "child",
            Self::Attribute => "attribute",
            Self::Repeat => "repeat",
            Self::MissingChild => "missing-child",
            Self::MissingAttribute => "missing-attribute",
            Self::Value => "value",
            Self::Order => "order",
            Self::Together => "together",
            Self::Combination => "combination",
            Self::Dependency => "dependency",
            Self::Text => "text",
            Self::WhiteSpace => "white-space",
            Self::Content => "content",
            Self::Unchecked => "unchecked",
            Self::Xsi => "xsi",
            Self::Constraint => "constraint",
        }
    }
}

impl What {
    pub fn kind(&self) -> DifferenceKind {
        match self {
            Self::Root(_) => DifferenceKind::Root,
            Self::Child { .. } => DifferenceKind::Child,
            Self::Repeat { .. } => DifferenceKind::Repeat,
            Self::MissingChild { .. } | Self::MissingChoice { .. } => DifferenceKind::MissingChild,
            Self::Together(..) => DifferenceKind::Together,
            Self::Order { .. } => DifferenceKind::Order,
            Self::Dependent { .. } => DifferenceKind::Dependency,
            Self::Content(_) => DifferenceKind::Content,
            Self::Attribute { .. } => DifferenceKind::Attribute,
            Self::MissingAttribute { .. } => DifferenceKind::MissingAttribute,
            Self::Combination(_) => DifferenceKind::Combination,
            Self::Value { .. } => DifferenceKind::Value,
            Self::Text => DifferenceKind::Text,
            Self::WhiteSpace => DifferenceKind::WhiteSpace,
            Self::Unchecked => DifferenceKind::Unchecked,
            Self::Xsi { .. } => DifferenceKind::Xsi,
            Self::Rule(_) | Self::Constraint => DifferenceKind::Constraint,
        }
    }

    /// The child elements that it is about.
    pub fn children(&self) -> Vec<&Subject> {
        match self {
            Self::Root(child)
            | Self::Child { child, .. }
            | Self::Repeat { child, .. }
            | Self::MissingChild { child, .. } => vec![child],
            Self::MissingChoice { options, .. } => options.iter().collect(),
            Self::Together(first, second) | Self::Order { first, second, .. } => {
                vec![first, second]
            }
            Self::Dependent { child, .. } | Self::Content(child) => child.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// The attributes that it is about.
    pub fn attributes(&self) -> Vec<&Subject> {
        match self {
            Self::Attribute { attribute, .. } | Self::MissingAttribute { attribute, .. } => {
                vec![attribute]
            }
            Self::Combination(decisions) => decisions.iter().map(Decision::subject).collect(),
            Self::Value { attribute, .. } => attribute.iter().collect(),
            _ => Vec::new(),
        }
    }

    pub fn subjects(&self) -> Vec<&Subject> {
        [self.children(), self.attributes()].concat()
    }

    /// Its subjects as ids and baselines spell them.
    pub fn key(&self) -> String {
        let subjects = match self {
            Self::Rule(rule) => return rule.key(),
            Self::Xsi { attribute, .. } => return attribute.to_string(),
            Self::Order { second, is_free: false, .. } => vec![second],
            _ => self.subjects(),
        };
        let mut sorted: Vec<&Subject> = subjects;
        sorted.sort();
        sorted.dedup();
        sorted.into_iter().map(Subject::key).collect::<Vec<_>>().join("+")
    }
}

impl Subject {
    pub fn name(&self) -> Option<&Name> {
        match self {
            Self::Name(name) | Self::Qualified(name) | Self::Global(name) => Some(name),
            _ => None,
        }
    }

    pub fn key(&self) -> String {
        match self {
            Self::Name(name) | Self::Global(name) => name.to_string(),
            Self::Qualified(name) => name.expanded(),
            Self::Namespace(ns) => format!("{{{ns}}}*"),
            Self::Wildcard(Wildcard { names: NameClass::Namespace(ns), .. }) => {
                format!("{{{ns}}}*")
            }
            Self::Foreign | Self::Wildcard(_) => "*".into(),
        }
    }
}

impl Decision {
    pub fn subject(&self) -> &Subject {
        match self {
            Self::Absent(subject) | Self::Present(subject) | Self::Valued(subject, _) => subject,
        }
    }
}

impl Holder {
    pub fn key(&self) -> String {
        match self {
            Self::Document => String::new(),
            Self::Element(name) => name.to_string(),
            Self::Unnamed => "*".into(),
        }
    }
}

impl Occurs {
    pub const NEVER: Self = Self { min: 0, max: Some(0) };

    /// The limit, with none as the largest number.
    pub fn most(self) -> u64 {
        self.max.unwrap_or(u64::MAX)
    }
}

impl Difference {
    /// Children that differ only under some attributes depend on those, whatever else they do.
    pub fn kind(&self) -> DifferenceKind {
        match self.what.kind() {
            DifferenceKind::Value => DifferenceKind::Value,
            _ if !self.given.is_empty() => DifferenceKind::Dependency,
            kind => kind,
        }
    }

    /// Names it in a way that line numbers and seeds do not affect. Two places may share a case.
    pub fn case(&self) -> String {
        let parent = if self.kind() == DifferenceKind::Xsi {
            String::new()
        } else {
            self.place.holder.key()
        };
        format!("{}:{}:{parent}/{}", self.accepted_by.name(), self.kind().name(), self.what.key())
    }

    /// The same for two differences if they are one: a type is one place, whoever is given it.
    pub fn identity(&self) -> Self {
        let place = match &self.place.xsi_type {
            Some(name) => Place { xsi_type: Some(name.clone()), ..Place::default() },
            None => self.place.clone(),
        };
        Self { place, ..self.clone() }
    }
}
