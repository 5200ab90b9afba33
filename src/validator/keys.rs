//! Checks XSD's identity constraints on a document that has been typed.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::diagnose::{Fault, Problem};
use super::typing::Typing;
use crate::datatype::{Reading, Scope, Type, Value};
use crate::grammar::{Assessment, Breach, Constraint, ConstraintKind, Grammar, Path, Place};
use crate::xml::{self, Name, Node};

pub struct Violation<'g, 'a> {
    pub constraint: &'g Constraint,
    /// The element that holds the constraint, and the one that it selected.
    pub scope: Node<'a>,
    pub target: Node<'a>,
    pub breach: Breach,
}

/// What a field found.
pub struct Cell<'t, 'a> {
    pub element: Node<'a>,
    pub place: &'t Place,
    pub datatype: &'t Type,
    pub text: &'t str,
}

pub type Row = Vec<Option<(Reading, Value)>>;
/// The keys that are visible at an element, by constraint.
pub type Tables<'g> = FxHashMap<&'g Name, FxHashSet<Row>>;
/// The places that a field finds, with the simple value at each if it has one.
type Found<'t, 'a> = BTreeMap<(u32, &'t Place), (Node<'a>, Option<Cell<'t, 'a>>)>;

impl<'a> Violation<'_, 'a> {
    pub fn into_fault(self) -> Fault<'a> {
        let problem = Problem::Constraint(self.breach, self.constraint.name.clone());
        Fault { node: self.target, attribute: None, problem }
    }
}

impl Cell<'_, '_> {
    pub fn value(&self) -> Option<(Reading, Value)> {
        self.datatype.key_value(self.text, Scope::Element(self.element))
    }
}

impl Typing {
    pub fn violations<'g, 'a>(
        &self,
        grammar: &'g Grammar,
        root: Node<'a>,
    ) -> Vec<Violation<'g, 'a>> {
        let mut violations = Vec::new();
        self.check(grammar, root, &mut violations);
        violations
    }

    /// Checks the constraints at and below `scope`, and returns the keys that are visible there.
    pub(super) fn check<'g, 'a>(
        &self,
        grammar: &'g Grammar,
        scope: Node<'a>,
        violations: &mut Vec<Violation<'g, 'a>>,
    ) -> Tables<'g> {
        let mut tables = Tables::default();
        for child in xml::child_elements(scope) {
            for (name, rows) in self.check(grammar, child, violations) {
                tables.entry(name).or_default().extend(rows);
            }
        }
        let constraints = self.declaration(scope).map_or(&[][..], |id| &grammar[id].constraints);
        let (references, keys): (Vec<_>, Vec<_>) = constraints
            .iter()
            .partition(|constraint| matches!(constraint.kind, ConstraintKind::KeyRef(_)));
        for constraint in keys.into_iter().chain(references) {
            let mut own_rows = FxHashSet::default();
            for target in self.selected(scope, &constraint.selector) {
                let row = self
                    .cells(grammar, constraint, target)
                    .map(|cells| cells.map(|cells| cells.iter().map(Cell::value).collect::<Row>()));
                let breach = match (row, &constraint.kind) {
                    (Err(breach), _) => Some(breach),
                    (Ok(None), ConstraintKind::Key) => Some(Breach::MissingField),
                    (Ok(None), _) => None,
                    (Ok(Some(row)), ConstraintKind::KeyRef(key)) => {
                        let is_known = tables.get(key).is_some_and(|rows| rows.contains(&row));
                        (!is_known).then_some(Breach::Dangling)
                    }
                    (Ok(Some(row)), _) => (!own_rows.insert(row)).then_some(Breach::Repeated),
                };
                violations.extend(breach.map(|breach| Violation {
                    constraint,
                    scope,
                    target,
                    breach,
                }));
            }
            tables.entry(&constraint.name).or_default().extend(own_rows);
        }
        tables
    }

    fn reached<'a>(&self, context: Node<'a>, path: &Path) -> Vec<Node<'a>> {
        let is_visible = |element: &Node| self.declaration(*element).is_some();
        let start = if path.from_any_depth {
            context.descendants().filter(is_visible).collect()
        } else {
            vec![context]
        };
        path.children.iter().fold(start, |parents, names| {
            let children = parents.into_iter().flat_map(xml::child_elements).filter(is_visible);
            children
                .filter(|&child| names.matches(xml::namespace_of(child), child.tag_name().name()))
                .collect()
        })
    }

    pub fn selected<'a>(&self, scope: Node<'a>, selector: &[Path]) -> Vec<Node<'a>> {
        let mut selected: Vec<Node> =
            selector.iter().flat_map(|path| self.reached(scope, path)).collect();
        selected.sort_by_key(|node| node.id().get());
        selected.dedup();
        selected
    }

    /// What the fields find at `target`; none if one is absent.
    pub fn cells<'a>(
        &self,
        grammar: &Grammar,
        constraint: &Constraint,
        target: Node<'a>,
    ) -> Result<Option<Vec<Cell<'_, 'a>>>, Breach> {
        let cell = |field: &Vec<Path>| self.cell(grammar, &constraint.kind, field, target);
        let cells: Vec<Option<Cell>> =
            constraint.fields.iter().map(cell).collect::<Result<_, _>>()?;
        Ok(cells.into_iter().collect())
    }

    pub fn cell<'a>(
        &self,
        grammar: &Grammar,
        kind: &ConstraintKind,
        field: &[Path],
        target: Node<'a>,
    ) -> Result<Option<Cell<'_, 'a>>, Breach> {
        self.sole(grammar, kind, self.found(field, target))
    }

    pub(super) fn found<'a>(&self, field: &[Path], target: Node<'a>) -> Found<'_, 'a> {
        let mut found = Found::new();
        for path in field {
            for element in self.reached(target, path) {
                let number = element.id().get();
                if path.attribute.is_none() {
                    found.entry((number, &Place::Content)).or_insert((element, None));
                }
                for (place, (datatype, text)) in self.values(element) {
                    if path.reads(place) && datatype.reading() != Reading::NoValue {
                        let cell = Cell { element, place, datatype, text };
                        found.insert((number, place), (element, Some(cell)));
                    }
                }
            }
        }
        found
    }

    pub(super) fn sole<'t, 'a>(
        &self,
        grammar: &Grammar,
        kind: &ConstraintKind,
        mut found: Found<'t, 'a>,
    ) -> Result<Option<Cell<'t, 'a>>, Breach> {
        if found.len() > 1 {
            return Err(Breach::SeveralValues);
        }
        let Some(((_, place), (element, cell))) = found.pop_first() else { return Ok(None) };
        let assessment = self.declaration(element).map(|id| grammar[id].assessment);
        if (place, kind, assessment)
            == (&Place::Content, &ConstraintKind::Key, Some(Assessment::Nillable))
        {
            return Err(Breach::NillableField);
        }
        let cell = cell.ok_or(Breach::NoSimpleValue)?;
        Ok((cell.datatype.reading() != Reading::Nil).then_some(cell))
    }
}
