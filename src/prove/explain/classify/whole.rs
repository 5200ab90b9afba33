//! Both sides' declarations for one element, read as wholes.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use super::hunks::{ChildName, hunks};
use super::model::{Leaves, Model};
use crate::datatype::Type;
use crate::grammar::{Alphabet, ElementId, NameClass, Pat, Symbol, Wildcard};
use crate::prove::difference::{Declarations, Subject};
use crate::prove::product::Product;
use crate::side::{Pair, Side};
use crate::xml::{Literal, Name, XSI_NS};

/// What an element holds, broadly.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Holding {
    Nothing,
    Value(Type),
    Children,
    /// Text, and any children and attributes.
    Anything,
}

pub struct Leaf {
    pub pattern: Pat,
    pub symbol: Symbol,
    pub names: NameClass,
    /// The wildcard that it is, or is a part of.
    pub wildcard: Option<Wildcard>,
}

/// The children or the attributes that both sides declare.
pub struct Vocabulary {
    pub leaves: Pair<Vec<Leaf>>,
    alphabet: Alphabet,
}

pub struct Whole {
    /// Each side's attributes and content, with the xsi attributes settled.
    pub declared: Pair<Pat>,
    pub children: Vocabulary,
    pub attributes: Vocabulary,
    pub holdings: Pair<Holding>,
    hunks: OnceCell<Vec<FxHashSet<ChildName>>>,
}

impl Product<'_> {
    pub fn model(&mut self, side: Side, pattern: Pat) -> Model<'_> {
        self.size(side, pattern);
        Model { pool: &self.derivers[side].pool, sizes: &self.sizes[side], pattern }
    }

    /// What is left of `pattern` once it has this attribute.
    pub(super) fn with_attribute(
        &mut self,
        side: Side,
        pattern: Pat,
        name: &Name,
        value: Option<&Literal>,
    ) -> Pat {
        let (grammar, deriver) = (self.grammars[side], &mut self.derivers[side]);
        let takers = deriver.pool.attributes(pattern).into_iter().filter(|&id| {
            grammar[id].names.contains(name)
                && value.is_none_or(|value| grammar[id].value.datatype.accepts_literal(value))
        });
        deriver.derive_any(pattern, takers.map(Symbol::Attribute))
    }

    /// What is left of `pattern` if it may have none of the attributes that `is_barred` picks.
    pub fn without_attributes(
        &mut self,
        side: Side,
        pattern: Pat,
        is_barred: impl Fn(&NameClass) -> bool,
    ) -> Pat {
        let grammar = self.grammars[side];
        self.derivers[side].replace_attributes(pattern, &|symbol| {
            grammar.names_of(symbol).filter(|names| is_barred(names)).map(|_| Pat::NOT_ALLOWED)
        })
    }

    /// Whether a wildcard's declaration has no instance without xsi:type.
    pub fn needs_xsi(&mut self, side: Side, id: ElementId) -> bool {
        let declaration = &self.grammars[side][id];
        let is_xsi = |names: &NameClass| names.single().is_some_and(Name::is_xsi);
        declaration.names.is_wildcard()
            && self.without_attributes(side, declaration.content, is_xsi) == Pat::NOT_ALLOWED
    }

    /// The content of `pattern`, whatever its attributes.
    pub(super) fn content_of(&mut self, side: Side, pattern: Pat) -> Pat {
        self.derivers[side].replace_attributes(pattern, &|_| Some(Pat::EMPTY))
    }
}

impl Whole {
    /// `xsi` are the xsi attributes that the element has; it lacks all others but `undecided`.
    pub fn of(
        product: &mut Product,
        declarations: &Declarations,
        xsi: &[(Name, Literal)],
        undecided: Option<&Name>,
    ) -> Self {
        let contents = match declarations.both(Vec::is_empty) {
            true => product.start(),
            false => product.contents(declarations),
        };
        let declared = Pair::new(|side| {
            let all = product.derivers[side].pool.choice(&contents[side]);
            let given = xsi.iter().fold(all, |rest, (name, value)| {
                product.with_attribute(side, rest, name, Some(value))
            });
            product.without_attributes(side, given, |names| {
                names.single().is_some_and(|name| &*name.ns == XSI_NS && Some(name) != undecided)
            })
        });
        let children = Vocabulary::of(product, declared, |symbol| symbol.element().is_some());
        let attributes = Vocabulary::of(product, declared, |symbol| symbol.attribute().is_some());
        let holdings = Pair::new(|side| {
            let content = product.content_of(side, declared[side]);
            let text = product.derivers[side].text_type(content);
            let (own, is_open) = (&children.leaves[side], |leaf: &Leaf| leaf.wildcard.is_some());
            match own.is_empty() {
                true if text == Type::empty() || text == Type::blank() => Holding::Nothing,
                true => Holding::Value(text),
                false
                    if own.iter().all(is_open)
                        && text == Type::text()
                        && attributes.leaves[side].iter().any(is_open) =>
                {
                    Holding::Anything
                }
                false => Holding::Children,
            }
        });
        Self { declared, children, attributes, holdings, hunks: OnceCell::new() }
    }

    pub fn unread() -> Self {
        let [children, attributes] =
            [(); 2].map(|()| Vocabulary { leaves: Pair::default(), alphabet: Alphabet::default() });
        let (declared, holdings) = (Pair::new(|_| Pat::EMPTY), Pair::new(|_| Holding::Nothing));
        Self { declared, children, attributes, holdings, hunks: OnceCell::new() }
    }

    /// Whether the two sides give the element types that have nothing to do with each other.
    pub fn is_retyped(&self) -> bool {
        let names = Pair::new(|side| {
            let leaves = self.children.leaves[side].iter().chain(&self.attributes.leaves[side]);
            let named = leaves.filter(|leaf| leaf.wildcard.is_none());
            named.map(|leaf| &leaf.names).collect::<FxHashSet<_>>()
        });
        match (&self.holdings.reference, &self.holdings.candidate) {
            (Holding::Nothing, Holding::Children) | (Holding::Children, Holding::Nothing) => false,
            (Holding::Children, Holding::Children) => {
                names.reference.is_disjoint(&names.candidate)
                    && names.both(|own| !own.is_empty())
                    && names.iter().any(|own| own.len() > 1)
            }
            // A simple type against a complex one with other values.
            (Holding::Value(reference), Holding::Value(candidate)) => {
                reference != candidate && names.only(FxHashSet::is_empty).is_some()
            }
            (reference, candidate) => {
                std::mem::discriminant(reference) != std::mem::discriminant(candidate)
            }
        }
    }

    /// The names in the stretch around `child` that the sides write differently.
    pub fn hunk(&self, product: &mut Product, child: &Subject) -> Option<&FxHashSet<ChildName>> {
        let all = self.hunks.get_or_init(|| {
            let models = Pair::new(|side| {
                product.derivers[side].replace(self.declared[side], &|symbol| {
                    symbol.element().is_none().then_some(Pat::EMPTY)
                })
            });
            hunks(Pair::new(|side| (product.grammars[side], &product.derivers[side].pool)), models)
        });
        all.iter().find(|names| names.contains(&child.name().cloned()))
    }
}

impl Vocabulary {
    /// Leaves out the declarations that nothing can satisfy.
    fn of(product: &mut Product, declared: Pair<Pat>, is_kept: fn(Symbol) -> bool) -> Self {
        let leaves = Pair::new(|side| {
            product.size(side, declared[side]);
            let (grammar, pool) = (product.grammars[side], &product.derivers[side].pool);
            let leaf = |pattern: Pat| {
                let symbol = pool.symbol(pattern).filter(|&symbol| is_kept(symbol))?;
                let names = grammar.names_of(symbol)?.clone();
                let own = names
                    .is_wildcard()
                    .then(|| Wildcard { names: names.clone(), is_strict: false });
                let wildcard = grammar.writing.wildcards.get(&pattern).cloned().or(own);
                product.sizes[side][pattern].exists().then_some(Leaf {
                    pattern,
                    symbol,
                    names,
                    wildcard,
                })
            };
            pool.parts_within(declared[side]).into_iter().filter_map(leaf).collect::<Vec<_>>()
        });
        let alphabet = Alphabet::of(
            leaves
                .iter()
                .flatten()
                .map(|leaf| leaf.wildcard.as_ref().map_or(&leaf.names, |own| &own.names)),
        );
        Self { leaves, alphabet }
    }

    pub fn takers<'a>(
        &'a self,
        side: Side,
        name: &'a Name,
    ) -> impl Iterator<Item = &'a Leaf> + Clone {
        self.leaves[side].iter().filter(|leaf| leaf.names.contains(name))
    }

    pub fn is_named(&self, side: Side, name: &Name) -> bool {
        self.takers(side, name).any(|leaf| leaf.wildcard.is_none())
    }

    /// The leaves that declare `name`, or else the wildcards that take it.
    pub fn leaves_for(&self, side: Side, name: &Name) -> Leaves {
        let is_named = self.is_named(side, name);
        let fitting = self.takers(side, name).filter(|leaf| leaf.wildcard.is_none() == is_named);
        fitting.map(|leaf| leaf.pattern).collect()
    }

    /// The leaves that take `name` and no other.
    pub fn leaves_only_for(&self, side: Side, name: &Name) -> Leaves {
        let is_only = |leaf: &&Leaf| leaf.wildcard.is_none() && leaf.names.single() == Some(name);
        self.leaves[side].iter().filter(is_only).map(|leaf| leaf.pattern).collect()
    }

    /// The leaves that stand for `subject`, for which `example` is one name.
    pub fn leaves_of(&self, side: Side, subject: &Subject, example: &Name) -> Leaves {
        if subject.name().is_some() {
            return self.leaves_for(side, example);
        }
        let wildcards: Vec<_> =
            self.takers(side, example).flat_map(|leaf| &leaf.wildcard).collect();
        let is_part =
            |leaf: &&Leaf| leaf.wildcard.as_ref().is_some_and(|own| wildcards.contains(&own));
        self.leaves[side].iter().filter(is_part).map(|leaf| leaf.pattern).collect()
    }

    /// What to call `name`, which `side` takes.
    pub fn subject(&self, side: Side, name: &Name) -> Subject {
        let is_namesake = |leaf: &Leaf| {
            leaf.names
                .single()
                .is_some_and(|other| other != name && other.to_string() == name.to_string())
        };
        let other = side.other();
        match Side::BOTH.map(|side| self.is_named(side, name)) {
            [false, false] => self.unnamed(side, name),
            _ if self.takers(other, name).next().is_none()
                && self.leaves[other].iter().any(is_namesake) =>
            {
                Subject::Qualified(name.clone())
            }
            _ => Subject::Name(name.clone()),
        }
    }

    /// What to call `name`, which `side` takes through a wildcard: all of that, if the other has none.
    pub fn unnamed(&self, side: Side, name: &Name) -> Subject {
        let own = self.takers(side, name).find_map(|leaf| leaf.wildcard.as_ref());
        let mut theirs =
            self.leaves[side.other()].iter().flat_map(|leaf| &leaf.wildcard).peekable();
        let is_alone = theirs.peek().is_none();
        let is_mentioned = self.alphabet.mentioned.contains(name);
        // Two strict wildcards differ in a name that only one side declares.
        let is_undeclared = self.takers(side, name).any(|leaf| leaf.names.single().is_some())
            && self.takers(side.other(), name).next().is_none()
            && theirs.clone().any(|other| other.names.contains(name));
        // The other side's wildcard would take it, were it not declared abstract.
        let is_barred = self.takers(side.other(), name).next().is_none()
            && self.leaves[side.other()].iter().any(|leaf| {
                leaf.names.is_wildcard()
                    && leaf.wildcard.as_ref().is_some_and(|own| own.names.contains(name))
            });
        match own {
            Some(own) if is_undeclared && own.is_strict => Subject::Global(name.clone()),
            _ if is_undeclared || is_barred => Subject::Name(name.clone()),
            Some(own) if is_alone || (theirs.any(|other| other == own) && !is_mentioned) => {
                Subject::Wildcard(own.clone())
            }
            _ if is_mentioned => Subject::Name(name.clone()),
            _ if self.alphabet.names_namespace(&name.ns) => Subject::Namespace(name.ns.clone()),
            _ => Subject::Foreign,
        }
    }
}
