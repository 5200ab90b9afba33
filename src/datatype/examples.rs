//! Strings worth trying against a type: plain ones, and those on either side of its edges.

use super::calendar::{Clock, DAY, HOUR, Moment, SECOND, WIDEST_ZONE};
use super::{Facet, Primitive, Tokens, Type, Value, Variety};
use crate::xml::{Literal, Name};

/// Longer strings than this are not built to try a length facet.
const LONGEST: u64 = 5_000;

/// A value that every validator takes, then lexical edges, valid or not.
fn table(builtin: &str, primitive: Primitive) -> &'static [&'static str] {
    match (builtin, primitive) {
        ("language", _) => &["en", "de-CH-1996", "abcdefgh", "abcdefghi", "en_US", "en-", "1a"],
        ("NMTOKEN" | "Name" | "NCName" | "ID" | "IDREF" | "ENTITY", _) => {
            &["a", "1a", "a:b", "a.b-c_d", "é", "a/b"]
        }
        (_, Primitive::String) => &["a", "a b", "0", "é", "<&\">", "a\tb"],
        (_, Primitive::Boolean) => &["true", "false", "1", "0", "TRUE", "yes"],
        (_, Primitive::Decimal) => &["1", "0", "-1", "+1", "01", "1.5", "1.0", ".5", "1e1", "1,5"],
        (_, Primitive::Float | Primitive::Double) => {
            &["1", "0", "-1.5", "1E2", "INF", "-INF", "NaN", "inf", "1,5"]
        }
        (_, Primitive::Duration) => {
            &["P1D", "P0D", "-P1D", "P100Y", "-P100Y", "P1Y2M3DT4H5M6.7S", "P", "P1S", "1D"]
        }
        (_, Primitive::DateTime) => &[
            "2026-01-01T00:00:00Z",
            "2026-01-01T00:00:00",
            "2026-01-01T00:00:00.5+01:00",
            "2024-02-29T23:59:59Z",
            "2026-02-29T00:00:00Z",
            "2026-01-01T24:00:00Z",
            "2026-01-01T25:00:00Z",
            "2026-01-01T00:00:60Z",
            "2026-01-01T00:00:00.Z",
            "2026-01-01T00:00:00+14:00",
            "2026-01-01T00:00:00-14:00",
            "2026-01-01T00:00:00+15:00",
            "0000-01-01T00:00:00Z",
            "-0001-01-01T00:00:00Z",
            "12026-01-01T00:00:00Z",
            "2026-01-01",
            "2026-01-01 00:00:00Z",
            "2026-01-01T00:00Z",
        ],
        (_, Primitive::Time) => &["12:00:00", "00:00:00Z", "23:59:59.5+01:00", "25:00:00", "12:00"],
        (_, Primitive::Date) => &["2026-01-01", "2024-02-29Z", "2026-02-29", "2026-1-1"],
        (_, Primitive::GYearMonth) => &["2026-01", "2026-12Z", "2026-13"],
        (_, Primitive::GYear) => &["2026", "2026Z", "26"],
        (_, Primitive::GMonthDay) => &["--01-01", "--02-29", "--02-30"],
        (_, Primitive::GDay) => &["---01", "---31Z", "---32"],
        (_, Primitive::GMonth) => &["--01", "--12Z", "--13"],
        (_, Primitive::HexBinary) => &["0A", "ff00", "0", "0G"],
        (_, Primitive::Base64Binary) => &["AAAA", "AQ==", "AA AA", "AAA", "AB=="],
        (_, Primitive::AnyUri) => &[
            "urn:a",
            "http://a.example/b?c#d",
            "a b",
            "é",
            "%41",
            "%zz",
            "a#b#c",
            ":",
            "sip:a@[2001:db8::1]",
        ],
        (_, Primitive::QName | Primitive::Notation) => &["a", "xml:a", "unbound:a", "1a", "a:b:c"],
    }
}

impl Type {
    fn table(&self) -> &'static [&'static str] {
        self.primitive()
            .map_or(&[], |primitive| table(self.origin.map_or("", |(name, _)| name), primitive))
    }

    /// Unremarkable strings that are likely to be in this type or just outside it.
    pub(super) fn likely_strings(&self) -> Vec<Literal> {
        let constants = self.facets.iter().flat_map(Facet::constants);
        let mut strings: Vec<Literal> = self
            .illustration
            .iter()
            .chain(self.table().first())
            .map(|&plain| plain.into())
            .collect();
        strings.extend(constants.clone().map(|constant| constant.literal.clone()));
        strings.extend(constants.flat_map(|constant| neighbours(&constant.value)));
        let patterns = self.facets.iter().filter_map(|facet| {
            if let Facet::Pattern(regex) = facet { regex.short_match() } else { None }
        });
        strings.extend(patterns.map(|text| Literal::from(&*text)));
        match &self.variety {
            Variety::List(item) => {
                let items = item
                    .likely_strings()
                    .into_iter()
                    .chain(item.example().cloned())
                    .collect::<Vec<_>>();
                for count in std::iter::once(1).chain(self.edge_lengths()) {
                    let list = |item: &Literal| Literal {
                        text: vec![&*item.text; count].join(" "),
                        ..item.clone()
                    };
                    strings.extend(items.iter().map(list));
                }
            }
            Variety::Tokens(tokens) => {
                strings.extend(tokens.example());
                strings.extend(tokens.types().into_iter().flat_map(Type::likely_strings));
            }
            _ => strings.extend(self.variety.parts().into_iter().flat_map(Type::likely_strings)),
        }
        strings
    }

    fn edge_lengths(&self) -> impl Iterator<Item = usize> {
        let lengths = self.facets.iter().flat_map(|facet| match *facet {
            Facet::MinLength(min) => vec![min, min.saturating_sub(1)],
            Facet::MaxLength(max) => vec![max, max.saturating_add(1)],
            _ => Vec::new(),
        });
        lengths.filter(|&length| length <= LONGEST).map(|length| length as usize)
    }

    /// The edges that can be listed before any member is known.
    pub(super) fn listed_edges(&self) -> Vec<Literal> {
        let mut strings = self.likely_strings();
        for atom in self.atoms() {
            strings.extend(atom.table().iter().map(|&text| text.into()));
            strings.extend(atom.edge_lengths().map(|length| Literal::from(&*"a".repeat(length))));
            if atom.primitive().is_some_and(Primitive::is_name) {
                strings.push(Literal::qname(&Name::new("urn:example:other", "a")));
            }
        }
        strings.extend(["", " "].map(Literal::from));
        strings
    }
}

impl Tokens {
    fn example(&self) -> Option<Literal> {
        match self {
            Self::One(item) => item.example().cloned(),
            Self::Choice(parts) => parts.iter().find_map(Self::example),
            Self::OneOrMore(part) => part.example(),
            Self::Sequence(parts) => {
                let parts: Vec<Literal> = parts.iter().map(Self::example).collect::<Option<_>>()?;
                let words = parts.iter().map(|part| &*part.text).filter(|word| !word.is_empty());
                Some(Literal {
                    text: Vec::from_iter(words).join(" "),
                    bindings: parts.iter().flat_map(|part| part.bindings.clone()).collect(),
                })
            }
        }
    }
}

/// `value` and the points around it, such that any run of values between two constants has one.
pub fn critical_values(value: &Value) -> Vec<Value> {
    match *value {
        Value::Real(primitive, bits) => {
            let (double, single) = (f64::from_bits(bits), f64::from_bits(bits) as f32);
            let around = match primitive {
                Primitive::Float => [single.next_down().into(), single.next_up().into()],
                _ => [double.next_down(), double.next_up()],
            };
            [double, f64::NAN]
                .into_iter()
                .chain(around)
                .map(|number| Value::real(primitive, number))
                .collect()
        }
        Value::Moment(primitive, moment) => {
            let ticks = [0, -WIDEST_ZONE, WIDEST_ZONE]
                .into_iter()
                .flat_map(|zone| [0, -1, 1].map(|tick| moment.ticks + zone + tick));
            let on_both_clocks = |ticks| {
                [Clock::Zoned, Clock::Local]
                    .map(|clock| Value::Moment(primitive, Moment { ticks, clock }))
            };
            ticks.flat_map(on_both_clocks).collect()
        }
        _ => vec![value.clone()],
    }
}

/// Literals near `value`, round ones first.
fn neighbours(value: &Value) -> Vec<Literal> {
    let texts: Vec<String> = match value {
        Value::Decimal(number) => {
            let whole = number
                .to_string()
                .parse::<i128>()
                .ok()
                .filter(|whole| whole.unsigned_abs() < u128::MAX / 4);
            whole
                .into_iter()
                .flat_map(|whole| [whole - 1, whole + 1])
                .map(|near| near.to_string())
                .collect()
        }
        Value::Real(_, bits) => {
            let round = [-1.0, 1.0, -0.5, 0.5]
                .map(|step| f64::from_bits(*bits) + step)
                .map(|near| near.to_string());
            let closest = critical_values(value).into_iter().filter_map(|near| match near {
                Value::Real(Primitive::Float, bits) => {
                    Some(format!("{:E}", f64::from_bits(bits) as f32))
                }
                Value::Real(_, bits) => Some(format!("{:E}", f64::from_bits(bits))),
                _ => None,
            });
            round.into_iter().chain(closest).map(|text| text.replace("inf", "INF")).collect()
        }
        Value::Moment(primitive, moment) => {
            let steps = [
                0,
                DAY,
                SECOND,
                SECOND / 2,
                HOUR,
                WIDEST_ZONE,
                WIDEST_ZONE + SECOND,
                2 * DAY,
                31 * DAY,
                366 * DAY,
            ];
            let ticks =
                steps.into_iter().flat_map(|step| [moment.ticks - step, moment.ticks + step]);
            let seen_from = [
                (moment.clock, 0),
                (Clock::Zoned, 0),
                (Clock::Local, 0),
                (Clock::Zoned, HOUR),
                (Clock::Zoned, -HOUR),
            ];
            let written = |(clock, zone)| {
                ticks.clone().map(move |ticks| Moment { ticks, clock }.write(*primitive, zone))
            };
            seen_from.into_iter().flat_map(written).collect()
        }
        Value::Duration(span) => [DAY, SECOND / 2]
            .into_iter()
            .flat_map(|step| [-step, step])
            .filter_map(|step| span.write_moved_by(step))
            .collect(),
        _ => Vec::new(),
    };
    texts.iter().map(|text| text.as_str().into()).collect()
}
