//! The syntax tree of both syntaxes, with names resolved and other files pulled in.

use crate::grammar::NameClass;
use crate::source::Site;
use crate::xml::Literal;

pub const XSD_DATATYPES: &str = "http://www.w3.org/2001/XMLSchema-datatypes";
pub const ANNOTATIONS_NS: &str = "http://relaxng.org/ns/compatibility/annotations/1.0";

#[derive(Debug)]
pub struct Pattern {
    pub kind: Construct,
    pub site: Site,
    /// An `a:defaultValue` annotation on this pattern.
    pub default: Option<String>,
}

#[derive(Debug)]
pub enum Construct {
    Element(NameClass, Box<Pattern>),
    Attribute(NameClass, Box<Pattern>),
    Join(Join, Vec<Pattern>),
    Wrap(Wrap, Box<Pattern>),
    Ref(String),
    ParentRef(String),
    Empty,
    Text,
    NotAllowed,
    Value(Datatype, Literal),
    Data { datatype: Datatype, params: Vec<(String, String)>, except: Option<Box<Pattern>> },
    Grammar(Vec<Component>),
}

impl Construct {
    pub fn at(self, site: Site) -> Pattern {
        Pattern { kind: self, site, default: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Join {
    Choice,
    Group,
    Interleave,
}

impl Join {
    pub const NAMES: [(&str, Self); 3] =
        [("choice", Self::Choice), ("group", Self::Group), ("interleave", Self::Interleave)];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrap {
    Optional,
    ZeroOrMore,
    OneOrMore,
    List,
    Mixed,
}

impl Wrap {
    pub const NAMES: [(&str, Self); 5] = [
        ("optional", Self::Optional),
        ("zeroOrMore", Self::ZeroOrMore),
        ("oneOrMore", Self::OneOrMore),
        ("list", Self::List),
        ("mixed", Self::Mixed),
    ];
}

#[derive(Debug)]
pub struct Datatype {
    pub library: String,
    pub name: String,
}

impl Datatype {
    pub fn token() -> Self {
        Self { library: String::new(), name: "token".into() }
    }
}

/// A definition, or `start` if it has no name.
#[derive(Debug)]
pub struct Component {
    pub name: Option<String>,
    pub combine: Option<Join>,
    pub pattern: Pattern,
    pub site: Site,
}
