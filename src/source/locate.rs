//! Finds the local file that a schema means by an address. Nothing is fetched.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use url::Url;

use super::catalog::{absolute_url, local_path};
use super::{Link, Site, Source, SourceError, Way};
use crate::xml::{self, XML_NS, XSD_NS};
use crate::{limits, words};

/// What the referring schema says of the file.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    RelaxNg,
    /// An XSD with this target namespace.
    Import(&'a str),
    /// An XSD with this target namespace, or with none.
    Include(&'a str),
}

impl Wanted<'_> {
    fn fits(self, source: &Arc<Source>) -> bool {
        match self {
            Self::RelaxNg => true,
            Self::Import(ns) => target_namespace(source).is_some_and(|own| own == ns),
            Self::Include(ns) => {
                target_namespace(source).is_some_and(|own| own == ns || own.is_empty())
            }
        }
    }
}

/// None if it is no XSD.
fn target_namespace(source: &Arc<Source>) -> Option<String> {
    let tree = source.parse_xml().ok()?;
    let schema = Some(tree.root_element()).filter(|root| root.has_tag_name((XSD_NS, "schema")))?;
    Some(xml::trim(schema.attribute("targetNamespace").unwrap_or("")).into())
}

pub struct Locator {
    main: Arc<Source>,
    /// The files read so far, by canonical path.
    files: FxHashMap<PathBuf, Arc<Source>>,
    /// The address that a file stands for, from which its own references start too.
    addresses: Vec<(Arc<Source>, Url)>,
}

type Found = Option<(Arc<Source>, Way)>;

impl Locator {
    pub fn new(main: &Arc<Source>) -> Self {
        let on_disk = main
            .surroundings
            .neighbours
            .iter()
            .chain([main])
            .filter(|source| source.folder.is_some());
        let files = on_disk
            .filter_map(|source| {
                Some((Path::new(&source.file).canonicalize().ok()?, source.clone()))
            })
            .collect();
        Self { main: main.clone(), files, addresses: Vec::new() }
    }

    /// Tries the path, then the catalogs, then the files beside the schema.
    pub fn find(
        &mut self,
        site: &Site,
        reference: &str,
        wanted: Wanted,
    ) -> Result<Link, SourceError> {
        let from = &site.source;
        let link = |(target, way): (Arc<Source>, Way)| {
            let target = if target.is(from) { from.clone() } else { target };
            Link { site: site.clone(), reference: reference.into(), target, way }
        };
        let mut settled = self.main.surroundings.settled.iter();
        if let Some(known) =
            settled.find(|known| known.site.source.is(from) && known.reference == reference)
        {
            let target = if known.target.is(&self.main) { &self.main } else { &known.target };
            return Ok(link((target.clone(), known.way.clone())));
        }
        let base = self.addresses.iter().find(|(source, _)| source.is(from)).map(|(_, url)| url);
        let address =
            absolute_url(reference).or_else(|| base?.join(reference).ok()).or_else(|| {
                absolute_url(&format!("https:{reference}")).filter(|_| reference.starts_with("//"))
            });
        let mut hints = Vec::new();
        // What a document prints outranks a file that was once extracted from it.
        let mut found = self.among_neighbours(from, wanted).filter(|_| !from.is_file());
        if found.is_none() {
            found = self.at_path(site, reference)?;
        }
        for identifier in [reference].into_iter().chain(address.as_ref().map(Url::as_str)) {
            if found.is_none() {
                found = self.in_catalogs(site, identifier, &mut hints)?;
            }
        }
        if let Some(address) = address.as_ref().filter(|_| found.is_none()) {
            found = self.by_name(site, address, wanted, &mut hints)?;
        }
        // A catalog's entry for the namespace is the user's word, and outranks a guess by name.
        if let Wanted::Import(namespace) = wanted
            && found.as_ref().is_none_or(|(_, way)| *way == Way::Name)
        {
            found = self.in_catalogs_by_namespace(site, namespace).or(found);
        }
        let found = found.or_else(|| match wanted {
            Wanted::Import(namespace) if address.is_some() => {
                self.by_namespace(from, namespace, &mut hints)
            }
            _ => None,
        });
        let Some(found) = found else {
            let failures = self.main.surroundings.catalogs.failures();
            hints.extend(failures.iter().map(|why| format!("A catalog was not read: {why}")));
            hints.dedup();
            hints.insert(0, missing(from, reference, address.as_ref()));
            return Err(site.refusal(hints.join(". ")));
        };
        self.addresses.extend(address.map(|address| (found.0.clone(), address)));
        Ok(link(found))
    }

    /// For an import with no location. The files beside the schema are searched only if `is_needed`.
    pub fn find_namespace(
        &mut self,
        site: &Site,
        namespace: &str,
        is_needed: impl FnOnce() -> bool,
    ) -> Option<Link> {
        let (target, way) = self
            .among_neighbours(&site.source, Wanted::Import(namespace))
            .or_else(|| self.in_catalogs_by_namespace(site, namespace))
            .or_else(|| {
                is_needed().then(|| self.by_namespace(&site.source, namespace, &mut Vec::new()))?
            })?;
        Some(Link { site: site.clone(), reference: namespace.into(), target, way })
    }

    fn read(&mut self, site: &Site, path: &Path) -> Result<Option<Arc<Source>>, SourceError> {
        let Some(identity) = path.canonicalize().ok().filter(|path| path.is_file()) else {
            return Ok(None);
        };
        if !self.files.contains_key(&identity) {
            let source = Source::read(path).map_err(|error| site.refusal(error.0))?;
            self.files.insert(identity.clone(), source);
        }
        Ok(self.files.get(&identity).cloned())
    }

    fn at_path(&mut self, site: &Site, reference: &str) -> Result<Found, SourceError> {
        let Some(folder) = &site.source.folder else { return Ok(None) };
        let written = |path: &str| {
            let decoded = percent_encoding::percent_decode_str(path).decode_utf8_lossy();
            [&*decoded, path, &decoded.replace('\\', "/")].map(|path| folder.join(path)).to_vec()
        };
        let paths = match (absolute_url(reference), reference.strip_prefix("file:")) {
            (_, Some(relative)) if !relative.starts_with(['/', '\\']) => written(relative),
            (Some(url), _) => local_path(&url).into_iter().collect(),
            (None, _) if reference.starts_with("//") || reference.starts_with("\\\\") => Vec::new(),
            (None, _) => written(reference),
        };
        match paths.iter().find(|path| path.is_file()) {
            Some(path) => Ok(self.read(site, path)?.map(|source| (source, Way::Path))),
            None => Ok(None),
        }
    }

    fn in_catalogs(
        &mut self,
        site: &Site,
        identifier: &str,
        hints: &mut Vec<String>,
    ) -> Result<Found, SourceError> {
        for mapping in self.main.surroundings.catalogs.clone().mappings(identifier) {
            let path = local_path(&mapping.target);
            if let Some(source) =
                path.as_ref().map(|path| self.read(site, path)).transpose()?.flatten()
            {
                return Ok(Some((source, Way::Catalog(mapping.catalog))));
            }
            let target = path.map_or(mapping.target.to_string(), |path| path.display().to_string());
            hints.push(format!(
                "{} maps it to {target}, which is no local file",
                mapping.catalog.display()
            ));
        }
        Ok(None)
    }

    fn in_catalogs_by_namespace(&mut self, site: &Site, namespace: &str) -> Found {
        let found = self.in_catalogs(site, namespace, &mut Vec::new()).ok()?;
        found.filter(|(source, _)| Wanted::Import(namespace).fits(source))
    }

    fn among_neighbours(&self, from: &Source, wanted: Wanted) -> Found {
        let (Wanted::Import(namespace) | Wanted::Include(namespace)) = wanted else { return None };
        let mut others = self.main.surroundings.neighbours.iter().filter(|other| !other.is(from));
        Some((others.find(|other| Wanted::Import(namespace).fits(other))?.clone(), Way::Neighbour))
    }

    /// The folder of the referring file, then that of the main one.
    fn folders(&self, from: &Source) -> Vec<PathBuf> {
        let mut folders: Vec<_> = from.folder.iter().chain(&self.main.folder).cloned().collect();
        folders.dedup();
        folders
    }

    /// The file with the most of the address's path, as a mirror of its site would have it.
    fn by_name(
        &mut self,
        site: &Site,
        address: &Url,
        wanted: Wanted,
        hints: &mut Vec<String>,
    ) -> Result<Found, SourceError> {
        let steps = steps_of(address);
        for skipped in 0..steps.len() {
            for folder in self.folders(&site.source) {
                let path = folder.join(steps[skipped..].iter().collect::<PathBuf>());
                let Some(source) =
                    self.read(site, &path)?.filter(|source| !source.is(&site.source))
                else {
                    continue;
                };
                if wanted.fits(&source) {
                    return Ok(Some((source, Way::Name)));
                }
                hints.push(format!("{} is not it, being no XSD for that namespace", source.file));
            }
        }
        Ok(None)
    }

    /// The one file with that target namespace that no other such file includes.
    fn by_namespace(
        &mut self,
        from: &Arc<Source>,
        namespace: &str,
        hints: &mut Vec<String>,
    ) -> Found {
        // The xml namespace's schema is at hand, so it is not worth a search.
        (namespace != XML_NS && !namespace.is_empty()).then_some(())?;
        self.folders(from).iter().find_map(|folder| {
            let listing = std::fs::read_dir(Path::new(".").join(folder)).ok()?;
            let mut paths: Vec<_> = listing
                .filter_map(|entry| Some(folder.join(entry.ok()?.file_name())))
                .filter(|path| path.extension().is_some_and(|end| end.eq_ignore_ascii_case("xsd")))
                .collect();
            paths.sort();
            (paths.len() <= limits::SCHEMA_FILES).then_some(())?;
            let fitting: Vec<_> = paths
                .iter()
                .filter_map(|path| self.read(&from.line(0), path).ok()?)
                .filter(|source| {
                    source.text.contains(namespace) && Wanted::Import(namespace).fits(source)
                })
                .collect();
            let included: Vec<String> = fitting.iter().flat_map(included_names).collect();
            let is_top = |source: &&Arc<Source>| {
                !included.iter().any(|name| Path::new(&source.file).ends_with(name))
            };
            match fitting.iter().filter(is_top).collect::<Vec<_>>()[..] {
                [only] => Some((only.clone(), Way::Namespace)),
                _ if fitting.is_empty() => None,
                _ => {
                    let files = words::and(fitting.iter().map(|source| &source.file));
                    hints.push(format!("{files} all have its namespace, so none was chosen"));
                    None
                }
            }
        })
    }
}

/// The host and the steps of the path, as far as each is a plain name for a file.
fn steps_of(address: &Url) -> Vec<String> {
    let path = percent_encoding::percent_decode_str(address.path()).decode_utf8_lossy();
    let steps = address.host_str().into_iter().chain(path.split(['/', '\\', ':']));
    steps.filter(|step| !matches!(*step, "" | "." | "..")).map(Into::into).collect()
}

fn included_names(source: &Arc<Source>) -> Vec<String> {
    let Ok(tree) = source.parse_xml() else { return Vec::new() };
    xml::child_elements(tree.root_element())
        .filter(|directive| !directive.has_tag_name("import"))
        .filter_map(|directive| {
            directive.attribute("schemaLocation")?.rsplit('/').next().map(Into::into)
        })
        .collect()
}

/// What to tell the user about a file that was not found.
fn missing(from: &Source, reference: &str, address: Option<&Url>) -> String {
    let Some(address) = address else {
        return format!("it refers to \"{reference}\", and there is no such file");
    };
    let name = steps_of(address).pop().unwrap_or_default();
    let path = from.folder.clone().unwrap_or_default().join(name);
    let get =
        if matches!(address.scheme(), "http" | "https" | "ftp") { "Download" } else { "Find" };
    format!(
        "\"{reference}\" is not a local file, and nothing is fetched. {get} {address} and save it as {}, or map that address to a copy in an XML catalog and name the catalog with --catalog",
        path.display()
    )
}
