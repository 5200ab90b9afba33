//! The identity constraints of elements that are split over parts.
//!
//! A part repeats the start tags that are open, so a selector or a field finds in it all that it
//! would find in that stretch of the whole tree. Only rows and half-read fields are carried over.

use rustc_hash::FxHashSet;

use super::mark::{LateFault, Mark};
use crate::datatype::{Reading, Value};
use crate::grammar::{Breach, Constraint, ConstraintKind, ElementId, Grammar, Path};
use crate::validator::Validator;
use crate::validator::diagnose::{Fault, Problem};
use crate::validator::keys::{Row, Tables, Violation};
use crate::validator::typing::Typing;
use crate::xml::{self, Name, Node, Part};

/// What one field has found so far, if anything: a value, a nil, or something unfit.
type Field = Option<Result<Option<Option<(Reading, Value)>>, Breach>>;

/// One constraint of an element that is still open.
struct Watch<'g> {
    constraint: &'g Constraint,
    rows: FxHashSet<Row>,
    /// References to keys that have not come yet.
    waiting: Vec<(Row, Mark)>,
    /// The fields of each selected element that is still open, outermost first.
    targets: Vec<Vec<Field>>,
}

struct Scope<'g> {
    declaration: Option<ElementId>,
    /// Keys come before references.
    watches: Vec<Watch<'g>>,
    /// The keys of scopes below that a reference here or above may need.
    below: Tables<'g>,
}

/// The open elements, from the root down.
#[derive(Default)]
pub struct Scopes<'g>(Vec<Scope<'g>>);

/// One part, and the faults that it shows.
struct Page<'p, 'g, 'a> {
    grammar: &'g Grammar,
    typing: &'p Typing,
    part: &'a Part,
    violations: Vec<Violation<'g, 'a>>,
    late: Vec<LateFault>,
}

impl<'g> Scopes<'g> {
    pub fn take<'a>(
        &mut self,
        validator: &mut Validator<'g>,
        part: &'a Part,
    ) -> (Vec<Fault<'a>>, Vec<LateFault>) {
        let resumed = std::iter::successors(Some(part.root()), Node::first_child);
        for (element, scope) in resumed.zip(&self.0) {
            scope.declaration.into_iter().for_each(|id| validator.typing.declare(element, id));
        }
        let (grammar, typing) = (validator.grammar(), &validator.typing);
        let mut page = Page { grammar, typing, part, violations: Vec::new(), late: Vec::new() };
        self.check(&mut page, part.root(), 0);
        (page.violations.into_iter().map(Violation::into_fault).collect(), page.late)
    }

    /// Checks the constraints at and below `element`. If it ends here, returns its visible keys.
    fn check<'a>(
        &mut self,
        page: &mut Page<'_, 'g, 'a>,
        element: Node<'a>,
        depth: usize,
    ) -> Tables<'g> {
        if !page.part.is_split(element) {
            return page.typing.check(page.grammar, element, &mut page.violations);
        }
        if !page.part.is_resumed(element) {
            self.0.push(Scope::new(page.grammar, page.typing.declaration(element)));
        }
        for child in xml::child_elements(element) {
            for (name, rows) in self.check(page, child, depth + 1) {
                let mut watches = self.0[..=depth].iter().flat_map(|scope| &scope.watches);
                if watches.any(|watch| watch.refers_to() == Some(name)) {
                    self.0[depth].below.entry(name).or_default().extend(rows);
                }
            }
        }
        self.0[depth].read(page, element);
        if page.part.is_unfinished(element) {
            return Tables::default();
        }
        self.0.pop().map(|scope| scope.close(&mut page.late)).unwrap_or_default()
    }
}

impl<'g> Scope<'g> {
    fn new(grammar: &'g Grammar, declaration: Option<ElementId>) -> Self {
        let constraints = declaration.into_iter().flat_map(|id| &grammar[id].constraints);
        let watch = |constraint| Watch {
            constraint,
            rows: FxHashSet::default(),
            waiting: Vec::new(),
            targets: Vec::new(),
        };
        let mut watches: Vec<Watch> = constraints.map(watch).collect();
        watches.sort_by_key(|watch| watch.refers_to().is_some());
        Self { declaration, watches, below: Tables::default() }
    }

    fn read<'a>(&mut self, page: &mut Page<'_, 'g, 'a>, scope: Node<'a>) {
        for index in 0..self.watches.len() {
            let (earlier, rest) = self.watches.split_at_mut(index);
            let is_known = |key: &Name, row: &Row| {
                self.below.get(key).is_some_and(|rows| rows.contains(row))
                    || earlier
                        .iter()
                        .any(|own| own.constraint.name == *key && own.rows.contains(row))
            };
            let watch = &mut rest[0];
            let constraint = watch.constraint;
            for (target, row) in watch.finished_rows(page, scope) {
                let breach = match (row, &constraint.kind) {
                    (Err(breach), _) => Some(breach),
                    (Ok(None), kind) => {
                        (*kind == ConstraintKind::Key).then_some(Breach::MissingField)
                    }
                    (Ok(Some(row)), ConstraintKind::KeyRef(key)) => {
                        if !is_known(key, &row) {
                            watch.waiting.push((row, Mark::of(page.part, target, None)));
                        }
                        None
                    }
                    (Ok(Some(row)), _) => (!watch.rows.insert(row)).then_some(Breach::Repeated),
                };
                page.violations.extend(breach.map(|breach| Violation {
                    constraint,
                    scope,
                    target,
                    breach,
                }));
            }
        }
    }

    fn close(self, late: &mut Vec<LateFault>) -> Tables<'g> {
        let mut tables = self.below;
        for mut watch in self.watches {
            let name = &watch.constraint.name;
            let keys = watch.refers_to().and_then(|key| tables.get(key));
            watch.waiting.retain(|(row, _)| !keys.is_some_and(|rows| rows.contains(row)));
            let problem = || Problem::Constraint(Breach::Dangling, name.clone());
            late.extend(
                watch.waiting.into_iter().map(|(_, mark)| LateFault { mark, problem: problem() }),
            );
            watch.rows.extend(tables.remove(name).unwrap_or_default());
            tables.insert(name, watch.rows);
        }
        tables
    }
}

impl<'g> Watch<'g> {
    fn refers_to(&self) -> Option<&'g Name> {
        if let ConstraintKind::KeyRef(key) = &self.constraint.kind { Some(key) } else { None }
    }

    /// Reads the fields in this part, and returns the rows of the selected elements that end in it.
    fn finished_rows<'a>(
        &mut self,
        page: &Page,
        scope: Node<'a>,
    ) -> Vec<(Node<'a>, Result<Option<Row>, Breach>)> {
        let Constraint { kind, selector, fields, .. } = self.constraint;
        let (mut resumed, mut finished) =
            (std::mem::take(&mut self.targets).into_iter(), Vec::new());
        for target in page.typing.selected(scope, selector) {
            let mut before = page
                .part
                .is_resumed(target)
                .then(|| resumed.next())
                .flatten()
                .into_iter()
                .flatten();
            let read = |field: &Vec<Path>| -> Field {
                let mut found = page.typing.found(field, target);
                found.retain(|_, (element, _)| !page.part.is_resumed(*element));
                match before.next().flatten() {
                    so_far if found.is_empty() => so_far,
                    Some(_) => Some(Err(Breach::SeveralValues)),
                    None => Some(
                        page.typing
                            .sole(page.grammar, kind, found)
                            .map(|cell| cell.map(|cell| cell.value())),
                    ),
                }
            };
            let fields = fields.iter().map(read);
            if page.part.is_unfinished(target) {
                self.targets.push(fields.collect());
            } else {
                let cells: Result<Vec<_>, Breach> =
                    fields.map(|field| field.unwrap_or(Ok(None))).collect();
                finished.push((target, cells.map(|cells| cells.into_iter().collect())));
            }
        }
        finished
    }
}
