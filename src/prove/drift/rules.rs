//! What is new in the keys and IDs of two schemas, since two earlier ones.
//!
//! A document that newly tells the sides apart by a check is one that the accepting side used to
//! reject, or that the other used to accept. So each side is proved against its earlier self. If
//! that clears every check, nothing is new. The checks that are left are probed.

use super::Drift;
use crate::grammar::{Breach, Grammar, NameClass, Path};
use crate::instance::Completer;
use crate::prove::difference::Declarations;
use crate::prove::explain::survey;
use crate::prove::gap::{Gap, Question};
use crate::prove::identity::{Prober, Suspect, suspects};
use crate::prove::rule::Rule;
use crate::prove::search::{Search, Searched};
use crate::prove::universe::Universe;
use crate::side::{Pair, Side};
use crate::validator::{Fault, Problem, Validator};
use crate::xml::{self, Element, Name, Node};

/// A check between the present schemas, and a document that it fails and the earlier ones do not account for.
pub struct RuleSuspect {
    pub accepted_by: Side,
    pub declarations: Declarations,
    pub rule: Rule,
    /// `Uncovered` if the earlier patterns kept the document from getting to the checks.
    pub drift: Drift,
    pub document: Element,
}

/// Also gives the edits of which it is not known whether they add a difference.
pub fn rule_drift(
    then: Pair<&Grammar>,
    now: Pair<&Grammar>,
    universe: &Universe,
) -> (Vec<RuleSuspect>, Vec<Gap>) {
    let mut present = Probing::of(now, universe);
    let (mut found, mut gaps) = (Vec::new(), Vec::new());
    let checks = std::mem::take(&mut present.suspects);
    if checks.is_empty() {
        return (found, gaps);
    }
    let mut judges = Editions {
        then: Pair::new(|side| Validator::new(then[side])),
        now: Pair::new(|side| Completer::new(now[side])),
    };
    let mut report = |present: &Probing, check: &Suspect, drift, document| {
        let declarations = present.searched.graph.node(check.node).declarations.clone();
        let (accepted_by, rule) = (check.accepted_by, check.rule.clone());
        found.push(RuleSuspect { accepted_by, declarations, rule, drift, document })
    };
    let mut is_touched = vec![false; checks.len()];
    for edited in Side::BOTH {
        // The earlier self takes the other side's place, so a direction here is that of the present pair.
        let editions = Pair::new(|role| if role == edited { now[edited] } else { then[edited] });
        let mut edit = Probing::of(editions, universe);
        for change in std::mem::take(&mut edit.suspects) {
            let (side, is_loosened) = (change.accepted_by, change.accepted_by == edited);
            let concerns = |check: &Suspect| {
                check.accepted_by == side
                    && match (is_loosened, check.constraint.zip(change.constraint)) {
                        (false, Some((own, changed))) => std::ptr::eq(own, changed),
                        _ => can_overlap(&fields_of(&check.rule), &fields_of(&change.rule)),
                    }
            };
            let concerned: Vec<usize> =
                (0..checks.len()).filter(|&at| concerns(&checks[at])).collect();
            let Some(&first) = concerned.first() else { continue };
            concerned.iter().for_each(|&at| is_touched[at] = true);
            let (mut is_shown, mut culprit) = (false, None);
            let witness = edit.witness(&change, |document| {
                is_shown = true;
                culprit = judges.drift(document, side).filter(|(drift, _)| *drift == Drift::Fresh);
                culprit.is_some()
            });
            match witness.zip(culprit) {
                Some((document, (drift, constraint))) => {
                    let is_broken = |check: &&Suspect| {
                        check.accepted_by == side
                            && check.constraint.map(|own| &own.name) == constraint.as_ref()
                    };
                    let mut likeliest = concerned.iter().map(|&at| &checks[at]).chain(&checks);
                    report(
                        &present,
                        likeliest.find(is_broken).unwrap_or(&checks[first]),
                        drift,
                        document,
                    )
                }
                // All that the side has gained, the other takes too.
                None if is_loosened && is_shown => {}
                None => gaps.push(Gap {
                    site: change.sites[edited][0].clone(),
                    accepted_by: Some(side),
                    question: Question::Rule(change.rule),
                }),
            }
        }
    }
    for (check, is_touched) in checks.iter().zip(is_touched) {
        let mut seen = None;
        present.witness(check, |document| {
            let drift = judges.drift(document, check.accepted_by).map(|(drift, _)| drift);
            if let Some(drift) = drift.filter(|&drift| seen.is_none() || drift == Drift::Fresh) {
                seen = Some((drift, document.clone()));
            }
            drift == Some(Drift::Fresh) || !is_touched
        });
        if let Some((drift, document)) = seen {
            report(&present, check, drift, document);
        }
    }
    (found, gaps)
}

/// A finished search, and the checks that it has not cleared.
struct Probing<'g> {
    searched: Searched<'g>,
    suspects: Vec<Suspect<'g>>,
    prober: Prober<'g>,
}

impl<'g> Probing<'g> {
    fn of(grammars: Pair<&'g Grammar>, universe: &'g Universe) -> Self {
        let mut search = Search::new(grammars, None, universe);
        survey(&mut search, &mut |_, _| {});
        let mut searched = search.finish();
        Self { suspects: suspects(&mut searched), searched, prober: Prober::new(grammars) }
    }

    fn witness(
        &mut self,
        suspect: &Suspect<'g>,
        mut is_wanted: impl FnMut(&Element) -> bool,
    ) -> Option<Element> {
        self.prober.witness_that(&mut self.searched, suspect, &mut is_wanted)
    }
}

/// The attributes that a check reads, where none stands for an element's content.
type Fields = Vec<Option<NameClass>>;

fn fields_in(fields: &[Vec<Path>]) -> Fields {
    fields.iter().flatten().map(|path| path.attribute.clone()).collect()
}

fn fields_of(rule: &Rule) -> Fields {
    match rule {
        Rule::Constraint { fields, .. } => fields_in(fields),
        Rule::Identifier(unlike) => match &unlike.place {
            crate::grammar::Place::Attribute(name) => vec![Some(NameClass::Name(name.clone()))],
            crate::grammar::Place::Content => vec![None],
        },
    }
}

fn can_overlap(own: &Fields, other: &Fields) -> bool {
    let overlap = |own: &Option<NameClass>, other: &Option<NameClass>| match (own, other) {
        (Some(own), Some(other)) => own.overlap(other).is_some(),
        _ => own == other,
    };
    own.iter().any(|own| other.iter().any(|other| overlap(own, other)))
}

/// How an element fails a check, in terms that do not depend on how the check is written.
struct Violation<'a> {
    element: Node<'a>,
    /// None for what only the rules for IDs and entities forbid.
    breach: Option<Breach>,
    fields: Fields,
    constraint: Option<Name>,
}

impl<'a> Violation<'a> {
    fn of(Fault { node, attribute, problem }: Fault<'a>, grammar: &Grammar) -> Self {
        let (breach, constraint) = match problem {
            Problem::Constraint(breach, name) => (Some(breach), Some(name)),
            Problem::RepeatedId(_) => (Some(Breach::Repeated), None),
            Problem::UnknownId(_) => (Some(Breach::Dangling), None),
            _ => (None, None),
        };
        let fields = match constraint.as_ref().and_then(|name| grammar.key(name)) {
            Some((_, constraint)) => fields_in(&constraint.fields),
            None => vec![attribute.map(NameClass::Name)],
        };
        Self { element: node, breach, fields, constraint }
    }

    fn is_among(&self, others: &[Self]) -> bool {
        others.iter().any(|other| {
            (self.element, self.breach) == (other.element, other.breach)
                && can_overlap(&self.fields, &other.fields)
        })
    }
}

/// None if the patterns do not match.
fn violations<'a>(validator: &mut Validator, root: Node<'a>) -> Option<Vec<Violation<'a>>> {
    let faults = validator.faults_in_rules(root)?;
    Some(faults.into_iter().map(|fault| Violation::of(fault, validator.grammar())).collect())
}

struct Editions<'g> {
    then: Pair<Validator<'g>>,
    now: Pair<Completer<'g>>,
}

impl Editions<'_> {
    /// Whether it is new that only `side` accepts `document`, and by which constraint if by one.
    fn drift(&mut self, document: &Element, side: Side) -> Option<(Drift, Option<Name>)> {
        let text = self.now[side].write_consistent(document);
        let tree = xml::parse(&text).ok()?;
        let root = tree.root_element();
        violations(&mut self.now[side].validator, root).filter(Vec::is_empty)?;
        let broken = violations(&mut self.now[side.other()].validator, root)
            .filter(|own| !own.is_empty())?;
        let [own, other] = [side, side.other()].map(|side| violations(&mut self.then[side], root));
        match (own, other) {
            (Some(own), Some(other)) => {
                (!own.is_empty() || other.is_empty()).then_some(())?;
                // A mend can let in a document that also breaks a check as it was known to be broken.
                let is_new = |now: &Violation| !now.is_among(&other) || now.is_among(&own);
                broken.into_iter().find(is_new).map(|new| (Drift::Fresh, new.constraint))
            }
            (Some(own), None) if own.is_empty() => None,
            _ => Some((Drift::Uncovered, None)),
        }
    }
}
