//! Says which files stood in for those that a schema names by an address.

use crate::source::{Link, SchemaFile, Way};

/// One sentence for each stand-in in the files of one schema or two.
pub fn notes(schemas: &[&[SchemaFile]]) -> Vec<String> {
    let links = || schemas.iter().copied().flatten().flat_map(|file| &file.links);
    let mut notes = Vec::new();
    for note in links().filter_map(note).chain(shared_guesses(schemas)) {
        if !notes.contains(&note) {
            notes.push(note);
        }
    }
    notes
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
