//! Defaults that differ. They change no verdict, but they do change what a document means.

use super::classify::holder;
use super::explore::{Explorer, NodeId};
use super::records::ChangedDefault;
use crate::grammar::{Notation, ValueDecl};
use crate::side::{Pair, Side};
use crate::xml::{Literal, Name};

impl Explorer<'_> {
    /// `open` are the declarations that could take the attribute or the text.
    pub(super) fn note_default(
        &mut self,
        node: NodeId,
        attribute: Option<&Name>,
        open: &Pair<Vec<&ValueDecl>>,
    ) {
        let pick = |side: Side| {
            open[side].iter().find(|value| value.default.is_some()).or(open[side].first())
        };
        let (Some(&reference), Some(&candidate)) = (pick(Side::Reference), pick(Side::Candidate))
        else {
            return;
        };
        let declared = Pair { reference, candidate };
        let meant = Pair::new(|side| declared[side].default_as(&reference.datatype));
        // Defaults are no part of RELAX NG, so beside an XSD its silence says nothing.
        let notations = Pair::new(|side| self.product.grammars[side].writing.notation);
        let is_silent = |side: Side| {
            meant[side].is_none()
                && notations[side] == Notation::RelaxNg
                && notations[side.other()] == Notation::Xsd
        };
        if meant.reference != meant.candidate && !Side::BOTH.into_iter().any(is_silent) {
            self.defaults.push(ChangedDefault {
                holder: holder(&self.product, &self.nodes[node].declarations),
                attribute: attribute.cloned(),
                values: Pair::new(|side| declared[side].default.as_ref().map(Literal::spelt_out)),
                sites: Pair::new(|side| declared[side].site.clone()),
            });
        }
    }
}
