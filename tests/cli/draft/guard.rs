//! Blocks, the extension's reference, registrations and names, under a baseline.

use super::*;

const AS_OF: &str = r#"<xs:element name="asOf" type="xs:dateTime" />"#;

fn second_schema(of_type: &str) -> String {
    xsd(&format!("<element name='hint' type='{of_type}'/>")).replacen(
        '>',
        " targetNamespace='urn:example:hint'>",
        1,
    )
}

#[test]
fn every_block_is_accounted_for_and_a_sound_text_is_not_accused() {
    let text = with_block("xml", "<recipe xmlns='urn:example:food'/>");
    let report = assert_new(&text, &[]);
    let block = |own: &Value| format!("{} {}", own["kind"], own["status"]).replace('"', "");
    let of_draft = items(&report["blocks"]).iter().filter(|own| own["document"] == "draft");
    let expected = [
        "schema valid",
        "schema valid",
        "interface valid",
        "example unchecked",
        "example valid",
        "example valid",
        "registration valid",
        "registration valid",
    ];
    assert_eq!(Vec::from_iter(of_draft.map(block)), expected);
    let example = &report["examples"][0];
    let line = text.lines().nth(example["line"].as_u64().unwrap() as usize - 1);
    assert!(line.unwrap().starts_with("<recipe") && example["section"] == "section 6");
    let of_text = ["registration", "name", "label", "example"];
    let conflicts = ids(&report, "spec-conflict");
    assert!(
        !conflicts.iter().any(|id| of_text.iter().any(|kind| id.contains(kind))),
        "{conflicts:?}"
    );
}

#[test]
fn every_schema_is_compiled_wherever_it_stands() {
    let first =
        format!("# Hints\n\n~~~~ xml\n{}\n~~~~\n\n# The schema\n", second_schema("xs:string"));
    assert_new(&edited("# The schema\n", &first), &[]);
    assert_new(&with_block("xml", &second_schema("xs:strng")), &["schema-error/draft/"]);
}

#[test]
fn an_example_gets_the_verdict_of_validate() {
    let examples = [
        ("xml", format!("<listServices {LOST}><service>urn:service:sos</service></listServices>")),
        ("xml", format!("<listServices {LOST} depth='1'/>")),
        ("xml", "<listServices/>".into()),
        ("json", r#"{ "versions": [ { "major": "1" } ] }"#.into()),
        ("json", r#"{ "versions": [ { "major": 2, "minor": 1 } ] }"#.into()),
    ];
    for (label, example) in examples {
        let folder = Folder::new().with(&format!("message.{label}"), &example);
        let is_valid = folder.run(&format!("validate message.{label}")).code == 0;
        assert_new(&with_block(label, &example), if is_valid { &[] } else { &["example/draft/"] });
    }
}

#[test]
fn a_block_that_vanishes_or_breaks_is_new_and_takes_no_finding_with_it() {
    let extension = project_file("schemas/lostPlannedChange1.xsd");
    let edits = [
        (edited(extension.trim_end(), "Nothing."), "vanished/draft/extension-schema"),
        (edited(AS_OF, "<xs:element name='asOf'>"), "schema-error/extension-schema"),
        (edited("openapi: 3.0.1", "opneapi: 3.0.1"), "openapi/validity"),
        (edited("\ninfo:", "\n  info:"), "openapi/syntax"),
        (
            edited(&format!("<listServices {LOST}/>"), "Nothing."),
            "vanished/draft/example-of-listServices",
        ),
    ];
    for (text, expected) in edits {
        let (new, report) = news(&text);
        assert!(new.contains(&expected.into()), "{new:?}");
        assert_eq!(report["gone"], serde_json::json!([]), "{expected}");
    }
}

#[test]
fn the_extension_schema_is_held_to_the_text() {
    let (new, report) = news(&edited(AS_OF, &AS_OF.replace("dateTime", "date")));
    assert!(!new.is_empty() && new.iter().all(|id| id.starts_with("extension/")), "{new:?}");
    assert_eq!(findings(&report, "schema-difference").len(), 6);
    assert!(!news(&edited("\"NO-EXPIRATION\"/>", "\"NEVER\"/>")).0.is_empty());

    let report = assert_new(&edited(AS_OF, &format!("{AS_OF}<xs:element name='reason'/>")), &[]);
    assert!(report["notes"].to_string().contains("does not know <reason>"));
    assert_new(&draft().replace("lostPlannedChange1", "lostPlannedChange2"), &[]);
}

#[test]
fn a_conflict_of_the_extension_has_a_witness_and_goes_with_a_mend_of_either_side() {
    let is_it = |own: &&Value| own["id"].as_str().unwrap().contains("/extension/");
    let folder = Folder::new().with("draft.md", draft());
    let report = folder.json("check --draft draft.md --out out --fix mended.md");
    let finding = items(&report["findings"]).iter().find(is_it).unwrap();
    let engines = &finding["engines"];
    assert!(engines["xerces"]["candidate"] == true && engines["jing"]["reference"] == false);
    assert!(
        finding["title"].as_str().unwrap().contains("time zone")
            && finding["fix"]["assurance"] == "proved"
    );
    assert!(folder.read("out/reproduce.sh").contains("--schema extension/candidate/"));
    for mended in
        [folder.read("mended.md"), edited("a required time zone", "an optional time zone")]
    {
        let report = assert_new(&mended, &[]);
        assert!(items(&report["gone"]).iter().any(|own| is_it(&own)));
    }
}

#[test]
fn another_text_takes_another_reference() {
    let text = draft().replace("asOf", "asAt").replace("revalidateAfter", "ttl");
    let grammar = "default namespace = 'urn:ietf:params:xml:ns:lostPlannedChange1'\nstart = element asAt { xsd:date }";
    let folder = Folder::new().with("draft.md", text).with("text.rnc", grammar);
    let [ours, given] =
        ["", " --ext-reference text.rnc"].map(|flag| folder.json(&format!("{CHECK}{flag}")));
    let is_held = |report| ids(report, "spec-conflict").iter().any(|id| id.contains("/extension/"));
    assert!(
        !is_held(&ours) && ours["notes"].to_string().contains("does not apply") && is_held(&given)
    );
}

#[test]
fn slips_in_registrations_names_and_labels_are_found() {
    let edits = [
        (
            "\"LoST-Poll\" application",
            "\"lost+poll\" application",
            "registration/draft/service-tag",
        ),
        ("Registrant Contact: the IESG", "", "registration/draft/"),
        (
            "URI: urn:ietf:params:xml:ns:lostP",
            "URI: urn:ietf:params:xml:ns:lostp",
            "registration/draft/",
        ),
        ("found in {{extension}}", "found in {{polling}}", "registration/draft/"),
        ("A changeSetId is", "Each changeSetID counts. A changeSetId is", "misspelt-name/draft/"),
        ("We define", "There is a \"revalidateAftr\" element. We define", "misspelt-name/draft/"),
        ("We define", "There is an \"expires\" element. We define", "quoted-name/draft/"),
        ("~~~~ yaml", "~~~~ json", "label/draft/"),
    ];
    for (old, new, expected) in edits {
        assert_new(&edited(old, new), &[expected]);
    }
    let report = assert_new(
        &edited("We define", "See &lt;weatherReport&gt;. We define"),
        &["undeclared-name/"],
    );
    assert!(!report["findings"].to_string().contains("nearest declared"));
}

#[test]
fn a_later_check_fails_no_run_under_a_released_baseline() {
    for format in [1, 2] {
        let stored = project_file(&format!("tests/fixtures/baselines/bundled-{format}.json"));
        let folder = Folder::new()
            .with("known.json", stored)
            .with("draft.md", edited(AS_OF, &AS_OF.replace("dateTime", "date")));
        let ran = folder.run(&format!("{GUARD} --format json"));
        assert!(
            ran.code == 0 && ran.stderr.contains("--update-baseline arms"),
            "{}",
            ran.json()["new"]
        );
        assert!(items(&ran.json()["findings"]).iter().any(|own| own["armed"] == false));

        // The first release read no name in Markdown's brackets.
        let folder =
            folder.with("draft.md", edited("We define", "See &lt;findServise&gt;. We define"));
        assert_eq!(folder.run(GUARD).code, format - 1);

        // What that release would have found still fails.
        let folder = folder
            .with("draft.md", with_block("xml", &format!("<listServices {LOST} depth='1'/>")));
        assert_eq!(folder.run(GUARD).code, 1);
    }
}
