//! Which request each response of a saved exchange answers.

use crate::input::message::Message;
use crate::input::output::Output;

/// How many messages are held while some request has no response.
const MOST_HELD: usize = 1_000;
const MOST_BYTES: usize = 32 << 20;
/// How many requests a response is tried against, where it is not known which it answers.
const MOST_CANDIDATES: usize = 16;

fn is_response(message: &Message) -> bool {
    message.head.is_some() && message.method().is_none()
}

#[derive(Default)]
pub struct Pairing {
    held: Vec<Message<'static>>,
    bytes: usize,
    unanswered: usize,
}

impl Pairing {
    pub fn push(&mut self, message: Message<'static>, output: &mut Output) {
        self.unanswered += usize::from(message.method().is_some());
        self.unanswered = self.unanswered.saturating_sub(is_response(&message).into());
        self.bytes += message.text.len();
        let is_full = self.held.len() >= MOST_HELD || self.bytes > MOST_BYTES;
        if is_full && message.method().is_some() && self.held.last().is_some_and(is_response) {
            self.flush(output);
            self.unanswered = 1;
        }
        self.held.push(message);
        if self.unanswered == 0 || self.held.len() >= 2 * MOST_HELD || self.bytes > 8 * MOST_BYTES {
            self.flush(output);
        }
    }

    /// If every request has a response, they come in one order (RFC 9112, section 9.3.2).
    /// Otherwise that holds only for a run of requests and the run of responses after it, and
    /// only if the two are equally long.
    pub fn flush(&mut self, output: &mut Output) {
        let Self { held, unanswered, .. } = std::mem::take(self);
        let is_run =
            |a: &Message, b: &Message| unanswered == 0 || !is_response(a) || b.method().is_none();
        for run in held.chunk_by(is_run) {
            let requests: Vec<&Message> = run.iter().filter(|one| one.method().is_some()).collect();
            let spare =
                requests.len().saturating_sub(run.iter().filter(|one| is_response(one)).count());
            let mut answered = 0;
            for message in run {
                if is_response(message) {
                    let candidates = requests.get(answered..=answered + spare);
                    let known = candidates.filter(|candidates| candidates.len() <= MOST_CANDIDATES);
                    output.emit(message, known.unwrap_or_default());
                    answered += 1;
                } else {
                    output.emit(message, &[]);
                }
            }
        }
    }
}
