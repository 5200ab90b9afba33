//! Differences are one finding only if undoing one change in the source removes them all.

use super::*;

#[test]
fn a_new_substitute_does_not_hide_a_count_that_changed() {
    let schema = |more: &str, count: &str| {
        let spare = holding("boot", &format!("<element name='spare' type='hub' {count}/>"));
        xsd(&format!(
            "{}<complexType name='hub'><sequence><element ref='wheel'/></sequence></complexType>
            <element name='wheel' abstract='true'/>
            <element name='steel' substitutionGroup='wheel' type='xs:int'/>{more}",
            holding("car", &format!("<element name='front' type='hub'/>{spare}"))
        ))
    };
    let alloy = "<element name='alloy' substitutionGroup='wheel' type='xs:int'/>";
    let report =
        compared(&schema("", ""), &schema(alloy, "minOccurs='0'"), "--root car --ignore-xsi");
    assert_eq!(
        titles(&report),
        [
            "The candidate allows <alloy> in <front> and <spare>; the reference does not.",
            "The candidate accepts <boot> without <spare>, which the reference requires."
        ]
    );
}

#[test]
fn two_edits_in_one_content_model_are_two_findings() {
    let schema = |content: &str| {
        let definitions =
            ["a", "b", "c", "d"].map(|name| format!("{name} = element {name} {{ empty }}"));
        format!("start = element r {{ {content} }} {}", definitions.join(" "))
    };
    for (old, new, expected) in [
        ("a, b", "a+, b+", vec!["repeat/a", "repeat/b"]),
        ("a, b", "a, b, c?, d?", vec!["child/c", "child/d"]),
        ("a, b", "a?, b, c?", vec!["child/c", "missing-child/a"]),
        ("(a | b), c", "(a | b | d), c?", vec!["child/d", "missing-child/c"]),
        ("a, b, c, d", "(a & b), c, d+", vec!["repeat/d", "order/a+b"]),
        // One edit each.
        ("a, b", "a, b, (c, d)?", vec!["child/c+d"]),
        ("a, (b, c)", "a, (b, c)+", vec!["repeat/b"]),
    ] {
        let report = compared(&schema(old), &schema(new), "");
        let ids = ids(&report, "schema-difference");
        let found = ids.iter().map(|id| id.trim_start_matches("candidate-accepts/"));
        assert_eq!(Vec::from_iter(found), expected, "{old} against {new}");
    }
}

#[test]
fn one_kind_of_edit_made_in_two_declarations_is_two_findings() {
    let pair = |each: &dyn Fn(&str) -> String| each("a") + &each("b");
    let leaves =
        |more: &str| pair(&|name| format!("<element name='{name}' type='xs:int' {more}/>"));
    let rows = holding("r", &leaves("maxOccurs='3'"));
    let uniques = pair(&|name| {
        format!("<unique name='{name}'><selector xpath='{name}'/><field xpath='.'/></unique>")
    });
    let parents = pair(&|name| holding(name, "<element name='c' type='xs:int'/>"));
    let head = holding("r", "<element ref='h'/>") + "<element name='h' type='xs:int'/>";
    for (old, new) in [
        (rows.replace("</element>", &format!("{uniques}</element>")), rows),
        (holding("r", &leaves("")), holding("r", &leaves("nillable='true'"))),
        (
            holding("r", &parents),
            holding("r", &parents.replace("<complexType>", "<complexType mixed='true'>")),
        ),
        (head.clone(), head + &leaves("substitutionGroup='h'")),
    ] {
        let report = compared(&xsd(&old), &xsd(&new), "--root r");
        assert_eq!(titles(&report).len(), 2, "{new}: {:#?}", titles(&report));
    }
}

#[test]
fn the_same_slip_is_one_finding_only_if_it_is_written_once() {
    let written_out = |base: &str| {
        xsd(&holding(
            "box",
            &format!("<element name='w' type='xs:{base}'/><element name='h' type='xs:{base}'/>"),
        ))
    };
    let shared = |base: &str| {
        let sides =
            holding("box", "<element name='w' type='length'/><element name='h' type='length'/>");
        xsd(&format!(
            "{sides}<simpleType name='length'><restriction base='xs:{base}'/></simpleType>"
        ))
    };
    let found = |old: String, new: String| {
        ids(&compared(&old, &new, "--ignore-xsi"), "schema-difference").join(" ")
    };
    assert_eq!(
        found(written_out("int"), written_out("short")),
        "reference-accepts/value/h reference-accepts/value/w"
    );
    assert_eq!(found(shared("int"), shared("short")), "reference-accepts/value/h+w");
}

#[test]
fn across_languages_a_slip_is_one_finding_if_either_side_writes_it_once() {
    let sides = |name: &str| {
        holding(
            "box",
            &format!("<element name='w' type='{name}'/><element name='h' type='{name}'/>"),
        )
    };
    let length = "<simpleType name='length'><restriction base='xs:short'/></simpleType>";
    let twice = "element box { element w { xsd:int }, element h { xsd:int } }";
    let once =
        "start = element box { element w { length }, element h { length } } length = xsd:int";
    for (old, new, expected) in [
        (twice, sides("xs:short"), "reference-accepts/value/h reference-accepts/value/w"),
        (once, sides("xs:short"), "reference-accepts/value/h+w"),
        (twice, sides("length") + length, "reference-accepts/value/h+w"),
    ] {
        let report = compared(old, &xsd(&new), "--ignore-xsi");
        assert_eq!(ids(&report, "schema-difference").join(" "), expected, "{old} against {new}");
    }
}

#[test]
fn two_wildcards_that_stop_checking_are_two_findings_with_their_places() {
    let schema = |process_contents: &str| {
        let pockets = ["left", "right"].map(|name| holding(name, &any(process_contents)));
        xsd(&holding("coat", &pockets.concat()))
    };
    let report = compared(&schema("lax"), &schema("skip"), "--ignore-xsi");
    let mut found = titles(&report);
    found.sort_unstable();
    let expected = ["left", "right"].map(|name| {
        format!("The candidate lets <coat> through a wildcard in <{name}> unchecked, where the reference holds it to its declaration.")
    });
    assert_eq!(found, expected);
}

#[test]
fn a_default_form_is_one_edit_and_hides_no_other() {
    let schema = |form: &str, count: &str| {
        let inner = holding(
            "lid",
            &format!("<element name='knob' type='xs:int' form='qualified' {count}/>"),
        );
        let content = format!("<element name='base' type='xs:int'/>{inner}")
            .replace("name='lid'", "name='lid' form='qualified'");
        xsd(&holding("pot", &format!("{content}<element name='grip' type='xs:int'/>"))).replacen(
            '>',
            &format!(" targetNamespace='urn:pot' elementFormDefault='{form}'>"),
            1,
        )
    };
    let report =
        compared(&schema("qualified", ""), &schema("unqualified", "maxOccurs='2'"), "--ignore-xsi");
    let found = ids(&report, "schema-difference");
    assert_eq!(found.len(), 3, "{found:?}");
    assert!(found.contains(&"candidate-accepts/repeat/knob"), "{found:?}");
}

#[test]
fn an_element_that_is_now_checked_is_one_finding_whatever_it_holds() {
    let old = format!("{}<element name='size' type='xs:date'/>", holding("bag", &any("lax")));
    let new = old.clone() + &holding("shoe", "<element name='size' type='xs:byte'/>");
    let (old, new) = (xsd(&old), xsd(&new));
    assert_eq!(verdicts(&old, &new, "<bag><size>2020-01-01</size></bag>"), [true, true]);
    let report = compared(&old, &new, "--root bag --ignore-xsi");
    assert_eq!(
        titles(&report),
        [
            "The reference lets <shoe> through a wildcard unchecked, where the candidate holds it to its declaration.",
            "The candidate declares <shoe>, and so accepts content in it that the reference rejects under a wildcard."
        ]
    );
}

#[test]
fn an_element_that_is_now_checked_does_not_hide_an_edit_of_its_namesake_child() {
    let schema = |size: &str, more: &str| {
        xsd(&format!(
            "{}<element name='size' type='xs:{size}'/>{more}",
            holding("bag", &any("lax"))
        ))
    };
    let shoe = holding("shoe", "<element name='size' type='xs:byte'/>");
    let report = compared(&schema("int", ""), &schema("short", &shoe), "--root bag --ignore-xsi");
    let found = ids(&report, "schema-difference");
    assert_eq!(found, ["reference-accepts/value/size", "reference-accepts/unchecked"]);
}

#[test]
fn the_repeated_exceptions_are_a_finding_of_their_own_without_errata() {
    let report = Folder::new().json("check --errata none --engines lostcheck");
    let found = ids(&report, "schema-difference");
    assert!(found.contains(&"candidate-accepts/repeat/in-errors+warnings"), "{found:#?}");
    assert!(found.contains(&"candidate-accepts/child/SRSInvalid"), "{found:#?}");
    assert_eq!(report["complete"], true);
}

#[test]
fn an_edit_that_no_document_gets_to_has_its_finding_and_a_lone_edit_gains_none() {
    let edits = [
        (
            "a? & b",
            "n, a?, b",
            &[
                "reference-accepts/missing-child/n",
                "reference-accepts/order/a+b",
                "candidate-accepts/child/n",
            ][..],
        ),
        (
            "a?, (b, c)*",
            "a? | (b, c, (b, c)?)?",
            &["reference-accepts/repeat/b", "reference-accepts/together/a+b"],
        ),
        (
            "a?, b",
            "a, n",
            &[
                "reference-accepts/child/b",
                "reference-accepts/missing-child/a",
                "candidate-accepts/child/n",
            ],
        ),
        (
            "a, (b, c*)?",
            "b?, a",
            &[
                "reference-accepts/child/c",
                "reference-accepts/order/b",
                "candidate-accepts/order/a",
            ],
        ),
        ("a | b", "a", &["reference-accepts/child/b"]),
    ];
    for (old, new, expected) in edits {
        let [old, new] = [old, new].map(|model| {
            let declared =
                ["a", "b", "c", "n"].map(|name| format!("{name} = element {name} {{ empty }}\n"));
            format!("start = element r {{ {model} }}\n{}", declared.concat())
        });
        let report = compared(&old, &new, "");
        let facts = findings(&report, "schema-difference")
            .into_iter()
            .flat_map(|own| items(&own["differences"]));
        assert_eq!(ids(&report, "schema-difference"), expected);
        assert!(expected.len() > 1 || facts.count() == 1);
    }
}

#[test]
fn an_attribute_that_a_key_requires_anyway_is_no_finding_behind_another() {
    let schema = |usage: &str, last: &str| {
        xsd(&format!(
            "<element name='shelf'><complexType><sequence>
            <element name='book'><complexType><attribute name='isbn' type='xs:int' use='{usage}'/></complexType></element>
            </sequence></complexType><key name='k'><selector xpath='book'/><field xpath='@isbn'/></key></element>{}",
            holding("room", &format!("<element ref='shelf'/><element name='{last}'/>"))
        ))
    };
    let report = compared(
        &schema("optional", "door"),
        &schema("required", "gate"),
        "--root room --ignore-xsi",
    );
    assert!(titles(&report).iter().all(|title| !title.contains("isbn")), "{:?}", titles(&report));
}

#[test]
fn text_that_goes_from_a_shared_open_model_is_one_finding() {
    let schema = |text: &str| {
        format!(
            "start = element r {{ element * - r {{ open }} }}\nopen = (element * {{ open }} | attribute * {{ text }} {text})*"
        )
    };
    assert_eq!(titles(&compared(&schema("| text"), &schema(""), "")).len(), 1);
}

#[test]
fn a_reference_that_was_all_of_a_content_is_one_finding() {
    let schema = |content: &str| {
        xsd(&format!(
            "{}<group name='g'><choice><element name='a'/><element name='b'/></choice></group>",
            holding("r", content)
        ))
    };
    let report =
        compared(&schema("<group ref='g' minOccurs='0'/>"), &schema(""), "--root r --ignore-xsi");
    assert_eq!(titles(&report).len(), 1, "{:?}", titles(&report));
}
