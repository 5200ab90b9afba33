//! Defaults that differ. They change no verdict, but they do change what a document means.

use super::Search;
use super::graph::{Piece, StateId};
use crate::grammar::{Notation, ValueDecl};
use crate::prove::difference::Holder;
use crate::side::{Pair, Side};
use crate::source::Site;
use crate::xml::{Literal, Name};

#[derive(Clone, Debug)]
pub struct ChangedDefault {
    pub holder: Holder,
    /// None for the element's text.
    pub attribute: Option<Name>,
    pub values: Pair<Option<String>>,
    pub sites: Pair<Site>,
}

impl Search<'_> {
    /// `open` are the declarations that could take the attribute or the text.
    pub(super) fn note_default(
        &mut self,
        state: StateId,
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
        // An element keeps its default even where it is nil, or has a type that does not take it.
        let is_set_aside = || {
            let mut pieces = self.graph.pieces_to(state, Side::Reference);
            attribute.is_none()
                && pieces.any(|piece| matches!(piece, Piece::Attribute(name, _) if name.is_xsi()))
        };
        if meant.reference != meant.candidate
            && !Side::BOTH.into_iter().any(is_silent)
            && !is_set_aside()
        {
            let node = self.graph.states[state].node;
            self.defaults.push((
                node,
                ChangedDefault {
                    holder: self.product.holder(&self.graph.nodes[node].declarations),
                    attribute: attribute.cloned(),
                    values: Pair::new(|side| {
                        declared[side].default.as_ref().map(Literal::spelt_out)
                    }),
                    sites: Pair::new(|side| declared[side].site.clone()),
                },
            ));
        }
    }
}
