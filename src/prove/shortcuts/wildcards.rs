//! What a wildcard lets in is not read in full, though it is the whole schema once more.
//!
//! A lax wildcard's element takes every global element and every type. Where the other side has a
//! declaration or nothing, all that it does not take shows one and the same difference. So this
//! loses none: the search follows all that the other side takes, and one thing more.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::{Deriver, ElementId, Pat, Symbol};
use crate::prove::difference::Declarations;
use crate::prove::product::{Patterns, Product};
use crate::side::{Pair, Side};
use crate::xml::{Name, XSI_NS};

/// What is the same in all the elements that wildcards let in.
#[derive(Default)]
pub struct Wildcards {
    /// Joined grammars get no shortcut: what their halves take through wildcards can differ.
    are_joined: bool,
    next: FxHashMap<(Side, Vec<Pat>), Next>,
    variants: FxHashMap<(Side, Pat), Variants>,
    /// The contents that some element has begun.
    contents: FxHashSet<Pair<Pat>>,
}

struct Variants {
    /// The content with no xsi:type.
    plain: Pat,
    /// The leaf for each type that xsi:type can name.
    namers: BTreeMap<Name, Pat>,
}

/// The children that can come next, and those of them that take each name.
struct Next {
    elements: Vec<ElementId>,
    takers: FxHashMap<Name, Vec<ElementId>>,
}

/// The leaves for xsi:type in `content`, by the type that each names; none if one takes more than that.
fn namers(deriver: &Deriver, content: Pat) -> Option<BTreeMap<Name, Pat>> {
    let (grammar, pool) = (deriver.grammar, &deriver.pool);
    let attributes = pool
        .parts_within(content)
        .into_iter()
        .filter_map(|leaf| Some((leaf, &grammar[pool.symbol(leaf)?.attribute()?])));
    let mut namers = BTreeMap::new();
    for (leaf, own) in attributes.filter(|(_, own)| own.names.matches(XSI_NS, "type")) {
        own.names.single()?;
        namers.insert(own.value.datatype.sole_name()?.0.clone(), leaf).is_none().then_some(())?;
    }
    Some(namers)
}

fn variants(deriver: &mut Deriver, content: Pat) -> Variants {
    let Some(namers) = namers(deriver, content) else {
        return Variants { plain: content, namers: BTreeMap::new() };
    };
    let grammar = deriver.grammar;
    let barred = |symbol: Symbol| {
        grammar
            .names_of(symbol)
            .filter(|names| names.matches(XSI_NS, "type"))
            .map(|_| Pat::NOT_ALLOWED)
    };
    Variants { plain: deriver.replace_attributes(content, &barred), namers }
}

impl Wildcards {
    pub fn new(are_joined: bool) -> Self {
        Self { are_joined, ..Self::default() }
    }

    /// Whether another element has begun with these contents, and only wildcards let this one in.
    /// Only a constraint could then tell the two apart.
    pub fn is_read_elsewhere(
        &mut self,
        product: &Product,
        declarations: &Declarations,
        contents: &Patterns,
    ) -> bool {
        declarations.both(|own| own.len() == 1)
            && !self.contents.insert(Pair::new(|side| contents[side][0]))
            && Side::BOTH.into_iter().all(|side| product.is_undeclared(declarations, side))
    }

    /// Where one side alone has a wildcard next, one of the global elements in it speaks for all.
    pub fn thin_out(
        &self,
        product: &Product,
        patterns: &Patterns,
        elements: &Declarations,
        names: &mut Vec<(Name, Declarations)>,
    ) {
        let grammars = product.grammars;
        let has_wildcard = Pair::new(|side| {
            elements[side].iter().any(|&id| grammars[side][id].names.is_wildcard())
        });
        let Some(side) = has_wildcard.only(|&has| has).filter(|_| !self.are_joined) else {
            return;
        };
        let pool = &product.derivers[side].pool;
        let next = patterns[side].iter().flat_map(|&own| pool.first_parts(own));
        let written = next.filter(|leaf| !grammars[side].writing.wildcards.contains_key(leaf));
        let written: FxHashSet<ElementId> =
            written.filter_map(|leaf| pool.symbol(leaf)?.element()).collect();
        let is_spread =
            |id: &ElementId| !written.contains(id) && !grammars[side][*id].names.is_wildcard();
        let mut has_one = false;
        names.retain(|(_, takers)| {
            !(takers[side.other()].is_empty()
                && takers[side].iter().all(is_spread)
                && std::mem::replace(&mut has_one, true))
        });
    }

    fn undeclared_side(&self, product: &Product, own: &Declarations) -> Option<Side> {
        let is_undeclared = |side: &Side| {
            own[*side].iter().all(|&id| product.grammars[*side][id].names.is_wildcard())
        };
        Pair::new(|side| side).only(is_undeclared).filter(|_| !self.are_joined)
    }

    /// The contents to read. An undeclared side keeps the types that the other can have, and one more.
    pub fn contents_to_read(
        &mut self,
        product: &mut Product,
        declarations: &Declarations,
    ) -> Patterns {
        let mut contents = product.contents(declarations);
        let Some(open) = self.undeclared_side(product, declarations) else { return contents };
        let other = &product.derivers[open.other()];
        let Some(shared) = contents[open.other()]
            .iter()
            .map(|&own| namers(other, own))
            .collect::<Option<Vec<_>>>()
        else {
            return contents;
        };
        let shared: BTreeSet<Name> = shared.into_iter().flat_map(BTreeMap::into_keys).collect();
        contents[open] = product.map_side(open, &contents[open], |deriver, content| {
            let Variants { plain, namers } =
                self.variants.entry((open, content)).or_insert_with(|| variants(deriver, content));
            let one_more = namers.keys().find(|name| !shared.contains(*name));
            let mut kept = vec![*plain];
            for &leaf in shared.iter().chain(one_more).filter_map(|name| namers.get(name)) {
                let rest = deriver.derive_any(content, deriver.pool.symbol(leaf));
                kept.push(deriver.pool.group(&[leaf, rest]));
            }
            deriver.pool.choice(&kept)
        });
        contents
    }

    /// The children to read, if one side is undeclared and the other names all that it can take next.
    pub fn children_beside(
        &mut self,
        product: &mut Product,
        declarations: &Declarations,
        patterns: &Patterns,
    ) -> Option<Vec<(Name, Declarations)>> {
        let open = self.undeclared_side(product, declarations)?;
        let (grammars, mut declared) = (product.grammars, Declarations::default());
        declared[open.other()] = product.next_elements(open.other(), &patterns[open.other()]);
        if declared[open.other()].iter().any(|&id| grammars[open.other()][id].names.is_wildcard()) {
            return None;
        }
        let mut children = product.children(&declared);
        let Next { elements, takers } =
            self.next.entry((open, patterns[open].clone())).or_insert_with(|| Next {
                elements: product.next_elements(open, &patterns[open]),
                takers: FxHashMap::default(),
            });
        let names = |id: ElementId| &grammars[open][id].names;
        let mut examples = elements.iter().filter_map(|&id| names(id).example());
        let one_more = examples.find(|name| children.iter().all(|(own, _)| own != name));
        children.extend(one_more.map(|name| (name, Declarations::default())));
        for (name, competing) in &mut children {
            let all = || elements.iter().copied().filter(|&id| names(id).contains(name)).collect();
            competing[open].clone_from(takers.entry(name.clone()).or_insert_with(all));
        }
        Some(children)
    }
}
