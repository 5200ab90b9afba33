//! Documents with the verdicts that are expected of them: curated, generated, or a user's own.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::files::{self, Error};
use crate::generate::Generated;
use crate::side::{Pair, Side};
use crate::stored;

pub const MANIFEST: &str = "manifest.json";
const FORMAT: u64 = 1;

static BUNDLED: include_dir::Dir = include_dir::include_dir!("$CARGO_MANIFEST_DIR/corpus");

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    format: u64,
    #[serde(default)]
    pub about: String,
    pub documents: Vec<Entry>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Entry {
    pub file: String,
    pub rng: Option<bool>,
    pub xsd: Option<bool>,
    /// Whether the extension schema accepts all of its elements in the document.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub extension: Option<bool>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub section: String,
    #[serde(default)]
    pub about: String,
    /// The engines that gave another verdict when the corpus was generated.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub disputed_by: Vec<String>,
}

impl Entry {
    pub fn expected(&self, side: Side) -> Option<bool> {
        Pair { reference: self.rng, candidate: self.xsd }[side]
    }
}

impl Manifest {
    pub fn new(about: String, documents: Vec<Entry>) -> Self {
        Self { format: FORMAT, about, documents }
    }
}

#[derive(Clone)]
pub struct Curated {
    pub entry: Entry,
    /// Its origin is the path of its file.
    pub document: Generated,
}

pub fn bundled() -> Vec<Curated> {
    let manifest: Manifest =
        stored::parse(include_str!("../../corpus/manifest.json"), "manifest", FORMAT)
            .expect("the bundled manifest is tested");
    let curated = |entry: Entry| {
        let text = BUNDLED.get_file(&entry.file)?.contents_utf8()?.into();
        Some(Curated {
            document: Generated { text, origin: format!("corpus/{}", entry.file) },
            entry,
        })
    };
    manifest.documents.into_iter().filter_map(curated).collect()
}

/// The XML files under `folder`, with what its manifest says of them if it has one.
/// The second list says which files were left out, and why.
pub fn read(folder: &Path) -> Result<(Vec<Curated>, Vec<String>), Error> {
    std::fs::read_dir(folder).map_err(|cause| Error::in_file(folder, cause))?;
    let manifest = Some(folder.join(MANIFEST))
        .filter(|path| path.exists())
        .map(|path| stored::read::<Manifest>(&path, "corpus manifest", FORMAT))
        .transpose()?;
    let listed = manifest
        .into_iter()
        .flat_map(|manifest| manifest.documents)
        .map(|entry| (folder.join(&entry.file), entry));
    let mut listed: std::collections::BTreeMap<_, _> = listed.collect();
    let (mut curated, mut problems) = (Vec::new(), Vec::new());
    for file in walkdir::WalkDir::new(folder)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .flatten()
        .filter(|file| file.file_type().is_file())
    {
        let path = file.path();
        let (entry, extension) = (listed.remove(path), path.extension().unwrap_or_default());
        let is_claimed = entry.is_some() || extension.eq_ignore_ascii_case("xml");
        let is_schema = extension == "xsd" || extension == "rng";
        match files::read_text(path) {
            Ok(text) if is_claimed || (text.trim_start().starts_with('<') && !is_schema) => {
                match crate::xml::parse(&text).map(drop) {
                    Ok(()) => curated.push(Curated {
                        entry: entry.unwrap_or_default(),
                        document: Generated { text, origin: path.display().to_string() },
                    }),
                    Err(error) => problems.push(format!(
                        "{}:{}: {}",
                        path.display(),
                        crate::xml::Position::of(&text, error.offset).line,
                        error.message
                    )),
                }
            }
            Err(error) if is_claimed => problems.push(error.to_string()),
            _ => {}
        }
    }
    problems.extend(
        listed
            .keys()
            .map(|path| format!("{}: the manifest lists it, but it is not there", path.display())),
    );
    Ok((curated, problems))
}
