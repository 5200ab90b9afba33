//! Gathers a document's sections and blocks as its markup is read, and opens the files that it includes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Block, Document, Line, Section, code};
use crate::limits;
use crate::source::{Origin, Site, Source, SourceError};

/// Includes within includes.
const DEEPEST: usize = 16;

/// A section whose text is still being read.
#[derive(Clone)]
struct Open {
    number: Option<String>,
    title: String,
    anchor: Option<String>,
    file: Arc<Source>,
    lines: Vec<(Origin, String)>,
}

/// What a markup says about a piece of code.
#[derive(Default)]
pub struct Marked {
    pub label: Option<(String, Site)>,
    pub caption: Option<String>,
}

pub struct Reader {
    main: Arc<Source>,
    sections: Vec<Open>,
    blocks: Vec<Block>,
    unread: Vec<SourceError>,
    /// The parts of the last section's number.
    counts: Vec<u32>,
    is_in_back: bool,
    /// The included files that are being read, and all that were opened.
    nested: Vec<PathBuf>,
    included: Vec<PathBuf>,
}

impl Reader {
    pub fn new(main: &Arc<Source>) -> Self {
        let mut reader = Self {
            main: main.clone(),
            sections: Vec::new(),
            blocks: Vec::new(),
            unread: Vec::new(),
            counts: Vec::new(),
            is_in_back: false,
            nested: Vec::new(),
            included: Vec::new(),
        };
        reader.section(main, None, "", None);
        reader.text(main, main.origin(0), "");
        reader
    }

    /// From here on, sections are appendices.
    pub fn begin_back(&mut self) {
        (self.is_in_back, self.counts) = (true, Vec::new());
    }

    /// The number that xml2rfc gives the next section at `depth`, which counts from 1.
    pub fn next_number(&mut self, depth: usize) -> String {
        self.counts.resize(depth, 0);
        self.counts[depth - 1] += 1;
        let part = |(index, &count): (usize, &u32)| match char::from_u32(64 + count) {
            Some(letter @ 'A'..='Z') if index == 0 && self.is_in_back => letter.to_string(),
            _ => count.to_string(),
        };
        Vec::from_iter(self.counts.iter().enumerate().map(part)).join(".")
    }

    pub fn section(
        &mut self,
        file: &Arc<Source>,
        number: Option<String>,
        title: &str,
        anchor: Option<&str>,
    ) {
        let (title, anchor) = (title.into(), anchor.map(Into::into));
        self.sections.push(Open { number, title, anchor, file: file.clone(), lines: Vec::new() });
    }

    /// More running text. Pieces of one line are joined.
    pub fn text(&mut self, file: &Arc<Source>, origin: Origin, text: &str) {
        if let Some(open) = self.sections.last().filter(|open| open.file.file != file.file) {
            self.sections.push(Open { file: file.clone(), lines: Vec::new(), ..open.clone() });
        }
        let Some(Open { lines, .. }) = self.sections.last_mut() else { return };
        match lines.last_mut() {
            Some((last, line)) if *last == origin => line.push_str(text),
            _ => lines.push((origin, text.into())),
        }
    }

    pub fn block(&mut self, block: Block) {
        self.blocks.push(Block { section: self.sections.len() - 1, ..block });
    }

    pub fn code(&mut self, file: &Source, lines: &[Line], marked: &Marked) {
        let language = marked.label.as_ref().map(|(language, _)| language.as_str());
        for block in code::delimited(file, lines, language) {
            let caption = marked.caption.clone();
            self.block(Block { caption, label: marked.label.clone(), ..block });
        }
    }

    pub fn pass_over(&mut self, site: &Site, name: &str, why: impl std::fmt::Display) {
        self.unread.push(site.refusal(format!("\"{name}\" was not read: {why}")));
    }

    /// Runs `read` on the file that `site` brings in as `name`, or notes why that cannot be.
    pub fn include(&mut self, site: &Site, name: &str, read: impl FnOnce(&mut Self, Arc<Source>)) {
        match self.open(site, name) {
            Ok((identity, source)) => {
                self.nested.push(identity);
                read(self, source);
                self.nested.pop();
            }
            Err(why) => self.pass_over(site, name, why),
        }
    }

    fn open(&mut self, site: &Site, name: &str) -> Result<(PathBuf, Arc<Source>), String> {
        let outside = || "only files in the draft's folder or below it are included".to_owned();
        let folders = self.main.folder.as_ref().zip(site.source.folder.as_ref());
        let (home, folder) = folders.filter(|_| !name.contains(':')).ok_or_else(outside)?;
        let path = folder.join(name);
        let real = |path: &Path| Path::new(".").join(path).canonicalize();
        let identity = real(&path).map_err(|cause| cause.to_string())?;
        if !real(home).is_ok_and(|home| identity.starts_with(home)) {
            Err(outside())
        } else if !identity.is_file() {
            Err("it is not a regular file".into())
        } else if self.nested.contains(&identity) {
            Err("it includes itself".into())
        } else if self.nested.len() >= DEEPEST || self.included.len() >= limits::SCHEMA_FILES {
            Err(format!(
                "it is past the limit of {} included files, {DEEPEST} deep",
                limits::SCHEMA_FILES
            ))
        } else {
            self.included.push(path.clone());
            Ok((identity, Source::read(&path).map_err(|error| error.0)?))
        }
    }

    pub fn finish(self, title: Option<String>) -> Document {
        let section = |Open { number, title, anchor, file, mut lines }| {
            lines.extend(lines.is_empty().then(|| (file.origin(0), String::new())));
            let prose =
                file.with_lines(lines.iter().map(|(origin, line)| (*origin, line.as_str())));
            Section { number, title, anchor, prose }
        };
        Document {
            markup: super::Markup::default(),
            file: self.main.file.clone(),
            title,
            blocks: self.blocks,
            sections: self.sections.into_iter().map(section).collect(),
            included: self.included,
            unread: self.unread,
        }
    }
}
