//! Where the parts of an element's type are written in an XSD.

use super::budget::BUDGET;
use super::particle::{Compositor, Occurs, Particle, Term, Wildcard};
use super::proposal::Usage;
use crate::source::Site;
use crate::xml::{self, Name};
use crate::xsd::{self, Component, Components, PARTICLES, SymbolSpace};

/// The component whose start tag is at `site`.
pub fn component_at<'a>(components: &Components<'a>, site: &Site) -> Option<Component<'a>> {
    let mut found = components
        .schemas()
        .iter()
        .copied()
        .find(|schema| schema.site().source().is(site.source()))?;
    while found.node.range().start != site.offset() {
        found = found.children().find(|child| child.node.range().contains(&site.offset()))?;
    }
    Some(found)
}

/// `component` and all that is written inside it.
pub fn within(component: Component<'_>) -> Vec<Component<'_>> {
    std::iter::once(component).chain(component.children().flat_map(within)).collect()
}

/// All that is written in any of the schema's files.
pub fn everything<'a>(components: &Components<'a>) -> impl Iterator<Item = Component<'a>> {
    components.schemas().iter().flat_map(|&schema| within(schema))
}

/// The definitions that `usage` names in `attribute`. A built-in type has none.
pub fn follow<'a>(
    components: &Components<'a>,
    usage: &Usage<'a>,
    attribute: &'static str,
) -> Vec<Usage<'a>> {
    let kind = super::piece::referred_kind(usage.at.tag(), attribute)
        .filter(|_| usage.via.len() < BUDGET.references);
    let find = |qname| components.find(kind?, &usage.at.resolve(qname).ok()?, usage.at).ok();
    let names = xml::tokens(usage.at.get(attribute).unwrap_or(""));
    names.filter_map(find).map(|definition| usage.through(attribute, definition)).collect()
}

pub fn occurs(particle: Component) -> Occurs {
    let count = |attribute| particle.get(attribute).map_or(Some(1), |text| text.parse().ok());
    Occurs { min: count("minOccurs").unwrap_or(0), max: count("maxOccurs") }
}

pub fn wildcard(any: Component) -> Wildcard {
    let process = ["skip", "lax"].into_iter().find(|&way| any.get("processContents") == Some(way));
    Wildcard::new(&xsd::Wildcard::of(any).names, process.unwrap_or("strict"))
}

pub struct Layout<'a> {
    pub element: Usage<'a>,
    /// The complex type, if it has one.
    pub definition: Option<Usage<'a>>,
    /// Where the type holds its own particle and attributes, and then where each of its bases does.
    pub bodies: Vec<Usage<'a>>,
    /// Attributes, attribute wildcards and references to attribute groups, at any depth.
    pub attributes: Vec<Usage<'a>>,
    pub particle: Particle<'a>,
}

impl<'a> Layout<'a> {
    pub fn of(components: &Components<'a>, element: Component<'a>) -> Option<Self> {
        let element = Usage::new(element);
        let inline = element.at.child(&["simpleType", "complexType"]).map(|own| element.to(own));
        let definition = inline.or_else(|| follow(components, &element, "type").pop());
        Self::with_type(components, element, definition)
    }

    /// As if `element` had this type.
    pub fn with_type(
        components: &Components<'a>,
        element: Usage<'a>,
        definition: Option<Usage<'a>>,
    ) -> Option<Self> {
        let is_complex = |usage: &Usage| usage.at.tag() == "complexType";
        let definition = definition.filter(is_complex);
        let body = |definition: &Usage<'a>| {
            let content = definition.at.child(&["simpleContent", "complexContent"]);
            definition
                .to(content.and_then(|content| content.children().next()).unwrap_or(definition.at))
        };
        let base = |derived: &Usage<'a>| {
            follow(components, derived, "base").pop().filter(is_complex).map(|base| body(&base))
        };
        let bodies: Vec<_> = std::iter::successors(definition.as_ref().map(body), base).collect();
        let extended = bodies
            .iter()
            .position(|body| body.at.tag() != "extension")
            .map_or(bodies.len(), |at| at + 1);
        let mut reader = Reader { components, left: BUDGET.particles };
        let particles = bodies[..extended]
            .iter()
            .rev()
            .filter_map(|body| Some(body.to(body.at.child(&PARTICLES)?)));
        let particles = particles.map(|top| reader.particle(top, &[])).collect::<Option<_>>()?;
        let mut attributes = Vec::new();
        for body in &bodies {
            reader.attributes(body, &mut attributes)?;
        }
        Some(Self {
            element,
            definition,
            bodies,
            attributes,
            particle: Particle::group(Compositor::Sequence, particles),
        })
    }

    /// The use of an attribute that counts.
    pub fn attribute(&self, components: &Components<'a>, name: &Name) -> Option<&Usage<'a>> {
        self.attributes
            .iter()
            .find(|usage| attribute_name(components, usage.at).as_ref() == Some(name))
    }

    pub fn any_attribute(&self) -> Option<&Usage<'a>> {
        self.attributes.iter().find(|usage| usage.at.tag() == "anyAttribute")
    }
}

pub fn attribute_name<'a>(components: &Components<'a>, using: Component<'a>) -> Option<Name> {
    (using.tag() == "attribute").then_some(())?;
    components.target(SymbolSpace::Attribute, using).ok()?.name().ok()
}

/// The content of a named model group.
pub fn group_content<'a>(
    components: &Components<'a>,
    group: Component<'a>,
) -> Option<Particle<'a>> {
    Reader { components, left: BUDGET.particles }
        .particle(Usage::new(group.child(&PARTICLES)?), &[])
}

struct Reader<'c, 'a> {
    components: &'c Components<'a>,
    left: usize,
}

impl<'a> Reader<'_, 'a> {
    fn particle(&mut self, usage: Usage<'a>, above: &[Usage<'a>]) -> Option<Particle<'a>> {
        self.left = self.left.checked_sub(1)?;
        let path = [above, std::slice::from_ref(&usage)].concat();
        let term = match usage.at.tag() {
            "element" => Term::Element(
                self.components.target(SymbolSpace::Element, usage.at).ok()?.name().ok()?,
            ),
            "any" => Term::Any(wildcard(usage.at)),
            tag => {
                let holder = if tag == "group" {
                    follow(self.components, &usage, "ref").pop()?
                } else {
                    usage.clone()
                };
                let members =
                    holder.children().filter(|member| PARTICLES.contains(&member.at.tag()));
                let members =
                    members.map(|member| self.particle(member, &path)).collect::<Option<_>>()?;
                Term::Group(Compositor::of(tag).unwrap_or(Compositor::Sequence), members)
            }
        };
        Some(Particle { term, occurs: occurs(usage.at), shared: above.len(), path }.normalised())
    }

    fn attributes(&mut self, holder: &Usage<'a>, found: &mut Vec<Usage<'a>>) -> Option<()> {
        for child in holder.children().filter(|child| {
            matches!(child.at.tag(), "attribute" | "attributeGroup" | "anyAttribute")
        }) {
            self.left = self.left.checked_sub(1)?;
            found.push(child.clone());
            if child.at.tag() == "attributeGroup" {
                self.attributes(&follow(self.components, &child, "ref").pop()?, found)?;
            }
        }
        Some(())
    }
}
