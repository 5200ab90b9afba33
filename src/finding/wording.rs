//! The title of a schema difference.

use std::collections::BTreeSet;

use super::Group;
use crate::prove::{Cause, Kind};
use crate::side::Pair;
use crate::words::{self, capitalised, quoted};

/// More names than this go into a note, and the title counts them.
const IN_A_TITLE: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Named {
    Elements,
    Attributes,
}

fn one(name: &str, named: Named) -> String {
    let plural = if named == Named::Elements { "elements" } else { "attributes" };
    match name.strip_suffix('*').map(|ns| ns.trim_matches(['{', '}'])) {
        Some(_) if name == "*" => format!("foreign {plural}"),
        Some("") => format!("undeclared {plural} in no namespace"),
        Some(ns) => format!("undeclared {plural} in the namespace {ns}"),
        None if named == Named::Elements => format!("<{name}>"),
        None => format!("`{name}`"),
    }
}

/// `first` leads the examples when there are too many names to give all.
fn several(names: &BTreeSet<&str>, first: &str, named: Named) -> String {
    if names.len() <= IN_A_TITLE {
        return words::and(names.iter().map(|name| one(name, named)));
    }
    let example = names.get(first).or(names.first()).copied().unwrap_or(first);
    format!(
        "{} and {} other {}",
        one(example, named),
        names.len() - 1,
        if named == Named::Elements { "elements" } else { "attributes" }
    )
}

fn subjects_are(kind: Kind) -> Named {
    if kind <= Kind::MissingChild { Named::Elements } else { Named::Attributes }
}

pub fn title(group: &Group, shown: &Cause, labels: Pair<&str>) -> String {
    let (this, other) = (capitalised(labels[shown.accepted_by]), labels[shown.accepted_by.other()]);
    let Cause { detail, example, .. } = shown;
    let subjects = several(&group.subjects(), &shown.subject, subjects_are(shown.kind));
    let scope =
        if group.causes.iter().any(|cause| cause.depends_on_place) { "some uses of " } else { "" };
    let parents = format!("{scope}{}", several(&group.parents(), &shown.parent, Named::Elements));
    match shown.kind {
        Kind::Root => {
            format!("{this} accepts {subjects} as the root of a document; {other} does not.")
        }
        Kind::Child => format!("{this} allows {subjects} in {parents}; {other} does not."),
        Kind::Repeat => {
            let each = if group.subjects().len() > 1 { "each" } else { "it" };
            format!(
                "{this} lets {subjects} repeat in {parents}; {other} allows {each} at most {detail}."
            )
        }
        Kind::Order => format!(
            "{this} allows {subjects} at a place in {parents} where {other} does not, such as {example}."
        ),
        Kind::MissingChild if example.starts_with("beyond") => {
            format!("{this} accepts fewer {subjects} in {parents} than {other} requires.")
        }
        Kind::MissingChild => format!(
            "{this} accepts {parents} without {}, which {other} requires.",
            format!("{subjects} {example}").trim_end()
        ),
        Kind::Attribute => format!("{this} allows {subjects} on {parents}; {other} does not."),
        Kind::MissingAttribute => {
            format!("{this} accepts {parents} without {subjects}, which {other} requires.")
        }
        Kind::Combination => {
            let other_way = group
                .causes
                .iter()
                .map(|cause| &cause.example)
                .filter(|&way| way != example && group.subjects().len() == 1)
                .min_by_key(|way| way.len());
            match other_way {
                Some(second) => format!(
                    "{this} accepts {example}, or {second}, on {parents}; {other} forbids those combinations."
                ),
                None => format!(
                    "{this} accepts {example} on {parents}; {other} forbids that combination."
                ),
            }
        }
        Kind::Value => {
            let holders: BTreeSet<&str> = group
                .causes
                .iter()
                .filter(|cause| cause.subject.is_empty())
                .map(|cause| cause.parent.as_str())
                .collect();
            let on_parents =
                if holders.is_empty() { format!("{subjects} on {parents}") } else { subjects };
            let places = [on_parents, several(&holders, &shown.parent, Named::Elements)];
            let value = if example.is_empty() {
                "an empty value".into()
            } else {
                format!("the value {}", quoted(example))
            };
            format!(
                "{this} accepts {value} for {}; {other} requires {detail}.",
                words::and(places.iter().filter(|place| !place.is_empty()))
            )
        }
        Kind::Text => format!("{this} allows text in {parents}; {other} does not."),
        Kind::WhiteSpace => format!(
            "{this} allows white space inside {parents}; {other} allows no characters there at all."
        ),
        Kind::Unchecked => format!(
            "{this} lets {parents} through a wildcard unchecked, where {other} holds it to its declaration."
        ),
        Kind::Xsi => format!("{this} accepts {subjects} in places where {other} does not."),
        Kind::Constraint => format!(
            "{this} accepts a document that {other} rejects through an ID rule, an identity constraint or an assertion."
        ),
    }
}

/// The names that the title only counts.
pub fn full_lists(group: &Group) -> Vec<String> {
    const MOST: usize = 40;
    let kind = group.causes[0].kind;
    let lists = [
        ("It concerns", group.subjects(), subjects_are(kind)),
        ("It shows in", group.parents(), Named::Elements),
    ];
    let long =
        lists.into_iter().filter(|(_, names, _)| names.len() > IN_A_TITLE && kind != Kind::Xsi);
    long.map(|(lead, names, named)| {
        format!("{lead} {}.", words::list(names.iter().map(|name| one(name, named)), "and", MOST))
    })
    .collect()
}
