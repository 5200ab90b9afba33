//! The OpenAPI description, against the text and beside openapi-spec-validator.

use super::*;

#[test]
fn the_description_is_held_to_the_text() {
    let required = "getPlannedChangeIds\n      parameters:\n        - {in: query, name: after, required: true, schema: {type: string}}";
    let edits = [
        ("/GetChangeSet:", "/ChangeSet:", &["openapi/endpoint"][..]),
        ("changeSetEffective:", "effective:", &["openapi/member"]),
        (
            "changeSetId:\n          type: string",
            "changeSetId:\n          type: integer",
            &["openapi/id-type"],
        ),
        ("getPlannedChangeIds", required, &["openapi/first-poll"]),
        ("getPlannedChangeIds", &required.replace("true", "false"), &[]),
        ("openapi: 3.0.1", "# Version 1\nopenapi: 3.0.1", &[]),
    ];
    for (old, new, expected) in edits {
        assert_new(&edited(old, new), expected);
    }
    let renamed = draft().replace("PlannedChangePoll", "ChangePoll");
    assert_new(&renamed, &[]);
}

/// One slip in one line: it is lost, doubled under another name, moved or misspelt.
fn slip(description: &str, random: &mut fastrand::Rng) -> String {
    let mut lines = Vec::from_iter(description.lines().map(String::from));
    let at = random.usize(..lines.len());
    let line = lines[at].clone();
    let (key, value) = line.split_once(':').unwrap_or((&line, ""));
    let other =
        random.choice(["7", "true", "[]", "{}", "string", "null", "[a, b]", "path"]).unwrap();
    lines[at] = match random.u8(..6) {
        0 => String::new(),
        1 => format!("{line}\n{key}s:{value}"),
        2 => line.strip_prefix("  ").unwrap_or(&line).into(),
        3 => format!("{key}x:{value}"),
        4 => format!("{key}:{}", value.replacen(|c: char| c.is_alphabetic(), "q", 1)),
        _ => format!("{key}: {other}"),
    };
    lines.join("\n") + "\n"
}

#[test]
fn validity_is_what_openapi_spec_validator_says() {
    let draws = std::env::var("LOSTCHECK_DRAWS").map_or(150, |own| own.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(5222);
    let originals = ["schemas/openapi.yaml", "tests/fixtures/library.yaml"].map(project_file);
    let slips = (0..draws).map(|draw| slip(&originals[draw % 2], &mut random));
    let descriptions = Vec::from_iter(originals.iter().cloned().chain(slips));
    let blocks = descriptions.iter().map(|own| format!("# Another\n\n~~~~ yaml\n{own}~~~~\n\n"));
    let folder = Folder::new()
        .with("draft.md", edited("# Examples\n", &(blocks.collect::<String>() + "# Examples\n")))
        .with("all.json", serde_json::to_string(&descriptions).unwrap());
    let mut python = Command::new("python3");
    python
        .env("PYTHONPATH", python_path())
        .arg(format!("{}/tests/cli/draft/openapi_verdicts.py", env!("CARGO_MANIFEST_DIR")));
    let verdicts = Ran::of(python.arg(folder.path().join("all.json"))).json();

    let report = folder.json(CHECK);
    let blocks = items(&report["blocks"]).iter().filter(|own| own["document"] == "draft");
    let ours = Vec::from_iter(blocks.skip(3).take(descriptions.len()));
    let mut counts = [0, 0];
    for ((block, verdict), text) in ours.iter().zip(items(&verdicts)).zip(&descriptions) {
        let Some(is_valid) = verdict.as_bool() else { continue };
        let changed = text
            .lines()
            .filter(|line| originals.iter().all(|own| !own.lines().any(|known| known == *line)));
        assert!(
            block["kind"] == "interface" && (block["status"] == "valid") == is_valid,
            "{block} {:?}\n{text}",
            Vec::from_iter(changed)
        );
        counts[usize::from(is_valid)] += 1;
    }
    println!("invalid and valid: {counts:?}");
    assert!(counts.iter().all(|&count| count > draws / 8), "{counts:?}");
}
