//! The validators: ours, and the ones that others wrote and that confirm what ours says.
//!
//! Each loads a schema's files and gives a verdict on each document. One that is missing, hangs or
//! breaks the protocol gives none, and that is reported. A user's own validator is shown and never
//! counted. Nothing here knows why a document is asked about.

mod counts;
mod custom;
mod java;
#[cfg(feature = "libxml")]
#[allow(unsafe_code)]
mod libxml2;
mod own;
mod process;
mod program;
mod protocol;
mod quirks;
mod running;
mod verdicts;
mod xsd_1_1;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use serde::Serialize;

pub use custom::EngineCommand;
pub use own::{own_verdicts, verdicts_under_xsd_1_1};
pub use quirks::Topic;
pub use running::{Engines, LoadedSchema, Status};
pub use verdicts::{EngineVerdicts, Standing};
pub use xsd_1_1::Ruling;

use crate::schema::{Language, Schema};

/// How long an outside engine may go without an answer before it counts as hung.
fn patience() -> Duration {
    let seconds =
        std::env::var("LOSTCHECK_ENGINE_TIMEOUT").ok().and_then(|seconds| seconds.parse().ok());
    Duration::from_secs(seconds.unwrap_or(20))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, clap::ValueEnum)]
pub enum EngineName {
    #[value(alias = "native", alias = "builtin")]
    Lostcheck,
    Libxml2,
    Xerces,
    Jing,
    /// A user's own validator.
    #[value(skip)]
    Custom(&'static str),
}

impl EngineName {
    /// The built-in engines.
    pub const ALL: [Self; 4] = [Self::Lostcheck, Self::Libxml2, Self::Xerces, Self::Jing];

    pub fn reads(self, language: Language) -> bool {
        !matches!((self, language), (Self::Xerces, Language::RelaxNg) | (Self::Jing, Language::Xsd))
    }

    pub fn id(self) -> &'static str {
        match self {
            Self::Lostcheck => "lostcheck",
            Self::Libxml2 => "libxml2",
            Self::Xerces => "xerces",
            Self::Jing => "jing",
            Self::Custom(name) => name,
        }
    }
}

impl Serialize for EngineName {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.id())
    }
}

impl std::fmt::Display for EngineName {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self {
            Self::Xerces => "Xerces",
            Self::Jing => "Jing",
            other => other.id(),
        })
    }
}

/// Whether a document is valid. None where an engine could not say, which is neither.
pub type Verdict = Option<bool>;

trait Engine: Send + Sync {
    /// Its version, or else why it cannot run and how to get it.
    fn version(&self) -> Result<String, String>;

    /// False if `schema` is in a language that is none of this engine's business.
    fn reads(&self, _schema: &Schema) -> bool {
        true
    }

    fn load(&self, schema: &Arc<Schema>) -> Result<Box<dyn Judge>, String>;
}

/// An engine with a schema loaded.
trait Judge: Send + Sync {
    /// A verdict for each document, or the reason for which the engine gave up.
    fn judge(&self, documents: &[&str]) -> Result<Vec<Verdict>, String>;
}
