//! Where every reader puts what it finds.

use super::account::{Account, Passed};
use super::http::head::Framing;
use super::markup::{Roots, is_blank, is_document};
use super::message::Message;
use super::traced::{START, Source};
use crate::limits;

/// Gets a message and the requests of which it answers one. False if it is of no interest.
pub type Receiver<'r> = &'r mut dyn FnMut(&Message, &[&Message]) -> bool;

pub struct Output<'r> {
    receiver: Receiver<'r>,
    pub roots: Option<Roots>,
    pub account: Account,
    /// What compressed bodies may still expand to.
    pub allowance: usize,
}

impl<'r> Output<'r> {
    pub fn new(roots: Option<Roots>, receiver: Receiver<'r>) -> Self {
        Self { receiver, roots, account: Account::default(), allowance: limits::INFLATED_BYTES }
    }

    pub fn emit(&mut self, message: &Message, requests: &[&Message]) {
        let is_head = |request: &&Message| request.method() == Some("HEAD");
        let answers_head = requests.iter().any(is_head)
            && (is_blank(message.body().as_bytes())
                || requests.iter().all(is_head) && !is_document(message.body().as_bytes()));
        let why = match message.head.as_ref().map(|head| head.framing) {
            _ if answers_head => Passed::OtherHttp,
            Some(Framing::Bodiless) => Passed::OtherHttp,
            Some(Framing::Unshown) => Passed::Unshown,
            _ if (self.receiver)(message, requests) => return,
            Some(_) => Passed::OtherHttp,
            None => return,
        };
        let at = message.packet.map_or(Source::Text(message.places.in_file(START)), Source::Packet);
        self.account.pass(why, 1, Some(at));
    }
}
