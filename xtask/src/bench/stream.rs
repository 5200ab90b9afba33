//! `validate --schema` beside `xmllint --stream`, on documents far too large to hold as trees.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::Result;

use super::Bench;
use crate::tool::Tool;

pub fn run(tool: &Tool) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (bench, lostcheck) = (Bench { folder: scratch.path() }, &*tool.0.to_string_lossy());
    fs::write(bench.folder.join("orders.xsd"), include_str!("orders.xsd"))?;
    let document = bench.folder.join("orders.xml");
    for (size, bytes, runs) in [("200 MB", 200_000_000, 3), ("2 GB", 2_000_000_000, 1)] {
        write_orders(&document, bytes)?;
        let time = |name: &str, words: &[&str]| {
            let words = [words, &["--schema", "orders.xsd", "orders.xml"]].concat();
            bench.time(&format!("{name}, {size}"), &words, 0, runs)
        };
        let theirs = time("xmllint --stream", &["xmllint", "--noout", "--stream"])?;
        let ours = time("lostcheck validate --schema", &[lostcheck, "validate"])?;
        println!(
            "  {:.2} of xmllint's time (0.80 at most), in {:.0} MB (64 at most)",
            ours.seconds / theirs.seconds,
            ours.megabytes
        );
    }
    Ok(())
}

fn write_orders(path: &Path, bytes: usize) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(
        file,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<orders xmlns=\"urn:example:orders\">"
    )?;
    let (mut written, mut number) = (0, 0_usize);
    while written < bytes {
        number += 1;
        let item = |line: usize| {
            let (sku, quantity, price) = ((number + line) % 10_000, number % 50 + 1, number % 999);
            format!(
                "    <item sku=\"AB-{sku:04}\"><quantity>{quantity}</quantity><price>{price}.95</price></item>\n"
            )
        };
        let order = format!(
            "  <order id=\"{number}\" state=\"open\">\n    <customer>Customer {number}</customer>\n    \
             <placed>2024-03-{:02}T10:00:00Z</placed>\n{}    \
             <note>Leave it at the door &amp; ring twice.</note>\n  </order>\n",
            number % 28 + 1,
            (0..=number % 3).map(item).collect::<String>()
        );
        file.write_all(order.as_bytes())?;
        written += order.len();
    }
    writeln!(file, "</orders>")?;
    Ok(file.flush()?)
}
