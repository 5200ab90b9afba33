//! The lines behind a difference that one schema has and the other does not.

use crate::grammar::{ClauseId, Grammar, Notation, Says, Writing};
use crate::prove::{Difference, Holder, Subject, What};
use crate::side::{Pair, Side};
use crate::source::Site;

/// Innermost first. Across languages every line differs, so there only facets and values count.
pub fn changed(difference: &Difference, grammars: Pair<&Grammar>) -> Pair<Vec<ClauseId>> {
    let writings = Pair::new(|side| &grammars[side].writing);
    let concerned = Pair::new(|side| concerned(difference, side, writings[side]));
    Pair::new(|side| {
        let (own, theirs) = (writings[side], writings[side.other()]);
        let is_changed = |id: &ClauseId| match &own[*id].says {
            facet @ Says::Facet(..) => {
                concerned[side.other()].iter().all(|&other| theirs[other].says != *facet)
                    && !theirs.repeats(&own[*id])
            }
            _ => own.notation == theirs.notation && !theirs.repeats(&own[*id]),
        };
        let mut seen = rustc_hash::FxHashSet::default();
        concerned[side].iter().copied().filter(|id| is_changed(id) && seen.insert(*id)).collect()
    })
}

pub fn overlap(one: &Pair<Vec<ClauseId>>, other: &Pair<Vec<ClauseId>>) -> bool {
    Side::BOTH.into_iter().any(|side| one[side].iter().any(|id| other[side].contains(id)))
}

fn concerned(difference: &Difference, side: Side, writing: &Writing) -> Vec<ClauseId> {
    let Difference { place, what, .. } = difference;
    let local = |subject: &&Subject| subject.name().map(|name| name.local.to_string());
    let children = what.children().into_iter().map(|child| Says::Element(local(&child)));
    let attributes =
        what.attributes().into_iter().map(|attribute| Says::Attribute(local(&attribute)));
    let named: Vec<Says> = children.chain(attributes).collect();
    let is_of_value = |says: &Says| matches!(says, Says::Facet(..) | Says::Value);
    let is_sought = |says: &Says| match what {
        What::Value { attribute: None, .. } => is_of_value(says),
        What::Text | What::WhiteSpace => matches!(says, Says::Text | Says::Value),
        _ => named.contains(says),
    };
    let declarations =
        place.declarations[side].iter().filter_map(|id| writing.elements.get(id)).copied();
    let mut found: Vec<ClauseId> = match (&place.holder, &place.xsi_type) {
        (Holder::Document, _) if writing.notation == Notation::Xsd => Vec::new(),
        (Holder::Document, _) => {
            writing.start.iter().flat_map(|&start| writing.leading_to(start, &is_sought)).collect()
        }
        (_, Some(name)) => {
            let definition = writing.types.get(name).into_iter();
            definition
                .flat_map(|&own| writing.leading_to(own, &is_sought))
                .chain(declarations)
                .collect()
        }
        (_, None) => declarations.flat_map(|owner| writing.leading_to(owner, &is_sought)).collect(),
    };
    if let What::Value { attribute: Some(_), .. } = what {
        let holders = found.iter().filter(|&&id| named.contains(&writing[id].says));
        let values: Vec<ClauseId> =
            holders.flat_map(|&id| writing.leading_to(id, &is_of_value)).collect();
        found.splice(0..0, values);
    }
    found
}

/// The line on which a changed clause begins, and those of its attributes that changed.
pub fn of_clause(id: ClauseId, side: Side, grammars: Pair<&Grammar>) -> Vec<Site> {
    let (own, theirs) = (&grammars[side].writing, &grammars[side.other()].writing);
    let details = own[id].parts.iter().filter_map(|&part| match &own[part].says {
        Says::Detail(name) if !theirs.repeats(&own[part]) => Some(own[id].site.next_with(name)),
        _ => None,
    });
    std::iter::once(own[id].site.clone()).chain(details).collect()
}
