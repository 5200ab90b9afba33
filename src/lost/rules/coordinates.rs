//! Reads positions.

use std::mem::discriminant;

use roxmltree::NodeId;

use super::reference_system::Dimension;
use super::{Context, name};
use crate::diagnostic::{Rule, rules, text_span};
use crate::words::{count, quoted};
use crate::xml::{self, Node};

rules! {
    SYNTAX: Error, "coordinate-syntax", "RFC 5491, section 5.2",
        "A position is latitude and longitude in decimal degrees, separated by white space. A comma \
         between them, or as a decimal mark, makes it unreadable. So do altitudes in a <posList> \
         whose reference system has none, since nothing else says where a position ends.";
    ALTITUDE: Warning, "coordinate-altitude", "RFC 5222, section 12.2; RFC 5491, section 5.2.1",
        "A position with an altitude needs srsName=\"urn:ogc:def:crs:EPSG::4979\", which only a \
         Point or a Polygon can have.";
    RANGE: Error, "coordinate-range", "RFC 5222, section 13.1; RFC 5491, section 5",
        "Latitude comes first and lies within 90 degrees of the equator. Longitude lies within 180 \
         degrees of Greenwich. GeoJSON has them the other way round.";
}

pub fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

#[derive(Clone, Copy)]
pub struct Position {
    pub latitude: f64,
    pub longitude: f64,
    pub altitude: Option<f64>,
    /// The <pos> or <posList> that it is written in.
    pub holder: NodeId,
}

impl Position {
    pub fn is_on_earth(&self) -> bool {
        self.latitude.abs() <= 90.0 && self.longitude.abs() <= 180.0
    }

    pub fn swapped(self) -> Self {
        Self { latitude: self.longitude, longitude: self.latitude, ..self }
    }
}

impl std::fmt::Display for Position {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} {}", self.latitude, self.longitude)?;
        self.altitude.map_or(Ok(()), |altitude| write!(f, " {altitude}"))
    }
}

enum Slip {
    NotANumber(String),
    SeparatingComma,
    DecimalComma,
    Count(usize),
    Altitude,
    AltitudesInList,
    NoAltitude,
    Latitude(Position),
    Longitude(f64),
}

/// The positions of one ring, or the centre of a shape.
pub struct Positions<'a> {
    /// None if the reference system is missing or wrong.
    declared: Option<Dimension>,
    pub all: Vec<Position>,
    /// Whether every position so far could be read.
    pub is_legible: bool,
    /// Each kind of slip where it first shows, with how often it shows again.
    slips: Vec<(Slip, Node<'a>, usize)>,
}

impl<'a> Positions<'a> {
    pub fn new(declared: Option<Dimension>) -> Self {
        Self { declared, all: Vec::new(), is_legible: true, slips: Vec::new() }
    }

    fn slip(&mut self, slip: Slip, element: Node<'a>) {
        match self.slips.iter_mut().find(|(known, ..)| discriminant(known) == discriminant(&slip)) {
            Some((.., others)) => *others += 1,
            None => self.slips.push((slip, element, 0)),
        }
    }

    /// `element` is a <pos>, a <posList>, or a <pointProperty> with a Point.
    pub fn read(&mut self, element: Node<'a>) {
        if name(element) == "pointProperty" {
            return match element.descendants().find(|&inner| name(inner) == "pos") {
                Some(position) => self.read(position),
                // It refers to a Point elsewhere.
                None => self.is_legible = false,
            };
        }
        let is_list = name(element) == "posList";
        let Some(numbers) = self.numbers(element, is_list) else {
            return self.is_legible = false;
        };
        let width = if is_list { self.width_of_list(&numbers) } else { numbers.len() };
        if !matches!(width, 2 | 3) || numbers.len() % width != 0 {
            self.is_legible = false;
            return self.slip(Slip::Count(numbers.len()), element);
        }
        match (self.declared, width) {
            (Some(Dimension::Two), 3) if is_list => self.slip(Slip::AltitudesInList, element),
            (Some(Dimension::Two), 3) => self.slip(Slip::Altitude, element),
            (Some(Dimension::Three), 2) => self.slip(Slip::NoAltitude, element),
            _ => {}
        }
        for numbers in numbers.chunks(width) {
            let position = Position {
                latitude: numbers[0],
                longitude: numbers[1],
                altitude: numbers.get(2).copied(),
                holder: element.id(),
            };
            if position.latitude.abs() > 90.0 {
                self.slip(Slip::Latitude(position), element);
            }
            if position.longitude.abs() > 180.0 {
                self.slip(Slip::Longitude(position.longitude), element);
            }
            self.all.push(position);
        }
    }

    fn numbers(&mut self, element: Node<'a>, is_list: bool) -> Option<Vec<f64>> {
        let mut text = xml::text_of(element);
        if text.contains(',') {
            let is_decimal = has_decimal_commas(&text, is_list);
            self.slip(if is_decimal { Slip::DecimalComma } else { Slip::SeparatingComma }, element);
            text = text.replace(',', if is_decimal { "." } else { " " }).into();
        }
        let numbers: Result<_, _> =
            xml::tokens(&text).map(|token| number(token).ok_or(token)).collect();
        numbers.map_err(|token| self.slip(Slip::NotANumber(quoted(token)), element)).ok()
    }

    /// How many numbers the writer of a list meant each position to have.
    fn width_of_list(&self, numbers: &[f64]) -> usize {
        let divides =
            |width: usize| numbers.len().is_multiple_of(width) && numbers.len() >= 3 * width;
        let closes =
            |width| divides(width) && numbers[..2] == numbers[numbers.len() - width..][..2];
        let is_level = divides(3) && numbers.chunks(3).all(|three| three[2] == numbers[2]);
        match self.declared {
            Some(Dimension::Three) if closes(3) || is_level || !closes(2) => 3,
            _ if closes(2) => 2,
            _ if closes(3) || is_level => 3,
            None if numbers.len() % 2 == 1 => 3,
            _ => 2,
        }
    }

    /// `fitting` is the reference system, if any, under which the whole shape is right as it stands.
    pub fn report(&self, context: &mut Context, fitting: Option<Dimension>) {
        for (slip, element, others) in &self.slips {
            let (rule, mut message, help) = self.words(slip, *element, fitting);
            if *others > 0 {
                message +=
                    &format!(", here and in {} of this ring", count(*others, "more position"));
            }
            context.report(rule.at(text_span(*element), message, help));
        }
    }

    fn words(
        &self,
        slip: &Slip,
        element: Node,
        fitting: Option<Dimension>,
    ) -> (&'static Rule, String, String) {
        let or_switch = |help: &str| match fitting {
            Some(other) => format!("{help}, or write srsName=\"{}\"", other.urn()),
            None => help.into(),
        };
        let with_comma_as = |help: &str, replacement| {
            let mended = xml::text_of(element).replace(',', replacement);
            let tokens: Vec<&str> = xml::tokens(&mended).take(4).collect();
            if matches!(tokens.len(), 2 | 3) && tokens.iter().all(|&token| number(token).is_some())
            {
                format!("{help}: write \"{}\"", tokens.join(" "))
            } else {
                help.into()
            }
        };
        let comma = "there is a comma in the coordinates";
        match slip {
            Slip::NotANumber(token) => (
                &SYNTAX,
                format!("a coordinate is not a number: {token}"),
                "write decimal degrees, such as 40.7167 -73.9907".into(),
            ),
            Slip::SeparatingComma => (
                &SYNTAX,
                comma.into(),
                with_comma_as("separate the numbers with white space only", " "),
            ),
            Slip::DecimalComma => {
                (&SYNTAX, comma.into(), with_comma_as("use a point for decimals", "."))
            }
            Slip::Count(numbers) => (
                &SYNTAX,
                format!("the coordinates are incomplete or too many: there are {numbers}"),
                match self.declared {
                    Some(Dimension::Three) => {
                        "give latitude, longitude and altitude for each position".into()
                    }
                    _ => "give latitude and longitude for each position".into(),
                },
            ),
            Slip::Altitude => (
                &ALTITUDE,
                "the position has an altitude, but its reference system has none".into(),
                or_switch("drop the altitude"),
            ),
            Slip::AltitudesInList => (
                &SYNTAX,
                "the positions have altitudes, but their reference system has none".into(),
                or_switch("drop each altitude, which is every third number"),
            ),
            Slip::NoAltitude => (
                &SYNTAX,
                "the reference system has altitudes, but a position has none".into(),
                or_switch("add an altitude to each position"),
            ),
            Slip::Latitude(position) => (
                &RANGE,
                format!("the latitude {} is out of range", position.latitude),
                if self.all.iter().all(|position| position.swapped().is_on_earth()) {
                    "latitude comes first: are the two swapped?".into()
                } else {
                    "latitude runs from -90 to 90".into()
                },
            ),
            Slip::Longitude(longitude) => (
                &RANGE,
                format!("the longitude {longitude} is out of range"),
                "longitude runs from -180 to 180".into(),
            ),
        }
    }
}

/// Whether "48,2 16,4" is two numbers. A ring of pairs, such as "48,16 … 48,16", ends as it begins.
fn has_decimal_commas(text: &str, is_list: bool) -> bool {
    let mut tokens = xml::tokens(text);
    let is_decimal = |token: &str| {
        token.split_once(',').is_none_or(|(whole, fraction)| {
            whole.parse::<i64>().is_ok()
                && !fraction.is_empty()
                && fraction.bytes().all(|byte| byte.is_ascii_digit())
        })
    };
    let is_pairs = is_list && tokens.clone().next() == tokens.clone().last();
    tokens.clone().nth(1).is_some() && !is_pairs && tokens.all(is_decimal)
}

/// The reference system under which `positions` are right as they stand, if one of `allowed` is.
pub fn fitting<'p>(
    mut positions: impl Iterator<Item = &'p Position>,
    allowed: &[Dimension],
) -> Option<Dimension> {
    let first = positions.next().and_then(|first| first.altitude);
    let dimension = if first.is_some() { Dimension::Three } else { Dimension::Two };
    (allowed.contains(&dimension) && positions.all(|other| other.altitude == first))
        .then_some(dimension)
}
