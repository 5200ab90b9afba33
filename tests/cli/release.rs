//! What release 0.1.0 promised. It wrote the files in `tests/fixtures/release/written` from those
//! beside that folder, with the commands in `written/commands.txt`. `flags.txt` is from its help,
//! and `statuses.txt` has the statuses that it gave. None of them is ever written again.

use std::collections::BTreeSet;

use lostcheck::{Diagnostic, Message, Severity, Status, Verdicts};

use crate::*;

fn written(name: &str) -> String {
    project_file(&format!("tests/fixtures/release/written/{name}"))
}

fn fixtures() -> Folder {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/release");
    let files = walkdir::WalkDir::new(&root).into_iter().flatten();
    files.filter(|file| file.file_type().is_file()).fold(Folder::new(), |folder, file| {
        let name = file.path().strip_prefix(&root).unwrap().to_str().unwrap();
        folder.with(name, std::fs::read(file.path()).unwrap())
    })
}

/// Each member by its path and its type. A null promises only that the member is there.
fn members(value: &Value, path: &str, all: &mut BTreeSet<String>) {
    all.insert(path.into());
    match value {
        Value::Object(object) => {
            object.iter().for_each(|(name, inner)| members(inner, &format!("{path}.{name}"), all));
        }
        Value::Array(array) => {
            array.iter().for_each(|item| members(item, &format!("{path}[]"), all))
        }
        Value::String(_) => all.extend([format!("{path}: string")]),
        Value::Number(_) => all.extend([format!("{path}: number")]),
        Value::Bool(_) => all.extend([format!("{path}: boolean")]),
        Value::Null => {}
    }
}

#[track_caller]
fn assert_has_members(now: &Value, then: &Value) {
    let [now, then] = [now, then].map(|value| {
        let mut all = BTreeSet::new();
        members(value, "", &mut all);
        all
    });
    assert_eq!(Vec::from_iter(then.difference(&now)), [""; 0]);
}

/// Runs the command that wrote `name`, and returns its report with the release's.
fn again(folder: &Folder, name: &str) -> [Value; 2] {
    let commands = written("commands.txt");
    let line = commands.lines().find_map(|line| line.strip_suffix(&format!(" > written/{name}")));
    let (now, then) =
        (folder.run(line.unwrap()).json(), serde_json::from_str(&written(name)).unwrap());
    assert_has_members(&now, &then);
    assert_eq!(now["format"], 1);
    [now, then]
}

#[test]
fn the_json_of_check_with_its_baseline_and_its_manifest() {
    // With each verdict of the XSD turned round, every entry that is read must be cited.
    let mut manifest: Value = serde_json::from_str(&written("corpus/manifest.json")).unwrap();
    for entry in manifest["documents"].as_array_mut().unwrap() {
        entry["xsd"] = (entry["xsd"] == false).into();
    }
    let folder = fixtures().with("written/corpus/manifest.json", manifest.to_string());
    let [now, then] = again(&folder, "check.json");
    assert_eq!((&now["verdict"], &now["gone"]), (&then["verdict"], &then["gone"]));
    let new = items(&now["findings"]).iter().filter(|finding| finding["baseline"] != "known");
    let new = new.map(|finding| (finding["id"].as_str().unwrap(), items(&finding["sites"]).len()));
    assert_eq!(
        new.collect::<Vec<_>>(),
        [("spec-conflict/manifest/candidate", items(&manifest["documents"]).len())]
    );
}

#[test]
fn the_json_of_compare_with_its_baseline() {
    let [now, then] = again(&fixtures(), "compare.json");
    let novelty = |report: &Value| {
        let each = items(&report["findings"]).iter();
        BTreeSet::from_iter(each.map(|one| format!("{} {}", one["accepted_by"], one["baseline"])))
    };
    assert_eq!((&now["verdict"], novelty(&now)), (&then["verdict"], novelty(&then)));
    assert_eq!(items(&now["gone"]).len(), items(&then["gone"]).len());
    assert_eq!(again(&fixtures(), "undecided.json")[0]["verdict"], "undecided");
}

#[test]
fn the_json_of_validate() {
    let [now, then] = again(&fixtures(), "validate.json");
    let results = |report: &Value| {
        let result = |one: &Value| {
            format!(
                "{} {} {} {} {:?}",
                one["source"],
                one["index"],
                one["status"],
                one["schemas"],
                codes(one)
            )
        };
        items(&report["messages"]).iter().map(result).collect::<Vec<_>>()
    };
    assert_eq!(results(&now), results(&then));
}

#[test]
fn the_members_of_a_manifest() {
    let folder = Folder::new();
    folder.run("generate --out . --count 6 --engines lostcheck");
    let [now, then] = [folder.read("manifest.json"), written("corpus/manifest.json")]
        .map(|manifest| serde_json::from_str(&manifest).unwrap());
    assert_has_members(&now, &then);
}

#[test]
fn commands_flags_and_codes() {
    let folder = Folder::new();
    // Each line is a command, then the flags and the values of flags that its help had.
    for line in written("flags.txt").lines() {
        let (command, words) = line.split_once(':').unwrap();
        let help = folder.run(&format!("{command} --help"));
        let offered: BTreeSet<&str> = help.stdout.split([' ', '\n', ',', ':', ']', '=']).collect();
        let lost: Vec<_> =
            words.split_whitespace().filter(|word| !offered.contains(word)).collect();
        assert_eq!((help.code, lost), (0, Vec::new()), "{command}");
    }
    // Each is an argument of --allow and of explain.
    let (now, then) = (folder.run("explain").stdout, written("codes.txt"));
    for code in then.lines().filter_map(|line| line.split(' ').next()) {
        assert!(now.lines().any(|line| line.starts_with(&format!("{code} "))), "{code}");
    }
}

#[test]
fn exit_statuses() {
    let folder = fixtures();
    for line in written("statuses.txt").lines() {
        let (status, command) = line.split_once(' ').unwrap();
        assert_eq!(folder.run(command).code.to_string(), status, "{command}");
    }
}

#[test]
fn library_items() {
    fn is_data<T: Clone + std::fmt::Debug + serde::Serialize + Send + Sync + 'static>(_: &T) {}
    fn is_label<T: Copy + Eq + std::fmt::Display + serde::Serialize>(all: &[T]) -> String {
        all.iter().map(T::to_string).collect::<Vec<_>>().join(" ")
    }
    let _: fn() -> std::process::ExitCode = lostcheck::run_command_line;
    let statuses = [Status::Valid, Status::Invalid, Status::Malformed, Status::Unreadable];
    assert_eq!(is_label(&statuses), "valid invalid malformed unreadable");
    let severities = [Severity::Error, Severity::Warning, Severity::Note];
    assert!(is_label(&severities) == "error warning note" && severities.is_sorted());

    let text = format!("<listServices {LOST}\n a='b'/>");
    let inputs: [Vec<Message>; 3] = [
        lostcheck::validate(&text),
        lostcheck::validate(text.as_bytes()),
        lostcheck::validate(text),
    ];
    for messages in &inputs {
        let message @ Message { index, status, schemas, diagnostics, packet, .. } = &messages[0];
        let _: (&usize, &Option<Verdicts>, &Vec<Diagnostic>, &Option<usize>) =
            (index, schemas, diagnostics, packet);
        let verdicts @ Verdicts { rng, xsd, .. } = schemas.unwrap();
        assert_eq!((*index, *status, rng, xsd), (0, Status::Invalid, Some(false), Some(false)));
        assert_eq!(Some(verdicts), *schemas);
        let first @ Diagnostic { code, severity, line, column, section, .. } = &diagnostics[0];
        let _: ([&'static str; 2], [&String; 2]) =
            ([*code, *section], [&first.message, &first.help]);
        assert_eq!(
            (*code, *severity, *line, *column),
            ("schema-attribute", Severity::Error, 2_usize, 2_usize)
        );
        is_data(message);
        is_data(first);
        is_data(&verdicts);
    }
}
