//! The account of a document's blocks, for people.

use super::outline::Block;
use crate::finding::{Accounted, Report};

pub fn blocks(report: &Report) -> Vec<Block> {
    let mut blocks = Vec::new();
    for of_file in report.account.blocks.chunk_by(|a, b| a.file == b.file) {
        blocks.extend(blocks.is_empty().then(|| Block::Section("The blocks of code".into())));
        blocks.push(Block::Paragraph(format!("In {}:", of_file[0].file)));
        blocks.push(Block::List(of_file.iter().map(line).collect()));
    }
    blocks
}

fn line(block: &Accounted) -> String {
    let Accounted { identity, line, status, checked, .. } = block;
    let section = block.section.as_ref().map(|own| format!(" ({own})")).unwrap_or_default();
    format!("Line {line}{section}, {}: {status}; {checked}.", identity.name)
}
