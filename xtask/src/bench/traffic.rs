//! Times a day's capture and a day's log, which are read as streams.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::Result;

use super::Bench;
use crate::tool::{Tool, root};

const BYTES: usize = 1_000_000_000;
/// How many connections are open at once.
const AT_ONCE: u32 = 500;
const SEGMENT: usize = 536;

fn bodies() -> Result<[String; 2]> {
    let read = |name| fs::read_to_string(root().join(format!("corpus/{name}.xml")));
    Ok([read("find-service/point")?, read("find-service-response/geodetic-boundary")?])
}

/// A pcap record with raw IP, whose client is yet to be filled in; and where that goes.
fn record(from: usize, flags: u8, next: [u32; 2], payload: &[u8]) -> (Vec<u8>, usize) {
    let length = 40 + payload.len() as u32;
    let (mut hosts, mut ports) = ([[0; 4], [192, 0, 2, 2]], [50_000_u16, 80].map(u16::to_be_bytes));
    hosts.rotate_left(from);
    ports.rotate_left(from);
    let parts: [&[u8]; 10] = [
        &[0, 0, length, length].map(u32::to_le_bytes).concat(),
        &[0x45, 0],
        &(length as u16).to_be_bytes(),
        &[0, 0, 0, 0, 64, 6, 0, 0],
        &hosts.concat(),
        &ports.concat(),
        &next[from].to_be_bytes(),
        &next[1 - from].to_be_bytes(),
        &[0x50, flags, 0xFF, 0xFF, 0, 0, 0, 0],
        payload,
    ];
    (parts.concat(), 28 + 4 * from)
}

/// Each exchange has a connection of its own, from another address. Gives the number of messages.
fn write_capture(path: &Path) -> Result<usize> {
    const FIN: u8 = 0x11;
    const SYN: u8 = 0x02;
    const ACK: u8 = 0x10;
    let starts = ["POST /lost HTTP/1.1\r\nCache-Control: no-cache", "HTTP/1.1 200 OK"];
    let (mut records, mut next) = (Vec::new(), [1_000, 9_000]);
    let mut send = |from: usize, flags: u8, payload: &[u8]| {
        records.push(record(from, flags, next, payload));
        next[from] += payload.len() as u32 + u32::from(flags != ACK);
    };
    send(0, SYN, &[]);
    send(1, SYN | ACK, &[]);
    for (from, body) in bodies()?.iter().enumerate() {
        let headers =
            format!("Content-Type: application/lost+xml\r\nContent-Length: {}", body.len());
        let message = format!("{}\r\n{headers}\r\n\r\n{body}", starts[from]);
        message.as_bytes().chunks(SEGMENT).for_each(|payload| send(from, ACK, payload));
    }
    send(0, FIN, &[]);
    send(1, FIN, &[]);

    let mut file = BufWriter::new(File::create(path)?);
    file.write_all(&[0xA1B2_C3D4, 0x0004_0002, 0, 0, 65_535, 101].map(u32::to_le_bytes).concat())?;
    let round_bytes =
        AT_ONCE as usize * records.iter().map(|(bytes, _)| bytes.len()).sum::<usize>();
    let rounds = BYTES.div_ceil(round_bytes) as u32;
    for round in 0..rounds {
        for (bytes, client) in &mut records {
            for connection in round * AT_ONCE..(round + 1) * AT_ONCE {
                bytes[*client..][..4].copy_from_slice(&((10 << 24) + connection).to_be_bytes());
                file.write_all(bytes)?;
            }
        }
    }
    file.flush()?;
    Ok(2 * (rounds * AT_ONCE) as usize)
}

/// Each message is on one line, among twenty other entries. Gives the number of messages.
fn write_log(path: &Path) -> Result<usize> {
    let stamp = "2027-03-01 10:00:01,120";
    let others = format!("{stamp} DEBUG pool: 3 of 16 connections are in use\n").repeat(20);
    let entries = bodies()?
        .map(|body| format!("{others}{stamp} INFO {}\n", body.replace('\n', " ")))
        .concat();
    let (mut file, rounds) = (BufWriter::new(File::create(path)?), BYTES.div_ceil(entries.len()));
    (0..rounds).try_for_each(|_| file.write_all(entries.as_bytes()))?;
    file.flush()?;
    Ok(2 * rounds)
}

pub fn run(tool: &Tool) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (bench, lostcheck) = (Bench { folder: scratch.path() }, tool.0.to_string_lossy());
    let measure = |kind: &str, write: fn(&Path) -> Result<usize>| {
        let messages = write(&scratch.path().join("day"))?;
        // The count is checked, since dropping messages would be the easy way to be small.
        let script = format!(
            "\"$0\" validate day > report && grep -q '^{messages} messages: {messages} valid' report"
        );
        let label = format!("a {kind} of 1 GB, {messages} messages");
        bench.time(&label, &["sh", "-c", &script, &lostcheck], 0, 1)
    };
    let capture = measure("capture", write_capture)?;
    measure("log", write_log)?;
    println!("a capture of 1 GB: {:.0} MB (target 200 at most)", capture.megabytes);
    Ok(())
}
