//! Puts the captured segments of one TCP connection back in the order in which they were sent.

use std::collections::BTreeMap;

use crate::input::account::Passed;
use crate::input::http::conversation::{Conversation, End, Ending};
use crate::input::output::Output;
use crate::input::traced::Source;

/// A number further than this from what is expected belongs to another connection.
const WINDOW: i64 = 64 << 20;
/// How much is held back for a segment that may yet come.
const HELD_FOR_A_HOLE: usize = 8 << 20;
/// The same where no SYN says whether the first segment seen is the first sent.
const HELD_FOR_A_START: usize = 64 << 10;
const COST_OF_A_SEGMENT: usize = 100;

#[derive(Clone, Copy, Default)]
pub struct Segment<'a> {
    pub sequence: u32,
    pub acknowledged: Option<u32>,
    pub is_syn: bool,
    pub is_fin: bool,
    pub is_reset: bool,
    pub payload: &'a [u8],
    pub packet: usize,
}

struct Held {
    payload: Box<[u8]>,
    acknowledged: Option<u32>,
}

/// What one end sent. Offsets count from `origin`, and do not wrap.
#[derive(Default)]
struct Flow {
    origin: Option<u32>,
    has_syn: bool,
    has_late_syn: bool,
    /// What has been passed on; None until it is settled where the flow begins.
    delivered: Option<std::ops::Range<i64>>,
    /// By offset and packet.
    held: BTreeMap<(i64, usize), Held>,
    /// Up to where there is evidence of data, and in which packet.
    known: (i64, usize),
    fin: Option<i64>,
    is_over: bool,
}

impl Flow {
    fn next(&self) -> i64 {
        self.delivered.as_ref().map_or(0, |delivered| delivered.end)
    }

    /// None if the number is not of this flow.
    fn offset(&self, sequence: u32) -> Option<i64> {
        let expected = self.origin?.wrapping_add(self.next() as u32);
        let ahead = i64::from(sequence.wrapping_sub(expected) as i32);
        (ahead.abs() < WINDOW).then_some(self.next() + ahead)
    }

    fn first_held(&self) -> Option<(i64, usize, Option<u32>)> {
        let (&(offset, packet), held) = self.held.first_key_value()?;
        Some((offset, packet, held.acknowledged))
    }

    fn has_data(&self) -> bool {
        self.next() > 0 || !self.held.is_empty()
    }

    /// A FIN takes a number too, so the last one that is mentioned may be no data.
    fn hear_of(&mut self, sequence: u32, packet: usize) {
        if let Some(end) = self.offset(sequence).filter(|&end| end - 1 > self.known.0) {
            self.known = (end - 1, packet);
        }
    }
}

#[derive(Default)]
pub struct Connection {
    flows: [Flow; 2],
    held_bytes: usize,
    pub conversation: Conversation,
}

impl Connection {
    pub fn weight(&self) -> usize {
        const COST_OF_A_TREE: usize = 600;
        let trees = self.flows.iter().filter(|flow| !flow.held.is_empty()).count();
        size_of::<Self>() + trees * COST_OF_A_TREE + self.held_bytes + self.conversation.weight()
    }

    /// Whether the segment shows that the same ports are being used again.
    pub fn is_replaced_by(&self, from: End, segment: &Segment) -> bool {
        let (flow, peer) = (&self.flows[from], &self.flows[1 - from]);
        let offset = flow.offset(segment.sequence.wrapping_add(segment.is_syn.into()));
        let Some(offset) = offset else {
            return flow.origin.is_some() && (segment.is_syn || segment.payload.len() > 1);
        };
        match (segment.is_syn, &flow.delivered) {
            (true, Some(delivered)) => offset != delivered.start,
            (true, None) => flow.first_held().is_some_and(|(first, ..)| first + 1 < offset),
            // With the same first number, only a whole new beginning is not a late copy.
            (false, _) if flow.has_late_syn && offset == 0 && !segment.payload.is_empty() => {
                flow.is_over || peer.has_late_syn
            }
            (false, _) => flow.has_syn && offset < -1 && segment.payload.len() > 1,
        }
    }

    /// The connection that a segment which `is_replaced_by` accepts belongs to.
    pub fn successor(&self, from: End, segment: &Segment) -> Self {
        let mut next = Self::default();
        let is_repeat = !segment.is_syn && self.flows[from].offset(segment.sequence) == Some(0);
        for (old, new) in self.flows.iter().zip(&mut next.flows) {
            if is_repeat && old.has_late_syn {
                (new.origin, new.has_syn, new.delivered) = (old.origin, true, Some(0..0));
            }
        }
        next
    }

    pub fn add(&mut self, from: End, segment: &Segment, output: &mut Output) {
        let peer = &mut self.flows[1 - from];
        if segment.is_reset {
            return;
        }
        segment.acknowledged.into_iter().for_each(|end| peer.hear_of(end, segment.packet));
        let is_answered = peer.has_data();
        let flow = &mut self.flows[from];
        let sequence = segment.sequence.wrapping_add(segment.is_syn.into());
        if segment.is_syn && flow.has_syn {
            flow.has_late_syn = flow.is_over || (is_answered && flow.has_data());
        }
        if segment.is_syn || !segment.payload.is_empty() {
            flow.origin.get_or_insert(sequence);
        }
        let at = Some(Source::Packet(segment.packet));
        let Some(offset) = flow.offset(sequence) else {
            return output.account.pass(Passed::Stray, segment.payload.len(), at);
        };
        if segment.is_syn && flow.delivered.is_none() {
            (flow.has_syn, flow.delivered) = (offset == 0, Some(offset..offset));
        }
        flow.hear_of(sequence, segment.packet);
        let end = offset + segment.payload.len() as i64;
        if segment.is_fin {
            flow.fin = Some(end);
        }
        let start = flow.delivered.as_ref().map_or(offset, |delivered| delivered.start);
        if offset < start && segment.payload.len() > 1 {
            output.account.pass(Passed::Stray, (start.min(end) - offset) as usize, at);
        }
        if !segment.payload.is_empty() && (flow.delivered.is_none() || end > flow.next()) {
            self.held_bytes += segment.payload.len() + COST_OF_A_SEGMENT;
            let held = Held { payload: segment.payload.into(), acknowledged: segment.acknowledged };
            flow.held.insert((offset, segment.packet), held);
        }
        self.deliver(true, output);
    }

    /// Passes on all that is held, without waiting for what may be missing.
    pub fn settle(&mut self, output: &mut Output) {
        self.deliver(false, output);
    }

    pub fn finish(mut self, output: &mut Output) {
        self.settle(output);
        for from in 0..2 {
            let Flow { known, fin, .. } = self.flows[from];
            self.skip_to(from, fin.unwrap_or(known.0), known.1, output);
        }
        self.settle(output);
        self.conversation.finish(output);
    }

    fn skip_to(&mut self, from: End, offset: i64, packet: usize, output: &mut Output) {
        if let Some(delivered) = &mut self.flows[from].delivered
            && offset > delivered.end
        {
            let length = (offset - std::mem::replace(&mut delivered.end, offset)) as usize;
            self.conversation.gap(from, length, Source::Packet(packet), output);
        }
    }

    /// The end whose next segment was sent first: what a segment acknowledges came before it.
    fn first_to_send(&self) -> Option<End> {
        let [Some(a), Some(b)] = self.flows.each_ref().map(Flow::first_held) else {
            return self.flows.iter().position(|flow| !flow.held.is_empty());
        };
        let follows = |acknowledged: Option<u32>, peer: End, offset: i64| {
            acknowledged
                .and_then(|end| self.flows[peer].offset(end))
                .is_some_and(|end| end > offset)
        };
        Some(usize::from((follows(a.2, 1, b.0), a.1) > (follows(b.2, 0, a.0), b.1)))
    }

    fn deliver(&mut self, is_patient: bool, output: &mut Output) {
        while let Some(from) = self.first_to_send()
            && let Some((offset, packet, acknowledged)) = self.flows[from].first_held()
        {
            let (flow, peer) = (&self.flows[from], &self.flows[1 - from]);
            let unseen = acknowledged
                .and_then(|end| peer.offset(end).filter(|_| peer.delivered.is_some()))
                .map(|end| end.min(peer.fin.unwrap_or(end)))
                .map(|end| end.min(peer.first_held().map_or(end, |(first, ..)| first)))
                .filter(|&end| end > peer.next());
            let is_peer_unheard = acknowledged.is_some() && peer.origin.is_none();
            // One number more than was seen may be a FIN.
            let unseen_data = unseen.filter(|&end| end > peer.next() + 1);
            let patience = match flow.delivered {
                None => HELD_FOR_A_START,
                Some(_) if offset > flow.next() || unseen.is_some() => HELD_FOR_A_HOLE,
                Some(_) if is_peer_unheard => HELD_FOR_A_START,
                Some(_) => 0,
            };
            if is_patient && self.held_bytes < patience {
                break;
            }
            self.flows[from].delivered.get_or_insert(offset..offset);
            self.skip_to(from, offset, packet, output);
            unseen_data.into_iter().for_each(|end| self.skip_to(1 - from, end, packet, output));

            let flow = &mut self.flows[from];
            let (Some((_, held)), Some(delivered)) = (flow.held.pop_first(), &mut flow.delivered)
            else {
                break;
            };
            if flow.held.is_empty() {
                // An emptied tree keeps its first node.
                flow.held = BTreeMap::new();
            }
            self.held_bytes -= held.payload.len() + COST_OF_A_SEGMENT;
            let fresh = held.payload.get((delivered.end - offset) as usize..).unwrap_or_default();
            delivered.end += fresh.len() as i64;
            self.conversation.push(from, fresh, Source::Packet(packet), output);
        }
        for (from, flow) in self.flows.iter_mut().enumerate() {
            if !flow.is_over && flow.delivered.is_some() && flow.fin == Some(flow.next()) {
                flow.is_over = true;
                self.conversation.end(from, Ending::Closed, output);
            }
        }
    }
}
