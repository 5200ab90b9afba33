//! The verdict on one example. It is read as `validate` reads a file, and a whole message goes to
//! the protocol's own checker. Whatever a schema declares is also checked wherever it stands, so
//! that fragments and extensions count too.

use std::collections::BTreeSet;

use super::is_ellipsis;
use crate::diagnostic::{self, Remark, Severity};
use crate::finding::Condition;
use crate::grammar::Grammar;
use crate::input::{Message, Provenance, Roots};
use crate::source::{Block, BlockKind};
use crate::validate::{self, Assessment, Checker, parse_body};
use crate::validator::Validator;
use crate::words;
use crate::xml::{self, Name, Node, Position};

/// A grammar, and what findings call it.
pub struct Vocabulary<'a> {
    pub label: String,
    pub grammar: &'a Grammar,
}

pub struct Judge<'a> {
    /// The first is the authority on what a whole message is.
    pub vocabularies: &'a [Vocabulary<'a>],
    pub checker: Option<&'a mut dyn Checker>,
    /// The errors in a message or a part of one that no schema can see.
    pub rules: &'a dyn Fn(Node) -> Vec<Remark>,
}

pub struct Verdict {
    /// Such as "an example of <order>".
    pub name: String,
    pub status: Condition,
    pub checked: String,
    pub faults: Vec<Fault>,
}

/// What found a fault.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Syntax,
    Schema,
    Rule,
    /// The protocol's checker alone.
    Checker,
}

pub struct Fault {
    pub origin: Origin,
    pub code: &'static str,
    /// In the block, from 0.
    pub line: usize,
    /// The text that is at fault.
    pub marked: String,
    /// Continues a sentence about the example.
    pub words: String,
    pub help: String,
}

/// The messages of one block, as they are read.
struct Reading<'j, 'a> {
    judge: &'j mut Judge<'a>,
    root: Option<String>,
    /// How much of it was checked.
    extent: Option<Extent>,
    faults: Vec<Fault>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Extent {
    Whole,
    /// The elements that a schema declares, within others or on their own.
    Parts,
    /// It is a part of a message.
    Fragment,
    /// It has marks for what is left out.
    Sketch,
}

impl Judge<'_> {
    pub fn is_named_in(&self, text: &str) -> bool {
        let namespaces = BTreeSet::from_iter(self.declared().map(|name| &*name.ns));
        let is_named =
            |ns: &&str| ['"', '\''].iter().any(|mark| text.contains(&format!("={mark}{ns}{mark}")));
        namespaces.iter().any(is_named)
    }

    pub fn judge(&mut self, block: &Block) -> Verdict {
        let text = &block.source.text;
        let is_folded = text.lines().any(|line| line.ends_with('\\'));
        let mut reading = Reading { judge: self, root: None, extent: None, faults: Vec::new() };
        if !is_folded {
            validate::check_bytes(text.as_bytes(), Provenance::Named, &mut reading);
        }
        let Reading { root, extent, faults, .. } = reading;
        let is_malformed = faults.iter().any(|fault| fault.code == diagnostic::MALFORMED.code);
        let (status, checked) = match extent {
            _ if is_folded => (Condition::Unchecked, "its lines are folded"),
            _ if is_malformed => (Condition::Malformed, "it is not well-formed"),
            None => (Condition::Unchecked, "no schema or description here is for it"),
            Some(Extent::Whole) => (Condition::Valid, "validated as a message"),
            Some(Extent::Parts) => {
                (Condition::Valid, "the elements that a schema declares were validated")
            }
            Some(Extent::Fragment) => (Condition::Elided, "validated as a part of a message"),
            Some(Extent::Sketch) => {
                (Condition::Elided, "what it does not leave out was validated, if it parses")
            }
        };
        let status = if is_malformed || faults.is_empty() { status } else { Condition::Invalid };
        let name = match (block.kind, root) {
            (BlockKind::Http, _) => "an example of HTTP".into(),
            (BlockKind::Json, _) => "an example of JSON".into(),
            (_, Some(root)) => format!("an example of <{root}>"),
            (_, None) => "an example of XML".into(),
        };
        Verdict { name, status, checked: checked.into(), faults }
    }

    fn declared(&self) -> impl Iterator<Item = &Name> {
        self.vocabularies.iter().flat_map(|own| declared(own.grammar))
    }

    /// None for XML that has nothing to do with any vocabulary.
    fn extent(&self, root: Node) -> Option<Extent> {
        let name = Name::of(root);
        let roots =
            |own: &Vocabulary<'_>| Vec::from_iter(own.grammar.root_names().into_iter().cloned());
        let messages = self.vocabularies.first().map(roots).unwrap_or_default();
        let is_known = |ns: &str| self.declared().any(|own| *own.ns == *ns);
        let is_authoritys = || {
            self.vocabularies
                .iter()
                .take(1)
                .flat_map(|own| declared(own.grammar))
                .any(|own| *own == name)
        };
        let is_near_message =
            words::nearest(&name.local, messages.iter().map(|own| &*own.local)).is_some();
        if messages.contains(&name) {
            Some(Extent::Whole)
        } else if is_authoritys() {
            Some(Extent::Fragment)
        } else if is_known(&name.ns) {
            Some(Extent::Parts)
        } else if is_near_message || self.declared().any(|own| own.local == name.local) {
            Some(Extent::Whole)
        } else {
            let mut inner = root.descendants().filter(Node::is_element);
            inner.any(|own| is_known(xml::namespace_of(own))).then_some(Extent::Parts)
        }
    }

    /// The faults that the schemas find, each with the schemas that reject the example.
    fn rejections(&self, root: Node) -> Vec<Remark> {
        let each =
            self.vocabularies.iter().map(|own| (&own.label, faults_within(root, own.grammar)));
        let rejecting = Vec::from_iter(each.filter(|(_, faults)| !faults.is_empty()));
        let mut remarks: Vec<Remark> = Vec::new();
        for (index, (label, faults)) in rejecting.iter().enumerate() {
            // Two schemas for one namespace word one fault in two ways, and the first is the authority.
            let is_restated = |other: &&(_, Vec<Remark>)| {
                namespace_at(root, &other.1[0]) == namespace_at(root, &faults[0])
            };
            if rejecting[..index].iter().any(|other| is_restated(&other)) {
                continue;
            }
            let labels = rejecting[index + 1..].iter().filter(is_restated).map(|other| other.0);
            let labels = words::and(std::iter::once(*label).chain(labels));
            remarks.extend(faults.iter().map(|fault| Remark {
                message: format!("is rejected by {labels}: {}", fault.message),
                ..fault.clone()
            }));
        }
        remarks
    }
}

fn declared(grammar: &Grammar) -> impl Iterator<Item = &Name> {
    grammar.element_ids().filter_map(|id| grammar[id].names.single())
}

/// The innermost element in which a remark begins.
fn element_at<'a>(root: Node<'a>, remark: &Remark) -> Node<'a> {
    let mut elements = root.descendants().filter(Node::is_element);
    elements.rfind(|own| own.range().contains(&remark.span.start)).unwrap_or(root)
}

fn namespace_at<'a>(root: Node<'a>, remark: &Remark) -> &'a str {
    xml::namespace_of(element_at(root, remark))
}

/// The faults of the outermost elements that are in the grammar's namespaces.
fn faults_within(element: Node, grammar: &Grammar) -> Vec<Remark> {
    let name = Name::of(element);
    if declared(grammar).all(|own| own.ns != name.ns) {
        return xml::child_elements(element)
            .flat_map(|child| faults_within(child, grammar))
            .collect();
    }
    let mut validator = Validator::new(grammar);
    if grammar.namesakes(&name).any(|id| validator.fits(id, element)) {
        return Vec::new();
    }
    validator.diagnose_part(element).iter().map(diagnostic::of_fault).collect()
}

fn has_ellipsis(text: &str) -> bool {
    text.contains("...") || text.contains('…')
}

/// Whether the text has an ellipsis where a value, a line or a member would be.
fn is_sketch(text: &str) -> bool {
    let mut pieces = text.split(['\n', '<', '>', '"', ',', '{', '}', '[', ']', ':']);
    pieces.any(|piece| {
        has_ellipsis(piece)
            && piece
                .split_whitespace()
                .any(|word| is_ellipsis(word) || word.len() == piece.trim().len())
    })
}

/// Whether it would be well-formed inside an element that binds its prefixes, and binds none itself.
fn is_cutting(text: &str) -> bool {
    !text.contains("xmlns") && xml::parse(&format!("<a>{}</a>", text.replace(':', "-"))).is_ok()
}

/// Whether what a remark objects to may be due to what a sketch leaves out.
fn is_left_out(root: Node, remark: &Remark) -> bool {
    let text = |node: Node| has_ellipsis(&root.document().input_text()[node.range()]);
    let element = element_at(root, remark);
    let mut siblings = element.parent().into_iter().flat_map(|parent| parent.children());
    text(element)
        || (remark.rule.code == diagnostic::ELEMENT.code
            && siblings.any(|own| !own.is_element() && text(own)))
}

impl Reading<'_, '_> {
    fn add(&mut self, message: &Message, origin: Origin, remark: Remark) {
        let Remark { rule, span, message: said, help } = remark;
        let line = message.places.in_file(Position::of(&message.text, span.start)).line - 1;
        let marked = message.text.get(span).unwrap_or("").split_whitespace().take(4);
        let marked = Vec::from_iter(marked).join(" ");
        let is_schemas = diagnostic::RULES.iter().any(|own| own.code == rule.code);
        let is_told = |fault: &Fault| {
            let is_there = (fault.line, &fault.marked) == (line, &marked);
            (is_there && (fault.code == rule.code || fault.origin == Origin::Schema))
                || (origin == Origin::Checker && is_schemas && fault.origin == Origin::Schema)
        };
        let words = match origin {
            Origin::Schema => said,
            _ if rule.code == diagnostic::MALFORMED.code => format!("is not well-formed: {said}"),
            _ if is_schemas => format!("is invalid: {said}"),
            _ => format!("breaks a rule ({}): {said}", rule.section),
        };
        if !self.faults.iter().any(is_told) {
            self.faults.push(Fault { origin, code: rule.code, line, marked, words, help });
        }
    }

    fn ask_checker(&mut self, message: &Message, request: Option<&Message>) -> Option<Vec<Remark>> {
        let assessed = self.judge.checker.as_mut()?.assess(message, request, Provenance::Named)?;
        let mut remarks = assessed.remarks;
        remarks.retain(|own| own.rule.severity == Severity::Error);
        remarks.iter().all(|own| own.rule.code != diagnostic::UNREADABLE.code).then_some(remarks)
    }

    /// The faults of an XML body, with spans in the whole message.
    fn of_xml(
        &mut self,
        message: &Message,
        request: Option<&Message>,
        root: Node,
    ) -> Option<(Extent, Vec<(Origin, Remark)>)> {
        self.root = Some(root.tag_name().name().into());
        let extent = self.judge.extent(root)?;
        let whole = (extent == Extent::Whole).then(|| self.ask_checker(message, request)).flatten();
        if extent == Extent::Whole && whole.is_none() && !self.judge.is_named_in(message.body()) {
            return None;
        }
        let is_sketch = is_sketch(message.body());
        let mut faults = Vec::new();
        for (origin, mut remarks) in [
            (Origin::Schema, self.judge.rejections(root)),
            (Origin::Rule, (self.judge.rules)(root)),
        ] {
            remarks.retain(|remark| !(is_sketch && is_left_out(root, remark)));
            faults.extend(validate::in_message(remarks, message).map(|remark| (origin, remark)));
        }
        faults.extend(
            whole.into_iter().flatten().filter(|_| !is_sketch).map(|own| (Origin::Checker, own)),
        );
        Some((if is_sketch { Extent::Sketch } else { extent }, faults))
    }
}

impl Checker for Reading<'_, '_> {
    fn subject(&self) -> &'static str {
        "example"
    }

    fn roots(&self) -> Option<Roots> {
        self.judge.checker.as_ref()?.roots()
    }

    fn assess(
        &mut self,
        message: &Message,
        request: Option<&Message>,
        _: Provenance,
    ) -> Option<Assessment> {
        let body = message.body().trim_start();
        let media_type = message.head.as_ref().and_then(|head| head.media_type());
        let is_xml = body.starts_with('<') && media_type.is_none_or(|own| own.contains("xml"));
        let from =
            |origin, remarks: Vec<Remark>| remarks.into_iter().map(|own| (origin, own)).collect();
        let (extent, faults): (_, Vec<_>) = match is_xml.then(|| parse_body(message)) {
            Some(Ok(tree)) => self.of_xml(message, request, tree.root_element())?,
            _ if is_sketch(&message.text) => (Extent::Sketch, Vec::new()),
            Some(Err(_)) if is_cutting(body) => return None,
            Some(Err(refusal)) if refusal.remarks[0].rule.code == diagnostic::UNREADABLE.code => {
                return None;
            }
            Some(Err(refusal)) => (Extent::Whole, from(Origin::Syntax, refusal.remarks)),
            None => (Extent::Whole, from(Origin::Checker, self.ask_checker(message, request)?)),
        };
        self.extent = self.extent.max(Some(extent));
        faults.into_iter().for_each(|(origin, remark)| self.add(message, origin, remark));
        Some(Assessment::default())
    }
}
