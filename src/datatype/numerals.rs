//! The decimal facets as regular languages. Each holds only among well-formed numerals.

use std::cmp::Ordering;

use super::Decimal;
use super::automaton::{Automaton, EMPTY, EVERYTHING, NOTHING, Term};

const DIGITS: &str = "0123456789";

impl Automaton {
    fn run_of(&mut self, set: &str, min: u64, max: Option<u64>) -> Term {
        let letter = self.one_of(set);
        self.repeat(letter, min, max)
    }

    /// The numerals whose value stands in `order` to `number`.
    pub fn numerals(&mut self, order: Ordering, number: &Decimal) -> Term {
        let zero = Decimal::read("0");
        let (plus, minus) = (self.run_of("+", 0, Some(1)), self.one_of("-"));
        let unsigned = self.run_of(".0123456789", 1, None);
        let mut side = |sign, order: Ordering, lies_on_this_side: bool| {
            let magnitudes = match order {
                _ if lies_on_this_side => self.magnitudes(order, number),
                Ordering::Greater => unsigned,
                _ => NOTHING,
            };
            self.sequence(&[sign, magnitudes])
        };
        let sides =
            [side(plus, order, *number >= zero), side(minus, order.reverse(), *number <= zero)];
        self.or(sides)
    }

    /// The unsigned numerals that stand in `order` to the magnitude of `number`.
    fn magnitudes(&mut self, order: Ordering, number: &Decimal) -> Term {
        let (zeros, point) = (self.run_of("0", 0, None), self.one_of("."));
        let (whole, fraction) = (self.literal(&number.whole), self.literal(&number.fraction));
        let same_start = self.sequence(&[zeros, whole, point, fraction, zeros]);
        let bare =
            if number.fraction.is_empty() { self.sequence(&[zeros, whole]) } else { NOTHING };
        let equal = self.or([same_start, bare]);
        if order == Ordering::Equal {
            return equal;
        }

        let (digits, nonzero) = (self.run_of(DIGITS, 0, None), self.one_of(&DIGITS[1..]));
        let more_places = self.run_of(DIGITS, number.whole.len() as u64, None);
        let mut greater = vec![
            self.sequence(&[zeros, nonzero, more_places, EVERYTHING]),
            self.sequence(&[same_start, nonzero, digits]),
        ];
        let written = format!("{}.{}", number.whole, number.fraction);
        for (at, digit) in written.bytes().enumerate().filter(|(_, byte)| byte.is_ascii_digit()) {
            let (before, higher) = (
                self.literal(&written[..at]),
                self.one_of(&DIGITS[usize::from(digit - b'0') + 1..]),
            );
            let places_left =
                self.run_of(DIGITS, number.whole.len().saturating_sub(at + 1) as u64, None);
            greater.push(self.sequence(&[zeros, before, higher, places_left, EVERYTHING]));
        }
        let greater = self.or(greater);
        if order == Ordering::Greater {
            return greater;
        }
        let at_least = self.or([greater, equal]);
        let (less, unsigned) = (self.not(at_least), self.run_of(".0123456789", 1, None));
        self.and([less, unsigned])
    }

    pub fn with_fraction_digits(&mut self, most: u64) -> Term {
        let whole = self.run_of("+-0123456789", 0, None);
        let fraction = self.fraction(most);
        self.sequence(&[whole, fraction])
    }

    pub fn with_total_digits(&mut self, most: u64) -> Term {
        let lead = self.run_of("+-0", 0, None);
        let mut splits = Vec::new();
        for places in 0..=most {
            let parts =
                [lead, self.run_of(DIGITS, places, Some(places)), self.fraction(most - places)];
            splits.push(self.sequence(&parts));
        }
        self.or(splits)
    }

    fn fraction(&mut self, places: u64) -> Term {
        let parts =
            [self.one_of("."), self.run_of(DIGITS, 0, Some(places)), self.run_of("0", 0, None)];
        let fraction = self.sequence(&parts);
        self.or([EMPTY, fraction])
    }
}
