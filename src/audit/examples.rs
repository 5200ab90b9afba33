//! Examples in a document that are malformed, or that a schema rejects.

use super::conflict;
use crate::diagnostic;
use crate::finding::{Citation, Finding};
use crate::grammar::{Grammar, Validator};
use crate::source::{Block, BlockKind, Document};
use crate::xml::{self, Name, Node};

/// `schemas` are the grammars with their labels. Examples in other vocabularies are left alone.
pub fn examples(document: &Document, name: &str, schemas: &[(&str, &Grammar)]) -> Vec<Finding> {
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
        let Some((offset, fault)) = fault(block, schemas) else { continue };
        let called = block.caption.clone().unwrap_or_else(|| format!("example {}", index + 1));
        let title = format!("{} of {name} {fault}.", crate::words::capitalised(&called));
        let id = format!(
            "example/{}/{}",
            super::stable_name(name),
            called.to_lowercase().replace('"', "").replace(' ', "-")
        );
        findings.push(conflict(
            &id,
            title,
            vec![Citation::new(&block.source.site(offset), &called, None)],
        ));
    }
    findings
}

fn fault(block: &Block, schemas: &[(&str, &Grammar)]) -> Option<(usize, String)> {
    let tree = match xml::parse(&block.source.text) {
        Ok(tree) => tree,
        Err(error) => {
            return Some((error.offset, format!("is not well-formed: {}", error.message)));
        }
    };
    let mut rejections = schemas
        .iter()
        .filter_map(|&(label, grammar)| Some((label, first_fault(tree.root_element(), grammar)?)));
    let (label, (offset, why)) = rejections.next()?;
    let labels = std::iter::once(label).chain(rejections.map(|(label, _)| label));
    Some((offset, format!("is rejected by {}: {why}", crate::words::and(labels))))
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
