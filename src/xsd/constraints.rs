//! Identity constraints, and the small part of XPath that they use.

use super::Lower;
use super::components::Component;
use crate::datatype::is_nc_name;
use crate::grammar::{Constraint, ConstraintKind, NameClass, Path};
use crate::xml::{self, Name};

pub fn of(declaration: Component) -> Lower<Vec<Constraint>> {
    let defined =
        declaration.children().filter(|child| matches!(child.tag(), "unique" | "key" | "keyref"));
    defined.map(constraint).collect()
}

fn constraint(definition: Component) -> Lower<Constraint> {
    let kind = match definition.tag() {
        "unique" => ConstraintKind::Unique,
        "key" => ConstraintKind::Key,
        _ => ConstraintKind::KeyRef(definition.resolve(definition.get("refer").unwrap_or(""))?),
    };
    let selector = paths(
        definition.child(&["selector"]).ok_or_else(|| definition.fault("needs a selector"))?,
    )?;
    let fields = definition
        .children()
        .filter(|child| child.tag() == "field")
        .map(paths)
        .collect::<Lower<_>>()?;
    Ok(Constraint { name: definition.name()?, kind, selector, fields, site: definition.site() })
}

fn paths(owner: Component) -> Lower<Vec<Path>> {
    let xpath: String = xml::tokens(owner.get("xpath").unwrap_or("")).collect();
    let parsed: Option<Vec<Path>> =
        xpath.split('|').map(|alternative| path(alternative, owner)).collect();
    parsed.ok_or_else(|| owner.fault(format!("has the path \"{xpath}\", which XSD does not allow")))
}

fn path(text: &str, owner: Component) -> Option<Path> {
    let mut path = Path { from_any_depth: text.starts_with(".//"), ..Path::default() };
    for step in text.strip_prefix(".//").unwrap_or(text).split('/').filter(|&step| step != ".") {
        match step.strip_prefix('@').or(step.strip_prefix("attribute::")) {
            _ if path.attribute.is_some() => return None,
            Some(test) => path.attribute = Some(name_test(test, owner)?),
            None => {
                path.children.push(name_test(step.strip_prefix("child::").unwrap_or(step), owner)?)
            }
        }
    }
    Some(path)
}

fn name_test(test: &str, owner: Component) -> Option<NameClass> {
    let (ns, local) = match test.split_once(':') {
        None if test == "*" => return Some(NameClass::Any),
        None => ("", test),
        Some((prefix, local)) => (xml::in_scope(owner.node, prefix)?, local),
    };
    if local == "*" {
        Some(NameClass::Namespace(ns.into()))
    } else {
        is_nc_name(local).then(|| NameClass::Name(Name::new(ns, local)))
    }
}
