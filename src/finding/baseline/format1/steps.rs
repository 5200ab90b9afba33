//! Names a step as a baseline of format 1 does. Such a baseline holds these names and nothing
//! else, so they must come out as they always have, even where a better one is known.

use std::collections::BTreeSet;

use crate::datatype::Type;
use crate::grammar::{ElementId, FOREIGN_NS, NameClass, Pat, Shape, Symbol};
use crate::prove::{DifferenceKind, Event, Leaves, Product, Scene, is_alive};
use crate::side::{Pair, Side};
use crate::xml::{self, Literal, Name, XSI_NS};

pub struct ReleasedCase {
    pub subject: String,
    pub case: String,
}

struct Namer<'a, 'g> {
    product: &'a mut Product<'g>,
    scene: Scene<'a>,
    survivor: Side,
    loser: Side,
    declared: Pair<Pat>,
}

type Named = (DifferenceKind, String);

/// `taker` is the survivor's declaration for a child.
pub fn released_case(
    product: &mut Product,
    scene: Scene,
    survivor: Side,
    event: &Event,
    taker: Option<ElementId>,
) -> ReleasedCase {
    let is_retyped = scene.attributes.iter().any(|(name, _)| name.is(XSI_NS, "type"));
    let contents =
        if scene.is_document() { product.start() } else { product.contents(scene.declarations) };
    let declared = Pair::new(|side| {
        let all = product.derivers[side].pool.choice(&contents[side]);
        product.without_attributes(side, all, |names| {
            !is_retyped && names.single().is_some_and(|name| name.is(XSI_NS, "type"))
        })
    });
    let grammars = product.grammars;
    let classes =
        |side: Side| scene.declarations[side].iter().map(move |&id| &grammars[side][id].names);
    let is_undeclared =
        Pair::new(|side| !scene.is_document() && classes(side).all(NameClass::is_wildcard));
    let own = Side::BOTH
        .into_iter()
        .flat_map(classes)
        .min_by_key(|names| (names.is_wildcard(), names.listed().len()));
    let mut parent = own.map(NameClass::to_string).unwrap_or_default();
    let loser = survivor.other();
    let mut namer = Namer { product, scene, survivor, loser, declared };
    let (kind, subject) = match event {
        Event::Absent(name) if name.is(XSI_NS, "type") && is_undeclared[loser] => {
            parent = scene.parent.map(|(name, _)| name.to_string()).unwrap_or_default();
            let subject =
                if is_undeclared[survivor] { wildcard(scene.name) } else { scene.name.to_string() };
            (
                if scene.parent.is_some() { DifferenceKind::Child } else { DifferenceKind::Root },
                subject,
            )
        }
        Event::Attribute(name, _) | Event::Absent(name)
            if name.is_xsi() && (&*name.local != "nil" || is_undeclared.iter().any(|&is| is)) =>
        {
            (DifferenceKind::Xsi, name.to_string())
        }
        _ if is_undeclared[survivor] && !is_undeclared[loser] => {
            match scene.attributes.iter().any(|(name, _)| name.is_xsi()) {
                true => (DifferenceKind::Xsi, "xsi:type".into()),
                false => (DifferenceKind::Unchecked, String::new()),
            }
        }
        Event::Attribute(name, value) => namer.attribute(name, value),
        Event::Absent(name) => namer.absent(name),
        Event::NoMoreAttributes => (DifferenceKind::MissingAttribute, "*".into()),
        Event::Value(text) => namer.value(text),
        Event::Text(_) => (DifferenceKind::Text, String::new()),
        Event::Child(..) if taker.is_some_and(|id| namer.product.needs_xsi(survivor, id)) => {
            (DifferenceKind::Xsi, "xsi:type".into())
        }
        Event::Child(name, _) => namer.child(name),
        Event::NoMoreOf(block) => namer.missing(&block[loser], None),
        Event::End => namer.missing(&[], None),
    };
    let parent = if kind == DifferenceKind::Xsi { "" } else { &parent };
    ReleasedCase {
        case: format!("{}:{}:{parent}/{subject}", survivor.name(), kind.name()),
        subject,
    }
}

impl<'g> Namer<'_, 'g> {
    fn leaves(&self, side: Side) -> Vec<(Pat, Symbol, &'g NameClass)> {
        let (grammar, pool) = (self.product.grammars[side], &self.product.derivers[side].pool);
        let leaf = |part| {
            pool.symbol(part).and_then(|symbol| Some((part, symbol, grammar.names_of(symbol)?)))
        };
        pool.parts_within(self.declared[side]).into_iter().filter_map(leaf).collect()
    }

    fn takers(&self, side: Side, name: &Name, is_child: bool) -> Vec<(Pat, Symbol, &'g NameClass)> {
        let mut leaves = self.leaves(side);
        leaves.retain(|&(leaf, symbol, names)| {
            names.contains(name)
                && symbol.element().is_some() == is_child
                && (!is_child || self.product.sizes[side][leaf].exists())
        });
        leaves
    }

    fn subject(&self, name: &Name, is_child: bool) -> String {
        let own = self.takers(self.survivor, name, is_child);
        let is_namesake = |other: &Name| other != name && other.to_string() == name.to_string();
        if !own.is_empty() && own.iter().all(|(.., names)| names.is_wildcard()) {
            wildcard(name)
        } else if self.takers(self.loser, name, is_child).is_empty()
            && self
                .leaves(self.loser)
                .iter()
                .any(|(.., names)| names.single().is_some_and(is_namesake))
        {
            name.expanded()
        } else {
            name.to_string()
        }
    }

    fn attribute(&self, name: &Name, value: &Literal) -> Named {
        let (subject, known) = (self.subject(name, false), self.takers(self.loser, name, false));
        let grammar = self.product.grammars[self.loser];
        let mut types = known
            .iter()
            .filter_map(|(_, symbol, _)| Some(&grammar[symbol.attribute()?].value.datatype));
        if known.is_empty() {
            (
                if name.is_xsi() && subject.ends_with('*') {
                    DifferenceKind::Xsi
                } else {
                    DifferenceKind::Attribute
                },
                subject,
            )
        } else if types.any(|datatype| datatype.accepts_literal(value)) {
            self.combination(name)
        } else if known.iter().any(|(.., names)| !names.is_wildcard()) {
            (DifferenceKind::Value, name.to_string())
        } else {
            (DifferenceKind::Value, subject)
        }
    }

    fn absent(&mut self, name: &Name) -> Named {
        match self.product.without_attributes(self.loser, self.declared[self.loser], |names| {
            names.single() == Some(name)
        }) {
            Pat::NOT_ALLOWED => (DifferenceKind::MissingAttribute, name.to_string()),
            _ => self.combination(name),
        }
    }

    /// Every attribute in the outermost of the loser's choices that ties `name` to others.
    fn combination(&self, name: &Name) -> Named {
        let (pool, grammar) =
            (&self.product.derivers[self.loser].pool, self.product.grammars[self.loser]);
        let declared = self.declared[self.loser];
        let choices = pool.parts_within(declared).into_iter().filter(|&part| {
            pool.has_attributes(part)
                && matches!(pool.shape(part), Shape::Choice(_))
                && (part != declared || self.scene.declarations[self.loser].len() <= 1)
        });
        let tied = choices
            .map(|choice| {
                pool.attributes(choice)
                    .into_iter()
                    .flat_map(|id| grammar[id].names.listed())
                    .collect::<BTreeSet<_>>()
            })
            .find(|names| {
                names.len() > 1 && names.contains(name) && !names.iter().any(|name| name.is_xsi())
            })
            .unwrap_or_else(|| [name].into());
        (
            DifferenceKind::Combination,
            tied.iter().map(|name| name.to_string()).collect::<Vec<_>>().join("+"),
        )
    }

    fn value(&mut self, text: &Literal) -> Named {
        let deriver = &mut self.product.derivers[self.loser];
        let before = deriver.pool.choice(&self.scene.before[self.loser]);
        let (expected, symbols) = (deriver.text_type(before), deriver.pool.symbols(before));
        let is_blank = xml::is_blank(&text.text);
        let kind = if expected == Type::empty() {
            if is_blank { DifferenceKind::WhiteSpace } else { DifferenceKind::Text }
        } else if symbols.iter().any(|symbol| symbol.data().is_some()) {
            DifferenceKind::Value
        } else if is_blank || symbols.contains(&Symbol::Text) {
            return self.missing(&[], None);
        } else {
            DifferenceKind::Text
        };
        (kind, String::new())
    }

    fn child(&mut self, name: &Name) -> Named {
        let subject = self.subject(name, true);
        let leaves = |name: &Name| {
            self.takers(self.loser, name, true)
                .into_iter()
                .map(|(leaf, ..)| leaf)
                .collect::<Leaves>()
        };
        let own = leaves(name);
        let is_alike =
            |other: &&Name| *other == name || (subject.ends_with('*') && leaves(other) == own);
        let count = self.scene.children.iter().filter(is_alike).count() as u64;
        let kind = if self.scene.is_document() {
            DifferenceKind::Root
        } else if own.is_empty() {
            DifferenceKind::Child
        } else if self.can_still_take(&self.scene.before[self.loser], name) {
            return self.missing(&[], Some(name));
        } else if count
            >= self.product.model(self.loser, self.declared[self.loser]).occurs(&own).most()
        {
            DifferenceKind::Repeat
        } else {
            DifferenceKind::Order
        };
        (kind, subject)
    }

    fn can_still_take(&self, patterns: &[Pat], name: &Name) -> bool {
        let mut elements = patterns
            .iter()
            .flat_map(|&pattern| self.product.derivers[self.loser].pool.elements(pattern));
        elements.any(|id| self.product.grammars[self.loser][id].names.contains(name))
    }

    /// The loser needs a child first: one of `among` if that has any, and one that leads on to `next`.
    fn missing(&mut self, among: &[ElementId], next: Option<&Name>) -> Named {
        let before = &self.scene.before[self.loser];
        let mut options = self.product.next_elements(self.loser, before);
        options.retain(|&id| {
            let rest = self.product.after(self.loser, before, Symbol::Element(id));
            is_alive(&rest)
                && (among.is_empty() || among.contains(&id))
                && next.is_none_or(|next| self.can_still_take(&rest, next))
        });
        let cheapest = self.product.cheapest(self.loser, before, &options);
        let grammar = self.product.grammars[self.loser];
        (
            DifferenceKind::MissingChild,
            cheapest.map_or("*".into(), |(id, _)| grammar[id].names.to_string()),
        )
    }
}

fn wildcard(name: &Name) -> String {
    if name.ns.starts_with(FOREIGN_NS) { "*".into() } else { format!("{{{}}}*", name.ns) }
}
