//! The system packages that tasks need: found, installed, or named with the command to get them.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail};

use crate::tool::{is_root_user, run, succeeds};

#[derive(Clone, Copy)]
pub struct Package {
    what: &'static str,
    /// Its name for each of `MANAGERS`; empty where that one does not have it.
    names: [&'static str; 3],
    is_present: fn() -> bool,
}

const MANAGERS: [&str; 3] = ["apt-get", "dnf", "brew"];

fn runs(program: &str, arguments: &[&str]) -> bool {
    succeeds(Command::new(program).args(arguments))
}

pub const DOCBOOK_SCHEMAS: &str = "/usr/share/xml/docbook/schema";

pub const BUILD: &[Package] = &[
    Package {
        what: "pkg-config",
        names: ["pkg-config", "pkgconf-pkg-config", "pkgconf"],
        is_present: || runs("pkg-config", &["--version"]),
    },
    Package {
        what: "libxml2's headers",
        names: ["libxml2-dev", "libxml2-devel", "libxml2"],
        is_present: || runs("pkg-config", &["--exists", "libxml-2.0"]),
    },
];
pub const JAVA: &[Package] = &[
    Package {
        what: "a JDK",
        names: ["default-jdk-headless", "java-latest-openjdk-devel", "openjdk"],
        is_present: || runs("javac", &["-version"]),
    },
    Package {
        what: "Jing",
        names: ["jing", "jing", "jing-trang"],
        is_present: || runs("sh", &["-c", "command -v jing"]),
    },
];
pub const XMLLINT: &[Package] = &[Package {
    what: "xmllint",
    names: ["libxml2-utils", "libxml2", "libxml2"],
    is_present: || runs("xmllint", &["--version"]),
}];
pub const PATCH: &[Package] = &[Package {
    what: "patch",
    names: ["patch", "patch", "gpatch"],
    is_present: || runs("patch", &["--version"]),
}];
pub const PIP: &[Package] = &[Package {
    what: "Python's pip",
    names: ["python3-pip", "python3-pip", "python"],
    is_present: || runs("python3", &["-m", "pip", "--version"]),
}];
pub const VENV: &[Package] = &[Package {
    what: "Python's venv",
    names: ["python3-venv", "python3", "python"],
    is_present: || runs("python3", &["-c", "import ensurepip, venv"]),
}];
pub const PATCHELF: &[Package] = &[Package {
    what: "patchelf",
    names: ["patchelf", "patchelf", "patchelf"],
    is_present: || runs("patchelf", &["--version"]),
}];
pub const SHELLCHECK: &[Package] = &[Package {
    what: "ShellCheck",
    names: ["shellcheck", "ShellCheck", "shellcheck"],
    is_present: || runs("shellcheck", &["--version"]),
}];
pub const TSHARK: &[Package] = &[Package {
    what: "tshark",
    names: ["tshark", "wireshark-cli", "wireshark"],
    is_present: || runs("tshark", &["--version"]),
}];
pub const XZ: &[Package] = &[Package {
    what: "xz",
    names: ["xz-utils", "xz", "xz"],
    is_present: || runs("xz", &["--version"]),
}];
pub const BROWSER: &[Package] = &[Package {
    what: "Chromium",
    names: ["chromium", "chromium", ""],
    is_present: || runs("chromium", &["--version"]),
}];
pub const DOCBOOK: &[Package] = &[Package {
    what: "DocBook 5.0",
    names: ["docbook5-xml", "", ""],
    is_present: || Path::new(DOCBOOK_SCHEMAS).join("rng/5.0").exists(),
}];
pub const TIME: &[Package] = &[Package {
    what: "GNU time",
    names: ["time", "time", ""],
    is_present: || runs("/usr/bin/time", &["-f", "%M", "true"]),
}];

struct Missing {
    what: String,
    /// The commands that install them, without sudo.
    commands: Vec<Vec<&'static str>>,
}

impl Missing {
    fn among(packages: &[Package]) -> Option<Self> {
        let missing: Vec<&Package> =
            packages.iter().filter(|package| !(package.is_present)()).collect();
        let manager =
            MANAGERS.iter().position(|manager| runs(manager, &["--version"])).unwrap_or(0);
        let names =
            missing.iter().map(|package| package.names[manager]).filter(|name| !name.is_empty());
        let commands = match MANAGERS[manager] {
            "apt-get" => vec![
                vec!["apt-get", "update"],
                ["apt-get", "install", "-y", "--no-install-recommends"]
                    .into_iter()
                    .chain(names)
                    .collect(),
            ],
            "dnf" => vec![["dnf", "install", "-y"].into_iter().chain(names).collect()],
            _ => vec![["brew", "install"].into_iter().chain(names).collect()],
        };
        (!missing.is_empty()).then(|| Self {
            what: missing.iter().map(|package| package.what).collect::<Vec<_>>().join(", "),
            commands,
        })
    }

    fn needs_sudo(&self) -> bool {
        self.commands[0][0] != "brew" && !is_root_user()
    }

    fn advice(&self) -> String {
        let sudo = if self.needs_sudo() { "sudo " } else { "" };
        self.commands
            .iter()
            .map(|words| format!("{sudo}{}", words.join(" ")))
            .collect::<Vec<_>>()
            .join(" && ")
    }

    /// Never asks for a password.
    fn install(&self) -> Result<()> {
        let prefix: &[&str] = if self.needs_sudo() { &["sudo", "-n"] } else { &[] };
        self.commands.iter().map(|words| [prefix, words].concat()).try_for_each(|words| {
            run(Command::new(words[0])
                .args(&words[1..])
                .env("DEBIAN_FRONTEND", "noninteractive")
                .stdout(std::io::stderr()))
        })
    }
}

pub fn ensure(packages: &[Package]) -> Result<()> {
    let Some(missing) = Missing::among(packages) else { return Ok(()) };
    eprintln!("Missing: {}. Trying to install.", missing.what);
    if let Err(error) = missing.install() {
        eprintln!("{error:#}");
    }
    match Missing::among(packages) {
        Some(still) => bail!("missing: {}. Install with:\n    {}", still.what, still.advice()),
        None => Ok(()),
    }
}

/// Installs packages that a task can do without, or else says what their lack will mean.
pub fn prefer(packages: &[Package], consequence: &str) {
    if let Err(error) = ensure(packages) {
        eprintln!("{consequence}. Still {error}");
    }
}
