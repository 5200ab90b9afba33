//! From a frame to the TCP segment in it, through any tunnels and IP fragments.

use std::net::{IpAddr, SocketAddr};

use etherparse::defrag::IpDefragBuf;
use etherparse::{
    IpFragOffset, IpNumber, Ipv6ExtensionSlice, LaxIpSlice, TcpSlice, UdpHeaderSlice,
};
use pcap_parser::Linktype;
use rustc_hash::FxHashMap;

use super::tcp::Segment;

const MOST_LAYERS: usize = 24;
const MOST_FRAGMENTED: usize = 256;
const ETHERNET: u16 = 0x6558;

/// What the bytes at hand begin with.
#[derive(Clone, Copy)]
pub enum Layer {
    Ethernet,
    /// What an EtherType names.
    Typed(u16),
    Ip,
    /// What an IP header names, with that header's addresses.
    Payload(IpNumber, [IpAddr; 2]),
}

fn number_at(bytes: &[u8], at: usize) -> Option<u16> {
    bytes.get(at..)?.first_chunk().copied().map(u16::from_be_bytes)
}

/// The first layer and its offset. None if the link type is not known.
pub fn of_link(link: Linktype, frame: &[u8]) -> Option<(Layer, usize)> {
    let typed = |at| Layer::Typed(number_at(frame, at).unwrap_or(0));
    Some(match link {
        Linktype::ETHERNET => (Layer::Ethernet, 0),
        // 12 and 14 are what some systems call raw IP.
        Linktype::RAW | Linktype::IPV4 | Linktype::IPV6 | Linktype(12 | 14) => (Layer::Ip, 0),
        Linktype::NULL | Linktype::LOOP => (Layer::Ip, 4),
        Linktype::LINUX_SLL => (typed(14), 16),
        Linktype::LINUX_SLL2 => (typed(0), 20),
        _ => return None,
    })
}

fn within_type(ether_type: u16, bytes: &[u8]) -> Option<(Layer, usize)> {
    Some(match ether_type {
        0x0800 | 0x86DD => (Layer::Ip, 0),
        ETHERNET => (Layer::Ethernet, 0),
        // VLAN tags.
        0x8100 | 0x88A8 | 0x9100 => (Layer::Typed(number_at(bytes, 2)?), 4),
        // MPLS labels, the last of which is marked.
        0x8847 | 0x8848 if bytes.get(2)? & 1 == 0 => (Layer::Typed(ether_type), 4),
        0x8847 | 0x8848 => (Layer::Ip, 4),
        // A PPPoE session.
        0x8864 => (Layer::Ip, 8),
        // ERSPAN type II, and type III with its optional part.
        0x88BE => (Layer::Ethernet, 8),
        0x22EB => (Layer::Ethernet, if bytes.get(11)? & 1 == 0 { 12 } else { 20 }),
        _ => return None,
    })
}

fn within_gre(bytes: &[u8]) -> Option<(Layer, usize)> {
    const SEQUENCE: u8 = 0x10;
    const CHECKSUM_KEY_SEQUENCE: u8 = 0x80 | 0x20 | SEQUENCE;
    let (flags, protocol) = (*bytes.first()?, number_at(bytes, 2)?);
    // ERSPAN type I has no sequence number, and no header of its own.
    let protocol = if protocol == 0x88BE && flags & SEQUENCE == 0 { ETHERNET } else { protocol };
    Some((Layer::Typed(protocol), 4 + 4 * (flags & CHECKSUM_KEY_SEQUENCE).count_ones() as usize))
}

fn within_udp(bytes: &[u8]) -> Option<(Layer, usize)> {
    let port = UdpHeaderSlice::from_slice(bytes).ok()?.destination_port();
    let (layer, length) = match (port, &bytes[8..]) {
        // Geneve.
        (6081, header @ [options, ..]) => {
            (Layer::Typed(number_at(header, 2)?), 8 + 4 * usize::from(options & 0x3F))
        }
        // VXLAN-GPE with IP inside.
        (4790, [_, _, _, 1 | 2, ..]) => (Layer::Ip, 8),
        // VXLAN, which on another port is known by its one flag and its reserved bytes.
        (4789 | 4790 | 8472, _) | (_, [8, 0, 0, 0, _, _, _, 0, ..]) => (Layer::Ethernet, 8),
        // GRE in UDP.
        (4754, header) => within_gre(header)?,
        _ => return None,
    };
    Some((layer, 8 + length))
}

/// The identification and the offset of a fragment, and whether more follow.
fn fragment(ip: &LaxIpSlice) -> Option<(u32, IpFragOffset, bool)> {
    match ip {
        _ if !ip.is_fragmenting_payload() => None,
        LaxIpSlice::Ipv4(ip) => {
            let header = ip.header();
            Some((
                header.identification().into(),
                header.fragments_offset(),
                header.more_fragments(),
            ))
        }
        LaxIpSlice::Ipv6(ip) => ip.extensions().clone().into_iter().find_map(|one| match one {
            Ipv6ExtensionSlice::Fragment(header) => {
                Some((header.identification(), header.fragment_offset(), header.more_fragments()))
            }
            _ => None,
        }),
    }
}

#[derive(Default)]
pub struct Layers {
    /// IP packets that lack a fragment so far, each with the number of its first packet.
    fragmented: FxHashMap<([IpAddr; 2], u32), (IpDefragBuf, usize)>,
    given_up: usize,
}

pub type Visit<'v> = &'v mut dyn FnMut(SocketAddr, SocketAddr, &Segment);

impl Layers {
    /// How many IP packets could not be put together.
    pub fn incomplete(&self) -> usize {
        self.given_up + self.fragmented.len()
    }

    /// None if there is no TCP in `bytes`; otherwise whether IP says that there should be more.
    pub fn open(
        &mut self,
        layer: Layer,
        bytes: &[u8],
        packet: usize,
        visit: Visit,
    ) -> Option<bool> {
        let mut is_cut = false;
        let (mut layer, mut joined, mut range) = (layer, None, 0..bytes.len());
        for _ in 0..MOST_LAYERS {
            let here = joined.as_deref().unwrap_or(bytes).get(range.clone())?;
            let (inner, header) = match layer {
                Layer::Ethernet => (Layer::Typed(number_at(here, 12)?), 14),
                Layer::Typed(ether_type) => within_type(ether_type, here)?,
                Layer::Ip => {
                    let (ip, _) = LaxIpSlice::from_slice(here).ok()?;
                    let (payload, ends) = (ip.payload(), [ip.source_addr(), ip.destination_addr()]);
                    layer = Layer::Payload(payload.ip_number, ends);
                    is_cut |= payload.incomplete;
                    if let Some(place) = fragment(&ip) {
                        let Some(whole) = self.join(&ip, place, packet) else {
                            return Some(is_cut);
                        };
                        (range, joined) = (0..whole.len(), Some(whole));
                    } else {
                        range.start += payload.payload.as_ptr().addr() - here.as_ptr().addr();
                        range.end = range.start + payload.payload.len();
                    }
                    continue;
                }
                Layer::Payload(IpNumber::IPV4 | IpNumber::IPV6, _) => (Layer::Ip, 0),
                Layer::Payload(IpNumber::GRE, _) => within_gre(here)?,
                Layer::Payload(IpNumber::UDP, _) => within_udp(here)?,
                Layer::Payload(IpNumber::TCP, [from, to]) => {
                    let tcp = TcpSlice::from_slice(here).ok()?;
                    let segment = Segment {
                        sequence: tcp.sequence_number(),
                        acknowledged: tcp.ack().then(|| tcp.acknowledgment_number()),
                        is_syn: tcp.syn(),
                        // It would seem to come where the packet was cut.
                        is_fin: tcp.fin() && !is_cut,
                        is_reset: tcp.rst(),
                        payload: tcp.payload(),
                        packet,
                    };
                    visit(
                        (from, tcp.source_port()).into(),
                        (to, tcp.destination_port()).into(),
                        &segment,
                    );
                    return Some(is_cut);
                }
                Layer::Payload(..) => return None,
            };
            (layer, range.start) = (inner, range.start + header);
        }
        None
    }

    /// The whole payload, once this fragment completes it.
    fn join(
        &mut self,
        ip: &LaxIpSlice,
        (identification, offset, has_more): (u32, IpFragOffset, bool),
        packet: usize,
    ) -> Option<Vec<u8>> {
        if self.fragmented.len() >= MOST_FRAGMENTED {
            let oldest = *self.fragmented.iter().min_by_key(|(_, (_, first))| first)?.0;
            self.fragmented.remove(&oldest);
            self.given_up += 1;
        }
        let key = ([ip.source_addr(), ip.destination_addr()], identification);
        let empty = || (IpDefragBuf::new(ip.payload_ip_number(), Vec::new(), Vec::new()), packet);
        let (parts, _) = self.fragmented.entry(key).or_insert_with(empty);
        parts.add(offset, has_more, ip.payload().payload).ok()?;
        parts.is_complete().then_some(())?;
        self.fragmented.remove(&key).map(|(parts, _)| parts.take_bufs().0)
    }
}
