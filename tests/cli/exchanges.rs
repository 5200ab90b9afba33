//! Saved HTTP, and the small files in `tests/fixtures/traffic`.

use crate::*;

pub fn request_body() -> String {
    project_file("corpus/find-service/point.xml")
}

pub fn response_body() -> String {
    project_file("corpus/find-service-response/plain.xml")
}

pub fn request(body: &str) -> String {
    let headers = "Content-Type: application/lost+xml\r\nCache-Control: no-cache";
    format!("POST /lost HTTP/1.1\r\n{headers}\r\nContent-Length: {}\r\n\r\n{body}", body.len())
}

pub fn response(body: &str) -> String {
    let headers = "Content-Type: application/lost+xml";
    format!("HTTP/1.1 200 OK\r\n{headers}\r\nContent-Length: {}\r\n\r\n{body}", body.len())
}

/// For each message, the codes of its diagnostics, or `valid`.
pub fn outcome(input: impl AsRef<[u8]>) -> String {
    let of = |message: &lostcheck::Message| match &message.diagnostics[..] {
        [] => message.status.to_string(),
        all => Vec::from_iter(all.iter().map(|diagnostic| diagnostic.code)).join("+"),
    };
    Vec::from_iter(lostcheck::validate(input).iter().map(of)).join(" ")
}

pub fn fixture(name: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/traffic");
    std::fs::read(folder.join(name)).unwrap()
}

pub fn notices(input: impl AsRef<[u8]>) -> String {
    Folder::new().with("input", input).json("validate input")["notices"].to_string()
}

#[test]
fn each_sample_of_traffic_gives_its_messages() {
    let (two, four) = ("valid valid", "valid valid valid valid");
    for (name, expected) in [
        ("pipelined-saved.http", four),
        ("text-after-correct-length.http", two),
        ("folded-header.http", "valid"),
        ("health-json-beside-lost.http", two),
        ("poll-head.http", "unreadable"),
        ("settings.json", "unreadable"),
        ("expect-100-saved.http", "coordinate-syntax location-used"),
        ("empty-200-answer.http", "valid http-empty-body"),
        ("late-duplicate-syn.pcap", four),
        ("capture-ends-between-chunks.pcap", "valid unreadable"),
        ("keepalive-probe-first.pcap", "coordinate-syntax valid"),
        ("first-segment-lost.pcap", "valid valid valid"),
        ("length-short-on-wire.pcap", "valid http-framing"),
        ("capture.pcap.gz", four),
        ("linktype-fcs-bits.pcap", two),
        ("vxlan.pcap", two),
        ("gre.pcap", two),
        ("curl-v.txt", "valid"),
        ("tshark-follow.txt", four),
        ("exchange.har", two),
        ("server.log", two),
    ] {
        assert_eq!(outcome(fixture(name)), expected, "{name}");
    }
    assert!(
        notices(fixture("first-segment-lost.pcap")).contains("packets are missing, with 200 bytes")
    );
    assert!(notices(fixture("text-after-correct-length.http")).contains("16 bytes of other text"));
    assert!(notices(fixture("curl-v.txt")).contains("the file does not show the body"));
}

#[test]
fn a_foreign_root_is_judged_only_if_it_has_a_type_of_lost() {
    let verdicts = |prefix: &str| {
        let text = format!(
            "<e:a xmlns:e='urn:e' xmlns:l='urn:ietf:params:xml:ns:lost1' xmlns:i='http://www.w3.org/2001/XMLSchema-instance' i:type='{prefix}:basicException'/>"
        );
        Folder::new().with("m", text).json("validate m")["messages"][0]["schemas"].clone()
    };
    assert_eq!(verdicts("l"), serde_json::json!({"rng": false, "xsd": true}));
    assert!(verdicts("e").is_null());
}

#[test]
fn what_is_not_lost_is_neither_valid_nor_invalid() {
    let folder = Folder::new().with("d/colours.json", fixture("unrelated-folder/colours.json"));
    assert_eq!(folder.run("validate d").code, 2);
    let soap = "<s:Envelope xmlns:s='urn:s'><a:listServices xmlns:a='urn:a'/></s:Envelope>";
    for other in [
        "<project><name>x</name></project>",
        r#"[{"name": "x"}]"#,
        "2027-01-01 10:00:00 INFO started\n2027-01-01 10:00:01 INFO sent <findService> to a peer\n",
        "GET /colours HTTP/1.1\n\nHTTP/1.1 200 OK\n\n[\"red\"]",
        "GET /health HTTP/1.1\n\nHTTP/1.1 200 OK\n\n{broken",
        "OPTIONS /LoST/v1/Versions HTTP/1.1\n\nHTTP/1.1 204 No Content\n\n",
        "HEAD /lost HTTP/1.1\n\nHTTP/1.1 200 OK\nContent-Type: application/lost+xml\nContent-Length: 9\n\n",
        &format!("POST / HTTP/1.1\n\n{soap}\nHTTP/1.1 200 OK\n\n<ok/>"),
    ] {
        let [only] = &lostcheck::validate(other)[..] else { panic!("{other}") };
        assert_eq!(only.diagnostics[0].message, "it holds no LoST message", "{other}");
    }
    assert_eq!(
        outcome("<findServise><service>urn:service:sos</service></findServise>")[..7],
        *"schema-"
    );
}

#[test]
fn a_response_is_checked_against_its_own_request() {
    let [a, b, c] = ["a", "b", "c"].map(|id| request(&request_body().replace("here", id)));
    let [to_a, to_b, to_c] =
        ["a", "b", "c"].map(|id| response(&response_body().replace("here", id)));
    let get = "GET /health HTTP/1.1\r\n\r\n".to_owned();
    let up = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nup".to_owned();
    for (messages, faults) in [
        (vec![&a, &b, &to_a, &c, &to_b, &to_c], 0),
        (vec![&a, &b, &to_b, &to_a], 2),
        (vec![&a, &b, &to_b, &c, &to_c], 0),
        (vec![&a, &b, &to_a], 0),
        (vec![&a, &b, &to_c], 1),
        (vec![&to_c, &a, &to_a], 0),
        (vec![&get, &a, &up, &to_a], 0),
        (vec![&a, &get, &up], 0),
    ] {
        let found = outcome(String::from_iter(messages.iter().map(|text| text.as_str())));
        let lost = messages.iter().filter(|text| text.contains("lost+xml")).count();
        let counts = ["valid", "location-used"].map(|word| found.matches(word).count());
        assert_eq!(counts, [lost - faults, faults], "{found}");
    }
}

#[test]
fn a_body_ends_where_its_length_says_if_that_can_be_right() {
    let (question, answer) = (request(&request_body()), response(&response_body()));
    let stale = |length: &str| question.replace("Length: 321", length);
    let chunked = "HTTP/1.1 200 OK\r\nContent-Type: application/lost+xml\r\nTransfer-Encoding: chunked\r\n\r\n";
    let body = response_body();
    let (first, second) = body.split_at(100);
    let chunks = format!("{chunked}64;x=y\r\n{first}\r\n{:x}\r\n{second}\r\n", second.len());
    for (saved, expected) in [
        (format!("{}{answer}", stale("Length: 20")), "http-content-length valid"),
        (format!("{}{answer}", stale("Length: 9999")), "http-content-length valid"),
        (format!("{}\n### the answer\n{answer}", stale("X: y")), "valid valid"),
        (format!("### request\n{question}\n### answer\n{answer}\nuser@host:~$ "), "valid valid"),
        (
            format!(
                "{question}HTTP/2 103\r\nLink: </a>\r\n\r\n{}",
                answer.replace("1.1 200 OK", "2 200 ")
            ),
            "valid valid",
        ),
        (format!("PROXY TCP4 192.0.2.1 192.0.2.2 1 80\r\n{question}"), "valid"),
        (format!("{chunks}0\r\nTrailer: x\r\n\r\n{question}"), "valid valid"),
        (format!("{chunked}{body}"), "valid"),
        (format!("{chunked}64\r\n{first}\r\n"), "unreadable"),
        (answer.replace("OK\r\n", "OK\r\nContent-Encoding: gzip\r\n"), "valid"),
        (response(&format!("{body}Warning: oops")), "malformed"),
        (response(&format!("Warning: oops\n{body}")), "malformed"),
        (response(&body.repeat(2)), "malformed"),
        (format!("{question}{}", answer.replace(&body, "")), "valid unreadable"),
        (format!("{question}HTTP/1.1 204 No Content\r\n\r\n"), "valid http-empty-body"),
        (format!("{question}{chunked}0\r\n\r\n"), "valid http-empty-body"),
        (format!("{question}{}", response("\n")), "valid http-empty-body"),
        (request(""), "http-empty-body"),
    ] {
        let unix = saved.replace("\r\n", "\n");
        for text in [&saved, &unix, &unix.replace('\n', "\r\n")] {
            assert_eq!(outcome(text), expected, "{text}");
        }
    }
}

#[test]
fn a_long_file_is_read_across_its_buffers() {
    let exchange = request(&request_body()) + &response(&response_body().replace("here", "there"));
    let entry = format!("10:00:00 INFO sent {}", request_body().replace('\n', "\n10:00:00 INFO "));
    let filler = "10:00:00 DEBUG idle\n".repeat(100);
    for (piece, fault) in
        [(exchange, "\"there\""), (entry.replace("44.4759", "144.4") + "\n", "144.4")]
    {
        let text = format!("{piece}{filler}").repeat(900);
        let lines = text.lines().enumerate().filter(|(_, line)| line.contains(fault));
        let found = lostcheck::validate(&text).into_iter().flat_map(|message| message.diagnostics);
        assert!(found.map(|diagnostic| diagnostic.line).eq(lines.map(|(index, _)| index + 1)));
    }
}
