//! What an element allows, read off its grammar in the terms that an XSD has for it.
//!
//! Where XSD cannot say the same, the outline allows more, and the prover turns down what follows from it.

use super::budget::BUDGET;
use super::layout::{self, Layout};
use super::particle::{Compositor, Occurs, Particle, Term, Wildcard};
use crate::datatype::Type;
use crate::grammar::{ElementId, Grammar, NameClass, Pat, Shape, Symbol};
use crate::xml::{Name, XSI_NS};
use crate::xsd::{Component, Components};

/// A schema's grammar, and its text too if it is an XSD.
#[derive(Clone, Copy)]
pub struct Reading<'a> {
    pub grammar: &'a Grammar,
    pub components: Option<&'a Components<'a>>,
}

impl<'a> Reading<'a> {
    pub fn declaration(self, id: ElementId) -> Option<Component<'a>> {
        layout::component_at(self.components?, &self.grammar[id].site)
            .filter(|found| found.tag() == "element")
    }

    pub fn layout(self, id: ElementId) -> Option<Layout<'a>> {
        Layout::of(self.components?, self.declaration(id)?)
    }
}

#[derive(Clone, PartialEq)]
pub struct Attribute {
    pub name: Name,
    pub is_required: bool,
    pub datatype: Type,
    pub default: Option<String>,
}

pub enum Content<'a> {
    /// `Type::empty` for no content at all.
    Simple(Type),
    Elements(Particle<'a>),
    Mixed(Particle<'a>),
}

pub struct Outline<'a> {
    pub attributes: Vec<Attribute>,
    pub any_attribute: Option<Wildcard>,
    pub is_nillable: bool,
    pub content: Content<'a>,
    /// The value that an empty element stands for.
    pub default: Option<String>,
    pub children: Vec<ElementId>,
}

impl<'a> Outline<'a> {
    pub fn of(schema: Reading<'a>, id: ElementId) -> Option<Self> {
        let mut reader = Reader {
            schema,
            left: BUDGET.patterns,
            is_nillable: false,
            default: None,
            children: Vec::new(),
        };
        let part = reader.part(schema.grammar[id].content).filter(|_| reader.left > 0)?;
        let (particle, any_attribute) = match schema.layout(id) {
            // With no type of its own it has that of its head, or `xs:anyType`.
            Some(layout) if layout.definition.is_some() => {
                let any_attribute = layout.any_attribute().map(|any| layout::wildcard(any.at));
                (layout.particle, any_attribute)
            }
            _ => (part.particle.expressible(true), part.any_attribute),
        };
        let content = match (particle.leaves().is_empty(), part.has_text) {
            (true, true) => Content::Simple(Type::text()),
            (true, false) => Content::Simple(Type::union(
                part.values.into_iter().chain(part.may_be_blank.then(Type::blank)),
            )),
            (false, false) if part.values.is_empty() => Content::Elements(particle),
            (false, _) => Content::Mixed(particle),
        };
        let Reader { is_nillable, default, children, .. } = reader;
        Some(Self {
            attributes: part.attributes,
            any_attribute,
            is_nillable,
            content,
            default,
            children,
        })
    }

    pub fn attribute(&self, name: &Name) -> Option<&Attribute> {
        self.attributes.iter().find(|attribute| attribute.name == *name)
    }
}

/// The outline of one pattern.
struct Part<'a> {
    attributes: Vec<Attribute>,
    any_attribute: Option<Wildcard>,
    particle: Particle<'a>,
    values: Vec<Type>,
    has_text: bool,
    may_be_blank: bool,
}

impl<'a> Part<'a> {
    fn blank() -> Self {
        Self {
            attributes: Vec::new(),
            any_attribute: None,
            particle: Particle::nothing(),
            values: Vec::new(),
            has_text: false,
            may_be_blank: true,
        }
    }

    fn join(compositor: Compositor, parts: Vec<Self>) -> Self {
        let is_choice = compositor == Compositor::Choice;
        let requires = |part: &Self, name: &Name| {
            part.attributes.iter().any(|own| own.name == *name && own.is_required)
        };
        let mut joined = Self { may_be_blank: !is_choice, ..Self::blank() };
        for attribute in parts.iter().flat_map(|part| &part.attributes) {
            match joined.attributes.iter_mut().find(|known| known.name == attribute.name) {
                Some(known) if known.datatype == attribute.datatype => {}
                Some(known) => {
                    known.datatype =
                        Type::union([known.datatype.clone(), attribute.datatype.clone()])
                }
                None => {
                    let is_required = attribute.is_required
                        && (!is_choice || parts.iter().all(|part| requires(part, &attribute.name)));
                    joined.attributes.push(Attribute { is_required, ..attribute.clone() });
                }
            }
        }
        let mut members: Vec<Particle> = Vec::new();
        for part in parts {
            joined.any_attribute = match (joined.any_attribute, part.any_attribute) {
                (Some(one), Some(other)) => Some(one.or(&other)),
                (one, other) => one.or(other),
            };
            joined.values.extend(part.values);
            joined.has_text |= part.has_text;
            joined.may_be_blank = if is_choice {
                joined.may_be_blank || part.may_be_blank
            } else {
                joined.may_be_blank && part.may_be_blank
            };
            if !is_choice || members.iter().all(|known| !known.is_same(&part.particle)) {
                members.push(part.particle);
            }
        }
        Self { particle: with_runs_merged(Particle::group(compositor, members)), ..joined }
    }
}

/// `a*, a` is fine in RELAX NG, but ambiguous in XSD.
fn with_runs_merged(mut particle: Particle) -> Particle {
    if let Term::Group(Compositor::Sequence, members) = &mut particle.term {
        members.dedup_by(|next, kept| {
            let is_run = next.has_same_term(kept);
            if is_run {
                let max = kept.occurs.max.zip(next.occurs.max).map(|(a, b)| a.saturating_add(b));
                kept.occurs = Occurs { min: kept.occurs.min.saturating_add(next.occurs.min), max };
            }
            is_run
        });
    }
    particle.normalised()
}

struct Reader<'a> {
    schema: Reading<'a>,
    left: usize,
    is_nillable: bool,
    default: Option<String>,
    children: Vec<ElementId>,
}

impl<'a> Reader<'a> {
    /// None where no element without xsi attributes matches.
    fn part(&mut self, pattern: Pat) -> Option<Part<'a>> {
        self.left = self.left.checked_sub(1)?;
        let grammar = self.schema.grammar;
        Some(match *grammar.pool.shape(pattern) {
            Shape::NotAllowed => return None,
            Shape::Empty => Part::blank(),
            Shape::Leaf(symbol, _) => self.leaf(symbol)?,
            Shape::Choice(ref branches) => {
                let parts: Vec<_> =
                    branches.iter().filter_map(|&branch| self.part(branch)).collect();
                (!parts.is_empty()).then(|| Part::join(Compositor::Choice, parts))?
            }
            Shape::Group(a, b) => {
                Part::join(Compositor::Sequence, vec![self.part(a)?, self.part(b)?])
            }
            Shape::Interleave(a, b) => {
                Part::join(Compositor::All, vec![self.part(a)?, self.part(b)?])
            }
            Shape::Repeat(body, min, max) => {
                let mut part = self.part(body).or_else(|| (min == 0).then(Part::blank))?;
                // In an XSD only a wildcard repeats attributes, and it brings the global ones along.
                part.attributes.retain(|_| self.schema.components.is_none());
                part.attributes.iter_mut().for_each(|attribute| attribute.is_required &= min > 0);
                Part {
                    particle: part.particle.repeated(Occurs { min, max }),
                    may_be_blank: part.may_be_blank || min == 0,
                    ..part
                }
            }
        })
    }

    fn leaf(&mut self, symbol: Symbol) -> Option<Part<'a>> {
        let grammar = self.schema.grammar;
        let process = if self.schema.components.is_some() { "lax" } else { "skip" };
        let wildcard =
            |names: &NameClass| names.is_wildcard().then(|| Wildcard::new(names, process));
        Some(match symbol {
            Symbol::Text => Part { has_text: true, ..Part::blank() },
            Symbol::Data(id) => {
                self.default = grammar[id].default_text().map(Into::into);
                Part {
                    values: vec![grammar[id].datatype.clone()],
                    may_be_blank: false,
                    ..Part::blank()
                }
            }
            Symbol::Element(id) => {
                self.children.push(id);
                let names = &grammar[id].names;
                let terms = names
                    .listed()
                    .into_iter()
                    .cloned()
                    .map(Term::Element)
                    .chain(wildcard(names).map(Term::Any));
                Part {
                    particle: Particle::group(
                        Compositor::Choice,
                        terms.map(Particle::new).collect(),
                    ),
                    may_be_blank: false,
                    ..Part::blank()
                }
            }
            Symbol::Attribute(id) => {
                let (names, value) = (&grammar[id].names, &grammar[id].value);
                if let Some(name) = names.single().filter(|name| name.is_xsi()) {
                    self.is_nillable |= name.is(XSI_NS, "nil");
                    return None;
                }
                let attribute = |name: &Name| Attribute {
                    name: name.clone(),
                    is_required: names.single().is_some(),
                    datatype: value.datatype.clone(),
                    default: value.default_text().map(Into::into),
                };
                Part {
                    attributes: names.listed().into_iter().map(attribute).collect(),
                    any_attribute: wildcard(names),
                    ..Part::blank()
                }
            }
        })
    }
}
