//! XSD regular expressions, parsed to `regex-syntax`'s form for both the matcher and the prover.

use std::sync::{Arc, OnceLock};

use regex_automata::meta;
use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind, Look, Repetition};

use super::{TypeError, chars};
use crate::limits;

#[derive(Clone, Debug)]
pub struct Regex(Arc<Parsed>);

#[derive(Debug)]
struct Parsed {
    source: String,
    hir: Hir,
    matcher: OnceLock<Option<meta::Regex>>,
}

impl Regex {
    /// An expression that matches what any of `alternatives` does.
    pub fn new(alternatives: &[&str]) -> Result<Self, TypeError> {
        let parse = |source: &&str| Parser { source, rest: source, depth: 0 }.whole();
        let hir = Hir::alternation(alternatives.iter().map(parse).collect::<Result<_, _>>()?);
        if size(&hir) > limits::REGEX_SIZE {
            let limit = limits::REGEX_SIZE;
            return Err(TypeError::past_limit(format!(
                "a pattern multiplies out past the limit of {limit} character ranges"
            )));
        }
        Ok(Self(Arc::new(Parsed { source: alternatives.join("|"), hir, matcher: OnceLock::new() })))
    }

    pub fn source(&self) -> &str {
        &self.0.source
    }

    pub fn hir(&self) -> &Hir {
        &self.0.hir
    }

    /// A short match, built without a search, where the expression allows a plain one.
    pub fn short_match(&self) -> Option<String> {
        short_match(self.hir())
    }

    pub fn matches(&self, text: &str) -> bool {
        // Building fails only on size, which `new` has already bounded.
        let matcher = self.0.matcher.get_or_init(|| {
            let whole =
                Hir::concat(vec![Hir::look(Look::Start), self.0.hir.clone(), Hir::look(Look::End)]);
            let config = meta::Config::new()
                .nfa_size_limit(None)
                .auto_prefilter(false)
                .dfa(false)
                .onepass(false);
            meta::Builder::new().configure(config).build_from_hir(&whole).ok()
        });
        matcher.as_ref().is_some_and(|matcher| matcher.is_match(text))
    }
}

fn short_match(hir: &Hir) -> Option<String> {
    match hir.kind() {
        HirKind::Literal(literal) => String::from_utf8(literal.0.to_vec()).ok(),
        HirKind::Class(Class::Unicode(class)) => {
            chars::plainest_first().find(|&c| chars::contains(class, c)).map(String::from)
        }
        HirKind::Repetition(repeat) => Some(short_match(&repeat.sub)?.repeat(repeat.min as usize)),
        HirKind::Concat(parts) => parts.iter().map(short_match).collect(),
        HirKind::Alternation(parts) => parts.iter().filter_map(short_match).min_by_key(String::len),
        HirKind::Empty => Some(String::new()),
        _ => None,
    }
}

fn size(hir: &Hir) -> u64 {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.len() as u64,
        HirKind::Class(Class::Unicode(class)) => class.ranges().len() as u64,
        HirKind::Repetition(repeat) => {
            size(&repeat.sub).saturating_mul(repeat.max.unwrap_or(repeat.min).max(1).into())
        }
        HirKind::Concat(parts) | HirKind::Alternation(parts) => {
            parts.iter().map(size).fold(0, u64::saturating_add)
        }
        _ => 1,
    }
}

struct Parser<'a> {
    source: &'a str,
    rest: &'a str,
    depth: usize,
}

enum Member {
    Char(char),
    Class(ClassUnicode),
}

impl Member {
    fn into_class(self) -> ClassUnicode {
        match self {
            Self::Char(c) => chars::ranges([(c, c)]),
            Self::Class(class) => class,
        }
    }
}

type Parse<T> = Result<T, TypeError>;

impl Parser<'_> {
    fn fail<T>(&self, why: &str) -> Parse<T> {
        Err(TypeError::faulty(format!("\"{}\" is not a regular expression: {why}", self.source)))
    }

    fn eat(&mut self, mark: &str) -> bool {
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn next(&mut self) -> Parse<char> {
        let Some(c) = self.rest.chars().next() else { return self.fail("it ends too early") };
        self.rest = &self.rest[c.len_utf8()..];
        Ok(c)
    }

    fn nested<T>(&mut self, inner: fn(&mut Self) -> Parse<T>, close: &str) -> Parse<T> {
        self.depth += 1;
        if self.depth > limits::DEPTH {
            return Err(TypeError::past_limit(format!(
                "a pattern is nested deeper than the limit of {}",
                limits::DEPTH
            )));
        }
        let parsed = inner(self)?;
        self.depth -= 1;
        if self.eat(close) { Ok(parsed) } else { self.fail(&format!("a `{close}` is missing")) }
    }

    fn whole(mut self) -> Parse<Hir> {
        let hir = self.branches()?;
        if self.rest.is_empty() { Ok(hir) } else { self.fail("a `)` closes nothing") }
    }

    fn branches(&mut self) -> Parse<Hir> {
        let mut branches = Vec::new();
        loop {
            let mut pieces = Vec::new();
            while !self.rest.is_empty() && !self.rest.starts_with(['|', ')']) {
                let atom = self.atom()?;
                pieces.push(match self.quantifier()? {
                    Some((min, max)) => {
                        Hir::repetition(Repetition { min, max, greedy: true, sub: atom.into() })
                    }
                    None => atom,
                });
            }
            branches.push(Hir::concat(pieces));
            if !self.eat("|") {
                return Ok(Hir::alternation(branches));
            }
        }
    }

    fn atom(&mut self) -> Parse<Hir> {
        let class = match self.next()? {
            '(' => return self.nested(Self::branches, ")"),
            '[' => self.nested(Self::group, "]")?,
            '.' => chars::complement(chars::one_of("\n\r")),
            '\\' => self.escape()?.into_class(),
            c @ ('?' | '*' | '+' | ']') => {
                return self.fail(&format!("`{c}` needs a backslash here"));
            }
            c => Member::Char(c).into_class(),
        };
        Ok(Hir::class(Class::Unicode(class)))
    }

    fn quantifier(&mut self) -> Parse<Option<(u32, Option<u32>)>> {
        for (mark, counts) in [("?", (0, Some(1))), ("*", (0, None)), ("+", (1, None))] {
            if self.eat(mark) {
                return Ok(Some(counts));
            }
        }
        if !self.eat("{") {
            return Ok(None);
        }
        let min = self.count()?;
        let max = match self.eat(",") {
            true if self.rest.starts_with('}') => None,
            true => Some(self.count()?),
            false => Some(min),
        };
        if !self.eat("}") || max.is_some_and(|max| max < min) {
            return self.fail("a count must be {n}, {n,} or {n,m} with n no greater than m");
        }
        Ok(Some((min, max)))
    }

    fn count(&mut self) -> Parse<u32> {
        let digits;
        (digits, self.rest) =
            self.rest.split_at(self.rest.bytes().take_while(u8::is_ascii_digit).count());
        if digits.is_empty() {
            self.fail("a count is missing")
        } else {
            Ok(digits.parse().unwrap_or(u32::MAX))
        }
    }

    /// What stands between square brackets.
    fn group(&mut self) -> Parse<ClassUnicode> {
        let negated = self.eat("^");
        let mut class = self.range()?;
        while !self.rest.starts_with(']') && !self.rest.starts_with("-[") {
            class.union(&self.range()?);
        }
        if negated {
            class.negate();
        }
        if self.eat("-[") {
            class.difference(&self.nested(Self::group, "]")?);
        }
        Ok(class)
    }

    fn range(&mut self) -> Parse<ClassUnicode> {
        let first = self.member()?;
        let ends_here = ["-]", "-[", "--["].iter().any(|end| self.rest.starts_with(end));
        match first {
            Member::Char(low) if !ends_here && self.eat("-") => match self.member()? {
                Member::Char(high) if low <= high => Ok(chars::ranges([(low, high)])),
                _ => self.fail("a range must run from a lower character to a higher one"),
            },
            member => Ok(member.into_class()),
        }
    }

    fn member(&mut self) -> Parse<Member> {
        match self.next()? {
            '\\' => self.escape(),
            c @ ('[' | ']') => self.fail(&format!("`{c}` needs a backslash here")),
            c => Ok(Member::Char(c)),
        }
    }

    fn escape(&mut self) -> Parse<Member> {
        let letter = self.next()?;
        let class = match letter {
            'n' => return Ok(Member::Char('\n')),
            'r' => return Ok(Member::Char('\r')),
            't' => return Ok(Member::Char('\t')),
            _ if r"\|.?*+(){}-[]^".contains(letter) => return Ok(Member::Char(letter)),
            'p' => self.property(),
            'P' => self.property().map(chars::complement),
            _ => chars::shorthand(letter),
        };
        class.map_or_else(
            || self.fail(&format!("\\{letter} names no class here")),
            |class| Ok(Member::Class(class)),
        )
    }

    fn property(&mut self) -> Option<ClassUnicode> {
        let name;
        (name, self.rest) = self.rest.strip_prefix('{')?.split_once('}')?;
        chars::property(name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matching_follows_appendix_f() {
        for (pattern, yes, no) in [
            ("^a$", "^a$", "a"),
            ("[a-z-[aeiou]]+", "xyz", "xaz"),
            (r"\i\c*", "a-1", "1a"),
            (r"\p{IsGreek}\p{Lu}", "αB", "aB"),
            ("[+-]{2,3}", "+-", "+"),
            ("a|", "", "aa"),
            (".", "é", "\n"),
        ] {
            let regex = Regex::new(&[pattern]).unwrap();
            assert!(regex.matches(yes) && !regex.matches(no), "{pattern}");
        }
    }

    #[test]
    fn other_dialects_are_errors() {
        for pattern in ["(?:a)", r"\b", "a{2,1}", "[]", "(a", "a)", r"\p{Nope}", "[b-a]", "a**"] {
            assert!(Regex::new(&[pattern]).is_err(), "{pattern}");
        }
    }
}
