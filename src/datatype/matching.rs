//! Checks a string against a type, and finds its value.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::{Facet, Role, Tokens, Type, Value, Variety, WhiteSpace};
use crate::xml::{self, Literal, Node};

/// Where the prefixes in a value are looked up.
#[derive(Clone, Copy)]
pub enum Scope<'a> {
    /// Nowhere: no prefix is bound.
    Bare,
    Element(Node<'a>),
    Literal(&'a Literal),
}

impl<'a> Scope<'a> {
    pub(super) fn resolve(self, prefix: &str) -> Option<&'a str> {
        match self {
            Self::Bare => prefix.is_empty().then_some(""),
            Self::Element(element) => xml::in_scope(element, prefix),
            Self::Literal(literal) => literal.resolve(prefix),
        }
    }
}

impl WhiteSpace {
    pub(super) fn apply(self, text: &str) -> Cow<'_, str> {
        match self {
            Self::Preserve => text.into(),
            Self::Replace => text.replace(xml::is_space, " ").into(),
            Self::Collapse => match xml::trim(text) {
                word if !word.bytes().any(|byte| byte <= b' ') => word.into(),
                words => xml::tokens(words).collect::<Vec<_>>().join(" ").into(),
            },
        }
    }
}

impl Type {
    pub fn accepts(&self, text: &str, scope: Scope) -> bool {
        // An xsi:type is tried against the name of every type that could stand there.
        if self.sole_name().is_some_and(|(name, _)| !xml::trim(text).ends_with(&*name.local)) {
            return false;
        }
        if self.facets.iter().any(|facet| !matches!(facet, Facet::Pattern(_))) {
            return self.value(text, scope).is_some();
        }
        // No facet looks at the value, so there is no need to build it.
        match &self.variety {
            Variety::Atomic(primitive) if !primitive.is_name() => {
                let space = primitive.lexical_space();
                (space.is_none() && self.facets.is_empty()) || {
                    let literal = self.white_space.apply(text);
                    space.is_none_or(|space| space.matches(&literal))
                        && self.patterns_match(&literal)
                }
            }
            Variety::Union(members) if self.facets.is_empty() => {
                members.iter().any(|member| member.accepts(text, scope))
            }
            Variety::List(item) if self.facets.is_empty() => {
                xml::tokens(text).all(|token| item.accepts(token, scope))
            }
            _ => self.value(text, scope).is_some(),
        }
    }

    pub fn accepts_literal(&self, literal: &Literal) -> bool {
        self.accepts(&literal.text, Scope::Literal(literal))
    }

    /// `text`, with the prefixes that it needs to keep its value elsewhere.
    pub fn literal(&self, text: &str, scope: Scope) -> Literal {
        let is_name = |value: &Value| matches!(value, Value::Name(..));
        let has_names = self.value(text, scope).is_some_and(|value| match &value {
            Value::List(items) => items.iter().any(is_name),
            _ => is_name(&value),
        });
        let binding = |token: &str| {
            let prefix = token.split_once(':').map_or("", |(prefix, _)| prefix);
            Some((prefix.into(), scope.resolve(prefix)?.into()))
        };
        let bindings = xml::tokens(text).filter(|_| has_names).filter_map(binding).collect();
        Literal { text: text.into(), bindings }
    }

    pub fn value(&self, text: &str, scope: Scope) -> Option<Value> {
        let mut literal = self.white_space.apply(text);
        let value = match &self.variety {
            Variety::Atomic(primitive) => {
                primitive
                    .lexical_space()
                    .is_none_or(|space| space.matches(&literal))
                    .then_some(())?;
                primitive.value(&literal, scope)?
            }
            Variety::List(item) => Value::List(
                xml::tokens(text).map(|token| item.value(token, scope)).collect::<Option<_>>()?,
            ),
            Variety::Union(members) => {
                let (member, value) =
                    members.iter().find_map(|member| Some((member, member.value(text, scope)?)))?;
                literal = member.white_space.apply(text);
                value
            }
            Variety::Tokens(pattern) => {
                let tokens: Vec<&str> = xml::tokens(text).collect();
                pattern
                    .ends(&tokens, BTreeSet::from([0]), scope)
                    .contains(&tokens.len())
                    .then_some(Value::List(Vec::new()))?
            }
            Variety::Except(base, excluded) => {
                base.value(text, scope).filter(|_| !excluded.accepts(text, scope))?
            }
        };
        (self.patterns_match(&literal) && self.admits(&value)).then_some(value)
    }

    pub(super) fn admits(&self, value: &Value) -> bool {
        self.facets.iter().all(|facet| facet.admits(value))
    }

    fn patterns_match(&self, literal: &str) -> bool {
        self.facets.iter().all(|facet| match facet {
            Facet::Pattern(regex) => regex.matches(literal),
            _ => true,
        })
    }

    /// The IDs, ID references and entity names in a valid `text`.
    pub fn identifiers<'t>(&self, text: &'t str, scope: Scope) -> Vec<(Role, &'t str)> {
        match &self.variety {
            Variety::Atomic(_) => {
                self.role.map(|role| (role, xml::trim(text))).into_iter().collect()
            }
            Variety::List(item) => {
                xml::tokens(text).flat_map(|token| item.identifiers(token, scope)).collect()
            }
            Variety::Union(members) => {
                let member = members.iter().find(|member| member.accepts(text, scope));
                member.map(|member| member.identifiers(text, scope)).unwrap_or_default()
            }
            Variety::Except(base, _) => base.identifiers(text, scope),
            Variety::Tokens(_) => Vec::new(),
        }
    }
}

impl Tokens {
    /// The positions in `tokens` at which a match that begins at one of `starts` can end.
    fn ends(&self, tokens: &[&str], starts: BTreeSet<usize>, scope: Scope) -> BTreeSet<usize> {
        match self {
            Self::One(item) => {
                let fits =
                    |at: &usize| tokens.get(*at).is_some_and(|token| item.accepts(token, scope));
                starts.into_iter().filter(fits).map(|at| at + 1).collect()
            }
            Self::Sequence(parts) => {
                parts.iter().fold(starts, |at, part| part.ends(tokens, at, scope))
            }
            Self::Choice(parts) => {
                parts.iter().flat_map(|part| part.ends(tokens, starts.clone(), scope)).collect()
            }
            Self::OneOrMore(part) => {
                let (mut reached, mut fresh) = (BTreeSet::new(), starts);
                while !fresh.is_empty() {
                    fresh = part.ends(tokens, fresh, scope);
                    fresh.retain(|&at| reached.insert(at));
                }
                reached
            }
        }
    }
}
