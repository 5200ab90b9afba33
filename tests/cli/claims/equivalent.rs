//! "Equivalent" means that all was compared.

mod documents;
mod libraries;
mod namespaces;

use super::outside::accepts;
use crate::*;

/// The exit status and the report of a comparison with no outside engine.
fn compared(folder: &Folder, arguments: &str) -> (i32, Value) {
    let ran = folder.run(&format!("compare {arguments} --engines lostcheck --format json"));
    let report = ran.json();
    assert_eq!(report["possible_faults"], serde_json::json!([]));
    (ran.code, report)
}

fn has_note(report: &Value, words: &str) -> bool {
    items(&report["notes"]).iter().any(|note| note.as_str().unwrap().contains(words))
}

/// There are differences, and an outside validator tells `schemas` apart on each one's witness.
fn assert_shown(folder: &Folder, report: &Value, schemas: [&str; 2]) {
    let differences = findings(report, "schema-difference");
    assert!(!differences.is_empty(), "{report:#}");
    for finding in differences {
        for (side, schema) in ["reference", "candidate"].into_iter().zip(schemas) {
            let is_accepting = finding["accepted_by"] == side;
            let counterpart = finding["counterpart"].as_str().filter(|_| !is_accepting);
            let document = counterpart.or(finding["witness"].as_str()).unwrap();
            assert_eq!(accepts(folder, schema, document), is_accepting, "{schema}: {finding:#}");
        }
    }
}

fn in_namespace(namespace: &str, body: &str) -> String {
    let attributes = format!(
        "<xs:schema targetNamespace='{namespace}' xmlns:t='{namespace}' elementFormDefault='qualified' "
    );
    xsd(body).replace("<xs:schema ", &attributes)
}

#[test]
fn a_root_is_found_under_any_name_class_that_holds_it() {
    let schema = |names: &str| {
        format!("namespace s = 'urn:s' namespace u = 'urn:u' start = element {names} {{ text }}")
    };
    for (old, new, root, status) in [
        ("memo | s:*", "memo", "memo", 1),
        ("memo | s:*", "memo", "{urn:s}memo", 1),
        ("memo | s:*", "memo", "{}memo", 0),
        ("*", "memo", "memo", 1),
        ("*", "* - u:*", "memo", 1),
        ("*", "* - u:*", "{urn:s}memo", 0),
        ("*", "* - note", "memo", 0),
        ("s:*", "s:* - s:memo", "memo", 1),
        ("s:* - s:note", "s:memo", "memo", 0),
    ] {
        let folder = Folder::new().with("old.rnc", schema(old)).with("new.rnc", schema(new));
        let (code, report) = compared(&folder, &format!("old.rnc new.rnc --root {root}"));
        assert_eq!(code, status, "{old} against {new}, from {root}: {report:#}");
        if status == 1 {
            assert_shown(&folder, &report, ["old.rnc", "new.rnc"]);
            let mut witnesses = items(&report["findings"]).iter().map(|own| &own["witness"]);
            assert!(witnesses.all(|own| own.as_str().unwrap().contains("memo")));
        }
    }
}

#[test]
fn a_difference_below_a_wildcard_root_is_shown_under_the_root_that_was_named() {
    let schema = |kind: &str| format!("start = element * {{ element size {{ xsd:{kind} }} }}");
    let folder = Folder::new().with("old.rnc", schema("int")).with("new.rnc", schema("byte"));
    let (code, report) = compared(&folder, "old.rnc new.rnc --root memo");
    assert_eq!(code, 1);
    assert_shown(&folder, &report, ["old.rnc", "new.rnc"]);
    assert!(report["findings"][0]["witness"].as_str().unwrap().contains("memo"));
}

#[test]
fn the_order_of_a_union_counts_wherever_a_facet_sees_its_values() {
    let union =
        |members: &str| format!("<simpleType><union memberTypes='{members}'/></simpleType>");
    let list = |item: String| format!("<simpleType><list>{item}</list></simpleType>");
    let nested = |member: String| format!("<simpleType><union>{member}</union></simpleType>");
    let only = |base: String, value: &str| {
        format!(
            "<simpleType><restriction>{base}<enumeration value='{value}'/></restriction></simpleType>"
        )
    };
    let schema = |definition: String| {
        xsd(&format!(
            "<simpleType name='signed'><restriction base='xs:token'><pattern value='\\+[0-9]'/></restriction></simpleType>
            <element name='steps'>{definition}</element>"
        ))
    };
    type Shape<'a> = &'a dyn Fn(&str) -> String;
    let shapes: [(Shape, i32); 5] = [
        (&|members| only(list(union(members)), "7"), 1),
        (&|members| only(list(union(members)), "7 8"), 1),
        (&|members| only(nested(union(members)), "7"), 1),
        (&|members| only(list(nested(union(members))), "7"), 1),
        (&|members| list(union(members)), 0),
    ];
    for (shape, status) in shapes {
        let folder = Folder::new()
            .with("old.xsd", schema(shape("xs:short signed")))
            .with("new.xsd", schema(shape("signed xs:short")));
        let (code, report) = compared(&folder, "old.xsd new.xsd --ignore-xsi --count 0");
        assert_eq!(code, status, "{}: {report:#}", shape(""));
        if status == 1 {
            assert_shown(&folder, &report, ["old.xsd", "new.xsd"]);
        }
    }
}
