//! A type as XSD would define it, from the built-in types up.

use super::{Bound, Facet, Tokens, Type, Variety, WhiteSpace};
use crate::xml::Literal;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Spelling {
    Builtin(&'static str),
    /// The facets of one step, by their tags.
    Restriction(Box<Spelling>, Vec<(&'static str, Literal)>),
    List(Box<Spelling>),
    Union(Vec<Spelling>),
}

impl Spelling {
    /// Where XSD has no way to say it, as with `except`, this takes more than the type does.
    pub fn of(datatype: &Type) -> Self {
        let (base, inherited, white_space) = match (datatype.origin, &datatype.variety) {
            (Some((name, inherited)), _) => {
                let name = if name == "anySimpleType" { "string" } else { name };
                (Self::Builtin(name), inherited, Type::named(name).white_space)
            }
            (None, Variety::Atomic(_)) => (Self::Builtin("string"), 0, WhiteSpace::Preserve),
            (None, Variety::List(item)) => {
                (Self::List(Self::of(item).into()), 0, datatype.white_space)
            }
            (None, Variety::Union(members)) => (Self::union(members), 0, datatype.white_space),
            (None, Variety::Tokens(tokens)) => return Self::of_tokens(tokens),
            (None, Variety::Except(base, _)) => return Self::of(base),
        };
        let (mut base, mut facets) = (base, Vec::new());
        if datatype.white_space != white_space {
            let name =
                if datatype.white_space == WhiteSpace::Replace { "replace" } else { "collapse" };
            facets.push(("whiteSpace", name.into()));
        }
        for facet in &datatype.facets[inherited..] {
            let written = written(facet);
            let Some(&(tag, _)) = written.first() else { continue };
            // Two patterns in one step would be alternatives. Any other facet only tightens its like.
            if tag == "pattern" && facets.iter().any(|(known, _)| *known == tag) {
                base = Self::Restriction(base.into(), std::mem::take(&mut facets));
            }
            facets.retain(|(known, _)| {
                *known != tag
                    && !(known.ends_with("clusive")
                        && tag.ends_with("clusive")
                        && known[..3] == tag[..3])
            });
            facets.extend(written);
        }
        let value = |wanted: &str| {
            facets.iter().find(|(tag, _)| *tag == wanted).map(|(_, value)| value.clone())
        };
        let least = value("minLength").unwrap_or_else(|| "0".into());
        if value("maxLength").as_ref() == Some(&least) {
            facets.retain(|(tag, _)| !tag.ends_with("Length"));
            facets.push(("length", least));
        }
        if facets.is_empty() { base } else { Self::Restriction(base.into(), facets) }
    }

    /// Values of one type become one enumeration.
    fn union<'t>(members: impl IntoIterator<Item = &'t Type>) -> Self {
        let mut spelt: Vec<Self> = Vec::new();
        let is_enumeration =
            |facets: &[(&str, Literal)]| facets.iter().all(|(tag, _)| *tag == "enumeration");
        for member in members.into_iter().map(Self::of) {
            let is_merged = spelt.iter_mut().any(|known| match (known, &member) {
                (known, member) if known == member => true,
                (Self::Restriction(base, values), Self::Restriction(same, more))
                    if base == same && is_enumeration(values) && is_enumeration(more) =>
                {
                    values.extend(more.iter().cloned());
                    true
                }
                _ => false,
            });
            spelt.extend((!is_merged).then_some(member));
        }
        if spelt.len() == 1 { spelt.remove(0) } else { Self::Union(spelt) }
    }

    /// A list of any of its items, within its least and greatest length.
    fn of_tokens(tokens: &Tokens) -> Self {
        let list = Self::List(Self::union(tokens.types()).into());
        let count = |tag, count: u64| (tag, count.to_string().as_str().into());
        let facets: Vec<_> = match lengths(tokens) {
            (least, Some(most)) if least == most => vec![count("length", least)],
            (least, most) => (least > 0)
                .then(|| count("minLength", least))
                .into_iter()
                .chain(most.map(|most| count("maxLength", most)))
                .collect(),
        };
        if facets.is_empty() { list } else { Self::Restriction(list.into(), facets) }
    }
}

fn lengths(tokens: &Tokens) -> (u64, Option<u64>) {
    match tokens {
        Tokens::One(_) => (1, Some(1)),
        Tokens::OneOrMore(part) => (lengths(part).0, None),
        Tokens::Sequence(parts) => parts
            .iter()
            .map(lengths)
            .fold((0, Some(0)), |a, b| (a.0 + b.0, a.1.zip(b.1).map(|(a, b)| a + b))),
        Tokens::Choice(parts) => parts
            .iter()
            .map(lengths)
            .reduce(|a, b| (a.0.min(b.0), a.1.zip(b.1).map(|(a, b)| a.max(b))))
            .unwrap_or((0, Some(0))),
    }
}

fn written(facet: &Facet) -> Vec<(&'static str, Literal)> {
    let count = |tag, count: &u64| vec![(tag, count.to_string().as_str().into())];
    match facet {
        Facet::Pattern(regex) => vec![("pattern", regex.source().into())],
        Facet::OneOf(constants) => {
            constants.iter().map(|constant| ("enumeration", constant.literal.clone())).collect()
        }
        Facet::MinLength(least) => count("minLength", least),
        Facet::MaxLength(most) => count("maxLength", most),
        Facet::TotalDigits(most) => count("totalDigits", most),
        Facet::FractionDigits(most) => count("fractionDigits", most),
        Facet::Bound(bound, limit) => {
            let tag = match bound {
                Bound::AtLeast => "minInclusive",
                Bound::Above => "minExclusive",
                Bound::AtMost => "maxInclusive",
                Bound::Below => "maxExclusive",
            };
            vec![(tag, limit.literal.clone())]
        }
    }
}
