//! What a location or a boundary holds, against a baseline profile.

use super::civic_names::CIVIC_NS;
use super::shape::{self, SHAPES, Shape};
use super::{Context, civic, gml, name};
use crate::diagnostic::{rules, tag_span};
use crate::words;
use crate::xml::{self, Node};

rules! {
    CONTENT: Error, "profile-content", "RFC 5222, sections 8.3.1, 12.2 and 12.3",
        "The content MUST conform to the profile: a <civicAddress> for civic, and a Point, Polygon, \
         Circle, Ellipse or ArcBand for geodetic-2d.";
    POINT_BOUNDARY: Error, "boundary-point", "RFC 5222, section 12.2",
        "A service boundary is an area, and the geodetic-2d profile does not allow a Point in one.";
}

pub const GEODETIC: &str = "geodetic-2d";
pub const CIVIC: &str = "civic";
const ADDRESS: &str = "civicAddress";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Baseline {
    Geodetic,
    Civic,
}

impl Baseline {
    pub const ALL: [Self; 2] = [Self::Geodetic, Self::Civic];

    pub fn token(self) -> &'static str {
        [GEODETIC, CIVIC][self as usize]
    }
}

/// An element that a baseline profile defines.
#[derive(Clone, Copy)]
enum Member {
    Address,
    Shape(&'static Shape),
}

impl Member {
    fn named(local: &str) -> Option<Self> {
        (local == ADDRESS).then_some(Self::Address).or_else(|| Shape::named(local).map(Self::Shape))
    }

    fn name(self) -> &'static str {
        match self {
            Self::Address => ADDRESS,
            Self::Shape(shape) => shape.name,
        }
    }

    fn baseline(self) -> Baseline {
        match self {
            Self::Address => Baseline::Civic,
            Self::Shape(_) => Baseline::Geodetic,
        }
    }

    fn can_stand_in(self, holder: Node) -> bool {
        name(holder) == "location" || !matches!(self, Self::Shape(shape) if !shape.is_area())
    }

    fn check(self, context: &mut Context, element: Node) {
        match self {
            Self::Address => civic::check_address(context, element),
            Self::Shape(shape) => shape::check(context, element, shape),
        }
    }
}

/// The children that have the name of a member, in any namespace.
fn namesakes<'a>(holder: Node<'a>) -> impl Iterator<Item = (Node<'a>, Member)> + Clone {
    xml::child_elements(holder).filter_map(|child| Some((child, Member::named(name(child))?)))
}

fn is_related(&(element, member): &(Node, Member)) -> bool {
    match member {
        Member::Address => civic::is_related(element),
        Member::Shape(_) => gml::is_related(element),
    }
}

/// The baseline whose names, namespaces and reference systems the content has.
pub fn conforms_to(holder: Node) -> Option<Baseline> {
    let is_exact = |&(element, member): &(Node, Member)| match member {
        Member::Address => xml::namespace_of(element) == CIVIC_NS,
        Member::Shape(shape) => shape.is_exactly(element),
    };
    namesakes(holder).find(is_exact).map(|(_, member)| member.baseline())
}

/// The baseline that the content was evidently meant for.
pub fn resembles(holder: Node) -> Option<Baseline> {
    namesakes(holder).find(is_related).map(|(_, member)| member.baseline())
}

fn members(baseline: Baseline, holder: Node) -> impl Iterator<Item = &'static str> {
    let all = SHAPES.iter().map(Member::Shape).chain([Member::Address]);
    all.filter(move |member| member.baseline() == baseline && member.can_stand_in(holder))
        .map(Member::name)
}

fn wanted(baseline: Baseline, holder: Node) -> String {
    match baseline {
        Baseline::Civic => format!("a <{ADDRESS}>"),
        Baseline::Geodetic => format!("a {}", words::or(members(baseline, holder))),
    }
}

pub fn check(context: &mut Context, holder: Node, baseline: Baseline) {
    let is_own = |(_, member): &(Node, Member)| member.baseline() == baseline;
    let mut found: Vec<_> = namesakes(holder).filter(is_related).collect();
    // A namesake from another vocabulary is an extension, unless it is all that there is.
    if found.is_empty() {
        found.extend(namesakes(holder).filter(is_own));
    }
    if found.is_empty() {
        return report_stranger(context, holder, baseline);
    }
    let has_own = found.iter().any(is_own);
    for (child, member) in found {
        if member.baseline() != baseline {
            let wanted = wanted(baseline, holder);
            let help = match () {
                () if has_own => "remove it".into(),
                () if member.can_stand_in(holder) => {
                    format!("write profile=\"{}\", or give {wanted}", member.baseline().token())
                }
                () => format!("give {wanted}"),
            };
            let message = format!(
                "<{}> does not belong in the profile \"{}\"",
                name(child),
                baseline.token()
            );
            context.report(CONTENT.at(tag_span(child), message, help));
        } else if !member.can_stand_in(holder) {
            context.report(POINT_BOUNDARY.at(
                tag_span(child),
                "a Point cannot be a service boundary",
                format!("give the area as {}", wanted(baseline, holder)),
            ));
        }
        member.check(context, child);
    }
}

/// For shapes of RFC 5491 and GML that are spelt right, but that the profile does not have.
fn way_out(shape: &str, holder: Node) -> Option<&'static str> {
    Some(match shape {
        "Sphere" => {
            "the profile has no volumes: give a Circle, with srsName=\"urn:ogc:def:crs:EPSG::4326\" \
             and no altitude"
        }
        "Ellipsoid" => {
            "the profile has no volumes: give an Ellipse, with \
             srsName=\"urn:ogc:def:crs:EPSG::4326\", no altitude and no <verticalAxis>"
        }
        "Prism" => "the profile has no volumes: give the Polygon of its <base>, with its srsName",
        "MultiSurface" | "MultiPolygon" if name(holder) == "location" => {
            "send each Polygon in a request of its own, with srsName"
        }
        "MultiSurface" | "MultiPolygon" => {
            "give each Polygon in a <serviceBoundary> of its own, with srsName"
        }
        _ => return None,
    })
}

fn report_stranger(context: &mut Context, holder: Node, baseline: Baseline) {
    let is_kin = |&child: &Node| gml::is_related(child) || civic::is_related(child);
    let kin = xml::child_elements(holder).find(is_kin);
    let advice = kin
        .filter(|_| baseline == Baseline::Geodetic)
        .and_then(|child| way_out(name(child), holder));
    let meant = kin.filter(|_| advice.is_none()).and_then(|child| {
        let by_name = || Member::named(words::nearest(name(child), members(baseline, holder))?);
        let member = Shape::with_parts_of(child).map(Member::Shape).or_else(by_name)?;
        (member.baseline() == baseline && member.can_stand_in(holder)).then_some((child, member))
    });
    let help = match (advice, meant) {
        (Some(advice), _) => advice.into(),
        (_, Some((child, member))) => {
            // So that renaming it brings nothing new to light.
            member.check(context, child);
            format!("did you mean <{}>?", member.name())
        }
        _ => format!("put {} in it", wanted(baseline, holder)),
    };
    context.report(CONTENT.at(
        tag_span(kin.or(holder.first_element_child()).unwrap_or(holder)),
        format!(
            "this <{}> has nothing that the profile \"{}\" defines",
            name(holder),
            baseline.token()
        ),
        help,
    ));
}
