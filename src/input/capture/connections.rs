//! The connections of a capture, of which only so many are remembered at once.

use std::net::SocketAddr;

use rustc_hash::FxHashMap;

use super::tcp::{Connection, Segment};
use crate::input::account::Passed;
use crate::input::output::Output;
use crate::input::traced::Source;

#[derive(Default)]
struct Entry {
    connection: Box<Connection>,
    last_packet: usize,
    weight: usize,
}

pub struct Connections {
    open: FxHashMap<[SocketAddr; 2], Entry>,
    weight: usize,
    limit: usize,
    /// The weight at which to make room next.
    threshold: usize,
}

impl Connections {
    /// `limit` is in bytes.
    pub fn new(limit: usize) -> Self {
        Self { open: FxHashMap::default(), weight: 0, limit, threshold: limit }
    }

    pub fn add(
        &mut self,
        from: SocketAddr,
        to: SocketAddr,
        segment: &Segment,
        output: &mut Output,
    ) {
        let (ends, end) = ([from.min(to), from.max(to)], usize::from(from > to));
        let entry = self.open.entry(ends).or_default();
        if entry.connection.is_replaced_by(end, segment) {
            let next = entry.connection.successor(end, segment);
            std::mem::replace(&mut *entry.connection, next).finish(output);
        }
        entry.connection.add(end, segment, output);
        entry.last_packet = segment.packet;
        Self::weigh(entry, &mut self.weight);
        if self.weight > self.threshold {
            self.make_room(output);
            self.threshold = self.limit.max(self.weight + self.limit / 4);
        }
    }

    fn weigh(entry: &mut Entry, total: &mut usize) {
        let weight = entry.connection.weight() + 2 * size_of::<([SocketAddr; 2], Entry)>();
        *total = *total + weight - std::mem::replace(&mut entry.weight, weight);
    }

    fn oldest_first(&self) -> Vec<[SocketAddr; 2]> {
        let mut all: Vec<_> =
            self.open.iter().map(|(ends, entry)| (entry.last_packet, *ends)).collect();
        all.sort_unstable();
        all.into_iter().map(|(_, ends)| ends).collect()
    }

    /// Forgetting a connection between its exchanges costs nothing: it is picked up again as in a
    /// capture that began late.
    fn make_room(&mut self, output: &mut Output) {
        let mut candidates = self.oldest_first();
        candidates.pop();
        for ends in &candidates {
            let Some(entry) = self.open.get_mut(ends).filter(|_| self.weight > self.limit / 2)
            else {
                break;
            };
            entry.connection.settle(output);
            Self::weigh(entry, &mut self.weight);
            let conversation = &entry.connection.conversation;
            if !conversation.is_in_message() && !conversation.awaits_response() {
                self.close(ends, output);
            }
        }
        for ends in &candidates {
            // One message may be larger than the limit here; it has a limit of its own.
            if let Some(entry) = self.open.get(ends).filter(|entry| entry.weight < self.limit / 8)
                && self.weight > self.limit
            {
                let lost = entry.connection.conversation.is_in_message().into();
                output.account.pass(Passed::Crowded, lost, Some(Source::Packet(entry.last_packet)));
                self.close(ends, output);
            }
        }
    }

    fn close(&mut self, ends: &[SocketAddr; 2], output: &mut Output) {
        if let Some(entry) = self.open.remove(ends) {
            self.weight -= entry.weight;
            entry.connection.finish(output);
        }
    }

    pub fn finish(mut self, output: &mut Output) {
        self.oldest_first().iter().for_each(|ends| self.close(ends, output));
    }
}
