//! Traces each difference to the change in the source that it comes from.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::changes::{Aligner, Change, Clauses, Effect, both};
use super::outline::{Key, Sort};
use crate::grammar::{self, ClauseId, FOREIGN_NS, Grammar, NameClass, Notation, Term};
use crate::prove::{
    Decision, Declarations, Difference, Entrance, Holder, Holding, Occurs, Origin, Place, Reading,
    Subject, What,
};
use crate::side::{Pair, Side};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Cause {
    /// No clause of the element accounts for it, or it is an item of a list such as the roots.
    #[default]
    Untraced,
    /// The one change, or all those that could have made the difference.
    Changes(Rc<Clauses>),
    /// The element has another type altogether.
    Retyping(Pair<ClauseId>),
    /// Only this side has a global declaration for an element that wildcards let in.
    Globals(Side),
}

impl Cause {
    fn of(clauses: Clauses) -> Option<Self> {
        (!clauses.is_empty()).then(|| Self::Changes(clauses.into()))
    }
}

/// The changes among one element's children or attributes.
#[derive(Default)]
struct Changes<'g> {
    all: Vec<Rc<Change<'g>>>,
    by_name: FxHashMap<&'g str, Vec<Rc<Change<'g>>>>,
    by_wildcard: Vec<(&'g NameClass, Rc<Change<'g>>)>,
}

/// Of the changes that bear on some subject, those that could have made a difference.
type Suspects<'a, 'g> = Vec<&'a Rc<Change<'g>>>;

impl<'g> Changes<'g> {
    fn index(all: Vec<Rc<Change<'g>>>) -> Self {
        let mut changes = Self::default();
        for change in &all {
            for key in BTreeSet::from_iter(change.covers.iter().flat_map(|keys| keys.iter())) {
                match *key {
                    Key::LocalName(name) => {
                        changes.by_name.entry(name).or_default().push(change.clone())
                    }
                    Key::Wildcard(names) => changes.by_wildcard.push((names, change.clone())),
                }
            }
        }
        Self { all, ..changes }
    }

    fn on_wildcards(&self, is_meant: impl Fn(&NameClass) -> bool) -> Suspects<'_, 'g> {
        self.by_wildcard.iter().filter(|(names, _)| is_meant(names)).map(|(_, own)| own).collect()
    }

    /// The changes to the declarations of `subject`, or else to the wildcards that take it.
    fn on(&self, subject: &Subject) -> Suspects<'_, 'g> {
        match subject {
            Subject::Name(name) | Subject::Qualified(name) => {
                match self.by_name.get(&*name.local) {
                    Some(changes) => changes.iter().collect(),
                    None => self.on_wildcards(|names| names.contains(name)),
                }
            }
            Subject::Global(_) => Vec::new(),
            Subject::Namespace(ns) => self.on_wildcards(|names| names.matches(ns, "")),
            Subject::Foreign => self.on_wildcards(|names| names.matches(FOREIGN_NS, "")),
            Subject::Wildcard(own) => {
                self.on_wildcards(|names| names.overlap(&own.names).is_some())
            }
        }
    }

    /// The changes with one of `effects` that bear on all of `subjects`.
    fn on_all(&self, subjects: &[&Subject], effects: &[Effect]) -> Option<Cause> {
        let each = Vec::from_iter(subjects.iter().map(|subject| self.on(subject)));
        let mut common = having(each.first()?.clone(), effects);
        common.retain(|one| each.iter().all(|own| own.iter().any(|other| Rc::ptr_eq(one, other))));
        blame(common)
    }

    fn on_any(&self, subjects: &[&Subject], effects: &[Effect]) -> Option<Cause> {
        blame(having(subjects.iter().flat_map(|subject| self.on(subject)), effects))
    }
}

fn having<'a, 'g>(
    changes: impl IntoIterator<Item = &'a Rc<Change<'g>>>,
    effects: &[Effect],
) -> Suspects<'a, 'g> {
    changes.into_iter().filter(|change| effects.contains(&change.effect)).collect()
}

fn blame(suspects: Suspects) -> Option<Cause> {
    Cause::of(suspects.iter().flat_map(|change| change.clauses.iter().copied()).collect())
}

pub struct Causes<'g> {
    grammars: Pair<&'g Grammar>,
    aligner: Aligner<'g>,
    changes: FxHashMap<(Sort, Pair<ClauseId>), Rc<Changes<'g>>>,
    values: FxHashMap<Pair<ClauseId>, Option<Cause>>,
}

impl<'g> Causes<'g> {
    pub fn new(grammars: Pair<&'g Grammar>) -> Self {
        let aligner = Aligner::new(grammars);
        Self { grammars, aligner, changes: FxHashMap::default(), values: FxHashMap::default() }
    }

    pub fn is_one_language(&self) -> bool {
        self.aligner.is_one_language()
    }

    pub fn of(&mut self, reading: &Reading) -> Cause {
        let cause = match &reading.origin {
            Origin::Place => self.in_place(reading),
            Origin::Field(declarations, place) => self.of_field(declarations, place),
            Origin::Entrance(entrance) => self.of_entrance(entrance),
        };
        cause.unwrap_or_default()
    }

    /// The clauses at which `cause` could be undone.
    pub fn clauses(&self, cause: &Cause) -> Clauses {
        match cause {
            Cause::Changes(clauses) => Clauses::clone(clauses),
            Cause::Retyping(owners) => {
                let content = |(side, owner): (Side, ClauseId)| {
                    [Sort::Elements, Sort::Attributes]
                        .map(|sort| (side, self.aligner.outlines[side].content(sort, owner).clause))
                };
                both(*owners).flat_map(content).collect()
            }
            Cause::Untraced | Cause::Globals(_) => Clauses::new(),
        }
    }

    /// The clauses of the declarations that compete for an element, side by side.
    fn owners(&self, declarations: &Declarations) -> Vec<Pair<ClauseId>> {
        let each = Pair::new(|side| {
            let written = &self.grammars[side].writing.elements;
            Vec::from_iter(declarations[side].iter().filter_map(|id| written.get(id).copied()))
        });
        let pairs = each.reference.into_iter().zip(each.candidate);
        pairs.map(|(reference, candidate)| Pair { reference, candidate }).collect()
    }

    fn changes(&mut self, sort: Sort, owners: Pair<ClauseId>) -> Rc<Changes<'g>> {
        let index = || Changes::index(self.aligner.changes(sort, owners)).into();
        self.changes.entry((sort, owners)).or_insert_with(index).clone()
    }

    fn values(&mut self, owners: Pair<ClauseId>) -> Option<Cause> {
        self.values.entry(owners).or_insert_with(|| Cause::of(self.aligner.values(owners))).clone()
    }

    fn in_place(&mut self, Reading { difference, retyping, .. }: &Reading) -> Option<Cause> {
        let Place { declarations, xsi_type, .. } = &difference.place;
        let declared = self.owners(declarations);
        let Some(name) = xsi_type else {
            return declared.into_iter().find_map(|owners| {
                self.retyping(owners, retyping.as_ref()).or_else(|| self.within(owners, difference))
            });
        };
        let [reference, candidate] =
            Side::BOTH.map(|side| self.grammars[side].writing.types.get(name).copied());
        let types =
            reference.zip(candidate).map(|(reference, candidate)| Pair { reference, candidate });
        // The element adds its own default, and can be nil.
        (types.and_then(|types| self.within(types, difference)))
            .or_else(|| self.values(*declared.first()?))
    }

    fn retyping(&self, owners: Pair<ClauseId>, holdings: Option<&Pair<Holding>>) -> Option<Cause> {
        let types = Pair::new(|side| {
            let mut terms = self.aligner.outlines[side].terms(owners[side]).map(|own| own.term);
            terms.rfind(|term| matches!(term, Term::Reference(_) | Term::Value(_)))
        });
        let is_redirected =
            (types.reference.zip(types.candidate)).is_some_and(|(reference, candidate)| {
                self.aligner.is_redirected(Pair { reference, candidate })
            });
        // With the same type on both sides, it takes an edit for each name to leave none in common.
        let is_replaced = holdings.is_some_and(|holdings| {
            let [old, new] = Side::BOTH.map(|side| std::mem::discriminant(&holdings[side]));
            // RELAX NG has no anyType: a model that takes anything is a model like another.
            let is_one_model = self.grammars.both(|own| own.writing.notation == Notation::RelaxNg)
                && holdings.both(|own| matches!(own, Holding::Anything | Holding::Children));
            types.reference != types.candidate
                || !self.is_one_language()
                || (old != new && !is_one_model && holdings.both(|own| *own != Holding::Nothing))
        });
        (is_redirected || is_replaced).then_some(Cause::Retyping(owners))
    }

    fn within(&mut self, owners: Pair<ClauseId>, difference: &Difference) -> Option<Cause> {
        use Effect::*;
        let Difference { accepted_by: side, what, given, .. } = difference;
        let (side, other) = (*side, side.other());
        let subjects = what.subjects();
        let is_of_xsi = |subject: &&Subject| subject.name().is_some_and(|name| name.is_xsi());
        let sort = if what.attributes().is_empty() { Sort::Elements } else { Sort::Attributes };
        let changes = self.changes(sort, owners);
        // What can let `side` take children or attributes that the other does not.
        let loosening = [Presence, Fewer(side), More(side), Choice(side), Choice(other), Order];
        let presence = || changes.on_any(&subjects, &[Presence]);
        let lacking = || changes.on_all(&subjects, &[Presence]);
        let fewer = || changes.on_any(&subjects, &[Fewer(side), Choice(side)]);
        let nearby = || {
            (changes.on_any(&subjects, &loosening))
                .or_else(|| blame(having(&changes.all, &loosening)))
        };
        let cause = match what {
            What::Root(_) | What::Unchecked | What::Rule(_) | What::Constraint => None,
            What::Xsi { .. } => self.values(owners),
            _ if subjects.iter().any(is_of_xsi) => self.values(owners),
            // In XSD, white space comes and goes with the last child.
            What::WhiteSpace => blame(having(&changes.all, &[Presence]))
                .or_else(|| self.values(owners))
                .or_else(|| blame(having(&changes.all, &loosening))),
            What::Value { attribute: None, .. } | What::Text => {
                self.values(owners).or_else(|| blame(having(&changes.all, &loosening)))
            }
            What::Value { .. } => changes.on_any(&subjects, &[Value, Processing]).or_else(presence),
            What::Child { .. } | What::Attribute { .. } => {
                presence().or_else(|| changes.on_any(&subjects, &[Processing]))
            }
            What::MissingAttribute { is_declared: false, .. } => presence(),
            What::MissingChild { occurs, .. } if occurs[side] == Occurs::NEVER => presence(),
            What::MissingAttribute { .. } | What::MissingChild { .. } => fewer().or_else(nearby),
            What::MissingChoice { .. } => lacking().or_else(fewer).or_else(nearby),
            What::Repeat { .. } => changes.on_any(&subjects, &[More(side)]).or_else(nearby),
            What::Together(..) => {
                changes.on_all(&subjects, &[Choice(other), More(side)]).or_else(nearby)
            }
            What::Order { .. } => changes.on_all(&subjects, &[Order, More(side)]).or_else(nearby),
            What::Combination(_) | What::Dependent { .. } | What::Content(_) => nearby(),
        };
        cause.or_else(|| {
            let deciding = Vec::from_iter(given.iter().map(Decision::subject));
            self.changes(Sort::Attributes, owners)
                .on_any(&deciding, &[&loosening[..], &[Value]].concat())
        })
    }

    fn of_field(&mut self, declarations: &Declarations, place: &grammar::Place) -> Option<Cause> {
        let owners = *self.owners(declarations).first()?;
        let cause = match place {
            grammar::Place::Content => self.values(owners),
            grammar::Place::Attribute(name) => (self.changes(Sort::Attributes, owners))
                .on_any(&[&Subject::Name(name.clone())], &[Effect::Value, Effect::Processing]),
        };
        cause.or_else(|| Cause::of(both(owners).collect()))
    }

    fn of_entrance(&mut self, entrance: &Entrance) -> Option<Cause> {
        let Entrance { holder, declarations, declared_by, parent } = entrance;
        let (grammars, parents) = (self.grammars, self.owners(&parent.declarations));
        let retyping = parents.iter().find_map(|&owners| self.retyping(owners, None));
        let in_parent = |owners| {
            let changes = self.changes(Sort::Elements, owners);
            let takes_it = |wildcard: &NameClass| {
                Side::BOTH.into_iter().all(|side| {
                    let mut own = declarations[side].iter().map(|&id| &grammars[side][id].names);
                    own.any(|names| names.overlap(wildcard).is_some())
                })
            };
            let declaration = match holder {
                Holder::Element(name) => changes.by_name.get(&*name.local),
                _ => None,
            };
            blame(having(declaration.into_iter().flatten(), &[Effect::Presence]))
                .or_else(|| blame(having(changes.on_wildcards(takes_it), &[Effect::Processing])))
        };
        (retyping.or_else(|| parents.into_iter().find_map(in_parent)))
            .or(declared_by.map(Cause::Globals))
    }
}
