//! Code whose label names another language than the one that it is written in.

use super::{Audited, Repeats, conflict};
use crate::finding::{Check, Citation, Finding, Formerly, Impact};
use crate::source::{Block, BlockKind};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Syntax {
    Xml,
    Json,
    Yaml,
    Compact,
}

impl Syntax {
    fn of_label(label: &str) -> Option<Self> {
        match &*label.to_ascii_lowercase() {
            "xml" | "xsd" | "rng" => Some(Self::Xml),
            "json" => Some(Self::Json),
            "yaml" | "yml" => Some(Self::Yaml),
            "rnc" => Some(Self::Compact),
            _ => None,
        }
    }

    fn of_block(block: &Block) -> Option<Self> {
        match block.kind {
            BlockKind::Xsd | BlockKind::RelaxNgXml | BlockKind::Example => Some(Self::Xml),
            BlockKind::RelaxNgCompact => Some(Self::Compact),
            BlockKind::OpenApi if !block.source.text.trim_start().starts_with('{') => {
                Some(Self::Yaml)
            }
            BlockKind::OpenApi | BlockKind::Json => Some(Self::Json),
            // A message is often labelled by its body.
            BlockKind::Http | BlockKind::NamespacePage | BlockKind::Other => None,
        }
    }

    /// Its name, and the label for it.
    fn words(self) -> (&'static str, &'static str) {
        [("XML", "xml"), ("JSON", "json"), ("YAML", "yaml"), ("compact RELAX NG", "rnc")]
            [self as usize]
    }
}

pub fn labels(audited: Audited) -> Vec<Finding> {
    let (blocks, mut repeats) = (&audited.document.blocks, Repeats::default());
    let finding = |block: &Block| {
        let (label, site) = block.label.as_ref()?;
        let (named, found) = (Syntax::of_label(label)?, Syntax::of_block(block)?);
        let is_beside = |other: &&Block| {
            other
                .label
                .iter()
                .any(|(_, own)| (own.file(), own.origin()) == (site.file(), site.origin()))
        };
        // JSON is YAML too, and one figure may show several things.
        let fits = |own| own == named || (own, named) == (Syntax::Json, Syntax::Yaml);
        if blocks.iter().filter(is_beside).any(|own| Syntax::of_block(own).is_none_or(fits)) {
            return None;
        }
        let ((language, right), (wrong, wrong_label)) = (found.words(), named.words());
        let id = repeats.next(format!("label/{}/{right}-as-{wrong_label}", audited.id));
        let title = format!("A block of {language} in {} is labelled as {wrong}.", audited.name);
        let sites = [site, &block.source.line(0)].map(|site| Citation::new(site, label, None));
        let finding = conflict(&id, title, sites.into()).advising(format!("Label it `{right}`."));
        Some(finding.with_impact(Impact::Editorial).found_by(Check::Labels, Formerly::Unseen))
    };
    blocks.iter().filter_map(finding).collect()
}
