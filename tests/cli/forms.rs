//! The forms in which people hold messages. Each diagnostic cites the user's own line.

use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::json;

use crate::exchanges::{fixture, notices, outcome, request, request_body, response, response_body};
use crate::*;

const FAULT: &str = "144.4759";

fn faulty() -> String {
    format!("<?xml version=\"1.0\"?>\n{}", request_body().replace("44.4759", FAULT))
}

/// `text` has the faulty request and a good response.
#[track_caller]
fn assert_cites_fault(text: &str) {
    assert_eq!(outcome(text), "coordinate-range valid", "{text}");
    let diagnostic = &lostcheck::validate(text)[0].diagnostics[0];
    let line = text.lines().nth(diagnostic.line - 1).unwrap();
    let cited: String = line.chars().skip(diagnostic.column - 1).collect();
    assert!(cited.starts_with(FAULT), "{cited} in {text}");
}

fn prefixed(text: &str, prefix: impl Fn(usize) -> String) -> String {
    text.lines().enumerate().map(|(number, line)| format!("{}{line}\n", prefix(number))).collect()
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(bytes.as_ref()).unwrap();
    gzip.finish().unwrap()
}

#[test]
fn messages_are_read_from_logs_and_mails() {
    let stamp =
        |number: usize| format!("2027-03-01 10:00:{:02},120 INFO [worker-{number}] ", number % 60);
    let record =
        |text: &str| json!({"time": "10:00:00", "log": text, "level": 3}).to_string() + "\n";
    let forms: [&dyn Fn(&str) -> String; 19] = [
        &|xml| format!("{}got: {} in 3 ms\n", stamp(0), xml.replace('\n', " ")),
        &|xml| format!("{}got:\n{xml}{}done\n", stamp(0), stamp(1)),
        &|xml| format!("{}got: {xml}", stamp(0)),
        &|xml| prefixed(xml, |number| stamp(number) + if number == 0 { "body: " } else { "" }),
        &|xml| {
            prefixed(xml, |number| {
                format!("{0}pool has 3 idle\nDEBUG 10:00:01 tick\n{0}", stamp(number))
            })
        },
        &|xml| prefixed(xml, |_| "lost-1  | ".into()),
        &|xml| format!("<34>Mar  1 10:00:00 host lost[7]: {}\n", xml.replace('\n', "#012")),
        &|xml| {
            format!(
                "[01/Mar/2027:10:00:00 +0000] \"POST / HTTP/1.1\" 200 \"{}\"\n",
                xml.replace('"', "\\x22").replace('\n', "\\x0A")
            )
        },
        &|xml| format!("INFO:root:POST /lost HTTP/1.1\nINFO:root:body={xml}"),
        &|xml| format!("10:00:00 INFO GET /health HTTP/1.1\nHost: a\n\n10:00:00 INFO {xml}"),
        &|xml| record(xml),
        &|xml| record(xml).replace('<', "\\u003c").replace('>', "\\u003e").replace('/', "\\/"),
        &|xml| record(&record(xml)),
        &|xml| xml.split_inclusive('\n').map(record).collect(),
        &|xml| format!("10:00:00,INFO,\"{}\"\n", xml.replace('"', "\"\"")),
        &|xml| {
            format!(
                "10:00:00 INFO {}",
                xml.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
            )
        },
        &|xml| format!("Hello,\n\nis my <findService> right?\n\n{xml}\nThe <errors> are odd.\n"),
        &|xml| format!("On Monday, Zoë wrote:\n{}\nNo.\n", prefixed(xml, |_| "> > ".into())),
        &|xml| {
            prefixed(&if xml.contains(FAULT) { request(xml) } else { response(xml) }, |_| {
                "> ".into()
            })
        },
    ];
    for form in forms {
        let text = form(&faulty()) + &form(&response_body());
        assert_cites_fault(&text);
        assert_cites_fault(&text.replace('\n', "\r\n"));
    }
}

#[test]
fn the_text_of_an_element_may_have_lines_of_its_own_in_a_log() {
    let xml = request_body()
        .replace("44.4759 -73.2121", "\n44.4759\n-73.2121\n")
        .replace("urn:service:sos", "\nurn:service:sos\n");
    assert_eq!(outcome(prefixed(&xml, |_| "2027-03-01T10:00:00Z INFO ".into())), "valid");
    assert_eq!(outcome(format!("2027-03-01T10:00:00Z INFO {xml}")), "valid");
}

#[test]
fn the_parts_of_a_saved_mail_are_decoded() {
    let quoted = faulty().replace('=', "=3D").replace("urn:service", "urn:ser=\nvice");
    let attached =
        STANDARD.encode(response_body()).as_bytes().chunks(76).collect::<Vec<_>>().join(&b'\n');
    assert_cites_fault(&format!(
        "From: a@example.org\nContent-Type: multipart/alternative; boundary=b\n\n\
         --b\nContent-Transfer-Encoding: quoted-printable\n\n{quoted}\n\
         --b\nContent-Type: text/html\n\n<p>&lt;findService xmlns=&quot;<a>x</a></p>\n\
         --b\nContent-Transfer-Encoding: base64\n\n{}\n--b--\n",
        String::from_utf8(attached).unwrap()
    ));
}

#[test]
fn a_broken_message_is_never_passed_as_its_good_part() {
    let good = request_body();
    for broken in [
        format!("x{good}"),
        format!("Warning: undefined index in lost.php on line 3\n{good}"),
        format!("?xml version=\"1.0\"?>\n{good}"),
        format!("Warning: one\nWarning: two\n{good}"),
        format!("<wrapper>{good}"),
        format!("{good}trailing words"),
        good.repeat(2),
        "no markup at all".into(),
    ] {
        assert_eq!(outcome(&broken), "malformed", "{broken}");
    }
    let named =
        Folder::new().with("m.xml", format!("10:00:00 INFO sent: {good}")).json("validate m.xml");
    assert_eq!(named["messages"][0]["status"], "malformed");

    let line = good.replace('\n', " ");
    for (cut, expected) in [
        (line[..200].to_owned(), "malformed valid"),
        (line.replace("</service>", ""), "malformed valid"),
        (format!("{}... (truncated)", &line[..200]), "unreadable valid"),
    ] {
        assert_eq!(
            outcome(format!("10:00:00 INFO {cut}\n10:00:01 INFO idle\n10:00:02 INFO {line}\n")),
            expected
        );
    }
}

#[test]
fn a_folder_has_its_logs_read_and_its_manuals_named() {
    let log = format!("10:00:00 INFO {}", faulty());
    let folder = Folder::new()
        .with("d/server.log.1.gz", gzip(&log))
        .with("d/notes.md", format!("Send this:\n\n{}\nand wait.\n", faulty()));
    let report = folder.json("validate d");
    assert_eq!(
        (&report["totals"]["invalid"], &report["totals"]["skipped_files"]),
        (&1.into(), &1.into())
    );
    assert!(report["notices"].to_string().contains("name the file"));
}

#[test]
fn curl_is_read_as_it_prints() {
    for (name, expected) in [
        ("verbose-with-meter", "valid"),
        ("verbose-no-line-end", "valid"),
        ("verbose-chunked", "valid"),
        ("verbose-continue", "valid"),
        ("verbose-include", "valid"),
        ("verbose-timed-twice", "valid valid"),
        ("verbose-no-body", "unreadable"),
        ("include-with-meter", "valid"),
        ("include-compressed", "valid"),
        ("trace-ascii-with-output", "valid valid"),
        ("trace-ascii-timed-chunked", "valid valid"),
        ("trace-compressed", "valid valid"),
    ] {
        let text = String::from_utf8(fixture(&format!("curl/{name}.txt"))).unwrap();
        let utf16: Vec<u8> =
            format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(outcome(&text), expected, "{name}");
        assert_eq!(outcome(text.replace("\r\n", "\n")), expected, "{name} with LF");
        assert_eq!(outcome(utf16), expected, "{name} in UTF-16");
    }
    let verbose = String::from_utf8(fixture("curl/verbose-chunked.txt")).unwrap();
    let remark = "* Connection #0 to host lost.example left intact\n";
    for (text, expected) in [
        (verbose.replace("HTTP/1.1 200 OK", "HTTP/2 200 ").replace("HTTP/1.1", "HTTP/2"), "valid"),
        (verbose.replace("<service>", &format!("<ser{remark}vice>")), "valid"),
        (format!("$ curl -v -d '{}' $URL\n{verbose}$ ", request_body()), "valid valid"),
        (prefixed(&String::from_utf8(fixture("curl-v.txt")).unwrap(), |_| "> ".into()), "valid"),
        (verbose.replace("200 OK", "404 Not Found"), "http-status"),
        (verbose.replace("<findServiceResponse", "Oops <findServiceResponse"), "malformed"),
    ] {
        assert_eq!(outcome(&text), expected, "{text}");
    }
    let trace = String::from_utf8(fixture("curl/trace-ascii-timed-chunked.txt")).unwrap();
    assert_cites_fault(&trace.replace(">44.4759 -73.2121", ">144.4759 -73.212"));
}

#[test]
fn followed_streams_are_read_in_every_notation() {
    let turns = [
        request(&faulty().replace("  ", "\t")),
        response(&response_body().replace("vt-0412", "Zoë")),
    ];
    let segments = || {
        turns
            .iter()
            .enumerate()
            .flat_map(|(from, text)| text.as_bytes().chunks(300).map(move |bytes| (from, bytes)))
    };
    let hex = |bytes: &[u8], form: fn(&u8) -> String| bytes.iter().map(form).collect::<String>();
    let all = |write: &dyn Fn(usize, &[u8]) -> String| {
        segments().map(|(from, bytes)| write(from, bytes)).collect::<String>()
    };
    let titled = |mode: &str, text: String| {
        format!(
            "\n=======\nFollow: tcp,{mode}\nFilter: tcp.stream eq 0\nNode 0: a:1\nNode 1: b:80\n{text}=======\n"
        )
    };
    let dot = |&byte: &u8| {
        if matches!(byte, b' '..=b'~' | b'\r' | b'\n') { byte as char } else { '.' }.to_string()
    };
    let ascii = titled(
        "ascii",
        all(&|from, bytes| format!("{}{}\n{}\n", "\t".repeat(from), bytes.len(), hex(bytes, dot))),
    );
    for text in [&ascii, &ascii.replace("\r\n", "\n"), &ascii.replace('\n', "\r\n")] {
        assert_cites_fault(text);
    }
    assert!(notices(&ascii).contains("as dots"));

    let raw = |indent: &str| {
        all(&|from, bytes| indent.repeat(from) + &hex(bytes, |byte| format!("{byte:02x}")) + "\n")
    };
    let dump = all(&|from, bytes| {
        let line = |row: &[u8]| {
            format!(
                "{}00000000  {:<50}ab cd\n",
                "    ".repeat(from),
                hex(row, |byte| format!("{byte:02x} "))
            )
        };
        bytes.chunks(16).map(line).collect()
    });
    let arrays = all(&|from, bytes| {
        format!(
            "char peer{from}_0[] = {{ /* Packet 4 */\n{} }};\n",
            hex(bytes, |byte| format!("0x{byte:02x}, "))
        )
    });
    let yaml = all(&|from, bytes| {
        format!(
            "  - packet: 4\n    peer: {from}\n    data: !!binary |\n      {}\n",
            STANDARD.encode(bytes)
        )
    });
    let wire_log = all(&|from, bytes| {
        let escape = |&byte: &u8| match byte {
            b'\r' => "[\\r]".into(),
            b'\n' => "[\\n]".into(),
            b' '..=b'~' => (byte as char).to_string(),
            _ => format!("[0x{byte:x}]"),
        };
        format!(
            "10:00:00 DEBUG http-outgoing-3 {} \"{}\"\n",
            [">>", "<<"][from],
            hex(bytes, escape)
        )
    });
    for text in [
        titled("raw", raw("\t")),
        raw(""),
        titled("hex", dump.clone()),
        dump,
        arrays,
        format!("peers:\npackets:\n{yaml}"),
        wire_log,
    ] {
        assert_eq!(outcome(&text), "coordinate-range valid", "{text}");
        assert!(lostcheck::validate(&text)[0].diagnostics[0].line <= text.lines().count());
    }
}

#[test]
fn an_http_archive_is_read_with_its_headers() {
    let header = |name: &str, value: &str| json!({"name": name, "value": value});
    let entry = |headers: Value, body: &str, status: u16, content: Value| {
        let data = json!({"mimeType": "application/lost+xml", "text": body});
        json!({
            "request": {"method": "POST", "url": "https://lost.example/", "headers": headers, "postData": data},
            "response": {"status": status, "headers": [], "content": content},
        })
    };
    let archive = |entry: Value| json!({"log": {"version": "1.2", "entries": [entry]}});
    let (uncached, good) =
        (json!([header(":path", "/"), header("cache-control", "no-cache")]), request_body());
    let encoded = |bytes: &[u8]| json!({"encoding": "base64", "text": STANDARD.encode(bytes)});
    let faulty =
        archive(entry(uncached.clone(), &faulty(), 200, encoded(response_body().as_bytes())));
    assert_cites_fault(&faulty.to_string());
    assert_cites_fault(&format!("{faulty:#}"));
    let other = response_body().replace("here", "there");
    for (headers, status, content, expected) in [
        (
            json!([header("Host", "a")]),
            200,
            encoded(&gzip(&other)),
            "http-cache-control location-used",
        ),
        (uncached.clone(), 200, json!({"size": 374, "mimeType": "application/lost+xml"}), "valid"),
        (uncached.clone(), 200, json!({"size": 0, "text": ""}), "valid http-empty-body"),
        (uncached, 0, json!({}), "valid"),
    ] {
        assert_eq!(outcome(archive(entry(headers, &good, status, content)).to_string()), expected);
    }
    assert_eq!(outcome(&faulty.to_string()[..400]), "unreadable");
}

#[test]
fn gzip_is_undone_on_standard_input_and_its_damage_is_told() {
    let log = format!("10:00:00 INFO {}", request_body());
    let ran =
        Ran::of(Folder::new().command("validate -").write_stdin([gzip(&log), gzip(&log)].concat()));
    assert!(ran.code == 0 && ran.stdout.contains("2 messages: 2 valid"), "{}", ran.stdout);
    assert_eq!(outcome(gzip(faulty())), "coordinate-range");
    assert_eq!(outcome([gzip(&log), gzip("more")[..12].into()].concat()), "valid unreadable");
}
