//! A document as each side would write it, where their namespaces were compared as one.

use super::{Example, Finding, Report};
use crate::side::Side;

impl Report {
    /// The document that `side` judged. Examples are kept in the candidate's namespaces, but for
    /// those that show the change of namespace itself.
    pub fn as_judged(&self, finding: &Finding, example: &Example, side: Side) -> String {
        match &self.compared {
            Some(compared) if !finding.is_mutual => {
                compared.schemas[side].as_published(&example.document).into_owned()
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
