//! What findings say of a difference: all of it, once, and where it is.

use crate::*;

/// The differences, each upheld by libxml2 on both sides.
fn differences(reference: &str, candidate: &str, flags: &str) -> Vec<Value> {
    let folder = Folder::new().with("reference", reference).with("candidate", candidate);
    let report =
        folder.json(format!("compare reference candidate --engines libxml2 {flags}").trim_end());
    let found: Vec<Value> = findings(&report, "schema-difference").into_iter().cloned().collect();
    for finding in found.iter().filter(|finding| finding["reach"] != "xsi") {
        for side in ["reference", "candidate"] {
            assert_eq!(
                finding["engines"]["libxml2"][side],
                finding["accepted_by"] == side,
                "{finding:#}"
            );
        }
    }
    found
}

fn titles(reference: &str, candidate: &str) -> Vec<String> {
    let found = differences(reference, candidate, "--ignore-xsi");
    found.iter().map(|finding| finding["title"].as_str().unwrap().to_owned()).collect()
}

fn of_content(reference: &str, candidate: &str) -> Vec<String> {
    let schema = |content| {
        format!(
            "start = element r {{ {content} }} a = element a {{ empty }} b = element b {{ empty }} c = element c {{ empty }}"
        )
    };
    titles(&schema(reference), &schema(candidate))
}

fn lines(finding: &Value, side: &str) -> Vec<u64> {
    let own = items(&finding["sites"]).iter().filter(|site| site["side"] == side);
    own.map(|site| site["line"].as_u64().unwrap()).collect()
}

fn restricted(base: &str, facets: &[&str]) -> String {
    let facets: String = facets.iter().map(|facet| format!("\n<{facet}/>")).collect();
    xsd(&format!(
        "<element name='r' type='t'/><simpleType name='t'><restriction base='xs:{base}'>{facets}</restriction></simpleType>"
    ))
}

#[test]
fn every_lost_value_is_named_with_its_line() {
    let values =
        ["red", "blue", "green", "pink"].map(|value| format!("enumeration value='{value}'"));
    let [red, blue, green, pink] = values.each_ref().map(String::as_str);
    let found = differences(
        &restricted("token", &[red, blue, green, pink]),
        &restricted("token", &[red, green]),
        "",
    );
    assert_eq!(found.len(), 1);
    assert_eq!(found[0]["differences"][0]["values"], serde_json::json!(["blue", "pink"]));
    assert!(
        found[0]["title"].as_str().unwrap().contains(r#"the values "blue" and "pink" for <r>"#)
    );
    assert_eq!(lines(&found[0], "reference")[..2], [4, 6]);
}

#[test]
fn new_globals_under_a_strict_wildcard_are_one_finding() {
    let schema = |child: &str, globals: &str| {
        xsd(&format!(
            "<element name='r'><complexType><sequence><element name='open'><complexType><sequence><any/></sequence></complexType></element>{child}</sequence></complexType></element>
            <element name='old' type='xs:int'/>{globals}"
        ))
    };
    let globals = "<element name='a'><complexType><attribute name='x' use='required'/></complexType></element><element name='b' type='xs:int'/>";
    let (old, new) = (schema("", ""), schema("<element ref='b' minOccurs='0'/>", globals));
    for flags in ["--root r", "--root r --ignore-xsi"] {
        let mut found = differences(&old, &new, flags);
        found.retain(|finding| finding["reach"] != "xsi");
        let mut titles = Vec::from_iter(found.iter().map(|own| own["title"].as_str().unwrap()));
        titles.sort_unstable();
        assert_eq!(
            titles,
            [
                "The candidate allows <b> in <r>; the reference does not.",
                "The candidate declares <a> and <b>, which a strict wildcard lets into <open>; the reference does not.",
            ]
        );
    }
}

#[test]
fn one_edit_is_one_finding_across_languages() {
    let price = "element r { xsd:decimal, attribute currency { text } }";
    let open =
        "namespace local = '' namespace o = 'urn:o' element r { attribute o:* { text }*, xsd:int }";
    let wider = "<element name='r'><complexType><simpleContent><extension base='xs:int'><anyAttribute processContents='skip'/></extension></simpleContent></complexType></element>";
    for (reference, candidate) in [(price, "<element name='r' type='xs:string'/>"), (open, wider)] {
        let mut found = titles(reference, &xsd(candidate));
        found.retain(|title| title.starts_with("The candidate"));
        assert_eq!(found.len(), 1, "{found:#?}");
    }
}

#[test]
fn a_long_list_of_values_is_not_repeated_in_the_title() {
    let schema = |last: usize| {
        let values = Vec::from_iter((0..=last).map(|number| format!("'v{number}'")));
        format!("element r {{ list {{ ({})+ }} }}", values.join(" | "))
    };
    assert_eq!(
        titles(&schema(20), &schema(19)),
        [
            r#"The reference accepts lists that hold the value "v20" for <r>; the candidate does not."#
        ]
    );
}

#[test]
fn a_count_is_cited_on_its_own_line() {
    let schema = |max| {
        xsd(&format!(
            "<element name='r'><complexType><sequence><element name='a'\n type='xs:int'\n maxOccurs='{max}'/></sequence></complexType></element>"
        ))
    };
    let found = differences(&schema(3), &schema(2), "");
    assert_eq!(lines(&found[0], "candidate"), [2, 4]);
}

#[test]
fn ranges_lengths_and_patterns_are_put_in_words() {
    for (base, wide, narrow, words) in [
        (
            "int",
            "maxInclusive value='200'",
            "maxExclusive value='100'",
            "values of 100 or more but no greater than 200",
        ),
        (
            "string",
            "maxLength value='9'",
            "maxLength value='5'",
            "values of length above 5 but of length 9 or less",
        ),
        (
            "string",
            "pattern value='[a-z]'",
            "pattern value='[a-f]'",
            "values that do not match [a-f]",
        ),
    ] {
        let found = titles(&restricted(base, &[wide]), &restricted(base, &[narrow]));
        assert!(
            found.len() == 1
                && found[0].starts_with(&format!("The reference accepts {words} for <r>")),
            "{found:?}"
        );
    }
}

#[test]
fn children_are_told_by_count_company_and_order() {
    let cases: [(&str, &str, &[&str]); 8] = [
        (
            "(a, a)?",
            "a?, a?",
            &[
                "The candidate accepts <a> just once in <r>; the reference requires it at least twice.",
            ],
        ),
        (
            "a, b, element * { empty }*",
            "a+, b, element * { empty }*",
            &[
                "The candidate lets <a> repeat without limit in <r>; the reference allows it at most once.",
            ],
        ),
        (
            "a, b",
            "a & b",
            &[
                "The candidate allows <a> and <b> in any order in <r>; the reference does not allow <b> before <a>.",
            ],
        ),
        (
            "a, b",
            "b, a",
            &[
                "The reference allows <a> before <b> in <r>; the candidate requires the opposite order.",
                "The candidate allows <b> before <a> in <r>; the reference requires the opposite order.",
            ],
        ),
        (
            "a | b | c",
            "(a | b | c)?",
            &[
                "The candidate accepts <r> without <a>, <b> or <c>; the reference requires one of them.",
            ],
        ),
        (
            "(a, b)?",
            "(a, b?)?",
            &["The candidate accepts <a> without <b> in <r>; the reference requires it then."],
        ),
        (
            "(a | b)?",
            "a?, b?",
            &[
                "The candidate allows <a> together with <b> in <r>; the reference allows only one of the two.",
            ],
        ),
        ("a", "a, (b, c)?", &["The candidate allows <b> and <c> in <r>; the reference does not."]),
    ];
    for (reference, candidate, expected) in cases {
        assert_eq!(of_content(reference, candidate), expected, "{reference} against {candidate}");
    }
}

#[test]
fn attributes_are_told_by_what_they_require_and_decide() {
    let [x, y] = ["attribute x { text }", "attribute y { text }"];
    assert_eq!(
        of_content(&format!("{x}?, {y}?"), &format!("{x} | {y} | ({x}, {y})")),
        ["The reference accepts <r> without `x` or `y`; the candidate requires one of them."]
    );
    assert_eq!(
        of_content("attribute * - x { text }+", "attribute * - x { text }*"),
        [
            "The candidate accepts <r> without an attribute other than `x`, which the reference requires."
        ]
    );
    let pair = |count| format!("element r {{ ({x}, {y}){count} }}");
    let found = differences(&pair("?"), &pair(""), "");
    assert_eq!(Vec::from_iter(found.iter().map(|own| items(&own["differences"]).len())), [2]);
    let found = of_content(
        "(attribute t { '1' }, a) | (attribute t { '2' }, b)",
        "attribute t { '1' | '2' }, (a | b)",
    );
    assert!(found.len() == 1 && found[0].ends_with("the children depend on `t`."), "{found:?}");
}

#[test]
fn one_edit_is_one_finding_in_each_direction_and_two_are_two() {
    for (reference, candidate, expected) in [
        ("a, b", "a | b", 2),
        ("xsd:int", "attribute x { text }?, a", 2),
        ("attribute x { text }", "attribute y { text }", 2),
        ("a, b", "(a, b)?", 1),
        ("a, b, c", "a?, b, c?", 2),
    ] {
        let found = of_content(reference, candidate);
        assert_eq!(found.len(), expected, "{found:?}");
    }
    let all = |count| {
        xsd(&format!(
            "<element name='r'><complexType><all><element name='a' {count}/><element name='b' {count}/></all></complexType></element>"
        ))
    };
    assert_eq!(titles(&all("minOccurs='0'"), &all("")).len(), 2);
    let typed = |name| xsd(&format!("<element name='r' type='xs:{name}'/>"));
    assert_eq!(differences(&typed("int"), &typed("long"), "").len(), 1);
    assert_eq!(differences(&typed("string"), &typed("anyType"), "--ignore-xsi").len(), 1);
}

#[test]
fn a_title_says_which_of_two_namesakes_it_means() {
    let schema = |id| {
        format!(
            "element r {{ element customer {{ element id {{ {id} }} }}, element order {{ element id {{ text }} }} }}"
        )
    };
    let found = titles(&schema("'1' | '2'"), &schema("'1'"));
    assert_eq!(
        found,
        [
            r#"The reference accepts the value "2" for <id> under <customer>; the candidate requires "1"."#
        ]
    );
}

#[test]
fn a_wildcard_does_not_take_the_blame_for_a_declared_child() {
    let schema = |any: &str, tip: &str| {
        xsd(&format!(
            "<element name='r'><complexType><sequence><element name='seal'><complexType><sequence><element name='by' type='xs:int'/>{any}</sequence></complexType></element><element name='sum'><complexType><sequence><element name='n' type='xs:int'/>{tip}</sequence></complexType></element></sequence></complexType></element><element name='tip' type='xs:int'/>"
        ))
    };
    assert_eq!(
        titles(
            &schema("", ""),
            &schema("<any minOccurs='0'/>", "<element ref='tip' minOccurs='0'/>")
        ),
        [
            "The candidate allows any declared element in <seal>; the reference does not.",
            "The candidate allows <tip> in <sum>; the reference does not."
        ]
    );
}

#[test]
fn a_changed_type_is_reported_where_it_is_used_and_not_again_through_xsi_type() {
    let schema = |more: &str| {
        xsd(&format!(
            "<element name='r'><complexType><sequence><element name='memo' minOccurs='0'/></sequence><attribute name='fuel' type='fuel'/></complexType></element><simpleType name='fuel'><restriction base='xs:string'><enumeration value='petrol'/>{more}</restriction></simpleType>"
        ))
    };
    let found = differences(&schema(""), &schema("<enumeration value='battery'/>"), "");
    assert_eq!(
        Vec::from_iter(found.iter().map(|own| &own["id"])),
        ["candidate-accepts/value/fuel"]
    );
}

#[test]
fn a_changed_default_is_listed_and_is_no_difference() {
    let schema = |default| {
        xsd(&format!(
            "<element name='job'><complexType><attribute name='wipe' type='xs:boolean' default='{default}'/></complexType></element>"
        ))
    };
    let folder =
        Folder::new().with("a", schema("false")).with("b", schema("true")).with("c", schema("0"));
    let changed = folder.run("compare a b --engines lostcheck");
    assert_eq!(changed.code, 0);
    assert!(changed.stdout.contains(r#"The default of `wipe` on <job> is "false" in the reference, and "true" in the candidate."#));
    assert_eq!(
        items(&folder.json("compare a c --engines lostcheck")["defaults"]),
        [] as [Value; 0]
    );
}

#[test]
fn a_wildcard_that_does_not_read_xsi_type_is_one_difference() {
    let lax = xsd(
        "<element name='r'><complexType><sequence><any processContents='lax'/></sequence></complexType></element>",
    );
    let found = differences(
        "start = element r { any } any = element * { (attribute * { text } | text | any)* }",
        &lax,
        "--root r",
    );
    let of_types =
        |own: &&Value| items(&own["differences"]).iter().any(|fact| fact["kind"] == "value");
    assert_eq!(found.iter().find(of_types), None);
    assert!(found.iter().any(|own| own["id"] == "reference-accepts/xsi"));
}
