//! Settles each suspect check as a difference with its witness, or leaves it open.

use super::classify::{Origin, Reading};
use super::difference::{Difference, Holder, Place, What};
use super::entrances::Entrances;
use super::explore::Explorer;
use super::gap::{Gap, Question};
use super::probe::Prober;
use super::rule::Rule;
use super::survey::Witnessed;
use super::suspects::Suspect;
use crate::grammar::Size;
use crate::xml::Element;

impl Explorer<'_> {
    pub(super) fn differences_in_rules(&mut self) -> Vec<Witnessed> {
        let suspects = self.suspects();
        if suspects.is_empty() {
            return Vec::new();
        }
        let (mut prober, mut found) = (Prober::new(self.product.grammars), Vec::new());
        for suspect in suspects {
            match prober.witness(self, &suspect) {
                Some(witness) => found.push((suspect, witness)),
                None => self.gaps.push(Gap {
                    site: suspect.sites[suspect.accepted_by.other()][0].clone(),
                    accepted_by: Some(suspect.accepted_by),
                    question: Question::Rule(suspect.rule),
                }),
            }
        }
        // "Only with xsi:type" is a claim too. It is tried last, so as to take no other's budget.
        for (suspect, witness) in found.iter_mut().filter(|(_, witness)| witness.has_xsi_type()) {
            if let Some(plain) = prober.witness_that(self, suspect, &mut |own| !own.has_xsi_type())
            {
                *witness = plain;
            }
        }
        let entrances = Entrances::of(self);
        found
            .into_iter()
            .map(|(suspect, witness)| self.witnessed(suspect, witness, &entrances))
            .collect()
    }

    fn witnessed(&self, suspect: Suspect, witness: Element, entrances: &Entrances) -> Witnessed {
        let Suspect { accepted_by, rule, sites, node, aim, .. } = suspect;
        // One changed value can upset a key, the references to it and the rules for IDs.
        let seen = aim.map_or(node, |(aim, _)| aim);
        let origin = match (entrances.above(seen, self), rule.place()) {
            (Some(entrance), _) => Origin::Entrance(entrance),
            (None, Some(place)) => {
                Origin::Field(self.nodes[seen].declarations.clone(), place.clone())
            }
            (None, None) => Origin::Place,
        };
        let (grammar, node) = (self.product.grammars[accepted_by], &self.nodes[node]);
        let is_named =
            node.declarations[accepted_by].iter().any(|&id| !grammar[id].names.is_wildcard());
        let holder = match rule {
            Rule::Identifier(_) if !is_named => Holder::Unnamed,
            _ => Holder::Element(node.name.clone()),
        };
        let place = Place { holder, declarations: node.declarations.clone(), xsi_type: None };
        let difference =
            Difference { accepted_by, place, what: What::Rule(rule), given: Vec::new() };
        Witnessed {
            reading: Reading { difference, sites, origin, retyping: None },
            size: Size::ELEMENT.times(witness.descendants().len() as u64),
            witness,
            spares: Vec::new(),
            is_behind_another: false,
            neighbours: Vec::new(),
        }
    }
}
