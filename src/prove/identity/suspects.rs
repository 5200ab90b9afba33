//! The checks that one side could fail on a document which the other accepts.
//!
//! A check is cleared if the other side has one that is as strict, and all that it can see means
//! the same on both sides. Each side's checks are cleared apart, so a side that only adds checks
//! leaves only one direction open.

use std::collections::BTreeSet;

use crate::datatype::Role;
use crate::grammar::{
    Constraint, ConstraintKind, ElementId, Grammar, IdRules, NameClass, Path, Place, Symbol, end_of,
};
use crate::instance::ValuePath;
use crate::prove::budget::BUDGET;
use crate::prove::product::Product;
use crate::prove::rule::{How, Rule};
use crate::prove::search::{Clash, DOCUMENT, NodeId, Searched, meaning_of};
use crate::side::{Pair, Side};
use crate::source::Site;
use crate::xml::{Literal, Name};

pub struct Suspect<'g> {
    /// The side that may accept more.
    pub accepted_by: Side,
    pub rule: Rule,
    pub constraint: Option<&'g Constraint>,
    pub sites: Pair<Vec<Site>>,
    /// The constraint's holder, or the element with the identifier.
    pub node: NodeId,
    /// The element that the sides see differently, and a value that both take there.
    pub aim: Option<(NodeId, Option<Literal>)>,
}

/// The nodes of a finished search, as paths see them.
struct Sight<'e, 'g> {
    searched: &'e Searched<'g>,
    grammars: Pair<&'g Grammar>,
    children: Vec<Vec<(NameClass, NodeId)>>,
}

/// One element's declarations, and the side whose check is in question.
#[derive(Clone, Copy)]
struct Holder {
    node: NodeId,
    side: Side,
    declarations: Pair<ElementId>,
}

pub fn suspects<'g>(searched: &mut Searched<'g>) -> Vec<Suspect<'g>> {
    let mut suspects = identifier_suspects(searched);
    if searched.product.grammars.iter().any(|grammar| grammar.has_constraints()) {
        let sight = Sight::of(searched);
        for node in 0..searched.graph.nodes().len() {
            for holder in Side::BOTH.into_iter().flat_map(|side| sight.holders(node, side)) {
                let own = &sight.grammars[holder.side][holder.declarations[holder.side]];
                suspects.extend(own.constraints.iter().flat_map(|own| sight.suspects(holder, own)));
            }
        }
    }
    suspects
}

fn identifier_suspects<'g>(searched: &mut Searched<'g>) -> Vec<Suspect<'g>> {
    let has_role = |clash: &Clash| clash.types.iter().flatten().any(|own| own.has_role());
    if !searched.clashes.by_node.values().flatten().any(has_role) {
        return Vec::new();
    }
    let has_references = Side::BOTH.into_iter().all(|side| can_refer(&mut searched.product, side));
    let mut suspects = Vec::new();
    for (&node, clashes) in &searched.clashes.by_node {
        for Clash { unlike, sites, types, sample } in clashes.iter().filter(|clash| has_role(clash))
        {
            let roles = Pair::new(|side| meaning_of(types[side].as_ref()).roles());
            let checks = |side: Side| roles[side].iter().any(Option::is_some);
            let can_fail = |side: Side| match &unlike.how {
                How::Types(_) if roles.reference == roles.candidate && roles[side].len() == 1 => {
                    false
                }
                // An ID is a check, and also what another check needs.
                How::Types(_) => {
                    checks(side)
                        || (has_references && roles[side.other()].contains(&Some(Role::Id)))
                }
                How::Defaults(_) => checks(side),
                How::SecondId => searched.product.grammars[side].id_rules == IdRules::Xsd,
                How::Nillable(_) | How::Skipped(_) => false,
            };
            suspects.extend(Side::BOTH.into_iter().filter(|&side| can_fail(side)).map(|side| {
                Suspect {
                    accepted_by: side.other(),
                    rule: Rule::Identifier(unlike.clone()),
                    constraint: None,
                    sites: Pair::new(|side| vec![sites[side].clone()]),
                    node,
                    aim: Some((node, sample.clone())),
                }
            }));
        }
    }
    suspects
}

/// Whether any document of `side` holds a reference to an ID.
fn can_refer(product: &mut Product, side: Side) -> bool {
    let (grammar, (routes, _)) = (product.grammars[side], product.structural_routes(side));
    grammar.pool.starting_at(0).filter(|&leaf| routes.size_around(leaf).exists()).any(|leaf| {
        let datatype = match grammar.pool.symbol(leaf) {
            Some(Symbol::Attribute(id)) => &grammar[id].value.datatype,
            Some(Symbol::Data(id)) => &grammar[id].datatype,
            _ => return false,
        };
        datatype.has_role() && datatype.meaning().roles().contains(&Some(Role::IdRef))
    })
}

impl<'e, 'g> Sight<'e, 'g> {
    fn of(searched: &'e Searched<'g>) -> Self {
        let grammars = searched.product.grammars;
        let mut children = vec![Vec::new(); searched.graph.nodes().len()];
        for (child, node) in searched.graph.nodes().iter().enumerate() {
            let classes = Pair::new(|side| {
                Vec::from_iter(
                    node.declarations[side].iter().map(|&id| grammars[side][id].names.clone()),
                )
            });
            let single = classes.iter().flatten().find(|names| names.single().is_some()).cloned();
            let names = match single {
                Some(name) => name,
                None => NameClass::Choice(classes.reference)
                    .intersect(NameClass::Choice(classes.candidate)),
            };
            let parents = node.parents.iter().map(|(state, _)| searched.graph.node_of(*state));
            for parent in parents.collect::<BTreeSet<_>>() {
                children[parent].push((names.clone(), child));
            }
        }
        Self { searched, grammars, children }
    }

    fn holders(&self, node: NodeId, side: Side) -> Vec<Holder> {
        let mut pairs = BTreeSet::new();
        for &outcome in &self.searched.graph.node(node).outcomes {
            let matched = self.searched.graph.matched(outcome);
            for &reference in &matched.reference {
                pairs.extend(
                    matched.candidate.iter().map(|&candidate| Pair { reference, candidate }),
                );
            }
        }
        pairs.into_iter().map(|declarations| Holder { node, side, declarations }).collect()
    }

    fn reached(&self, from: NodeId, path: &Path) -> Vec<NodeId> {
        let trails = path.trails(from, |node| self.children[node].clone());
        trails.map(|trail| end_of(from, &trail)).collect()
    }

    fn constraints(&self, holder: Holder, side: Side) -> &'g [Constraint] {
        &self.grammars[side][holder.declarations[side]].constraints
    }

    fn suspects(&self, holder: Holder, constraint: &'g Constraint) -> Vec<Suspect<'g>> {
        let (grammar, id) = (self.grammars[holder.side], holder.declarations[holder.side]);
        if grammar.selects_within(id, &constraint.selector, &[]) {
            return Vec::new();
        }
        let suspect = |seen: Option<(NodeId, &Clash)>| Suspect {
            accepted_by: holder.side.other(),
            rule: Rule::Constraint {
                name: constraint.name.clone(),
                kind: constraint.kind.clone(),
                selector: constraint.selector.clone(),
                fields: constraint.fields.clone(),
                reads: seen.map(|(node, clash)| {
                    (self.searched.graph.node(node).name.clone(), clash.unlike.clone())
                }),
            },
            constraint: Some(constraint),
            sites: Pair::new(|side| {
                let stated =
                    self.constraints(holder, side).iter().find(|own| own.name == constraint.name);
                let own = stated
                    .map_or(&self.grammars[side][holder.declarations[side]].site, |own| &own.site);
                seen.map(|(_, clash)| &clash.sites[side])
                    .into_iter()
                    .chain([own])
                    .cloned()
                    .collect()
            }),
            node: holder.node,
            aim: seen.map(|(node, clash)| (node, clash.sample.clone())),
        };
        let as_strict = self
            .constraints(holder, holder.side.other())
            .iter()
            .filter(|other| grammar.selects_within(id, &constraint.selector, &other.selector))
            .find_map(|other| match (&constraint.kind, &other.kind) {
                (ConstraintKind::KeyRef(key), ConstraintKind::KeyRef(theirs)) => {
                    let is_alike = field_sets(constraint) == field_sets(other);
                    is_alike.then(|| self.clashes_in_table(holder, key, theirs))?
                }
                (ConstraintKind::KeyRef(_), _) | (_, ConstraintKind::KeyRef(_)) => None,
                _ => self.follows_from(holder, constraint, other).then(Vec::new),
            })
            .or_else(|| {
                let implies = |other: &Constraint| {
                    let refers = |own: &Constraint| matches!(own.kind, ConstraintKind::KeyRef(_));
                    !refers(constraint)
                        && !refers(other)
                        && self.follows_from(holder, constraint, other)
                };
                self.is_checked_above(
                    holder,
                    &constraint.selector,
                    &implies,
                    BUDGET.constraint_ancestors,
                )
                .then(Vec::new)
            });
        let Some(mut seen) = as_strict else { return vec![suspect(None)] };
        seen.extend(self.clashes_seen(holder, constraint, Use::Checked));
        let mut known = BTreeSet::new();
        seen.retain(|&(_, clash)| known.insert(std::ptr::from_ref(clash)));
        seen.into_iter().map(Some).map(suspect).collect()
    }

    /// Whether, wherever `holder` stands, the other side has a constraint on an ancestor that selects
    /// all that `selector` does and `implies` the check. What differs in a whole differs in each part.
    fn is_checked_above(
        &self,
        holder: Holder,
        selector: &[Path],
        implies: &dyn Fn(&Constraint) -> bool,
        levels: usize,
    ) -> bool {
        let Holder { node, side, declarations } = holder;
        let grammar = self.grammars[side];
        let from_parent = |path: &Path| {
            // A path that starts at any depth finds from the parent all that it did, and more.
            let step = (!path.from_any_depth).then(|| grammar[declarations[side]].names.clone());
            Path {
                children: step.into_iter().chain(path.children.clone()).collect(),
                ..path.clone()
            }
        };
        let selector = Vec::from_iter(selector.iter().map(from_parent));
        let is_checked = |parent: Holder| {
            let covers = |other: &Constraint| {
                implies(other)
                    && grammar.selects_within(parent.declarations[side], &selector, &other.selector)
            };
            self.constraints(parent, side.other()).iter().any(covers)
                || self.is_checked_above(parent, &selector, implies, levels - 1)
        };
        let states = self.searched.graph.node(node).parents.iter();
        let parents =
            BTreeSet::from_iter(states.map(|(state, _)| self.searched.graph.node_of(*state)));
        let is_within_a_check = |parent: NodeId| {
            let holders = self.holders(parent, side);
            !holders.is_empty() && holders.into_iter().all(is_checked)
        };
        levels > 0
            && !parents.is_empty()
            && !parents.contains(&DOCUMENT)
            && parents.into_iter().all(is_within_a_check)
    }

    /// Whether elements that pass `other` pass `own`, where neither is a reference.
    fn follows_from(&self, holder: Holder, own: &Constraint, other: &Constraint) -> bool {
        let (grammar, id) = (self.grammars[holder.side], holder.declarations[holder.side]);
        let (mine, theirs) = (field_sets(own), field_sets(other));
        let cannot_fail = |field: &[Path]| matches!(field, [Path { from_any_depth: false, children, attribute: Some(NameClass::Name(_)) }] if children.is_empty());
        let is_always_there = |field: &[Path]| {
            grammar.selected(id, &own.selector).all(|trail| {
                field.iter().any(|path| grammar.always_finds(end_of(id, &trail), path))
            })
        };
        theirs.iter().all(|field| mine.contains(field))
            && own.fields.iter().zip(&mine).all(|(field, set)| {
                let is_shared = theirs.contains(set);
                (is_shared || cannot_fail(field))
                    && (own.kind == ConstraintKind::Unique
                        || (is_shared && other.kind == ConstraintKind::Key)
                        || is_always_there(field))
            })
    }

    /// What could keep a row of the other side's key `theirs` out of the table of `key`. None if
    /// the two are not stated alike wherever they stand, at the holder or below it.
    fn clashes_in_table(
        &self,
        holder: Holder,
        key: &Name,
        theirs: &Name,
    ) -> Option<Vec<(NodeId, &'e Clash)>> {
        let (side, other) = (holder.side, holder.side.other());
        // In a part that was skipped, the sides have the same key under the same name.
        let (their_holder, _) = self.grammars[other].key(theirs)?;
        if key != theirs && self.searched.alike.twins.has_twin(other, their_holder) {
            return None;
        }
        let mut seen = Vec::new();
        for node in self.reached(holder.node, &Path::EVERYWHERE) {
            for below in self.holders(node, side) {
                let named = |side, name: &Name| {
                    self.constraints(below, side).iter().find(|own| own.name == *name)
                };
                let Some(theirs) = named(other, theirs) else { continue };
                let (own, id) = (named(side, key)?, below.declarations[other]);
                let is_covered = field_sets(own) == field_sets(theirs)
                    && self.grammars[other].selects_within(id, &theirs.selector, &own.selector);
                is_covered.then_some(())?;
                seen.extend(self.clashes_seen(below, theirs, Use::Table));
            }
        }
        Some(seen)
    }

    fn clashes_seen(
        &self,
        holder: Holder,
        constraint: &Constraint,
        role: Use,
    ) -> Vec<(NodeId, &'e Clash)> {
        let at = |node: NodeId| {
            let clashes = self.searched.clashes.by_node.get(&node);
            clashes.into_iter().flatten().map(move |clash| (node, clash))
        };
        let selected: BTreeSet<NodeId> =
            constraint.selector.iter().flat_map(|path| self.reached(holder.node, path)).collect();
        // An element that goes unseen spares a check, and is missing from a table.
        let blind = if role == Use::Table { holder.side } else { holder.side.other() };
        let mut seen: Vec<_> = selected.iter().flat_map(|&node| at(node)).collect();
        seen.retain(|(_, clash)| clash.unlike.how == How::Skipped(blind));
        let is_key = role == Use::Checked && constraint.kind == ConstraintKind::Key;
        for field in &constraint.fields {
            let types_matter = std::cell::LazyCell::new(|| {
                role == Use::Table || !self.tells_more_apart(holder, constraint, field)
            });
            for path in field {
                let ends: BTreeSet<NodeId> =
                    selected.iter().flat_map(|&node| self.reached(node, path)).collect();
                seen.extend(ends.into_iter().flat_map(at).filter(|(_, Clash { unlike, .. })| {
                    match &unlike.how {
                        How::Skipped(_) => true,
                        _ if !path.reads(&unlike.place) => false,
                        How::Nillable(side) => is_key && *side == holder.side,
                        How::Types(types) => {
                            let [a, b] = [&types.reference, &types.candidate]
                                .map(|own| own.without_ids().meaning());
                            a != b && *types_matter
                        }
                        How::Defaults(_) => true,
                        How::SecondId => false,
                    }
                }));
            }
        }
        seen
    }

    /// Whether values of `field` that are equal on the holder's side are equal on the other too.
    fn tells_more_apart(&self, holder: Holder, constraint: &Constraint, field: &[Path]) -> bool {
        let meanings = Pair::new(|side| {
            let (grammar, id) = (self.grammars[side], holder.declarations[side]);
            let targets = grammar.selected(id, &constraint.selector);
            let value_paths =
                targets.flat_map(|trail| ValuePath::of_field(grammar, end_of(id, &trail), field));
            let mut meanings = value_paths.map(|value_path| {
                // A content can also be one without a value, which has no value path.
                let is_plain =
                    value_path.value.default.is_none() && value_path.place != Place::Content;
                is_plain.then(|| value_path.value.datatype.meaning())
            });
            let first = meanings.next()??;
            meanings.all(|own| own.as_ref() == Some(&first)).then_some(first)
        });
        let both = meanings[holder.side].as_ref().zip(meanings[holder.side.other()].as_ref());
        !matches!(constraint.kind, ConstraintKind::KeyRef(_))
            && both.is_some_and(|(own, other)| own.is_finer_than(other))
    }
}

/// What a constraint's view matters for.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Checked,
    /// As the rows that a reference can find.
    Table,
}

fn field_sets(constraint: &Constraint) -> Vec<BTreeSet<&Path>> {
    constraint.fields.iter().map(|field| field.iter().collect()).collect()
}
