//! Bytes that remember where in the user's file they came from.

use std::collections::VecDeque;

use crate::xml::Position;

pub const START: Position = Position { line: 1, column: 1 };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The number of a packet, from 1.
    Packet(usize),
    /// The bytes stand in the file as they are, from here on.
    Text(Position),
    /// They are written here in another form, such as hexadecimal or base64.
    Encoded(Position),
}

impl Source {
    pub fn after(self, bytes: &[u8]) -> Self {
        match self {
            Self::Text(position) => Self::Text(advance(position, bytes)),
            other => other,
        }
    }
}

pub fn advance(from: Position, bytes: &[u8]) -> Position {
    let characters = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count();
    match memchr::memrchr(b'\n', bytes) {
        Some(last) => Position {
            line: from.line + memchr::memchr_iter(b'\n', bytes).count(),
            column: 1 + characters(&bytes[last + 1..]),
        },
        None => Position { column: from.column + characters(bytes), ..from },
    }
}

/// A queue of bytes with their sources.
#[derive(Default)]
pub struct Traced {
    bytes: Vec<u8>,
    /// What comes before this has been taken.
    start: usize,
    /// Where in `bytes` each piece begins. The first begins at `start`.
    pieces: VecDeque<(usize, Source)>,
}

impl Traced {
    pub fn of(bytes: &[u8], source: Source) -> Self {
        let mut traced = Self::default();
        traced.push(bytes, source);
        traced
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes[self.start..]
    }

    pub fn len(&self) -> usize {
        self.bytes.len() - self.start
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The memory that it takes.
    pub fn weight(&self) -> usize {
        self.bytes.capacity() + self.pieces.capacity() * size_of::<(usize, Source)>()
    }

    /// That of the first byte.
    pub fn source(&self) -> Option<Source> {
        self.pieces.front().map(|&(_, source)| source)
    }

    pub fn push(&mut self, bytes: &[u8], source: Source) {
        if self.start > self.len() {
            self.bytes.drain(..self.start);
            self.pieces.iter_mut().for_each(|(at, _)| *at -= self.start);
            self.start = 0;
        }
        if !bytes.is_empty() {
            self.pieces.push_back((self.bytes.len(), source));
            self.bytes.extend_from_slice(bytes);
        }
    }

    pub fn skip(&mut self, length: usize) {
        self.pop(length, |_, _| ());
    }

    pub fn move_to(&mut self, length: usize, other: &mut Self) {
        self.pop(length, |bytes, source| other.push(bytes, source));
    }

    pub fn take(&mut self, length: usize) -> Self {
        let mut taken = Self::default();
        self.move_to(length, &mut taken);
        taken
    }

    fn pop(&mut self, length: usize, mut receive: impl FnMut(&[u8], Source)) {
        let end = self.start + length.min(self.len());
        while self.start < end {
            let source = self.pieces[0].1;
            let piece_end = self.pieces.get(1).map_or(self.bytes.len(), |&(at, _)| at);
            let bytes = &self.bytes[self.start..piece_end.min(end)];
            receive(bytes, source);
            self.start += bytes.len();
            if self.start == piece_end {
                self.pieces.pop_front();
            } else {
                self.pieces[0] = (self.start, source.after(bytes));
            }
        }
        if self.is_empty() {
            *self = Self::default();
        }
    }
}

/// From lines and columns of a message to those of the file. With no entry they are the same.
#[derive(Clone, Default)]
pub struct Places(Vec<(Position, Source)>);

impl Places {
    /// `traced` is the text of the message from `position` on.
    pub fn add(&mut self, mut position: Position, traced: &Traced) {
        let mut counted = traced.start;
        let in_text = |(_, source): &&(usize, Source)| !matches!(source, Source::Packet(_));
        for &(at, source) in traced.pieces.iter().take_while(in_text) {
            position = advance(position, &traced.bytes[counted..at]);
            counted = at;
            self.0.push((position, source));
        }
    }

    pub fn add_one(&mut self, position: Position, source: Option<Source>) {
        self.0.extend(source.map(|source| (position, source)));
    }

    pub fn in_file(&self, position: Position) -> Position {
        match self.0[..self.0.partition_point(|&(from, _)| from <= position)].last() {
            Some(&(from, Source::Text(to))) if from.line == position.line => {
                Position { column: to.column + position.column - from.column, ..to }
            }
            Some(&(from, Source::Text(to))) => {
                Position { line: to.line + position.line - from.line, ..position }
            }
            Some(&(_, Source::Encoded(to))) => to,
            Some((_, Source::Packet(_))) | None => position,
        }
    }
}
