//! The project's tasks. They use the built `lostcheck` as its users do, so they need no system library.

mod bench;
mod browser;
mod docs;
mod mutants;
mod packages;
mod python;
mod shipping;
mod suites;
mod tool;

use std::path::Path;

use anyhow::{Result, bail};

use packages::{BROWSER, BUILD, DOCBOOK, JAVA, PATCH, TIME, TSHARK, XMLLINT, XZ};
use shipping::install;
use suites::{captures, conformance, outside, releases};
use tool::{Tool, cargo, root, run};

const USAGE: &str = "usage: cargo xtask TASK

  check [FLAG]..     the main job, against this repository's baseline
  test               the tests
  mutants            seeded faults and harmless rewrites of both schemas
  conformance PATH   the RELAX NG and W3C test suites in the folder PATH
  outside PATH       the documents, probes and samples in the folder PATH, and DocBook
  captures PATH      the captures in the folder PATH, against tshark
  releases PATH      the published pairs of releases in the folder PATH
  docs PATH [--check]  regenerate docs/report.md from the documents in the folder PATH
  browser            the HTML report in Chromium
  install            package the crate, install it elsewhere, and run it
  python             ruff and mypy
  bench              speed and memory beside other validators
  bench stream       of that, only the large documents
  bench releases PATH [BINARY]  the published pairs, beside an earlier build
  bench traffic      of that, only the large capture and log";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let tool = |needs: &[&[packages::Package]]| {
        packages::ensure(&[&[BUILD], needs].concat().concat()).and_then(|()| Tool::build())
    };
    match arguments[..] {
        ["check", ref flags @ ..] => {
            let tool = tool(&[])?;
            packages::mention(JAVA, "Xerces or Jing may not run");
            let status = tool
                .command()
                .arg("check")
                .arg("--baseline")
                .arg(root().join("baseline.json"))
                .args(flags)
                .status()?;
            std::process::exit(status.code().unwrap_or(2))
        }
        ["test"] => packages::ensure(&[BUILD, JAVA, XMLLINT, PATCH].concat())
            .and_then(|()| python::validators())
            .and_then(|_| run(cargo().args(["test", "--workspace", "--locked"]))),
        ["mutants"] => mutants::run(&tool(&[JAVA, XMLLINT])?),
        ["conformance", path] => conformance::run(&tool(&[XMLLINT, XZ])?, Path::new(path)),
        ["outside", path] => outside::run(&tool(&[JAVA, DOCBOOK])?, Path::new(path)),
        ["captures", path] => captures::run(&tool(&[TSHARK])?, Path::new(path)),
        ["releases", path] => releases::run(&tool(&[JAVA, XZ])?, Path::new(path)),
        ["docs", path] => docs::write(&tool(&[JAVA])?, Path::new(path)),
        ["docs", path, "--check"] => docs::check(&tool(&[JAVA])?, Path::new(path)),
        ["browser"] => browser::run(&tool(&[BROWSER])?),
        ["install"] => packages::ensure(BUILD).and_then(|()| install::run()),
        ["python"] => python::lint(),
        ["bench"] => {
            let tool = tool(&[JAVA, XMLLINT, TIME])?;
            bench::run(&tool)?;
            bench::stream::run(&tool).and_then(|()| bench::traffic::run(&tool))
        }
        ["bench", "stream"] => bench::stream::run(&tool(&[XMLLINT, TIME])?),
        ["bench", "releases", path, ref earlier @ ..] => {
            releases::bench(&tool(&[TIME, XZ])?, Path::new(path), earlier.first().map(Path::new))
        }
        ["bench", "traffic"] => bench::traffic::run(&tool(&[TIME])?),
        _ => bail!("{USAGE}"),
    }
}
