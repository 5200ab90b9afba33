//! `--fix` on drawn schemas: its account against a later `compare`, and both against xmllint.

use serde_json::Value;

use super::{COMPARE, apply_patch, told};
use crate::claims::drawn::{Remark, Schema, Tally, xmllint_accepts};
use crate::{Folder, findings};

fn title(finding: &Value) -> &str {
    finding["title"].as_str().unwrap()
}

/// The name of the component that `text` is an annotation on, or a comment before.
fn bearer(schema: &str, text: &str) -> Option<String> {
    let tree = roxmltree::Document::parse(schema).unwrap();
    let remark = tree
        .descendants()
        .find(|node| !node.is_element() && node.text().is_some_and(|own| own.trim() == text))?;
    let component = match remark.is_comment() {
        true => remark.next_sibling_element()?,
        false => remark.ancestors().nth(3)?,
    };
    let name = component.attribute("name").or(component.attribute("ref"))?;
    name.rsplit(':').next().map(Into::into)
}

/// Each remark is there once, and on its declaration if the result has that.
fn assert_kept(remarks: &[Remark], files: &[String], case: &str) {
    for Remark { text, on } in remarks {
        let count: usize = files.iter().map(|file| file.matches(text).count()).sum();
        assert_eq!(count, 1, "{text} {case}\n{}", files.concat());
        let is_declared = |name: &&String| {
            name.starts_with(['e', 'a'])
                && files.iter().any(|file| file.contains(&format!(" name=\"{name}\"")))
        };
        // A reference can go while its declaration stays.
        let is_removed = |name: &&String| {
            let mark = format!("<!-- On the former xs:element \"{name}\": -->");
            let refers = |file: &String| {
                [':', '"'].iter().any(|lead| {
                    file.split(" ref=").skip(1).any(|rest| {
                        rest.split_whitespace().next().unwrap().contains(&format!("{lead}{name}\""))
                    })
                })
            };
            files.iter().any(|file| file.contains(&mark)) && !files.iter().any(refers)
        };
        if let Some(name) = on.as_ref().filter(is_declared).filter(|name| !is_removed(name)) {
            let now = files.iter().find_map(|file| bearer(file, text));
            assert_eq!(now.as_ref(), Some(name), "{text} {case}\n{}", files.concat());
        }
    }
}

#[test]
fn what_fix_says_is_what_compare_then_finds() {
    let tally = Tally::of(3, try_one);
    assert!(tally.has("findings mended") && tally.has("patches applied"));
}

fn try_one(seed: u64, rng: &mut fastrand::Rng, tally: &mut Tally) {
    let drawn = Schema::draw(rng, if seed % 4 == 3 { "" } else { "urn:drawn" });
    let [first, second] = drawn.unrelated_edits(rng);
    tally.drew(&drawn, [&first, &second]);
    let mut versions = [drawn.with(&first).with(&second), drawn];
    rng.shuffle(&mut versions);
    let [old, new] = versions;
    let requirement = rng.choice(["equivalent", "equivalent", "backward", "forward"]).unwrap();
    let case = format!("seed {seed}, {requirement}: {first}; {second}");
    let folder = Folder::new();
    old.write(&folder, "old");
    new.write(&folder, "new");
    std::fs::create_dir(folder.path().join("out")).unwrap();
    let compare = format!("{COMPARE} --require {requirement} --format json old/main.xsd");
    let ran = folder.run(&format!("{compare} new/main.xsd --fix out"));
    let case = format!("{case}\n{}", ran.stderr);
    assert_ne!(ran.code, 2, "{case}");
    let again = folder.run(&format!("{compare} out/main.xsd"));
    let (before, after) = (ran.json(), again.json());
    let [before, after] = [&before, &after].map(|own| findings(own, "schema-difference"));
    let fails = |finding: &&&Value| match requirement {
        "backward" => finding["accepted_by"] == "reference",
        "forward" => finding["accepted_by"] == "candidate",
        _ => true,
    };

    let (mended, left, also) = (told(&ran, "mended"), told(&ran, "left"), told(&ran, "also"));
    let failing: Vec<_> = after.iter().filter(fails).collect();
    assert_eq!(left.len(), failing.len(), "{case}");
    assert!(left.iter().zip(&failing).all(|(line, own)| line.starts_with(title(own))), "{case}");
    assert_eq!(again.code == 1, !left.is_empty(), "{case}");
    let agree = |schema: &str, finding: &Value| {
        let witness = finding["witness"].as_str().unwrap();
        xmllint_accepts(&folder, "old/main.xsd", witness)
            == xmllint_accepts(&folder, schema, witness)
    };
    // A witness may show a second difference too, so it is asked only where none is left.
    for finding in before.iter().filter(fails).filter(|_| left.is_empty() && again.code == 0) {
        assert!(agree("out/main.xsd", finding), "{finding:#} {case}");
    }
    // What is not told of the other direction was so before.
    for finding in after.iter().filter(|own| !fails(own)) {
        let is_told = also.iter().any(|line| line.starts_with(title(finding)));
        assert!(is_told || before.iter().any(|old| title(old) == title(finding)), "{case}");
    }
    let written = |subfolder: &str| -> Vec<String> {
        new.texts().iter().map(|(name, _)| folder.read(&format!("{subfolder}/{name}"))).collect()
    };
    assert_kept(&new.remarks(), &written("out"), &case);
    assert!(written("new").iter().eq(new.texts().iter().map(|(_, text)| text)), "{case}");

    let proved = before.iter().filter(|own| own["fix"]["assurance"] == "proved");
    let patched = rng.choice(Vec::from_iter(proved));
    if let Some(finding) = patched {
        apply_patch(&folder, finding);
        assert_kept(&new.remarks(), &written("new"), &case);
        let report = folder.run(&format!("{compare} new/main.xsd")).json();
        let rest = findings(&report, "schema-difference");
        let is_rival = |own: &&Value| own["accepted_by"] == finding["accepted_by"];
        assert!(rest.iter().all(|own| title(own) != title(finding)), "{finding:#} {case}");
        assert!(rest.iter().any(is_rival) || agree("new/main.xsd", finding), "{finding:#} {case}");
    }
    for line in &left {
        println!("seed {seed}, {requirement}: {first}; {second}\n    left: {line}");
    }
    tally.add("draws with something left", usize::from(!left.is_empty()));
    tally.add("findings mended", mended.len());
    tally.add("findings left", left.len());
    tally.add("lines beside the requirement", also.len());
    tally.add("patches applied", usize::from(patched.is_some()));
    tally.add("remarks kept", new.remarks().len());
}
