//! Makes the IDs, keys, references and entities of a built document consistent.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use super::graft::{Grafter, set_value};
use super::needs::{Need, Needs};
use super::size::{Sizes, Xsi};
use super::value_path::ValuePath;
use crate::datatype::Role;
use crate::grammar::{Constraint, ElementId, Grammar, Path, Place, end_of};
use crate::validator::Validator;
use crate::xml::{self, Content, Element, Literal, Name};

/// Each round meets all the needs for values and fields, or else one reference's.
const MOST_ROUNDS: usize = 12;
/// For the target of one reference.
const MOST_PLACES: usize = 6;

pub struct Completer<'g> {
    pub validator: Validator<'g>,
    /// Worked out once a document needs more elements, for the validator's pool of that number.
    sizes: Option<(usize, Sizes)>,
}

impl<'g> Completer<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self { validator: Validator::new(grammar), sizes: None }
    }

    /// Writes out a built document, with its IDs and keys distinct and its references resolved, as
    /// far as that can be done by adding things and by changing values that repeat or dangle.
    pub fn write_consistent(&mut self, document: &Element) -> String {
        self.make_consistent(document).1
    }

    /// The same, with the tree that was written.
    pub fn make_consistent<'d>(&mut self, document: &'d Element) -> (Cow<'d, Element>, String) {
        let (mut document, text) = (Cow::Borrowed(document), document.to_xml());
        let Some(mut needs) = self.needs_of(&text).filter(|needs| !needs.is_empty()) else {
            return (document, text);
        };
        for _ in 0..MOST_ROUNDS {
            let Some((better, left)) = self.improved(&document, &needs) else { break };
            (document, needs) = (Cow::Owned(better), left);
        }
        let text = with_entities(&document, &needs.entities);
        (document, text)
    }

    /// None unless the patterns match `text`, and there are rules beyond them.
    fn needs_of(&mut self, text: &str) -> Option<Needs<'g>> {
        let parsed = self.validator.typing().has_rules().then(|| xml::parse(text).ok())??;
        let (root, validator) = (parsed.root_element(), &mut self.validator);
        (validator.matches(root) == Ok(true))
            .then(|| Needs::of(validator.typing(), validator.grammar(), root))
    }

    fn grafter(&mut self) -> Grafter<'_, 'g> {
        let (pool, deriver) = self.validator.numbered_deriver();
        self.sizes.take_if(|(own, _)| *own != pool);
        let (_, sizes) =
            self.sizes.get_or_insert_with(|| (pool, Sizes::of(deriver.grammar, Xsi::Ignored)));
        Grafter { deriver, sizes }
    }

    fn improved(&mut self, document: &Element, needs: &Needs<'g>) -> Option<(Element, Needs<'g>)> {
        let mut local: BTreeMap<usize, Vec<&Need>> = BTreeMap::new();
        for need in &needs.all {
            if let Need::Value { at, .. } | Need::Field { at, .. } = need {
                local.entry(*at).or_default().push(need);
            }
        }
        if !local.is_empty() {
            let mut mended = document.clone();
            self.meet_locally(&mut mended, &mut 0, &local);
            return self
                .needs_of(&mended.to_xml())
                .filter(|_| mended != *document)
                .map(|left| (mended, left));
        }
        let need = needs.all.first()?;
        let mut remedies = self.with_target(document, need);
        remedies.extend(needs.redirections(need).into_iter().map(|values| {
            values.iter().fold(document.clone(), |document, (at, place, value)| {
                document.edited(*at, |element| set_value(element, place, value))
            })
        }));
        let mut second_best = None;
        for remedy in remedies {
            let Some(left) = self.needs_of(&remedy.to_xml()) else { continue };
            if left.references() < needs.references() {
                return Some((remedy, left));
            }
            // A target that could not take the reference's value is still one to point it at.
            if needs.redirections(need).is_empty() && second_best.is_none() {
                second_best = Some((remedy, left));
            }
        }
        second_best
    }

    fn meet_locally(
        &mut self,
        element: &mut Element,
        count: &mut usize,
        needs: &BTreeMap<usize, Vec<&Need>>,
    ) {
        let own = needs.get(count);
        *count += 1;
        for child in &mut element.children {
            if let Content::Element(child) = child {
                self.meet_locally(child, count, needs);
            }
        }
        for need in own.into_iter().flatten() {
            match need {
                Need::Value { place, value, .. } => set_value(element, place, value),
                Need::Field { declaration, field, .. } => {
                    let value_paths =
                        ValuePath::of_field(self.validator.grammar(), *declaration, field)
                            .take(MOST_PLACES);
                    value_paths.into_iter().find_map(|value_path| {
                        let value = value_path.value.datatype.example()?;
                        self.grafter().put(element, *declaration, &value_path, value)
                    });
                }
                Need::Id { .. } | Need::Key { .. } => {}
            }
        }
    }

    /// Copies of `document` with something added for a reference to point at.
    fn with_target(&mut self, document: &Element, need: &Need) -> Vec<Element> {
        match need {
            Need::Id { name, .. } => self.with_id(document, &name.as_str().into()),
            Need::Key { scope, declaration, key, cells, .. } => {
                let values: Vec<&Literal> = cells.iter().map(|(.., value)| value).collect();
                let Some(scope_element) = document.descendants().get(*scope).copied() else {
                    return Vec::new();
                };
                let scopes = self.with_key(scope_element, *declaration, *key, &values);
                let whole = |mended| document.edited(*scope, |element| *element = mended);
                scopes.into_iter().map(whole).collect()
            }
            Need::Value { .. } | Need::Field { .. } => Vec::new(),
        }
    }

    fn with_id(&mut self, document: &Element, id: &Literal) -> Vec<Element> {
        let grammar = self.validator.grammar();
        let roots = grammar.pool.elements(grammar.start).into_iter();
        let mut documents = Vec::new();
        for root in roots.filter(|&root| grammar[root].names.contains(&document.name)) {
            for value_path in
                ValuePath::with_role(grammar, root, Role::Id, Xsi::Ignored).take(MOST_PLACES)
            {
                let value = fitting(&value_path, id);
                let mut whole = document.clone();
                if !holds(document, &value_path)
                    && let Some(value) = value
                    && self.grafter().put(&mut whole, root, &value_path, value).is_some()
                {
                    documents.push(whole);
                    // Any more would be tried in vain, but where attributes depend on one another.
                    if value_path.trail.is_empty() && value == id {
                        return documents;
                    }
                } else {
                    let own = ValuePath { trail: Vec::new(), ..value_path.clone() };
                    documents.extend(self.with_branch(
                        document,
                        root,
                        &value_path.trail,
                        &[(&own, value)],
                    ));
                }
            }
        }
        documents
    }

    fn with_key(
        &mut self,
        scope: &Element,
        declaration: ElementId,
        (holder, key): (ElementId, &Constraint),
        values: &[&Literal],
    ) -> Vec<Element> {
        let (grammar, everywhere) = (self.validator.grammar(), Path::EVERYWHERE);
        let mut ways = grammar.trails(declaration, &everywhere);
        let Some(way) = ways.find(|way| end_of(declaration, way) == holder) else {
            return Vec::new();
        };
        let scopes =
            grammar.selected(holder, &key.selector).take(MOST_PLACES).filter_map(|selected| {
                let target = end_of(holder, &selected);
                let value_paths = key
                    .fields
                    .iter()
                    .map(|field| ValuePath::of_field(grammar, target, field).next());
                let value_paths: Vec<ValuePath> = value_paths.collect::<Option<_>>()?;
                let cells = value_paths
                    .iter()
                    .zip(values)
                    .map(|(value_path, value)| (value_path, fitting(value_path, value)));
                self.with_branch(
                    scope,
                    declaration,
                    &[&way[..], &selected].concat(),
                    &Vec::from_iter(cells),
                )
            });
        scopes.collect()
    }

    /// `element` with one more at the end of `trail`, branching off as deep down as it can.
    fn with_branch(
        &mut self,
        element: &Element,
        declaration: ElementId,
        trail: &[(Name, ElementId)],
        values: &[(&ValuePath, Option<&Literal>)],
    ) -> Option<Element> {
        let (name, id) = trail.last()?;
        let mut grafter = self.grafter();
        let last = grafter.with_values((name, *id), values)?;
        (0..trail.len()).rev().find_map(|shared| {
            let mut grown = element.clone();
            grafter.branch_off((&mut grown, declaration), trail, shared, last.clone())?;
            Some(grown)
        })
    }
}

/// `wanted`, or else any value that `value_path` takes.
fn fitting<'a>(value_path: &ValuePath<'a>, wanted: &'a Literal) -> Option<&'a Literal> {
    let datatype = &value_path.value.datatype;
    if datatype.accepts_literal(wanted) { Some(wanted) } else { datatype.example() }
}

/// Whether putting a value at `value_path` would replace one.
fn holds(element: &Element, value_path: &ValuePath) -> bool {
    let last = value_path.trail.iter().try_fold(element, |parent, (name, _)| {
        parent.elements().filter(|child| child.name == *name).last()
    });
    last.is_some_and(|last| match &value_path.place {
        Place::Attribute(name) => last.has_attribute(name),
        Place::Content => true,
    })
}

fn with_entities(document: &Element, entities: &BTreeSet<String>) -> String {
    let declarations: String =
        entities.iter().map(|name| format!("<!ENTITY {name} SYSTEM \"{name}\" NDATA n>")).collect();
    match declarations.as_str() {
        "" => document.to_xml(),
        _ => format!(
            "<!DOCTYPE {} [<!NOTATION n SYSTEM \"n\">{declarations}]>\n{}",
            document.name.local,
            document.to_xml()
        ),
    }
}
