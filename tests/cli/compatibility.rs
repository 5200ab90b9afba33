//! Comparing two releases as their maintainer would.

use crate::*;

fn with_children(children: &str) -> String {
    format!("element r {{ {children} }}")
}

#[test]
fn the_exit_status_answers_the_question_that_is_required() {
    let folder = Folder::new()
        .with("narrow", with_children("element a { empty }"))
        .with("wide", with_children("element a { empty }?"))
        .with("wider", with_children("element a { empty }*"));
    let code = |line: &str| folder.run(&format!("compare {line} --engines lostcheck")).code;
    for (pair, expected) in
        [("narrow wide", [1, 0, 1]), ("wide narrow", [1, 1, 0]), ("wide wide", [0, 0, 0])]
    {
        let codes = ["equivalent", "backward", "forward"]
            .map(|what| code(&format!("{pair} --require {what}")));
        assert_eq!(codes, expected, "{pair}");
    }
    assert_eq!(code("wider wide --baseline known --update-baseline"), 0);
    assert_eq!(code("wider wide --baseline known --require backward"), 0);
    assert_eq!(code("wider narrow --baseline known --require backward"), 1);
    assert_eq!(code("wider narrow --baseline known --require forward"), 0);
}

#[test]
fn what_is_undecided_is_not_taken_for_compatible() {
    let schema = |rule| {
        xsd(&format!(
            "<element name='r'><complexType><attribute name='a'/>{rule}</complexType></element>"
        ))
    };
    let folder = Folder::new().with("a", schema("")).with("b", schema("<assert test='true()'/>"));
    let ran = folder.run("compare a b --engines lostcheck --ignore-xsi --require backward");
    assert!(
        ran.code == 3 && ran.stdout.starts_with("Not known to be backward compatible"),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_report_opens_with_what_breaks_and_gives_the_rest_on_request() {
    let schema = |last: &str, count: &str| {
        let each =
            (0..25).map(|n| format!("element e{n} {{ element c{n} {{ empty }}{count} }}?, "));
        with_children(&(each.collect::<String>() + last))
    };
    let folder = Folder::new()
        .with("old", schema("element z { empty }?", ""))
        .with("new", schema("empty", "?"));
    let brief = folder.run("compare old new --engines lostcheck --count 0").stdout;
    let opening: Vec<&str> = brief.lines().take(6).collect();
    assert_eq!(
        opening,
        [
            "Not backward compatible: 1 change breaks documents that were valid, and 25 only allow more.",
            "",
            "Breaks documents that were valid:",
            "  1. The reference allows <z> in <r>; the candidate does not.",
            "",
            "Only allows more:"
        ]
    );
    assert!(brief.matches("Witness, which").count() == 1 && brief.contains("Add --all"));
    for flags in ["--all", "--format markdown"] {
        let whole =
            folder.run(&format!("compare old new --engines lostcheck --count 0 {flags}")).stdout;
        assert_eq!(whole.matches("Witness, which").count(), 26);
    }
}

#[test]
fn what_only_xsi_type_shows_comes_with_the_flag_that_leaves_it_out() {
    let schema =
        |name| xsd(&format!("<element name='r' type='{name}'/><complexType name='{name}'/>"));
    let folder = Folder::new().with("a", schema("t")).with("b", schema("u"));
    let ran = folder.run("compare a b --engines lostcheck");
    assert!(
        ran.code == 1
            && ran
                .stdout
                .contains("Shows only with xsi attributes, which --ignore-xsi leaves out:")
    );
    assert_eq!(folder.run("compare a b --engines lostcheck --ignore-xsi").code, 0);
}

fn boxes(version: u8, more: &str) -> String {
    let body = xsd(&format!(
        "<element name='box'><complexType><sequence><element name='label' type='xs:int' minOccurs='0'/>{more}</sequence></complexType></element>"
    ));
    body.replacen(
        '>',
        &format!(" targetNamespace='urn:box:{version}' elementFormDefault='qualified'>"),
        1,
    )
}

#[test]
fn a_new_namespace_is_one_finding_and_hides_no_other() {
    let weight = "<element name='weight' type='xs:int' minOccurs='0'/>";
    let folder = Folder::new()
        .with("1", boxes(1, weight))
        .with("2", boxes(2, ""))
        .with("3", boxes(3, weight));
    let report = folder.json("compare 1 2 --engines libxml2 --root {urn:box:1}box --out evidence");
    assert_eq!(ids(&report, "schema-difference"), ["namespace", "reference-accepts/child/weight"]);
    let lost = findings(&report, "schema-difference")[1];
    assert!(
        lost["witness"].as_str().unwrap().contains("urn:box:1")
            && lost["counterpart"].as_str().unwrap().contains("urn:box:2")
    );
    assert_eq!(
        lost["engines"]["libxml2"],
        serde_json::json!({"reference": true, "candidate": false})
    );
    for line in
        folder.read("evidence/reproduce.sh").lines().filter(|line| line.starts_with("xmllint"))
    {
        let ran = std::process::Command::new("sh")
            .args(["-c", line])
            .current_dir(folder.path().join("evidence"))
            .output();
        assert_eq!(ran.unwrap().status.success(), line.ends_with("# valid"), "{line}");
    }

    let code = |flags: &str| folder.run(&format!("compare 1 3 --engines lostcheck {flags}")).code;
    assert_eq!([code("--require backward"), code("--require forward")], [1, 1]);
    assert_eq!(code("--map-namespace urn:box:1=urn:box:3"), 0);
    assert_eq!(code("--map-namespace urn:box:9=urn:box:3"), 2);
}

#[test]
fn another_vocabulary_is_not_taken_for_a_new_namespace() {
    let schema = |ns, name| format!("default namespace = '{ns}' element {name} {{ empty }}");
    let report = Folder::new()
        .with("a", schema("urn:a", "a"))
        .with("b", schema("urn:b", "b"))
        .json("compare a b --engines lostcheck");
    assert_eq!(
        ids(&report, "schema-difference"),
        ["reference-accepts/root", "candidate-accepts/root"]
    );
}
