//! An edit that might mend a difference, and its variants that touch fewer users of a shared definition.

use super::piece::{Action, Operation, Piece};
use crate::xsd::Component;

/// A reference that leads from a declaration to a global definition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Step<'a> {
    pub using: Component<'a>,
    pub attribute: &'static str,
    pub definition: Component<'a>,
}

/// A component, with the references by which one declaration reaches it.
#[derive(Clone, PartialEq, Eq)]
pub struct Usage<'a> {
    pub at: Component<'a>,
    pub via: Vec<Step<'a>>,
}

impl<'a> Usage<'a> {
    pub fn new(at: Component<'a>) -> Self {
        Self { at, via: Vec::new() }
    }

    /// Another component in the same definition.
    pub fn to(&self, at: Component<'a>) -> Self {
        Self { at, via: self.via.clone() }
    }

    pub fn children(&self) -> impl Iterator<Item = Self> {
        self.at.children().map(|child| self.to(child))
    }

    pub fn through(&self, attribute: &'static str, definition: Component<'a>) -> Self {
        let step = Step { using: self.at, attribute, definition };
        Self { at: definition, via: [&self.via[..], &[step]].concat() }
    }

    pub fn propose(&self, operations: impl IntoIterator<Item = Operation<'a>>) -> Proposal<'a> {
        Proposal { operations: operations.into_iter().collect(), via: self.via.clone() }
    }
}

#[derive(Clone, Default, PartialEq, Eq)]
pub struct Proposal<'a> {
    pub operations: Vec<Operation<'a>>,
    /// Outermost first.
    pub via: Vec<Step<'a>>,
}

impl<'a> Proposal<'a> {
    pub fn of(operations: impl IntoIterator<Item = Operation<'a>>) -> Self {
        Self { operations: operations.into_iter().collect(), via: Vec::new() }
    }

    pub fn together(parts: impl IntoIterator<Item = Self>) -> Self {
        let (mut operations, mut steps) = (Vec::new(), Vec::new());
        for part in parts {
            operations.extend(part.operations);
            for step in part.via.into_iter().enumerate() {
                if !steps.contains(&step) {
                    steps.push(step);
                }
            }
        }
        steps.sort_by_key(|(depth, _)| *depth);
        Self { operations, via: steps.into_iter().map(|(_, step)| step).collect() }
    }

    /// The edit where it stands, and then made to a copy in place of each reference in turn.
    pub fn variants(self) -> Vec<Vec<Operation<'a>>> {
        let mut steps = self.via.iter().rev();
        std::iter::successors(Some(self.operations), |operations| inline(steps.next()?, operations))
            .collect()
    }
}

/// `operations` with those on the definition made to a copy of it instead.
fn inline<'a>(step: &Step<'a>, operations: &[Operation<'a>]) -> Option<Vec<Operation<'a>>> {
    let Step { using, attribute, definition } = *step;
    let is_inside = |operation: &Operation<'a>| match operation.action {
        // That declares a new global component.
        Action::After(_) if operation.at == definition => false,
        _ => operation.at.ancestors().any(|outer| outer == definition),
    };
    let (inside, mut outside): (Vec<_>, Vec<_>) = operations.iter().cloned().partition(is_inside);
    if inside.is_empty() {
        return Some(outside);
    }
    let mut copy =
        Piece::changed(definition, &inside).without(&["abstract", "final", "substitutionGroup"]);
    let as_used = |mut piece: Piece<'a>| {
        for (name, value) in Piece::changed(using, operations).without(&["ref"]).attributes {
            piece = piece.with(name, value);
        }
        piece
    };
    let replacement = match (using.tag(), attribute) {
        ("group", _) => {
            let compositor = as_used(copy.children.pop()?);
            let is_redundant =
                compositor.attributes.is_empty() && using.parent()?.tag() == compositor.tag;
            if is_redundant { compositor.children } else { vec![compositor] }
        }
        ("attributeGroup", _) => copy.children,
        ("element" | "attribute", "ref") => {
            let renamed = copy.get("name") != Piece::head(definition).get("name");
            (!renamed).then_some(())?;
            vec![as_used(copy.with("name", super::piece::Value::Local(definition.name().ok()?)))]
        }
        ("extension", _) | (_, "memberTypes") => return None,
        _ if definition.tag() == "complexType" && using.tag() != "element" => return None,
        _ => {
            let anonymous = copy.without(&["name", "block"]);
            outside
                .extend([Operation::unset(using, attribute), Operation::prepend(using, anonymous)]);
            return Some(outside);
        }
    };
    outside
        .retain(|operation| operation.at != using || !matches!(operation.action, Action::Set(..)));
    outside.push(Action::Replace(replacement).at(using));
    Some(outside)
}
