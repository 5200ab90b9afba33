//! Gathers the documents of a schema by following includes, imports and redefinitions.

use std::sync::Arc;

use super::Lower;
use crate::source::{Includes, SchemaFile, Site, Source};
use crate::xml::{self, Element, Name, Node, XML_NS, XSD_NS};

/// How reports name the schema that stands in for the xml namespace's.
pub const SUPPLIED_XML_SCHEMA: &str = "xml.xsd (supplied by lostcheck)";

/// One document in one namespace. A document with none of its own can be included into several.
pub struct Member {
    pub source: Arc<Source>,
    pub namespace: String,
}

/// An import that leaves it to the validator to find a schema.
#[derive(Clone, Debug)]
pub struct UnlocatedImport {
    pub namespace: String,
    pub site: Site,
}

pub struct Documents {
    /// The main document comes first, and a redefined one after the one that redefines it.
    pub members: Vec<Member>,
    /// Those that nothing else in the schema satisfies, so that a schema had to be supplied.
    pub unlocated_imports: Vec<UnlocatedImport>,
    includes: Includes,
    /// The namespace and the file name of each schema that was supplied.
    supplied: Vec<(String, String)>,
    stem: String,
}

pub fn load(main: &Arc<Source>, stem: &str, companions: &[Arc<Source>]) -> Lower<Documents> {
    let mut documents = Documents {
        members: Vec::new(),
        unlocated_imports: Vec::new(),
        includes: Includes::new(main, &format!("{stem}.xsd")),
        supplied: Vec::new(),
        stem: stem.into(),
    };
    let mut unlocated = Vec::new();
    documents.add(main, None, &mut unlocated)?;
    while let Some(import) = unlocated.pop() {
        if documents.has(&import.namespace) {
            continue;
        }
        let is_for = |source: &&Arc<Source>| {
            source
                .parse_xml()
                .is_ok_and(|tree| target_namespace(tree.root_element()) == import.namespace)
        };
        let (source, name) = match companions.iter().find(is_for) {
            Some(companion) => (companion.clone(), "imported.xsd"),
            None if import.namespace == XML_NS => (xml_schema(""), "xml.xsd"),
            None => continue,
        };
        documents
            .supplied
            .insert(0, (import.namespace.clone(), documents.includes.supply(&source, name)));
        documents.add(&source, None, &mut unlocated)?;
        documents.unlocated_imports.push(import);
    }
    Ok(documents)
}

fn target_namespace(schema: Node<'_>) -> &str {
    xml::trim(schema.attribute("targetNamespace").unwrap_or(""))
}

/// The W3C's schema at `location`, from memory.
fn xml_schema(location: &str) -> Arc<Source> {
    let is_first_edition = location.ends_with("/2001/03/xml.xsd");
    Source::new(
        SUPPLIED_XML_SCHEMA,
        if is_first_edition {
            include_str!("xml-namespace-2001.xsd")
        } else {
            include_str!("xml-namespace.xsd")
        },
    )
}

impl Documents {
    fn has(&self, namespace: &str) -> bool {
        self.members.iter().any(|member| member.namespace == namespace)
    }

    fn add(
        &mut self,
        source: &Arc<Source>,
        included_into: Option<&str>,
        unlocated: &mut Vec<UnlocatedImport>,
    ) -> Lower<()> {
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
        if self
            .members
            .iter()
            .any(|member| Arc::ptr_eq(&member.source, source) && member.namespace == namespace)
        {
            return Ok(());
        }
        self.members.push(Member { source: source.clone(), namespace: namespace.into() });
        for directive in xml::child_elements(schema) {
            let imported = xml::trim(directive.attribute("namespace").unwrap_or(""));
            let into = match directive.tag_name().name() {
                "import" => None,
                "include" | "redefine" | "override" => Some(namespace),
                _ => continue,
            };
            let Some(location) = directive.attribute_node("schemaLocation") else {
                unlocated.push(UnlocatedImport {
                    namespace: imported.into(),
                    site: source.site(directive.range().start),
                });
                continue;
            };
            match self.includes.open(source, xml::trim(location.value()), location.range_value()) {
                Ok(other) => self.add(&other, into, unlocated)?,
                // A location is only a hint once its namespace is known.
                Err(_) if into.is_none() && self.has(imported) => {}
                Err(_) if into.is_none() && imported == XML_NS => {
                    let supplied = xml_schema(location.value());
                    let name = self.includes.supply(&supplied, "xml.xsd");
                    self.includes.redirect(source, location.range_value(), name);
                    self.add(&supplied, None, unlocated)?;
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// The copies, behind a driver that loads the supplied schemas first if there are any.
    pub fn files(&self) -> Vec<SchemaFile> {
        let mut files = self.includes.files();
        if self.supplied.is_empty() {
            return files;
        }
        let mut driver = Element::new(Name::new(XSD_NS, "schema"));
        driver.set_attribute(Name::new("", "targetNamespace"), &"urn:example:driver".into());
        let main = (self.members[0].namespace.clone(), files[0].name.clone());
        for (namespace, file) in self.supplied.iter().chain([&main]) {
            let mut import = Element::new(Name::new(XSD_NS, "import"));
            for (attribute, value) in [("namespace", namespace), ("schemaLocation", file)]
                .into_iter()
                .filter(|(_, value)| !value.is_empty())
            {
                import.set_attribute(Name::new("", attribute), &value.as_str().into());
            }
            driver.push(import);
        }
        let (name, text) = ([&self.stem, SchemaFile::DRIVER].concat(), driver.to_xml());
        files.insert(0, SchemaFile { source: Source::new(&name, &text), name, text });
        files
    }
}
