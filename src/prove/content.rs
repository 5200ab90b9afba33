//! The content phase: a plain value, or a sequence of children and text.

use super::difference::Declarations;
use super::explore::{Children, DOCUMENT, Explorer, Parting, Phase, StateId, Step};
use super::gap::Question;
use super::product::{Patterns, distinct};
use super::reduce::Reduction;
use super::step::Event;
use super::universe::is_declared;
use crate::grammar::{Alphabet, Pat, Place, Size, Symbol};
use crate::side::{Pair, Side};
use crate::xml::{Literal, Name};

impl Explorer<'_> {
    pub(super) fn read_content(&mut self, state: StateId) {
        let (node, mut phase, patterns) = (
            self.states[state].node,
            self.states[state].phase,
            self.states[state].patterns.clone(),
        );
        let mut is_shared = false;
        if phase == Phase::Content {
            if self.is_read_elsewhere(state) {
                return;
            }
            is_shared = self.read_value(state, &patterns);
            phase = Phase::Leading;
        }
        if self.shorten_counts(state, phase) {
            return;
        }
        let reduction = self.product.reduce(&patterns);
        let mut only = None;
        match reduction {
            Some(Reduction::Shorter(shorter)) => {
                return self.advance(state, Step::Silent, Size::default(), phase, shorter);
            }
            Some(Reduction::Block(block)) => {
                only = Some(block.clone());
                let without = self.product.map(&patterns, |deriver, side, pattern| {
                    deriver.replace(pattern, &|symbol| {
                        symbol
                            .element()
                            .filter(|id| block[side].contains(id))
                            .map(|_| Pat::NOT_ALLOWED)
                    })
                });
                is_shared |=
                    self.take(state, Event::NoMoreOf(block), Size::default(), phase, without);
            }
            None if node == DOCUMENT => {}
            None => {
                self.read_text(state, phase, &patterns);
                if phase == Phase::Children {
                    let ended = self.product.ended(&patterns);
                    is_shared |= self.take(state, Event::End, Size::default(), Phase::Done, ended);
                }
            }
        }
        let children = self.children_to_read(state, only);
        is_shared |= self.read_children(state, &children);
        if !is_shared && node != DOCUMENT {
            self.nodes[node].dead_ends.push(state);
        }
    }

    /// True if some string is the whole content on both sides.
    fn read_value(&mut self, state: StateId, patterns: &Patterns) -> bool {
        let own = Pair::new(|side| {
            patterns[side]
                .iter()
                .map(|&pattern| self.product.derivers[side].text_type(pattern))
                .collect::<Vec<_>>()
        });
        let types = distinct(own.iter().flatten());
        let partition = self.product.partition(&types);
        let node = self.states[state].node;
        if !partition.is_complete {
            let question = Question::ElementValues(self.nodes[node].name.clone(), types.clone());
            self.gaps.push(question.at(self.site(node)));
        }
        let grammars = self.product.grammars;
        let values = Pair::new(|side| {
            let first = patterns[side]
                .iter()
                .flat_map(|&pattern| self.product.derivers[side].pool.first_symbols(pattern));
            first.filter_map(Symbol::data).map(|id| &grammars[side][id]).collect::<Vec<_>>()
        });
        self.note_default(state, None, &values);
        let mut shared = None;
        for class in &partition.classes {
            let accepts = |datatype| {
                types
                    .iter()
                    .zip(&class.accepted)
                    .any(|(known, &accepted)| accepted && known == datatype)
            };
            let ended = Pair::new(|side| {
                own[side]
                    .iter()
                    .map(|datatype| if accepts(datatype) { Pat::EMPTY } else { Pat::NOT_ALLOWED })
                    .collect()
            });
            let is_shared = self.take(
                state,
                Event::Value(class.sample.clone()),
                Size::of_text(&class.sample),
                Phase::Done,
                ended,
            );
            shared = shared.or(is_shared.then_some(&class.sample));
        }
        if let Some(sample) = shared {
            self.compare_meanings((node, &Place::Content), &values, sample);
            self.compare_defaults((node, &Place::Content), &values);
        }
        shared.is_some()
    }

    fn read_text(&mut self, state: StateId, phase: Phase, patterns: &Patterns) {
        let text = Literal::from("text");
        let rest =
            self.product.map(patterns, |deriver, _, pattern| deriver.derive(pattern, Symbol::Text));
        if rest != *patterns {
            self.take(state, Event::Text(text), Size::TEXT, phase, rest);
        }
    }

    /// True if both sides can take a child of some name.
    fn read_children(&mut self, state: StateId, children: &[(Name, Declarations)]) -> bool {
        let mut is_shared = false;
        for (name, competing) in children {
            if self.is_parting(state, self.living_among(competing)) {
                let event = Event::Child(name.clone(), competing.clone());
                self.partings.push(Parting {
                    state,
                    event,
                    size: Size::default(),
                    after: Patterns::default(),
                });
            }
            if competing.both(|side| !side.is_empty()) {
                is_shared = true;
                let child = self.node_for(name, competing);
                self.await_child(state, name.clone(), child);
            }
        }
        is_shared
    }

    /// The names that can come next, within `block` if there is one. All elements of a type have the same.
    fn children_to_read(&mut self, state: StateId, block: Option<Declarations>) -> Children {
        let (node, patterns) = (self.states[state].node, self.states[state].patterns.clone());
        if let Some(children) =
            block.is_none().then(|| self.children_beside_wildcard(node, &patterns)).flatten()
        {
            return children.into();
        }
        if let Some(known) = self.children.get(&patterns).filter(|_| node != DOCUMENT) {
            return known.clone();
        }
        let elements = Pair::new(|side| {
            let mut next = self.product.next_elements(side, &patterns[side]);
            next.retain(|id| block.as_ref().is_none_or(|block| block[side].contains(id)));
            next
        });
        let children: Children = self.child_names(state, &elements).into();
        self.children.extend((node != DOCUMENT).then(|| (patterns, children.clone())));
        children
    }

    fn child_names(&self, state: StateId, elements: &Declarations) -> Vec<(Name, Declarations)> {
        let (node, universe) = (self.states[state].node, self.product.universe);
        if node == DOCUMENT && !universe.roots.is_empty() {
            return self.named_roots(elements);
        }
        let mut names = self.product.children(elements);
        if node != DOCUMENT {
            self.thin_out_wildcard(state, elements, &mut names);
        }
        names
    }

    fn named_roots(&self, elements: &Declarations) -> Vec<(Name, Declarations)> {
        let grammars = self.product.grammars;
        let classes = |side: Side| elements[side].iter().map(move |&id| &grammars[side][id].names);
        let alphabet = Alphabet::of(Side::BOTH.into_iter().flat_map(classes));
        let with_takers = |name: Name| {
            let mut takers = elements.clone();
            for side in Side::BOTH {
                takers[side].retain(|&id| grammars[side][id].names.contains(&name));
            }
            let declares =
                |side: Side| takers[side].iter().any(|&id| is_declared(grammars[side], id));
            Side::BOTH.into_iter().any(declares).then_some((name, takers))
        };
        self.product.universe.names_in(&alphabet).into_iter().filter_map(with_takers).collect()
    }
}
