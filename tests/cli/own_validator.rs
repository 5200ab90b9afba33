//! A user's own validator in the run, with the adapter for Python's xmlschema as the example.
#![cfg(unix)]

use crate::*;

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

/// Accepts every document that does not have `$1` in it.
const CARELESS: &str = r#"export LC_ALL=C
echo 'a greeting that is no part of the protocol'; echo 'reads rng 0.1'; echo 'ready 1'
while read -r verb number schema last; do
    if [ $verb = load ]; then echo "loaded $number"; continue; fi
    read -rN $last text
    if [[ $text == *"$1"* ]]; then echo "invalid $number"; else echo "valid $number"; fi
done"#;

const COMPARE: &str = "compare a.rnc b.rnc --engines lostcheck --ignore-xsi";

fn schemas() -> Folder {
    Folder::new()
        .with("a.rnc", "element a { attribute n { 'one' | 'two' }, element b { empty }? }")
        .with("b.rnc", "element a { attribute n { 'one' | 'two' }, element b { empty } }")
}

/// Each of `programs` joins under its name, with `arguments`.
fn compare_with(programs: &[(&str, &str)], arguments: &str, seconds: &str) -> Ran {
    let folder = schemas();
    let mut command = folder.command(&format!("{COMPARE} --format json"));
    for (name, program) in programs {
        let path = folder.path().join(format!("{name} validator"));
        std::fs::write(&path, program).unwrap();
        command.args(["--engine-command", &format!("{name}=bash '{name} validator' {arguments}")]);
    }
    Ran::of(command.env("LOSTCHECK_ENGINE_TIMEOUT", seconds))
}

#[test]
fn its_departures_are_its_quirks_and_change_no_finding() {
    let (ran, without) =
        (compare_with(&[("mine", CARELESS)], "two", "120"), schemas().json(COMPARE));
    let report = ran.json();
    assert_eq!((ran.code, &report["verdict"]), (1, &without["verdict"]));
    assert_eq!(ids(&report, "schema-difference"), ids(&without, "schema-difference"));
    assert_eq!(report["possible_faults"], without["possible_faults"]);
    // It accepts the witness under both schemas, which is shown and has no weight.
    let difference = findings(&report, "schema-difference")[0];
    assert_eq!(
        difference["engines"]["mine"],
        serde_json::json!({"reference": true, "candidate": true})
    );
    assert_eq!(difference["notes"], findings(&without, "schema-difference")[0]["notes"]);

    assert_eq!(ids(&report, "engine-quirk"), ["engine-quirk/mine"]);
    let examples = items(&findings(&report, "engine-quirk")[0]["examples"]);
    let shows = |accepts: bool, document: &str| {
        examples.iter().any(|example| {
            example["document"].as_str().unwrap().trim() == document
                && example["engines"]["mine"]["reference"] == accepts
                && example["engines"]["lostcheck"]["reference"] == !accepts
        })
    };
    assert!(shows(false, r#"<a n="two"/>"#) && shows(true, "<a/>"), "{examples:#?}");
    assert!(examples.len() <= 9, "{examples:#?}");
}

#[test]
fn one_that_fails_is_reported_with_what_it_said() {
    let greeted = |then| format!("echo 'reads rnc 1'; echo 'ready 1'; read request; {then}");
    let cases = [
        ("early", "echo 'no licence' >&2".into(), "died as it started; it said: no licence"),
        ("newer", "echo 'ready 2'".into(), "version 2 of the protocol"),
        ("dying", greeted("echo 'out of memory' >&2"), "died; it said: out of memory"),
        ("muddled", greeted("echo 'valid 7'; cat >/dev/null"), "does not fit the question"),
        ("hanging", greeted("sleep 600"), "hung"),
        // No shell has read the arguments.
        ("echoing", "echo \"$*\" >&2".into(), "it said: $HOME ; *"),
    ];
    let programs = cases.each_ref().map(|(name, program, _): &(_, String, _)| (*name, &**program));
    let ran = compare_with(&programs, "$HOME ; *", "3");
    let report = ran.json();
    for (index, (name, _, problem)) in cases.iter().enumerate() {
        let status = &report["engines"][index + 1];
        assert!(
            status["name"] == *name && status["problems"].to_string().contains(problem),
            "{status}"
        );
    }
    assert_eq!((ran.code, items(&report["findings"]).len()), (1, 1));
}

#[test]
fn a_badly_written_flag_is_refused() {
    for flags in
        ["mine", "mine=", "=true", "jing=true", "a/b=true", "a=true --engine-command a=true"]
    {
        let ran = Folder::new().run(&format!("check --engines lostcheck --engine-command {flags}"));
        assert!(ran.code == 2 && ran.stderr.contains("--engine-command"), "{}", ran.stderr);
    }
}

#[test]
fn pythons_xmlschema_joins_through_the_adapter() {
    let with = |value| {
        xsd(&format!(
            "<element name='a'><complexType><attribute name='n' type='xs:boolean' {value}/></complexType></element>"
        ))
    };
    let folder = Folder::new().with("a.xsd", with("")).with("b.xsd", with("use='required'"));
    let mut command = folder.command(
        "compare a.xsd b.xsd --engines lostcheck --ignore-xsi --format json --engine-command",
    );
    command.arg(format!("xmlschema=python3 '{PROJECT}/adapters/python-xmlschema.py'"));
    let report = Ran::of(command.env("PYTHONPATH", python_path())).json();
    assert_eq!(report["engines"][1]["problems"], serde_json::json!([]), "see `cargo xtask test`");
    let verdicts = &findings(&report, "schema-difference")[0]["engines"]["xmlschema"];
    assert_eq!(*verdicts, serde_json::json!({"reference": true, "candidate": false}));
}

#[test]
fn pythons_xmlschema_finds_that_the_xsd_1_1_patches_mend_and_break_nothing() {
    let manifest: Value = serde_json::from_str(&project_file("corpus/manifest.json")).unwrap();
    let both_accept = items(&manifest["documents"])
        .iter()
        .filter(|entry| entry["rng"] == true && entry["xsd"] == true);
    let good: Vec<String> = both_accept
        .map(|entry| project_file(&format!("corpus/{}", entry["file"].as_str().unwrap())))
        .collect();
    assert!(good.len() > 40);
    // RFC 5222's RELAX NG rejects each of these.
    let errors = |content| format!("<errors {LOST} source='a.example'>{content}</errors>");
    let repeats = vec![errors("<loop/><loop/>"), errors("<loop/><notFound/><loop/>")];
    let unpaired = ["message='m'", "xml:lang='en'"].into_iter().flat_map(|half| {
        [
            format!("<errors {LOST} source='a.example'><loop {half}/></errors>"),
            format!("<redirect {LOST} source='a.example' target='b.example' {half}/>"),
            project_file("corpus/find-service-response/plain.xml")
                .replace("<mapping", &format!("<mapping {half}")),
        ]
    });
    let unpaired: Vec<String> = unpaired.collect();
    let documents = [&good[..], &repeats, &unpaired].concat();

    let patches = ["each-exception-once", "message-with-language"];
    let mut folder = Folder::new();
    let mut requests = String::new();
    for name in patches {
        folder = folder.with(&format!("{name}/lost1.xsd"), project_file("schemas/lost1.xsd"));
        let mut patch = Command::new("patch");
        patch.args(["-p1", "-i", &format!("{PROJECT}/schemas/fixes/{name}.patch")]);
        patch.current_dir(folder.path().join(name)).assert().success();
        requests += &format!("load {name} xsd-1.1 {}/{name}/lost1.xsd\n", folder.path().display());
        requests
            .extend(documents.iter().map(|text| format!("judge 0 {name} {}\n{text}", text.len())));
    }
    let mut adapter = Command::new("python3");
    adapter.arg(format!("{PROJECT}/adapters/python-xmlschema.py")).env("PYTHONPATH", python_path());
    let ran = Ran::of(adapter.write_stdin(requests));
    let answers: Vec<&str> = ran.stdout.lines().filter(|line| line.ends_with(" 0")).collect();
    let expected = |mended: &[String]| -> Vec<&str> {
        documents
            .iter()
            .map(|text| if mended.contains(text) { "invalid 0" } else { "valid 0" })
            .collect()
    };
    assert_eq!(answers, [expected(&repeats), expected(&unpaired)].concat(), "{}", ran.stderr);
}
