//! `check` runs the rules on a document's examples.

use super::addresses::validation;
use super::shapes::{FLAT, list, polygon};
use super::*;

#[test]
fn an_example_that_breaks_a_rule_is_a_conflict() {
    let good = boundary(&polygon(FLAT, &[list("1 1 1 1.5 1.5 1 1 1")]));
    let examples = [
        good.clone(),
        good.replace("opengis.net/gml", "opengis.net/").replace("<serviceB", "\n<serviceB"),
        // A warning is no accusation.
        good.replace("EPSG::", "EPSG:"),
        validation("<valid>A1</valid>").replace("sip:a@", "a@"),
        format!("<locationValidation {LOST}><valid>A1</valid></locationValidation>"),
    ];
    let figure = |(index, text)| format!("{text}\n\nFigure {}: A message\n\n", index + 1);
    let figures: String = examples.iter().enumerate().map(figure).collect();
    // Without a schema that compiles there is no comparison to wait for.
    let xsd = project_file("schemas/lost1.xsd").replace("ref=\"via\"", "ref=\"by\"");
    let report =
        Folder::new().with("draft", figures + &xsd).json("check --engines lostcheck --draft draft");
    let conflicts = findings(&report, "spec-conflict");
    let found = conflicts.iter().filter_map(|finding| {
        let figure = finding["id"].as_str()?.strip_prefix("spec-conflict/example/draft/")?;
        Some((figure, finding["sites"][0]["line"].as_u64()?, items(&finding["sites"]).len()))
    });
    assert_eq!(
        found.collect::<Vec<_>>(),
        [("figure-2", 6, 1), ("figure-4", 14, 2), ("figure-5", 18, 1)]
    );
}
