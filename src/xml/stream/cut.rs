//! Finds where to cut a document: before a start tag, and as near to the root as can be.

use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

use quick_xml::Reader;
use quick_xml::events::Event;

use super::incoming::{Incoming, Trouble};
use super::part::{CONTEXT, Collage, Draft, Halt, Origin, head, tail};
use crate::limits;
use crate::xml::guard::Nesting;
use crate::xml::parse::ParseError;
use crate::xml::{Position, Refusal, decode, guard, is_space};

/// The prolog or an open start tag, which later parts repeat.
type Repeated = (String, Arc<Origin>);

#[derive(Default)]
struct Cut {
    at: usize,
    /// How many of the elements that were open at the last cut still are.
    still_open: usize,
    /// The start tags since the last cut that are open.
    opened: Vec<Range<usize>>,
}

impl Cut {
    fn depth(&self) -> usize {
        self.still_open + self.opened.len()
    }
}

pub struct Cutter<R> {
    incoming: Incoming<R>,
    /// What stopped the decoding, at the end of `text`.
    trouble: Option<Trouble>,
    size: usize,
    text: String,
    /// How much of `text` is in earlier parts, and where in the file the rest begins.
    done: usize,
    position: Position,
    /// The prolog, and then each open start tag. Empty before the first cut.
    repeated: Vec<Repeated>,
    entity_bytes: usize,
    is_finished: bool,
}

impl<R: Read> Cutter<R> {
    pub fn new(source: R, size: usize) -> Self {
        Self {
            incoming: Incoming::new(source),
            trouble: None,
            size,
            text: String::new(),
            done: 0,
            position: Position::START,
            repeated: Vec::new(),
            entity_bytes: 0,
            is_finished: false,
        }
    }

    pub fn next_part(&mut self) -> Option<Result<Draft, Halt>> {
        (!self.is_finished).then(|| {
            let cut = self.read_to_cut()?;
            self.is_finished = cut.is_none();
            self.take(cut)
        })
    }

    fn rest(&self) -> &str {
        &self.text[self.done..]
    }

    fn depth(&self) -> usize {
        self.repeated.len().saturating_sub(1)
    }

    /// None if the rest of the document is to be one part.
    fn read_to_cut(&mut self) -> Result<Option<Cut>, Halt> {
        // A part outweighs what it repeats, so that a long prolog does not multiply the work.
        let repeated: usize = self.repeated.iter().map(|(text, _)| text.len()).sum();
        let size = self.size.max(repeated.saturating_sub(limits::STREAM_PART_BYTES));
        let most = limits::MESSAGE_BYTES.saturating_sub(repeated);
        let mut wanted = size + 2 * CONTEXT;
        loop {
            self.fill(wanted);
            if let Some(cut) = self.find_cut(size) {
                return Ok(Some(cut));
            }
            if self.incoming.has_ended && self.trouble.is_none() {
                return Ok(None);
            }
            // Broken markup can hide every tag after it.
            if let Some(halt) = self.collage(self.rest().len()).early_fault() {
                return Err(halt);
            }
            if let Some(trouble) = self.trouble.take() {
                return Err(self.explain(trouble));
            }
            if self.rest().len() > most {
                let why = format!(
                    "it has a stretch with no start tag, and {}",
                    limits::too_large(limits::MESSAGE_BYTES)
                );
                return Err(self.halt_at(0, Refusal::Unreadable, why));
            }
            wanted = (2 * self.rest().len()).min(most + 1);
        }
    }

    fn fill(&mut self, wanted: usize) {
        if self.rest().len() < wanted {
            let kept = tail(&self.text[..self.done]).len();
            self.text.drain(..self.done - kept);
            self.done = kept;
        }
        while self.rest().len() < wanted && !self.incoming.has_ended && self.trouble.is_none() {
            self.trouble = self.incoming.read_into(&mut self.text).err();
        }
    }

    /// The last of the shallowest places from half of `size` to all of it, or else the next one.
    fn find_cut(&self, size: usize) -> Option<Cut> {
        let mut reader = Reader::from_str(self.rest());
        // The parser of the parts reports faults, in the words that it has for small documents.
        let config = reader.config_mut();
        config.check_end_names = false;
        config.allow_unmatched_ends = true;
        config.allow_dangling_amp = true;
        let mut here = Cut { still_open: self.depth(), ..Cut::default() };
        let mut best: Option<Cut> = None;
        while here.at <= size || best.is_none() {
            let Ok(event) = reader.read_event() else { break };
            let end = reader.buffer_position() as usize;
            let is_start = matches!(event, Event::Start(_) | Event::Empty(_));
            // No cut lies beyond an element that is too deep, so it is left to the parser's guard.
            if is_start && here.depth() >= limits::DEPTH {
                break;
            }
            if is_start
                && here.at > size / 2
                && here.depth() > 0
                && best.as_ref().is_none_or(|best| here.depth() <= best.depth())
            {
                let best = best.get_or_insert_default();
                (best.at, best.still_open) = (here.at, here.still_open);
                best.opened.clone_from(&here.opened);
            }
            match event {
                Event::Start(_) => here.opened.push(here.at..end),
                Event::End(_) if here.depth() <= 1 => break,
                Event::End(_) if here.opened.is_empty() => here.still_open -= 1,
                Event::End(_) => drop(here.opened.pop()),
                Event::Eof => break,
                _ => {}
            }
            here.at = end;
        }
        best
    }

    fn origin(&self, range: &Range<usize>, position: Position) -> Arc<Origin> {
        let before = tail(&self.text[..self.done + range.start]).into();
        Arc::new(Origin { position, before, after: head(&self.rest()[range.end..]).into() })
    }

    /// What is repeated, and the next `length` bytes.
    fn collage(&self, length: usize) -> Collage {
        let mut collage = Collage::default();
        self.repeated.iter().for_each(|(text, origin)| collage.add(text, origin.clone()));
        collage.add(&self.rest()[..length], self.origin(&(0..length), self.position));
        collage
    }

    fn take(&mut self, cut: Option<Cut>) -> Result<Draft, Halt> {
        let nesting = if cut.is_some() { Nesting::Measured } else { Nesting::Unknown };
        let Cut { at, still_open, mut opened } =
            cut.unwrap_or_else(|| Cut { at: self.rest().len(), ..Cut::default() });
        let (mut collage, resumed) = (self.collage(at), self.depth());
        if self.repeated.is_empty() {
            opened.insert(0, 0..opened.first().map_or(0, |root| root.start));
        }
        self.repeated.truncate(1 + still_open);
        let mut counted = 0;
        for range in opened {
            self.position = self.position.after(&self.rest()[counted..range.start]);
            counted = range.start;
            let origin = self.origin(&range, self.position);
            self.repeated.push((self.rest()[range].into(), origin));
        }
        for (tag, _) in self.repeated[1..].iter().rev() {
            collage.add_end_tag(tag[1..].split(|c| is_space(c) || c == '>').next().unwrap_or(""));
        }
        let stretch = &self.text[self.done..self.done + at];
        if let Err((at, why)) =
            guard::measure_entities(&self.repeated[0].0, stretch, &mut self.entity_bytes)
        {
            return Err(collage.halt(ParseError::new(Refusal::Unreadable, at, why)));
        }
        self.position = self.position.after(&stretch[counted..]);
        self.done += at;
        Ok(Draft { collage, resumed, unfinished: self.depth(), nesting })
    }

    fn explain(&self, trouble: Trouble) -> Halt {
        let (refusal, why) = match trouble {
            Trouble::Io(error) => (Refusal::Unreadable, error.to_string()),
            Trouble::Undecodable(why) => (Refusal::Faulty, why),
            Trouble::Miscoded(encoding) => {
                let line = self.position.after(self.rest()).line;
                (Refusal::Faulty, decode::miscoded(line, encoding, true))
            }
        };
        self.halt_at(self.rest().len(), refusal, why)
    }

    fn halt_at(&self, offset: usize, refusal: Refusal, why: String) -> Halt {
        let mut collage = Collage::default();
        let position = self.position.after(&self.rest()[..offset]);
        collage.add("", self.origin(&(offset..offset), position));
        collage.halt(ParseError::new(refusal, 0, why))
    }
}
