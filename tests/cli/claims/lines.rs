//! Every line of a report is true of its witness, and no edit hides under another.

mod drawn_edits;
mod edits;
mod titles;

use super::drawn::xmllint_accepts;
use crate::*;

/// The report on two schemas. Jing or libxml2 upholds each witness on both sides.
fn compared(old: &str, new: &str, flags: &str) -> Value {
    let is_xsd = |schema: &str| schema.starts_with("<xs:");
    let engine = if is_xsd(old) && is_xsd(new) { "libxml2" } else { "jing,libxml2" };
    let folder = Folder::new().with("old", old).with("new", new);
    let report =
        folder.json(format!("compare old new --count 50 --engines {engine} {flags}").trim_end());
    for finding in findings(&report, "schema-difference") {
        // libxml2 gives no undeclared root its type.
        if finding["differences"][0]["kind"] == "xsi" || finding["reach"] == "xsi" {
            assert!(text(&finding["witness"]).contains("xsi:"), "{finding:#}");
            continue;
        }
        for (side, schema) in [("reference", old), ("candidate", new)] {
            let engine = if is_xsd(schema) { "libxml2" } else { "jing" };
            let expected = finding["accepted_by"] == side;
            assert_eq!(finding["engines"][engine][side], expected, "{finding:#}");
        }
    }
    report
}

fn titles(report: &Value) -> Vec<&str> {
    findings(report, "schema-difference").into_iter().map(|own| text(&own["title"])).collect()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// xmllint's verdicts on `document` under the two XSDs.
fn verdicts(old: &str, new: &str, document: &str) -> [bool; 2] {
    let folder = Folder::new().with("old", old).with("new", new);
    ["old", "new"].map(|schema| xmllint_accepts(&folder, schema, document))
}

/// An element that holds a sequence of `particles`.
fn holding(name: &str, particles: &str) -> String {
    format!(
        "<element name='{name}'><complexType><sequence>{particles}</sequence></complexType></element>"
    )
}

fn any(process_contents: &str) -> String {
    format!("<any processContents='{process_contents}' minOccurs='0' maxOccurs='unbounded'/>")
}
