//! Gathers the documents of a schema by following includes, imports and redefinitions.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Lower;
use super::components::Member;
use super::library::{self, COMPONENTS_NS, Uses, xs};
use crate::source::{Includes, Link, Roots, SchemaFile, Site, Source, SourceError, Wanted, Way};
use crate::xml::{self, Element, Literal, Node, XML_NS, XSD_NS};

/// How reports name the schema that stands in for the xml namespace's.
pub const SUPPLIED_XML_SCHEMA: &str = "xml.xsd (supplied by lostcheck)";

/// The edition of that schema in which `xml:lang` is a plain `xs:language`.
pub const FIRST_XML_SCHEMA: &str = "http://www.w3.org/2001/03/xml.xsd";

/// An import that leaves it to the validator to find a schema.
#[derive(Clone, Debug)]
pub struct UnlocatedImport {
    pub namespace: String,
    pub site: Site,
}

pub struct Documents {
    /// The main document comes first, and a redefined one after the one that redefines it.
    pub members: Vec<Member>,
    /// Those of the main document and its partners.
    pub given_namespaces: Vec<String>,
    /// Those that nothing else in the schema satisfies, so that a schema had to be supplied.
    pub unlocated_imports: Vec<UnlocatedImport>,
    includes: Includes,
    /// The namespace and the file name of each schema that was supplied.
    supplied: Vec<(String, String)>,
    stem: String,
    /// The driver, where it declares a root for the named components.
    declaring_driver: Option<Arc<Source>>,
    /// Imports that are left for last, since another may yet load their namespace.
    postponed: Vec<Postponed>,
    /// The namespace, kind and name of each global component.
    declared: FxHashSet<(String, String, String)>,
}

struct Postponed {
    namespace: String,
    site: Site,
    location: Option<Unfound>,
}

struct Unfound {
    reference: String,
    span: Range<usize>,
    why: SourceError,
}

pub fn load(main: &Arc<Source>, stem: &str, companions: &[Arc<Source>]) -> Lower<Documents> {
    let mut documents = Documents {
        members: Vec::new(),
        given_namespaces: Vec::new(),
        unlocated_imports: Vec::new(),
        includes: Includes::new(main, &format!("{stem}.xsd")),
        supplied: Vec::new(),
        stem: stem.into(),
        declaring_driver: None,
        postponed: Vec::new(),
        declared: FxHashSet::default(),
    };
    documents.add(main, None)?;
    documents.given_namespaces.push(documents.members[0].namespace.clone());
    for partner in &main.surroundings.partners {
        let namespace = target_namespace(partner.parse_xml()?.root_element()).to_owned();
        documents.given_namespaces.push(namespace.clone());
        if documents.first_of(&namespace).is_none() {
            documents.supplied.push((namespace, documents.includes.supply(partner, "partner.xsd")));
            documents.add(partner, None)?;
        }
    }
    let mut unfound = Vec::new();
    while let Some(Postponed { namespace, site, location }) = documents.postponed.pop() {
        match location {
            Some(location) => unfound.push((namespace, site, location)),
            None => documents.supply(UnlocatedImport { namespace, site }, companions)?,
        }
    }
    for (namespace, site, Unfound { reference, span, why }) in unfound.into_iter().rev() {
        // A location is only a hint once its namespace is known.
        let (target, way) = match documents.first_of(&namespace) {
            Some(loaded) => (loaded, Way::Loaded),
            None if namespace == XML_NS => (documents.supply_xml_schema(&reference), Way::Supplied),
            None => return Err(why),
        };
        documents.add(&target, None)?;
        documents.includes.follow(Link { site, reference, target, way }, Some(span))?;
    }
    match &main.surroundings.roots {
        Roots::Declared => {}
        Roots::Components => {
            documents.add_components_root(documents.members[0].namespace.clone(), |_| true)?
        }
        // Which of a document's schemas is the main one may change, and the root must not.
        Roots::ComponentsIn(namespaces) => documents
            .add_components_root(COMPONENTS_NS.into(), |own| namespaces.contains(&own.namespace))?,
    }
    Ok(documents)
}

fn target_namespace(schema: Node<'_>) -> &str {
    xml::trim(schema.attribute("targetNamespace").unwrap_or(""))
}

fn is_first_edition(location: &str) -> bool {
    location.ends_with("/2001/03/xml.xsd")
}

/// The kind and name of each component that `schema` declares.
fn globals<'a>(schema: Node<'a>) -> impl Iterator<Item = (&'a str, &'a str)> {
    xml::child_elements(schema)
        .filter_map(|child| Some((child.tag_name().name(), child.attribute("name")?)))
}

/// Whether the schema names a component of `namespace`.
fn refers_to(source: &Arc<Source>, namespace: &str) -> bool {
    const REFERENCES: [&str; 7] =
        ["ref", "type", "base", "itemType", "memberTypes", "substitutionGroup", "refer"];
    let refers = |node: Node| {
        let mut names =
            REFERENCES.iter().filter_map(|&name| node.attribute(name)).flat_map(xml::tokens);
        names.any(|name| {
            xml::in_scope(node, name.split_once(':').map_or("", |(prefix, _)| prefix))
                == Some(namespace)
        })
    };
    source.parse_xml().is_ok_and(|tree| tree.descendants().any(refers))
}

/// `location` as seen from the file, if an `xml:base` moves it.
fn rebased(directive: Node, location: &str) -> Option<String> {
    let bases: Vec<_> =
        directive.ancestors().filter_map(|above| above.attribute((XML_NS, "base"))).collect();
    let under = |target: String, base: &&str| match base.rfind('/') {
        Some(slash) if !target.starts_with('/') && !target.contains(':') => {
            format!("{}{target}", &base[..=slash])
        }
        _ => target,
    };
    Some(bases.iter().fold(location.to_owned(), under)).filter(|moved| moved != location)
}

impl Documents {
    fn first_of(&self, namespace: &str) -> Option<Arc<Source>> {
        self.members
            .iter()
            .find(|member| member.namespace == namespace)
            .map(|member| member.source.clone())
    }

    /// The W3C's schema at `location`, from memory.
    fn supply_xml_schema(&mut self, location: &str) -> Arc<Source> {
        let text = if is_first_edition(location) {
            include_str!("xml-namespace-2001.xsd")
        } else {
            include_str!("xml-namespace.xsd")
        };
        let source = Source::new(SUPPLIED_XML_SCHEMA, text);
        self.includes.supply(&source, "xml.xsd");
        source
    }

    fn supply(&mut self, import: UnlocatedImport, companions: &[Arc<Source>]) -> Lower<()> {
        let UnlocatedImport { namespace, site } = &import;
        if self.first_of(namespace).is_some() {
            return Ok(());
        }
        let is_for = |source: &&Arc<Source>| {
            source.parse_xml().is_ok_and(|tree| target_namespace(tree.root_element()) == namespace)
        };
        let link =
            |target, way| Link { site: site.clone(), reference: namespace.clone(), target, way };
        // A file that the schema does not need would only add roots, and change what lax wildcards check.
        let is_needed = || refers_to(site.source(), namespace);
        let found = companions
            .iter()
            .find(is_for)
            .map(|companion| link(companion.clone(), Way::Neighbour))
            .or_else(|| self.includes.locator.find_namespace(site, namespace, is_needed))
            .or_else(|| {
                (namespace == XML_NS).then(|| link(self.supply_xml_schema(""), Way::Supplied))
            });
        let Some(link) = found else { return Ok(()) };
        self.supplied.insert(0, (namespace.clone(), self.includes.follow(link.clone(), None)?));
        self.add(&link.target, None)?;
        self.unlocated_imports.push(import);
        Ok(())
    }

    fn has(&self, source: &Arc<Source>, namespace: &str) -> bool {
        self.members
            .iter()
            .any(|member| Arc::ptr_eq(&member.source, source) && member.namespace == namespace)
    }

    /// Families ship several copies of a schema such as XLink's. Validators keep the first, and so do we.
    fn is_second_copy(&self, source: &Arc<Source>, namespace: &str) -> bool {
        let is_declared = |(kind, name): (&str, &str)| {
            self.declared.contains(&(namespace.into(), kind.into(), name.into()))
        };
        !self.has(source, namespace)
            && self.first_of(namespace).is_some()
            && source.parse_xml().is_ok_and(|tree| globals(tree.root_element()).any(is_declared))
    }

    fn add(&mut self, source: &Arc<Source>, included_into: Option<&str>) -> Lower<()> {
        let tree = source.parse_xml()?;
        let schema = tree.root_element();
        if !schema.has_tag_name((XSD_NS, "schema")) {
            return Err(source
                .site(schema.range().start)
                .fault("its root is not an XML Schema's <schema>"));
        }
        let namespace = included_into
            .filter(|_| target_namespace(schema).is_empty())
            .unwrap_or(target_namespace(schema));
        if self.has(source, namespace) {
            return Ok(());
        }
        self.members.push(Member { source: source.clone(), namespace: namespace.into() });
        self.declared.extend(
            globals(schema).map(|(kind, name)| (namespace.into(), kind.into(), name.into())),
        );
        for directive in xml::child_elements(schema) {
            match directive.tag_name().name() {
                "import" => {
                    let imported = xml::trim(directive.attribute("namespace").unwrap_or(""));
                    self.follow(source, directive, Wanted::Import(imported))?;
                }
                "include" | "redefine" | "override" => {
                    self.follow(source, directive, Wanted::Include(namespace))?
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn follow(&mut self, from: &Arc<Source>, directive: Node, wanted: Wanted) -> Lower<()> {
        let site = from.site(directive.range().start);
        let Some(location) = directive.attribute_node("schemaLocation") else {
            if let Wanted::Import(namespace) = wanted {
                self.postponed.push(Postponed {
                    namespace: namespace.into(),
                    site,
                    location: None,
                });
            }
            return Ok(());
        };
        let (reference, span) = (xml::trim(location.value()), location.range_value());
        let mut find =
            |reference: &str| self.includes.locator.find(&from.site(span.start), reference, wanted);
        // libxml2 heeds xml:base here and Xerces does not, so schemas are written for either.
        let found = match rebased(directive, reference) {
            Some(moved) => find(&moved).or_else(|why| find(reference).map_err(|_| why)),
            None => find(reference),
        };
        let (link, into) = match (found, wanted) {
            // The address says which edition it means, and a file's name does not.
            (Ok(link), Wanted::Import(XML_NS))
                if link.way == Way::Name && is_first_edition(reference) =>
            {
                let target =
                    self.first_of(XML_NS).unwrap_or_else(|| self.supply_xml_schema(reference));
                (Link { target, way: Way::Supplied, ..link }, None)
            }
            (Ok(link), Wanted::Import(namespace))
                if self.is_second_copy(&link.target, namespace) =>
            {
                let target = self.first_of(namespace).unwrap_or(link.target);
                (Link { target, way: Way::Loaded, ..link }, None)
            }
            (Ok(link), Wanted::Include(namespace)) => (link, Some(namespace)),
            (Ok(link), _) => (link, None),
            (Err(why), Wanted::Import(namespace)) => {
                let location = Some(Unfound { reference: reference.into(), span, why });
                self.postponed.push(Postponed { namespace: namespace.into(), site, location });
                return Ok(());
            }
            (Err(why), _) => return Err(why),
        };
        let target = link.target.clone();
        self.includes.follow(link, Some(span))?;
        // Parsing a large file again only to recognise it would be slow.
        match wanted {
            Wanted::Import(namespace) if self.has(&target, namespace) => Ok(()),
            _ => self.add(&target, into),
        }
    }

    /// The driver becomes a member, since it declares the root.
    fn add_components_root(
        &mut self,
        namespace: String,
        is_wanted: impl Fn(&Member) -> bool,
    ) -> Lower<()> {
        let main_namespace = &self.members[0].namespace;
        let mut others: BTreeSet<&str> = self.members.iter().map(|own| &*own.namespace).collect();
        others.retain(|ns| ns != main_namespace && self.supplied.iter().all(|(own, _)| own != ns));
        let main = self.includes.supply(&self.members[0].source, "");
        let mut parts = self.imports_of_supplied();
        parts.push(match namespace == *main_namespace {
            true => xs("include", &[("schemaLocation", main.as_str().into())], Vec::new()),
            false => import(main_namespace, &main),
        });
        parts.extend(others.into_iter().map(|ns| import(ns, "")));
        let Uses { components, definitions } =
            Uses::of(self.members.iter().filter(|own| is_wanted(own)), &namespace)?;
        parts.extend(components);
        let driver = self.driver(&namespace, parts);
        let source = library::citing(driver, &self.members[0].source, &definitions)?;
        self.members.push(Member { source: source.clone(), namespace });
        self.declaring_driver = Some(source);
        Ok(())
    }

    fn imports_of_supplied(&self) -> Vec<Element> {
        self.supplied.iter().map(|(namespace, file)| import(namespace, file)).collect()
    }

    fn driver(&self, namespace: &str, parts: Vec<Element>) -> Arc<Source> {
        let schema = xs("schema", &given([("targetNamespace", namespace)]), parts);
        Source::new(&[&self.stem, SchemaFile::DRIVER].concat(), &schema.to_xml())
    }

    /// The copies, behind a driver that loads the supplied schemas first if there are any.
    pub fn files(&self) -> Vec<SchemaFile> {
        let mut files = self.includes.files();
        let source = match &self.declaring_driver {
            Some(driver) => driver.clone(),
            None if self.supplied.is_empty() => return files,
            None => {
                let mut imports = self.imports_of_supplied();
                imports.push(import(&self.members[0].namespace, &files[0].name));
                self.driver("urn:example:driver", imports)
            }
        };
        let (name, text) = (source.file.clone(), source.text.clone());
        files.insert(0, SchemaFile { source, name, text, links: Vec::new() });
        files
    }
}

fn import(namespace: &str, file: &str) -> Element {
    xs("import", &given([("namespace", namespace), ("schemaLocation", file)]), Vec::new())
}

/// The attributes that have a value.
fn given<'a, const N: usize>(attributes: [(&'a str, &str); N]) -> Vec<(&'a str, Literal)> {
    let filled = attributes.into_iter().filter(|(_, value)| !value.is_empty());
    filled.map(|(name, value)| (name, value.into())).collect()
}
