//! Captures that the tests build, in each file format and link type.

use std::io::Write;

use crate::*;

struct Segment<'a> {
    client_port: u16,
    is_from_client: bool,
    sequence: u32,
    payload: &'a [u8],
}

impl Segment<'_> {
    fn frame(&self, link: u16) -> Vec<u8> {
        let mut ends = [([192, 0, 2, 1], self.client_port), ([192, 0, 2, 2], 80)];
        ends.rotate_left(usize::from(!self.is_from_client));
        let mut frame = match link {
            1 => [&[0; 12][..], &[8, 0]].concat(),
            113 => [&[0; 14][..], &[8, 0]].concat(),
            276 => [&[8, 0][..], &[0; 18]].concat(),
            _ => Vec::new(),
        };
        etherparse::PacketBuilder::ipv4(ends[0].0, ends[1].0, 64)
            .tcp(ends[0].1, ends[1].1, self.sequence, 1000)
            .write(&mut frame, self.payload)
            .unwrap();
        frame
    }
}

fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

pub fn pcap_of_frames(link: u16, frames: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    let packets = frames
        .into_iter()
        .flat_map(|frame| [words(&[0, 0, frame.len() as u32, frame.len() as u32]), frame].concat());
    words(&[0xA1B2_C3D4, 0x0004_0002, 0, 0, 65_535, link.into()])
        .into_iter()
        .chain(packets)
        .collect()
}

fn pcap(link: u16, segments: &[Segment]) -> Vec<u8> {
    pcap_of_frames(link, segments.iter().map(|segment| segment.frame(link)))
}

fn pcapng(link: u16, segments: &[Segment]) -> Vec<u8> {
    let block = |kind, mut body: Vec<u8>| {
        body.resize(body.len().next_multiple_of(4), 0);
        [words(&[kind, body.len() as u32 + 12]), body.clone(), words(&[body.len() as u32 + 12])]
            .concat()
    };
    let packets = segments.iter().map(|segment| segment.frame(link)).flat_map(|frame| {
        block(6, [words(&[0, 0, 0, frame.len() as u32, frame.len() as u32]), frame].concat())
    });
    [
        block(0x0A0D_0D0A, words(&[0x1A2B_3C4D, 1, !0, !0])),
        block(1, words(&[link.into(), 0])),
        packets.collect(),
    ]
    .concat()
}

fn request() -> Vec<u8> {
    let body = project_file("corpus/find-service/point.xml");
    format!("POST / HTTP/1.1\r\nContent-Type: application/lost+xml\r\nCache-Control: no-cache\r\nContent-Length: {}\r\n\r\n{body}", body.len()).into()
}

fn compressed_response(location: &str) -> Vec<u8> {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(
        project_file("corpus/find-service-response/plain.xml").replace("here", location).as_bytes(),
    )
    .unwrap();
    let chunks = gzip
        .finish()
        .unwrap()
        .chunks(100)
        .flat_map(|chunk| [format!("{:x}\r\n", chunk.len()).as_bytes(), chunk, b"\r\n"].concat())
        .collect::<Vec<u8>>();
    [b"HTTP/1.1 200 OK\r\nContent-Type: application/lost+xml\r\nContent-Encoding: gzip\r\nTransfer-Encoding: chunked\r\n\r\n", &chunks[..], b"0\r\n\r\n"].concat()
}

#[test]
fn streams_are_reassembled_and_paired_in_every_format() {
    let (request, first, second) =
        (request(), compressed_response("here"), compressed_response("there"));
    let segment = |is_from_client, offset: usize, payload| Segment {
        client_port: 5000,
        is_from_client,
        sequence: (u32::MAX - 150).wrapping_add(offset as u32),
        payload,
    };
    let segments = [
        segment(true, 200, &request[200..]),
        segment(true, 0, &request[..120]),
        segment(true, 100, &request[100..200]),
        Segment { client_port: 5001, ..segment(true, 0, b"\x16\x03\x01\x00\x05hello") },
        Segment { client_port: 5002, ..segment(true, 0, b"GET /index.html HTTP/1.1\r\n\r\n") },
        segment(false, 0, &first),
        segment(false, 0, &first),
        segment(true, request.len(), &request),
        segment(false, first.len(), &second),
    ];
    for capture in [1, 101, 113, 276]
        .into_iter()
        .flat_map(|link| [pcap(link, &segments), pcapng(link, &segments)])
    {
        let report = Folder::new().with("c", capture).json("validate c");
        let found: Vec<_> = items(&report["messages"])
            .iter()
            .map(|message| (message["packet"].as_u64().unwrap(), codes(message)))
            .collect();
        assert_eq!(found, [(2, vec![]), (6, vec![]), (8, vec![]), (9, vec!["location-used"])]);
        assert_eq!(report["totals"]["tls_connections"], 1);
    }
}

#[test]
fn what_a_capture_lacks_is_not_blamed_on_the_message() {
    let request = request();
    let segment =
        |client_port, payload| Segment { client_port, is_from_client: true, sequence: 1, payload };
    let capture =
        pcap(1, &[segment(1, &request), segment(2, &request[..200]), segment(3, &request)]);
    let report = Folder::new().with("c", &capture[..capture.len() - 9]).json("validate c");
    assert_eq!(
        items(&report["messages"]).iter().map(|message| &message["status"]).collect::<Vec<_>>(),
        ["valid", "unreadable", "unreadable"]
    );

    let only_tls = Folder::new()
        .with("c", pcap(1, &[segment(1, b"\x16\x03\x01\x00\x05hello")]))
        .run("validate c");
    assert!(only_tls.code == 2 && only_tls.stdout.contains("1 TLS connection"));
}
