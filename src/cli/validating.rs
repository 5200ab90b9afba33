//! `validate`.

use super::arguments::Validate;
use super::{Exit, informing, loading, print, tell};
use crate::files::Error;
use crate::lost::checker::{LostChecker, Schemas};
use crate::lost::rules;
use crate::report::{self, Colour, Format, Warnings};
use crate::validate::{Keep, SchemaChecker, check_paths};

pub fn validate(arguments: &Validate) -> Result<Exit, Error> {
    for code in &arguments.allow {
        if !rules::can_be_allowed(informing::rule(code)?) {
            tell(
                "warning",
                &format!(
                    "--allow {code} has no effect: only rules can be switched off, not a schema's verdict"
                ),
            );
        }
    }
    let keep = if matches!(arguments.format, Format::Text | Format::Sarif) {
        Keep::Remarkable
    } else {
        Keep::All
    };
    let run = match &arguments.schema {
        Some(path) => {
            let schema = loading::one(path, &arguments.loading)?;
            check_paths(&arguments.paths, keep, || SchemaChecker::new(&schema))
        }
        None => {
            let schemas = Schemas::bundled(&arguments.errata.selection);
            check_paths(&arguments.paths, keep, || LostChecker::new(&schemas, &arguments.allow))
        }
    };
    let warnings = if arguments.deny_warnings { Warnings::Denied } else { Warnings::Allowed };
    let is_terminal = std::io::IsTerminal::is_terminal(&std::io::stdout());
    let is_wanted = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
    print(&report::of_validation(
        &run,
        &rules::all().collect::<Vec<_>>(),
        arguments.format,
        warnings,
        if is_terminal && is_wanted { Colour::On } else { Colour::Off },
    ))?;

    let tally = run.tally;
    if tally.judged() == 0 {
        let first = run.files.iter().find_map(|file| {
            Some(format!(
                "{}: {}",
                file.source,
                file.messages
                    .first()?
                    .diagnostics
                    .iter()
                    .find(|diagnostic| diagnostic.code == crate::diagnostic::UNREADABLE.code)?
                    .message
            ))
        });
        let paths = arguments.paths.iter().map(|path| path.display());
        return Err(Error(
            first.unwrap_or_else(|| format!("no message was found in {}", crate::words::or(paths))),
        ));
    }
    Ok(if tally.errors > 0 || (warnings == Warnings::Denied && tally.warnings > 0) {
        Exit::Findings
    } else {
        Exit::Clean
    })
}
