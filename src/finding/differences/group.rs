//! Gathers differences into statements that one sentence can make, and statements into edits.

use std::collections::BTreeSet;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lines;
use crate::datatype::Type;
use crate::finding::Reach;
use crate::grammar::ClauseId;
use crate::prove::{
    Declarations, Difference, Holder, Kind, Occurs, Place, Reading, Subject, Tie, What,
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
#[derive(Default)]
pub struct Group {
    /// The first one leads.
    pub statements: Vec<Statement>,
    /// Members that show the same edit once more, through `xsi:type`.
    pub echoes: Vec<usize>,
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
    Counts(Kind, Pair<Occurs>),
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

pub fn group(members: &[Member]) -> Vec<Group> {
    let (plain, retyped): (Vec<usize>, Vec<usize>) =
        (0..members.len()).partition(|&index| members[index].reach != Reach::Xsi);
    let original = |echo: &Member| {
        plain.iter().copied().find(|&index| {
            let own = &members[index];
            let is_unwritten = own.changed.both(Vec::is_empty) || echo.changed.both(Vec::is_empty);
            own.difference().accepted_by == echo.difference().accepted_by
                && (lines::overlap(&own.changed, &echo.changed)
                    || (is_unwritten && slip(own.difference()) == slip(echo.difference())))
        })
    };
    let originals: FxHashMap<usize, usize> =
        retyped.iter().filter_map(|&echo| Some((echo, original(&members[echo])?))).collect();
    let statements =
        statements(members, (0..members.len()).filter(|index| !originals.contains_key(index)));
    let mut groups = edits(members, statements);
    let homes: FxHashMap<usize, usize> = groups
        .iter()
        .enumerate()
        .flat_map(|(home, group)| {
            group.statements.iter().flatten().map(move |&member| (member, home))
        })
        .collect();
    for echo in retyped {
        originals
            .get(&echo)
            .into_iter()
            .for_each(|original| groups[homes[original]].echoes.push(echo));
    }
    groups
}

fn places(members: &[Member], indices: &[usize]) -> BTreeSet<(Declarations, Option<Name>)> {
    let places = indices.iter().map(|&index| members[index].difference().identity().place);
    places.map(|place| (place.declarations, place.xsi_type)).collect()
}

/// First the same slip in many elements, then many names that slip in the same elements.
fn statements(members: &[Member], indices: impl Iterator<Item = usize>) -> Vec<Statement> {
    let slips = gather(
        indices.map(|index| ((slip(members[index].difference()), members[index].reach), index)),
    );
    let keyed = slips.iter().enumerate().map(|(index, slip)| {
        let Member { reading, reach, .. } = &members[slip[0]];
        let Difference { accepted_by, what, given, .. } = &reading.difference;
        ((accepted_by, reach, given, places(members, slip), likeness(what, index)), index)
    });
    let merge = |alike: Vec<usize>| {
        let parts: Vec<Statement> = alike.into_iter().map(|index| slips[index].clone()).collect();
        // Two attributes are too few to tell a group of them from two separate slips.
        let is_of_attributes =
            matches!(members[parts[0][0]].difference().what, What::Attribute { .. });
        if is_of_attributes && parts.len() <= 2 { parts } else { vec![parts.concat()] }
    };
    gather(keyed).into_iter().flat_map(merge).collect()
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Bond<'a> {
    Tie(&'a Tie),
    Change(&'a Pair<Vec<ClauseId>>),
    /// It lies in an element that one side has only a wildcard for.
    Unnamed,
    /// A required name has given way to another.
    Renaming(&'a Place, bool),
}

fn bonds<'a>(member: &'a Member, renamings: &FxHashSet<Bond>) -> impl Iterator<Item = Bond<'a>> {
    let change = (!member.changed.both(Vec::is_empty)).then_some(Bond::Change(&member.changed));
    let Difference { place, what, .. } = member.difference();
    let is_unnamed = *what == What::Unchecked
        || (place.holder == Holder::Unnamed
            && place.xsi_type.is_none()
            && what.kind() != Kind::Xsi);
    let renaming = half_of_renaming(member.difference())
        .map(|(bond, _)| bond)
        .filter(|bond| renamings.contains(bond));
    member
        .reading
        .ties
        .iter()
        .map(Bond::Tie)
        .chain(change)
        .chain(renaming)
        .chain(is_unnamed.then_some(Bond::Unnamed))
}

/// With whether it is the half that the accepting side has.
fn half_of_renaming(difference: &Difference) -> Option<(Bond<'_>, bool)> {
    let (is_child, is_had) = match &difference.what {
        What::Child { occurs, .. } if occurs.min > 0 => (true, true),
        What::MissingChild { occurs, .. } if occurs[difference.accepted_by] == Occurs::NEVER => {
            (true, false)
        }
        What::Attribute { is_required: true, .. } => (false, true),
        What::MissingAttribute { is_declared: false, .. } => (false, false),
        _ => return None,
    };
    Some((Bond::Renaming(&difference.place, is_child), is_had))
}

fn edits(members: &[Member], statements: Vec<Statement>) -> Vec<Group> {
    let mut halves: FxHashMap<_, [usize; 2]> = FxHashMap::default();
    for difference in members.iter().map(Member::difference) {
        if let Some((bond, is_had)) = half_of_renaming(difference) {
            halves.entry((difference.accepted_by, bond)).or_default()[usize::from(is_had)] += 1;
        }
    }
    let mut renamings: Pair<FxHashSet<Bond>> = Pair::default();
    for ((side, bond), _) in halves.into_iter().filter(|(_, counts)| *counts == [1, 1]) {
        renamings[side].insert(bond);
    }
    let mut leaders: Vec<usize> = (0..statements.len()).collect();
    let leader = |leaders: &[usize], index| {
        std::iter::successors(Some(index), |&at| Some(leaders[at]).filter(|&up| up != at))
            .last()
            .unwrap_or(index)
    };
    let spreads: Vec<_> = statements.iter().map(|statement| places(members, statement)).collect();
    let mut each: Vec<(usize, &Member)> = statements
        .iter()
        .enumerate()
        .flat_map(|(index, own)| own.iter().map(move |&member| (index, &members[member])))
        .collect();
    each.sort_by_key(|(_, member)| member.difference().what == What::Unchecked);
    let (mut firsts, mut anywhere) = (FxHashMap::default(), FxHashMap::default());
    for (index, member) in each {
        let side = member.difference().accepted_by;
        for bond in bonds(member, &renamings[side]) {
            let nearby = *anywhere.entry((side, member.reach, bond)).or_insert(index);
            // A slip that also shows in other elements comes from a definition that those share.
            let spread =
                (!matches!(bond, Bond::Change(_) | Bond::Unnamed)).then_some(&spreads[index]);
            let first = match member.difference().what {
                What::Unchecked => nearby,
                _ => *firsts.entry((side, member.reach, bond, spread)).or_insert(index),
            };
            let [a, b] = [first, index].map(|own| leader(&leaders, own));
            leaders[a.max(b)] = a.min(b);
        }
    }
    let group = |indices: Vec<usize>| {
        let mut own: Vec<Statement> =
            indices.into_iter().map(|index| statements[index].clone()).collect();
        own.sort_by_cached_key(|statement| {
            let first = members[statement[0]].difference();
            let is_named = first.what.children().iter().all(|child| child.name().is_some());
            (first.kind(), is_named, std::cmp::Reverse(statement.len()), first.case())
        });
        Group { statements: own, echoes: Vec::new() }
    };
    gather((0..statements.len()).map(|index| (leader(&leaders, index), index)))
        .into_iter()
        .map(group)
        .collect()
}
