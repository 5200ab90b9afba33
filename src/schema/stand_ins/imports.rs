//! Files that only a second import of a namespace brings in. XSD lets a validator skip those.

use std::collections::BTreeSet;

use super::File;
use crate::source::Link;
use crate::xml;

pub fn notes(files: &[File]) -> Vec<String> {
    let Some(root) = files.first().and_then(File::root) else { return Vec::new() };
    let own = xml::trim(root.attribute("targetNamespace").unwrap_or(""));
    let mut walk = FirstImports {
        files,
        read: BTreeSet::new(),
        namespaces: [own].into(),
        skipped: Vec::new(),
    };
    walk.read(0);
    let is_unread = |link: &Link| walk.target(link).is_some_and(|at| !walk.read.contains(&at));
    let note = |(namespace, link): &(&str, &Link)| {
        let what = if namespace.is_empty() { "the absent namespace" } else { namespace };
        format!(
            "{} is a second import of {what}, from {}. libxml2 skips that file, and so does Xerces by default. \
             lostcheck reads it, and runs Xerces with honour-all-schemaLocations so that it does too.",
            link.site, link.reference
        )
    };
    walk.skipped.iter().filter(|(_, link)| is_unread(link)).map(note).collect()
}

/// Follows a schema's references as a validator does that heeds the first import of each namespace.
struct FirstImports<'a> {
    files: &'a [File<'a>],
    read: BTreeSet<usize>,
    namespaces: BTreeSet<&'a str>,
    skipped: Vec<(&'a str, &'a Link)>,
}

impl FirstImports<'_> {
    fn target(&self, link: &Link) -> Option<usize> {
        self.files.iter().position(|file| file.copy.source.is(&link.target))
    }

    fn read(&mut self, index: usize) {
        if !self.read.insert(index) {
            return;
        }
        let file = &self.files[index];
        let mut links: Vec<&Link> = file.copy.links.iter().collect();
        links.sort_by_key(|link| link.site.offset());
        for link in links {
            let import = file.directive(link).filter(|directive| directive.has_tag_name("import"));
            match import.map(|import| xml::trim(import.attribute("namespace").unwrap_or(""))) {
                Some(namespace) if !self.namespaces.insert(namespace) => {
                    self.skipped.push((namespace, link));
                }
                _ => self.target(link).into_iter().for_each(|target| self.read(target)),
            }
        }
    }
}
