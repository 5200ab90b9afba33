//! The words for what a proof leaves open. Baselines of format 1 match them to the letter.

use super::{Citation, Novelty, Undecided};
use crate::grammar::Newer;
use crate::prove::{Gap, How, Question, Rule, Unlike};
use crate::side::Side;
use crate::words;

impl Undecided {
    /// `name` is the element or attribute that the cited line is about.
    pub fn new(gap: &Gap, name: &str) -> Self {
        Self {
            construct: construct(gap),
            site: Citation::new(&gap.site, name, None),
            accepted_by: gap.accepted_by,
            novelty: Novelty::Unknown,
        }
    }

    /// One point for all the gaps that read the same and cite one line.
    pub fn all(gaps: &[Gap]) -> Vec<Self> {
        let (mut points, mut places) = (Vec::<Self>::new(), rustc_hash::FxHashMap::default());
        for gap in gaps {
            let point = Self::new(gap, "");
            let key = (point.construct.clone(), gap.site.to_string());
            let place = *places.entry(key).or_insert(points.len());
            match points.get_mut(place) {
                Some(known) => known.widen(point.accepted_by),
                None => points.push(point),
            }
        }
        points
    }

    pub fn widen(&mut self, accepted_by: Option<Side>) {
        self.accepted_by = self.accepted_by.filter(|_| self.accepted_by == accepted_by);
    }
}

fn construct(gap: &Gap) -> String {
    match &gap.question {
        Question::Newer(Newer::Assertion(tag)) => format!("the XSD 1.1 assertion xs:{tag}"),
        Question::Newer(Newer::Element(tag)) => format!("XSD 1.1's xs:{tag}"),
        Question::Newer(Newer::Attribute(name)) => format!("XSD 1.1's {name}"),
        Question::AnyValue(datatype) => format!("whether any string is {datatype}"),
        Question::ElementValues(name, types) => {
            format!("the values of <{name}>: {}", words::list(types, "against", 2))
        }
        Question::AttributeValues(name, types) => {
            format!("the values of `{name}`: {} against {}", types.reference, types.candidate)
        }
        Question::Budget(element) => format!(
            "{}, which is past the limit of the prover's budget",
            element
                .as_ref()
                .map_or("the schema".into(), |name| format!("the content model of <{name}>"))
        ),
        Question::TooLarge(name) => {
            format!("a difference in <{name}> whose smallest example is past the limit of size")
        }
        Question::Rule(Rule::Constraint { name, reads: None, .. }) => format!(
            "the identity constraint `{name}`, which the {} lacks or states otherwise",
            gap.accepted_by.map_or("other schema", Side::name)
        ),
        Question::Rule(
            Rule::Constraint { reads: Some((_, unlike)), .. } | Rule::Identifier(unlike),
        ) => seen(unlike),
        Question::Disputed(holder) => format!(
            "a difference in <{}> that the outside engines cannot confirm, each because of a quirk",
            holder.key()
        ),
        Question::Unshown(holder) => format!(
            "whether the difference in the patterns of <{}> shows in a document that also meets the other rules",
            holder.key()
        ),
    }
}

fn seen(unlike: &Unlike) -> String {
    match &unlike.how {
        How::Types(types) if types.reference == types.candidate && !types.reference.has_role() => {
            "identity constraints over a value that the two schemas read with different types"
                .into()
        }
        How::Types(types) => {
            let through = match types.iter().any(|datatype| datatype.has_role()) {
                true => "the ID, IDREF and ENTITY checks on",
                false => "identity constraints over",
            };
            format!("{through} {} against {}", types.reference, types.candidate)
        }
        How::Defaults(_) => {
            "a default value that an identity constraint or an ID check would see".into()
        }
        How::Nillable(side) => {
            format!("a key whose field is nillable in the {} alone", side.name())
        }
        How::Skipped(side) => {
            format!("an identity constraint over an element that the {} alone skips", side.name())
        }
        How::SecondId => "two ID attributes on one element, which only RELAX NG allows".into(),
    }
}
