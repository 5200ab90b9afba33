//! Validates a large document part by part.
//!
//! An element that lies within one part is validated as in any tree. For one that is split, what is
//! left of its content is carried from part to part, under each declaration that may yet fit it.

mod ledger;
mod mark;
mod recover;
mod scopes;

use rustc_hash::FxHashMap;

pub use mark::LateFault;

use super::diagnose::{Fault, MOST_FAULTS, Sequel};
use super::{TooComplex, Validator};
use crate::grammar::{ElementId, Pat, Symbol};
use ledger::Ledger;

use crate::limits;
use crate::xml::{self, Node, Part};

/// The ways to read one open element: a declaration, and what is left of its content.
/// The document itself has no declaration.
type Readings = Vec<(Option<ElementId>, Pat)>;

enum Mode<'g> {
    /// The patterns match so far. There are readings for the document and for each open element.
    Judging(Vec<Readings>, Ledger<'g>),
    /// The verdict is in, and further faults are sought in the open elements that could be followed.
    Recovering(Vec<Option<Sequel>>),
}

/// The faults that one part shows.
pub enum Faults<'a> {
    /// Of IDs and identity constraints. They count only if no part has faults of pattern.
    Identity(Vec<Fault<'a>>, Vec<LateFault>),
    /// With them, once, the place where matching failed. It is for a document that shows no other:
    /// recovery goes by names, and misses a child that fits only a declaration that was ruled out.
    Pattern(Vec<Fault<'a>>, Option<Fault<'a>>),
}

pub struct Stream<'v, 'g> {
    validator: &'v mut Validator<'g>,
    mode: Mode<'g>,
    faults_of_pattern: usize,
    /// The growth of the validator that was still in use when it was last renewed.
    growth_in_use: usize,
}

impl<'v, 'g> Stream<'v, 'g> {
    pub fn new(validator: &'v mut Validator<'g>) -> Self {
        let document = vec![(None, validator.grammar().start)];
        let mode = Mode::Judging(vec![document], Ledger::default());
        Self { validator, mode, faults_of_pattern: 0, growth_in_use: 0 }
    }

    /// Takes the next part. An invalid document has a fault in at least one.
    pub fn take<'a>(&mut self, part: &'a Part) -> Result<Faults<'a>, TooComplex> {
        self.drop_spent_patterns();
        self.validator.forget_nodes();
        let mut last_resort = None;
        let mut faults = match &mut self.mode {
            Mode::Judging(open, ledger) => {
                let before = open.clone();
                let mut walk = Walk { validator: self.validator, part, open };
                let outcome = walk.content(part.root().document().root(), 0);
                if self.validator.deriver.is_exhausted() {
                    return Err(TooComplex);
                }
                let Err(stop) = outcome else {
                    let (faults, late) = ledger.take(self.validator, part);
                    return Ok(Faults::Identity(faults, late));
                };
                last_resort = Some(recover::at_stop(self.validator, stop));
                let mut sequels = recover::sequels(self.validator, &before);
                let faults = recover::faults(self.validator, part, &mut sequels);
                self.mode = Mode::Recovering(sequels);
                faults
            }
            Mode::Recovering(_) if self.faults_of_pattern >= MOST_FAULTS => Vec::new(),
            Mode::Recovering(sequels) => recover::faults(self.validator, part, sequels),
        };
        faults.truncate(MOST_FAULTS - self.faults_of_pattern);
        self.faults_of_pattern += faults.len();
        Ok(Faults::Pattern(faults, last_resort))
    }

    /// A count leaves a pattern behind at each step, so memory would grow with the document.
    fn drop_spent_patterns(&mut self) {
        let grammar = self.validator.grammar();
        let allowed = limits::PATTERNS / 64 + grammar.pool.weight() + 2 * self.growth_in_use;
        if self.validator.deriver.growth() <= allowed.min(limits::PATTERNS / 2) {
            return;
        }
        let old = std::mem::replace(self.validator, Validator::new(grammar));
        let in_use: Vec<&mut Pat> = match &mut self.mode {
            Mode::Judging(open, _) => open.iter_mut().flatten().map(|(_, rest)| rest).collect(),
            Mode::Recovering(open) => open.iter_mut().flatten().map(|own| &mut own.rest).collect(),
        };
        let mut done = FxHashMap::default();
        for pattern in in_use {
            *pattern = self.validator.deriver.adopt(&old.deriver, *pattern, &mut done);
        }
        self.growth_in_use = self.validator.deriver.growth();
    }
}

/// The node that left no reading, and a pattern that did not take it.
type Stop<'a> = (Node<'a>, Pat);

struct Walk<'w, 'g, 'a> {
    validator: &'w mut Validator<'g>,
    part: &'a Part,
    open: &'w mut Vec<Readings>,
}

impl<'a> Walk<'_, '_, 'a> {
    /// Reads the children of `parent`, whose readings are at `depth`.
    fn content(&mut self, parent: Node<'a>, depth: usize) -> Result<(), Stop<'a>> {
        for child in parent.children() {
            let before = self.open[depth][0].1;
            if !self.part.is_split(child) {
                for (_, rest) in &mut self.open[depth] {
                    *rest = self.validator.after_node(*rest, child);
                }
            } else {
                if !self.part.is_resumed(child) {
                    let readings = self.begin(child, depth);
                    (!readings.is_empty()).then_some(()).ok_or((child, before))?;
                    self.open.push(readings);
                }
                self.content(child, depth + 1)?;
                if !self.part.is_unfinished(child) {
                    self.end(depth);
                }
            }
            self.open[depth].retain(|&(_, rest)| rest != Pat::NOT_ALLOWED);
            if self.open[depth].is_empty() {
                return Err((child, before));
            }
        }
        Ok(())
    }

    fn begin(&mut self, child: Node, parent_depth: usize) -> Readings {
        let mut readings = Readings::new();
        for &(_, pattern) in &self.open[parent_depth] {
            let state = self.validator.state(pattern);
            for id in state.elements.matching(xml::namespace_of(child), child.tag_name().name()) {
                if readings.iter().any(|(known, _)| *known == Some(id)) {
                    continue;
                }
                let content = if self.validator.is_skipped(id) {
                    self.validator.deriver.close_attributes(self.validator.grammar()[id].content)
                } else {
                    self.validator.after_start_tag(id, child)
                };
                readings.push((Some(id), content));
            }
        }
        readings.retain(|&(_, content)| content != Pat::NOT_ALLOWED);
        readings
    }

    /// The parent consumes the declarations that the innermost open element has satisfied.
    fn end(&mut self, parent_depth: usize) {
        let deriver = &mut self.validator.deriver;
        let mut satisfied = self.open.pop().unwrap_or_default();
        satisfied.retain(|&(_, rest)| deriver.pool.is_nullable(rest));
        for (_, rest) in &mut self.open[parent_depth] {
            *rest = deriver.derive_any(*rest, symbols(&satisfied));
        }
    }
}

fn symbols(readings: &Readings) -> impl Iterator<Item = Symbol> {
    readings.iter().filter_map(|(id, _)| id.map(Symbol::Element))
}
