//! Explains a sequence of children by the fewest repairs that would make it match.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::diagnose::{Diagnosis, Problem, distinct, intended};
use crate::grammar::{ElementId, NameClass, Pat, Symbol};
use crate::xml::{self, Name, Node};

/// Repairs that are weighed before the search settles for the furthest that it got.
const MOST_REPAIRS_TRIED: usize = 200_000;

#[derive(Clone)]
enum Move {
    Match(Name),
    Text,
    Rename(Name),
    Skip,
    Insert(ElementId),
}

/// How many children have been read, and what is left of the pattern.
type Point = (usize, Pat);

impl<'a> Diagnosis<'_, '_, 'a> {
    /// Returns what is left of `pattern` after the repaired children.
    pub(super) fn children(&mut self, pattern: Pat, parent: Node<'a>) -> Pat {
        let grammar = self.validator.grammar();
        let is_content = |node: &Node| {
            node.is_element() || (node.is_text() && !node.text().is_none_or(xml::is_blank))
        };
        let children: Vec<Node> =
            parent.children().filter(|node| is_content(node) && !self.is_resumed(*node)).collect();
        let declared = self.validator.deriver.pool.elements(pattern);
        let known: Vec<&Name> =
            declared.iter().flat_map(|&id| grammar[id].names.listed()).collect();
        let read_as = |child: &Node| {
            let name = child.is_element().then(|| Name::of(*child))?;
            let aliased = self
                .alias
                .as_ref()
                .filter(|(wrong, _)| **wrong == *name.ns)
                .map(|(_, ns)| Name { ns: ns.clone(), ..name.clone() });
            Some(aliased.filter(|aliased| known.contains(&aliased)).unwrap_or(name))
        };
        let names: Vec<Option<Name>> = children.iter().map(read_as).collect();
        let moves = self.cheapest_repairs(pattern, parent, &names, &known);

        let (mut inserted, mut kept) = (Vec::new(), Vec::new());
        for ((at, _), step) in &moves {
            match step {
                Move::Insert(id) => inserted.push((*at, *id)),
                Move::Match(name) => kept.push((*at, name)),
                _ => {}
            }
        }
        for &((at, state), ref step) in &moves {
            let Some(&child) = children.get(at) else { continue };
            match (step, &names[at]) {
                (Move::Match(name), Some(_)) => {
                    let candidates = self.candidates(state, name);
                    self.best_of(&candidates, child);
                }
                (Move::Rename(meant), _) => self.misnamed(child, meant, &declared),
                (Move::Skip, None) => self.report(child, None, Problem::UnexpectedText),
                (Move::Skip, Some(name)) => {
                    let own: Vec<ElementId> = declared
                        .iter()
                        .copied()
                        .filter(|&id| grammar[id].names.contains(name))
                        .collect();
                    // An element that is missing in one place and stray in another has only moved.
                    let home = inserted
                        .iter()
                        .position(|(_, id)| own.contains(id))
                        .map(|index| inserted.remove(index).0);
                    let problem = match home.or_else(|| {
                        self.place_for(name, parent, &moves).filter(|_| !own.is_empty())
                    }) {
                        Some(home) => misplaced(at, home, &kept),
                        None => (!own.is_empty() && kept.iter().any(|(_, other)| *other == name))
                            .then_some(Problem::RepeatedElement),
                    };
                    let problem = problem.unwrap_or_else(|| Problem::UnexpectedElement {
                        expected: self.expected(state),
                    });
                    self.report(child, None, problem);
                    self.best_of(&own, child);
                }
                _ => {}
            }
        }
        inserted.dedup();
        for (at, id) in inserted {
            let before = names[at..].iter().flatten().next().cloned();
            let one_of = self.alternatives_to(id, at, &moves);
            self.report(parent, None, Problem::MissingElement { one_of, before });
        }
        moves.last().map_or(pattern, |((_, state), step)| self.replay(*state, step))
    }

    /// Whether the children of `parent` that are in sight may end in `state`.
    fn can_end(&self, parent: Node, state: Pat) -> bool {
        self.validator.deriver.pool.is_nullable(state)
            || (state != Pat::NOT_ALLOWED && self.is_unfinished(parent))
    }

    fn candidates(&mut self, state: Pat, name: &Name) -> Vec<ElementId> {
        self.validator.state(state).elements.matching(&name.ns, &name.local).collect()
    }

    fn after(&mut self, state: Pat, name: &Name) -> Pat {
        let candidates = self.candidates(state, name);
        self.validator.deriver.derive_any(state, candidates.into_iter().map(Symbol::Element))
    }

    fn first_elements(&self, state: Pat) -> Vec<ElementId> {
        self.validator
            .deriver
            .pool
            .first_symbols(state)
            .into_iter()
            .filter_map(Symbol::element)
            .collect()
    }

    pub(super) fn expected(&self, state: Pat) -> Vec<NameClass> {
        distinct(
            self.first_elements(state).into_iter().map(|id| &self.validator.grammar()[id].names),
        )
    }

    /// The elements that would have done as well as `id`, which was inserted at `at`.
    fn alternatives_to(
        &mut self,
        id: ElementId,
        at: usize,
        moves: &[(Point, Move)],
    ) -> Vec<NameClass> {
        let place = moves.iter().find(|((index, _), step)| {
            *index == at && matches!(step, Move::Insert(own) if *own == id)
        });
        let state = place.map_or(Pat::NOT_ALLOWED, |((_, state), _)| *state);
        let mut options = self.first_elements(state);
        let deriver = &mut self.validator.deriver;
        let rest = deriver.derive(state, Symbol::Element(id));
        options.retain(|&other| deriver.derive(state, Symbol::Element(other)) == rest);
        distinct(options.into_iter().map(|other| &deriver.grammar[other].names))
    }

    /// The position at which `name` would have fitted among the children that were kept.
    fn place_for(&mut self, name: &Name, parent: Node, moves: &[(Point, Move)]) -> Option<usize> {
        const MOST_MOVES: usize = 300;
        let ((last, _), _) = moves.last().filter(|_| moves.len() <= MOST_MOVES)?;
        let end = moves.iter().fold(moves[0].0.1, |state, (_, step)| self.replay(state, step));
        let points = moves.iter().map(|(point, _)| *point).chain([(last + 1, end)]);
        points.enumerate().find_map(|(index, (at, state))| {
            let with_it = self.after(state, name);
            let end =
                moves[index..].iter().fold(with_it, |state, (_, step)| self.replay(state, step));
            self.can_end(parent, end).then_some(at)
        })
    }

    fn replay(&mut self, state: Pat, step: &Move) -> Pat {
        match step {
            Move::Match(name) | Move::Rename(name) => self.after(state, name),
            Move::Insert(id) => self.validator.deriver.derive(state, Symbol::Element(*id)),
            Move::Text => self.validator.deriver.derive(state, Symbol::Text),
            Move::Skip => state,
        }
    }

    /// Dijkstra's search. `None` among `names` is text.
    fn cheapest_repairs(
        &mut self,
        pattern: Pat,
        parent: Node,
        names: &[Option<Name>],
        known: &[&Name],
    ) -> Vec<(Point, Move)> {
        let mut trail: Vec<(usize, Point, Move)> = vec![(0, (0, pattern), Move::Skip)];
        let mut queue = BinaryHeap::from([(Reverse(0), 0, Reverse(0), pattern)]);
        let (mut seen, mut slips) = (FxHashSet::default(), FxHashMap::default());
        let mut furthest = (0, 0);
        while let Some((Reverse(cost), at, Reverse(entry), state)) = queue.pop() {
            if !seen.insert((at, state)) {
                continue;
            }
            let is_done = at == names.len() && self.can_end(parent, state);
            if is_done || at > furthest.0 {
                furthest = (at, entry);
            }
            if is_done || trail.len() > MOST_REPAIRS_TRIED + 4 * names.len() {
                break;
            }
            let mut options = Vec::new();
            match names.get(at) {
                Some(None) => options.push((0, Move::Text)),
                Some(Some(name)) => {
                    options.push((0, Move::Match(name.clone())));
                    let slip = slips.entry(name).or_insert_with(|| {
                        intended(self.validator.grammar(), name, known.iter().copied())
                    });
                    options.extend(slip.clone().map(|meant| (2, Move::Rename(meant))));
                }
                None => {}
            }
            // A stray declared element is likelier to have moved than a stray foreign one is.
            let is_known =
                names.get(at).and_then(Option::as_ref).is_some_and(|name| known.contains(&name));
            options
                .extend((at < names.len()).then_some((if is_known { 4 } else { 3 }, Move::Skip)));
            options.extend(self.first_elements(state).into_iter().map(|id| (3, Move::Insert(id))));
            for (price, step) in options {
                let next = if matches!(step, Move::Insert(_)) { at } else { at + 1 };
                let rest = self.replay(state, &step);
                if rest != Pat::NOT_ALLOWED && !seen.contains(&(next, rest)) {
                    queue.push((Reverse(cost + price), next, Reverse(trail.len()), rest));
                    trail.push((entry, (at, state), step));
                }
            }
        }
        let entries = std::iter::successors(Some(furthest.1), |&entry| Some(trail[entry].0))
            .take_while(|&entry| entry != 0);
        let mut moves: Vec<_> =
            entries.map(|entry| (trail[entry].1, trail[entry].2.clone())).collect();
        moves.reverse();
        moves
    }
}

/// The child at `at` belongs at `home`: names the kept sibling that it has to get past.
fn misplaced(at: usize, home: usize, kept: &[(usize, &Name)]) -> Option<Problem> {
    let mut crossed = kept.iter().filter(|(index, _)| (home.min(at)..home.max(at)).contains(index));
    let (_, sibling) = if home < at { crossed.next() } else { crossed.next_back() }?;
    Some(Problem::Misplaced { sibling: (*sibling).clone(), belongs: home.cmp(&at) })
}
