//! Locations, service boundaries and their profiles.

use rustc_hash::FxHashSet;

use super::content::{self, Baseline, CIVIC, GEODETIC};
use super::{Context, attribute, children, name};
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
    UNLABELLED_BOUNDARY: Warning, "boundary-no-profile", "RFC 5222, section 12.1",
        "A <serviceBoundary> says in its profile attribute which profile it uses. Only a client's \
         <location> may leave that out.";
    MIXED_BOUNDARIES: Note, "boundary-both-profiles", "RFC 5222, sections 12 and 12.3",
        "Section 12 allows only one baseline profile in a response, and section 12.3 allows civic \
         and geodetic boundaries together. Both readings are accepted.";
}

/// The profile that a location or a boundary declares, or else the one that its content has.
pub fn profile(holder: Node<'_>) -> Option<&str> {
    attribute(holder, "profile").or_else(|| content::conforms_to(holder).map(Baseline::token))
}

fn baseline_of(holder: Node) -> Option<Baseline> {
    Baseline::ALL.into_iter().find(|baseline| Some(baseline.token()) == profile(holder))
}

pub fn check_locations(context: &mut Context, request: Node) {
    let (mut ids, mut profiles) = (FxHashSet::default(), FxHashSet::default());
    let mut baseline = None;
    for location in children(request, "location") {
        if let Some(id) =
            attribute(location, "id").filter(|id| !ids.insert(xml::tokens(id).collect::<Vec<_>>()))
        {
            context.report(REPEATED_ID.at(
                attribute_span(location, "id"),
                format!("two locations have the id {}", quoted(id)),
                "give each <location> an id of its own",
            ));
        }
        let span = || attribute_span(location, "profile");
        match profile(location) {
            Some(profile) if !profiles.insert(profile) => {
                context.report(REPEATED_PROFILE.at(
                    span(),
                    format!("this is the second location in the profile {}", quoted(profile)),
                    "send one location for each profile, and the other in a request of its own",
                ));
            }
            Some(profile @ (GEODETIC | CIVIC)) if baseline.replace(profile).is_some() => {
                context.report(BASELINE.at(
                    span(),
                    "the request has both a civic and a geodetic-2d location",
                    "send them in separate requests",
                ));
            }
            _ => {}
        }
    }
    check_contents(context, children(request, "location"));
}

pub fn check_boundaries(context: &mut Context, parent: Node) {
    let boundaries = children(parent, "serviceBoundary");
    for boundary in boundaries.clone() {
        if attribute(boundary, "profile").is_none() {
            let help = format!(
                "add profile=\"{}\"",
                content::resembles(boundary).map_or("…", Baseline::token)
            );
            context.report(UNLABELLED_BOUNDARY.at(
                tag_span(boundary),
                "<serviceBoundary> does not name its profile",
                help,
            ));
        }
    }
    let first_in = |wanted| boundaries.clone().find(|&boundary| profile(boundary) == Some(wanted));
    if let (Some(civic), Some(_)) = (first_in(CIVIC), first_in(GEODETIC)) {
        context.report(MIXED_BOUNDARIES.at(
            tag_span(civic),
            "there are boundaries in both baseline profiles",
            "the one in the request's profile is enough",
        ));
    }
    check_contents(context, boundaries);
}

/// Checks each of `holders` against its baseline profile. Where none has one, the slips that hide
/// it are looked for; beside a baseline, any content is allowed in another profile or in none.
fn check_contents<'a>(context: &mut Context, holders: impl Iterator<Item = Node<'a>> + Clone) {
    let has_baseline = holders.clone().any(|holder| baseline_of(holder).is_some());
    let mut has_unlabelled = false;
    for holder in holders.clone() {
        let is_unlabelled = attribute(holder, "profile").is_none();
        has_unlabelled |= is_unlabelled;
        let guess = || (is_unlabelled && !has_baseline).then(|| content::resembles(holder))?;
        if let Some(baseline) = baseline_of(holder).or_else(guess) {
            content::check(context, holder, baseline);
        }
    }
    // One with no profile at all may be in a baseline for all that is known (section 12.1).
    if has_baseline || has_unlabelled {
        return;
    }
    let mislabelled = holders.clone().find_map(|holder| {
        let near = words::nearest(profile(holder)?, [GEODETIC, CIVIC]);
        let resembled = content::resembles(holder).filter(|meant| Some(meant.token()) == near);
        Some((holder, content::conforms_to(holder).or(resembled)?))
    });
    let Some(holder) = mislabelled.map(|(holder, _)| holder).or(holders.clone().next()) else {
        return;
    };
    let help = match mislabelled {
        Some((_, meant)) => {
            content::check(context, holder, meant);
            format!("did you mean profile=\"{}\"?", meant.token())
        }
        None => format!("add a <{}> in the profile geodetic-2d or civic", name(holder)),
    };
    let message = format!("no <{}> is in a baseline profile", name(holder));
    context.report(BASELINE.at(attribute_span(holder, "profile"), message, help));
}
