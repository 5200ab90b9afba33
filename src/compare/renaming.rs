//! A release that changes its namespace is compared as if it had not.

use std::sync::Arc;

use super::LoadedPair;
use crate::engine::Engines;
use crate::files::Error;
use crate::finding::{Citation, Example, Finding, Kind, Report};
use crate::grammar::{Grammar, likely_changes};
use crate::instance::{Builder, Completer, Routes, Sizes};
use crate::prove::Universe;
use crate::schema::Schema;
use crate::side::{Pair, Side};
use crate::source::{self, Site};
use crate::words;
use crate::xml::NamespaceMap;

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
    accepted: Vec<Pair<String>>,
    found: Vec<Change>,
}

struct Change {
    namespaces: Pair<String>,
    /// A document that the reference accepts and the candidate does not.
    witness: String,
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
    let mut completers = Pair::new(|side| Completer::new(&schemas[side].grammar));
    leaves.into_iter().take(MOST_WITNESSES_TRIED).find_map(|(_, leaf)| {
        let document =
            builder.document(&routes.to(leaf), &mut |parent| builder.fill(leaf, parent))?;
        let text = completers[side].write_consistent(&universe.rooted(document, grammar));
        Side::BOTH
            .into_iter()
            .all(|own| completers[own].validator.judge(&text) == Some(own == side))
            .then_some(text)
    })
}

fn map_of<'a>(changes: impl IntoIterator<Item = &'a Pair<String>>) -> NamespaceMap {
    NamespaceMap::of(changes.into_iter().map(|own| (&*own.reference, &*own.candidate)))
}

/// `--root` may name a root in its old namespace or its new one. This has it as `grammar` does.
fn with_roots_of(grammar: &Grammar, universe: &Universe, map: &NamespaceMap) -> Universe {
    let known = grammar.vocabulary();
    let inverse = map.inverse();
    universe.with_namespaces(|ns| {
        let spellings = [ns, map.get(ns), inverse.get(ns)];
        spellings.into_iter().find(|own| known.contains_key(own)).unwrap_or(ns).into()
    })
}

/// Refuses changes that name no namespace of the schemas, or that could not be undone.
fn check_named(schemas: &Pair<Arc<Schema>>, changes: &[Pair<String>]) -> Result<(), Error> {
    let known = Pair::new(|side| schemas[side].grammar.vocabulary());
    for change in changes {
        let is_unknown = |side: &Side| !known[*side].contains_key(&*change[*side]);
        if let Some(side) = Side::BOTH.into_iter().find(is_unknown) {
            let others = if known[side].is_empty() {
                "it has no namespace".into()
            } else {
                format!("it has {}", words::and(known[side].keys()))
            };
            let file = &schemas[side].source.file;
            return Err(Error(format!(
                "{file}: --map-namespace names \"{}\", in which it declares nothing; {others}",
                change[side]
            )));
        }
        let Pair { reference: old, candidate: new } = change;
        let is_taken = known.reference.contains_key(&**new)
            && changes.iter().all(|other| other.reference != *new);
        let clashes = |other: &Pair<String>| (other.reference == *old) != (other.candidate == *new);
        if is_taken || changes.iter().any(clashes) {
            return Err(Error(format!(
                "{}: --map-namespace {old}={new} would join two of its namespaces or split one; it can only rename",
                schemas.reference.source.file
            )));
        }
    }
    Ok(())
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
        check_named(schemas, accepted)?;
        let likely = if detection == Detection::On {
            likely_changes(grammars, accepted)
        } else {
            Vec::new()
        };
        let all = map_of(accepted.iter().chain(&likely));
        let universes = Pair::new(|side| with_roots_of(grammars[side], universe, &all));
        let shown = |namespaces: Pair<String>| {
            let witnesses =
                Pair::new(|side| witness(schemas, side, &namespaces[side], &universes[side]));
            witnesses
                .candidate
                .and(witnesses.reference)
                .map(|witness| Change { namespaces, witness })
        };
        let found: Vec<Change> = likely.into_iter().filter_map(shown).collect();
        let map = map_of(accepted.iter().chain(found.iter().map(|own| &own.namespaces)));
        Ok((!map.is_identity()).then(|| Self {
            original: schemas.reference.clone(),
            renamed: Arc::new(schemas.reference.renamed(&map)),
            universe: with_roots_of(grammars.candidate, universe, &map),
            accepted: accepted.to_vec(),
            found,
        }))
    }

    /// Adds the changes to the report.
    pub fn conclude(self, candidate: &Arc<Schema>, engines: &Engines, report: &mut Report) {
        let schemas = Pair { reference: &self.original, candidate };
        let mut loaded = None;
        for Change { namespaces, witness } in self.found.iter().rev() {
            let LoadedPair(loaded) =
                loaded.get_or_insert_with(|| LoadedPair::new(engines, schemas));
            // A namespace that the user has accepted is no part of this witness's fault.
            let rebound = source::with_bindings(witness, &map_of(&self.accepted));
            let verdicts = Pair {
                reference: loaded.reference.judge(&[witness])[0],
                candidate: loaded.candidate.judge(&[&rebound])[0],
            };
            let Pair { reference: old, candidate: new } = namespaces;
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
                examples: vec![Example { document: witness.clone(), verdicts }],
                ..Finding::new(Kind::SchemaDifference, id, title, sites.into())
            };
            let note = format!(
                "All else is compared as if it had not changed. --map-namespace {old}={new} accepts the change."
            );
            report.findings.insert(0, finding.noting(note));
        }
        let accepted = self.accepted.iter();
        report.notes.extend(accepted.map(|own| {
            format!("The reference's namespace {} was read as {}.", own.reference, own.candidate)
        }));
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
