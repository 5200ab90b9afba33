//! The engines of one run, and their votes.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use serde::Serialize;

use super::{Engine, EngineName, Judge, Verdict, java, own};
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
                EngineName::Xerces | EngineName::Jing => Box::new(java::JavaEngine {
                    name,
                    machine: machine.get_or_insert_with(java::Machine::start).clone(),
                }),
            }
        };
        Self { engines: names.clone().zip(names.map(engine)).collect(), problems: Mutex::default() }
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
            .filter(move |(name, engine)| name.reads(language) && engine.version().is_ok())
    }

    /// For each outside engine that reads the schema's language, its error if it will not load it.
    pub fn try_loading(&self, schema: &Arc<Schema>) -> Vec<(EngineName, Option<String>)> {
        let outside = self.able_to_read(schema).filter(|(name, _)| *name != EngineName::Lostcheck);
        outside.map(|(name, engine)| (*name, engine.load(schema).err())).collect()
    }

    /// The engines that can read `schema`, with it loaded.
    pub fn jury(&self, schema: &Arc<Schema>) -> Jury<'_> {
        let load = |(name, engine): &(EngineName, Box<dyn Engine>)| {
            let is_too_new = schema.needs_xsd_1_1() && *name != EngineName::Lostcheck;
            let loaded =
                if is_too_new { Err("it uses XSD 1.1".into()) } else { engine.load(schema) };
            loaded
                .map_err(|why| {
                    self.note(*name, format!("did not load {}: {why}", schema.source.file))
                })
                .ok()
                .map(|judge| (*name, judge))
        };
        Jury {
            panel: self,
            schema: schema.clone(),
            judges: self.able_to_read(schema).filter_map(load).collect(),
        }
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
        let judge = |(name, judge): &(EngineName, Box<dyn Judge>)| {
            (
                *name,
                judge
                    .judge(documents)
                    .map_err(|why| self.panel.note(*name, why))
                    .unwrap_or_default(),
            )
        };
        let mut ballots = vec![Ballot::default(); documents.len()];
        for (name, verdicts) in self.judges.par_iter().map(judge).collect::<Vec<_>>() {
            ballots
                .iter_mut()
                .zip(verdicts)
                .for_each(|(ballot, verdict)| ballot.0[name as usize] = verdict);
        }
        ballots
    }
}

/// Every engine's verdict on one document under one schema.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ballot([Verdict; EngineName::ALL.len()]);

/// How the outside engines stand to our verdict, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Unanimous,
    /// No outside engine voted.
    Unconfirmed,
    Split,
    Contradicted,
}

impl Ballot {
    pub fn of(self, engine: EngineName) -> Verdict {
        self.0[engine as usize]
    }

    pub fn ours(self) -> Verdict {
        self.of(EngineName::Lostcheck)
    }

    pub fn outside(self) -> impl Iterator<Item = (EngineName, bool)> {
        EngineName::ALL
            .into_iter()
            .skip(1)
            .filter_map(move |engine| Some((engine, self.of(engine)?)))
    }

    pub fn dissenters(self) -> impl Iterator<Item = EngineName> {
        self.outside()
            .filter(move |&(_, verdict)| self.ours() == Some(!verdict))
            .map(|(engine, _)| engine)
    }

    pub fn standing(self) -> Standing {
        match (self.dissenters().count(), self.outside().count()) {
            (_, 0) => Standing::Unconfirmed,
            (0, _) => Standing::Unanimous,
            (dissenters, voters) if dissenters < voters => Standing::Split,
            _ => Standing::Contradicted,
        }
    }
}
