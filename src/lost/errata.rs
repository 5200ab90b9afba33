//! The errata of RFC 5222, as patches to either syntax of its schema.

use std::str::FromStr;
use std::sync::Arc;

use crate::schema::{Language, Schema};
use crate::source::{Patch, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Verified,
    Reported,
    Held,
}

#[derive(Debug)]
struct Erratum {
    id: &'static str,
    status: Status,
    /// For the compact and the XML syntax; none if it leaves the schema alone.
    patches: &'static [Patch],
}

macro_rules! patches {
    ($id:literal) => {
        &[
            Patch {
                name: concat!("erratum ", $id),
                diff: include_str!(concat!("../../relaxng/errata/", $id, ".rnc.patch")),
            },
            Patch {
                name: concat!("erratum ", $id),
                diff: include_str!(concat!("../../relaxng/errata/", $id, ".rng.patch")),
            },
        ]
    };
}

static ERRATA: [Erratum; 5] = [
    Erratum { id: "2511", status: Status::Held, patches: &[] },
    Erratum { id: "4174", status: Status::Verified, patches: patches!("4174") },
    Erratum { id: "4175", status: Status::Held, patches: &[] },
    Erratum { id: "4176", status: Status::Verified, patches: patches!("4176") },
    Erratum { id: "8200", status: Status::Reported, patches: patches!("8200") },
];

#[derive(Clone, Debug)]
pub struct Selection(Vec<&'static Erratum>);

impl Default for Selection {
    fn default() -> Self {
        Self(ERRATA.iter().filter(|erratum| erratum.status == Status::Verified).collect())
    }
}

impl FromStr for Selection {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let words: Vec<&str> = text.split(',').map(str::trim).collect();
        let ids = || ERRATA.iter().map(|erratum| erratum.id);
        if let Some(unknown) = words.iter().find(|word| {
            !["none", "verified", "all"].contains(word) && ids().all(|id| id != **word)
        }) {
            return Err(format!(
                "\"{unknown}\" is not none, verified, all, or one of the errata {}",
                crate::words::and(ids())
            ));
        }
        let is_chosen = |erratum: &&Erratum| {
            words.iter().any(|&word| {
                word == "all"
                    || word == erratum.id
                    || (word == "verified" && erratum.status == Status::Verified)
            })
        };
        Ok(Self(ERRATA.iter().filter(is_chosen).collect()))
    }
}

pub struct Amended {
    pub source: Arc<Source>,
    pub applied: Vec<&'static str>,
    /// The errata that found nothing to change, perhaps because the schema has them already.
    pub unfit: Vec<&'static str>,
}

impl Selection {
    /// For the RFC's own schemas, which every patch is known to fit.
    pub fn apply_to_bundled(&self, source: Arc<Source>) -> Arc<Source> {
        self.amend(source, |_| true).source
    }

    /// Leaves out an erratum that would break the schema, as adding a definition twice does.
    pub fn apply(&self, source: Arc<Source>) -> Amended {
        self.amend(source, |patched| {
            Schema::lower(patched, Language::RelaxNg, "patched", &[]).is_ok()
        })
    }

    fn amend(&self, source: Arc<Source>, is_sound: impl Fn(&Arc<Source>) -> bool) -> Amended {
        let mut amended = Amended { source, applied: Vec::new(), unfit: Vec::new() };
        for erratum in self.0.iter().filter(|erratum| !erratum.patches.is_empty()) {
            match erratum
                .patches
                .iter()
                .find_map(|patch| patch.apply(&amended.source))
                .filter(&is_sound)
            {
                Some(patched) => {
                    amended.source = patched;
                    amended.applied.push(erratum.id);
                }
                None => amended.unfit.push(erratum.id),
            }
        }
        amended
    }
}
