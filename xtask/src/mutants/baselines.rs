//! Edits a mutant a second time under its baseline. xmllint says whether that adds a disagreement.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use rayon::prelude::*;
use serde_json::Value;

use super::edits::{Fault, Rewrite};
use super::seeding::{Mutant, with_faults, with_rewrites};
use crate::tool::{Score, Tool, findings, items};

/// Of the mutants that are caught, every so many gets second edits.
const STRIDE: usize = 4;
const NEAR: usize = 3;
const ELSEWHERE: usize = 3;

/// Edits that make a seeded fault worse where it stands, and ones that mend a part of it.
const WORSENINGS: &[Fault] = &[
    ("worse", "\"70\"", "\"60\""),
    ("worse", "\"255\"", "\"254\""),
    ("worse", "\"253\"", "\"200\""),
    ("worse", "{1,9}", "{1,8}"),
    ("worse", "maxOccurs=\"2\"", "maxOccurs=\"3\""),
    ("worse", "minOccurs=\"2\"", "minOccurs=\"3\""),
    ("worse", "\"yes\"", "\"yes\" | \"no\""),
    ("worse", "- \"none\"", "- (\"none\" | \"all\")"),
    ("worse", "attribute code { text }?", "attribute code { text }?, attribute more { text }?"),
];
const EASINGS: &[Fault] = &[
    ("eased", "\"70\"", "\"80\""),
    ("eased", "\"255\"", "\"300\""),
    ("eased", "\"253\"", "\"300\""),
    ("eased", "{1,9}", "{1,12}"),
    ("eased", "1970-", "1900-"),
    ("eased", "attribute code { text }?", "attribute code { xsd:int }?"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Edit {
    /// A second fault.
    Fault,
    /// A mend, a partial one, or a rewrite.
    Harmless,
}

struct Outcome {
    edit: Edit,
    what: String,
    status: i32,
    adds_a_disagreement: bool,
}

#[derive(Default)]
pub struct Tally {
    adding: usize,
    harmless: usize,
    /// Second faults that no document tried shows, as behind a known difference.
    unshown: usize,
}

impl Tally {
    pub fn conclude(&self, score: &mut Score) {
        let Self { adding, harmless, unshown } = self;
        println!(
            "Under a baseline: {adding} second edits that add a disagreement, {harmless} mends and rewrites, and {unshown} second edits that add none."
        );
        score.check(*adding >= 300 && *harmless >= 100, "there are 300 second edits and 100 mends");
    }
}

pub struct Subject<'a> {
    pub original: &'a Path,
    pub faults: &'a [Fault],
    pub rewrites: &'a [Rewrite],
}

pub fn check(
    tool: &Tool,
    subject: &Subject,
    caught: &[&Mutant],
    tally: &mut Tally,
    score: &mut Score,
) -> Result<()> {
    let firsts: Vec<_> = caught.iter().enumerate().step_by(STRIDE).collect();
    let outcomes =
        firsts.into_par_iter().map(|(index, first)| second_edits(tool, subject, index, first));
    for Outcome { edit, what, status, adds_a_disagreement } in
        outcomes.collect::<Result<Vec<_>>>()?.into_iter().flatten()
    {
        let (expected, count) = match (edit, adds_a_disagreement) {
            (Edit::Harmless, _) => (0, &mut tally.harmless),
            (Edit::Fault, true) => (1, &mut tally.adding),
            (Edit::Fault, false) => (status, &mut tally.unshown),
        };
        *count += 1;
        score.check(status == expected, format!("{what} exits {status}"));
    }
    Ok(())
}

/// A schema on disk, with its own baseline against the original.
struct Edition {
    file: PathBuf,
    baseline: PathBuf,
    evidence: PathBuf,
}

/// What xmllint says of one document, before an edit of the candidate and after it.
struct Verdicts {
    reference: bool,
    then: bool,
    now: bool,
}

impl Verdicts {
    fn is_added(&self) -> bool {
        self.reference == self.then && self.then != self.now
    }
}

struct Trial<'a> {
    tool: &'a Tool,
    original: &'a Path,
    folder: tempfile::TempDir,
    editions: usize,
}

fn second_edits(
    tool: &Tool,
    subject: &Subject,
    index: usize,
    first: &Mutant,
) -> Result<Vec<Outcome>> {
    let mut trial =
        Trial { tool, original: subject.original, folder: tempfile::tempdir()?, editions: 0 };
    let once = trial.edition(&first.text)?.context("a caught mutant compiles")?;
    let mut all = with_faults(&first.text, subject.faults);
    all.sort_by_key(|second| second.lines.start().abs_diff(*first.lines.start()));
    let far = all.split_off(NEAR);
    let elsewhere =
        (0..ELSEWHERE).map(|turn| &far[(index * 7 + turn * far.len() / ELSEWHERE) % far.len()]);
    let worse = with_faults(&first.text, WORSENINGS);
    let mut outcomes = Vec::new();
    let mut note = |edit, what: String, status, adds_a_disagreement| {
        outcomes.push(Outcome {
            edit,
            what: format!("{}, then {what},", first.excerpt),
            status,
            adds_a_disagreement,
        })
    };
    for (turn, second) in elsewhere.chain(&all).chain(&worse).enumerate() {
        let Some(twice) = trial.edition(&second.text)? else { continue };
        let (status, report) = trial.run(&twice.file, &once.baseline)?;
        let verdicts = trial.verdicts(&once, &twice, &report)?;
        let adds = verdicts.iter().any(Verdicts::is_added);
        note(Edit::Fault, second.excerpt.clone(), status, adds);
        // Taking the second edit back is a partial mend, unless it had hidden some of the first,
        // as a renaming does for the other edit to the same declaration.
        let renames = [first, second]
            .iter()
            .any(|own| own.kind.is_some_and(|kind| kind.ends_with("renamed")));
        let line = first.text.lines().nth(first.lines.start() - 1).unwrap_or_default();
        let declaration_lines = if line.trim_start().starts_with('}') { 2 } else { 1 };
        let apart = first.lines.start().abs_diff(*second.lines.start());
        let hides = verdicts.iter().any(|own| own.reference == own.now && own.then != own.now)
            || (renames && apart <= declaration_lines);
        if adds && !hides && (turn == 0 || turn >= ELSEWHERE) {
            let (status, report) = trial.run(&once.file, &twice.baseline)?;
            // Under a lax wildcard, even a mend can reject what both had accepted.
            let breaks = status != 0
                && trial
                    .verdicts(&twice, &once, &report)?
                    .iter()
                    .any(|own| own.is_added() && own.reference);
            let edit = if breaks { Edit::Fault } else { Edit::Harmless };
            note(edit, format!("{} and its mend", second.excerpt), status, breaks);
        }
    }
    // A rewrite is known to keep the language of the original. Where the fault is, it may not.
    let rewrites = with_rewrites(&first.text, subject.rewrites);
    let restyled = rewrites.iter().cycle().skip(index).take(2);
    for (second, is_rewrite) in restyled
        .map(|own| (own, true))
        .chain(with_faults(&first.text, EASINGS).iter().map(|own| (own, false)))
    {
        let Some(twice) = trial.edition(&second.text)? else { continue };
        let (status, report) = trial.run(&twice.file, &once.baseline)?;
        let adds = is_rewrite
            && status != 0
            && trial.verdicts(&once, &twice, &report)?.iter().any(Verdicts::is_added);
        note(if adds { Edit::Fault } else { Edit::Harmless }, second.excerpt.clone(), status, adds);
    }
    note(Edit::Harmless, "its mend".into(), trial.run(subject.original, &once.baseline)?.0, false);
    Ok(outcomes)
}

impl Trial<'_> {
    fn compare(&self, reference: &Path, candidate: &Path) -> Command {
        let mut command = self.tool.command();
        command.arg("compare").args([reference, candidate]);
        command.args([
            "--ignore-xsi",
            "--engines",
            "lostcheck",
            "--count",
            "0",
            "--format",
            "json",
        ]);
        command
    }

    /// None if it does not compile.
    fn edition(&mut self, text: &str) -> Result<Option<Edition>> {
        self.editions += 1;
        let [file, baseline, evidence] = ["schema", "baseline", "evidence"]
            .map(|name| self.folder.path().join(format!("{name}{}", self.editions)));
        fs::write(&file, text)?;
        let mut command = self.compare(self.original, &file);
        let output = command
            .arg("--update-baseline")
            .arg("--baseline")
            .arg(&baseline)
            .arg("--out")
            .arg(&evidence)
            .output()?;
        Ok(output.status.success().then_some(Edition { file, baseline, evidence }))
    }

    fn run(&self, candidate: &Path, baseline: &Path) -> Result<(i32, Value)> {
        let output =
            self.compare(self.original, candidate).arg("--baseline").arg(baseline).output()?;
        Ok((
            output.status.code().context("lostcheck was killed")?,
            serde_json::from_slice(&output.stdout).unwrap_or_default(),
        ))
    }

    /// The documents are lostcheck's, mostly from comparing the two editions, which needs no baseline.
    fn verdicts(&self, before: &Edition, after: &Edition, report: &Value) -> Result<Vec<Verdicts>> {
        let edit: Value =
            serde_json::from_slice(&self.compare(&before.file, &after.file).output()?.stdout)?;
        let all =
            [findings(&edit, "schema-difference"), findings(report, "schema-difference")].concat();
        let news =
            all.iter().flat_map(|finding| items(&finding["news"])).map(|news| &news["document"]);
        let mut documents = Vec::new();
        for text in
            all.iter().map(|finding| &finding["witness"]).chain(news).filter_map(Value::as_str)
        {
            documents.push(after.evidence.join(format!("document{}.xml", documents.len())));
            fs::write(&documents[documents.len() - 1], text)?;
        }
        let reference = xmllint(&before.evidence.join("reference"), &documents)?;
        let [then, now] =
            [before, after].map(|edition| xmllint(&edition.evidence.join("candidate"), &documents));
        let all = reference.into_iter().zip(then?).zip(now?);
        Ok(all.map(|((reference, then), now)| Verdicts { reference, then, now }).collect())
    }
}

/// Its verdicts under the schema that `--out` wrote to `folder`.
fn xmllint(folder: &Path, documents: &[PathBuf]) -> Result<Vec<bool>> {
    let files: Vec<PathBuf> = fs::read_dir(folder)?.flatten().map(|entry| entry.path()).collect();
    let main = |end: &str| files.iter().find(|file| file.to_string_lossy().ends_with(end));
    let (flag, schema) = main(".rng")
        .map(|file| ("--relaxng", file))
        .or(main("-driver.xsd").map(|file| ("--schema", file)))
        .context("no schema was written")?;
    let output = Command::new("xmllint")
        .args(["--noout", "--nonet", flag])
        .arg(schema)
        .args(documents)
        .output()?;
    let said = String::from_utf8_lossy(&output.stderr);
    Ok(documents
        .iter()
        .map(|file| said.contains(&format!("{} validates", file.display())))
        .collect())
}
