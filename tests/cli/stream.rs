//! A document that is validated as a stream gets the result that its tree gets.

use std::io::Write;

use crate::*;

/// Cuts before every start tag, and at sizes that fall differently among the elements.
const PART_BYTES: [&str; 3] = ["1", "6", "25"];

fn messages(folder: &Folder, line: &str, part_bytes: Option<&str>) -> Vec<Value> {
    let mut command = folder.command(&format!("validate {line} --format json"));
    command.envs(part_bytes.map(|bytes| ("LOSTCHECK_PART_BYTES", bytes)));
    items(&Ran::of(&mut command).json()["messages"]).to_vec()
}

/// Each document has the status that goes with it, and the same diagnostics both ways.
fn assert_alike<D: AsRef<[u8]>>(schema: &str, cases: &[(D, &str)]) {
    let mut folder = Folder::new().with("schema", schema);
    let mut line = String::from("--schema schema");
    for (index, (document, _)) in cases.iter().enumerate() {
        folder = folder.with(&index.to_string(), document);
        line += &format!(" {index}");
    }
    let trees = messages(&folder, &line, None);
    assert_eq!(trees.len(), cases.len());
    for (tree, (_, status)) in trees.iter().zip(cases) {
        assert_eq!(tree["status"], *status, "{tree:#}");
    }
    for bytes in PART_BYTES {
        for (streamed, tree) in messages(&folder, &line, Some(bytes)).iter().zip(&trees) {
            assert_eq!(streamed, tree, "in parts of {bytes}");
        }
    }
}

#[test]
fn the_corpus_gets_the_same_verdicts_both_ways() {
    let folder = Folder::new();
    assert_eq!(folder.run("generate --out made --count 400 --engines lostcheck").code, 0);
    let project = env!("CARGO_MANIFEST_DIR");
    for schema in ["relaxng/lost1.rnc", "schemas/lost1.xsd"] {
        let run = |part_bytes: Option<&str>| {
            let mut command = folder.command("validate --format json made");
            command.arg(Path::new(project).join("corpus")).arg("--schema");
            command.arg(Path::new(project).join(schema));
            command.envs(part_bytes.map(|bytes| ("LOSTCHECK_PART_BYTES", bytes)));
            let report = Ran::of(&mut command).json();
            let verdict = |message: &Value| (message["source"].clone(), message["status"].clone());
            items(&report["messages"]).iter().map(verdict).collect::<Vec<_>>()
        };
        let trees = run(None);
        for status in ["valid", "invalid"] {
            assert!(trees.iter().filter(|(_, own)| own == status).count() > 100);
        }
        PART_BYTES.into_iter().for_each(|bytes| assert_eq!(run(Some(bytes)), trees, "{schema}"));
    }
}

const LIST: &str = "default namespace = 'urn:a'
    element list { element head { text }, element item { attribute n { xsd:int }, element v { xsd:QName }+ }*, element end { empty } }";

fn list(items: &str) -> String {
    format!("<list xmlns='urn:a' xmlns:p='urn:p'>\n <head>é</head>\n {items}\n <end/>\n</list>")
}

#[test]
fn faults_are_worded_and_placed_alike() {
    let good = "<item n='1'><v>p:a</v><!-- <v> --><v>b<![CDATA[c]]></v></item>";
    assert_alike(
        LIST,
        &[
            (list(&good.repeat(3)), "valid"),
            (
                list(&format!("{good}<item n='é'><v>q:a</v></item>\n{good}<item><v>a</v></item>")),
                "invalid",
            ),
            (list(&format!("{good}<item n='2'></item>{good}")), "invalid"),
            (list(&format!("{good}<Item n='2'><v>a</v><v>1</v></Item>{good}")), "invalid"),
            (list(&format!("{good}<item n='2'><v>a<b><c/></b><b/></v></item>")), "invalid"),
            (list(&format!("{good} words {good}")), "invalid"),
            (list(good).replace("<end/>", ""), "invalid"),
            (list(&good.replace("'1'", "'x'")).replace("urn:a", "urn:b"), "invalid"),
            (list(good).replace("list", "something"), "invalid"),
        ],
    );
}

#[test]
fn what_is_not_well_formed_is_refused_alike() {
    let good = "<item n='1'><v>a</v></item>";
    let faults = [
        "<item n='1' n='2'/>",
        "<item n=1/>",
        "<item n='1><v>a</v></item>",
        "<item n='<'/>",
        "<q:item/>",
        "<item xmlns:q=''/>",
        "<item></Item>",
        "<item>",
        "</item>",
        "<1/>",
        "a & b",
        "&nbsp;",
        "&#0;",
        "\u{1}",
        "]]>",
        "<!-- -- -->",
        "<?xml version='1.0'?>",
        "<!DOCTYPE a>",
        "</list><list>",
    ];
    let mut cases: Vec<_> =
        faults.iter().map(|fault| (list(&format!("{good}\n{fault}{good}")), "malformed")).collect();
    cases.push((list(good).replace("</list>", ""), "malformed"));
    cases.push((list(good) + "text", "malformed"));
    cases.push((list(&format!("<wrong/>{good}<item")), "malformed"));
    let nested = |depth| list(&("<a>".repeat(depth) + &"</a>".repeat(depth) + good));
    cases.extend([(nested(255), "invalid"), (nested(256), "unreadable")]);
    assert_alike(LIST, &cases);
}

#[test]
fn entities_expand_within_the_same_limit() {
    let with = |items: &str| {
        format!(
            "<!DOCTYPE list [<!ENTITY one '1'><!ENTITY i '<item n=\"&one;\"><v>a</v></item>'>\
             <!ENTITY long '{}'><!ENTITY loop '&loop;'><!ENTITY far SYSTEM 'schema'>]>\n{}",
            "a".repeat(10_000),
            list(items)
        )
    };
    let long =
        |count| with(&"<item n='&one;'><v>&long;</v></item>".repeat(count)).replace("&loop;", "");
    assert_alike(
        LIST,
        &[
            (with("&i;<item n='2'><v>a</v></item>&i;").replace("&loop;", ""), "valid"),
            (with("<item n='2'><v>a</v><v>&far;</v></item>").replace("&loop;", ""), "malformed"),
            (with("&loop;"), "unreadable"),
            (long(104), "valid"),
            (long(105), "unreadable"),
        ],
    );
}

#[test]
fn encodings_and_line_ends_are_read_alike() {
    // Long enough that characters and line ends straddle the blocks in which a file is read.
    let comments = format!("<!--{}-->", "é\n𝄞\n\n".repeat(9_000));
    let text = list(&format!("{comments}<item n='1'><v>é</v></item><item n='é'><v>a</v></item>"));
    let marked = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    let latin = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{}", text.replace('𝄞', ""));
    let cases: [Vec<u8>; 6] = [
        text.replace('\n', "\r").into(),
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        latin.chars().map(|c| c as u8).collect(),
    ];
    assert_alike(LIST, &cases.map(|bytes| (bytes, "invalid")));

    let undeclared: Vec<u8> = list("").chars().map(|c| c as u8).collect();
    let folder = Folder::new().with("schema", LIST).with("a.xml", undeclared);
    let streamed = &messages(&folder, "--schema schema a.xml", Some("1"))[0];
    assert_eq!(streamed["status"], "malformed");
    assert!(streamed["diagnostics"].to_string().contains("line 2 is not valid UTF-8"));
}

#[test]
fn ids_and_identity_constraints_span_the_parts() {
    let schema = xsd(
        "<element name='r'><complexType><sequence><element name='g' maxOccurs='unbounded'>
           <complexType><choice maxOccurs='unbounded'>
             <element name='k'><complexType><sequence><element name='n' type='xs:int' minOccurs='0' maxOccurs='2'/></sequence>
               <attribute name='id' type='xs:ID'/><attribute name='in' type='xs:token' default='x'/></complexType></element>
             <element name='ref'><complexType><attribute name='to' type='xs:int'/><attribute name='in' type='xs:token' default='x'/>
               <attribute name='ids' type='xs:IDREFS'/></complexType></element>
           </choice></complexType>
           <key name='key'><selector xpath='k'/><field xpath='n'/><field xpath='@in'/></key></element></sequence></complexType>
         <keyref name='use' refer='key'><selector xpath='.//ref'/><field xpath='@to'/><field xpath='@in'/></keyref></element>",
    );
    let with = |more: &str| {
        format!(
            "<r>\n<g><ref to='02' ids='b a'/><k id='a'><n>1</n></k>\n{more}</g>\n<g><k id='b'><n>2</n></k><ref to='1'/></g></r>"
        )
    };
    assert_alike(
        &schema,
        &[
            (with(""), "valid"),
            (with("<k in='y'><n>1</n></k><ref to='1' in='y'/>"), "valid"),
            (with("<k><n>01</n></k>"), "invalid"),
            (with("<k/>"), "invalid"),
            (with("<k><n>3</n><n>4</n></k>"), "invalid"),
            (with("<ref to='3'/><ref to='1' in='y'/>"), "invalid"),
            (with("<k id='b'><n>5</n></k>"), "invalid"),
            (with("<ref ids='a c'/>"), "invalid"),
            (with("<ref ids='c'/><k id='a'><n>x</n></k>"), "invalid"),
        ],
    );
}

#[test]
fn a_declaration_may_be_settled_by_the_last_child() {
    let schema =
        "element r { (element a { element b { empty }*, element x { empty } }, element p { empty })
        | (element a { element b { empty }*, element y { empty } }, element q { empty }) }";
    let cases = [("x", "p", "valid"), ("y", "q", "valid"), ("x", "q", "invalid")];
    for (last, next, status) in cases {
        let document = format!("<r><a>{}<{last}/></a><{next}/></r>", "<b/>".repeat(20));
        let folder = Folder::new().with("schema", schema).with("a.xml", document);
        for part_bytes in [None, Some("1")] {
            assert_eq!(messages(&folder, "--schema schema a.xml", part_bytes)[0]["status"], status);
        }
    }
}

#[test]
fn a_large_document_is_counted_to_the_end_from_a_gzipped_pipe() {
    const ITEMS: usize = 90_000;
    let schema = xsd(&format!(
        "<element name='r'><complexType><sequence><element name='item' type='xs:string' maxOccurs='{ITEMS}'/></sequence></complexType></element>"
    ));
    let folder = Folder::new().with("schema", schema);
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    write!(packed, "<r>\n{}</r>", "  <item>some words</item>\n".repeat(ITEMS + 1)).unwrap();
    let mut command = folder.command("validate --schema schema -");
    command.write_stdin(packed.finish().unwrap());
    let ran = Ran::of(&mut command);
    assert_eq!((ran.code, ran.stdout.matches("error[").count()), (1, 1), "{}", ran.stdout);
    assert!(
        ran.stdout.contains(&format!("{} |   <item>some words</item>", ITEMS + 2)),
        "{}",
        ran.stdout
    );
}
