//! `--fix`: what is written, and where. `src/repair/tests.rs` has the kinds of edit.

use super::{Folder, Ran, findings, ids, project_file};

const REFERENCE: &str = "start = element r { attribute x { 'p' | 'q' }, element a { empty }? }";
const COMPARE: &str = "compare r.rnc --ignore-xsi --engines libxml2";

/// `x` lacks a value, and should be required.
const FAULTY: &str = r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <!-- é -->
  <xs:element name="r">
    <xs:complexType>
      <xs:sequence>
        <xs:element name="a" type="blank" minOccurs="0"/>
      </xs:sequence>
      <xs:attribute name="x">
        <xs:simpleType>
          <xs:restriction base="xs:token">
            <xs:enumeration value="p"/>
          </xs:restriction>
        </xs:simpleType>
      </xs:attribute>
    </xs:complexType>
  </xs:element>
  <xs:simpleType name="blank">
    <xs:restriction base="xs:token">
      <xs:length value="0"/>
    </xs:restriction>
  </xs:simpleType>
</xs:schema>
"#;

fn with_value(schema: &str) -> String {
    schema.replace("\"p\"/>\n", "\"p\"/>\n            <xs:enumeration value=\"q\"/>\n")
}

fn mended() -> String {
    with_value(FAULTY).replace("name=\"x\"", "name=\"x\" use=\"required\"")
}

fn folder() -> Folder {
    Folder::new().with("r.rnc", REFERENCE)
}

fn fix(folder: &Folder, name: &str, target: &str) -> Ran {
    folder.run(&format!("{COMPARE} {name} --fix {target}"))
}

#[test]
fn every_form_is_written_back_with_no_other_byte_changed() {
    fn paginated(schema: &str) -> String {
        let indented: String = schema.lines().map(|line| format!("   {line}\n")).collect();
        let page = "\nWriter      [Page 1]\n\u{C}\nInternet-Draft      Title\n\n\n";
        format!("draft-a-01\n\n{indented}\nThe end.")
            .replace("\"p\"/>\n", &format!("\"p\"/>\n{page}"))
            .replace(
                &format!("{page}               <xs:enumeration value=\"q\"/>\n"),
                &format!("               <xs:enumeration value=\"q\"/>\n{page}"),
            )
    }
    type Form = fn(&str) -> Vec<u8>;
    let forms: [(&str, Form); 8] = [
        ("a.xsd", |schema| {
            format!("\u{FEFF}{}", schema.trim_end().replace('\n', "\r\n").replace("  ", "\t"))
                .into()
        }),
        ("a.xsd", |schema| {
            format!("\u{FEFF}<?xml version='1.0' encoding='UTF-16'?>{schema}")
                .encode_utf16()
                .flat_map(u16::to_be_bytes)
                .collect()
        }),
        ("a.xsd", |schema| {
            format!(
                "<?xml version='1.0' encoding='ISO-8859-1'?>{}",
                schema.lines().map(str::trim).collect::<String>()
            )
            .chars()
            .map(|c| c as u8)
            .collect()
        }),
        ("a.md", |schema| {
            format!("---\ndocname: draft-a-01\n--- middle\nText.  \n\n~~~ xml\n{schema}~~~\n")
                .into()
        }),
        ("a.xml", |schema| {
            format!(
                "<rfc>\r\n<t>&nbsp;</t><sourcecode><![CDATA[{}]]></sourcecode></rfc>",
                schema.trim_end()
            )
            .into()
        }),
        ("a.xml", |schema| {
            format!(
                "<rfc><artwork>\n{}</artwork></rfc>",
                schema.replace('<', "&lt;").replace('>', "&gt;")
            )
            .into()
        }),
        ("a.txt", |schema| paginated(schema).into()),
        ("a.txt", |schema| {
            [paginated(&schema.replace('é', "e")).as_bytes(), b" Caf\xE9.\n"].concat()
        }),
    ];
    for (name, form) in forms {
        let folder = folder().with(name, form(FAULTY));
        let ran = fix(&folder, name, "out");
        let read = |name| {
            std::fs::read(folder.path().join(name)).unwrap_or_else(|_| panic!("{}", ran.stderr))
        };
        assert_eq!(ran.code, 1, "{}", ran.stderr);
        assert_eq!(
            read("out").escape_ascii().to_string(),
            form(&mended()).escape_ascii().to_string()
        );
        assert_eq!(read(name), form(FAULTY));
        assert!(ran.stderr.contains("2 findings mended, 0 left"), "{}", ran.stderr);
    }
}

#[test]
fn a_report_offers_patches_and_a_baseline_narrows_the_fix() {
    let folder = folder().with("a.xsd", with_value(FAULTY));
    let report = folder.json(&format!("{COMPARE} a.xsd --baseline b.json --update-baseline"));
    let patch = &findings(&report, "schema-difference")[0]["fix"];
    assert_eq!(patch["assurance"], "proved");
    assert!(
        patch["diff"]
            .as_str()
            .unwrap()
            .contains("+      <xs:attribute name=\"x\" use=\"required\">")
    );
    let folder = folder.with("a.xsd", FAULTY);
    assert_eq!(fix(&folder, "a.xsd --baseline b.json", "a.xsd").code, 1);
    assert_eq!(folder.read("a.xsd"), with_value(FAULTY));
}

#[test]
fn a_requirement_mends_one_direction() {
    let extra = FAULTY.replace("\"p\"/>\n", "\"p\"/>\n            <xs:enumeration value=\"z\"/>\n");
    let folder = folder().with("a.xsd", &extra);
    fix(&folder, "a.xsd --require backward", "backward.xsd");
    assert_eq!(folder.read("backward.xsd"), with_value(&extra));
    fix(&folder, "a.xsd --require forward", "forward.xsd");
    assert_eq!(
        folder.read("forward.xsd"),
        FAULTY.replace("name=\"x\"", "name=\"x\" use=\"required\"")
    );
}

#[test]
fn the_known_part_of_a_finding_is_left_alone() {
    let with_root = |schema: &str, name: &str| {
        schema.replace(
            "</xs:schema>",
            &format!("  <xs:element name=\"{name}\" type=\"blank\"/>\n</xs:schema>"),
        )
    };
    let known = with_root(&mended(), "known");
    let folder = folder().with("a.xsd", &known).with("b.xsd", with_root(&known, "new"));
    folder.run(&format!("{COMPARE} a.xsd --baseline b.json --update-baseline"));
    fix(&folder, "b.xsd --baseline b.json", "out.xsd");
    assert_eq!(folder.read("out.xsd"), known);
}

#[test]
fn a_candidate_in_several_files_goes_to_a_folder() {
    let main = "<schema xmlns='http://www.w3.org/2001/XMLSchema'><include schemaLocation='../common/a.xsd'/></schema>";
    let folder = folder().with("v/main/main.xsd", main).with("v/common/a.xsd", FAULTY);
    let ran = fix(&folder, "v/main/main.xsd", "r.rnc");
    assert!(ran.code == 2 && ran.stderr.contains("name a folder"), "{}", ran.stderr);
    assert_eq!(folder.read("r.rnc"), REFERENCE);
    fix(&folder, "v/main/main.xsd", "out");
    assert_eq!(
        [folder.read("out/main/main.xsd"), folder.read("out/common/a.xsd")],
        [main, &mended()]
    );
    assert_eq!(folder.run(&format!("{COMPARE} out/main/main.xsd")).code, 0);
}

#[test]
fn what_cannot_be_written_back_is_refused() {
    let on_one_line = format!(
        "<rfc><artwork>{}</artwork></rfc>",
        FAULTY.replace('<', "&lt;").replace('\n', "&#10;")
    );
    let folder = folder().with("a.xml", on_one_line);
    for (name, why) in [("r.rnc", "mends only an XSD"), ("a.xml", "cannot be written back")] {
        let ran = fix(&folder, name, "out");
        assert!(ran.code == 2 && ran.stderr.contains(why), "{}", ran.stderr);
        assert!(!folder.path().join("out").exists());
    }
}

#[test]
fn the_draft_is_left_with_what_xsd_1_0_cannot_mend() {
    let prose = "The JSON interface takes the last ID in a poll. A partial location is a list.";
    let blocks = ["lost1.xsd", "lostPlannedChange1.xsd", "openapi.yaml"].map(|name| {
        format!("~~~\n{}\n~~~\n", project_file(&format!("schemas/{name}")).replace('\r', ""))
    });
    let draft = format!("---\ndocname: draft-a-01\n--- middle\n{prose}\n\n{}", blocks.concat());
    let folder = Folder::new().with("draft.md", &draft);
    let first = folder.run("check --draft draft.md --engines libxml2 --fix once.md");
    assert_eq!(first.code, 1);
    assert!(
        first.stderr.contains("mended: ")
            && first.stderr.contains("XSD 1.0 cannot make an attribute"),
        "{}",
        first.stderr
    );
    let second = folder.json("check --draft once.md --engines libxml2,xerces --fix twice.md");
    let kinds: Vec<_> =
        ids(&second, "schema-difference").iter().map(|id| id.split('/').nth(1).unwrap()).collect();
    assert_eq!(kinds, ["repeat", "combination", "xsi"]);
    assert!(
        ids(&second, "spec-conflict")
            .iter()
            .all(|id| !id.contains("import") && !id.contains("openapi")),
        "{second:#}"
    );
    let once = folder.read("once.md");
    assert_eq!(folder.read("twice.md"), once);
    assert!(once.lines().all(|line| line.len() <= 69 || draft.contains(line)));
    assert!(once.contains("application/json:") && once.contains(&blocks[1]));
}
