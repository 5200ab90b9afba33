//! Input past a limit is refused with its name and the cause.

use std::io::Write;

use crate::*;

#[test]
fn messages_past_a_limit_are_unreadable_and_the_others_still_get_results() {
    let mut bomb = flate2::write::GzEncoder::new(
        b"POST / HTTP/1.1\nContent-Type: application/lost+xml\n\n".to_vec(),
        flate2::Compression::fast(),
    );
    bomb.write_all(&vec![b' '; 65 << 20]).unwrap();
    let laughs: String = (1..10)
        .map(|level| format!("<!ENTITY e{level} '{}'>", format!("&e{};", level - 1).repeat(10)))
        .collect();
    let attributes: String = (0..20_001).map(|number| format!(" a{number}=''")).collect();
    let folder = Folder::new()
        .with("deep", format!("<listServices {LOST}>{}", "<a>".repeat(100_000)))
        .with(
            "laughs",
            format!(
                "<!DOCTYPE a [<!ENTITY e0 'ha'>{laughs}]><listServices {LOST}>&e9;</listServices>"
            ),
        )
        .with("attributes", format!("<listServices {LOST}{attributes}/>"))
        .with("bomb", bomb.finish().unwrap())
        .with("json", "[".repeat(100_000))
        .with("good", format!("<listServices {LOST}/>"));
    std::fs::File::create(folder.path().join("large")).unwrap().set_len(1 << 32).unwrap();
    let ran = folder.run("validate deep laughs attributes bomb json large good --format json");
    let report = ran.json();
    let (last, refused) = items(&report["messages"]).split_last().unwrap();
    assert_eq!((ran.code, refused.len(), &last["status"]), (1, 6, &"valid".into()));
    for message in refused {
        assert!(
            message["status"] == "unreadable"
                && message["diagnostics"].to_string().contains("limit"),
            "{message}"
        );
    }
}

#[test]
fn schemas_past_a_limit_are_refused() {
    let chain: String = (0..5000).map(|n| format!("d{n} = d{}\n", n + 1)).collect();
    let doubling: String = (0..60).map(|n| format!("d{n} = d{0}, d{0}\n", n + 1)).collect();
    let doubled = |definition: &str| {
        let level = |n: u32| {
            definition.replace("THIS", &format!("g{n}")).replace("NEXT", &format!("g{}", n + 1))
        };
        (0..60).map(level).collect::<String>()
    };
    let groups = doubled(
        "<group name='THIS'><choice><group ref='NEXT'/><group ref='NEXT'/></choice></group>",
    );
    let attribute_groups = doubled(
        "<attributeGroup name='THIS'><attributeGroup ref='NEXT'/><attributeGroup ref='NEXT'/></attributeGroup>",
    );
    for (schema, cause) in [
        (xsd(&(groups + "<group name='g60'><sequence/></group>")), "limit"),
        (xsd(&(attribute_groups + "<attributeGroup name='g60'/>")), "limit"),
        (format!("start = element a {{ d0 }} {doubling} d60 = element b {{ empty }}"), "limit"),
        ("include 'schema'".to_owned(), "cycle"),
        (format!("element a {{ {}", "(".repeat(100_000)), "limit"),
        (format!("start = element a {{ d0 }} {chain} d5000 = empty"), "limit"),
        (format!("start = element a {{ list {{ d0 }} }} {doubling} d60 = xsd:int"), "limit"),
        ("element a { xsd:string { pattern = '((a{1000}){1000}){1000}' } }".into(), "limit"),
        (xsd("<group name='g'><sequence><group ref='g'/></sequence></group>"), "itself"),
        (xsd("<include schemaLocation='https://schemas.example/a.xsd'/>"), "nothing is fetched"),
    ] {
        let ran = Folder::new()
            .with("schema", schema)
            .with("a.xml", "<a/>")
            .run("validate --schema schema a.xml");
        assert!(
            ran.code == 2 && ran.stderr.contains("schema:") && ran.stderr.contains(cause),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn a_spent_budget_is_undecided() {
    let counted = |max| {
        xsd(&format!(
            "<element name='r'><complexType><sequence><element name='e' type='xs:int' maxOccurs='{max}'/></sequence></complexType></element>"
        ))
    };
    let matching = |pattern| format!("element a {{ xsd:string {{ pattern = '{pattern}' }} }}");
    for (reference, candidate) in [
        (counted(99_999_998), counted(99_999_999)),
        (matching("[ab]*a[ab]{40}"), matching("(a|b)*a[ab][ab]{39}")),
    ] {
        let ran = Folder::new()
            .with("a", reference)
            .with("b", candidate)
            .run("compare a b --engines lostcheck --ignore-xsi --format json");
        assert_eq!(
            (ran.code, &ran.json()["verdict"], &ran.json()["undecided"][0]["file"]),
            (3, &"undecided".into(), &"b".into())
        );
    }
}

#[test]
fn nested_counts_and_ambiguous_recursion_validate() {
    let nested = xsd(
        "<element name='a'><complexType><sequence maxOccurs='100000'><element name='b' maxOccurs='100000'/></sequence></complexType></element>",
    );
    let ambiguous = "start = x | y\nx = element a { (x | y)? }\ny = element a { (y | x)*, text }";
    for (schema, document) in [
        (&*nested, format!("<a>{}</a>", "<b/>".repeat(5000))),
        (ambiguous, "<a>".repeat(200) + &"</a>".repeat(200)),
    ] {
        assert_eq!(
            Folder::new()
                .with("schema", schema)
                .with("a.xml", document)
                .run("validate --schema schema a.xml")
                .code,
            0
        );
    }
}

#[test]
fn thousands_of_attributes_validate_in_any_order() {
    const COUNT: usize = 3_000;
    let declared: String =
        (0..COUNT).map(|n| format!("<attribute name='a{n}' use='required'/>")).collect();
    let given: String = (0..COUNT).map(|n| format!(" a{}=''", n * 7 % COUNT)).collect();
    let report = Folder::new()
        .with(
            "schema",
            xsd(&format!("<element name='e'><complexType>{declared}</complexType></element>")),
        )
        .with("a.xml", format!("<e{given}/>"))
        .with("b.xml", format!("<e{given} b=''/>"))
        .json("validate --schema schema a.xml b.xml");
    let statuses: Vec<_> =
        items(&report["messages"]).iter().map(|message| &message["status"]).collect();
    assert_eq!(statuses, ["valid", "invalid"]);
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = std::process::Command::new(env!("CARGO_BIN_EXE_lostcheck"))
        .arg("explain")
        .stdout(writer)
        .output()
        .unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}
