//! What is left out, or read more generously than validators read it, is in the notes.

use std::collections::BTreeSet;

use crate::*;

const RNG: &str = "xmlns='http://relaxng.org/ns/structure/1.0' \
    datatypeLibrary='http://www.w3.org/2001/XMLSchema-datatypes'";
const SCHEMATRON: &str = "http://purl.oclc.org/dsdl/schematron";

/// Xerces with its default settings, kept to local files. It prints `FILE:LINE` for each error.
const XERCES: &str = r#"
import javax.xml.XMLConstants;
import org.xml.sax.SAXParseException;
class Xerces {
    public static void main(String[] files) throws Exception {
        for (String file : files) {
            var factory = javax.xml.validation.SchemaFactory.newDefaultInstance();
            factory.setProperty(XMLConstants.ACCESS_EXTERNAL_DTD, "file");
            factory.setProperty(XMLConstants.ACCESS_EXTERNAL_SCHEMA, "file");
            factory.setErrorHandler(new org.xml.sax.helpers.DefaultHandler() {
                public void error(SAXParseException e) { System.out.println(file + ":" + e.getLineNumber()); }
            });
            try {
                factory.newSchema(new java.io.File(file));
            } catch (org.xml.sax.SAXException fatal) {
                System.out.println(file + ":0");
            }
        }
    }
}"#;

impl Folder {
    fn outside(&self, program: &str, arguments: &[&str]) -> Ran {
        let mut command = Command::new(program);
        Ran::of(command.current_dir(self.path()).env("LC_ALL", "C.UTF-8").args(arguments))
    }

    fn errors_of_xerces(&self, schemas: &[&str]) -> Vec<String> {
        std::fs::write(self.path().join("Xerces.java"), XERCES).unwrap();
        let ran =
            self.outside("java", &[&["-XX:TieredStopAtLevel=1", "Xerces.java"], schemas].concat());
        assert_eq!(ran.code, 0, "{}", ran.stderr);
        ran.stdout.lines().map(Into::into).collect()
    }

    /// What `validate` says of `schema`, if it loads.
    fn notes_on(&self, schema: &str) -> Option<String> {
        let mut command = self.command(&format!("validate --schema {schema} -"));
        let ran = Ran::of(command.write_stdin("<v>1</v>"));
        (ran.code != 2).then_some(ran.stderr)
    }

    /// The exit status of a comparison with no outside engine, and its notes on the files.
    fn compared(&self, arguments: &str) -> (i32, Vec<String>) {
        let ran = self.run(&format!("compare {arguments} --engines lostcheck --format json"));
        let report = ran.json();
        let notes = items(&report["notes"]).iter().map(|note| note.as_str().unwrap().to_owned());
        (ran.code, notes.filter(|note| !note.starts_with("Only documents")).collect())
    }
}

fn assert_one_note(notes: &[String], words: &[&str]) {
    let [note] = notes else { panic!("{notes:#?}") };
    assert!(words.iter().all(|word| note.contains(word)), "{note}");
}

fn stay_in_rng(rules: &str) -> String {
    format!(
        "<element name='stay' {RNG} xmlns:s='{SCHEMATRON}'>\n{rules}\n\
         <attribute name='from'/><attribute name='to'/></element>"
    )
}

fn rule(context: &str, test: &str, message: &str) -> String {
    format!(
        "<s:pattern><s:rule context='{context}'><s:assert test='{test}'>{message}</s:assert></s:rule></s:pattern>"
    )
}

#[test]
fn schematron_rules_are_said_to_be_unchecked_and_to_differ_if_they_do() {
    let folder = Folder::new()
        .with("none.rng", stay_in_rng(""))
        .with("rule.rng", stay_in_rng(&rule("stay", "@to >= @from", "ends before it starts")))
        .with("reworded.rng", stay_in_rng(&rule("stay", "@to  >= @from", "too early")))
        .with("stricter.rng", stay_in_rng(&rule("stay", "@to > @from", "ends before it starts")))
        .with("moved.rng", stay_in_rng(&rule("trip", "@to >= @from", "ends before it starts")))
        .with("including.rng", format!("<externalRef {RNG} href='rule.rng'/>"))
        .with("older.rng", stay_in_rng(&rule("stay", "@to", "")).replace(SCHEMATRON, "http://www.ascc.net/xml/schematron"))
        .with(
            "rule.rnc",
            format!(
                "namespace x = '{SCHEMATRON}'\n\
                 [ x:pattern [ x:rule [ context = 'stay' x:assert [ test = '@to >= ' ~ '@from' 'no' ] ] ] ]\n\
                 element stay {{ attribute from {{ text }}, attribute to {{ text }} }}"
            ),
        );
    for (pair, words) in [
        ("none.rng rule.rng", ["rules differ", "rule.rng:2"]),
        ("rule.rnc none.rng", ["rules differ", "rule.rnc:2"]),
        ("none.rng including.rng", ["rules differ", "rule.rng:2"]),
        ("none.rng older.rng", ["rules differ", "older.rng:2"]),
        ("rule.rng stricter.rng", ["rules differ", "stricter.rng:2"]),
        ("rule.rng moved.rng", ["rules differ", "moved.rng:2"]),
        ("rule.rng reworded.rng", ["the same tests", "reworded.rng:2"]),
        ("rule.rng rule.rnc", ["the same tests", "rule.rnc:2"]),
    ] {
        let (code, notes) = folder.compared(&format!("{pair} --require backward"));
        assert_eq!(code, 0);
        assert_one_note(&notes, &[&words[..], &["Schematron", "not checked"]].concat());
    }
    assert_eq!(folder.compared("none.rng none.rng"), (0, Vec::new()));

    let in_xsd =
        xsd("<element name='v'><annotation><appinfo>RULE</appinfo></annotation></element>")
            .replace("RULE", &rule("v", ". > 5", ""))
            .replace("<s:pattern", &format!("<s:pattern xmlns:s='{SCHEMATRON}'"));
    let said = folder.with("rule.xsd", in_xsd).notes_on("rule.xsd").unwrap();
    assert!(
        said.contains("Schematron rules are not checked") && said.contains("rule.xsd:2"),
        "{said}"
    );
}

const TYPE: &str = "<simpleType name='T'><restriction base='xs:integer'/></simpleType>";

fn including(location: &str) -> String {
    xsd(&format!("<include schemaLocation='{location}'/><element name='v' type='T'/>"))
}

#[test]
fn a_backslash_in_a_location_is_named_with_the_validators_that_it_stops() {
    let folder = Folder::new()
        .with("sub/t.xsd", xsd(TYPE))
        .with("old.xsd", including("sub/t.xsd"))
        .with("new.xsd", including(r"sub\t.xsd"));
    let (code, notes) = folder.compared("old.xsd new.xsd --ignore-xsi --require backward");
    assert_eq!(code, 0);
    assert_one_note(&notes, &[r#""sub\t.xsd" at new.xsd:2"#, "libxml2 and Xerces would not load"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_note_on_a_location_names_just_the_validators_that_refuse_the_files() {
    let (dtd, base) = ("<!-- <!DOCTYPE a> --><!DOCTYPE s SYSTEM 'absent.dtd'>", "xml:base='sub/'");
    // The location, the file's name, and what else the main file has.
    let cases = [
        ("sub/t", "sub/t", ""),
        (r"sub\t", "sub/t", ""),
        ("sub%5Ct", "sub/t", ""),
        ("file:t", "t", ""),
        ("a%20b", "a b", ""),
        ("a b", "a b", ""),
        ("a%20b", "a%20b", ""),
        ("100%", "100%", ""),
        ("a[1]", "a[1]", ""),
        ("a|b", "a|b", ""),
        ("a?b", "a?b", ""),
        ("a+(b)", "a+(b)", ""),
        ("é", "é", ""),
        ("t", "sub/t", base),
        ("t", "t", dtd),
        ("t", "t", "<!DOCTYPE s [<!ENTITY e 'x'>]>"),
    ];
    let mut folder = Folder::new().with("v.xml", "<v>1</v>");
    for (case, (location, name, more)) in cases.into_iter().enumerate() {
        let (prolog, attribute) = if more == base { ("", base) } else { (more, "") };
        let main =
            including(&format!("{location}.xsd")).replacen('>', &format!(" {attribute}>"), 1);
        folder = folder
            .with(&format!("{case}/{name}.xsd"), xsd(TYPE))
            .with(&format!("{case}/main.xsd"), format!("{prolog}{main}"))
            .with(
                &format!("{case}/{name}.rng"),
                format!("<element name='v' {RNG}><text/></element>"),
            )
            .with(
                &format!("{case}/main.rng"),
                format!("{prolog}<externalRef {RNG} {attribute} href='{location}.rng'/>"),
            );
    }
    let xsds: Vec<String> = (0..cases.len()).map(|case| format!("{case}/main.xsd")).collect();
    let errors = folder.errors_of_xerces(&xsds.iter().map(String::as_str).collect::<Vec<_>>());
    for (xsd, case) in xsds.iter().zip(cases) {
        let rng = &xsd.replace("xsd", "rng");
        let xmllint = |flag, schema| {
            folder.outside("xmllint", &["--nonet", "--noout", flag, schema, "v.xml"]).code != 0
        };
        let [on_xsd, on_rng] = [xsd, rng].map(|schema| folder.notes_on(schema).unwrap());
        let refusals = [
            (&on_xsd, "libxml2", xmllint("--schema", xsd)),
            (&on_xsd, "Xerces", errors.iter().any(|error| error.starts_with(xsd))),
            (&on_rng, "libxml2", xmllint("--relaxng", rng)),
            (&on_rng, "Jing", folder.outside("jing", &[rng]).code != 0),
        ];
        for (notes, validator, refuses) in refusals {
            assert_eq!(notes.contains(validator), refuses, "{validator} on {case:?}: {notes}");
        }
    }
}

#[test]
fn a_relax_ng_file_in_the_other_syntax_is_noted() {
    let folder = Folder::new()
        .with("v.rng", format!("<element name='v' {RNG}><text/></element>"))
        .with("main.rnc", "external 'v.rng'");
    assert_ne!(folder.outside("jing", &["-c", "main.rnc"]).code, 0);
    let said = folder.notes_on("main.rnc").unwrap();
    assert!(said.contains("other syntax") && said.contains("Jing"), "{said}");
}

#[test]
fn a_second_import_of_a_namespace_is_noted_where_validators_skip_it() {
    let schema = |namespace: &str, body: &str| {
        xsd(body).replacen('>', &format!(" targetNamespace='urn:{namespace}' xmlns:p='urn:p'>"), 1)
    };
    let import = |namespace, file| {
        format!("<import namespace='urn:{namespace}' schemaLocation='{file}.xsd'/>")
    };
    let (a, b) = (import("p", "a"), import("p", "b"));
    // Each of these needs b.xsd.
    let cases = [
        ("once", b.clone()),
        ("twice", format!("{a}{b}")),
        ("needed-first", format!("{b}{}", import("p", "./b"))),
        ("through-another", import("q", "q") + &b),
        ("through-an-include", format!("{a}<include schemaLocation='part.xsd'/>")),
        ("included-anyway", import("p", "both") + &b),
        ("own-namespace", import("q", "back")),
    ];
    let mut folder = Folder::new()
        .with("v.xml", "<v xmlns='urn:m'/>")
        .with("a.xsd", schema("p", "<element name='a' type='xs:int'/>"))
        .with("b.xsd", schema("p", "<element name='b' type='xs:int'/>"))
        .with(
            "both.xsd",
            schema("p", "<include schemaLocation='a.xsd'/><include schemaLocation='b.xsd'/>"),
        )
        .with("q.xsd", schema("q", &a))
        .with("back.xsd", schema("q", &import("m", "part")))
        .with("part.xsd", schema("m", &b));
    let content = "<element name='v'><complexType><sequence><element ref='p:b' minOccurs='0'/></sequence></complexType></element>";
    for (name, imports) in &cases {
        let body = format!("{imports}<import namespace='urn:p'/>{content}");
        folder = folder.with(&format!("{name}.xsd"), schema("m", &body));
    }
    let files = cases.map(|(name, _)| format!("{name}.xsd"));
    let errors = folder.errors_of_xerces(&files.each_ref().map(String::as_str));
    for file in &files {
        let is_noted = folder.notes_on(file).expect(file).contains("second import");
        let xmllint = folder.outside("xmllint", &["--nonet", "--noout", "--schema", file, "v.xml"]);
        let xerces_refuses = errors.iter().any(|error| error.starts_with(file));
        assert_eq!([xmllint.code != 0, xerces_refuses], [is_noted; 2], "{file}");
    }
    let (_, notes) = folder.compared("once.xsd twice.xsd --root v --ignore-xsi");
    assert_one_note(
        &notes,
        &["twice.xsd:2", "urn:p", "b.xsd", "libxml2 skips", "Xerces by default"],
    );
}

#[test]
fn a_pattern_that_jing_refuses_is_named_though_jing_does_not_run() {
    let with = |pattern| format!("element v {{ xsd:token {{ pattern = {pattern} }} }}");
    let folder = Folder::new()
        .with("old.rnc", with(r#""[a-z0-9\-_]+""#))
        .with("new.rnc", with(r#""[a-z0-9" ~ "-_]+""#))
        .with("named.rnc", "start = element v { pattern }\npattern = '[a-]'");
    let (code, notes) = folder.compared("old.rnc new.rnc --require backward");
    assert_eq!(code, 0);
    assert_one_note(&notes, &["Jing would refuse", r#""[a-z0-9-_]+" at new.rnc:1"#]);
    assert!(folder.notes_on("new.rnc").unwrap().contains("[a-z0-9-_]+"));
    assert!(!folder.notes_on("named.rnc").unwrap().contains("Jing"));
}

#[test]
fn a_note_on_a_pattern_names_just_the_validators_that_refuse_it() {
    let draws = std::env::var("LOSTCHECK_DRAWS").map_or(80, |draws| draws.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(5222);
    let mut run_of = |pieces: &[&str]| -> String {
        (0..random.usize(1..=4)).map(|_| pieces[random.usize(..pieces.len())]).collect()
    };
    let draw = |number| {
        let class = run_of(&[
            "a", "0-9", "!", "-", "-", "^", "{", r"\d", r"\-", r"\p{Lu}", "-[b]", "-[b-]",
        ]);
        let rest = run_of(&[
            "a",
            "a",
            "-",
            "{",
            "}",
            "{2}",
            "+",
            "|",
            "(a)",
            r"\{",
            r"\p{IsThai}",
            r"\P{IsVai}",
        ]);
        if number % 3 == 0 { rest } else { format!("[{class}]") }
    };
    let in_xsd = |number: usize, pattern: &str| {
        format!(
            "<simpleType name='t{number}'><restriction base='xs:string'><pattern value='{pattern}'/></restriction></simpleType>\n"
        )
    };
    let in_rng = |patterns: &[&str]| {
        let data = |pattern| {
            format!("<data type='string'><param name='pattern'>{pattern}</param></data>\n")
        };
        format!(
            "<element name='v' {RNG}><choice>\n{}</choice></element>",
            patterns.iter().map(data).collect::<String>()
        )
    };
    let mut folder = Folder::new();
    let mut loaded = Vec::new();
    for pattern in (0..draws).map(draw).collect::<BTreeSet<String>>() {
        folder = folder
            .with("one.rng", in_rng(&[&pattern]))
            .with("one.xsd", xsd(&format!("<element name='v'/>{}", in_xsd(0, &pattern))));
        let notes = folder.notes_on("one.rng").map(|notes| (notes, folder.notes_on("one.xsd")));
        loaded.extend(notes.map(|notes| (pattern, notes)));
    }
    let patterns: Vec<&str> = loaded.iter().map(|(pattern, _)| pattern.as_str()).collect();
    let types = patterns.iter().enumerate().map(|(number, pattern)| in_xsd(number, pattern));
    let folder =
        folder.with("all.rng", in_rng(&patterns)).with("all.xsd", xsd(&types.collect::<String>()));
    let (jing, xerces) =
        (folder.outside("jing", &["all.rng"]).stdout, folder.errors_of_xerces(&["all.xsd"]));
    let mut seen = BTreeSet::new();
    for (line, (pattern, (on_rng, on_xsd))) in (2..).zip(&loaded) {
        let refusals = (
            jing.contains(&format!("all.rng:{line}:")),
            xerces.contains(&format!("all.xsd:{line}")),
        );
        assert_eq!(on_rng.contains("Jing"), refusals.0, "{pattern}");
        assert!(
            on_xsd.as_ref().is_none_or(|notes| notes.contains("Xerces") == refusals.1),
            "{pattern}"
        );
        seen.insert(refusals);
    }
    assert_eq!(seen, [(false, false), (true, false), (true, true)].into());
}

#[test]
fn id_types_are_noted_just_where_jing_refuses_them() {
    const VALUES: [&str; 13] = [
        "xsd:ID",
        "xsd:ID",
        "xsd:ID",
        "xsd:ID { maxLength = '9' }",
        "xsd:ID - 'z'",
        "xsd:IDREF",
        "xsd:IDREFS",
        "xsd:IDREFS",
        "text",
        "xsd:NCName",
        "xsd:ID | 'none'",
        "xsd:ID?",
        "list { xsd:IDREF+ }",
    ];
    let draws = std::env::var("LOSTCHECK_DRAWS").map_or(60, |draws| draws.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(5222);
    let mut element = || {
        let mut one_of = |choices: &[&'static str]| choices[random.usize(..choices.len())];
        let name =
            one_of(&["@:a", "@:a", "@:a", "@:b", "@:b", "(@:a | @:b)", "@:*", "(@:* - @:a)"]);
        let content = one_of(&[
            "attribute @:x { % }",
            "attribute @:x { % }?",
            "attribute @:x { % }, text",
            "attribute @:y { % }",
            "attribute @:x | @:y { % }",
            "attribute @:* { text }*",
            "attribute @:* { text }*",
            "%",
        ]);
        format!("element {name} {{ {} }}", content.replace('%', one_of(&VALUES)))
    };
    let models: Vec<String> = (0..draws).map(|_| format!("{}, {}", element(), element())).collect();
    // Jing reads them all at once, each on its own line and in its own namespace.
    let declarations: String = (0..draws).map(|n| format!("namespace n{n} = 'urn:{n}' ")).collect();
    let lines = models.iter().enumerate().map(|(n, model)| model.replace('@', &format!("n{n}")));
    let all = format!("{declarations}element v {{\n{} }}", lines.collect::<Vec<_>>().join(",\n"));
    let mut folder = Folder::new().with("all.rnc", all);
    let jing = folder.outside("jing", &["-c", "all.rnc"]).stdout;
    let mut seen = BTreeSet::new();
    for (line, model) in (2..).zip(&models) {
        let one = format!("namespace n = 'urn:n' element v {{ {} }}", model.replace('@', "n"));
        folder = folder.with("one.rnc", one);
        let is_refused = jing.contains(&format!("all.rnc:{line}:"));
        let said = folder.notes_on("one.rnc").expect(model);
        assert_eq!(said.contains("Jing would refuse"), is_refused, "{model}");
        seen.insert(is_refused);
    }
    assert_eq!(seen.len(), 2);

    let clash = "element v { attribute id { xsd:ID },\nelement * { attribute * { text }* } }";
    let (code, notes) = folder.with("clash.rnc", clash).compared("clash.rnc clash.rnc");
    assert_eq!(code, 0);
    assert_one_note(&notes, &["Jing would refuse", "-i", "clash.rnc:1 and clash.rnc:2"]);
}

/// Finds `<a>` required under the second schema, and answers twice where `$1` says.
#[cfg(unix)]
const REPEATING: &str = r#"export LC_ALL=C
echo 'reads xsd 1'; echo 'ready 1'
while read -r verb number subject last; do
    if [ $verb = load ]; then
        grep -q minOccurs "$last" && optional=$number
        echo "loaded $number"; [ $1 = loading ] && echo "loaded $number"
        continue
    fi
    read -rN $last text
    if [[ $subject = $optional || $text == *"<a"* ]]; then echo "valid $number"; else echo "invalid $number"; fi
    case $1 in always) echo "valid $number";; second) [ $subject = $optional ] || echo "valid $number";; esac
done"#;

#[cfg(unix)]
#[test]
fn a_validator_that_answers_twice_has_broken_the_protocol_and_no_answer_moves() {
    let with = |occurs| {
        xsd(&format!(
            "<element name='r'><complexType><sequence><element name='a' {occurs}/></sequence></complexType></element>"
        ))
    };
    let folder = Folder::new()
        .with("old.xsd", with("minOccurs='0'"))
        .with("new.xsd", with(""))
        .with("mine.sh", REPEATING);
    for (when, verdicts) in [
        ("never", [Some(true), Some(false)]),
        ("second", [Some(true), None]),
        ("always", [None, None]),
        ("loading", [None, None]),
    ] {
        let mut command = folder.command("compare old.xsd new.xsd --ignore-xsi --engines lostcheck --format json --engine-command");
        let report = Ran::of(command.arg(format!("mine=bash mine.sh {when}"))).json();
        let problems = report["engines"][1]["problems"].to_string();
        assert_eq!(
            problems.contains("broke the protocol by answering twice"),
            when != "never",
            "{problems}"
        );
        let said = &findings(&report, "schema-difference")[0]["engines"]["mine"];
        assert_eq!(["reference", "candidate"].map(|side| said[side].as_bool()), verdicts, "{when}");
    }
}
