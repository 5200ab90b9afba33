//! Types in words, for titles and diagnostics.

use std::fmt;

use super::surplus::{Portion, Surplus};
use super::{Bound, Facet, Primitive, Type, Variety};
use crate::words::{self, quoted};

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if *self == Type::empty() {
            return f.write_str("no characters at all");
        }
        if *self == Type::blank() {
            return f.write_str("white space or nothing");
        }
        let own_facets = &self.facets[self.origin.map_or(0, |(_, inherited)| inherited)..];
        if let Some(values) = own_facets.iter().rev().find(|facet| matches!(facet, Facet::OneOf(_)))
        {
            return write!(f, "{values}");
        }
        match (&self.variety, self.origin) {
            (Variety::Atomic(Primitive::String), Some(("string" | "anySimpleType", _)))
                if own_facets.is_empty() =>
            {
                f.write_str("any text")?;
            }
            (_, Some((name, _))) => write!(f, "an xs:{name}")?,
            (Variety::Atomic(primitive), _) => write!(f, "a {primitive:?} value")?,
            (Variety::List(item), _) => write!(f, "a list with each item {item}")?,
            (Variety::Union(members), _) if members.is_empty() => f.write_str("no text")?,
            (Variety::Union(members), _) => f.write_str(&words::or(members))?,
            (Variety::Tokens(tokens), _) => {
                write!(f, "a list made of {}", words::and(tokens.types()))?
            }
            (Variety::Except(base, excluded), _) => write!(f, "{base} other than {excluded}")?,
        }
        if own_facets.is_empty() { Ok(()) } else { write!(f, " {}", words::and(own_facets)) }
    }
}

impl Type {
    /// How to mend `text`, which this type rejects.
    pub fn advice(&self, text: &str) -> String {
        let mut words: Vec<String> = self
            .atoms()
            .iter()
            .flat_map(|atom| &atom.facets)
            .filter(|facet| matches!(facet, Facet::OneOf(_)))
            .flat_map(Facet::constants)
            .map(|constant| constant.literal.text.clone())
            .collect();
        if self.builtins().contains(&"boolean") {
            words.extend(["true", "false"].map(String::from));
        }
        if let Some(meant) = words::nearest(text.trim(), words.iter().map(String::as_str))
            .filter(|&meant| meant != text)
        {
            return format!("did you mean {}?", quoted(meant));
        }
        let needs_example = self
            .atoms()
            .iter()
            .any(|atom| atom.primitive().is_some_and(|primitive| primitive != Primitive::String));
        match self.example().filter(|example| needs_example && !words.contains(&example.text)) {
            _ if self.builtins() == ["boolean"] => "expected \"true\" or \"false\"".into(),
            Some(example) => format!("expected {self}, such as {}", quoted(&example.text)),
            None => format!("expected {self}"),
        }
    }
}

impl fmt::Display for Facet {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Pattern(regex) => write!(f, "matching {}", regex.source()),
            Self::OneOf(values) => {
                f.write_str(&words::or(values.iter().map(|value| quoted(&value.literal.text))))
            }
            Self::MinLength(min) => write!(f, "of length {min} or more"),
            Self::MaxLength(max) => write!(f, "of length {max} or less"),
            Self::Bound(Bound::AtLeast, limit) => write!(f, "no less than {}", limit.literal.text),
            Self::Bound(Bound::Above, limit) => write!(f, "above {}", limit.literal.text),
            Self::Bound(Bound::AtMost, limit) => {
                write!(f, "no greater than {}", limit.literal.text)
            }
            Self::Bound(Bound::Below, limit) => write!(f, "below {}", limit.literal.text),
            Self::TotalDigits(max) => write!(f, "of at most {max} digits"),
            Self::FractionDigits(max) => write!(f, "of at most {max} decimal places"),
        }
    }
}

impl Surplus {
    /// Every part in words. A list of more than `most` values ends in a count of the rest.
    pub fn in_words(&self, most: usize) -> String {
        let listed = match self.listed.as_slice() {
            [] => None,
            [only] if only.is_empty() => Some("an empty value".into()),
            [only] => Some(format!("the value {}", quoted(only))),
            several => Some(format!(
                "the values {}",
                words::list(several.iter().map(|value| quoted(value)), "and", most)
            )),
        };
        let parts = listed.into_iter().chain(self.portions.iter().map(Portion::to_string));
        parts.collect::<Vec<_>>().join(" and ")
    }
}

impl fmt::Display for Portion {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Beyond { broken, reach } => {
                write!(f, "values {}", broken.negated())?;
                reach.iter().try_for_each(|reach| write!(f, " but {reach}"))
            }
            Self::Spellings(example) => write!(f, "other spellings, such as {},", quoted(example)),
            Self::Items(items) => write!(f, "lists that hold {}", items.in_words(usize::MAX - 1)),
            Self::Rest(datatype, None) => write!(f, "{datatype}"),
            Self::Rest(datatype, Some(example)) if example.is_empty() => {
                write!(f, "{datatype}, such as an empty value,")
            }
            Self::Rest(datatype, Some(example)) => {
                write!(f, "{datatype}, such as {},", quoted(example))
            }
        }
    }
}

impl Facet {
    fn negated(&self) -> String {
        match self {
            Self::Pattern(regex) => format!("that do not match {}", regex.source()),
            Self::OneOf(_) => format!("other than {self}"),
            Self::MinLength(min) => format!("of length below {min}"),
            Self::MaxLength(max) => format!("of length above {max}"),
            Self::Bound(Bound::AtLeast, limit) => format!("below {}", limit.literal.text),
            Self::Bound(Bound::Above, limit) => format!("of {} or less", limit.literal.text),
            Self::Bound(Bound::AtMost, limit) => format!("above {}", limit.literal.text),
            Self::Bound(Bound::Below, limit) => format!("of {} or more", limit.literal.text),
            Self::TotalDigits(max) => format!("of more than {max} digits"),
            Self::FractionDigits(max) => format!("of more than {max} decimal places"),
        }
    }
}
