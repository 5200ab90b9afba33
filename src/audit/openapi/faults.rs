//! Walks a description by the table of its objects, with the rules that no table can hold.

use std::collections::BTreeSet;

use serde_json::Value;

use super::objects::{self, Object, Shape};
use super::{Description, Part};
use crate::source::Site;
use crate::words;

const TYPES: [&str; 6] = ["string", "number", "integer", "boolean", "array", "object"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ground {
    /// A reference, a type's name or an operation's id. Every release has had these, in these words.
    Name,
    /// A field is missing or has the wrong type, outside a schema.
    Structure,
    Rule,
    /// An array without `items`, which the specification forbids and validators let pass.
    NoItems,
    /// A required member that is not among the properties: valid, and all but surely a slip.
    UnlistedMember,
}

pub struct Fault {
    pub ground: Ground,
    pub site: Site,
    pub message: String,
}

struct Walk {
    /// Version 3.1 or later.
    is_later: bool,
    operation_ids: BTreeSet<String>,
    faults: Vec<Fault>,
}

pub fn faults(description: &Description) -> Vec<Fault> {
    let root = description.root();
    let version = root.value["openapi"].as_str();
    let minor = version.and_then(|own| own.strip_prefix("3.")?.split_once('.'));
    let minor = minor.filter(|(_, patch)| patch.starts_with(|c: char| c.is_ascii_digit()));
    let is_later = minor.is_some_and(|(minor, _)| minor != "0");
    let mut walk = Walk { is_later, operation_ids: BTreeSet::new(), faults: Vec::new() };
    if let (Some(version), None, Some(part)) = (version, minor, root.get("openapi")) {
        walk.report(Ground::Rule, &part, format!("\"{version}\" is no version of OpenAPI 3"));
    }
    walk.shape(&root, Shape::Is(Object::Root));
    for (path, operation) in description.operations() {
        walk.path_parameters(&path, &operation);
    }
    walk.faults
}

impl Walk {
    fn report(&mut self, ground: Ground, part: &Part, message: String) {
        self.faults.push(Fault { ground, site: part.site(), message });
    }

    fn misfit(&mut self, part: &Part, message: String) {
        let is_in_schema = part.pointer.contains("/schema");
        self.report(if is_in_schema { Ground::Rule } else { Ground::Structure }, part, message);
    }

    fn shape(&mut self, part: &Part, shape: Shape) {
        let value = part.value;
        let is_schema = matches!(shape, Shape::Ref(Object::Schema));
        let (fits, wanted) = match shape {
            Shape::Anything => return,
            Shape::SchemaOrTruth if value.is_boolean() => return,
            _ if is_schema && self.is_later && value.is_boolean() => return,
            Shape::SchemaOrTruth => return self.shape(part, Shape::Ref(Object::Schema)),
            Shape::Text => (value.is_string(), "a string".into()),
            Shape::Truth => (value.is_boolean(), "true or false".into()),
            Shape::Number => (value.is_number(), "a number".into()),
            Shape::Count => (value.is_u64(), "a count".into()),
            Shape::Word(all) => (all.iter().any(|own| value == own), words::or(all)),
            Shape::List(_) => (value.is_array(), "a list".into()),
            Shape::Several(_) => (value.get(0).is_some(), "a list with something in it".into()),
            Shape::Map(_) | Shape::Is(_) | Shape::Ref(_) => (value.is_object(), "an object".into()),
        };
        if !fits {
            return self.misfit(part, format!("{} is not {wanted}", part.called()));
        }
        match shape {
            Shape::List(item) | Shape::Several(item) | Shape::Map(item) => {
                part.members().iter().for_each(|(_, member)| self.shape(member, *item));
            }
            Shape::Ref(_) if value.get("$ref").is_some() => self.reference(part),
            Shape::Is(object) | Shape::Ref(object) => self.object(part, object),
            _ => {}
        }
    }

    /// One into another file is not followed.
    fn reference(&mut self, holder: &Part) {
        let Some(part) = holder.get("$ref") else { return };
        self.shape(&part, Shape::Text);
        let is_inward =
            |target: &&str| target.starts_with('#') || target.starts_with("/components/");
        if let Some(target) = part.value.as_str().filter(is_inward)
            && holder.referent().is_none()
        {
            self.report(Ground::Name, &part, format!("the reference \"{target}\" leads nowhere"));
        }
    }

    fn object(&mut self, part: &Part, object: Object) {
        let has = |name: &str| part.value.get(name).is_some();
        let mut unknown = Vec::new();
        for (name, member) in part.members() {
            let later = object.later_field(&name).filter(|_| self.is_later);
            match later.or(object.field(&name)) {
                Some(shape) => self.shape(&member, shape),
                None => unknown.push((name, member)),
            }
        }
        let mut required = object.required().to_vec();
        if object == Object::SecurityScheme {
            required.extend(objects::scheme_fields(part.value["type"].as_str().unwrap_or("")));
        }
        let is_optional = |name: &&str| self.is_later && ["paths", "responses"].contains(name);
        required.retain(|name| !has(name) && !is_optional(name));
        for (name, member) in unknown {
            let meant = words::nearest(&name, object.field_names().filter(|own| !has(own)));
            // One slip is one fault, and a description without its version was once not seen at all.
            let was_required =
                required.extract_if(.., |own| Some(*own) == meant).any(|own| own != "openapi");
            let hint = meant.map(|meant| format!(" (`{meant}` is)")).unwrap_or_default();
            let message = format!("`{name}` is no field of {}{hint}", part.called());
            if was_required {
                self.misfit(&member, message)
            } else {
                self.report(Ground::Rule, &member, message)
            }
        }
        for name in required {
            self.misfit(part, format!("{} has no `{name}`", part.called()));
        }
        self.rules(part, object);
    }

    fn rules(&mut self, part: &Part, object: Object) {
        let has = |name: &str| part.value.get(name).is_some();
        let text = |name: &str| part.value[name].as_str().unwrap_or("");
        let mut broken = Vec::new();
        let mut forbid = |is_so: bool, what: &str| broken.extend(is_so.then(|| what.to_owned()));
        let is_parameter = matches!(object, Object::Parameter | Object::Header);
        if is_parameter || object == Object::MediaType {
            forbid(has("example") && has("examples"), "has both `example` and `examples`");
        }
        if is_parameter {
            forbid(has("schema") == has("content"), "needs either `schema` or `content`");
            let types = part.value["content"].as_object();
            forbid(types.is_some_and(|own| own.len() != 1), "needs just one media type");
        }
        match object {
            Object::Parameter => {
                let is_optional = part.value["required"] != true;
                forbid(text("in") == "path" && is_optional, "is in the path, but not required");
                let is_styled = objects::styles(text("in")).contains(&text("style"));
                forbid(has("style") && !is_styled, "has a style that its location does not");
            }
            Object::Responses => forbid(part.members().is_empty(), "is empty"),
            Object::Link => {
                forbid(has("operationId") && has("operationRef"), "names its operation twice")
            }
            Object::Root => self.repeats(part, "tags"),
            Object::PathItem => {
                self.repeats(part, "parameters");
                self.reference(part);
            }
            Object::Operation => {
                self.repeats(part, "parameters");
                if let Some(id) = part.get("operationId")
                    && !self.operation_ids.insert(id.value.to_string())
                {
                    self.report(
                        Ground::Name,
                        &id,
                        format!("the operationId {} is used twice", id.value),
                    );
                }
            }
            Object::Schema => self.schema(part),
            _ => {}
        }
        for what in broken {
            self.report(Ground::Rule, part, format!("{} {what}", part.called()));
        }
    }

    /// In a list of tags, of parameters or of names.
    fn repeats(&mut self, owner: &Part, list: &str) {
        let mut seen = BTreeSet::new();
        for (_, item) in owner.get(list).iter().flat_map(Part::members) {
            let Some(Part { value, .. }) = item.clone().resolved() else { continue };
            let name = value.as_str().or(value["name"].as_str());
            if let Some(name) = name.filter(|name| !seen.insert((*name, value["in"].as_str()))) {
                self.report(Ground::Rule, &item, format!("`{name}` is in `{list}` twice"));
            }
        }
    }

    fn schema(&mut self, part: &Part) {
        let value = part.value;
        if let Some(declared) = part.get("type") {
            let listed = declared.value.as_array().filter(|_| self.is_later);
            for name in listed.map_or(std::slice::from_ref(declared.value), |own| own) {
                let is_type =
                    TYPES.iter().any(|own| name == own) || (self.is_later && name == "null");
                if !is_type {
                    let is_word = name.is_string() && name != "null";
                    let ground = if is_word { Ground::Name } else { Ground::Rule };
                    self.report(ground, &declared, format!("{name} is not a type"));
                }
            }
        }
        if value["type"] == "array" && value.get("items").is_none() && !self.is_later {
            self.report(
                Ground::NoItems,
                part,
                format!("the array `{}` has no `items`", part.key()),
            );
        }
        if let Some(default) = part.get("default").filter(|own| !is_instance(own.value, value)) {
            self.report(
                Ground::Rule,
                &default,
                format!("the default of {} does not fit it", part.called()),
            );
        }
        self.repeats(part, "required");
        let is_composed = ["allOf", "oneOf", "anyOf", "not"]
            .iter()
            .any(|own| part.pointer.contains(&format!("/{own}")));
        let is_open = value["additionalProperties"].is_object()
            || (value.get("properties").or(value.get("allOf"))).is_none();
        let listed = properties(part, 0);
        for (_, name) in part.get("required").iter().flat_map(Part::members) {
            if !is_composed
                && !is_open
                && name.value.as_str().is_some_and(|own| !listed.contains(own))
            {
                let message = format!(
                    "{} requires {}, which is not among its properties",
                    part.called(),
                    name.value
                );
                let ground = if value.get("allOf").is_some() {
                    Ground::Rule
                } else {
                    Ground::UnlistedMember
                };
                self.report(ground, &name, message);
            }
        }
    }

    fn path_parameters(&mut self, path: &str, operation: &Part) {
        let in_path = operation.parameters().into_iter().filter(|own| own.value["in"] == "path");
        let declared = BTreeSet::from_iter(in_path.filter_map(|own| own.value["name"].as_str()));
        let used = path.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
        for name in declared.symmetric_difference(&used.collect()) {
            let message =
                format!("`{name}` is not both a path parameter of {path} and a part of it");
            self.report(Ground::Rule, operation, message);
        }
    }
}

/// The names of a schema's properties, with those of the schemas that it is made of.
fn properties(schema: &Part, depth: usize) -> BTreeSet<String> {
    let members = |name| schema.get(name).into_iter().flat_map(|own| own.members());
    let parts = ["allOf", "oneOf", "anyOf"].into_iter().flat_map(members).filter(|_| depth < 4);
    let inherited =
        parts.filter_map(|(_, own)| own.resolved()).flat_map(|own| properties(&own, depth + 1));
    members("properties").map(|(name, _)| name).chain(inherited).collect()
}

/// By its type and its enumeration.
fn is_instance(value: &Value, schema: &Value) -> bool {
    let has_type = match schema["type"].as_str() {
        _ if value.is_null() && schema["nullable"] == true => return true,
        Some("string") => value.is_string(),
        Some("number") => value.is_number(),
        Some("integer") => value.is_i64() || value.is_u64(),
        Some("boolean") => value.is_boolean(),
        Some("array") => value.is_array(),
        Some("object") => value.is_object(),
        _ => true,
    };
    has_type && schema["enum"].as_array().is_none_or(|all| all.contains(value))
}
