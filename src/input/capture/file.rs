//! The packets of a pcap or pcapng file, one at a time.

use std::io::{BufRead, Read};

use pcap_parser::traits::PcapNGPacketBlock;
use pcap_parser::{Block, Linktype, nom};

const PCAPNG: [u8; 4] = [0x0A, 0x0D, 0x0D, 0x0A];
const LONGEST_BLOCK: usize = 32 << 20;

pub fn is_capture(bytes: &[u8]) -> bool {
    let is_pcap = |magic: u32| matches!(magic, 0xA1B2_C3D4 | 0xA1B2_3C4D | 0xA1B2_CD34);
    match bytes.first_chunk() {
        Some(&PCAPNG) => {
            matches!(bytes.get(8..12), Some([0x4D, 0x3C, 0x2B, 0x1A] | [0x1A, 0x2B, 0x3C, 0x4D]))
        }
        Some(&magic) => is_pcap(u32::from_le_bytes(magic)) || is_pcap(u32::from_be_bytes(magic)),
        None => false,
    }
}

pub struct Packet<'a> {
    pub link: Linktype,
    pub frame: &'a [u8],
    /// Whether the snapshot length cut it short.
    pub is_snapped: bool,
}

enum Format {
    Pcap { link: Linktype, is_big_endian: bool, is_modified: bool },
    Pcapng { links: Vec<Linktype>, is_big_endian: bool },
}

/// What went wrong with a record: how many more bytes it needs, or None if it is damaged.
type Shortfall = Option<usize>;

fn shortfall<E>(error: nom::Err<E>) -> Shortfall {
    match error {
        nom::Err::Incomplete(nom::Needed::Size(size)) => Some(size.get()),
        nom::Err::Incomplete(nom::Needed::Unknown) => Some(1),
        _ => None,
    }
}

/// Reads the record at the start of `bytes`, and gives its length.
fn read_record(
    format: &mut Option<Format>,
    bytes: &[u8],
    visit: &mut impl FnMut(Packet),
) -> Result<usize, Shortfall> {
    let rest = match format {
        None if bytes.starts_with(&PCAPNG) => {
            *format = Some(Format::Pcapng { links: Vec::new(), is_big_endian: false });
            bytes
        }
        None => {
            let (rest, header) = pcap_parser::parse_pcap_header(bytes).map_err(shortfall)?;
            *format = Some(Format::Pcap {
                // The upper bits say whether frames end in a checksum, which IP's length leaves out.
                link: Linktype(header.network.0 & 0xFFFF),
                is_big_endian: header.is_bigendian(),
                is_modified: header.is_modified_format(),
            });
            rest
        }
        // Captures that were joined with `cat` have a second header.
        Some(Format::Pcap { .. }) if is_capture(bytes) => {
            *format = None;
            bytes
        }
        Some(Format::Pcap { link, is_big_endian, is_modified }) => {
            let parse = match (*is_big_endian, *is_modified) {
                (true, _) => pcap_parser::parse_pcap_frame_be,
                (_, true) => pcap_parser::parse_pcap_frame_modified,
                _ => pcap_parser::parse_pcap_frame,
            };
            let (rest, packet) = parse(bytes).map_err(shortfall)?;
            let is_snapped = packet.caplen < packet.origlen;
            visit(Packet { link: *link, frame: packet.data, is_snapped });
            rest
        }
        Some(Format::Pcapng { links, is_big_endian }) => {
            let parse = if *is_big_endian {
                pcap_parser::parse_block_be
            } else {
                pcap_parser::parse_block_le
            };
            let (rest, block) = parse(bytes).map_err(shortfall)?;
            let mut visit = |interface: u32, packet: &dyn PcapNGPacketBlock| {
                let (link, frame) = (*links.get(interface as usize)?, packet.packet_data());
                visit(Packet { link, frame, is_snapped: frame.len() < packet.orig_len() as usize });
                Some(0)
            };
            match block {
                Block::EnhancedPacket(packet) => drop(visit(packet.if_id, &packet).ok_or(None)?),
                Block::SimplePacket(packet) => drop(visit(0, &packet).ok_or(None)?),
                Block::SectionHeader(section) => {
                    (*links, *is_big_endian) = (Vec::new(), section.big_endian())
                }
                Block::InterfaceDescription(interface) => links.push(interface.linktype),
                // Packets in this obsolete block must not be dropped in silence.
                Block::Unknown(block) if block.block_type == 2 => return Err(None),
                _ => {}
            }
            rest
        }
    };
    Ok(bytes.len() - rest.len())
}

/// True if the file was read to its end.
pub fn for_each_packet(reader: &mut dyn BufRead, mut visit: impl FnMut(Packet)) -> bool {
    const STEP: usize = 256 << 10;
    let (mut buffer, mut start, mut format) = (Vec::new(), 0, None);
    loop {
        let wanted = match &buffer[start..] {
            [] => 1,
            bytes => match read_record(&mut format, bytes, &mut visit) {
                Ok(length) => {
                    start += length;
                    continue;
                }
                Err(Some(wanted)) if wanted < LONGEST_BLOCK => wanted,
                Err(_) => return false,
            },
        };
        buffer.drain(..std::mem::take(&mut start));
        if !reader.take(wanted.max(STEP) as u64).read_to_end(&mut buffer).is_ok_and(|read| read > 0)
        {
            return buffer.is_empty();
        }
    }
}
