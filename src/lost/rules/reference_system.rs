//! `srsName` and `srsDimension`.

use super::{Context, attribute, name};
use crate::diagnostic::{attribute_span, rules};
use crate::words::quoted;
use crate::xml::Node;

rules! {
    SRS: Error, "shape-srs", "RFC 5222, section 12.2; RFC 5491, section 5",
        "A shape names its reference system in srsName: urn:ogc:def:crs:EPSG::4326, or for a Point \
         or Polygon with altitudes urn:ogc:def:crs:EPSG::4979. Its parts MUST NOT name one again.";
    SPELLING: Warning, "shape-srs-spelling", "RFC 5491, section 5; RFC 5222, erratum 4175",
        "srsName has a colon too many or too few. RFC 5222's own figures have these slips, so they \
         are common, but a peer that compares the text will answer <SRSInvalid>.";
    DIMENSION: Note, "shape-srs-dimension", "RFC 5491, section 5",
        "srsDimension SHOULD be left out, since srsName already says how many numbers a position has.";
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dimension {
    Two = 2,
    Three = 3,
}

impl Dimension {
    pub fn urn(self) -> &'static str {
        match self {
            Self::Two => "urn:ogc:def:crs:EPSG::4326",
            Self::Three => "urn:ogc:def:crs:EPSG::4979",
        }
    }
}

/// Which of `allowed` the shape names, even with a slip in its colons or its case.
pub fn declared(shape: Node, allowed: &[Dimension]) -> Option<Dimension> {
    let given = attribute(shape, "srsName")?;
    let fields = |urn: &str| {
        let fields = urn.split(':').filter(|field| !field.is_empty());
        fields.map(str::to_ascii_lowercase).collect::<Vec<_>>()
    };
    let among = |is_it: &dyn Fn(&str) -> bool| allowed.iter().copied().find(|one| is_it(one.urn()));
    among(&|urn| urn == given).or_else(|| among(&|urn| fields(urn) == fields(given)))
}

/// `fitting` is the reference system, if any, under which the coordinates are right as they stand.
pub fn check(
    context: &mut Context,
    shape: Node,
    declared: Option<Dimension>,
    fitting: Option<Dimension>,
) {
    let span = || attribute_span(shape, "srsName");
    let write = |dimension: Dimension| format!("write srsName=\"{}\"", dimension.urn());
    let help = || fitting.map_or_else(|| write(Dimension::Two) + ", and drop each altitude", write);
    match (attribute(shape, "srsName"), declared) {
        (None, _) => {
            context.report(SRS.at(span(), format!("<{}> has no srsName", name(shape)), help()));
        }
        (Some(given), None) => context.report(SRS.at(
            span(),
            format!(
                "{} is not a reference system for <{}> in this profile",
                quoted(given),
                name(shape)
            ),
            help(),
        )),
        (Some(given), Some(meant)) if given != meant.urn() => {
            context.report(SPELLING.at(
                span(),
                format!("{} is misspelt", quoted(given)),
                write(meant),
            ));
        }
        _ => {}
    }
    check_parts(context, shape, declared);
}

fn check_parts(context: &mut Context, shape: Node, declared: Option<Dimension>) {
    let with = |local| {
        shape
            .descendants()
            .filter(move |&part| part.is_element() && attribute(part, local).is_some())
    };
    let is_gml = |&part: &Node| part == shape || super::gml::is_related(part);
    if let Some(part) = with("srsName").filter(is_gml).find(|&part| part != shape) {
        let is_same = attribute(part, "srsName") == attribute(shape, "srsName");
        context.report(SRS.at(
            attribute_span(part, "srsName"),
            format!(
                "<{}> {} the reference system, which only the outermost element may name",
                name(part),
                if is_same { "repeats" } else { "changes" }
            ),
            format!("remove srsName from everything inside <{}>", name(shape)),
        ));
    }
    let contradicts = |&part: &Node| {
        let given = attribute(part, "srsDimension").and_then(|given| given.parse().ok());
        declared.is_some_and(|declared| given != Some(declared as usize))
    };
    let mut stated = with("srsDimension").filter(is_gml);
    let found = (stated.clone().find(contradicts))
        .map(|part| (&SRS, part, "srsDimension is not that of the shape's reference system"))
        .or_else(|| Some((&DIMENSION, stated.next()?, "srsDimension is not needed")));
    if let Some((rule, part, message)) = found {
        let help = "remove srsDimension throughout the shape";
        context.report(rule.at(attribute_span(part, "srsDimension"), message, help));
    }
}
