//! Wildcards, for elements and attributes alike.

use super::components::Component;
use crate::grammar::{self, NameClass, Pat, Writing};
use crate::source::Site;
use crate::xml;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Process {
    Strict,
    Lax,
    Skip,
}

#[derive(Clone)]
pub struct Wildcard {
    pub names: NameClass,
    pub process: Process,
    pub site: Option<Site>,
}

impl Wildcard {
    /// One that no schema writes, and that takes every name.
    pub fn any(process: Process) -> Self {
        Self { names: NameClass::Any, process, site: None }
    }

    pub fn of(any: Component) -> Self {
        let namespace = |token| match token {
            "##targetNamespace" => NameClass::Namespace(any.namespace().into()),
            "##local" => NameClass::Namespace("".into()),
            uri => NameClass::Namespace(any.renamed(uri).into()),
        };
        let names = match any.get("namespace").unwrap_or("##any") {
            "##any" => NameClass::Any,
            "##other" => NameClass::Any
                .except(NameClass::Choice(["##targetNamespace", "##local"].map(namespace).into())),
            listed => NameClass::Choice(xml::tokens(listed).map(namespace).collect()),
        };
        let process = match any.get("processContents") {
            Some("skip") => Process::Skip,
            Some("lax") => Process::Lax,
            _ => Process::Strict,
        };
        Self { names, process, site: Some(any.site()) }
    }

    /// Notes that `leaves` are this wildcard's.
    pub fn record(&self, leaves: &[Pat], writing: &mut Writing) {
        let written = grammar::Wildcard {
            names: self.names.clone(),
            is_strict: self.process == Process::Strict,
        };
        writing.wildcards.extend(leaves.iter().map(|&leaf| (leaf, written.clone())));
    }
}
