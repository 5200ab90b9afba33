//! What a document that matches its patterns still needs, to pass the rules that span it.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::datatype::{Role, Scope, Type};
use crate::grammar::{Breach, Constraint, ConstraintKind, ElementId, Grammar, Path, Place};
use crate::validator::{Cell, Row, Typing, Violation};
use crate::xml::{self, Literal, Node};

/// An element by its number in document order, a place in it, and a value.
pub type Setting = (usize, Place, Literal);

pub enum Need<'g> {
    /// A value in the place of one that repeats.
    Value {
        at: usize,
        place: Place,
        value: Literal,
    },
    Field {
        at: usize,
        declaration: ElementId,
        field: &'g [Path],
    },
    /// An ID for the reference in `from` to point at.
    Id {
        name: String,
        from: (usize, Place),
    },
    /// A key for the reference in `cells` to point at; `known` is one that is there.
    Key {
        scope: usize,
        declaration: ElementId,
        key: (ElementId, &'g Constraint),
        cells: Vec<Setting>,
        known: Option<Vec<Setting>>,
    },
}

#[derive(Default)]
pub struct Needs<'g> {
    pub all: Vec<Need<'g>>,
    pub entities: BTreeSet<String>,
    first_id: Option<Setting>,
}

/// Hands out the members of types, without going over the same ones again and again.
struct Supply {
    count: usize,
    members: FxHashMap<Type, (Vec<Literal>, usize)>,
}

impl Supply {
    fn take(
        &mut self,
        datatype: &Type,
        mut is_free: impl FnMut(&Literal) -> bool,
    ) -> Option<Literal> {
        let (members, next) = self
            .members
            .entry(datatype.clone())
            .or_insert_with(|| (datatype.distinct_members(self.count), 0));
        *next = (*next..members.len()).chain(0..*next).find(|&at| is_free(&members[at]))?;
        Some(members[*next].clone())
    }
}

struct Survey<'t, 'g> {
    typing: &'t Typing,
    grammar: &'g Grammar,
    /// The node numbers of the elements.
    elements: Vec<u32>,
    supply: Supply,
    needs: Needs<'g>,
}

impl<'g> Needs<'g> {
    pub fn of(typing: &Typing, grammar: &'g Grammar, root: Node) -> Self {
        let elements: Vec<u32> =
            root.descendants().filter(Node::is_element).map(|node| node.id().get()).collect();
        let supply = Supply { count: elements.len() + 1, members: FxHashMap::default() };
        let mut survey = Survey { typing, grammar, elements, supply, needs: Self::default() };
        survey.identifiers(root);
        let violations = typing.violations(grammar, root);
        for table in violations
            .chunk_by(|a, b| a.scope == b.scope && std::ptr::eq(a.constraint, b.constraint))
        {
            survey.table(table);
        }
        survey.needs
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty() && self.entities.is_empty()
    }

    pub fn references(&self) -> usize {
        self.all.iter().filter(|need| matches!(need, Need::Id { .. } | Need::Key { .. })).count()
    }

    /// The ways to meet `need` with a target that is there: change the reference, or the target.
    pub fn redirections(&self, need: &Need) -> Vec<Vec<Setting>> {
        let (from, to) = match need {
            Need::Id { name, from: (at, place) } => (
                vec![(*at, place.clone(), name.as_str().into())],
                self.first_id.clone().map(|id| vec![id]),
            ),
            Need::Key { cells, known, .. } => (cells.clone(), known.clone()),
            Need::Value { .. } | Need::Field { .. } => return Vec::new(),
        };
        let copy = |into: &[Setting], from: &[Setting]| {
            let pairs = into.iter().zip(from);
            pairs.map(|((at, place, _), (.., value))| (*at, place.clone(), value.clone())).collect()
        };
        to.into_iter().flat_map(|to| [copy(&from, &to), copy(&to, &from)]).collect()
    }
}

impl<'g> Survey<'_, 'g> {
    fn index(&self, element: Node) -> usize {
        self.elements.partition_point(|&number| number < element.id().get())
    }

    fn identifiers(&mut self, root: Node) {
        let identifiers = self.typing.identifiers(root);
        let ids = identifiers.iter().filter(|found| found.role == Role::Id);
        let mut taken: FxHashSet<String> = ids.map(|id| id.name.into()).collect();
        let mut seen = FxHashSet::default();
        for found in &identifiers {
            let (at, place) = (self.index(found.element), found.place.clone());
            match found.role {
                Role::Id if seen.insert(found.name) => {
                    self.needs.first_id.get_or_insert((at, place, found.name.into()));
                }
                Role::Id => {
                    let is_free = |value: &Literal| taken.insert(xml::trim(&value.text).into());
                    let value = self.supply.take(found.datatype, is_free);
                    self.needs.all.extend(value.map(|value| Need::Value { at, place, value }));
                }
                Role::IdRef if taken.contains(found.name) => {}
                Role::IdRef => {
                    self.needs.all.push(Need::Id { name: found.name.into(), from: (at, place) })
                }
                Role::Entity => drop(self.needs.entities.insert(found.name.into())),
            }
        }
    }

    fn settings(&self, cells: &[Cell]) -> Vec<Setting> {
        let setting = |cell: &Cell| {
            let mut value = Literal::from(cell.text);
            let prefix = xml::trim(cell.text).split_once(':').map(|(prefix, _)| prefix);
            value.bindings.extend(prefix.and_then(|prefix| {
                Some((prefix.into(), cell.element.lookup_namespace_uri(Some(prefix))?.into()))
            }));
            (self.index(cell.element), cell.place.clone(), value)
        };
        cells.iter().map(setting).collect()
    }

    /// `violations` are those of one constraint in one element.
    fn table(&mut self, violations: &[Violation<'g, '_>]) {
        let (typing, grammar) = (self.typing, self.grammar);
        let Violation { constraint, scope, .. } = violations[0];
        let cells = |constraint, target| typing.cells(grammar, constraint, target).ok().flatten();
        let row = |cells: &[Cell]| cells.iter().map(Cell::value).collect::<Row>();
        let selected = typing.selected(scope, &constraint.selector).into_iter();
        let mut rows: FxHashSet<Row> =
            selected.filter_map(|target| Some(row(&cells(constraint, target)?))).collect();
        for &Violation { target, breach, .. } in violations {
            let (at, own) = (self.index(target), cells(constraint, target).unwrap_or_default());
            match (breach, &constraint.kind, typing.declaration(target)) {
                (Breach::MissingField, kind, Some(declaration)) => {
                    let is_absent = |field: &&Vec<Path>| {
                        matches!(typing.cell(grammar, kind, field, target), Ok(None))
                    };
                    let absent = constraint.fields.iter().filter(is_absent);
                    self.needs.all.extend(absent.map(|field| Need::Field {
                        at,
                        declaration,
                        field,
                    }));
                }
                (Breach::Repeated, ..) => {
                    // A value that is not its type's example is there for a reason.
                    let mut options = Vec::from_iter(own.iter().enumerate());
                    options.sort_by_key(|(_, cell)| {
                        cell.datatype.example().is_none_or(|plain| plain.text != cell.text)
                    });
                    let fresh = options.into_iter().find_map(|(index, cell)| {
                        let mut row = row(&own);
                        let value = self.supply.take(cell.datatype, |value| {
                            row[index] =
                                cell.datatype.key_value(&value.text, Scope::Literal(value));
                            rows.insert(row.clone())
                        })?;
                        Some(Need::Value {
                            at: self.index(cell.element),
                            place: cell.place.clone(),
                            value,
                        })
                    });
                    self.needs.all.extend(fresh);
                }
                (Breach::Dangling, ConstraintKind::KeyRef(name), _) => {
                    let (Some(key), Some(declaration)) =
                        (grammar.key(name), typing.declaration(scope))
                    else {
                        continue;
                    };
                    let holders =
                        scope.descendants().filter(|&node| typing.declaration(node) == Some(key.0));
                    let mut targets =
                        holders.flat_map(|holder| typing.selected(holder, &key.1.selector));
                    let known = targets.find_map(|target| cells(key.1, target));
                    let need = Need::Key {
                        scope: self.index(scope),
                        declaration,
                        key,
                        cells: self.settings(&own),
                        known: known.map(|cells| self.settings(&cells)),
                    };
                    self.needs.all.push(need);
                }
                _ => {}
            }
        }
    }
}
