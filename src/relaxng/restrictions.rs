//! The restrictions of sections 4.16 and 7, checked as patterns are put together.
//!
//! They apply to the simplified schema, so a breach travels with its pattern and is dropped if
//! `notAllowed` swallows that pattern or nothing reaches it.

use rustc_hash::FxHashSet;

use super::ast::Join;
use crate::grammar::{Grammar, NameClass, Pat, Symbol};
use crate::source::{Site, SourceError};
use crate::xml::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Attribute,
    Element,
    Text,
    List,
    Data,
    Empty,
    Group,
    Interleave,
    OneOrMore,
    GroupedAttribute,
    UnrepeatedWildcardAttribute,
    /// Data beside other content, which only a list allows.
    GroupedData,
}

impl Part {
    fn bit(self) -> u16 {
        1 << self as u16
    }

    fn words(self) -> &'static str {
        match self {
            Self::Attribute => "an attribute",
            Self::Element => "an element",
            Self::Text => "text",
            Self::List => "a list",
            Self::Data => "data or a value",
            Self::Empty => "an empty or optional pattern",
            Self::Group => "a group",
            Self::Interleave => "an interleave",
            Self::OneOrMore => "a repetition",
            Self::GroupedAttribute => "a group or interleave of attributes",
            Self::UnrepeatedWildcardAttribute => "a wildcard attribute that is not repeated",
            Self::GroupedData => "data that is repeated or grouped with other content",
        }
    }
}

/// A lowered pattern, with what it holds outside any element or attribute in it.
#[derive(Clone)]
pub struct Lowered {
    pub pattern: Pat,
    parts: u16,
    pub breach: Option<SourceError>,
}

impl Lowered {
    pub const NOT_ALLOWED: Self = Self { pattern: Pat::NOT_ALLOWED, parts: 0, breach: None };

    pub fn leaf(pattern: Pat, part: Part) -> Self {
        Self { pattern, parts: part.bit(), breach: None }
    }

    fn has(&self, part: Part) -> bool {
        self.parts & part.bit() != 0
    }

    pub fn with(mut self, part: Part, condition: bool) -> Self {
        self.parts |= if condition { part.bit() } else { 0 };
        self
    }

    fn is_data(&self) -> bool {
        self.has(Part::Data) || self.has(Part::List)
    }

    pub fn forbid(mut self, parts: &[Part], container: &str, site: &Site) -> Self {
        let found = parts.iter().find(|&&part| self.has(part));
        self.breach = self
            .breach
            .or(found.map(|part| site.fault(format!("{container} cannot hold {}", part.words()))));
        self
    }

    /// A leaf that takes over the breach of what it was made from.
    pub fn sealed_in(self, pattern: Pat, part: Part) -> Self {
        Self { breach: self.breach, ..Self::leaf(pattern, part) }
    }

    pub fn repeated(self, pattern: Pat, site: &Site) -> Self {
        if self.pattern == Pat::EMPTY || self.pattern == Pat::NOT_ALLOWED {
            return Self { pattern, ..self };
        }
        let is_data = self.is_data();
        let body = self.forbid(&[Part::GroupedAttribute], "a repetition", site);
        let parts = body.parts & !Part::UnrepeatedWildcardAttribute.bit();
        Self { pattern, parts, breach: body.breach }
            .with(Part::OneOrMore, true)
            .with(Part::GroupedData, is_data)
    }

    pub fn joined(grammar: &mut Grammar, join: Join, mut members: Vec<Self>, site: &Site) -> Self {
        let patterns: Vec<Pat> = members.iter().map(|member| member.pattern).collect();
        let (pattern, neutral) = match join {
            Join::Choice => (grammar.pool.choice(&patterns), Pat::NOT_ALLOWED),
            Join::Group => (grammar.pool.group(&patterns), Pat::EMPTY),
            Join::Interleave => (grammar.pool.interleave(&patterns), Pat::EMPTY),
        };
        members.retain(|member| member.pattern != neutral);
        match pattern {
            Pat::NOT_ALLOWED => return Self::NOT_ALLOWED,
            Pat::EMPTY => return Self::leaf(pattern, Part::Empty),
            _ => {}
        }
        let parts = members.iter().fold(0, |parts, member| parts | member.parts);
        let breach = members.iter().find_map(|member| member.breach.clone());
        if join == Join::Choice || members.len() == 1 {
            return Self { pattern, parts, breach };
        }
        let contents = members.iter().filter(|member| {
            member.is_data() || member.has(Part::Text) || member.has(Part::Element)
        });
        let whole = Self {
            pattern,
            parts,
            breach: breach.or_else(|| clash(grammar, join, &members).map(|why| site.fault(why))),
        };
        let (has_attribute, is_data) = (whole.has(Part::Attribute), whole.is_data());
        whole
            .with(if join == Join::Group { Part::Group } else { Part::Interleave }, true)
            .with(Part::GroupedAttribute, has_attribute)
            .with(Part::GroupedData, is_data && contents.count() > 1)
    }
}

/// Sections 7.3 and 7.4: what two members of a group or an interleave may not share.
fn clash(grammar: &Grammar, join: Join, members: &[Lowered]) -> Option<String> {
    let attributes = |member: &Lowered| {
        grammar.pool.attributes(member.pattern).into_iter().map(Symbol::Attribute).collect()
    };
    if let Some(name) = shared_name(grammar, members.iter().map(attributes)) {
        return Some(format!("the attribute `{name}` is allowed twice"));
    }
    (join == Join::Interleave).then_some(())?;
    if members.iter().filter(|member| member.has(Part::Text)).count() > 1 {
        return Some("text is on two sides of an interleave".into());
    }
    let elements = |member: &Lowered| {
        grammar.pool.elements(member.pattern).into_iter().map(Symbol::Element).collect()
    };
    shared_name(grammar, members.iter().map(elements))
        .map(|name| format!("the element <{name}> is on two sides of an interleave"))
}

fn shared_name(grammar: &Grammar, members: impl Iterator<Item = Vec<Symbol>>) -> Option<Name> {
    let (mut names, mut classes): (FxHashSet<&Name>, Vec<&NameClass>) = Default::default();
    for symbols in members {
        let own: Vec<&NameClass> =
            symbols.into_iter().filter_map(|symbol| grammar.names_of(symbol)).collect();
        for class in &own {
            let by_name = match class.single() {
                Some(name) => names.get(name).copied(),
                None => names.iter().copied().filter(|name| class.contains(name)).min(),
            };
            if let Some(name) =
                by_name.cloned().or_else(|| classes.iter().find_map(|other| other.overlap(class)))
            {
                return Some(name);
            }
        }
        names.extend(own.iter().filter_map(|class| class.single()));
        classes.extend(own.into_iter().filter(|class| class.single().is_none()));
    }
    None
}

fn any_within(class: &NameClass, test: &impl Fn(&NameClass) -> bool) -> bool {
    test(class)
        || match class {
            NameClass::Choice(classes) => classes.iter().any(|class| any_within(class, test)),
            NameClass::Except(base, excluded) => {
                any_within(base, test) || any_within(excluded, test)
            }
            _ => false,
        }
}

pub fn check_names(names: &NameClass, site: &Site) -> Result<(), SourceError> {
    let excludes_too_much = |class: &NameClass| match class {
        NameClass::Except(base, excluded) => any_within(excluded, &|inner| {
            *inner == NameClass::Any
                || (matches!(inner, NameClass::Namespace(_)) && **base != NameClass::Any)
        }),
        _ => false,
    };
    if any_within(names, &excludes_too_much) {
        Err(site.fault("a wildcard cannot exclude one that is as wide as itself"))
    } else {
        Ok(())
    }
}

pub fn check_attribute_names(names: &NameClass, site: &Site) -> Result<(), SourceError> {
    let is_reserved = |ns: &str| ns.trim_end_matches('/') == "http://www.w3.org/2000/xmlns";
    let declares = |class: &NameClass| match class {
        NameClass::Name(name) => name.is("", "xmlns") || is_reserved(&name.ns),
        NameClass::Namespace(ns) => is_reserved(ns),
        _ => false,
    };
    if any_within(names, &declares) {
        Err(site.fault("a namespace declaration is not an attribute"))
    } else {
        check_names(names, site)
    }
}
