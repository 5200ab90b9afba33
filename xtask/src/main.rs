//! The project's tasks. They use the built `lostcheck` as its users do, so they need no system library.
//!
//! `tool` builds and runs the command, and `packages` and `python` install what a task needs. Each
//! other module is one task, or a folder of related ones.

mod bench;
mod browser;
mod docs;
mod mutants;
mod packages;
mod python;
mod shipping;
mod suites;
mod tool;

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, Parser, Subcommand};

use packages::{BROWSER, BUILD, DOCBOOK, JAVA, PATCH, Package, TIME, TSHARK, XMLLINT, XZ};
use shipping::{dist, install, workflows};
use suites::{captures, conformance, outside, releases, revisions};
use tool::{Profile, Tool, cargo, root, run};

/// The project's tasks. Each installs the packages that it lacks, or prints the command that does.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run the main job, against this repository's baseline
    #[command(disable_help_flag = true)]
    Check {
        /// Passed on to `lostcheck check`
        #[arg(allow_hyphen_values = true)]
        flags: Vec<OsString>,
    },
    /// Run the tests
    Test,
    /// Try seeded faults and harmless rewrites of both schemas
    Mutants,
    /// Run the RELAX NG and W3C test suites
    Conformance(Material),
    /// Check the specifications' documents, probes, samples and DocBook
    Outside(Material),
    /// Read captures, beside tshark
    Captures(Material),
    /// Compare published releases of public schemas
    Releases(Material),
    /// Try edits of the draft under a baseline
    Revisions(Material),
    /// Regenerate docs/report.md from the RFC and the draft
    Docs {
        #[command(flatten)]
        material: Material,
        /// Write nothing, and fail if the page is out of date
        #[arg(long)]
        check: bool,
    },
    /// Try the HTML report in Chromium
    Browser,
    /// Package the crate, install it elsewhere, and run it
    Install,
    /// Build the wheel and the archive, and test them
    Dist(Build),
    /// Lint the workflows, and try the GitHub action and the pre-commit hook
    Workflows(Build),
    /// Run ruff and mypy
    Python,
    /// Measure speed and memory beside other validators
    Bench {
        #[command(subcommand)]
        only: Option<Benchmark>,
    },
}

#[derive(Args)]
struct Material {
    /// The folder with the material, which is not in the repository
    path: PathBuf,
}

#[derive(Args)]
struct Build {
    /// The build to pack
    #[arg(long, value_enum, default_value_t = Profile::Release)]
    profile: Profile,
}

#[derive(Subcommand)]
enum Benchmark {
    /// Only the large documents
    Stream,
    /// Only the large capture and log
    Traffic,
    /// The published releases of public schemas
    Releases {
        #[command(flatten)]
        material: Material,
        /// Another build of lostcheck, to time beside this one
        earlier: Option<PathBuf>,
    },
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Check { flags } => check(&flags),
        Task::Test => test(),
        Task::Mutants => mutants::run(&tool(&[JAVA, XMLLINT])?),
        Task::Conformance(Material { path }) => conformance::run(&tool(&[XMLLINT, XZ])?, &path),
        Task::Outside(Material { path }) => outside::run(&tool(&[JAVA, DOCBOOK])?, &path),
        Task::Captures(Material { path }) => captures::run(&tool(&[TSHARK])?, &path),
        Task::Releases(Material { path }) => releases::run(&tool(&[JAVA, XZ])?, &path),
        Task::Revisions(Material { path }) => revisions::run(&tool(&[])?, &path),
        Task::Docs { material, check: false } => docs::write(&tool(&[JAVA])?, &material.path),
        Task::Docs { material, check: true } => docs::check(&tool(&[JAVA])?, &material.path),
        Task::Browser => browser::run(&tool(&[BROWSER])?),
        Task::Install => packages::ensure(BUILD).and_then(|()| install::run()),
        Task::Dist(Build { profile }) => dist::build_and_test(profile),
        Task::Workflows(Build { profile }) => workflows::run(profile),
        Task::Python => python::lint(),
        Task::Bench { only } => measure(only),
    }
}

/// The release build, and the packages that a task `needs` beside it.
fn tool(needs: &[&[Package]]) -> Result<Tool> {
    packages::ensure(&[BUILD, &needs.concat()].concat())?;
    Tool::build(Profile::Release)
}

fn check(flags: &[OsString]) -> Result<()> {
    packages::ensure(BUILD)?;
    packages::prefer(JAVA, "Xerces or Jing may not run");
    let mut check = Tool::build(Profile::Dev)?.command();
    check.args(["check", "--baseline"]).arg(root().join("baseline.json")).args(flags);
    std::process::exit(check.status()?.code().unwrap_or(2))
}

fn test() -> Result<()> {
    packages::ensure(&[BUILD, JAVA, XMLLINT, PATCH].concat())?;
    python::validators()?;
    run(cargo().args(["test", "--workspace", "--locked"]))
}

fn measure(only: Option<Benchmark>) -> Result<()> {
    match only {
        Some(Benchmark::Stream) => bench::stream::run(&tool(&[XMLLINT, TIME])?),
        Some(Benchmark::Traffic) => bench::traffic::run(&tool(&[TIME])?),
        Some(Benchmark::Releases { material, earlier }) => {
            releases::bench(&tool(&[TIME, XZ])?, &material.path, earlier.as_deref())
        }
        None => {
            let tool = tool(&[JAVA, XMLLINT, TIME])?;
            bench::run(&tool)?;
            bench::stream::run(&tool)?;
            bench::traffic::run(&tool)
        }
    }
}
