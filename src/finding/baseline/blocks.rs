//! The blocks of code that a baseline knew. One that has vanished takes its checks with it, so a
//! run without it would be quieter and no better.

use serde::{Deserialize, Serialize};

use crate::finding::{Account, Accounted, Condition, Finding, Identity, Impact, Kind};
use crate::words;

#[derive(Serialize, Deserialize)]
pub struct KnownBlock {
    #[serde(flatten)]
    identity: Identity,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    section: Option<String>,
    status: Condition,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    findings: Vec<String>,
}

fn checked(account: &Account) -> impl Iterator<Item = &Accounted> {
    account.blocks.iter().filter(|own| own.status != Condition::Unchecked)
}

pub fn of(account: &Account) -> Vec<KnownBlock> {
    let known = |block: &Accounted| KnownBlock {
        identity: block.identity.clone(),
        section: block.section.clone(),
        status: block.status,
        findings: block.findings.clone(),
    };
    checked(account).map(known).collect()
}

/// Each known block of the documents that were read, with the one that now stands for it.
fn successors<'a>(
    known: &'a [KnownBlock],
    account: &'a Account,
) -> Vec<(&'a KnownBlock, Option<&'a Accounted>)> {
    type Likeness = fn(&KnownBlock, &Accounted) -> bool;
    let best_first: [Likeness; 5] = [
        |old, new| {
            old.identity == new.identity && (&old.section, old.status) == (&new.section, new.status)
        },
        |old, new| old.identity == new.identity && old.status == new.status,
        |old, new| old.identity == new.identity,
        |old, new| old.section == new.section,
        |_, _| true,
    ];
    let read = known.iter().filter(|own| account.documents.contains(&own.identity.document));
    let mut pairs = Vec::from_iter(read.map(|old| (old, None)));
    let mut free = Vec::from_iter(checked(account));
    for is_like in best_first {
        for (old, successor) in pairs.iter_mut().filter(|(_, successor)| successor.is_none()) {
            let fits =
                |new: &&Accounted| old.identity.is_in_place_of(&new.identity) && is_like(old, new);
            *successor = free.iter().position(fits).map(|index| free.remove(index));
        }
    }
    pairs
}

pub fn vanished(known: &[KnownBlock], account: &Account) -> Vec<Finding> {
    let mut findings: Vec<Finding> = Vec::new();
    for (old, _) in successors(known, account).into_iter().filter(|(_, new)| new.is_none()) {
        let Identity { document, name, .. } = &old.identity;
        let words =
            name.split(|c: char| !c.is_alphanumeric()).skip(1).filter(|own| !own.is_empty());
        let stem = format!("spec-conflict/vanished/{document}/{}", Vec::from_iter(words).join("-"));
        let numbered = |number| if number == 1 { stem.clone() } else { format!("{stem}-{number}") };
        let id = (1..).map(numbered).find(|id| findings.iter().all(|own| own.id != *id));
        let place = old.section.as_ref().map(|own| format!(" in {own}")).unwrap_or_default();
        let title = format!(
            "{}, which the baseline knew{place}, is gone or can no longer be read.",
            words::capitalised(name)
        );
        let finding = Finding::new(Kind::SpecConflict, id.unwrap_or(stem), title, Vec::new())
            .advising("Put it back, or run --update-baseline if it was meant to go.");
        findings.push(finding.with_impact(Impact::Interoperation));
    }
    findings
}

/// The ids of what was known about blocks that this run could not read.
pub fn unread<'a>(known: &'a [KnownBlock], account: &'a Account) -> Vec<&'a String> {
    let pairs = successors(known, account).into_iter();
    let unread = pairs.filter(|(_, new)| new.is_none_or(|own| own.status == Condition::Malformed));
    unread.flat_map(|(old, _)| &old.findings).collect()
}
