//! Xerces and Jing, in one JVM that lives as long as the run.

use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::{Engine, EngineName, Judge, Verdict, patience};
use crate::schema::Schema;

const GET_JAVA: &str = "install a JDK, 11 or later (Debian: apt-get install default-jdk-headless)";
const GET_JING: &str = "jing.jar was not found; install Jing (Debian: apt-get install jing) or name the jar in JING_JAR";

fn jing_jar() -> Option<PathBuf> {
    let usual = [
        "/usr/share/java/jing.jar",
        "/usr/local/share/java/jing.jar",
        "/opt/homebrew/opt/jing-trang/libexec/jing.jar",
    ];
    let places = std::env::var_os("JING_JAR")
        .map_or(usual.map(PathBuf::from).into(), |named| vec![PathBuf::from(named)]);
    places.into_iter().find(|jar| jar.is_file())
}

struct Process {
    child: Child,
    requests: Sender<Vec<u8>>,
    answers: Receiver<String>,
    _source: tempfile::TempDir,
}

impl Process {
    fn spawn() -> std::io::Result<Self> {
        let source = tempfile::tempdir()?;
        let (host, jar) = (source.path().join("Host.java"), jing_jar());
        std::fs::write(
            &host,
            [
                include_str!("Host.java"),
                jar.as_ref().map_or("", |_| include_str!("JingJudge.java")),
            ]
            .concat(),
        )?;
        let mut command = Command::new("java");
        // A run is short, so starting quickly matters more than peak speed.
        command.args([
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-XX:-UsePerfData",
            "-Xss16m",
            "-Djdk.xml.maxOccurLimit=0",
        ]);
        // What a JVM reserves by default does not fit in an address space of 1 GB.
        command
            .args(["-Xmx400m", "-XX:CompressedClassSpaceSize=32m", "-XX:ReservedCodeCacheSize=32m"])
            .env("MALLOC_ARENA_MAX", "1");
        command
            .arg("-cp")
            .arg(jar.as_deref().unwrap_or(source.path()))
            .arg(host)
            .current_dir(source.path());
        // A group of its own lets a wrapper script be stopped together with the JVM under it.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;

        // Pipes block, so threads work them and the caller can give up on a JVM that hangs.
        let ((requests, to_send), (received, answers)) = (channel::<Vec<u8>>(), channel());
        if let (Some(mut input), Some(output)) = (child.stdin.take(), child.stdout.take()) {
            std::thread::spawn(move || {
                to_send.iter().try_for_each(|request| input.write_all(&request))
            });
            std::thread::spawn(move || {
                BufReader::new(output)
                    .lines()
                    .map_while(Result::ok)
                    .try_for_each(|line| received.send(line))
            });
        }
        Ok(Self { child, requests, answers, _source: source })
    }

    /// The next line of the protocol. The JVM may print warnings of its own between them.
    fn answer(&self) -> Result<String, String> {
        let deadline = std::time::Instant::now() + patience();
        loop {
            match self
                .answers
                .recv_timeout(deadline.saturating_duration_since(std::time::Instant::now()))
            {
                Ok(line)
                    if ["ready ", "ok ", "error "].iter().any(|word| line.starts_with(word)) =>
                {
                    return Ok(line);
                }
                Ok(_) if std::time::Instant::now() < deadline => {}
                Err(RecvTimeoutError::Disconnected) => return Err("the JVM died".into()),
                _ => {
                    return Err(format!(
                        "the JVM hung for {} s and was stopped",
                        patience().as_secs()
                    ));
                }
            }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        #[cfg(unix)]
        let _ = rustix::process::kill_process_group(
            rustix::process::Pid::from_child(&self.child),
            rustix::process::Signal::KILL,
        );
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub struct Machine {
    /// The process, or what became of it.
    process: Mutex<Result<Process, String>>,
    greeting: OnceLock<Result<String, String>>,
}

impl Machine {
    pub fn start() -> Arc<Self> {
        let process = Process::spawn().map_err(|error| match error.kind() {
            std::io::ErrorKind::NotFound => format!("java was not found; {GET_JAVA}"),
            _ => format!("java could not be started: {error}"),
        });
        Arc::new(Self { process: Mutex::new(process), greeting: OnceLock::new() })
    }

    fn exchange(&self, request: Vec<u8>) -> Result<String, String> {
        let mut state = self.process.lock().unwrap_or_else(PoisonError::into_inner);
        let process = state.as_ref().map_err(Clone::clone)?;
        let _ = process.requests.send(request);
        let answer = process.answer().inspect_err(|why| *state = Err(why.clone()))?;
        match answer.split_once(' ') {
            Some(("error", why)) => Err(why.into()),
            split => Ok(split.map_or("", |(_, rest)| rest).into()),
        }
    }
}

fn push_text(request: &mut Vec<u8>, text: &str) {
    request.extend(format!("{}\n{text}", text.len()).bytes());
}

pub struct JavaEngine {
    pub name: EngineName,
    pub machine: Arc<Machine>,
}

impl Engine for JavaEngine {
    fn version(&self) -> Result<String, String> {
        let greet = || {
            self.machine.exchange(Vec::new()).map_err(|why| {
                if why.ends_with("died") {
                    format!("{why} as it started; if it is only a runtime, {GET_JAVA}")
                } else {
                    why
                }
            })
        };
        let greeting = self.machine.greeting.get_or_init(greet).clone()?;
        match (self.name, greeting.split_once('\t').unwrap_or((&greeting, ""))) {
            (EngineName::Jing, (_, "")) => Err(GET_JING.into()),
            (EngineName::Jing, (_, version)) | (_, (version, _)) => Ok(version.into()),
        }
    }

    fn load(&self, schema: &Arc<Schema>) -> Result<Box<dyn Judge>, String> {
        let mut request = format!("load {} {}\n", self.name.id(), schema.files.len()).into_bytes();
        for file in &schema.files {
            request.extend(format!("{}\n", file.name).bytes());
            push_text(&mut request, &file.text);
        }
        Ok(Box::new(Loaded {
            handle: self.machine.exchange(request)?,
            machine: self.machine.clone(),
        }))
    }
}

struct Loaded {
    machine: Arc<Machine>,
    handle: String,
}

impl Judge for Loaded {
    fn judge(&self, documents: &[&str]) -> Result<Vec<Verdict>, String> {
        let mut verdicts = Vec::new();
        for batch in documents.chunks(500) {
            let mut request = format!("judge {} {}\n", self.handle, batch.len()).into_bytes();
            batch.iter().for_each(|document| push_text(&mut request, document));
            let answer = self.machine.exchange(request)?;
            if answer.len() != batch.len() {
                return Err("the JVM gave an answer that does not fit the question".into());
            }
            verdicts.extend(answer.chars().map(|mark| mark.to_digit(2).map(|bit| bit == 1)));
        }
        Ok(verdicts)
    }
}
