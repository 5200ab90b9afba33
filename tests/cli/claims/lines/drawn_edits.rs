//! On drawn schemas, two unrelated edits give two findings, and each is true of its witness.

use std::collections::BTreeSet;
use std::process::Command;

use roxmltree::{Document, Node};

use super::*;
use crate::claims::drawn::{Schema, Tally};

/// The folders of a schema as drawn, with each edit alone, and with both.
const OLD: &str = "old";
const ALONE: [&str; 2] = ["first", "second"];
const BOTH: &str = "both";

struct Draw {
    folder: Folder,
    flags: &'static str,
}

impl Draw {
    fn report(&self, old: &str, new: &str) -> Value {
        let flags = self.flags;
        self.folder
            .json(&format!("compare {old}/main.xsd {new}/main.xsd --engines lostcheck {flags}"))
    }

    fn xmllint_accepts(&self, version: &str, document: &str) -> bool {
        xmllint_accepts(&self.folder, &format!("{version}/main.xsd"), document)
    }

    fn jing_accepts(&self, version: &str, document: &str) -> bool {
        std::fs::write(self.folder.path().join("judged.xml"), document).unwrap();
        let mut jing = Command::new("jing");
        jing.current_dir(self.folder.path()).args([&format!("{version}/main.xsd"), "judged.xml"]);
        jing.output().expect("Jing is installed").status.success()
    }

    /// For each edit, whether it changes a verdict on the witness of a finding about both. None
    /// if no validator bears the finding out. xmllint follows no IDREF, so Jing is asked next.
    fn edits_behind(&self, finding: &Value) -> Option<[bool; 2]> {
        let is_lost = finding["accepted_by"] == "reference";
        [Self::xmllint_accepts, Self::jing_accepts].into_iter().find_map(|judge| {
            let accepts = |version| judge(self, version, text(&finding["witness"]));
            (accepts(OLD) == is_lost && accepts(BOTH) != is_lost).then(|| {
                let [first, second] = ALONE.map(accepts);
                [first != is_lost || second == is_lost, second != is_lost || first == is_lost]
            })
        })
    }

    /// Whether both edits make a difference, and so had to be told apart.
    fn check(&self) -> Result<bool, String> {
        let report = self.report(OLD, BOTH);
        let found = findings(&report, "schema-difference");
        let fail = |fault: &str| Err(format!("{fault}; the report has {:#?}", titles(&report)));
        if !items(&report["defaults"]).is_empty() || !items(&report["possible_faults"]).is_empty() {
            return fail("no default was edited, and no validator dissents");
        }
        let reports = ALONE.map(|version| self.report(OLD, version));
        let own = reports.each_ref().map(|own| facts(findings(own, "schema-difference")));
        let mut telling = [Vec::new(), Vec::new()];
        for (at, finding) in found.iter().enumerate() {
            let id = text(&finding["id"]);
            let Some(is_behind) = self.edits_behind(finding) else {
                return fail(&format!("no validator upholds {id}"));
            };
            if !is_true_of_its_witness(finding) {
                return fail(&format!("{id} is untrue of {}", finding["witness"]));
            }
            let told = facts([*finding]);
            let tells_of = |edit: usize| !(&told & &own[edit]).is_subset(&own[1 - edit]);
            if tells_of(0) && tells_of(1) {
                return fail(&format!("undoing neither edit removes all of {id}"));
            }
            for edit in (0..2).filter(|&edit| is_behind[edit]) {
                // Beside the other edit, the same change can read differently.
                telling[edit].extend((tells_of(edit) || !tells_of(1 - edit)).then_some(at));
            }
        }
        let matters = |edit: usize| {
            !own[edit].is_empty() && self.report(ALONE[1 - edit], BOTH)["verdict"] == "different"
        };
        let [first, second] = &telling;
        let are_apart = first.iter().any(|one| second.iter().any(|other| one != other));
        if !are_apart && matters(0) && matters(1) {
            return fail("one edit has no finding of its own");
        }
        Ok(are_apart)
    }
}

/// What findings say, and of what. The types that `xsi:type` can name are one list, and left out.
fn facts<'a>(findings: impl IntoIterator<Item = &'a Value>) -> BTreeSet<String> {
    let of = |finding: &'a Value| {
        items(&finding["differences"]).iter().filter(|fact| fact["kind"] != "xsi").map(|fact| {
            let about = ["kind", "element", "children", "attributes", "constraint"];
            format!(
                "{} {}",
                finding["accepted_by"],
                about.map(|own| fact[own].to_string()).concat()
            )
        })
    };
    findings.into_iter().flat_map(of).collect()
}

/// Whether some element of the witness is as one of the finding's facts says, and the title names it.
fn is_true_of_its_witness(finding: &Value) -> bool {
    let (witness, title) = (text(&finding["witness"]), text(&finding["title"]));
    if title.starts_with("Only with `xsi:type`") && !witness.contains("xsi:type") {
        return false;
    }
    let document = Document::parse(witness).unwrap();
    let elements = || document.descendants().filter(Node::is_element);
    items(&finding["differences"])
        .iter()
        .any(|fact| elements().any(|element| shows(element, fact, text(&finding["accepted_by"]))))
}

fn shows(element: Node, fact: &Value, side: &str) -> bool {
    let is_named = |key: &Value, namespace: Option<&str>, local: &str| {
        let key = text(key);
        key.ends_with('*')
            || key == local
            || key == format!("{{{}}}{local}", namespace.unwrap_or(""))
    };
    let is = |node: &Node, key: &Value| {
        node.is_element() && is_named(key, node.tag_name().namespace(), node.tag_name().name())
    };
    let count = |key: &Value| element.children().filter(|child| is(child, key)).count() as u64;
    let has =
        |key: &Value| element.attributes().any(|own| is_named(key, own.namespace(), own.name()));
    let listed = |member: &str| fact[member].as_array().into_iter().flatten();
    let is_wildcard = |key: &Value| text(key).ends_with('*');
    let limit = &fact["occurs"][if side == "reference" { "candidate" } else { "reference" }];
    let child = &fact["children"][0];
    match text(&fact["kind"]) {
        "xsi" => element
            .attributes()
            .any(|own| own.namespace().is_some_and(|ns| ns.ends_with("instance"))),
        "root" => element.parent_element().is_none() && is(&element, child),
        _ if fact["xsi_type"].is_null()
            && !fact["element"].is_null()
            && !is(&element, &fact["element"]) =>
        {
            false
        }
        "child" | "together" | "order" => listed("children").all(|own| count(own) > 0),
        "repeat" => limit["max"].as_u64().is_some_and(|most| count(child) > most),
        "missing-child" => listed("children")
            .all(|own| is_wildcard(own) || count(own) < limit["min"].as_u64().unwrap_or(1)),
        "attribute" | "value" => listed("attributes").all(has),
        "missing-attribute" => !listed("attributes").any(has),
        _ => true,
    }
}

#[test]
fn drawn_two_unrelated_edits_give_two_findings() {
    const APART: &str = "draws with two edits told apart";
    let tally = Tally::of(8, |seed, rng, tally| {
        let old = Schema::draw(rng, if seed % 4 == 3 { "" } else { "urn:drawn" });
        let [first, second] = old.unrelated_edits(rng);
        tally.drew(&old, [&first, &second]);
        let flags =
            ["--count 20", "--count 20 --ignore-xsi", "--count 20 --ignore-xsi --root root"];
        let draw = Draw { folder: Folder::new(), flags: flags[seed as usize % 3] };
        old.with(&first).with(&second).write(&draw.folder, BOTH);
        old.with(&first).write(&draw.folder, ALONE[0]);
        old.with(&second).write(&draw.folder, ALONE[1]);
        old.write(&draw.folder, OLD);
        match draw.check() {
            Ok(true) => tally.add(APART, 1),
            Ok(false) => tally.add("draws in which an edit makes no difference of its own", 1),
            Err(fault) => {
                let kept = draw.folder.0.keep();
                panic!("seed {seed}, {}, in {kept:?}\n{first}\n{second}\n{fault}", draw.flags);
            }
        }
    });
    assert!(tally.has(APART));
}
