//! The JSON bodies of Versions, PlannedChangePoll and GetChangeSet.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::endpoint::{CHANGE_SET_MEMBERS, Endpoint};
use super::json::{parse, span_of};
use super::xml_body;
use crate::audit::Description;
use crate::datatype::{Scope, Type};
use crate::diagnostic::{Remark, rules};
use crate::input::{Head, Message, StartLine};
use crate::lost::{bundle, rules::has_zone};
use crate::validate::Assessment;
use crate::words::{self, quoted};

rules! {
    SCHEMA: Error, "poll-schema", "draft -18, section 8",
        "The JSON body does not fit the OpenAPI description. Members that the description does not \
         know are ignored, as section 3 requires.";
    TIME: Error, "poll-effective-time", "draft -18, section 8",
        "changeSetEffective is a date and time with a required time zone, such as \
         2027-01-01T00:00:00-05:00. Without the zone, a client cannot know when the change applies.";
    MAJOR_VERSION: Error, "poll-major-version", "draft -18, section 3",
        "Versions has one entry for each major version, which gives its highest minor version.";
    MEMBER: Note, "poll-member", "draft -18, sections 3 and 8",
        "The text says that a ChangeSet has an identifier, a date and partial locations, and the \
         OpenAPI description requires none of them. Both readings are accepted.";
    PARTIAL_LOCATIONS: Note, "poll-partial-locations", "draft -18, sections 3 and 8",
        "The text makes partialLocationList a list of lists, and the OpenAPI description makes it \
         one flat list. Both are accepted, but a peer may have implemented the other.";
    MEDIA_TYPE_CONFLICT: Note, "poll-media-type-conflict", "draft -18, sections 1 and 8",
        "The text defines a JSON interface, and the OpenAPI description declares application/xml. \
         Both labels are accepted on a JSON body. An XML body is not checked, since the draft \
         defines no XML form.";
    MEDIA_TYPE: Warning, "poll-media-type", "draft -18, sections 1 and 8",
        "A poll response is labelled neither as JSON nor as the description's application/xml.";
    PARAMETER: Note, "poll-parameter", "draft -18, sections 3 and 8",
        "The text has a client poll with its last changeSetId, and the OpenAPI description gives \
         the poll no parameter. Polls with and without one are accepted.";
    WRONG_CHANGE_SET: Error, "poll-change-set-id", "draft -18, section 3",
        "GetChangeSet returns the ChangeSet that the request names.";
}

/// The schema of each endpoint's answer, where the description has one that compiles.
type Answers = (boon::Schemas, [Option<boon::SchemaIndex>; 3]);

/// By default it compiles the bundled description, and only when a JSON body turns up.
#[derive(Default)]
pub struct PollChecker(std::cell::OnceCell<Answers>);

fn compile(description: Option<&Description>) -> Answers {
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    let Some(description) = description else { return (schemas, [None; 3]) };
    // With no loaders, a reference to a file or an address leads nowhere.
    compiler.use_loader(Box::new(boon::SchemeUrlLoader::new()));
    let is_added = compiler.add_resource("urn:lost:openapi", as_json_schema(description)).is_ok();
    let operations = description.operations();
    let compiled = Endpoint::ALL.map(|(_, path, _)| {
        let answer =
            operations.iter().find(|(own, _)| is_added && own.contains(path))?.1.answer()?;
        let pointer =
            percent_encoding::utf8_percent_encode(&answer.pointer, percent_encoding::CONTROLS);
        compiler.compile(&format!("urn:lost:openapi#{pointer}"), &mut schemas).ok()
    });
    (schemas, compiled)
}

/// With `nullable` in JSON Schema's words, and the list of lists of the text beside a flat list.
fn as_json_schema(description: &Description) -> Value {
    let mut schema = description.root().value.clone();
    for (key, part) in description.root().descendants().into_iter().rev() {
        let Some(value) = schema.pointer_mut(&part.pointer) else { continue };
        let item = part.get("items").and_then(|item| item.resolved());
        if key == "partialLocationList" && item.is_some_and(|own| own.value["type"] == "object") {
            let items = value["items"].take();
            value["items"] =
                json!({"if": {"type": "array"}, "then": {"items": items}, "else": items});
        }
        if value["nullable"] == true && value["type"].is_string() {
            value["type"] = json!([value["type"], "null"]);
        }
    }
    schema
}

impl PollChecker {
    /// For a draft's own description. A body that it has no schema for is not this checker's.
    pub fn under(description: Option<&Description>) -> Self {
        Self(compile(description).into())
    }

    /// None if `message` is not one of the poll interface's. `insists` when the user named it.
    pub fn assess(
        &self,
        message: &Message,
        request: Option<&Message>,
        insists: bool,
    ) -> Option<Assessment> {
        let target = request.and_then(|request| match &request.head.as_ref()?.start {
            StartLine::Request { target, .. } => Some(target.as_str()),
            StartLine::Response { .. } => None,
        });
        let is_query = request.and_then(Message::method).is_none_or(|method| method != "OPTIONS");
        let (text, asked) =
            (message.body(), target.and_then(Endpoint::of_target).filter(|_| is_query));
        // A request for something else says more than the naming of the file.
        let insists = insists && target.is_none();
        let is_success = matches!(
            message.head,
            None | Some(Head { start: StartLine::Response { status: 200..300 }, .. })
        );
        if is_success && (asked.is_some() || insists) && xml_body::is_xml(message) {
            return xml_body::assess(message, asked.is_some(), &MEDIA_TYPE_CONFLICT);
        }
        (is_success && (asked.is_some() || text.trim_start().starts_with(['{', '['])))
            .then_some(())?;
        let is_ours = (insists && message.head.is_none())
            || asked.is_some()
            || text.trim_start().starts_with('{')
                && ["\"changeSetEffective\"", "\"partialLocationList\"", "\"major\""]
                    .iter()
                    .any(|member| text.contains(member));
        let body = match parse(message) {
            Ok(body) => body,
            Err(assessment) => return is_ours.then_some(assessment),
        };
        // A list of strings could answer any request.
        let by_shape = Endpoint::of_body(&body)
            .filter(|&endpoint| endpoint != Endpoint::Poll || insists || body.is_object());
        let fallback = match body.as_array() {
            Some(items) => items
                .iter()
                .any(|item| !item.is_object() || item.get("changeSetId").is_some())
                .then_some(Endpoint::Poll),
            None => body.get("versions").map(|_| Endpoint::Versions),
        };
        let endpoint = asked.or(by_shape).or(fallback.filter(|_| insists))?;
        if let Some(remark) = wrapping(&body, text) {
            return Some(Assessment::of_body(vec![remark], message));
        }
        let mut remarks = self.against_description(endpoint, &body, text)?;
        match endpoint {
            Endpoint::Versions => remarks.extend(versions(&body, text)),
            Endpoint::ChangeSet => remarks.extend(change_set(&body, text, target)),
            Endpoint::Poll => {}
        }
        let mut assessment = Assessment::of_body(remarks, message);
        assessment
            .remarks
            .extend(message.head.iter().flat_map(|head| transport(head, endpoint, target)));
        Some(assessment)
    }

    fn against_description(
        &self,
        endpoint: Endpoint,
        body: &Value,
        text: &str,
    ) -> Option<Vec<Remark>> {
        let (schemas, indices) =
            self.0.get_or_init(|| compile(Description::parse(&bundle::openapi()).ok().as_ref()));
        let mut errors: Vec<_> =
            schemas.validate(body, indices[endpoint as usize]?).err().into_iter().collect();
        let mut remarks = Vec::new();
        while let Some(error) = errors.pop().filter(|_| remarks.len() < MOST_LOCATED) {
            if error.causes.is_empty() {
                let pointer = error.instance_location.to_string();
                let called = if pointer.is_empty() { "the body" } else { &pointer };
                let (message, help) = match &error.kind {
                    boon::ErrorKind::Required { want } => {
                        let names = words::and(want.iter().map(|name| format!("`{name}`")));
                        (format!("{called} lacks {names}"), "add what is missing".to_owned())
                    }
                    boon::ErrorKind::Type { got, want } => (
                        format!("{called} has the type {got}"),
                        format!("expected the type {}", words::or(want.iter())),
                    ),
                    other => (format!("{called}: {other}"), "see the OpenAPI description".into()),
                };
                remarks.push(SCHEMA.at(span_of(text, &pointer), message, help));
            }
            errors.extend(error.causes.into_iter().rev());
        }
        Some(remarks)
    }
}

/// Each one costs a pass over the body.
const MOST_LOCATED: usize = 20;

/// Two slips that hide the real body, so that nothing else is worth saying.
fn wrapping(body: &Value, text: &str) -> Option<Remark> {
    let inner = body
        .as_str()
        .and_then(|quoted| serde_json::from_str::<Value>(quoted).ok())
        .filter(|inner| inner.is_object() || inner.is_array());
    let unwrap = Endpoint::of_wrapper(inner.as_ref().unwrap_or(body)).map(|(_, name)| {
        format!(
            "send the value of `{name}` itself: that is the name of its schema, not of a member"
        )
    });
    let (message, help) = match (inner.is_some(), unwrap) {
        (true, unwrap) => (
            "the JSON is encoded twice, so the body is one string",
            format!(
                "serialise it only once{}",
                unwrap.map(|also| format!(", and {also}")).unwrap_or_default()
            ),
        ),
        (false, unwrap) => ("the body is wrapped in an extra object", unwrap?),
    };
    Some(SCHEMA.at(span_of(text, ""), message, help))
}

fn versions(body: &Value, text: &str) -> Vec<Remark> {
    let mut seen = BTreeSet::new();
    let majors = body["versions"]
        .as_array()
        .into_iter()
        .flatten()
        .enumerate()
        .filter_map(|(index, version)| Some((index, version["major"].as_i64()?)));
    let repeated = majors.filter(|&(_, major)| !seen.insert(major)).take(MOST_LOCATED);
    repeated
        .map(|(index, major)| {
            MAJOR_VERSION.at(
                span_of(text, &format!("/versions/{index}")),
                format!("major version {major} is listed twice"),
                "keep only the entry with its highest minor version",
            )
        })
        .collect()
}

fn parameter(target: Option<&str>) -> Option<String> {
    let value =
        target?.split_once('?')?.1.split('&').find_map(|pair| pair.strip_prefix("changeSetId="))?;
    Some(percent_encoding::percent_decode_str(value).decode_utf8_lossy().into())
}

fn change_set(body: &Value, text: &str, target: Option<&str>) -> Vec<Remark> {
    let mut remarks = Vec::new();
    if let Some(time) = body["changeSetEffective"].as_str() {
        let span = span_of(text, "/changeSetEffective");
        if !Type::named("dateTime").accepts(&time.to_ascii_uppercase(), Scope::Bare) {
            remarks.push(TIME.at(
                span,
                format!("changeSetEffective is {}, which is not a date and time", quoted(time)),
                "write it like 2027-01-01T00:00:00Z",
            ));
        } else if !has_zone(&time.to_ascii_uppercase()) {
            remarks.push(TIME.at(
                span,
                "changeSetEffective has no time zone",
                "add Z for UTC, or an offset such as -05:00",
            ));
        }
    }
    let absent: Vec<String> = CHANGE_SET_MEMBERS
        .iter()
        .filter(|member| body.get(member).is_none())
        .map(|member| format!("`{member}`"))
        .collect();
    if body.is_object() && !absent.is_empty() {
        remarks.push(MEMBER.at(
            span_of(text, ""),
            format!("the ChangeSet has no {}", words::or(absent)),
            "the draft's text expects all three members, though its OpenAPI description does not",
        ));
    }
    if let Some(first) = body["partialLocationList"].get(0) {
        let (shape, side, other) = if first.is_array() {
            ("a list of lists", "text", "OpenAPI description")
        } else {
            ("a flat list", "OpenAPI description", "text")
        };
        remarks.push(PARTIAL_LOCATIONS.at(
            span_of(text, "/partialLocationList"),
            format!("partialLocationList is {shape}, as in the draft's {side} but not its {other}"),
            "agree on the form with your peers",
        ));
    }
    if let (Some(asked), Some(given)) = (parameter(target), body["changeSetId"].as_str())
        && asked != given
        && asked.replace('+', " ") != given
    {
        remarks.push(WRONG_CHANGE_SET.at(
            span_of(text, "/changeSetId"),
            format!("the request asked for the ChangeSet {}", quoted(&asked)),
            "return that one",
        ));
    }
    remarks
}

fn transport(head: &Head, endpoint: Endpoint, target: Option<&str>) -> Vec<Remark> {
    let span = head.span_of("Content-Type");
    let media_type = match head.media_type().as_deref() {
        Some("application/json") => MEDIA_TYPE_CONFLICT.at(span, "application/json follows the draft's text; its OpenAPI description says application/xml", "keep it: the body is JSON"),
        Some("application/xml") => MEDIA_TYPE_CONFLICT.at(span, "application/xml follows the draft's OpenAPI description; its text says JSON", "application/json is what the body is"),
        _ => MEDIA_TYPE.at(span, "this JSON body is not labelled as JSON", "send Content-Type: application/json"),
    };
    let with_id = (endpoint == Endpoint::Poll && parameter(target).is_some())
        .then(|| PARAMETER.at(head.start_span(), "the poll carried a changeSetId, as in the draft's text; its OpenAPI description has no such parameter", "agree on the parameter with your peers"));
    std::iter::once(media_type).chain(with_id).collect()
}
