//! The rules that span a document: IDs, unparsed entities and XSD's identity constraints.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Deriver, ElementId, Fault, Grammar, NameClass, Pat, Problem};
use crate::datatype::{Role, Scope, Type, Value};
use crate::source::Site;
use crate::xml::{self, Name, Node};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IdRules {
    /// An element has one ID attribute at most, and defaults count as values.
    Xsd,
    RelaxNg,
}

/// What identity constraints make of an element, apart from its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Assessment {
    Checked,
    /// It cannot be the field of a key.
    Nillable,
    /// A wildcard skips it, so no selector or field finds it.
    Skipped,
}

/// One alternative of a selector or a field.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Path {
    /// Whether it begins with `.//`.
    pub from_any_depth: bool,
    pub children: Vec<NameClass>,
    pub attribute: Option<NameClass>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ConstraintKind {
    Unique,
    Key,
    KeyRef(Name),
}

#[derive(Clone, Debug)]
pub struct Constraint {
    pub name: Name,
    pub kind: ConstraintKind,
    pub selector: Vec<Path>,
    pub fields: Vec<Vec<Path>>,
    pub site: Site,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Attribute(Name),
    Content,
}

/// What validation learnt of one document, by node number.
pub struct Typing {
    /// Identity constraints can look at any value. Without them only identifiers matter.
    keeps_everything: bool,
    has_defaults_to_keep: bool,
    declarations: BTreeMap<u32, ElementId>,
    values: BTreeMap<u32, BTreeMap<Place, (Type, String)>>,
}

/// A name in a document that is an ID, a reference to one, or an entity.
pub struct Identifier<'a> {
    pub role: Role,
    pub name: &'a str,
    pub element: Node<'a>,
    pub place: &'a Place,
}

type Row = Vec<Value>;

impl Typing {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let keeps_everything = grammar.has_constraints();
        let has_defaults_to_keep = grammar.values().any(|value| {
            value.default.is_some() && (keeps_everything || value.datatype.has_role())
        });
        Self {
            keeps_everything,
            has_defaults_to_keep,
            declarations: BTreeMap::new(),
            values: BTreeMap::new(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.declarations.clear();
        self.values.clear();
    }

    pub(super) fn keeps(&self, datatype: &Type) -> bool {
        // Empty content is no value, not even an empty one.
        datatype.has_role() || (self.keeps_everything && *datatype != Type::empty())
    }

    /// Notes an element's declaration, and the defaults of the attributes that are `left`.
    pub(super) fn enter(&mut self, element: Node, id: ElementId, deriver: &Deriver, left: Pat) {
        if self.keeps_everything {
            self.declarations.insert(element.id().get(), id);
        }
        if !self.has_defaults_to_keep {
            return;
        }
        for attribute in deriver.pool.attributes(left).into_iter().map(|id| &deriver.grammar[id]) {
            if let (Some(name), Some(default)) =
                (attribute.names.single(), &attribute.value.default)
            {
                self.record(
                    element,
                    Place::Attribute(name.clone()),
                    &attribute.value.datatype,
                    default,
                );
            }
        }
    }

    pub(super) fn record(&mut self, element: Node, place: Place, datatype: &Type, text: &str) {
        self.values
            .entry(element.id().get())
            .or_default()
            .entry(place)
            .or_insert_with(|| (datatype.clone(), text.into()));
    }

    pub fn identifiers<'a>(&'a self, root: Node<'a>) -> Vec<Identifier<'a>> {
        let mut found = Vec::new();
        for element in root.descendants() {
            for (place, (datatype, text)) in
                self.values.get(&element.id().get()).into_iter().flatten()
            {
                let names = datatype.identifiers(text, Scope::Element(element));
                found.extend(names.into_iter().map(|(role, name)| Identifier {
                    role,
                    name,
                    element,
                    place,
                }));
            }
        }
        found
    }

    pub(super) fn faults<'a>(&self, grammar: &Grammar, root: Node<'a>) -> Vec<Fault<'a>> {
        if self.values.is_empty() && !self.keeps_everything {
            return Vec::new();
        }
        let identifiers = self.identifiers(root);
        let mut ids = FxHashSet::default();
        let mut faults = Vec::new();
        let mut report = |at: &Identifier, problem: fn(String) -> Problem| {
            let attribute =
                if let Place::Attribute(name) = at.place { Some(name.clone()) } else { None };
            let element = root.document().get_node(at.element.id());
            faults.extend(element.map(|node| Fault {
                node,
                attribute,
                problem: problem(at.name.into()),
            }));
        };
        for id in
            identifiers.iter().filter(|found| found.role == Role::Id && !ids.insert(found.name))
        {
            report(id, Problem::RepeatedId);
        }
        let id_attributes: Vec<&Identifier> = identifiers
            .iter()
            .filter(|found| found.role == Role::Id && *found.place != Place::Content)
            .collect();
        for on_one_element in id_attributes.chunk_by(|a, b| a.element == b.element) {
            let first = on_one_element[0].place;
            let further = on_one_element
                .iter()
                .filter(|found| found.place != first)
                .filter(|_| grammar.id_rules == IdRules::Xsd);
            further.for_each(|extra| report(extra, Problem::SecondId));
        }
        let entities = unparsed_entities(root);
        for found in &identifiers {
            match found.role {
                Role::IdRef if !ids.contains(found.name) => report(found, Problem::UnknownId),
                Role::Entity if !entities.contains(found.name) => {
                    report(found, Problem::UnknownEntity)
                }
                _ => {}
            }
        }
        if self.keeps_everything {
            self.check_constraints(grammar, root, &mut faults);
        }
        faults
    }

    /// Checks the constraints at and below `scope`, and returns the keys that are visible there.
    fn check_constraints<'a>(
        &self,
        grammar: &Grammar,
        scope: Node<'a>,
        faults: &mut Vec<Fault<'a>>,
    ) -> FxHashMap<Name, FxHashSet<Row>> {
        let mut tables: FxHashMap<Name, FxHashSet<Row>> = FxHashMap::default();
        for child in xml::child_elements(scope) {
            for (name, rows) in self.check_constraints(grammar, child, faults) {
                tables.entry(name).or_default().extend(rows);
            }
        }
        let constraints = self
            .declarations
            .get(&scope.id().get())
            .map_or(&[][..], |&id| &grammar[id].constraints);
        let (references, keys): (Vec<_>, Vec<_>) = constraints
            .iter()
            .partition(|constraint| matches!(constraint.kind, ConstraintKind::KeyRef(_)));
        for constraint in keys.into_iter().chain(references) {
            let mut own_rows = FxHashSet::default();
            let selected: BTreeMap<u32, Node> = constraint
                .selector
                .iter()
                .flat_map(|path| path.elements(scope))
                .map(|node| (node.id().get(), node))
                .collect();
            for node in selected.into_values() {
                let broken = match (self.row(grammar, constraint, node), &constraint.kind) {
                    (Err(why), _) => Some(why),
                    (Ok(None), ConstraintKind::Key) => Some("lacks a field of"),
                    (Ok(None), _) => None,
                    (Ok(Some(row)), ConstraintKind::KeyRef(key)) => {
                        (!tables.get(key).is_some_and(|rows| rows.contains(&row)))
                            .then_some("refers to no key through")
                    }
                    (Ok(Some(row)), _) => (!own_rows.insert(row))
                        .then_some("repeats a value that must be unique under"),
                };
                faults.extend(broken.map(|why| Fault {
                    node,
                    attribute: None,
                    problem: Problem::Constraint(why, constraint.name.clone()),
                }));
            }
            tables.entry(constraint.name.clone()).or_default().extend(own_rows);
        }
        tables
    }

    fn is_nillable(&self, grammar: &Grammar, element: u32) -> bool {
        let declared = self
            .declarations
            .get(&element)
            .map(|&id| &grammar[id])
            .filter(|declaration| !declaration.names.is_wildcard());
        declared.is_some_and(|declaration| {
            grammar
                .pool
                .attributes(declaration.content)
                .into_iter()
                .any(|id| grammar[id].names.matches(xml::XSI_NS, "nil"))
        })
    }

    /// The values of the fields at `target`; none if one is absent.
    fn row(
        &self,
        grammar: &Grammar,
        constraint: &Constraint,
        target: Node,
    ) -> Result<Option<Row>, &'static str> {
        let mut row = Vec::new();
        for field in &constraint.fields {
            let mut found: BTreeMap<(u32, Place), Node> = BTreeMap::new();
            for path in field {
                for element in path.elements(target) {
                    let typed =
                        self.values.get(&element.id().get()).into_iter().flat_map(BTreeMap::keys);
                    let places: Vec<&Place> = match &path.attribute {
                        Some(names) => typed.filter(|place| matches!(place, Place::Attribute(name) if names.contains(name))).collect(),
                        None => vec![&Place::Content],
                    };
                    found.extend(
                        places
                            .into_iter()
                            .map(|place| ((element.id().get(), place.clone()), element)),
                    );
                }
            }
            if found.len() > 1 {
                return Err("has more than one value for a field of");
            }
            let Some(((number, place), element)) = found.pop_first() else { continue };
            let is_nil = element
                .attribute((xml::XSI_NS, "nil"))
                .is_some_and(|nil| matches!(xml::trim(nil), "true" | "1"));
            if place == Place::Content
                && constraint.kind == ConstraintKind::Key
                && self.is_nillable(grammar, number)
            {
                return Err("has a nillable element as a field of");
            }
            if place == Place::Content && is_nil {
                continue;
            }
            let (datatype, text) = self
                .values
                .get(&number)
                .and_then(|values| values.get(&place))
                .ok_or("has no simple value for a field of")?;
            row.extend(datatype.value(text, Scope::Element(element)));
        }
        Ok((row.len() == constraint.fields.len()).then_some(row))
    }
}

impl Path {
    fn elements<'a>(&self, context: Node<'a>) -> Vec<Node<'a>> {
        let start = if self.from_any_depth {
            context.descendants().filter(Node::is_element).collect()
        } else {
            vec![context]
        };
        self.children.iter().fold(start, |parents, names| {
            let children = parents.into_iter().flat_map(xml::child_elements);
            children
                .filter(|&child| names.matches(xml::namespace_of(child), child.tag_name().name()))
                .collect()
        })
    }
}

fn unparsed_entities(root: Node<'_>) -> FxHashSet<&str> {
    let prolog = &root.document().input_text()[..root.document().root_element().range().start];
    let declarations = prolog.split("<!ENTITY").skip(1).filter_map(|rest| rest.split('>').next());
    declarations
        .filter(|declaration| declaration.contains("NDATA"))
        .filter_map(|declaration| xml::tokens(declaration).next())
        .collect()
}
