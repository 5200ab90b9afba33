//! Examples in a document that are malformed, that a schema rejects, or that break a rule.
//!
//! Each goes through the checker that `validate` uses, so the two cannot disagree. Which schemas
//! and rules those are is the caller's business.

mod judge;

pub use judge::{Judge, Vocabulary};

use super::{Audited, Repeats, conflict};
use crate::finding::{Check, Checked, Citation, Finding, Formerly, Role};
use crate::source::{Block, BlockKind};
use crate::words;
use judge::{Fault, Origin, Verdict};

/// Whether `text` is no more than a mark for what is left out.
pub fn is_ellipsis(text: &str) -> bool {
    matches!(text.trim(), "..." | "…" | "[...]")
}

pub fn examples(audited: Audited, judge: &mut Judge) -> Vec<Checked> {
    let blocks = audited.document.blocks.iter().filter(|block| block.is_example());
    // Ids count the examples that name a schema's namespace first, since they once counted no others.
    let is_counted = |block: &&Block| {
        let text = &block.source.text;
        block.kind != BlockKind::Json && !text.lines().any(is_ellipsis) && judge.is_named_in(text)
    };
    let (first, rest): (Vec<&Block>, Vec<&Block>) = blocks.partition(is_counted);
    let (counted, mut ids, mut cases) = (first.len(), Repeats::default(), Repeats::default());
    let check = |(index, block): (usize, &Block)| {
        let Verdict { name, status, checked, faults } = judge.judge(block);
        let called = block.caption.clone().unwrap_or_else(|| format!("example {}", index + 1));
        let slug = called.to_lowercase().replace('"', "").replace(' ', "-");
        let id = format!("example/{}/{slug}", audited.id);
        let formerly = if index < counted {
            formerly(&format!("spec-conflict/{id}"), &faults)
        } else {
            Formerly::Unseen
        };
        let case = |fault: &Fault| {
            cases.next(format!("example/{}: {} at {}", audited.id, fault.code, fault.marked))
        };
        let cases = faults.iter().map(case).collect();
        let finding = finding(audited, block, &ids.next(id), &faults);
        let finding =
            finding.map(|own| Finding { cases, ..own }.found_by(Check::Examples, formerly));
        Checked::new(audited.identity(Role::Example, name), &block.source.line(0), status, checked)
            .with(Vec::from_iter(finding))
    };
    let mut checked: Vec<Checked> = first.into_iter().chain(rest).enumerate().map(check).collect();
    checked.sort_by_key(|own| own.block.line);
    checked
}

/// A baseline without [`Check::Examples`] has a case for the schemas, and from format 2 one for each rule.
fn formerly(id: &str, faults: &[Fault]) -> Formerly {
    let case = |fault: &Fault| match fault.origin {
        Origin::Syntax | Origin::Schema => Some(id.to_owned()),
        Origin::Rule => Some(format!("{id}: {}", fault.code)),
        Origin::Checker => None,
    };
    let cases = Vec::from_iter(faults.iter().filter_map(case));
    Formerly::Grown { in_format_1: cases.iter().filter(|own| *own == id).cloned().collect(), cases }
}

/// It tells the first fault of each kind.
fn finding(audited: Audited, block: &Block, id: &str, faults: &[Fault]) -> Option<Finding> {
    let is_first = |&(index, fault): &(usize, &Fault)| {
        faults[..index].iter().all(|earlier| earlier.code != fault.code)
    };
    let told = Vec::from_iter(faults.iter().enumerate().filter(is_first).map(|(_, fault)| fault));
    let (first, others) = told.split_first()?;
    let called = block.caption.as_deref().unwrap_or("an example");
    let title = format!("{} of {} {}.", words::capitalised(called), audited.name, first.words);
    let cite = |fault: &&Fault| Citation::new(&block.source.line(fault.line), called, None);
    let mut finding = conflict(id, title, told.iter().map(cite).collect());
    finding.notes.extend(others.iter().map(|other| format!("It also {}.", other.words)));
    finding.advice = (!first.help.is_empty()).then(|| words::capitalised(&first.help) + ".");
    Some(finding)
}
