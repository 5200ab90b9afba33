//! SARIF and JUnit, by the members that their readers require. For SARIF those are the ones that
//! GitHub's "SARIF support for code scanning" marks.

use std::collections::BTreeSet;

use crate::*;

fn text<'a>(value: &'a Value, pointer: &str) -> &'a str {
    let text = value.pointer(pointer).and_then(Value::as_str).unwrap_or("");
    assert!(!text.is_empty(), "no {pointer} in {value:#}");
    text
}

fn fingerprint(result: &Value) -> &str {
    text(result, "/partialFingerprints/primaryLocationLineHash")
}

/// The results of a run whose log has all that is required.
fn sarif(folder: &Folder, line: &str) -> Vec<Value> {
    let log = folder.run(&format!("{line} --format sarif")).json();
    assert!(text(&log, "/$schema").contains("sarif-2.1.0") && log["version"] == "2.1.0");
    let run = &log["runs"][0];
    text(run, "/tool/driver/name");
    let (rules, results) = (items(&run["tool"]["driver"]["rules"]), items(&run["results"]));
    for rule in rules {
        assert!(text(rule, "/shortDescription/text").chars().count() <= 1024);
        assert!(text(rule, "/fullDescription/text").chars().count() <= 1024);
        text(rule, "/help/text");
    }
    for result in results {
        let rule = &rules[result["ruleIndex"].as_u64().unwrap() as usize];
        assert_eq!(text(rule, "/id"), text(result, "/ruleId"));
        assert!(["error", "warning", "note"].contains(&text(result, "/level")));
        text(result, "/message/text");
        assert_eq!(items(&result["locations"]).len(), 1);
        for location in items(&result["locations"]).iter().chain(items(&result["relatedLocations"]))
        {
            assert!(
                !text(location, "/physicalLocation/artifactLocation/uri").contains([' ', '\\'])
            );
            let region = &location["physicalLocation"]["region"];
            let [start, end] = [["startLine", "startColumn"], ["endLine", "endColumn"]]
                .map(|members| members.map(|member| region[member].as_u64().unwrap()));
            assert!(start[0] >= 1 && start[1] >= 1 && start <= end, "{region}");
        }
    }
    let distinct: BTreeSet<&str> = results.iter().map(fingerprint).collect();
    assert_eq!(distinct.len(), results.len());
    results.to_vec()
}

/// The counts of tests, failures, errors and skipped tests, which must be those of the cases.
fn junit(folder: &Folder, line: &str) -> [usize; 4] {
    let report = folder.run(&format!("{line} --format junit")).stdout;
    let tree = roxmltree::Document::parse(&report).unwrap();
    let named = |name: &'static str| tree.descendants().filter(move |node| node.has_tag_name(name));
    assert!(tree.root_element().has_tag_name("testsuites"));
    for (element, attributes) in [
        ("testsuite", &["name"][..]),
        ("testcase", &["name", "classname"]),
        ("failure", &["type", "message"]),
        ("error", &["type", "message"]),
    ] {
        for node in named(element) {
            assert!(attributes.iter().all(|&name| node.attribute(name) > Some("")));
        }
    }
    let suite = named("testsuite").next().unwrap();
    let counts = ["tests", "failures", "errors", "skipped"]
        .map(|name| suite.attribute(name).unwrap().parse().unwrap());
    assert_eq!(counts, ["testcase", "failure", "error", "skipped"].map(|name| named(name).count()));
    counts
}

/// A pcap file with one raw IPv4 packet.
fn capture_of(payload: &str) -> Vec<u8> {
    let length = 40 + payload.len() as u32;
    let header = [0xA1B2_C3D4, 0x0004_0002, 0, 0, 65535, 101, 0, 0, length, length];
    let packet = [0x4500_0000 + length, 0, 0x4006_0000, 0x7F00_0001, 0x7F00_0001]
        .into_iter()
        .chain([0x9C40_0050, 1, 1, 0x5018_FFFF, 0]);
    let header = header.into_iter().flat_map(u32::to_le_bytes);
    header.chain(packet.flat_map(u32::to_be_bytes)).chain(payload.bytes()).collect()
}

#[test]
fn messages_in_files_in_captures_and_unreadable() {
    let twice = format!("<listServices {LOST}><a/>\n<a/></listServices>");
    let request = format!("POST / HTTP/1.1\r\nContent-Length: {}\r\n\r\n{twice}", twice.len());
    let folder = Folder::new()
        .with("good.xml", project_file("corpus/list-services/children.xml"))
        .with("in here/twice.xml", &twice)
        .with("cut.xml", &twice[..30])
        .with("wire.pcap", capture_of(&request));
    let line = "validate . absent.xml";
    let results = sarif(&folder, line);
    let uri = |result| text(result, "/locations/0/physicalLocation/artifactLocation/uri");
    assert_eq!(
        results.iter().map(uri).collect::<BTreeSet<_>>(),
        ["absent.xml", "cut.xml", "in%20here/twice.xml", "wire.pcap"].into()
    );
    assert_eq!(junit(&folder, line), [5, 3, 1, 0]);
    assert_eq!(sarif(&folder, "validate good.xml").len(), 0);
}

#[test]
fn a_fingerprint_stays_when_lines_move() {
    let fingerprints = |padding: &str, line: &str| {
        let folder = Folder::new()
            .with("a.xml", format!("{padding}<listServices {LOST}{padding} recursive='true'/>"))
            .with("old.rnc", format!("{padding}element a {{ element b {{ empty }}+ }}"))
            .with("new.rnc", format!("{padding}element a {{ element b {{ empty }}* }}"));
        sarif(&folder, line).iter().map(|result| fingerprint(result).to_owned()).collect::<Vec<_>>()
    };
    for line in ["validate a.xml", "compare old.rnc new.rnc --engines lostcheck"] {
        let before = fingerprints("", line);
        assert_eq!((before.len(), &before), (1, &fingerprints("\n\n  ", line)));
    }
}

#[test]
fn a_finding_in_the_baseline_raises_no_error() {
    let folder = Folder::new()
        .with("old.rnc", "element a { element b { empty }+ }")
        .with("new.rnc", "element a { element b { empty }* }")
        .with("newer.rnc", "element a { attribute c { text }?, element b { empty }* }");
    let line = |candidate| format!("compare old.rnc {candidate} --engines lostcheck --baseline b");
    folder.run(&(line("new.rnc") + " --update-baseline"));
    let results = sarif(&folder, &line("newer.rnc"));
    let levels = results.iter().map(|one| (text(one, "/baselineState"), text(one, "/level")));
    assert_eq!(levels.collect::<BTreeSet<_>>(), [("new", "error"), ("unchanged", "note")].into());
    assert_eq!(junit(&folder, &line("newer.rnc")), [2, 1, 0, 1]);
}

#[test]
fn a_column_far_into_a_line_is_the_same_in_every_report() {
    let message = format!("<listServices {LOST}{} a='b'/>", " ".repeat(500));
    let column = message.find("a='b'").unwrap() + 1;
    let folder = Folder::new().with("a.xml", message);
    assert!(folder.run("validate a.xml").stdout.contains(&format!("--> a.xml:1:{column}\n")));
    let region = &sarif(&folder, "validate a.xml")[0]["locations"][0]["physicalLocation"]["region"];
    assert!(region["startColumn"] == column && region["endColumn"] == column + 5);
}

#[test]
fn the_review_of_a_draft() {
    // Without a schema that compiles there is no comparison to wait for.
    let xsd = project_file("schemas/lost1.xsd").replace("ref=\"via\"", "ref=\"by\"");
    let (folder, line) =
        (Folder::new().with("a.xsd", xsd), "check --engines lostcheck --xsd a.xsd");
    let results = sarif(&folder, line);
    assert!(results.iter().any(|result| text(result, "/ruleId").starts_with("schema-error/")));
    assert_eq!(junit(&folder, line)[1], results.len());
}
