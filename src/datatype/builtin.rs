//! The built-in types of XSD 1.0, each as a restriction of the one before it.

use std::sync::{LazyLock, OnceLock};

use super::primitive::NC_NAME;
use super::{Facet, Primitive, Reading, Restriction, Role, Scope, Type};

enum Recipe {
    Untyped,
    Primitive(Primitive),
    Restrict(&'static str, &'static [(&'static str, &'static str)]),
    Role(Role),
    ListOf(&'static str),
}

const MIN: &str = "minInclusive";
const MAX: &str = "maxInclusive";

#[rustfmt::skip]
const RECIPES: [(&str, Recipe); 45] = [
    ("anySimpleType", Recipe::Untyped),
    ("string", Recipe::Primitive(Primitive::String)),
    ("boolean", Recipe::Primitive(Primitive::Boolean)),
    ("decimal", Recipe::Primitive(Primitive::Decimal)),
    ("float", Recipe::Primitive(Primitive::Float)),
    ("double", Recipe::Primitive(Primitive::Double)),
    ("duration", Recipe::Primitive(Primitive::Duration)),
    ("dateTime", Recipe::Primitive(Primitive::DateTime)),
    ("time", Recipe::Primitive(Primitive::Time)),
    ("date", Recipe::Primitive(Primitive::Date)),
    ("gYearMonth", Recipe::Primitive(Primitive::GYearMonth)),
    ("gYear", Recipe::Primitive(Primitive::GYear)),
    ("gMonthDay", Recipe::Primitive(Primitive::GMonthDay)),
    ("gDay", Recipe::Primitive(Primitive::GDay)),
    ("gMonth", Recipe::Primitive(Primitive::GMonth)),
    ("hexBinary", Recipe::Primitive(Primitive::HexBinary)),
    ("base64Binary", Recipe::Primitive(Primitive::Base64Binary)),
    ("anyURI", Recipe::Primitive(Primitive::AnyUri)),
    ("QName", Recipe::Primitive(Primitive::QName)),
    ("NOTATION", Recipe::Primitive(Primitive::Notation)),
    ("normalizedString", Recipe::Restrict("string", &[("whiteSpace", "replace")])),
    ("token", Recipe::Restrict("normalizedString", &[("whiteSpace", "collapse")])),
    ("language", Recipe::Restrict("token", &[("pattern", "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*")])),
    ("NMTOKEN", Recipe::Restrict("token", &[("pattern", r"\c+")])),
    ("Name", Recipe::Restrict("token", &[("pattern", r"\i\c*")])),
    ("NCName", Recipe::Restrict("Name", &[("pattern", NC_NAME)])),
    ("ID", Recipe::Role(Role::Id)),
    ("IDREF", Recipe::Role(Role::IdRef)),
    ("ENTITY", Recipe::Role(Role::Entity)),
    ("NMTOKENS", Recipe::ListOf("NMTOKEN")),
    ("IDREFS", Recipe::ListOf("IDREF")),
    ("ENTITIES", Recipe::ListOf("ENTITY")),
    ("integer", Recipe::Restrict("decimal", &[("pattern", r"[+\-]?[0-9]+")])),
    ("nonPositiveInteger", Recipe::Restrict("integer", &[(MAX, "0")])),
    ("negativeInteger", Recipe::Restrict("nonPositiveInteger", &[(MAX, "-1")])),
    ("long", Recipe::Restrict("integer", &[(MIN, "-9223372036854775808"), (MAX, "9223372036854775807")])),
    ("int", Recipe::Restrict("long", &[(MIN, "-2147483648"), (MAX, "2147483647")])),
    ("short", Recipe::Restrict("int", &[(MIN, "-32768"), (MAX, "32767")])),
    ("byte", Recipe::Restrict("short", &[(MIN, "-128"), (MAX, "127")])),
    ("nonNegativeInteger", Recipe::Restrict("integer", &[(MIN, "0")])),
    ("positiveInteger", Recipe::Restrict("nonNegativeInteger", &[(MIN, "1")])),
    ("unsignedLong", Recipe::Restrict("nonNegativeInteger", &[(MAX, "18446744073709551615")])),
    ("unsignedInt", Recipe::Restrict("unsignedLong", &[(MAX, "4294967295")])),
    ("unsignedShort", Recipe::Restrict("unsignedInt", &[(MAX, "65535")])),
    ("unsignedByte", Recipe::Restrict("unsignedShort", &[(MAX, "255")])),
];

pub fn builtin_names() -> impl Iterator<Item = &'static str> {
    RECIPES.iter().map(|(name, _)| *name)
}

/// The built-in type that `name` restricts. `anySimpleType` has none.
pub fn builtin_base(name: &str) -> Option<&'static str> {
    match RECIPES.iter().find(|(known, _)| *known == name)?.1 {
        Recipe::Untyped => None,
        Recipe::Restrict(base, _) => Some(base),
        Recipe::Role(_) => Some("NCName"),
        Recipe::Primitive(_) | Recipe::ListOf(_) => Some("anySimpleType"),
    }
}

pub fn builtin(name: &str) -> Option<Type> {
    static BUILT: [OnceLock<Option<Type>>; RECIPES.len()] = [const { OnceLock::new() }; _];
    let index = builtin_names().position(|known| known == name)?;
    BUILT[index].get_or_init(|| build(&RECIPES[index])).clone()
}

fn build((name, recipe): &(&'static str, Recipe)) -> Option<Type> {
    let unnamed = match recipe {
        Recipe::Untyped => Type::atomic(Primitive::String).read_as(Reading::Untyped),
        Recipe::Primitive(primitive) => Type::atomic(*primitive),
        Recipe::Restrict(base, facets) => {
            let mut restriction = Restriction::of(&builtin(base)?);
            facets
                .iter()
                .try_for_each(|(facet, text)| restriction.add(facet, text, Scope::Bare))
                .ok()?;
            restriction.finish().ok()?
        }
        Recipe::Role(role) => builtin("NCName")?.derive(|name| name.role = Some(*role)),
        Recipe::ListOf(item) => Type::non_empty_list(builtin(item)?),
    };
    Some(unnamed.derive(|named| named.origin = Some((name, named.facets.len()))))
}

pub fn is_nc_name(text: &str) -> bool {
    let is_ascii_name = |c: char| c.is_ascii_alphanumeric() || "_-.".contains(c);
    if text.is_ascii() {
        return text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            && text.chars().all(is_ascii_name);
    }
    text == crate::xml::trim(text) && Type::named("NCName").accepts(text, Scope::Bare)
}

impl Type {
    /// A built-in type that the code names itself.
    pub fn named(name: &'static str) -> Self {
        builtin(name).expect("the name of a built-in type")
    }

    /// Every string.
    pub fn text() -> Self {
        Self::named("string")
    }

    /// The empty string alone.
    pub fn empty() -> Self {
        static EMPTY: LazyLock<Type> =
            LazyLock::new(|| Type::text().derive(|text| text.facets.push(Facet::MaxLength(0))));
        EMPTY.clone()
    }

    /// White space, or nothing.
    pub fn blank() -> Self {
        static BLANK: LazyLock<Type> = LazyLock::new(|| {
            Type::named("token").derive(|token| token.facets.push(Facet::MaxLength(0)))
        });
        BLANK.clone()
    }
}
