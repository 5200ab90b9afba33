//! Times lostcheck beside other validators. Every figure is for the whole process.

pub mod stream;
pub mod traffic;

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use crate::tool::{self, Tool, root};

const MESSAGES: usize = 20_000;
const ORDINARY: [&str; 10] = [
    "find-service/point",
    "find-service/civic",
    "find-service/circle",
    "find-service/polygon",
    "find-service-response/geodetic-boundary",
    "find-service-response/civic-boundary",
    "find-service-response/boundary-reference",
    "find-service-response/validation",
    "list-services/by-location-response",
    "exceptions/not-found",
];

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
}

pub struct Bench<'a> {
    pub folder: &'a Path,
}

impl Bench<'_> {
    /// The median of `runs`, for a command that must end with `status`.
    pub fn time(&self, label: &str, words: &[&str], status: i32, runs: usize) -> Result<Cost> {
        let peak = self.folder.join("peak");
        let mut costs = Vec::new();
        for _ in 0..runs {
            let mut command = Command::new("/usr/bin/time");
            command
                .args(["-q", "-f", "%M", "-o"])
                .arg(&peak)
                .args(words)
                .current_dir(self.folder)
                .stdout(Stdio::null())
                .stderr(Stdio::null());
            let start = Instant::now();
            let ended = command.status()?;
            let seconds = start.elapsed().as_secs_f64();
            ensure!(ended.code() == Some(status), "{label} ended with {ended}");
            costs.push(Cost {
                seconds,
                megabytes: fs::read_to_string(&peak)?.trim().parse::<f64>()? / 1024.0,
            });
        }
        costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let median = costs[runs / 2];
        println!("{label:<44}{:>9.3} s{:>7.0} MB", median.seconds, median.megabytes);
        Ok(median)
    }

    fn write_messages(&self, name: &str, count: usize) -> Result<Vec<String>> {
        let texts = ORDINARY
            .iter()
            .map(|name| fs::read_to_string(root().join(format!("corpus/{name}.xml"))))
            .collect::<Result<Vec<_>, _>>()?;
        fs::create_dir(self.folder.join(name))?;
        let write = |index: usize| {
            let file = format!("{name}/{index}.xml");
            let text = texts[index % texts.len()].replace("\"here\"", &format!("\"{index:016x}\""));
            fs::write(
                self.folder.join(&file),
                format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{text}"),
            )?;
            Ok(file)
        };
        (0..count).map(write).collect()
    }

    fn write_polygon(&self, points: usize) -> Result<String> {
        let text =
            fs::read_to_string(root().join("corpus/service-boundary/geodetic-response.xml"))?;
        let (start, end) =
            (text.find("<gml:pos>").unwrap_or(0), text.find("</gml:LinearRing>").unwrap_or(0));
        let mut positions = String::new();
        for index in (1..points).chain([1]) {
            let angle = std::f64::consts::TAU * index as f64 / points as f64;
            writeln!(
                positions,
                "<gml:pos>{:.8} {:.8}</gml:pos>",
                44.0 + angle.sin(),
                -73.0 + angle.cos()
            )?;
        }
        let file = format!("polygon-{points}.xml");
        fs::write(self.folder.join(&file), [&text[..start], &positions, &text[end..]].concat())?;
        Ok(file)
    }
}

pub fn run(tool: &Tool) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let bench = Bench { folder: scratch.path() };
    let lostcheck = tool.0.to_string_lossy();
    tool.json(&[&"check", &"--engines", &"lostcheck", &"--out", &scratch.path()])?;
    fs::write(scratch.path().join("Validate.java"), include_str!("Validate.java"))?;
    tool::run(Command::new("javac").arg("Validate.java").current_dir(scratch.path()))?;

    let files = bench.write_messages("m", MESSAGES)?;
    let bytes: u64 = files
        .iter()
        .filter_map(|file| scratch.path().join(file).metadata().ok())
        .map(|metadata| metadata.len())
        .sum();
    println!(
        "{MESSAGES} messages, {:.1} MB, {} cores; the median of each command's runs",
        bytes as f64 / 1e6,
        std::thread::available_parallelism()?
    );
    let on_all = |label, words: &[&str], runs| {
        bench.time(
            label,
            &words.iter().copied().chain(files.iter().map(String::as_str)).collect::<Vec<_>>(),
            0,
            runs,
        )
    };
    on_all("cat", &["cat"], 5)?;
    let xsd = on_all(
        "xmllint --schema",
        &["xmllint", "--noout", "--schema", "candidate/lost1-driver.xsd"],
        5,
    )?;
    let rng = on_all(
        "xmllint --relaxng",
        &["xmllint", "--noout", "--relaxng", "reference/lost1.rng"],
        5,
    )?;
    on_all("Jing", &["jing", "-c", "reference/lost1.rnc"], 3)?;
    on_all("Xerces", &["java", "Validate", "candidate/lost1-driver.xsd"], 3)?;
    let ours = on_all("lostcheck validate", &[&lostcheck, "validate", "--deny-warnings"], 5)?;

    let validate = |label: &str, path: &str, runs| {
        bench.time(label, &[&lostcheck, "validate", "--deny-warnings", path], 0, runs)
    };
    validate("lostcheck validate, one message", &files[0], 51)?;
    let few = validate("lostcheck validate, the same as a folder", "m", 5)?;
    bench.write_messages("many", 10 * MESSAGES)?;
    let many = validate("lostcheck validate, ten times as many", "many", 5)?;
    let small = validate("a boundary of 100,000 points", &bench.write_polygon(100_000)?, 5)?;
    let large = validate("a boundary of 1,000,000 points", &bench.write_polygon(1_000_000)?, 5)?;

    bench.time(
        "lostcheck check, without Java",
        &[&lostcheck, "check", "--engines", "libxml2"],
        1,
        5,
    )?;
    bench.time("lostcheck check (memory: the JVM's)", &[&lostcheck, "check"], 1, 3)?;
    let compare = |label: &str, [a, b]: [&str; 2], status| {
        let words = [&lostcheck, "compare", a, b, "--engines", "lostcheck", "--verbose"];
        bench.time(label, &words, status, 3)?;
        let log = String::from_utf8(
            Command::new(words[0]).args(&words[1..]).current_dir(scratch.path()).output()?.stderr,
        )?;
        let at = |stage| {
            log.lines()
                .find(|line| line.contains(stage))
                .and_then(|line| line.split(':').next()?.parse::<f64>().ok())
                .context("a stage is not logged")
        };
        println!(
            "{:<44}{:>9.3} s",
            "  of which the proof, in one run",
            at("proof is done")? - at("proving")?
        );
        anyhow::Ok(())
    };
    compare(
        "lostcheck compare, LoST, own engine",
        ["reference/lost1.rnc", "candidate/lost1.xsd"],
        1,
    )?;
    let [rng_file, rnc_file, xsd_file] = crate::suites::outside::docbook();
    if Path::new(&rng_file).exists() {
        compare("DocBook RNG and RNC, own engine", [&rng_file, &rnc_file], 0)?;
        compare("DocBook RNG and XSD, own engine", [&rng_file, &xsd_file], 1)?;
    }

    println!(
        "\nvalidate against both xmllint runs: {:.2} (target 0.40 at most)",
        ours.seconds / (xsd.seconds + rng.seconds)
    );
    println!(
        "ten times the messages: {:.1} times the time (12 at most), {:.2} times the memory",
        many.seconds / few.seconds,
        many.megabytes / few.megabytes
    );
    println!(
        "ten times the points: {:.1} times the time (12 at most)",
        large.seconds / small.seconds
    );
    Ok(())
}
