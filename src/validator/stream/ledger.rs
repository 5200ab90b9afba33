//! What IDs and identity constraints must remember from part to part.

use rustc_hash::FxHashSet;

use super::mark::{LateFault, Mark};
use super::scopes::Scopes;
use crate::datatype::Role;
use crate::validator::Validator;
use crate::validator::diagnose::{Fault, Problem};
use crate::validator::typing::Identifier;
use crate::xml::Part;

#[derive(Default)]
pub struct Ledger<'g> {
    ids: FxHashSet<Box<str>>,
    /// References to IDs that have not come yet, and how many were left at the last sifting.
    waiting: Vec<(Box<str>, Mark)>,
    left_waiting: usize,
    scopes: Scopes<'g>,
}

impl<'g> Ledger<'g> {
    /// Enters what `validator` has learnt of `part`.
    pub fn take<'a>(
        &mut self,
        validator: &mut Validator<'g>,
        part: &'a Part,
    ) -> (Vec<Fault<'a>>, Vec<LateFault>) {
        if !validator.typing.has_rules() {
            return Default::default();
        }
        let (mut faults, mut late) = self.scopes.take(validator, part);
        let root = part.root();
        let identifiers = validator.typing.identifiers(root);
        let with_role = |role| identifiers.iter().filter(move |found| found.role == role);
        let repeated = with_role(Role::Id).filter(|id| !self.ids.insert(id.name.into()));
        faults.extend(repeated.filter_map(|id| id.fault(root, Problem::RepeatedId)));
        faults.extend(Identifier::local_faults(&identifiers, validator.grammar(), root));
        let early = with_role(Role::IdRef).filter(|found| !self.ids.contains(found.name));
        self.waiting
            .extend(early.map(|found| {
                (found.name.into(), Mark::of(part, found.element, found.attribute()))
            }));
        let is_last = !part.is_unfinished(root);
        if is_last || self.waiting.len() > 2 * self.left_waiting {
            self.waiting.retain(|(name, _)| !self.ids.contains(name));
            self.left_waiting = self.waiting.len();
        }
        if is_last {
            let unknown = |(name, mark): (Box<str>, _)| LateFault {
                mark,
                problem: Problem::UnknownId(name.into()),
            };
            late.extend(self.waiting.drain(..).map(unknown));
        }
        (faults, late)
    }
}
