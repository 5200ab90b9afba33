//! A draft's schemas are all compared, or the report says which were not.

use super::*;

fn printed() -> String {
    in_namespace("urn:main", "<element name='main' type='xs:date'/>")
}

fn further(kind: &str) -> String {
    in_namespace("urn:further", &format!("<element name='size' type='xs:{kind}'/>"))
}

fn xml2rfc(rest: &str) -> String {
    format!(
        "<rfc xmlns:xi='http://www.w3.org/2001/XInclude' version='3' docName='draft-sizes-00'>\n\
         <middle><section><name>Schemas</name>\n\
         <sourcecode type='xml'><![CDATA[\n{}\n]]></sourcecode>\n{rest}\n</section></middle></rfc>",
        printed()
    )
}

fn markdown(blocks: &[&str]) -> String {
    let blocks = String::from_iter(blocks.iter().map(|code| format!("~~~\n{code}\n~~~\n\n")));
    format!("---\ntitle: Sizes\ndocname: draft-sizes-00\n--- middle\n\n# Schemas\n\n{blocks}")
}

/// Each way for a draft to bring in `file`, with the draft's name.
fn including(file: &str) -> [(&'static str, String); 3] {
    [
        ("draft.xml", xml2rfc(&format!("<sourcecode type='xml' src='{file}'/>"))),
        (
            "draft.xml",
            xml2rfc(&format!("<sourcecode><xi:include href='{file}' parse='text'/></sourcecode>")),
        ),
        ("draft.md", markdown(&[&printed(), &format!("{{::include {file}}}")])),
    ]
}

fn with_drafts(name: &str, draft: &str) -> (Folder, String) {
    let [old, new] = ["old", "new"].map(|folder| format!("{folder}/{name}"));
    (Folder::new().with(&old, draft).with(&new, draft), format!("{old} {new}"))
}

#[test]
fn code_that_a_draft_brings_in_is_compared() {
    for (name, draft) in including("code/size.xsd") {
        let (folder, operands) = with_drafts(name, &draft);
        let schemas = ["old/code/size.xsd", "new/code/size.xsd"];
        let folder = folder.with(schemas[0], further("int")).with(schemas[1], further("int"));
        assert_eq!(compared(&folder, &operands).0, 0, "{draft}");
        let folder = folder.with(schemas[1], further("byte"));
        let (code, report) = compared(&folder, &format!("{operands} --ignore-xsi"));
        assert_eq!(code, 1, "{draft}");
        assert_shown(&folder, &report, schemas);
    }
}

#[test]
fn code_that_cannot_be_read_leaves_the_verdict_undecided_and_says_why() {
    for file in ["absent.xsd", "../size.xsd"] {
        for (name, draft) in including(file) {
            let (folder, operands) = with_drafts(name, &draft);
            let folder = folder.with("size.xsd", further("int"));
            for requirement in ["equivalent", "backward"] {
                let (code, report) =
                    compared(&folder, &format!("{operands} --require {requirement}"));
                assert_eq!((code, &report["verdict"]), (3, &"undecided".into()), "{draft}");
                assert_eq!(report["complete"], false);
                let point = &report["undecided"][0];
                assert!(point["construct"].as_str().unwrap().contains(file), "{point}");
                assert_eq!(point["file"], format!("old/{name}"));
            }
        }
    }
}

#[test]
fn a_schema_in_the_other_language_is_named_as_left_out() {
    let compact = "default namespace = \"urn:main\"\nstart = element main { xsd:time }";
    let folder = Folder::new()
        .with("both.md", markdown(&[&printed(), compact]))
        .with("one.md", markdown(&[&printed()]));
    let (code, report) = compared(&folder, "both.md both.md");
    assert!(code == 0 && has_note(&report, "RELAX NG") && has_note(&report, "left out"));
    assert!(!has_note(&compared(&folder, "one.md one.md").1, "left out"));
}

#[test]
fn a_further_schema_that_is_not_compared_must_read_the_same() {
    let draft = |kind: &str| {
        markdown(&[
            "default namespace = \"urn:main\"\nstart = element main { attribute on { xsd:date }, text }",
            &format!("default namespace = \"urn:s\"\nstart = element size {{ xsd:{kind} }}"),
        ])
    };
    let folder = Folder::new().with("old.md", draft("int")).with("new.md", draft("short"));
    assert_eq!(compared(&folder, "old.md old.md").0, 0);
    let (code, report) = compared(&folder, "old.md new.md");
    assert_eq!((code, &report["verdict"]), (3, &"undecided".into()));

    let run = "old.md new.md --baseline known.json";
    assert_eq!(compared(&folder, &format!("{run} --update-baseline")).0, 0);
    assert_eq!(compared(&folder, run).0, 0);
    assert_eq!(compared(&folder.with("new.md", draft("byte")), run).0, 3);
}

#[test]
fn a_part_is_not_taken_for_the_bibliography_by_its_name_or_by_following_it() {
    let section =
        |kind| format!("<section><sourcecode><![CDATA[{}]]></sourcecode></section>", further(kind));
    for file in ["api-reference.xml", "reference.xml"] {
        let (folder, operands) =
            with_drafts("draft.xml", &xml2rfc(&format!("<xi:include href='{file}'/>")));
        let folder = folder.with(&format!("old/{file}"), section("int"));
        let folder = folder.with(&format!("new/{file}"), section("byte"));
        assert_eq!(compared(&folder, &operands).0, 1, "{file}");
    }
    for (back, status) in [
        ("<references>&part;</references>", 0),
        ("<references></references><section>&part;</section>", 3),
    ] {
        let draft = xml2rfc("").replace("</middle>", &format!("</middle><back>{back}</back>"));
        let draft = format!("<!DOCTYPE rfc [<!ENTITY part SYSTEM 'part.xml'>]>\n{draft}");
        let (folder, operands) = with_drafts("draft.xml", &draft);
        assert_eq!(compared(&folder, &operands).0, status, "{back}");
    }
}

#[test]
fn a_schema_with_no_root_is_compared_beside_one_that_has_one() {
    let draft = |kind: &str, padding: usize| {
        let group = format!(
            "<attributeGroup name='g'><attribute name='n' type='xs:{kind}'/></attributeGroup>"
        );
        let main = format!(
            "<element name='main'/>{}<simpleType name='t{padding}'><list itemType='xs:int'/></simpleType>",
            " ".repeat(padding)
        );
        markdown(&[
            &in_namespace("urn:main", &main),
            &in_namespace("urn:parts", &(group + &" ".repeat(200))),
        ])
    };
    // The longest schema is loaded first, and the names of its types are its own affair.
    for (kind, padding, status) in
        [("int", 1, 0), ("int", 900, 0), ("byte", 1, 1), ("byte", 900, 1)]
    {
        let folder =
            Folder::new().with("old.md", draft("int", 800)).with("new.md", draft(kind, padding));
        let (code, report) = compared(&folder, "old.md new.md --ignore-xsi");
        assert_eq!(
            (code, items(&report["findings"]).len()),
            (status, status as usize),
            "{report:#}"
        );
    }
}
