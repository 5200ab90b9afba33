//! Differences in keys and IDs, which span a document and so lie beyond the patterns.
//!
//! `suspects` clears each check that the other side makes too, on values that mean the same. What
//! is cleared cannot tell the sides apart. `probe` then looks for a document that shows each check
//! that is left. That search is not complete, so a check without a witness is undecided.
//!
//! It reads a finished search, and knows nothing of how its states were reached.

mod probe;
mod suspects;

pub use probe::Prober;
pub use suspects::{Suspect, suspects};

use super::difference::{Difference, Holder, Place, What};
use super::explain::{Entrances, Origin, Reading, Witnessed};
use super::gap::{Gap, Question};
use super::rule::Rule;
use super::search::Searched;
use crate::instance::Size;

use crate::xml::Element;

pub fn differences_in_rules(searched: &mut Searched) -> (Vec<Witnessed>, Vec<Gap>) {
    let suspects = suspects(searched);
    if suspects.is_empty() {
        return Default::default();
    }
    let (mut prober, mut found, mut gaps) =
        (Prober::new(searched.graph.grammars), Vec::new(), Vec::new());
    for suspect in suspects {
        match prober.witness(searched, &suspect) {
            Some(witness) => found.push((suspect, witness)),
            None => gaps.push(Gap {
                site: suspect.sites[suspect.accepted_by.other()][0].clone(),
                accepted_by: Some(suspect.accepted_by),
                question: Question::Rule(suspect.rule),
            }),
        }
    }
    // "Only with xsi:type" is a claim too. It is tried last, so as to take no other's budget.
    for (suspect, witness) in found.iter_mut().filter(|(_, witness)| witness.has_xsi_type()) {
        if let Some(plain) = prober.witness_that(searched, suspect, &mut |own| !own.has_xsi_type())
        {
            *witness = plain;
        }
    }
    let entrances = Entrances::of(&searched.graph, &searched.product);
    let found = found
        .into_iter()
        .map(|(suspect, witness)| witnessed(searched, suspect, witness, &entrances));
    (found.collect(), gaps)
}

fn witnessed(
    searched: &Searched,
    suspect: Suspect,
    witness: Element,
    entrances: &Entrances,
) -> Witnessed {
    let Suspect { accepted_by, rule, sites, node, aim, .. } = suspect;
    // One changed value can upset a key, the references to it and the rules for IDs.
    let seen = aim.map_or(node, |(aim, _)| aim);
    let origin = match (entrances.above(seen, &searched.graph, &searched.product), rule.place()) {
        (Some(entrance), _) => Origin::Entrance(entrance),
        (None, Some(place)) => {
            Origin::Field(searched.graph.node(seen).declarations.clone(), place.clone())
        }
        (None, None) => Origin::Place,
    };
    let (grammar, node) = (searched.product.grammars[accepted_by], searched.graph.node(node));
    let is_named =
        node.declarations[accepted_by].iter().any(|&id| !grammar[id].names.is_wildcard());
    let holder = match rule {
        Rule::Identifier(_) if !is_named => Holder::Unnamed,
        _ => Holder::Element(node.name.clone()),
    };
    let place = Place { holder, declarations: node.declarations.clone(), xsi_type: None };
    let difference = Difference { accepted_by, place, what: What::Rule(rule), given: Vec::new() };
    Witnessed {
        reading: Reading { difference, sites, origin, retyping: None },
        size: Size::ELEMENT.times(witness.descendants().len() as u64),
        witness,
        spares: Vec::new(),
        is_behind_another: false,
        neighbours: Vec::new(),
    }
}
