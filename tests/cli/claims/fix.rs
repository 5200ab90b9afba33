//! "Mended" means compared again, and nothing of the user's is lost.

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
fn a_schema_without_a_root_is_mended_and_given_none() {
    let library =
        |particle| xsd(&format!("<group name='g'><sequence>{particle}</sequence></group>"));
    let folder = pair(&library(BOOKS), &library(BOOK));
    let ran = fix(&folder, "old.xsd new.xsd --fix out.xsd");
    assert_eq!(folder.read("out.xsd"), library(BOOKS), "{}", ran.stderr);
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
