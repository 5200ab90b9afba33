//! The strings of a type as a regular language, or a regular superset where they are not one.

use std::cmp::Ordering;

use base64::Engine;

use super::automaton::{Automaton, EMPTY, EVERYTHING, NOTHING, Term};
use super::{Facet, Primitive, Tokens, Type, Value, Variety};

/// Numerals with more digits than this are compared by value, not as automata.
const MOST_DIGITS: u64 = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    Exact,
    Superset,
}

/// Builds the language of one type, and notes whether anything had to be left out.
pub struct Translation<'a> {
    automaton: &'a mut Automaton,
    fit: Fit,
}

impl<'a> Translation<'a> {
    pub fn of(datatype: &Type, automaton: &'a mut Automaton) -> (Term, Fit) {
        let mut translation = Self { automaton, fit: Fit::Exact };
        (translation.strings(datatype), translation.fit)
    }

    fn left_out(&mut self) -> Term {
        self.fit = Fit::Superset;
        EVERYTHING
    }

    /// The strings that are not in `datatype`; all strings where that is not known exactly.
    fn outside(&mut self, datatype: &Type) -> Term {
        match Translation::of(datatype, self.automaton) {
            (term, Fit::Exact) => self.automaton.not(term),
            (_, Fit::Superset) => self.left_out(),
        }
    }

    fn strings(&mut self, datatype: &Type) -> Term {
        let base = match &datatype.variety {
            Variety::Atomic(primitive) => {
                if primitive.is_name() {
                    self.left_out();
                }
                primitive
                    .lexical_space()
                    .map_or(EVERYTHING, |space| self.automaton.regex(space.hir()))
            }
            Variety::List(item) => {
                let token = self.spaced_token(item);
                let tokens = self.automaton.repeat(token, 0, None);
                self.without_first_space(tokens)
            }
            Variety::Tokens(pattern) => {
                let tokens = self.spaced_tokens(pattern);
                self.without_first_space(tokens)
            }
            Variety::Union(members) => return self.union(members, &datatype.facets),
            Variety::Except(base, excluded) => {
                let both = [self.strings(base), self.outside(excluded)];
                self.automaton.and(both)
            }
        };
        let facets = self.facets(datatype, &datatype.facets);
        let normalised = self.automaton.and([base, facets]);
        self.automaton.before(datatype.white_space, normalised)
    }

    /// A union's facets apply to a string as the first member that takes it reads it.
    fn union(&mut self, members: &[Type], facets: &[Facet]) -> Term {
        if facets.is_empty() {
            let branches: Vec<Term> = members.iter().map(|member| self.strings(member)).collect();
            return self.automaton.or(branches);
        }
        self.by_first_taker(members, |this, member| this.facets(member, facets))
    }

    /// The strings that are `passing` for the first of `members` that takes them.
    fn by_first_taker(
        &mut self,
        members: &[Type],
        passing: impl Fn(&mut Self, &Type) -> Term,
    ) -> Term {
        let (mut branches, mut untaken) = (Vec::new(), EVERYTHING);
        for member in members {
            let (strings, passing) = (self.strings(member), passing(self, member));
            let passing = self.automaton.before(member.white_space, passing);
            branches.push(self.automaton.and([strings, passing, untaken]));
            let outside = self.outside(member);
            untaken = self.automaton.and([untaken, outside]);
        }
        self.automaton.or(branches)
    }

    fn spaced_token(&mut self, item: &Type) -> Term {
        let strings = self.strings(item);
        self.spaced(strings)
    }

    /// A space, then a member of `strings` that holds none.
    fn spaced(&mut self, strings: Term) -> Term {
        let letter = self.automaton.none_of(" \t\n\r");
        let word = self.automaton.repeat(letter, 1, None);
        let parts = [self.automaton.one_of(" "), self.automaton.and([strings, word])];
        self.automaton.sequence(&parts)
    }

    fn spaced_tokens(&mut self, pattern: &Tokens) -> Term {
        let mut all = |parts: &[Tokens]| {
            parts.iter().map(|part| self.spaced_tokens(part)).collect::<Vec<_>>()
        };
        match pattern {
            Tokens::Sequence(parts) => {
                let parts = all(parts);
                self.automaton.sequence(&parts)
            }
            Tokens::Choice(parts) => {
                let parts = all(parts);
                self.automaton.or(parts)
            }
            Tokens::One(item) => self.spaced_token(item),
            Tokens::OneOrMore(part) => {
                let part = self.spaced_tokens(part);
                self.automaton.repeat(part, 1, None)
            }
        }
    }

    fn without_first_space(&mut self, spaced: Term) -> Term {
        let none = if self.automaton.accepts(spaced) { EMPTY } else { NOTHING };
        let some = self.automaton.step(spaced, ' ');
        self.automaton.or([none, some])
    }

    /// The normalised literals of `datatype` that pass all of `facets`.
    fn facets(&mut self, datatype: &Type, facets: &[Facet]) -> Term {
        let terms: Vec<Term> = facets.iter().map(|facet| self.facet(datatype, facet)).collect();
        self.automaton.and(terms)
    }

    fn facet(&mut self, datatype: &Type, facet: &Facet) -> Term {
        match facet {
            _ if matches!(datatype.variety, Variety::Union(_)) => self.left_out(),
            Facet::Pattern(regex) => self.automaton.regex(regex.hir()),
            Facet::OneOf(constants) => {
                let spellings: Vec<Term> = constants
                    .iter()
                    .map(|constant| self.spellings(datatype, &constant.value))
                    .collect();
                self.automaton.or(spellings)
            }
            Facet::MinLength(min) => self.of_length(datatype, *min, None),
            Facet::MaxLength(max) => self.of_length(datatype, 0, Some(*max)),
            Facet::Bound(bound, limit) => match &limit.value {
                Value::Decimal(number) if number.total_digits() as u64 <= MOST_DIGITS => {
                    let orders = [Ordering::Less, Ordering::Equal, Ordering::Greater]
                        .into_iter()
                        .filter(|&order| bound.admits(order));
                    let numerals: Vec<Term> =
                        orders.map(|order| self.automaton.numerals(order, number)).collect();
                    self.automaton.or(numerals)
                }
                _ => self.left_out(),
            },
            Facet::TotalDigits(most) if *most > MOST_DIGITS => self.left_out(),
            Facet::TotalDigits(most) => self.automaton.with_total_digits(*most),
            Facet::FractionDigits(most) => self.automaton.with_fraction_digits(*most),
        }
    }

    fn of_length(&mut self, datatype: &Type, min: u64, max: Option<u64>) -> Term {
        let any = self.automaton.none_of("");
        match datatype.primitive() {
            Some(Primitive::QName | Primitive::Notation) => EVERYTHING,
            Some(Primitive::HexBinary) => self.automaton.repeat(
                any,
                min.saturating_mul(2),
                max.map(|max| max.saturating_mul(2)),
            ),
            Some(Primitive::Base64Binary) => {
                let padding = self.automaton.one_of(" =");
                let parts = [self.automaton.none_of(" ="), self.automaton.repeat(padding, 0, None)];
                let sextet = self.automaton.sequence(&parts);
                let sextets = |bytes: u64| bytes.saturating_mul(4).div_ceil(3);
                self.automaton.repeat(sextet, sextets(min), max.map(sextets))
            }
            Some(_) => self.automaton.repeat(any, min, max),
            None => {
                let token = self.spaced(EVERYTHING);
                let tokens = self.automaton.repeat(token, min, max);
                self.without_first_space(tokens)
            }
        }
    }

    /// The normalised literals of `datatype` that have `value`.
    fn spellings(&mut self, datatype: &Type, value: &Value) -> Term {
        use Primitive as P;
        let mut pieces = Vec::new();
        match (&datatype.variety, value) {
            (Variety::Atomic(own), Value::Text(primitive, text)) if own == primitive => {
                return self.automaton.literal(text);
            }
            (Variety::Atomic(P::Decimal), Value::Decimal(number)) => {
                return self.automaton.numerals(Ordering::Equal, number);
            }
            (Variety::Atomic(P::Boolean), Value::Boolean(truth)) => {
                let both = [truth.to_string(), u8::from(*truth).to_string()]
                    .map(|text| self.automaton.literal(&text));
                return self.automaton.or(both);
            }
            (Variety::Atomic(P::HexBinary), Value::Binary(P::HexBinary, bytes)) => {
                let nibbles = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
                pieces.extend(
                    nibbles.map(|nibble| self.automaton.one_of(&format!("{nibble:x}{nibble:X}"))),
                );
            }
            (Variety::Atomic(P::Base64Binary), Value::Binary(P::Base64Binary, bytes)) => {
                let space = self.automaton.one_of(" ");
                let gap = self.automaton.or([EMPTY, space]);
                let text = base64::prelude::BASE64_STANDARD.encode(bytes);
                pieces.extend(
                    text.chars().flat_map(|c| [self.automaton.one_of(&c.to_string()), gap]),
                );
            }
            (Variety::Union(members), _) => {
                return self.by_first_taker(members, |this, member| this.spellings(member, value));
            }
            (Variety::List(item), Value::List(values)) => {
                for value in values {
                    let spellings = self.spellings(item, value);
                    pieces.push(self.spaced(spellings));
                }
                let tokens = self.automaton.sequence(&pieces);
                return self.without_first_space(tokens);
            }
            (
                Variety::Atomic(
                    P::String
                    | P::AnyUri
                    | P::Decimal
                    | P::Boolean
                    | P::HexBinary
                    | P::Base64Binary,
                ),
                _,
            ) => return NOTHING,
            _ => return self.left_out(),
        }
        self.automaton.sequence(&pieces)
    }
}
