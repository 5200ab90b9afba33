//! XSD's primitive types: their lexical spaces and their values.

use std::cmp::Ordering;
use std::sync::OnceLock;

use base64::Engine;

use super::calendar::{Duration, Moment};
use super::{Decimal, Regex, Scope};
use crate::xml::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Primitive {
    String,
    Boolean,
    Decimal,
    Float,
    Double,
    Duration,
    DateTime,
    Time,
    Date,
    GYearMonth,
    GYear,
    GMonthDay,
    GDay,
    GMonth,
    HexBinary,
    Base64Binary,
    AnyUri,
    QName,
    Notation,
}

/// A point in a value space. Equality here is XSD's.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Text(Primitive, String),
    Boolean(bool),
    Decimal(Decimal),
    /// The bits of an `f64`, with one zero and one NaN.
    Real(Primitive, u64),
    Duration(Duration),
    Moment(Primitive, Moment),
    Binary(Primitive, Vec<u8>),
    Name(Primitive, Name),
    List(Vec<Value>),
}

impl Value {
    pub fn real(primitive: Primitive, number: f64) -> Self {
        Self::Real(primitive, if number.is_nan() { f64::NAN } else { number + 0.0 }.to_bits())
    }

    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            _ if self == other => Some(Ordering::Equal),
            (Self::Decimal(a), Self::Decimal(b)) => Some(a.cmp(b)),
            (Self::Real(_, a), Self::Real(_, b)) => {
                f64::from_bits(*a).partial_cmp(&f64::from_bits(*b))
            }
            (Self::Duration(a), Self::Duration(b)) => a.compare(*b),
            (Self::Moment(_, a), Self::Moment(_, b)) => a.compare(*b),
            _ => None,
        }
    }

    /// What the length facets count. They hold for every QName.
    pub fn length(&self) -> Option<u64> {
        match self {
            Self::Text(_, text) => Some(text.chars().count() as u64),
            Self::Binary(_, bytes) => Some(bytes.len() as u64),
            Self::List(items) => Some(items.len() as u64),
            _ => None,
        }
    }
}

pub const NC_NAME: &str = r"[\i-[:]][\c-[:]]*";

impl Primitive {
    pub fn is_ordered(self) -> bool {
        (Self::Decimal..=Self::GMonth).contains(&self)
    }

    pub fn is_name(self) -> bool {
        matches!(self, Self::QName | Self::Notation)
    }

    /// The lexical space. The validator and the prover share it, so that they cannot drift apart.
    pub fn lexical_space(self) -> Option<&'static Regex> {
        static SPACES: [OnceLock<Option<Regex>>; Primitive::Notation as usize + 1] =
            [const { OnceLock::new() }; _];
        let parse =
            |source: String| Regex::new(&[&source]).expect("built-in patterns are well-formed");
        SPACES[self as usize].get_or_init(|| self.lexical_pattern().map(parse)).as_ref()
    }

    fn lexical_pattern(self) -> Option<String> {
        const DECIMAL: &str = r"[+\-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)";
        const YEAR: &str = "-?([1-9][0-9]{3,}|0([1-9][0-9]{2}|0[1-9][0-9]|00[1-9]))";
        const BY_FOUR: &str = "(0[48]|[2468][048]|[13579][26])";
        const MONTH: &str = "(0[1-9]|1[0-2])";
        const TIME: &str = r"(([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]+)?|24:00:00(\.0+)?)";
        const ZONE: &str = r"(Z|[+\-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00))?";
        const B64: &str = "([A-Za-z0-9+/] ?)";
        let month_day = format!(
            "({MONTH}-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)"
        );
        let leap_year =
            format!("-?(([1-9][0-9]+|0[0-9]){BY_FOUR}|([1-9][0-9]*)?{BY_FOUR}00|[1-9][0-9]*0000)");
        let date = format!("({YEAR}-{month_day}|{leap_year}-02-29)");
        Some(match self {
            Self::String => return None,
            Self::Boolean => "true|false|1|0".into(),
            Self::Decimal => DECIMAL.into(),
            Self::Float | Self::Double => format!(r"{DECIMAL}([Ee][+\-]?[0-9]+)?|-?INF|NaN"),
            Self::Duration => {
                let s = r"([0-9]+(\.[0-9]+)?|\.[0-9]+)S";
                let time = format!("T([0-9]+H([0-9]+M)?({s})?|[0-9]+M({s})?|{s})");
                format!(
                    "-?P(([0-9]+Y([0-9]+M)?([0-9]+D)?|[0-9]+M([0-9]+D)?|[0-9]+D)({time})?|{time})"
                )
            }
            Self::DateTime => format!("{date}T{TIME}{ZONE}"),
            Self::Time => format!("{TIME}{ZONE}"),
            Self::Date => format!("{date}{ZONE}"),
            Self::GYearMonth => format!("{YEAR}-{MONTH}{ZONE}"),
            Self::GYear => format!("{YEAR}{ZONE}"),
            Self::GMonthDay => format!("--({month_day}|02-29){ZONE}"),
            Self::GDay => format!("---(0[1-9]|[12][0-9]|3[01]){ZONE}"),
            Self::GMonth => format!("--{MONTH}{ZONE}"),
            Self::HexBinary => "([0-9a-fA-F]{2})*".into(),
            Self::Base64Binary => {
                format!("({B64}{{4}})*({B64}{{2}}[AEIMQUYcgkosw048] ?=|{B64}[AQgw] ?= ?=)?")
            }
            Self::AnyUri => uri_reference(),
            Self::QName | Self::Notation => format!("({NC_NAME}:)?{NC_NAME}"),
        })
    }

    /// The value of a literal in the lexical space; none if its prefix is unbound.
    pub fn value(self, literal: &str, scope: Scope) -> Option<Value> {
        Some(match self {
            Self::String | Self::AnyUri => Value::Text(self, literal.into()),
            Self::Boolean => Value::Boolean(matches!(literal, "true" | "1")),
            Self::Decimal => Value::Decimal(Decimal::read(literal)),
            Self::Float => Value::real(self, literal.parse::<f32>().ok()?.into()),
            Self::Double => Value::real(self, literal.parse().ok()?),
            Self::Duration => Value::Duration(Duration::read(literal)),
            Self::HexBinary => {
                let byte = |at| u8::from_str_radix(literal.get(at..at + 2)?, 16).ok();
                Value::Binary(self, (0..literal.len()).step_by(2).map(byte).collect::<Option<_>>()?)
            }
            Self::Base64Binary => Value::Binary(
                self,
                base64::prelude::BASE64_STANDARD.decode(literal.replace(' ', "")).ok()?,
            ),
            Self::QName | Self::Notation => {
                let (prefix, local) = literal.split_once(':').unwrap_or(("", literal));
                Value::Name(self, Name::new(scope.resolve(prefix)?, local))
            }
            _ => Value::Moment(self, Moment::read(self, literal)),
        })
    }
}

/// RFC 2396 as amended by RFC 2732, where whatever XLink would escape counts as escaped.
fn uri_reference() -> String {
    let any_but = |marks: &str| format!("([^%#{marks}]|%[0-9a-fA-F]{{2}})");
    let (uric, path_char) = (any_but(""), any_but(r"?\[\]"));
    let (authority_char, first_segment) = (any_but(r"/?\[\]"), any_but(r":/?\[\]"));
    let authority = format!(
        r"({authority_char}+|({authority_char}*@)?\[[0-9a-fA-F:.]*:[0-9a-fA-F:.]*\](:[0-9]*)?)"
    );
    let rooted =
        format!("(//{authority}(/{path_char}*)?|///{path_char}*|/({authority_char}{path_char}*)?)");
    let query = format!(r"(\?{uric}*)?");
    let absolute = format!(r"[A-Za-z][A-Za-z0-9+.\-]*:({rooted}{query}|{}{uric}*)", any_but("/"));
    format!("({absolute}|({rooted}|{first_segment}+(/{path_char}*)?)?{query})(#{uric}*)?")
}
