use crate::*;

const COMPARE: &str = "compare old.rnc new.rnc --engines lostcheck --baseline known.json";

fn with_new(folder: Folder, content: &str) -> Folder {
    folder
        .with("old.rnc", "element a { element b { empty }*, element c { empty }* }")
        .with("new.rnc", content)
}

#[test]
fn only_what_is_new_fails_and_what_is_gone_is_named() {
    let folder = with_new(
        Folder::new(),
        "element a { element b { attribute x { text }? }*, element c { empty }* }",
    );
    assert_eq!(folder.run(COMPARE).code, 2);
    assert_eq!(folder.run(&format!("{COMPARE} --update-baseline")).code, 0);

    let moved = with_new(
        folder,
        "\n\nelement a {\n element b { attribute x { text }? }*, element c { empty }* }",
    );
    assert_eq!(moved.run(&format!("{COMPARE} --seed 9")).code, 0);

    let spread = with_new(
        moved,
        "element a { element b { attribute x { text }? }*, element c { attribute x { text }? }* }",
    );
    assert_eq!(spread.run(COMPARE).code, 1);

    let mended =
        with_new(spread, "element a { element b { empty }*, element c { empty }* }").run(COMPARE);
    assert!(
        mended.code == 0
            && mended.stdout.contains("Gone since the baseline")
            && mended.stdout.contains("candidate-accepts/attribute/x")
    );
}

#[test]
fn format_1_opens_and_a_later_format_is_neither_read_nor_overwritten() {
    let stored = r#"{"format": 1, "findings": [{"id": "any", "title": "", "cases": ["candidate:attribute:a/x"]}], "undecided": []}"#;
    let folder = with_new(
        Folder::new(),
        "element a { attribute x { text }?, element b { empty }*, element c { empty }* }",
    )
    .with("known.json", stored);
    assert_eq!(folder.run(COMPARE).code, 0);
    let folder = folder.with("known.json", r#"{"format": 99}"#);
    let refused = folder.run(&format!("{COMPARE} --update-baseline"));
    assert!(
        refused.code == 2
            && refused.stderr.contains("known.json")
            && refused.stderr.contains("format 99")
    );
    assert_eq!(folder.read("known.json"), r#"{"format": 99}"#);
}

#[test]
fn the_repositorys_own_baseline_is_current() {
    let ran = Folder::new()
        .with("known.json", project_file("baseline.json"))
        .run("check --engines lostcheck --baseline known.json --format json");
    assert_eq!((ran.code, items(&ran.json()["gone"]).len()), (0, 0));
}
