//! Lists the independent faults of an invalid document, recovering after each.

use std::sync::Arc;

use super::Validator;
use crate::datatype::Type;
use crate::grammar::{AttributeId, Breach, ElementId, Grammar, NameClass, Pat, Symbol};
use crate::words;
use crate::xml::{self, Name, Node, Part};

/// A document with more faults than this gets only the first ones.
pub(super) const MOST_FAULTS: usize = 200;

#[derive(Debug)]
pub struct Fault<'a> {
    /// An element, or the text that is out of place.
    pub node: Node<'a>,
    pub attribute: Option<Name>,
    pub problem: Problem,
}

#[derive(Debug)]
pub enum Problem {
    /// The element or the attribute was evidently meant to have this name.
    Misnamed(Name),
    UnknownAttribute {
        allowed: Vec<NameClass>,
    },
    /// The attribute is known, but an earlier one rules it out.
    ConflictingAttribute,
    /// One of these attributes is needed; `beside` names the attribute that makes it so, if any.
    MissingAttribute {
        one_of: Vec<NameClass>,
        beside: Option<Name>,
    },
    BadValue {
        expected: Type,
    },
    UnexpectedElement {
        expected: Vec<NameClass>,
    },
    RepeatedElement,
    /// The element belongs before the named sibling, or else after it.
    Misplaced {
        sibling: Name,
        belongs: std::cmp::Ordering,
    },
    MissingElement {
        one_of: Vec<NameClass>,
        before: Option<Name>,
    },
    UnexpectedText,
    RepeatedId(String),
    SecondId(String),
    UnknownId(String),
    UnknownEntity(String),
    /// What the element does, and to which identity constraint.
    Constraint(Breach, Name),
}

/// A wrong namespace that has been reported, and the one that is read in its place.
pub(super) type Alias = Option<(Arc<str>, Arc<str>)>;

/// How to go on with an element in the next part of a large document.
#[derive(Clone)]
pub(super) struct Sequel {
    pub rest: Pat,
    pub alias: Alias,
}

pub(super) struct Diagnosis<'v, 'g, 'a> {
    pub validator: &'v mut Validator<'g>,
    pub faults: Vec<Fault<'a>>,
    pub alias: Alias,
    /// The part of a large document that the nodes are in.
    part: Option<&'a Part>,
    /// The unfinished elements of that part whose content could be followed.
    pub sequels: Vec<(Node<'a>, Sequel)>,
}

impl Validator<'_> {
    /// The faults of a document that was rejected. There is at least one.
    pub fn diagnose<'a>(&mut self, root: Node<'a>) -> Vec<Fault<'a>> {
        if let Some(faults) = self.faults_in_rules(root) {
            return faults.into_iter().take(MOST_FAULTS).collect();
        }
        let mut diagnosis = Diagnosis::new(self, None);
        diagnosis.root(root);
        if diagnosis.faults.is_empty() {
            diagnosis.wrong_root(root);
        }
        diagnosis.faults
    }

    /// Likewise for an element that is cut from a document, and so may be any that has its name.
    pub fn diagnose_part<'a>(&mut self, element: Node<'a>) -> Vec<Fault<'a>> {
        let namesakes = Vec::from_iter(self.grammar().namesakes(&Name::of(element)));
        let mut diagnosis = Diagnosis::new(self, None);
        if !namesakes.is_empty() {
            diagnosis.best_of(&namesakes, element);
        }
        let faults = diagnosis.faults;
        if faults.is_empty() { self.diagnose(element) } else { faults }
    }
}

impl<'v, 'g, 'a> Diagnosis<'v, 'g, 'a> {
    pub fn new(validator: &'v mut Validator<'g>, part: Option<&'a Part>) -> Self {
        Self { validator, faults: Vec::new(), alias: None, part, sequels: Vec::new() }
    }

    pub fn is_unfinished(&self, element: Node) -> bool {
        self.part.is_some_and(|part| part.is_unfinished(element))
    }

    pub fn is_resumed(&self, node: Node) -> bool {
        self.part.is_some_and(|part| part.is_resumed(node))
    }

    pub fn root(&mut self, root: Node<'a>) {
        let grammar = self.validator.grammar();
        let roots = grammar.pool.elements(grammar.start);
        let name = Name::of(root);
        // XSD lets xsi:type stand in for a declaration; without it that is no way to read the root.
        let is_typed = root.has_attribute((xml::XSI_NS, "type"));
        let by_wildcard = |id: ElementId| {
            is_typed || roots.len() == 1 || !grammar.pool.has_attributes(grammar[id].content)
        };
        let fitting: Vec<ElementId> = roots
            .iter()
            .copied()
            .filter(|&id| {
                grammar[id].names.contains(&name)
                    && (!grammar[id].names.is_wildcard() || by_wildcard(id))
            })
            .collect();
        if !fitting.is_empty() {
            self.best_of(&fitting, root);
        } else if let Some(meant) = intended(grammar, &name, grammar.root_names()) {
            self.misnamed(root, &meant, &roots);
        } else {
            self.wrong_root(root);
        }
    }

    fn wrong_root(&mut self, root: Node<'a>) {
        let names = self.validator.grammar().root_names();
        let expected = names.into_iter().cloned().map(NameClass::Name).collect();
        self.report(root, None, Problem::UnexpectedElement { expected });
    }
}

/// The name among `known` that `name` is a slip for: in its namespace, its case or its spelling.
pub(super) fn intended<'n>(
    grammar: &Grammar,
    name: &Name,
    known: impl IntoIterator<Item = &'n Name>,
) -> Option<Name> {
    let known: Vec<&Name> = known.into_iter().collect();
    let local = words::nearest(&name.local, known.iter().map(|known| &*known.local))?;
    // A name that the schema has elsewhere is spelt right, and only out of place.
    let elements = grammar.element_ids().map(|id| &grammar[id].names);
    let mut declared = elements.chain(grammar.attribute_decls().iter().map(|own| &own.names));
    if local != &*name.local && declared.any(|names| names.single() == Some(name)) {
        return None;
    }
    known
        .into_iter()
        .filter(|known| &*known.local == local)
        .min_by_key(|known| known.ns != name.ns)
        .filter(|&meant| meant != name)
        .cloned()
}

impl<'a> Diagnosis<'_, '_, 'a> {
    pub fn report(&mut self, node: Node<'a>, attribute: Option<Name>, problem: Problem) {
        if self.faults.len() < MOST_FAULTS {
            self.faults.push(Fault { node, attribute, problem });
        }
    }

    pub fn misnamed(&mut self, element: Node<'a>, meant: &Name, among: &[ElementId]) {
        self.report(element, None, Problem::Misnamed(meant.clone()));
        let outer = self.alias.clone();
        if xml::namespace_of(element) != &*meant.ns {
            self.alias = Some((xml::namespace_of(element).into(), meant.ns.clone()));
        }
        let grammar = self.validator.grammar();
        let declarations: Vec<ElementId> =
            among.iter().copied().filter(|&id| grammar[id].names.contains(meant)).collect();
        self.best_of(&declarations, element);
        self.alias = outer;
    }

    /// Reports the faults under the declaration whose attributes `element` fits best.
    pub fn best_of(&mut self, declarations: &[ElementId], element: Node<'a>) {
        let is_whole = !self.is_unfinished(element);
        if self.faults.len() >= MOST_FAULTS
            || (is_whole && declarations.iter().any(|&id| self.validator.fits(id, element)))
        {
            return;
        }
        let before = self.faults.len();
        let attempts = declarations.iter().map(|&id| {
            let content = self.attributes(self.validator.grammar()[id].content, element);
            (self.faults.split_off(before), content)
        });
        let attempts: Vec<_> = attempts.collect();
        let fewest = attempts.iter().map(|(faults, _)| faults.len()).min().unwrap_or(0);
        let (faults, contents): (Vec<_>, Vec<Pat>) =
            attempts.into_iter().filter(|(faults, _)| faults.len() == fewest).unzip();
        self.faults.extend(faults.into_iter().next().into_iter().flatten());
        let content = self.validator.deriver.pool.choice(&contents);
        self.content(content, element);
    }

    /// Checks the attributes of `element`, and returns the pattern for its content.
    fn attributes(&mut self, declared: Pat, element: Node<'a>) -> Pat {
        let grammar = self.validator.grammar();
        let mut pattern = declared;
        let mut states = Vec::new();
        let first = self.validator.state(declared);
        for attribute in super::attributes_in_order(element) {
            let name = Name::of_attribute(&attribute);
            let mut rest = self.validator.after_attribute(&first, pattern, element, &attribute);
            if rest == Pat::NOT_ALLOWED {
                let open = self.validator.deriver.pool.attributes(pattern);
                let named = |name: &Name| {
                    open.iter()
                        .copied()
                        .filter(|&id| grammar[id].names.contains(name))
                        .collect::<Vec<_>>()
                };
                let mut taken_as = named(&name);
                let absent =
                    open.iter().flat_map(|&id| grammar[id].names.listed()).filter(|known| {
                        !element.attributes().any(|other| Name::of_attribute(&other) == **known)
                    });
                let all =
                    grammar.pool.attributes(declared).into_iter().map(|id| &grammar[id].names);
                let problem = if !taken_as.is_empty() {
                    Problem::BadValue {
                        expected: Type::union(
                            taken_as.iter().map(|&id| grammar[id].value.datatype.clone()),
                        ),
                    }
                } else if !name.is_xsi() && all.clone().any(|names| names.contains(&name)) {
                    Problem::ConflictingAttribute
                } else if let Some(meant) =
                    intended(grammar, &name, absent.filter(|known| known.is_xsi() == name.is_xsi()))
                {
                    taken_as = named(&meant);
                    Problem::Misnamed(meant)
                } else {
                    Problem::UnknownAttribute {
                        allowed: distinct(
                            all.filter(|names| !names.single().is_some_and(Name::is_xsi)),
                        ),
                    }
                };
                self.report(element, Some(name.clone()), problem);
                rest = if taken_as.is_empty() {
                    pattern
                } else {
                    self.validator
                        .deriver
                        .derive_any(pattern, taken_as.into_iter().map(Symbol::Attribute))
                };
            }
            states.push((name, pattern));
            pattern = rest;
        }
        self.missing_attributes(pattern, &states, element)
    }

    /// `states` holds each attribute that was there, with the pattern before it.
    fn missing_attributes(
        &mut self,
        mut pattern: Pat,
        states: &[(Name, Pat)],
        element: Node<'a>,
    ) -> Pat {
        let grammar = self.validator.grammar();
        loop {
            let deriver = &mut self.validator.deriver;
            let content = deriver.close_attributes(pattern);
            let open = deriver.pool.attributes(pattern);
            if content != Pat::NOT_ALLOWED || open.is_empty() || self.faults.len() >= MOST_FAULTS {
                return content;
            }
            let mut needs = |pattern, names: &NameClass| {
                deriver.replace_attributes(pattern, &|symbol| {
                    (grammar.names_of(symbol) == Some(names)).then_some(Pat::NOT_ALLOWED)
                }) == Pat::NOT_ALLOWED
            };
            let required = open.iter().copied().find(|&id| needs(pattern, &grammar[id].names));
            let beside = required
                .and_then(|id| {
                    states.iter().rfind(|(_, before)| !needs(*before, &grammar[id].names))
                })
                .map(|(name, _)| name.clone());
            let wanted = required
                .map_or_else(|| self.sufficient(pattern, &open), |id| vec![Symbol::Attribute(id)]);
            let one_of = distinct(wanted.iter().filter_map(|&symbol| grammar.names_of(symbol)));
            self.report(element, None, Problem::MissingAttribute { one_of, beside });
            pattern = self.validator.deriver.derive_any(pattern, wanted.into_iter().take(1));
        }
    }

    /// Those of `open` that would each be enough, or all of them if none would.
    fn sufficient(&mut self, pattern: Pat, open: &[AttributeId]) -> Vec<Symbol> {
        let deriver = &mut self.validator.deriver;
        let (enough, others): (Vec<_>, Vec<_>) =
            open.iter().copied().map(Symbol::Attribute).partition(|&symbol| {
                let rest = deriver.derive(pattern, symbol);
                deriver.close_attributes(rest) != Pat::NOT_ALLOWED
            });
        if enough.is_empty() { others } else { enough }
    }

    pub fn content(&mut self, pattern: Pat, element: Node<'a>) {
        let is_unfinished = self.is_unfinished(element);
        let has_children =
            is_unfinished || self.is_resumed(element) || element.first_element_child().is_some();
        if pattern == Pat::NOT_ALLOWED
            || (!has_children && self.validator.takes_text(pattern, element))
        {
            return;
        }
        let symbols = self.validator.deriver.pool.symbols(pattern);
        let is_typed = symbols.iter().any(|symbol| symbol.data().is_some());
        if is_typed && !has_children {
            let expected = self.validator.deriver.text_type(pattern);
            return self.report(element, None, Problem::BadValue { expected });
        }
        let rest = if is_typed && symbols.iter().all(|symbol| symbol.element().is_none()) {
            for child in xml::child_elements(element) {
                if !self.is_resumed(child) {
                    self.report(child, None, Problem::UnexpectedElement { expected: Vec::new() });
                }
            }
            pattern
        } else {
            self.children(pattern, element)
        };
        self.sequels
            .extend(is_unfinished.then(|| (element, Sequel { rest, alias: self.alias.clone() })));
    }
}

pub(super) fn distinct<'n>(classes: impl IntoIterator<Item = &'n NameClass>) -> Vec<NameClass> {
    let mut seen = rustc_hash::FxHashSet::default();
    classes.into_iter().filter(|&class| seen.insert(class)).cloned().collect()
}
