use crate::*;

fn civic() -> String {
    project_file("corpus/find-service/civic.xml").replace("Church", "Église")
}

#[test]
fn independent_faults_are_all_reported_and_nothing_else() {
    let message = format!(
        r#"<findServiceResponse {LOST}>
  <path><via Source="a.example"/></path>
  <mapping expires="no-cache" source="a.example" sourceId="1" message="Hello">
    <service>urn:service:sos</service>
    <displayName xml:lang="en">Dispatch</displayName>
    <uri>sip:a@a.example</uri>
    <serviceNumbr>9-1-1</serviceNumbr>
    stray
  </mapping>
  <locationUsed id="a"/>
  <locationUsed id="b"/>
</findServiceResponse>"#
    );
    let ran = Folder::new().with("m.xml", message).run("validate m.xml");
    assert_eq!(ran.code, 1);
    insta::assert_snapshot!(ran.stdout);
}

#[test]
fn a_wrong_namespace_is_one_fault() {
    for wrong in ["", r#"xmlns="urn:ietf:params:xml:ns:lost""#] {
        let report = Folder::new()
            .with(
                "m",
                project_file("corpus/find-service-response/geodetic-boundary.xml")
                    .replace(LOST, wrong),
            )
            .json("validate m");
        assert_eq!(codes(&report["messages"][0]), ["schema-name"]);
    }
}

#[test]
fn encodings_and_line_ends_do_not_change_the_result() {
    let plain = civic().replace(">US<", ">us<");
    let utf16 = |text: &str| {
        format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>()
    };
    let http = format!(
        "POST / HTTP/1.1\nContent-Type: application/lost+xml; charset=utf-8\nCache-Control: no-cache\n\n{plain}"
    );
    for text in [&plain, &http] {
        let result = |bytes: &[u8]| Folder::new().with("m", bytes).json("validate m");
        let expected = result(text.as_bytes());
        assert_eq!(codes(&expected["messages"][0]), ["civic-country"]);
        for variant in [
            utf16(text),
            format!("\u{FEFF}{text}").into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
        ] {
            assert_eq!(result(&variant), expected);
        }
    }
}

#[test]
fn a_folder_may_hold_other_things_but_a_named_file_always_gets_a_result() {
    let folder = Folder::new()
        .with("d/deep/request", civic())
        .with("d/cut.txt", &civic()[..200])
        .with("d/README.md", format!("# Example\n\n{}", civic()))
        .with("d/lost.xsd", project_file("schemas/lost1.xsd"))
        .with("d/package.json", r#"{"name": "x"}"#)
        .with("d/logo.png", [0x89, b'P', b'N', b'G', 0xFF])
        .with("none/page.html", "<html/>");
    let report = folder.json("validate d none/page.html missing");
    let results: Vec<_> = items(&report["messages"])
        .iter()
        .map(|message| (message["source"].as_str().unwrap(), message["status"].as_str().unwrap()))
        .collect();
    assert_eq!(
        results,
        [
            ("d/cut.txt", "malformed"),
            ("d/deep/request", "valid"),
            ("none/page.html", "unreadable"),
            ("missing", "unreadable")
        ]
    );
    assert_eq!(report["totals"]["skipped_files"], 4);
    assert!(report["messages"][0]["schemas"].is_null());
    assert_eq!([folder.run("validate none").code, folder.run("validate missing").code], [2, 2]);
}

#[test]
fn warnings_fail_only_when_denied_and_rules_can_be_allowed() {
    let folder = Folder::new()
        .with("warned", civic().replace(">US<", ">UK<"))
        .with("wrong", civic().replace(">US<", ">USA<"))
        .with("invalid", project_file("corpus/planned-change/as-of-in-lost-namespace.xml"));
    let lines = [
        "warned",
        "warned --deny-warnings",
        "warned --deny-warnings --allow civic-country-unassigned",
        "wrong",
        "wrong --allow civic-country",
        "invalid --allow extension-namespace",
        "wrong --allow nothing",
    ];
    assert_eq!(
        lines.map(|line| folder.run(&format!("validate {line}")).code),
        [0, 1, 0, 1, 0, 1, 2]
    );
}

#[test]
fn standard_input_is_read_and_a_disagreement_names_the_authority() {
    let ran = Ran::of(
        Folder::new()
            .command("validate - --format json")
            .write_stdin(project_file("corpus/differences/repeated-exception.xml")),
    );
    let message = &ran.json()["messages"][0];
    assert_eq!(
        (&message["source"], &message["status"], &message["schemas"]),
        (&"-".into(), &"invalid".into(), &serde_json::json!({"rng": false, "xsd": true}))
    );
    assert!(ran.stdout.contains("the RELAX NG is authoritative"));
}

#[test]
fn any_schema_can_be_used_with_no_lost_rules() {
    let schema = xsd(
        "<element name='r'><complexType><sequence><element name='e' type='xs:int' maxOccurs='9'/></sequence></complexType><unique name='u'><selector xpath='e'/><field xpath='.'/></unique></element>",
    );
    let folder = Folder::new()
        .with("s", schema)
        .with("good", "<r><e>1</e><e>2</e></r>")
        .with("bad", "<r><e>1</e>\n<e>01</e></r>");
    let report = folder.json("validate --schema s good bad");
    assert_eq!(
        (
            &report["messages"][0]["status"],
            codes(&report["messages"][1]),
            &report["messages"][1]["diagnostics"][0]["line"]
        ),
        (&"valid".into(), vec!["schema-constraint"], &2.into())
    );
    let folder = folder
        .with("s", project_file("relaxng/lost1.rnc"))
        .with("m", civic().replace(">US<", ">USA<"));
    assert_eq!(folder.run("validate --schema s m").code, 0);
}

#[test]
fn poll_bodies_that_are_wrapped_or_encoded_twice_are_told_so() {
    let wrapped = r#"{"PlannedChangeIdList": ["a"]}"#;
    let twice =
        format!("GET /PlannedChangePoll HTTP/1.1\n\nHTTP/1.1 200 OK\n\n{}", Value::from(wrapped));
    for (input, words) in
        [(wrapped, "wrapped"), (&twice, "encoded twice"), (r#"["a", 2]"#, "/1 has the type number")]
    {
        assert!(lostcheck::validate(input)[0].diagnostics[0].message.contains(words), "{input}");
    }
}

#[test]
fn a_name_that_the_schema_has_elsewhere_is_not_corrected() {
    let folder = Folder::new()
        .with(
            "s.rnc",
            "element r { element line { empty }?, element x { element lines { empty } }? }",
        )
        .with("placed.xml", "<r><lines/></r>")
        .with("slipped.xml", "<r><linx/></r>");
    let code = |file| {
        codes(&folder.json(&format!("validate --schema s.rnc {file}"))["messages"][0]).concat()
    };
    assert_eq!([code("placed.xml"), code("slipped.xml")], ["schema-element", "schema-name"]);
}
