//! Rings on a flat map, in whole numbers, so that "touches" and "crosses" are exact.

use std::cmp::Ordering::{self, Equal, Greater};
use std::collections::{BTreeMap, BTreeSet};

use super::boxes::{Boxes, Rectangle};

/// East, then north.
pub type Point = [i64; 2];

/// What is wrong with a ring. An edge is known by the index of its first corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    CrossesItself { edge: usize, other: usize },
    MeetsOuterRing { edge: usize },
    MeetsHole { edge: usize },
    Outside,
    InHole,
    CutsOff,
}

fn cross(origin: Point, a: Point, b: Point) -> i128 {
    let [a, b] = [a, b].map(|point| [0, 1].map(|axis| i128::from(point[axis] - origin[axis])));
    a[0] * b[1] - a[1] * b[0]
}

/// Greater if `point` is to the left of the way from `from` to `to`.
fn side(from: Point, to: Point, point: Point) -> Ordering {
    cross(from, to, point).cmp(&0)
}

/// Greater if the ring runs counter-clockwise.
pub fn turn(corners: &[Point]) -> Ordering {
    corners.windows(2).map(|two| cross(corners[0], two[0], two[1])).sum::<i128>().cmp(&0)
}

#[derive(Clone, Copy)]
struct Edge<'f> {
    corners: &'f [Point],
    ring: usize,
    index: usize,
}

enum Contact {
    Across,
    Along,
    Touch(Point),
}

impl Edge<'_> {
    fn ends(self) -> [Point; 2] {
        [self.corners[self.index], *self.corners.get(self.index + 1).unwrap_or(&self.corners[0])]
    }

    /// An edge has its first corner but not its last, so that each point of a ring is on one edge.
    fn has(self, point: Point) -> bool {
        let [from, to] = self.ends();
        point != to
            && (from.min(to)..=from.max(to)).contains(&point)
            && side(from, to, point) == Equal
    }

    /// Where the ring comes from and goes to as it passes `point`, which is on this edge.
    fn arms(self, point: Point) -> [Point; 2] {
        let [from, to] = self.ends();
        let before = self.corners[self.index.checked_sub(1).unwrap_or(self.corners.len() - 1)];
        [if point == from { before } else { from }, to]
    }

    fn contact(self, other: Self) -> Option<Contact> {
        let ([a, b], [c, d]) = (self.ends(), other.ends());
        let sides = [side(a, b, c), side(a, b, d)];
        let straddles =
            |[first, second]: [Ordering; 2]| first != Equal && first == second.reverse();
        if straddles(sides) && straddles([side(c, d, a), side(c, d, b)]) {
            return Some(Contact::Across);
        }
        if sides == [Equal; 2] && a.min(b).max(c.min(d)) < a.max(b).min(c.max(d)) {
            return Some(Contact::Along);
        }
        let point = other.has(a).then_some(a).or_else(|| self.has(c).then_some(c))?;
        let is_across = passes_through(point, self.arms(point), other.arms(point));
        Some(if is_across { Contact::Across } else { Contact::Touch(point) })
    }
}

/// Whether the arms of one way through `point` lie on both sides of another's.
fn passes_through(point: Point, [from, to]: [Point; 2], arms: [Point; 2]) -> bool {
    let is_along = |a: Point, b: Point| side(point, a, b) == Equal && (a > point) == (b > point);
    let is_between = |arm| {
        let [after, before] = [side(point, from, arm), side(point, arm, to)].map(Ordering::is_gt);
        if side(point, from, to) == Greater { after && before } else { after || before }
    };
    !is_along(from, to)
        && !arms.iter().any(|&arm| is_along(arm, from) || is_along(arm, to))
        && is_between(arms[0]) != is_between(arms[1])
}

/// The rings that touch in each point.
type Touches = BTreeMap<Point, BTreeSet<usize>>;

/// The first flaw of each ring, of which the first is the outer one. No corner repeats the one
/// before it. None if there are too many edges close to one another.
pub fn flaws(rings: &[Vec<Point>]) -> Option<Vec<Option<Flaw>>> {
    let mut order: Vec<usize> = (0..rings.len()).filter(|&ring| rings[ring].len() > 2).collect();
    order.sort_by_key(|&ring| rings[ring][0]);
    let edges_of = |&ring: &usize| {
        (0..rings[ring].len()).map(move |index| Edge { corners: &rings[ring], ring, index })
    };
    let edges: Vec<Edge> = order.iter().flat_map(edges_of).collect();
    let around =
        edges.iter().map(|edge| edge.ends()).map(|[from, to]| Rectangle::between(from, to));
    let mut boxes = Boxes::new(around.collect());

    let (mut flaws, mut touches) = (vec![None; rings.len()], Touches::new());
    boxes.each_pair(|a, b| {
        let (a, b) = (edges[a], edges[b]);
        let (earlier, later) = if a.ring <= b.ring { (a, b) } else { (b, a) };
        let flaw = match (a.contact(b), a.ring == b.ring) {
            (Some(Contact::Across), true) => Flaw::CrossesItself { edge: a.index, other: b.index },
            (None, _) | (_, true) => return,
            (Some(Contact::Touch(point)), _) => {
                return touches.entry(point).or_default().extend([a.ring, b.ring]);
            }
            _ if earlier.ring == 0 => Flaw::MeetsOuterRing { edge: later.index },
            _ => Flaw::MeetsHole { edge: later.index },
        };
        // A ring that crosses itself has no inside, so that comes before all else.
        let known: &mut Option<Flaw> = &mut flaws[later.ring];
        if known
            .is_none_or(|known| a.ring == b.ring && !matches!(known, Flaw::CrossesItself { .. }))
        {
            *known = Some(flaw);
        }
    })?;
    if flaws.iter().all(Option::is_none) {
        for &hole in order.iter().filter(|&&ring| ring > 0) {
            let middles = edges_of(&hole).map(Edge::ends);
            let middles =
                middles.map(|[from, to]| [0, 1].map(|axis| from[axis].midpoint(to[axis])));
            let mut points = rings[hole].iter().copied().chain(middles);
            if let Some(point) = points.find(|point| !touches.contains_key(point)) {
                let mut around = rings_around(point, &edges, &mut boxes)?;
                around.remove(&hole);
                let is_inside = around.remove(&0);
                flaws[hole] = (!is_inside)
                    .then_some(Flaw::Outside)
                    .or((!around.is_empty()).then_some(Flaw::InHole));
            }
        }
    }
    if flaws.iter().all(Option::is_none)
        && let Some(hole) = closes_a_chain(&touches, rings.len())
    {
        flaws[hole] = Some(Flaw::CutsOff);
    }
    Some(flaws)
}

/// The rings that a line from `point` to the east crosses an odd number of times.
fn rings_around(point: Point, edges: &[Edge], boxes: &mut Boxes) -> Option<BTreeSet<usize>> {
    let mut odd = BTreeSet::new();
    boxes.each_within(Rectangle::between(point, [i64::MAX, point[1]]), |index| {
        let (ring, mut ends) = (edges[index].ring, edges[index].ends());
        ends.sort_by_key(|end| end[1]);
        let [low, high] = ends;
        if (low[1]..high[1]).contains(&point[1])
            && side(low, high, point) == Greater
            && !odd.remove(&ring)
        {
            odd.insert(ring);
        }
    })?;
    Some(odd)
}

/// A hole that completes a circle of rings that touch. What that encloses is cut off from the rest.
fn closes_a_chain(touches: &Touches, rings: usize) -> Option<usize> {
    let mut leaders: Vec<usize> = (0..rings).collect();
    let leader = |leaders: &mut [usize], mut ring: usize| {
        while leaders[ring] != ring {
            leaders[ring] = leaders[leaders[ring]];
            ring = leaders[ring];
        }
        ring
    };
    let neighbours = touches.values().flat_map(|rings| rings.iter().zip(rings.iter().skip(1)));
    for (&earlier, &later) in neighbours {
        let [a, b] = [earlier, later].map(|ring| leader(&mut leaders, ring));
        if a == b {
            return Some(later);
        }
        leaders[b] = a;
    }
    None
}
