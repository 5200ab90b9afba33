//! Each rule has a fixture that breaks it and one that does not, and a row in the manual.

mod addresses;
mod allowed;
mod examples;
mod help;
mod published;
mod services;
mod shapes;

use crate::*;

const GML: &str =
    "xmlns:gml='http://www.opengis.net/gml' xmlns:gs='http://www.opengis.net/pidflo/1.0'";

fn request_with(locations: &str) -> String {
    format!("<findService {LOST} {GML}>{locations}<service>urn:service:sos</service></findService>")
}

fn request(profile: &str, content: &str) -> String {
    request_with(&format!("<location id='a' profile='{profile}'>{content}</location>"))
}

fn boundary(content: &str) -> String {
    format!(
        "<getServiceBoundaryResponse {LOST} {GML}><serviceBoundary profile='geodetic-2d'>{content}\
         </serviceBoundary><path><via source='a.example'/></path></getServiceBoundaryResponse>"
    )
}

/// A findServiceResponse with `more` after its mapping.
fn response(more: &str) -> String {
    format!(
        "<findServiceResponse {LOST}><mapping expires='NO-CACHE' lastUpdated='2026-01-01T00:00:00Z' \
         source='a.example' sourceId='m'><service>urn:service:sos</service><uri>sip:a@a.example</uri>\
         </mapping>{more}<path><via source='a.example'/></path></findServiceResponse>"
    )
}

fn exchange(media_type: &str, request: &str, response: &str) -> String {
    let body = |body: &str| {
        format!("Content-Type: {media_type}\r\nContent-Length: {}\r\n\r\n{body}", body.len())
    };
    let (request, response) = (body(request), body(response));
    format!(
        "POST /lost HTTP/1.1\r\nCache-Control: no-cache\r\n{request}HTTP/1.1 200 OK\r\n{response}"
    )
}

fn diagnostics(input: &str) -> Vec<lostcheck::Diagnostic> {
    lostcheck::validate(input).into_iter().flat_map(|message| message.diagnostics).collect()
}

/// `expected` has the codes of all its diagnostics, sorted and with spaces between.
#[track_caller]
fn assert_codes(input: &str, expected: &str) {
    let all = diagnostics(input);
    let mut codes: Vec<&str> = all.iter().map(|diagnostic| diagnostic.code).collect();
    codes.sort_unstable();
    assert_eq!(codes.join(" "), expected, "{input}\n{all:#?}");
}

fn all_codes() -> Vec<(String, String)> {
    let listing = Folder::new().run("explain").stdout;
    listing
        .lines()
        .map(|line| line.split_whitespace())
        .map(|mut words| (words.next().unwrap().into(), words.next().unwrap().into()))
        .collect()
}

#[test]
fn each_fixture_shows_its_own_rule_and_no_other_fault() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/rules");
    // LoST has no IDs or identity constraints; `validate --schema` is where this one is tested.
    for (code, _) in all_codes().iter().filter(|(code, _)| code != "schema-constraint") {
        let diagnostics = |outcome| {
            let path = ["xml", "json", "http"]
                .iter()
                .map(|extension| fixtures.join(format!("{code}.{outcome}.{extension}")))
                .find(|path| path.exists());
            let messages = lostcheck::validate(
                std::fs::read(path.unwrap_or_else(|| panic!("{code} has no fixture"))).unwrap(),
            );
            let all = messages.into_iter().flat_map(|message| message.diagnostics);
            all.filter(|diagnostic| {
                diagnostic.code == code || diagnostic.severity != lostcheck::Severity::Note
            })
            .collect::<Vec<_>>()
        };
        let (failing, passing) = (diagnostics("fail"), diagnostics("pass"));
        assert!(
            !failing.is_empty() && failing.iter().all(|diagnostic| diagnostic.code == code),
            "{code}: {failing:#?}"
        );
        assert!(passing.is_empty(), "{code}: {passing:#?}");
    }
}

#[test]
fn the_words_of_every_rule() {
    let ran = Ran::of(
        Folder::new()
            .command("validate tests/fixtures/rules --format json")
            .current_dir(env!("CARGO_MANIFEST_DIR")),
    );
    let report = ran.json();
    let own = items(&report["messages"]).iter().flat_map(|message| {
        items(&message["diagnostics"]).iter().filter(|diagnostic| {
            message["source"]
                .as_str()
                .unwrap()
                .contains(&format!("{}.fail", diagnostic["code"].as_str().unwrap()))
        })
    });
    let line = |diagnostic: &Value| {
        format!(
            "{} {}:{}\n    {}\n    {}\n",
            diagnostic["code"].as_str().unwrap(),
            diagnostic["line"],
            diagnostic["column"],
            diagnostic["message"].as_str().unwrap(),
            diagnostic["help"].as_str().unwrap()
        )
    };
    insta::assert_snapshot!(own.map(line).collect::<String>());
}

#[test]
fn every_code_is_explained_and_in_the_manual() {
    let (manual, folder) = (project_file("docs/rules.md"), Folder::new());
    for (code, severity) in all_codes() {
        assert!(
            folder
                .run(&format!("explain {code}"))
                .stdout
                .starts_with(&format!("{severity}[{code}]"))
        );
        assert!(
            manual.contains(&format!("`{code}` ({severity})")),
            "{code} ({severity}) is not in docs/rules.md"
        );
    }
    assert!(folder.run("explain polygon-rign").stderr.contains("did you mean polygon-ring?"));
}

#[test]
fn a_poll_answered_in_xml_is_not_blamed() {
    let answer = |path, label, body| {
        format!(
            "GET /LoST/v1/{path} HTTP/1.1\r\n\r\nHTTP/1.1 200 OK\r\nContent-Type: {label}\r\n\r\n{body}"
        )
    };
    let (list, note) =
        ("<PlannedChangeIdList><id>a</id></PlannedChangeIdList>", "poll-media-type-conflict");
    for (input, codes) in [
        (answer("PlannedChangePoll", "application/xml", list), note),
        (answer("Versions", "text/xml; charset=utf-8", "<?xml version='1.0'?><versions/>"), note),
        (answer("GetChangeSet?changeSetId=a", "application/xml", "<ChangeSet/>"), note),
        (list.into(), note),
        (answer("PlannedChangePoll", "application/xml", "<list>"), "malformed"),
        (answer("PlannedChangePoll", "application/json", list), "malformed"),
        (answer("PlannedChangePoll", "text/html", "<html/>"), "malformed"),
    ] {
        assert_codes(&input, codes);
    }
}
