mod ci_formats;

use crate::*;

const FORMATS: [&str; 6] = ["text", "json", "markdown", "junit", "sarif", "html"];

fn without_style(page: &str) -> String {
    page.split_once("<style>")
        .zip(page.split_once("</style>"))
        .map_or(page.into(), |((head, _), (_, body))| [head, body].concat())
}

#[test]
fn the_report_on_the_bundled_draft() {
    insta::assert_snapshot!(Folder::new().run("check --engines lostcheck").stdout);
}

#[test]
fn a_comparison_in_every_format() {
    let folder = Folder::new()
        .with("old.rnc", "element order {\n  element item { xsd:byte }+\n}")
        .with("new.rnc", "element order {\n  element item { xsd:byte }*\n}");
    for format in FORMATS {
        insta::assert_snapshot!(
            format!("compare-{format}"),
            without_style(
                &folder
                    .run(&format!("compare old.rnc new.rnc --engines lostcheck --format {format}"))
                    .stdout
            )
        );
    }
}

#[test]
fn a_validation_in_every_format() {
    let folder = Folder::new()
        .with("good.xml", project_file("corpus/list-services/children.xml"))
        .with("bad.xml", project_file("corpus/list-services/recursive.xml"));
    for format in FORMATS {
        insta::assert_snapshot!(
            format!("validate-{format}"),
            without_style(
                &folder.run(&format!("validate good.xml bad.xml --format {format}")).stdout
            )
        );
    }
}

#[test]
#[cfg(unix)]
fn markup_in_a_name_or_a_message_stays_text() {
    let name = "<b>|[x](y)`\u{1B}[2J\n#.xml";
    let folder = Folder::new().with(name, format!("<listServices {LOST}><service>]]&gt;```</service><![CDATA[</pre><script>\u{9B}]]></listServices>"));
    let report = |format| folder.run(&format!("validate {name} --format {format}")).stdout;
    for format in ["text", "markdown", "junit", "html"] {
        assert!(!report(format).contains(['\u{1B}', '\u{9B}']), "{format}");
    }
    assert!(!report("html").contains("<script") && !report("html").contains("<b>"));
    let junit = report("junit");
    let parsed = roxmltree::Document::parse(&junit).unwrap();
    assert!(
        parsed
            .descendants()
            .any(|node| node.attribute("name").is_some_and(|name| name.starts_with("<b>|")))
    );
    let markdown = report("markdown");
    assert!(
        markdown.contains("`<b>`\\|\\[x\\](y)\\`") && markdown.contains("\n````text\n"),
        "{markdown}"
    );
    let sarif: Value = serde_json::from_str(&report("sarif")).unwrap();
    assert_eq!(
        sarif["runs"][0]["results"][0]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"],
        "%3Cb%3E%7C%5Bx%5D%28y%29%60%1B%5B2J%0A%23.xml"
    );
}

#[test]
fn completions_know_the_commands() {
    assert!(Folder::new().run("completions bash").stdout.contains("--update-baseline"));
}
