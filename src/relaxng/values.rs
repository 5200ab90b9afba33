//! RELAX NG's ways to describe a string, as simple types.

use super::ast::{Datatype, XSD_DATATYPES};
use crate::datatype::{self, Restriction, Scope, Tokens, Type};
use crate::grammar::{Grammar, Pat, Shape, Symbol};
use crate::limits;
use crate::source::{Site, SourceError};

const COMPATIBILITY_DATATYPES: &str = "http://relaxng.org/ns/compatibility/datatypes/1.0";

pub fn resolve(
    datatype: &Datatype,
    params: &[(String, String)],
    site: &Site,
) -> Result<Type, SourceError> {
    let Datatype { library, name } = datatype;
    let known = match (library.as_str(), name.as_str()) {
        (XSD_DATATYPES, name) => datatype::builtin(name).filter(|_| name != "anySimpleType"),
        ("", "string" | "token") | (COMPATIBILITY_DATATYPES, "ID" | "IDREF" | "IDREFS") => {
            datatype::builtin(name)
        }
        _ => None,
    };
    let base = known.ok_or_else(|| {
        site.fault(format!(
            "the datatype library \"{library}\" has no type `{name}` that is known here"
        ))
    })?;
    // Each parameter is a step of its own, so several patterns must all match.
    params.iter().try_fold(base, |base, (param, text)| {
        if library != XSD_DATATYPES || matches!(param.as_str(), "enumeration" | "whiteSpace") {
            return Err(site.fault(format!("`{param}` is not a parameter of `{name}`")));
        }
        let mut restriction = Restriction::of(&base);
        restriction
            .add(param, text, Scope::Bare)
            .and_then(|()| restriction.finish())
            .map_err(|error| site.type_error(error))
    })
}

/// Turns patterns into types, within a bound on how far shared patterns may multiply out.
pub struct Typer<'g> {
    grammar: &'g Grammar,
    steps: usize,
}

impl<'g> Typer<'g> {
    pub fn run(
        grammar: &'g Grammar,
        site: &Site,
        convert: impl FnOnce(&mut Self) -> Type,
    ) -> Result<Type, SourceError> {
        let mut typer = Self { grammar, steps: 0 };
        let datatype = convert(&mut typer);
        if typer.is_spent() {
            Err(site.refusal("a value's pattern is past the limit of its size"))
        } else {
            Ok(datatype)
        }
    }

    fn is_spent(&self) -> bool {
        self.steps > limits::PATTERNS / 20
    }

    fn parts(&mut self, pattern: Pat) -> Vec<Pat> {
        self.steps += 1;
        if self.is_spent() { Vec::new() } else { self.grammar.pool.shape(pattern).parts() }
    }

    /// The strings that `pattern` matches as a whole value.
    pub fn whole(&mut self, pattern: Pat) -> Type {
        let pool = &self.grammar.pool;
        let mut members = self.members(pattern);
        if pool.is_nullable(pattern) && !members.contains(&Type::text()) {
            members.push(Type::blank());
        }
        Type::union(members)
    }

    /// Section 7.2 lets only text and empty patterns be grouped here, so groups can be read as choices.
    fn members(&mut self, pattern: Pat) -> Vec<Type> {
        match self.grammar.pool.symbol(pattern) {
            Some(Symbol::Data(id)) => vec![self.grammar[id].datatype.clone()],
            Some(Symbol::Text) => vec![Type::text()],
            _ => self.parts(pattern).into_iter().flat_map(|part| self.members(part)).collect(),
        }
    }

    /// A plain repetition becomes the same type as the XSD list, so that the two compare as equal.
    pub fn list(&mut self, pattern: Pat) -> Type {
        let pool = &self.grammar.pool;
        let is_item = |body: Pat| {
            pool.branches(&body)
                .iter()
                .all(|&branch| matches!(pool.symbol(branch), Some(Symbol::Data(_))))
        };
        let repeated: Vec<Pat> = pool
            .branches(&pattern)
            .iter()
            .copied()
            .filter(|&branch| branch != Pat::EMPTY)
            .collect();
        match repeated.iter().map(|&branch| pool.shape(branch)).collect::<Vec<_>>()[..] {
            [&Shape::Repeat(body, _, None)] if is_item(body) && pool.is_nullable(pattern) => {
                Type::list(self.whole(body))
            }
            [&Shape::Repeat(body, 1, None)] if is_item(body) => {
                Type::non_empty_list(self.whole(body))
            }
            _ => Type::tokens(self.tokens(pattern)),
        }
    }

    fn tokens(&mut self, pattern: Pat) -> Tokens {
        let parts = self.parts(pattern).into_iter().map(|part| self.tokens(part)).collect();
        let one_or_more = |parts| Tokens::OneOrMore(Tokens::Sequence(parts).into());
        match *self.grammar.pool.shape(pattern) {
            Shape::Leaf(Symbol::Data(id), _) => {
                Tokens::One(self.grammar[id].datatype.without_ids())
            }
            Shape::Choice(_) | Shape::NotAllowed => Tokens::Choice(parts),
            Shape::Repeat(_, 0, _) => {
                Tokens::Choice(vec![Tokens::Sequence(Vec::new()), one_or_more(parts)])
            }
            Shape::Repeat(..) => one_or_more(parts),
            _ => Tokens::Sequence(parts),
        }
    }
}
