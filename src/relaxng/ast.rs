//! The syntax tree of both syntaxes, with names resolved and other files pulled in.

use std::ops::Range;
use std::sync::Arc;

use super::{compact, xml_syntax};
use crate::grammar::NameClass;
use crate::limits;
use crate::source::{Includes, Site, Source, SourceError};
use crate::xml::Literal;

pub const XSD_DATATYPES: &str = "http://www.w3.org/2001/XMLSchema-datatypes";
pub const ANNOTATIONS_NS: &str = "http://relaxng.org/ns/compatibility/annotations/1.0";

#[derive(Debug)]
pub struct Pattern {
    pub kind: Kind,
    pub site: Site,
    /// An `a:defaultValue` annotation on this pattern.
    pub default: Option<String>,
}

#[derive(Debug)]
pub enum Kind {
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

impl Kind {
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

/// A reference to another file, and the namespace that it inherits.
pub struct Reference<'a> {
    pub from: &'a Arc<Source>,
    pub href: &'a str,
    pub span: Range<usize>,
    pub ns: &'a str,
}

pub fn is_compact(source: &Source) -> bool {
    !source.text.trim_start().starts_with('<')
}

pub struct Loader {
    pub includes: Includes,
    reading: Vec<Arc<Source>>,
}

impl Loader {
    pub fn new(includes: Includes) -> Self {
        Self { includes, reading: Vec::new() }
    }

    pub fn read(&mut self, source: &Arc<Source>, ns: &str) -> Result<Pattern, SourceError> {
        self.reading.push(source.clone());
        let pattern = if is_compact(source) {
            compact::parse(self, source, ns)
        } else {
            xml_syntax::parse(self, source, ns)
        };
        self.reading.pop();
        pattern
    }

    pub fn external(&mut self, reference: Reference) -> Result<Pattern, SourceError> {
        const DEEPEST: usize = limits::DEPTH / 8;
        let site = reference.from.site(reference.span.start);
        if reference.href.contains('#') {
            return Err(site.fault("a reference to a file cannot have a fragment"));
        }
        if self.reading.len() > DEEPEST {
            return Err(site
                .refusal(format!("files include one another deeper than the limit of {DEEPEST}")));
        }
        let source = self.includes.open(reference.from, reference.href, reference.span)?;
        if self.reading.iter().any(|open| Arc::ptr_eq(open, &source)) {
            return Err(site.fault(format!("\"{}\" includes itself, in a cycle", reference.href)));
        }
        self.read(&source, reference.ns)
    }

    /// The components of an included grammar, with `overrides` in place of their namesakes.
    pub fn include(
        &mut self,
        reference: Reference,
        overrides: Vec<Component>,
    ) -> Result<Vec<Component>, SourceError> {
        let site = reference.from.site(reference.span.start);
        let Kind::Grammar(mut components) = self.external(reference)?.kind else {
            return Err(site.fault("an included file must hold a grammar"));
        };
        if let Some(stray) =
            overrides.iter().find(|own| components.iter().all(|other| other.name != own.name))
        {
            let name = stray.name.as_deref().unwrap_or("start");
            return Err(stray
                .site
                .fault(format!("the included grammar has no `{name}` to override")));
        }
        components.retain(|component| overrides.iter().all(|own| own.name != component.name));
        components.extend(overrides);
        Ok(components)
    }
}
