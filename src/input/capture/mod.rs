//! The HTTP messages in a pcap or pcapng file.
//!
//! Packets are unwrapped to TCP segments, and each direction is put back in order. A hole in a
//! stream is reported and never bridged. What the bytes mean is left to `http`.

mod connections;
mod file;
mod layers;
mod tcp;
#[cfg(test)]
mod tests;

use std::io::BufRead;

pub use file::is_capture;

use super::account::Passed;
use super::output::Output;
use super::traced::Source;
use crate::limits;
use crate::words::count;
use connections::Connections;
use layers::Layers;

pub fn read(reader: &mut dyn BufRead, output: &mut Output) {
    let mut connections = Connections::new(limits::CONNECTION_BYTES);
    let (mut layers, mut number) = (Layers::default(), 0);
    let is_whole = file::for_each_packet(reader, |packet| {
        number += 1;
        let at = Some(Source::Packet(number));
        let Some((layer, offset)) = layers::of_link(packet.link, packet.frame) else {
            return output.account.pass(Passed::Link(packet.link.0), 1, at);
        };
        let bytes = packet.frame.get(offset..).unwrap_or_default();
        let tcp = layers.open(layer, bytes, number, &mut |from, to, segment| {
            connections.add(from, to, segment, output);
        });
        output.account.pass(Passed::Snapped, tcp.unwrap_or(packet.is_snapped).into(), at);
        output.account.pass(Passed::NotTcp, (tcp.is_none() && !packet.is_snapped).into(), at);
    });
    connections.finish(output);
    output.account.pass(Passed::Fragments, layers.incomplete(), None);
    if !is_whole {
        let damage =
            format!("the capture is cut short or damaged after {}", count(number, "packet"));
        output.account.damage = Some(damage);
    }
}
