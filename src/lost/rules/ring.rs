//! How one ring of a polygon is written.

use super::coordinates::Positions;
use super::reference_system::Dimension;
use super::{Context, gml, name};
use crate::diagnostic::{rules, tag_span, text_span};
use crate::words::{self, count};
use crate::xml::{self, Node};

rules! {
    RING: Error, "polygon-ring", "RFC 5491, section 5.2.2; RFC 5964, section 3",
        "A polygon's <exterior>, and each hole's <interior>, holds one <LinearRing>. That has at \
         least four positions, in <pos> elements or in one <posList>, and the last repeats the first.";
}

const HOLDERS: [&str; 3] = ["pos", "posList", "pointProperty"];

pub struct Ring<'a> {
    /// The <exterior> or <interior>.
    pub side: Node<'a>,
    pub positions: Positions<'a>,
}

pub fn read<'a>(context: &mut Context, side: Node<'a>, declared: Option<Dimension>) -> Ring<'a> {
    let mut positions = Positions::new(declared);
    let mut rings = xml::child_elements(side).filter(|&child| name(child) == "LinearRing");
    match rings.next() {
        Some(ring) => {
            gml::require_gml(context, [ring].into_iter());
            read_holders(context, ring, &mut positions);
            check_closure(context, ring, &mut positions);
        }
        None => {
            positions.is_legible = false;
            let help = match side.first_element_child().map(name) {
                Some(other) if !HOLDERS.contains(&other) => {
                    format!("write <LinearRing> in place of <{other}>, with the positions in it")
                }
                _ => "put the positions in a <LinearRing>".into(),
            };
            let message = format!("<{}> has no <LinearRing>", name(side));
            context.report(RING.at(tag_span(side), message, help));
        }
    }
    if let Some(second) = rings.next() {
        context.report(RING.at(
            tag_span(second),
            format!("<{}> has a second <LinearRing>", name(side)),
            "give each hole an <interior> of its own, and each area a <Polygon> of its own",
        ));
    }
    Ring { side, positions }
}

fn read_holders<'a>(context: &mut Context, ring: Node<'a>, positions: &mut Positions<'a>) {
    let holders = xml::child_elements(ring).filter(|&child| HOLDERS.contains(&name(child)));
    holders.clone().for_each(|holder| positions.read(holder));
    gml::require_gml(context, holders.clone());
    let list = holders.clone().find(|&holder| name(holder) == "posList");
    if let Some(list) = list.filter(|_| holders.clone().nth(1).is_some()) {
        context.report(RING.at(
            tag_span(list),
            "a <posList> must hold all the positions of its ring",
            "join them in one <posList>, or give each its own <pos>",
        ));
    }
    if let Some(stray) = gml::parts(ring).find(|&child| !HOLDERS.contains(&name(child))) {
        positions.is_legible = false;
        let help = match words::nearest(name(stray), HOLDERS) {
            Some(meant) => format!("did you mean <{meant}>?"),
            None => "give the positions in <pos> elements or in one <posList>, as latitude and \
                     longitude with white space between"
                .into(),
        };
        let message = format!("<{}> is not a part of <LinearRing>", name(stray));
        context.report(RING.at(tag_span(stray), message, help));
    }
}

fn check_closure(context: &mut Context, ring: Node, positions: &mut Positions) {
    if !positions.is_legible {
        return;
    }
    let all = &positions.all;
    let open_ends = all.first().zip(all.last()).filter(|(first, last)| {
        (first.latitude, first.longitude) != (last.latitude, last.longitude)
    });
    if all.len() + usize::from(open_ends.is_some()) < 4 {
        context.report(RING.at(
            tag_span(ring),
            format!("the ring has {}", count(all.len(), "position")),
            "give at least three corners in <pos> or <posList>, and the first again",
        ));
        positions.is_legible = false;
    } else if let Some((first, last)) = open_ends {
        context.report(RING.at(
            text_span(ring.document().get_node(last.holder).unwrap_or(ring)),
            "the ring is not closed",
            format!("repeat the first position, {first}, as the last"),
        ));
    }
}
