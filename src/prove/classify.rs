//! Says what kind of difference a step is, and which lines of the schemas are behind it.

use std::collections::BTreeSet;

use super::cause::{Cause, Kind};
use super::product::{Declarations, Patterns, Product, is_alive};
use crate::datatype::Type;
use crate::grammar::{ElementId, NameClass, Pat, Pool, Shape, Symbol};
use crate::side::{Pair, Side};
use crate::words;
use crate::xml::{self, Literal, Name, XSI_NS};

#[derive(Clone, Copy)]
pub enum Event<'a> {
    Attribute(&'a Name, &'a Literal),
    Absent(&'a Name),
    NoMoreAttributes,
    /// The whole content, with no children.
    Value(&'a Literal),
    Text(&'a Literal),
    /// A child, and the survivor's declaration for it.
    Child(&'a Name, ElementId),
    NoMoreOf(&'a Declarations),
    End,
}

pub type EventKey = (u8, Option<Name>, Option<ElementId>);

impl Event<'_> {
    pub fn key(self) -> EventKey {
        match self {
            Self::Attribute(name, _) => (0, Some(name.clone()), None),
            Self::Absent(name) => (1, Some(name.clone()), None),
            Self::Child(name, _) => (2, Some(name.clone()), None),
            Self::NoMoreOf(block) => (3, None, block.iter().flatten().next().copied()),
            Self::Value(_) | Self::Text(_) => (4, None, None),
            Self::NoMoreAttributes | Self::End => (5, None, None),
        }
    }
}

/// The element in which a step is taken. The document itself has no declarations.
pub struct Scene<'a> {
    pub name: &'a Name,
    /// None for a root.
    pub parent: Option<&'a Name>,
    pub declarations: &'a Declarations,
    pub before: &'a Patterns,
    pub attributes: &'a [(Name, String)],
    pub children: &'a [Name],
}

struct Inquiry<'a, 'g> {
    product: &'a mut Product<'g>,
    scene: &'a Scene<'a>,
    survivor: Side,
    loser: Side,
    /// Each side's whole content, as one pattern.
    declared: Pair<Pat>,
}

impl Product<'_> {
    pub fn classify(&mut self, scene: &Scene, survivor: Side, event: Event) -> Cause {
        let xsi_type = NameClass::Name(Name::new(XSI_NS, "type"));
        let is_retyped = scene.attributes.iter().any(|(name, _)| xsi_type.contains(name));
        let contents = if scene.declarations.both(Vec::is_empty) {
            self.start()
        } else {
            self.contents(scene.declarations)
        };
        let declared = Pair::new(|side| {
            let deriver = &mut self.derivers[side];
            let (grammar, all) = (deriver.grammar, deriver.pool.choice(&contents[side]));
            deriver.replace_attributes(all, &|symbol| {
                (!is_retyped && grammar.names_of(symbol) == Some(&xsi_type))
                    .then_some(Pat::NOT_ALLOWED)
            })
        });
        Inquiry { product: self, scene, survivor, loser: survivor.other(), declared }
            .classify(event)
    }
}

impl Inquiry<'_, '_> {
    fn classify(&mut self, event: Event) -> Cause {
        let is_undeclared = Pair::new(|side| self.is_undeclared(side));
        match event {
            Event::Absent(name) if name.is(XSI_NS, "type") && is_undeclared[self.loser] => {
                let kind = if self.scene.parent.is_some() { Kind::Child } else { Kind::Root };
                let subject = if is_undeclared[self.survivor] {
                    wildcard(self.scene.name)
                } else {
                    self.scene.name.to_string()
                };
                Cause {
                    parent: self.scene.parent.map(Name::to_string).unwrap_or_default(),
                    ..self.cause(kind, subject)
                }
            }
            Event::Attribute(name, _) | Event::Absent(name)
                if name.is_xsi()
                    && (&*name.local != "nil" || is_undeclared.iter().any(|&is| is)) =>
            {
                self.cause(Kind::Xsi, name)
            }
            _ if is_undeclared[self.survivor]
                && !is_undeclared[self.loser]
                && self.scene.attributes.iter().any(|(name, _)| name.is_xsi()) =>
            {
                self.cause(Kind::Xsi, "xsi:type")
            }
            _ if is_undeclared[self.survivor] && !is_undeclared[self.loser] => {
                self.cause(Kind::Unchecked, "")
            }
            Event::Attribute(name, value) => self.attribute(name, value),
            Event::Absent(name) => self.absent(name),
            Event::NoMoreAttributes => self.cause(Kind::MissingAttribute, "*"),
            Event::Value(text) => self.value(text),
            Event::Text(_) => self.cause(Kind::Text, ""),
            Event::Child(name, id) => self.child(name, id),
            Event::NoMoreOf(block) => self.missing(&block[self.loser], None),
            Event::End => self.missing(&[], None),
        }
    }

    fn is_undeclared(&self, side: Side) -> bool {
        let declarations = &self.scene.declarations[side];
        !declarations.is_empty()
            && declarations.iter().all(|&id| self.product.grammars[side][id].names.is_wildcard())
    }

    fn pool(&self, side: Side) -> &Pool {
        &self.product.derivers[side].pool
    }

    /// A cause that cites the element's own declarations.
    fn cause(&self, kind: Kind, subject: impl ToString) -> Cause {
        let sites = Pair::new(|side| {
            let grammar = self.product.grammars[side];
            let own = self.scene.declarations[side].iter().map(|&id| &grammar[id].site);
            if own.len() == 0 { vec![grammar.start_site.clone()] } else { own.cloned().collect() }
        });
        let names = Side::BOTH.into_iter().flat_map(|side| {
            self.scene.declarations[side]
                .iter()
                .map(move |&id| &self.product.grammars[side][id].names)
        });
        let parent = names
            .min_by_key(|names| (names.is_wildcard(), names.listed().len()))
            .map(NameClass::to_string)
            .unwrap_or_default();
        let (grammar, own) =
            (self.product.grammars[self.loser], &self.scene.declarations[self.loser]);
        let depends_on_place = grammar
            .element_ids()
            .any(|id| grammar[id].names.single() == Some(self.scene.name) && !own.contains(&id));
        Cause {
            accepted_by: self.survivor,
            kind,
            subject: subject.to_string(),
            parent,
            detail: String::new(),
            example: String::new(),
            depends_on_place,
            sites,
        }
    }

    /// A cause that cites `leaves` on each side that has any.
    fn citing(&self, kind: Kind, subject: impl ToString, leaves: &Pair<Vec<Pat>>) -> Cause {
        let mut cause = self.cause(kind, subject);
        for side in Side::BOTH.into_iter().filter(|&side| !leaves[side].is_empty()) {
            cause.sites[side] = leaves[side]
                .iter()
                .filter_map(|&leaf| self.product.grammars[side].site(leaf).cloned())
                .collect();
        }
        cause
    }

    fn leaves(&self, keep: impl Fn(Symbol, Option<&NameClass>) -> bool) -> Pair<Vec<Pat>> {
        Pair::new(|side| {
            let is_kept = |&part: &Pat| {
                self.pool(side).symbol(part).is_some_and(|symbol| {
                    keep(symbol, self.product.grammars[side].names_of(symbol))
                })
            };
            self.pool(side).parts_within(self.declared[side]).into_iter().filter(is_kept).collect()
        })
    }

    fn attribute_leaves(&self, name: &Name) -> Pair<Vec<Pat>> {
        self.leaves(|symbol, names| {
            symbol.attribute().is_some() && names.is_some_and(|names| names.contains(name))
        })
    }

    /// Leaves out the declarations that no element can satisfy.
    fn element_leaves(&self, name: &Name) -> Pair<Vec<Pat>> {
        let mut leaves = self.leaves(|symbol, names| {
            symbol.element().is_some() && names.is_some_and(|names| names.contains(name))
        });
        Side::BOTH
            .into_iter()
            .for_each(|side| leaves[side].retain(|&leaf| self.product.sizes[side][leaf].exists()));
        leaves
    }

    /// How to call `name`: by its wildcard if that is all that the survivor has for it, and with
    /// its namespace if the loser has the same local name in another.
    fn subject(&self, name: &Name, leaves: &Pair<Vec<Pat>>) -> String {
        let names = |&leaf: &Pat| {
            self.pool(self.survivor)
                .symbol(leaf)
                .and_then(|symbol| self.product.grammars[self.survivor].names_of(symbol))
        };
        let has_namesake = |_, names: Option<&NameClass>| {
            names.and_then(NameClass::single).is_some_and(|other| {
                other.local == name.local && other.to_string() == name.to_string() && other != name
            })
        };
        if !leaves[self.survivor].is_empty()
            && leaves[self.survivor].iter().filter_map(names).all(NameClass::is_wildcard)
        {
            wildcard(name)
        } else if leaves[self.loser].is_empty() && !self.leaves(has_namesake)[self.loser].is_empty()
        {
            name.expanded()
        } else {
            name.to_string()
        }
    }

    fn attribute(&mut self, name: &Name, value: &Literal) -> Cause {
        let leaves = self.attribute_leaves(name);
        let subject = self.subject(name, &leaves);
        let grammar = self.product.grammars[self.loser];
        let known: Vec<_> = leaves[self.loser]
            .iter()
            .filter_map(|&leaf| self.pool(self.loser).symbol(leaf)?.attribute())
            .collect();
        let mut open = known.clone();
        open.retain(|&id| {
            is_alive(&self.product.after(
                self.loser,
                &self.scene.before[self.loser],
                Symbol::Attribute(id),
            ))
        });
        if known.is_empty() {
            return self.citing(
                if name.is_xsi() && subject.ends_with('*') { Kind::Xsi } else { Kind::Attribute },
                subject,
                &leaves,
            );
        }
        if known.iter().any(|&id| grammar[id].value.datatype.accepts_literal(value)) {
            return self.combination(name, "with", &leaves);
        }
        let is_named = known.iter().any(|&id| !grammar[id].names.is_wildcard());
        let subject = if is_named { name.to_string() } else { subject };
        let expected = Type::union(
            if open.is_empty() { known } else { open }
                .into_iter()
                .map(|id| grammar[id].value.datatype.clone()),
        );
        Cause {
            detail: expected.to_string(),
            example: value.text.clone(),
            ..self.citing(Kind::Value, subject, &leaves)
        }
    }

    fn absent(&mut self, name: &Name) -> Cause {
        let leaves = self.attribute_leaves(name);
        let grammar = self.product.grammars[self.loser];
        let barred = |symbol| {
            (grammar.names_of(symbol).and_then(NameClass::single) == Some(name))
                .then_some(Pat::NOT_ALLOWED)
        };
        match self.product.derivers[self.loser]
            .replace_attributes(self.declared[self.loser], &barred)
        {
            Pat::NOT_ALLOWED => self.citing(Kind::MissingAttribute, name, &leaves),
            _ => self.combination(name, "without", &leaves),
        }
    }

    /// The subject is every attribute in the outermost of the loser's choices that ties `name` to others.
    fn combination(&self, name: &Name, link: &str, leaves: &Pair<Vec<Pat>>) -> Cause {
        let (pool, grammar) = (self.pool(self.loser), self.product.grammars[self.loser]);
        let choices = pool.parts_within(self.declared[self.loser]).into_iter().filter(|&part| {
            pool.has_attributes(part) && matches!(pool.shape(part), Shape::Choice(_))
        });
        let is_whole = |choice: Pat| {
            choice == self.declared[self.loser] && self.scene.declarations[self.loser].len() > 1
        };
        let mut sets = choices.filter(|&choice| !is_whole(choice)).map(|choice| {
            pool.attributes(choice)
                .into_iter()
                .flat_map(|id| grammar[id].names.listed())
                .collect::<BTreeSet<_>>()
        });
        let tied = sets
            .find(|names| {
                names.len() > 1 && names.contains(name) && !names.iter().any(|name| name.is_xsi())
            })
            .unwrap_or_else(|| [name].into());
        // Where an attribute is declared more than once, its value is part of the combination.
        let spell = |(other, value): &(Name, String)| match self.attribute_leaves(other)[self.loser]
            .len()
        {
            2.. => format!("`{other}` as {}", words::quoted(value)),
            _ => format!("`{other}`"),
        };
        let present: Vec<String> = self
            .scene
            .attributes
            .iter()
            .filter(|(other, _)| tied.len() == 1 || tied.contains(other))
            .map(spell)
            .collect();
        let absent = tied.iter().filter(|&&other| other != name).map(|other| format!("`{other}`"));
        let example = match (present.is_empty(), link) {
            (false, _) => format!("{} {link} `{name}`", words::and(present)),
            (true, "with") if tied.len() > 1 => format!("`{name}` without {}", words::or(absent)),
            (true, "with") => format!("`{name}` alone"),
            (true, _) => format!("no {}", words::or(absent.chain([format!("`{name}`")]))),
        };
        let all = self.leaves(|symbol, names| {
            symbol.attribute().is_some()
                && names.and_then(NameClass::single).is_some_and(|own| tied.contains(own))
        });
        let subject = tied.iter().map(|name| name.to_string()).collect::<Vec<_>>().join("+");
        Cause {
            example,
            ..self.citing(Kind::Combination, subject, if tied.len() > 1 { &all } else { leaves })
        }
    }

    fn value(&mut self, text: &Literal) -> Cause {
        let deriver = &mut self.product.derivers[self.loser];
        let before = deriver.pool.choice(&self.scene.before[self.loser]);
        let (expected, symbols) = (deriver.text_type(before), deriver.pool.symbols(before));
        let leaves = self.leaves(|symbol, _| symbol.data().is_some());
        let is_blank = xml::is_blank(&text.text);
        if expected == Type::empty() {
            self.citing(if is_blank { Kind::WhiteSpace } else { Kind::Text }, "", &leaves)
        } else if symbols.iter().any(|symbol| symbol.data().is_some()) {
            Cause {
                detail: expected.to_string(),
                example: text.text.clone(),
                ..self.citing(Kind::Value, "", &leaves)
            }
        } else if is_blank || symbols.contains(&Symbol::Text) {
            self.missing(&[], None)
        } else {
            self.citing(Kind::Text, "", &leaves)
        }
    }

    fn child(&mut self, name: &Name, id: ElementId) -> Cause {
        let mut leaves = self.element_leaves(name);
        let subject = self.subject(name, &leaves);
        if self.needs_xsi(id) {
            return Cause { parent: "*".into(), ..self.cause(Kind::Xsi, "xsi:type") };
        }
        if self.scene.declarations.both(Vec::is_empty) {
            return self.citing(
                Kind::Root,
                subject,
                &Pair::new(
                    |side| if side == self.loser { Vec::new() } else { leaves[side].clone() },
                ),
            );
        }
        if leaves[self.loser].is_empty() {
            if subject.ends_with('*') {
                leaves[self.loser] = std::mem::take(
                    &mut self.leaves(|symbol, names| {
                        symbol.element().is_some() && names.is_some_and(NameClass::is_wildcard)
                    })[self.loser],
                );
            }
            return self.citing(Kind::Child, subject, &leaves);
        }
        if self.can_still_take(&self.scene.before[self.loser], name) {
            return self.missing(&[], Some(name));
        }
        let most = self.most_occurrences(
            self.declared[self.loser],
            &leaves[self.loser],
            &mut Default::default(),
        );
        let alike = |other: &&Name| {
            *other == name
                || (subject.ends_with('*')
                    && self.element_leaves(other)[self.loser] == leaves[self.loser])
        };
        if self.scene.children.iter().filter(alike).count() as u64 >= most {
            let detail = if most == 1 { "once".into() } else { format!("{most} times") };
            return Cause {
                detail,
                ..self.citing(Kind::Repeat, subject, &self.with_repeats(leaves))
            };
        }
        let example = self
            .scene
            .children
            .last()
            .map(|last| format!("after <{last}>"))
            .unwrap_or_else(|| "first".into());
        Cause { example, ..self.citing(Kind::Order, subject, &self.with_repeats(leaves)) }
    }

    /// Whether the survivor's declaration has no instance without xsi:type.
    fn needs_xsi(&mut self, id: ElementId) -> bool {
        let grammar = self.product.grammars[self.survivor];
        let barred = |symbol| {
            grammar
                .names_of(symbol)
                .and_then(NameClass::single)
                .filter(|name| name.is_xsi())
                .map(|_| Pat::NOT_ALLOWED)
        };
        grammar[id].names.is_wildcard()
            && self.product.derivers[self.survivor].replace_attributes(grammar[id].content, &barred)
                == Pat::NOT_ALLOWED
    }

    fn can_still_take(&self, patterns: &[Pat], name: &Name) -> bool {
        patterns
            .iter()
            .flat_map(|&pattern| self.pool(self.loser).elements(pattern))
            .any(|id| self.product.grammars[self.loser][id].names.contains(name))
    }

    /// The loser needs a child first: one of `among` if that has any, and one that leads on to `next`.
    fn missing(&mut self, among: &[ElementId], next: Option<&Name>) -> Cause {
        let before = &self.scene.before[self.loser];
        let mut options = self.product.next_elements(self.loser, before);
        options.retain(|&id| {
            let rest = self.product.after(self.loser, before, Symbol::Element(id));
            (among.is_empty() || among.contains(&id))
                && next.is_none_or(|next| self.can_still_take(&rest, next))
        });
        let grammar = self.product.grammars[self.loser];
        let Some((names, name)) = self
            .product
            .cheapest(self.loser, before, &options)
            .and_then(|(id, _)| Some((&grammar[id].names, grammar[id].names.example()?)))
        else {
            return self.cause(Kind::MissingChild, "*");
        };
        let example =
            match (self.scene.children.iter().filter(|&child| names.contains(child)).count(), next)
            {
                (0, Some(next)) => format!("before <{next}>"),
                (0, None) => String::new(),
                (count, _) => format!("beyond the first {count}"),
            };
        Cause {
            example,
            ..self.citing(Kind::MissingChild, names, &self.with_repeats(self.element_leaves(&name)))
        }
    }

    /// Adds the innermost repetition around each side's first leaf, which is where the count is written.
    fn with_repeats(&self, mut leaves: Pair<Vec<Pat>>) -> Pair<Vec<Pat>> {
        for side in Side::BOTH {
            let (pool, first) = (self.pool(side), leaves[side].first().copied());
            let is_around = |&part: &Pat| {
                matches!(pool.shape(part), Shape::Repeat(..))
                    && first.is_some_and(|leaf| pool.parts_within(part).contains(&leaf))
            };
            leaves[side].splice(
                0..0,
                pool.parts_within(self.declared[side]).into_iter().filter(is_around).min(),
            );
        }
        leaves
    }

    fn most_occurrences(
        &self,
        pattern: Pat,
        leaves: &[Pat],
        known: &mut rustc_hash::FxHashMap<Pat, u64>,
    ) -> u64 {
        if let Some(&most) = known.get(&pattern) {
            return most;
        }
        let shape = self.pool(self.loser).shape(pattern);
        let parts =
            shape.parts().into_iter().map(|part| self.most_occurrences(part, leaves, known));
        let most = match shape {
            Shape::Leaf(..) => leaves.contains(&pattern).into(),
            Shape::Choice(_) => parts.max().unwrap_or(0),
            Shape::Repeat(_, _, max) => parts.fold(max.unwrap_or(u64::MAX), u64::saturating_mul),
            _ => parts.fold(0, u64::saturating_add),
        };
        known.insert(pattern, most);
        most
    }
}

fn wildcard(name: &Name) -> String {
    if name.ns.starts_with(crate::grammar::FOREIGN_NS) {
        "*".into()
    } else {
        format!("{{{}}}*", name.ns)
    }
}
