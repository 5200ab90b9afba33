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
    // JDK 24 allows a depth of 100, 200 attributes, and 2,500 uses of entities.
    let attributes: String = (0..250).map(|n| format!(" a{n}=''")).collect();
    let documents = [
        ("<e>".repeat(150) + &"</e>".repeat(150), "valid"),
        (format!("<e{attributes}/>"), "valid"),
        (format!("<!DOCTYPE e [<!ENTITY x 'x'>]><e>{}</e>", "&x;".repeat(3_000)), "valid"),
        ("<other/>".into(), "invalid"),
    ];
    let folder = Folder::new()
        .with("a.xsd", xsd("<element name='e'/>"))
        .with("Host.java", project_file("src/engine/Host.java"));
    let mut requests = format!("load 0 xsd {}/a.xsd\n", folder.path().display());
    requests.extend(documents.iter().map(|(text, _)| format!("judge 1 0 {}\n{text}", text.len())));
    let mut host = Command::new(newest_jdk().unwrap_or_default().join("java"));
    host.arg(folder.path().join("Host.java"));
    let ran = Ran::of(host.write_stdin(requests));
    let verdicts = ran.stdout.lines().skip_while(|line| *line != "loaded 0").skip(1);
    assert!(verdicts.eq(documents.map(|(_, verdict)| format!("{verdict} 1"))), "{}", ran.stdout);
}
