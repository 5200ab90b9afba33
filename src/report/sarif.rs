//! SARIF 2.1.0.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::results::{Case, Item, Location};
use crate::finding::Novelty;

const MOST_RELATED: usize = 100;

fn location(location: &Location) -> Value {
    const RESERVED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
    let path = location.file.replace(std::path::MAIN_SEPARATOR, "/");
    let uri = format!(
        "{}{}",
        if path.starts_with('/') { "file://" } else { "" },
        utf8_percent_encode(path.trim_start_matches("./"), RESERVED)
    );
    let mut physical = json!({"artifactLocation": {"uri": uri}});
    for (member, number) in [("startLine", location.line), ("startColumn", location.column)] {
        number.into_iter().for_each(|number| physical["region"][member] = number.into());
    }
    json!({"physicalLocation": physical})
}

/// In a SARIF message, square brackets make links and braces make placeholders.
fn plain(text: &str) -> Value {
    json!({"text": text.replace('[', "\\[").replace(']', "\\]").replace('{', "{{").replace('}', "}}")})
}

fn result(item: &Item, rules: &[&str]) -> Value {
    let related = item.locations.iter().skip(1).take(MOST_RELATED).map(location).enumerate().map(
        |(id, mut related)| {
            related["id"] = id.into();
            related
        },
    );
    let mut result = json!({
        "ruleId": item.rule,
        "ruleIndex": rules.binary_search(&item.rule.as_str()).ok(),
        "level": item.severity,
        "message": plain(&item.message),
        "locations": item.locations.first().map(location).into_iter().collect::<Vec<_>>(),
        "relatedLocations": related.collect::<Vec<_>>(),
    });
    match item.novelty {
        Novelty::Unknown => {}
        Novelty::New => result["baselineState"] = "new".into(),
        Novelty::Known => {
            result["baselineState"] = "unchanged".into();
            result["suppressions"] =
                json!([{"kind": "external", "justification": "in the baseline"}]);
        }
    }
    result
}

pub fn render(cases: &[Case]) -> String {
    let items = || cases.iter().flat_map(|case| &case.items);
    let rules = Vec::from_iter(
        items().map(|item| item.rule.as_str()).collect::<std::collections::BTreeSet<_>>(),
    );
    let descriptors: Vec<Value> = rules.iter().map(|id| json!({"id": id})).collect();
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "lostcheck", "version": env!("CARGO_PKG_VERSION"), "rules": descriptors}},
            "columnKind": "unicodeCodePoints",
            "results": items().map(|item| result(item, &rules)).collect::<Vec<_>>(),
        }],
    });
    format!("{log:#}\n")
}
