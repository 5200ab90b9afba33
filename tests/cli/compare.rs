use crate::*;

fn compare(reference: &str, candidate: &str, flags: &str) -> (i32, Value) {
    let ran = Folder::new()
        .with("reference", reference)
        .with("candidate", candidate)
        .run(&format!("compare reference candidate --format json {flags}"));
    (ran.code, ran.json())
}

fn root(content: &str) -> String {
    xsd(&format!("<element name='r'><complexType>{content}</complexType></element>"))
}

fn assert_equivalent(reference: &str, candidate: &str) {
    let (code, report) = compare(reference, candidate, "--ignore-xsi --root r --count 2000");
    assert_eq!((code, &report["verdict"]), (0, &"equivalent".into()), "{report:#}");
}

fn assert_differs(reference: &str, candidate: &str, flags: &str, expected: &[&str]) {
    let (code, report) = compare(reference, candidate, &format!("{flags} --count 2000"));
    assert_eq!(
        (code, ids(&report, "schema-difference"), &report["complete"]),
        (1, expected.to_vec(), &true.into()),
        "{report:#}"
    );
    assert_upheld(&report);
}

#[test]
fn the_rfcs_two_syntaxes_are_equivalent() {
    let (code, report) = compare(
        &project_file("relaxng/lost1.rnc"),
        &project_file("relaxng/lost1.rng"),
        "--engines libxml2",
    );
    assert_eq!((code, &report["verdict"]), (0, &"equivalent".into()), "{report:#}");
}

#[test]
fn forty_members_in_any_order_and_sixty_attributes_are_no_obstacle() {
    let each = |count, write: fn(usize) -> String| (0..count).map(write).collect::<Vec<_>>();
    let elements =
        each(40, |n| format!("element e{n} {{ text }}{}", if n % 2 == 0 { "?" } else { "" }))
            .join(" & ");
    let attributes = each(60, |n| format!("attribute a{n} {{ xsd:int }}?")).join(", ");
    let all = each(40, |n| {
        format!("<element name='e{}' type='xs:string' minOccurs='{}'/>", 39 - n, (39 - n) % 2)
    })
    .concat();
    let candidate = root(&format!(
        "<all>{all}</all>{}",
        each(60, |n| format!("<attribute name='a{}' type='xs:int'/>", 59 - n)).concat()
    ));
    let reference = format!("element r {{ {attributes}, ({elements}) }}");
    assert_equivalent(&reference, &candidate);
    assert_differs(
        &reference.replace("e20 { text }?", "e20 { text }"),
        &candidate,
        "--ignore-xsi",
        &["candidate-accepts/missing-child/e20"],
    );
}

#[test]
fn counts_are_compared_exactly() {
    let up_to = |max: &str| {
        root(&format!(
            "<sequence><element name='e' type='xs:int' minOccurs='0' maxOccurs='{max}'/></sequence>"
        ))
    };
    let (_, report) = compare(&up_to("70"), &up_to("unbounded"), "--ignore-xsi");
    assert_eq!(
        findings(&report, "schema-difference")[0]["witness"]
            .as_str()
            .unwrap()
            .matches("<e>")
            .count(),
        71
    );
    assert_eq!(report["direction"][0], "The candidate accepts everything that the reference does.");
    assert_upheld(&report);
    assert_eq!(compare(&up_to("4000000000"), &up_to("4000000000"), "--engines lostcheck").0, 0);
}

#[test]
fn several_patterns_for_one_name_are_told_apart() {
    let tied = "element r { (element k { '1' }, element a { empty }) | (element k { '2' }, element b { empty }) }";
    assert_equivalent(
        tied,
        "element r { (element k { '2' }, element b { empty }) | (element k { xsd:token { pattern = '1' } }, element a { empty }) }",
    );
    let loose =
        "element r { element k { '1' | '2' }, (element a { empty } | element b { empty }) }";
    assert_differs(tied, loose, "--ignore-xsi", &["candidate-accepts/dependency/k"]);
}

#[test]
fn a_substitution_group_is_a_choice_unless_it_is_blocked() {
    let group = |block| {
        xsd(&format!(
            "<element name='r'><complexType><sequence><element ref='h'/></sequence></complexType></element><element name='h' type='xs:int' {block}/><element name='m' substitutionGroup='h'/>"
        ))
    };
    assert_equivalent("element r { element h | m { xsd:int } }", &group(""));
    assert_differs(
        &group(""),
        &group("block='substitution'"),
        "--ignore-xsi",
        &["reference-accepts/child/m"],
    );
}

#[test]
fn nil_fixed_values_and_xsi_type_make_differences() {
    let with =
        |attributes: &str, types: &str| xsd(&format!("<element name='r' {attributes}/>{types}"));
    assert_differs(
        &with("type='xs:int'", ""),
        &with("type='xs:int' nillable='true'", ""),
        "--root r",
        &["candidate-accepts/attribute/xsi:nil"],
    );
    assert_differs(
        &with("type='xs:int'", ""),
        &with("type='xs:int' block='restriction'", ""),
        "--root r",
        &["reference-accepts/xsi"],
    );
    assert_equivalent(
        "element r { xsd:int '7' | string '' }",
        &with("type='xs:int' fixed='007'", ""),
    );
}

#[test]
fn wildcards_differ_in_what_they_check() {
    let any = |process| {
        xsd(&format!(
            "<element name='r'><complexType><sequence><any processContents='{process}'/></sequence></complexType></element><element name='n' type='xs:int'/>"
        ))
    };
    assert_differs(&any("skip"), &any("lax"), "--ignore-xsi", &["reference-accepts/unchecked"]);
    assert_differs(&any("lax"), &any("strict"), "--ignore-xsi", &["reference-accepts/child/*"]);
}

#[test]
fn differences_beside_and_below_a_fatal_one_are_found() {
    let reference = "element r { attribute id { text }, element a { empty }, element b { element c { xsd:int } }, element d { empty }? }";
    let candidate = "element r { attribute key { text }, element x { empty }, element b { element c { xsd:short } }, element d { empty } }";
    let expected = [
        "reference-accepts/child/a",
        "candidate-accepts/child/x",
        "reference-accepts/missing-child/d",
        "reference-accepts/attribute/id",
        "candidate-accepts/attribute/key",
        "reference-accepts/value/c",
    ];
    let (_, report) = compare(reference, candidate, "--ignore-xsi");
    assert!(
        expected.iter().all(|id| ids(&report, "schema-difference").contains(id)),
        "{:?}",
        ids(&report, "schema-difference")
    );
    assert_upheld(&report);
}

#[test]
fn what_is_not_proved_is_never_called_equivalent() {
    let items_with = |id: &str, rule: &str| {
        xsd(&format!(
            "<element name='r'><complexType><sequence><element name='e' minOccurs='0' maxOccurs='unbounded'><complexType><attribute name='id' type='xs:{id}'/></complexType></element></sequence></complexType>\n{rule}</element>"
        ))
    };
    let unique = "<unique name='u'><selector xpath='.'/><field xpath='@id'/></unique>";
    let (code, report) =
        compare(&items_with("int", ""), &items_with("int", unique), "--engines libxml2");
    assert_eq!(
        (code, &report["verdict"], &report["undecided"][0]["line"]),
        (3, &"undecided".into(), &3.into())
    );
    assert_eq!(
        compare(
            &items_with("int", unique),
            &items_with("int", &unique.replace("'u'", "'v'")),
            "--engines libxml2"
        )
        .0,
        0
    );

    let (code, report) = compare(&items_with("NCName", ""), &items_with("ID", ""), "--ignore-xsi");
    assert_eq!(
        (code, ids(&report, "schema-difference")),
        (1, vec!["reference-accepts/constraint"])
    );
    assert_upheld(&report);

    let (code, report) = compare(
        &root("<attribute name='a'/>"),
        &root("<attribute name='a'/><assert test='true()'/>"),
        "--ignore-xsi",
    );
    assert!(code == 3 && report["undecided"].to_string().contains("assert"), "{report:#}");
    let (_, report) = compare(
        &root("<attribute name='a'/>"),
        &root("<attribute name='a'/><assert test='@a'/>"),
        "--ignore-xsi",
    );
    assert_eq!(
        findings(&report, "schema-difference")
            .iter()
            .map(|finding| &finding["witness"])
            .collect::<Vec<_>>(),
        ["<r/>\n"]
    );
}

#[test]
fn includes_are_followed_in_every_language() {
    let folder = Folder::new()
        .with("a.rnc", "include 'parts/b.rnc' { item = element i { xsd:int } }")
        .with("parts/b.rnc", "start = element r { item+ }\nitem = notAllowed")
        .with("a.xsd", xsd("<include schemaLocation='parts/a.xsd'/><complexType name='t'><sequence><element name='i' type='xs:long' maxOccurs='unbounded'/></sequence></complexType>"))
        .with("parts/a.xsd", xsd("<include schemaLocation='../a.xsd'/><element name='r' type='t'/>"));
    let report = folder.json("compare a.rnc a.xsd --ignore-xsi");
    assert_eq!(ids(&report, "schema-difference"), ["candidate-accepts/value/i"]);
    assert_upheld(&report);
}

#[test]
fn a_schema_that_cannot_be_used_is_named_with_its_line() {
    let ambiguous =
        root("<sequence>\n<element name='e' minOccurs='0'/><element name='e'/></sequence>");
    for (schema, cause) in [
        ("start = element a {\n b }", "bad:2: `b` is not defined"),
        (&ambiguous, "nonambig"),
        ("<html/>", "neither"),
        ("", "empty"),
    ] {
        let ran = Folder::new()
            .with("good", "element a { empty }")
            .with("bad", schema)
            .run("compare good bad --engines lostcheck");
        assert!(
            ran.code == 2 && ran.stderr.contains(cause) && ran.stderr.contains("bad:"),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn progress_goes_to_standard_error_and_only_when_asked() {
    let folder = Folder::new().with("a", "element a { empty }");
    let [quiet, verbose] = ["", " --verbose"]
        .map(|flag| folder.run(&format!("compare a a --engines lostcheck{flag}")));
    assert_eq!((&quiet.stdout, quiet.stderr.as_str()), (&verbose.stdout, ""));
    assert!(verbose.stderr.contains("proving"));
}

#[test]
fn an_attribute_that_one_side_declares_is_called_by_its_name() {
    let folder = Folder::new()
        .with("a", "element a { attribute * { text }* }")
        .with("b", "element a { attribute n { xsd:int }?, attribute * - n { text }* }");
    let report = folder.json("compare a b --engines lostcheck");
    assert!(findings(&report, "schema-difference")[0]["title"].as_str().unwrap().contains("`n`"));
}

#[test]
fn what_the_corpus_adds_to_an_open_proof_is_no_fault() {
    let holding = |child: &str, constraint: &str| {
        root(&format!(
            "<sequence><element name='{child}'><complexType><attribute name='n' type='xs:int'/></complexType>{constraint}</element></sequence>"
        ))
    };
    let key = "<key name='k'><selector xpath='.'/><field xpath='@n'/></key>";
    let (_, report) =
        compare(&holding("a", ""), &holding("b", key), "--engines lostcheck --ignore-xsi");
    assert_eq!(items(&report["possible_faults"]), [] as [Value; 0]);
    assert!(
        findings(&report, "schema-difference")
            .iter()
            .any(|finding| finding["accepted_by"] == "candidate")
    );
}

#[test]
fn leaving_xsi_out_keeps_the_other_names_of_an_attribute() {
    let with = |value| {
        format!(
            "namespace xsi = 'http://www.w3.org/2001/XMLSchema-instance' namespace z = 'urn:z' element r {{ attribute xsi:a | z:a {{ {value} }} }}"
        )
    };
    assert_eq!(
        compare(&with("'1'"), &with("'2'"), "--ignore-xsi --engines lostcheck --count 0").0,
        1
    );
}
