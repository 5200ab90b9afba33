//! OASIS XML Catalogs 1.1, for local files only.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};
use url::Url;

use crate::files::{self, Error};
use crate::limits;
use crate::xml::{self, Node, Position, XML_NS};

const CATALOG_NS: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

/// The three kinds of identifier that a catalog maps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Key {
    Uri,
    System,
    Public,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Rule {
    Whole,
    Rewrite,
    Suffix,
    Delegate,
}

/// Each entry's tag, and the attributes that hold what it matches and where that leads.
const ENTRIES: [(&str, Key, Rule, &str, &str); 10] = [
    ("uri", Key::Uri, Rule::Whole, "name", "uri"),
    ("rewriteURI", Key::Uri, Rule::Rewrite, "uriStartString", "rewritePrefix"),
    ("uriSuffix", Key::Uri, Rule::Suffix, "uriSuffix", "uri"),
    ("delegateURI", Key::Uri, Rule::Delegate, "uriStartString", "catalog"),
    ("system", Key::System, Rule::Whole, "systemId", "uri"),
    ("rewriteSystem", Key::System, Rule::Rewrite, "systemIdStartString", "rewritePrefix"),
    ("systemSuffix", Key::System, Rule::Suffix, "systemIdSuffix", "uri"),
    ("delegateSystem", Key::System, Rule::Delegate, "systemIdStartString", "catalog"),
    ("public", Key::Public, Rule::Whole, "publicId", "uri"),
    ("delegatePublic", Key::Public, Rule::Delegate, "publicIdStartString", "catalog"),
];

#[derive(Debug)]
struct Entry {
    key: Key,
    rule: Rule,
    matched: String,
    target: Url,
}

#[derive(Debug)]
struct Catalog {
    entries: Vec<Entry>,
    next: Vec<Url>,
}

/// Where a catalog sends an identifier.
pub struct Mapping {
    pub target: Url,
    pub catalog: PathBuf,
}

/// A list of catalog files, and all those that they lead to.
#[derive(Debug, Default)]
pub struct Catalogs {
    list: Vec<Url>,
    read: FxHashMap<Url, Result<Catalog, String>>,
}

impl Catalogs {
    /// The `named` files must be catalogs. Those in `inherited`, the value of `XML_CATALOG_FILES`,
    /// are passed over if they are not, as the standard asks: it is often set for other programs.
    pub fn new(named: &[PathBuf], inherited: &str) -> Result<Self, Error> {
        let mut catalogs = Self::default();
        for path in named {
            let url = file_url(path).ok_or_else(|| Error::in_file(path, "it is not a path"))?;
            Catalog::read(&url).map_err(Error)?;
            catalogs.list.push(url);
        }
        let words: Vec<&str> = if Path::new(inherited).is_file() {
            vec![inherited]
        } else {
            inherited.split_whitespace().collect()
        };
        for word in words {
            match absolute_url(word) {
                Some(url) => catalogs.list.push(url),
                None => catalogs
                    .list
                    .extend(std::env::split_paths(word).filter_map(|path| file_url(&path))),
            }
        }
        let mut unread = catalogs.list.clone();
        while let Some(url) = unread.pop().filter(|_| catalogs.read.len() < limits::SCHEMA_FILES) {
            catalogs.read.entry(url).or_insert_with_key(|url| {
                Catalog::read(url).inspect(|catalog| {
                    let delegations =
                        catalog.entries.iter().filter(|entry| entry.rule == Rule::Delegate);
                    unread.extend(
                        delegations.map(|entry| &entry.target).chain(&catalog.next).cloned(),
                    );
                })
            });
        }
        Ok(catalogs)
    }

    /// What `identifier` maps to as a URI, as a system identifier, and as a public one.
    pub fn mappings(&self, identifier: &str) -> impl Iterator<Item = Mapping> {
        [Key::Uri, Key::System, Key::Public].into_iter().filter_map(move |key| {
            self.search(&self.list, key, &normalised(key, identifier), &mut FxHashSet::default())?
        })
    }

    /// Why some catalogs could not be read.
    pub fn failures(&self) -> BTreeSet<&String> {
        self.read.values().filter_map(|catalog| catalog.as_ref().err()).collect()
    }

    /// `Some(None)` ends the search with nothing, as a delegation that finds nothing does.
    fn search(
        &self,
        list: &[Url],
        key: Key,
        identifier: &str,
        seen: &mut FxHashSet<Url>,
    ) -> Option<Option<Mapping>> {
        list.iter().find_map(|url| {
            seen.insert(url.clone()).then_some(())?;
            let catalog = self.read.get(url)?.as_ref().ok()?;
            let direct = [Rule::Whole, Rule::Rewrite, Rule::Suffix]
                .into_iter()
                .find_map(|rule| catalog.matching(key, rule, identifier).first().copied());
            if let Some(entry) = direct {
                let rest = if entry.rule == Rule::Rewrite {
                    &identifier[entry.matched.len()..]
                } else {
                    ""
                };
                let target = Url::parse(&format!("{}{rest}", entry.target)).ok()?;
                return Some(Some(Mapping { target, catalog: local_path(url)? }));
            }
            let delegates = catalog.matching(key, Rule::Delegate, identifier);
            let delegates: Vec<Url> = delegates.iter().map(|entry| entry.target.clone()).collect();
            if delegates.is_empty() {
                self.search(&catalog.next, key, identifier, seen)
            } else {
                Some(self.search(&delegates, key, identifier, seen).flatten())
            }
        })
    }
}

impl Catalog {
    fn read(url: &Url) -> Result<Self, String> {
        let path = local_path(url).ok_or_else(|| format!("{url}: it is not a local file"))?;
        let text = files::read_text(&path).map_err(|error| error.0)?;
        let at = |offset| format!("{}:{}", path.display(), Position::of(&text, offset).line);
        let tree = xml::parse(&text)
            .map_err(|error| format!("{}: {}", at(error.offset), error.message))?;
        let root = tree.root_element();
        if !root.has_tag_name((CATALOG_NS, "catalog")) {
            return Err(format!(
                "{}: it is not an XML catalog, whose root is <catalog xmlns=\"{CATALOG_NS}\">",
                at(root.range().start)
            ));
        }
        let mut catalog = Self { entries: Vec::new(), next: Vec::new() };
        catalog.add(root, url);
        Ok(catalog)
    }

    fn add(&mut self, node: Node, base: &Url) {
        let own_base = node.attribute((XML_NS, "base")).and_then(|own| base.join(own).ok());
        let base = own_base.as_ref().unwrap_or(base);
        let target = |attribute| base.join(node.attribute(attribute)?).ok();
        match node.tag_name().name() {
            "catalog" | "group" => xml::child_elements(node)
                .filter(|&child| xml::namespace_of(child) == CATALOG_NS)
                .for_each(|child| self.add(child, base)),
            "nextCatalog" => self.next.extend(target("catalog")),
            tag => self.entries.extend(ENTRIES.iter().find(|entry| entry.0 == tag).and_then(
                |&(_, key, rule, from, to)| {
                    let matched = normalised(key, node.attribute(from)?);
                    Some(Entry { key, rule, matched, target: target(to)? })
                },
            )),
        }
    }

    /// The longest match comes first, and among equals the first in the file.
    fn matching(&self, key: Key, rule: Rule, identifier: &str) -> Vec<&Entry> {
        let fits = |entry: &&Entry| match rule {
            Rule::Whole => identifier == entry.matched,
            Rule::Rewrite | Rule::Delegate => identifier.starts_with(&entry.matched),
            Rule::Suffix => identifier.ends_with(&entry.matched),
        };
        let of_kind = self.entries.iter().filter(|entry| entry.key == key && entry.rule == rule);
        let mut entries: Vec<_> = of_kind.filter(fits).collect();
        entries.sort_by_key(|entry| std::cmp::Reverse(entry.matched.len()));
        entries
    }
}

/// Sections 6.2 to 6.4 of the standard.
fn normalised(key: Key, identifier: &str) -> String {
    use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
    const UNSAFE: &AsciiSet = &CONTROLS
        .add(b' ')
        .add(b'"')
        .add(b'<')
        .add(b'>')
        .add(b'\\')
        .add(b'^')
        .add(b'`')
        .add(b'{')
        .add(b'|')
        .add(b'}');
    match (key, identifier.strip_prefix("urn:publicid:")) {
        (Key::Public, Some(wrapped)) => {
            let unwrapped = wrapped.replace('+', " ").replace(':', "//").replace(';', "::");
            percent_decode_str(&unwrapped).decode_utf8_lossy().into()
        }
        (Key::Public, None) => xml::tokens(identifier).collect::<Vec<_>>().join(" "),
        _ => utf8_percent_encode(identifier, UNSAFE).to_string(),
    }
}

/// A single letter before the colon is a drive, not a scheme.
pub fn absolute_url(reference: &str) -> Option<Url> {
    Url::parse(reference).ok().filter(|url| url.scheme().len() > 1)
}

fn file_url(path: &Path) -> Option<Url> {
    Url::from_file_path(std::path::absolute(path).ok()?).ok()
}

/// The path of a `file:` URL on this machine, from the working folder if it lies below that.
pub fn local_path(url: &Url) -> Option<PathBuf> {
    (url.scheme() == "file" && !url.has_host()).then_some(())?;
    let path = url.to_file_path().ok()?;
    let below = std::env::current_dir()
        .ok()
        .and_then(|here| Some(path.strip_prefix(here).ok()?.to_owned()));
    Some(below.unwrap_or(path))
}
