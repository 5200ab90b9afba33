//! Format 2: a difference is known if the prover finds it within those between the stored schemas.

use super::earlier::{Acceptance, Earlier};
use super::entry::{self, Entry};
use super::{open, rules};
use crate::finding::differences::{Ancestry, is_echo, restate};
use crate::finding::{Citation, Compared, Finding, News, Novelty, Reach, Report, Undecided};
use crate::grammar::{Grammar, Notation};
use crate::instance::Xsi;
use crate::prove::{
    self, Counterparts, Difference, DifferenceKind, Drift, DriftSuspect, Occurs, Reading, Tracer,
    Universe, What,
};
use crate::side::{Pair, Side};
use crate::source::Site;
use crate::xml;

/// A finding says no more often than this what is new about it.
pub const MOST_NEWS: usize = 3;

struct Judge<'a> {
    atlases: [Ancestry<'a>; 2],
    accepted: Vec<Difference>,
    unaccepted: Vec<Difference>,
    counterparts: Counterparts,
    /// The present differences that show without `xsi:type`.
    plain: Vec<Difference>,
    labels: Pair<String>,
}

/// Marks the differences for schemas that are as they were, where only the list can say no.
pub fn mark_listed(entries: &[Entry], report: &mut Report) {
    let listed = entry::listed(entries, &Vec::from_iter(&report.findings));
    for (finding, is_listed) in report.findings.iter_mut().zip(listed) {
        if !finding.differences.is_empty() {
            finding.novelty = if is_listed { Novelty::Known } else { Novelty::New };
        }
    }
}

pub fn mark(entries: &[Entry], stored: &Compared, present: &Compared, report: &mut Report) {
    let earlier = Earlier::of(stored, present);
    let (then, now) = (earlier.compared.grammars(), present.grammars());
    let walked = walked_universe(now, &present.universe);
    let labels = Pair::new(|side| report.subjects[side].label.to_string());
    let (Acceptance { accepted, unaccepted }, drifted) = rayon::join(
        || earlier.acceptance(entries, stored, present, labels.clone()),
        || prove::drift(then, now, &walked),
    );
    let judge = Judge {
        atlases: [then, now].map(Ancestry::of),
        accepted,
        unaccepted,
        counterparts: drifted.counterparts,
        plain: (report.findings.iter().flat_map(|finding| &finding.differences))
            .filter(|own| own.place.xsi_type.is_none())
            .cloned()
            .collect(),
        labels,
    };
    for finding in report.findings.iter_mut().filter(|finding| !finding.differences.is_empty()) {
        let is_withdrawn = finding.differences.iter().any(|own| judge.goes_on_unaccepted(own));
        finding.novelty = if is_withdrawn { Novelty::New } else { Novelty::Known };
        let is_unwalked = |own: &&Difference| {
            let is_of_xsi = finding.reach == Reach::Xsi
                || own
                    .what
                    .attributes()
                    .iter()
                    .any(|name| name.name().is_some_and(|name| name.is_xsi()));
            own.kind() != DifferenceKind::Constraint
                && (finding.hidden.contains(own) || (is_of_xsi && walked.xsi == Xsi::Ignored))
        };
        let unknown = finding
            .differences
            .iter()
            .filter(is_unwalked)
            .find(|own| !judge.is_accepted(own))
            .cloned();
        if let Some(difference) = unknown {
            let news = format!(
                "New since the baseline: {}.",
                restate(&difference, now, judge.labels.clone())
            );
            note(finding, entries, News { sentence: news, document: None }, MOST_NEWS);
        }
    }
    rules::mark(entries, &earlier.compared, present, &walked, &|own| judge.has_alike(own), report);
    open::mark(then, now, &walked, &drifted.gaps, report);
    let mut tracer = Tracer::new(now, &walked);
    let mut editors = Pair::new(|side| {
        let editions = Pair::new(|own| if own == side { now[side] } else { then[side] });
        (editions, Tracer::new(editions, &walked))
    });
    let is_plain = |suspect: &DriftSuspect| {
        let plain = Universe { xsi: Xsi::Ignored, ..Universe::default() };
        suspect.document.as_ref().is_none_or(|document| plain.contains(document))
    };
    let mut suspects = drifted.suspects;
    suspects.sort_by_cached_key(|suspect| (!is_plain(suspect), suspect.drift));
    for suspect in suspects {
        // xsi:type shows the same edit over again.
        let most_news = if is_plain(&suspect) { MOST_NEWS } else { 1 };
        let DriftSuspect { accepted_by, drift, document } = suspect;
        let text = document.map(|document| document.to_xml()).unwrap_or_default();
        let tree = xml::parse(&text).ok();
        let trace = |tracer: &mut Tracer| {
            tree.as_ref()
                .map(|tree| tracer.first_differences(tree.root_element()))
                .unwrap_or_default()
        };
        let mut shown = trace(&mut tracer);
        let edit = Side::BOTH
            .into_iter()
            .filter(|&side| drift == Drift::Fresh || side == accepted_by)
            .find_map(|side| {
                let gains = |reading: &Reading| {
                    (reading.difference.accepted_by == side) == (side == accepted_by)
                };
                Some((side, trace(&mut editors[side].1).into_iter().find(gains)?.difference))
            });
        let is_traced = !shown.is_empty();
        let is_mend =
            edit.as_ref().is_some_and(|(side, gain)| *side == accepted_by && judge.is_mend(gain));
        match drift {
            Drift::Grown if is_mend => continue,
            // One step can both use a mend and show a known difference.
            _ if is_mend || drift == Drift::Uncovered => {
                shown.retain(|own| !judge.is_accepted(&own.difference))
            }
            _ => {}
        }
        if is_traced && shown.is_empty() {
            continue;
        }
        let news = match edit.filter(|_| drift != Drift::Uncovered) {
            Some((side, edit)) => {
                let label = &judge.labels[side];
                let labels = Pair::new(|own| {
                    if own == side {
                        format!("{label} now")
                    } else {
                        format!("{label} in the baseline")
                    }
                });
                format!("New since the baseline: {}.", restate(&edit, editors[side].0, labels))
            }
            None => "New since the baseline, under which no document got this far.".into(),
        };
        // The document's first step may show several differences, and the likest one owns the news.
        match shown.iter().filter_map(|own| owner(&report.findings, &own.difference)).min() {
            Some((_, index)) => note(
                &mut report.findings[index],
                entries,
                News { sentence: news, document: Some(text) },
                most_news,
            ),
            None => leave_open(report, &now[accepted_by].start_site),
        }
    }
}

/// Beside a schema that knows nothing of xsi, which types `xsi:type` can name is no more than style.
fn walked_universe(grammars: Pair<&Grammar>, universe: &Universe) -> Universe {
    let is_blind = |grammar: &&Grammar| {
        grammar.writing.notation == Notation::RelaxNg
            && !grammar
                .attribute_decls()
                .iter()
                .any(|own| own.names.listed().iter().any(|name| name.is_xsi()))
    };
    Universe {
        xsi: if grammars.iter().any(is_blind) { Xsi::Ignored } else { universe.xsi },
        ..universe.clone()
    }
}

impl Judge<'_> {
    /// Whether `known`, a stored difference, is `difference` at an earlier time.
    fn is_alike(&self, known: &Difference, difference: &Difference) -> bool {
        (known.case() == difference.case() || known.contains(difference))
            && self.counterparts.are_one(&known.place, &difference.place)
    }

    fn has_alike(&self, difference: &Difference) -> bool {
        self.accepted.iter().any(|known| self.is_alike(known, difference))
    }

    /// Whether `difference` is what has become of one that the stored schemas have and no entry accepts.
    fn goes_on_unaccepted(&self, difference: &Difference) -> bool {
        // A check can be moved to another element, and do the same there.
        let is_near = |own: &&Difference| {
            own.accepted_by == difference.accepted_by
                && match [own.kind(), difference.kind()]
                    .map(|kind| kind == DifferenceKind::Constraint)
                {
                    [true, true] => true,
                    [false, false] => self.counterparts.are_one(&own.place, &difference.place),
                    _ => false,
                }
        };
        let near: Vec<&Difference> = self.unaccepted.iter().filter(is_near).collect();
        !near.is_empty()
            && (near.iter().any(|own| self.is_alike(own, difference))
                || !self.has_alike(difference))
    }

    fn is_accepted(&self, difference: &Difference) -> bool {
        let [then, now] = &self.atlases;
        if difference.place.xsi_type.is_some() {
            // A proof does not read a type again for `xsi:type` once an element has shown it.
            let is_its_echo = |plain: &Difference| {
                is_echo(difference, plain, now.grammars) && self.is_accepted(plain)
            };
            let identity = difference.identity();
            return self.accepted.iter().any(|known| known.identity().contains(&identity))
                || self.plain.iter().any(is_its_echo);
        }
        let mut containing =
            self.accepted.iter().filter(|known| known.contains(difference)).peekable();
        containing.peek().is_some() && {
            let parents =
                containing.flat_map(|known| then.parents(&known.place.declarations)).collect();
            now.parents(&difference.place.declarations).is_subset(&parents)
        }
    }

    /// Whether `growth`, a side's gain over its earlier self, is no more than it was known to lack.
    fn is_mend(&self, growth: &Difference) -> bool {
        let (side, [then, _]) = (growth.accepted_by, &self.atlases);
        // To require what the other side does not have is mended only by dropping it.
        let lacks_it = |own: &Difference| match &own.what {
            What::MissingAttribute { is_declared, .. } => !is_declared,
            What::MissingChild { occurs, .. } => occurs[own.accepted_by] == Occurs::NEVER,
            _ => false,
        };
        let is_there = |known: &Difference| match (&known.place.xsi_type, &growth.place.xsi_type) {
            (Some(known), Some(name)) => known == name,
            (None, Some(name)) => known.place.declarations[side]
                .iter()
                .any(|&id| then.grammars[side].writing.has_type(id, name)),
            _ => known.place.declarations[side]
                .iter()
                .any(|id| growth.place.declarations[side.other()].contains(id)),
        };
        self.accepted.iter().any(|known| {
            known.accepted_by != side
                && (!lacks_it(known) || lacks_it(growth))
                && is_there(known)
                && known.is_narrowed_by(growth)
        })
    }
}

/// How unlike `difference` the likest finding is, and its index.
fn owner(findings: &[Finding], difference: &Difference) -> Option<(u8, usize)> {
    let distance = |own: &Difference| match own.accepted_by == difference.accepted_by {
        true if own.identity() == difference.identity() => Some(0),
        true if own.case() == difference.case() => Some(1),
        true if own.place.holder == difference.place.holder => Some(2),
        _ => None,
    };
    let nearest = |(index, finding): (usize, &Finding)| {
        Some((finding.differences.iter().filter_map(distance).min()?, index))
    };
    findings.iter().enumerate().filter_map(nearest).min()
}

/// Marks a finding as new. If the baseline lists it, it says why, `most` times in all.
pub fn note(finding: &mut Finding, entries: &[Entry], news: News, most: usize) {
    finding.novelty = Novelty::New;
    if entries.iter().any(|entry| entry.lists(finding))
        && finding.news.len() < most
        && finding.news.iter().all(|known| known.sentence != news.sentence)
    {
        finding.news.push(news);
    }
}

pub fn leave_open(report: &mut Report, site: &Site) {
    let construct = "whether a change since the baseline adds a difference".to_owned();
    if report.undecided.iter().all(|open| open.construct != construct) {
        report.undecided.push(Undecided {
            construct,
            site: Citation::new(site, "", None),
            accepted_by: None,
            novelty: Novelty::New,
        });
    }
}
