//! Positions and rings.

use std::ops::Range;

use super::{Context, name};
use crate::diagnostic::{Rule, rules, tag_span, text_span};
use crate::words::{count, quoted};
use crate::xml::{self, Node};

rules! {
    SYNTAX: Error, "coordinate-syntax", "RFC 5491, section 5.2",
        "A position is latitude and longitude in decimal degrees, separated by white space. A comma \
         between them, or as a decimal mark, makes it unreadable.";
    ALTITUDE: Warning, "coordinate-altitude", "RFC 5222, section 12.2; RFC 5491, section 5.2.1",
        "A position with an altitude needs srsName=\"urn:ogc:def:crs:EPSG::4979\".";
    RANGE: Error, "coordinate-range", "RFC 5222, section 13.1; RFC 5491, section 5",
        "Latitude comes first and lies within 90 degrees of the equator. Longitude lies within 180 \
         degrees of Greenwich. GeoJSON has them the other way round.";
    RING: Error, "polygon-ring", "RFC 5491, section 5.2.2",
        "A polygon's <LinearRing> has at least four positions, and the last repeats the first.";
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dimension {
    Two,
    Three,
    /// The reference system is missing or wrong, which has been reported.
    Unknown,
}

type Point = [f64; 3];

pub fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

/// Reads the positions of one shape. A slip that many of them share is reported once.
struct Reader {
    dimension: Dimension,
    slips: Vec<(&'static Rule, Range<usize>, String, String, usize)>,
    first: Option<Point>,
    last: Option<Point>,
    points: usize,
    /// Whether every position so far could be read.
    is_legible: bool,
}

impl Reader {
    fn new(dimension: Dimension) -> Self {
        Self { dimension, slips: Vec::new(), first: None, last: None, points: 0, is_legible: true }
    }

    /// `kind` tells slips apart, and begins the message.
    fn slip(
        &mut self,
        rule: &'static Rule,
        element: Node,
        kind: &str,
        words: impl FnOnce() -> (String, String),
    ) {
        match self.slips.iter_mut().find(|(_, _, message, ..)| message.starts_with(kind)) {
            Some((.., others)) => *others += 1,
            None => {
                let (rest, help) = words();
                self.slips.push((rule, text_span(element), format!("{kind}{rest}"), help, 0));
            }
        }
    }

    fn read(&mut self, element: Node) {
        let text = xml::text_of(element);
        let is_list = name(element) == "posList";
        let tokens =
            text.split(|c: char| xml::is_space(c) || c == ',').filter(|token| !token.is_empty());
        let has_comma = text.contains(',');
        let mut numbers = Vec::with_capacity(3);
        for token in tokens.clone() {
            let Some(number) = number(token) else {
                self.is_legible = false;
                return self.slip(&SYNTAX, element, "a coordinate is not a number: ", || {
                    (quoted(token), "write decimal degrees, such as 40.7167 -73.9907".into())
                });
            };
            numbers.push(number);
        }
        let width = match (self.dimension, is_list, numbers.len()) {
            (Dimension::Three, ..) | (_, false, 3) => 3,
            (Dimension::Unknown, true, length) if length % 2 == 1 => 3,
            _ => 2,
        };
        let fits = if is_list { numbers.len() % width == 0 } else { numbers.len() == width };
        if has_comma {
            let mended = || {
                if fits && !is_list {
                    format!("write \"{}\"", tokens.collect::<Vec<_>>().join(" "))
                } else {
                    "use a point for decimals".into()
                }
            };
            self.slip(&SYNTAX, element, "there is a comma in the coordinates", || {
                (String::new(), format!("separate the numbers with white space only: {}", mended()))
            });
        } else if !fits {
            let help = if width == 3 {
                "give latitude, longitude and altitude for each position"
            } else {
                "give latitude and longitude for each position"
            };
            self.slip(&SYNTAX, element, "the coordinates are incomplete or too many: ", || {
                (format!("there are {}", numbers.len()), help.into())
            });
        } else if width == 3 && self.dimension == Dimension::Two {
            self.slip(&ALTITUDE, element, "the position has an altitude", || {
                (
                    ", but its reference system has none".into(),
                    "drop the altitude, or write srsName=\"urn:ogc:def:crs:EPSG::4979\"".into(),
                )
            });
        }
        self.is_legible &= fits;
        numbers.chunks(width).filter(|_| fits).for_each(|point| {
            self.add([point[0], point[1], point.get(2).copied().unwrap_or(0.0)], element)
        });
    }

    fn add(&mut self, point @ [latitude, longitude, _]: Point, element: Node) {
        if latitude.abs() > 90.0 {
            let help = if latitude.abs() <= 180.0 && longitude.abs() <= 90.0 {
                "latitude comes first: are the two swapped?"
            } else {
                "latitude runs from -90 to 90"
            };
            self.slip(&RANGE, element, "the latitude ", || {
                (format!("{latitude} is out of range"), help.into())
            });
        }
        if longitude.abs() > 180.0 {
            self.slip(&RANGE, element, "the longitude ", || {
                (format!("{longitude} is out of range"), "longitude runs from -180 to 180".into())
            });
        }
        self.first.get_or_insert(point);
        self.last = Some(point);
        self.points += 1;
    }

    fn report(&mut self, context: &mut Context) {
        for (rule, span, message, help, others) in self.slips.drain(..) {
            let more = if others > 0 {
                format!(", here and in {} of this ring", count(others, "more position"))
            } else {
                String::new()
            };
            context.report(rule, span, message + &more, help);
        }
    }
}

pub fn check_position(context: &mut Context, position: Node, dimension: Dimension) {
    let mut reader = Reader::new(dimension);
    reader.read(position);
    reader.report(context);
}

/// `side` is a polygon's <exterior> or <interior>.
pub fn check_ring(context: &mut Context, side: Node, dimension: Dimension) {
    let Some(ring) = xml::child_elements(side).find(|&child| name(child) == "LinearRing") else {
        return context.report(
            &RING,
            tag_span(side),
            format!("<{}> has no <LinearRing>", name(side)),
            "put the positions in a <LinearRing>",
        );
    };
    let mut reader = Reader::new(dimension);
    let mut last = ring;
    for positions in
        xml::child_elements(ring).filter(|&child| matches!(name(child), "pos" | "posList"))
    {
        reader.read(positions);
        last = positions;
    }
    reader.report(context);
    if let Some(stray) = [ring, last].into_iter().find(|&part| {
        xml::namespace_of(part) != xml::namespace_of(side)
            && xml::namespace_of(part) != super::shape::GML
    }) {
        super::shape::wrong_namespace(context, stray, super::shape::GML, "like its polygon");
    }
    match reader.first {
        _ if !reader.is_legible => {}
        Some([latitude, longitude, _]) if reader.first != reader.last => {
            context.report(
                &RING,
                text_span(last),
                "the ring is not closed",
                format!("repeat the first position, {latitude} {longitude}, as the last"),
            );
        }
        _ if reader.points < 4 => {
            context.report(
                &RING,
                tag_span(ring),
                format!("the ring has {}", count(reader.points, "position")),
                "give at least three corners in <pos> or <posList>, and the first again",
            );
        }
        _ => {}
    }
}
