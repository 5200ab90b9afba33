//! Simple types: which strings an attribute or a text may hold, in either schema language.
//!
//! A type is an expression over the built-in types and their facets. The same regular expressions
//! serve to match one string and, as automata, to split all strings into the classes that some types
//! tell apart. A split that is not complete says so. It knows nothing of elements or schemas.

mod automaton;
mod builtin;
mod calendar;
mod chars;
mod decimal;
mod describe;
mod examples;
mod facet;
mod language;
mod matching;
mod meaning;
mod members;
mod numerals;
mod partition;
mod primitive;
mod regex;
mod renamed;
mod spelling;
mod surplus;

use std::collections::BTreeSet;
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

pub use builtin::{builtin, builtin_base, builtin_names, is_nc_name};
pub use calendar::{Clock, Moment};
pub use facet::Restriction;
pub use matching::Scope;
pub use meaning::{Meaning, Reading, Role};
pub use partition::{Partition, partition};
pub use primitive::{Primitive, Value};
pub use regex::Regex;
pub use spelling::Spelling;

use crate::xml::{Literal, Name, Refusal};
use decimal::Decimal;
use facet::{Bound, Constant, Facet};

#[derive(Debug)]
pub struct TypeError {
    pub refusal: Refusal,
    pub message: String,
}

impl TypeError {
    fn faulty(message: String) -> Self {
        Self { refusal: Refusal::Faulty, message }
    }

    fn past_limit(message: String) -> Self {
        Self { refusal: Refusal::Unreadable, message }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum WhiteSpace {
    Preserve,
    Replace,
    Collapse,
}

#[derive(Clone, Debug)]
enum Variety {
    Atomic(Primitive),
    List(Type),
    Union(Vec<Type>),
    /// A RELAX NG `list` that is more than a repetition of one type.
    Tokens(Tokens),
    Except(Type, Type),
}

impl Variety {
    /// Tells apart unions, at any depth, that have the same members in another order.
    fn key_in_order(&self) -> String {
        let key = |part: &&Type| match &part.variety {
            Self::List(_) | Self::Union(_) if part.facets.is_empty() => part.variety.key_in_order(),
            _ => part.key.clone(),
        };
        let name = if let Self::List(_) = self { "List" } else { "" };
        format!("{name}({})", Vec::from_iter(self.parts().iter().map(key)).join(" "))
    }

    /// The types that this one is built from.
    fn parts(&self) -> Vec<&Type> {
        match self {
            Self::Atomic(_) => Vec::new(),
            Self::List(item) => vec![item],
            Self::Union(members) => members.iter().collect(),
            Self::Tokens(tokens) => tokens.types(),
            Self::Except(base, excluded) => vec![base, excluded],
        }
    }
}

/// A regular expression over the tokens of a list.
#[derive(Clone, Debug)]
pub enum Tokens {
    One(Type),
    Sequence(Vec<Tokens>),
    Choice(Vec<Tokens>),
    OneOrMore(Box<Tokens>),
}

impl Tokens {
    fn key(&self) -> String {
        match self {
            Self::One(item) => item.key.clone(),
            Self::Sequence(parts) => {
                format!("({})", parts.iter().map(Self::key).collect::<Vec<_>>().join(" "))
            }
            Self::Choice(parts) => set_key(parts.iter().map(Self::key)),
            Self::OneOrMore(part) => format!("+{}", part.key()),
        }
    }

    fn types(&self) -> Vec<&Type> {
        match self {
            Self::One(item) => vec![item],
            Self::Sequence(parts) | Self::Choice(parts) => {
                parts.iter().flat_map(Self::types).collect()
            }
            Self::OneOrMore(part) => part.types(),
        }
    }
}

fn set_key(keys: impl Iterator<Item = String>) -> String {
    format!("{{{}}}", Vec::from_iter(keys.collect::<BTreeSet<_>>()).join(","))
}

#[derive(Clone, Debug)]
pub struct Definition {
    variety: Variety,
    white_space: WhiteSpace,
    facets: Vec<Facet>,
    role: Option<Role>,
    reading: Reading,
    /// Whether this type or any part of it has a role.
    has_role: bool,
    /// The nearest built-in ancestor, and how many of `facets` come from it.
    origin: Option<(&'static str, usize)>,
    /// A member that reads better than the built-in type's own example.
    illustration: Option<&'static str>,
    key: String,
    sample: OnceLock<Sample>,
    first_members: OnceLock<Vec<Literal>>,
}

/// What is known of a type's members.
#[derive(Clone, Debug)]
pub enum Sample {
    Found(Literal),
    Empty,
    Unknown,
}

/// A shared simple type. Equal types accept the same strings; unequal ones may too.
#[derive(Clone, Debug)]
pub struct Type(Arc<Definition>);

impl Deref for Type {
    type Target = Definition;
    fn deref(&self) -> &Definition {
        &self.0
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.key == other.key
    }
}

impl Eq for Type {}

impl std::hash::Hash for Type {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}

impl Type {
    fn new(variety: Variety, white_space: WhiteSpace) -> Self {
        Self::seal(Definition {
            variety,
            white_space,
            facets: Vec::new(),
            role: None,
            reading: Reading::Typed,
            has_role: false,
            origin: None,
            illustration: None,
            key: String::new(),
            sample: OnceLock::new(),
            first_members: OnceLock::new(),
        })
    }

    fn seal(mut definition: Definition) -> Self {
        let variety = match &definition.variety {
            // Facets see the value of the first member that fits, so with them order counts.
            variety @ (Variety::List(_) | Variety::Union(_)) if !definition.facets.is_empty() => {
                variety.key_in_order()
            }
            Variety::Atomic(primitive) => format!("{primitive:?}"),
            Variety::List(item) => format!("List({})", item.key),
            Variety::Union(members) => set_key(members.iter().map(|member| member.key.clone())),
            Variety::Tokens(tokens) => format!("Tokens({})", tokens.key()),
            Variety::Except(base, excluded) => format!("Except({},{})", base.key, excluded.key),
        };
        let facets = set_key(definition.facets.iter().map(Facet::key));
        definition.key = format!(
            "{variety}{:?}{facets}{:?}{:?}",
            definition.white_space, definition.role, definition.illustration
        );
        definition.has_role =
            definition.role.is_some() || definition.variety.parts().into_iter().any(Type::has_role);
        definition.sample = OnceLock::new();
        definition.first_members = OnceLock::new();
        Self(Arc::new(definition))
    }

    fn derive(&self, change: impl FnOnce(&mut Definition)) -> Self {
        let mut definition = Definition::clone(self);
        change(&mut definition);
        Self::seal(definition)
    }

    fn atomic(primitive: Primitive) -> Self {
        let white_space = if primitive == Primitive::String {
            WhiteSpace::Preserve
        } else {
            WhiteSpace::Collapse
        };
        Self::new(Variety::Atomic(primitive), white_space)
    }

    pub fn list(item: Type) -> Self {
        Self::new(Variety::List(item), WhiteSpace::Collapse)
    }

    pub fn non_empty_list(item: Type) -> Self {
        Self::list(item).derive(|list| list.facets.push(Facet::MinLength(1)))
    }

    pub fn tokens(tokens: Tokens) -> Self {
        Self::new(Variety::Tokens(tokens), WhiteSpace::Collapse)
    }

    pub fn union(members: impl IntoIterator<Item = Type>) -> Self {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut members: Vec<Type> =
            members.into_iter().flat_map(|member| member.alternatives()).collect();
        members.retain(|member| seen.insert(Arc::as_ptr(&member.0)));
        match <[Type; 1]>::try_from(members) {
            Ok([only]) => only,
            Err(members) => Self::new(Variety::Union(members), WhiteSpace::Preserve),
        }
    }

    pub fn except(self, excluded: Type) -> Self {
        Self::new(Variety::Except(self, excluded), WhiteSpace::Preserve)
    }

    /// The strings of this type that have the same value as `text`.
    pub fn only(&self, text: &str, scope: Scope) -> Option<Self> {
        let constant = self.constant(text, scope)?;
        Some(self.derive(|only| only.facets.push(Facet::OneOf(vec![constant]))))
    }

    pub fn illustrated_by(&self, member: &'static str) -> Self {
        self.derive(|same| same.illustration = Some(member))
    }

    fn constant(&self, text: &str, scope: Scope) -> Option<Constant> {
        let value = self.value(text, scope)?;
        let literal = match &value {
            Value::Name(_, name) => Literal::qname(name),
            _ => Literal::from(&*self.white_space.apply(text)),
        };
        Some(Constant { value, literal })
    }

    /// The members of a plain union, or else the type itself.
    pub fn alternatives(&self) -> Vec<Type> {
        match &self.variety {
            Variety::Union(members) if self.facets.is_empty() => members.clone(),
            _ => vec![self.clone()],
        }
    }

    /// The member types of a union, restricted or not.
    pub fn members(&self) -> &[Type] {
        match &self.variety {
            Variety::Union(members) => members,
            _ => &[],
        }
    }

    /// The one QName that it takes, if that is all.
    pub fn sole_name(&self) -> Option<(&Name, &Literal)> {
        match (self.primitive()?, self.facets.as_slice()) {
            (Primitive::QName, [Facet::OneOf(only)]) => match only.as_slice() {
                [Constant { value: Value::Name(_, name), literal }] => Some((name, literal)),
                _ => None,
            },
            _ => None,
        }
    }

    fn primitive(&self) -> Option<Primitive> {
        match self.variety {
            Variety::Atomic(primitive) => Some(primitive),
            _ => None,
        }
    }

    fn atoms(&self) -> Vec<&Type> {
        match self.variety {
            Variety::Atomic(_) => vec![self],
            _ => self.variety.parts().into_iter().flat_map(Type::atoms).collect(),
        }
    }

    /// Types that are built from one another twice over would double at every step.
    pub fn is_too_large(&self) -> bool {
        self.key.len() > crate::limits::DOCUMENT_BYTES / 4
    }

    /// The built-in type that this one is or narrows. None for a union, or a list of one's own.
    pub fn base_name(&self) -> Option<&'static str> {
        match &self.variety {
            Variety::Except(base, _) => base.base_name(),
            _ => self.origin.map(|(name, _)| name),
        }
    }

    /// The names of the built-in types that this one rests on.
    pub fn builtins(&self) -> Vec<&'static str> {
        self.atoms().into_iter().filter_map(|atom| Some(atom.origin?.0)).collect()
    }
}

#[cfg(test)]
mod tests;
