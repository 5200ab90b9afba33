//! What a valid string stands for, to the checks that span a document.

use std::collections::BTreeSet;

use super::{Primitive, Scope, Type, Value, Variety, WhiteSpace};

/// What a value means to the rest of its document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Role {
    Id,
    IdRef,
    Entity,
}

/// How XSD comes by a string. Types that differ only in this take the same strings, and are equal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Reading {
    #[default]
    Typed,
    /// An `xs:anySimpleType` never equals a value of another type, not even a string.
    Untyped,
    /// Empty or mixed content, or an attribute that only a wildcard lets in.
    NoValue,
    Nil,
    /// The empty string, where it stands for an element's default.
    Default,
}

/// A string that two types of equal meaning both take has the same value and role in each.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    Atomic(Primitive, WhiteSpace, Option<Role>, Reading),
    List(Box<Meaning>),
    /// That of the first type which takes the string.
    FirstOf(Vec<(Type, Meaning)>),
}

impl Meaning {
    /// The roles that a token can have.
    pub fn roles(&self) -> BTreeSet<Option<Role>> {
        match self {
            Self::Atomic(_, _, role, _) => BTreeSet::from([*role]),
            Self::List(item) => item.roles(),
            Self::FirstOf(members) => members.iter().flat_map(|(_, own)| own.roles()).collect(),
        }
    }

    /// Whether any two strings that have one value under this meaning have one under `other` too.
    pub fn is_finer_than(&self, other: &Self) -> bool {
        use Reading::{Typed, Untyped};
        match (self, other) {
            (
                Self::Atomic(Primitive::String | Primitive::AnyUri, own, _, Typed | Untyped),
                Self::Atomic(primitive, theirs, _, Typed | Untyped),
            ) => own <= theirs && !primitive.is_name(),
            _ => false,
        }
    }

    fn first_of<'a>(members: impl IntoIterator<Item = &'a Type>) -> Self {
        let members: Vec<(Type, Self)> = members
            .into_iter()
            .filter(|member| member.reading != Reading::Default)
            .map(|member| (member.clone(), member.meaning()))
            .collect();
        match members.first() {
            Some((_, first)) if members.iter().all(|(_, own)| own == first) => first.clone(),
            _ => Self::FirstOf(members),
        }
    }
}

impl Type {
    pub fn meaning(&self) -> Meaning {
        match &self.variety {
            Variety::Atomic(primitive) => {
                Meaning::Atomic(*primitive, self.white_space, self.role, self.reading)
            }
            Variety::List(item) => Meaning::List(item.meaning().into()),
            Variety::Tokens(tokens) => Meaning::List(Meaning::first_of(tokens.types()).into()),
            Variety::Union(members) => Meaning::first_of(members),
            Variety::Except(base, _) => base.meaning(),
        }
    }

    pub fn reading(&self) -> Reading {
        self.members().first().map_or(self.reading, Type::reading)
    }

    /// What identity constraints compare.
    pub fn key_value(&self, text: &str, scope: Scope) -> Option<(Reading, Value)> {
        Some((self.reading(), self.value(text, scope)?))
    }

    pub fn read_as(&self, reading: Reading) -> Self {
        let same = self.derive(|same| same.reading = reading);
        same.sample.get_or_init(|| self.sample().clone());
        same
    }

    pub fn has_role(&self) -> bool {
        self.has_role
    }

    /// The one role that every token of every value has, if that is so.
    pub fn sole_role(&self) -> Option<Role> {
        let mut roles = self.has_role.then(|| self.meaning().roles())?;
        roles.pop_first()?.filter(|_| roles.is_empty())
    }

    /// The same strings, where none is an ID or refers to one.
    pub fn without_ids(&self) -> Self {
        self.derive(|plain| {
            plain.role = plain.role.filter(|&role| role == Role::Entity);
            match &mut plain.variety {
                Variety::List(part) | Variety::Except(part, _) => *part = part.without_ids(),
                Variety::Union(members) => {
                    members.iter_mut().for_each(|member| *member = member.without_ids())
                }
                Variety::Atomic(_) | Variety::Tokens(_) => {}
            }
        })
    }
}
