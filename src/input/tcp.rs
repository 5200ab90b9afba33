//! Puts captured TCP segments back in order.

use std::net::SocketAddr;

use rustc_hash::FxHashMap;

pub struct Segment<'a> {
    pub from: SocketAddr,
    pub to: SocketAddr,
    pub sequence: u32,
    pub is_syn: bool,
    pub payload: &'a [u8],
    pub packet: usize,
}

/// Bytes with no gap in them.
#[derive(Default)]
pub struct Run {
    pub bytes: Vec<u8>,
    /// Where in `bytes` each packet's payload begins.
    packets: Vec<(usize, usize)>,
}

impl Run {
    pub fn packet_at(&self, offset: usize) -> usize {
        self.packets[self.packets.partition_point(|&(start, _)| start <= offset) - 1].1
    }
}

/// What one end of a connection sent.
#[derive(Default)]
pub struct Flow<'a> {
    first_sequence: Option<u32>,
    /// By offset from `first_sequence`, which is negative for what overtook it.
    segments: Vec<(i64, &'a [u8], usize)>,
}

impl Flow<'_> {
    pub fn runs(mut self) -> Vec<Run> {
        self.segments.sort_by_key(|&(offset, _, packet)| (offset, packet));
        let (mut runs, mut end): (Vec<Run>, i64) = (Vec::new(), i64::MIN);
        for (offset, payload, packet) in self.segments {
            if offset > end {
                runs.push(Run::default());
                end = offset;
            }
            if let (Some(run), Some(fresh @ [_, ..])) =
                (runs.last_mut(), payload.get((end - offset) as usize..))
            {
                run.packets.push((run.bytes.len(), packet));
                run.bytes.extend_from_slice(fresh);
                end += fresh.len() as i64;
            }
        }
        runs
    }
}

#[derive(Default)]
pub struct Connections<'a> {
    pub flows: Vec<[Flow<'a>; 2]>,
    current: FxHashMap<[SocketAddr; 2], usize>,
}

impl<'a> Connections<'a> {
    pub fn add(&mut self, segment: Segment<'a>) {
        let ends = [segment.from.min(segment.to), segment.from.max(segment.to)];
        let direction = usize::from(segment.from > segment.to);
        let sequence = segment.sequence.wrapping_add(segment.is_syn.into());
        // The same ports can be used again, and then a SYN comes after data or with another number.
        let is_reused = |flow: &Flow| {
            segment.is_syn
                && flow
                    .first_sequence
                    .is_some_and(|first| first != sequence || !flow.segments.is_empty())
        };
        if self.current.get(&ends).is_none_or(|&index| is_reused(&self.flows[index][direction])) {
            self.current.insert(ends, self.flows.len());
            self.flows.push(Default::default());
        }
        let flow = &mut self.flows[self.current[&ends]][direction];
        if segment.is_syn || !segment.payload.is_empty() {
            let offset = sequence.wrapping_sub(*flow.first_sequence.get_or_insert(sequence)) as i32;
            flow.segments.extend((!segment.payload.is_empty()).then_some((
                offset.into(),
                segment.payload,
                segment.packet,
            )));
        }
    }
}
