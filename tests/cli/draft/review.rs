//! The review as people get it.

use super::*;

#[test]
fn under_a_baseline_a_report_opens_with_what_is_new() {
    let (same, broken) = (guarded(&draft()), guarded(&edited("~~~~ yaml", "~~~~ json")));
    assert!(same.run(GUARD).stdout.starts_with("Nothing is new since the baseline.\n"));
    for format in ["text", "markdown", "mail", "html", "junit"] {
        let report = broken.run(&format!("{GUARD} --format {format}")).stdout;
        let report = Vec::from_iter(report.split_whitespace()).join(" ");
        let (new, old) =
            (report.find("labelled as JSON").unwrap(), report.find("white space inside").unwrap());
        assert!(new < old, "{format}");
        assert!(format == "junit" || report[..new].contains("New since the baseline: 1 finding."));
    }
}

#[test]
fn the_mail_is_narrow_and_begins_with_what_keeps_implementations_apart() {
    let text = edited("~~~~ yaml", "~~~~ json").replace("\"LoST-Poll\" app", "\"lost+poll\" app");
    let ran = Folder::new().with("draft.md", text).run(&format!("{CHECK} --format mail"));
    let mail = ran.stdout;
    assert!(ran.code == 1 && mail.lines().all(|line| line.chars().count() <= 72));
    assert!(!mail.contains("draft.md"), "a reader has no such file");
    let words = Vec::from_iter(mail.split_whitespace()).join(" ");
    let order = [
        "working together",
        "1. Section 3",
        "Section 1; section 7.1: The text uses the service tag",
        "== Editorial",
        "labelled as JSON",
        "Faults of RFC 5222 itself",
    ];
    assert!(
        order
            .map(|part| words.find(part).unwrap_or_else(|| panic!("no {part}: {mail}")))
            .is_sorted()
    );
    let entries = Vec::from_iter(
        mail.split("\n\n").filter(|own| own.starts_with(|c: char| c.is_ascii_digit())),
    );
    assert!(entries.len() > 10 && entries.iter().all(|entry| entry.contains("\n    Mend")));

    // A witness that is copied out of the mail still shows the difference.
    let witness = entries[0].split("accepts:\n").nth(1).unwrap().split("    Mend").next().unwrap();
    let report = Folder::new().with("copied.xml", witness).json("validate copied.xml");
    let verdicts = &report["messages"][0]["schemas"];
    assert!(verdicts["rng"] == true && verdicts["xsd"] == false, "{witness}");
}

#[test]
fn a_line_is_cited_with_its_section() {
    let folder = Folder::new().with("draft.md", draft());
    for format in ["text", "markdown", "html"] {
        let report = folder.run(&format!("{CHECK} --format {format}")).stdout;
        assert!(
            report.contains("draft.md, section 3") && report.contains("Faults of RFC 5222 itself")
        );
    }
}
