//! Follows each component of a schema through the splices of an edit.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::owner::{Located, id, is_component, is_global, label, nodes};
use crate::repair::text::FileEdit;
use crate::source::Splice;
use crate::xml::Node;

pub struct Succession<'a> {
    before: &'a [roxmltree::Document<'a>],
    after: &'a [roxmltree::Document<'a>],
    /// Those of each file that take effect, in order.
    splices: Vec<Vec<&'a Splice>>,
    by_start: FxHashMap<(usize, usize), Located<'a>>,
}

impl<'a> Succession<'a> {
    pub fn new(
        files: &'a [FileEdit],
        before: &'a [roxmltree::Document<'a>],
        after: &'a [roxmltree::Document<'a>],
    ) -> Self {
        let splices = files.iter().map(|file| Splice::effective(&file.splices)).collect();
        Self { before, after, splices, by_start: nodes(after).map(|own| (id(own), own)).collect() }
    }

    /// Where the text at `offset` has gone, or else where the text that replaces it starts.
    fn moved(&self, (file, offset): (usize, usize)) -> Result<usize, usize> {
        let mut shifted = offset;
        for splice in self.splices[file].iter().take_while(|own| own.span.start <= offset) {
            if splice.span.contains(&offset) {
                return Err(shifted - (offset - splice.span.start));
            }
            shifted = shifted + splice.text.len() - splice.span.len();
        }
        Ok(shifted)
    }

    pub fn survivor(&self, old: Located) -> Option<Located<'a>> {
        self.by_start.get(&(old.0, self.moved(id(old)).ok()?)).copied()
    }

    /// What the splices have brought in.
    pub fn new_nodes(&self) -> impl Iterator<Item = Located<'a>> {
        let survivors: FxHashSet<_> =
            nodes(self.before).filter_map(|old| self.survivor(old)).map(id).collect();
        nodes(self.after).filter(move |&own| !survivors.contains(&id(own)))
    }

    /// For each old component that is not removed.
    pub fn successors(&self) -> FxHashMap<(usize, usize), Located<'a>> {
        let (mut found, mut rewritten) = (FxHashMap::default(), Vec::new());
        for old in nodes(self.before).filter(|own| is_component(own.1)) {
            match self.survivor(old) {
                Some(new) => drop(found.insert(id(old), new)),
                None => rewritten.push(old),
            }
        }
        let mut free: Vec<_> = self.new_nodes().filter(|own| is_component(own.1)).collect();
        // An exact namesake has first claim, and so the least likeness that will do goes down.
        for least in [Likeness::Twin, Likeness::Namesake, Likeness::Relative] {
            rewritten.retain(|&old| {
                let ranked = (0..free.len()).rev().filter_map(|at| {
                    Some((self.likeness(old, free[at]).filter(|own| own.0 >= least)?, at))
                });
                let Some((_, at)) = ranked.max_by_key(|(rank, _)| *rank) else { return true };
                found.insert(id(old), free.remove(at));
                false
            });
        }
        // A particle is moved in two edits if one declares it again and the next removes it.
        rewritten.retain(|&old| {
            let is_namesake = |new: &Located| {
                (new.1.tag_name(), label(new.1)) == (old.1.tag_name(), label(old.1))
            };
            let home = holder(old.1).filter(|_| label(old.1).is_some());
            let home = home.and_then(|own| found.get(&id((old.0, own))));
            let mut members = home.into_iter().flat_map(|&(file, own)| {
                own.descendants()
                    .filter(move |&it| holder(it) == Some(own))
                    .map(move |it| (file, it))
            });
            let namesake = members.find(is_namesake);
            namesake.map(|new| found.insert(id(old), new)).is_none()
        });
        // What is said of an anonymous type is true of the declaration that now names one.
        for (file, definition) in rewritten.into_iter().filter(|own| !is_global(own.1)) {
            let user = definition.parent_element().and_then(|own| found.get(&id((file, own))));
            if let Some(&user) = user.filter(|_| definition.tag_name().name().ends_with("Type")) {
                found.insert(id((file, definition)), user);
            }
        }
        found
    }

    /// With the number of names that both hold, to choose among equals.
    fn likeness(&self, old: Located<'a>, new: Located<'a>) -> Option<(Likeness, usize)> {
        let held = |node: Node<'a>| BTreeSet::from_iter(node.descendants().filter_map(label));
        let is_alike = old.1.tag_name() == new.1.tag_name() && label(old.1) == label(new.1);
        let is_compositor =
            |node: Node| matches!(node.tag_name().name(), "sequence" | "choice" | "all");
        let is_in_its_place = self.moved(id(old)) == Err(id(new).1)
            && old.0 == new.0
            && self.splices[old.0].iter().any(|own| own.span.start == id(old).1);
        (is_alike || is_in_its_place || (is_compositor(old.1) && is_compositor(new.1)))
            .then_some(())?;
        let (ours, theirs) = (held(old.1), held(new.1));
        let shared = ours.intersection(&theirs).count();
        let has_same_holder = holder(old.1).and_then(label) == holder(new.1).and_then(label);
        let likeness = match (is_alike, label(old.1)) {
            (true, _) if has_same_holder && ours == theirs => Likeness::Twin,
            (true, Some(_)) => Likeness::Namesake,
            (true, None) if has_same_holder && !is_compositor(old.1) => Likeness::Relative,
            _ if is_in_its_place || shared > 0 => Likeness::Relative,
            _ => return None,
        };
        Some((likeness, shared + usize::from(has_same_holder)))
    }
}

/// The nearest declaration or definition around `node` that has a name.
fn holder(node: Node<'_>) -> Option<Node<'_>> {
    node.ancestors().skip(1).find(|&own| label(own).is_some())
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    /// It has some of the same members, or the same place.
    Relative,
    Namesake,
    /// It has the same name or none, in the same declaration, and the same members.
    Twin,
}
