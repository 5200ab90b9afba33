//! The five shapes of the geodetic-2d profile, as RFC 5491 defines them.

use super::coordinates::{self, Dimension};
use super::{Context, attribute, name};
use crate::diagnostic::{attribute_span, rules, tag_span, text_span};
use crate::words::{self, quoted};
use crate::xml::{self, Node};

rules! {
    NAMESPACE: Error, "shape-namespace", "RFC 5222, section 12.2; RFC 5491, section 5.2",
        "Point, Polygon and pos are in GML's namespace, http://www.opengis.net/gml. Circle, Ellipse, \
         ArcBand and their measures are in http://www.opengis.net/pidflo/1.0.";
    SRS: Error, "shape-srs", "RFC 5222, section 12.2; RFC 5491, section 5",
        "A shape names its reference system in srsName: urn:ogc:def:crs:EPSG::4326, or for a Point \
         or Polygon with altitudes urn:ogc:def:crs:EPSG::4979.";
    SRS_SPELLING: Warning, "shape-srs-spelling", "RFC 5491, section 5; RFC 5222, erratum 4175",
        "srsName has a colon too many or too few. RFC 5222's own figures have these slips, so they \
         are common, but a peer that compares the text will answer <SRSInvalid>.";
    PARTS: Error, "shape-parts", "RFC 5491, section 5.2",
        "A shape has exactly the children that define it, in their order.";
    UNIT: Error, "shape-unit", "RFC 5491, section 5",
        "Lengths are in metres, uom=\"urn:ogc:def:uom:EPSG::9001\". Angles are in degrees, \
         urn:ogc:def:uom:EPSG::9102, or in radians, urn:ogc:def:uom:EPSG::9101.";
    MEASURE: Error, "shape-measure", "RFC 5491, section 5.2",
        "A length or an angle is one number, and a length is not negative.";
    PROPORTIONS: Warning, "shape-proportions", "RFC 5491, sections 5.2.4 and 5.2.5",
        "An ellipse's major axis is the longer one, and an arc band's outer radius the larger.";
}

pub const GML: &str = "http://www.opengis.net/gml";
const PIDF_LO: &str = "http://www.opengis.net/pidflo/1.0";
const FLAT: &str = "urn:ogc:def:crs:EPSG::4326";
const WITH_ALTITUDE: &str = "urn:ogc:def:crs:EPSG::4979";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Position,
    Ring,
    Length,
    Angle,
}

pub struct Shape {
    pub name: &'static str,
    ns: &'static str,
    parts: &'static [(&'static str, Part)],
}

const POS: (&str, Part) = ("pos", Part::Position);

pub static SHAPES: [Shape; 5] = [
    Shape { name: "Point", ns: GML, parts: &[POS] },
    Shape { name: "Polygon", ns: GML, parts: &[("exterior", Part::Ring)] },
    Shape { name: "Circle", ns: PIDF_LO, parts: &[POS, ("radius", Part::Length)] },
    Shape {
        name: "Ellipse",
        ns: PIDF_LO,
        parts: &[
            POS,
            ("semiMajorAxis", Part::Length),
            ("semiMinorAxis", Part::Length),
            ("orientation", Part::Angle),
        ],
    },
    Shape {
        name: "ArcBand",
        ns: PIDF_LO,
        parts: &[
            POS,
            ("innerRadius", Part::Length),
            ("outerRadius", Part::Length),
            ("startAngle", Part::Angle),
            ("openingAngle", Part::Angle),
        ],
    },
];

pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    SHAPES
        .iter()
        .flat_map(|shape| shape.parts.iter().map(|(name, _)| *name).chain([shape.name]))
        .chain(["LinearRing", "posList"])
}

fn shape_of(element: Node) -> Option<&'static Shape> {
    // A namesake from an unrelated vocabulary is an extension, unless it is all that there is.
    let ns = xml::namespace_of(element);
    let is_related = || {
        ns.contains("opengis")
            || element.parent().is_some_and(|parent| xml::child_elements(parent).nth(1).is_none())
    };
    SHAPES.iter().find(|shape| shape.name == name(element)).filter(|_| is_related())
}

pub fn is_shape(element: Node) -> bool {
    shape_of(element).is_some()
}

pub fn check(context: &mut Context, element: Node) {
    let Some(shape) = shape_of(element) else { return };
    // The parts usually share their shape's slip, and one remark covers them.
    let slip = Some(xml::namespace_of(element)).filter(|&ns| ns != shape.ns);
    if slip.is_some() {
        let rest = if shape.ns == GML {
            "with all that is in it"
        } else {
            "with its measures; only <pos> is GML's"
        };
        wrong_namespace(context, element, shape.ns, rest);
    }
    let dimension = reference_system(context, element, shape);
    let mut lengths = Vec::new();
    let mut furthest = None;
    let mut is_present = [false; 5];
    for child in xml::child_elements(element) {
        let index = shape.parts.iter().position(|(part, _)| *part == name(child));
        let meant = || {
            words::nearest(name(child), shape.parts.iter().map(|(part, _)| *part))
                .and_then(|meant| shape.parts.iter().position(|(part, _)| *part == meant))
        };
        let Some(index) = index.or_else(meant) else {
            if name(child) == "interior" {
                coordinates::check_ring(context, child, dimension);
            }
            continue;
        };
        let (part, kind) = shape.parts[index];
        if name(child) != part {
            context.report(
                &PARTS,
                tag_span(child),
                format!("<{}> is not a part of <{}>", name(child), shape.name),
                format!("did you mean <{part}>?"),
            );
        } else if furthest >= Some(index) {
            let (fault, help) = if is_present[index] {
                ("is there twice", "remove this one".into())
            } else {
                (
                    "is out of order",
                    format!(
                        "the order is {}",
                        words::and(shape.parts.iter().map(|(part, _)| format!("<{part}>")))
                    ),
                )
            };
            context.report(&PARTS, tag_span(child), format!("<{part}> {fault}"), help);
        }
        (is_present[index], furthest) = (true, Some(index));
        let ns = if matches!(kind, Part::Position | Part::Ring) { GML } else { PIDF_LO };
        if xml::namespace_of(child) != ns && Some(xml::namespace_of(child)) != slip {
            wrong_namespace(context, child, ns, "whichever its shape is in");
        }
        match kind {
            Part::Position => coordinates::check_position(context, child, dimension),
            Part::Ring => coordinates::check_ring(context, child, dimension),
            Part::Length => {
                lengths.extend(measure(context, child, kind).map(|length| (part, length, child)))
            }
            Part::Angle => drop(measure(context, child, kind)),
        }
    }
    for ((part, _), _) in shape.parts.iter().zip(is_present).filter(|(_, is_present)| !is_present) {
        context.report(
            &PARTS,
            tag_span(element),
            format!("<{}> lacks <{part}>", shape.name),
            format!("add <{part}>"),
        );
    }
    match lengths[..] {
        [("semiMajorAxis", major, _), ("semiMinorAxis", minor, at)] if minor > major => {
            context.report(
                &PROPORTIONS,
                text_span(at),
                "the minor axis is longer than the major axis",
                "swap them; the orientation is that of the major axis",
            );
        }
        [("innerRadius", inner, at), ("outerRadius", outer, _)] if inner > outer => context.report(
            &PROPORTIONS,
            text_span(at),
            "the inner radius is larger than the outer one",
            "swap them",
        ),
        _ => {}
    }
}

pub fn wrong_namespace(context: &mut Context, element: Node, right: &str, rest: &str) {
    let found = match xml::namespace_of(element) {
        "" => "no namespace".into(),
        GML => "GML's namespace".into(),
        other => format!("the namespace {}", quoted(other)),
    };
    context.report(
        &NAMESPACE,
        tag_span(element),
        format!("<{}> is in {found}, where it is not defined", name(element)),
        format!("put it in the namespace {right}, {rest}"),
    );
}

fn reference_system(context: &mut Context, element: Node, shape: &Shape) -> Dimension {
    let allowed = if shape.ns == GML {
        &[(FLAT, Dimension::Two), (WITH_ALTITUDE, Dimension::Three)][..]
    } else {
        &[(FLAT, Dimension::Two)]
    };
    let help = || format!("write srsName=\"{FLAT}\"");
    let Some(given) = attribute(element, "srsName") else {
        context.report(&SRS, tag_span(element), format!("<{}> has no srsName", shape.name), help());
        return Dimension::Unknown;
    };
    let fields = |urn: &str| {
        urn.split(':')
            .filter(|field| !field.is_empty())
            .map(str::to_ascii_lowercase)
            .collect::<Vec<_>>()
    };
    if let Some(&(_, dimension)) = allowed.iter().find(|(urn, _)| *urn == given) {
        dimension
    } else if let Some(&(urn, dimension)) =
        allowed.iter().find(|(urn, _)| fields(urn) == fields(given))
    {
        context.report(
            &SRS_SPELLING,
            attribute_span(element, "srsName"),
            format!("{} is misspelt", quoted(given)),
            format!("write srsName=\"{urn}\""),
        );
        dimension
    } else {
        context.report(
            &SRS,
            attribute_span(element, "srsName"),
            format!(
                "{} is not a reference system for <{}> in this profile",
                quoted(given),
                shape.name
            ),
            help(),
        );
        Dimension::Unknown
    }
}

fn measure(context: &mut Context, element: Node, kind: Part) -> Option<f64> {
    let (units, words): (&[&str], _) = match kind {
        Part::Length => (&["urn:ogc:def:uom:EPSG::9001"], "a length in metres"),
        _ => (&["urn:ogc:def:uom:EPSG::9102", "urn:ogc:def:uom:EPSG::9101"], "an angle in degrees"),
    };
    let unit = attribute(element, "uom");
    if !unit.is_some_and(|unit| units.contains(&unit)) {
        let fault = unit
            .map_or("has no unit".into(), |unit| format!("cannot have the unit {}", quoted(unit)));
        context.report(
            &UNIT,
            attribute_span(element, "uom"),
            format!("<{}> {fault}", name(element)),
            format!("give {words}, with uom=\"{}\"", units[0]),
        );
    }
    let text = xml::text_of(element);
    let number = coordinates::number(xml::trim(&text))
        .filter(|&number| kind == Part::Angle || number >= 0.0);
    if number.is_none() {
        context.report(
            &MEASURE,
            text_span(element),
            format!("{} is not {words}", quoted(xml::trim(&text))),
            "write one number, with a point for decimals",
        );
    }
    number
}
