//! Identity constraints, IDs and engines' dissent, as the outside validators see them.

use crate::*;

fn compare(reference: &str, candidate: &str, flags: &str) -> Value {
    Folder::new()
        .with("reference", reference)
        .with("candidate", candidate)
        .json(&format!("compare reference candidate {flags}"))
}

/// Items with the key `id` and a child `sku`, and links to them.
fn catalogue(link_type: &str, sku: &str, unique: &str) -> String {
    xsd(&format!(
        "<element name='r'><complexType><sequence>
        <element name='item' maxOccurs='unbounded'><complexType><sequence><element name='sku' type='xs:int' {sku}/></sequence>
        <attribute name='id' type='xs:string' use='required'/><attribute name='n' type='xs:int'/></complexType></element>
        <element name='link' minOccurs='0'><complexType><attribute name='to' {link_type}/></complexType></element>
        </sequence></complexType>{unique}
        <key name='ids'><selector xpath='item'/><field xpath='@id'/></key>
        <keyref name='links' refer='ids'><selector xpath='link'/><field xpath='@to'/></keyref></element>"
    ))
}

#[test]
fn a_difference_in_a_constraint_is_named_and_upheld() {
    let unique = "<unique name='numbers'><selector xpath='item'/><field xpath='@n'/></unique>";
    let report =
        compare(&catalogue("type='xs:string'", "", ""), &catalogue("", "", unique), "--ignore-xsi");
    let titles = Vec::from_iter(
        findings(&report, "schema-difference").iter().map(|own| own["title"].to_string()),
    );
    let is_told =
        |words: &[&str]| titles.iter().any(|title| words.iter().all(|word| title.contains(word)));
    assert!(
        titles.len() == 2 && is_told(&["`numbers`", "`@n`"]) && is_told(&["`to`", "untyped"]),
        "{titles:#?}"
    );
    assert_upheld(&report);
}

/// libxml2 does not mind a nillable element as the field of a key.
#[test]
fn libxml2_alone_gives_the_verdict_of_all() {
    let key = "<key name='skus'><selector xpath='item'/><field xpath='sku'/></key>";
    let [plain, nillable] =
        ["", "nillable='true'"].map(|sku| catalogue("type='xs:string'", sku, key));
    let [all, alone] = ["", " --engines libxml2"]
        .map(|engines| compare(&plain, &nillable, &format!("--ignore-xsi{engines}")));
    assert_upheld(&all);
    for report in [all, alone] {
        assert_eq!(
            (&report["verdict"], &report["complete"]),
            (&"different".into(), &true.into()),
            "{report:#}"
        );
    }
}

#[test]
fn engines_that_dissent_for_two_reasons_do_not_agree() {
    // libxml2 loses an attribute that follows a repetition, and Jing some rare times.
    let schema = "start = element page { box+ } box = element box { element stamp { box*, attribute at { xsd:dateTime }?, empty }* }";
    let report = compare(schema, schema, "--ignore-xsi");
    assert_eq!(report["verdict"], "equivalent", "{report:#}");
}

#[test]
fn a_dissent_is_blamed_on_the_value_that_causes_it() {
    let schema = "element r { element a { xsd:anyURI }, element b { xsd:dateTime }, element c { xsd:decimal { fractionDigits = '2' } } }";
    let report = compare(schema, schema, "--engines jing");
    assert_eq!(report["verdict"], "equivalent", "{report:#}");
    let title = findings(&report, "engine-quirk")[0]["title"].as_str().unwrap();
    assert!(
        title.contains("xs:dateTime")
            && title.contains("fractionDigits")
            && !title.contains("anyURI"),
        "{title}"
    );
}
