//! What captures are wrapped in, and what can go wrong on a connection.

use etherparse::PacketBuilder;

use crate::captures::pcap_of_frames;
use crate::exchanges::{notices, outcome, request, request_body, response, response_body};

/// One TCP connection over IPv6, as raw IP packets.
#[derive(Default)]
struct Call {
    next: [u32; 2],
    packets: Vec<Vec<u8>>,
}

impl Call {
    fn send(mut self, from: usize, flags: &str, payload: impl AsRef<[u8]>) -> Self {
        let (hosts, ports) = ([[1; 16], [2; 16]], [5000, 80]);
        let tcp = PacketBuilder::ipv6(hosts[from], hosts[1 - from], 64)
            .tcp(ports[from], ports[1 - from], self.next[from], 1000)
            .ack(self.next[1 - from]);
        let tcp = match flags {
            "syn" => tcp.syn(),
            "fin" => tcp.fin(),
            _ => tcp,
        };
        let mut packet = Vec::new();
        tcp.write(&mut packet, payload.as_ref()).unwrap();
        self.packets.push(packet);
        self.next[from] += (payload.as_ref().len() + usize::from(!flags.is_empty())) as u32;
        self
    }

    fn open(self, first: u32) -> Self {
        Self { next: [first, first / 2], ..self }.send(0, "syn", "").send(1, "syn", "")
    }

    fn ask(self, text: impl AsRef<[u8]>) -> Self {
        self.send(0, "", text)
    }

    fn answer(self, text: impl AsRef<[u8]>) -> Self {
        self.send(1, "", text)
    }

    fn exchange(self) -> Self {
        self.ask(request(&request_body())).answer(response(&response_body()))
    }

    fn close(self) -> Self {
        self.send(1, "fin", "").send(0, "fin", "")
    }

    fn capture(self) -> Vec<u8> {
        pcap_of_frames(101, self.packets)
    }
}

fn call() -> Call {
    Call::default().open(1000)
}

fn ipv4(protocol: u8, fragment: u16, payload: &[u8]) -> Vec<u8> {
    let length = (payload.len() as u16 + 20).to_be_bytes();
    let addresses = [192, 0, 2, 1, 192, 0, 2, 2];
    [
        &[0x45, 0][..],
        &length,
        &[0, 7],
        &fragment.to_be_bytes(),
        &[64, protocol, 0, 0],
        &addresses,
        payload,
    ]
    .concat()
}

#[test]
fn tunnels_and_fragments_are_opened() {
    let ethernet = [&[0; 12][..], &[0x81, 0, 0, 5, 0x86, 0xDD]].concat();
    let udp = |port: u16| [&[0, 9][..], &port.to_be_bytes(), &[0; 4]].concat();
    for (protocol, header) in [
        (41, vec![]),
        (47, vec![0xB0, 0, 0x86, 0xDD, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 2]),
        (47, vec![0, 0, 0x88, 0x47, 0, 1, 0, 64, 0, 2, 1, 64]),
        (47, [&[0x20, 0, 0x65, 0x58, 0, 0, 0, 1][..], &ethernet].concat()),
        (47, [&[0, 0, 0x88, 0xBE][..], &ethernet].concat()),
        (47, [&[0x10, 0, 0x88, 0xBE][..], &[0x10; 12], &ethernet].concat()),
        (47, [&[0x10, 0, 0x22, 0xEB][..], &[0x21; 24], &ethernet].concat()),
        (17, [&udp(8472)[..], &[8, 0, 0, 0, 0, 0, 1, 0], &ethernet].concat()),
        (17, [&udp(250)[..], &[8, 0, 0, 0, 0, 0, 1, 0], &ethernet].concat()),
        (17, [&udp(6081)[..], &[1, 0, 0x65, 0x58], &[0; 8], &ethernet].concat()),
    ] {
        let wrapped =
            call().exchange().packets.into_iter().map(|packet| [header.clone(), packet].concat());
        let whole = wrapped.clone().map(|payload| ipv4(protocol, 0, &payload));
        let in_two = wrapped.flat_map(|payload| {
            [ipv4(protocol, 5, &payload[40..]), ipv4(protocol, 0x2000, &payload[..40])]
        });
        assert_eq!(outcome(pcap_of_frames(101, whole)), "valid valid", "{header:?}");
        assert_eq!(outcome(pcap_of_frames(101, in_two)), "valid valid", "{header:?}");
    }
}

#[test]
fn a_connection_is_framed_as_its_peers_would() {
    let (question, answer, body) =
        (request(&request_body()), response(&response_body()), response_body());
    let head =
        |more: &str| format!("HTTP/1.1 200 OK\r\nContent-Type: application/lost+xml\r\n{more}\r\n");
    let (asked, chunked) = (|| call().ask(&question), head("Transfer-Encoding: chunked\r\n"));
    let proxy_v2 = [&b"\r\n\r\n\0\r\nQUIT\n\x21\x11\0\x0C"[..], b"GET / HTTP/1"].concat();
    let expecting =
        question.replace(&request_body(), "").replace("Cache", "Expect: 100-continue\r\nCache");
    let unrelated = "HTTP/1.1 200 OK\r\nContent-Length: 1200000\r\n\r\n";
    let download = (0..20)
        .fold(call().ask("GET /a HTTP/1.1\r\n\r\n").answer(unrelated), |call, _| {
            call.answer([7; 60_000])
        });
    for (number, (call, expected)) in [
        (call().ask("PROXY TCP6 ::1 ::2 5000 80\r\n").exchange(), "valid valid"),
        (call().ask(proxy_v2).exchange(), "valid valid"),
        (
            call().ask("HEAD / HTTP/1.1\r\n\r\n").answer(head("Content-Length: 99\r\n")).exchange(),
            "valid valid",
        ),
        (
            call().ask(expecting).answer("HTTP/1.1 417 No\r\nContent-Length: 0\r\n\r\n").exchange(),
            "valid valid",
        ),
        (
            call()
                .ask("CONNECT a:80 HTTP/1.1\r\n\r\n")
                .answer("HTTP/1.1 200 OK\r\n\r\n")
                .exchange(),
            "valid valid",
        ),
        (download.exchange(), "valid valid"),
        (asked().answer(head("") + &body).close(), "valid valid"),
        (asked().answer(head("") + &body[..200]), "valid unreadable"),
        (asked().answer(head("") + &body[..200]).close(), "valid malformed"),
        (asked().answer(head("")).close(), "valid http-empty-body"),
        (
            asked().answer(answer.replace("Length: 374", "Length: 380")).close(),
            "valid http-framing",
        ),
        (
            asked().answer(answer.replace("Length: 374", "Length: 380")).exchange(),
            "valid http-framing valid valid",
        ),
        (
            asked().answer(answer.replace("Length: 374", "Length: 373")).exchange(),
            "valid valid valid valid",
        ),
        (
            call().ask(question.replace("Length: 321", "Length: 300")).answer(&answer),
            "http-framing valid",
        ),
        (
            asked().answer(format!("{chunked}{:x}\r\n{body}\r\n0\r\n\r\n", body.len() - 9)),
            "valid http-framing+malformed",
        ),
        (
            asked().answer(format!("{chunked}{:x}\r\n{body}\r\n", body.len())).close(),
            "valid http-framing",
        ),
        (Call::default().ask(request_body()).answer(&answer), "valid valid"),
        (call().exchange().close().open(1000).exchange(), "valid valid valid valid"),
        (call().exchange().open(1000).exchange(), "valid valid valid valid"),
        (call().exchange().open(1100).exchange(), "valid valid valid valid"),
        (
            Call { next: [1 << 30, 3 << 30], ..call().exchange() }.exchange(),
            "valid valid valid valid",
        ),
    ]
    .into_iter()
    .enumerate()
    {
        assert_eq!(outcome(call.capture()), expected, "row {number}");
    }
}

#[test]
fn what_is_passed_over_on_the_wire_is_told() {
    let mut without_answer = call().exchange().close();
    without_answer.packets.remove(3);
    for (call, words) in [
        (without_answer, "packets are missing"),
        (call().ask("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"), "1 HTTP/2 connection"),
        (call().ask("SSH-2.0-x\r\n"), "9 bytes of TCP data"),
        (call().ask("PROXY UNKNOWN\r\n").ask(b"\x16\x03\x01\x00\x05hello"), "1 TLS connection"),
    ] {
        let told = notices(call.capture());
        assert!(told.contains(words), "{told}");
    }
    let mut snapped = call().exchange();
    snapped.packets[3].truncate(200);
    let snapped = snapped.capture();
    assert_eq!(outcome(&snapped), "valid unreadable");
    assert!(notices(snapped).contains("1 packet cut short"));
    assert_eq!(notices(call().exchange().close().capture()), "[]");
}
