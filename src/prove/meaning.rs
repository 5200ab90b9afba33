//! IDs and identity constraints are not decided. Where the two sides could treat a document
//! differently through them, the proof gets a gap.

use std::collections::BTreeSet;

use super::explore::Explorer;
use super::product::Declarations;
use crate::datatype::Type;
use crate::grammar::{Constraint, ConstraintKind, Gap, Grammar, ValueDecl};
use crate::side::{Pair, Side};

/// What a constraint demands, whatever it is called.
///
/// A key that a reference on another element uses keeps its name, because only the name says
/// which element's key is meant.
fn essence(constraint: &Constraint, siblings: &[Constraint], grammar: &Grammar) -> String {
    let sorted = |paths: &Vec<_>| paths.iter().cloned().collect::<BTreeSet<_>>();
    let refers_here =
        |other: &Constraint| other.kind == ConstraintKind::KeyRef(constraint.name.clone());
    let is_used_from_afar = || {
        grammar
            .element_ids()
            .flat_map(|id| &grammar[id].constraints)
            .filter(|other| refers_here(other))
            .count()
            > siblings.iter().filter(|other| refers_here(other)).count()
    };
    let kind = match &constraint.kind {
        ConstraintKind::KeyRef(key) => match siblings
            .iter()
            .find(|other| other.name == *key && !matches!(other.kind, ConstraintKind::KeyRef(_)))
        {
            Some(key) => format!("KeyRef({})", essence(key, siblings, grammar)),
            None => format!("KeyRef({key:?})"),
        },
        kind if is_used_from_afar() => format!("{kind:?}({:?})", constraint.name),
        kind => format!("{kind:?}"),
    };
    format!(
        "{kind}{:?}{:?}",
        sorted(&constraint.selector),
        constraint.fields.iter().map(sorted).collect::<Vec<_>>()
    )
}

impl Explorer<'_> {
    pub(super) fn compare_constraints(&mut self, matched: &Declarations) {
        let grammars = self.product.grammars;
        let own = Pair::new(|side| {
            let lists = matched[side].iter().map(|&id| &grammars[side][id].constraints);
            lists
                .flat_map(|siblings| {
                    siblings.iter().map(|constraint| {
                        (essence(constraint, siblings, grammars[side]), constraint)
                    })
                })
                .collect::<Vec<_>>()
        });
        for side in Side::BOTH {
            for (_, constraint) in own[side]
                .iter()
                .filter(|(mine, _)| own[side.other()].iter().all(|(theirs, _)| mine != theirs))
            {
                let construct = format!(
                    "the identity constraint `{}`, which the {} lacks or states otherwise",
                    constraint.name,
                    side.other().name()
                );
                self.gaps.push(Gap { construct, site: constraint.site.clone() });
            }
        }
    }

    /// `values` are the declarations that take one and the same string.
    pub(super) fn compare_meanings(&mut self, values: &Pair<Vec<&ValueDecl>>) {
        let plain = Type::text();
        let types = Pair::new(|side| {
            if values[side].is_empty() {
                vec![&plain]
            } else {
                values[side].iter().map(|value| &value.datatype).collect()
            }
        });
        let agree = |a: &Type, b: &Type| match a.has_role() || b.has_role() {
            _ if self.product.has_constraints => a.meaning() == b.meaning(),
            true => {
                a.meaning() == b.meaning()
                    || (a.sole_role().is_some() && a.sole_role() == b.sole_role())
            }
            false => true,
        };
        let clash = types
            .reference
            .iter()
            .flat_map(|a| types.candidate.iter().map(move |b| (*a, *b)))
            .find(|(a, b)| !agree(a, b));
        if let Some((a, b)) = clash {
            let through = if a.has_role() || b.has_role() {
                "the ID, IDREF and ENTITY checks on"
            } else {
                "identity constraints over"
            };
            let culprit = values.iter().flatten().max_by_key(|value| value.datatype.has_role());
            self.gaps.extend(culprit.map(|value| Gap {
                construct: format!("{through} {a} against {b}"),
                site: value.site.clone(),
            }));
        }
    }

    /// A default is a value too, for the checks that span a document.
    pub(super) fn compare_defaults(&mut self, values: &Pair<Vec<&ValueDecl>>) {
        let counts = |value: &&&ValueDecl| {
            value.default.is_some() && (self.product.has_constraints || value.datatype.has_role())
        };
        let defaults = Pair::new(|side| values[side].iter().find(counts));
        if defaults.reference.map(|value| &value.default)
            != defaults.candidate.map(|value| &value.default)
        {
            let construct =
                "a default value that an identity constraint or an ID check would see".to_owned();
            self.gaps.extend(
                defaults
                    .iter()
                    .flatten()
                    .next()
                    .map(|value| Gap { construct, site: value.site.clone() }),
            );
        }
    }
}
