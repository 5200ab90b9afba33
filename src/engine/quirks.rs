//! What engines disagree about, and where each is known to stray from the specifications.

use super::EngineName;
use crate::grammar::ValueDecl;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    /// Values of a built-in type.
    Value(&'static str),
    /// Numerals under `totalDigits` or `fractionDigits`.
    Digits,
    /// An empty element whose default or fixed value is a QName.
    DefaultName,
    Cdata,
    Comment,
    /// An element that has no declaration, and a type only through xsi:type.
    Undeclared,
    Xsi,
    /// IDs, references to them and entities.
    Identifiers,
    Constraints,
    Structure,
}

impl Topic {
    /// For a dissent that ends once `text`, which `declared` governs, is made plain.
    pub fn of_value(declared: &ValueDecl, text: &str) -> Self {
        let builtins = declared.datatype.builtins().into_iter();
        match builtins.min_by_key(|name| matches!(*name, "string" | "token")) {
            Some("QName" | "NOTATION") if text.is_empty() && declared.default.is_some() => {
                Self::DefaultName
            }
            _ if declared.datatype.counts_digits() && has_idle_zeros(text) => Self::Digits,
            Some(builtin) => Self::Value(builtin),
            None => Self::Structure,
        }
    }

    /// Whether `engine` has been measured to differ from the other engines on this topic. When it
    /// is the only outside engine, its dissent then says nothing about lostcheck.
    pub fn is_known_quirk_of(&self, engine: EngineName) -> bool {
        let is_moment =
            |name: &str| name.starts_with("date") || name.starts_with('g') || name == "time";
        match (engine, self) {
            _ if self.is_left_open_by_the_specification() => true,
            (EngineName::Libxml2, Self::Value(name)) => {
                !matches!(*name, "string" | "token" | "boolean" | "language")
            }
            (EngineName::Libxml2, topic) => *topic != Self::Structure,
            (EngineName::Jing, Self::Value(name)) => is_moment(name),
            (EngineName::Jing, Self::Digits) => true,
            _ => false,
        }
    }

    /// XSD 1.0 fills in a default by its canonical form, and a QName has none. We take its value,
    /// and the engines read its prefix in the document.
    pub fn is_left_open_by_the_specification(&self) -> bool {
        *self == Self::DefaultName
    }
}

impl std::fmt::Display for Topic {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Value(builtin) => write!(f, "unusual xs:{builtin} values"),
            Self::Digits => f.write_str("how totalDigits and fractionDigits count zeros"),
            Self::DefaultName => f.write_str("empty elements whose default is a QName"),
            Self::Cdata => f.write_str("blank CDATA sections"),
            Self::Comment => f.write_str("comments inside a value"),
            Self::Undeclared => f.write_str("undeclared elements that carry xsi:type"),
            Self::Xsi => f.write_str("xsi attributes"),
            Self::Identifiers => f.write_str("IDs, references and entities"),
            Self::Constraints => f.write_str("identity constraints"),
            Self::Structure => f.write_str("the structure of some documents"),
        }
    }
}

fn has_idle_zeros(numeral: &str) -> bool {
    let digits = numeral.trim().trim_start_matches(['+', '-']);
    digits.starts_with('0') || (digits.contains('.') && digits.ends_with('0'))
}
