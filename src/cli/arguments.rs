//! The command line.

use std::path::PathBuf;
use std::sync::Arc;

use clap::{Args, Parser, Subcommand};

use crate::engine::{EngineCommand, EngineName};
use crate::files::Error;
use crate::finding::Requirement;
use crate::generate::{BUDGET, DEFAULT_SEED};
use crate::lost::errata::Selection;
use crate::report::{ComparisonFormat, Format};
use crate::side::Pair;
use crate::source::Catalogs;

/// Compares the schemas of LoST (RFC 5222), and validates LoST messages.
#[derive(Parser)]
#[command(
    name = "lostcheck",
    version,
    after_help = "Examples:
  lostcheck check                        the bundled draft against the RFC
  lostcheck validate request.xml         what is wrong with a message
  lostcheck compare old.xsd new.xsd      is the new schema backward compatible?

Exit status:
  0  nothing to report, or all of it in the baseline
  1  findings, or invalid messages
  2  could not run
  3  no new difference, but something is undecided"
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Test the draft's XSD against the RFC's RELAX NG, and audit both documents
    #[command(after_help = "Examples:
  lostcheck check
  lostcheck check --draft draft-19.xml --format markdown > review.md
  lostcheck check --draft draft-19.xml --baseline baseline.json
  lostcheck check --errata none --out evidence")]
    Check(Check),
    /// Prove two XSD, RNG or RNC schemas equivalent, or list their differences
    #[command(after_help = "Examples:
  lostcheck compare old.xsd new.xsd
  lostcheck compare old.xsd new.xsd --require backward
  lostcheck compare standard.rnc vendor.xsd --root order --ignore-xsi")]
    Compare(Compare),
    /// Validate LoST messages in files, folders, saved HTTP or packet captures
    #[command(after_help = "Examples:
  lostcheck validate request.xml
  lostcheck validate traffic.pcap messages/ --deny-warnings
  lostcheck validate --schema order.rnc order.xml
  lostcheck validate - < response.http")]
    Validate(Validate),
    /// Write valid messages and near misses, with a manifest of their verdicts
    #[command(after_help = "Example:\n  lostcheck generate --out corpus --count 500")]
    Generate(Generate),
    /// Write the schemas and examples of a draft or an RFC to files
    #[command(after_help = "Example:\n  lostcheck extract rfc5222.txt --out rfc5222")]
    Extract {
        /// xml2rfc XML, kramdown-rfc Markdown, or paginated or plain text
        document: PathBuf,
        /// The folder to write to
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
    /// Explain a diagnostic's code, or list all codes
    #[command(after_help = "Example:\n  lostcheck explain polygon-ring")]
    Explain {
        /// Such as polygon-ring
        code: Option<String>,
    },
    /// List the validators that are present, and how to get the others
    Engines,
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  lostcheck completions bash > ~/.local/share/bash-completion/completions/lostcheck"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Errata {
    /// The errata of RFC 5222 to apply: none, verified, all, or numbers such as 4174,8200
    #[arg(long = "errata", value_name = "WHICH", default_value = "verified")]
    pub selection: Selection,
}

#[derive(Args)]
pub struct EngineChoice {
    /// The validators to run beside lostcheck's own [default: all that are present]
    #[arg(long = "engines", value_name = "LIST", value_delimiter = ',', default_values = EngineName::ALL.map(EngineName::id), hide_default_value = true)]
    pub wanted: Vec<EngineName>,
}

#[derive(Args)]
pub struct Loading {
    /// An OASIS XML catalog that maps addresses to local files; XML_CATALOG_FILES names more
    #[arg(long, value_name = "FILE")]
    catalog: Vec<PathBuf>,
}

impl Loading {
    pub fn catalogs(&self) -> Result<Arc<Catalogs>, Error> {
        let inherited = std::env::var("XML_CATALOG_FILES").unwrap_or_default();
        Catalogs::new(&self.catalog, &inherited).map(Arc::new)
    }
}

/// What `check` and `compare` have in common.
#[derive(Args)]
pub struct Reporting {
    #[command(flatten)]
    pub engines: EngineChoice,
    /// Have a validator of your own join the run, and report where it strays (see docs/engines.md)
    #[arg(long = "engine-command", value_name = "NAME=PROGRAM")]
    pub engine_commands: Vec<EngineCommand>,
    /// Which differences fail the run
    #[arg(long = "require", value_name = "WHAT", default_value = "equivalent")]
    pub requirement: Requirement,
    /// Fail only on findings that this file does not have
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// Write the current findings to the baseline
    #[arg(long, requires = "baseline")]
    pub update_baseline: bool,
    /// The seed of the generated corpus
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEED)]
    pub seed: u64,
    /// Write the report, witnesses, schemas, patches and commands to reproduce them
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Write a mended copy of the candidate XSD, or of its draft; a folder if it is in several files
    #[arg(long, value_name = "FILE", conflicts_with = "update_baseline")]
    pub fix: Option<PathBuf>,
    /// The form of the report
    #[arg(long, default_value = "text")]
    pub format: ComparisonFormat,
    /// Print every finding in full, however many there are
    #[arg(long)]
    pub all: bool,
    /// Log each stage, with the seconds since the start, to standard error
    #[arg(long)]
    pub verbose: bool,
}

#[derive(Args)]
pub struct Check {
    /// A draft to take the schemas from: xml2rfc XML, Markdown or text [default: the bundled -18]
    #[arg(long, value_name = "FILE", conflicts_with_all = ["xsd", "ext"])]
    pub draft: Option<PathBuf>,
    /// An XSD file in place of the draft's
    #[arg(long, value_name = "FILE")]
    pub xsd: Option<PathBuf>,
    /// An extension schema to go with --xsd
    #[arg(long, value_name = "FILE", requires = "xsd")]
    pub ext: Option<PathBuf>,
    /// The grammar that the extension schema is held to [default: what -18's text says]
    #[arg(long, value_name = "FILE")]
    pub ext_reference: Option<PathBuf>,
    /// An RFC to take the RELAX NG from [default: the bundled RFC 5222]
    #[arg(long, value_name = "FILE", conflicts_with = "rng")]
    pub rfc: Option<PathBuf>,
    /// A RELAX NG file, in either syntax, in place of the RFC's
    #[arg(long, value_name = "FILE")]
    pub rng: Option<PathBuf>,
    #[command(flatten)]
    pub errata: Errata,
    /// A folder of your own documents to run as well
    #[arg(long, value_name = "DIR")]
    pub corpus: Vec<PathBuf>,
    #[command(flatten)]
    pub loading: Loading,
    #[command(flatten)]
    pub reporting: Reporting,
}

#[derive(Args)]
pub struct Compare {
    /// The schema to measure against: XSD, RNG, RNC, or a draft or RFC that prints one
    pub reference: PathBuf,
    /// The schema to measure, in any of those forms
    pub candidate: PathBuf,
    /// Compare only documents with this root, as local or {namespace}local
    #[arg(long = "root", value_name = "NAME")]
    pub roots: Vec<String>,
    /// Compare only documents without xsi attributes
    #[arg(long)]
    pub ignore_xsi: bool,
    /// Take the reference's namespace OLD for the candidate's NEW
    #[arg(long = "map-namespace", value_name = "OLD=NEW", value_parser = namespace_change)]
    pub namespace_changes: Vec<Pair<String>>,
    /// How many documents to generate as a check on the proof [default: up to 14000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=500_000))]
    pub count: Option<u32>,
    #[command(flatten)]
    pub loading: Loading,
    #[command(flatten)]
    pub reporting: Reporting,
}

#[derive(Args)]
pub struct Validate {
    /// Files and folders, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Validate against this XSD, RNG, RNC or draft alone, with no LoST rules
    #[arg(long, value_name = "FILE")]
    pub schema: Option<PathBuf>,
    #[command(flatten)]
    pub loading: Loading,
    #[command(flatten)]
    pub errata: Errata,
    /// Switch off the rule with this code
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    pub allow: Vec<String>,
    /// Fail on warnings too
    #[arg(long)]
    pub deny_warnings: bool,
    /// The form of the report
    #[arg(long, default_value = "text")]
    pub format: Format,
}

#[derive(Args)]
pub struct Generate {
    /// The folder to write to
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// How many documents
    #[arg(long, value_name = "N", default_value_t = BUDGET.documents as u32, value_parser = clap::value_parser!(u32).range(1..=500_000))]
    pub count: u32,
    /// The same seed gives the same documents
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEED)]
    pub seed: u64,
    #[command(flatten)]
    pub errata: Errata,
    #[command(flatten)]
    pub engines: EngineChoice,
}

/// A namespace may hold `=` itself, so the mark is the first one that an absolute name follows.
fn namespace_change(text: &str) -> Result<Pair<String>, &'static str> {
    let mut splits = text.match_indices('=').map(|(at, _)| (&text[..at], &text[at + 1..]));
    let is_absolute =
        |name: &str| name.split_once(':').is_some_and(|(scheme, _)| !scheme.contains(['=', '/']));
    let (old, new) = splits
        .clone()
        .find(|(_, new)| is_absolute(new))
        .or(splits.next())
        .ok_or("expected OLD=NEW")?;
    Ok(Pair { reference: old.into(), candidate: new.into() })
}
