//! An OpenAPI description: whether it parses, whether it is valid, and where its parts are.
//!
//! The YAML is read with its lines, and held to a table of the specification's objects. The tests
//! hold that table to `openapi-spec-validator`. It does not know what the interface is for.

mod faults;
mod objects;
mod yaml;

use std::sync::Arc;

use serde_json::Value;

use super::conflict;
use crate::finding::{Check, Checked, Citation, Condition, Finding, Formerly, Identity};
use crate::source::{Site, Source, SourceError};
use crate::words;
use faults::{Fault, Ground};
use yaml::pointer_to;

pub struct Description {
    source: Arc<Source>,
    parsed: yaml::Parsed,
}

/// A value in a description, and the JSON pointer to it.
#[derive(Clone)]
pub struct Part<'a> {
    description: &'a Description,
    pub pointer: String,
    pub value: &'a Value,
}

impl<'a> Part<'a> {
    pub fn site(&self) -> Site {
        self.description
            .source
            .line(self.description.parsed.lines.get(&self.pointer).copied().unwrap_or(0))
    }

    pub fn get(&self, key: &str) -> Option<Self> {
        self.description.at(pointer_to(&self.pointer, key))
    }

    /// The members of an object, or the items of an array.
    pub fn members(&self) -> Vec<(String, Self)> {
        let keys: Vec<String> = match self.value {
            Value::Object(members) => members.keys().cloned().collect(),
            Value::Array(items) => (0..items.len()).map(|index| index.to_string()).collect(),
            _ => Vec::new(),
        };
        keys.into_iter().filter_map(|key| Some((key.clone(), self.get(&key)?))).collect()
    }

    /// This part and everything in it, each with its key.
    pub fn descendants(&self) -> Vec<(String, Self)> {
        self.members()
            .into_iter()
            .flat_map(|member| [vec![member.clone()], member.1.descendants()].concat())
            .collect()
    }

    /// The last step of its pointer.
    pub fn key(&self) -> String {
        self.pointer.rsplit('/').next().unwrap_or("").replace("~1", "/").replace("~0", "~")
    }

    fn parent(&self) -> Option<Self> {
        self.description.at(self.pointer.rsplit_once('/')?.0.into())
    }

    /// For a sentence.
    fn called(&self) -> String {
        match self.parent() {
            Some(list) if list.value.is_array() => format!("an item of {}", list.called()),
            Some(_) => format!("`{}`", self.key()),
            None => "the description".into(),
        }
    }

    fn referent(&self) -> Option<Self> {
        let pointer = self.value["$ref"].as_str()?.strip_prefix('#')?;
        self.description
            .at(percent_encoding::percent_decode_str(pointer).decode_utf8().ok()?.into())
    }

    /// What this part refers to with `$ref`, or else itself.
    pub fn resolved(self) -> Option<Self> {
        let mut chain = std::iter::successors(Some(self), Self::referent).take(16);
        chain.find(|part| part.value.get("$ref").is_none())
    }

    /// Those of an operation, with those of its path.
    pub fn parameters(&self) -> Vec<Self> {
        let lists = [Some(self.clone()), self.parent()].map(|owner| owner?.get("parameters"));
        let members = lists.into_iter().flatten().flat_map(|list| list.members());
        members.filter_map(|(_, parameter)| parameter.resolved()).collect()
    }

    /// The media types in which an operation answers when it succeeds.
    pub fn answers(&self) -> Vec<Vec<(String, Self)>> {
        let responses = self.get("responses").into_iter().flat_map(|all| all.members());
        let successes = responses.filter(|(status, _)| status.starts_with('2'));
        successes.filter_map(|(_, own)| Some(own.resolved()?.get("content")?.members())).collect()
    }

    /// The schema of an operation's first answer.
    pub fn answer(&self) -> Option<Self> {
        self.answers().into_iter().flatten().find_map(|(_, media)| media.get("schema")?.resolved())
    }
}

impl Description {
    pub fn parse(source: &Arc<Source>) -> Result<Self, SourceError> {
        let parsed =
            yaml::parse(&source.text).map_err(|(line, why)| source.line(line).fault(why))?;
        Ok(Self { source: source.clone(), parsed })
    }

    fn at(&self, pointer: String) -> Option<Part<'_>> {
        self.parsed.value.pointer(&pointer).map(|value| Part { description: self, pointer, value })
    }

    pub fn root(&self) -> Part<'_> {
        Part { description: self, pointer: String::new(), value: &self.parsed.value }
    }

    /// Each operation with its path.
    pub fn operations(&self) -> Vec<(String, Part<'_>)> {
        let paths = self.root().get("paths").map(|paths| paths.members()).unwrap_or_default();
        paths
            .iter()
            .flat_map(|(path, item)| {
                objects::METHODS.iter().filter_map(|method| Some((path.clone(), item.get(method)?)))
            })
            .collect()
    }

    /// The names of its properties, parameters and endpoints.
    pub fn names(&self) -> Vec<String> {
        let name = |(key, part): (String, Part)| match &*part.parent()?.key() {
            "properties" | "schemas" => Some(key),
            "paths" => key.split('/').rfind(|step| !step.starts_with('{')).map(Into::into),
            "parameters" => part.value["name"].as_str().map(Into::into),
            _ => part.value.as_str().filter(|_| key == "operationId").map(Into::into),
        };
        self.root().descendants().into_iter().filter_map(name).collect()
    }
}

/// Whether `source` is a valid description, and the description if it can be read as one.
/// `name` begins the ids of its findings.
pub fn validity(
    source: &Arc<Source>,
    name: &str,
    identity: Identity,
) -> (Checked, Option<Description>) {
    let cite = |site: &Site| Citation::new(site, "openapi", None);
    let account =
        |status, checked| Checked::new(identity.clone(), &source.line(0), status, checked);
    let description = match Description::parse(source) {
        Ok(description) => description,
        Err(error) => {
            let title = format!("The OpenAPI description is not valid YAML: {}.", error.message);
            let finding = conflict(&format!("{name}/syntax"), title, vec![cite(&error.site)]);
            let finding = finding
                .advising("Mend the YAML, most often its indentation or a colon in a value.");
            return (account(Condition::Malformed, "it is not YAML").with(vec![finding]), None);
        }
    };
    if description.root().get("swagger").is_some() {
        return (account(Condition::Unchecked, "it is for OpenAPI 2, and only 3 is read"), None);
    }
    let (slips, faults): (Vec<_>, Vec<_>) = (faults::faults(&description).into_iter())
        .partition(|fault| matches!(fault.ground, Ground::NoItems | Ground::UnlistedMember));
    let finding = |id: &str, lead: &str, faults: &[Fault]| {
        let case = |fault: &Fault| format!("{name}: {}", fault.message);
        let former =
            faults.iter().filter(|own| matches!(own.ground, Ground::Name | Ground::NoItems));
        let formerly = match Vec::from_iter(former.map(case)) {
            cases if !cases.is_empty() => Formerly::Cases(cases),
            _ if faults.iter().any(|own| own.ground == Ground::Structure) => Formerly::Listed,
            _ => Formerly::Unseen,
        };
        let title = format!("{lead}: {}.", words::and(faults.iter().map(|fault| &fault.message)));
        let sites = faults.iter().map(|fault| cite(&fault.site)).collect();
        let finding =
            conflict(&format!("{name}/{id}"), title, sites).advising("Mend the cited lines.");
        let finding = Finding { cases: faults.iter().map(case).collect(), ..finding };
        (!faults.is_empty()).then(|| finding.found_by(Check::Interface, formerly))
    };
    let findings = [
        finding("validity", "The OpenAPI description is not valid", &faults),
        finding("schemas", "A schema in the OpenAPI description is incomplete", &slips),
    ];
    let status = if faults.is_empty() { Condition::Valid } else { Condition::Invalid };
    let checked = account(status, "held to the OpenAPI specification");
    (checked.with(findings.into_iter().flatten().collect()), Some(description))
}
