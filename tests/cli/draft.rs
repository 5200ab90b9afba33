//! The whole draft under guard: each edit is one that its author might make.

mod guard;
mod interface;
mod review;

use crate::*;

const CHECK: &str = "check --engines lostcheck --draft draft.md";
const GUARD: &str = "check --engines lostcheck --draft draft.md --baseline known.json";

/// A text of our own around the schemas of -18.
pub(crate) fn draft() -> String {
    let fill = |text: String, file: &str| {
        text.replace(&format!("@{file}"), project_file(&format!("schemas/{file}")).trim_end())
    };
    ["lost1.xsd", "lostPlannedChange1.xsd", "openapi.yaml"]
        .into_iter()
        .fold(project_file("tests/fixtures/draft.md"), fill)
}

fn edited(old: &str, new: &str) -> String {
    assert!(draft().contains(old), "the draft has no {old}");
    draft().replacen(old, new, 1)
}

fn with_block(label: &str, code: &str) -> String {
    edited("# Examples\n", &format!("# Examples\n\n~~~~ {label}\n{code}\n~~~~\n"))
}

fn baseline() -> &'static str {
    static WRITTEN: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| {
        let folder = Folder::new().with("draft.md", draft());
        assert_eq!(folder.run(&format!("{GUARD} --update-baseline")).code, 0);
        folder.read("known.json")
    });
    &WRITTEN
}

fn guarded(text: &str) -> Folder {
    Folder::new().with("draft.md", text).with("known.json", baseline())
}

/// The ids of what is new in `text`, without their kind, and the report.
fn news(text: &str) -> (Vec<String>, Value) {
    let ran = guarded(text).run(&format!("{GUARD} --format json"));
    let report = ran.json();
    let new = items(&report["new"]).iter().map(|id| id.as_str().unwrap());
    let new = Vec::from_iter(new.map(|id| id.trim_start_matches("spec-conflict/").to_owned()));
    assert_eq!(ran.code, i32::from(!new.is_empty()), "{new:?}: {}", report["undecided"]);
    (new, report)
}

fn assert_new(text: &str, expected: &[&str]) -> Value {
    let (new, report) = news(text);
    let fits = new.iter().zip(expected).all(|(id, start)| id.starts_with(start));
    assert!(new.len() == expected.len() && fits, "{new:?} is not {expected:?}");
    report
}
