use crate::*;

const COMPARE: &str = "compare old.rnc new.rnc --engines lostcheck --baseline known.json";

fn with_new(folder: Folder, content: &str) -> Folder {
    folder
        .with("old.rnc", "element a { element b { empty }*, element c { empty }* }")
        .with("new.rnc", content)
}

#[test]
fn only_what_is_new_fails_and_what_is_gone_is_named() {
    let folder = with_new(
        Folder::new(),
        "element a { element b { attribute x { text }? }*, element c { empty }* }",
    );
    assert_eq!(folder.run(COMPARE).code, 2);
    assert_eq!(folder.run(&format!("{COMPARE} --update-baseline")).code, 0);

    let moved = with_new(
        folder,
        "\n\nelement a {\n element b { attribute x { text }? }*, element c { empty }* }",
    );
    assert_eq!(moved.run(&format!("{COMPARE} --seed 9")).code, 0);

    let spread = with_new(
        moved,
        "element a { element b { attribute x { text }? }*, element c { attribute x { text }? }* }",
    );
    assert_eq!(spread.run(COMPARE).code, 1);

    let mended =
        with_new(spread, "element a { element b { empty }*, element c { empty }* }").run(COMPARE);
    assert!(
        mended.code == 0
            && mended.stdout.contains("Gone since the baseline")
            && mended.stdout.contains("candidate-accepts/attribute/x")
    );
}

#[test]
fn format_1_opens_and_a_later_format_is_neither_read_nor_overwritten() {
    let stored = r#"{"format": 1, "findings": [{"id": "any", "title": "", "cases": ["candidate:attribute:a/x"]}], "undecided": []}"#;
    let folder = with_new(
        Folder::new(),
        "element a { attribute x { text }?, element b { empty }*, element c { empty }* }",
    )
    .with("known.json", stored);
    let coarse = folder.run(COMPARE);
    assert!(coarse.code == 0 && coarse.stderr.contains("--update-baseline upgrades"));
    assert_eq!(folder.run(&format!("{COMPARE} --update-baseline")).code, 0);
    assert!(folder.read("known.json").contains(r#""format": 3"#));
    let folder = folder.with("known.json", r#"{"format": 99}"#);
    let refused = folder.run(&format!("{COMPARE} --update-baseline"));
    assert!(
        refused.code == 2
            && refused.stderr.contains("known.json")
            && refused.stderr.contains("format 99")
    );
    assert_eq!(folder.read("known.json"), r#"{"format": 99}"#);
}

#[test]
fn the_repositorys_own_baseline_is_current() {
    let ran = Folder::new()
        .with("known.json", project_file("baseline.json"))
        .run("check --engines lostcheck --baseline known.json --format json");
    assert_eq!((ran.code, items(&ran.json()["gone"]).len()), (0, 0));
}

/// Writes a baseline of `reference` against `first`, and runs it on each of `seconds`.
fn after(reference: &str, first: &str, seconds: &[(&str, i32)]) -> Vec<Value> {
    let run = "compare old new --engines lostcheck --baseline known.json --format json";
    let mut folder = Folder::new().with("old", reference).with("new", first);
    assert_eq!(folder.run(&format!("{run} --update-baseline")).code, 0);
    let mut reports = Vec::new();
    for (second, expected) in seconds {
        folder = folder.with("new", second);
        let ran = folder.run(run);
        assert_eq!(ran.code, *expected, "{second}: {}", ran.stdout);
        reports.push(ran.json());
    }
    reports
}

fn after_contents(reference: &str, first: &str, seconds: &[(&str, i32)]) -> Vec<Value> {
    let schema = |content: &str| {
        format!(
            "start = element r {{ {content} }} a = element a {{ empty }} b = element b {{ empty }}"
        )
    };
    let texts: Vec<String> = seconds.iter().map(|(second, _)| schema(second)).collect();
    let seconds: Vec<_> =
        texts.iter().zip(seconds).map(|(text, (_, code))| (&**text, *code)).collect();
    after(&schema(reference), &schema(first), &seconds)
}

#[test]
fn a_difference_that_grows_is_new_and_the_report_says_how() {
    let reports = after_contents(
        "'1' | '2' | '3' | '4'",
        "'1' | '2'",
        &[("'1'", 1), ("'1' | '3'", 1), ("'2' | '3' | '1'", 0)],
    );
    assert_eq!(
        reports[0]["findings"][0]["news"][0]["sentence"],
        r#"New since the baseline: the candidate in the baseline accepts the value "2" for <r>; the candidate now requires "1"."#
    );
    let up_to = |max| {
        xsd(&format!(
            "<element name='r'><complexType><sequence><element name='a' type='xs:int' maxOccurs='{max}'/></sequence></complexType></element>"
        ))
    };
    after(&up_to("unbounded"), &up_to("70"), &[(&up_to("60"), 1), (&up_to("80"), 0)]);
}

#[test]
fn the_same_slip_in_a_namesake_is_new() {
    let ids = |first, second| {
        format!(
            "element c {{ element id {{ {first} }} }}, element o {{ element id {{ {second} }} }}"
        )
    };
    after_contents(
        &ids("text", "text"),
        &ids("'1'", "text"),
        &[(&ids("'1'", "'1'"), 1), (&ids("text", "'1'"), 1)],
    );
}

#[test]
fn what_changes_behind_a_known_difference_is_new_unless_it_is_a_mend() {
    after_contents(
        "a",
        "a, element x { '1' }?",
        &[("a, element x { '1' | '2' }?", 1), ("a, element x { '1' }*", 1), ("a", 0)],
    );
    after_contents("attribute x { text }", "attribute y { text }", &[("attribute y { text }?", 1)]);
    let renamed = |content| format!("element x {{ empty }}, element v {{ {content} }}");
    after_contents(
        "a, element v { '1' | '2' | '3' }",
        &renamed("'1' | '2'"),
        &[
            (&renamed("'1'"), 1),
            (&renamed("'1' | '2' | '9'"), 1),
            (&renamed("'1' | '2' | '3'"), 0),
            ("a, element v { '1' | '2' }", 0),
        ],
    );
}

#[test]
fn mending_one_difference_does_not_make_another_new() {
    after_contents(
        "attribute x { text }?, a?, b",
        "b+",
        &[("a?, b+", 0), ("attribute x { text }?, b, b*", 0), ("a*, b+", 1)],
    );
    after_contents("a?, b?", "a, element x { empty }?, b?", &[("a?, element x { empty }?, b?", 0)]);
    after_contents("a*, b", "b", &[("a?, b", 0)]);
}

#[test]
fn both_schemas_may_gain_the_same_thing() {
    let folder =
        with_new(Folder::new(), "element a { element b { empty }?, element c { empty }* }");
    assert_eq!(folder.run(&format!("{COMPARE} --update-baseline")).code, 0);
    let gained = |count| {
        format!(
            "element a {{ element n {{ text }}?, element b {{ empty }}{count}, element c {{ empty }}* }}"
        )
    };
    assert_eq!(
        folder.with("old.rnc", gained("*")).with("new.rnc", gained("?")).run(COMPARE).code,
        0
    );
}

#[test]
fn a_constraint_on_another_field_is_new() {
    let unique = |field: &str| {
        let rule = if field.is_empty() {
            String::new()
        } else {
            format!("<unique name='u'><selector xpath='i'/><field xpath='@{field}'/></unique>")
        };
        xsd(&format!(
            "<element name='r'><complexType><sequence><element name='i' maxOccurs='unbounded'><complexType><attribute name='k' type='xs:string'/><attribute name='j' type='xs:string'/></complexType></element></sequence></complexType>{rule}</element>"
        ))
    };
    after(
        &unique(""),
        &unique("k"),
        &[(&unique("j"), 1), (&unique("k").replace("><", ">\n<"), 0), (&unique(""), 0)],
    );
}

#[test]
fn the_stored_schemas_bring_their_includes_and_an_entry_can_be_withdrawn() {
    let part = |name| xsd(&format!("<annotation/><element name='r' type='xs:{name}'/>"));
    let folder = Folder::new()
        .with("old.rnc", "include 'in/part.rnc'")
        .with("in/part.rnc", "start = element r { xsd:long }")
        .with("new.xsd", xsd("<include schemaLocation='in/part.xsd'/>"))
        .with("in/part.xsd", part("short"));
    let run = "compare old.rnc new.xsd --ignore-xsi --engines lostcheck --baseline known.json";
    assert_eq!(folder.run(&format!("{run} --update-baseline")).code, 0);
    let folder = folder.with("in/part.xsd", part("byte"));
    assert_eq!(folder.run(run).code, 1);
    let folder = folder.with("in/part.xsd", part("int"));
    assert_eq!(folder.run(run).code, 0);
    let mut stored: Value = serde_json::from_str(&folder.read("known.json")).unwrap();
    stored["findings"] = serde_json::json!([]);
    assert_eq!(folder.with("known.json", stored.to_string()).run(run).code, 1);
}

#[test]
fn a_root_that_goes_is_new_though_another_was_known() {
    let roots = |names: &str| {
        format!(
            "start = {names} a = element a {{ empty }} b = element b {{ empty }} c = element c {{ empty }}"
        )
    };
    after(&roots("a | b"), &roots("a | b | c"), &[(&roots("a | c"), 1), (&roots("c | b | a"), 0)]);
    after(&roots("a | b | c"), &roots("a | b"), &[(&roots("a | c"), 1), (&roots("a"), 1)]);
}

#[test]
fn a_mend_beside_a_known_difference_is_not_new_through_xsi_type() {
    let schema = |extra: &str, most: u8| {
        xsd(&format!(
            "<element name='r'><complexType><sequence><element name='b' type='book'/><any processContents='lax' minOccurs='0'/></sequence></complexType></element>
            <complexType name='book'><sequence>{extra}<element name='author' type='xs:string' maxOccurs='{most}'/></sequence></complexType>"
        ))
    };
    let extra = "<element name='extra' type='xs:int'/>";
    let seconds = [(&*schema(extra, 5), 0), (&schema(extra, 3), 0), (&schema(extra, 6), 1)];
    after(&schema("", 5), &schema(extra, 1), &seconds);
}

#[test]
fn only_what_the_reference_has_is_a_mend() {
    let schema = |branch: &str| {
        let elements = ["mail", "extra", "street", "town"]
            .map(|name| format!("{name} = element {name} {{ empty }}\n"));
        format!("start = element a {{ mail | ({branch}) }}\n{}", elements.concat())
    };
    let with_extra = "extra, street, town";
    for (known, edited, status) in [
        (with_extra, "extra?, street, town", 0),
        (with_extra, "street, town", 0),
        (with_extra, "extra, street?, town", 1),
        (with_extra, "extra, street+, town", 1),
        ("street | town", "street | town | (street, town)", 0),
        ("street | town", "street? | town", 1),
    ] {
        after(&schema("street, street?, town"), &schema(known), &[(&schema(edited), status)]);
    }
}
