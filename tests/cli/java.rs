//! Java as people have it: with options of their own, and in any version.
#![cfg(unix)]

use std::path::PathBuf;

use crate::*;

fn present(ran: &Ran) -> usize {
    ran.stdout
        .lines()
        .filter(|line| line.starts_with(['x', 'j']) && line.contains("present"))
        .count()
}

#[test]
fn a_users_options_and_a_relative_jar_are_honoured() {
    let folder = Folder::new();
    let mut command = folder.command("engines");
    let usual = std::env::var("JING_JAR").unwrap_or("/usr/share/java/jing.jar".into());
    if let Ok(jar) = std::fs::canonicalize(usual) {
        std::os::unix::fs::symlink(jar, folder.path().join("mine.jar")).unwrap();
        command.env("JING_JAR", "mine.jar");
    }
    let ran = Ran::of(command.env("JAVA_TOOL_OPTIONS", "-XX:+UseG1GC -Xms512m"));
    assert_eq!(present(&ran), 2, "{}", ran.stdout);
}

#[test]
fn when_java_fails_its_own_words_are_shown() {
    let ran =
        Ran::of(Folder::new().command("engines").env("JAVA_TOOL_OPTIONS", "-XX:+NoSuchThing"));
    assert_eq!(present(&ran), 0);
    assert!(
        ran.stdout.contains("Unrecognized VM option") && !ran.stdout.contains("install a JDK"),
        "{}",
        ran.stdout
    );
}

/// The `bin` of the newest JDK in the usual folders.
fn newest_jdk() -> Option<PathBuf> {
    let folders = ["/usr/lib/jvm", "/Library/Java/JavaVirtualMachines"].into_iter();
    let homes = folders.flat_map(std::fs::read_dir).flatten().flatten().map(|entry| entry.path());
    let with_version = |home: PathBuf| {
        let release = std::fs::read_to_string(home.join("release")).ok()?;
        let version = release.split_once("JAVA_VERSION=\"")?.1.split(['.', '"', '-']).next()?;
        Some((version.parse::<u32>().ok()?, home.join("bin")))
    };
    let jdks = homes.flat_map(|home| [home.join("Contents/Home"), home]).filter_map(with_version);
    jdks.filter(|(_, bin)| bin.join("javac").exists()).max().map(|(_, bin)| bin)
}

#[test]
fn the_limits_of_the_newest_jdk_are_no_verdicts() {
    // JDK 24 allows a depth of 100, and 200 attributes.
    let deep: String = (0..110).map(|n| format!("<complexType name='t{n}'><sequence><element name='e' type='t{}'/></sequence></complexType>", n + 1)).collect();
    let required: String =
        (0..210).map(|n| format!("<attribute name='a{n}' use='required' fixed=''/>")).collect();
    let with = |more| {
        xsd(&format!(
            "<element name='e' type='t0'/>{deep}<complexType name='t110'>{required}{more}</complexType>"
        ))
    };
    let folder =
        Folder::new().with("a.xsd", with("<attribute name='more'/>")).with("b.xsd", with(""));
    let mut command =
        folder.command("compare a.xsd b.xsd --engines xerces --ignore-xsi --format json");
    let path = std::env::var_os("PATH").unwrap();
    command.env(
        "PATH",
        std::env::join_paths(newest_jdk().into_iter().chain(std::env::split_paths(&path))).unwrap(),
    );
    let report = Ran::of(&mut command).json();
    assert_eq!(findings(&report, "schema-difference").len(), 1, "{report:#}");
    assert_upheld(&report);
    assert!(findings(&report, "engine-quirk").is_empty());
}

#[test]
fn xerces_is_spared_the_counts_that_it_would_hang_on() {
    let pair = "<element name='a' type='xs:boolean'/><element name='b' type='xs:boolean'/>";
    let many = "<element name='c' type='xs:boolean' maxOccurs='99999'/>";
    let with = |model: &str| {
        xsd(&format!("<element name='r'><complexType>{model}</complexType></element>"))
    };
    let folder = Folder::new()
        .with("hangs.xsd", with(&format!("<sequence maxOccurs='99999'>{pair}</sequence>")))
        .with(
            "copes.xsd",
            with(&format!("<sequence>{many}<choice minOccurs='0'>{pair}</choice></sequence>")),
        );
    let report = folder.json("compare hangs.xsd copes.xsd --engines xerces --ignore-xsi");
    let problems = items(&report["engines"][1]["problems"]);
    assert!(
        problems.len() == 1 && problems[0].to_string().contains("hangs.xsd: Xerces would hang"),
        "{problems:?}"
    );
}
