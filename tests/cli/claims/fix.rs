//! "Mended" means compared again, and nothing of the user's is lost.

mod drawn_edits;

use std::process::Command;

use serde_json::Value;

use super::drawn::xmllint_accepts;
use crate::{Folder, Ran, findings, project_file, xsd};

const COMPARE: &str = "compare --engines lostcheck --count 0";

fn fix(folder: &Folder, arguments: &str) -> Ran {
    folder.run(&format!("{COMPARE} {arguments}"))
}

/// The lines of standard error that have this label, without it.
fn told<'a>(ran: &'a Ran, label: &str) -> Vec<&'a str> {
    ran.stderr.lines().filter_map(|line| line.strip_prefix(label)?.strip_prefix(": ")).collect()
}

/// Applies the patch of `finding` exactly where it says, with no search and no fuzz.
fn apply_patch(folder: &Folder, finding: &Value) {
    let diff = finding["fix"]["diff"].as_str().unwrap_or_else(|| panic!("no patch: {finding:#}"));
    std::fs::write(folder.path().join("the.patch"), diff).unwrap();
    let output = Command::new("patch")
        .args(["-p1", "--binary", "--batch", "--fuzz=0", "-i", "the.patch"])
        .current_dir(folder.path())
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && !said.contains("offset"), "{said}{diff}");
}

/// `<shelf>` with these particles, one to a line.
fn shelf(particles: &str) -> String {
    let body = format!(
        "<element name='shelf'><complexType><sequence>\n{particles}\n</sequence></complexType></element>\n"
    );
    xsd(&body).replace("<xs:!", "<!") + "\n"
}

fn pair(old: &str, new: &str) -> Folder {
    Folder::new().with("old.xsd", old).with("new.xsd", new)
}

const BOOK: &str = "<element name='book' type='xs:int'/>";
const BOOKS: &str = "<element name='book' type='xs:int' maxOccurs='7'/>";

fn markdown(code: &str) -> String {
    format!("---\ndocname: draft-shelf-03\n--- middle\n\nProse.\n\n~~~ xml\n{code}~~~\n")
}

#[test]
fn a_draft_that_includes_its_schema_has_that_file_mended() {
    for (name, draft) in [
        ("draft.md", markdown("{::include code/new.xsd}\n")),
        ("draft.xml", "<rfc><sourcecode src='code/new.xsd'/></rfc>".into()),
    ] {
        let folder = Folder::new()
            .with("old.xsd", shelf(BOOKS))
            .with("code/new.xsd", shelf(BOOK))
            .with("other.md", markdown(&shelf(BOOK)))
            .with(name, &draft);
        let refused = fix(&folder, &format!("old.xsd {name} --fix other.md"));
        assert!(
            refused.code == 2 && refused.stderr.contains("name a folder"),
            "{}",
            refused.stderr
        );
        for (target, written) in [("out", "out/"), (name, "")] {
            assert_eq!(folder.read("code/new.xsd"), shelf(BOOK));
            let ran = fix(&folder, &format!("old.xsd {name} --fix {target}"));
            assert_eq!(told(&ran, "mended").len(), 1, "{}", ran.stderr);
            assert_eq!(folder.read(&format!("{written}{name}")), draft);
            assert_eq!(folder.read(&format!("{written}code/new.xsd")), shelf(BOOKS));
        }
    }
}

#[test]
fn a_draft_is_compared_again_with_all_that_it_includes() {
    let draft = |particle| markdown(&shelf(particle)) + "\n{::include text/more.md}\n";
    let folder = Folder::new()
        .with("old.xsd", shelf(BOOKS))
        .with("draft.md", draft(BOOK))
        .with("text/more.md", "# More\n\nProse.\n")
        .with("all/unused", "");
    for (target, written) in [("b.md", "b.md"), ("far/b.md", "far/b.md"), ("all", "all/draft.md")] {
        let ran = fix(&folder, &format!("old.xsd draft.md --fix {target}"));
        assert_eq!(folder.read(written), draft(BOOKS), "{}", ran.stderr);
        assert_eq!(ran.stderr.contains("will not find"), target == "far/b.md", "{}", ran.stderr);
    }
    assert_eq!(folder.read("all/text/more.md"), folder.read("text/more.md"));
    assert_eq!(fix(&folder, "old.xsd draft.md --fix text/more.md").code, 2);
}

#[test]
fn no_file_is_written_over_another_kind_or_another_input() {
    let files = [
        ("old.xsd", shelf(BOOKS) + "<!-- The standard. -->"),
        ("new.xsd", shelf(BOOK)),
        ("draft.md", markdown(&shelf(BOOK))),
        ("draft.xml", "<rfc/>".into()),
        ("notes.md", "# Notes".into()),
        ("a.rnc", "element a { empty }".into()),
        ("earlier.xsd", shelf("")),
        ("out/new.xsd", "<shelf/>".into()),
    ];
    let folder = files.iter().fold(Folder::new(), |folder, (name, text)| folder.with(name, text));
    for (candidate, target) in [
        ("new.xsd", "draft.md"),
        ("new.xsd", "a.rnc"),
        ("new.xsd", "old.xsd"),
        ("new.xsd", "out"),
        ("draft.md", "earlier.xsd"),
        ("draft.md", "draft.xml"),
        ("draft.md", "notes.md"),
    ] {
        let ran = fix(&folder, &format!("old.xsd {candidate} --fix {target}"));
        assert!(ran.code == 2 && ran.stderr.contains("does not write over"), "{}", ran.stderr);
        assert!(told(&ran, "mended").is_empty());
    }
    assert!(files.iter().all(|(name, text)| folder.read(name) == *text));
    let folder = folder.with("empty", "");
    for target in ["earlier.xsd", "empty", "new.xsd"] {
        fix(&folder, &format!("old.xsd new.xsd --fix {target}"));
        assert_eq!(folder.read(target), shelf(BOOKS));
    }
}

#[test]
fn a_file_that_both_sides_include_is_not_mended_in_place() {
    let size = "<simpleType name='size'><restriction base='xs:int'><maxInclusive value='3'/></restriction></simpleType>";
    let with = |rest: &str| xsd(&format!("<include schemaLocation='both.xsd'/>{rest}"));
    let folder = pair(
        &with("<element name='n' type='xs:int'/><element name='m'><simpleType><restriction base='xs:int'/></simpleType></element>"),
        &with("<element name='n' type='size'/><element name='m' type='size'/>"),
    )
    .with("both.xsd", xsd(size));
    let ran = fix(&folder, "old.xsd new.xsd --ignore-xsi --fix new.xsd");
    assert_eq!(folder.read("both.xsd"), xsd(size), "{}", ran.stderr);
}

#[test]
fn the_copies_of_several_files_refer_to_one_another() {
    for location in
        ["../next/part.xsd", "ROOT/next/part.xsd", "file://ROOT/next/part.xsd", "deep/../part.xsd"]
    {
        let folder = Folder::new().with("old.xsd", shelf(BOOKS)).with("next/deep/unused", "");
        let location = location.replace("ROOT", folder.path().to_str().unwrap());
        let main = xsd(&format!("<include schemaLocation='{location}'/>"));
        let folder = folder.with("next/main.xsd", &main).with("next/part.xsd", shelf(BOOK));
        for (target, written) in [("out", "out/main.xsd"), ("next", "next/main.xsd")] {
            let ran = fix(&folder, &format!("old.xsd next/main.xsd --fix {target}"));
            assert!(ran.stderr.contains("1 finding mended, 0 left"), "{}", ran.stderr);
            assert_eq!(ran.stderr.contains("has the location \"part.xsd\""), target == "out");
            assert!(xmllint_accepts(
                &folder,
                written,
                "<shelf><book>1</book><book>2</book></shelf>"
            ));
            assert_eq!(folder.read("next/main.xsd"), main);
        }
    }
}

#[test]
fn what_a_new_name_leaves_of_a_difference_is_mended_too() {
    let folder = pair(
        &shelf("<element name='book' type='xs:int' minOccurs='0' maxOccurs='3'/>"),
        &shelf("<element name='tome' type='xs:int' minOccurs='0'/>"),
    );
    let two = "<shelf><book>1</book><book>2</book></shelf>";
    let ran = fix(&folder, "old.xsd new.xsd --format json --fix out.xsd");
    let (report, first) = (ran.json(), told(&ran, "mended")[0]);
    assert!(first.contains("name=\"book\"") && first.contains("maxOccurs=\"3\""), "{first}");
    assert!(xmllint_accepts(&folder, "out.xsd", two));
    assert_eq!(fix(&folder, "old.xsd out.xsd").code, 0);
    apply_patch(&folder, findings(&report, "schema-difference")[0]);
    assert!(xmllint_accepts(&folder, "new.xsd", two));
}

#[test]
fn a_default_form_is_mended_where_it_is_written() {
    let schema = |default: &str, form: &str| {
        let particles = format!(
            "<element name='top' type='xs:int' minOccurs='0'{form}/>\n<element name='side' type='xs:int'/>"
        );
        shelf(&particles).replacen('>', &format!(" targetNamespace='urn:shelf'{default}>"), 1)
    };
    let plain = schema("", "");
    let (by_default, by_form) =
        (schema(" elementFormDefault='qualified'", ""), schema("", " form='qualified'"));
    let grammar = "namespace s = 'urn:shelf'
        element s:shelf { element top { xsd:int }?, element side { xsd:int } }";
    for (reference, old, new) in [
        ("old.xsd", &plain, &by_default),
        ("old.xsd", &by_default, &plain),
        ("old.xsd", &plain, &by_form),
        ("old.xsd", &by_form, &plain),
        ("old.rnc --ignore-xsi", &plain, &by_default),
    ] {
        let folder = pair(old, new).with("old.rnc", grammar);
        for requirement in ["equivalent", "backward", "forward"] {
            let ran =
                fix(&folder, &format!("{reference} new.xsd --require {requirement} --fix out.xsd"));
            assert_eq!(folder.read("out.xsd").replace('"', "'"), *old, "{}", ran.stderr);
        }
    }
}

#[test]
fn a_schema_without_a_root_is_mended_and_given_none() {
    let library =
        |particle| xsd(&format!("<group name='g'><sequence>{particle}</sequence></group>"));
    let folder = pair(&library(BOOKS), &library(BOOK));
    let ran = fix(&folder, "old.xsd new.xsd --fix out.xsd");
    assert_eq!(folder.read("out.xsd"), library(BOOKS), "{}", ran.stderr);
}

#[test]
fn a_change_beside_the_requirement_is_told() {
    let optional = |name| format!("<element name='{name}' type='xs:int' minOccurs='0'/>");
    let untouched = pair(&shelf(&optional("a")), &shelf(&optional("b")));
    let ran = fix(&untouched, "old.xsd new.xsd --require backward --fix out.xsd");
    assert!(xmllint_accepts(&untouched, "out.xsd", "<shelf><a>1</a></shelf>"));
    assert!(xmllint_accepts(&untouched, "out.xsd", "<shelf><b>1</b></shelf>"), "{}", ran.stderr);

    let typed = |name| shelf(&format!("<element name='book' type='xs:{name}'/>"));
    let folder = pair(&typed("date"), &typed("boolean"));
    let ran = fix(&folder, "old.xsd new.xsd --ignore-xsi --require backward --fix out.xsd");
    assert!(!xmllint_accepts(&folder, "out.xsd", "<shelf><book>true</book></shelf>"));
    assert!(matches!(told(&ran, "also")[..], [line] if line.contains("removed")), "{}", ran.stderr);
}

#[test]
fn remarks_move_with_their_particles() {
    let remarked = |name: &str| {
        format!(
            "<!-- before {name} -->\n<element name='{name}' type='xs:int' id='{name}'>\n<annotation><documentation>on {name}</documentation></annotation>\n<!-- in {name} -->\n</element> <!-- after {name} -->"
        )
    };
    let bare = |name: &str| format!("<element name='{name}' type='xs:int'/>");
    let [x, y, z] = ["x", "y", "z"].map(bare);
    let grammar = |model: &str| {
        let defines =
            ["x", "y", "z"].map(|name| format!("{name} = element {name} {{ xsd:int }}\n"));
        format!("start = element shelf {{ {model} }}\n{}", defines.concat())
    };
    for (name, reference) in [
        ("old.xsd", shelf(&format!("{z}{y}{x}"))),
        ("old.xsd", shelf(&format!("{y}{z}{x}"))),
        ("old.xsd", shelf(&format!("<choice>{z}{x}</choice>{y}"))),
        ("old.rnc", grammar("z, y, x")),
        ("old.rnc", grammar("(z | x)+, y")),
        ("old.rnc", grammar("(z & x), y")),
    ] {
        let folder = Folder::new()
            .with(name, &reference)
            .with("new.xsd", shelf(&["x", "y", "z"].map(remarked).join("\n")));
        let ran = fix(&folder, &format!("{name} new.xsd --ignore-xsi --fix out.xsd"));
        let out = folder.read("out.xsd");
        assert!(told(&ran, "left").is_empty() && ran.code == 1, "{reference}\n{}", ran.stderr);
        let words = |text: &str| String::from_iter(text.split_whitespace()).replace('"', "'");
        for name in ["x", "y", "z"] {
            let expected = remarked(name).replace('<', "<xs:").replace("<xs:/", "</xs:");
            assert!(
                words(&out).contains(&words(&expected.replace("<xs:!", "<!"))),
                "{reference}\n{out}"
            );
        }
    }
}

#[test]
fn the_remarks_of_what_is_removed_stay_in_the_file() {
    let extra = "<!-- since May -->\n<element name='lamp'><annotation><documentation>A lamp -- or two</documentation></annotation></element>";
    let folder = pair(&shelf(BOOK), &shelf(&format!("{extra}\n{BOOK}")));
    let ran = fix(&folder, "old.xsd new.xsd --fix out.xsd");
    assert!(told(&ran, "mended")[0].contains("end of the file"), "{}", ran.stderr);
    let out = folder.read("out.xsd");
    let (schema, rest) = out.split_once("<!-- On the former xs:element \"lamp\": -->").unwrap();
    assert_eq!(format!("{schema}</xs:schema>\n"), shelf(BOOK));
    assert!(rest.contains("since May") && rest.contains("A lamp -- or two"), "{out}");
    assert!(xmllint_accepts(&folder, "out.xsd", "<shelf><book>1</book></shelf>"));
}

#[test]
fn an_annotation_that_moves_keeps_its_namespaces_and_its_verbatim_text() {
    let verbatim = "<![CDATA[one\n    two]]>";
    let lamp = format!(
        "<xs:element name='lamp' xmlns='urn:plain'>\n    <xs:annotation><xs:appinfo><h:p/><q/>{verbatim}</xs:appinfo></xs:annotation>\n</xs:element>"
    );
    let bound =
        |particles: &str| shelf(particles).replace("<xs:sequence", "<xs:sequence xmlns:h='urn:h'");
    let folder = pair(&shelf(BOOK), &bound(&format!("LAMP\n{BOOK}")).replace("LAMP", &lamp));
    let ran = fix(&folder, "old.xsd new.xsd --fix out.xsd");
    assert!(xmllint_accepts(&folder, "out.xsd", "<shelf><book>1</book></shelf>"), "{}", ran.stderr);
    let out = folder.read("out.xsd");
    let tree = roxmltree::Document::parse(&out).unwrap();
    for name in [("urn:h", "p"), ("urn:plain", "q")] {
        assert!(tree.descendants().any(|node| node.has_tag_name(name)), "{out}");
    }
    assert!(out.contains(verbatim), "{out}");
}

#[test]
fn a_patch_applies_to_the_draft_at_the_lines_that_the_finding_cites() {
    type Form = fn(&str) -> String;
    let forms: [(&str, Form); 5] = [
        ("a.md", markdown),
        ("a.md", |code| markdown(code).replace('\n', "\r\n")),
        ("a.xml", |code| {
            format!("<rfc>\n<t/>\n<artwork>\n{}</artwork></rfc>", code.replace('<', "&lt;"))
        }),
        ("a.txt", |code| format!("draft-shelf-03\n\nProse.\n\n   {}", code.replace('\n', "\n   "))),
        ("a.xsd", |code| code.trim_end().replace('\n', "\r\n")),
    ];
    for (name, form) in forms {
        let folder = Folder::new().with("old.xsd", shelf(BOOKS)).with(name, form(&shelf(BOOK)));
        let report = folder.json(&format!("{COMPARE} old.xsd {name}"));
        apply_patch(&folder, findings(&report, "schema-difference")[0]);
        assert_eq!(folder.read(name), form(&shelf(BOOKS)));
    }
}

#[test]
fn the_patches_of_check_apply_to_the_draft() {
    let draft = markdown(&project_file("schemas/lost1.xsd"));
    let folder = Folder::new().with("draft.md", &draft);
    let report = folder.json("check --draft draft.md --engines lostcheck");
    let mut patched = findings(&report, "schema-difference");
    patched.retain(|finding| finding["fix"]["kind"] == "patch");
    assert_eq!(patched.len(), 5);
    for finding in patched {
        let copy = Folder::new().with("draft.md", &draft);
        apply_patch(&copy, finding);
        assert_ne!(copy.read("draft.md"), draft);
    }
}
