//! Engines that are missing, broken or wrong, and what they must not read.
#![cfg(unix)]

use std::os::unix::fs::PermissionsExt;

use crate::*;

/// Compares a schema with itself, with a shell script in the place of `java`.
fn with_java(script: &str) -> (Folder, Ran) {
    let folder = Folder::new()
        .with("a.rnc", "element a { empty }")
        .with("jing.jar", "")
        .with("bin/java", format!("#!/bin/bash\ncd \"$(dirname \"$0\")\"\n{script}"));
    std::fs::set_permissions(folder.path().join("bin/java"), PermissionsExt::from_mode(0o755))
        .unwrap();
    let mut command = folder.command("compare a.rnc a.rnc --engines jing --format json");
    command
        .env("PATH", format!("{}/bin:/usr/bin:/bin", folder.path().display()))
        .env("JING_JAR", folder.path().join("jing.jar"));
    let ran = Ran::of(
        command.env("LOSTCHECK_ENGINE_TIMEOUT", if script.contains("sleep") { "3" } else { "60" }),
    );
    (folder, ran)
}

#[test]
fn engines_lists_what_is_there_and_how_to_get_the_rest() {
    assert!(
        Folder::new()
            .run("engines")
            .stdout
            .lines()
            .filter(|line| line.starts_with(['x', 'j']))
            .all(|line| line.contains("present"))
    );
    let without = Ran::of(Folder::new().command("engines").env("PATH", ""));
    assert_eq!((without.code, without.stdout.matches("install a JDK").count()), (0, 2));
}

#[test]
fn a_jvm_that_dies_is_reported_and_gives_no_verdict() {
    let (_, ran) = with_java("printf 'reads rng 1\\nready 1\\n'; read line; exit 1");
    assert!(
        ran.code == 0 && ran.json()["engines"][1]["problems"].to_string().contains("died"),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_jvm_that_hangs_is_reported_and_leaves_nothing_running() {
    let (folder, ran) = with_java("sleep 600 & echo $! > child; wait");
    assert!(ran.json()["engines"][1]["problems"].to_string().contains("hung"));
    let status =
        std::fs::read_to_string(format!("/proc/{}/status", folder.read("bin/child").trim()))
            .unwrap_or_default();
    assert!(status.is_empty() || status.contains("zombie"), "{status}");
}

#[test]
fn when_every_outside_engine_contradicts_ours_nothing_is_equivalent() {
    let rejects_everything = r#"export LC_ALL=C; printf 'reads rng 1\nready 1\n'
        while read verb number _ length; do
            if [ $verb = load ]; then echo "loaded $number"; else read -rN $length text; echo "invalid $number"; fi
        done"#;
    let (_, ran) = with_java(rejects_everything);
    assert_eq!((ran.code, &ran.json()["verdict"]), (3, &"undecided".into()));
    assert!(!items(&ran.json()["possible_faults"]).is_empty());
}

#[test]
fn no_engine_reads_an_external_entity_or_follows_a_hint() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    // Opening a pipe with no writer blocks, so an engine that touched it would be reported as hung.
    let folder = Folder::new();
    let pipe = folder.path().join("pipe").display().to_string();
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let doctype = |target: &str| {
        format!(
            "<!DOCTYPE a SYSTEM '{target}' [<!ENTITY % p SYSTEM '{target}'><!ENTITY e SYSTEM '{target}'>]>"
        )
    };
    let hint = |target: &str| {
        format!(
            "<listServices {LOST} xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xsi:schemaLocation='urn:x {target}'><x xmlns='urn:x'/></listServices>"
        )
    };
    let schema = project_file("schemas/lost1.xsd")
        .replace("?>", &format!("?>{}", doctype(&url)))
        .replace("namespace\" />", &format!("namespace\" schemaLocation='{url}/xml.xsd'/>"));
    let folder = folder.with("x.xsd", schema.replace("\"skip\"", "\"lax\"")).with(
        "x.rng",
        project_file("relaxng/lost1.rng").replace("?>", &format!("?>{}", doctype(&pipe))),
    );
    let folder = folder
        .with("c/1.xml", doctype(&url) + &hint(&url))
        .with("c/2.xml", doctype(&pipe) + &hint(&pipe))
        .with("c/3.xml", format!("{}<listServices {LOST}>&e;</listServices>", doctype(&pipe)));

    let report = folder.json("check --xsd x.xsd --rng x.rng --corpus c");
    assert!(
        items(&report["engines"])
            .iter()
            .filter(|engine| !engine["version"].is_null())
            .all(|engine| items(&engine["problems"]).is_empty()),
        "{}",
        report["engines"]
    );
    assert_upheld(&report);
    assert_eq!(folder.json("validate c/3.xml")["messages"][0]["status"], "malformed");
    assert!(listener.accept().is_err(), "something connected");
}
