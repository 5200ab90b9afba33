//! The types that validation gave a document's values, and the rules for IDs and entities.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::diagnose::{Fault, Problem};
use crate::datatype::{Role, Scope, Type};
use crate::grammar::{
    Assessment, AttributeId, Deriver, ElementId, Grammar, IdRules, Pat, Place, Pool, Shape,
};
use crate::xml::{self, Name, Node};

/// What validation learnt of one document, by node number.
pub struct Typing {
    /// Identity constraints can look at any value. Without them only identifiers matter.
    has_constraints: bool,
    has_identifiers: bool,
    has_defaults_to_keep: bool,
    declarations: BTreeMap<u32, ElementId>,
    values: BTreeMap<u32, BTreeMap<Place, (Type, String)>>,
    /// For what is left of a pattern after a start tag, the attributes that get their defaults.
    omitted: FxHashMap<Pat, Option<Rc<[AttributeId]>>>,
}

/// A name in a document that is an ID, a reference to one, or an entity.
pub struct Identifier<'a> {
    pub role: Role,
    pub name: &'a str,
    pub element: Node<'a>,
    pub place: &'a Place,
    pub datatype: &'a Type,
}

impl Typing {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let has_constraints = grammar.has_constraints();
        let has_defaults_to_keep = grammar.id_rules == IdRules::Xsd
            && grammar.values().any(|value| {
                value.default.is_some() && (has_constraints || value.datatype.has_role())
            });
        Self {
            has_constraints,
            has_identifiers: grammar.values().any(|value| value.datatype.has_role()),
            has_defaults_to_keep,
            declarations: BTreeMap::new(),
            values: BTreeMap::new(),
            omitted: FxHashMap::default(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.declarations.clear();
        self.values.clear();
    }

    /// Whether the grammar has any rule that spans a document.
    pub fn has_rules(&self) -> bool {
        self.has_constraints || self.has_identifiers
    }

    pub(super) fn keeps(&self, datatype: &Type) -> bool {
        self.has_constraints || datatype.has_role()
    }

    pub(super) fn declare(&mut self, element: Node, id: ElementId) {
        self.declarations.insert(element.id().get(), id);
    }

    /// Notes an element's declaration, and the defaults of the attributes that are `left`.
    pub(super) fn enter(&mut self, element: Node, id: ElementId, deriver: &Deriver, left: Pat) {
        if self.has_constraints && deriver.grammar[id].assessment != Assessment::Skipped {
            self.declare(element, id);
        }
        if !self.has_defaults_to_keep {
            return;
        }
        for &id in self.omitted(deriver.grammar, &deriver.pool, left).as_deref().unwrap_or(&[]) {
            let (names, value) = (&deriver.grammar[id].names, &deriver.grammar[id].value);
            if let (Some(name), Some(default)) = (names.single(), value.default_text()) {
                self.record(element, Place::Attribute(name.clone()), &value.datatype, default);
            }
        }
    }

    /// None if `pattern` needs another attribute, as that of a type which xsi:type did not name does.
    fn omitted(
        &mut self,
        grammar: &Grammar,
        pool: &Pool,
        pattern: Pat,
    ) -> Option<Rc<[AttributeId]>> {
        if !pool.has_attributes(pattern) {
            return (pattern != Pat::NOT_ALLOWED).then(Rc::default);
        }
        if let Some(known) = self.omitted.get(&pattern) {
            return known.clone();
        }
        let parts = pool.shape(pattern).parts();
        let below: Vec<_> = parts.iter().map(|&part| self.omitted(grammar, pool, part)).collect();
        let can_end = match pool.shape(pattern) {
            Shape::Leaf(..) => false,
            Shape::Repeat(_, 0, _) => true,
            Shape::Choice(_) => below.iter().any(Option::is_some),
            _ => below.iter().all(Option::is_some),
        };
        let own = parts.iter().filter_map(|&part| pool.symbol(part)?.attribute());
        let own = own.filter(|&id| grammar[id].value.default.is_some());
        let all = own.chain(below.iter().flatten().flat_map(|ids| ids.iter().copied()));
        let omitted = can_end.then(|| all.collect());
        self.omitted.insert(pattern, omitted.clone());
        omitted
    }

    pub(super) fn record(&mut self, element: Node, place: Place, datatype: &Type, text: &str) {
        self.values
            .entry(element.id().get())
            .or_default()
            .entry(place)
            .or_insert_with(|| (datatype.clone(), text.into()));
    }

    /// Known only where the grammar has identity constraints, and not for what is skipped.
    pub fn declaration(&self, element: Node) -> Option<ElementId> {
        self.declarations.get(&element.id().get()).copied()
    }

    pub(super) fn values(&self, element: Node) -> impl Iterator<Item = (&Place, &(Type, String))> {
        self.values.get(&element.id().get()).into_iter().flatten()
    }

    pub fn identifiers<'a>(&'a self, root: Node<'a>) -> Vec<Identifier<'a>> {
        let mut found = Vec::new();
        for element in root.descendants() {
            for (place, (datatype, text)) in self.values(element) {
                let names = datatype.identifiers(text, Scope::Element(element));
                found.extend(names.into_iter().map(|(role, name)| Identifier {
                    role,
                    name,
                    element,
                    place,
                    datatype,
                }));
            }
        }
        found
    }

    pub(super) fn faults<'a>(&self, grammar: &Grammar, root: Node<'a>) -> Vec<Fault<'a>> {
        if self.values.is_empty() && !self.has_constraints {
            return Vec::new();
        }
        let identifiers = self.identifiers(root);
        let with_role = |role| identifiers.iter().filter(move |found| found.role == role);
        let mut ids = FxHashSet::default();
        let repeated = with_role(Role::Id).filter(|id| !ids.insert(id.name));
        let mut faults: Vec<_> =
            repeated.filter_map(|id| id.fault(root, Problem::RepeatedId)).collect();
        faults.extend(Identifier::local_faults(&identifiers, grammar, root));
        let unknown = with_role(Role::IdRef).filter(|found| !ids.contains(found.name));
        faults.extend(unknown.filter_map(|found| found.fault(root, Problem::UnknownId)));
        if self.has_constraints {
            faults.extend(self.violations(grammar, root).into_iter().map(|own| own.into_fault()));
        }
        faults
    }
}

impl Identifier<'_> {
    pub(super) fn attribute(&self) -> Option<&Name> {
        if let Place::Attribute(name) = self.place { Some(name) } else { None }
    }

    pub(super) fn fault<'a>(
        &self,
        root: Node<'a>,
        problem: fn(String) -> Problem,
    ) -> Option<Fault<'a>> {
        let node = root.document().get_node(self.element.id())?;
        Some(Fault {
            node,
            attribute: self.attribute().cloned(),
            problem: problem(self.name.into()),
        })
    }

    /// The faults that show without a look at other elements.
    pub(super) fn local_faults<'a>(
        all: &[Self],
        grammar: &Grammar,
        root: Node<'a>,
    ) -> Vec<Fault<'a>> {
        let mut faults = Vec::new();
        let id_attributes: Vec<&Identifier> = all
            .iter()
            .filter(|found| found.role == Role::Id && *found.place != Place::Content)
            .collect();
        for on_one_element in id_attributes.chunk_by(|a, b| a.element == b.element) {
            let first = on_one_element[0].place;
            let further = on_one_element
                .iter()
                .filter(|found| found.place != first)
                .filter(|_| grammar.id_rules == IdRules::Xsd);
            faults.extend(further.filter_map(|extra| extra.fault(root, Problem::SecondId)));
        }
        let entities = unparsed_entities(root);
        let unknown =
            all.iter().filter(|found| found.role == Role::Entity && !entities.contains(found.name));
        faults.extend(unknown.filter_map(|found| found.fault(root, Problem::UnknownEntity)));
        faults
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
