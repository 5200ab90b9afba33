//! Xerces and Jing, in one JVM that lives as long as the run.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use super::program::{Failure, Program, Served};
use super::protocol::Syntax;
use super::{Engine, EngineName, Judge, counts};
use crate::schema::Schema;

const GET_JAVA: &str = "install a JDK, 11 or later (Debian: apt-get install default-jdk-headless)";
const GET_JING: &str = "jing.jar was not found; install Jing (Debian: apt-get install jing) or name the jar in JING_JAR";

fn entries(folder: &Path) -> Vec<PathBuf> {
    let found = folder.read_dir().into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = found.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

fn jing_jar() -> Result<PathBuf, String> {
    if let Some(named) = std::env::var_os("JING_JAR").filter(|named| !named.is_empty()) {
        let jar = std::path::absolute(&named).ok().filter(|jar| jar.is_file());
        return jar.ok_or_else(|| format!("JING_JAR names {}, which is no file", named.display()));
    }
    let packaged =
        ["/usr/share/java/jing.jar", "/usr/local/share/java/jing.jar"].map(PathBuf::from);
    let prefixes =
        ["/opt/homebrew", "/usr/local", "/home/linuxbrew/.linuxbrew"].map(OsString::from);
    let brewed = std::env::var_os("HOMEBREW_PREFIX").into_iter().chain(prefixes);
    let mut places =
        packaged.into_iter().chain(brewed.flat_map(|prefix| brewed_jars(prefix.as_ref())));
    places.find(|jar| jar.is_file()).ok_or(GET_JING.into())
}

/// Homebrew unpacks Jing's release, whose folder has the version in its name.
fn brewed_jars(prefix: &Path) -> Vec<PathBuf> {
    let releases = entries(&prefix.join("opt/jing-trang/libexec"));
    releases.iter().map(|release| release.join("bin/jing.jar")).collect()
}

/// RPM packages keep Jing's datatype interfaces in a jar of their own.
fn class_path(jar: &Path) -> io::Result<OsString> {
    let beside =
        ["relaxngDatatype.jar", "xml-commons-resolver.jar"].map(|name| jar.with_file_name(name));
    let jars = std::iter::once(jar.into()).chain(beside.into_iter().filter(|jar| jar.is_file()));
    std::env::join_paths(jars).map_err(io::Error::other)
}

/// A JVM refuses to start with two collectors, or with a heap that starts above its limit.
fn is_tuned_by_user() -> bool {
    let options = ["JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"].map(std::env::var_os);
    options.iter().flatten().any(|options| {
        let options = options.to_string_lossy();
        options.contains("-X") || options.split_whitespace().any(|word| word.starts_with('@'))
    })
}

fn command(folder: &Path, jar: Option<&Path>) -> io::Result<Command> {
    let host = folder.join("Host.java");
    let jing = jar.map_or("", |_| include_str!("JingJudge.java"));
    std::fs::write(&host, [include_str!("Host.java"), jing].concat())?;
    let mut command = Command::new("java");
    // A run is short, so starting quickly matters more than peak speed.
    command.args(["-XX:TieredStopAtLevel=1", "-XX:-UsePerfData", "-Xss16m"]);
    if !is_tuned_by_user() {
        // What a JVM reserves by default does not fit in an address space of 1 GB.
        command.args(["-XX:+UseSerialGC", "-Xmx400m"]);
        command.args(["-XX:CompressedClassSpaceSize=32m", "-XX:ReservedCodeCacheSize=32m"]);
    }
    command.env("MALLOC_ARENA_MAX", "1");
    command.arg("-cp").arg(jar.map_or(Ok(folder.into()), class_path)?).arg(host);
    Ok(command)
}

pub struct Machine {
    program: Result<Arc<Program>, Failure>,
    jing: Result<PathBuf, String>,
}

impl Machine {
    /// Jing is left out unless it is wanted, so that a broken jar costs nothing else.
    pub fn start(wanted: &[EngineName]) -> Self {
        let jing = jing_jar();
        let jar = jing.as_deref().ok().filter(|_| wanted.contains(&EngineName::Jing));
        Self { program: Program::start("the JVM".into(), |folder| command(folder, jar)), jing }
    }

    pub fn engine(&self, name: EngineName) -> JavaEngine {
        let served = match (&self.program, &self.jing) {
            (Err(Failure::NotFound), _) => Err(format!("java was not found; {GET_JAVA}")),
            (Err(Failure::Other(why)), _) => Err(why.clone()),
            (_, Err(why)) if name == EngineName::Jing => Err(why.clone()),
            (Ok(program), _) => Ok(Served::by(program.clone())),
        };
        JavaEngine { name, served }
    }
}

pub struct JavaEngine {
    name: EngineName,
    served: Result<Served, String>,
}

impl Engine for JavaEngine {
    fn version(&self) -> Result<String, String> {
        let greeting = self.served.as_ref()?.program.greeting().map_err(|why| {
            // These are Java's own words when it cannot compile the host.
            let is_runtime = ["jdk.compiler", "Could not find or load main class"];
            match is_runtime.iter().any(|words| why.contains(words)) {
                true => format!("{why}; it is only a runtime or too old, so {GET_JAVA}"),
                false => why,
            }
        })?;
        let syntax = if self.name == EngineName::Jing { Syntax::Rng } else { Syntax::Xsd };
        let found = greeting.iter().find(|(own, _)| *own == syntax);
        found.map(|(_, version)| version.clone()).ok_or("the JVM does not offer it".into())
    }

    fn load(&self, schema: &Arc<Schema>) -> Result<Box<dyn Judge>, String> {
        if self.name == EngineName::Xerces {
            counts::check_for_xerces(schema.files.iter().map(|file| &*file.text))?;
        }
        self.served.as_ref()?.load(schema)
    }
}

#[test]
fn the_jar_is_found_where_homebrew_puts_it() {
    let prefix = tempfile::tempdir().unwrap();
    let jar = prefix.path().join("opt/jing-trang/libexec/jing-20241231/bin/jing.jar");
    std::fs::create_dir_all(jar.parent().unwrap()).unwrap();
    assert_eq!(brewed_jars(prefix.path()), [jar]);
}
