//! Engines that are another program: the JVM with Xerces and Jing, or a user's own validator.

use std::io;
use std::path::PathBuf;
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use tempfile::TempDir;

use super::process::{Breakdown, Process};
use super::protocol::{self, Answer, Syntax};
use super::{Judge, Verdict, lock, patience};
use crate::schema::{Language, Schema};
use crate::source::SchemaFile;

/// Each syntax that a program reads, with the version of the validator for it.
type Greeting = Vec<(Syntax, String)>;

/// Why a program did not start.
pub enum Failure {
    NotFound,
    Other(String),
}

struct Running {
    process: Process,
    has_greeted: bool,
    loaded: Vec<usize>,
    /// How many documents it has been sent. No number is used twice, so that a late or repeated
    /// answer cannot pass for the answer to another question.
    asked: usize,
}

struct State {
    command: Command,
    /// None once it has died or been stopped. Another engine that it serves may start it again.
    running: Option<Running>,
}

pub struct Program {
    /// What messages call it.
    title: String,
    state: Mutex<State>,
    greeting: OnceLock<Result<Greeting, String>>,
    schemas: AtomicUsize,
    /// Holds the copies of the schemas. It comes last, so that it outlives the process.
    folder: TempDir,
}

impl Program {
    /// Starts it without waiting for it. `command` may put files into the folder that it is given.
    pub fn start(
        title: String,
        command: impl FnOnce(&std::path::Path) -> io::Result<Command>,
    ) -> Result<Arc<Self>, Failure> {
        let failed = |error| Failure::Other(format!("{title} could not be started: {error}"));
        let folder = tempfile::tempdir().map_err(failed)?;
        let mut command = command(folder.path()).map_err(failed)?;
        let running = Running::spawn(&mut command).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => Failure::NotFound,
            _ => failed(error),
        })?;
        let state = Mutex::new(State { command, running: Some(running) });
        Ok(Arc::new(Self { title, state, greeting: OnceLock::new(), schemas: 0.into(), folder }))
    }

    pub fn greeting(&self) -> Result<&Greeting, String> {
        let greet = || self.talk(" as it started", Running::greet);
        self.greeting.get_or_init(greet).as_ref().map_err(Clone::clone)
    }

    /// Runs one exchange. If that breaks down, the process is stopped.
    fn talk<T>(
        &self,
        when: &str,
        exchange: impl FnOnce(&mut Running) -> Result<T, Breakdown>,
    ) -> Result<T, String> {
        let (mut state, title) = (lock(&self.state), &self.title);
        let mut running = match state.running.take() {
            Some(running) => running,
            None => Running::spawn(&mut state.command)
                .map_err(|error| format!("{title} could not be started again: {error}"))?,
        };
        let what = match exchange(&mut running) {
            Ok(result) => {
                state.running = Some(running);
                return Ok(result);
            }
            Err(Breakdown::Died) => format!("died{when}"),
            Err(Breakdown::Hung) => {
                format!("hung for {} s{when} and was stopped", patience().as_secs())
            }
            Err(Breakdown::OutOfTurn) => {
                format!("broke the protocol{when} with an answer that does not fit the question")
            }
            Err(Breakdown::AnsweredTwice) => "broke the protocol by answering twice".into(),
            Err(Breakdown::Version(version)) => {
                format!("speaks version {version} of the protocol, not {}", protocol::VERSION)
            }
        };
        Err(match self.without_folder(&running.process.last_words()) {
            words if words.is_empty() => format!("{title} {what}"),
            words => format!("{title} {what}; it said: {words}"),
        })
    }

    /// Reports are the same in every run, and the folder's name is not.
    fn without_folder(&self, text: &str) -> String {
        let folder = format!("{}{}", self.folder.path().display(), std::path::MAIN_SEPARATOR);
        let mut pieces = text.split(&folder);
        let first = pieces.next().unwrap_or("");
        let names = pieces.map(|rest| rest.trim_start_matches(|c: char| c.is_ascii_digit()));
        std::iter::once(first)
            .chain(names.map(|name| name.trim_start_matches(['/', '\\'])))
            .collect()
    }
}

impl Running {
    fn spawn(command: &mut Command) -> io::Result<Self> {
        let process = Process::spawn(command)?;
        Ok(Self { process, has_greeted: false, loaded: Vec::new(), asked: 0 })
    }

    fn greet(&mut self) -> Result<Greeting, Breakdown> {
        let mut greeting = Greeting::new();
        while !self.has_greeted {
            match self.process.answer()? {
                Answer::Reads(syntax, version)
                    if greeting.iter().all(|(own, _)| *own != syntax) =>
                {
                    greeting.push((syntax, version));
                }
                Answer::Ready(protocol::VERSION) => self.has_greeted = true,
                Answer::Ready(other) => return Err(Breakdown::Version(other)),
                _ => return Err(Breakdown::OutOfTurn),
            }
        }
        Ok(greeting)
    }

    /// The inner error is the program's reason for refusing the schema.
    fn load(&mut self, copy: &OnDisk) -> Result<Result<(), String>, Breakdown> {
        self.greet()?;
        if self.loaded.contains(&copy.number) {
            return Ok(Ok(()));
        }
        self.process.send(protocol::load(copy.number, copy.syntax, &copy.main));
        match self.process.answer()? {
            Answer::Loaded(number, outcome) if number == copy.number => {
                Ok(outcome.inspect(|()| self.loaded.push(number)))
            }
            other => Err(self.misfit(&other, self.asked)),
        }
    }

    fn judge(&mut self, copy: &OnDisk, documents: &[&str]) -> Result<Vec<Verdict>, Breakdown> {
        self.load(copy)?.map_err(|_| Breakdown::OutOfTurn)?;
        let numbers = self.asked..self.asked + documents.len();
        self.asked = numbers.end;
        let request = |(number, text): (usize, &&str)| protocol::judge(number, copy.number, text);
        self.process.send(numbers.clone().zip(documents).map(request).collect::<Vec<_>>().concat());
        let verdict = |asked| match self.process.answer()? {
            Answer::Judged(number, verdict) if number == asked => Ok(verdict),
            other => Err(self.misfit(&other, asked)),
        };
        numbers.map(verdict).collect()
    }

    /// What is wrong with an unexpected answer, after `judged` documents have had theirs.
    fn misfit(&self, answer: &Answer, judged: usize) -> Breakdown {
        match answer {
            Answer::Loaded(number, _) if self.loaded.contains(number) => Breakdown::AnsweredTwice,
            Answer::Judged(number, _) if *number < judged => Breakdown::AnsweredTwice,
            _ => Breakdown::OutOfTurn,
        }
    }
}

/// A schema as files that a program can read.
struct OnDisk {
    number: usize,
    syntax: Syntax,
    main: PathBuf,
}

/// One engine that a program serves.
#[derive(Clone)]
pub struct Served {
    pub program: Arc<Program>,
    /// What went wrong once. It is not asked again, so that a run waits for it once at most.
    failure: Arc<Mutex<Option<String>>>,
}

impl Served {
    pub fn by(program: Arc<Program>) -> Self {
        Self { program, failure: Arc::default() }
    }

    fn talk<T>(
        &self,
        exchange: impl FnOnce(&mut Running) -> Result<T, Breakdown>,
    ) -> Result<T, String> {
        let mut failure = lock(&self.failure);
        failure.clone().map_or(Ok(()), Err)?;
        self.program.talk("", exchange).inspect_err(|why| *failure = Some(why.clone()))
    }

    /// The first form of `schema` that the program reads, and the file to load.
    fn form_of<'s>(&self, schema: &'s Schema) -> Option<(Syntax, &'s SchemaFile)> {
        let (main, in_xml) = (&schema.files[0], SchemaFile::main_in_xml(&schema.files));
        let forms = match schema.language {
            Language::Xsd if schema.needs_xsd_1_1() => vec![(Syntax::Xsd1_1, main)],
            Language::Xsd => vec![(Syntax::Xsd, main), (Syntax::Xsd1_1, main)],
            Language::RelaxNg if main.name == in_xml.name => vec![(Syntax::Rng, main)],
            Language::RelaxNg => vec![(Syntax::Rnc, main), (Syntax::Rng, in_xml)],
        };
        let greeting = self.program.greeting().ok()?;
        forms.into_iter().find(|(form, _)| greeting.iter().any(|(own, _)| own == form))
    }

    pub fn reads(&self, schema: &Schema) -> bool {
        self.form_of(schema).is_some()
    }

    pub fn load(&self, schema: &Schema) -> Result<Box<dyn Judge>, String> {
        let (syntax, main) =
            self.form_of(schema).ok_or("it does not read the schema's language")?;
        let number = self.program.schemas.fetch_add(1, Ordering::Relaxed);
        let folder = self.program.folder.path().join(number.to_string());
        let write = |file: &SchemaFile| std::fs::write(folder.join(&file.name), &file.text);
        std::fs::create_dir(&folder)
            .and_then(|()| schema.files.iter().try_for_each(write))
            .map_err(|error| format!("its copy could not be written: {error}"))?;
        let copy = OnDisk { number, syntax, main: folder.join(&main.name) };
        self.talk(|running| running.load(&copy))?
            .map_err(|why| self.program.without_folder(&why))?;
        Ok(Box::new((self.clone(), copy)))
    }
}

impl Judge for (Served, OnDisk) {
    fn judge(&self, documents: &[&str]) -> Result<Vec<Verdict>, String> {
        const BATCH: usize = 500;
        let (engine, copy) = self;
        let batches =
            documents.chunks(BATCH).map(|batch| engine.talk(|running| running.judge(copy, batch)));
        Ok(batches.collect::<Result<Vec<_>, _>>()?.concat())
    }
}
