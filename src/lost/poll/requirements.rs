//! What the text says of the poll interface, each thing as a test of the description.

use super::endpoint::Endpoint;
use crate::audit::{Description, Part, sentence_with, sentences};
use crate::finding::{Citation, Formerly};
use crate::source::Document;
use crate::words;

pub struct Requirement {
    pub id: &'static str,
    /// The text states it if it has a sentence with all the phrases of one of these. With none,
    /// the check reads the text itself.
    pub stated_by: &'static [&'static [&'static str]],
    pub check: fn(&Terms) -> Option<Breach>,
    pub formerly: Formerly,
}

pub struct Breach {
    pub title: String,
    pub sites: Vec<Citation>,
    pub advice: String,
    /// What tells it from another breach of the same requirement.
    pub cases: Vec<String>,
}

pub static REQUIREMENTS: [Requirement; 11] = [
    Requirement {
        id: "media-type",
        stated_by: &[&["JSON", "interface"]],
        check: media_type,
        formerly: Formerly::Listed,
    },
    Requirement {
        id: "poll-parameter",
        stated_by: &[&["last changeSetId", "next poll"], &["last ID", "poll"]],
        check: poll_parameter,
        formerly: Formerly::Listed,
    },
    Requirement {
        id: "partial-location-list",
        stated_by: &[&["partial location is an array"], &["partial location is a list"]],
        check: partial_locations,
        formerly: Formerly::Listed,
    },
    later("endpoint", &[], endpoints),
    later("member", &[], members),
    later(
        "first-poll",
        &[&["poll without", "ID"], &["omitting the changeSetId"], &["omit", "poll", " ID"]],
        first_poll,
    ),
    later(
        "change-set-parameter",
        &[&["GetChangeSet", "accepts"], &["GetChangeSet", "takes"], &["GetChangeSet", "given"]],
        change_set_parameter,
    ),
    later("id-type", &[&["changeSetId is a string"], &["changeSetIds are strings"]], id_type),
    later(
        "poll-answer",
        &[&["list of changeSetIds", "poll"], &["array of changeSetIds", "poll"]],
        poll_answer,
    ),
    later("versions", &[&["major and minor", "integers"]], versions),
    later(
        "partial-location",
        &[&["partial location is", "name and value pairs"]],
        partial_location,
    ),
];

const fn later(
    id: &'static str,
    stated_by: &'static [&'static [&'static str]],
    check: fn(&Terms) -> Option<Breach>,
) -> Requirement {
    Requirement { id, stated_by, check, formerly: Formerly::Unseen }
}

/// A name in the text, and its line if there is a text.
type Named = (String, Option<Citation>);

/// The description, and the names that the text uses.
pub struct Terms<'a> {
    description: &'a Description,
    document: Option<&'a Document>,
    endpoints: Vec<Named>,
    members: Vec<Named>,
}

impl<'a> Terms<'a> {
    pub fn of(description: &'a Description, document: Option<&'a Document>) -> Self {
        let bundled = |names: &[&str]| names.iter().map(|name| (name.to_string(), None)).collect();
        let paths = Endpoint::ALL.map(|(_, path, _)| &path[1..]);
        Self {
            description,
            document,
            endpoints: document.map_or_else(|| bundled(&paths), listed_endpoints),
            members: document
                .map_or_else(|| bundled(&["changeSetId", "changeSetEffective"]), named_members),
        }
    }

    pub fn has_all_endpoints(&self) -> bool {
        endpoints(self).is_none()
    }

    /// The operations whose path has `word` in it, whatever its case.
    fn calls(&self, word: &str) -> Vec<(String, Part<'a>)> {
        let mut operations = self.description.operations();
        operations.retain(|(path, _)| path.to_lowercase().contains(word));
        operations
    }

    fn change_set_calls(&self) -> Vec<(String, Part<'a>)> {
        self.calls("getchangeset")
    }

    fn change_set(&self) -> Option<Part<'a>> {
        self.change_set_calls().iter().find_map(|(_, call)| call.answer())
    }

    fn states(&self, phrases: &[&str]) -> bool {
        self.document.is_none_or(|document| sentence_with(document, phrases).is_some())
    }
}

/// Each "Name, which …" in a section that speaks of endpoints.
fn listed_endpoints(document: &Document) -> Vec<Named> {
    let sections = document.prose().filter(|prose| prose.text.contains("endpoints:"));
    let named = sections.flat_map(sentences).filter_map(|sentence| {
        let (before, _) = sentence.text.split_once(", which")?;
        // In XML the items of a list have no numbers, so the first follows the colon.
        let name = before.rsplit([':', '*', '-']).next()?.trim().trim_matches(['"', '/']);
        let is_name =
            name.starts_with(char::is_uppercase) && name.chars().all(char::is_alphanumeric);
        is_name.then(|| (name.into(), Some(sentence.cite(&format!("{name},")))))
    });
    named.collect()
}

/// The names in parentheses where the text says what a ChangeSet contains.
fn named_members(document: &Document) -> Vec<Named> {
    let Some(sentence) = sentence_with(document, &["ChangeSet", "contains", "("]) else {
        return Vec::new();
    };
    let inner = sentence
        .text
        .split('(')
        .skip(1)
        .filter_map(|rest| Some(rest.split_once(')')?.0.trim_matches('"')));
    let is_name = |word: &&str| {
        word.starts_with(char::is_lowercase) && word.chars().all(char::is_alphanumeric)
    };
    inner.filter(is_name).map(|name| (name.into(), Some(sentence.cite(name)))).collect()
}

fn cite(part: &Part) -> Citation {
    Citation::new(&part.site(), &part.key(), None)
}

fn breach(title: String, site: Citation, advice: &str) -> Breach {
    Breach { title, sites: vec![site], advice: advice.into(), cases: Vec::new() }
}

/// One breach for several, each of which continues "In the OpenAPI description".
fn several(faults: Vec<(String, Vec<Citation>)>, but: &str, advice: &str) -> Option<Breach> {
    let (cases, sites): (Vec<String>, Vec<_>) = faults.into_iter().unzip();
    cases.first()?;
    let title = format!("In the OpenAPI description {}, but {but}.", words::and(&cases));
    Some(Breach { title, sites: sites.concat(), advice: advice.into(), cases })
}

/// The type that a schema states, if it is none of `wanted`.
fn other_type<'a>(schema: &Part<'a>, wanted: &str) -> Option<(&'a str, Part<'a>)> {
    let stated = schema.clone().resolved()?.get("type")?;
    Some((stated.value.as_str().filter(|own| *own != wanted)?, stated))
}

/// Every property in a schema, at any depth and through references.
fn properties<'a>(schema: &Part<'a>, depth: usize) -> Vec<(String, Part<'a>)> {
    let Some(schema) = schema.clone().resolved().filter(|_| depth < 8) else { return Vec::new() };
    let members = |name| schema.get(name).into_iter().flat_map(|own| own.members());
    let parts = ["properties", "allOf", "oneOf", "anyOf"].into_iter().flat_map(members);
    let inner = parts.map(|(_, own)| own).chain(schema.get("items")).take(16);
    members("properties")
        .chain(inner.flat_map(|own| properties(&own, depth + 1)))
        .take(200)
        .collect()
}

fn is_array(schema: &Part) -> bool {
    schema.clone().resolved().is_some_and(|own| own.value["type"] == "array")
}

fn media_type(terms: &Terms) -> Option<Breach> {
    let operations = terms.description.operations();
    let offered = operations
        .iter()
        .flat_map(|(path, call)| call.answers().into_iter().map(move |own| (path, own)));
    let wrong: Vec<(&String, (String, Part))> = offered
        .filter(|(_, types)| !types.iter().any(|(name, _)| name.contains("json")))
        .filter_map(|(path, types)| Some((path, types.into_iter().next()?)))
        .collect();
    // By type and number, so that an endpoint may be renamed.
    let case = |at: usize| {
        let name = &wrong[at].1.0;
        let count = wrong[..=at].iter().filter(|(_, (own, _))| own == name).count();
        format!("{name} for {}", words::count(count, "response"))
    };
    Some(Breach {
        title: format!(
            "The OpenAPI description declares {} for responses, but the text defines a JSON interface.",
            wrong.first()?.1.0
        ),
        sites: wrong
            .iter()
            .map(|(path, (_, part))| Citation::new(&part.site(), path, None))
            .collect(),
        advice: "Declare application/json.".into(),
        cases: (0..wrong.len()).map(case).collect(),
    })
}

/// The path, if none of `calls` takes a parameter or a body.
fn without_input<'a>(calls: Vec<(String, Part<'a>)>) -> Option<(String, Citation)> {
    let takes_input =
        |call: &Part| !call.parameters().is_empty() || call.get("requestBody").is_some();
    let (path, call) = calls.first().filter(|_| calls.iter().all(|(_, own)| !takes_input(own)))?;
    Some((path.clone(), Citation::new(&call.site(), path, None)))
}

fn poll_parameter(terms: &Terms) -> Option<Breach> {
    let (path, site) = without_input(terms.calls("poll"))?;
    let title = format!(
        "In the OpenAPI description {path} takes no changeSetId, but the text has the client send the last one that it received."
    );
    Some(breach(title, site, "Give it an optional parameter changeSetId."))
}

fn change_set_parameter(terms: &Terms) -> Option<Breach> {
    let (path, site) = without_input(terms.change_set_calls())?;
    let faults = vec![(format!("{path} takes no id"), vec![site])];
    several(faults, "the text has it accept a changeSetId", "Give it a parameter changeSetId.")
}

fn ids<'a>(call: &Part<'a>) -> impl Iterator<Item = Part<'a>> + use<'a> {
    let is_id =
        |name: &str| name.to_lowercase().contains("changeset") || name.eq_ignore_ascii_case("id");
    let is_query = |own: &Part| own.value["in"] != "header" && own.value["in"] != "cookie";
    let parameters = Vec::from_iter(call.parameters().into_iter().filter(is_query));
    let is_alone = parameters.len() == 1;
    parameters
        .into_iter()
        .filter(move |own| is_alone || own.value["name"].as_str().is_some_and(is_id))
}

fn first_poll(terms: &Terms) -> Option<Breach> {
    let demand = |(path, call): &(String, Part)| {
        let required = ids(call).find(|id| id.value["required"] == true)?.get("required")?;
        Some((format!("{path} requires an id"), vec![cite(&required)]))
    };
    let faults: Option<Vec<_>> = terms.calls("poll").iter().map(demand).collect();
    several(faults?, "the text has a new client poll without one", "Make the parameter optional.")
}

fn partial_location_list<'a>(terms: &Terms<'a>) -> Option<Part<'a>> {
    let mut all = terms.description.root().descendants().into_iter();
    all.find(|(key, _)| key == "partialLocationList").map(|(_, list)| list).or_else(|| {
        let members = properties(&terms.change_set()?, 0);
        members.into_iter().map(|(_, own)| own).find(is_array)
    })
}

fn partial_locations(terms: &Terms) -> Option<Breach> {
    let list = partial_location_list(terms)?;
    let item = list.clone().resolved()?.get("items")?.resolved()?;
    let title = format!(
        "In the OpenAPI description {} is one flat list of elements, but the text describes a list of partial locations, each itself a list.",
        list.key()
    );
    (!holds_a_list(&item)).then(|| breach(title, cite(&list), "Make its items arrays."))
}

fn partial_location(terms: &Terms) -> Option<Breach> {
    let list = partial_location_list(terms)?;
    let names =
        Vec::from_iter(properties(&list, 0).into_iter().map(|(name, _)| name.to_lowercase()));
    let has = |words: &[&str]| {
        names
            .iter()
            .any(|name| words.iter().any(|word| name.starts_with(word) || name.ends_with(word)))
    };
    let lacks_namespace =
        terms.states(&["partial location is", "namespace"]) && !has(&["namespace", "ns"]);
    let lacks = [
        (lacks_namespace, "namespace"),
        (!has(&["name", "type", "element"]), "name"),
        (!has(&["val"]), "value"),
    ];
    let fault =
        |(_, what)| (format!("an element of a partial location has no {what}"), vec![cite(&list)]);
    several(
        lacks.into_iter().filter(|own| own.0).map(fault).collect(),
        "the text gives it one",
        "Add the member.",
    )
}

fn endpoints(terms: &Terms) -> Option<Breach> {
    let operations = terms.description.operations();
    let paths = terms.description.root().get("paths").unwrap_or(terms.description.root());
    let is_missing = |(name, _): &&Named| {
        operations.iter().all(|(path, _)| path.split('/').all(|step| step != name))
    };
    let fault = |(name, site): &Named| {
        (
            format!("there is no path /{name}"),
            [cite(&paths)].into_iter().chain(site.clone()).collect(),
        )
    };
    let faults = terms.endpoints.iter().filter(is_missing).map(fault).collect();
    several(faults, "the text names that endpoint", "Give each endpoint one name in both.")
}

fn members(terms: &Terms) -> Option<Breach> {
    let (path, call) = terms.change_set_calls().into_iter().next()?;
    let lead = "the text says otherwise of a ChangeSet";
    let advice = "Give each member one name and one type in both.";
    let Some(change_set) = call.answer() else {
        let is_bare =
            call.answers().iter().flatten().all(|(_, media)| media.get("schema").is_none());
        let faults = is_bare.then(|| (format!("{path} returns no object"), vec![cite(&call)]));
        return several(Vec::from_iter(faults), lead, advice);
    };
    let own = properties(&change_set, 0);
    let fault = |(name, site): &Named| {
        let (words, part) = match own.iter().find(|(own, _)| own == name) {
            None => (format!("{path} returns no `{name}`"), change_set.clone()),
            // The id has a requirement of its own.
            Some(_) if name.ends_with("Id") || !name.contains("Effective") => return None,
            Some((_, member)) => {
                let (stated, part) = other_type(member, "string")?;
                (format!("the date `{name}` has the type {stated}"), part)
            }
        };
        Some((words, [cite(&part)].into_iter().chain(site.clone()).collect()))
    };
    let mut faults = Vec::from_iter(terms.members.iter().filter_map(fault));
    let is_listed = partial_location_list(terms).is_some_and(|list| is_array(&list));
    if !is_listed && terms.states(&["ChangeSet", "array of partial locations"]) {
        faults.push((
            format!("{path} returns no array of partial locations"),
            vec![cite(&change_set)],
        ));
    }
    faults
        .extend(other_type(&change_set, "object").map(|(stated, part)| {
            (format!("{path} returns the type {stated}"), vec![cite(&part)])
        }));
    several(faults, lead, advice)
}

fn id_type(terms: &Terms) -> Option<Breach> {
    let calls = [terms.calls("poll"), terms.change_set_calls()].concat();
    let parameters = calls.iter().flat_map(|(path, call)| {
        ids(call)
            .filter_map(move |id| Some((format!("the parameter of {path}"), id.get("schema")?)))
    });
    let members = terms.change_set().into_iter().flat_map(|own| properties(&own, 0));
    let members = members.filter(|(name, _)| name == "changeSetId");
    let listed = terms.calls("poll").into_iter().filter_map(|(path, call)| {
        Some((format!("an id that {path} returns"), call.answer()?.get("items")?))
    });
    let places =
        parameters.chain(members.map(|(name, own)| (format!("`{name}`"), own))).chain(listed);
    let fault = |(place, schema): (String, Part)| {
        let (stated, part) = other_type(&schema, "string")?;
        Some((format!("{place} has the type {stated}"), vec![cite(&part)]))
    };
    several(
        places.filter_map(fault).collect(),
        "the text makes an id a string",
        "Give it the type string.",
    )
}

/// Whether an answer is a list, or an object with one in it.
fn holds_a_list(answer: &Part) -> bool {
    is_array(answer) || properties(answer, 0).iter().any(|(_, own)| is_array(own))
}

fn poll_answer(terms: &Terms) -> Option<Breach> {
    let fault = |(path, call): (String, Part)| {
        let answer = call.answer().filter(|own| !holds_a_list(own))?;
        Some((format!("{path} returns no list"), vec![cite(&answer)]))
    };
    let faults = terms.calls("poll").into_iter().filter_map(fault).collect();
    several(
        faults,
        "the text has it return a list of changeSetIds",
        "Make its answer an array of strings.",
    )
}

fn versions(terms: &Terms) -> Option<Breach> {
    let (path, call) = terms.calls("version").into_iter().next()?;
    let answer = call.answer()?;
    let own = properties(&answer, 0);
    let fault = |word: &str| match own.iter().find(|(name, _)| name.to_lowercase().contains(word)) {
        None => Some((format!("{path} returns no {word} version"), vec![cite(&answer)])),
        Some((name, member)) => {
            let (stated, part) = other_type(member, "integer")?;
            Some((format!("`{name}` has the type {stated}"), vec![cite(&part)]))
        }
    };
    let mut faults = Vec::from_iter(["major", "minor"].into_iter().filter_map(fault));
    faults.extend(
        (!holds_a_list(&answer)).then(|| (format!("{path} returns no list"), vec![cite(&answer)])),
    );
    several(faults, "the text has a list of versions, each of two integers", "Follow the text.")
}
