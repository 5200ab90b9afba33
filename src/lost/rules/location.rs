//! Locations, service boundaries and their profiles.

use rustc_hash::FxHashSet;

use super::{Context, attribute, children, civic, name, shape};
use crate::diagnostic::{attribute_span, rules, tag_span};
use crate::words::{self, quoted};
use crate::xml::{self, Node};

rules! {
    REPEATED_ID: Error, "location-id", "RFC 5222, section 7",
        "The id of a <location> MUST identify it uniquely, so that <locationUsed> can name it.";
    REPEATED_PROFILE: Error, "location-profile-repeated", "RFC 5222, sections 8.3.1 and 12.1",
        "A request MUST NOT have more than one <location> for each profile.";
    BASELINE: Error, "baseline-profile", "RFC 5222, sections 12 and 12.1",
        "Locations MUST be in exactly one of the baseline profiles, geodetic-2d and civic, beside \
         any other profiles. Service boundaries need a baseline profile too.";
    CONTENT: Error, "profile-content", "RFC 5222, sections 8.3.1, 12.2 and 12.3",
        "The content MUST conform to the profile: a <civicAddress> for civic, and a Point, Polygon, \
         Circle, Ellipse or ArcBand for geodetic-2d.";
    POINT_BOUNDARY: Error, "boundary-point", "RFC 5222, section 12.2",
        "A service boundary is an area, and the geodetic-2d profile does not allow a Point in one.";
    UNLABELLED_BOUNDARY: Warning, "boundary-no-profile", "RFC 5222, section 12.1",
        "A <serviceBoundary> says in its profile attribute which profile it uses. Only a client's \
         <location> may leave that out.";
    MIXED_BOUNDARIES: Note, "boundary-both-profiles", "RFC 5222, sections 12 and 12.3",
        "Section 12 allows only one baseline profile in a response, and section 12.3 allows civic \
         and geodetic boundaries together. Both readings are accepted.";
}

const GEODETIC: &str = "geodetic-2d";
const CIVIC: &str = "civic";

fn profile_of_content(holder: Node) -> Option<&'static str> {
    xml::child_elements(holder).find_map(|child| {
        if civic::is_address(child) {
            Some(CIVIC)
        } else {
            shape::is_shape(child).then_some(GEODETIC)
        }
    })
}

/// The profile that a location or a boundary declares, or else the one that its content has.
pub fn profile(holder: Node<'_>) -> Option<&str> {
    attribute(holder, "profile").or_else(|| profile_of_content(holder))
}

pub fn check_locations(context: &mut Context, request: Node) {
    let (mut ids, mut profiles) = (FxHashSet::default(), FxHashSet::default());
    let mut baseline = None;
    for location in children(request, "location") {
        if let Some(id) =
            attribute(location, "id").filter(|id| !ids.insert(xml::tokens(id).collect::<Vec<_>>()))
        {
            context.report(
                &REPEATED_ID,
                attribute_span(location, "id"),
                format!("two locations have the id {}", quoted(id)),
                "give each <location> an id of its own",
            );
        }
        let span = || attribute_span(location, "profile");
        match profile(location) {
            Some(profile) if !profiles.insert(profile) => {
                context.report(
                    &REPEATED_PROFILE,
                    span(),
                    format!("this is the second location in the profile {}", quoted(profile)),
                    "send one location for each profile, and the other in a request of its own",
                );
            }
            Some(profile @ (GEODETIC | CIVIC)) if baseline.replace(profile).is_some() => {
                context.report(
                    &BASELINE,
                    span(),
                    "the request has both a civic and a geodetic-2d location",
                    "send them in separate requests",
                );
            }
            _ => {}
        }
        check_content(context, location);
    }
    require_baseline(context, children(request, "location"));
}

pub fn check_boundaries(context: &mut Context, parent: Node) {
    let boundaries = children(parent, "serviceBoundary");
    for boundary in boundaries.clone() {
        if attribute(boundary, "profile").is_none() {
            let help = format!("add profile=\"{}\"", profile_of_content(boundary).unwrap_or("…"));
            context.report(
                &UNLABELLED_BOUNDARY,
                tag_span(boundary),
                "<serviceBoundary> does not name its profile",
                help,
            );
        }
        for point in xml::child_elements(boundary).filter(|&child| {
            name(child) == "Point" && profile(boundary) == Some(GEODETIC) && shape::is_shape(child)
        }) {
            context.report(
                &POINT_BOUNDARY,
                tag_span(point),
                "a Point cannot be a service boundary",
                "give the area as a Polygon, Circle, Ellipse or ArcBand",
            );
        }
        check_content(context, boundary);
    }
    let first_in = |wanted| boundaries.clone().find(|&boundary| profile(boundary) == Some(wanted));
    if let (Some(civic), Some(_)) = (first_in(CIVIC), first_in(GEODETIC)) {
        context.report(
            &MIXED_BOUNDARIES,
            tag_span(civic),
            "there are boundaries in both baseline profiles",
            "the one in the request's profile is enough",
        );
    }
    require_baseline(context, boundaries);
}

/// One with no profile at all may be in a baseline for all that is known (section 12.1).
fn require_baseline<'a>(
    context: &mut Context,
    mut holders: impl Iterator<Item = Node<'a>> + Clone,
) {
    if !holders.clone().any(|holder| matches!(profile(holder), None | Some(GEODETIC | CIVIC)))
        && let Some(first) = holders.next()
    {
        let help = match words::nearest(profile(first).unwrap_or(""), [GEODETIC, CIVIC])
            .or(profile_of_content(first))
        {
            Some(meant) => format!("did you mean profile=\"{meant}\"?"),
            None => format!("add a <{}> in the profile geodetic-2d or civic", name(first)),
        };
        context.report(
            &BASELINE,
            attribute_span(first, "profile"),
            format!("no <{}> is in a baseline profile", name(first)),
            help,
        );
    }
}

fn check_content(context: &mut Context, holder: Node) {
    let Some(profile @ (GEODETIC | CIVIC)) = profile(holder) else { return };
    let own = xml::child_elements(holder).filter_map(|child| {
        if civic::is_address(child) {
            Some((child, CIVIC))
        } else {
            shape::is_shape(child).then_some((child, GEODETIC))
        }
    });
    let wanted = if profile == CIVIC {
        "a <civicAddress>"
    } else {
        "a Point, Polygon, Circle, Ellipse or ArcBand"
    };
    for (child, fits) in own.clone() {
        if fits != profile {
            context.report(
                &CONTENT,
                tag_span(child),
                format!("<{}> does not belong in the profile \"{profile}\"", name(child)),
                format!("write profile=\"{fits}\", or give {wanted}"),
            );
        }
        if fits == CIVIC {
            civic::check_address(context, child)
        } else {
            shape::check(context, child)
        }
    }
    if own.count() == 0 {
        let first = holder.first_element_child();
        let slip = first.and_then(|child| {
            words::nearest(
                name(child),
                shape::SHAPES.iter().map(|shape| shape.name).chain(["civicAddress"]),
            )
        });
        let help =
            slip.map_or(format!("put {wanted} in it"), |meant| format!("did you mean <{meant}>?"));
        context.report(
            &CONTENT,
            tag_span(first.unwrap_or(holder)),
            format!("this <{}> has nothing that the profile \"{profile}\" defines", name(holder)),
            help,
        );
    }
}
