//! Drafts as input, and the audit of their text.

use crate::*;

const PROSE: &str = "The poll interface is a REST/JSON interface.
A server answers with <findServiceRespnse>, which may hold a <Polygon> or a <presence>.
It may also send <plannedOutage>.";

fn example() -> String {
    format!("<listServices {LOST}\n    recursive=\"true\"/>")
}

fn paginated(xsd: &str) -> String {
    let body = [PROSE, "", &example(), "", "Figure 3: A query", "", xsd].join("\n");
    let lines: Vec<String> = body.lines().map(|line| format!("   {line}")).collect();
    let pages = lines.chunks(48).enumerate().map(|(page, lines)| format!("{}\n\nWriter      Expires soon      [Page {page}]\n\u{C}\nInternet-Draft      Title      May 2027\n\n", lines.join("\n")));
    pages.collect::<String>().replace('\n', "\r\n")
}

fn xml2rfc(xsd: &str, openapi: &str) -> String {
    let escaped = |text: &str| text.replace('<', "&lt;");
    format!(
        "<!DOCTYPE rfc [<!ENTITY RFC5222 SYSTEM 'reference.xml'>]>\n<rfc docName='draft-test-19'><t>{}&nbsp;</t>&RFC5222;\n\
         <artwork>{}</artwork>\n<sourcecode><![CDATA[\n{xsd}]]></sourcecode>\n<sourcecode>\n{openapi}</sourcecode></rfc>",
        escaped(PROSE),
        escaped(&example())
    )
}

#[test]
fn findings_cite_the_lines_of_the_draft_in_either_form() {
    let xsd = project_file("schemas/lost1.xsd")
        .replace("type=\"xs:NMTOKEN\"", "type=\"xs:NMTOKEN\" use=\"required\"");
    for draft in [paginated(&xsd), xml2rfc(&xsd, "")] {
        let report =
            Folder::new().with("draft", &draft).json("check --engines lostcheck --draft draft");
        let cited = |id: &str| {
            let finding = items(&report["findings"])
                .iter()
                .find(|finding| finding["id"].as_str().unwrap().contains(id))
                .unwrap_or_else(|| panic!("no {id}"));
            let site =
                items(&finding["sites"]).iter().find(|site| site["file"] == "draft").unwrap();
            draft.lines().nth(site["line"].as_u64().unwrap() as usize - 1).unwrap()
        };
        assert!(cited("missing-attribute/profile").contains("name=\"profile\""));
        assert!(cited("example/draft").contains("recursive"));
        assert!(cited("findServiceRespnse").contains("findServiceRespnse"));
        let undeclared: Vec<_> = ids(&report, "spec-conflict")
            .into_iter()
            .filter_map(|id| id.strip_prefix("spec-conflict/undeclared-name/draft/"))
            .collect();
        assert_eq!(undeclared, ["findServiceRespnse", "plannedOutage"]);
    }
}

#[test]
fn the_description_is_held_only_to_what_the_text_says() {
    let (xsd, openapi) = (project_file("schemas/lost1.xsd"), project_file("schemas/openapi.yaml"));
    // Without a schema that compiles there is no comparison to wait for.
    let xsd = xsd.replace("ref=\"via\"", "ref=\"by\"");
    for (openapi, expected) in [
        (openapi.clone(), &["media-type"][..]),
        (openapi.replace("application/xml", "application/json"), &[]),
        (
            openapi
                .replace("application/xml", "application/json")
                .replace("    VersionsArray:", "    Versions:"),
            &["validity"],
        ),
        (openapi.replace("info:", "  info:"), &["syntax"]),
    ] {
        let ran = Folder::new()
            .with("draft.xml", xml2rfc(&xsd, &openapi))
            .run("check --engines lostcheck --draft draft.xml --format json");
        let report = ran.json();
        assert_eq!(
            ids(&report, "spec-conflict")
                .into_iter()
                .filter_map(|id| id.strip_prefix("spec-conflict/openapi/"))
                .collect::<Vec<_>>(),
            expected
        );
        assert_eq!((ran.code, &report["verdict"]), (1, &"undecided".into()));
        assert!(
            findings(&report, "schema-error")[0]["sites"][0]["text"]
                .as_str()
                .unwrap()
                .contains("ref=\"by\"")
        );
    }
}

#[test]
fn extract_gives_the_schema_back() {
    let xsd = project_file("schemas/lost1.xsd");
    let filled = |text: &str| {
        text.lines()
            .map(str::trim_end)
            .filter(|line| !line.is_empty())
            .map(String::from)
            .collect::<Vec<_>>()
    };
    let folder =
        Folder::new().with("draft.txt", paginated(&xsd)).with("letter.txt", "No schema here.");
    assert_eq!(folder.run("extract draft.txt --out out").code, 0);
    assert_eq!(filled(&folder.read("out/lost1.xsd")), filled(&xsd));
    assert_eq!(filled(&folder.read("out/examples/figure-3.xml")), filled(&example()));
    for line in ["extract letter.txt --out out", "check --draft letter.txt"] {
        let ran = folder.run(line);
        assert!(ran.code == 2 && ran.stderr.contains("letter.txt"));
    }
}

#[test]
fn an_unknown_encoding_matters_only_inside_a_schema() {
    let latin1 = |text: String| text.chars().map(|letter| letter as u8).collect::<Vec<u8>>();
    let draft = paginated(&xsd("<element name='a' fixed='cafe'/>"));
    let folder = Folder::new()
        .with("clean.txt", &draft)
        .with("prose.txt", latin1(draft.replace("A server", "A s\u{E9}rver")))
        .with("schema.txt", latin1(draft.replace("cafe", "caf\u{E9}")));
    let [clean, prose, schema] = ["clean", "prose", "schema"]
        .map(|name| folder.run(&format!("extract {name}.txt --out out")));
    assert_eq!((prose.code, prose.stdout), (0, clean.stdout.replace("clean", "prose")));
    assert!(schema.code == 2 && schema.stderr.contains("schema.txt: line 11 is not valid UTF-8"));
}
