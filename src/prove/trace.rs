//! Follows one document through both grammars to the step at which they part.

use super::Universe;
use super::cause::{Cause, Kind};
use super::classify::{Event, Scene};
use super::product::{Declarations, Patterns, Product, Slot, is_alive};
use crate::datatype::Scope;
use crate::grammar::{Grammar, Pat, Symbol};
use crate::side::{Pair, Side};
use crate::xml::{self, Literal, Name, Node};

pub struct Tracer<'g> {
    product: Product<'g>,
    slots: rustc_hash::FxHashMap<Declarations, std::rc::Rc<[Slot]>>,
}

/// An element being read.
struct Frame<'a> {
    name: &'a Name,
    parent: Option<&'a Name>,
    declarations: Declarations,
    patterns: Patterns,
    attributes: Vec<(Name, String)>,
    children: Vec<Name>,
}

/// The error is the end of the trace: a cause, or none if both sides rejected at once.
type Trace<T = ()> = Result<T, Option<Box<Cause>>>;

impl<'g> Tracer<'g> {
    pub fn new(grammars: Pair<&'g Grammar>, universe: &'g Universe) -> Self {
        Self { product: Product::new(grammars, universe), slots: Default::default() }
    }

    /// The first reason for which only `accepted_by` takes the document.
    pub fn cause(&mut self, root: Node, accepted_by: Side) -> Cause {
        let mut frame = Frame {
            name: &Name::new("", ""),
            parent: None,
            declarations: Pair::default(),
            patterns: self.product.start(),
            attributes: Vec::new(),
            children: Vec::new(),
        };
        match self.child(&mut frame, root) {
            Err(Some(cause)) if cause.accepted_by == accepted_by => *cause,
            _ => Cause {
                accepted_by,
                kind: Kind::Constraint,
                subject: String::new(),
                parent: String::new(),
                detail: String::new(),
                example: String::new(),
                depends_on_place: false,
                sites: Pair::default(),
            },
        }
    }

    fn part(&mut self, frame: &Frame, survivor: Side, event: Event) -> Option<Box<Cause>> {
        let Frame { name, parent, declarations, patterns, attributes, children } = frame;
        Some(
            self.product
                .classify(
                    &Scene {
                        name,
                        parent: *parent,
                        declarations,
                        before: patterns,
                        attributes,
                        children,
                    },
                    survivor,
                    event,
                )
                .into(),
        )
    }

    fn step(&mut self, frame: &mut Frame, event: Event, rest: Patterns) -> Trace {
        if rest.both(|side| is_alive(side)) {
            frame.patterns = rest;
            return Ok(());
        }
        Err(rest.only(|side| is_alive(side)).and_then(|survivor| self.part(frame, survivor, event)))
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
            return Err(survivor.and_then(|survivor| {
                self.part(outer, survivor, Event::Child(&name, declarations[survivor][0]))
            }));
        }
        let parent = Some(outer.name).filter(|name| !name.local.is_empty());
        let mut frame = Frame {
            name: &name,
            parent,
            patterns: self.product.contents(&declarations),
            declarations,
            attributes: Vec::new(),
            children: Vec::new(),
        };
        self.attributes(&mut frame, element)?;
        self.content(&mut frame, element)?;
        let matched = Pair::new(|side| {
            frame.declarations[side]
                .iter()
                .zip(&frame.patterns[side])
                .filter(|(_, rest)| **rest != Pat::NOT_ALLOWED)
                .map(|(id, _)| *id)
                .collect()
        });
        outer.patterns = self.product.after_child(&outer.patterns, &matched);
        outer.children.push(name);
        Ok(())
    }

    fn attributes(&mut self, frame: &mut Frame, element: Node) -> Trace {
        let slots = self
            .slots
            .entry(frame.declarations.clone())
            .or_insert_with(|| self.product.slots(&frame.patterns).into())
            .clone();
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
        for (index, slot) in slots.iter().enumerate() {
            for (_, attribute) in present.iter().filter(|(own, _)| *own == Some(index)) {
                let mut rest = self.product.after_attribute(&frame.patterns, slot, |datatype| {
                    datatype.accepts(attribute.value(), Scope::Element(element))
                });
                if !slot.is_stand_in {
                    rest = self.product.past_slot(&rest, slot);
                }
                self.step(
                    frame,
                    Event::Attribute(&slot.name, &literal(attribute.value(), element)),
                    rest,
                )?;
                frame.attributes.push((slot.name.clone(), attribute.value().into()));
            }
            let rest = self.product.past_slot(&frame.patterns, slot);
            self.step(frame, Event::Absent(&slot.name), rest)?;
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
            return self.step(frame, Event::Value(&text), ended);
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
                self.step(frame, Event::Text(&text.into()), rest)?;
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
