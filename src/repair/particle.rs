//! Content models in one normal form, whichever language and style they were written in.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::proposal::Usage;
use crate::grammar::{Alphabet, NameClass};
pub use crate::prove::Occurs;
use crate::xml::Name;

impl Occurs {
    pub const ONCE: Self = Self { min: 1, max: Some(1) };
    pub const OPTIONAL: Self = Self { min: 0, max: Some(1) };

    /// The one range that `self` repeats of `inner` come to, if they leave no count out.
    fn times(self, inner: Self) -> Option<Self> {
        let max = match (self.max, inner.max) {
            (Some(0), _) | (_, Some(0)) => Some(0),
            (outer, inner) => outer.zip(inner).map(|(outer, inner)| outer.saturating_mul(inner)),
        };
        (self == Self::ONCE || inner.min <= 1)
            .then_some(Self { min: self.min.saturating_mul(inner.min), max })
    }

    /// The values of `minOccurs` and `maxOccurs`, where they are not the default.
    pub fn attributes(self) -> [(&'static str, Option<String>); 2] {
        let max = self.max.map_or("unbounded".into(), |max| max.to_string());
        [("minOccurs", self.min.to_string()), ("maxOccurs", max)]
            .map(|(name, count)| (name, Some(count).filter(|count| count != "1")))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compositor {
    Sequence,
    Choice,
    All,
}

impl Compositor {
    pub fn tag(self) -> &'static str {
        ["sequence", "choice", "all"][self as usize]
    }

    pub fn of(tag: &str) -> Option<Self> {
        [Self::Sequence, Self::Choice, Self::All]
            .into_iter()
            .find(|compositor| compositor.tag() == tag)
    }
}

/// A wildcard, as far as XSD 1.0 can tell names apart.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wildcard {
    /// Whether it takes all namespaces but those listed, and not just those.
    pub is_open: bool,
    pub listed: BTreeSet<Arc<str>>,
    pub process: &'static str,
}

impl Wildcard {
    pub fn new(names: &NameClass, process: &'static str) -> Self {
        let alphabet = Alphabet::of([names, &NameClass::Any]);
        let takes = |ns: &Arc<str>| {
            alphabet.stand_ins(ns.clone()).next().is_some_and(|name| names.contains(&name))
        };
        let namespaces = alphabet.open_namespaces();
        let is_open = namespaces.first().is_some_and(takes);
        Self {
            is_open,
            listed: namespaces.into_iter().filter(|ns| takes(ns) != is_open).collect(),
            process,
        }
    }

    pub fn takes(&self, ns: &str) -> bool {
        self.listed.contains(ns) != self.is_open
    }

    pub fn or(&self, other: &Self) -> Self {
        let is_open = self.is_open || other.is_open;
        let listed = self
            .listed
            .union(&other.listed)
            .filter(|ns| (self.takes(ns) || other.takes(ns)) != is_open);
        Self { is_open, listed: listed.cloned().collect(), process: self.process }
    }

    /// The values of `namespace` that together say this in a schema for `own`, or come nearest.
    pub fn namespaces(&self, own: &str) -> Vec<String> {
        let token = |ns: &Arc<str>| match &**ns {
            "" => "##local".to_owned(),
            ns if ns == own => "##targetNamespace".into(),
            ns => ns.into(),
        };
        if !self.is_open {
            return vec![self.listed.iter().map(token).collect::<Vec<_>>().join(" ")];
        }
        match (self.takes(own), self.takes("")) {
            (true, true) => vec!["##any".into()],
            (true, false) => vec!["##other".into(), "##targetNamespace".into()],
            (false, true) => vec!["##other".into(), "##local".into()],
            (false, false) => vec!["##other".into()],
        }
    }
}

#[derive(Clone)]
pub enum Term<'a> {
    Element(Name),
    Any(Wildcard),
    Group(Compositor, Vec<Particle<'a>>),
}

#[derive(Clone)]
pub struct Particle<'a> {
    pub term: Term<'a>,
    pub occurs: Occurs,
    /// The XSD particles from the top of the content model down to this one; none for RELAX NG.
    pub path: Vec<Usage<'a>>,
    /// How many of `path` hold other particles too.
    pub shared: usize,
}

impl<'a> Particle<'a> {
    pub fn new(term: Term<'a>) -> Self {
        Self { term, occurs: Occurs::ONCE, path: Vec::new(), shared: 0 }
    }

    pub fn group(compositor: Compositor, members: Vec<Self>) -> Self {
        Self::new(Term::Group(compositor, members)).normalised()
    }

    pub fn nothing() -> Self {
        Self::new(Term::Group(Compositor::Sequence, Vec::new()))
    }

    pub fn repeated(self, occurs: Occurs) -> Self {
        Self { occurs, ..Self::new(Term::Group(Compositor::Sequence, vec![self])) }.normalised()
    }

    /// The XSD particles that hold this one alone, outermost first.
    pub fn own(&self) -> &[Usage<'a>] {
        &self.path[self.shared..]
    }

    pub fn members(&self) -> &[Self] {
        match &self.term {
            Term::Group(_, members) => members,
            _ => &[],
        }
    }

    pub fn compositor(&self) -> Option<Compositor> {
        match self.term {
            Term::Group(compositor, _) => Some(compositor),
            _ => None,
        }
    }

    pub fn leaves(&self) -> Vec<&Self> {
        match &self.term {
            Term::Group(_, members) => members.iter().flat_map(Self::leaves).collect(),
            _ => vec![self],
        }
    }

    pub fn name(&self) -> Option<&Name> {
        match &self.term {
            Term::Element(name) => Some(name),
            _ => None,
        }
    }

    /// The names of its elements, and none for a wildcard.
    pub fn names(&self) -> BTreeSet<Option<&Name>> {
        self.leaves().into_iter().map(Self::name).collect()
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.occurs == other.occurs && self.has_same_term(other)
    }

    pub fn has_same_term(&self, other: &Self) -> bool {
        match (&self.term, &other.term) {
            (Term::Element(a), Term::Element(b)) => a == b,
            (Term::Any(a), Term::Any(b)) => a == b,
            (Term::Group(a, ours), Term::Group(b, theirs))
                if a == b && ours.len() == theirs.len() =>
            {
                match a {
                    Compositor::Sequence => ours.iter().zip(theirs).all(|(a, b)| a.is_same(b)),
                    _ => ours.iter().all(|a| theirs.iter().any(|b| a.is_same(b))),
                }
            }
            _ => false,
        }
    }

    /// Opens up groups that change nothing, given that the members are normalised already.
    pub fn normalised(mut self) -> Self {
        let Term::Group(compositor, members) = &mut self.term else { return self };
        let compositor = *compositor;
        let count = members.len();
        members.retain(|member| member.compositor().is_none() || !member.members().is_empty());
        if compositor == Compositor::Choice && members.len() < count {
            self.occurs.min = 0;
        }
        // A lone member keeps its own compositor, so that there is one to edit.
        if let [only] = &members[..]
            && let Some(occurs) = self.occurs.times(only.occurs)
        {
            let shared = if self.path.is_empty() { only.shared } else { self.shared };
            return Self { occurs, shared, ..only.clone() };
        }
        let opened = |member: Self| match member.term {
            Term::Group(inner, members) if inner == compositor && member.occurs == Occurs::ONCE => {
                members
            }
            _ => vec![member],
        };
        *members = std::mem::take(members).into_iter().flat_map(opened).collect();
        let wildcard = |member: &Self| match &member.term {
            Term::Any(wildcard) if member.occurs == Occurs::ONCE => Some(wildcard.clone()),
            _ => None,
        };
        let wildcards: Option<Vec<_>> = members.iter().map(wildcard).collect();
        match wildcards.as_deref() {
            Some([first, rest @ ..])
                if compositor == Compositor::Choice
                    && rest.iter().all(|other| other.process == first.process) =>
            {
                Self {
                    term: Term::Any(rest.iter().fold(first.clone(), |all, next| all.or(next))),
                    ..self
                }
            }
            _ => self,
        }
    }

    /// What XSD 1.0 can say for an interleave: `xs:all` if it is the whole content, the orders spelt
    /// out if they are few, and else any number of each, which may be too much.
    pub fn expressible(self, is_whole: bool) -> Self {
        const MOST_SPELT_OUT: usize = 3;
        let Term::Group(compositor, members) = self.term else { return self };
        let members: Vec<_> = members.into_iter().map(|member| member.expressible(false)).collect();
        let are_single =
            members.iter().all(|member| member.name().is_some() && member.occurs.max == Some(1));
        if compositor != Compositor::All || (are_single && is_whole && self.occurs.max == Some(1)) {
            return Self { term: Term::Group(compositor, members), ..self }.normalised();
        }
        if are_single && members.len() <= MOST_SPELT_OUT {
            return in_any_order(&members).repeated(self.occurs);
        }
        let least =
            u64::from(members.iter().any(|member| member.occurs.min > 0) && self.occurs.min > 0);
        let each_once = members.into_iter().map(|member| Self { occurs: Occurs::ONCE, ..member });
        Self::group(Compositor::Choice, each_once.collect())
            .repeated(Occurs { min: least, max: None })
    }
}

fn in_any_order<'a>(members: &[Particle<'a>]) -> Particle<'a> {
    let starting_with = |index: usize| {
        let mut rest = members.to_vec();
        let first = Particle { occurs: Occurs::ONCE, ..rest.remove(index) };
        Particle::group(Compositor::Sequence, vec![first, in_any_order(&rest)])
    };
    let orders =
        Particle::group(Compositor::Choice, (0..members.len()).map(starting_with).collect());
    if members.iter().all(|member| member.occurs.min == 0) {
        orders.repeated(Occurs::OPTIONAL)
    } else {
        orders
    }
}
