//! Holds the OpenAPI description to what the draft's text requires of the poll interface.

use std::sync::Arc;

use crate::audit::{Description, Part, conflict, sentence_with};
use crate::finding::{Citation, Finding};
use crate::source::{Document, Source, SourceError};
use crate::words;

/// What is wrong, and the lines that show it.
type Breach = (String, Vec<Citation>);

/// A requirement of the text, and the lines of the description that go against it.
struct Requirement {
    id: &'static str,
    /// The text states it if it has a sentence with all the phrases of one of these.
    stated_by: &'static [&'static [&'static str]],
    check: fn(&Description) -> Option<Breach>,
}

const REQUIREMENTS: [Requirement; 3] = [
    Requirement { id: "media-type", stated_by: &[&["JSON", "interface"]], check: media_type },
    Requirement {
        id: "poll-parameter",
        stated_by: &[&["last changeSetId", "next poll"], &["last ID", "poll"]],
        check: poll_parameter,
    },
    Requirement {
        id: "partial-location-list",
        stated_by: &[&["partial location is an array"], &["partial location is a list"]],
        check: partial_locations,
    },
];

/// Without the draft's text, the requirements are taken to be those of -18.
pub fn audit(source: &Arc<Source>, document: Option<&Document>) -> Vec<Finding> {
    let cite = |error: &SourceError| Citation::new(&error.site, "openapi", None);
    let description = match Description::parse(source) {
        Ok(description) => description,
        Err(error) => {
            return vec![conflict(
                "openapi/syntax",
                format!("The OpenAPI description is not valid YAML: {}.", error.message),
                vec![cite(&error)],
            )];
        }
    };
    let faults = description.faults();
    let invalid = (!faults.is_empty()).then(|| {
        let title = format!(
            "The OpenAPI description is not valid: {}.",
            words::and(faults.iter().map(|fault| &fault.message))
        );
        Finding {
            cases: faults.iter().map(|fault| format!("openapi: {}", fault.message)).collect(),
            ..conflict("openapi/validity", title, faults.iter().map(cite).collect())
        }
    });
    let contradiction = |requirement: &Requirement| {
        let (title, mut sites) = (requirement.check)(&description)?;
        if let Some(document) = document {
            let (site, phrase) = requirement
                .stated_by
                .iter()
                .find_map(|phrases| Some((sentence_with(document, phrases)?, phrases[0])))?;
            sites.push(Citation::new(&site, phrase, None));
        }
        Some(conflict(&format!("openapi/{}", requirement.id), title, sites))
    };
    invalid.into_iter().chain(REQUIREMENTS.iter().filter_map(contradiction)).collect()
}

fn media_type(description: &Description) -> Option<Breach> {
    let responses = description.operations().into_iter().flat_map(|(path, operation)| {
        operation
            .get("responses")
            .into_iter()
            .flat_map(|all| all.members())
            .map(move |(status, response)| (path.clone(), status, response))
    });
    let offered = responses.filter(|(_, status, _)| status.starts_with('2')).filter_map(
        |(path, _, response)| Some((path, response.resolved()?.get("content")?.members())),
    );
    let wrong: Vec<(String, (String, Part))> = offered
        .filter(|(_, types)| !types.iter().any(|(name, _)| name.contains("json")))
        .filter_map(|(path, types)| Some((path, types.into_iter().next()?)))
        .collect();
    let title = format!(
        "The OpenAPI description declares {} for responses, but the text defines a JSON interface.",
        wrong.first()?.1.0
    );
    Some((
        title,
        wrong.iter().map(|(path, (_, part))| Citation::new(&part.site(), path, None)).collect(),
    ))
}

fn poll_parameter(description: &Description) -> Option<Breach> {
    let (path, operation) = description
        .operations()
        .into_iter()
        .find(|(path, _)| path.to_lowercase().contains("poll"))?;
    let owners = [
        Some(operation.clone()),
        description.root().get("paths").and_then(|paths| paths.get(&path)),
    ];
    let takes_input = owners
        .iter()
        .flatten()
        .filter_map(|owner| owner.get("parameters"))
        .any(|parameters| !parameters.members().is_empty());
    let title = format!(
        "In the OpenAPI description {path} takes no changeSetId, but the text has the client send the last one that it received."
    );
    (!takes_input && operation.get("requestBody").is_none())
        .then(|| (title, vec![Citation::new(&operation.site(), &path, None)]))
}

fn partial_locations(description: &Description) -> Option<Breach> {
    let (name, list) = description
        .root()
        .descendants()
        .into_iter()
        .find(|(key, _)| key == "partialLocationList")?;
    let item = list.clone().resolved()?.get("items")?.resolved()?;
    let is_array = |part: Part| part.resolved().is_some_and(|part| part.value["type"] == "array");
    let wraps_an_array = item.get("properties").is_some_and(|properties| {
        properties.members().into_iter().any(|(_, property)| is_array(property))
    });
    let title = "In the OpenAPI description partialLocationList is one flat list of elements, but the text describes a list of partial locations, each itself a list.";
    (!is_array(item) && !wraps_an_array)
        .then(|| (title.into(), vec![Citation::new(&list.site(), &name, None)]))
}
