//! "Equivalent" means that all was compared.

use super::outside::accepts;
use crate::*;

/// The exit status and the report of a comparison with no outside engine.
fn compared(folder: &Folder, arguments: &str) -> (i32, Value) {
    let ran = folder.run(&format!("compare {arguments} --engines lostcheck --format json"));
    let report = ran.json();
    assert_eq!(report["possible_faults"], serde_json::json!([]));
    (ran.code, report)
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
    let shapes: [(&dyn Fn(&str) -> String, i32); 5] = [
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
