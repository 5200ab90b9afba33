//! The two directions of one connection: each response with its request.

use std::collections::VecDeque;

use super::body::{Fidelity, Parts};
use super::head::{Framing, Head};
pub use super::wire::Ending;
use super::wire::{Event, Reader};
use crate::input::account::Passed;
use crate::input::message::Message;
use crate::input::output::Output;
use crate::input::traced::{Source, Traced};

/// More unanswered requests than this mean that the answers were not captured.
const MOST_WAITING: usize = 256;

/// One end of a connection, 0 or 1. Either may be the client.
pub type End = usize;

#[derive(Default)]
struct Direction {
    reader: Reader,
    /// Its requests that have no response yet. None stands for what a gap may have held.
    waiting: VecDeque<Option<Box<Message<'static>>>>,
    /// The request of the response that it is sending.
    answering: Option<Box<Message<'static>>>,
    /// The response to the request that it is sending has already begun.
    is_answered: bool,
}

#[derive(Default)]
pub struct Conversation {
    directions: [Direction; 2],
    fidelity: Fidelity,
    /// With both of these, it is not known which request a response answers.
    is_pipelined: bool,
    has_losses: bool,
    /// It has turned out to be in a protocol that is not read.
    is_opaque: bool,
}

impl Conversation {
    pub fn new(fidelity: Fidelity) -> Self {
        Self { fidelity, ..Self::default() }
    }

    pub fn push(&mut self, from: End, bytes: &[u8], source: Source, output: &mut Output) {
        if !self.is_opaque {
            self.directions[from].reader.push(bytes, source);
            self.read(from, Some(source), output);
        }
    }

    /// `length` bytes are missing here.
    pub fn gap(&mut self, from: End, length: usize, at: Source, output: &mut Output) {
        if self.is_opaque {
            return;
        }
        output.account.pass(Passed::Missing, length, Some(at));
        if self.directions[from].reader.bridge(length) {
            return self.read(from, Some(at), output);
        }
        self.end(from, Ending::Cut, output);
        self.has_losses = true;
        self.directions[1 - from].waiting.clear();
        let waiting = &mut self.directions[from].waiting;
        if waiting
            .back()
            .is_none_or(|last| last.as_ref().is_some_and(|last| last.failure.is_none()))
        {
            waiting.push_back(None);
        }
    }

    pub fn end(&mut self, from: End, ending: Ending, output: &mut Output) {
        self.directions[from].reader.ending = Some(ending);
        self.read(from, None, output);
        self.directions[from].reader.ending = None;
    }

    pub fn finish(mut self, output: &mut Output) {
        let client = usize::from(self.directions[1].reader.is_in_request());
        self.end(client, Ending::Cut, output);
        self.end(1 - client, Ending::Cut, output);
    }

    /// The memory that it holds beyond its own size.
    pub fn weight(&self) -> usize {
        let of = |direction: &Direction| {
            let requests = direction.waiting.iter().chain([&direction.answering]).flatten();
            let of_request = |request: &Message| size_of::<Message>() + 2 * request.text.len();
            direction.reader.weight() + requests.map(|request| of_request(request)).sum::<usize>()
        };
        self.directions.iter().map(of).sum()
    }

    pub fn is_in_message(&self) -> bool {
        self.directions.iter().any(|direction| direction.reader.is_in_message())
    }

    pub fn awaits_response(&self) -> bool {
        self.directions.iter().any(|direction| direction.waiting.iter().any(Option::is_some))
    }

    fn read(&mut self, from: End, at: Option<Source>, output: &mut Output) {
        while let Some(event) = self.directions[from].reader.next(output) {
            match event {
                Event::Head(head, text) if head.is_interim() => {
                    output.account.pass(Passed::Interim, 1, text.source());
                }
                Event::Head(head, text) => self.begin(from, head, text, output),
                Event::Message(parts) => self.deliver(from, parts, output),
                Event::Stray => {}
                Event::Tls | Event::Http2 => {
                    match event {
                        Event::Tls => output.account.tls_connections += 1,
                        _ => output.account.pass(Passed::Http2, 1, at),
                    }
                    self.directions[from] = Direction::default();
                    if self.directions[1 - from].reader.is_in_message() {
                        self.end(1 - from, Ending::Cut, output);
                    }
                    (self.directions, self.is_opaque) = (Default::default(), true);
                }
            }
        }
    }

    fn begin(&mut self, from: End, mut head: Head, text: Traced, output: &mut Output) {
        let peer = 1 - from;
        if let Some(parts) = self.directions[peer].reader.yield_to_peer(output) {
            self.deliver(peer, parts, output);
        }
        let Some(status) = head.status() else {
            self.is_pipelined |= !self.directions[from].waiting.is_empty();
            return self.directions[from].reader.begin(head, text);
        };
        let client = &mut self.directions[peer];
        let request = client.waiting.pop_front();
        client.is_answered |= request.is_none() && client.reader.is_in_request();
        self.has_losses |= request.is_none() && !client.is_answered;
        let request = request.flatten().filter(|_| !(self.is_pipelined && self.has_losses));
        let method = request.as_ref().and_then(|request| request.method());
        if matches!(
            (method, status),
            (Some("HEAD"), _) | (Some("CONNECT"), 200..300) | (_, 101 | 304)
        ) {
            head.framing = Framing::Bodiless;
        }
        self.directions[from].answering = request;
        self.directions[from].reader.begin(head, text);
    }

    fn deliver(&mut self, from: End, parts: Parts, output: &mut Output) {
        let message = parts.into_message(self.fidelity, output);
        let direction = &mut self.directions[from];
        output.emit(&message, direction.answering.take().as_deref().as_slice());
        if message.method().is_some() && !std::mem::take(&mut direction.is_answered) {
            if direction.waiting.len() >= MOST_WAITING {
                direction.waiting.clear();
                self.has_losses = true;
            }
            direction.waiting.push_back(Some(message.into()));
        }
    }
}
