//! The five shapes of the geodetic-2d profile, as RFC 5491 defines them.

use super::coordinates::{self, Positions};
use super::gml::{self, GML, PIDF_LO};
use super::reference_system::{self, Dimension};
use super::{Context, attribute, name, polygon, ring};
use crate::diagnostic::{attribute_span, rules, tag_span, text_span};
use crate::words::{self, quoted};
use crate::xml::{self, Node};

rules! {
    PARTS: Error, "shape-parts", "RFC 5491, section 5.2; RFC 5964, section 5",
        "A shape has exactly the children that define it, in their order. A polygon may have any \
         number of holes after its <exterior>.";
    UNIT: Error, "shape-unit", "RFC 5491, section 5",
        "Lengths are in metres, uom=\"urn:ogc:def:uom:EPSG::9001\". Angles are in degrees, \
         urn:ogc:def:uom:EPSG::9102, or in radians, urn:ogc:def:uom:EPSG::9101.";
    MEASURE: Error, "shape-measure", "RFC 5491, section 5.2",
        "A length or an angle is one number, and a length is not negative.";
    PROPORTIONS: Warning, "shape-proportions", "RFC 5491, sections 5.2.4 and 5.2.5",
        "An ellipse's major axis is the longer one, and an arc band's outer radius the larger.";
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Position,
    Ring,
    /// There may be any number of these.
    Hole,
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
    Shape {
        name: "Polygon",
        ns: GML,
        parts: &[("exterior", Part::Ring), ("interior", Part::Hole)],
    },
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

impl Shape {
    pub fn named(local: &str) -> Option<&'static Self> {
        SHAPES.iter().find(|shape| shape.name == local)
    }

    /// The shape whose parts `element` has, whatever it is called.
    pub fn with_parts_of(element: Node) -> Option<&'static Self> {
        SHAPES.iter().find(|shape| {
            let has = |part| gml::parts(element).any(|child| name(child) == part);
            gml::parts(element).all(|child| shape.index_of(name(child)).is_some())
                && shape.parts.iter().all(|&(part, kind)| kind == Part::Hole || has(part))
        })
    }

    /// Whether `element` has this shape's namespace and one of its reference systems.
    pub fn is_exactly(&self, element: Node) -> bool {
        xml::namespace_of(element) == self.ns
            && reference_system::declared(element, self.dimensions()).is_some()
    }

    pub fn is_area(&self) -> bool {
        self.parts != [POS]
    }

    fn dimensions(&self) -> &'static [Dimension] {
        if self.ns == GML { &[Dimension::Two, Dimension::Three] } else { &[Dimension::Two] }
    }

    fn index_of(&self, local: &str) -> Option<usize> {
        self.parts.iter().position(|(part, _)| *part == local)
    }
}

/// What GML has in place of a part, and RFC 5491 does not.
const OLDER_FORMS: [(&str, &str); 5] = [
    ("coordinates", "pos"),
    ("coord", "pos"),
    ("posList", "pos"),
    ("outerBoundaryIs", "exterior"),
    ("innerBoundaryIs", "interior"),
];

/// The part that a child of the wrong name stands for, and how to mend it.
fn stands_for(child: Node, shape: &Shape, is_present: &[bool]) -> Option<(usize, String)> {
    let wanted = shape.parts.iter().zip(is_present);
    let mut wanted = wanted
        .filter(|&(&(_, kind), &is_present)| kind == Part::Hole || !is_present)
        .map(|(&(part, _), _)| part);
    let (part, help) = match OLDER_FORMS.iter().find(|(older, _)| *older == name(child)) {
        Some(&(_, part)) => {
            (wanted.find(|&own| own == part)?, format!("write <{part}> in its place"))
        }
        None if names().any(|known| known == name(child)) => return None,
        None => words::nearest(name(child), wanted)
            .map(|part| (part, format!("did you mean <{part}>?")))?,
    };
    Some((shape.index_of(part)?, help))
}

/// The children that are, or were meant as, parts of the shape, each with its index among them.
fn parts_of<'a>(context: &mut Context, element: Node<'a>, shape: &Shape) -> Vec<(usize, Node<'a>)> {
    let index_of = |child| {
        let is_centre = name(child) == "pointProperty" && shape.is_area();
        shape.index_of(if is_centre { "pos" } else { name(child) })
    };
    let mut is_present = [false; 5];
    gml::parts(element).filter_map(index_of).for_each(|index| is_present[index] = true);
    // A namesake from another vocabulary is an extension, unless the part itself is missing.
    let namesakes = xml::child_elements(element)
        .filter(|&child| index_of(child).is_some_and(|index| !is_present[index]));
    let mut children: Vec<Node> = gml::parts(element).chain(namesakes).collect();
    children.sort();
    children.iter().copied().filter_map(index_of).for_each(|index| is_present[index] = true);

    let mut parts = Vec::new();
    for child in children {
        let index = index_of(child).or_else(|| {
            let (index, help) = stands_for(child, shape, &is_present).unzip();
            let message = format!("<{}> is not a part of <{}>", name(child), shape.name);
            context.report(PARTS.at(tag_span(child), message, help.unwrap_or("remove it".into())));
            index.inspect(|&index| is_present[index] = true)
        });
        parts.extend(index.map(|index| (index, child)));
    }
    for (index, &(part, kind)) in shape.parts.iter().enumerate() {
        if kind != Part::Hole && !is_present[index] {
            let next = parts.iter().find(|(other, _)| *other > index);
            let place =
                next.map_or("at its end".into(), |&(_, next)| format!("before <{}>", name(next)));
            let message = format!("<{}> lacks <{part}>", shape.name);
            context.report(PARTS.at(tag_span(element), message, format!("add <{part}> {place}")));
        }
    }
    parts
}

fn check_order(context: &mut Context, shape: &Shape, parts: &[(usize, Node)]) {
    let (mut is_seen, mut previous) = ([false; 5], 0);
    for &(index, child) in parts {
        let (part, kind) = shape.parts[index];
        if std::mem::replace(&mut is_seen[index], true) && kind != Part::Hole {
            let help = match kind {
                Part::Ring => {
                    "make a hole an <interior>, and a separate area a <Polygon> of its own"
                }
                _ => "remove this one",
            };
            context.report(PARTS.at(tag_span(child), format!("<{part}> is there twice"), help));
        } else if std::mem::replace(&mut previous, index) > index {
            let order = words::and(shape.parts.iter().map(|(part, _)| format!("<{part}>")));
            let message = format!("<{part}> is out of order");
            context.report(PARTS.at(tag_span(child), message, format!("the order is {order}")));
        }
    }
}

fn check_namespaces(context: &mut Context, element: Node, shape: &Shape, parts: &[(usize, Node)]) {
    // The parts usually share their shape's slip, and one remark covers them.
    let slip = Some(xml::namespace_of(element)).filter(|&ns| ns != shape.ns);
    if slip.is_some() {
        let rest = if shape.ns == GML {
            "with all that is in it"
        } else {
            "with its measures; only <pos> is GML's"
        };
        gml::wrong_namespace(context, element, shape.ns, rest);
    }
    for &(index, child) in parts {
        let ns =
            if matches!(shape.parts[index].1, Part::Length | Part::Angle) { PIDF_LO } else { GML };
        if xml::namespace_of(child) != ns && Some(xml::namespace_of(child)) != slip {
            gml::wrong_namespace(context, child, ns, "whichever its shape is in");
        }
    }
}

pub fn check(context: &mut Context, element: Node, shape: &Shape) {
    let mut parts = parts_of(context, element, shape);
    check_order(context, shape, &parts);
    check_namespaces(context, element, shape, &parts);
    parts.sort_by_key(|&(index, _)| index);
    parts.dedup_by(|(a, _), (b, _)| a == b && shape.parts[*a].1 != Part::Hole);

    let declared = reference_system::declared(element, shape.dimensions());
    let (mut centre, mut rings, mut lengths) = (Positions::new(declared), Vec::new(), Vec::new());
    for &(index, child) in &parts {
        match shape.parts[index] {
            // Its numbers are in elements of their own.
            _ if name(child) == "coord" => {}
            (_, Part::Position) => centre.read(child),
            (_, Part::Ring | Part::Hole) => rings.push(ring::read(context, child, declared)),
            (part, kind @ Part::Length) => {
                lengths.extend(measure(context, child, kind).map(|length| (part, length, child)))
            }
            (_, kind @ Part::Angle) => drop(measure(context, child, kind)),
        }
    }
    let lists = rings.iter().map(|ring| &ring.positions).chain([&centre]);
    let fitting =
        coordinates::fitting(lists.clone().flat_map(|list| &list.all), shape.dimensions());
    reference_system::check(context, element, declared, fitting);
    lists.for_each(|list| list.report(context, fitting));
    if parts.first().is_some_and(|&(index, _)| shape.parts[index].1 == Part::Ring) {
        polygon::check(context, &mut rings, declared);
    }
    match lengths[..] {
        [("semiMajorAxis", major, _), ("semiMinorAxis", minor, at)] if minor > major => {
            context.report(PROPORTIONS.at(
                text_span(at),
                "the minor axis is longer than the major axis",
                "swap them; the orientation is that of the major axis",
            ));
        }
        [("innerRadius", inner, at), ("outerRadius", outer, _)] if inner > outer => {
            context.report(PROPORTIONS.at(
                text_span(at),
                "the inner radius is larger than the outer one",
                "swap them",
            ))
        }
        _ => {}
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
        context.report(UNIT.at(
            attribute_span(element, "uom"),
            format!("<{}> {fault}", name(element)),
            format!("give {words}, with uom=\"{}\"", units[0]),
        ));
    }
    let text = xml::text_of(element);
    let number = coordinates::number(xml::trim(&text))
        .filter(|&number| kind == Part::Angle || number >= 0.0);
    if number.is_none() {
        context.report(MEASURE.at(
            text_span(element),
            format!("{} is not {words}", quoted(xml::trim(&text))),
            match kind {
                Part::Length => "write one number that is not negative, with a point for decimals",
                _ => "write one number, with a point for decimals",
            },
        ));
    }
    number
}
