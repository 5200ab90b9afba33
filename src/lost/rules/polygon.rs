//! What the rings of a polygon must be like as figures. A ring that is not closed is judged as it
//! will be once it is.

use std::cmp::Ordering;
use std::ops::Range;

use super::Context;
use super::coordinates::Position;
use super::plane::{self, Flaw, Point};
use super::reference_system::Dimension;
use super::ring::Ring;
use crate::diagnostic::{rules, tag_span, text_span};

rules! {
    ALTITUDE: Error, "polygon-altitude", "RFC 5491, section 5.1",
        "The positions of a polygon MUST all have the same altitude, those of its holes too.";
    CROSSING: Error, "polygon-crossing", "RFC 5491, section 5.1",
        "An edge of a ring SHALL NOT cross another. Peers differ on what such a ring encloses.";
    HOLE: Error, "polygon-hole", "RFC 5964, section 3",
        "A hole lies inside the outer ring and outside every other hole. It may touch each in one \
         point, so long as the area stays in one piece.";
    DIRECTION: Warning, "polygon-direction", "RFC 5491, section 5.1; RFC 5964, section 3",
        "The outer ring MUST run counter-clockwise, and a hole clockwise. A peer that heeds the \
         direction takes a reversed ring for the rest of the earth. This is only a warning, because \
         figures in RFC 5222 and RFC 5964 themselves run the wrong way.";
    LONG_EDGE: Note, "polygon-long-edge", "RFC 5491, section 5.1",
        "An edge SHOULD be no longer than 130 km. It is a straight line in space, and over a longer \
         way that parts from the line that a peer may draw on a map.";
    UNCHECKED: Note, "polygon-unchecked", "RFC 5491, section 5.1; RFC 5964, section 3",
        "Direction, crossings and holes are judged on a flat map. They are not for a polygon that \
         reaches a pole or spans 180 degrees of longitude, or one with thousands of edges that \
         all lie close to one another.";
}

/// Twelve decimal places are exact, and so is the middle of an edge.
const STEPS_IN_A_DEGREE: i64 = 2_000_000_000_000;
const HALF_TURN: i64 = 180 * STEPS_IN_A_DEGREE;

/// `rings` begins with the outer one.
pub fn check(context: &mut Context, rings: &mut [Ring], declared: Option<Dimension>) {
    if declared == Some(Dimension::Three) {
        check_altitudes(context, rings);
    }
    // Where all are swapped, which has its own remark, the figure that was meant is judged.
    if positions(rings).all(|position| !position.is_on_earth()) {
        let all = rings.iter_mut().flat_map(|ring| &mut ring.positions.all);
        all.for_each(|position| *position = position.swapped());
    }
    if rings.is_empty()
        || rings.iter().any(|ring| !ring.positions.is_legible)
        || !positions(rings).all(Position::is_on_earth)
    {
        return;
    }
    check_lengths(context, rings);
    match on_map(rings).and_then(|figure| Some((plane::flaws(&figure)?, figure))) {
        Some((flaws, figure)) => report(context, rings, &figure, &flaws),
        None => context.report(UNCHECKED.at(
            tag_span(rings[0].side),
            "this polygon is too wide or too intricate for its direction, crossings and holes to be checked",
            "check them with a GIS tool",
        )),
    }
}

fn positions<'r>(rings: &'r [Ring]) -> impl Iterator<Item = &'r Position> + Clone {
    rings.iter().flat_map(|ring| &ring.positions.all)
}

fn edges<'r>(rings: &'r [Ring]) -> impl Iterator<Item = (&'r Position, &'r Position)> {
    let of_ring = |all: &'r [Position]| all.iter().zip(all.iter().skip(1).chain(all.first()));
    rings.iter().flat_map(move |ring| of_ring(&ring.positions.all))
}

fn span(context: &Context, position: &Position) -> Range<usize> {
    text_span(context.root.document().get_node(position.holder).unwrap_or(context.root))
}

fn check_altitudes(context: &mut Context, rings: &[Ring]) {
    let mut altitudes =
        positions(rings).filter_map(|position| Some((position, position.altitude?)));
    if let Some((_, first)) = altitudes.next()
        && let Some((position, other)) = altitudes.find(|&(_, altitude)| altitude != first)
    {
        context.report(ALTITUDE.at(
            span(context, position),
            format!("the polygon's altitudes differ: it begins at {first}, and has {other} here"),
            format!("give every position the same altitude, such as {first}"),
        ));
    }
}

fn check_lengths(context: &mut Context, rings: &[Ring]) {
    const LONGEST_KM: f64 = 130.0;
    const EARTH_RADIUS_KM: f64 = 6371.0;
    let in_space = |position: &Position| {
        let [north, east] = [position.latitude, position.longitude].map(f64::to_radians);
        [north.cos() * east.cos(), north.cos() * east.sin(), north.sin()]
    };
    // No degree is longer than 112 km, which spares most edges the trigonometry.
    let may_be_long = |(from, to): &(&Position, &Position)| {
        (from.latitude - to.latitude).abs() + (from.longitude - to.longitude).abs() > 1.0
    };
    let mut measured = edges(rings).filter(may_be_long).map(|(from, to)| {
        let squares = in_space(from).into_iter().zip(in_space(to)).map(|(a, b)| (a - b).powi(2));
        (from, to, EARTH_RADIUS_KM * squares.sum::<f64>().sqrt())
    });
    if let Some((from, to, length)) = measured.find(|&(.., length)| length > LONGEST_KM) {
        context.report(LONG_EDGE.at(
            span(context, from),
            format!("the edge from {from} to {to} is {length:.0} km long"),
            "add positions along each edge that is longer than 130 km",
        ));
    }
}

/// The corners of each ring, with longitudes counted from the first so that the date line is no
/// edge of the map. Drops the positions that repeat, so that the two lists stay in step.
fn on_map(rings: &mut [Ring]) -> Option<Vec<Vec<Point>>> {
    let steps = |degrees: f64| 2 * (degrees * (STEPS_IN_A_DEGREE / 2) as f64).round() as i64;
    let origin = steps(positions(rings).next()?.longitude);
    let point = |position: &Position| {
        let east = (steps(position.longitude) - origin + HALF_TURN).rem_euclid(2 * HALF_TURN);
        [east - HALF_TURN, steps(position.latitude)]
    };
    let eastings = positions(rings).map(|position| point(position)[0]);
    let is_off_map = eastings.clone().max()? - eastings.min()? >= HALF_TURN
        || edges(rings).any(|(from, to)| {
            from.latitude.abs() == 90.0 || (from.longitude - to.longitude).abs() == 360.0
        });
    let corners = |ring: &mut Ring| {
        let all = &mut ring.positions.all;
        all.dedup_by_key(|position| point(position));
        if all.len() > 1 && all.first().map(point) == all.last().map(point) {
            all.pop();
        }
        all.iter().map(point).collect()
    };
    (!is_off_map).then(|| rings.iter_mut().map(corners).collect())
}

fn report(context: &mut Context, rings: &[Ring], figure: &[Vec<Point>], flaws: &[Option<Flaw>]) {
    for (index, ((ring, corners), &flaw)) in rings.iter().zip(figure).zip(flaws).enumerate() {
        if let Some(flaw) = flaw {
            report_flaw(context, ring, flaw);
        }
        let (called, wanted, right, wrong) = match index {
            0 => ("the outer ring", Ordering::Greater, "counter-clockwise", "clockwise"),
            _ => ("the hole", Ordering::Less, "clockwise", "counter-clockwise"),
        };
        let (message, help) = match plane::turn(corners) {
            turn if turn == wanted || matches!(flaw, Some(Flaw::CrossesItself { .. })) => continue,
            Ordering::Equal => (
                format!("{called} encloses no area, so it has no direction"),
                format!("give corners that are not all on one line, in {right} order"),
            ),
            _ => (format!("{called} runs {wrong}"), "reverse the order of its positions".into()),
        };
        context.report(DIRECTION.at(tag_span(ring.side), message, help));
    }
}

fn report_flaw(context: &mut Context, ring: &Ring, flaw: Flaw) {
    let all = &ring.positions.all;
    let edge = |start: usize| format!("from {} to {}", all[start], all[(start + 1) % all.len()]);
    let at = |start: usize| span(context, &all[start]);
    let (rule, span, message, help) = match flaw {
        Flaw::CrossesItself { edge: first, other } => (
            &CROSSING,
            at(first),
            format!("the edge {} crosses the edge {}", edge(first), edge(other)),
            "list the corners in their order along the border: counter-clockwise for the outer ring, clockwise for a hole",
        ),
        Flaw::MeetsOuterRing { edge: start } => (
            &HOLE,
            at(start),
            format!("the hole's edge {} crosses or runs along the outer ring", edge(start)),
            "that is an inlet: lead the outer ring around it, and remove the <interior>",
        ),
        Flaw::MeetsHole { edge: start } => (
            &HOLE,
            at(start),
            format!("the hole's edge {} crosses or runs along another hole", edge(start)),
            "join the two into one <interior>",
        ),
        Flaw::Outside => (
            &HOLE,
            tag_span(ring.side),
            "the hole is not inside the outer ring".into(),
            "remove it; a separate area needs a <Polygon> of its own",
        ),
        Flaw::InHole => (
            &HOLE,
            tag_span(ring.side),
            "the hole is inside another hole".into(),
            "remove it; an island needs a <Polygon> of its own",
        ),
        Flaw::CutsOff => (
            &HOLE,
            tag_span(ring.side),
            "the hole touches other rings so that it cuts the area in pieces".into(),
            "give each piece as a <Polygon> of its own",
        ),
    };
    context.report(rule.at(span, message, help));
}
