//! The validators: ours, and the ones that others wrote and that confirm what ours says.

mod java;
#[cfg(feature = "libxml")]
#[allow(unsafe_code)]
mod libxml2;
mod own;
mod panel;
mod quirks;

use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;

pub use own::{own_verdicts, verdicts_under_xsd_1_1};
pub use panel::{Ballot, Jury, Panel, Standing, Status};
pub use quirks::Topic;

use crate::schema::{Language, Schema};

/// How long an outside engine may go without an answer before it counts as hung.
fn patience() -> Duration {
    let seconds =
        std::env::var("LOSTCHECK_ENGINE_TIMEOUT").ok().and_then(|seconds| seconds.parse().ok());
    Duration::from_secs(seconds.unwrap_or(20))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum EngineName {
    #[value(alias = "native", alias = "builtin")]
    Lostcheck,
    Libxml2,
    Xerces,
    Jing,
}

impl EngineName {
    pub const ALL: [Self; 4] = [Self::Lostcheck, Self::Libxml2, Self::Xerces, Self::Jing];

    pub fn reads(self, language: Language) -> bool {
        !matches!((self, language), (Self::Xerces, Language::RelaxNg) | (Self::Jing, Language::Xsd))
    }

    pub fn id(self) -> &'static str {
        ["lostcheck", "libxml2", "xerces", "jing"][self as usize]
    }
}

impl std::fmt::Display for EngineName {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(["lostcheck", "libxml2", "Xerces", "Jing"][*self as usize])
    }
}

/// Whether a document is valid. None where an engine could not say, which is neither.
pub type Verdict = Option<bool>;

trait Engine: Send + Sync {
    /// Its version, or else why it cannot run and how to get it.
    fn version(&self) -> Result<String, String>;

    fn load(&self, schema: &Arc<Schema>) -> Result<Box<dyn Judge>, String>;
}

/// An engine with a schema loaded.
trait Judge: Send + Sync {
    /// A verdict for each document, or the reason for which the engine gave up.
    fn judge(&self, documents: &[&str]) -> Result<Vec<Verdict>, String>;
}
