//! Where a document of a grammar can have a value.

use rustc_hash::FxHashSet;

use super::size::Xsi;
use crate::datatype::Role;
use crate::grammar::{
    ElementId, Grammar, NameClass, Path, Place, Symbol, Trail, ValueDecl, end_of,
};

/// The way from some element down to an attribute or a content that holds a value.
#[derive(Clone, Debug)]
pub struct ValuePath<'g> {
    pub trail: Trail<ElementId>,
    pub place: Place,
    /// The attribute or the datum.
    pub symbol: Symbol,
    pub value: &'g ValueDecl,
}

impl<'g> ValuePath<'g> {
    /// The values that the element at the end of `trail` can have, in attributes that are among
    /// `names` or as its content. Those that need xsi:type come last.
    pub fn at(
        grammar: &'g Grammar,
        from: ElementId,
        trail: &Trail<ElementId>,
        names: &NameClass,
    ) -> Vec<Self> {
        let own = |symbol| {
            let (place, value) = match symbol {
                Symbol::Attribute(id) => {
                    (Place::Attribute(grammar[id].names.overlap(names)?), &grammar[id].value)
                }
                Symbol::Data(id) => (Place::Content, &grammar[id]),
                Symbol::Element(_) | Symbol::Text => return None,
            };
            Some(Self { trail: trail.clone(), place, symbol, value })
        };
        let content = grammar[end_of(from, trail)].content;
        let plain = FxHashSet::from_iter(grammar.symbols_under(content, None));
        let mut found: Vec<Self> =
            grammar.pool.symbols(content).into_iter().filter_map(own).collect();
        found.sort_by_key(|own| !plain.contains(&own.symbol));
        found
    }

    pub fn of_field(
        grammar: &'g Grammar,
        target: ElementId,
        field: &[Path],
    ) -> impl Iterator<Item = Self> {
        field.iter().flat_map(move |path| {
            let names = path.attribute.as_ref().unwrap_or(&NameClass::Any);
            grammar
                .trails(target, path)
                .flat_map(move |trail| Self::at(grammar, target, &trail, names))
                .filter(|own| path.reads(&own.place))
        })
    }

    /// The places for a value with `role`, nearest first, and last those that need xsi:type.
    pub fn with_role(
        grammar: &'g Grammar,
        from: ElementId,
        role: Role,
        xsi: Xsi,
    ) -> impl Iterator<Item = Self> {
        static EVERYWHERE: Path = Path::EVERYWHERE;
        let passes = if xsi == Xsi::Counted { &[true, false][..] } else { &[true] };
        passes.iter().flat_map(move |&is_plain| {
            grammar.trails(from, &EVERYWHERE).flat_map(move |trail| {
                let plain = grammar.symbols_under(grammar[end_of(from, &trail)].content, None);
                let mut found = Self::at(grammar, from, &trail, &NameClass::Any);
                found.retain(|own| {
                    own.value.datatype.sole_role() == Some(role)
                        && plain.contains(&own.symbol) == is_plain
                });
                found
            })
        })
    }
}
