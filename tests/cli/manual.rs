//! The manual is run as a reader would follow it: page by page, from the top.
//!
//! Each page gets a scratch folder with the project's sample files and a small `draft.md`.
//! Its fenced blocks are read so:
//!
//! - A block is a **file** if the text before it ends with a name in backticks and a colon.
//! - An `sh` block has **commands**. None may be refused, and `# exits N` states a status.
//! - Any other `text`, `json` or `diff` block is **output** of the `sh` block before it. Its lines
//!   must be among the real ones, in order. `...` stands for the rest of a line, or for whole lines.

use std::fs;
use std::path::PathBuf;

use crate::*;

/// The programs whose commands are skipped, and why. Any other command is run.
const SKIPPED: &[(&[&str], &str)] = &[
    (&["cargo", "maturin"], "it builds the project"),
    (&["pip", "pipx", "uv", "venv", "sudo", "apt-get", "dnf", "brew"], "it installs software"),
    (&["curl", "wget", "git", "pre-commit"], "it needs a network"),
    (&["tcpdump", "tshark"], "it needs a capture device"),
    (&["valgrind"], "it needs valgrind and a release build"),
];

/// How the names of the wheel and the archive begin. Commands on those are skipped too.
const RELEASE: &str = concat!("lostcheck-", env!("CARGO_PKG_VERSION"), "-");

/// Starting Java costs more than all the rest, so lostcheck finds other programs
/// only in an example that names one of these.
const NEEDS_PROGRAMS: &[&str] = &["xerces", "jing", "--engine-command"];

/// What a page may name without showing it, beside `draft.md`.
const SAMPLES: &[&str] =
    &["adapters", "baseline.json", "corpus", "relaxng", "schemas", "tests/fixtures/traffic"];

/// The status of a command that could not run.
const REFUSED: i32 = 2;

enum Step {
    File { name: String, content: String },
    Example { commands: Vec<String>, output: Vec<String> },
}

fn steps(page: &str) -> Vec<Step> {
    let (mut steps, mut lines, mut before) = (Vec::new(), page.lines(), "");
    while let Some(line) = lines.next() {
        let Some(language) = line.trim().strip_prefix("```") else {
            before = if line.trim().is_empty() { before } else { line };
            continue;
        };
        let block = lines.by_ref().take_while(|line| line.trim() != "```");
        let content = String::from_iter(block.map(|line| format!("{line}\n")));
        match (language, file_name(std::mem::take(&mut before)), steps.last_mut()) {
            ("sh" | "bash" | "shell", ..) => {
                let commands = said(&content.replace("\\\n", " "));
                steps.push(Step::Example { commands, output: Vec::new() });
            }
            (_, Some(name), _) => steps.push(Step::File { name: name.into(), content }),
            ("text" | "json" | "diff", _, Some(Step::Example { output, .. })) => {
                output.extend(said(&content));
            }
            _ => {}
        }
    }
    steps
}

fn file_name(introduction: &str) -> Option<&str> {
    let (_, name) = introduction.strip_suffix("`:")?.rsplit_once('`')?;
    let is_below = !name.starts_with('/') && !name.contains("..");
    (is_below && name.contains('.') && !name.contains(' ')).then_some(name)
}

/// The lines that say something, without their indentation.
fn said(text: &str) -> Vec<String> {
    text.lines().map(str::trim).filter(|line| !["", "..."].contains(line)).map(Into::into).collect()
}

fn reason_to_skip(command: &str) -> Option<&'static str> {
    let code = command.split(" #").next().unwrap();
    let names = |programs: &[&str]| {
        code.split([' ', '(']).any(|word| programs.contains(&word.rsplit('/').next().unwrap()))
    };
    let listed = SKIPPED.iter().find(|(programs, _)| names(programs)).map(|(_, reason)| *reason);
    listed.or(code.contains(RELEASE).then_some("it needs what `cargo xtask dist` builds"))
}

fn stated_status(command: &str) -> Option<i32> {
    let (_, comment) = command.split_once("# exits ")?;
    comment.split(|next: char| !next.is_ascii_digit()).next()?.parse().ok()
}

/// The first of the `shown` lines that `real` lacks, after those before it.
fn first_missing<'a>(shown: &'a [String], real: &str) -> Option<&'a String> {
    let mut real = real.lines().map(str::trim);
    shown.iter().find(|shown| {
        !real.any(|real| shown.strip_suffix("...").map_or(real == *shown, |s| real.starts_with(s)))
    })
}

/// Runs one command in a shell, with standard error mixed into standard output as on a terminal.
fn shell(folder: &Folder, command: &str, finds_programs: bool) -> Ran {
    let lostcheck = folder.command("--version");
    let path = if finds_programs { "" } else { "PATH= " };
    let script = format!("exec 2>&1\nlostcheck() {{ {path}\"$LOSTCHECK\" \"$@\"; }}\n{command}");
    let mut shell = Command::new("sh");
    shell
        .args(["-c", &script])
        .current_dir(folder.path())
        .envs(lostcheck.get_envs().filter_map(|(name, value)| Some((name, value?))))
        .env("LOSTCHECK", lostcheck.get_program())
        .env("HOME", folder.path())
        .env("PYTHONPATH", python_path())
        .timeout(std::time::Duration::from_secs(300));
    let ran = Ran::of(&mut shell);
    assert!(!ran.stdout.contains("panicked"), "{command}: {}", ran.stdout);
    ran
}

#[derive(Default)]
struct Outcome {
    ran: usize,
    lines_compared: usize,
    skipped: Vec<String>,
    faults: Vec<String>,
}

impl Outcome {
    fn of(page: &str, mut folder: Folder) -> Self {
        let mut outcome = Self::default();
        for step in steps(page) {
            match step {
                Step::File { name, content } => folder = folder.with(&name, content),
                Step::Example { commands, output } => outcome.follow(&folder, &commands, &output),
            }
        }
        outcome
    }

    fn follow(&mut self, folder: &Folder, commands: &[String], output: &[String]) {
        let example = [commands, output].concat().join("\n").to_lowercase();
        let finds_programs = NEEDS_PROGRAMS.iter().any(|name| example.contains(name));
        let mut printed: Option<String> = None;
        for command in commands {
            if let Some(reason) = reason_to_skip(command) {
                self.skipped.push(format!("`{command}`: {reason}"));
                continue;
            }
            let Ran { code, stdout, .. } = shell(folder, command, finds_programs);
            // Only lostcheck has statuses other than 0 that are answers.
            let is_answer = command.contains("lostcheck ") && code <= 3 && code != REFUSED;
            if !stated_status(command).map_or(code == 0 || is_answer, |stated| stated == code) {
                self.faults.push(format!("`{command}` exits {code}:\n{stdout}"));
            }
            printed.get_or_insert_default().push_str(&stdout);
            self.ran += 1;
        }
        match printed {
            Some(printed) => {
                self.lines_compared += output.len();
                let fault = |line| format!("{commands:?} does not print `{line}`:\n{printed}");
                self.faults.extend(first_missing(output, &printed).map(fault));
            }
            None if output.is_empty() => {}
            None => self.skipped.push(format!("{} lines of that command's output", output.len())),
        }
    }
}

fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files at or below `path`, from the project's root.
fn files(path: PathBuf) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(project().join(&path)) else { return vec![path] };
    entries.flat_map(|entry| files(path.join(entry.unwrap().file_name()))).collect()
}

/// Copies, so that no command can write to the project.
fn samples() -> Folder {
    let files = SAMPLES.iter().flat_map(|sample| files(sample.into()));
    files.fold(Folder::new().with("draft.md", draft::draft()), |folder, file| {
        folder.with(file.to_str().unwrap(), fs::read(project().join(&file)).unwrap())
    })
}

#[test]
fn the_commands_in_the_manual_run_and_print_what_it_shows() {
    let mut pages = files("docs".into());
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages.push("README.md".into());
    pages.sort();
    let (mut ran, mut lines_compared, mut faults) = (0, 0, Vec::new());
    for page in pages.iter().map(|page| page.to_str().unwrap()) {
        let outcome = Outcome::of(&project_file(page), samples());
        outcome.skipped.iter().for_each(|skipped| println!("{page}: skipped {skipped}"));
        faults.extend(outcome.faults.iter().map(|fault| format!("{page}: {fault}")));
        ran += outcome.ran;
        lines_compared += outcome.lines_compared;
    }
    println!("{} pages, {ran} commands, {lines_compared} lines of output", pages.len());
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
    assert!(ran > 0 && lines_compared > 0, "no example was recognised");
}

#[test]
fn a_page_that_is_wrong_fails() {
    const VALID: &str = "1 message: 1 valid.";
    let outcome = |command: &str, output: &str| {
        let file = format!("Save `a.xml`:\n\n```xml\n<listServices {LOST}/>\n```\n");
        let page = format!("{file}```sh\n{command}\n```\nIt prints:\n```text\n{output}\n```\n");
        Outcome::of(&page, Folder::new())
    };
    for (command, output, faults) in [
        ("lostcheck validate \\\n  a.xml", VALID, 0),
        ("lostcheck validate a.xml  # exits 0", "...\n1 message: ...", 0),
        ("lostcheck validate b.xml  # exits 2", "", 0),
        ("lostcheck validate a.xml  # exits 1", VALID, 1),
        ("lostcheck validate b.xml", "", 1),
        ("lostcheck validate a.xml --no-such-flag", "", 1),
        ("lostcheck validate a.xml", "1 message: 1 invalid.", 1),
        ("lostcheck validate a.xml", "1 message", 1),
        ("echo a; echo b", "b\na", 1),
        ("no-such-program a.xml", "", 1),
        ("cat b.xml", "", 1),
    ] {
        let outcome = outcome(command, output);
        assert_eq!((outcome.ran, outcome.faults.len()), (1, faults), "{command}: {output}");
    }
    for command in ["cargo xtask check", &format!("{RELEASE}linux/bin/lostcheck check")] {
        let outcome = outcome(command, VALID);
        assert_eq!((outcome.ran, outcome.skipped.len(), outcome.faults.len()), (0, 2, 0));
    }
}
