//! Reports. Text, Markdown and HTML render one outline; JUnit and SARIF render one list of results.
//!
//! Each renderer escapes all text as it writes it, so a user's text stays text. None decides what is
//! a finding, or whether it is new.

mod account;
mod comparison;
mod html;
mod json;
mod junit;
mod lineup;
mod mail;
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

/// A comparison can also be written as a review.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum ComparisonFormat {
    Text,
    Json,
    Markdown,
    Junit,
    Sarif,
    Html,
    Mail,
}

impl ComparisonFormat {
    pub fn extension(self) -> &'static str {
        ["txt", "json", "md", "junit", "sarif", "html", "txt"][self as usize]
    }
}

/// Whether a warning fails a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Warnings {
    Allowed,
    Denied,
}

/// Only the text format and the mail leave anything out.
pub fn of_comparison(report: &Report, format: ComparisonFormat, detail: Detail) -> String {
    match format {
        ComparisonFormat::Text => text::render(&comparison::outline(report, detail)),
        ComparisonFormat::Markdown => markdown::render(&comparison::outline(report, Detail::All)),
        ComparisonFormat::Html => html::render(&comparison::outline(report, Detail::All)),
        ComparisonFormat::Json => json::of_comparison(report),
        ComparisonFormat::Junit => junit::render("comparison", &results::of_comparison(report)),
        ComparisonFormat::Sarif => sarif::render(&results::of_comparison(report)),
        ComparisonFormat::Mail => mail::render(report),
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
