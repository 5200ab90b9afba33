//! Namespaces that were compared as one, and a document as each side would write it.

use super::{Example, Finding, Report};
use crate::side::{Pair, Side};
use crate::source;

#[derive(Clone, Debug, Default)]
pub struct NamespaceChanges(pub Vec<Pair<String>>);

impl NamespaceChanges {
    /// `document` with each old namespace and its new one exchanged, which goes either way.
    pub fn translate(&self, document: &str) -> String {
        let both_ways = self.0.iter().flat_map(|own| {
            [(&*own.reference, &*own.candidate), (&*own.candidate, &*own.reference)]
        });
        let changes: Vec<_> = both_ways.collect();
        if changes.is_empty() { document.into() } else { source::with_bindings(document, &changes) }
    }

    /// A value of `--root`, which may name either namespace, for `side`.
    pub fn root_for(&self, side: Side, root: &str) -> String {
        let moved = |change: &Pair<String>| {
            let local = root.strip_prefix(&format!("{{{}}}", change[side.other()]))?;
            Some(format!("{{{}}}{local}", change[side]))
        };
        self.0.iter().find_map(moved).unwrap_or(root.into())
    }
}

impl Report {
    /// The document that `side` judged. Examples are kept in the candidate's namespaces, but for
    /// those that show the change of namespace itself.
    pub fn as_judged(&self, finding: &Finding, example: &Example, side: Side) -> String {
        match side {
            Side::Reference if !finding.is_mutual => {
                self.namespace_changes.translate(&example.document)
            }
            _ => example.document.clone(),
        }
    }

    /// An example as it is shown: as the side that accepts it has it, or else the candidate.
    pub fn as_shown(&self, finding: &Finding, example: &Example) -> String {
        self.as_judged(finding, example, finding.accepted_by.unwrap_or(Side::Candidate))
    }

    /// The witness as the other side judged it, where that is in other namespaces.
    pub fn counterpart(&self, finding: &Finding, example: &Example) -> Option<String> {
        let other = self.as_judged(finding, example, finding.accepted_by?.other());
        (other != self.as_shown(finding, example)).then_some(other)
    }
}
