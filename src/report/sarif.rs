//! SARIF 2.1.0, with every member that GitHub's code scanning requires.

use std::collections::BTreeMap;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::results::{Case, Check, Item, Location};
use crate::finding::Novelty;
use crate::words::count;

const MOST_RELATED: usize = 100;
/// Code scanning refuses a whole file that has more.
const MOST_RESULTS: usize = 25_000;
const LONGEST_DESCRIPTION: usize = 1_024;

/// `separator` is that of the system that the path comes from.
fn uri(path: &str, separator: char) -> String {
    const RESERVED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
    let encoded = |path| utf8_percent_encode(path, RESERVED);
    let path = path.replace(separator, "/");
    let mut path = path.as_str();
    if separator == '\\' {
        path = path.strip_prefix("//?/").filter(|rest| !rest.starts_with("UNC/")).unwrap_or(path);
        if let Some(share) = path.strip_prefix("//?/UNC/").or(path.strip_prefix("//")) {
            return format!("file://{}", encoded(share));
        }
        if let Some((drive, rest)) = path.split_once(":/").filter(|(drive, _)| drive.len() == 1) {
            return format!("file:///{drive}:/{}", encoded(rest));
        }
    }
    let steps: Vec<&str> = path.split('/').filter(|step| !matches!(*step, "" | ".")).collect();
    let root = if path.starts_with('/') { "file:///" } else { "" };
    match format!("{root}{}", encoded(&steps.join("/"))) {
        here if here.is_empty() => ".".into(),
        uri => uri,
    }
}

fn location(Location { file, line, columns }: &Location) -> Value {
    json!({"physicalLocation": {
        "artifactLocation": {"uri": uri(file, std::path::MAIN_SEPARATOR)},
        "region": {"startLine": line, "startColumn": columns.start, "endLine": line, "endColumn": columns.end},
    }})
}

/// In a SARIF message, square brackets make links and braces make placeholders.
fn plain(text: &str, longest: usize) -> Value {
    let mut escaped = String::new();
    for c in text.chars() {
        if escaped.len() + 8 > longest {
            escaped.push('…');
            break;
        }
        match c {
            '[' | ']' => escaped.extend(['\\', c]),
            '{' | '}' => escaped.extend([c, c]),
            _ => escaped.push(c),
        }
    }
    json!({"text": escaped})
}

fn descriptor(check: &Check) -> Value {
    json!({
        "id": check.id,
        "shortDescription": plain(&check.title, LONGEST_DESCRIPTION),
        "fullDescription": plain(&check.description, LONGEST_DESCRIPTION),
        "help": plain(&check.help, usize::MAX),
    })
}

/// FNV-1a, written out because alerts are tracked by it: no library's upgrade may change it.
fn hash(item: &Item) -> u64 {
    let bytes = item.check.id.bytes().chain([0]).chain(item.identity.bytes());
    bytes.fold(0xCBF2_9CE4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3)
    })
}

fn result(item: &Item, rule_index: Option<usize>, fingerprint: String) -> Value {
    let related = item.related.iter().take(MOST_RELATED).map(location).enumerate().map(
        |(id, mut related)| {
            related["id"] = id.into();
            related
        },
    );
    let mut result = json!({
        "ruleId": item.check.id,
        "ruleIndex": rule_index,
        "level": item.severity,
        "message": plain(&item.message, usize::MAX),
        "locations": [location(&item.location)],
        "relatedLocations": related.collect::<Vec<_>>(),
        "partialFingerprints": {"primaryLocationLineHash": fingerprint},
    });
    match item.novelty {
        Novelty::Unknown => {}
        Novelty::New => result["baselineState"] = "new".into(),
        Novelty::Known | Novelty::Unarmed => {
            // Code scanning reads neither of the other two members.
            result["level"] = "note".into();
            result["baselineState"] = "unchanged".into();
            result["suppressions"] =
                json!([{"kind": "external", "justification": "in the baseline"}]);
        }
    }
    result
}

pub fn render(cases: &[Case]) -> String {
    let mut items: Vec<&Item> = cases.iter().flat_map(|case| &case.items).collect();
    let left_out = items.len().saturating_sub(MOST_RESULTS);
    if left_out > 0 {
        items.sort_by_key(|item| item.severity);
        items.truncate(MOST_RESULTS);
    }
    let checks: BTreeMap<&str, &Check> =
        items.iter().map(|item| (item.check.id.as_str(), &*item.check)).collect();
    let ids = Vec::from_iter(checks.keys().copied());
    let mut occurrences = FxHashMap::<u64, usize>::default();
    let results = items.iter().map(|item| {
        let hash = hash(item);
        let occurrence = occurrences.entry(hash).and_modify(|seen| *seen += 1).or_insert(1);
        let rule_index = ids.binary_search(&item.check.id.as_str()).ok();
        result(item, rule_index, format!("{hash:016x}:{occurrence}"))
    });
    let rules = Vec::from_iter(checks.values().copied().map(descriptor));
    let mut run = json!({
        "tool": {"driver": {"name": "lostcheck", "version": env!("CARGO_PKG_VERSION"), "rules": rules}},
        "columnKind": "unicodeCodePoints",
    });
    run["results"] = results.collect();
    if left_out > 0 {
        let text = format!("Left out, as code scanning's limit: {}.", count(left_out, "result"));
        run["invocations"] = json!([{
            "executionSuccessful": true,
            "toolExecutionNotifications": [{"level": "warning", "message": {"text": text}}],
        }]);
    }
    let mut log =
        json!({"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0"});
    log["runs"] = Value::Array(vec![run]);
    format!("{log:#}\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The forms are those of RFC 8089 and its appendix E.
    #[test]
    fn a_path_becomes_a_uri_on_either_system() {
        for (path, separator, expected) in [
            (r"C:\my work\a.xml", '\\', "file:///C:/my%20work/a.xml"),
            (r"d:/a.xml", '\\', "file:///d:/a.xml"),
            (r"\\?\C:\a.xml", '\\', "file:///C:/a.xml"),
            (r"\\host\share\a.xml", '\\', "file://host/share/a.xml"),
            (r"\\?\UNC\host\share\a.xml", '\\', "file://host/share/a.xml"),
            (r".\messages\a.xml", '\\', "messages/a.xml"),
            (r"c:\a.xml", '/', "c%3A%5Ca.xml"),
            ("/srv/a b.xml", '/', "file:///srv/a%20b.xml"),
            (".//messages/./a.xml", '/', "messages/a.xml"),
            ("../a.xml", '/', "../a.xml"),
            ("./", '/', "."),
        ] {
            assert_eq!(uri(path, separator), expected, "{path}");
        }
    }

    #[test]
    fn a_long_description_is_cut_to_the_limit() {
        let text = plain(&"{é".repeat(600), LONGEST_DESCRIPTION);
        let text = text["text"].as_str().unwrap();
        assert!(text.len() <= LONGEST_DESCRIPTION && text.ends_with('…'));
    }
}
