//! The command-line tool: a file for each command, which loads the operands, runs the job and
//! turns its report into an exit status. Nothing below it prints or exits, and it decides no verdict.

mod arguments;
mod checking;
mod comparing;
mod exporting;
mod fixing;
mod informing;
mod loading;
mod running;
mod validating;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use clap::Parser;

use crate::files::Error;
use crate::limits;
use crate::report::harmless;
use arguments::{Cli, Command};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    Clean = 0,
    Findings = 1,
    CouldNotRun = 2,
    Undecided = 3,
}

/// Runs the tool with the process's arguments.
pub fn main() -> ExitCode {
    let command = Cli::parse().command;
    let worker = std::thread::Builder::new().stack_size(limits::STACK_BYTES).spawn(|| run(command));
    let exit = match worker.map(|worker| worker.join()) {
        Ok(Ok(Ok(exit))) => exit,
        Ok(Ok(Err(error))) => fail(&error.to_string()),
        Ok(Err(_)) => fail("this is a fault in lostcheck; please report it with the input"),
        Err(error) => fail(&format!("could not start a thread: {error}")),
    };
    ExitCode::from(exit as u8)
}

fn run(command: Command) -> Result<Exit, Error> {
    // One message needs no pool, and should not wait for one.
    if !matches!(&command, Command::Validate(validate) if matches!(&*validate.paths, [only] if !only.is_dir()))
    {
        rayon::ThreadPoolBuilder::new()
            .stack_size(limits::STACK_BYTES)
            .build_global()
            .map_err(|error| Error(format!("could not start threads: {error}")))?;
    }
    match command {
        Command::Check(arguments) => checking::check(arguments),
        Command::Compare(arguments) => comparing::compare(arguments),
        Command::Validate(arguments) => validating::validate(&arguments),
        Command::Generate(arguments) => exporting::generate(&arguments),
        Command::Extract { document, out } => exporting::extract(&document, &out),
        Command::Explain { code } => informing::explain(code.as_deref()),
        Command::Engines => informing::engines(),
        Command::Completions { shell } => informing::completions(shell),
    }
}

fn fail(why: &str) -> Exit {
    tell("error", why);
    Exit::CouldNotRun
}

/// Standard error may be closed too, and then there is nobody to tell.
fn tell(level: &str, what: &str) {
    let _ = writeln!(std::io::stderr(), "{level}: {}", harmless(what));
}

/// A reader that has seen enough is no failure, and leaves the exit status as it is.
fn print(text: &str) -> Result<(), Error> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error(format!("standard output: {error}")))
        }
        _ => Ok(()),
    }
}
