//! A release that changes its namespace is compared as if it had not.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::engine::Panel;
use crate::files::Error;
use crate::finding::{Citation, Doubt, Example, Finding, Kind, NamespaceChanges, Report};
use crate::grammar::{Builder, Grammar, Routes, Sizes, Validator};
use crate::prove::Universe;
use crate::schema::Schema;
use crate::side::{Pair, Side};
use crate::source::Site;
use crate::words;
use crate::xml::{XML_NS, XSI_NS};

const MOST_WITNESSES_TRIED: usize = 20;

/// Whether to look for changes that the user has not named.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detection {
    On,
    Off,
}

pub struct Renaming {
    original: Arc<Schema>,
    /// The reference in the candidate's namespaces.
    pub renamed: Arc<Schema>,
    pub universe: Universe,
    changes: NamespaceChanges,
    accepted: NamespaceChanges,
    found: Vec<Change>,
}

struct Change {
    namespaces: Pair<String>,
    /// A document that the reference accepts and the candidate does not.
    witness: String,
}

/// The local names that a schema declares in each namespace.
fn vocabulary(grammar: &Grammar) -> BTreeMap<&str, BTreeSet<&str>> {
    let elements = grammar.element_ids().map(|id| &grammar[id].names);
    let classes = elements.chain(grammar.attribute_decls().iter().map(|own| &own.names));
    let mut vocabulary: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for name in classes.flat_map(|names| names.listed()).chain(grammar.writing.types.keys()) {
        vocabulary.entry(&name.ns).or_default().insert(&name.local);
    }
    vocabulary.retain(|ns, _| !["", XML_NS, XSI_NS].contains(ns));
    vocabulary
}

/// Pairs each namespace that is gone with the new one that has most of its names, if any has half.
fn likely_changes(grammars: Pair<&Grammar>, accepted: &[Pair<String>]) -> Vec<Pair<String>> {
    let all = Pair::new(|side| vocabulary(grammars[side]));
    let own = |side: Side| {
        let all = &all;
        all[side].iter().filter(move |(ns, _)| !all[side.other()].contains_key(*ns))
    };
    let mut options: Vec<_> = own(Side::Reference)
        .flat_map(|old| {
            own(Side::Candidate).map(move |new| (old.1.intersection(new.1).count(), old, new))
        })
        .filter(|(shared, old, new)| 2 * shared >= old.1.len().min(new.1.len()))
        .collect();
    options.sort_by_key(|(shared, ..)| std::cmp::Reverse(*shared));
    let mut changes = accepted.to_vec();
    for (_, (&old, _), (&new, _)) in options {
        if changes.iter().all(|known| known.reference != old && known.candidate != new) {
            changes.push(Pair { reference: old.into(), candidate: new.into() });
        }
    }
    changes.split_off(accepted.len())
}

/// The smallest document with a name in `ns` that `schemas[side]` accepts and the other does not.
fn witness(
    schemas: &Pair<Arc<Schema>>,
    side: Side,
    ns: &str,
    universe: &Universe,
) -> Option<String> {
    let grammar = &schemas[side].grammar;
    let (pool, start) = universe.start_of(grammar);
    let mut sizes = Sizes::of(grammar, universe.xsi);
    sizes.extend(grammar, &pool);
    let (routes, builder) = (
        Routes::from(start, grammar, &pool, &sizes),
        Builder { grammar, pool: &pool, sizes: &sizes },
    );
    let is_in_it = |&leaf: &_| {
        let names = pool.symbol(leaf).and_then(|symbol| grammar.names_of(symbol));
        names.is_some_and(|names| names.listed().iter().any(|name| &*name.ns == ns))
    };
    let mut leaves: Vec<_> = pool
        .starting_at(0)
        .filter(is_in_it)
        .map(|leaf| (routes.size_around(leaf) + sizes[leaf], leaf))
        .collect();
    leaves.retain(|(size, _)| size.is_brief());
    leaves.sort_unstable();
    let mut validators = Pair::new(|side| Validator::new(&schemas[side].grammar));
    leaves.into_iter().take(MOST_WITNESSES_TRIED).find_map(|(_, leaf)| {
        let document =
            builder.document(&routes.to(leaf), &mut |parent| builder.fill(leaf, parent))?;
        let text = validators[side].write_consistent(&document);
        Side::BOTH
            .into_iter()
            .all(|own| validators[own].judge(&text) == Some(own == side))
            .then_some(text)
    })
}

impl Renaming {
    /// None if no namespace changes. One that is found, not named, must show in both directions.
    pub fn of(
        schemas: &Pair<Arc<Schema>>,
        universe: &Universe,
        accepted: &[Pair<String>],
        detection: Detection,
    ) -> Result<Option<Self>, Error> {
        let grammars = Pair::new(|side| &schemas[side].grammar);
        for (change, side) in
            accepted.iter().flat_map(|change| Side::BOTH.map(|side| (change, side)))
        {
            let known = vocabulary(grammars[side]);
            if !known.contains_key(&*change[side]) {
                let others = if known.is_empty() {
                    "it has no namespace".into()
                } else {
                    format!("it has {}", words::and(known.keys()))
                };
                let file = &schemas[side].source.file;
                return Err(Error(format!(
                    "{file}: --map-namespace names \"{}\", in which it declares nothing; {others}",
                    change[side]
                )));
            }
        }
        let likely = if detection == Detection::On {
            likely_changes(grammars, accepted)
        } else {
            Vec::new()
        };
        let all = NamespaceChanges([accepted, &likely].concat());
        let universes = Pair::new(|side| Universe {
            roots: universe.roots.iter().map(|root| all.root_for(side, root)).collect(),
            ..universe.clone()
        });
        let shown = |namespaces: Pair<String>| {
            let witnesses =
                Pair::new(|side| witness(schemas, side, &namespaces[side], &universes[side]));
            witnesses
                .candidate
                .and(witnesses.reference)
                .map(|witness| Change { namespaces, witness })
        };
        let found: Vec<Change> = likely.into_iter().filter_map(shown).collect();
        let changes = NamespaceChanges(
            accepted.iter().chain(found.iter().map(|own| &own.namespaces)).cloned().collect(),
        );
        if changes.0.is_empty() {
            return Ok(None);
        }
        let pairs: Vec<_> =
            changes.0.iter().map(|own| (&*own.reference, &*own.candidate)).collect();
        let renamed = Arc::new(schemas.reference.with_namespaces(&pairs)?);
        let roots =
            universe.roots.iter().map(|root| changes.root_for(Side::Candidate, root)).collect();
        let (original, accepted) = (schemas.reference.clone(), NamespaceChanges(accepted.to_vec()));
        Ok(Some(Self {
            original,
            renamed,
            universe: Universe { roots, ..universe.clone() },
            changes,
            accepted,
            found,
        }))
    }

    /// Has the engines judge each witness under the reference as it is published, and adds the changes.
    pub fn conclude(self, candidate: &Arc<Schema>, panel: &Panel, report: &mut Report) {
        let (reference, candidates) = rayon::join(
            || panel.jury(&self.original),
            || (!self.found.is_empty()).then(|| panel.jury(candidate)),
        );
        let witnesses = report
            .findings
            .iter_mut()
            .filter(|own| own.kind == Kind::SchemaDifference)
            .flat_map(|own| &mut own.examples);
        let mut witnesses: Vec<&mut Example> = witnesses.collect();
        let texts: Vec<String> =
            witnesses.iter().map(|own| self.changes.translate(&own.document)).collect();
        for (witness, ballot) in witnesses
            .iter_mut()
            .zip(reference.vote(&Vec::from_iter(texts.iter().map(String::as_str))))
        {
            if std::mem::replace(&mut witness.ballots.reference, ballot).ours() != ballot.ours() {
                let title =
                    "The reference judges this witness otherwise in its own namespace.".into();
                report.doubts.push(Doubt { title, example: witness.clone() });
            }
        }
        for (Change { namespaces, witness }, jury) in
            self.found.iter().rev().zip(candidates.iter().cycle())
        {
            // A namespace that the user has accepted is no part of this witness's fault.
            let ballots = Pair {
                reference: reference.vote(&[witness])[0],
                candidate: jury.vote(&[&self.accepted.translate(witness)])[0],
            };
            let Pair { reference: old, candidate: new } = namespaces;
            let schemas = Pair { reference: &self.original, candidate };
            let sites = Side::BOTH.map(|side| {
                Citation::new(
                    &declaration(schemas[side], &namespaces[side]),
                    &namespaces[side],
                    Some(side),
                )
            });
            let title = format!(
                "The namespace changed from {old} to {new}, so the candidate rejects what is written in the old one, and the reference what is written in the new."
            );
            let id =
                if self.found.len() > 1 { format!("namespace/{old}") } else { "namespace".into() };
            let finding = Finding {
                accepted_by: Some(Side::Reference),
                is_mutual: true,
                cases: vec![format!("namespace:{old}={new}")],
                facts: vec![serde_json::json!({"kind": "namespace", "namespaces": namespaces})],
                examples: vec![Example { document: witness.clone(), ballots }],
                ..Finding::new(Kind::SchemaDifference, id, title, sites.into())
            };
            let note = format!(
                "All else is compared as if it had not changed. --map-namespace {old}={new} accepts the change."
            );
            report.findings.insert(0, finding.noting(note));
        }
        let accepted = self.accepted.0.iter();
        report.notes.extend(accepted.map(|own| {
            format!("The reference's namespace {} was read as {}.", own.reference, own.candidate)
        }));
        report.subjects.reference.files.clone_from(&self.original.files);
        report.namespace_changes = self.changes;
    }
}

/// The line that gives a schema's names their namespace.
fn declaration(schema: &Schema, ns: &str) -> Site {
    let lines = schema.files.iter().flat_map(|file| {
        (0..file.source.text.lines().count()).map(|index| file.source.line(index))
    });
    let naming: Vec<Site> =
        lines.filter(|line| line.text().split(['"', '\'']).any(|literal| literal == ns)).collect();
    let target = naming.iter().find(|line| line.text().contains("targetNamespace"));
    target.or(naming.first()).unwrap_or(&schema.grammar.start_site).clone()
}
