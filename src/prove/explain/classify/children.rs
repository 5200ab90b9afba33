//! Differences in the children of an element. The witness's children are held against the loser's
//! whole model: first by count, then by company, then by order.

use super::inquiry::{Choice, Inquiry, Reading};
use super::model::Leaves;
use crate::grammar::{ElementId, Pat};
use crate::prove::budget::BUDGET;
use crate::prove::difference::{Holder, Occurs, Subject, What};
use crate::side::{Pair, Side};
use crate::xml::{Name, XSI_NS};

/// One name among the children, with the leaves that stand for it.
pub struct Letter {
    pub subject: Subject,
    pub leaves: Pair<Leaves>,
    /// Those of the leaves that no child of another name can fill.
    pub own_leaves: Pair<Leaves>,
    /// Where it stands among the witness's children.
    positions: Vec<usize>,
}

impl Inquiry<'_, '_> {
    /// The survivor can take a child of this name next, through `takers`, and the loser cannot.
    pub(super) fn child(&mut self, name: &Name, takers: &[ElementId]) -> Vec<Reading> {
        let children = &self.whole.children;
        if takers.iter().all(|&id| self.product.needs_xsi(self.survivor, id)) {
            return vec![self.xsi(&Name::new(XSI_NS, "type"), None)];
        }
        let pool = &self.product.derivers[self.survivor].pool;
        let next: Leaves = self.scene.before[self.survivor]
            .iter()
            .flat_map(|&rest| pool.first_parts(rest))
            .collect();
        let is_named = children
            .takers(self.survivor, name)
            .any(|leaf| leaf.wildcard.is_none() && next.contains(&leaf.pattern));
        let is_known = match is_named {
            true => children.is_named(self.loser, name),
            false => children.takers(self.loser, name).any(|leaf| leaf.wildcard.is_some()),
        };
        let subject = if is_named {
            children.subject(self.survivor, name)
        } else {
            children.unnamed(self.survivor, name)
        };
        if !is_known {
            return vec![self.surplus_child(subject, name, self.whole.declared, Vec::new())];
        }
        self.explain(Some((subject, name)))
    }

    /// The loser needs more children.
    pub(super) fn end(&mut self) -> Vec<Reading> {
        self.explain(None)
    }

    pub(super) fn surplus_child(
        &mut self,
        child: Subject,
        name: &Name,
        models: Pair<Pat>,
        given: Vec<Choice>,
    ) -> Reading {
        let children = &self.whole.children;
        let mut leaves = Pair::<Leaves>::default();
        leaves[self.survivor] = children.leaves_of(self.survivor, &child, name);
        if self.place.holder == Holder::Document {
            return self.citing(What::Root(child), &leaves);
        }
        let occurs =
            self.product.model(self.survivor, models[self.survivor]).occurs(&leaves[self.survivor]);
        if child.name().is_none() {
            let wildcards =
                children.leaves[self.loser].iter().filter(|leaf| leaf.wildcard.is_some());
            leaves[self.loser] = wildcards.map(|leaf| leaf.pattern).collect();
        }
        self.given(self.citing(What::Child { child, occurs }, &leaves), &given)
    }

    /// What is left of the loser's `pattern` after children of these names, whatever they hold.
    fn after_names(&mut self, pattern: Pat, names: &[Name]) -> Pat {
        let content = self.product.content_of(self.loser, pattern);
        names.iter().fold(content, |rest, name| {
            let takers = self.whole.children.takers(self.loser, name).map(|leaf| leaf.symbol);
            self.product.derivers[self.loser].derive_any(rest, takers)
        })
    }

    fn explain(&mut self, parting: Option<(Subject, &Name)>) -> Vec<Reading> {
        let children = &self.whole.children;
        let read: Vec<Name> = self
            .scene
            .children
            .iter()
            .chain(parting.as_ref().map(|(_, name)| *name))
            .cloned()
            .collect();
        // A later child that the loser does not know is another difference.
        let later = self
            .scene
            .later
            .iter()
            .filter(|name| children.takers(self.loser, name).next().is_some());
        let word: Vec<Name> = read.iter().chain(later).cloned().collect();
        let stops = |this: &mut Self, pattern| {
            let rest = this.after_names(pattern, &read);
            !this.product.size(this.loser, rest).exists()
        };
        let rejects = |this: &mut Self, pattern| {
            let rest = this.after_names(pattern, &word);
            !this.product.derivers[this.loser].pool.is_nullable(rest)
        };
        let choices = self.choices();
        let under_all = self.under(self.loser, &choices);
        let subject = parting.as_ref().map(|(subject, _)| subject.clone());
        let given = match (stops(self, under_all), rejects(self, under_all)) {
            (true, _) => self.blame(choices, stops),
            (false, true) => self.blame(choices, rejects),
            _ => return vec![self.dependent(subject)],
        };
        let models = Pair::new(|side| self.under(side, &given));
        let letters = self.letters(&word, parting.as_ref(), read.len());
        let at_parting =
            letters.iter().position(|letter| Some(&letter.subject) == subject.as_ref());
        if let Some((letter, (_, name))) =
            at_parting.map(|index| &letters[index]).zip(parting.as_ref())
            && self.occurs(letter, models)[self.loser] == Occurs::NEVER
        {
            return vec![self.surplus_child(letter.subject.clone(), name, models, given)];
        }
        let mut found = self.by_count(&letters, at_parting, read.len(), models);
        if found.is_empty() {
            found.extend(
                self.by_pairs(&letters, at_parting, models)
                    .or_else(|| self.by_absence(&letters, models)),
            );
        }
        if found.is_empty() {
            found.extend(letters.iter().find_map(|letter| self.too_few(letter, models)));
        }
        if found.is_empty() {
            found.push(What::Content(subject));
        }
        let reading = |what: What| {
            let concerned =
                letters.iter().filter(|letter| what.children().contains(&&letter.subject));
            let leaves = Pair::new(|side| {
                concerned.clone().flat_map(|letter| letter.leaves[side].iter().copied()).collect()
            });
            self.given(self.citing(what, &self.with_repeats(leaves)), &given)
        };
        found.into_iter().map(reading).collect()
    }

    /// Every name that the witness has or the loser declares. `parting` is the last of `read` children.
    pub(super) fn letters(
        &self,
        word: &[Name],
        parting: Option<&(Subject, &Name)>,
        read: usize,
    ) -> Vec<Letter> {
        let children = &self.whole.children;
        let declared = children.leaves[self.loser].iter().flat_map(|leaf| {
            let names: Vec<Name> = match leaf.wildcard {
                Some(_) => leaf.names.example().into_iter().collect(),
                None => leaf.names.listed().into_iter().cloned().collect(),
            };
            names.into_iter().map(|name| {
                let named = Subject::Name(name.clone());
                (leaf.wildcard.clone().map_or(named, Subject::Wildcard), name, None)
            })
        });
        let present = word.iter().enumerate().map(|(position, name)| match parting {
            Some((subject, _)) if position + 1 == read => {
                (subject.clone(), name.clone(), Some(position))
            }
            _ => (children.subject(self.survivor, name), name.clone(), Some(position)),
        });
        let mut letters: Vec<Letter> = Vec::new();
        let mut indices = rustc_hash::FxHashMap::default();
        for (subject, name, position) in present.chain(declared) {
            let index = *indices.entry(subject.clone()).or_insert_with(|| {
                let leaves = Pair::new(|side| children.leaves_of(side, &subject, &name));
                let twin = letters
                    .iter()
                    .position(|known| subject.name().is_none() && known.leaves == leaves);
                twin.filter(|_| position.is_none()).unwrap_or_else(|| {
                    let own_leaves = match subject.name() {
                        Some(name) => Pair::new(|side| children.leaves_only_for(side, name)),
                        None => leaves.clone(),
                    };
                    letters.push(Letter { subject, leaves, own_leaves, positions: Vec::new() });
                    letters.len() - 1
                })
            });
            letters[index].positions.extend(position);
        }
        letters
    }

    pub(super) fn occurs(&mut self, letter: &Letter, models: Pair<Pat>) -> Pair<Occurs> {
        Pair::new(|side| {
            let model = self.product.model(side, models[side]);
            let occurs = model.occurs(&letter.leaves[side]);
            match letter.own_leaves[side].len() == letter.leaves[side].len() {
                true => occurs,
                false => Occurs { min: model.occurs(&letter.own_leaves[side]).min, ..occurs },
            }
        })
    }

    fn by_count(
        &mut self,
        letters: &[Letter],
        parting: Option<usize>,
        read: usize,
        models: Pair<Pat>,
    ) -> Vec<What> {
        let (survivor, loser) = (self.survivor, self.loser);
        if let Some(letter) = parting.map(|index| &letters[index]) {
            let occurs = self.occurs(letter, models);
            let alike = letters.iter().filter(|other| match letter.subject.name() {
                Some(_) => other.subject == letter.subject,
                None => other.leaves[loser] == letter.leaves[loser],
            });
            let count = alike
                .flat_map(|other| &other.positions)
                .filter(|&&position| position < read)
                .count();
            if count as u64 > occurs[loser].most() && occurs[survivor].most() > occurs[loser].most()
            {
                return vec![What::Repeat { child: letter.subject.clone(), occurs }];
            }
        }
        let mut missing = Vec::new();
        for letter in self.required(letters, models[loser]) {
            let model = self.product.model(loser, models[loser]);
            let is_due = parting.is_none_or(|parting| {
                !model.allows_order(&letters[parting].leaves[loser], &letter.leaves[loser])
            });
            if is_due
                && (letter.positions.len() as u64) < model.occurs(&letter.own_leaves[loser]).min
            {
                let occurs = self.occurs(letter, models);
                let is_laxer = occurs[survivor].min < occurs[loser].min;
                missing.extend(
                    is_laxer.then(|| What::MissingChild { child: letter.subject.clone(), occurs }),
                );
            }
        }
        missing
    }

    /// The letters that are in every content of the loser. They are few, so they are sought by halves.
    fn required<'a>(&mut self, letters: &'a [Letter], pattern: Pat) -> Vec<&'a Letter> {
        let loser = self.loser;
        let leaves = letters.iter().flat_map(|letter| &letter.leaves[loser]).copied().collect();
        if self.product.model(loser, pattern).occurs(&leaves).min == 0 {
            return Vec::new();
        }
        match letters.split_at(letters.len() / 2) {
            ([], only) => only.iter().collect(),
            (front, back) => [self.required(front, pattern), self.required(back, pattern)].concat(),
        }
    }

    /// A child that the loser can do without, but wants more of once it is there.
    fn too_few(&mut self, letter: &Letter, models: Pair<Pat>) -> Option<What> {
        let count = Some(letter.positions.len() as u64).filter(|&count| count > 0)?;
        (letter.own_leaves == letter.leaves).then_some(())?;
        let mut occurs = self.occurs(letter, models);
        for side in Side::BOTH {
            occurs[side].min =
                self.product.model(side, models[side]).fewest_present(&letter.leaves[side])?;
        }
        (count.max(occurs[self.survivor].min) < occurs[self.loser].min)
            .then(|| What::MissingChild { child: letter.subject.clone(), occurs })
    }

    /// Two of the witness's children that the loser never has in that order.
    fn by_pairs(
        &mut self,
        letters: &[Letter],
        parting: Option<usize>,
        models: Pair<Pat>,
    ) -> Option<What> {
        let loser = self.loser;
        let present = || {
            letters
                .iter()
                .filter(|letter| !letter.positions.is_empty() && !letter.leaves[loser].is_empty())
        };
        let leading: Vec<&Letter> = parting
            .map(|index| &letters[index])
            .into_iter()
            .chain(present())
            .take(BUDGET.paired_children)
            .collect();
        let model = self.product.model(loser, models[loser]);
        let (first, second) = leading
            .into_iter()
            .flat_map(|one| {
                present()
                    .take(BUDGET.paired_children)
                    .flat_map(move |other| [(other, one), (one, other)])
            })
            .filter(|(first, second)| {
                first.subject != second.subject && first.positions.first() < second.positions.last()
            })
            .find(|(first, second)| {
                !model.allows_order(&first.leaves[loser], &second.leaves[loser])
            })?;
        Some(self.misplaced([first, second], letters, models))
    }

    /// What it comes to that the loser never has `first` before `second`.
    pub(super) fn misplaced(
        &mut self,
        [first, second]: [&Letter; 2],
        letters: &[Letter],
        models: Pair<Pat>,
    ) -> What {
        let loser = self.loser;
        let model = self.product.model(loser, models[loser]);
        let subjects = (first.subject.clone(), second.subject.clone());
        if !model.allows_order(&second.leaves[loser], &first.leaves[loser]) {
            let (a, b) = if subjects.0 < subjects.1 { subjects } else { (subjects.1, subjects.0) };
            return What::Together(a, b);
        }
        let hunk = self.whole.hunk(self.product, &first.subject);
        let is_in_hunk = |letter: &&Letter| {
            hunk.is_some_and(|names| names.contains(&letter.subject.name().cloned()))
        };
        let mates: Vec<&Leaves> = [first, second]
            .into_iter()
            .chain(letters.iter().filter(is_in_hunk).take(BUDGET.paired_children))
            .map(|letter| &letter.leaves[self.survivor])
            .filter(|leaves| !leaves.is_empty())
            .collect();
        let model = self.product.model(self.survivor, models[self.survivor]);
        let is_free = mates.iter().all(|a| mates.iter().all(|b| a == b || model.shuffles(a, b)));
        What::Order { first: subjects.0, second: subjects.1, is_free }
    }

    /// The fewest children that the witness lacks and of which the loser needs one.
    fn by_absence(&mut self, letters: &[Letter], models: Pair<Pat>) -> Option<What> {
        let loser = self.loser;
        let model = self.product.model(loser, models[loser]);
        let (present, absent): (Vec<&Letter>, Vec<&Letter>) =
            letters.iter().partition(|letter| !letter.positions.is_empty());
        let taken: Leaves =
            present.iter().flat_map(|letter| &letter.leaves[loser]).copied().collect();
        let is_stuck = |beside: Option<&Letter>, lacking: &[&Letter]| {
            let barred = lacking
                .iter()
                .flat_map(|letter| &letter.leaves[loser])
                .filter(|leaf| !taken.contains(leaf));
            let counted = beside.map(|letter| letter.leaves[loser].clone()).unwrap_or_default();
            model
                .occurs_without(&counted, &barred.copied().collect())
                .is_none_or(|occurs| beside.is_some() && occurs == Occurs::NEVER)
        };
        let mut companions = [None]
            .into_iter()
            .chain(present.iter().copied().take(BUDGET.paired_children).map(Some));
        let beside =
            companions.find(|&beside| is_stuck(beside, &absent) && !is_stuck(beside, &[]))?;
        let mut options = absent.clone();
        // Most are not needed, so they go by halves, the last first.
        let mut runs = Vec::from_iter(std::iter::once(0..options.len()));
        while let Some(run) = runs.pop() {
            let rest = [&options[..run.start], &options[run.end..]].concat();
            if is_stuck(beside, &rest) {
                options = rest;
            } else if run.len() > 1 {
                let middle = run.start + run.len() / 2;
                runs.extend([run.start..middle, middle..run.end]);
            }
        }
        // Any name of a declaration that has several will do.
        let needed: Leaves =
            options.iter().flat_map(|letter| &letter.leaves[loser]).copied().collect();
        let options =
            absent.into_iter().filter(|letter| !letter.leaves[loser].is_disjoint(&needed));
        Some(What::MissingChoice {
            options: options.map(|letter| letter.subject.clone()).collect(),
            beside: beside.map(|letter| letter.subject.clone()),
        })
    }

    /// The names alone would do, so it is what an earlier child holds, or text, that rules this out.
    fn dependent(&mut self, child: Option<Subject>) -> Reading {
        let children = &self.whole.children;
        let is_told_apart = |name: &&Name| {
            let mut symbols = children.takers(self.loser, name).map(|leaf| leaf.symbol);
            symbols.next().is_some_and(|first| symbols.any(|other| other != first))
        };
        let Some(sibling) = self.scene.children.iter().rev().find(is_told_apart) else {
            return self.reading(What::Content(child));
        };
        let leaves = Pair::new(|side: Side| children.leaves_for(side, sibling));
        let sibling = children.subject(self.survivor, sibling);
        self.citing(What::Dependent { child, sibling }, &leaves)
    }
}
