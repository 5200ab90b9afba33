//! One schema's clauses, read as the content models that they spell out.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::{ClauseId, Compositor, NameClass, Says, Term, Writing};
use crate::limits;

/// Children and attributes are lined up apart, since their order among one another says nothing.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sort {
    Elements,
    Attributes,
}

/// What a declaration is recognised by in the other schema.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Key<'g> {
    LocalName(&'g str),
    Wildcard(&'g NameClass),
}

pub type Keys<'g> = Rc<BTreeSet<Key<'g>>>;

/// A term, the clause that it is about, and the one that states it.
#[derive(Clone, Copy)]
pub struct Stated {
    pub term: Term,
    pub on: ClauseId,
    pub by: ClauseId,
}

/// A declaration or a model group, with the terms of the references and counts around it.
#[derive(Clone)]
pub struct Particle {
    pub terms: Vec<Stated>,
    pub clause: ClauseId,
    /// None for a declaration.
    pub members: Option<Vec<ClauseId>>,
}

pub struct Outline<'g> {
    pub writing: &'g Writing,
    keys: RefCell<FxHashMap<(Sort, ClauseId), Keys<'g>>>,
}

impl<'g> Outline<'g> {
    pub fn of(writing: &'g Writing) -> Self {
        Self { writing, keys: RefCell::default() }
    }

    pub fn terms(&self, on: ClauseId) -> impl DoubleEndedIterator<Item = Stated> + use<'g> {
        self.writing[on].terms.iter().map(move |&(term, by)| Stated { term, on, by })
    }

    fn is_absent(&self, id: ClauseId) -> bool {
        self.terms(id).any(|own| own.term == Term::Absent)
    }

    pub fn compositor(&self, id: ClauseId) -> Compositor {
        let stated = self.terms(id).find_map(|own| match own.term {
            Term::Compositor(compositor) => Some(compositor),
            _ => None,
        });
        stated.unwrap_or(Compositor::Sequence)
    }

    /// The declarations that `id` is or holds, without those inside them.
    pub fn keys(&self, sort: Sort, id: ClauseId) -> Keys<'g> {
        self.keys_at(sort, id, 0)
    }

    fn keys_at(&self, sort: Sort, id: ClauseId, depth: u32) -> Keys<'g> {
        if let Some(known) = self.keys.borrow().get(&(sort, id)) {
            return known.clone();
        }
        // A definition that no document can reach may refer to itself.
        self.keys.borrow_mut().insert((sort, id), Keys::default());
        let clause = &self.writing[id];
        let keys = match (&clause.says, sort) {
            _ if depth > limits::PATTERN_DEPTH || self.is_absent(id) => Keys::default(),
            (Says::Element(_), Sort::Elements) | (Says::Attribute(_), Sort::Attributes) => {
                Rc::new(clause.names.iter().flat_map(keys_of).collect())
            }
            (Says::Element(_) | Says::Attribute(_), _) => Keys::default(),
            _ => {
                let each = clause.parts.iter().map(|&part| self.keys_at(sort, part, depth + 1));
                match &each.filter(|keys| !keys.is_empty()).collect::<Vec<_>>()[..] {
                    [only] => only.clone(),
                    each => Rc::new(each.iter().flat_map(|keys| keys.iter().copied()).collect()),
                }
            }
        };
        self.keys.borrow_mut().insert((sort, id), keys.clone());
        keys
    }

    pub fn members(&self, sort: Sort, id: ClauseId) -> Vec<ClauseId> {
        let parts = self.writing[id].parts.iter().copied();
        parts.filter(|&part| !self.keys(sort, part).is_empty()).collect()
    }

    /// What the declaration or type `owner` holds.
    pub fn content(&self, sort: Sort, owner: ClauseId) -> Particle {
        match self.members(sort, owner)[..] {
            [only] => self.particle(sort, only, Vec::new()),
            ref members => {
                Particle { terms: Vec::new(), clause: owner, members: Some(members.into()) }
            }
        }
    }

    /// Goes in from `clause` for as long as there is just one way, and adds to `terms`.
    pub fn particle(&self, sort: Sort, mut clause: ClauseId, mut terms: Vec<Stated>) -> Particle {
        loop {
            if self.writing[clause].says.is_declaration() {
                // Its type is a matter of its own content.
                let is_outer = |own: &Stated| !matches!(own.term, Term::Reference(_));
                terms.extend(self.terms(clause).filter(is_outer));
                return Particle { terms, clause, members: None };
            }
            terms.extend(self.terms(clause));
            if self.compositor(clause) == Compositor::Choice {
                let is_way_around = |&&part: &&ClauseId| {
                    !matches!(self.writing[part].says, Says::Detail(_))
                        && !self.is_absent(part)
                        && self.keys(sort, part).is_empty()
                };
                let around = self.writing[clause].parts.iter().find(is_way_around);
                terms.extend(around.map(|&by| Stated { term: Term::OPTIONAL, on: clause, by }));
            }
            match self.members(sort, clause)[..] {
                [only] => clause = only,
                ref members => return Particle { terms, clause, members: Some(members.into()) },
            }
        }
    }

    /// Whether `term` stands anywhere in what `owner` holds, short of the declarations in it.
    pub fn states(&self, owner: ClauseId, term: Term) -> bool {
        let (mut seen, mut stack) = (FxHashSet::default(), vec![owner]);
        while let Some(id) = stack.pop() {
            if self.terms(id).any(|own| own.term == term) {
                return true;
            }
            let parts = self.writing[id].parts.iter().copied();
            stack
                .extend(parts.filter(|&part| {
                    !self.writing[part].says.is_declaration() && seen.insert(part)
                }));
        }
        false
    }

    /// The terms that decide which text the declaration or type `owner` takes.
    pub fn value_terms(&self, owner: ClauseId) -> Vec<Stated> {
        let (mut terms, mut seen, mut stack) = (Vec::new(), FxHashSet::default(), vec![owner]);
        while let Some(id) = stack.pop() {
            let is_model = id == owner
                || [Sort::Elements, Sort::Attributes]
                    .iter()
                    .any(|&sort| !self.keys(sort, id).is_empty());
            terms.extend(self.terms(id).filter(|own| match own.term {
                Term::Value(_) => true,
                Term::Reference(_) => id == owner || !is_model,
                Term::Fewest(_) | Term::Most(_) | Term::Compositor(_) => !is_model,
                _ => false,
            }));
            let parts = self.writing[id].parts.iter().copied();
            stack.extend(parts.filter(|&part| {
                !self.writing[part].says.is_declaration()
                    && !self.is_absent(part)
                    && seen.insert(part)
            }));
        }
        terms
    }
}

fn keys_of(names: &NameClass) -> Vec<Key<'_>> {
    match names.is_wildcard() {
        true => vec![Key::Wildcard(names)],
        false => names.listed().into_iter().map(|name| Key::LocalName(&name.local)).collect(),
    }
}
