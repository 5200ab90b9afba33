//! Dates, times and durations, with XSD's partial order.

use std::cmp::Ordering;

use super::Primitive;

/// Ticks in a second. Digits beyond the eighteenth of a fraction are dropped.
pub const SECOND: i128 = 1_000_000_000_000_000_000;
const MINUTE: i128 = 60 * SECOND;
pub const HOUR: i128 = 60 * MINUTE;
pub const DAY: i128 = 24 * HOUR;
/// The furthest that a time zone lies from UTC.
pub const WIDEST_ZONE: i128 = 14 * HOUR;
/// A leap year, which stands in where a type has none.
const REFERENCE_YEAR: i128 = 1972;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Clock {
    Zoned,
    Local,
}

/// Ticks since 1 March of year 0: in UTC if zoned, otherwise as the clock reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Moment {
    pub ticks: i128,
    pub clock: Clock,
}

/// Digits as a number, capped so that no later product overflows.
fn number(digits: &str) -> i128 {
    const CAP: i128 = 1_000_000_000_000;
    if digits.is_empty() { 0 } else { digits.parse().unwrap_or(CAP).min(CAP) }
}

fn seconds(numeral: &str) -> i128 {
    let (whole, fraction) = numeral.split_once('.').unwrap_or((numeral, ""));
    number(whole) * SECOND + format!("{fraction:0<18.18}").parse().unwrap_or(0)
}

/// Years run from March, which puts the leap day last.
fn days_to(year: i128, month: i128, day: i128) -> i128 {
    let months = year * 12 + month - 3;
    let (year, month) = (months.div_euclid(12), months.rem_euclid(12));
    year * 365 + year.div_euclid(4) - year.div_euclid(100)
        + year.div_euclid(400)
        + (153 * month + 2) / 5
        + day
        - 1
}

fn date_of(days: i128) -> (i128, i128, i128) {
    let guess = (days * 400).div_euclid(146_097);
    let year = (guess - 1..=guess + 2).rfind(|&year| days_to(year, 1, 1) <= days).unwrap_or(guess);
    let month = (1..=12).rfind(|&month| days_to(year, month, 1) <= days).unwrap_or(1);
    (year, month, days - days_to(year, month, 1) + 1)
}

impl Moment {
    /// Reads a literal that has passed the lexical check of `primitive`.
    pub fn read(primitive: Primitive, literal: &str) -> Self {
        let (rest, zone) = split_zone(literal);
        let (date, time) = match primitive {
            Primitive::Time => ("", rest),
            _ => rest.split_once('T').unwrap_or((rest, "")),
        };
        let mut fields = date.split('-').filter(|field| !field.is_empty()).map(number);
        let mut field = |present: bool, default| {
            if present { fields.next().unwrap_or(default) } else { default }
        };
        let has_year = !date.is_empty() && !date.starts_with("--");
        let year = field(has_year, REFERENCE_YEAR)
            * if has_year && date.starts_with('-') { -1 } else { 1 };
        let (month, day) = (field(primitive != Primitive::GDay, 1), field(true, 1));
        let mut clock = time.split(':');
        let mut part = || clock.next().unwrap_or("");
        let mut time = number(part()) * HOUR + number(part()) * MINUTE + seconds(part());
        if primitive == Primitive::Time {
            time %= DAY;
        }
        Self {
            ticks: days_to(year, month, day) * DAY + time - zone.unwrap_or(0),
            clock: if zone.is_some() { Clock::Zoned } else { Clock::Local },
        }
    }

    /// A literal of `primitive` for this moment seen from `zone`, cut down to the type's fields.
    pub fn write(self, primitive: Primitive, zone: i128) -> String {
        let local = self.ticks + zone;
        let (year, month, day) = date_of(local.div_euclid(DAY));
        let year = format!("{}{:04}", if year < 0 { "-" } else { "" }, year.abs());
        let time = local.rem_euclid(DAY);
        let fraction = format!(".{:018}", time % SECOND);
        let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
        let time = format!(
            "{:02}:{:02}:{:02}{fraction}",
            time / HOUR,
            time % HOUR / MINUTE,
            time % MINUTE / SECOND
        );
        let fields = match primitive {
            Primitive::Time => time,
            Primitive::Date => format!("{year}-{month:02}-{day:02}"),
            Primitive::GYearMonth => format!("{year}-{month:02}"),
            Primitive::GYear => year,
            Primitive::GMonthDay => format!("--{month:02}-{day:02}"),
            Primitive::GMonth => format!("--{month:02}"),
            Primitive::GDay => format!("---{day:02}"),
            _ => format!("{year}-{month:02}-{day:02}T{time}"),
        };
        match (self.clock, zone) {
            (Clock::Local, _) => fields,
            (Clock::Zoned, 0) => fields + "Z",
            _ => format!(
                "{fields}{}{:02}:{:02}",
                if zone < 0 { '-' } else { '+' },
                zone.abs() / HOUR,
                zone.abs() % HOUR / MINUTE
            ),
        }
    }

    pub fn compare(self, other: Self) -> Option<Ordering> {
        let is_certain =
            self.clock == other.clock || self.ticks.abs_diff(other.ticks) > WIDEST_ZONE as u128;
        is_certain.then(|| self.ticks.cmp(&other.ticks))
    }
}

fn split_zone(literal: &str) -> (&str, Option<i128>) {
    let (rest, zone) = literal.split_at(literal.len().saturating_sub(6));
    match zone.as_bytes() {
        [.., b'Z'] => (&literal[..literal.len() - 1], Some(0)),
        [sign @ (b'+' | b'-'), _, _, b':', _, _] => {
            let offset = number(&zone[1..3]) * HOUR + number(&zone[4..]) * MINUTE;
            (rest, Some(if *sign == b'-' { -offset } else { offset }))
        }
        _ => (literal, None),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Duration {
    months: i128,
    ticks: i128,
}

impl Duration {
    /// Reads a literal that has passed the lexical check.
    pub fn read(literal: &str) -> Self {
        let (mut months, mut ticks, mut in_time) = (0, 0, false);
        for field in literal.split_inclusive(|c: char| c.is_ascii_uppercase()) {
            let (digits, unit) = field.split_at(field.len() - 1);
            match unit {
                "T" => in_time = true,
                "Y" => months += 12 * number(digits),
                "M" if !in_time => months += number(digits),
                "D" => ticks += DAY * number(digits),
                "H" => ticks += HOUR * number(digits),
                "M" => ticks += MINUTE * number(digits),
                "S" => ticks += seconds(digits),
                _ => {}
            }
        }
        let sign = if literal.starts_with('-') { -1 } else { 1 };
        Self { months: sign * months, ticks: sign * ticks }
    }

    /// None where the months and the rest would have different signs, which no literal can say.
    pub fn write_moved_by(self, step: i128) -> Option<String> {
        let (months, ticks) = (self.months, self.ticks + step);
        let sign = if months < 0 || ticks < 0 { "-" } else { "" };
        let fraction = format!(".{:018}", ticks.abs() % SECOND);
        let seconds = format!(
            "{}{}",
            ticks.abs() % DAY / SECOND,
            fraction.trim_end_matches('0').trim_end_matches('.')
        );
        let field =
            |count: i128, unit| if count == 0 { String::new() } else { format!("{count}{unit}") };
        let date = field(months.abs(), 'M') + &field(ticks.abs() / DAY, 'D');
        let time =
            if seconds == "0" && !date.is_empty() { String::new() } else { format!("T{seconds}S") };
        (months.signum() * ticks.signum() >= 0).then(|| format!("{sign}P{date}{time}"))
    }

    /// Where the span ends, from each of the four dates that XSD names.
    fn ends(self) -> [i128; 4] {
        [(1696, 9), (1697, 2), (1903, 3), (1903, 7)]
            .map(|(year, month)| days_to(year, month + self.months, 1) * DAY + self.ticks)
    }

    /// Durations are ordered only if they are from all four dates.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        let (own, theirs) = (self.ends(), other.ends());
        let order = own[0].cmp(&theirs[0]);
        own.iter().zip(theirs).all(|(own, theirs)| own.cmp(&theirs) == order).then_some(order)
    }

    /// `spans`, and one that is none of them.
    pub fn with_another(mut spans: Vec<Self>) -> Vec<Self> {
        let months = spans.iter().map(|span| span.months).fold(0, i128::max) + 1;
        spans.push(Self { months, ticks: 0 });
        spans
    }

    /// A span for each way to stand to all of `limits`, round ones first; none if they are too long.
    ///
    /// With its months given, a span's order against a limit changes at two points at most. With
    /// more months than the longest limit has room for, it is beyond them all.
    pub fn critical(limits: &[Self]) -> Option<Vec<Self>> {
        const MOST_LOOKED_AT: i128 = 50_000;
        let lengths = limits.iter().map(|limit| (limit.months + limit.ticks / (28 * DAY)).abs());
        let longest = lengths.max().unwrap_or(0) + 2;
        (longest * (limits.len() as i128).pow(2) <= MOST_LOOKED_AT).then_some(())?;
        let mut spans = Vec::new();
        for step in [0, DAY, SECOND / 2, 1] {
            for months in (0..=longest).flat_map(|months| [months, -months]) {
                let bare = Self { months, ticks: 0 }.ends();
                let turns = limits.iter().flat_map(|limit| {
                    let ends = limit.ends();
                    let gaps = (0..4).map(move |date| ends[date] - bare[date]);
                    [gaps.clone().min(), gaps.max()].into_iter().flatten()
                });
                let ticks = turns.chain([0]).flat_map(|turn| [turn - step, turn + step]);
                let writable = ticks.filter(|ticks| months.signum() * ticks.signum() >= 0);
                spans.extend(writable.map(|ticks| Self { months, ticks }));
            }
        }
        let mut seen = rustc_hash::FxHashSet::default();
        let standing = |span: &Self| {
            Vec::from_iter(limits.iter().map(|limit| (span == limit, span.compare(*limit))))
        };
        spans.retain(|span| seen.insert(standing(span)));
        Some(spans)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn moment(literal: &str) -> Moment {
        Moment::read(Primitive::DateTime, literal)
    }

    #[test]
    fn moments_are_ordered_as_in_part_2_section_3_2_7_4() {
        let order = |a, b| moment(a).compare(moment(b));
        assert_eq!(order("2000-01-15T12:00:00", "2000-01-16T12:00:00Z"), Some(Ordering::Less));
        assert_eq!(order("2000-01-16T00:00:00", "2000-01-16T12:00:00Z"), None);
        assert_eq!(
            order("2000-02-29T23:00:00-03:00", "2000-03-01T02:00:00Z"),
            Some(Ordering::Equal)
        );
    }

    #[test]
    fn a_moment_is_written_back_in_utc() {
        assert_eq!(
            moment("1999-12-31T23:30:00.50-01:00").write(Primitive::DateTime, 0),
            "2000-01-01T00:30:00.5Z"
        );
    }

    #[test]
    fn a_month_is_ordered_only_against_clearly_longer_or_shorter_spans() {
        let against = |days| Duration::read("P1M").compare(Duration::read(days));
        assert_eq!(
            ["P27D", "P30D", "P32D"].map(against),
            [Some(Ordering::Greater), None, Some(Ordering::Less)]
        );
    }
}
