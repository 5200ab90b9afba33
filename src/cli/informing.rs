//! `explain`, `engines` and `completions`.

use clap::CommandFactory;

use super::arguments::Cli;
use super::{Exit, print};
use crate::diagnostic::Rule;
use crate::engine::{EngineName, Engines, Status};
use crate::files::Error;
use crate::lost::rules;
use crate::report::wrap;
use crate::schema::Language;
use crate::words;

pub fn rule(code: &str) -> Result<&'static Rule, Error> {
    rules::all().find(|rule| rule.code == code).ok_or_else(|| {
        let hint = words::nearest(code, rules::all().map(|rule| rule.code))
            .map_or("`lostcheck explain` lists them".into(), |meant| {
                format!("did you mean {meant}?")
            });
        Error(format!("there is no code \"{code}\"; {hint}"))
    })
}

pub fn explain(code: Option<&str>) -> Result<Exit, Error> {
    let text = match code.map(rule).transpose()? {
        Some(rule) => format!(
            "{}[{}]\n\n{}\nSee {}.\n",
            rule.severity,
            rule.code,
            wrap("", rule.explanation),
            rule.section
        ),
        None => rules::all()
            .map(|rule| {
                format!("{:<29}{:<9}{}\n", rule.code, rule.severity.to_string(), rule.section)
            })
            .collect(),
    };
    print(&text).map(|()| Exit::Clean)
}

pub fn engines() -> Result<Exit, Error> {
    let line = |Status { name, version, problems }| {
        let languages = [Language::Xsd, Language::RelaxNg]
            .into_iter()
            .filter(|&language| name.reads(language))
            .map(Language::name);
        let state = version.map_or_else(
            || format!("missing: {}", problems.join("; ")),
            |version| format!("present, {version}"),
        );
        format!("{:<11}{:<18}{state}\n", name.id(), words::and(languages))
    };
    print(&Engines::start(&EngineName::ALL).statuses().into_iter().map(line).collect::<String>())
        .map(|()| Exit::Clean)
}

pub fn completions(shell: clap_complete::Shell) -> Result<Exit, Error> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "lostcheck", &mut script);
    print(&String::from_utf8_lossy(&script)).map(|()| Exit::Clean)
}
