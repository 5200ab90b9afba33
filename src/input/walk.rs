//! Reads files and folders in parallel, without ever holding the whole list of them.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use walkdir::WalkDir;

use super::message::Provenance;
use super::read::Input;

const BATCH: usize = 64;

type Stream = Box<dyn Read + Send>;

pub struct Found {
    /// Which of the user's paths led to it.
    pub argument: usize,
    pub path: PathBuf,
    pub provenance: Provenance,
    /// Why it is not to be opened: None for a pipe or a device in a folder.
    obstacle: Option<Option<String>>,
}

impl Found {
    /// None for what cannot hold messages.
    pub fn open(&self) -> Option<Result<(Stream, Input<'_>), String>> {
        let input = |size| Input { path: &self.path, provenance: self.provenance, size };
        let open = || {
            let file = File::open(&self.path)?;
            let metadata = file.metadata()?;
            io::Result::Ok((
                Box::new(file) as _,
                input(metadata.is_file().then_some(metadata.len())),
            ))
        };
        match &self.obstacle {
            Some(why) => why.clone().map(Err),
            None if self.provenance == Provenance::Named && self.path == Path::new("-") => {
                Some(Ok((Box::new(io::stdin()), input(None))))
            }
            None => Some(open().map_err(|error| error.to_string())),
        }
    }
}

fn expand(argument: usize, path: &Path, is_folder: bool) -> Box<dyn Iterator<Item = Found> + Send> {
    if !is_folder {
        return Box::new(std::iter::once(Found {
            argument,
            path: path.into(),
            provenance: Provenance::Named,
            obstacle: None,
        }));
    }
    let root = path.to_owned();
    let entries = WalkDir::new(path)
        .follow_links(true)
        .into_iter()
        .filter_entry(|entry| entry.depth() == 0 || entry.file_name() != ".git");
    Box::new(entries.filter_map(move |entry| {
        let (path, obstacle) = match entry {
            Ok(entry) if entry.file_type().is_dir() => return None,
            Ok(entry) if entry.file_type().is_file() => (entry.into_path(), None),
            Ok(entry) => (entry.into_path(), Some(None)),
            Err(error) => {
                let cause =
                    error.io_error().filter(|cause| cause.kind() != io::ErrorKind::NotFound);
                (error.path().unwrap_or(&root).into(), Some(cause.map(ToString::to_string)))
            }
        };
        Some(Found { argument, path, provenance: Provenance::InFolder, obstacle })
    }))
}

/// Runs `work` on each thread, with that thread's share of the files, which come in no set order.
pub fn for_each_file<T: Send>(
    paths: &[PathBuf],
    work: impl Fn(&mut dyn Iterator<Item = Found>) -> T + Sync,
) -> Vec<T> {
    let is_folder = |path: &Path| path != Path::new("-") && path.is_dir();
    let mut found = paths
        .iter()
        .enumerate()
        .flat_map(|(argument, path)| expand(argument, path, is_folder(path)));
    if matches!(paths, [only] if !is_folder(only)) {
        return vec![work(&mut found)];
    }
    let queue = Mutex::new(found);
    rayon::broadcast(|_| {
        let batch = || {
            Some(
                queue
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .by_ref()
                    .take(BATCH)
                    .collect::<Vec<_>>(),
            )
            .filter(|batch| !batch.is_empty())
        };
        work(&mut std::iter::from_fn(batch).flatten())
    })
}
