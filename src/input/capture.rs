//! The HTTP messages in a pcap or pcapng file.

use std::collections::{BTreeSet, VecDeque};
use std::net::{IpAddr, SocketAddr};

use etherparse::{LaxNetSlice, LaxSlicedPacket, TransportSlice};
use pcap_parser::traits::PcapNGPacketBlock;
use pcap_parser::{Block, LegacyPcapSlice, Linktype, PcapBlockOwned, PcapNGSlice};

use super::http::{Body, Reader};
use super::tcp::{Connections, Flow, Segment};
use super::{Contents, Message};
use crate::words::count;

const PCAPNG: [u8; 4] = [0x0A, 0x0D, 0x0D, 0x0A];

pub fn is_capture(bytes: &[u8]) -> bool {
    let is_pcap = |magic: u32| matches!(magic, 0xA1B2_C3D4 | 0xA1B2_3C4D);
    match bytes.first_chunk() {
        Some(&PCAPNG) => {
            matches!(bytes.get(8..12), Some([0x4D, 0x3C, 0x2B, 0x1A] | [0x1A, 0x2B, 0x3C, 0x4D]))
        }
        Some(&magic) => is_pcap(u32::from_le_bytes(magic)) || is_pcap(u32::from_be_bytes(magic)),
        None => false,
    }
}

pub fn read(bytes: &[u8]) -> Contents<'static> {
    let mut contents = Contents::default();
    let (mut connections, mut packets, mut unknown_links) =
        (Connections::default(), 0, BTreeSet::new());
    let is_whole = for_each_packet(bytes, |link, frame| {
        packets += 1;
        match slice(link, frame) {
            Ok(sliced) => sliced
                .and_then(|sliced| segment(&sliced, packets))
                .into_iter()
                .for_each(|segment| connections.add(segment)),
            Err(link) => drop(unknown_links.insert(link.0)),
        }
    });
    contents.notices.extend(
        unknown_links.iter().map(|link| format!("packets of link type {link} were passed over")),
    );

    let mut reader = Reader::new(Body::Captured);
    let mut gapped = 0;
    let mut found: Vec<(usize, Message)> = Vec::new();
    for (connection, flows) in connections.flows.into_iter().enumerate() {
        let runs = flows.map(Flow::runs);
        if runs
            .iter()
            .filter_map(|runs| runs.first())
            .any(|run| matches!(*run.bytes, [0x14..=0x17, 3, 0..=4, ..]))
        {
            contents.tls_connections += 1;
            continue;
        }
        let before = found.len();
        let has_gap = runs.iter().any(|runs| runs.len() > 1);
        for run in runs.iter().flatten() {
            let messages = reader.split(&run.bytes).into_iter().map(|(offset, message)| Message {
                packet: Some(run.packet_at(offset)),
                ..message
            });
            // Past a gap it is not known which request a response answers.
            found.extend(
                messages.map(|message| (if has_gap { usize::MAX } else { connection }, message)),
            );
        }
        gapped += usize::from(has_gap && found.len() > before);
    }
    found.sort_by_key(|(_, message)| message.packet);
    contents.messages = paired(found);
    contents.notices.extend(
        (gapped > 0)
            .then(|| format!("packets are missing from {}", count(gapped, "HTTP connection"))),
    );
    contents.damage = reader.damage.or((!is_whole).then(|| {
        format!("the capture is cut short or damaged after {}", count(packets, "packet"))
    }));
    contents
}

/// On one connection, responses come in the order of the requests.
fn paired(found: Vec<(usize, Message<'static>)>) -> Vec<Message<'static>> {
    let mut waiting: rustc_hash::FxHashMap<usize, VecDeque<usize>> = Default::default();
    let pair = |(index, (connection, mut message)): (usize, (usize, Message<'static>))| {
        let requests = waiting.entry(connection).or_default();
        if message.is_request() {
            requests.extend((connection != usize::MAX).then_some(index));
        } else {
            message.request = requests.pop_front();
        }
        message
    };
    found.into_iter().enumerate().map(pair).collect()
}

/// True if the file was read to its end.
fn for_each_packet<'a>(bytes: &'a [u8], mut visit: impl FnMut(Linktype, &'a [u8])) -> bool {
    let mut links = Vec::new();
    let blocks: Box<dyn Iterator<Item = _>> =
        match (PcapNGSlice::from_slice(bytes), LegacyPcapSlice::from_slice(bytes)) {
            (Ok(blocks), _) if bytes.starts_with(&PCAPNG) => Box::new(blocks),
            (_, Ok(blocks)) => {
                links.push(blocks.header.network);
                Box::new(blocks)
            }
            _ => return false,
        };
    for block in blocks {
        let (interface, frame) = match block {
            Ok(PcapBlockOwned::Legacy(packet)) => (0, packet.data),
            Ok(PcapBlockOwned::NG(Block::EnhancedPacket(packet))) => {
                (packet.if_id as usize, &packet.data[..packet.packet_data().len()])
            }
            Ok(PcapBlockOwned::NG(Block::SimplePacket(packet))) => {
                (0, &packet.data[..packet.packet_data().len()])
            }
            Ok(PcapBlockOwned::NG(Block::SectionHeader(_))) => {
                links.clear();
                continue;
            }
            Ok(PcapBlockOwned::NG(Block::InterfaceDescription(interface))) => {
                links.push(interface.linktype);
                continue;
            }
            Ok(_) => continue,
            Err(_) => return false,
        };
        links.get(interface).into_iter().for_each(|&link| visit(link, frame));
    }
    true
}

/// The error is a link type that is not known.
fn slice(link: Linktype, frame: &[u8]) -> Result<Option<LaxSlicedPacket<'_>>, Linktype> {
    let header = match link {
        Linktype::ETHERNET => return Ok(LaxSlicedPacket::from_ethernet(frame).ok()),
        // 12 and 14 are what some systems call raw IP.
        Linktype::RAW | Linktype::IPV4 | Linktype::IPV6 | Linktype(12 | 14) => 0,
        Linktype::NULL | Linktype::LOOP => 4,
        Linktype::LINUX_SLL => 16,
        Linktype::LINUX_SLL2 => 20,
        _ => return Err(link),
    };
    Ok(frame.get(header..).and_then(|packet| LaxSlicedPacket::from_ip(packet).ok()))
}

fn segment<'a>(sliced: &LaxSlicedPacket<'a>, packet: usize) -> Option<Segment<'a>> {
    let Some(TransportSlice::Tcp(tcp)) = &sliced.transport else { return None };
    let (from, to): (IpAddr, IpAddr) = match sliced.net.as_ref()? {
        LaxNetSlice::Ipv4(ip) => {
            (ip.header().source_addr().into(), ip.header().destination_addr().into())
        }
        LaxNetSlice::Ipv6(ip) => {
            (ip.header().source_addr().into(), ip.header().destination_addr().into())
        }
        _ => return None,
    };
    let (from, to) =
        (SocketAddr::new(from, tcp.source_port()), SocketAddr::new(to, tcp.destination_port()));
    Some(Segment {
        from,
        to,
        sequence: tcp.sequence_number(),
        is_syn: tcp.syn(),
        payload: tcp.payload(),
        packet,
    })
}
