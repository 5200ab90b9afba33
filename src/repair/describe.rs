//! Edits, and the reasons for making none, in words.

use super::outcome::{Obstacle, Outcome, Step};
use super::piece::{Action, Operation, Piece, Value};
use super::progress::{is_extra_root, is_rest_of, is_same};
use crate::prove::{Difference, DifferenceKind};
use crate::words::{self, quoted};

fn value(value: &Value) -> String {
    quoted(&match value {
        Value::Text(literal) => literal.text.clone(),
        Value::Names(names) => names.iter().map(ToString::to_string).collect::<Vec<_>>().join(" "),
        Value::Local(name) => name.to_string(),
    })
}

fn piece(piece: &Piece) -> String {
    match (
        &piece.children[..],
        ["name", "ref", "value"].into_iter().find_map(|name| piece.get(name)),
    ) {
        ([first, ..], _) if piece.kept.is_some() => self::piece(first),
        (_, Some(name)) => format!("xs:{} {}", piece.tag, value(name)),
        (_, None) => format!("xs:{}", piece.tag),
    }
}

fn operation(operation: &Operation) -> String {
    let at = format!(
        "{} at line {}",
        piece(&Piece::head(operation.at)),
        operation.at.site().origin().line
    );
    match &operation.action {
        Action::Set(name, Some(new)) => format!("set {name}={} on {at}", value(new)),
        Action::Set(name, None) => format!("drop {name} from {at}"),
        Action::Retag(tag) => format!("make an xs:{tag} of {at}"),
        Action::Replace(new) if new.is_empty() => format!("remove {at}"),
        Action::Replace(_) => format!("rewrite {at}"),
        Action::Wrap(_, new) => format!("put {} around {at}", piece(new)),
        Action::Before(new) => format!("add {} before {at}", piece(new)),
        Action::After(new) => format!("add {} after {at}", piece(new)),
        Action::Append(new) => format!("add {} to {at}", piece(new)),
        Action::Unwrap | Action::Enclose(_) => format!("declare {at} where it is used"),
    }
}

pub fn operations(all: &[Operation]) -> String {
    let is_idle = |own: &&Operation| matches!(own.action, Action::Set(name, None) if own.at.raw(name).is_none());
    words::list(all.iter().filter(|own| !is_idle(own)).map(operation), "and", 3)
}

/// `operations`, and what became of the annotations and comments of what they have `removed`.
pub fn edit(operations: &str, removed: &[String]) -> String {
    match removed {
        [] => operations.into(),
        _ => format!(
            "{operations}; the remarks on {} go to the end of the file",
            words::list(removed, "and", 3)
        ),
    }
}

/// What was done about `differences`, as sentences.
pub fn mended(outcome: &Outcome, differences: &[Difference]) -> String {
    let is_concerned = |step: &&Step| {
        let mut served = step.removed.iter().chain(&step.completes);
        step.removed.is_empty()
            || served.any(|own| differences.iter().any(|other| is_rest_of(own, other)))
    };
    let sentences = outcome.steps.iter().filter(is_concerned).map(|Step { words, removed, .. }| {
        if removed.len() > 1 && removed.iter().all(is_extra_root) {
            format!(
                "Declare {} where they are used, and drop those that are not. Any global element of an XSD can be a root. Other schemas can then no longer refer to them.",
                words::count(removed.len(), "element")
            )
        } else {
            format!("{}.", words::capitalised(words))
        }
    });
    sentences.collect::<Vec<_>>().join(" ")
}

/// Why the first of `differences` that is still there could not be mended, if it was looked at.
pub fn left(outcome: &Outcome, differences: &[Difference]) -> Option<String> {
    let obstacles = outcome
        .obstacles
        .iter()
        .filter(|(own, _)| differences.iter().any(|other| is_same(own, other)));
    let Some((difference, obstacle)) = obstacles.max_by_key(|(_, obstacle)| obstacle) else {
        let is_of_xsi = differences.iter().any(|own| own.kind() == DifferenceKind::Xsi);
        return is_of_xsi
            .then(|| "Every XSD validator allows xsi attributes on every element.".into());
    };
    Some(match (obstacle, difference.kind()) {
        (Obstacle::OutOfEffort, _) => "The run reached its limit of tries or of time; run --fix on its result to go on.".into(),
        (_, DifferenceKind::Combination | DifferenceKind::Dependency) => "XSD 1.0 cannot make an attribute or a child depend on an attribute.".into(),
        (Obstacle::NoEdit, DifferenceKind::Repeat | DifferenceKind::Order) => "XSD 1.0 allows children in any order, each once, only as a whole content of single elements.".into(),
        (Obstacle::NoEdit, _) => "No way was found to say in XSD 1.0 what the reference says here.".into(),
        (Obstacle::NoEffect, _) => "No edit that was tried both compiles and removes it.".into(),
        (Obstacle::Worse, _) => "Each edit that removes it brings in or widens another difference.".into(),
        (Obstacle::Undecided, _) => "The prover could not decide what the edit that removes it does.".into(),
        (Obstacle::Refused(why), _) => format!("An outside engine does not load the edited schema. {why}"),
        (Obstacle::Unadmitted, _) => "The edit that removes it conflicts with another part of the document.".into(),
    })
}
