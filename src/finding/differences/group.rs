//! Gathers differences into statements that one sentence can make, and statements into edits.
//!
//! Differences are one finding if they have one cause. Two languages share their definitions in
//! different ways, so there a slip in several places is one if either side has written it once.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::causes::{Cause, Causes};
use crate::datatype::Type;
use crate::finding::Reach;
use crate::grammar::ClauseId;
use crate::prove::{
    Declarations, Difference, DifferenceKind, Holder, Occurs, Origin, Reading, Subject, What,
};
use crate::side::Pair;
use crate::xml::Name;

pub struct Member<'a> {
    pub reading: &'a Reading,
    pub reach: Reach,
    pub changed: Pair<Vec<ClauseId>>,
}

impl Member<'_> {
    pub fn difference(&self) -> &Difference {
        &self.reading.difference
    }
}

/// Members, by their indices, that say the same of each of their subjects at each of their places.
pub type Statement = Vec<usize>;

/// What one edit did, in one direction.
pub struct Group {
    /// The first one leads.
    pub statements: Vec<Statement>,
    /// Members that show the same edit once more: through `xsi:type`, or inside an unchecked element.
    pub echoes: Vec<usize>,
    /// That of the leading statement.
    pub cause: Cause,
}

/// The indices of `keys`, gathered by key in the order of first appearance.
fn gather<K: Hash + Eq>(keyed: impl IntoIterator<Item = (K, usize)>) -> Vec<Vec<usize>> {
    let (mut places, mut gathered) = (FxHashMap::default(), Vec::<Vec<usize>>::new());
    for (key, index) in keyed {
        let place = *places.entry(key).or_insert(gathered.len());
        gathered.resize_with(gathered.len().max(place + 1), Vec::new);
        gathered[place].push(index);
    }
    gathered
}

/// What a difference says, wherever it is.
fn slip(difference: &Difference) -> Difference {
    let what = match difference.what.clone() {
        What::Root(_) => What::Root(Subject::Foreign),
        What::Child { child: Subject::Global(_), .. } => {
            What::Child { child: Subject::Global(Name::new("", "")), occurs: Occurs::NEVER }
        }
        What::Child { child, .. } => What::Child { child, occurs: Occurs::NEVER },
        What::Attribute { attribute, .. } => {
            What::Attribute { attribute, values: Type::text(), is_required: false }
        }
        What::Value { types, .. } => What::Value { attribute: None, types },
        What::Xsi { .. } => What::Xsi { attribute: Name::new("", ""), named_type: None },
        what => what,
    };
    Difference { place: Default::default(), what, ..difference.clone() }
}

/// How statements about several names are alike, if one sentence can hold them.
#[derive(PartialEq, Eq, Hash)]
enum Likeness {
    Children,
    Counts(DifferenceKind, Pair<Occurs>),
    Order(bool),
    Attributes,
    Combinations(String),
    Dependents(Subject),
    Alone(usize),
}

fn likeness(what: &What, index: usize) -> Likeness {
    match what {
        What::Child { child: Subject::Global(_), .. } => Likeness::Alone(index),
        What::Child { .. } => Likeness::Children,
        What::Repeat { occurs, .. } => Likeness::Counts(what.kind(), *occurs),
        What::MissingChild { occurs, .. } if occurs.iter().any(|own| *own == Occurs::NEVER) => {
            Likeness::Counts(what.kind(), *occurs)
        }
        What::Order { is_free, .. } => Likeness::Order(*is_free),
        What::Attribute { .. } => Likeness::Attributes,
        What::Combination(_) => Likeness::Combinations(what.key()),
        What::Dependent { sibling, .. } => Likeness::Dependents(sibling.clone()),
        _ => Likeness::Alone(index),
    }
}

pub fn group(members: &[Member], mut tracer: Causes) -> Vec<Group> {
    let causes = members.iter().map(|member| tracer.of(member.reading)).collect();
    let mut grouping = Grouping { members, causes, tracer };
    grouping.complete_causes();
    let originals = grouping.originals();
    let told = (0..members.len()).filter(|&index| originals[index].is_none());
    let mut groups = grouping.edits(grouping.slips(told));
    let homes: FxHashMap<usize, usize> = (groups.iter().enumerate())
        .flat_map(|(home, group)| group.statements.iter().flatten().map(move |&own| (own, home)))
        .collect();
    for echo in (0..members.len()).filter(|&index| originals[index].is_some()) {
        let mut chain = std::iter::successors(Some(echo), |&index| originals[index]);
        chain
            .find_map(|index| homes.get(&index))
            .into_iter()
            .for_each(|&home| groups[home].echoes.push(echo));
    }
    groups
}

struct Grouping<'a, 'g> {
    members: &'a [Member<'a>],
    causes: Vec<Cause>,
    tracer: Causes<'g>,
}

impl Grouping<'_, '_> {
    fn difference(&self, index: usize) -> &Difference {
        self.members[index].difference()
    }

    /// A check that spans the document is told apart, unless it only follows from a wildcard.
    fn is_told_apart(&self, index: usize) -> bool {
        self.difference(index).kind() == DifferenceKind::Constraint
            && !matches!(self.members[index].reading.origin, Origin::Entrance(_))
    }

    /// What two members share if one edit made both.
    fn edit(&self, index: usize) -> Option<impl Hash + Eq + use<>> {
        let (difference, cause) = (self.difference(index), &self.causes[index]);
        (*cause != Cause::Untraced)
            .then(|| (difference.accepted_by, self.is_told_apart(index), cause.clone()))
    }

    fn complete_causes(&mut self) {
        let all = 0..self.members.len();
        // The types that xsi:type can name are one list, but for those that follow from another line.
        let (of_xsi, others): (Vec<usize>, Vec<usize>) =
            all.partition(|&index| self.difference(index).kind() == DifferenceKind::Xsi);
        let edits: FxHashSet<_> = others.iter().filter_map(|&index| self.edit(index)).collect();
        for index in of_xsi {
            if !self.edit(index).is_some_and(|edit| edits.contains(&edit)) {
                self.causes[index] = Cause::Untraced;
            }
        }
        // A slip also shows where its clause is not written, as under a wildcard.
        for alike in gather(others.into_iter().map(|index| (slip(self.difference(index)), index))) {
            let traced = alike
                .iter()
                .map(|&index| &self.causes[index])
                .filter(|own| **own != Cause::Untraced);
            if let [only] = Vec::from_iter(BTreeSet::from_iter(traced))[..] {
                let only = only.clone();
                alike.into_iter().for_each(|index| self.causes[index] = only.clone());
            }
        }
    }

    /// For each member that only shows another over again, that other.
    fn originals(&self) -> Vec<Option<usize>> {
        let plain = || {
            (0..self.members.len()).rev().filter(|&index| self.members[index].reach != Reach::Xsi)
        };
        let by_edit: FxHashMap<_, usize> =
            plain().filter_map(|index| Some((self.edit(index)?, index))).collect();
        let by_slip: FxHashMap<_, usize> =
            plain().map(|index| (slip(self.difference(index)), index)).collect();
        let entrance = |index: usize| match &self.members[index].reading.origin {
            Origin::Entrance(entrance) => Some((self.edit(index)?, &entrance.holder)),
            _ => None,
        };
        let is_let_in = |index: usize| {
            let Difference { what, place, .. } = self.difference(index);
            let is_outermost =
                |(_, holder): (_, &Holder)| [&place.holder, &Holder::Unnamed].contains(&holder);
            *what == What::Unchecked && entrance(index).is_some_and(is_outermost)
        };
        let let_in: FxHashMap<_, usize> = plain()
            .filter(|&index| is_let_in(index))
            .filter_map(|index| Some((entrance(index)?, index)))
            .collect();
        let original = |index: usize| match (self.members[index].reach, self.edit(index)) {
            (Reach::Xsi, edit) => {
                let is_told_by_slip = edit.is_none() || !self.tracer.is_one_language();
                let by_slip =
                    || by_slip.get(&slip(self.difference(index))).filter(|_| is_told_by_slip);
                edit.and_then(|edit| by_edit.get(&edit)).or_else(by_slip).copied()
            }
            _ if is_let_in(index) => None,
            _ => let_in.get(&entrance(index)?).copied(),
        };
        (0..self.members.len()).map(original).collect()
    }

    /// The members that say the same, in however many elements.
    fn slips(&self, indices: impl Iterator<Item = usize>) -> Vec<Statement> {
        let is_one_language = self.tracer.is_one_language();
        let alike = gather(indices.map(|index| {
            let cause = is_one_language.then_some(&self.causes[index]);
            ((slip(self.difference(index)), self.members[index].reach, cause), index)
        }));
        match is_one_language {
            true => alike,
            false => alike.into_iter().flat_map(|own| self.by_shared_clause(own)).collect(),
        }
    }

    /// Parts `alike` so that one clause is behind all of each part, the most widely shared first.
    fn by_shared_clause(&self, alike: Statement) -> Vec<Statement> {
        let mut sharers: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for &index in &alike {
            for clause in self.tracer.clauses(&self.causes[index]) {
                sharers.entry(clause).or_default().push(index);
            }
        }
        let mut sharers = Vec::from_iter(sharers.into_values());
        sharers.sort_by_key(|own| Reverse(own.len()));
        let mut parts = FxHashMap::default();
        for (part, own) in sharers.into_iter().enumerate() {
            for index in own {
                parts.entry(index).or_insert(part);
            }
        }
        // A slip also shows where no clause states it, as under a wildcard.
        gather(alike.into_iter().map(|index| (parts.get(&index).copied().unwrap_or(0), index)))
    }

    fn edits(&self, slips: Vec<Statement>) -> Vec<Group> {
        let edit = |(number, slip): (usize, &Statement)| {
            let first = self.difference(slip[0]);
            let mut causes = BTreeSet::from_iter(slip.iter().map(|&index| &self.causes[index]));
            causes.remove(&Cause::Untraced);
            let alone = causes.is_empty().then_some(number);
            let reach = self.members[slip[0]].reach;
            ((first.accepted_by, reach, self.is_told_apart(slip[0]), causes, alone), number)
        };
        let group = |numbers: Vec<usize>| {
            let statements =
                self.statements(&Vec::from_iter(numbers.into_iter().map(|own| &slips[own])));
            let cause = self.causes[statements[0][0]].clone();
            Group { statements, echoes: Vec::new(), cause }
        };
        gather(slips.iter().enumerate().map(edit)).into_iter().map(group).collect()
    }

    /// Joins the names that slip alike in the same elements, and puts the leading statement first.
    fn statements(&self, slips: &[&Statement]) -> Vec<Statement> {
        let keyed = slips.iter().enumerate().map(|(number, slip)| {
            let Difference { what, given, .. } = self.difference(slip[0]);
            ((given, self.places(slip), likeness(what, number)), number)
        });
        let joined =
            |alike: Vec<usize>| alike.into_iter().flat_map(|own| slips[own]).copied().collect();
        let mut statements: Vec<Statement> = gather(keyed).into_iter().map(joined).collect();
        statements.sort_by_cached_key(|statement| {
            let first = self.difference(statement[0]);
            let is_named = first.what.children().iter().all(|child| child.name().is_some());
            (first.kind(), is_named, Reverse(statement.len()), first.case())
        });
        statements
    }

    fn places(&self, indices: &[usize]) -> BTreeSet<(Declarations, Option<Name>)> {
        let places = indices.iter().map(|&index| self.difference(index).identity().place);
        places.map(|place| (place.declarations, place.xsi_type)).collect()
    }
}
