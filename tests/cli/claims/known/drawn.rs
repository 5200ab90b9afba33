//! Baselines of drawn schemas, with xmllint as the judge of what is new.

use fastrand::Rng;

use super::super::drawn::{Edit, EditKind, Schema, Tally};
use super::*;

/// The versions of one drawn schema, each in a folder of its name. `old` is the reference.
struct Versions {
    folder: Folder,
    options: &'static str,
}

impl Versions {
    fn new(rng: &mut Rng, versions: &[(&str, &Schema)]) -> Self {
        let folder = Folder::new();
        versions.iter().for_each(|(name, schema)| drop(schema.write(&folder, name)));
        Self { folder, options: [" --ignore-xsi", ""][usize::from(rng.u8(..4) == 0)] }
    }

    fn compare(&self, reference: &str, candidate: &str, more: &str) -> Ran {
        self.folder.run(&format!(
            "compare {reference}/main.xsd {candidate}/main.xsd --engines lostcheck --count 0 --format json{}{more}",
            self.options
        ))
    }

    fn accept(&self, candidate: &str) -> Value {
        let ran = self.compare("old", candidate, " --baseline known.json --update-baseline");
        assert_eq!(ran.code, 0, "{}", ran.stdout);
        ran.json()
    }

    fn under_the_baseline(&self, candidate: &str) -> Ran {
        self.compare("old", candidate, " --baseline known.json")
    }

    fn accepts(&self, version: &str, document: &str) -> bool {
        accepts(&self.folder, &format!("{version}/main.xsd"), document)
    }

    /// Documents on which xmllint tells two versions apart, each with its verdict under the first.
    fn told_apart(&self, first: &str, second: &str) -> Vec<(String, bool)> {
        let report = self.compare(first, second, "").json();
        let witnesses = items(&report["findings"]).iter().filter_map(|own| own["witness"].as_str());
        let judged = witnesses.map(|own| (own.to_owned(), self.accepts(first, own)));
        judged.filter(|(own, verdict)| self.accepts(second, own) != *verdict).collect()
    }

    /// Copies a version with other line breaks, and with other names for its constraints.
    fn restyle(&self, version: &Schema, copy: &str) {
        version.write(&self.folder, copy);
        for (name, text) in version.texts() {
            let renamed =
                ["\"key", ":key", "\"unique", ":unique"].iter().fold(text, |text, stem| {
                    let numbered = |text: String, digit| {
                        text.replace(&format!("{stem}{digit}"), &format!("{stem}-{digit}"))
                    };
                    (1..10).fold(text, numbered)
                });
            let path = self.folder.path().join(copy).join(name);
            std::fs::write(path, renamed.replace('\n', "\n\n")).unwrap();
        }
    }
}

fn identity_edit(schema: &Schema, rng: &mut Rng) -> Option<Edit> {
    let mut edits = schema.edits(rng);
    edits.retain(|edit| edit.kind == EditKind::Identity);
    rng.choice(edits)
}

/// A schema, a first edit and a second. One draw in three has two edits of keys or IDs, which
/// may well be to one constraint.
fn draw(seed: u64, rng: &mut Rng) -> (Schema, [Edit; 2]) {
    let namespace = ["urn:drawn", ""][usize::from(rng.u8(..4) == 0)];
    loop {
        let old = Schema::draw(rng, namespace);
        if !seed.is_multiple_of(3) {
            let edits = old.unrelated_edits(rng);
            return (old, edits);
        }
        let Some(first) = identity_edit(&old, rng) else { continue };
        if let Some(second) = identity_edit(&old.with(&first), rng) {
            return (old, [first, second]);
        }
    }
}

#[test]
fn drawn_a_second_edit_never_passes_under_the_baseline_of_the_first() {
    let tally = Tally::of(9, |seed, rng, tally| {
        let (old, [first, second]) = draw(seed, rng);
        tally.drew(&old, [&first, &second]);
        let (new, alone) = (old.with(&first), old.with(&second));
        let newer = new.with(&second);
        let all = [("old", &old), ("new", &new), ("newer", &newer), ("alone", &alone)];
        let versions = Versions::new(rng, &all);
        println!("seed {seed}: {first}; {second};{}", versions.options);
        versions.accept("new");

        let changed = versions.told_apart("new", "newer");
        let is_newly_disputed =
            changed.iter().any(|(document, was)| versions.accepts("old", document) == *was);
        // Where the first edit spoils each such document, the second must show by itself.
        let is_a_second_difference = || {
            !changed.is_empty()
                && first.is_unrelated_to(&second)
                && !versions.told_apart("old", "alone").is_empty()
        };
        // The reference has no check of the new field, and that the old one has none is known.
        let is_a_mend = second.loosens_what_was_moved_by(&first, &old);
        let ran = versions.under_the_baseline("newer");
        let outcome = match (is_newly_disputed || is_a_second_difference(), ran.code) {
            (_, 0) if is_a_mend => "a mend, and passed",
            (_, 3) if is_a_mend => "a mend, and undecided",
            (_, code) if is_a_mend => {
                panic!("seed {seed}: a mend has status {code}: {}", ran.stdout)
            }
            (true, 1) => "new by xmllint, and failed",
            (true, 3) => "new by xmllint, and undecided",
            (false, 0) => "not shown new, and passed",
            (false, 1 | 3) => "not shown new, and did not pass",
            (_, code) => panic!("seed {seed}: status {code}: {}{}", ran.stdout, ran.stderr),
        };
        println!("seed {seed}: {outcome}");
        tally.add(outcome, 1);
    });
    assert!(tally.has("new by xmllint, and failed"));
}

#[test]
fn drawn_a_restyled_schema_passes_but_for_an_entry_that_is_taken_out() {
    let tally = Tally::of(6, |seed, rng, tally| {
        let (old, [first, second]) = draw(seed, rng);
        tally.drew(&old, [&first, &second]);
        let new = old.with(&first).with(&second);
        let versions = Versions::new(rng, &[("old", &old), ("new", &new)]);
        println!("seed {seed}: {first}; {second};{}", versions.options);
        let entries = findings(&versions.accept("new"), "schema-difference").len();
        versions.restyle(&new, "restyled");
        let ran = versions.under_the_baseline("restyled");
        assert_eq!(ran.code, 0, "seed {seed}: {}", ran.stdout);
        if entries > 0 {
            let title = withdraw(&versions.folder, rng.usize(..entries));
            assert_eq!(new_titles(&versions.under_the_baseline("new").json()), [&title]);
            assert_eq!(versions.under_the_baseline("restyled").code, 1, "seed {seed}: {title}");
            tally.add("taken out, and new again", 1);
        }
    });
    assert!(tally.has("taken out, and new again"));
}
