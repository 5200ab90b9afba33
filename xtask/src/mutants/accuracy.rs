//! Whether the findings on a mutant tell of its edit: the kind, the names and the line.

use std::collections::BTreeSet;

use serde_json::Value;

use super::seeding::Mutant;
use crate::tool::items;

/// For each kind of fault, the kinds of difference that can come of it. Model-labelled.
#[rustfmt::skip]
const KINDS: &[(&[&str], &[&str])] = &[
    (&["optional made required", "required made optional", "attribute made optional"], &["missing-child", "missing-attribute", "combination"]),
    (&["optional made repeatable", "repetition dropped", "count limited to 70"], &["repeat"]),
    (&["at least one made none", "none made at least one", "at least one made two"], &["missing-child", "missing-attribute"]),
    (&["element renamed", "extension point dropped", "alternative dropped", "made abstract", "substitution added"], &["child", "root"]),
    (&["attribute renamed", "attribute added", "attribute dropped", "attribute qualified", "attribute wildcard added"], &["attribute"]),
    (&["text allowed"], &["text"]),
    (&["pair untied"], &["combination"]),
    (&["root dropped", "root added"], &["root"]),
    (&["order changed", "order loosened"], &["order"]),
    (&["choice made both"], &["together"]),
    (&["wildcard changed"], &["child", "attribute", "text", "unchecked", "value"]),
];

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != ':').filter(|word| !word.is_empty())
}

/// The elements and attributes that the edited lines themselves declare or refer to.
fn names_on(lines: &str) -> BTreeSet<&str> {
    let words: Vec<&str> = words(lines).collect();
    let named = |at: usize| match words[at..] {
        ["element" | "attribute", name, ..] if !name.ends_with(':') => Some(name),
        ["xs:element" | "xs:attribute", ref rest @ ..] => {
            rest.windows(2).find(|pair| matches!(pair[0], "name" | "ref")).map(|pair| pair[1])
        }
        _ => None,
    };
    (0..words.len()).filter_map(named).collect()
}

/// What is amiss, if anything.
pub fn fault_in(original: &str, mutant: &Mutant, findings: &[&Value]) -> Option<&'static str> {
    let facts = || findings.iter().flat_map(|finding| items(&finding["differences"]));
    let kind = mutant.kind?;
    let expected = KINDS.iter().find(|(faults, _)| faults.contains(&kind)).map(|(_, kinds)| *kinds);
    // A count or a choice inside a list is a matter of values.
    let is_of_a_value = ["list {", "xsd:QName*", "xsd:anyURI*", "pattern"]
        .iter()
        .any(|mark| mutant.excerpt.replace(['«', '»'], "").contains(mark));
    let is_expected = |fact: &Value| {
        (fact["kind"] == "value" && (expected.is_none() || is_of_a_value))
            || expected.into_iter().flatten().any(|kind| fact["kind"] == *kind)
    };
    let edited =
        |text: &str| text.lines().nth(mutant.lines.start() - 1).unwrap_or_default().to_owned();
    let lines = edited(original) + " " + &edited(&mutant.text);
    let names = names_on(&lines);
    let is_named = |fact: &Value| {
        let stated = items(&fact["children"])
            .iter()
            .chain(items(&fact["attributes"]))
            .chain([&fact["element"]]);
        stated
            .filter_map(Value::as_str)
            .any(|name| name == "*" || names.contains(name.rsplit('}').next().unwrap_or(name)))
    };
    let cites_it = |finding: &&Value| {
        items(&finding["sites"]).iter().any(|site| {
            site["line"].as_u64().is_some_and(|line| mutant.lines.contains(&(line as usize)))
        })
    };
    // An XSD's new or lost element is a root too, which is told apart because a flag leaves it out.
    let count = |side| {
        findings
            .iter()
            .filter(|own| {
                own["accepted_by"] == side
                    && own["reach"] == "ordinary"
                    && own["differences"][0]["kind"] != "root"
            })
            .count()
    };
    [
        (!facts().any(is_expected), "no finding has the kind of the edit"),
        (!names.is_empty() && !facts().any(is_named), "no finding has a name on the edited lines"),
        (!findings.iter().any(cites_it), "no finding cites the edited lines"),
        (
            count("reference") > 1 || count("candidate") > 1,
            "one edit gives two findings in one direction",
        ),
    ]
    .into_iter()
    .find_map(|(is_amiss, what)| is_amiss.then_some(what))
}
