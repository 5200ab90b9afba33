//! Says where a schema was not read as other validators would read its files: which files stood in
//! for an address, what was left out, and what was let pass that they refuse.
//!
//! Outside engines judge copies in which all this is smoothed over, so their verdicts cannot show
//! it. The notes come from the schemas alone, and are the same whichever engines run.

pub mod ids;
mod imports;
mod locations;
mod patterns;
mod schematron;

use std::collections::{BTreeMap, BTreeSet};

use crate::source::{Link, SchemaFile, Way};
use crate::words;
use crate::xml::{self, Node, XSD_NS};

/// The notes on the files of one schema or two.
pub fn notes(schemas: &[&[SchemaFile]]) -> Vec<String> {
    let links = schemas.iter().copied().flatten().flat_map(|file| &file.links);
    let parsed: Vec<Vec<File>> = schemas.iter().map(|files| File::all(files)).collect();
    let files = || parsed.iter().flatten();
    let notes = (links.filter_map(note))
        .chain(shared_guesses(schemas))
        .chain(schematron::note(&parsed))
        .chain(parsed.iter().flat_map(|files| imports::notes(files)))
        .chain(locations::notes(files()))
        .chain(patterns::notes(files()));
    distinct(notes)
}

fn distinct(texts: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut seen = BTreeSet::new();
    texts.into_iter().filter(|text| seen.insert(text.clone())).collect()
}

/// One file as its author wrote it.
struct File<'a> {
    copy: &'a SchemaFile,
    /// None for the compact syntax.
    tree: Option<roxmltree::Document<'a>>,
}

impl<'a> File<'a> {
    /// The main file comes first. Those that lostcheck wrote to go with the copies are left out.
    fn all(copies: &'a [SchemaFile]) -> Vec<Self> {
        let is_translation = |copy: &SchemaFile| {
            copy.name != copies[0].name && copy.name == SchemaFile::main_in_xml(copies).name
        };
        let written = copies.iter().filter(|copy| !copy.is_driver() && !is_translation(copy));
        written.map(|copy| Self { copy, tree: xml::parse(&copy.source.text).ok() }).collect()
    }

    fn root(&self) -> Option<Node<'_>> {
        self.tree.as_ref().map(roxmltree::Document::root_element)
    }

    /// The validators that could be given this file.
    fn readers(&self) -> &'static [Validator] {
        match self.root().map(xml::namespace_of) {
            Some(XSD_NS) => &[Validator::Libxml2, Validator::Xerces],
            Some(_) => &[Validator::Libxml2, Validator::Jing],
            None => &[Validator::Jing],
        }
    }

    /// The include, import or redefinition of an XSD that `link` starts from.
    fn directive(&self, link: &Link) -> Option<Node<'_>> {
        let schema = self.root().filter(|root| xml::namespace_of(*root) == XSD_NS)?;
        xml::child_elements(schema).find(|child| child.range().contains(&link.site.offset()))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Validator {
    Libxml2,
    Xerces,
    Jing,
}

impl Validator {
    fn name(self) -> &'static str {
        ["libxml2", "Xerces", "Jing"][self as usize]
    }
}

/// The places that have each flaw, so that a habit of a schema's author makes one note.
struct Flaws<F>(BTreeMap<(F, Vec<Validator>), Vec<String>>);

impl<F: Ord> Flaws<F> {
    fn new() -> Self {
        Self(BTreeMap::new())
    }

    /// Does nothing unless one of the `objectors` reads such a file.
    fn add(&mut self, flaw: F, objectors: &[Validator], file: &File, place: String) {
        let readers = file.readers().iter().copied();
        let objectors: Vec<_> = readers.filter(|reader| objectors.contains(reader)).collect();
        if !objectors.is_empty() {
            self.0.entry((flaw, objectors)).or_default().push(place);
        }
    }

    /// `sentence` gets a flaw, the names of those who object to it, and its places.
    fn notes(self, sentence: impl Fn(F, String, String) -> String) -> Vec<String> {
        let note = |((flaw, objectors), places): ((F, Vec<Validator>), _)| {
            let objectors = words::and(objectors.into_iter().map(Validator::name));
            sentence(flaw, objectors, words::and(distinct(places)))
        };
        self.0.into_iter().map(note).collect()
    }
}

fn note(link: &Link) -> Option<String> {
    let why = match &link.way {
        Way::Path | Way::Neighbour => return None,
        // The xml namespace's own name is no address: the import gave none.
        Way::Supplied if link.reference == crate::xml::XML_NS => return None,
        Way::Supplied => "since it is built in".into(),
        Way::Catalog(catalog) => format!("as {} says", catalog.display()),
        Way::Name => "since it has that name".into(),
        Way::Namespace => "since it has that target namespace".into(),
        Way::Loaded => "since it was loaded for that namespace already".into(),
    };
    Some(format!("{} stood in for {}, {why}.", link.target.file, link.reference))
}

/// Two releases in one folder may name two editions of a file, of which only one is there.
fn shared_guesses(schemas: &[&[SchemaFile]]) -> Vec<String> {
    let [old, new] = schemas else { return Vec::new() };
    let guesses = |files: &[SchemaFile]| -> Vec<Link> {
        let links = files.iter().flat_map(|file| &file.links);
        links.filter(|link| matches!(link.way, Way::Name | Way::Namespace)).cloned().collect()
    };
    let (old, new) = (guesses(old), guesses(new));
    let warning = |first: &Link| {
        let second = new
            .iter()
            .find(|link| link.target.is(&first.target) && link.reference != first.reference)?;
        Some(format!(
            "If {} and {} differ, that was not seen: one file stood in for both. A catalog can map each to its own copy.",
            first.reference, second.reference
        ))
    };
    old.iter().filter_map(warning).collect()
}
