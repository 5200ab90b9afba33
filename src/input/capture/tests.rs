//! However a connection is cut into packets, each byte is in a message or in the account.

use proptest::prelude::*;

use super::connections::Connections;
use super::tcp::Segment;
use crate::input::account::{Account, Passed};
use crate::input::message::Message;
use crate::input::output::Output;

#[derive(Clone, Copy, Debug)]
enum Style {
    Counted,
    Chunked,
    /// The request waits for `100 Continue`.
    Continued,
    Head,
}

fn style() -> impl Strategy<Value = Style> {
    proptest::sample::select(&[Style::Counted, Style::Chunked, Style::Continued, Style::Head][..])
}

fn body(name: &str, number: usize) -> String {
    format!("<{name} n='{number}'>\n<b>HTTP/1.1 200 OK</b>\n</{name}>")
}

/// What is sent in turn: by whom, and the bytes.
fn exchange(number: usize, style: Style) -> Vec<(usize, String)> {
    let (question, answer) = (body("q", number), body("a", number));
    let request = |more| {
        format!("POST /{number} HTTP/1.1\r\nContent-Length: {}\r\n{more}\r\n", question.len())
    };
    let response = format!("HTTP/1.1 200 OK\r\nContent-Length: {}\r\n\r\n", answer.len());
    match style {
        Style::Counted => vec![(0, request("") + &question), (1, response + &answer)],
        Style::Chunked => {
            let (first, second) = answer.split_at(9);
            let chunks =
                format!("9;x=y\r\n{first}\r\n{:X}\r\n{second}\r\n0\r\nA: b\r\n\r\n", second.len());
            let head = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n";
            vec![(0, request("") + &question + "\r\n"), (1, format!("{head}{chunks}"))]
        }
        Style::Continued => vec![
            (0, request("Expect: 100-continue\r\n")),
            (1, "HTTP/1.1 100 Continue\r\n\r\n".into()),
            (0, question.clone()),
            (1, response + &answer),
        ],
        Style::Head => vec![(0, format!("HEAD /{number} HTTP/1.1\r\n\r\n")), (1, response)],
    }
}

#[derive(Clone, Debug)]
struct Packet {
    from: usize,
    sequence: u32,
    acknowledged: u32,
    is_syn: bool,
    payload: Vec<u8>,
}

fn packets(turns: &[(usize, String)], first: u32, has_syn: bool, sizes: &[usize]) -> Vec<Packet> {
    let mut next = [first, !first];
    let syn = |from: usize| Packet {
        from,
        sequence: next[from].wrapping_sub(1),
        acknowledged: next[1 - from],
        is_syn: true,
        payload: Vec::new(),
    };
    let mut packets = if has_syn { vec![syn(0), syn(1)] } else { Vec::new() };
    let mut sizes = sizes.iter().cycle();
    for &(from, ref text) in turns {
        let mut rest = text.as_bytes();
        while !rest.is_empty() {
            let payload = rest.split_off(..rest.len().min(*sizes.next().unwrap())).unwrap();
            let (sequence, acknowledged) = (next[from], next[1 - from]);
            packets.push(Packet {
                from,
                sequence,
                acknowledged,
                is_syn: false,
                payload: payload.into(),
            });
            next[from] = sequence.wrapping_add(payload.len() as u32);
        }
    }
    packets
}

/// Each whole message's body with that of its request, and the account.
fn read<'p>(
    packets: impl Iterator<Item = (u16, &'p Packet)>,
    limit: usize,
) -> (Vec<(String, String)>, Account) {
    let mut found = Vec::new();
    let mut receive = |message: &Message, requests: &[&Message]| {
        let request = requests.first().filter(|request| request.failure.is_none());
        if message.failure.is_none() && !message.body().is_empty() {
            found
                .push((message.body().into(), request.map_or("", |request| request.body()).into()));
        }
        true
    };
    let (mut output, mut connections) = (Output::new(None, &mut receive), Connections::new(limit));
    for (index, (port, packet)) in packets.enumerate() {
        let ends = [([192, 0, 2, 1], port).into(), ([192, 0, 2, 2], 80).into()];
        let segment = Segment {
            sequence: packet.sequence,
            acknowledged: Some(packet.acknowledged),
            is_syn: packet.is_syn,
            payload: &packet.payload,
            packet: index + 1,
            ..Segment::default()
        };
        connections.add(ends[packet.from], ends[1 - packet.from], &segment, &mut output);
    }
    connections.finish(&mut output);
    let account = output.account;
    found.sort();
    (found, account)
}

fn expected(styles: &[Style]) -> Vec<(String, String)> {
    let with_bodies = styles.iter().enumerate().filter(|(_, style)| !matches!(style, Style::Head));
    let of =
        |(number, _)| [(body("q", number), String::new()), (body("a", number), body("q", number))];
    let mut all: Vec<_> = with_bodies.flat_map(of).collect();
    all.sort();
    all
}

fn turns(styles: &[Style], is_pipelined: bool) -> Vec<(usize, String)> {
    let mut turns: Vec<_> =
        styles.iter().enumerate().flat_map(|(number, &style)| exchange(number, style)).collect();
    turns.sort_by_key(|&(from, _)| is_pipelined.then_some(from));
    turns
}

proptest! {
    #![proptest_config(crate::seeded_cases(500))]

    #[test]
    fn splitting_repeating_reordering_and_prefixing_segments_loses_nothing(
        styles in prop::collection::vec(style(), 1..5),
        (is_pipelined, has_syn) in any::<(bool, bool)>(),
        first in prop_oneof![any::<u32>(), u32::MAX - 300..],
        prefix in prop_oneof![Just(String::new()), "[\0A-Za-z<>/]{1,30}"],
        sizes in prop::collection::vec(1..120_usize, 1..6),
        changes in prop::collection::vec(any::<(bool, prop::sample::Index, prop::sample::Index)>(), 0..8),
    ) {
        let turns = [vec![(0, prefix.clone())], turns(&styles, is_pipelined)].concat();
        let mut packets = packets(&turns, first, has_syn, &sizes);
        // Repeats are cut differently, so that they overlap.
        let others = self::packets(&turns, first, false, &[77]);
        for (is_repeat, from, to) in changes {
            let packet = match is_repeat {
                true => from.get(&others).clone(),
                false => packets.remove(from.index(packets.len())),
            };
            packets.insert(to.index(packets.len() + 1), packet);
        }
        let (found, account) = read(packets.iter().map(|packet| (5000, packet)), usize::MAX / 2);
        prop_assert_eq!(found, expected(&styles));
        prop_assert_eq!((account.total(Passed::Stray), account.total(Passed::Missing)), (prefix.len(), 0));
    }

    #[test]
    fn a_lost_segment_is_told_and_leads_to_no_wrong_pair(
        styles in prop::collection::vec(style(), 2..5),
        is_pipelined in any::<bool>(),
        sizes in prop::collection::vec(2..200_usize, 1..6),
        lost in any::<prop::sample::Index>(),
    ) {
        let mut packets = packets(&turns(&styles, is_pipelined), 7, true, &sizes);
        // Nothing can show that the very last one existed.
        let lost = packets.remove(2 + lost.index(packets.len() - 3));
        let (found, account) = read(packets.iter().map(|packet| (5000, packet)), usize::MAX / 2);
        // Its last byte could be taken for a FIN.
        prop_assert!(lost.payload.len().abs_diff(account.total(Passed::Missing)) <= 1);
        let expected = expected(&styles);
        prop_assert!(found.len() + 1 >= expected.len());
        for (body, request) in found.iter().filter(|(body, _)| body.starts_with('<')) {
            prop_assert!(expected.iter().any(|own| own.0 == *body && (own.1 == *request || request.is_empty())));
        }
    }
}

#[test]
fn old_connections_are_forgotten_without_loss_and_crowding_is_told() {
    let styles = [Style::Counted, Style::Chunked];
    let packets = packets(&turns(&styles, false), 7, true, &[60]);
    let in_turn = (1000..1500).flat_map(|port| packets.iter().map(move |packet| (port, packet)));
    let (found, account) = read(in_turn, 50_000);
    assert_eq!((found.len(), account.notices("message", true)), (500 * 4, vec![]));

    let at_once = packets.iter().flat_map(|packet| (1000..1500).map(move |port| (port, packet)));
    assert!(read(at_once, 50_000).1.total(Passed::Crowded) > 0);
}
