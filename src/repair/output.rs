//! Writes the mended candidate: one file, or a folder if it is in several.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::files::{self, Error};
use crate::schema::Schema;
use crate::source::{self, Change, Source, Way};

/// The candidate as the user gave it.
pub struct Original<'a> {
    pub schema: &'a Schema,
    /// The draft that prints it, which may be another file than the schema's own.
    pub document: Option<&'a str>,
}

impl Original<'_> {
    /// Its own files. Those that a catalog supplies are shared with others, and stay where they are.
    fn paths(&self) -> Vec<&str> {
        let links = self.schema.files.iter().flat_map(|file| &file.links);
        let mut sources = vec![&self.schema.source];
        sources.extend(&self.schema.source.surroundings.partners);
        let mut next = 0;
        while let Some(&from) = sources.get(next) {
            for link in links
                .clone()
                .filter(|link| link.site.source().is(from) && !matches!(link.way, Way::Catalog(_)))
            {
                if link.target.folder.is_some()
                    && !sources.iter().any(|known| known.is(&link.target))
                {
                    sources.push(&link.target);
                }
            }
            next += 1;
        }
        let mut paths: Vec<&str> =
            self.document.into_iter().chain(sources.iter().map(|source| &*source.file)).collect();
        paths.sort_unstable();
        paths.dedup();
        paths
    }
}

/// `changes` pairs old sources with new ones. Nothing is written unless every file can be.
pub fn write(
    target: &Path,
    original: &Original,
    changes: &[(Arc<Source>, Arc<Source>)],
) -> Result<(), Error> {
    let main = &original.schema.source;
    if main.folder.is_none() {
        return files::write(
            target,
            &changes.iter().find(|(old, _)| old.is(main)).map_or(main, |(_, new)| new).text,
        );
    }
    let mut paths = original.paths();
    paths.extend(
        changes
            .iter()
            .map(|(old, _)| &*old.file)
            .filter(|file| !paths.contains(file))
            .collect::<Vec<_>>(),
    );
    let mut contents = Vec::new();
    for path in paths {
        let own = changes.iter().filter(|(old, _)| old.file == path);
        let changes: Vec<_> = own.map(|(old, new)| Change { old, new: &new.text }).collect();
        let path = Path::new(path);
        contents.push((absolute(path)?, source::rewritten(path, &changes)?));
    }
    if let [(_, only)] = &contents[..]
        && !target.is_dir()
    {
        return files::write(target, only);
    }
    if target.exists() && !target.is_dir() {
        return Err(Error::in_file(
            target,
            format!(
                "it is a file, but the candidate is in {} files; name a folder for --fix",
                contents.len()
            ),
        ));
    }
    let is_common = |folder: &&Path| contents.iter().all(|(path, _)| path.starts_with(folder));
    let common = contents[0].0.ancestors().skip(1).find(is_common).unwrap_or(Path::new("/"));
    contents.iter().try_for_each(|(path, bytes)| {
        files::write(&target.join(path.strip_prefix(common).unwrap_or(path)), bytes)
    })
}

/// With its own name, even if that is a link's.
fn absolute(path: &Path) -> Result<PathBuf, Error> {
    let folder = Path::new(".").join(path.parent().unwrap_or(path)).canonicalize();
    Ok(folder
        .map_err(|cause| Error::in_file(path, cause))?
        .join(path.file_name().unwrap_or_default()))
}
