//! Regular languages of characters, closed under intersection and complement, explored by derivatives.

use std::collections::BTreeSet;
use std::rc::Rc;

use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{WhiteSpace, chars};
use crate::xml;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

pub const NOTHING: Term = Term(0);
pub const EMPTY: Term = Term(1);
pub const EVERYTHING: Term = Term(2);

/// How far a collapsing reader has got.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Reading {
    Start,
    Word,
    Gap,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Shape {
    Empty,
    Class(usize),
    Then(Term, Term),
    Or(Rc<[Term]>),
    And(Rc<[Term]>),
    Not(Term),
    Repeat(Term, u64, Option<u64>),
    /// The strings that are in the term once their white space is replaced.
    Replaced(Term),
    /// The strings that are in the term once their white space is collapsed.
    Collapsed(Term, Reading),
}

pub struct Automaton {
    shapes: Vec<(Shape, bool)>,
    terms: FxHashMap<Shape, Term>,
    classes: Vec<ClassUnicode>,
    steps: FxHashMap<(Term, char), Term>,
    /// Members of all unions and intersections so far, as a measure of memory.
    weight: usize,
}

impl Automaton {
    pub fn new() -> Self {
        let mut automaton = Self {
            shapes: Vec::new(),
            terms: FxHashMap::default(),
            classes: Vec::new(),
            steps: FxHashMap::default(),
            weight: 0,
        };
        for shape in [Shape::Or([].into()), Shape::Empty, Shape::And([].into())] {
            automaton.intern(shape);
        }
        automaton.class(chars::one_of(" "));
        automaton.class(chars::one_of("\t\n\r"));
        automaton
    }

    pub fn weight(&self) -> usize {
        self.weight + self.steps.len()
    }

    fn intern(&mut self, shape: Shape) -> Term {
        if let Some(&term) = self.terms.get(&shape) {
            return term;
        }
        let accepts = match &shape {
            Shape::Empty => true,
            Shape::Class(_) => false,
            Shape::Then(a, b) => self.accepts(*a) && self.accepts(*b),
            Shape::Or(terms) => terms.iter().any(|&term| self.accepts(term)),
            Shape::And(terms) => terms.iter().all(|&term| self.accepts(term)),
            Shape::Not(term) => !self.accepts(*term),
            Shape::Repeat(term, min, _) => *min == 0 || self.accepts(*term),
            Shape::Replaced(term) | Shape::Collapsed(term, _) => self.accepts(*term),
        };
        let term = Term(self.shapes.len() as u32);
        self.shapes.push((shape.clone(), accepts));
        self.terms.insert(shape, term);
        term
    }

    /// Whether the empty string is in `term`.
    pub fn accepts(&self, term: Term) -> bool {
        self.shapes[term.0 as usize].1
    }

    fn shape(&self, term: Term) -> &Shape {
        &self.shapes[term.0 as usize].0
    }

    pub fn class(&mut self, class: ClassUnicode) -> Term {
        let index = self.classes.iter().position(|known| *known == class).unwrap_or_else(|| {
            self.classes.push(class);
            self.classes.len() - 1
        });
        self.intern(Shape::Class(index))
    }

    pub fn one_of(&mut self, set: &str) -> Term {
        self.class(chars::one_of(set))
    }

    pub fn none_of(&mut self, set: &str) -> Term {
        self.class(chars::complement(chars::one_of(set)))
    }

    pub fn literal(&mut self, text: &str) -> Term {
        let letters: Vec<Term> =
            text.chars().map(|c| self.class(chars::ranges([(c, c)]))).collect();
        self.sequence(&letters)
    }

    pub fn sequence(&mut self, terms: &[Term]) -> Term {
        terms.iter().rfold(EMPTY, |rest, &first| match (first, rest) {
            (NOTHING, _) | (_, NOTHING) => NOTHING,
            (EMPTY, only) | (only, EMPTY) => only,
            _ => self.intern(Shape::Then(first, rest)),
        })
    }

    pub fn or(&mut self, terms: impl IntoIterator<Item = Term>) -> Term {
        let flat = terms.into_iter().flat_map(|term| match self.shape(term) {
            Shape::Or(inner) => inner.to_vec(),
            _ => vec![term],
        });
        self.set(flat.collect(), EVERYTHING, Shape::Or)
    }

    pub fn and(&mut self, terms: impl IntoIterator<Item = Term>) -> Term {
        let flat = terms.into_iter().flat_map(|term| match self.shape(term) {
            Shape::And(inner) => inner.to_vec(),
            _ => vec![term],
        });
        self.set(flat.collect(), NOTHING, Shape::And)
    }

    fn set(
        &mut self,
        mut members: Vec<Term>,
        absorbing: Term,
        shape: fn(Rc<[Term]>) -> Shape,
    ) -> Term {
        members.sort_unstable();
        members.dedup();
        self.weight += members.len() / 8;
        match *members {
            _ if members.contains(&absorbing) => absorbing,
            [only] => only,
            _ => self.intern(shape(members.into())),
        }
    }

    pub fn not(&mut self, term: Term) -> Term {
        match term {
            NOTHING => EVERYTHING,
            EVERYTHING => NOTHING,
            _ => self.intern(Shape::Not(term)),
        }
    }

    pub fn repeat(&mut self, term: Term, min: u64, max: Option<u64>) -> Term {
        match (term, min, max) {
            (_, _, Some(max)) if max < min => NOTHING,
            (_, _, Some(0)) | (EMPTY, ..) | (NOTHING, 0, _) => EMPTY,
            (NOTHING, ..) | (_, 1, Some(1)) => term,
            _ => self.intern(Shape::Repeat(term, min, max)),
        }
    }

    /// The strings that `white_space` turns into members of `term`.
    pub fn before(&mut self, white_space: WhiteSpace, term: Term) -> Term {
        match white_space {
            WhiteSpace::Replace if term != NOTHING && term != EVERYTHING => {
                self.intern(Shape::Replaced(term))
            }
            WhiteSpace::Collapse => self.collapsed(term, Reading::Start),
            _ => term,
        }
    }

    fn collapsed(&mut self, term: Term, reading: Reading) -> Term {
        if term == NOTHING || term == EVERYTHING {
            term
        } else {
            self.intern(Shape::Collapsed(term, reading))
        }
    }

    pub fn regex(&mut self, hir: &Hir) -> Term {
        let mut all = |parts: &[Hir]| parts.iter().map(|part| self.regex(part)).collect::<Vec<_>>();
        match hir.kind() {
            HirKind::Concat(parts) => {
                let parts = all(parts);
                self.sequence(&parts)
            }
            HirKind::Alternation(parts) => {
                let parts = all(parts);
                self.or(parts)
            }
            HirKind::Literal(literal) => self.literal(&String::from_utf8_lossy(&literal.0)),
            HirKind::Class(Class::Unicode(class)) => self.class(class.clone()),
            HirKind::Class(Class::Bytes(class)) => {
                class.to_unicode_class().map_or(NOTHING, |class| self.class(class))
            }
            HirKind::Repetition(repeat) => {
                let body = self.regex(&repeat.sub);
                self.repeat(body, repeat.min.into(), repeat.max.map(u64::from))
            }
            HirKind::Capture(group) => self.regex(&group.sub),
            HirKind::Empty | HirKind::Look(_) => EMPTY,
        }
    }

    /// What may follow `c` in a member of `term`.
    pub fn step(&mut self, term: Term, c: char) -> Term {
        match *self.shape(term) {
            _ if term == NOTHING || term == EVERYTHING => return term,
            Shape::Class(index) => {
                return if chars::contains(&self.classes[index], c) { EMPTY } else { NOTHING };
            }
            _ => {}
        }
        if let Some(&next) = self.steps.get(&(term, c)) {
            return next;
        }
        let next = match self.shape(term).clone() {
            Shape::Empty | Shape::Class(_) => NOTHING,
            Shape::Then(first, rest) => {
                let within = self.step_then(first, c, rest);
                let beyond = if self.accepts(first) { self.step(rest, c) } else { NOTHING };
                self.or([within, beyond])
            }
            Shape::Or(terms) => {
                let next = self.step_all(&terms, c);
                self.or(next)
            }
            Shape::And(terms) => {
                let next = self.step_all(&terms, c);
                self.and(next)
            }
            Shape::Not(inner) => {
                let next = self.step(inner, c);
                self.not(next)
            }
            Shape::Repeat(body, min, max) => {
                let min = if self.accepts(body) { 0 } else { min.saturating_sub(1) };
                let rest = self.repeat(body, min, max.map(|max| max - 1));
                self.step_then(body, c, rest)
            }
            Shape::Replaced(inner) => {
                let next = self.step(inner, if xml::is_space(c) { ' ' } else { c });
                self.before(WhiteSpace::Replace, next)
            }
            Shape::Collapsed(_, Reading::Start) if xml::is_space(c) => term,
            Shape::Collapsed(inner, _) if xml::is_space(c) => self.collapsed(inner, Reading::Gap),
            Shape::Collapsed(inner, reading) => {
                let inner = if reading == Reading::Gap { self.step(inner, ' ') } else { inner };
                let next = self.step(inner, c);
                self.collapsed(next, Reading::Word)
            }
        };
        self.steps.insert((term, c), next);
        next
    }

    pub fn step_all(&mut self, terms: &[Term], c: char) -> Vec<Term> {
        terms.iter().map(|&term| self.step(term, c)).collect()
    }

    /// Distributes `rest` over a union, which keeps the number of distinct terms small.
    fn step_then(&mut self, first: Term, c: char, rest: Term) -> Term {
        let next = self.step(first, c);
        match self.shape(next).clone() {
            Shape::Or(terms) => {
                let branches: Vec<Term> =
                    terms.iter().map(|&term| self.sequence(&[term, rest])).collect();
                self.or(branches)
            }
            _ => self.sequence(&[next, rest]),
        }
    }

    /// One XML character for each set of characters that no class tells apart, the plainest first.
    pub fn alphabet(&self) -> Vec<char> {
        let edges = self.classes.iter().flat_map(|class| class.iter());
        let edges = edges.flat_map(|range| [u32::from(range.start()), u32::from(range.end()) + 1]);
        let edges: BTreeSet<char> =
            edges.chain([0xE000, 0x10000]).filter_map(char::from_u32).collect();
        let mut seen = FxHashSet::default();
        let is_new = |&c: &char| {
            seen.insert(
                self.classes.iter().map(|class| chars::contains(class, c)).collect::<Vec<_>>(),
            )
        };
        chars::plainest_first()
            .chain(edges)
            .filter(|&c| xml::is_xml_char(c))
            .filter(is_new)
            .collect()
    }
}
