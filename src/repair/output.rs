//! Lays out the mended candidate as one file or a folder, stages it, and puts it in place.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use tempfile::TempDir;

use crate::files::{self, Error};
use crate::schema::Schema;
use crate::source::{self, Change, Document, Link, Source, Splice, Way};
use crate::xml::{self, Name};

const ESCAPED_IN_LOCATION: &AsciiSet =
    &CONTROLS.add(b' ').add(b'%').add(b'#').add(b'?').add(b':').add(b'\\');

/// The candidate as the user gave it.
pub struct Original<'a> {
    pub schema: &'a Schema,
    /// The draft that prints or includes it.
    pub document: Option<&'a Document>,
    /// The other files that the run has read, which nothing is written over.
    pub inputs: Vec<&'a str>,
}

impl<'a> Original<'a> {
    /// The file that the user named.
    pub fn main(&self) -> &'a str {
        self.document.map_or(&self.schema.source.file, |document| &document.file)
    }

    fn links(&self) -> impl Iterator<Item = &'a Link> + use<'a> {
        self.schema.files.iter().flat_map(|file| &file.links)
    }

    /// Its own texts. Those that a catalog supplies are shared with others, and stay where they are.
    fn sources(&self) -> Vec<&'a Arc<Source>> {
        let mut sources = vec![&self.schema.source];
        sources.extend(&self.schema.source.surroundings.partners);
        let mut next = 0;
        while let Some(&from) = sources.get(next) {
            for link in self.links().filter(|link| link.site.source().is(from)) {
                if link.target.folder.is_some()
                    && !matches!(link.way, Way::Catalog(_))
                    && !sources.iter().any(|known| known.is(&link.target))
                {
                    sources.push(&link.target);
                }
            }
            next += 1;
        }
        sources
    }
}

/// One file of the candidate.
struct File {
    /// As the run names it.
    name: String,
    /// None if it is built in.
    origin: Option<PathBuf>,
    destination: PathBuf,
}

impl File {
    fn is_in_place(&self) -> bool {
        self.origin.as_ref().is_some_and(|origin| is_same_file(origin, &self.destination))
    }
}

pub struct Output<'a> {
    original: Original<'a>,
    /// Each text of the candidate, and what it is to be.
    texts: Vec<(Arc<Source>, String)>,
    files: Vec<File>,
    /// Where a draft alone is written: each file that it includes, and where it will look for that.
    neighbours: Vec<(PathBuf, PathBuf)>,
}

/// The output in a temporary folder that stands for the root of the file system.
pub struct Staged {
    root: TempDir,
    /// Each file as the run names it, and its copy.
    pub copies: Vec<(PathBuf, PathBuf)>,
}

impl Staged {
    /// `message` as it would read for the files in their place.
    pub fn as_in_place(&self, message: &str) -> String {
        message.replace(&*self.root.path().to_string_lossy(), "")
    }
}

impl<'a> Output<'a> {
    /// `changes` pairs old sources with new ones.
    pub fn new(
        target: &Path,
        original: Original<'a>,
        changes: &[(Arc<Source>, Arc<Source>)],
    ) -> Result<Self, Error> {
        let mut texts: Vec<_> =
            changes.iter().map(|(old, new)| (old.clone(), new.text.clone())).collect();
        for source in original.sources() {
            if !texts.iter().any(|(known, _)| known.is(source)) {
                texts.push((source.clone(), source.text.clone()));
            }
        }
        let (main, target_path) = (original.main(), absolute(target)?);
        let included = original.document.map_or(&[][..], |document| &document.included);
        let is_alone = texts.iter().all(|(source, _)| source.file == main) && !target.is_dir();
        let mut names = vec![main.to_owned()];
        names.extend(texts.iter().map(|(source, _)| source.file.clone()));
        names.extend(included.iter().filter(|_| !is_alone).map(|path| path.display().to_string()));
        let mut files: Vec<File> = Vec::new();
        for name in names {
            let is_built_in =
                texts.iter().any(|(source, _)| source.file == name && source.folder.is_none());
            let path = absolute(Path::new(&name))?;
            if files.iter().all(|known| known.destination != path) {
                let origin = (!is_built_in).then(|| path.clone());
                files.push(File { name, origin, destination: path });
            }
        }
        let mut neighbours = Vec::new();
        if is_alone {
            let folder = folder_of(Path::new(main));
            for path in included {
                let below = path.strip_prefix(folder).unwrap_or(path);
                neighbours.push((path.clone(), absolute(&folder_of(&target_path).join(below))?));
            }
            files[0].destination = target_path;
        } else if !files[0].origin.as_ref().is_some_and(|main| is_same_file(main, target)) {
            if target.exists() && !target.is_dir() {
                let why = format!(
                    "it is a file, but the candidate is in {} files; name a folder for --fix, or {main} to mend them in place",
                    files.len()
                );
                return Err(Error::in_file(target, why));
            }
            let is_common =
                |folder: &&Path| files.iter().all(|file| file.destination.starts_with(folder));
            let common = files[0].destination.ancestors().skip(1).find(is_common);
            let depth = common.map_or(0, |common| common.components().count());
            let folder = target.canonicalize().unwrap_or(target_path);
            for file in &mut files {
                let below: PathBuf = file.destination.components().skip(depth).collect();
                file.destination = folder.join(below);
            }
        }
        Ok(Self { original, texts, files, neighbours })
    }

    /// Fails if the output could not be put in place either.
    pub fn stage(&self) -> Result<Staged, Error> {
        self.writes()?;
        let root = temporary_folder()?;
        let staged = |path: &Path| {
            let steps = path.components().filter(|step| matches!(step, Component::Normal(_)));
            root.path().join(PathBuf::from_iter(steps))
        };
        for (original, sought) in &self.neighbours {
            let found = if sought.is_file() { sought } else { original };
            files::write(&staged(sought), &files::read_document(found)?)?;
        }
        let mut copies = Vec::new();
        for file in &self.files {
            let copy = staged(&file.destination);
            files::write(&copy, &self.contents(file, &self.stray_links(file))?)?;
            copies.push((file.name.clone().into(), copy));
        }
        Ok(Staged { root, copies })
    }

    /// As a patch would leave it. One for a schema that cannot be written back is for its text alone.
    pub fn stage_patched(&self) -> Result<Staged, Error> {
        match (&self.files[..], &self.texts[..]) {
            ([file], [(_, text)]) if self.contents(file, &[]).is_err() => {
                let root = temporary_folder()?;
                let copy = root.path().join("extracted.xsd");
                files::write(&copy, text)?;
                Ok(Staged { root, copies: vec![(file.name.clone().into(), copy)] })
            }
            _ => self.stage(),
        }
    }

    /// Returns a note on each thing done that the target's name does not tell.
    pub fn put_in_place(&self) -> Result<Vec<String>, Error> {
        let mut notes = Vec::new();
        for (file, bytes) in self.writes()? {
            files::write(&file.destination, &bytes)?;
            if file.is_in_place() {
                notes.extend((self.files.len() > 1).then(|| format!("{} was edited", file.name)));
                continue;
            }
            notes.extend(self.stray_links(file).iter().map(|(link, location)| {
                format!(
                    "{}: the copy has the location \"{location}\" for \"{}\", which would lead away from the copies",
                    link.site, link.reference
                )
            }));
        }
        let missing = self.neighbours.iter().filter(|(_, sought)| !sought.is_file());
        notes.extend(missing.map(|(original, _)| {
            format!(
                "the draft was compared again with {}, which it includes but will not find from its new place; --fix with a folder copies that too",
                original.display()
            )
        }));
        Ok(notes)
    }

    /// The files that are not yet as they are to be, if all of them may be written.
    fn writes(&self) -> Result<Vec<(&File, Vec<u8>)>, Error> {
        let mut writes = Vec::new();
        for file in &self.files {
            let strays = if file.is_in_place() { Vec::new() } else { self.stray_links(file) };
            let (path, new) = (&file.destination, self.contents(file, &strays)?);
            let old = path.is_file().then(|| files::read_document(path)).transpose()?;
            if old.as_ref() == Some(&new) {
                continue;
            }
            let loaded = self.original.schema.files.iter().map(|own| &*own.source.file);
            let mut read = (loaded.chain(self.files.iter().map(|own| &*own.name)))
                .filter(|_| !file.is_in_place())
                .chain(self.original.inputs.iter().copied())
                .chain(self.neighbours.iter().filter_map(|(original, _)| original.to_str()));
            if old.is_some() && read.any(|input| is_same_file(Path::new(input), path)) {
                let why = "the comparison reads it as another file than the one to be written, so --fix does not write over it";
                return Err(Error::in_file(path, why));
            }
            if old
                .is_some_and(|old| !old.is_empty() && Kind::of(path, &old) != Kind::of(path, &new))
            {
                let why = format!(
                    "it is another kind of file than {}, so --fix does not write over it",
                    file.name
                );
                return Err(Error::in_file(path, why));
            }
            writes.push((file, new));
        }
        Ok(writes)
    }

    /// The links that would not lead from the copy of `file` to another copy, each with a location that does.
    fn stray_links(&self, file: &File) -> Vec<(&'a Link, String)> {
        let folder = folder_of(&file.destination);
        let stray = |link: &'a Link| {
            let path = absolute(Path::new(&link.target.file)).ok()?;
            let target = self.files.iter().find(|own| own.origin.as_ref() == Some(&path))?;
            (followed(folder, &link.reference).as_ref() != Some(&target.destination))
                .then(|| (link, location(folder, &target.destination)))
        };
        let links = self.original.links();
        links
            .filter(|link| link.way == Way::Path && link.site.file() == file.name)
            .filter_map(stray)
            .collect()
    }

    fn contents(&self, file: &File, strays: &[(&Link, String)]) -> Result<Vec<u8>, Error> {
        let own = self.texts.iter().filter(|(source, _)| source.file == file.name);
        let texts: Vec<_> = own.map(|(old, new)| (old, relocated(old, new, strays))).collect();
        match (file.origin.as_ref().filter(|path| path.is_file()), &texts[..]) {
            (Some(_), _) => {
                let changes = Vec::from_iter(texts.iter().map(|(old, new)| Change { old, new }));
                source::rewritten(Path::new(&file.name), &changes)
            }
            // It is built in, or a pipe that has been read.
            (None, [(_, whole)]) if self.original.document.is_none() => Ok(whole.clone().into()),
            (None, _) => Err(Error(format!("{}: --fix cannot read it a second time", file.name))),
        }
    }
}

/// `text`, which is to take the place of `source`, with new locations for its links among `strays`.
fn relocated(source: &Source, text: &str, strays: &[(&Link, String)]) -> String {
    let own: Vec<_> = strays.iter().filter(|(link, _)| link.site.source().is(source)).collect();
    let Some(tree) = own.first().and_then(|_| xml::parse(text).ok()) else { return text.into() };
    let splice = |directive| {
        let old = xml::attribute(directive, "schemaLocation")?;
        let (_, new) = own.iter().find(|(link, _)| link.reference == xml::trim(old.value()))?;
        Some(Splice::new(old.range_value(), source::escaped(new)))
    };
    Splice::apply(xml::child_elements(tree.root_element()).filter_map(splice).collect(), text)
}

/// Where a relative location leads from `folder`, unless that depends on a folder that may not be there.
fn followed(folder: &Path, location: &str) -> Option<PathBuf> {
    let location = location.strip_prefix("file:").unwrap_or(location);
    let location = percent_decode_str(location).decode_utf8_lossy().replace('\\', "/");
    let (mut path, mut has_descended) = (folder.to_owned(), false);
    for step in Path::new(&location).components() {
        match step {
            Component::CurDir => {}
            Component::ParentDir if !has_descended => drop(path.pop()),
            Component::Normal(name) => (path, has_descended) = (path.join(name), true),
            _ => return None,
        }
    }
    Some(path)
}

fn location(folder: &Path, target: &Path) -> String {
    let shared = folder.iter().zip(target).take_while(|(a, b)| a == b).count();
    let up = folder.iter().skip(shared).map(|_| "..".to_owned());
    let down = (target.iter().skip(shared))
        .map(|name| utf8_percent_encode(&name.to_string_lossy(), ESCAPED_IN_LOCATION).to_string());
    up.chain(down).collect::<Vec<_>>().join("/")
}

#[derive(PartialEq, Eq)]
enum Kind {
    /// By the name of its root.
    Xml(Name),
    Xml2rfc,
    Kramdown,
    TextDraft,
    Other,
}

impl Kind {
    fn of(path: &Path, bytes: &[u8]) -> Self {
        let text = files::text_of(path, bytes).unwrap_or(String::from_utf8_lossy(bytes).into());
        let is_marked_up = Document::is_marked_up(&Source::new("", &text));
        let is_draft = |own: Document| {
            own.title.is_some() || own.blocks_of(source::BlockKind::Xsd).next().is_some()
        };
        match (text.trim_start().starts_with('<'), is_marked_up) {
            (true, true) => Self::Xml2rfc,
            (true, false) => xml::parse(&text)
                .map_or(Self::Other, |tree| Self::Xml(Name::of(tree.root_element()))),
            _ if !Document::from_bytes(path, bytes).is_ok_and(is_draft) => Self::Other,
            (false, true) => Self::Kramdown,
            (false, false) => Self::TextDraft,
        }
    }
}

fn temporary_folder() -> Result<TempDir, Error> {
    TempDir::new().map_err(|cause| Error::in_file(&std::env::temp_dir(), cause))
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// With the folders resolved as far as they exist, and with its own name even if that is a link's.
fn absolute(path: &Path) -> Result<PathBuf, Error> {
    let whole = std::path::absolute(path).map_err(|cause| Error::in_file(path, cause))?;
    let mut resolved = PathBuf::new();
    for step in whole.components() {
        resolved = resolved.canonicalize().unwrap_or(resolved);
        match step {
            Component::ParentDir => drop(resolved.pop()),
            step => resolved.push(step),
        }
    }
    Ok(resolved)
}
