//! Schematron rules in a schema's annotations. No engine checks them, but other tools do.

use std::collections::BTreeMap;

use super::{File, distinct};
use crate::relaxng::{self, Annotation};
use crate::source::Site;
use crate::words;
use crate::xml::{self, Node};

/// ISO's, and that of Schematron 1.5.
const NAMESPACES: [&str; 2] =
    ["http://purl.oclc.org/dsdl/schematron", "http://www.ascc.net/xml/schematron"];

/// The elements that bear on a verdict, and the attributes by which they do. Messages do not.
const MEANINGFUL: [(&str, &[&str]); 7] = [
    ("assert", &["test"]),
    ("report", &["test"]),
    ("let", &["name", "value"]),
    ("param", &["name", "value"]),
    ("ns", &["prefix", "uri"]),
    ("extends", &["rule", "href"]),
    ("include", &["href"]),
];

/// What one element says, whichever syntax it is written in.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Statement {
    context: Option<String>,
    element: &'static str,
    values: Vec<Option<String>>,
}

pub fn note(schemas: &[Vec<File>]) -> Option<String> {
    let found: Vec<BTreeMap<Statement, Site>> =
        schemas.iter().map(|files| files.iter().flat_map(statements).collect()).collect();
    let has_rules = found.iter().flatten().any(|(statement, _)| statement.element != "ns");
    let places = |only_unshared: bool| {
        let is_shared = |statement| found.iter().all(|side| side.contains_key(statement));
        let listed = found.iter().flatten().filter(|(own, _)| !only_unshared || !is_shared(own));
        let mut sites: Vec<&Site> = listed.map(|(_, site)| site).collect();
        sites.sort_by_key(|site| (site.file(), site.origin().line));
        words::and(distinct(sites.iter().map(ToString::to_string)))
    };
    has_rules.then(|| match &found[..] {
        [old, new] if old.keys().eq(new.keys()) => format!(
            "Embedded Schematron rules are not checked. Both schemas have the same tests, at {}.",
            places(false)
        ),
        [_, _] => format!(
            "The embedded Schematron rules differ, at {}. They are not checked, and the verdict leaves them out.",
            places(true)
        ),
        _ => format!("Embedded Schematron rules are not checked. They are at {}.", places(false)),
    })
}

fn statements(file: &File) -> Vec<(Statement, Site)> {
    let source = &file.copy.source;
    let annotations = match file.root() {
        Some(root) => root.descendants().filter_map(in_xml).collect(),
        None => relaxng::scan(source).annotations,
    };
    let mut context = None;
    let statement = |annotation: &Annotation| {
        let value = |name: &&str| {
            let value = annotation.attributes.get(*name)?;
            Some(xml::tokens(value).collect::<Vec<_>>().join(" "))
        };
        match &*annotation.local {
            "rule" => context = value(&"context").or_else(|| value(&"id")),
            "pattern" | "ns" => context = None,
            _ => {}
        }
        let (element, attributes) =
            MEANINGFUL.iter().find(|(name, _)| *name == annotation.local)?;
        let values = attributes.iter().map(value).collect();
        let statement = Statement { context: context.clone(), element, values };
        Some((statement, source.site(annotation.offset)))
    };
    let is_schematron = |annotation: &&Annotation| NAMESPACES.contains(&&*annotation.namespace);
    annotations.iter().filter(is_schematron).filter_map(statement).collect()
}

fn in_xml(node: Node) -> Option<Annotation> {
    let name = node.tag_name();
    Some(Annotation {
        namespace: name.namespace().filter(|namespace| NAMESPACES.contains(namespace))?.into(),
        local: name.name().into(),
        attributes: node.attributes().map(|own| (own.name().into(), own.value().into())).collect(),
        offset: node.range().start,
    })
}
