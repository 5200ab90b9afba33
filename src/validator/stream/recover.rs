//! Lists the faults in the parts of a document that is known to be invalid.

use super::{Readings, Stop, symbols};
use crate::grammar::Pat;
use crate::validator::Validator;
use crate::validator::diagnose::{Diagnosis, Fault, Problem, Sequel};
use crate::xml::{Node, Part};

/// For each open element, what may follow its open child, which is taken to be right.
pub fn sequels(validator: &mut Validator, open: &[Readings]) -> Vec<Option<Sequel>> {
    let sequel = |depth: usize| {
        let patterns: Vec<Pat> = open[depth].iter().map(|&(_, rest)| rest).collect();
        let mut rest = validator.deriver.pool.choice(&patterns);
        if let Some(child) = open.get(depth + 1) {
            rest = validator.deriver.derive_any(rest, symbols(child));
        }
        Some(Sequel { rest, alias: None })
    };
    (1..open.len()).map(sequel).collect()
}

/// The faults in `part`. `sequels` are those of its resumed elements, and become those of its
/// unfinished ones.
pub fn faults<'a>(
    validator: &mut Validator,
    part: &'a Part,
    sequels: &mut Vec<Option<Sequel>>,
) -> Vec<Fault<'a>> {
    let root = part.root();
    let mut diagnosis = Diagnosis::new(validator, Some(part));
    if sequels.is_empty() {
        diagnosis.root(root);
    }
    let resumed = std::iter::successors(Some(root), Node::first_child);
    for (element, sequel) in resumed.zip(std::mem::take(sequels)) {
        if let Some(Sequel { rest, alias }) = sequel {
            diagnosis.alias = alias;
            diagnosis.content(rest, element);
        }
    }
    let unfinished = std::iter::successors(Some(root), Node::last_child);
    sequels.extend(unfinished.take_while(|&node| part.is_unfinished(node)).map(|element| {
        let found = diagnosis.sequels.iter().find(|(node, _)| *node == element);
        found.map(|(_, sequel)| sequel.clone())
    }));
    if diagnosis.validator.deriver.is_exhausted() {
        // Nothing that was derived can be believed now, so the search ends here.
        sequels.fill(None);
        diagnosis.faults.clear();
    }
    diagnosis.faults
}

/// The fault at the place where matching failed.
pub fn at_stop<'a>(validator: &mut Validator, (node, pattern): Stop<'a>) -> Fault<'a> {
    let problem = if node.is_element() {
        Problem::UnexpectedElement { expected: Diagnosis::new(validator, None).expected(pattern) }
    } else {
        Problem::UnexpectedText
    };
    Fault { node, attribute: None, problem }
}
