use crate::*;

const DIFFERENCES: [&str; 6] = [
    "reference-accepts/white-space/locationUsed",
    "candidate-accepts/repeat/in-errors+warnings",
    "candidate-accepts/value/xml:lang",
    "candidate-accepts/combination/message+xml:lang",
    "candidate-accepts/root",
    "candidate-accepts/xsi",
];

fn others(report: &Value) -> Vec<&str> {
    ids(report, "schema-difference").into_iter().filter(|id| !DIFFERENCES.contains(id)).collect()
}

#[test]
fn the_default_run_lists_every_difference_and_outside_engines_uphold_them() {
    let folder = Folder::new();
    let ran = folder.run("check --format json --out evidence");
    let report = ran.json();
    assert_eq!(
        (ran.code, &report["verdict"], &report["complete"]),
        (1, &"different".into(), &true.into())
    );
    assert_eq!(ids(&report, "schema-difference"), DIFFERENCES);
    assert_upheld(&report);
    assert!(items(&report["findings"]).len() <= 15);
    assert!(ids(&report, "engine-quirk").contains(&"engine-quirk/jing"));
    assert!(report["corpus"]["generated"].as_u64() >= Some(10_000));
    for share in report["corpus"]["coverage"]
        .as_object()
        .unwrap()
        .values()
        .flat_map(|side| side.as_object().unwrap().values())
    {
        assert_eq!(share["covered"], share["reachable"]);
    }

    let script = folder.read("evidence/reproduce.sh");
    let commands: Vec<_> = script
        .lines()
        .filter_map(|line| line.split_once("  # "))
        .filter(|(command, _)| !command.contains("quirks/"))
        .collect();
    // One more is the extension's.
    assert_eq!(commands.len(), 3 * (DIFFERENCES.len() + 1));
    for (command, expected) in commands {
        let output = std::process::Command::new("sh")
            .args(["-c", command])
            .current_dir(folder.path().join("evidence"))
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        let is_rejected =
            said.contains("fails to validate") || said.contains(".xml:") && said.contains("error");
        assert_eq!(
            (output.status.success(), is_rejected),
            (expected == "valid", expected != "valid"),
            "{command}: {said}"
        );
    }
}

#[test]
fn errata_change_the_findings() {
    let with = |errata| Folder::new().json(&format!("check --engines lostcheck --errata {errata}"));
    let published = with("none");
    let about = |name| others(&published).iter().filter(|id| id.ends_with(name)).count();
    assert_eq!(
        (about("/SRSInvalid"), about("/unsupportedProfiles"), others(&published).len()),
        (1, 2, 3)
    );
    assert_eq!(others(&with("all")), ["candidate-accepts/child/{}*"]);
    assert_eq!(Folder::new().run("check --errata 9999").code, 2);
}

#[test]
fn the_output_depends_on_the_seed_alone_and_the_ids_not_even_on_that() {
    let run = |seed, threads| {
        Ran::of(
            Folder::new()
                .command(&format!("check --engines lostcheck --format json --seed {seed}"))
                .env("RAYON_NUM_THREADS", threads),
        )
    };
    let (one, other) = (run(1, "1"), run(2, "3"));
    assert_eq!(one.stdout, run(1, "4").stdout);
    assert_ne!(one.json()["corpus"]["disagreements"], other.json()["corpus"]["disagreements"]);
    assert_eq!(ids(&other.json(), "schema-difference"), DIFFERENCES);
}

#[test]
fn the_patches_that_are_shown_work_together() {
    let folder = Folder::new();
    let report = folder.json("check --engines lostcheck --out out");
    let assurances: Vec<_> = findings(&report, "schema-difference")
        .iter()
        .map(|finding| finding["fix"]["assurance"].as_str().unwrap_or("none"))
        .collect();
    assert_eq!(assurances, ["proved", "tested", "proved", "tested", "proved", "none"]);
    for finding in [0, 2].map(|index| findings(&report, "schema-difference")[index]) {
        let name = finding["fix"]["name"].as_str().unwrap();
        let patch = std::fs::File::open(folder.path().join(format!("out/{name}.patch"))).unwrap();
        assert!(
            std::process::Command::new("patch")
                .arg("out/candidate/lost1.xsd")
                .stdin(patch)
                .current_dir(folder.path())
                .output()
                .unwrap()
                .status
                .success()
        );
    }
    let patched = folder.json("check --engines lostcheck --xsd out/candidate/lost1.xsd");
    assert_eq!(
        ids(&patched, "schema-difference"),
        [DIFFERENCES[1], DIFFERENCES[3], DIFFERENCES[4], DIFFERENCES[5]]
    );
}

#[test]
fn patches_are_computed_for_the_text_in_hand() {
    let schema = project_file("schemas/lost1.xsd")
        .replace("</xs:schema>", "<xs:element name='extra'/></xs:schema>")
        .replace("default=\"true\"", "default=\"false\"");
    let report = Folder::new().with("x.xsd", schema).json("check --engines lostcheck --xsd x.xsd");
    let roots = findings(&report, "schema-difference")[4]["fix"]["diff"].as_str().unwrap();
    assert!(roots.contains("-<xs:element name='extra'/>"), "{roots}");
    assert!(
        ids(&report, "spec-conflict")
            .contains(&"spec-conflict/default/listServicesByLocation/recursive")
    );
}

#[test]
fn a_generated_corpus_can_be_run_again_and_a_wrong_manifest_shows() {
    let folder = Folder::new().with("mine/broken.xml", "<a>");
    assert_eq!(folder.run("generate --out mine --count 300 --engines lostcheck").code, 0);
    let mut manifest: Value = serde_json::from_str(&folder.read("mine/manifest.json")).unwrap();
    assert_eq!(items(&manifest["documents"]).len(), 300);
    manifest["documents"][7]["rng"] = (manifest["documents"][7]["rng"] == false).into();
    let report = folder
        .with("mine/manifest.json", manifest.to_string())
        .json("check --engines lostcheck --corpus mine");
    let unmet: Vec<_> = findings(&report, "spec-conflict")
        .into_iter()
        .filter(|finding| finding["id"].as_str().unwrap().contains("manifest"))
        .flat_map(|finding| items(&finding["sites"]))
        .collect();
    assert!(matches!(unmet[..], [only] if only["name"] == "000008.xml"), "{unmet:?}");
    assert!(report["notes"].to_string().contains("broken.xml"));
}
