//! Judges a document against a grammar, as a tree or as a stream, and says why it fails.
//!
//! Each child is validated first, and its parent then takes the derivative by the declarations that
//! the child satisfied. No choice is ever undone, since a derivative keeps every way open. A pattern
//! that is met becomes a state with a table of its transitions. IDs and identity constraints are
//! checked afterwards, on the types that this pass gave to the values.
//!
//! It knows no schema language and no second grammar, and has no words for a fault.

mod align;
mod diagnose;
mod keys;
mod outline;
mod stream;
mod typing;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use diagnose::{Fault, Problem};
pub use keys::{Cell, Row, Violation};
pub use stream::{Faults, LateFault, Stream};
pub use typing::Typing;

use crate::grammar::{
    AttributeId, DataId, Deriver, ElementId, Grammar, NameClass, Pat, Place, Shape, Symbol,
};

use crate::datatype::{Scope, Type};
use crate::limits;
use crate::xml::{self, Node};

/// The document drove the schema's patterns past their limit, so there is no verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "matching it against the schema takes more than the limit of {} patterns",
    limits::PATTERNS
)]
pub struct TooComplex;

/// The declarations that a state can take next, found by name.
struct Table<'g, Id> {
    named: FxHashMap<&'g str, Vec<(&'g str, Id)>>,
    others: Vec<(&'g NameClass, Id)>,
}

impl<'g, Id: Copy> Table<'g, Id> {
    fn new(entries: impl Iterator<Item = (&'g NameClass, Id)>) -> Self {
        let mut table = Self { named: FxHashMap::default(), others: Vec::new() };
        for (names, id) in entries {
            match names.single() {
                Some(name) => table.named.entry(&*name.local).or_default().push((&*name.ns, id)),
                None => table.others.push((names, id)),
            }
        }
        table
    }

    pub fn matching<'t>(&'t self, ns: &'t str, local: &'t str) -> impl Iterator<Item = Id> + 't {
        let named = self.named.get(local).into_iter().flatten().filter(move |(own, _)| *own == ns);
        let others = self.others.iter().filter(move |(names, _)| names.matches(ns, local));
        named.map(|&(_, id)| id).chain(others.map(|&(_, id)| id))
    }
}

struct State<'g> {
    pub attributes: Table<'g, AttributeId>,
    pub elements: Table<'g, ElementId>,
    data: Vec<DataId>,
}

pub struct Validator<'g> {
    deriver: Deriver<'g>,
    /// How often the deriver has been replaced by a fresh one.
    restarts: usize,
    states: Vec<Option<Rc<State<'g>>>>,
    /// For the contents met so far, whether they take anything at all, like a skipped wildcard's.
    takes_anything: FxHashMap<Pat, bool>,
    /// Verdicts in this document where several declarations competed for an element.
    contested: FxHashMap<(roxmltree::NodeId, Pat), bool>,
    typing: Typing,
}

impl<'g> Validator<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            deriver: Deriver::new(grammar, limits::PATTERNS),
            restarts: 0,
            states: Vec::new(),
            takes_anything: FxHashMap::default(),
            contested: FxHashMap::default(),
            typing: Typing::new(grammar),
        }
    }

    pub fn grammar(&self) -> &'g Grammar {
        self.deriver.grammar
    }

    /// What it learnt of the last document.
    pub fn typing(&self) -> &Typing {
        &self.typing
    }

    /// What is known of the deriver's patterns holds only while the number stays the same.
    pub fn numbered_deriver(&mut self) -> (usize, &mut Deriver<'g>) {
        (self.restarts, &mut self.deriver)
    }

    pub fn accepts(&mut self, root: Node) -> Result<bool, TooComplex> {
        let grammar = self.grammar();
        Ok(self.matches(root)? && self.typing.faults(grammar, root).is_empty())
    }

    /// No verdict for text that is not well-formed.
    pub fn judge(&mut self, document: &str) -> Option<bool> {
        self.accepts(xml::parse(document).ok()?.root_element()).ok()
    }

    /// The verdict of the patterns alone, without IDs and identity constraints.
    pub fn matches(&mut self, root: Node) -> Result<bool, TooComplex> {
        if self.deriver.growth() > limits::PATTERNS / 8 {
            *self = Self { restarts: self.restarts + 1, ..Self::new(self.grammar()) };
        }
        self.forget_nodes();
        let rest = self.after_child(self.grammar().start, root);
        if self.deriver.is_exhausted() {
            Err(TooComplex)
        } else {
            Ok(self.deriver.pool.is_nullable(rest))
        }
    }

    /// What `text` does against the rules that span it; none unless it matches the patterns.
    pub fn broken_rules(&mut self, text: &str) -> Option<Vec<Problem>> {
        let parsed = xml::parse(text).ok()?;
        let faults = self.faults_in_rules(parsed.root_element())?;
        Some(faults.into_iter().map(|fault| fault.problem).collect())
    }

    /// The same, with their places.
    pub fn faults_in_rules<'a>(&mut self, root: Node<'a>) -> Option<Vec<Fault<'a>>> {
        (self.matches(root) == Ok(true)).then(|| self.typing.faults(self.grammar(), root))
    }

    fn forget_nodes(&mut self) {
        self.contested.clear();
        self.typing.clear();
    }

    fn state(&mut self, pattern: Pat) -> Rc<State<'g>> {
        if let Some(Some(state)) = self.states.get(pattern.index()) {
            return state.clone();
        }
        let uncounted = self.without_counts(pattern);
        if uncounted != pattern {
            return self.state(uncounted);
        }
        let (grammar, pool) = (self.grammar(), &self.deriver.pool);
        let first =
            if pool.has_attributes(pattern) { Vec::new() } else { pool.first_symbols(pattern) };
        let state = Rc::new(State {
            attributes: Table::new(
                pool.attributes(pattern).into_iter().map(|id| (&grammar[id].names, id)),
            ),
            elements: Table::new(
                first
                    .iter()
                    .filter_map(|symbol| symbol.element())
                    .map(|id| (&grammar[id].names, id)),
            ),
            data: first.iter().filter_map(|symbol| symbol.data()).collect(),
        });
        // Nested counts pass through each of their states once, so those are not worth keeping.
        if pattern.index() < grammar.pool.weight() + 100_000 {
            self.states.resize(self.states.len().max(pattern.index() + 1), None);
            self.states[pattern.index()] = Some(state.clone());
        }
        state
    }

    /// A pattern that can take the same things next, and is the same at each step of a long count.
    fn without_counts(&mut self, pattern: Pat) -> Pat {
        const LONG: u64 = 100;
        match *self.deriver.pool.shape(pattern) {
            Shape::Repeat(body, min, max) if max.unwrap_or(min) > LONG => {
                self.deriver.pool.repeat(body, min.min(1), None)
            }
            Shape::Group(first, rest) if self.deriver.pool.has_counts(first) => {
                let first = self.without_counts(first);
                self.deriver.pool.group(&[first, rest])
            }
            _ => pattern,
        }
    }

    /// What is left of `pattern` after `child` and all that it holds.
    fn after_child(&mut self, pattern: Pat, child: Node) -> Pat {
        let state = self.state(pattern);
        let mut candidates =
            state.elements.matching(xml::namespace_of(child), child.tag_name().name()).peekable();
        let mut rest = Pat::NOT_ALLOWED;
        let mut is_contested = false;
        while let Some(id) = candidates.next() {
            is_contested |= candidates.peek().is_some();
            let key = (child.id(), self.grammar()[id].content);
            let known = if is_contested { self.contested.get(&key).copied() } else { None };
            let fits = known.unwrap_or_else(|| self.fits(id, child));
            if is_contested {
                self.contested.insert(key, fits);
            }
            if fits {
                let after = self.deriver.derive(pattern, Symbol::Element(id));
                rest = self.deriver.pool.choice(&[rest, after]);
            }
        }
        rest
    }

    /// Whether `element` has the attributes and the content that declaration `id` asks for.
    pub fn fits(&mut self, id: ElementId, element: Node) -> bool {
        if self.is_skipped(id) {
            return true;
        }
        let mut pattern = self.after_start_tag(id, element);
        if element.first_element_child().is_none() {
            return self.takes_text(pattern, element);
        }
        for child in element.children() {
            if pattern == Pat::NOT_ALLOWED {
                break;
            }
            pattern = self.after_node(pattern, child);
        }
        self.deriver.pool.is_nullable(pattern)
    }

    /// Whether declaration `id` is a wildcard that does not look at what it takes.
    fn is_skipped(&mut self, id: ElementId) -> bool {
        let declaration = &self.grammar()[id];
        declaration.names.single().is_none() && self.takes_anything(declaration.content)
    }

    /// The pattern for the content of `element`, as declaration `id` reads its attributes.
    fn after_start_tag(&mut self, id: ElementId, element: Node) -> Pat {
        let declared = self.grammar()[id].content;
        let mut pattern = declared;
        if element.attributes().len() > 0 {
            let state = self.state(declared);
            for attribute in attributes_in_order(element) {
                pattern = self.after_attribute(&state, pattern, element, &attribute);
            }
        }
        self.typing.enter(element, id, &self.deriver, pattern);
        self.deriver.close_attributes(pattern)
    }

    /// What is left of `pattern` after `node`, in a content that has elements.
    fn after_node(&mut self, pattern: Pat, node: Node) -> Pat {
        if node.is_element() {
            self.after_child(pattern, node)
        } else if node.is_text() && !node.text().is_none_or(xml::is_blank) {
            self.deriver.derive(pattern, Symbol::Text)
        } else {
            pattern
        }
    }

    /// `declared` is the state before any attribute, so that each needs no table of its own.
    fn after_attribute(
        &mut self,
        declared: &State,
        pattern: Pat,
        element: Node,
        attribute: &roxmltree::Attribute,
    ) -> Pat {
        let mut rest = Pat::NOT_ALLOWED;
        for id in
            declared.attributes.matching(attribute.namespace().unwrap_or(""), attribute.name())
        {
            let value = &self.grammar()[id].value;
            let after = self.deriver.derive(pattern, Symbol::Attribute(id));
            if after != Pat::NOT_ALLOWED
                && value.datatype.accepts(attribute.value(), Scope::Element(element))
            {
                rest = self.deriver.pool.choice(&[rest, after]);
                if self.typing.keeps(&value.datatype) {
                    self.typing.record(
                        element,
                        Place::Attribute(xml::Name::of_attribute(attribute)),
                        &value.datatype,
                        attribute.value(),
                    );
                }
            }
        }
        rest
    }

    /// Whether `pattern` takes the text of `element`, which has no child elements.
    fn takes_text(&mut self, pattern: Pat, element: Node) -> bool {
        let text = xml::text_of(element);
        for &id in &self.state(pattern).data {
            let value = &self.grammar()[id];
            let rest = self.deriver.derive(pattern, Symbol::Data(id));
            if self.deriver.pool.is_nullable(rest)
                && value.datatype.accepts(&text, Scope::Element(element))
            {
                if self.typing.keeps(&value.datatype) {
                    let text = value.default_text().filter(|_| text.is_empty()).unwrap_or(&text);
                    self.typing.record(element, Place::Content, &value.datatype, text);
                }
                return true;
            }
        }
        let rest =
            if xml::is_blank(&text) { pattern } else { self.deriver.derive(pattern, Symbol::Text) };
        self.deriver.pool.is_nullable(rest)
    }

    /// Whether `content` stays itself after any attribute, any text, and any element with this content.
    fn takes_anything(&mut self, content: Pat) -> bool {
        if let Some(&known) = self.takes_anything.get(&content) {
            return known;
        }
        let grammar = self.grammar();
        let children = self.deriver.close_attributes(content);
        let symbols = self.deriver.pool.symbols(content);
        let mut loops = |symbol, pattern| {
            let rest = self.deriver.derive(pattern, symbol);
            rest == pattern || self.deriver.pool.group(&[Pat::TEXT, pattern]) == rest
        };
        let is_open = |symbol: &Symbol| match *symbol {
            Symbol::Attribute(id) => {
                grammar[id].names == NameClass::Any
                    && grammar[id].value.datatype == Type::text()
                    && loops(*symbol, content)
            }
            Symbol::Element(id) => {
                grammar[id].names == NameClass::Any
                    && grammar[id].content == content
                    && loops(*symbol, children)
            }
            Symbol::Text => loops(*symbol, children),
            Symbol::Data(_) => false,
        };
        let has_each_kind = symbols.len() == 3
            && symbols.contains(&Symbol::Text)
            && grammar.pool.attributes(content).len() == 1;
        let takes =
            has_each_kind && symbols.iter().all(is_open) && self.deriver.pool.is_nullable(children);
        self.takes_anything.insert(content, takes);
        takes
    }
}

/// The xsi attributes come first, because xsi:type decides how the others are read.
fn attributes_in_order<'a>(
    element: Node<'a>,
) -> impl Iterator<Item = roxmltree::Attribute<'a, 'a>> {
    let is_xsi = |attribute: &roxmltree::Attribute| attribute.namespace() == Some(xml::XSI_NS);
    element
        .attributes()
        .filter(is_xsi)
        .chain(element.attributes().filter(move |attribute| !is_xsi(attribute)))
}
