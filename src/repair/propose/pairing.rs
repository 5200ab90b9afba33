//! One declaration of the candidate beside the reference's for the same element.

use std::collections::BTreeSet;

use crate::grammar::ElementId;
use crate::repair::layout::Layout;
use crate::repair::outline::{Content, Outline, Reading};
use crate::repair::piece::Operation;
use crate::repair::proposal::{Proposal, Usage};
use crate::repair::render::{Renderer, Style};
use crate::xsd::Components;

#[derive(Clone, Copy)]
pub struct Schemas<'a> {
    pub reference: Reading<'a>,
    pub candidate: Reading<'a>,
    /// The candidate's.
    pub components: &'a Components<'a>,
}

impl<'a> Schemas<'a> {
    /// The edit at `usage` that `write` makes in each style, with the types that it declares.
    pub fn rendered(
        self,
        usage: &Usage<'a>,
        write: impl Fn(&mut Renderer<'a>) -> Option<Vec<Operation<'a>>>,
    ) -> Vec<Proposal<'a>> {
        let mut proposals = Vec::new();
        for style in Style::ALL {
            let mut renderer = Renderer::new(self.reference, self.components, usage.at, style);
            let proposal = write(&mut renderer).map(|operations| {
                usage.propose(operations.into_iter().chain(renderer.declarations()))
            });
            proposals.extend(proposal.filter(|proposal| !proposals.contains(proposal)));
        }
        proposals
    }
}

pub struct Pairing<'a> {
    pub schemas: Schemas<'a>,
    pub wanted: Outline<'a>,
    pub present: Outline<'a>,
    /// Where `present` is written.
    pub layout: Layout<'a>,
}

impl<'a> Pairing<'a> {
    pub fn new(schemas: Schemas<'a>, wanted: ElementId, present: ElementId) -> Option<Self> {
        Some(Self {
            schemas,
            layout: schemas.candidate.layout(present)?,
            wanted: Outline::of(schemas.reference, wanted)?,
            present: Outline::of(schemas.candidate, present)?,
        })
    }

    /// Whether the outlines show no difference, so that whatever there is lies beyond XSD 1.0 or in a child.
    pub fn is_alike(&self) -> bool {
        let is_same = |a: &Outline, b: &Outline| match (&a.content, &b.content) {
            (Content::Elements(a), Content::Elements(b))
            | (Content::Mixed(a), Content::Mixed(b)) => a.is_same(b),
            (Content::Simple(a), Content::Simple(b)) => a == b,
            _ => false,
        };
        let uses = |outline: &Outline| -> BTreeSet<_> {
            outline.attributes.iter().map(|own| (own.name.clone(), own.is_required)).collect()
        };
        is_same(&self.wanted, &self.present) && uses(&self.wanted) == uses(&self.present)
    }

    pub fn name(&self) -> &'a str {
        self.layout.element.at.get("name").unwrap_or_default()
    }
}

/// The ways to mend one discrepancy, likeliest first.
pub type Hunk<'a> = Vec<Proposal<'a>>;

/// Each way to mend each discrepancy, and then the likeliest ways for all at once.
pub fn alone_and_together(hunks: Vec<Hunk<'_>>) -> Vec<Proposal<'_>> {
    let all = (hunks.len() > 1)
        .then(|| Proposal::together(hunks.iter().filter_map(|hunk| hunk.first().cloned())));
    hunks.into_iter().flatten().chain(all).collect()
}
