//! Pairs on which a proof could be false, or could be left open for no reason.

use crate::*;

fn compare(reference: &str, candidate: &str, flags: &str) -> Value {
    Folder::new()
        .with("reference", reference)
        .with("candidate", candidate)
        .json(&format!("compare reference candidate {flags}"))
}

fn root(content: &str) -> String {
    xsd(&format!("<element name='r'><complexType>{content}</complexType></element>"))
}

const LONG: &str = "<sequence maxOccurs='99999'><element name='a' type='xs:int'/><element name='b' type='xs:int'/></sequence>";

#[test]
fn a_schema_equals_itself_whatever_it_holds() {
    let range = "xsd:double { minInclusive = '-0.25' maxInclusive = '0.25' }";
    for schema in [
        root(LONG),
        root("<attribute name='a'/><assert test='@a'/>"),
        format!("element r {{ list {{ {range}, {range} }} }}"),
    ] {
        let report = compare(&schema, &schema, "--engines lostcheck");
        assert_eq!(report["verdict"], "equivalent", "{schema}: {report:#}");
    }
}

#[test]
fn a_changed_assertion_is_not_the_same_schema() {
    let asserting = |test| root(&format!("<attribute name='a'/><assert test='{test}'/>"));
    let report = compare(&asserting("true()"), &asserting("not(@a = 4711)"), "--engines lostcheck");
    assert_eq!(report["complete"], false);
}

#[test]
fn a_part_that_is_written_alike_leaves_nothing_open() {
    let with = |datatype| root(&format!("{LONG}<attribute name='n' type='xs:{datatype}'/>"));
    let report = compare(&with("short"), &with("int"), "--engines lostcheck");
    assert_eq!(ids(&report, "schema-difference").len(), 1);
    assert_eq!(report["complete"], true, "{report:#}");
}
