//! A user's own validator. It is asked, and has no say.

use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use super::program::{Failure, Program, Served};
use super::{Engine, EngineName, Judge, Verdict};
use crate::schema::Schema;

/// `NAME=PROGRAM`, as `--engine-command` takes it.
#[derive(Clone, Debug)]
pub struct EngineCommand {
    /// It lives as long as the process, like the other engines' names.
    pub name: &'static str,
    program: String,
    arguments: Vec<String>,
}

impl std::str::FromStr for EngineCommand {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, line) = text.split_once('=').ok_or("write it as NAME=PROGRAM")?;
        if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
        {
            return Err("a name is made of letters, digits, `-`, `_` and `.`".into());
        }
        if <EngineName as clap::ValueEnum>::from_str(name, true).is_ok() {
            return Err(format!("{name} is the name of a built-in engine; choose another"));
        }
        let words =
            if Path::new(line).is_file() { Some(vec![line.into()]) } else { shlex::split(line) };
        let mut words = words.ok_or("a quote in the program is not closed")?.into_iter();
        let program = words.next().ok_or("the program is missing after `=`")?;
        Ok(Self { name: String::from(name).leak(), program, arguments: words.collect() })
    }
}

pub struct Custom(Result<Served, String>);

impl Custom {
    pub fn start(EngineCommand { program, arguments, .. }: &EngineCommand) -> Self {
        let mut command = Command::new(program);
        command.args(arguments);
        let started = Program::start(program.clone(), |_| Ok(command));
        Self(started.map(Served::by).map_err(|failure| match failure {
            Failure::NotFound if Path::new(program).is_file() && !program.contains('/') => {
                format!("{program} is not on the PATH; write ./{program} for the file here")
            }
            Failure::NotFound => format!("{program} was not found"),
            Failure::Other(why) => why,
        }))
    }
}

impl Engine for Custom {
    fn version(&self) -> Result<String, String> {
        let first = self.0.as_ref()?.program.greeting()?.first();
        first.map(|(_, version)| version.clone()).ok_or("it names no language that it reads".into())
    }

    fn reads(&self, schema: &Schema) -> bool {
        self.0.as_ref().is_ok_and(|served| served.reads(schema))
    }

    fn load(&self, schema: &Arc<Schema>) -> Result<Box<dyn Judge>, String> {
        Ok(Box::new(AskedOnceMore(self.0.as_ref()?.load(schema)?)))
    }
}

/// A second answer shows only when the next question is asked. So each round ends with a spare
/// question, and no verdict counts until the program is seen to have gone on from it.
struct AskedOnceMore(Box<dyn Judge>);

impl Judge for AskedOnceMore {
    fn judge(&self, documents: &[&str]) -> Result<Vec<Verdict>, String> {
        let spare = documents.iter().min_by_key(|document| document.len());
        let mut verdicts = self.0.judge(&[documents, spare.copied().as_slice()].concat())?;
        verdicts.truncate(documents.len());
        Ok(verdicts)
    }
}
