//! Reports. Text, Markdown and HTML render one outline; JUnit and SARIF render one list of results.

mod comparison;
mod html;
mod json;
mod junit;
mod lineup;
mod markdown;
mod outline;
mod reproduce;
mod results;
mod sarif;
mod snippets;
mod text;
mod validation;

pub use comparison::Detail;
pub use reproduce::write_evidence;
pub use snippets::Colour;
pub use text::{harmless, wrap};

use crate::diagnostic::Rule;
use crate::finding::Report;
use crate::validate::Run;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
    Markdown,
    Junit,
    Sarif,
    Html,
}

impl Format {
    pub fn extension(self) -> &'static str {
        ["txt", "json", "md", "junit", "sarif", "html"][self as usize]
    }
}

/// Whether a warning fails a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Warnings {
    Allowed,
    Denied,
}

/// Only the text format leaves anything out.
pub fn of_comparison(report: &Report, format: Format, detail: Detail) -> String {
    match format {
        Format::Text => text::render(&comparison::outline(report, detail)),
        Format::Markdown => markdown::render(&comparison::outline(report, Detail::All)),
        Format::Html => html::render(&comparison::outline(report, Detail::All)),
        Format::Json => json::of_comparison(report),
        Format::Junit => junit::render("comparison", &results::of_comparison(report)),
        Format::Sarif => sarif::render(&results::of_comparison(report)),
    }
}

pub fn of_validation(
    run: &Run,
    rules: &[&Rule],
    format: Format,
    warnings: Warnings,
    colour: Colour,
) -> String {
    match format {
        Format::Text => validation::text(run, colour),
        Format::Markdown => markdown::render(&validation::outline(run)),
        Format::Html => html::render(&validation::outline(run)),
        Format::Json => json::of_validation(run),
        Format::Junit => junit::render("validation", &results::of_validation(run, rules, warnings)),
        Format::Sarif => sarif::render(&results::of_validation(run, rules, warnings)),
    }
}
