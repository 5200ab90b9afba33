//! Where the parts of an element's type are written in an XSD.

use super::particle::{Compositor, Occurs, Particle, Term, Wildcard};
use super::proposal::Spot;
use crate::source::Site;
use crate::xml::{self, Name};
use crate::xsd::{self, Component, Components, Kind};

const PARTICLES: [&str; 6] = ["element", "any", "group", "sequence", "choice", "all"];
/// Past this many references in a row, or particles, a type is not laid out.
const DEEPEST: usize = 32;
const MOST_PARTICLES: usize = 5_000;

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

/// The definitions that `spot` names in `attribute`. A built-in type has none.
pub fn follow<'a>(
    components: &Components<'a>,
    spot: &Spot<'a>,
    attribute: &'static str,
) -> Vec<Spot<'a>> {
    let kind =
        super::piece::referred_kind(spot.at.tag(), attribute).filter(|_| spot.via.len() < DEEPEST);
    let find = |qname| components.find(kind?, &spot.at.resolve(qname).ok()?, spot.at).ok();
    let names = xml::tokens(spot.at.get(attribute).unwrap_or(""));
    names.filter_map(find).map(|definition| spot.through(attribute, definition)).collect()
}

/// The type that a declaration names or holds.
pub fn type_of<'a>(components: &Components<'a>, declaration: &Spot<'a>) -> Option<Spot<'a>> {
    let inline =
        declaration.at.child(&["simpleType", "complexType"]).map(|inline| declaration.to(inline));
    inline.or_else(|| follow(components, declaration, "type").pop())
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
    pub element: Spot<'a>,
    /// The complex type, if it has one.
    pub definition: Option<Spot<'a>>,
    /// Where the type holds its own particle and attributes, and then where each of its bases does.
    pub bodies: Vec<Spot<'a>>,
    /// Attributes, attribute wildcards and references to attribute groups, at any depth.
    pub attributes: Vec<Spot<'a>>,
    pub particle: Particle<'a>,
}

impl<'a> Layout<'a> {
    pub fn of(components: &Components<'a>, element: Component<'a>) -> Option<Self> {
        (element.tag() == "element").then_some(())?;
        let element = Spot::new(element);
        let definition = type_of(components, &element);
        Self::with_type(components, element, definition)
    }

    /// As if `element` had this type.
    pub fn with_type(
        components: &Components<'a>,
        element: Spot<'a>,
        definition: Option<Spot<'a>>,
    ) -> Option<Self> {
        let is_complex = |spot: &Spot| spot.at.tag() == "complexType";
        let definition = definition.filter(is_complex);
        let body = |definition: &Spot<'a>| {
            let content = definition.at.child(&["simpleContent", "complexContent"]);
            definition
                .to(content.and_then(|content| content.children().next()).unwrap_or(definition.at))
        };
        let base = |derived: &Spot<'a>| {
            follow(components, derived, "base").pop().filter(is_complex).map(|base| body(&base))
        };
        let bodies: Vec<_> = std::iter::successors(definition.as_ref().map(body), base).collect();
        let extended = bodies
            .iter()
            .position(|body| body.at.tag() != "extension")
            .map_or(bodies.len(), |at| at + 1);
        let mut reader = Reader { components, left: MOST_PARTICLES };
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
    pub fn attribute(&self, components: &Components<'a>, name: &Name) -> Option<&Spot<'a>> {
        self.attributes
            .iter()
            .find(|spot| attribute_name(components, spot.at).as_ref() == Some(name))
    }

    pub fn any_attribute(&self) -> Option<&Spot<'a>> {
        self.attributes.iter().find(|spot| spot.at.tag() == "anyAttribute")
    }
}

pub fn attribute_name<'a>(components: &Components<'a>, using: Component<'a>) -> Option<Name> {
    (using.tag() == "attribute").then_some(())?;
    components.target(Kind::Attribute, using).ok()?.name().ok()
}

/// The content of a named model group.
pub fn group_content<'a>(
    components: &Components<'a>,
    group: Component<'a>,
) -> Option<Particle<'a>> {
    Reader { components, left: MOST_PARTICLES }.particle(Spot::new(group.child(&PARTICLES)?), &[])
}

struct Reader<'c, 'a> {
    components: &'c Components<'a>,
    left: usize,
}

impl<'a> Reader<'_, 'a> {
    fn particle(&mut self, spot: Spot<'a>, above: &[Spot<'a>]) -> Option<Particle<'a>> {
        self.left = self.left.checked_sub(1)?;
        let path = [above, std::slice::from_ref(&spot)].concat();
        let term = match spot.at.tag() {
            "element" => {
                Term::Element(self.components.target(Kind::Element, spot.at).ok()?.name().ok()?)
            }
            "any" => Term::Any(wildcard(spot.at)),
            tag => {
                let holder = if tag == "group" {
                    follow(self.components, &spot, "ref").pop()?
                } else {
                    spot.clone()
                };
                let members =
                    holder.children().filter(|member| PARTICLES.contains(&member.at.tag()));
                let members =
                    members.map(|member| self.particle(member, &path)).collect::<Option<_>>()?;
                Term::Group(Compositor::of(tag).unwrap_or(Compositor::Sequence), members)
            }
        };
        Some(Particle { term, occurs: occurs(spot.at), shared: above.len(), path }.normalised())
    }

    fn attributes(&mut self, holder: &Spot<'a>, found: &mut Vec<Spot<'a>>) -> Option<()> {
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
