//! Reading files within a limit, and writing them whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use crate::{limits, xml};

/// A run cannot go on. The message names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

impl Error {
    pub(crate) fn in_file(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self(format!("{}: {cause}", path.display()))
    }
}

fn too_large(limit: usize) -> io::Error {
    io::Error::new(io::ErrorKind::FileTooLarge, limits::too_large(limit))
}

pub fn read_all(reader: impl Read, expected: usize, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(expected + 1);
    reader.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limit { Err(too_large(limit)) } else { Ok(bytes) }
}

pub fn read(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    match usize::try_from(file.metadata()?.len()) {
        Ok(length) if length <= limit => read_all(file, length, limit),
        _ => Err(too_large(limit)),
    }
}

/// A schema, a draft or a stored file.
pub fn read_document(path: &Path) -> Result<Vec<u8>, Error> {
    read(path, limits::DOCUMENT_BYTES).map_err(|cause| Error::in_file(path, cause))
}

pub fn read_text(path: &Path) -> Result<String, Error> {
    text_of(path, &read_document(path)?)
}

/// The text of the file at `path`, whatever its encoding and line ends.
pub fn text_of(path: &Path, bytes: &[u8]) -> Result<String, Error> {
    let decoded = xml::decode(bytes, None).map_err(|cause| Error::in_file(path, cause))?;
    Ok(xml::declare_utf8(&decoded.text))
}

/// Writes beside `path` and renames, so that no reader sees half a file.
pub fn write(path: &Path, text: &(impl AsRef<[u8]> + ?Sized)) -> Result<(), Error> {
    let attempt = || {
        let existing = fs::metadata(path).ok();
        // A device or a pipe has to be written to, not replaced.
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return fs::write(path, text);
        }
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let mut draft = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
        draft.write_all(text.as_ref())?;
        if let Some(metadata) = existing {
            draft.as_file().set_permissions(metadata.permissions())?;
        }
        draft.persist(&path).map(drop).map_err(|failure| failure.error)
    };
    attempt().map_err(|cause| Error::in_file(path, cause))
}
