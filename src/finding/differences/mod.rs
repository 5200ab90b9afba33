//! Turns the differences between two schemas into findings: one for each edit and direction.
//!
//! `changes` lines the two sources up, `causes` says which change a difference comes from, and only
//! differences with one cause are grouped. So no edit hides under another's title. It adds no
//! difference and drops none, and does not know whether a finding is new.

mod causes;
mod changes;
mod facts;
mod group;
mod ids;
mod lines;
mod outline;
mod phrases;
mod rules;
mod scope;
mod wording;

use std::collections::BTreeSet;

pub use scope::Ancestry;

use super::{Citation, Finding, Kind, Reach};
use crate::grammar::{Grammar, Notation};
use crate::prove::{Difference, DifferenceKind, Origin, Reading, What, Witnessed};
use crate::side::{Pair, Side};
use crate::source::Site;
use crate::words::{self, capitalised};
use crate::xml::Element;
use crate::xsd::SUPPLIED_XML_SCHEMA;
use causes::{Cause, Causes};
use group::{Group, Member};
use wording::Wording;

/// An edit with more statements than this has the rest in its JSON alone.
const MOST_STATEMENTS: usize = 12;

/// A finding that lacks only its witness, which is that of `differences[shown]`.
pub struct Draft {
    pub finding: Finding,
    pub shown: usize,
}

/// `rank` orders the differences from the best witness to the worst.
pub fn findings<R: Ord>(
    differences: &[&Witnessed],
    rank: impl Fn(usize) -> R,
    grammars: Pair<&Grammar>,
    labels: Pair<String>,
) -> Vec<Draft> {
    if differences.is_empty() {
        return Vec::new();
    }
    let ancestry = Ancestry::of(grammars);
    let member = |own: &&'_ Witnessed| {
        (reach(own, &ancestry, grammars), lines::changed(&own.reading.difference, grammars))
    };
    let members: Vec<Member> = differences
        .iter()
        .map(|own| {
            let (reach, changed) = member(own);
            Member { reading: &own.reading, reach, changed }
        })
        .collect();
    let mut groups = group::group(&members, Causes::new(grammars));
    groups
        .iter_mut()
        .flat_map(|group| &mut group.statements)
        .for_each(|statement| statement.sort_by_cached_key(|&index| rank(index)));
    groups.sort_by_cached_key(|group| {
        let leading = &members[group.statements[0][0]];
        let cases = group.statements[0].iter().map(|&index| members[index].difference().case());
        (leading.reach, leading.difference().accepted_by, leading.difference().kind(), cases.min())
    });
    let writer =
        Writer { members: &members, grammars, wording: Wording { ancestry: &ancestry, labels } };
    let identities: Vec<_> = groups
        .iter()
        .map(|group| ids::Identity {
            leading: writer.differences(&group.statements[0]),
            is_retyping: writer.retyping(group).is_some(),
        })
        .collect();
    let draft = |(group, id): (&Group, String)| {
        let own = group.statements.iter().flatten().map(|&index| differences[index]);
        let hidden =
            own.filter(|own| own.is_behind_another).map(|own| own.reading.difference.clone());
        Draft {
            finding: Finding {
                hidden: hidden.collect(),
                ..writer.finding(group, id, &differences[group.statements[0][0]].witness)
            },
            shown: group.statements[0][0],
        }
    };
    groups.iter().zip(ids::ids(&identities)).map(draft).collect()
}

/// One difference in a sentence with no capital and no full stop.
pub fn restate(difference: &Difference, grammars: Pair<&Grammar>, labels: Pair<String>) -> String {
    Wording { ancestry: &Ancestry::of(grammars), labels }.word(&[difference], None, None).sentence
}

/// Whether `retyped` is `plain` over again, in an element that `xsi:type` has given its type.
pub fn is_echo(retyped: &Difference, plain: &Difference, grammars: Pair<&Grammar>) -> bool {
    let moved = Difference { place: retyped.place.clone(), ..plain.clone() };
    moved.contains(retyped) && {
        let [own, theirs] = [retyped, plain].map(|own| lines::changed(own, grammars));
        lines::overlap(&own, &theirs) || (own.both(Vec::is_empty) && theirs.both(Vec::is_empty))
    }
}

fn reach(witnessed: &Witnessed, ancestry: &Ancestry, grammars: Pair<&Grammar>) -> Reach {
    let Difference { accepted_by: side, what, .. } = &witnessed.reading.difference;
    let is_retyped =
        || witnessed.witness.has_xsi_type() && witnessed.spares.iter().all(Element::has_xsi_type);
    let shares_a_root = || {
        grammars
            .reference
            .root_names()
            .iter()
            .any(|name| grammars.candidate.root_names().contains(name))
    };
    match what {
        _ if what.kind() == DifferenceKind::Xsi || is_retyped() => Reach::Xsi,
        What::Root(root)
            if grammars[*side].writing.notation == Notation::Xsd
                && (*side == Side::Candidate
                    || root.name().is_some_and(|name| scope::is_held(ancestry, *side, name)))
                && shares_a_root() =>
        {
            Reach::ExtraRoot
        }
        _ => Reach::Ordinary,
    }
}

struct Writer<'a> {
    members: &'a [Member<'a>],
    grammars: Pair<&'a Grammar>,
    wording: Wording<'a>,
}

impl<'a> Writer<'a> {
    fn differences(&self, indices: &[usize]) -> Vec<&'a Difference> {
        indices.iter().map(|&index| &self.members[index].reading.difference).collect()
    }

    /// One statement says it best itself, even of another type.
    fn retyping(&self, group: &Group) -> Option<&'a Pair<crate::prove::Holding>> {
        let kinds: BTreeSet<DifferenceKind> =
            group.statements.iter().map(|own| self.members[own[0]].difference().kind()).collect();
        self.members[group.statements[0][0]]
            .reading
            .retyping
            .as_ref()
            .filter(|_| matches!(group.cause, Cause::Retyping(_)) && kinds.len() > 1)
    }

    fn finding(&self, group: &Group, id: String, witness: &Element) -> Finding {
        let shown = &self.members[group.statements[0][0]];
        let kind = shown.difference().kind();
        // "In another way" adds nothing beside a statement that says how.
        let is_telling = |statement: &&Vec<usize>| {
            kind == DifferenceKind::Content
                || self.members[statement[0]].difference().kind() != DifferenceKind::Content
        };
        let statements: Vec<_> =
            group.statements.iter().filter(is_telling).map(|own| self.differences(own)).collect();
        let mut sentences = Vec::new();
        sentences.extend(self.retyping(group).map(|holdings| {
            (self.wording.retyping(&statements[0], holdings, witness), Vec::new())
        }));
        if let Origin::Entrance(entrance) = &shown.reading.origin {
            sentences.extend(
                self.wording.entrance(shown.difference(), entrance).map(|own| (own, Vec::new())),
            );
        }
        // Where a wildcard itself has changed, its place tells the finding from another's.
        let wildcard_in = match (&shown.reading.origin, &group.cause) {
            (Origin::Entrance(entrance), Cause::Changes(_)) => Some(&entrance.parent.holder),
            _ => None,
        };
        let worded =
            statements.iter().take(MOST_STATEMENTS).enumerate().map(|(at, own)| match at {
                0 => self.wording.word(own, Some(witness), wildcard_in),
                _ => self.wording.word(own, None, None),
            });
        sentences.extend(worded.map(|own| (own.sentence, own.notes)));
        let (first, mut notes) = sentences.remove(0);
        let lead = if shown.reach == Reach::Xsi && kind != DifferenceKind::Xsi {
            "only with `xsi:type`, "
        } else {
            ""
        };
        for (sentence, details) in sentences {
            notes.push(capitalised(&sentence) + ".");
            notes.extend(details);
        }
        let untold = statements.len().saturating_sub(MOST_STATEMENTS);
        notes.extend((untold > 0).then(|| {
            format!(
                "The JSON report has {} of the same edit.",
                words::count(untold, "more difference")
            )
        }));

        let told: Vec<usize> = group.statements.concat();
        let all = self.differences(&[&told[..], &group.echoes].concat());
        let mut facts: Vec<_> = self
            .differences(&told)
            .into_iter()
            .map(|own| facts::facts(own, self.wording.ancestry))
            .collect();
        facts.sort_by_cached_key(ToString::to_string);
        facts.dedup();
        Finding {
            cases: Vec::from_iter(all.iter().map(|own| own.case()).collect::<BTreeSet<_>>()),
            accepted_by: Some(shown.difference().accepted_by),
            reach: shown.reach,
            differences: all.into_iter().cloned().collect(),
            facts,
            notes,
            ..Finding::new(
                Kind::SchemaDifference,
                id,
                capitalised(&format!("{lead}{first}.")),
                self.citations(&told),
            )
        }
    }

    /// On each side the lines that changed, then the witness's own, then the rest in the order of the file.
    fn citations(&self, indices: &[usize]) -> Vec<Citation> {
        let (mut citations, mut seen) = (Vec::new(), BTreeSet::new());
        for side in Side::BOTH {
            let mut ranked = Vec::new();
            for (position, member) in indices.iter().map(|&index| &self.members[index]).enumerate()
            {
                let Reading { difference, sites, .. } = member.reading;
                let name = Some(difference.what.key())
                    .filter(|key| !key.is_empty() && difference.kind() != DifferenceKind::Xsi);
                let name = name.unwrap_or_else(|| difference.place.holder.key());
                let changed: Vec<Site> = member.changed[side]
                    .iter()
                    .flat_map(|&id| lines::of_clause(id, side, self.grammars))
                    .collect();
                let changed = changed.iter().map(|site| (0, site));
                // RELAX NG has a leaf for every value, and those that stay are beside the point.
                let is_list = matches!(difference.what, What::Value { attribute: None, .. })
                    && !member.changed.both(Vec::is_empty);
                let declared = sites[side]
                    .iter()
                    .take(if is_list { 1 } else { usize::MAX })
                    .map(|site| (1 + position.min(1), site));
                let is_supplied = |site: &Site| site.file() == SUPPLIED_XML_SCHEMA;
                ranked.extend(changed.chain(declared).map(|(rank, site)| {
                    ((is_supplied(site), rank), Citation::new(site, &name, Some(side)))
                }));
            }
            ranked.sort_by(|(a, x), (b, y)| (a, &x.file, x.line).cmp(&(b, &y.file, y.line)));
            let fresh = ranked
                .into_iter()
                .map(|(_, own)| own)
                .filter(|own| seen.insert((side, own.file.clone(), own.line, own.text.clone())));
            citations.extend(fresh);
        }
        citations
    }
}
