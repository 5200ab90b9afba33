//! A document of any size, as a series of small trees.
//!
//! quick-xml finds the places to cut. Each stretch between two cuts becomes a document of its own:
//! the prolog and the start tags that are open go before it, and end tags after it. So one parser
//! decides what is well-formed, and one set of limits holds, at every size.

mod cut;
mod incoming;
mod part;

use std::io::Read;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::sync_channel;

pub use incoming::begins_with_markup;
pub use part::{Halt, Part, Passage};

use super::Refusal;
use part::Draft;

/// Parts that may wait between the threads.
const AHEAD: usize = 2;

/// A part on its way from one thread to the other.
enum Handed {
    Unparsed(Draft),
    Parsed(Part),
}

/// Gives `consume` the parts of `source`, of about `size` bytes each. It must stop at a `Halt`.
///
/// A second thread reads ahead, and parses too unless the first is waiting for work.
pub fn in_parts<T>(
    source: impl Read + Send,
    size: usize,
    consume: impl FnOnce(&mut dyn Iterator<Item = Result<Part, Halt>>) -> T,
) -> T {
    let is_waiting = &AtomicBool::new(false);
    std::thread::scope(|scope| {
        let (sender, receiver) = sync_channel(AHEAD);
        let hand = |draft: Draft| match is_waiting.swap(false, Ordering::Relaxed) {
            true => Ok(Handed::Unparsed(draft)),
            false => draft.parse().map(Handed::Parsed),
        };
        let read = move || {
            let mut cutter = cut::Cutter::new(source, size);
            std::iter::from_fn(|| cutter.next_part()).all(|draft| {
                let handed = draft.and_then(hand);
                let goes_on = handed.is_ok();
                sender.send(handed).is_ok() && goes_on
            })
        };
        let failure = std::thread::Builder::new().spawn_scoped(scope, read).err().map(|error| {
            Err(Halt::nowhere(Refusal::Unreadable, format!("could not start a thread: {error}")))
        });
        let next = move || {
            receiver.try_recv().ok().or_else(|| {
                is_waiting.store(true, Ordering::Relaxed);
                receiver.recv().ok()
            })
        };
        consume(&mut std::iter::from_fn(next).chain(failure).map(|handed| match handed? {
            Handed::Unparsed(draft) => draft.parse(),
            Handed::Parsed(part) => Ok(part),
        }))
    })
}
