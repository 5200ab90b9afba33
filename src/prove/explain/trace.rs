//! Follows one document through both grammars to the step at which they part.

use super::classify::{Classifier, Origin, Reading};
use crate::datatype::Scope;
use crate::grammar::{Grammar, Pat, Symbol};
use crate::prove::difference::{Declarations, Difference, Place, What};
use crate::prove::product::{Event, Patterns, Product, Scene, Slot, is_alive, survivors};
use crate::prove::universe::Universe;
use crate::side::{Pair, Side};
use crate::xml::{self, Literal, Name, Node};

pub struct Tracer<'g> {
    product: Product<'g>,
    classifier: Classifier,
    slots: rustc_hash::FxHashMap<Declarations, std::rc::Rc<[Slot]>>,
}

/// An element being read.
struct Frame<'a> {
    name: &'a Name,
    parent: Option<(&'a Name, &'a Declarations)>,
    declarations: Declarations,
    patterns: Patterns,
    passed: &'a [Slot],
    attributes: Vec<(Name, Literal)>,
    children: Vec<Name>,
}

/// The error is the end of the trace: the differences there, or none if both sides rejected at once.
type Trace<T = ()> = Result<T, Vec<Reading>>;

impl<'g> Tracer<'g> {
    pub fn new(grammars: Pair<&'g Grammar>, universe: &'g Universe) -> Self {
        Self {
            product: Product::new(grammars, universe),
            classifier: Classifier::default(),
            slots: Default::default(),
        }
    }

    /// The first reason for which only `accepted_by` takes the document.
    pub fn cause(&mut self, root: Node, accepted_by: Side) -> Reading {
        let first = self.first_differences(root).into_iter().next();
        first.filter(|reading| reading.difference.accepted_by == accepted_by).unwrap_or(Reading {
            difference: Difference {
                accepted_by,
                place: Place::default(),
                what: What::Constraint,
                given: Vec::new(),
            },
            sites: Pair::default(),
            origin: Origin::Place,
            retyping: None,
        })
    }

    /// What shows at the first step that only one side survives.
    pub fn first_differences(&mut self, root: Node) -> Vec<Reading> {
        let mut frame = Frame {
            name: &Name::new("", ""),
            parent: None,
            declarations: Pair::default(),
            patterns: self.product.start(),
            passed: &[],
            attributes: Vec::new(),
            children: Vec::new(),
        };
        self.child(&mut frame, root).err().unwrap_or_default()
    }

    fn part(
        &mut self,
        frame: &Frame,
        survivor: Side,
        event: Event,
        later: &[Name],
    ) -> Vec<Reading> {
        let Frame { name, parent, declarations, patterns, passed, attributes, children } = frame;
        let scene = Scene {
            name,
            parent: *parent,
            declarations,
            before: patterns,
            passed,
            attributes,
            children,
            later,
        };
        self.classifier.read(&mut self.product, scene, survivor, &event)
    }

    fn step(&mut self, frame: &mut Frame, event: Event, rest: Patterns) -> Trace {
        if rest.both(|side| is_alive(side)) {
            frame.patterns = rest;
            return Ok(());
        }
        Err(rest
            .only(|side| is_alive(side))
            .map(|survivor| self.part(frame, survivor, event, &[]))
            .unwrap_or_default())
    }

    fn child(&mut self, outer: &mut Frame, element: Node) -> Trace {
        let name = Name::of(element);
        let grammars = self.product.grammars;
        let mut declarations =
            Pair::new(|side| self.product.next_elements(side, &outer.patterns[side]));
        Side::BOTH.into_iter().for_each(|side| {
            declarations[side].retain(|&id| grammars[side][id].names.contains(&name))
        });
        if !declarations.both(|side| !side.is_empty()) {
            let survivor = declarations.only(|side| !side.is_empty());
            let siblings = element.next_siblings().skip(1).filter(Node::is_element);
            let (event, later) =
                (Event::Child(name, declarations), Vec::from_iter(siblings.map(Name::of)));
            return Err(survivor
                .map(|survivor| self.part(outer, survivor, event, &later))
                .unwrap_or_default());
        }
        let parent =
            Some((outer.name, &outer.declarations)).filter(|(name, _)| !name.local.is_empty());
        let mut frame = Frame {
            name: &name,
            parent,
            patterns: self.product.contents(&declarations),
            declarations,
            passed: &[],
            attributes: Vec::new(),
            children: Vec::new(),
        };
        let slots = self.slots.entry(frame.declarations.clone());
        let slots = slots.or_insert_with(|| self.product.slots(&frame.patterns).into()).clone();
        self.attributes(&mut frame, &slots, element)?;
        self.content(&mut frame, element)?;
        let matched = survivors(&frame.declarations, &frame.patterns);
        outer.patterns = self.product.after_child(&outer.patterns, &matched);
        outer.children.push(name);
        Ok(())
    }

    fn attributes<'a>(&mut self, frame: &mut Frame<'a>, slots: &'a [Slot], element: Node) -> Trace {
        let slot_of = |name: &Name| {
            let find = |test: &dyn Fn(&Slot) -> bool| slots.iter().position(test);
            find(&|slot| slot.name == *name)
                .or_else(|| find(&|slot| slot.is_stand_in && slot.name.ns == name.ns))
                .or_else(|| {
                    find(&|slot| {
                        slot.is_stand_in && slot.name.ns.starts_with(crate::grammar::FOREIGN_NS)
                    })
                })
        };
        let present: Vec<_> = element
            .attributes()
            .map(|attribute| (slot_of(&Name::of_attribute(&attribute)), attribute))
            .collect();
        let mut idle_until = 0;
        for (index, slot) in slots.iter().enumerate() {
            if index < idle_until && present.iter().all(|(own, _)| *own != Some(index)) {
                continue;
            }
            for (_, attribute) in present.iter().filter(|(own, _)| *own == Some(index)) {
                let mut rest = self.product.after_attribute(&frame.patterns, slot, |datatype| {
                    datatype.accepts(attribute.value(), Scope::Element(element))
                });
                if !slot.is_stand_in {
                    rest = self.product.past_slot(&rest, slot);
                }
                let value = literal(attribute.value(), element);
                self.step(frame, Event::Attribute(slot.name.clone(), value.clone()), rest)?;
                frame.attributes.push((slot.name.clone(), value));
            }
            let rest = self.product.past_slot(&frame.patterns, slot);
            if rest == frame.patterns && !slot.name.is_xsi() {
                idle_until = self.product.next_slot(&rest, slots, index + 1);
            }
            self.step(frame, Event::Absent(slot.name.clone()), rest)?;
            frame.passed = &slots[..=index];
        }
        let contents = self
            .product
            .map(&frame.patterns, |deriver, _, pattern| deriver.close_attributes(pattern));
        self.step(frame, Event::NoMoreAttributes, contents)
    }

    fn content(&mut self, frame: &mut Frame, element: Node) -> Trace {
        if element.first_element_child().is_none() {
            let text = literal(&xml::text_of(element), element);
            let ended = self.product.map(&frame.patterns, |deriver, _, pattern| {
                if deriver.text_type(pattern).accepts_literal(&text) {
                    Pat::EMPTY
                } else {
                    Pat::NOT_ALLOWED
                }
            });
            return self.step(frame, Event::Value(text), ended);
        }
        for node in element.children() {
            if node.is_element() {
                self.child(frame, node)?;
            } else if let Some(text) =
                node.text().filter(|text| node.is_text() && !xml::is_blank(text))
            {
                let rest = self.product.map(&frame.patterns, |deriver, _, pattern| {
                    deriver.derive(pattern, Symbol::Text)
                });
                self.step(frame, Event::Text(text.into()), rest)?;
            }
        }
        let ended = self.product.ended(&frame.patterns);
        self.step(frame, Event::End, ended)
    }
}

fn literal(text: &str, element: Node) -> Literal {
    Literal {
        text: text.into(),
        bindings: element
            .namespaces()
            .map(|ns| (ns.name().unwrap_or("").into(), ns.uri().into()))
            .collect(),
    }
}
