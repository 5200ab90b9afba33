//! Examples in a document that are malformed, that a schema rejects, or that break a rule.

use super::conflict;
use crate::diagnostic::{self, Remark};
use crate::finding::{Citation, Finding};
use crate::grammar::{Grammar, Validator};
use crate::source::{Block, BlockKind, Document};
use crate::xml::{self, Name, Node};

/// `schemas` are the grammars with their labels. Examples in other vocabularies are left alone.
/// `rules` gives the errors of an example that no schema can see.
pub fn examples(
    document: &Document,
    name: &str,
    schemas: &[(&str, &Grammar)],
    rules: impl Fn(Node) -> Vec<Remark>,
) -> Vec<Finding> {
    let declared = || {
        schemas.iter().flat_map(|(_, grammar)| {
            grammar.element_ids().filter_map(|id| grammar[id].names.single())
        })
    };
    let is_ours = |block: &&Block| {
        let text = &block.source.text;
        // An ellipsis on a line of its own marks a sketch, which is not meant to be valid.
        let is_sketch = text.lines().any(|line| matches!(line.trim(), "..." | "…" | "[...]"));
        !is_sketch
            && declared().any(|name| {
                ['"', '\'']
                    .iter()
                    .any(|quote| text.contains(&format!("={quote}{}{quote}", name.ns)))
            })
    };
    let mut findings = Vec::new();
    for (index, block) in document.blocks_of(BlockKind::Example).filter(is_ours).enumerate() {
        let called = block.caption.clone().unwrap_or_else(|| format!("example {}", index + 1));
        let id = format!(
            "example/{}/{}",
            super::stable_name(name),
            called.to_lowercase().replace('"', "").replace(' ', "-")
        );
        let faults = faults(block, schemas, &rules);
        let Some((first, others)) = faults.split_first() else { continue };
        let title = format!("{} of {name} {}.", crate::words::capitalised(&called), first.words);
        let cite = |fault: &Fault| Citation::new(&block.source.site(fault.offset), &called, None);
        let mut finding = conflict(&id, title, faults.iter().map(cite).collect());
        finding.notes.extend(others.iter().map(|other| format!("It also {}.", other.words)));
        // A rule is a case of its own, so that a baseline does not hide the next one.
        let case = |fault: &Fault| match fault.rule {
            Some(code) => format!("{}: {code}", finding.id),
            None => finding.id.clone(),
        };
        finding.cases = faults.iter().map(case).collect();
        findings.push(finding);
    }
    findings
}

struct Fault {
    offset: usize,
    /// Continues a sentence about the example.
    words: String,
    /// The code, if a rule found it.
    rule: Option<&'static str>,
}

/// The first fault that the parser or a schema finds, and the first of each rule.
fn faults(
    block: &Block,
    schemas: &[(&str, &Grammar)],
    rules: impl Fn(Node) -> Vec<Remark>,
) -> Vec<Fault> {
    let tree = match xml::parse(&block.source.text) {
        Ok(tree) => tree,
        Err(error) => {
            let words = format!("is not well-formed: {}", error.message);
            return vec![Fault { offset: error.offset, words, rule: None }];
        }
    };
    let mut faults = Vec::from_iter(rejection(tree.root_element(), schemas));
    for Remark { rule, span, message, .. } in rules(tree.root_element()) {
        let is_told =
            |fault: &Fault| fault.rule.map_or(fault.offset == span.start, |code| code == rule.code);
        if !faults.iter().any(is_told) {
            let words = format!("breaks a rule ({}): {message}", rule.section);
            faults.push(Fault { offset: span.start, words, rule: Some(rule.code) });
        }
    }
    faults
}

fn rejection(root: Node, schemas: &[(&str, &Grammar)]) -> Option<Fault> {
    let mut rejections =
        schemas.iter().filter_map(|&(label, grammar)| Some((label, first_fault(root, grammar)?)));
    let (label, (offset, why)) = rejections.next()?;
    let labels = std::iter::once(label).chain(rejections.map(|(label, _)| label));
    let words = format!("is rejected by {}: {why}", crate::words::and(labels));
    Some(Fault { offset, words, rule: None })
}

/// Checks the outermost elements in the grammar's namespaces, so that fragments and extensions count too.
fn first_fault(element: Node, grammar: &Grammar) -> Option<(usize, String)> {
    let name = Name::of(element);
    let named = || grammar.element_ids().filter_map(|id| Some((id, grammar[id].names.single()?)));
    if named().all(|(_, own)| own.ns != name.ns) {
        return xml::child_elements(element).find_map(|child| first_fault(child, grammar));
    }
    let mut validator = Validator::new(grammar);
    if named().any(|(id, own)| *own == name && validator.fits(id, element)) {
        return None;
    }
    let first = diagnostic::of_fault(validator.diagnose(element).first()?);
    Some((first.span.start, first.message))
}
