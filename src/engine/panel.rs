//! The engines of one run, and their votes.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use serde::Serialize;

use super::ballot::MOST_GUESTS;
use super::guest::Guest;
use super::{Ballot, Engine, EngineCommand, EngineName, Judge, Verdict, java, own};
use crate::schema::Schema;

/// What became of one engine in a run.
#[derive(Clone, Debug, Serialize)]
pub struct Status {
    pub name: EngineName,
    /// None if it is missing.
    pub version: Option<String>,
    /// Why it is missing, or why some of its verdicts are.
    pub problems: Vec<String>,
}

pub struct Panel {
    engines: Vec<(EngineName, Box<dyn Engine>)>,
    guests: &'static [EngineName],
    problems: Mutex<BTreeMap<EngineName, Vec<String>>>,
}

impl Panel {
    /// Starts the JVM, if one is wanted, without waiting for it. Our own engine is always there.
    pub fn start(wanted: &[EngineName]) -> Self {
        let mut machine = None;
        let names = EngineName::ALL
            .into_iter()
            .filter(|name| *name == EngineName::Lostcheck || wanted.contains(name));
        let engine = |name| -> Box<dyn Engine> {
            match name {
                EngineName::Lostcheck => Box::new(own::Own),
                #[cfg(feature = "libxml")]
                EngineName::Libxml2 => Box::new(super::libxml2::Libxml2),
                #[cfg(not(feature = "libxml"))]
                EngineName::Libxml2 => Box::new(NotBuiltIn),
                _ => Box::new(
                    machine.get_or_insert_with(|| java::Machine::start(wanted)).engine(name),
                ),
            }
        };
        let engines = names.clone().zip(names.map(engine)).collect();
        Self { engines, guests: &[], problems: Mutex::default() }
    }

    /// Starts a user's own validators too.
    pub fn with_guests(mut self, commands: &[EngineCommand]) -> Result<Self, String> {
        if commands.len() > MOST_GUESTS {
            return Err(format!(
                "--engine-command is given more than the limit of {MOST_GUESTS} times"
            ));
        }
        let guests: Vec<_> =
            commands.iter().map(|command| EngineName::Guest(command.name)).collect();
        for (&name, command) in guests.iter().zip(commands) {
            if self.engines.iter().any(|(known, _)| *known == name) {
                return Err(format!("--engine-command names {name} twice"));
            }
            self.engines.push((name, Box::new(Guest::start(command))));
        }
        Ok(Self { guests: guests.leak(), ..self })
    }

    pub fn guests(&self) -> &'static [EngineName] {
        self.guests
    }

    fn note(&self, engine: EngineName, problem: String) {
        self.problems
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(engine)
            .or_default()
            .push(problem);
    }

    pub fn statuses(&self) -> Vec<Status> {
        let noted = self.problems.lock().unwrap_or_else(PoisonError::into_inner);
        let status = |(name, engine): &(EngineName, Box<dyn Engine>)| {
            let version = engine.version();
            let mut problems: Vec<String> = version
                .clone()
                .err()
                .into_iter()
                .chain(noted.get(name).into_iter().flatten().cloned())
                .collect();
            problems.sort();
            problems.dedup();
            Status { name: *name, version: version.ok(), problems }
        };
        self.engines.iter().map(status).collect()
    }

    fn able_to_read(
        &self,
        schema: &Schema,
    ) -> impl ParallelIterator<Item = &(EngineName, Box<dyn Engine>)> {
        let language = schema.language;
        self.engines
            .par_iter()
            .filter(|(name, _)| !self.guests.contains(name))
            .filter(move |(name, engine)| name.reads(language) && engine.version().is_ok())
    }

    /// For each outside engine that reads the schema's language, its error if it will not load it.
    pub fn try_loading(&self, schema: &Arc<Schema>) -> Vec<(EngineName, Option<String>)> {
        let outside = self.able_to_read(schema).filter(|(name, _)| *name != EngineName::Lostcheck);
        outside.map(|(name, engine)| (*name, engine.load(schema).err())).collect()
    }

    /// The built-in engines that can read `schema`, with it loaded.
    pub fn jury(&self, schema: &Arc<Schema>) -> Jury<'_> {
        self.seat(schema, self.able_to_read(schema))
    }

    /// Likewise for a user's own validators, which sit apart so that they can sway nothing.
    pub fn guest_jury(&self, schema: &Arc<Schema>) -> Jury<'_> {
        let guests = self.engines.par_iter().filter(|(name, _)| self.guests.contains(name));
        self.seat(schema, guests.filter(|(_, engine)| engine.reads(schema)))
    }

    fn seat<'p>(
        &'p self,
        schema: &Arc<Schema>,
        engines: impl ParallelIterator<Item = &'p (EngineName, Box<dyn Engine>)>,
    ) -> Jury<'p> {
        let load = |(name, engine): &(EngineName, Box<dyn Engine>)| {
            let is_too_new =
                schema.needs_xsd_1_1() && matches!(name, EngineName::Libxml2 | EngineName::Xerces);
            let loaded =
                if is_too_new { Err("it uses XSD 1.1".into()) } else { engine.load(schema) };
            loaded
                .map_err(|why| {
                    self.note(*name, format!("did not load {}: {why}", schema.source.file))
                })
                .ok()
                .map(|judge| (*name, judge))
        };
        Jury { panel: self, schema: schema.clone(), judges: engines.filter_map(load).collect() }
    }
}

#[cfg(not(feature = "libxml"))]
struct NotBuiltIn;

#[cfg(not(feature = "libxml"))]
impl Engine for NotBuiltIn {
    fn version(&self) -> Result<String, String> {
        Err("not built in; install libxml2's headers, pkg-config and libclang, and build with the default features".into())
    }

    fn load(&self, _: &Arc<Schema>) -> Result<Box<dyn Judge>, String> {
        Err("not built in".into())
    }
}

pub struct Jury<'p> {
    panel: &'p Panel,
    pub schema: Arc<Schema>,
    judges: Vec<(EngineName, Box<dyn Judge>)>,
}

impl Jury<'_> {
    /// A ballot for each document, which must be well-formed.
    pub fn vote(&self, documents: &[&str]) -> Vec<Ballot> {
        let mut ballots = vec![Ballot::default(); documents.len()];
        self.add_votes(documents, &mut ballots);
        ballots
    }

    /// Casts this jury's votes on the ballots of `documents`.
    pub fn add_votes(&self, documents: &[&str], ballots: &mut [Ballot]) {
        let ask = |(name, _): &(EngineName, _)| (*name, self.ask(*name, documents));
        for (name, verdicts) in self.judges.par_iter().map(ask).collect::<Vec<_>>() {
            for (ballot, verdict) in ballots.iter_mut().zip(verdicts) {
                if self.panel.guests.contains(&name) && verdict.is_some() {
                    *ballot = ballot.open_to(self.panel.guests);
                }
                ballot.cast(name, verdict);
            }
        }
    }

    /// One engine's verdict on each document.
    pub fn ask(&self, engine: EngineName, documents: &[&str]) -> Vec<Verdict> {
        let judge = self.judges.iter().find(|(name, _)| *name == engine);
        let verdicts = judge.and_then(|(_, judge)| {
            // All engines but ours read the schema's files, and not its grammar.
            let for_engine = |&document| match engine {
                EngineName::Lostcheck => std::borrow::Cow::Borrowed(document),
                _ => self.schema.as_published(document),
            };
            let documents: Vec<_> = documents.iter().map(for_engine).collect();
            judge
                .judge(&Vec::from_iter(documents.iter().map(|own| &**own)))
                .map_err(|why| self.panel.note(engine, why))
                .ok()
        });
        verdicts.unwrap_or_else(|| vec![None; documents.len()])
    }
}
