//! An OpenAPI description: whether it parses, whether it is valid, and where its parts are.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde_json::Value;

use super::yaml::{self, pointer_to};
use crate::source::{Site, Source, SourceError};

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

    /// What this part refers to with `$ref`, or else itself.
    pub fn resolved(self) -> Option<Self> {
        let follow = |part: &Self| {
            part.description.at(part.value["$ref"].as_str()?.strip_prefix('#')?.into())
        };
        std::iter::successors(Some(self), follow)
            .take(16)
            .find(|part| part.value.get("$ref").is_none())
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
        const METHODS: [&str; 8] =
            ["get", "put", "post", "delete", "options", "head", "patch", "trace"];
        let paths = self.root().get("paths").map(|paths| paths.members()).unwrap_or_default();
        paths
            .iter()
            .flat_map(|(path, item)| {
                METHODS.iter().filter_map(|method| Some((path.clone(), item.get(method)?)))
            })
            .collect()
    }

    /// The ways in which it is not a valid description.
    pub fn faults(&self) -> Vec<SourceError> {
        let root = self.root();
        let mut faults = Vec::new();
        for (key, part) in root.descendants() {
            let is_type = |name: &str| {
                ["string", "number", "integer", "boolean", "array", "object"].contains(&name)
            };
            let is_schema = part.pointer.contains("/schema");
            match (key.as_str(), part.value) {
                ("$ref", Value::String(target))
                    if target
                        .strip_prefix('#')
                        .is_some_and(|pointer| self.at(pointer.into()).is_none()) =>
                {
                    faults.push(
                        part.site().fault(format!("the reference \"{target}\" leads nowhere")),
                    );
                }
                ("type", Value::String(name)) if is_schema && !is_type(name) && name != "null" => {
                    faults.push(part.site().fault(format!("\"{name}\" is not a type")))
                }
                (_, Value::Object(schema))
                    if is_schema
                        && part.value["type"] == "array"
                        && !schema.contains_key("items") =>
                {
                    faults.push(part.site().fault(format!("the array `{key}` has no `items`")));
                }
                _ => {}
            }
        }
        let mut ids = BTreeSet::new();
        for id in self
            .operations()
            .iter()
            .filter_map(|(_, operation)| operation.get("operationId"))
            .filter(|id| !ids.insert(id.value.to_string()))
        {
            faults.push(id.site().fault(format!("the operationId {} is used twice", id.value)));
        }
        // The crate knows version 3.0 only, and must not condemn a later one.
        let is_later = root.value["openapi"]
            .as_str()
            .is_some_and(|version| version.starts_with("3.") && !version.starts_with("3.0"));
        if let (false, Err(error)) =
            (is_later, serde_json::from_value::<openapiv3::OpenAPI>(root.value.clone()))
        {
            let is_unfit = |(_, operation): &(String, Part)| {
                serde_json::from_value::<openapiv3::Operation>(operation.value.clone())
                    .err()
                    .map(|error| operation.site().fault(error.to_string()))
            };
            faults.push(
                self.operations()
                    .iter()
                    .find_map(is_unfit)
                    .unwrap_or_else(|| root.site().fault(error.to_string())),
            );
        }
        faults
    }
}
