//! The sentences that state differences.

use super::phrases::{self, Named, Several, combination, one_of, times};
use super::scope::{self, Ancestry};
use crate::prove::{
    Decision, Difference, DifferenceKind, Entrance, Holder, Holding, Place, Subject, What,
};
use crate::side::{Pair, Side};
use crate::words;
use crate::xml::{Element, Name};

/// More values than this go into a note, and the title counts them.
const VALUES_IN_A_TITLE: usize = 6;

/// A statement in words. Its sentence has no capital and no full stop yet.
pub struct Worded {
    pub sentence: String,
    /// All that the sentence only counts.
    pub notes: Vec<String>,
}

pub struct Wording<'a> {
    pub ancestry: &'a Ancestry<'a>,
    pub labels: Pair<String>,
}

impl Wording<'_> {
    fn places<'d>(
        &self,
        differences: impl Iterator<Item = &'d Difference>,
        witness: Option<&Element>,
    ) -> Several {
        let differences: Vec<&Difference> = differences.collect();
        // A wildcard takes an element to where its declaration is not written.
        let ancestry = Some(self.ancestry).filter(|_| differences[0].what != What::Unchecked);
        Several::places(
            &differences.iter().map(|own| &own.place).collect::<Vec<&Place>>(),
            ancestry,
            witness,
        )
    }

    /// The first of `statement` is the one that the witness shows.
    pub fn word(
        &self,
        statement: &[&Difference],
        witness: Option<&Element>,
        wildcard_in: Option<&Holder>,
    ) -> Worded {
        let shown = statement[0];
        let (side, all) = (shown.accepted_by, || statement.iter().copied());
        let (this, other) = (&self.labels[side], &self.labels[side.other()]);
        let children =
            Several::subjects(all().flat_map(|own| own.what.children()), Named::Elements);
        let attributes =
            Several::subjects(all().flat_map(|own| own.what.attributes()), Named::Attributes);
        let holders = self.places(all(), witness);
        let place = match shown.given.as_slice() {
            [] => holders.to_string(),
            given => format!("{holders} with {}", combination(given)),
        };
        let element = |subject: &Subject| phrases::subject(subject, Named::Elements);
        let mut notes = Vec::from_iter(
            [
                children.in_full("It concerns"),
                attributes.in_full("It concerns"),
                holders.in_full("It shows in"),
            ]
            .into_iter()
            .flatten(),
        );
        let mut sentence = match &shown.what {
            What::Root(_) => {
                format!("{this} accepts {children} as the root of a document; {other} does not")
            }
            What::Child { child: Subject::Global(_), .. } => format!(
                "{this} declares {children}, which a strict wildcard lets into {place}; {other} does not"
            ),
            What::Child { .. } => format!("{this} allows {children} in {place}; {other} does not"),
            What::Repeat { occurs, .. } => {
                let limit = occurs[side]
                    .max
                    .map_or("without limit".into(), |max| format!("up to {max} times"));
                let each = if children.all.len() > 1 { "each" } else { "it" };
                format!(
                    "{this} lets {children} repeat {limit} in {place}; {other} allows {each} at most {}",
                    times(occurs[side.other()].most())
                )
            }
            What::MissingChild { child, occurs } => {
                let children = if children.all.len() > 1 {
                    children.to_string()
                } else {
                    one_of(child, Named::Elements)
                };
                match (occurs[side].min, occurs[side.other()].min) {
                    (0, 1) => {
                        format!("{this} accepts {place} without {children}, which {other} requires")
                    }
                    (0, least) => format!(
                        "{this} accepts {place} without {children}, which {other} requires at least {}",
                        times(least)
                    ),
                    (own, least) => format!(
                        "{this} accepts {children} just {} in {place}; {other} requires it at least {}",
                        times(own),
                        times(least)
                    ),
                }
            }
            What::MissingChoice { options, beside } => {
                let listed =
                    words::or(options.iter().map(|option| one_of(option, Named::Elements)));
                let them = if options.len() > 1 { "one of them" } else { "it" };
                match beside {
                    Some(beside) => format!(
                        "{this} accepts {} without {listed} in {place}; {other} requires {them} then",
                        element(beside)
                    ),
                    None => {
                        format!("{this} accepts {place} without {listed}; {other} requires {them}")
                    }
                }
            }
            What::Together(a, b) => format!(
                "{this} allows {} together with {} in {place}; {other} allows only one of the two",
                element(a),
                element(b)
            ),
            What::Order { first, second, is_free: true } => {
                format!(
                    "{this} allows {children} in any order in {place}; {other} does not allow {} before {}",
                    element(first),
                    element(second)
                )
            }
            What::Order { first, second, is_free: false } => {
                let pairs = Several::of(
                    all().filter_map(|own| match &own.what {
                        What::Order { first, second, .. } => {
                            Some(format!("{} before {}", element(first), element(second)))
                        }
                        _ => None,
                    }),
                    Named::Elements,
                );
                notes.extend((pairs.all.len() > 1).then(|| {
                    format!("In all, only it allows {}.", words::list(&pairs.all, "and", 40))
                }));
                format!(
                    "{this} allows {} before {} in {place}; {other} requires the opposite order",
                    element(first),
                    element(second)
                )
            }
            What::Dependent { child, sibling } => {
                let what = if child.is_some() {
                    format!("allows {children} in {place}")
                } else {
                    format!("lets {place} end")
                };
                format!(
                    "{this} {what} where {other} does not: there the children depend on what {} holds",
                    element(sibling)
                )
            }
            What::Content(Some(child)) => format!(
                "{this} allows {} at a point in {place} where {other} does not",
                element(child)
            ),
            What::Content(None) => {
                format!("{this} lets {place} end at a point where {other} requires more children")
            }
            What::Attribute { .. } => {
                format!("{this} allows {attributes} on {place}; {other} does not")
            }
            What::MissingAttribute { attribute, .. } => {
                format!(
                    "{this} accepts {place} without {}, which {other} requires",
                    one_of(attribute, Named::Attributes)
                )
            }
            What::Combination(decisions)
                if decisions.iter().all(|own| matches!(own, Decision::Absent(_))) =>
            {
                let listed =
                    words::or(decisions.iter().map(|own| one_of(own.subject(), Named::Attributes)));
                format!("{this} accepts {place} without {listed}; {other} requires one of them")
            }
            What::Combination(decisions) => {
                let mut ways: Vec<String> = vec![combination(decisions)];
                for own in all() {
                    if let What::Combination(decisions) = &own.what
                        && !ways.contains(&combination(decisions))
                    {
                        ways.push(combination(decisions));
                    }
                }
                notes.extend(
                    (ways.len() > 2)
                        .then(|| format!("In all, only it accepts {}.", ways.join("; "))),
                );
                match ways.as_slice() {
                    [first, second, ..] => format!(
                        "{this} accepts {first}, or {second}, on {place}; {other} forbids those combinations"
                    ),
                    _ => format!(
                        "{this} accepts {} on {place}; {other} forbids that combination",
                        ways[0]
                    ),
                }
            }
            What::Value { types, .. } => {
                let surplus = types[side].surplus(&types[side.other()]);
                let is_long = surplus.listed.len() > VALUES_IN_A_TITLE + 1;
                notes.extend(is_long.then(|| {
                    format!(
                        "In all, only it accepts {}.",
                        surplus.in_words(usize::MAX - 1).trim_end_matches(',')
                    )
                }));
                let values =
                    Some(surplus.in_words(VALUES_IN_A_TITLE)).filter(|values| !values.is_empty());
                let (holders, expected) =
                    (self.holders_of_values(statement, &attributes, witness), &types[side.other()]);
                let given = if shown.given.is_empty() {
                    String::new()
                } else {
                    format!(" with {}", combination(&shown.given))
                };
                let listed = if surplus.portions.is_empty() {
                    expected.count_listed()
                } else {
                    expected.count_listed_items()
                };
                let demand = match listed > 2 * VALUES_IN_A_TITLE {
                    true => "does not".into(),
                    false => format!("requires {expected}"),
                };
                format!(
                    "{this} accepts {} for {holders}{given}; {other} {demand}",
                    values.unwrap_or("other values".into())
                )
            }
            What::Text => format!("{this} allows text in {place}; {other} does not"),
            What::WhiteSpace => format!(
                "{this} allows white space inside {place}; {other} allows no characters there at all"
            ),
            What::Unchecked => {
                let parent = witness.zip(wildcard_in).and_then(|(witness, parent)| {
                    scope::parent_in(witness, parent, &shown.place.holder)
                });
                self.unchecked(side, &place, holders.all.len(), parent)
            }
            What::Xsi { .. } => return self.xsi(statement),
            What::Rule(rule) => super::rules::sentence(rule, side, &place, &self.labels),
            What::Constraint => format!(
                "{this} accepts a document that {other} rejects through an ID rule, an identity constraint or an assertion"
            ),
        };
        if !shown.given.is_empty() && !shown.what.children().is_empty() {
            let deciding =
                Several::subjects(shown.given.iter().map(Decision::subject), Named::Attributes);
            sentence += &format!(": there the children depend on {deciding}");
        }
        Worded { sentence, notes }
    }

    /// Such as "`a` on <b>", "<c>", or both.
    fn holders_of_values(
        &self,
        statement: &[&Difference],
        attributes: &Several,
        witness: Option<&Element>,
    ) -> String {
        let is_of_text = statement[0].what.attributes().is_empty();
        let (texts, others): (Vec<&Difference>, Vec<&Difference>) =
            statement.iter().partition(|own| own.what.attributes().is_empty());
        let on = (!others.is_empty()).then(|| {
            format!(
                "{attributes} on {}",
                self.places(others.into_iter(), witness.filter(|_| !is_of_text))
            )
        });
        let inside = (!texts.is_empty())
            .then(|| self.places(texts.into_iter(), witness.filter(|_| is_of_text)).to_string());
        on.into_iter().chain(inside).collect::<Vec<_>>().join(", and for ")
    }

    fn xsi(&self, statement: &[&Difference]) -> Worded {
        let side = statement[0].accepted_by;
        let (this, other) = (&self.labels[side], &self.labels[side.other()]);
        let facts = || {
            statement.iter().filter_map(|own| match &own.what {
                What::Xsi { attribute, named_type } => Some((attribute, named_type)),
                _ => None,
            })
        };
        let types = Several::of(
            facts().filter_map(|(_, name)| Some(format!("`{}`", name.as_ref()?))),
            Named::Types,
        );
        let attributes =
            Several::of(facts().map(|(attribute, _)| format!("`{attribute}`")), Named::Attributes);
        let sentence = match facts().next() {
            Some((_, Some(_))) => {
                format!("{this} lets `xsi:type` name {types} in places where {other} does not")
            }
            _ => format!("{this} accepts {attributes} in places where {other} does not"),
        };
        Worded { sentence, notes: types.in_full("The types are").into_iter().collect() }
    }

    fn unchecked(&self, side: Side, elements: &str, count: usize, parent: Option<&Name>) -> String {
        let (this, other) = (&self.labels[side], &self.labels[side.other()]);
        let each = if count > 1 { "each" } else { "it" };
        let place = parent.map_or(String::new(), |name| format!(" in <{name}>"));
        format!(
            "{this} lets {elements} through a wildcard{place} unchecked, where {other} holds {each} to its declaration"
        )
    }

    /// What lies behind a difference inside an element that only one side declares.
    pub fn entrance(&self, difference: &Difference, entrance: &Entrance) -> Option<String> {
        let Difference { accepted_by: side, place, .. } = difference;
        let (Holder::Element(name), Some(declaring)) = (&entrance.holder, entrance.declared_by)
        else {
            return None;
        };
        let is_inside = place.declarations != entrance.declarations
            && !matches!(difference.kind(), DifferenceKind::Unchecked | DifferenceKind::Constraint);
        is_inside.then(|| match declaring == *side {
            true => format!(
                "{} declares <{name}>, and so accepts content in it that {} rejects under a wildcard",
                self.labels[*side],
                self.labels[side.other()]
            ),
            false => self.unchecked(*side, &format!("<{name}>"), 1, None),
        })
    }

    pub fn retyping(
        &self,
        statement: &[&Difference],
        holdings: &Pair<Holding>,
        witness: &Element,
    ) -> String {
        let side = statement[0].accepted_by;
        let mut held = Pair::new(|side| phrases::holding(&holdings[side]));
        if held.reference == held.candidate {
            held[side.other()] = "other ones".into();
        }
        format!(
            "{} gives {} another type, which holds {} where that of {} holds {}",
            self.labels[side],
            self.places(statement.iter().copied(), Some(witness)),
            held[side],
            self.labels[side.other()],
            held[side.other()]
        )
    }
}
