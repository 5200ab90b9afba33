//! A title, its place and its "only with `xsi:type`" are true of the witness, and a default is
//! listed only if it changed.

use super::*;

#[test]
fn a_count_is_not_blamed_where_a_choice_of_names_allows_it() {
    let schema = |content: &str| {
        let elements = content.split(' ').map(|names| format!("element {names} {{ empty }}"));
        format!("element row {{ {} }}", Vec::from_iter(elements).join(", "))
    };
    // Each side takes as few and as many of each name as the other does.
    for (old, new) in [("x x|y x", "x|y x x"), ("x|y y", "y x|y"), ("x|y|z x z", "x z x|y|z")] {
        let report = compared(&schema(old), &schema(new), "");
        let found = findings(&report, "schema-difference");
        assert!(!found.is_empty());
        for fact in found.into_iter().flat_map(|own| items(&own["differences"])) {
            assert!(["order", "content"].contains(&text(&fact["kind"])), "{old}: {fact}");
        }
    }
    assert_eq!(
        titles(&compared(&schema("y x|z"), &schema("y x|y|z"), "")),
        [
            "The candidate lets <y> repeat up to 2 times in <row>; the reference allows it at most once."
        ]
    );
}

#[test]
fn what_only_a_derived_type_holds_is_not_at_the_top_level() {
    let schema = |code: &str| {
        let tag = holding("tag", &format!("<element name='code' type='xs:{code}'/>"));
        xsd(&format!(
            "<element name='pet' type='animal'/>
            <complexType name='animal'><sequence><element name='code' type='xs:date'/></sequence></complexType>
            <complexType name='dog'><complexContent><extension base='animal'><sequence>{tag}</sequence></extension></complexContent></complexType>"
        ))
    };
    let report = compared(&schema("long"), &schema("byte"), "");
    let [title] = titles(&report)[..] else { panic!("{report:#}") };
    assert!(title.starts_with("Only with `xsi:type`, the reference accepts"), "{title}");
    assert!(title.contains("for <code> under <tag>;"), "{title}");
}

#[test]
fn a_global_element_is_at_the_top_level_only_if_its_witness_is() {
    let schema = |code: &str| {
        xsd(&format!(
            "{}<element name='code' type='xs:{code}'/>",
            holding(
                "pet",
                &format!("<element name='code' type='xs:date'/>{}", holding("more", &any("lax")))
            )
        ))
    };
    for (flags, is_at_the_top) in [("--ignore-xsi", true), ("--ignore-xsi --root pet", false)] {
        let report = compared(&schema("long"), &schema("byte"), flags);
        let [title] = titles(&report)[..] else { panic!("{report:#}") };
        assert_eq!(title.contains("at the top level"), is_at_the_top, "{title}");
    }
}

#[test]
fn an_element_that_becomes_abstract_is_named_and_not_the_wildcard() {
    let old = holding("tray", &any("lax"));
    let new = format!("{old}<element name='fruit' abstract='true'/>");
    let (old, new) = (xsd(&old), xsd(&new));
    assert_eq!(verdicts(&old, &new, "<tray><bread/></tray>"), [true, true]);
    assert_eq!(
        titles(&compared(&old, &new, "--ignore-xsi")),
        ["The reference allows <fruit> in <tray>; the candidate does not."]
    );
    assert_eq!(
        titles(&compared(&new, &old, "--ignore-xsi")),
        ["The candidate allows <fruit> in <tray>; the reference does not."]
    );
}

#[test]
fn a_key_difference_that_a_plain_document_shows_needs_no_xsi_type() {
    for (kind, datatype) in [("key", "NCName"), ("unique", "int"), ("key", "string")] {
        let schema = |selector: &str, field: &str| {
            xsd(&format!(
                "<element name='library'><complexType><sequence>
                <element name='shelf' maxOccurs='9'><complexType><sequence><element name='book' type='xs:{datatype}' maxOccurs='9'/></sequence></complexType></element>
                </sequence></complexType><{kind} name='once'><selector xpath='{selector}'/><field xpath='{field}'/></{kind}></element>"
            ))
        };
        let report = compared(&schema("shelf", "book"), &schema("shelf/book", "."), "");
        let found = findings(&report, "schema-difference");
        assert!(!found.is_empty());
        for finding in found {
            assert_eq!(finding["reach"], "ordinary", "{finding:#}");
            assert!(!text(&finding["witness"]).contains("xsi:type"), "{finding:#}");
        }
    }
}

#[test]
fn a_default_is_listed_only_if_it_changed() {
    let schema = |process_contents: &str, default: &str| {
        xsd(&format!(
            "{}<element name='lamp' type='xs:int' default='40'/>
            <element name='fan'><complexType><attribute name='speed' type='xs:int' default='{default}'/></complexType></element>",
            holding("room", &any(process_contents))
        ))
    };
    let listed = |old: String, new: String, flags| {
        let report = compared(&old, &new, flags);
        Vec::from_iter(items(&report["defaults"]).iter().map(|own| text(&own["title"]).to_owned()))
    };
    for flags in ["", "--root room --ignore-xsi"] {
        assert_eq!(listed(schema("skip", "1"), schema("lax", "1"), flags), [""; 0]);
        assert_eq!(listed(schema("strict", "1"), schema("skip", "1"), flags), [""; 0]);
        assert_eq!(
            listed(schema("lax", "1"), schema("strict", "2"), flags),
            [
                r#"The default of `speed` on <fan> is "1" in the reference, and "2" in the candidate."#
            ]
        );
    }
}
