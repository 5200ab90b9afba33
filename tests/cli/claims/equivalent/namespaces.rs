//! A namespace is renamed in the names of the grammar, and nowhere else.

use std::collections::BTreeSet;

use super::super::drawn::{Schema, Tally};
use super::*;

const MAP: &str = "--map-namespace urn:v1=urn:v2";

fn compact(old: &str, new: &str) -> Folder {
    Folder::new().with("old.rnc", old).with("new.rnc", new)
}

#[test]
fn a_namespace_is_renamed_however_it_is_spelt() {
    for spelling in ["'urn:' ~ 'vN'", "'urn\\x{3a}vN'", "# The second release.\n '''urn:vN'''"] {
        let schema = |release: &str| {
            let namespace = spelling.replace('N', release);
            format!(
                "namespace v = {namespace} start = element v:memo {{ attribute v:* {{ text }}+ }}"
            )
        };
        let folder = compact(&schema("1"), &schema("2"));
        assert_eq!(compared(&folder, &format!("old.rnc new.rnc {MAP}")).0, 0, "{spelling}");
        let (_, report) = compared(&folder, "old.rnc new.rnc");
        assert_eq!(ids(&report, "schema-difference"), ["namespace"], "{spelling}");
    }
}

#[test]
fn a_string_that_spells_the_namespace_stays_and_a_qname_moves() {
    let schema = |namespace: &str, value: &str| {
        format!(
            "namespace v = '{namespace}' start = element v:memo {{ namespaceName }}\nnamespaceName = {value}"
        )
    };
    for (old, new, status) in [
        ("'urn:v1'", "'urn:v2'", 1),
        ("'urn:v1'", "'urn:v1'", 0),
        ("xsd:QName 'v:draft'", "xsd:QName 'v:draft'", 0),
        ("xsd:QName 'v:draft'", "xsd:QName 'v:final'", 1),
    ] {
        let folder = compact(&schema("urn:v1", old), &schema("urn:v2", new));
        let (code, report) = compared(&folder, &format!("old.rnc new.rnc {MAP}"));
        assert_eq!(code, status, "{old} against {new}: {report:#}");
        if status == 1 {
            assert_shown(&folder, &report, ["old.rnc", "new.rnc"]);
        }
    }
}

#[test]
fn a_wildcard_that_names_the_new_namespace_is_not_merged_with_the_old() {
    let schema = |own: &str, wildcard: &str| {
        let any = format!("<anyAttribute namespace='{wildcard}' processContents='skip'/>");
        in_namespace(
            own,
            &format!("<element name='memo'><complexType>{any}</complexType></element>"),
        )
    };
    let run = format!("old.xsd new.xsd --ignore-xsi --require backward {MAP}");
    let folder = Folder::new()
        .with("old.xsd", schema("urn:v1", "urn:v2 urn:v1"))
        .with("new.xsd", schema("urn:v2", "##targetNamespace"));
    let (code, report) = compared(&folder, &run);
    assert_eq!(code, 1);
    assert_shown(&folder, &report, ["old.xsd", "new.xsd"]);
    assert_eq!(compared(&folder.with("new.xsd", schema("urn:v2", "urn:v1 urn:v2")), &run).0, 0);
}

#[test]
fn two_namespaces_cannot_be_joined_but_can_be_exchanged() {
    let schema = |outer: &str, inner: &str| {
        format!(
            "namespace o = '{outer}' namespace i = '{inner}' start = element o:memo {{ element i:to {{ text }} }}"
        )
    };
    let folder = compact(&schema("urn:v1", "urn:v2"), &schema("urn:v2", "urn:v2"));
    let ran = folder.run(&format!("compare old.rnc new.rnc {MAP}"));
    assert!(ran.code == 2 && ran.stderr.contains("would join"), "{}", ran.stderr);
    let folder = folder.with("new.rnc", schema("urn:v2", "urn:v1"));
    let both = format!("old.rnc new.rnc {MAP} --map-namespace urn:v2=urn:v1");
    assert_eq!(compared(&folder, &both).0, 0);
}

/// What a report says beside the change of namespace, in the words that it has for `urn:v1`.
fn other_findings(report: &Value) -> BTreeSet<String> {
    let found = items(&report["findings"]).iter().filter(|own| own["id"] != "namespace");
    let found = found.map(|own| format!("{} {} {}", own["id"], own["reach"], own["title"]));
    let open = items(&report["undecided"]).iter().map(|own| own["construct"].to_string());
    let defaults = items(&report["defaults"]).iter().map(|own| own["title"].to_string());
    found.chain(open).chain(defaults).map(|line| line.replace("urn:v2", "urn:v1")).collect()
}

#[test]
fn drawn_renaming_a_namespace_changes_no_other_finding() {
    let tally = Tally::of(6, |seed, rng, tally| {
        let old = Schema::draw(rng, "urn:v1");
        let [first, second] = old.unrelated_edits(rng);
        tally.drew(&old, [&first, &second]);
        let mut new = old.with(&first).with(&second);
        let folder = Folder::new();
        old.write(&folder, "old");
        new.write(&folder, "new");
        new.namespace = "urn:v2".into();
        new.write(&folder, "moved");
        let options = ["--count 0 --ignore-xsi", "--count 0"][usize::from(rng.u8(..4) == 0)];
        let is_named = rng.bool();
        println!("seed {seed}: {first}; {second}; {options}");

        let (_, plain) = compared(&folder, &format!("old/main.xsd new/main.xsd {options}"));
        let options = if is_named { format!("{options} {MAP}") } else { options.into() };
        let (_, mut moved) = compared(&folder, &format!("old/main.xsd moved/main.xsd {options}"));
        assert_eq!(other_findings(&moved), other_findings(&plain), "seed {seed}");
        assert_eq!(ids(&moved, "schema-difference").contains(&"namespace"), !is_named);

        // Where xmllint is at fault, it is so in any namespace.
        let is_upheld = |own: &Value| {
            let witness = own["witness"].as_str().unwrap();
            let verdicts =
                ["old", "new"].map(|it| accepts(&folder, &format!("{it}/main.xsd"), witness));
            verdicts == ["reference", "candidate"].map(|side| own["accepted_by"] == side)
        };
        let disputed: Vec<&Value> =
            items(&plain["findings"]).iter().filter(|own| !is_upheld(own)).collect();
        tally.add("witnesses that xmllint disputes in any namespace", disputed.len());
        let kept = moved["findings"].as_array_mut().unwrap();
        kept.retain(|own| disputed.iter().all(|other| other["id"] != own["id"]));
        if !kept.is_empty() {
            tally.add("witnesses that xmllint upheld", kept.len());
            assert_shown(&folder, &moved, ["old/main.xsd", "moved/main.xsd"]);
        }
    });
    assert!(tally.has("witnesses that xmllint upheld"));
}
