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
    let brief = folder.run("compare old new --engines lostcheck").stdout;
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
        let whole = folder.run(&format!("compare old new --engines lostcheck {flags}")).stdout;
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
