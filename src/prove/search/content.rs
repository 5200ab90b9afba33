//! The content phase: a plain value, or a sequence of children and text.

use super::Search;
use super::graph::{DOCUMENT, Node, Parting, Phase, Piece, State, StateId, Step};
use crate::grammar::{Alphabet, Pat, Place, Symbol};
use crate::instance::Size;
use crate::prove::difference::Declarations;
use crate::prove::gap::Question;
use crate::prove::product::{Event, Patterns, distinct};
use crate::prove::shortcuts::{Shortened, equal_counts, first_block, shorten_counts};
use crate::prove::universe::is_declared;
use crate::side::{Pair, Side};
use crate::xml::{Literal, Name, XSI_NS};

impl Search<'_> {
    pub(super) fn read_content(&mut self, state: StateId) {
        let (node, mut phase, patterns) = (
            self.graph.states[state].node,
            self.graph.states[state].phase,
            self.graph.states[state].patterns.clone(),
        );
        let mut is_shared = false;
        if phase == Phase::Content {
            if self.is_read_elsewhere(state) {
                return;
            }
            is_shared = self.read_value(state, &patterns);
            phase = Phase::Leading;
        }
        let shortened = shorten_counts(&mut self.product, &mut self.alike, &patterns);
        match shortened
            .or_else(|| equal_counts(&mut self.product, &patterns).map(Shortened::Capped))
        {
            Some(Shortened::Skipped { starts, rest }) => {
                return self.advance_over(state, starts, Phase::Children, rest);
            }
            Some(Shortened::Capped(shorter)) => {
                return self.advance(state, Step::Silent, Size::default(), phase, shorter);
            }
            None => {}
        }
        let only = first_block(&self.product, &patterns);
        match only.clone() {
            Some(block) => {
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
            self.graph.nodes[node].dead_ends.push(state);
        }
    }

    /// Whether `state` begins the content of a type that xsi:type gave to an undeclared element, and
    /// another element has been through the same.
    fn is_read_elsewhere(&mut self, state: StateId) -> bool {
        let State { node, patterns, .. } = &self.graph.states[state];
        let Node { declarations, outcomes, .. } = &self.graph.nodes[*node];
        let is_retyping =
            |piece: &Piece| matches!(piece, Piece::Attribute(name, _) if name.is(XSI_NS, "type"));
        !self.clashes.has_constraints
            && self.wildcards.is_read_elsewhere(&self.product, declarations, patterns)
            && !outcomes.is_empty()
            && self.graph.pieces_to(state, Side::Reference).any(is_retyping)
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
        let node = self.graph.states[state].node;
        if !partition.is_complete {
            let question =
                Question::ElementValues(self.graph.nodes[node].name.clone(), types.clone());
            self.gaps.push(question.at(self.graph.site(node)));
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
            self.clashes.compare_meanings((&self.graph, node, &Place::Content), &values, sample);
            self.clashes.compare_defaults((&self.graph, node, &Place::Content), &values);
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
            if self.graph.is_parting(state, self.graph.living_among(competing)) {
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
    fn children_to_read(&mut self, state: StateId, block: Option<Declarations>) -> super::Children {
        let (node, patterns) =
            (self.graph.states[state].node, self.graph.states[state].patterns.clone());
        if let Some(children) = block
            .is_none()
            .then(|| {
                self.wildcards.children_beside(
                    &mut self.product,
                    &self.graph.nodes[node].declarations,
                    &patterns,
                )
            })
            .flatten()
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
        let children: super::Children = self.child_names(state, &elements).into();
        self.children.extend((node != DOCUMENT).then(|| (patterns, children.clone())));
        children
    }

    fn child_names(&self, state: StateId, elements: &Declarations) -> Vec<(Name, Declarations)> {
        let (node, universe) = (self.graph.states[state].node, self.product.universe);
        if node == DOCUMENT && !universe.roots.is_empty() {
            return self.named_roots(elements);
        }
        let mut names = self.product.children(elements);
        if node != DOCUMENT {
            self.wildcards.thin_out(
                &self.product,
                &self.graph.states[state].patterns,
                elements,
                &mut names,
            );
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
