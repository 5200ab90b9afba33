//! The engines of one run, and their verdicts.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use rayon::prelude::*;
use serde::Serialize;

use super::custom::Custom;
use super::verdicts::MOST_CUSTOM_ENGINES;
use super::{Engine, EngineCommand, EngineName, EngineVerdicts, Judge, Verdict, java, lock, own};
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

pub struct Engines {
    engines: Vec<(EngineName, Box<dyn Engine>)>,
    custom: &'static [EngineName],
    problems: Mutex<BTreeMap<EngineName, Vec<String>>>,
}

impl Engines {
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
        Self { engines, custom: &[], problems: Mutex::default() }
    }

    /// Starts a user's own validators too.
    pub fn with_custom(mut self, commands: &[EngineCommand]) -> Result<Self, String> {
        if commands.len() > MOST_CUSTOM_ENGINES {
            return Err(format!(
                "--engine-command is given more than the limit of {MOST_CUSTOM_ENGINES} times"
            ));
        }
        let custom: Vec<_> =
            commands.iter().map(|command| EngineName::Custom(command.name)).collect();
        for (&name, command) in custom.iter().zip(commands) {
            if self.engines.iter().any(|(known, _)| *known == name) {
                return Err(format!("--engine-command names {name} twice"));
            }
            self.engines.push((name, Box::new(Custom::start(command))));
        }
        Ok(Self { custom: custom.leak(), ..self })
    }

    pub fn custom(&self) -> &'static [EngineName] {
        self.custom
    }

    fn note(&self, engine: EngineName, problem: String) {
        lock(&self.problems).entry(engine).or_default().push(problem);
    }

    pub fn statuses(&self) -> Vec<Status> {
        let noted = lock(&self.problems);
        let status = |(name, engine): &(EngineName, Box<dyn Engine>)| {
            let version = engine.version();
            let mut problems = noted.get(name).cloned().unwrap_or_default();
            problems.extend(version.clone().err());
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
            .filter(|(name, _)| !self.custom.contains(name))
            .filter(move |(name, engine)| name.reads(language) && engine.version().is_ok())
    }

    /// For each outside engine that reads the schema's language, its error if it will not load it.
    pub fn try_loading(&self, schema: &Arc<Schema>) -> Vec<(EngineName, Option<String>)> {
        let outside = self.able_to_read(schema).filter(|(name, _)| *name != EngineName::Lostcheck);
        outside.map(|(name, engine)| (*name, engine.load(schema).err())).collect()
    }

    /// The built-in engines that can read `schema`, with it loaded.
    pub fn load(&self, schema: &Arc<Schema>) -> LoadedSchema<'_> {
        self.load_into(schema, self.able_to_read(schema))
    }

    /// Likewise for a user's own validators, which are asked apart so that they can sway nothing.
    pub fn load_into_custom(&self, schema: &Arc<Schema>) -> LoadedSchema<'_> {
        let custom = self.engines.par_iter().filter(|(name, _)| self.custom.contains(name));
        self.load_into(schema, custom.filter(|(_, engine)| engine.reads(schema)))
    }

    fn load_into<'p>(
        &'p self,
        schema: &Arc<Schema>,
        engines: impl ParallelIterator<Item = &'p (EngineName, Box<dyn Engine>)>,
    ) -> LoadedSchema<'p> {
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
        LoadedSchema {
            engines: self,
            schema: schema.clone(),
            judges: engines.filter_map(load).collect(),
        }
    }
}

#[cfg(not(feature = "libxml"))]
struct NotBuiltIn;

#[cfg(not(feature = "libxml"))]
impl Engine for NotBuiltIn {
    fn version(&self) -> Result<String, String> {
        Err("not built in; install libxml2's headers and pkg-config, and build with the default features".into())
    }

    fn load(&self, _: &Arc<Schema>) -> Result<Box<dyn Judge>, String> {
        Err("not built in".into())
    }
}

pub struct LoadedSchema<'p> {
    engines: &'p Engines,
    pub schema: Arc<Schema>,
    judges: Vec<(EngineName, Box<dyn Judge>)>,
}

impl LoadedSchema<'_> {
    /// The verdicts on each document, which must be well-formed.
    pub fn judge(&self, documents: &[&str]) -> Vec<EngineVerdicts> {
        let mut verdicts = vec![EngineVerdicts::default(); documents.len()];
        self.add_verdicts(documents, &mut verdicts);
        verdicts
    }

    /// Adds what these engines say of `documents`.
    pub fn add_verdicts(&self, documents: &[&str], verdicts: &mut [EngineVerdicts]) {
        let ask = |(name, _): &(EngineName, _)| (*name, self.ask(*name, documents));
        for (name, answers) in self.judges.par_iter().map(ask).collect::<Vec<_>>() {
            for (all, verdict) in verdicts.iter_mut().zip(answers) {
                if self.engines.custom.contains(&name) && verdict.is_some() {
                    *all = all.open_to(self.engines.custom);
                }
                all.set(name, verdict);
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
                .map_err(|why| self.engines.note(engine, why))
                .ok()
        });
        verdicts.unwrap_or_else(|| vec![None; documents.len()])
    }
}
