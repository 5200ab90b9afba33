//! Strings that a type is known to take.

use super::{Facet, Sample, Scope, Type, partition};
use crate::xml::Literal;

/// How many members of a type are kept once they have been found.
const KEPT: usize = 24;
/// A way to make members is given up after this many failures in a row.
const MOST_MISSES: usize = 120;
/// The first of each kind of character, and how many there are.
const WHEELS: [(u8, u8); 3] = [(b'0', 10), (b'a', 26), (b'A', 26)];

impl Type {
    /// A member of this type, the same one every time.
    pub fn sample(&self) -> &Sample {
        self.sample.get_or_init(|| {
            let mut found = partition(std::slice::from_ref(self));
            match found.classes.pop() {
                Some(class) => Sample::Found(class.sample),
                None if found.is_complete => Sample::Empty,
                None => Sample::Unknown,
            }
        })
    }

    pub fn example(&self) -> Option<&Literal> {
        match self.sample() {
            Sample::Found(literal) => Some(literal),
            Sample::Empty | Sample::Unknown => None,
        }
    }

    /// Up to `count` members, plain ones first, of which no two have the same value.
    pub fn distinct_members(&self, count: usize) -> Vec<Literal> {
        match self.first_members.get_or_init(|| self.find_members(KEPT)) {
            kept if count > KEPT && kept.len() == KEPT => self.find_members(count),
            kept => kept.iter().take(count).cloned().collect(),
        }
    }

    fn find_members(&self, count: usize) -> Vec<Literal> {
        let Some(first) = self.example() else { return Vec::new() };
        let like = |text| Literal { text, ..first.clone() };
        let number: Option<i64> = first.text.parse().ok();
        let counted = |step: i64| {
            (0..).map_while(move |times| Some(number?.checked_add(step * times)?.to_string()))
        };
        let ways: [Box<dyn Iterator<Item = Literal>>; 7] = [
            Box::new(std::iter::once(first.clone()).chain(counted(1).map(like))),
            Box::new(counted(-1).map(like)),
            Box::new((2..).map(|number| like(format!("{}{number}", first.text)))),
            // Beside digits, letters are likely to be marks, as in a date or a duration.
            Box::new(odometer(&first.text, &WHEELS[..1]).map(like)),
            Box::new(odometer(&first.text, &WHEELS).map(like)),
            Box::new(self.likely_strings().into_iter()),
            Box::new(self.listed_edges().into_iter()),
        ];
        let (mut members, mut values) = (Vec::new(), rustc_hash::FxHashSet::default());
        for mut way in ways {
            let mut misses = 0;
            while members.len() < count
                && misses < MOST_MISSES
                && let Some(member) = way.next()
            {
                let value = self.value(&member.text, Scope::Literal(&member));
                let is_new = value.is_some_and(|value| values.insert(value));
                misses = if is_new { 0 } else { misses + 1 };
                members.extend(is_new.then_some(member));
            }
        }
        // A pattern can have members that look nothing like its first.
        while members.len() < count.min(KEPT / 4) {
            let known = members.iter().filter_map(|own| self.only(&own.text, Scope::Literal(own)));
            let Some(member) = self.clone().except(Type::union(known)).example().cloned() else {
                break;
            };
            members.push(member);
        }
        members
    }

    fn digit_limits(&self) -> impl Iterator<Item = usize> {
        let facets = self.atoms().into_iter().flat_map(|atom| &atom.facets);
        facets.filter_map(|facet| match facet {
            Facet::TotalDigits(most) | Facet::FractionDigits(most) => {
                Some(*most.min(&1_000) as usize)
            }
            _ => None,
        })
    }

    pub fn counts_digits(&self) -> bool {
        self.digit_limits().next().is_some()
    }

    /// `numeral` with zeros that take it past each limit of digits, and with digits that count.
    fn padded(&self, numeral: &str) -> impl Iterator<Item = String> {
        let point = if numeral.contains('.') { "" } else { "." };
        self.digit_limits().flat_map(move |most| {
            let fractions = ["0".repeat(most + 1), "5".repeat(most), "5".repeat(most + 1)];
            let led = format!("{}{numeral}", "0".repeat(most));
            fractions.map(|fraction| format!("{numeral}{point}{fraction}")).into_iter().chain([led])
        })
    }

    /// Strings on both sides of this type's edges.
    pub fn edge_strings(&self) -> Vec<Literal> {
        let mut strings = self.listed_edges();
        for member in self.alternatives().iter().filter_map(Type::example) {
            let text = &member.text;
            let variants = [
                format!(" {text} "),
                format!("\n{text}\t"),
                format!("{text} {text}"),
                format!("{text}!"),
                text.to_uppercase(),
                text.to_lowercase(),
            ];
            strings.push(member.clone());
            strings.extend(self.padded(text).map(|text| text.as_str().into()));
            strings.extend(variants.map(|text| Literal { text, ..member.clone() }));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        strings.retain(|literal| seen.insert(literal.clone()));
        strings
    }
}

/// `text` counted upwards, with each digit and letter going round among its own kind.
fn odometer(text: &str, wheels: &'static [(u8, u8)]) -> impl Iterator<Item = String> + use<> {
    let start = text.as_bytes().to_vec();
    (1..).map_while(move |mut turns: u64| {
        let mut bytes = start.clone();
        for byte in bytes.iter_mut().rev() {
            if let Some(&(first, size)) =
                wheels.iter().find(|(first, size)| (*first..first + size).contains(byte))
            {
                *byte = first + (*byte - first + (turns % u64::from(size)) as u8) % size;
                turns /= u64::from(size);
            }
        }
        String::from_utf8(bytes).ok().filter(|_| turns == 0)
    })
}
