//! What `curl --trace` and `curl --trace-ascii` write.

use std::io::BufRead;

use memchr::memmem;

use crate::input::account::Passed;
use crate::input::http::body::Fidelity;
use crate::input::http::conversation::{Conversation, End, Ending};
use crate::input::lines::{
    contains, first_line, for_each_line, hex_pairs, number, without_line_end,
};
use crate::input::output::Output;
use crate::input::traced::Source;

const BLOCKS: [(&str, End); 4] = [
    ("=> Send header, ", 0),
    ("=> Send data, ", 0),
    ("<= Recv header, ", 1),
    ("<= Recv data, ", 1),
];

/// None if `start` is not of a trace.
pub fn fidelity(start: &[u8]) -> Option<Fidelity> {
    let block =
        &start[BLOCKS.iter().find_map(|(title, _)| memmem::find(start, title.as_bytes()))?..];
    let (_, text) = dump_line(first_line(&block[first_line(block).len()..]))?;
    Some(if hex_pairs(text).len() > 1 { Fidelity::Exact } else { Fidelity::Dotted })
}

/// The offset with which a line of a block begins, and the rest of the line.
fn dump_line(line: &[u8]) -> Option<(usize, &[u8])> {
    let colon = line.iter().take(9).position(|&byte| byte == b':').filter(|&at| at >= 4)?;
    Some((number(&line[..colon], 16)?, without_line_end(line).get(colon + 2..).unwrap_or_default()))
}

struct Block {
    from: End,
    length: usize,
    read: usize,
    /// Where what has been read ends.
    end: Option<Source>,
}

pub fn read(reader: &mut dyn BufRead, fidelity: Fidelity, output: &mut Output) {
    let (mut conversation, mut is_answered) = (Conversation::new(fidelity), false);
    let mut block: Option<Block> = None;
    // The ASCII form leaves out each CR LF, which shows only in the offsets.
    let catch_up = |block: &Block, offset, conversation: &mut Conversation, output: &mut Output| {
        match (block.end, usize::saturating_sub(offset, block.read)) {
            (None, _) | (_, 0) => {}
            (Some(end), 2) => conversation.push(block.from, b"\r\n", end, output),
            // An editor has trimmed the line's spaces.
            (Some(end), length @ ..64) if fidelity == Fidelity::Dotted => {
                conversation.push(block.from, &[b' '; 64][..length], end, output);
            }
            (Some(end), length) => conversation.gap(block.from, length, end, output),
        }
    };
    for_each_line(reader, |line, at| {
        if let Some((offset, text)) = dump_line(line) {
            let Some(block) = &mut block else { return };
            catch_up(block, offset, &mut conversation, output);
            let (bytes, source) = match fidelity {
                Fidelity::Exact => (hex_pairs(&text[..text.len().min(48)]), Source::Encoded(at)),
                _ => (
                    text.into(),
                    Source::Text(at).after(&line[..without_line_end(line).len() - text.len()]),
                ),
            };
            conversation.push(block.from, &bytes, source, output);
            (block.read, block.end) = (offset + bytes.len(), Some(source.after(&bytes)));
            return;
        }
        block.take().inspect(|block| catch_up(block, block.length, &mut conversation, output));
        let title = BLOCKS.iter().find_map(|&(title, from)| {
            let mut words = line[memmem::find(line, title.as_bytes())? + title.len()..]
                .split(|&byte| byte == b' ');
            Some((title, Block { from, length: number(words.next()?, 10)?, read: 0, end: None }))
        });
        let Some((title, next)) = title else {
            let is_curls =
                ["== Info: ", "=> Send ", "<= Recv "].iter().any(|own| contains(line, own));
            let other =
                if is_curls || line.starts_with(b"* ") { 0 } else { line.trim_ascii().len() };
            return output.account.pass(Passed::Text, other, Some(Source::Text(at)));
        };
        // An HTTP/2 response ends with no mark in the trace.
        if title == BLOCKS[0].0 && std::mem::take(&mut is_answered) {
            conversation.end(1, Ending::Cut, output);
        }
        is_answered |= next.from == 1;
        block = Some(next);
    });
    block.inspect(|block| catch_up(block, block.length, &mut conversation, output));
    conversation.finish(output);
}
