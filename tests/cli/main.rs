//! The tool as its users run it. These tests need Java and Jing.

mod baseline;
mod captures;
mod check;
mod claims;
mod compare;
mod compatibility;
mod differences;
mod documents;
mod draft;
mod engines;
mod exchanges;
mod fix;
mod forms;
mod identity;
mod java;
mod limits;
mod loading;
#[cfg(unix)]
mod manual;
mod own_validator;
mod release;
mod reports;
mod rules;
mod stream;
mod validate;
mod wire;
mod xsd_1_1;

use std::path::Path;

use assert_cmd::Command;
use serde_json::Value;

const LOST: &str = r#"xmlns="urn:ietf:params:xml:ns:lost1""#;

/// An empty folder to run in.
struct Folder(tempfile::TempDir);

struct Ran {
    code: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
        self
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    /// `line` is split at spaces.
    fn command(&self, line: &str) -> Command {
        let built = env!("CARGO_BIN_EXE_lostcheck").into();
        let mut command = Command::new(std::env::var_os("LOSTCHECK_BINARY").unwrap_or(built));
        // Tests run side by side, and a busy machine is not a hung engine.
        command
            .current_dir(self.path())
            .env("LOSTCHECK_ENGINE_TIMEOUT", "120")
            .args(line.split(' '))
            .timeout(std::time::Duration::from_secs(300));
        command
    }

    fn run(&self, line: &str) -> Ran {
        Ran::of(&mut self.command(line))
    }

    fn json(&self, line: &str) -> Value {
        self.run(&format!("{line} --format json")).json()
    }
}

impl Ran {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!stderr.contains("panicked"), "{stderr}");
        Self { code: output.status.code().expect("it was not killed"), stdout, stderr }
    }

    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("no JSON: {}", self.stderr))
    }
}

fn project_file(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

/// `cargo xtask test` installs the outside validators there.
fn python_path() -> String {
    format!("{}/target/python", env!("CARGO_MANIFEST_DIR"))
}

fn items(array: &Value) -> &[Value] {
    array.as_array().unwrap()
}

fn findings<'a>(report: &'a Value, kind: &str) -> Vec<&'a Value> {
    items(&report["findings"]).iter().filter(|finding| finding["kind"] == kind).collect()
}

fn ids<'a>(report: &'a Value, kind: &str) -> Vec<&'a str> {
    findings(report, kind).iter().map(|finding| finding["id"].as_str().unwrap()).collect()
}

fn codes(message: &Value) -> Vec<&str> {
    items(&message["diagnostics"])
        .iter()
        .map(|diagnostic| diagnostic["code"].as_str().unwrap())
        .collect()
}

/// Every difference has the verdicts that it claims from Jing or Xerces, on both sides.
fn assert_upheld(report: &Value) {
    for finding in findings(report, "schema-difference") {
        for side in ["reference", "candidate"] {
            let verdict = ["jing", "xerces"]
                .iter()
                .find_map(|engine| finding["engines"][engine][side].as_bool());
            assert_eq!(verdict, Some(finding["accepted_by"] == side), "{finding:#}");
        }
    }
}

fn xsd(body: &str) -> String {
    format!(
        "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>\n{}</xs:schema>",
        body.replace('<', "<xs:").replace("<xs:/", "</xs:")
    )
}
