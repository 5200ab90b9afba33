//! Constraining facets.

use std::cmp::Ordering;

use super::{Primitive, Regex, Scope, Type, TypeError, Value, Variety, WhiteSpace};
use crate::xml::{self, Literal};

/// A value that a schema names, and one way to write it.
#[derive(Clone, Debug)]
pub struct Constant {
    pub value: Value,
    pub literal: Literal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    AtLeast,
    Above,
    AtMost,
    Below,
}

impl Bound {
    pub fn admits(self, order: Ordering) -> bool {
        match self {
            Self::AtLeast => order.is_ge(),
            Self::Above => order.is_gt(),
            Self::AtMost => order.is_le(),
            Self::Below => order.is_lt(),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Facet {
    Pattern(Regex),
    OneOf(Vec<Constant>),
    MinLength(u64),
    MaxLength(u64),
    Bound(Bound, Constant),
    TotalDigits(u64),
    FractionDigits(u64),
}

impl Facet {
    /// Whether `value` passes. Patterns look at the literal instead, so every value passes them.
    pub fn admits(&self, value: &Value) -> bool {
        match (self, value) {
            (Self::OneOf(constants), _) => {
                constants.iter().any(|constant| constant.value == *value)
            }
            (Self::MinLength(min), _) => value.length().is_none_or(|length| length >= *min),
            (Self::MaxLength(max), _) => value.length().is_none_or(|length| length <= *max),
            (Self::Bound(bound, limit), _) => {
                value.compare(&limit.value).is_some_and(|order| bound.admits(order))
            }
            (Self::TotalDigits(max), Value::Decimal(number)) => {
                number.total_digits() as u64 <= *max
            }
            (Self::FractionDigits(max), Value::Decimal(number)) => {
                number.fraction.len() as u64 <= *max
            }
            _ => true,
        }
    }

    pub fn constants(&self) -> &[Constant] {
        match self {
            Self::OneOf(constants) => constants,
            Self::Bound(_, limit) => std::slice::from_ref(limit),
            _ => &[],
        }
    }

    /// The same for two facets only if they admit the same things.
    pub(super) fn key(&self) -> String {
        match self {
            Self::Pattern(regex) => format!("{:?}", regex.source()),
            Self::OneOf(constants) => {
                super::set_key(constants.iter().map(|constant| format!("{:?}", constant.value)))
            }
            Self::Bound(bound, limit) => format!("{bound:?}({:?})", limit.value),
            counted => format!("{counted:?}"),
        }
    }
}

/// One step of restriction, collected facet by facet.
pub struct Restriction {
    base: Type,
    white_space: WhiteSpace,
    facets: Vec<Facet>,
    patterns: Vec<String>,
    enumeration: Vec<Constant>,
}

impl Restriction {
    pub fn of(base: &Type) -> Self {
        Self {
            base: base.clone(),
            white_space: base.white_space,
            facets: Vec::new(),
            patterns: Vec::new(),
            enumeration: Vec::new(),
        }
    }

    pub fn add(&mut self, facet: &str, text: &str, scope: Scope) -> Result<(), TypeError> {
        let unfit =
            || TypeError::faulty(format!("\"{text}\" is not a valid {facet} for {}", self.base));
        let primitive = self.base.primitive();
        let has_length = match primitive {
            Some(primitive) => !primitive.is_ordered() && primitive != Primitive::Boolean,
            None => matches!(self.base.variety, Variety::List(_)),
        };
        let count = || {
            let digits = xml::trim(text).trim_start_matches('+');
            let is_count = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
            is_count.then(|| digits.parse().unwrap_or(u64::MAX)).ok_or_else(unfit)
        };
        let bound = |bound| {
            let ordered = primitive.filter(|primitive| primitive.is_ordered());
            let limit = ordered.and_then(|primitive| Type::atomic(primitive).constant(text, scope));
            limit.map(|limit| Facet::Bound(bound, limit)).ok_or_else(unfit)
        };
        let is_decimal = primitive == Some(Primitive::Decimal);
        match (facet, xml::trim(text)) {
            ("pattern", _) => self.patterns.push(text.into()),
            ("enumeration", _) => {
                self.enumeration.push(self.base.constant(text, scope).ok_or_else(unfit)?)
            }
            ("whiteSpace", "preserve") => self.white_space = WhiteSpace::Preserve,
            ("whiteSpace", "replace") => self.white_space = WhiteSpace::Replace,
            ("whiteSpace", "collapse") => self.white_space = WhiteSpace::Collapse,
            ("length", _) if has_length => {
                self.facets.extend([Facet::MinLength(count()?), Facet::MaxLength(count()?)])
            }
            ("minLength", _) if has_length => self.facets.push(Facet::MinLength(count()?)),
            ("maxLength", _) if has_length => self.facets.push(Facet::MaxLength(count()?)),
            ("totalDigits", _) if is_decimal => self.facets.push(Facet::TotalDigits(count()?)),
            ("fractionDigits", _) if is_decimal => {
                self.facets.push(Facet::FractionDigits(count()?))
            }
            ("minInclusive", _) => self.facets.push(bound(Bound::AtLeast)?),
            ("minExclusive", _) => self.facets.push(bound(Bound::Above)?),
            ("maxInclusive", _) => self.facets.push(bound(Bound::AtMost)?),
            ("maxExclusive", _) => self.facets.push(bound(Bound::Below)?),
            _ => {
                return Err(TypeError::faulty(format!(
                    "the facet {facet} does not apply to {}",
                    self.base
                )));
            }
        }
        Ok(())
    }

    /// Within one step, patterns are alternatives, and so are enumerated values.
    pub fn finish(mut self) -> Result<Type, TypeError> {
        if !self.patterns.is_empty() {
            let alternatives: Vec<&str> = self.patterns.iter().map(String::as_str).collect();
            self.facets.push(Facet::Pattern(Regex::new(&alternatives)?));
        }
        if !self.enumeration.is_empty() {
            self.facets.push(Facet::OneOf(self.enumeration));
        }
        Ok(self.base.derive(|derived| {
            derived.white_space = self.white_space;
            derived.facets.extend(self.facets);
        }))
    }
}
